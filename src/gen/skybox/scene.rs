//! The sky at one moment, as the light that comes from any direction above the horizon.

use glam::Vec3;

use super::air::Air;
use super::diffusion::LightField;
use super::eye::Eye;
use super::high::Cirrus;
use super::inputs::{Cloudscape, Settings};
use super::lanes::{LANES, Lanes, lanes};
use super::lights::Lights;
use super::march::{Events, approach, march};
use super::medium::Medium;
use super::rain::Curtains;
use super::shading::{Shader, phase};
use super::shafts::{Shade, Shafts};
use crate::core::math::{lerp, smoothstep, vectorized};
use crate::r#gen::clouds::layer::cirrus;
use crate::r#gen::sky::Daylight;

/// Low clouds fade out between these distances.
const FADING_M: [f32; 2] = [5e4, 1.2e5];

pub struct Scene<'a> {
    pub lights: Lights<'a>,
    pub air: Air,
    pub eye: Eye,
    low: Option<(Shader<'a>, Shafts)>,
    cirrus: Option<Cirrus<'a>>,
    curtains: Option<Curtains>,
    cloud_base_m: f32,
}

/// A direction, and how far it is known to be clear of low cloud.
pub type Look = (Vec3, f32);

/// What the pixels of one row share.
pub struct Row {
    /// The width of a ray, in radians.
    angle: f32,
    /// The share of light from space that the air lets through.
    pub through_air: Vec3,
    shaft_strength: f32,
    /// Scratch space.
    batches: Vec<Events>,
}

/// What one pixel sees.
#[derive(Default)]
pub struct Seen {
    /// The clouds' light, with the haze in front of them.
    pub clouds: Vec3,
    /// The share of what is behind them that shows.
    pub through: f32,
    /// The sky behind them.
    pub sky: Vec3,
}

/// What the rays of one pixel share.
struct Haze {
    /// What a little air glows with, and what all of it does.
    near: Vec3,
    far: Vec3,
    shade: Shade,
}

impl<'a> Scene<'a> {
    pub fn new(settings: &Settings, cloudscape: &'a Cloudscape, daylight: &'a Daylight<'a>) -> Self {
        let Settings { clouds, weather, .. } = settings;
        let medium = cloudscape.low.as_ref();
        let lights = Lights::new(daylight, clouds.covers()[0], weather.rain);
        let air = Air::new(daylight.params, weather, clouds.clearance_m);
        let eye =
            Eye::new(&settings.scale(), clouds.clearance_m, settings.drift_m, medium.map_or(1, Medium::side));
        let low = medium.map(|medium| {
            let toward = eye.scaled(lights.toward).normalize();
            let turns = (settings.skybox.size.panorama().1 / 4).clamp(16, 1024);
            let (field, shafts) = rayon::join(
                || LightField::new(medium, toward, 1.0 + 2.0 * weather.rain),
                || Shafts::new(medium, &eye, &air, lights.toward, turns),
            );
            (Shader { medium, field, toward }, shafts)
        });
        let cirrus = cloudscape.cirrus.as_ref().map(|levels| {
            Cirrus::new(levels, cirrus::height_m(clouds), settings.drift_m, settings.wind_toward_deg)
        });
        let falling = weather.rain.max(weather.snowfall);
        let curtains = medium.filter(|_| falling > 0.0).map(|medium| Curtains::new(medium, &eye, falling));
        Self { lights, air, eye, low, cirrus, curtains, cloud_base_m: clouds.clearance_m }
    }

    /// For rays `angle` radians wide, with this upward part.
    pub fn row(&self, up: f32, angle: f32) -> Row {
        // Along the horizon, much of the glow comes from beyond the shadows.
        let shaft_strength = self.lights.shaft_strength * lerp(0.35, 1.0, smoothstep(0.0, 0.2, up));
        Row { angle, through_air: self.air.through_all(up), shaft_strength, batches: Vec::new() }
    }

    /// Neighbouring directions cross the clear air together, which is several times as quick.
    pub fn looks(&self, directions: &[Vec3]) -> Vec<Look> {
        let clear_m = |eight: &[Vec3]| {
            let Some((shader, _)) = &self.low else { return [0.0; LANES] };
            let rays = std::array::from_fn(|i| self.eye.ray(eight[i % eight.len()]));
            vectorized!(approach(shader.medium, &rays, FADING_M[1]))
        };
        directions.iter().copied().zip(directions.chunks(LANES).flat_map(clear_m)).collect()
    }

    /// The mean of some `looks` round a pixel's `middle`.
    pub fn see(&self, middle: Vec3, looks: &[Look], row: &mut Row) -> Seen {
        let lights = &self.lights;
        let far = lights.sky(middle);
        let cosine = middle.dot(lights.toward);
        let mut seen = Seen { clouds: Vec3::ZERO, through: 1.0, sky: far };
        if let Some((shader, shafts)) = &self.low {
            let by_molecules = Vec3::splat(0.06 + 0.06 * cosine * cosine);
            let scattered = by_molecules + (phase(0.6, cosine) - by_molecules) * self.air.aerosol_share();
            let haze =
                Haze { near: lights.ambient + lights.direct * scattered, far, shade: shafts.toward(middle) };
            seen =
                Seen { sky: far * (1.0 - row.shaft_strength * haze.shade.of_whole_ray()), ..Seen::default() };
            for &look in looks {
                let (light, through) = self.through_low(shader, look, &haze, row);
                seen.clouds += light / looks.len() as f32;
                seen.through += through / looks.len() as f32;
            }
        }
        if let Some(cirrus) = self.cirrus.as_ref().filter(|_| seen.through > 0.0) {
            let wisp = cirrus.seen(middle, row.angle, cosine);
            let opacity = wisp.opacity * (1.0 - lights.illumination.gloom);
            if opacity > 0.0 {
                let direct = lights.on_cloud(middle, wisp.along_m, cirrus.height_m)
                    * cirrus::unshaded(lights.toward.y);
                let radiance = direct * wisp.radiance + 0.7 * lights.above;
                // It is above the damp air, and above most of the rest.
                let veiled =
                    lights.as_stored(radiance) * row.through_air.lerp(Vec3::ONE, 0.3) + 0.6 * seen.sky;
                seen.clouds += seen.through * opacity * veiled;
                seen.through *= 1.0 - opacity;
            }
        }
        if let Some(curtains) = &self.curtains {
            let through = curtains.through(middle, self.eye.ray(middle).reaches_m(0.0));
            seen.clouds = (0.35 * lights.ambient).lerp(seen.clouds, through);
            seen.through *= through;
        }
        seen
    }

    /// The low clouds' light along one ray, and the share of the ray that gets through them.
    fn through_low(
        &self,
        shader: &Shader,
        (direction, clear_m): Look,
        haze: &Haze,
        row: &mut Row,
    ) -> (Vec3, f32) {
        if clear_m >= FADING_M[1] {
            return (Vec3::ZERO, 1.0);
        }
        let ray = self.eye.ray(direction);
        let scale = &shader.medium.scale;
        let view = ray.per_m.normalize();
        let cosine = direction.dot(self.lights.toward);
        let width_a_metre = row.angle / scale.across_m;
        vectorized!({
            row.batches.clear();
            let span_m = [clear_m, FADING_M[1]];
            let through =
                march(shader.medium, &ray, span_m, |along_m| along_m * width_a_metre, Some(&mut row.batches));
            let mut light = Vec3::ZERO;
            let mut total = 1e-9;
            let mut shown = 0.0;
            for Events { along_m, weight } in &row.batches {
                let points = ray.points(along_m);
                let used = weight.iter().position(|&weight| weight == 0.0).unwrap_or(LANES);
                let [direct, sky, ground] =
                    shader.radiance(&points, used, view, cosine, along_m[0] * width_a_metre);
                let faded = lanes(|i| weight[i] * smoothstep(FADING_M[1], FADING_M[0], along_m[i]));
                // Points of one cloud share their sunlight and their haze.
                let mut first = 0;
                while first < used {
                    let end = (first + 1..used).find(|&i| along_m[i] > 1.04 * along_m[first]).unwrap_or(used);
                    let share = faded[first..end].iter().sum::<f32>().max(1e-12);
                    let mean =
                        |values: &Lanes| (first..end).map(|i| faded[i] * values[i]).sum::<f32>() / share;
                    let distance_m = mean(along_m);
                    let height_m = self.cloud_base_m + mean(&points[1]) * scale.up_m;
                    let radiance = self.lights.on_cloud(direction, distance_m, height_m) * mean(&direct)
                        + self.lights.above * mean(&sky)
                        + self.lights.under * mean(&ground);
                    light += share * self.veiled(radiance, direction.y, distance_m, haze, row);
                    shown += share;
                    first = end;
                }
                total += weight.iter().sum::<f32>();
            }
            let gain = (1.0 - through) / total;
            (light * gain, (1.0 - shown * gain).max(0.0))
        })
    }

    /// A cloud's radiance as it reaches the eye.
    #[inline(always)]
    fn veiled(&self, radiance: Vec3, up: f32, along_m: f32, haze: &Haze, row: &Row) -> Vec3 {
        let through = self.air.through(up, along_m);
        let stopped = Vec3::ONE - through;
        // Much air gives the matching share of the sky, so that distant clouds fade into it exactly.
        let far = haze.far * (stopped / (Vec3::ONE - row.through_air)).min(Vec3::ONE);
        let glow = (haze.near * stopped).lerp(far, smoothstep(0.9, 0.3, through.y));
        let lit = 1.0 - 0.8 * row.shaft_strength * haze.shade.up_to(along_m);
        self.lights.as_stored(radiance) * through + glow * lit * self.lights.near_glow
    }

    /// The share of the light from a direction that the clouds and the fog let through.
    pub fn transmittance(&self, direction: Vec3, angle: f32) -> f32 {
        let through = self.see(direction, &[(direction, 0.0)], &mut self.row(direction.y, angle)).through;
        through * self.air.through_fog(direction.y) * self.lights.past_deck(direction.y)
    }
}
