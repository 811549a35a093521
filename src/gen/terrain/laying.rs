//! Lays paths into the base map, so that the ground between its samples is under each river and level with each road.

use ndarray::Array2;
use rayon::prelude::*;

use super::Land;
use super::standing::{Standing, corners};
use crate::core::array::{for_rows, row};
use crate::core::grid::Grid;
use crate::core::path::distance;
use crate::core::places::Places;
use crate::r#gen::paths::{Index, Paths, Station};

/// Enough for the samples that the legs of a hairpin share to settle.
const ROUNDS: usize = 24;
/// The most that a road changes a level site by in rounding its edge.
const ROUNDED_M: f32 = 0.4;
/// Beside a lake, a river may be so far under the ground.
pub const UNDER_RIM_M: f32 = 0.6;

/// The lakes of `before` are left as they are.
pub fn lay(paths: &Paths, heights_m: &mut Array2<f32>, before: &Land) {
    let grid = &before.grid;
    let (standing, index) = rayon::join(|| Standing::on(before), || Index::new(paths, grid));
    index.work(heights_m, &Places::whole(*grid));
    let on_ground: Vec<_> =
        paths.roads.iter().flat_map(|road| &road.stations).filter(|own| !own.is_free).collect();
    for station in on_ground.iter().cycle().take(ROUNDS * on_ground.len()) {
        let corners = corners(grid, station.at_m);
        let below_m = station.height_m - grid.at_m(heights_m, station.at_m);
        shift(heights_m, &corners, 0.6 * below_m);
    }
    if !on_ground.is_empty() {
        keep_sites(heights_m, before, &index);
    }
    standing.keep_lakes(&before.heights_m, heights_m);
    let dams = paths.rivers.par_iter().flat_map_iter(|river| {
        let close = river.stations.array_windows().flat_map(|[from, to]| {
            let pieces =
                (6.0 * distance(from.at_m, to.at_m) / grid.cell_m()).ceil().clamp(1.0, 64.0) as usize;
            (0..=pieces).map(move |piece| from.toward(to, piece as f32 / pieces as f32))
        });
        close.filter(|station| grid.at_m(heights_m, station.at_m) > station.height_m)
    });
    dams.collect::<Vec<_>>().iter().for_each(|station| undam(heights_m, grid, &standing, station));
    grid.seal(heights_m);
}

/// Keeps a level site exactly level, where a road that leaves it would only have rounded its edge.
fn keep_sites(heights_m: &mut Array2<f32>, before: &Land, index: &Index) {
    let Land { grid, heights_m: before_m, .. } = before;
    let [easts_m, souths_m] = Places::whole(*grid).positions_m();
    for_rows(heights_m, |y, out| {
        for (x, (height_m, &was_m)) in out.iter_mut().zip(row(before_m, y)).enumerate() {
            let is_level = || {
                let ((west, east, _), (north, south, _)) = (grid.x.neighbours(x), grid.y.neighbours(y));
                let is_same = |sample: [usize; 2]| sample != [y, x] && before_m[sample] == was_m;
                (is_same([y, west]) || is_same([y, east])) && (is_same([north, x]) || is_same([south, x]))
            };
            let is_rounded = *height_m != was_m && (*height_m - was_m).abs() < ROUNDED_M;
            if is_rounded && is_level() && index.nearest([easts_m[x], souths_m[y]], false).is_none() {
                *height_m = was_m;
            }
        }
    });
}

/// Raises the ground at a place with the least change to the samples round it (Kaczmarz 1937).
fn shift(heights_m: &mut Array2<f32>, corners: &[((usize, usize), f32)], by_m: f32) {
    let step_m = by_m / corners.iter().map(|(_, weight)| weight * weight).sum::<f32>().max(0.02);
    corners.iter().for_each(|&(sample, weight)| heights_m[sample] += weight * step_m);
}

/// Lowers the ground at a station to its water, as far as the lakes allow.
fn undam(heights_m: &mut Array2<f32>, grid: &Grid, standing: &Standing, station: &Station) {
    if grid.at_m(heights_m, station.at_m) <= station.height_m {
        return;
    }
    let mut free = corners(grid, station.at_m).to_vec();
    free.retain(|&(sample, _)| {
        let rim_m = standing.rim_m(sample);
        rim_m
            .into_iter()
            .for_each(|rim_m| heights_m[sample] = heights_m[sample].min(rim_m.max(station.height_m)));
        rim_m.is_none()
    });
    // What a lake's rim keeps above the water is not made up for by a pit beside it.
    let allowed_m = if free.len() < 4 { UNDER_RIM_M } else { 0.0 };
    shift(heights_m, &free, (station.height_m + allowed_m - grid.at_m(heights_m, station.at_m)).min(0.0));
}
