//! Paints many small, overlapping things onto a map, each over the samples near it alone.

use ndarray::Array2;
use rayon::prelude::*;

use crate::core::array::flat_mut;
use crate::core::grid::{Axis, Grid};
use crate::r#gen::drainage::Reach;

/// Rows are painted in bands of this many, which stay in the processor's cache.
const BAND: usize = 16;

/// The ground that something may change.
pub struct Disc {
    pub middle_m: [f32; 2],
    pub radius_m: f32,
}

/// The part of one row that is within a disc.
pub struct Stroke<'a> {
    pub values: &'a mut [f32],
    /// The column of the first of them, and their row.
    pub first: [usize; 2],
    /// Metres east and south from the disc's middle to the first of them.
    pub offset_m: [f32; 2],
}

impl Reach {
    /// Holds all that is within `radius_m` of it.
    pub fn disc(&self, radius_m: f32) -> Disc {
        let [east_m, south_m] = self.run_m.map(|run_m| 0.5 * run_m);
        Disc {
            middle_m: [self.from_m[0] + east_m, self.from_m[1] + south_m],
            radius_m: radius_m + (east_m * east_m + south_m * south_m).sqrt(),
        }
    }

    /// Gives `change` each value of a stroke of its disc, with its column, the share of the way along the reach
    /// that is nearest to it, and the square of its distance from there.
    #[inline(always)]
    pub fn along(&self, stroke: Stroke, cell_m: f32, change: impl Fn(f32, usize, f32, f32) -> f32) {
        let [run_east_m, run_south_m] = self.run_m;
        let per_m2 = 1.0 / (run_east_m * run_east_m + run_south_m * run_south_m + 1e-12);
        let [first_m, south_m] = [0, 1].map(|axis| stroke.offset_m[axis] + 0.5 * self.run_m[axis]);
        for (step, value) in stroke.values.iter_mut().enumerate() {
            let east_m = first_m + step as i32 as f32 * cell_m;
            let share = ((east_m * run_east_m + south_m * run_south_m) * per_m2).clamp(0.0, 1.0);
            let [east_m, south_m] = [east_m - share * run_east_m, south_m - share * run_south_m];
            *value = change(*value, stroke.first[0] + step, share, east_m * east_m + south_m * south_m);
        }
    }
}

/// Where a disc's middle is, with its copies across the seams of a map that wraps.
fn copies(axis: Axis, middle_m: f32, radius_m: f32) -> impl Iterator<Item = f32> + Clone {
    let (laps, lap_m) = (i8::from(axis.wraps), axis.length_m as f32);
    let all = (-laps..=laps).map(move |lap| middle_m + f32::from(lap) * lap_m);
    all.filter(move |middle_m| middle_m + radius_m >= 0.0 && middle_m - radius_m <= lap_m)
}

#[inline(always)]
fn within(samples: usize, cell_m: f32, middle_m: f32, radius_m: f32) -> std::ops::Range<usize> {
    // The casts saturate at 0.
    let after = |at_m: f32| ((at_m / cell_m + 1.0) as u32 as usize).min(samples);
    after(middle_m - radius_m - 1e-3 * cell_m)..after(middle_m + radius_m)
}

/// Calls `brush` for each row of each thing's disc. On any one sample, the things come in their order.
pub fn paint<T: Sync>(
    map: &mut Array2<f32>,
    grid: &Grid,
    things: &[T],
    disc: impl Fn(&T) -> Disc,
    brush: impl Fn(&T, Stroke) + Sync,
) {
    let (width, cell_m) = (grid.x.samples, [grid.x, grid.y].map(|axis| axis.cell_m() as f32));
    let mut bands: Vec<Vec<_>> = (0..grid.y.samples.div_ceil(BAND)).map(|_| Vec::new()).collect();
    for thing in things {
        let Disc { middle_m, radius_m } = disc(thing);
        for south_m in copies(grid.y, middle_m[1], radius_m) {
            let rows = within(grid.y.samples, cell_m[1], south_m, radius_m);
            for band in &mut bands[rows.start / BAND..rows.end.div_ceil(BAND)] {
                band.extend(
                    copies(grid.x, middle_m[0], radius_m).map(|east_m| (thing, [east_m, south_m], radius_m)),
                );
            }
        }
    }
    flat_mut(map).par_chunks_mut(BAND * width).zip(bands).enumerate().for_each(|(band, (values, things))| {
        for (thing, [east_m, south_m], radius_m) in things {
            let rows = within(grid.y.samples, cell_m[1], south_m, radius_m);
            for y in rows.start.max(band * BAND)..rows.end.min((band + 1) * BAND) {
                let line = &mut values[(y - band * BAND) * width..][..width];
                let down_m = y as f32 * cell_m[1] - south_m;
                if down_m.abs() <= radius_m {
                    let columns =
                        within(width, cell_m[0], east_m, (radius_m * radius_m - down_m * down_m).sqrt());
                    let offset_m = [columns.start as f32 * cell_m[0] - east_m, down_m];
                    brush(thing, Stroke { first: [columns.start, y], values: &mut line[columns], offset_m });
                }
            }
        }
    });
    grid.seal(map);
}
