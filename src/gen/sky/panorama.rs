//! An equirectangular map of the sky over plain ground: row 0 is the zenith, and north is at the left edge.

use std::f32::consts::{PI, TAU};

use ndarray::Array2;

use super::direction;
use crate::core::array::{from_fn, row};
use crate::core::color::{self, Rgb};
use crate::core::grid::Axis;
use crate::core::math::exp;
use crate::r#gen::resample::{Kernel, Taps};
use crate::r#gen::stars::texel_sr;

/// The directions of a panorama's texels.
pub struct Projection {
    /// (rows, columns), of the whole sphere.
    pub shape: (usize, usize),
    /// The level direction of each column.
    bearings: Vec<[f32; 3]>,
}

impl Projection {
    pub fn new(shape @ (_, columns): (usize, usize)) -> Self {
        let bearing = |x: usize| direction(0.0, TAU * (x as f32 + 0.5) / columns as f32);
        Self { shape, bearings: (0..columns).map(bearing).collect() }
    }

    /// (rows, columns) of the part that is not below the horizon.
    pub fn sky_shape(&self) -> (usize, usize) {
        (self.shape.0.div_ceil(2), self.shape.1)
    }

    /// The level and the upward part of a row's directions.
    pub fn slant(&self, y: usize) -> (f32, f32) {
        libm::sincosf(PI * (y as f32 + 0.5) / self.shape.0 as f32)
    }

    pub fn directions(&self, y: usize) -> impl Iterator<Item = [f32; 3]> {
        let (level, up) = self.slant(y);
        self.bearings.iter().map(move |&[east, _, south]| [level * east, up.max(0.0), level * south])
    }

    /// The illuminance of the rows above the horizon on level ground.
    pub fn on_level_ground(&self, sky: &Array2<Rgb>) -> Rgb {
        let of_row = |y: usize| {
            let sum = row(sky, y).iter().copied().fold([0.0; 3], color::add);
            color::scaled(sum, texel_sr(y, self.shape) as f32 * self.slant(y).1.max(0.0))
        };
        (0..sky.nrows()).map(of_row).fold([0.0; 3], color::add)
    }

    /// Their luminance as a light meter takes it: a mean of square roots, which the glow round the sun does not rule.
    pub fn metered(&self, sky: &Array2<Rgb>) -> f32 {
        let of_row = |y: usize| {
            row(sky, y).iter().map(|&light| color::luminance(light).sqrt()).sum::<f32>()
                * texel_sr(y, self.shape) as f32
        };
        let root = (0..sky.nrows()).map(of_row).sum::<f32>() / TAU;
        root * root
    }
}

/// Only the sky is stored. The ground is worked out when it is read.
pub struct Panorama {
    pub sky: Array2<Rgb>,
    pub shape: (usize, usize),
    /// The horizon as it is, blurred, and as its mean all round; and the lit ground.
    below: [Vec<Rgb>; 2],
    mean: Rgb,
    ground: Rgb,
    /// For each row under the horizon: the weights of the horizon, its blur, and its mean.
    veils: Vec<[f32; 3]>,
}

impl Panorama {
    /// The ground fades into the haze of the sky's last row. With `veil` above 1, that haze is thicker.
    pub fn new(sky: Array2<Rgb>, projection: &Projection, ground: Rgb, veil: f32) -> Self {
        let (rows, columns) = sky.dim();
        let horizon = row(&sky, rows - 1).to_vec();
        let round = Axis::periodic(columns, 1.0);
        let taps = Taps::new(round, round, Kernel::Gaussian((columns as f32 / 40.0).max(0.5)));
        let channels = taps.along_x(&from_fn((3, columns), |x, channel| horizon[x][channel]));
        let blurred = (0..columns).map(|x| [0, 1, 2].map(|channel| channels[[channel, x]])).collect();
        let mean = color::scaled(horizon.iter().copied().fold([0.0; 3], color::add), 1.0 / columns as f32);
        // The glow under a low sun is far brighter than the ground, so even a trace of it would run down to the
        // nadir as a stripe. It is blurred within a degree of the horizon and gone within ten.
        let weights = |y: usize| {
            let down = -projection.slant(y).1;
            let haze = 1.0 - exp(-0.012 * veil / down);
            let [sharp, directed] = [0.006, 0.03].map(|reach| exp(-down / reach));
            [haze * sharp, haze * (directed - sharp), haze * (1.0 - directed) * (1.0 - down)]
        };
        let veils = (rows..projection.shape.0).map(weights).collect();
        Self { sky, shape: projection.shape, below: [horizon, blurred], mean, ground, veils }
    }

    #[inline(always)]
    pub fn texel(&self, x: usize, y: usize) -> Rgb {
        let Some(under) = y.checked_sub(self.sky.nrows()) else { return self.sky[[y, x]] };
        let [sharp, blurred, mean] = self.veils[under];
        let parts = [(self.below[0][x], sharp), (self.below[1][x], blurred), (self.mean, mean)];
        let ground = color::scaled(self.ground, 1.0 - sharp - blurred - mean);
        parts.into_iter().fold(ground, |sum, (light, weight)| color::add(sum, color::scaled(light, weight)))
    }

    pub fn row(&self, y: usize) -> Vec<Rgb> {
        (0..self.shape.1).map(|x| self.texel(x, y)).collect()
    }

    pub fn to_array(&self) -> Array2<Rgb> {
        from_fn(self.shape, |x, y| self.texel(x, y))
    }
}
