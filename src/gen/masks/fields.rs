//! The fields that expressions name, where those need more than a line. None depends on the size of a cell.

use std::sync::Arc;

use ndarray::Array2;

use crate::core::array::{flat, from_fn};
use crate::core::field::Field;
use crate::core::grid::{Axis, Grid};
use crate::core::math::{extremes, log2, smoothstep};
use crate::core::places::Places;
use crate::core::random::Random;
use crate::r#gen::octave::Simplex;
use crate::r#gen::resample::{Kernel, blur_with};
use crate::r#gen::shape::{Footprint, Ruler};
use crate::r#gen::terrain::Land;

/// Curvature and catchments grow without bound as cells shrink, so they are measured over fixed shares of the map.
const CURVATURE_SHARE: f64 = 1.0 / 256.0;
const CATCHMENT_SHARE: f32 = 1.0 / 400.0;
/// The wetness indices that count as dry and as saturated.
const INDEX_RANGE: [f32; 2] = [3.5, 11.5];
/// Keeps the index finite on level ground.
const LEAST_GRADIENT: f32 = 0.02;
/// Each octave of noise is this much as high as the one before.
const GAIN: f32 = 0.4;

impl Places {
    /// `value` of each sample's shares of the way east and south across the world.
    pub fn field(self, value: impl Fn([f64; 2]) -> f32 + Send + Sync + 'static) -> Field {
        self.field_of_rows(move |easts, south, out| {
            out.iter_mut().zip(easts).for_each(|(out, &east)| *out = value([east, south]));
        })
    }

    /// The same, for a whole row at a time.
    fn field_of_rows(self, fill: impl Fn(&[f64], f64, &mut [f32]) + Send + Sync + 'static) -> Field {
        let share = |axis: Axis, at: isize| axis.index(at) as f64 / axis.cells as f64;
        let easts: Vec<_> = (self.first[0]..).take(self.shape.1).map(|x| share(self.world.x, x)).collect();
        Field::new(self.shape, move |y, out| {
            fill(&easts, share(self.world.y, self.first[1] + y as isize), out)
        })
    }

    /// 1 on a footprint, and 0 off it.
    pub fn inside(self, &Footprint { ref shape, reach_m }: &Footprint) -> Field {
        let ruler = Ruler::new(shape, &self.world);
        let [easts_m, souths_m] = self.positions_m();
        Field::new(self.shape, move |y, out| {
            ruler.row(&easts_m, souths_m[y], 1.01 * reach_m + 1e-3, out);
            out.iter_mut().for_each(|away_m| *away_m = f32::from(*away_m <= reach_m));
        })
    }

    /// From 0 to 1: three octaves, of which the finer two only fray the first one's outlines.
    pub fn noise(self, wavelength_m: f32, random: Random) -> Field {
        let octaves = [0, 1, 2].map(|octave| {
            Simplex::new(&self.world, wavelength_m / (1 << octave) as f32, random.numbered(octave))
        });
        self.field_of_rows(move |easts, south, sums| {
            let mut values = vec![0.0; sums.len()];
            sums.fill(0.0);
            for octave in octaves.iter().rev() {
                octave.at_shares(easts, south, &mut values);
                sums.iter_mut().zip(&values).for_each(|(sum, value)| *sum = value + GAIN * *sum);
            }
            sums.iter_mut().for_each(|sum| *sum = (0.5 + 0.5 * *sum).clamp(0.0, 1.0));
        })
    }
}

/// The azimuth of the way down, from the rise over run toward the east and the south. Level ground has 0.
pub fn aspect_deg(east: f32, south: f32) -> f32 {
    // Adding zero turns −0 into 0.
    let azimuth_deg = libm::atan2f(0.0 - east, south + 0.0).to_degrees();
    if azimuth_deg < 0.0 { (azimuth_deg + 360.0) % 360.0 } else { azimuth_deg }
}

/// Minus the Laplacian of the heights, per metre, so that crests are positive.
pub fn curvature(Land { grid, heights_m, .. }: &Land) -> Array2<f32> {
    let arm = |axis: Axis, at: usize| {
        let room = if axis.wraps { axis.cells } else { at.min(axis.cells - at) };
        (CURVATURE_SHARE * grid.longer_m() / axis.cell_m()).round().max(1.0).min(room as f64) as isize
    };
    // Across an open edge there is no bend to measure.
    let bend = |axis: Axis, at: usize, height_m: &dyn Fn(usize) -> f32| match arm(axis, at) {
        0 => 0.0,
        arm => {
            let [before_m, after_m] = [-arm, arm].map(|by| height_m(axis.index(at as isize + by)));
            let arm_m = arm as f32 * axis.cell_m() as f32;
            ((height_m(at) - before_m) + (height_m(at) - after_m)) / (arm_m * arm_m)
        }
    };
    from_fn(grid.shape(), |x, y| {
        bend(grid.x, x, &|x| heights_m[[y, x]]) + bend(grid.y, y, &|y| heights_m[[y, x]])
    })
}

/// A Gaussian blur that is as strong at an open edge as inside, and that no rounding takes past the values given.
pub fn blurred(map: &Array2<f32>, grid: &Grid, sigma_m: f32) -> Array2<f32> {
    let [least, most] = extremes(flat(map));
    // Wider than the map, a blur has nothing more to take away.
    let mut blurred = blur_with(map, grid, sigma_m.min(grid.longer_m() as f32), Kernel::MirroredGaussian);
    blurred.par_mapv_inplace(|value| value.clamp(least, most));
    blurred
}

/// The logarithm of the area that drains across each metre of contour, in metres, from the cells that drain
/// through each sample. A stream is one cell wide whatever the cell, so only its mean over a fixed width compares.
pub fn catchment(grid: &Grid, cells: &Array2<f32>) -> Array2<f32> {
    let sigma_m = CATCHMENT_SHARE * grid.longer_m() as f32;
    let mut catchment = blurred(cells, grid, sigma_m);
    catchment.par_mapv_inplace(|cells| log2((cells * grid.cell_m()).max(sigma_m)));
    catchment
}

/// To the lower neighbour along an axis. Past an open edge, the slope goes on.
#[inline(always)]
fn fall_m(axis: Axis, at: usize, height_m: impl Fn(usize) -> f32) -> f32 {
    let [before, after] = [-1, 1].map(|by| axis.index(at as isize + by));
    if before == at || after == at {
        return (height_m(before) - height_m(after)).abs();
    }
    (height_m(at) - height_m(before).min(height_m(after))).max(0.0)
}

/// The fall over run of the way down. Unlike the slope through a sample, it is steep on a sharp crest.
pub fn descent(land: Arc<Land>) -> Field {
    Field::new(land.grid.shape(), move |y, out| {
        let Land { grid, heights_m, .. } = &*land;
        let per_m = 1.0 / grid.cell_m();
        for (x, out) in out.iter_mut().enumerate() {
            let across = per_m * fall_m(grid.x, x, |x| heights_m[[y, x]]);
            let down = per_m * fall_m(grid.y, y, |y| heights_m[[y, x]]);
            *out = (across * across + down * down).sqrt();
        }
    })
}

/// The topographic wetness index ln(a / tan β) (Beven and Kirkby 1979), from 0 to 1, for a [`catchment`] and a [`descent`].
#[inline(always)]
pub fn wetness(catchment: f32, gradient: f32) -> f32 {
    let index = std::f32::consts::LN_2 * (catchment - log2(gradient + LEAST_GRADIENT));
    smoothstep(INDEX_RANGE[0], INDEX_RANGE[1], index)
}
