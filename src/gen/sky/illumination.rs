//! How much light reaches the ground under the cloud there is, and the exposure and tone curve that suit it.

use std::f32::consts::PI;

use glam::Vec3;

use super::tone::Tone;
use super::{Daylight, SkyModel, gradient};
use crate::core::color::luminance;
use crate::core::math::{lerp, log2, pow, smoothstep};

/// The exposed luminance of white ground in full daylight.
const DAYLIGHT_WHITE: f32 = 1.65;

pub struct Illumination {
    /// 0 under broken cloud, and 1 under a closed deck.
    pub gloom: f32,
    /// What level ground would get under a closed deck.
    pub deck_lux: Vec3,
    /// What it gets where no cloud shades it.
    pub ground_lux: Vec3,
    /// From cd/m² to the values that the tone curve takes.
    pub exposure: f32,
    /// What the stars' luminance is multiplied by. A painted night is far brighter than a real one.
    pub star_gain: f32,
    pub tone: Tone,
}

impl Illumination {
    /// `cover` is that of the low clouds. The light on peaks `high_m` above the sea counts toward the exposure.
    pub fn new(daylight: &Daylight, cover: f32, rain: f32, high_m: f32) -> Self {
        let clear_lux = Vec3::from(daylight.on_ground());
        let gloom = smoothstep(0.7, 0.98, cover);
        // A deck of cloud mixes the sun's colour with the sky's, and a raining one is thicker.
        let grey_lux = luminance(clear_lux.into()) * Vec3::new(0.9, 1.0, 1.17);
        let deck_lux = clear_lux.lerp(grey_lux, 0.75) * lerp(0.2, 0.08, rain);
        let ground_lux = clear_lux.lerp(deck_lux, gloom);
        let sun_up = daylight.params.sun_direction()[1] as f32;
        if daylight.params.model == SkyModel::Gradient {
            let star_gain = 14.0 * gradient::WHITE_SKY * smoothstep(-0.05, -0.25, sun_up);
            return Self {
                gloom,
                deck_lux,
                ground_lux,
                exposure: 1.0 / gradient::WHITE_SKY,
                star_gain,
                tone: Tone::PAINTED,
            };
        }
        let on_slopes_lux = 0.15 * (1.0 - gloom) * luminance(daylight.light(high_m));
        let metered_lux = (luminance(ground_lux.into()) + on_slopes_lux).max(1e-6);
        let exposure = adapted(metered_lux) * lerp(1.0, 0.6 - 0.22 * rain, gloom);
        let night = smoothstep(4.3, -2.3, log2(metered_lux));
        let tone = Tone::photographic(night, smoothstep(0.25, 0.8, sun_up) * (1.0 - gloom));
        Self { gloom, deck_lux, ground_lux, exposure, star_gain: 1.0, tone }
    }

    /// The luminance of a closed deck, which is brightest overhead. Its integral is `deck_lux`.
    pub fn deck(&self, up: f32) -> Vec3 {
        self.deck_lux * (0.7 + 0.45 * up) / PI
    }

    /// The exposure and the tone curve for a picture of nothing but sky, whose mean luminance this is.
    pub fn for_sky(&self, mean: f32) -> (f32, Tone) {
        if self.tone == Tone::PAINTED {
            return (self.exposure, self.tone);
        }
        // It is dimmer at dusk and in a storm, as the land is.
        let key = 0.34
            * pow(self.exposure * luminance(self.ground_lux.into()) / (PI * DAYLIGHT_WHITE), 0.6).min(1.0);
        (
            (key / mean.max(1e-12)).min(lerp(1.4, 0.9, self.tone.night) * self.exposure),
            Tone { white_balance: [0.94, 1.0, 1.08], contrast: 1.45, toe: 0.01, ..self.tone },
        )
    }

    /// How far to stop down for a view whose exposed sky has this mean luminance, as one does toward a sunset.
    #[cfg(feature = "view")]
    pub fn stop_down(&self, mean: f32) -> f32 {
        let excess = mean / lerp(0.6, 0.11, self.tone.night);
        if self.tone == Tone::PAINTED { 1.0 } else { pow(1.0 + excess * excess * excess, -0.29) }
    }
}

/// The eye adapts only part of the way, so that dusk still looks dim and night dark.
fn adapted(lux: f32) -> f32 {
    let white = DAYLIGHT_WHITE * pow(lux / 80_000.0, 0.135).min(1.0);
    (white * PI / lux).min(110.0)
}
