//! Finds the sample that a triangle misses by the most. Simplifying spends most of its time here.

use ndarray::Array2;

use super::delaunay::{Sample, area};
use super::scan::{Sides, bounds};
use crate::core::array::flat;
use crate::core::math::vectorized;

/// The samples of a row that are tried at once.
const LANES: usize = 8;

/// The sample that a triangle misses by the most, and by how much.
#[derive(Clone, Copy, Default)]
pub struct Miss {
    pub amount: f32,
    pub at: Sample,
}

/// The heights, laid out so that [`LANES`] of them can be read from any sample on.
pub struct Samples {
    heights_m: Vec<f32>,
    /// What each miss is multiplied by.
    weights: Vec<u8>,
    width: usize,
}

impl Samples {
    pub fn new(heights_m: &Array2<f32>, weight: impl Fn(Sample) -> u8) -> Self {
        let weights =
            ndarray::indices(heights_m.dim()).into_iter().map(|(y, x)| weight([x as u16, y as u16]));
        Self {
            heights_m: [flat(heights_m), &[0.0; LANES]].concat(),
            weights: weights.chain([0; LANES]).collect(),
            width: heights_m.ncols(),
        }
    }

    pub fn worst(&self, corners: [Sample; 3]) -> Miss {
        // By Pick's theorem, the smallest triangles cover their corners alone.
        if area(corners) == 1 { Miss::default() } else { vectorized!(self.search(corners)) }
    }

    #[inline(always)]
    fn search(&self, corners: [Sample; 3]) -> Miss {
        let whole = area(corners) as i32;
        let height_m = |[x, y]: Sample| self.heights_m[usize::from(y) * self.width + usize::from(x)];
        let first_m = height_m(corners[0]);
        let [to_b, to_c] = [height_m(corners[1]) - first_m, height_m(corners[2]) - first_m];
        let [to_b, to_c] = [to_b / whole as f32, to_c / whole as f32];
        let sides = Sides::of(corners);
        let [slope_b, slope_c] = [sides.slopes[1] as i32, sides.slopes[2] as i32];
        let [columns, [north, south]] = bounds(corners);
        // Each lane's worst so far: the bits of its amount, and its row and column.
        let mut amounts = [0i32; LANES];
        let mut places = [0i32; LANES];
        for y in north..south + 1 {
            let starts = sides.starts(y);
            let [mut x, last] = sides.span(starts, columns, 2 * LANES as u16);
            while x <= last {
                let cell = usize::from(y) * self.width + x as usize;
                let (heights_m, weights) = (&self.heights_m[cell..][..LANES], &self.weights[cell..][..LANES]);
                let [first_b, first_c] =
                    [(starts[1] + sides.slopes[1] * x) as i32, (starts[2] + sides.slopes[2] * x) as i32];
                let place = i32::from(y) << 16 | x as i32;
                for lane in 0..LANES {
                    let b = first_b.wrapping_add(slope_b.wrapping_mul(lane as i32));
                    let c = first_c.wrapping_add(slope_c.wrapping_mul(lane as i32));
                    let a = whole.wrapping_sub(b).wrapping_sub(c);
                    // Inside, and no corner.
                    let counts = (a as u32).max(b as u32).max(c as u32) < whole as u32;
                    let off_m = (first_m - heights_m[lane]) + (b as f32 * to_b + c as f32 * to_c);
                    let amount =
                        (off_m.abs() * f32::from(weights[lane])).to_bits() as i32 & -i32::from(counts);
                    let is_worse = -i32::from(amount > amounts[lane]);
                    places[lane] = (place & is_worse) | (places[lane] & !is_worse);
                    amounts[lane] = amounts[lane].max(amount);
                }
                x += LANES as i64;
            }
        }
        let mut worst = 0u64;
        for lane in 0..LANES {
            worst = worst.max((amounts[lane] as u64) << 32 | u64::from(places[lane] as u32 + lane as u32));
        }
        Miss { amount: f32::from_bits((worst >> 32) as u32), at: [worst as u16, (worst >> 16) as u16] }
    }
}
