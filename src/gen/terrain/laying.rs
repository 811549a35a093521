//! Lays paths into the base map, so that the ground between its samples is under each river and level with each road.

use ndarray::Array2;

use super::Land;
use super::standing::{Standing, corners};
use crate::core::grid::Grid;
use crate::core::places::Places;
use crate::r#gen::paths::{Index, Paths, Station};

/// Enough for the samples that the legs of a hairpin share to settle.
const ROUNDS: usize = 12;

/// The lakes of `before` are left as they are.
pub fn lay(paths: &Paths, heights_m: &mut Array2<f32>, before: &Land) {
    let grid = &before.grid;
    let standing = Standing::on(before);
    Index::new(paths, grid).work(heights_m, &Places::whole(*grid));
    let on_ground: Vec<_> =
        paths.roads.iter().flat_map(|road| &road.stations).filter(|own| !own.is_free).collect();
    for _ in 0..ROUNDS {
        on_ground.iter().for_each(|station| settle(heights_m, grid, station, |off_m| 0.6 * off_m));
    }
    // Twice, since a lake's rim takes back its share of the first.
    for _ in 0..2 {
        for [from, to] in paths.rivers.iter().flat_map(|river| river.stations.array_windows()) {
            for station in [*from, from.toward(to, 0.5), *to] {
                settle(heights_m, grid, &station, |off_m| off_m.min(0.0));
            }
        }
        standing.keep_lakes(&before.heights_m, heights_m);
    }
    grid.seal(heights_m);
}

/// Moves the ground at a station by `change` of the way that it is off, with the least change to the four samples
/// round it (Kaczmarz 1937).
fn settle(heights_m: &mut Array2<f32>, grid: &Grid, station: &Station, change: impl Fn(f32) -> f32) {
    let corners = corners(grid, station.at_m);
    let off_m: f32 =
        corners.iter().map(|&(sample, weight)| weight * (station.height_m - heights_m[sample])).sum();
    let step_m = change(off_m) / corners.iter().map(|(_, weight)| weight * weight).sum::<f32>();
    corners.into_iter().for_each(|(sample, weight)| heights_m[sample] += weight * step_m);
}
