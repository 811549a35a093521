//! The surface that no slope steeper than a limit is left on: the envelope of a cone at every sample.
//!
//! This is the eikonal equation. A cone's flank is straight, so one sweep for each quarter of the compass solves
//! it, and a sweep reads only the row before and so vectorises. Between the two samples that a line passes, the
//! surface is taken to be straight, which keeps the cones round.

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::ops::Neg;

use ndarray::Array2;
use rayon::prelude::*;

use crate::core::array::{flat_mut, row, zeros};
use crate::core::grid::{Axis, Grid};
use crate::core::math::vectorized;

/// Stands for a sample that has no cone, in [`lowered`]. Its negative does in [`raised`].
pub const NONE: f32 = 1e18;

/// The steepest rise over run.
#[derive(Clone, Copy)]
pub enum Limit<'a> {
    Even(f32),
    Mapped(&'a Array2<f32>),
}

/// The highest surface that is nowhere above `map`, and nowhere steeper than `limit`.
pub fn lowered(mut map: Array2<f32>, grid: &Grid, limit: Limit) -> Array2<f32> {
    let mut turned = transposed(&map);
    let turned_limits = if let Limit::Mapped(limits) = limit { Some(transposed(limits)) } else { None };
    let turned_limit = turned_limits.as_ref().map_or(limit, Limit::Mapped);
    rayon::join(
        || sweep(&mut map, [grid.x, grid.y], limit),
        || sweep(&mut turned, [grid.y, grid.x], turned_limit),
    );
    drop(turned_limits);
    merge_transposed(&mut map, &turned, f32::min);
    grid.seal(&mut map);
    map
}

/// The lowest surface that is nowhere below `map`, and nowhere steeper than `limit`.
pub fn raised(mut map: Array2<f32>, grid: &Grid, limit: Limit) -> Array2<f32> {
    map.par_mapv_inplace(f32::neg);
    map = lowered(map, grid, limit);
    map.par_mapv_inplace(f32::neg);
    map
}

fn transposed(map: &Array2<f32>) -> Array2<f32> {
    let mut turned = zeros((map.ncols(), map.nrows()));
    merge_transposed(&mut turned, map, |_, other| other);
    turned
}

/// Sets each value of `map` to `merge(it, the value of `turned` across the diagonal)`, in squares that stay in the cache.
fn merge_transposed(map: &mut Array2<f32>, turned: &Array2<f32>, merge: impl Fn(f32, f32) -> f32 + Sync) {
    const SIDE: usize = 32;
    let width = map.ncols();
    flat_mut(map).par_chunks_mut(SIDE * width).enumerate().for_each(|(band, rows)| {
        let height = rows.len() / width;
        let mut square = [[0.0; SIDE]; SIDE];
        for left in (0..width).step_by(SIDE) {
            for (x, line) in (left..width).zip(&mut square) {
                line[..height].copy_from_slice(&row(turned, x)[band * SIDE..][..height]);
            }
            for (y, out) in (0..SIDE).zip(rows.chunks_exact_mut(width)) {
                out[left..].iter_mut().zip(&square).for_each(|(out, line)| *out = merge(*out, line[y]));
            }
        }
    });
}

/// Down the rows and up again.
fn sweep(map: &mut Array2<f32>, [across, down]: [Axis; 2], limit: Limit) {
    let (width, cell_m) = (across.samples, down.cell_m() as f32);
    // On a map that wraps, a cone may start just before the seam.
    let rows = if down.wraps { down.cells + down.cells / 2 + 1 } else { down.samples } as isize;
    let even = vec![if let Limit::Even(limit) = limit { limit } else { 0.0 }; width];
    let mut before = vec![NONE; width + 2];
    for y in (0..rows).chain((0..rows - 1).rev()).map(|y| down.index(y)) {
        let line = &mut flat_mut(map)[y * width..][..width];
        let limits = if let Limit::Mapped(limits) = limit { row(limits, y) } else { &even };
        vectorized!({
            let (west, middle, east) = (&before[..width], &before[1..=width], &before[2..width + 2]);
            let (line, limits, cell_m) = (&mut line[..width], &limits[..width], cell_m);
            for x in 0..width {
                let rise = limits[x] * cell_m;
                let diagonal = if west[x] < east[x] { west[x] } else { east[x] };
                let lead = if middle[x] > diagonal { middle[x] - diagonal } else { 0.0 };
                let between = middle[x] + (rise * rise - lead * lead).abs().sqrt();
                let reached = if lead < FRAC_1_SQRT_2 * rise { between } else { diagonal + SQRT_2 * rise };
                line[x] = if reached < line[x] { reached } else { line[x] };
            }
        });
        before[1..=width].copy_from_slice(line);
        if across.wraps {
            (before[0], before[width + 1]) = (line[across.index(-1)], line[across.index(width as isize)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::array::from_fn;
    use crate::core::random::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn the_envelope_is_the_lowest_of_all_the_cones(seed: u64, wraps: bool, width in 30usize..34) {
            let grid = Grid::terrain([width, 24], 60.0, wraps);
            let random = Random::new(seed);
            let mut map = from_fn(grid.shape(), |x, y| (4000.0 * random.unit(x as u32, y as u32)).min(50.0));
            grid.seal(&mut map);
            let limits = Array2::from_elem(grid.shape(), 0.7);
            let quick = lowered(map.clone(), &grid, Limit::Even(0.7));
            prop_assert_eq!(&quick, &lowered(map.clone(), &grid, Limit::Mapped(&limits)));
            for ((y, x), &found) in quick.indexed_iter() {
                let cone = |((row, column), &tip): ((usize, usize), &f32)| {
                    let [east, south] = grid.offset_m([column, row].map(|at| at as f32 * grid.cell_m()), x, y);
                    tip + 0.7 * (east * east + south * south).sqrt()
                };
                let slow = map.indexed_iter().map(cone).fold(f32::MAX, f32::min);
                prop_assert!((found - slow).abs() < 0.3 * 0.7 * grid.cell_m(), "{found} against {slow}");
            }
        }
    }
}
