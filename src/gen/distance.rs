//! The exact Euclidean distance to the nearest of some samples, in linear time (Felzenszwalb and Huttenlocher 2012).

use ndarray::Array2;

use crate::core::array::{flat_mut, for_rows};
use crate::core::grid::{Axis, Grid};
use crate::core::math::vectorized;

/// Metres from each sample to the nearest at which `map` is at least a half, the short way round if the grid wraps.
/// With none, the map's diagonal.
pub fn to_nearest(mut map: Array2<f32>, grid: &Grid) -> Array2<f32> {
    map.par_mapv_inplace(|value| if value >= 0.5 { 0.0 } else { f32::INFINITY });
    along_columns(&mut map, grid.y);
    let diagonal_m = libm::hypot(grid.x.length_m, grid.y.length_m) as f32;
    for_rows(&mut map, |_, row| {
        if row.iter().any(|rows| rows.is_finite()) { along_row(row, grid) } else { row.fill(diagonal_m) }
    });
    grid.seal(&mut map);
    map
}

/// Turns zeros and infinities into the count of rows to the nearest zero in the same column.
fn along_columns(map: &mut Array2<f32>, axis: Axis) {
    let width = map.ncols();
    let values = flat_mut(map);
    let rows = axis.with_cells(axis.cells).samples;
    // A second lap carries distances round the seam.
    let steps = if axis.wraps { 2 * rows } else { rows - 1 };
    let down = (0..steps).map(|step| [step % rows, (step + 1) % rows]);
    for [from, to] in down.clone().chain(down.rev().map(|[from, to]| [to, from])) {
        let [from, to] =
            values.get_disjoint_mut([from, to].map(|y| y * width..(y + 1) * width)).expect("the rows differ");
        vectorized!(to.iter_mut().zip(&*from).for_each(|(to, from)| *to = to.min(from + 1.0)));
    }
}

/// Turns those counts into metres, by the lower envelope of a parabola for each column.
fn along_row(row: &mut [f32], grid: &Grid) {
    let columns = grid.unique().x.samples;
    let reach = if grid.x.wraps { columns as isize / 2 + 1 } else { 0 };
    let row_height = grid.y.cell_m() / grid.x.cell_m();
    // Each parabola's column, its squared distance there, and the column from which it is the lowest.
    let mut envelope: Vec<[f64; 3]> = Vec::new();
    for column in -reach..columns as isize + reach {
        let away = f64::from(row[grid.x.index(column)]) * row_height;
        if away.is_infinite() {
            continue;
        }
        let at = column as f64;
        let mut from = f64::NEG_INFINITY;
        while let Some(&[other, other_squared, other_from]) = envelope.last() {
            from = ((away * away + at * at) - (other_squared + other * other)) / (2.0 * (at - other));
            if from > other_from {
                break;
            }
            envelope.pop();
        }
        envelope.push([at, away * away, from]);
    }
    let mut lowest = 0;
    for (x, out) in row[..columns].iter_mut().enumerate() {
        while envelope.get(lowest + 1).is_some_and(|&[.., from]| from < x as f64) {
            lowest += 1;
        }
        let [at, squared, _] = envelope[lowest];
        *out = (((x as f64 - at) * (x as f64 - at) + squared).sqrt() * grid.x.cell_m()) as f32;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::array::from_fn;
    use crate::core::random::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn the_distance_equals_brute_force(size in [4usize..24, 4..24], tileable: bool, seed: u64, share in 0f32..0.3, stretch in 0.8f64..1.2) {
            let mut grid = Grid::terrain(size, 100.0, tileable);
            grid.y.length_m *= stretch;
            let mut map = from_fn(grid.shape(), |x, y| 0.5 * f32::from(Random::new(seed).unit(x as u32, y as u32) < share * share));
            grid.seal(&mut map);
            let apart_m = |axis: Axis, a: usize, b: usize| {
                let cells = a.abs_diff(b);
                axis.cell_m() * if tileable { cells.min(axis.cells - cells) } else { cells } as f64
            };
            for ((y, x), &fast) in to_nearest(map.clone(), &grid).indexed_iter() {
                let marked = map.indexed_iter().filter(|(_, value)| **value > 0.0);
                let each = marked.map(|((v, u), _)| libm::hypot(apart_m(grid.x, x, u), apart_m(grid.y, y, v)));
                let slow = each.reduce(f64::min).unwrap_or(libm::hypot(grid.x.length_m, grid.y.length_m));
                prop_assert!((f64::from(fast) - slow).abs() < 1e-3, "{} against {}", fast, slow);
            }
        }
    }
}
