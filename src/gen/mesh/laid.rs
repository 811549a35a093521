//! The parts of the mesh that lie on the ground: water, roads and bridges.

use ndarray::Array2;

use crate::core::color::Rgb;
use crate::core::grid::Grid;
use crate::r#gen::model::Part;
use crate::r#gen::paths::{Paths, mesh};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;

/// How many times more closely the ground is followed under a river, and under a road, which it would otherwise bury.
const CARE: [u8; 2] = [4, 16];
/// A road lies this share of its width above the ground.
const LIFT: f32 = 0.02;

/// For [`simplify`](super::simplify::simplify).
pub fn care(paths: &Paths, grid: &Grid) -> Array2<u8> {
    let mut care = Array2::ones(grid.shape());
    for (number, stations) in paths.lines().enumerate() {
        let own = CARE[usize::from(number >= paths.rivers.len())];
        for station in stations {
            let reach_m = 0.5 * (station.width_m + grid.cell_m());
            let around =
                [-1.0, 0.0, 1.0].into_iter().flat_map(|east| [-1.0, 0.0, 1.0].map(|south| [east, south]));
            let places_m = around.map(|way| [0, 1].map(|axis| station.at_m[axis] + reach_m * way[axis]));
            places_m.filter_map(|at_m| grid.nearest(at_m)).for_each(|sample| care[sample] = own);
        }
    }
    care
}

pub fn roads(paths: &Paths, land: &Land) -> impl Iterator<Item = Part> {
    let lift_m = LIFT * paths.roads.first().map_or(0.0, |road| road.stations[0].width_m);
    let surfaces = [false, true].map(|are_paved| mesh::roads(&paths.roads, are_paved, lift_m));
    surfaces
        .into_iter()
        .chain([mesh::bridges(&paths.roads, |at_m| land.grid.at_m(&land.heights_m, at_m))])
        .flatten()
}

/// The rivers, the lakes and the sea.
pub fn water(paths: &Paths, water: &Water, land: &Land, color: Rgb) -> impl Iterator<Item = Part> + use<> {
    let cell_m = land.grid.cell_m();
    let size_m = [land.grid.x, land.grid.y].map(|axis| axis.length_m as f32);
    let level = |part: &mut Part, [west_m, north_m, east_m, south_m]: [f32; 4], level_m: f32| {
        let corners_m = [[west_m, north_m], [west_m, south_m], [east_m, south_m], [east_m, north_m]];
        mesh::quad(part, corners_m.map(|[x, z]| [x.clamp(0.0, size_m[0]), level_m, z.clamp(0.0, size_m[1])]));
    };
    let mut lakes = mesh::empty("lakes", color, mesh::WATER_ROUGHNESS);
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
                    [run[0], y, run[run.len() - 1] + 1, y + 1].map(|at| at as f32 * cell_m),
                    lake.level_m,
                );
            }
        }
    }
    let mut sea = mesh::empty("sea", color, mesh::WATER_ROUGHNESS);
    if let Some(sea_m) = land.sea_level_m.filter(|&sea_m| sea_m > land.range_m()[0]) {
        level(&mut sea, [0.0, 0.0, size_m[0], size_m[1]], sea_m);
    }
    [mesh::rivers(&paths.rivers, color), mesh::finished(lakes), mesh::finished(sea)].into_iter().flatten()
}
