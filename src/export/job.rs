//! What a group of assets is given to do its work.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use super::groups::Group;
use crate::bake::recipe::Section;
use crate::bake::surface::Surface;
use crate::core::error::Result;
use crate::core::event::{Event, Listener};
use crate::core::random::Random;
use crate::formats::png::{self, Pixels};
use crate::formats::{self, Sink};
use crate::r#gen::tiles::{self, Tile};
use crate::preset::WorldParams;
use crate::store::manifest::{ColorSpace, FileEntry};
use crate::store::names;
use crate::store::staging::Staging;
use crate::store::tiles::REFINED;
use crate::world::import::Loaded;

pub struct Job<'a> {
    pub world: &'a WorldParams,
    pub loaded: &'a Loaded,
    pub group: &'a Group,
    /// Whether the command named this group.
    pub named: bool,
    /// What the group's files are keyed by.
    pub recipe: &'a str,
    pub made_from: Arc<BTreeMap<String, String>>,
    pub staging: &'a Staging,
    pub listener: Listener<'a>,
    /// With `Some`, only this tile is to be written.
    pub refining: Option<Refining<'a>>,
}

/// A tile's place in the refined terrain, and in the maps that the job is given.
#[derive(Clone, Copy)]
pub struct Refining<'a> {
    pub tile: &'a Tile,
    pub inner: &'a Tile,
}

pub fn tile_path(map: &str, [x, y]: [usize; 2]) -> String {
    let name = map.rsplit('/').next().unwrap_or(map);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    format!("tiles/{stem}_x{x}_y{y}.{extension}")
}

impl Job<'_> {
    pub fn note(&self, text: &str) {
        (self.listener)(Event::Note(text));
    }

    pub fn warn(&self, text: &str) {
        (self.listener)(Event::Warning(text));
    }

    /// The random numbers of one part of the world.
    pub fn random(&self, section: Section) -> Random {
        section.random(self.world)
    }

    /// Stages the file that `entry` describes, and fills in where it came from.
    pub fn write(
        &self,
        mut entry: FileEntry,
        write: impl FnOnce(&mut dyn Sink) -> formats::Result<()>,
    ) -> Result<()> {
        entry.path = names::portable(&entry.path);
        entry.group = self.group.name.into();
        entry.recipe = self.recipe.into();
        entry.seed = self.world.seed.0.to_string();
        entry.made_from = self.made_from.clone();
        self.staging.write(entry, write).map(drop)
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
        let crops =
            self.world.crops().into_iter().flat_map(|count| tiles::cut(&self.world.terrain.grid(), count));
        crops.map(|tile| [tile; 2]).chain(self.refining.map(|own| [*own.tile, *own.inner])).collect()
    }

    /// The entry for a whole map, which says whether it has refined tiles.
    pub fn whole(&self, entry: FileEntry) -> FileEntry {
        if self.world.terrain.refine > 1 { entry.with(REFINED, true) } else { entry }
    }

    /// Stages a PNG of one of the terrain's maps, and its tiles.
    pub fn write_map<T: bytemuck::Pod + Send + Sync>(
        &self,
        entry: FileEntry,
        map: &Array2<T>,
        pixels: Pixels,
    ) -> Result<()> {
        self.tiles().par_iter().try_for_each(|[tile, inner]| {
            self.write(entry.clone().tiled(tile), |sink| png::write(sink, &inner.crop(map), pixels))
        })?;
        if self.refining.is_some() {
            return Ok(());
        }
        self.write(self.whole(entry), |sink| png::write(sink, map, pixels))
    }
}

impl FileEntry {
    /// The entry for one tile of this map.
    pub(crate) fn tiled(self, &Tile { index, first: [column, row], shape: (height, width) }: &Tile) -> Self {
        Self { path: tile_path(&self.path, index), width, height, ..self }
            .with("column", column)
            .with("row", row)
    }

    /// With the heights of 0 and 65535.
    pub(crate) fn ranged(self, surface: &Surface) -> Self {
        self.with("min_m", surface.range_m[0]).with("max_m", surface.range_m[1])
    }

    pub(crate) fn png(path: &str, content: &str, shape: (usize, usize), pixels: Pixels) -> Self {
        let (encoding, color_space) = match pixels {
            Pixels::Grey8 => ("png, 8-bit grey", ColorSpace::Linear),
            Pixels::Grey16 => ("png, 16-bit grey", ColorSpace::Linear),
            Pixels::Rgb8 => ("png, 8-bit RGB", ColorSpace::Linear),
            Pixels::Rgba8 => ("png, 8-bit RGBA", ColorSpace::Linear),
            Pixels::Srgb8 => ("png, 8-bit RGB", ColorSpace::Srgb),
            Pixels::Srgba8 => ("png, 8-bit RGBA", ColorSpace::Srgb),
        };
        Self { color_space, ..Self::new(path, content, encoding, shape) }
    }
}
