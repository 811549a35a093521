//! What an asset is given to write its files.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use ndarray::Array2;
use rayon::prelude::*;

use crate::core::error::Result;
use crate::core::event::{Event, Listener};
use crate::core::key::Key;
use crate::formats::packed::Packed;
use crate::formats::png::{self, Pixels};
use crate::formats::{self, Sink};
use crate::r#gen::tiles::{Tile, cut};
use crate::preset::WorldParams;
use crate::store::manifest::{FileEntry, Sun, Terrain};
use crate::store::staging::Staging;
use crate::store::{names, tiles};

pub struct Job<'a> {
    pub world: &'a WorldParams,
    pub origin: &'a Origin,
    pub staging: &'a Staging,
    pub facts: &'a Facts,
    pub listener: Listener<'a>,
    /// With `Some`, only this tile is to be written: its place in the refined terrain, and in the job's maps.
    pub refining: Option<[Tile; 2]>,
}

/// What a file's entry says of where it came from.
#[derive(Clone, Default)]
pub struct Origin {
    pub group: &'static str,
    pub asset: String,
    pub key: Key,
    pub seed: String,
    pub tables: Arc<BTreeMap<String, Key>>,
}

/// What assets find out for the manifest.
#[derive(Default)]
pub struct Facts {
    pub terrain: OnceLock<Terrain>,
    pub sun: OnceLock<Sun>,
}

/// A map that tiles can be cut from.
pub trait Crop {
    fn crop(&self, tile: &Tile) -> Self;
}

impl<T: bytemuck::Pod + Send + Sync> Crop for Array2<T> {
    fn crop(&self, tile: &Tile) -> Self {
        tile.crop(self)
    }
}

impl Crop for Packed {
    fn crop(&self, tile: &Tile) -> Self {
        Packed::crop(self, tile)
    }
}

impl Origin {
    pub fn stamped(&self, entry: FileEntry) -> FileEntry {
        let Self { group, key, seed, tables, .. } = self.clone();
        FileEntry { group: group.into(), key, seed, tables, outdated: false, ..entry }
    }
}

impl Job<'_> {
    pub fn note(&self, text: &str) {
        (self.listener)(Event::Note(text));
    }

    pub fn warn(&self, text: &str) {
        (self.listener)(Event::Warning(text));
    }

    /// Stages the file that `entry` describes, and fills in where it came from.
    pub fn write(
        &self,
        mut entry: FileEntry,
        write: impl FnOnce(&mut dyn Sink) -> formats::Result<()>,
    ) -> Result<()> {
        entry.path = names::portable(&entry.path);
        self.staging.write(self.origin.stamped(entry), write).map(drop)
    }

    /// Stages a PNG of an array whose elements are the pixels' bytes.
    pub fn write_png<T: bytemuck::Pod + Sync>(
        &self,
        path: &str,
        content: &str,
        image: &Array2<T>,
        pixels: Pixels,
    ) -> Result<()> {
        let entry = FileEntry::png(path, content, image.dim(), pixels);
        self.write(entry, |sink| png::write(sink, image, pixels))
    }

    /// The tiles to write: each one's place in the terrain, and in the job's maps.
    pub fn tiles(&self) -> Vec<[Tile; 2]> {
        let crops = self.world.crops().into_iter().flat_map(|count| cut(&self.world.terrain.grid(), count));
        crops.map(|tile| [tile; 2]).chain(self.refining).collect()
    }

    /// Stages one of the terrain's maps and its tiles. `write` is given each in turn, with its first column and row.
    pub fn write_tiled<M: Crop + Sync>(
        &self,
        entry: FileEntry,
        map: &M,
        write: impl Fn(&mut dyn Sink, &M, [usize; 2]) -> formats::Result<()> + Sync,
    ) -> Result<()> {
        self.tiles().par_iter().try_for_each(|[tile, inner]| {
            self.write(entry.clone().tiled(tile), |sink| write(sink, &map.crop(inner), tile.first))
        })?;
        if self.refining.is_some() {
            return Ok(());
        }
        let entry = if self.world.terrain.refine > 1 { entry.with(tiles::REFINED, true) } else { entry };
        self.write(entry, |sink| write(sink, map, [0; 2]))
    }

    /// As [`Job::write_tiled`], for a PNG.
    pub fn write_map<T: bytemuck::Pod + Send + Sync>(
        &self,
        entry: FileEntry,
        map: &Array2<T>,
        pixels: Pixels,
    ) -> Result<()> {
        self.write_tiled(entry, map, |sink, map, _| png::write(sink, map, pixels))
    }
}
