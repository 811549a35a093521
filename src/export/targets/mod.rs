//! Engine-ready folders. Each group offers what it has made as an [`Offer`], and each target takes
//! what its engine can use. A new target is a file here, a guide, and a line in [`target`].

mod export;
mod godot;
mod gpu;
pub mod guide;
mod skybox;
mod unity;
mod unreal;

use std::sync::Arc;

use ndarray::Array2;
use serde_json::json;

use self::export::{Container, Export};
use super::asset::Asset;
use super::job::Job;
use crate::core::color::Rgb;
use crate::core::error::{Error, Result};
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::formats::texture::Texture;
use crate::r#gen::layers::Layer;
use crate::r#gen::materials::Material;
use crate::r#gen::normals::Green;
use crate::r#gen::sky::{Daylight, cube};
use crate::r#gen::skybox::Skybox;
use crate::r#gen::soil::Soil;
use crate::r#gen::terrain::Land;
use crate::r#gen::tiles::Fit;
use crate::preset::WorldParams;
use crate::preset::fields::Map;
use crate::preset::output::{Engine, each};
use crate::store::manifest::Sun;
use crate::world::World;
use crate::world::cost::Cost;
use crate::world::node::Reads;

/// The terrain, as every engine's folder needs it.
pub struct Surface {
    pub land: Arc<Land>,
    /// The heights of 0 and 65535 in 16-bit files.
    pub range_m: [f32; 2],
}

#[derive(Clone, Copy)]
pub struct Masks<'a> {
    /// sRGB.
    pub color: &'a Array2<[u8; 3]>,
    pub splats: &'a [Array2<u8>],
}

#[derive(Clone, Copy)]
pub enum Offer<'a> {
    Heights(&'a Surface),
    Normals(&'a Surface),
    Masks(&'a Surface, Masks<'a>),
    /// One of `[[maps]]`, with its channels.
    Map(&'a Surface, &'a Map, &'a [Field]),
    Material(&'a Layer, &'a Material),
    /// With its distance field.
    Soil(&'a Soil, &'a ndarray::Array3<u8>),
    /// A name and a description.
    Volume(&'a str, &'a str, &'a Texture<'a>),
    Sky(&'a Array2<Rgb>, &'a Daylight<'a>),
    /// With the name of its files, and whether it is the first of a day cycle.
    Skybox {
        name: &'a str,
        skybox: &'a Skybox,
        is_first: bool,
    },
}

struct Target {
    guide: &'static str,
    container: Container,
    /// With `None`, as the preset says.
    green: Option<Green>,
    /// From the terrain's cells and the tiles asked for. `Err` says why there can be none.
    layout: fn([usize; 2], [usize; 2]) -> Result<Layout, String>,
    /// The pitch and the yaw, in degrees, that the engine turns a directional light by.
    light_rotation: fn(&Sun) -> [f32; 2],
    skybox: skybox::Form,
    take: fn(&Export, Offer) -> Result<()>,
}

fn target(engine: Engine) -> &'static Target {
    match engine {
        Engine::Unity => &unity::TARGET,
        Engine::Unreal => &unreal::TARGET,
        Engine::Godot => &godot::TARGET,
        Engine::Bevy => &gpu::BEVY,
        Engine::Dds => &gpu::DDS,
        Engine::Gltf => &GLTF,
    }
}

/// The `mesh` group writes its mesh.
const GLTF: Target = Target {
    guide: include_str!("guides/gltf.md"),
    container: Container::Png,
    green: Some(Green::OpenGl),
    layout: |cells, _| Layout::whole(cells, "a glTF mesh has one texture, and GPUs take"),
    light_rotation: |sun| [sun.elevation_deg, sun.azimuth_deg],
    skybox: skybox::Form::Exr,
    take: |export, offer| match offer {
        Offer::Sky(map, daylight) => {
            export.tell(json!({ "sky_strength": export.sunlight(daylight) }));
            export.panorama("sky", map, 1.0)
        }
        _ => Ok(()),
    },
};

/// The widest texture that GPUs take.
const WIDEST: usize = 16384;

/// How the terrain's maps are cut, from west to east and from north to south.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Layout {
    tiles: [usize; 2],
    /// Of each tile.
    cells: [usize; 2],
}

impl Layout {
    /// At least the tiles `asked` for, and enough that none has more than `most` cells a side.
    fn tiled(cells: [usize; 2], asked: [usize; 2], most: usize) -> Self {
        let tiles = [0, 1].map(|i| asked[i].max(cells[i].div_ceil(most)));
        Self { tiles, cells: [0, 1].map(|i| cells[i].div_ceil(tiles[i])) }
    }

    fn whole(cells: [usize; 2], who_takes: &str) -> Result<Self, String> {
        let why = format!("{who_takes} at most {WIDEST} samples a side. Add --size {WIDEST}, or less");
        cells.iter().all(|&cells| cells < WIDEST).then_some(Self { tiles: [1; 2], cells }).ok_or(why)
    }

    fn with_cells(self, change: impl Fn(usize) -> usize) -> Self {
        Self { cells: self.cells.map(change), ..self }
    }

    fn fit(&self, grid: Grid) -> Fit {
        Fit::new(grid, [0, 1].map(|i| self.tiles[i] * self.cells[i]))
    }
}

fn layout(engine: Engine, world: &WorldParams) -> Result<Layout> {
    let (grid, asked) = (world.terrain.grid(), world.crops().unwrap_or([1; 2]));
    (target(engine).layout)([grid.x.cells, grid.y.cells], asked)
        .map_err(|why| Error::input(format!("cannot export this terrain for {engine}: {why}.")))
}

/// Fails if an engine cannot take a terrain of this size.
pub fn check(world: &WorldParams) -> Result<()> {
    each(&world.output.targets).try_for_each(|engine| layout(engine, world).map(drop))
}

/// The memory that exporting a map takes, from that for each sample of the engine's size. Engines take turns.
pub fn cost(world: &WorldParams, bytes_a_sample: u64) -> Cost {
    let takes_maps = each(&world.output.targets).filter(|&engine| engine != Engine::Gltf);
    let shapes = takes_maps
        .filter_map(|engine| Some(layout(engine, world).ok()?.fit(world.terrain.grid()).to.shape()));
    Cost::of_terrain(
        bytes_a_sample * shapes.map(|(rows, columns)| (rows * columns) as u64).max().unwrap_or(0),
    )
}

/// The memory that exporting a sky of this shape takes: a copy of it, and for some a cube map with its mips.
pub fn sky_bytes(world: &WorldParams, (rows, columns): (usize, usize)) -> u64 {
    let cube = |engine| {
        if target(engine).container == Container::Png { 0 } else { 230 * cube::side(columns).pow(2) }
    };
    each(&world.output.targets).map(|engine| (10 * rows * columns + cube(engine)) as u64).max().unwrap_or(0)
}

/// An asset that only offers some of the terrain's maps to the engines. `None` if there are no engines.
pub fn asset<R: Reads>(
    world: &World,
    name: &str,
    reads: R,
    offer: impl FnOnce(&Job, &Surface, R::Values) -> Result<()> + Send + 'static,
) -> Option<Asset> {
    (!world.params().output.targets.is_empty() && world.window().is_none()).then(|| {
        let reads = (world.ground(), world.range(), reads);
        let asset = Asset::new(&format!("engines/{name}"), reads, |job, (land, range_m, own)| {
            offer(job, &Surface { land, range_m: *range_m }, own)
        });
        asset.keyed(&world.params().crops()).exported(world)
    })
}

impl Job<'_> {
    pub fn export(&self, offer: Offer) -> Result<()> {
        each(&self.world.output.targets).try_for_each(|engine| {
            let export = Export::new(self, engine);
            let Target { take, skybox: form, light_rotation, .. } = *target(engine);
            match offer {
                Offer::Skybox { name, skybox, is_first } => {
                    skybox::take(&export, name, skybox, is_first, form, light_rotation)
                }
                _ => take(&export, offer),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_engine_gets_a_size_that_it_takes_or_tiles_or_a_reason() {
        let laid = |engine, cells, asked| {
            (target(engine).layout)(cells, asked).map(|layout| (layout.tiles, layout.cells))
        };
        assert_eq!(laid(Engine::Unity, [1196, 642], [1; 2]), Ok(([1, 1], [2048; 2])));
        assert_eq!(laid(Engine::Unity, [16, 16], [1; 2]), Ok(([1, 1], [32; 2])));
        assert_eq!(laid(Engine::Unity, [8192, 4096], [1; 2]), Ok(([2, 1], [4096; 2])));
        assert_eq!(laid(Engine::Unreal, [1196, 642], [1; 2]), Ok(([1, 1], [1008, 504])));
        assert_eq!(laid(Engine::Unreal, [8192, 8192], [1; 2]), Ok(([1, 1], [8128; 2])));
        assert_eq!(laid(Engine::Unreal, [16384, 4096], [1; 2]), Ok(([2, 1], [8128; 2])));
        assert_eq!(laid(Engine::Unreal, [1024, 1024], [2; 2]), Ok(([2, 2], [504; 2])));
        assert_eq!(laid(Engine::Bevy, [8192, 1024], [1; 2]), Ok(([2, 1], [4096, 1024])));
        assert!(laid(Engine::Godot, [16384, 16], [2; 2]).unwrap_err().contains("--size 16384"));
    }
}
