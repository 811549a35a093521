//! Refined land, paged in round the camera. Farther off, the base map is drawn, so memory does not depend on the
//! world's size.

mod page;
mod tiles;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use glam::Vec2;

use self::page::Nodes;
use super::inset::{Inset, Page, Place};
use super::shared::Stamp;
use crate::core::error::Result;
use crate::core::key::Key;
use crate::r#gen::paths::Index;
use crate::r#gen::refine::{Refinement, Window};
use crate::r#gen::terrain::Land;
use crate::r#gen::tiles::{Tile, cut};
use crate::store::folder::Folder;
use crate::world::World;
use crate::world::node::Reads;

/// The most cells along a page's side, and pages along an inset's.
const PAGE_CELLS: usize = 512;
const PAGES: usize = 4;
/// Samples round a page that taking the marks of paths out of it reads.
const MARGIN: usize = 4;

pub struct Pager {
    world: World,
    /// With `Some`, pages are read from its tiles.
    folder: Option<Arc<Folder>>,
    refinement: Refinement,
    base: Arc<Land>,
    paths: Option<Index>,
    stamp: Stamp,
    /// The pages of the latest inset.
    pages: Mutex<BTreeMap<[usize; 2], Arc<Page>>>,
}

/// What decides a world's pages. `None` if it is not refined.
pub fn key(world: &World) -> Option<Key> {
    let speck = Refinement::of(&world.params().terrain)?.window(&Tile::SPECK);
    Some(Key::of(&Nodes::of(&world.tile(speck)).handles().keys()))
}

impl Pager {
    /// `None` if the world is not refined, or its folder has no refined heights.
    pub fn new(world: &World, folder: Option<Arc<Folder>>, base: Arc<Land>, stamp: Stamp) -> Option<Self> {
        let refinement = Refinement::of(&world.params().terrain)?;
        folder.as_deref().is_none_or(|folder| tiles::heights_file(folder).is_some()).then(|| Self {
            // A world that is being edited keeps every node, and pages must not be kept.
            world: world.after_edit(Some(world), false),
            folder,
            refinement,
            paths: (!base.paths.is_empty()).then(|| Index::new(&base.paths, &base.grid)),
            base,
            stamp,
            pages: Mutex::default(),
        })
    }

    fn count(&self) -> [usize; 2] {
        Tile::whole(&self.refinement.grid()).cells().map(|cells| cells.div_ceil(PAGE_CELLS))
    }

    /// The place of the inset which has a point of the map nearest its middle.
    pub fn place(&self, at_m: Vec2) -> Place {
        let size_m = super::relief::size_m(&self.base.grid);
        [0, 1].map(|way| {
            let count = self.count()[way];
            let first = (at_m[way] / size_m[way] * count as f32 - 0.5 * PAGES as f32).round();
            (first as usize).min(count.saturating_sub(PAGES))
        })
    }

    /// Makes or reads those of its pages that the last one did not have.
    pub fn inset(&self, place: Place) -> Result<Inset> {
        let is_wanted =
            |index: &[usize; 2]| (0..2).all(|way| (place[way]..place[way] + PAGES).contains(&index[way]));
        let tiles: Vec<_> =
            cut(&self.refinement.grid(), self.count()).filter(|tile| is_wanted(&tile.index)).collect();
        let mut pages = self.pages.lock().expect("nothing panics with the lock");
        pages.retain(|index, _| is_wanted(index));
        let lacking: Vec<_> = tiles.iter().filter(|tile| !pages.contains_key(&tile.index)).collect();
        let windows: Vec<Window> =
            lacking.iter().map(|tile| self.refinement.wider_window(tile, MARGIN)).collect();
        let nodes: Vec<_> = windows.iter().map(|&window| Nodes::of(&self.world.tile(window))).collect();
        if let Some(folder) = &self.folder {
            tiles::give(folder, self.world.params(), &windows, &nodes)?;
        }
        for ((tile, window), nodes) in lacking.into_iter().zip(&windows).zip(nodes) {
            pages.insert(tile.index, Arc::new(nodes.page(window, &self.base, self.paths.as_ref())?));
        }
        let own: Vec<_> = tiles.iter().map(|tile| (*tile, &*pages[&tile.index])).collect();
        Ok(Inset::new(&self.refinement.grid(), &own, place, Stamp::of(&(self.stamp, place))))
    }
}
