//! The physical sky in colour, for every height of the sun.

use ndarray::{Array2, s};

use super::air::{Air, SpectrumToRgb, cosine_between, mie_phase, share_from_sun_up, sun_up_from_share};
use super::lut::{lookup, tabulate};
use crate::core::color::{self, Rgb};
use crate::core::math::{exp2, lerp, log2};

/// Heights of the sun, heights of the view, and turns from the sun's azimuth.
const SUNS: usize = 56;
const UPS: usize = 40;
const TURNS: usize = 16;
const HIGHEST_M: f32 = 12_000.0;

pub struct Atmosphere {
    /// In cd/m². A block of `UPS` rows for each of `SUNS`. The left half is whole; the right half
    /// is single Mie scattering, which still needs its phase function.
    pub scattering: Array2<Rgb>,
    /// Direct sunlight in kilolux, which half floats can hold, by height above the sea and the sun's angle.
    pub sunlight: Array2<Rgb>,
}

/// The sky that one light makes.
pub struct Dome {
    /// Both halves of the table, as logarithms.
    slice: Array2<[f32; 6]>,
    toward: [f32; 3],
    anisotropy: f32,
    gain: f32,
}

impl Atmosphere {
    pub const SCATTERING_SHAPE: (usize, usize) = (SUNS * UPS, 2 * TURNS);
    pub const SUNLIGHT_SHAPE: (usize, usize) = (24, 256);

    pub fn new(air: &Air) -> Self {
        let eye = SpectrumToRgb::new();
        let mut scattering = Array2::from_elem(Self::SCATTERING_SHAPE, [0.0; 3]);
        for sun in 0..SUNS {
            let sun_up = sun_up_from_share(sun as f32 / (SUNS - 1) as f32);
            let parts = tabulate((UPS, TURNS), |down, across| {
                // The columns are even in the sine of half the turn.
                let (up, turn) = (down * down, 1.0 - 2.0 * across * across);
                let [[r, g, b], [mie_r, mie_g, mie_b]] =
                    air.skylight(up, sun_up, cosine_between(up, sun_up, turn), 32).map(|part| eye.sees(part));
                [r, g, b, mie_r, mie_g, mie_b]
            });
            let mut block = scattering.slice_mut(s![sun * UPS..(sun + 1) * UPS, ..]);
            for ((y, x), &[r, g, b, ref mie @ ..]) in parts.indexed_iter() {
                (block[[y, x]], block[[y, TURNS + x]]) = ([r, g, b], color::scaled(*mie, 1.0 / MIE_GAIN));
            }
        }
        let sunlight = tabulate(Self::SUNLIGHT_SHAPE, |down, across| {
            color::scaled(eye.sees(air.sunlight(down * down * HIGHEST_M, sun_up_from_share(across))), 1e-3)
        });
        Self { scattering, sunlight }
    }

    /// In lux.
    pub fn sunlight(&self, height_m: f32, sun_up: f32) -> Rgb {
        color::scaled(
            lookup(&self.sunlight, (height_m.max(0.0) / HIGHEST_M).sqrt(), share_from_sun_up(sun_up)),
            1e3,
        )
    }

    /// The sky under a light `gain` times as bright as the sun.
    pub fn dome(&self, toward: [f32; 3], gain: f32, anisotropy: f32) -> Dome {
        let at = share_from_sun_up(toward[1]).clamp(0.0, 1.0) * (SUNS - 1) as f32;
        let first = (at as usize).min(SUNS - 2);
        let slice = Array2::from_shape_fn((UPS, TURNS), |(y, x)| {
            std::array::from_fn(|i| {
                let [low, high] = [first, first + 1].map(|sun| {
                    log2(self.scattering[[sun * UPS + y, i / 3 * TURNS + x]][i % 3].max(0.0) + 1e-7)
                });
                lerp(low, high, at - first as f32)
            })
        });
        Dome { slice, toward, anisotropy, gain }
    }
}

/// The Mie half is stored divided by this, to stay within half floats.
const MIE_GAIN: f32 = 16.0;

impl Dome {
    /// In cd/m², for a unit direction that is not below the horizon.
    pub fn luminance(&self, [east, up, south]: [f32; 3]) -> Rgb {
        let [sun_east, sun_up, sun_south] = self.toward;
        let along = east * sun_east + south * sun_south;
        let turn = along
            / ((east * east + south * south) * (sun_east * sun_east + sun_south * sun_south))
                .sqrt()
                .max(1e-12);
        let parts = lookup(&self.slice, up.sqrt(), (0.5 - 0.5 * turn).max(0.0).sqrt()).map(exp2);
        let phase = MIE_GAIN * mie_phase(self.anisotropy, along + up * sun_up);
        [0, 1, 2].map(|i| self.gain * (parts[i] + phase * parts[3 + i]))
    }
}
