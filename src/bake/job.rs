//! What a group of assets is given to do its work.

use ndarray::Array2;
use rayon::prelude::*;

use super::groups::Group;
use super::import::Loaded;
use super::manifest::{self, ColorSpace, FileEntry};
use super::recipe::Section;
use super::staging::Staging;
use super::{Event, Listener};
use crate::error::Result;
use crate::formats::png::{self, Pixels};
use crate::formats::{self, Sink};
use crate::r#gen::layers;
use crate::r#gen::masks::{Masks, Sources};
use crate::r#gen::random::Random;
use crate::r#gen::snow;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::r#gen::tiles::{self, Tile};
use crate::preset::World;

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub world: &'a World,
    pub loaded: &'a Loaded,
    pub group: &'a Group,
    /// Whether the command named this group.
    pub named: bool,
    /// What the group's files are keyed by.
    pub recipe: &'a str,
    pub staging: &'a Staging,
    pub listener: Listener<'a>,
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
        Random::new(self.world.seed.0).named(&section.key())
    }

    /// Stages the file that `entry` describes, and fills in where it came from.
    pub fn write(
        &self,
        mut entry: FileEntry,
        write: impl FnOnce(&mut dyn Sink) -> formats::Result<()>,
    ) -> Result<()> {
        let digest = |section: &Section| (section.key(), section.digest(self.world, &self.loaded.hashes));
        entry.group = self.group.name.into();
        entry.recipe = self.recipe.into();
        entry.seed = self.world.seed.0.to_string();
        entry.made_from = self.group.sections.iter().map(digest).collect();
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

    /// Those that `output.tiles` asks for.
    pub fn tiles(&self) -> Vec<Tile> {
        self.world
            .output
            .tiles
            .iter()
            .flat_map(|count| tiles::cut(&self.world.terrain.grid(), count.square()))
            .collect()
    }

    /// Stages a PNG of one of the terrain's maps, and its tiles.
    pub fn write_map<T: bytemuck::Pod + Send + Sync>(
        &self,
        entry: FileEntry,
        map: &Array2<T>,
        pixels: Pixels,
    ) -> Result<()> {
        self.tiles().par_iter().try_for_each(|tile| {
            self.write(entry.clone().tiled(tile), |sink| png::write(sink, &tile.crop(map), pixels))
        })?;
        self.write(entry, |sink| png::write(sink, map, pixels))
    }
}

impl FileEntry {
    /// The entry for one tile of this map.
    pub(super) fn tiled(
        self,
        &Tile { index: [x, y], first: [column, row], shape: (height, width) }: &Tile,
    ) -> Self {
        let name = self.path.rsplit('/').next().and_then(|name| name.rsplit_once('.'));
        let (stem, extension) = name.expect("a map's name has an extension");
        Self { path: format!("tiles/{stem}_x{x}_y{y}.{extension}"), width, height, ..self }
            .with("column", column)
            .with("row", row)
    }

    /// With the heights of 0 and 65535.
    pub(super) fn ranged(self, surface: &Surface) -> Self {
        self.with("min_m", surface.range_m[0]).with("max_m", surface.range_m[1])
    }

    pub(super) fn png(path: &str, content: &str, shape: (usize, usize), pixels: Pixels) -> Self {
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

/// The terrain and the maps that more than one group needs, each made once.
pub struct Surface {
    pub land: Land,
    /// The heights of 0 and 65535 in 16-bit files.
    pub range_m: [f32; 2],
    water: Water,
    snow: Option<Array2<u8>>,
    masks: Option<Masks>,
}

impl Surface {
    pub fn make(job: &Job, needs: &dyn Fn(Section) -> bool) -> Self {
        let terrain = &job.world.terrain;
        let land = Land::shape(terrain, &job.loaded.inputs, job.random(Section::Terrain), |step| {
            (job.listener)(Event::Started(&format!("terrain: {}", step.common.name)));
        });
        let snow =
            needs(Section::Snow).then(|| snow::cover(&job.world.snow, &land, job.random(Section::Snow)));
        // Without lakes, only the masks need to know where the water is.
        let water = if needs(Section::Masks) || !land.basins.is_empty() {
            Water::on(&land)
        } else {
            Water::default()
        };
        if water.lakes.len() < land.basins.len() {
            job.note("a lake is dry: it is under other water, smaller than a cell, or drained by the map's edge or a later step");
        }
        let masks = snow.as_ref().filter(|_| needs(Section::Masks)).map(|snow| {
            Masks::new(&Sources {
                params: &job.world.masks,
                land: &land,
                water: &water,
                snow,
                layers: layers::enabled(&job.world.layers)
                    .map(|layer| (layer, layer.mean_color(&job.loaded.inputs)))
                    .collect(),
                horizons: job.world.soil_horizons.iter().filter(|horizon| horizon.enabled).collect(),
                random: job.random(Section::Masks),
            })
        });
        Self { range_m: terrain.range_m.unwrap_or_else(|| land.range_m()), land, water, snow, masks }
    }

    pub fn water(&self) -> &Water {
        &self.water
    }

    pub fn masks(&self) -> &Masks {
        self.masks.as_ref().expect("a group that reads the masks lists their section")
    }

    pub fn snow(&self) -> &Array2<u8> {
        self.snow.as_ref().expect("a group that reads the snow lists its section")
    }

    pub fn summary(&self, world: &World) -> manifest::Terrain {
        let (grid, [min_m, max_m]) = (self.land.grid, self.range_m);
        manifest::Terrain {
            width: grid.x.samples,
            height: grid.y.samples,
            cell_m: grid.x.cell_m(),
            min_m,
            max_m,
            sea_level_m: world.terrain.sea_level_m,
            tileable: world.terrain.tileable,
            lakes: self.water.lakes.clone(),
        }
    }
}
