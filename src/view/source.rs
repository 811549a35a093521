//! From what the user named, a preset or a baked folder, to a scene.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::scene::Scene;
use super::shelf::Shelf;
use super::temporary::TemporaryFolder;
use crate::bake::{self, Request, Scope, recipe};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::core::param::Size;
use crate::preset::{Overrides, Preset};
use crate::store::folder::Folder;
use crate::store::manifest::Manifest;

/// Cells along the longer side of a preview.
const PREVIEW_CELLS: usize = 256;

/// A world to show.
#[derive(Clone)]
pub struct Wanted {
    pub preset: Preset,
    /// A folder that already holds its assets.
    pub baked: Option<PathBuf>,
}

impl Wanted {
    pub fn new(source: &Path, overrides: &Overrides) -> Result<Self> {
        if !source.is_dir() {
            return Ok(Self { preset: Preset::load(source, overrides)?, baked: None });
        }
        let own = Manifest::read(source)?.preset;
        let preset = own.with(overrides)?;
        let (keys, inputs) = recipe::drawn_assets(&preset.world, false);
        // A manifest has only the names of its inputs, and a file of the same name could be any other.
        if keys == recipe::drawn_assets(&own, false).0 && inputs.iter().all(|input| input.is_name_only()) {
            return Ok(Self { preset, baked: Some(source.into()) });
        }
        match recipe::inputs(&preset.world).into_iter().find(|input| input.is_name_only()) {
            Some(input) => Err(Error::input(format!(
                "these settings need a new bake, and {} does not hold the {} that it was made from. \
                 View the preset in place of the folder, or bake again with these settings.",
                source.display(),
                input.0.file_name().unwrap_or_default().display()
            ))),
            None => Ok(Self { preset, baked: None }),
        }
    }
}

/// Bakes presets into a temporary folder, which goes when this does.
pub struct Cache {
    pub folder: TemporaryFolder,
    pub shelf: Shelf,
    /// The folder of the last whole scene.
    last: Mutex<Option<(PathBuf, Manifest)>>,
}

impl Cache {
    pub fn new() -> Result<Self> {
        let folder = TemporaryFolder::new().map_err(|error| Error::writing(&std::env::temp_dir(), error))?;
        Ok(Self { folder, shelf: Shelf::default(), last: Mutex::default() })
    }

    fn bake(&self, mut preset: Preset, name: &str, scope: Scope, listener: Listener) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        (preset.world.output, preset.world.terrain.refine) = (Default::default(), 1);
        bake::run(&preset, Request { scope, ..Default::default() }, &path, listener).map(|_| path)
    }

    pub fn scene(&self, wanted: &Wanted, listener: Listener) -> Result<Scene> {
        let path = match &wanted.baked {
            Some(path) => path.clone(),
            None => self.bake(wanted.preset.clone(), "whole", Scope::Whole, listener)?,
        };
        let folder = Folder::open(&path, listener)?;
        let scene = Scene::load(&folder, &folder, &self.shelf, wanted.preset.world.clone())?;
        *self.last.lock().expect("nothing panics with the lock") = Some((path, folder.manifest));
        Ok(scene)
    }

    /// A small terrain, among the last scene's other assets. `None` if the whole is as quick.
    pub fn preview(&self, wanted: &Wanted) -> Result<Option<Scene>> {
        let (mut small, quiet) = (wanted.preset.clone(), &|_: Event| ());
        let last = self.last.lock().expect("nothing panics with the lock").clone();
        let grid = small.world.terrain.grid();
        let is_large = grid.x.cells.max(grid.y.cells) > PREVIEW_CELLS;
        let Some((path, manifest)) = last.filter(|_| is_large && wanted.baked.is_none()) else {
            return Ok(None);
        };
        let grid = grid.with_cells(PREVIEW_CELLS);
        small.world.terrain.size = match small.world.terrain.size {
            Size::Side(_) => Size::Side(PREVIEW_CELLS + 1),
            Size::Both(_) => Size::Both([grid.x, grid.y].map(|axis| axis.cells.max(2) + 1)),
        };
        small.unset.size = false;
        let land = Folder::open(&self.bake(small, "preview", Scope::Land, quiet)?, quiet)?;
        let rest = Folder { path, manifest, listener: quiet };
        Scene::load(&land, &rest, &self.shelf, wanted.preset.world.clone()).map(Some)
    }
}
