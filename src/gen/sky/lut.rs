//! Two-dimensional lookup tables.

use ndarray::Array2;

use crate::core::array::row;
use crate::core::math::lerp;

/// Reads a table at shares of its height and width.
#[inline(always)]
pub fn lookup<const N: usize>(table: &Array2<[f32; N]>, down: f32, across: f32) -> [f32; N] {
    let split = |share: f32, samples: usize| {
        let at = share.clamp(0.0, 1.0) * (samples - 1) as f32;
        let first = (at as usize).min(samples - 2);
        (first, at - first as f32)
    };
    let ((y, down), (x, across)) = (split(down, table.nrows()), split(across, table.ncols()));
    let (above, below) = (&row(table, y)[x..x + 2], &row(table, y + 1)[x..x + 2]);
    let mut found = [0.0; N];
    for (i, out) in found.iter_mut().enumerate() {
        *out = lerp(lerp(above[0][i], above[1][i], across), lerp(below[0][i], below[1][i], across), down);
    }
    found
}

/// Fills a table with `value(share of its height, share of its width)`.
pub fn tabulate<const N: usize>(
    shape: (usize, usize),
    value: impl Fn(f32, f32) -> [f32; N] + Sync,
) -> Array2<[f32; N]> {
    let mut table = Array2::from_elem(shape, [0.0; N]);
    ndarray::Zip::indexed(&mut table).par_for_each(|(y, x), out| {
        *out = value(y as f32 / (shape.0 - 1) as f32, x as f32 / (shape.1 - 1) as f32)
    });
    table
}
