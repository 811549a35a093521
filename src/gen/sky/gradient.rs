//! The stylised sky: chosen colours, by time of day and height in the sky.

use std::f32::consts::FRAC_PI_2;

use ndarray::Array2;

use super::SkyParams;
use super::lut::{lookup, tabulate};
use crate::core::color::{self, Rgb, Srgb};
use crate::core::math::{lerp, pow, smoothstep};
use crate::core::param::params;
use crate::r#gen::inputs::Inputs;

/// What white stands for in the sky, in cd/m², and in the sun, in lux.
pub const WHITE_SKY: f32 = 10_000.0;
pub const WHITE_SUN: f32 = 45_000.0;
/// From the zenith to the horizon, and every five minutes from midnight to midnight.
pub const SHAPE: (usize, usize) = (128, 289);

params! {
    /// The sky's colours at one time of day.
    pub struct Keyframe {
        /// When.
        time_hours: f32 = 12.0, 0..=24;
        /// The colour of the sun, or at night of the moon. Darker is dimmer.
        sun: Srgb = Srgb(0xfff6e5);
        /// The colour overhead.
        zenith: Srgb = Srgb(0x3b7dd8);
        /// The colour at the horizon.
        horizon: Srgb = Srgb(0xc4e0f2);
    }
}

pub fn default_keyframes() -> Vec<Keyframe> {
    let (night, day) = ([0x4a5a80, 0x070c22, 0x1a2748], [0xfff6e5, 0x3b7dd8, 0xc4e0f2]);
    [
        (3.5, night),
        (5.3, [0xff9d66, 0x47589c, 0xffb48c]),
        (8.0, day),
        (16.0, day),
        (18.7, [0xff8a4d, 0x43478f, 0xff9a5e]),
        (20.5, night),
    ]
    .map(|(time_hours, [sun, zenith, horizon])| Keyframe {
        time_hours,
        sun: Srgb(sun),
        zenith: Srgb(zenith),
        horizon: Srgb(horizon),
    })
    .into()
}

/// One of the keyframes' colours at any hour. They may be in any order.
pub fn blended(keyframes: &[Keyframe], hours: f32, pick: fn(&Keyframe) -> Srgb) -> Rgb {
    let nearest = |sign: f32| {
        let apart = |keyframe: &Keyframe| (sign * (hours - keyframe.time_hours)).rem_euclid(24.0);
        let nearest = keyframes.iter().min_by(|a, b| apart(a).total_cmp(&apart(b)));
        nearest.map(|keyframe| (apart(keyframe), pick(keyframe).linear())).unwrap_or_default()
    };
    let ((since, before), (until, after)) = (nearest(1.0), nearest(-1.0));
    // Blending square roots spends equal times on steps that look equal.
    let share = smoothstep(0.0, since + until, since);
    [0, 1, 2].map(|i| lerp(before[i].sqrt(), after[i].sqrt(), share)).map(|root| root * root)
}

/// In cd/m².
pub fn table(params: &SkyParams, inputs: &Inputs) -> Array2<Rgb> {
    tabulate(SHAPE, |down, across| {
        let color = match &params.image {
            Some(path) => {
                // The picture wraps at midnight, so its columns are the middles of equal parts of the day.
                let image = inputs.photo(path);
                let (columns, at) = (image.ncols() as f32, across * image.ncols() as f32 - 0.5);
                let [left, right] = [0.0, 1.0].map(|step| {
                    lookup(image, down, (at.floor() + step).rem_euclid(columns) / (columns - 1.0))
                });
                color::mix(left, right, at - at.floor())
            }
            None => {
                let at = |pick| blended(&params.keyframes, 24.0 * across, pick);
                color::mix(at(|keyframe| keyframe.zenith), at(|keyframe| keyframe.horizon), pow(down, 7.0))
            }
        };
        color::scaled(color, WHITE_SKY)
    })
}

pub fn luminance(table: &Array2<Rgb>, hours: f32, up: f32) -> Rgb {
    lookup(table, 1.0 - libm::asinf(up.min(1.0)) / FRAC_PI_2, hours / 24.0)
}
