//! Gives summits back the height that a process has taken from them, or takes off what it has added.

use ndarray::{Array2, Zip};

use super::lattice::{at_most, blurred, carried};
use crate::core::array::{flat, from_rows, row};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{extremes, smoothstep};
use crate::r#gen::cones::{Limit, raised};

const CELLS: usize = 128;
/// A summit stands for the ground under a cone that falls by this share of the land's relief in one reach.
const FALL: f32 = 0.2;

/// The highest sample in each cell of a lattice.
fn highest(heights_m: &Array2<f32>, grid: &Grid, lattice: &Grid) -> Array2<f32> {
    let nearest = |fine: Axis, coarse: Axis| -> Vec<usize> {
        (0..fine.samples)
            .map(|at| coarse.index(((at * coarse.cells + fine.cells / 2) / fine.cells) as isize))
            .collect()
    };
    let (columns, rows) = (nearest(grid.x, lattice.x), nearest(grid.y, lattice.y));
    from_rows(lattice.shape(), |own, out| {
        let mut tops_m = vec![f32::MIN; columns.len()];
        for y in (0..rows.len()).filter(|&y| rows[y] == own) {
            tops_m
                .iter_mut()
                .zip(row(heights_m, y))
                .for_each(|(top_m, height_m)| *top_m = height_m.max(*top_m));
        }
        out.fill(f32::MIN);
        columns.iter().zip(tops_m).for_each(|(&x, top_m)| out[x] = top_m.max(out[x]));
    })
}

/// Stretches the high ground within about `reach_m` of each summit. Valleys stay as they are.
pub fn keep(before_m: &Array2<f32>, after_m: &mut Array2<f32>, grid: &Grid, reach_m: f32) {
    let lattice = at_most(grid, CELLS);
    let reach_m = reach_m.max(4.0 * lattice.cell_m());
    let [was_m, is_m] = [before_m, after_m].map(|heights_m| highest(heights_m, grid, &lattice));
    let [low_m, high_m] = extremes(flat(&was_m));
    let limit = Limit::Even(FALL * (high_m - low_m) / reach_m);
    let [was_m, is_m] = [was_m, is_m].map(|tops_m| raised(tops_m, &lattice, limit));
    let middle_m = blurred(&carried(after_m, grid, &lattice), &lattice, 0.5 * reach_m);
    let stretch = Zip::from(&was_m).and(&is_m).and(&middle_m).map_collect(|was_m, is_m, middle_m| {
        let (short_m, tall_m) = (was_m - is_m, (is_m - middle_m).max(1e-6));
        (short_m / tall_m).clamp(-0.5, 0.8) * smoothstep(0.0, 0.02, tall_m / reach_m)
    });
    let stretch = blurred(&stretch, &lattice, 0.08 * reach_m);
    let [stretch, middle_m] = [stretch, middle_m].map(|map| carried(&map, &lattice, grid));
    Zip::from(after_m).and(&stretch).and(&middle_m).par_for_each(|height_m, stretch, middle_m| {
        let above_m = (*height_m - middle_m).max(0.0);
        // Eased in, or the middle height would show as a crease along every slope.
        *height_m += stretch * above_m * above_m / (above_m + 0.01 * reach_m);
    });
}
