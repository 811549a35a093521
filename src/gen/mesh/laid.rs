//! The parts of the mesh that lie on the ground: water, roads and bridges.

use ndarray::Array2;

use crate::core::array::from_fn;
use crate::core::color::{self, Rgb};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{exp, lerp};
use crate::r#gen::model::{Model, Part};
use crate::r#gen::paths::{Paths, mesh};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::r#gen::tiles::Tile;

/// How many times more closely the ground is followed under a river, and under a road, which it would otherwise bury.
const CARE: [u8; 2] = [4, 16];
/// A road lies this share of its width above the ground.
const LIFT: f32 = 0.02;
/// The water's texture has at most so many cells a side.
const MOST_CELLS: usize = 1024;
/// An open sea reaches this many of the map's widths past its edges.
const OPEN_WIDTHS: f32 = 12.0;

/// How water is drawn.
#[derive(Clone, Copy, serde::Serialize)]
pub struct WaterLook {
    /// Where it is deep.
    pub color: Rgb,
    pub clarity_m: f32,
    /// Whether a sea that rings the map runs on to the horizon.
    pub is_open: bool,
}

/// For [`Ground::care`](super::simplify::Ground::care), on a tile of `grid`.
pub fn care(paths: &Paths, grid: &Grid, tile: &Tile) -> Array2<u8> {
    let mut care = Array2::ones(tile.shape);
    // The last sample of a map that wraps is its first.
    let copies = |sample: usize, axis: Axis, first: usize| {
        let last = (axis.wraps && sample == 0).then_some(axis.cells);
        [sample].into_iter().chain(last).filter_map(move |sample| sample.checked_sub(first))
    };
    for (number, stations) in paths.lines().enumerate() {
        let own = CARE[usize::from(number >= paths.rivers.len())];
        for station in stations {
            let reach_m = 0.5 * (station.width_m + grid.cell_m());
            let around =
                [-1.0, 0.0, 1.0].into_iter().flat_map(|east| [-1.0, 0.0, 1.0].map(|south| [east, south]));
            let places_m = around.map(|way| [0, 1].map(|axis| station.at_m[axis] + reach_m * way[axis]));
            for (row, column) in places_m.filter_map(|at_m| grid.nearest(at_m)) {
                for y in copies(row, grid.y, tile.first[1]) {
                    for x in copies(column, grid.x, tile.first[0]) {
                        care.get_mut((y, x)).into_iter().for_each(|care| *care = own);
                    }
                }
            }
        }
    }
    care
}

/// With their bridges.
pub fn roads(paths: &Paths, land: &Land) -> Model {
    let lift_m = LIFT * paths.roads.first().map_or(0.0, |road| road.stations[0].width_m);
    let surfaces = [false, true].map(|are_paved| mesh::roads(&paths.roads, are_paved, lift_m));
    let bridges = mesh::bridges(&paths.roads, |at_m| land.grid.at_m(&land.heights_m, at_m));
    Model { parts: surfaces.into_iter().chain([bridges]).flatten().collect(), ..Model::default() }
}

impl WaterLook {
    /// What is seen of a bed through so much water. `water_light.glsl` has the same absorption.
    fn over(&self, bed: Rgb, depth_m: f32) -> Rgb {
        let per_m = color::add([0.64, 0.04, 0.0], color::scaled([2.2, 2.2, 2.3], 1.0 / self.clarity_m));
        // The light goes down and comes up again, and a wet bed is darker.
        [0, 1, 2].map(|i| lerp(self.color[i], 0.7 * bed[i], exp(-2.0 * depth_m * per_m[i])))
    }

    /// The colour of standing water all over the map, so that an opaque surface still shows its shallows.
    fn texture(&self, water: &Water, bed: &Array2<[u8; 3]>, is_open: bool) -> Array2<[u8; 4]> {
        let (rows, columns) = bed.dim();
        let shape = (rows.min(MOST_CELLS + 1), columns.min(MOST_CELLS + 1));
        let linear = color::decoded_bytes();
        from_fn(shape, |x, y| {
            let sample = [y * (rows - 1) / (shape.0 - 1), x * (columns - 1) / (shape.1 - 1)];
            // The outer texels are drawn out to the horizon.
            let is_deep = is_open && (x == 0 || y == 0 || x + 1 == shape.1 || y + 1 == shape.0);
            let seen = || self.over(bed[sample].map(|byte| linear[usize::from(byte)]), water.depth_m[sample]);
            let [red, green, blue] = color::encode(if is_deep { self.color } else { seen() });
            [red, green, blue, 255]
        })
    }
}

/// The rivers, the lakes and the sea. `bed` is the ground's colour.
pub fn water(
    paths: Option<&Paths>,
    water: &Water,
    land: &Land,
    bed: &Array2<[u8; 3]>,
    look: &WaterLook,
) -> Model {
    let cell_m = land.grid.cell_m();
    let size_m = [land.grid.x, land.grid.y].map(|axis| axis.length_m as f32);
    let level = |part: &mut Part, [west_m, north_m, east_m, south_m]: [f32; 4], level_m: f32| {
        let corners_m = [[west_m, north_m], [west_m, south_m], [east_m, south_m], [east_m, north_m]];
        mesh::quad(part, corners_m.map(|[x, z]| [x, level_m, z]));
    };
    let mut lakes = mesh::empty("lakes", [1.0; 3], mesh::WATER_ROUGHNESS);
    for lake in &water.lakes {
        let covers = |x: usize, y: usize| {
            land.heights_m
                .get((y, x))
                .is_some_and(|&ground_m| lake.covers(x, y, ground_m, water.depth_m[[y, x]]))
        };
        // Each run of cells along a row that have a wet corner.
        for y in lake.rows[0].saturating_sub(1)..=lake.rows[1] {
            let is_wet =
                |&x: &usize| covers(x, y) || covers(x + 1, y) || covers(x, y + 1) || covers(x + 1, y + 1);
            let wet: Vec<_> = (lake.columns[0].saturating_sub(1)..=lake.columns[1]).filter(is_wet).collect();
            for run in wet
                .chunk_by(|a, b| a + 1 == *b)
                .filter(|run| run[0] < land.grid.x.cells && y < land.grid.y.cells)
            {
                level(
                    &mut lakes,
                    [run[0], y, (run[run.len() - 1] + 1).min(land.grid.x.cells), y + 1]
                        .map(|at| at as f32 * cell_m),
                    lake.level_m,
                );
            }
        }
    }
    let mut sea = mesh::empty("sea", [1.0; 3], mesh::WATER_ROUGHNESS);
    let is_open = look.is_open && land.is_ringed_by_sea();
    if let Some(sea_m) = land.sea_m() {
        let beyond_m = if is_open { OPEN_WIDTHS * size_m[0].max(size_m[1]) } else { 0.0 };
        level(&mut sea, [0.0 - beyond_m, 0.0 - beyond_m, size_m[0] + beyond_m, size_m[1] + beyond_m], sea_m);
    }
    let mut standing: Vec<_> = [lakes, sea].into_iter().filter_map(mesh::finished).collect();
    let images = Vec::from_iter((!standing.is_empty()).then(|| look.texture(water, bed, is_open)));
    for part in &mut standing {
        let (rows, columns) = images[0].dim();
        // A sample is at the middle of its texel.
        let along = |share: f32, texels: usize| (share * (texels - 1) as f32 + 0.5) / texels as f32;
        let uv = |&[x, _, z]: &[f32; 3]| [along(x / size_m[0], columns), along(z / size_m[1], rows)];
        part.uvs = part.positions.iter().map(uv).collect();
        part.material.color_map = Some(0);
    }
    let running = look.over(mesh::GRAVEL.linear(), 1.5);
    let rivers = paths.and_then(|paths| mesh::rivers(&paths.rivers, running));
    Model { parts: rivers.into_iter().chain(standing).collect(), images, clamps: true }
}
