//! The exact Euclidean distance field above a tiling displacement map, for sphere tracing
//! (Donnelly 2005).
//!
//! The solid is a height field, so the distance straight down is known at once, and each slice is
//! then a separable minimum over x and y. No solid voxel further sideways than the slice is high
//! can be the nearest, so a plain windowed minimum is exact. It vectorises, as a lower envelope of
//! parabolas would not.

use ndarray::{Array2, Array3};
use rayon::prelude::*;

use crate::core::array::{flat, flat_mut};
use crate::core::math::vectorized;

/// The highest solid slice of a column: round(h · (depth − 1)).
fn top_slice(height: u16, depth: usize) -> u16 {
    ((2 * u32::from(height) * (depth as u32 - 1) + 65535) / (2 * 65535)) as u16
}

/// Each voxel `[z, y, x]` holds floor(255 · d / depth). `depth` is at most 256, so d² fits 16 bits.
pub fn field(height: &Array2<u16>, depth: usize) -> Array3<u8> {
    let (rows, width) = height.dim();
    let tops = height.mapv(|height| top_slice(height, depth));
    let lowest = usize::from(tops.iter().copied().min().unwrap_or(0));
    let stored: Vec<u8> =
        (0..(depth * depth) as u64).map(|d2| ((255 * 255 * d2).isqrt() / depth as u64) as u8).collect();

    let mut field = Array3::zeros((depth, rows, width));
    flat_mut(&mut field).par_chunks_mut(rows * width).enumerate().skip(lowest + 1).with_max_len(1).for_each(
        |(z, slice)| {
            let reach = z - lowest - 1;
            let (reach_y, reach_x) = (reach.min(rows / 2), reach.min(width / 2));
            let mut line = vec![0u16; width + 2 * reach_x];
            let mut nearest = vec![0u16; width];
            vectorized!({
                let down: Vec<u16> =
                    flat(&tops).iter().map(|&top| (z as u16).saturating_sub(top).pow(2)).collect();
                for (y, out) in slice.chunks_exact_mut(width).enumerate() {
                    let row = |y: usize| &down[y % rows * width..][..width];
                    let middle = &mut line[reach_x..][..width];
                    middle.copy_from_slice(row(y));
                    for step in 1..=reach_y {
                        lower(middle, row(y + step), row(y + rows - step), step);
                    }
                    nearest.copy_from_slice(middle);
                    line.copy_within(width..width + reach_x, 0);
                    line.copy_within(reach_x..2 * reach_x, width + reach_x);
                    for step in 1..=reach_x {
                        lower(&mut nearest, &line[reach_x + step..], &line[reach_x - step..], step);
                    }
                    out.iter_mut().zip(&nearest).for_each(|(out, &d2)| *out = stored[usize::from(d2)]);
                }
            })
        },
    );
    field
}

/// Lowers each squared distance to that of a neighbour `step` away on either side.
#[inline(always)]
fn lower(nearest: &mut [u16], one_side: &[u16], other_side: &[u16], step: usize) {
    let sideways = (step * step) as u16;
    for (nearest, (a, b)) in nearest.iter_mut().zip(one_side.iter().zip(other_side)) {
        *nearest = (*nearest).min((*a).min(*b).saturating_add(sideways));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::random::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(40))]

        #[test]
        fn the_field_equals_brute_force(
            rows in 1usize..14, width in 1usize..14, depth in prop::sample::select(vec![2, 5, 16, 33, 256]), seed: u64, sparse: bool,
        ) {
            let random = Random::new(seed);
            let height = Array2::from_shape_fn((rows, width), |(y, x)| {
                let bits = random.bits(x as u32, y as u32);
                if sparse && bits >> 28 != 0 { 0 } else { bits as u16 }
            });
            let round_the_tile = |a: usize, b: usize, n: usize| a.abs_diff(b).min(n - a.abs_diff(b));
            for ((z, y, x), &fast) in field(&height, depth).indexed_iter() {
                let to_column = |((v, u), &h): ((usize, usize), &u16)| {
                    let top = (f64::from(h) / 65535.0 * (depth - 1) as f64).round() as usize;
                    round_the_tile(x, u, width).pow(2) + round_the_tile(y, v, rows).pow(2) + z.saturating_sub(top).pow(2)
                };
                let d = (height.indexed_iter().map(to_column).min().unwrap() as f64).sqrt();
                prop_assert_eq!(fast, (255.0 * d / depth as f64).floor() as u8);
            }
        }
    }
}
