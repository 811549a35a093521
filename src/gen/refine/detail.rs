//! One octave of detail: bumps, and the rills that rain cuts between them.
//!
//! Each stencil runs along the map as one long row. What it spoils at the ends of the true rows
//! spreads no further than [`reach`], and is cut off by the caller.

use ndarray::Array2;

use crate::core::grid::Grid;
use crate::core::math::{flat_mut, vectorized};
use crate::core::random::Random;
use crate::r#gen::drainage::NEIGHBOURS;

/// The cells that rain runs before it is counted.
const RUN: usize = 7;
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

/// A map as one long row.
#[derive(Clone, Copy)]
struct Strip {
    width: usize,
    len: usize,
}

impl Strip {
    /// The neighbour to the east and south of every sample that has all eight.
    #[inline(always)]
    fn shifted(self, map: &[f32], [east, south]: [isize; 2]) -> &[f32] {
        let start = (self.width as isize * (1 + south) + 1 + east) as usize;
        &map[start..][..self.len - 2 * self.width - 2]
    }

    #[inline(always)]
    fn inner(self, map: &mut [f32]) -> &mut [f32] {
        &mut map[self.width + 1..self.len - self.width - 1]
    }

    /// Calls `value` with each sample and its neighbours to the west, east, north and south.
    #[inline(always)]
    fn crossed(self, map: &[f32], value: impl Fn([f32; 5]) -> f32) -> Vec<f32> {
        let (mut out, from) = (vec![0.0; self.len], |by| self.shifted(map, by).iter().copied());
        let around = from([-1, 0]).zip(from([1, 0])).zip(from([0, -1]).zip(from([0, 1])));
        for ((out, here), ((west, east), (north, south))) in
            self.inner(&mut out).iter_mut().zip(from([0, 0])).zip(around)
        {
            *out = value([here, west, east, north, south]);
        }
        out
    }

    /// This takes out a chequerboard entirely.
    #[inline(always)]
    fn blurred(self, map: &[f32]) -> Vec<f32> {
        self.crossed(map, |[here, west, east, north, south]| {
            0.5 * here + 0.125 * ((west + east) + (north + south))
        })
    }

    /// The cells that drain through each within [`RUN`] steps, water being shared among all lower
    /// neighbours by a power of the slope (Holmgren 1994).
    #[inline(always)]
    fn drained(self, heights_m: &[f32], per_m: f32) -> Vec<f32> {
        let mut total = vec![1e-12f32; self.len];
        let mut weights = Vec::with_capacity(NEIGHBOURS.len());
        for by @ [east, south] in NEIGHBOURS {
            // A little over 1/√2, or rills would keep to the rows and columns.
            let per_m = per_m * if east * south == 0 { 1.0 } else { 0.8 };
            let mut own = vec![0.0; self.len];
            let pairs = self.shifted(heights_m, [0, 0]).iter().zip(self.shifted(heights_m, by));
            for ((weight, total), (here, there)) in
                self.inner(&mut own).iter_mut().zip(self.inner(&mut total)).zip(pairs)
            {
                // The ceiling keeps the power finite, whatever the cell's size.
                let drop = ((here - there) * per_m).clamp(0.0, 1e3);
                *weight = drop * drop;
                *total += *weight;
            }
            weights.push(own);
        }
        total.iter_mut().for_each(|total| *total = 1.0 / *total);
        let (mut area, mut share) = (vec![1.0; self.len], vec![0.0; self.len]);
        for _ in 0..RUN {
            for ((share, area), per_weight) in share.iter_mut().zip(&mut area).zip(&total) {
                (*share, *area) = (*area * per_weight, 1.0);
            }
            for (weights, [east, south]) in weights.iter().zip(NEIGHBOURS) {
                let donors =
                    self.shifted(&share, [-east, -south]).iter().zip(self.shifted(weights, [-east, -south]));
                self.inner(&mut area)
                    .iter_mut()
                    .zip(donors)
                    .for_each(|(area, (share, weight))| *area += share * weight);
            }
        }
        area
    }
}

impl Octave {
    pub fn add_to(&self, heights_m: &mut Array2<f32>) {
        let (strip, cell_m) = (Strip { width: heights_m.ncols(), len: heights_m.len() }, self.grid.cell_m());
        let (heights_m, per_m) = (flat_mut(heights_m), 1.0 / cell_m);
        let places = |i: usize, count: usize| -> Vec<u32> {
            let axis = [self.grid.x, self.grid.y][i];
            let place = |at: isize| if axis.wraps { axis.index(at) as u32 } else { at as u32 };
            (self.first[i]..self.first[i] + count as isize).map(place).collect()
        };
        let (columns, rows) = (places(0, strip.width), places(1, strip.len / strip.width));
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
