//! One octave of detail: bumps, and the rills that rain cuts between them.

use ndarray::Array2;

use super::strip::{RUN, Strip};
use crate::core::array::flat_mut;
use crate::core::grid::Grid;
use crate::core::math::vectorized;
use crate::core::random::Random;

/// The blurs that fill the base map's channels.
const FILL: usize = 4;
/// The most that a sample is moved, in cells, at a strength of 1.
pub const MOST: f32 = 0.8;
/// The heights of bumps and depths of rills on the most rugged ground, in cells.
const BUMPS: f32 = 0.35;
const RILLS: f32 = 0.4;

/// How far a sample's detail depends on other samples: the fill, ruggedness, the weights, the run, and the band's filters.
pub fn reach(factor: usize) -> usize {
    FILL * usize::from(factor == 2) + 2 + 1 + RUN + 3
}

pub struct Octave {
    /// The whole world's, at this level.
    pub grid: Grid,
    /// The map's first column and row in that.
    pub first: [isize; 2],
    /// Of this level's cells to one of the base's.
    pub factor: usize,
    pub strength: f32,
    pub random: Random,
}

impl Octave {
    /// The world's column and row of each of so many of the map's. Those beyond an open edge may be negative.
    pub fn places(&self, counts: [usize; 2]) -> [Vec<u32>; 2] {
        [0, 1].map(|i| {
            let axis = [self.grid.x, self.grid.y][i];
            let place = |at: isize| if axis.wraps { axis.index(at) as u32 } else { at as u32 };
            (self.first[i]..self.first[i] + counts[i] as isize).map(place).collect()
        })
    }

    pub fn add_to(&self, heights_m: &mut Array2<f32>) {
        let (strip, cell_m) = (Strip { width: heights_m.ncols(), len: heights_m.len() }, self.grid.cell_m());
        let (heights_m, per_m) = (flat_mut(heights_m), 1.0 / cell_m);
        let [columns, rows] = self.places([strip.width, strip.len / strip.width]);
        // Each octave deepens the rills of the last, so it must cut less, or they would cover everything.
        let rills = RILLS * (2.0 / self.factor as f32).sqrt();
        vectorized!({
            // The base's channels are one cell wide, and enlarged would be staircases. So they are cut anew.
            if self.factor == 2 {
                let soft_m = (1..FILL).fold(strip.blurred(heights_m), |soft_m, _| strip.blurred(&soft_m));
                for (height_m, soft_m) in heights_m.iter_mut().zip(soft_m) {
                    *height_m += self.strength.min(1.0) * (soft_m - *height_m).max(0.0);
                }
            }
            let mut white = vec![0.0; strip.len];
            for (line, &y) in white.chunks_exact_mut(strip.width).zip(&rows) {
                line.iter_mut().zip(&columns).for_each(|(out, &x)| *out = self.random.normal(x, y));
            }
            // From 0 to 1. Level ground stays level, and an even slope gets less than a broken one.
            let rugged = strip.blurred(&strip.crossed(heights_m, |[here, west, east, north, south]| {
                let slope =
                    0.5 * per_m * ((east - west) * (east - west) + (south - north) * (south - north)).sqrt();
                let bend =
                    per_m * (((here - west) + (here - east)).abs() + ((here - north) + (here - south)).abs());
                let rugged = slope.min(0.2 * slope + 6.0 * bend);
                rugged * rugged / (rugged * rugged + 0.2)
            }));
            let mut change = strip.blurred(&white);
            change.iter_mut().zip(&rugged).for_each(|(change, rugged)| *change *= BUMPS * rugged);
            let bumpy_m: Vec<_> = heights_m
                .iter()
                .zip(&change)
                .map(|(height_m, bump)| height_m + 1.2 * cell_m * bump)
                .collect();
            let area = strip.drained(&bumpy_m, per_m);
            for ((change, area), rugged) in change.iter_mut().zip(&area).zip(&rugged) {
                *change = 0.28 * *change - rills * rugged * (area.sqrt() - (RUN as f32).sqrt());
            }
            // A difference of blurs keeps this octave alone, so the larger forms stay as they were.
            let fine = strip.blurred(&change);
            let coarse = strip.blurred(&strip.blurred(&fine));
            for ((height_m, fine), coarse) in heights_m.iter_mut().zip(&fine).zip(&coarse) {
                let by = 3.0 * (fine - coarse);
                *height_m += self.strength * cell_m * MOST * by / (MOST * MOST + by * by).sqrt();
            }
        })
    }
}
