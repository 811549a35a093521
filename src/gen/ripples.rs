//! Ripples that tile and loop: a random spectrum whose waves each turn at their own rate (Tessendorf 2001).

use std::f32::consts::TAU;

use ndarray::{Array2, Array3};
use rayon::prelude::*;

use super::fft;
use crate::core::array::flat;
use crate::core::color::Srgb;
use crate::core::grid::Grid;
use crate::core::math::{pow, smoothstep, to_u8};
use crate::core::param::params;
use crate::core::random::Random;

params! {
    /// The ripple map, and how the sea and lakes are drawn.
    pub struct WaterParams {
        /// Texels along each side of the ripple map.
        size: usize = 128, 16..=1024;
        /// Frames in its loop.
        frames: usize = 32, 4..=256;
        /// Amplitude falls as 1/f^exponent. At 2, waves of every length are equally steep.
        exponent: f32 = 2.1, 1..=4;
        /// The colour of deep water, without what it mirrors.
        color: Srgb = Srgb(0x0d2f45);
        /// The depth at which the bed has all but gone from sight.
        clarity_m: f32 = 20.0, 0.05..=100;
        /// How much foam there is along shores. Lakes get far less than the sea.
        foam: f32 = 0.6, 0..=1;
    }
}

impl WaterParams {
    /// With the keys that only drawing reads at their defaults.
    pub fn baked(&self) -> Self {
        Self { size: self.size, frames: self.frames, exponent: self.exponent, ..Default::default() }
    }
}

/// A stored 0 or 255 is this many standard deviations from the mean.
const SPAN: f32 = 3.5;

/// Frames of (slope along x, slope along y, shift along x, shift along y), each about 128. The
/// shift is how far the water has moved sideways, which crowds it into the crests. Waves run toward +x.
pub fn frames(params: &WaterParams, random: Random) -> Array3<[u8; 4]> {
    let fields: Vec<_> = (0..params.frames)
        .into_par_iter()
        .map(|frame| [0, 1, 2, 3].map(|channel| field(params, random, frame, channel)))
        .collect();
    let gains = [0, 2].map(|channel| {
        let values = flat(&fields[0][channel]);
        let power = values.iter().map(|&value| f64::from(value * value)).sum::<f64>() / values.len() as f64;
        0.5 / (SPAN * power.sqrt() as f32)
    });
    Array3::from_shape_fn((params.frames, params.size, params.size), |(frame, y, x)| {
        std::array::from_fn(|channel| to_u8(0.5 + gains[channel / 2] * fields[frame][channel][[y, x]]))
    })
}

fn field(params: &WaterParams, random: Random, frame: usize, channel: usize) -> Array2<f32> {
    let (real, imaginary, highest) = (random.named("re"), random.named("im"), 0.35 * params.size as f32);
    let column = |kx: usize, re: &mut [f32], im: &mut [f32]| {
        for (index, (re, im)) in re.iter_mut().zip(im).enumerate() {
            let ky = fft::frequency(index, params.size);
            let k = [kx as f32, ky as f32];
            let f = (k[0] * k[0] + k[1] * k[1]).sqrt().max(1.0);
            let downwind = k[0] / f;
            let amplitude = pow(f, -params.exponent)
                * downwind
                * downwind.sqrt()
                * smoothstep(1.5, 4.0, f)
                * smoothstep(highest, 0.5 * highest, f);
            // In deep water frequency goes as √f. It is rounded to whole turns, so that the loop closes.
            let turns = (0.8 * f.sqrt()).round() as usize * frame % params.frames;
            let (sin, cos) = libm::sincosf(-TAU * turns as f32 / params.frames as f32);
            let [a, b] = [real, imaginary].map(|source| source.normal(kx as u32, ky as u32));
            // Both a slope and a shift are a quarter turn from the height.
            let gain = amplitude * k[channel % 2] / if channel < 2 { 1.0 } else { f };
            (*re, *im) = (-gain * (a * sin + b * cos), gain * (a * cos - b * sin));
        }
    };
    fft::real_field(&Grid::texture([params.size; 2], 1.0), column, |_, _| ())
}

#[cfg(test)]
mod tests {
    use ndarray::s;

    use super::*;
    use crate::testing::correlation;

    #[test]
    fn the_loop_closes_the_tile_wraps_and_the_waves_run_toward_x() {
        let slope = frames(&WaterParams::default(), Random::new(1)).mapv(|texel| f32::from(texel[0]));
        for axis in (0..3).map(ndarray::Axis) {
            let step = |a, b| (&slope.index_axis(axis, a) - &slope.index_axis(axis, b)).abs().sum();
            assert!((step(slope.len_of(axis) - 1, 0) / step(7, 8) - 1.0).abs() < 0.25, "{axis:?}");
        }
        let moved =
            |by: i32| correlation(slope.slice(s![0, .., 4..124]), slope.slice(s![1, .., 4 + by..124 + by]));
        assert!(moved(1) > moved(-1) + 0.2);
    }

    #[test]
    fn the_two_slopes_belong_to_one_surface() {
        // The slopes of a surface have no curl.
        let frames = frames(&WaterParams::default(), Random::new(2));
        let [x, y] =
            [0, 1].map(|channel| frames.slice(s![5, .., ..]).mapv(|texel| f32::from(texel[channel])));
        let x_by_y = &x.slice(s![2.., 1..127]) - &x.slice(s![..126, 1..127]);
        let y_by_x = &y.slice(s![1..127, 2..]) - &y.slice(s![1..127, ..126]);
        assert!(correlation(x_by_y.view(), y_by_x.view()) > 0.98);
    }
}
