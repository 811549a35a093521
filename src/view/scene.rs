//! Everything that the viewer draws, in memory. What a folder lacks gets a plain stand-in.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::{Vec2, Vec3};
use ndarray::{Array2, Array3};

use super::cover::{Cover, fitted};
use super::heavens::{self, CloudVolumes, Night};
use super::props;
use super::relief::{self, Relief};
use super::shelf::{Shared, Shelf, Stamp};
use crate::core::color;
use crate::core::error::{Error, Result};
use crate::core::event::Event;
use crate::core::grid::{Axis, Grid};
use crate::core::param::InputPath;
use crate::core::random::Random;
use crate::r#gen::layers::Ground;
use crate::r#gen::model::Model;
use crate::r#gen::normals::{self, Green};
use crate::r#gen::sky::Tables;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::r#gen::{ripples, volume};
use crate::preset::WorldParams;
use crate::preset::effects;
use crate::preset::wind::Wind;
use crate::store::folder::Folder;
use crate::store::manifest::Manifest;

pub struct Scene {
    pub world: WorldParams,
    /// World x and z start at the map's north-west corner.
    pub land: Land,
    pub range_m: [f32; 2],
    pub relief: Relief,
    /// With green toward the north, whichever way the file had it.
    pub normals: Array2<[u8; 3]>,
    pub tangents: Array2<[u8; 3]>,
    pub water: Water,
    pub cover: Cover,
    /// Of the land, and all the maps of its size.
    pub stamp: Stamp,
    pub soil: Shared<Soil>,
    /// Mip levels.
    pub ripples: Shared<Vec<Array3<[u8; 4]>>>,
    pub object_files: BTreeMap<String, Model>,
    /// The file's name and text for each of the user's effects.
    pub shaders: BTreeMap<String, (String, String)>,
    pub sky: Shared<Tables>,
    pub clouds: Shared<CloudVolumes>,
    pub night: Shared<Night>,
    /// Where the maps are, for the panel to show.
    pub folder: (PathBuf, Manifest),
}

pub struct Soil {
    pub color: Array2<[u8; 3]>,
    pub normal: Array2<[u8; 3]>,
    pub height: Array2<[u8; 1]>,
    pub distance: Vec<Array3<u8>>,
}

fn plain<T: Clone>(texel: T) -> Array2<T> {
    Array2::from_elem((1, 1), texel)
}

/// With green toward the north.
fn normal_map(folder: &Folder, name: &str) -> Result<Option<Array2<[u8; 3]>>> {
    let green = folder.manifest.preset.normals.green;
    Ok(folder.image(name)?.map(|map| map.mapv(|texel| green.turn(texel, Green::OpenGl))))
}

impl Soil {
    fn load(folder: &Folder) -> Result<Self> {
        let color = || plain(color::encode(folder.manifest.preset.soil.color.linear()));
        Ok(Self {
            color: folder.image("soil_color.png")?.unwrap_or_else(color),
            normal: normal_map(folder, "soil_normal.png")?.unwrap_or_else(|| plain([128, 128, 255])),
            height: folder.image("soil_height.png")?.unwrap_or_else(|| plain([128])),
            distance: folder.volume("soil_distance.ktx2")?.unwrap_or_else(|| vec![Array3::zeros((2, 1, 1))]),
        })
    }
}

fn ripple_levels(folder: &Folder) -> Result<Vec<Array3<[u8; 4]>>> {
    Ok(folder.volume("water_ripples.ktx2")?.unwrap_or_else(|| {
        let frames = ripples::frames(&Default::default(), Random::new(0));
        let mips = volume::rgba_mips(&frames);
        [vec![frames], mips].concat()
    }))
}

/// What messages call an input.
fn file_name(path: &InputPath) -> String {
    path.0.strip_prefix(InputPath::NAME_ONLY).unwrap_or(&path.0).display().to_string()
}

fn shaders(folder: &Folder, world: &WorldParams) -> Result<BTreeMap<String, (String, String)>> {
    let read = |(name, path): (&str, &InputPath)| {
        let text =
            folder.read(&format!("effects/{name}.glsl"), |bytes, _| Ok(crate::core::text::decode(bytes)));
        text.map(|text| Some((name.to_owned(), (file_name(path), text?)))).transpose()
    };
    effects::shaders(&world.effects).filter_map(read).collect()
}

impl Scene {
    /// The terrain's maps come from `folder`, and all else from `rest`, which is the same but in a preview.
    pub fn load(folder: &Folder, rest: &Folder, shelf: &Shelf, mut world: WorldParams) -> Result<Self> {
        // An imported file may have decided its size.
        world.terrain = folder.manifest.preset.terrain.clone();
        let heights = folder.heights()?.unwrap_or_else(|| {
            (folder.listener)(Event::Note("the folder has no current height map, so the ground is level"));
            Array2::zeros((17, 17))
        });
        let grid =
            Grid::terrain([heights.ncols(), heights.nrows()], world.terrain.extent_m, world.terrain.tileable);
        let mut land = Land::new(grid, heights, world.terrain.sea_level_m);
        let range_m = land.range_m();
        // A sea that no land dips into would only be a sheet far below it.
        land.sea_level_m = land.sea_level_m.filter(|&sea_m| sea_m > range_m[0]);

        let sized = |name: &str| Ok::<_, Error>(folder.depths(name)?.filter(|map| map.dim() == grid.shape()));
        land.dug_m = sized("masks/dig_depth.png")?.filter(|dug_m| dug_m.iter().any(|&depth_m| depth_m > 0.0));
        let water = match (sized("masks/water_depth.png")?, &folder.manifest.terrain) {
            (Some(depth_m), Some(terrain)) => Water { lakes: terrain.lakes.clone(), depth_m },
            _ => Water::on(&land),
        };

        let fit = |map: Array2<[u8; 3]>| {
            if map.dim() == grid.shape() {
                map
            } else {
                fitted(&map.mapv(|[x, y, z]| [x, y, z, 0]), grid.shape()).mapv(|[x, y, z, _]| [x, y, z])
            }
        };
        Ok(Self {
            normals: normal_map(folder, "normal.png")?
                .map(fit)
                .unwrap_or_else(|| normals::normal_map(&land.heights_m, &grid, Green::OpenGl)),
            tangents: folder
                .image("tangent.png")?
                .map(fit)
                .unwrap_or_else(|| normals::tangent_map(&land.heights_m, &grid)),
            cover: Cover::load(folder, rest, shelf, &world, &land, &water)?,
            water,
            relief: Relief::new(&land),
            stamp: Stamp::new(),
            sky: heavens::sky_tables(rest, shelf, &world.sky)?,
            clouds: shelf
                .get("clouds", rest.origin("clouds"), || CloudVolumes::load(rest, &rest.manifest.preset))?,
            night: shelf.get("stars", rest.origin("stars"), || Night::load(rest))?,
            ripples: shelf.get("water", rest.origin("water"), || ripple_levels(rest))?,
            soil: shelf.get("soil", rest.origin("soil"), || Soil::load(rest))?,
            object_files: props::load_files(rest, &world.objects)?,
            shaders: shaders(rest, &world)?,
            folder: (rest.path.clone(), rest.manifest.clone()),
            range_m,
            land,
            world,
        })
    }

    pub fn wind(&self) -> Wind {
        Wind::new(&self.world.wind, Random::new(self.world.seed.0).named("wind"))
    }

    /// The highest ground, or the sea if that covers it all.
    pub fn top_m(&self) -> f32 {
        self.range_m[1].max(self.land.sea_level_m.unwrap_or(f32::MIN))
    }

    pub fn cloud_base_m(&self) -> f32 {
        self.top_m() + self.world.clouds.clearance_m
    }

    pub fn size_m(&self) -> Vec2 {
        relief::size_m(&self.land.grid)
    }

    /// A map of the terrain's size, less any repeated last row and column, which would be drawn twice.
    pub fn unique<T: Clone>(&self, map: &Array2<T>) -> Array2<T> {
        let keep = |samples: usize, axis: Axis| samples.min(axis.with_cells(axis.cells).samples);
        let (rows, columns) = (keep(map.nrows(), self.land.grid.y), keep(map.ncols(), self.land.grid.x));
        map.slice(ndarray::s![..rows, ..columns]).as_standard_layout().into_owned()
    }

    /// The height of the ground as it is drawn, on the map or beyond it.
    pub fn ground_m(&self, at: Vec2) -> f32 {
        self.relief.height_m(&self.land, 0, at)
    }

    pub fn value_of(&self, map: &Array2<f32>, at: Vec2) -> f32 {
        let cell = self.relief.cell(&self.land.grid, at);
        self.land.grid.bilinear(map, cell.x, cell.y)
    }

    /// The height of the ground, or of the water over it.
    pub fn surface_m(&self, at: Vec2) -> f32 {
        (self.ground_m(at) + self.value_of(&self.water.depth_m, at))
            .max(self.land.sea_level_m.unwrap_or(f32::MIN))
    }

    pub fn is_wet(&self, at: Vec2) -> bool {
        self.surface_m(at) > self.ground_m(at)
    }

    /// Rise over run.
    pub fn steepness(&self, at: Vec2) -> f32 {
        let step = self.land.grid.cell_m();
        let rise = |along: Vec2| self.ground_m(at + along * step) - self.ground_m(at - along * step);
        Vec2::new(rise(Vec2::X), rise(Vec2::Y)).length() / (2.0 * step)
    }

    /// The greatest density of grass in a square of ground, from 0 to 1.
    pub fn most_grass(&self, corner: Vec2, width_m: f32) -> f32 {
        f32::from(self.most(&self.cover.grass, 0, corner, width_m)) / 255.0
    }

    /// A layer's weight near a place, from 0 to 1.
    pub fn share_of(&self, layer: usize, at: Vec2) -> f32 {
        f32::from(self.most(&self.cover.splats[layer / 4], layer % 4, at, 0.0)) / 255.0
    }

    /// Whether a soil layer may show in a square of ground.
    pub fn has_soil(&self, corner: Vec2, width_m: f32) -> bool {
        let mut soils = self
            .cover
            .materials
            .iter()
            .enumerate()
            .filter(|(_, material)| material.layer.kind == Ground::Soil);
        soils.any(|(layer, _)| self.most(&self.cover.splats[layer / 4], layer % 4, corner, width_m) > 0)
    }

    /// The greatest value of a channel in a square of ground. Off the map, it is taken to be 255.
    fn most<const N: usize>(&self, map: &Array2<[u8; N]>, channel: usize, corner: Vec2, width_m: f32) -> u8 {
        let cells = Vec2::new(self.land.grid.x.cells as f32, self.land.grid.y.cells as f32) / self.size_m();
        let (first, last) = ((corner * cells).floor(), ((corner + width_m) * cells).ceil());
        if first.min_element() < 0.0 || last.x >= map.ncols() as f32 || last.y >= map.nrows() as f32 {
            return 255;
        }
        let square = ndarray::s![first.y as usize..=last.y as usize, first.x as usize..=last.x as usize];
        map.slice(square).fold(0, |most, texel| most.max(texel[channel]))
    }

    pub fn above(&self, at: Vec2, height_m: f32) -> Vec3 {
        Vec3::new(at.x, self.surface_m(at) + height_m, at.y)
    }
}
