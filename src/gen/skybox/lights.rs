//! The light that falls on the clouds, and that the air in front of them glows with.

use std::f32::consts::PI;

use glam::Vec3;

use super::march::CURVATURE;
use super::shading::phase;
use crate::core::color::luminance;
use crate::core::math::{lerp, smoothstep};
use crate::r#gen::sky::illumination::Illumination;
use crate::r#gen::sky::tone::Tone;
use crate::r#gen::sky::{Daylight, direction};

pub struct Lights<'a> {
    pub daylight: &'a Daylight<'a>,
    pub illumination: Illumination,
    /// Toward the sun, or at night the moon.
    pub toward: Vec3,
    /// The mean radiance of the sky over the clouds, and that of the ground and the haze under them.
    pub above: Vec3,
    pub under: Vec3,
    /// The light in the air round the eye: its mean radiance, and the direct light.
    pub ambient: Vec3,
    pub direct: Vec3,
    /// The share of the air's glow that a shadow takes away.
    pub shaft_strength: f32,
    /// The air in front of the clouds has only this much of its share of a sunset's glow, or of an overcast horizon's.
    pub near_glow: f32,
    /// Twilight's glow, which is all that comes from the sun's side once it has set.
    afterglow: Vec3,
}

impl<'a> Lights<'a> {
    /// `cover` is that of the low clouds.
    pub fn new(daylight: &'a Daylight<'a>, cover: f32, rain: f32) -> Self {
        let illumination = Illumination::new(daylight, cover, rain, 0.0);
        let gloom = illumination.gloom;
        let toward = Vec3::from(daylight.params.light_direction().map(|along| along as f32));
        let direct = Vec3::from(daylight.light(0.0)) * (1.0 - gloom);
        let clear = Vec3::from(daylight.skylight()) / PI;
        let ambient = clear.lerp(illumination.deck_lux / PI, gloom);
        let on_ground = PI * ambient + direct * toward.y.max(0.0) * (1.0 - 0.7 * cover);
        let bounce = 0.8 * on_ground * Vec3::from(daylight.params.ground_color.linear()) / PI;

        let bearing = libm::atan2f(toward.x, -toward.z);
        let low_sky = |turn: f32| Vec3::from(daylight.luminance(direction(0.07, bearing + turn)));
        let sunward_excess =
            (low_sky(-0.4) + low_sky(0.0) + low_sky(0.4) - 3.0 * low_sky(PI)).max(Vec3::ZERO);
        // Shadows are filled in by the light of other clouds, and of the sky when the sun is low.
        let unfilled =
            0.68 * (1.0 - 0.7 * cover) * (1.0 - gloom) * lerp(0.6, 1.0, smoothstep(0.0, 0.15, toward.y));
        Self {
            // Light that has been round and round in a deck has lost the blue of the sky.
            above: clear.lerp(illumination.deck_lux.normalize_or_zero() * clear.length(), 0.7 * gloom),
            // Haze greys the colour of the ground.
            under: bounce.lerp(Vec3::splat(luminance(bounce.into())), 0.5) + 0.3 * (1.0 - gloom) * ambient,
            afterglow: 0.1 * sunward_excess * smoothstep(0.03, -0.03, toward.y),
            shaft_strength: unfilled * smoothstep(-0.04, 0.0, toward.y),
            near_glow: lerp(0.7, 1.0, smoothstep(0.0, 0.25, toward.y) * (1.0 - gloom)),
            daylight,
            illumination,
            toward,
            ambient,
            direct,
        }
    }

    /// The sky with no clouds in it, but grey under a closed deck.
    pub fn sky(&self, direction: Vec3) -> Vec3 {
        let clear = Vec3::from(self.daylight.luminance(direction.into()));
        clear.lerp(self.illumination.deck(direction.y), self.illumination.gloom)
    }

    /// The direct light on a cloud at some distance and height. Farther toward the sun, it stands higher.
    pub fn on_cloud(&self, direction: Vec3, along_m: f32, height_m: f32) -> Vec3 {
        let level = direction.x * self.toward.x + direction.z * self.toward.z;
        Vec3::from(self.daylight.light_raised(height_m, 2.0 * CURVATURE * along_m * level)) + self.afterglow
    }

    /// A painted sky is stored as it is to be shown, so its clouds must have been through the tone curve too.
    pub fn as_stored(&self, radiance: Vec3) -> Vec3 {
        let Illumination { tone, exposure, .. } = self.illumination;
        if tone != Tone::PAINTED {
            return radiance;
        }
        let mut shown = [(radiance * exposure).into()];
        tone.apply(&mut shown);
        Vec3::from(shown[0]) / exposure
    }

    /// What thick fog glows with in a direction.
    pub fn fog(&self, direction: Vec3) -> Vec3 {
        0.8 * self.ambient + self.direct * (0.06 + 0.5 * phase(0.6, direction.dot(self.toward)))
    }

    /// The share of what is beyond the air that shows. A closed deck goes on past the farthest cloud that is drawn.
    pub fn past_deck(&self, up: f32) -> f32 {
        1.0 - self.illumination.gloom * smoothstep(0.06, 0.03, up)
    }
}
