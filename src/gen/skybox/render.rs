//! Fills a panorama from the scene, and measures its light.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use ndarray::Array2;
use rayon::prelude::*;

use super::discs::{self, Spot};
use super::inputs::{Cloudscape, Settings};
use super::keys::SkyboxFormat;
use super::night;
use super::scene::Scene;
use super::shadow::CloudShadow;
use crate::core::array::flat_mut;
use crate::core::color::{self, Rgb};
use crate::r#gen::sky::panorama::{Panorama, Projection};
use crate::r#gen::sky::tone::Tone;
use crate::r#gen::sky::{Daylight, harmonics};
use crate::r#gen::stars::Star;

/// Progress is told after about this many pixels.
const BAND_PIXELS: usize = 1 << 20;

pub struct Skybox {
    /// In cd/m², with the sun and the moon as they are shown until [`Skybox::light_discs`].
    pub panorama: Panorama,
    /// The rows above the horizon, premultiplied, if the preset asks for them.
    pub clouds: Option<Array2<[f32; 4]>>,
    pub shadow: CloudShadow,
    /// Toward the sun, or at night the moon.
    pub toward: [f64; 3],
    /// Its light under a clear sky, and the share of that which reaches the eye.
    pub clear_lux: Rgb,
    pub transmittance: f32,
    /// That share on average over the land round about.
    pub mean_transmittance: f32,
    /// Of all but the sun and the moon.
    pub harmonics: [Rgb; 9],
    /// What that gives level ground.
    pub skylight_lux: Rgb,
    /// From cd/m² to the values that the tone curve takes.
    pub exposure: f32,
    tone: Tone,
    unshown: Vec<([usize; 2], Rgb)>,
}

/// How many times [`Skybox::new`] calls its `progress`.
pub fn bands((rows, columns): (usize, usize)) -> usize {
    (rows.div_ceil(2) * columns).div_ceil(BAND_PIXELS)
}

impl Skybox {
    pub fn new(
        settings: &Settings,
        daylight: &Daylight,
        cloudscape: &Cloudscape,
        (stars, milky_way): (&[Star], &Array2<Rgb>),
        progress: &dyn Fn(usize),
    ) -> Self {
        let scene = Scene::new(settings, cloudscape, daylight);
        let projection = Projection::new(settings.skybox.size.panorama());
        let (rows, columns) = projection.sky_shape();
        let mut sky = night::map(stars, milky_way, daylight.params, &projection);
        let has_clouds = settings.skybox.formats.contains(&SkyboxFormat::Clouds);
        let mut clouds = Array2::from_elem((rows, if has_clouds { columns } else { 1 }), [0.0; 4]);
        let kept = clouds.ncols();
        // Each band takes rows from every height, so that all take about as long.
        let bands = bands(projection.shape);
        for band in 0..bands {
            progress(band);
            let rows =
                flat_mut(&mut sky).par_chunks_mut(columns).zip(flat_mut(&mut clouds).par_chunks_mut(kept));
            let own = rows.enumerate().skip(band).step_by(bands).with_max_len(1);
            own.for_each(|(y, (sky, clouds))| fill_row(&scene, &projection, y, sky, clouds));
        }

        let voxel_m = settings.scale().across_m;
        let shadow = CloudShadow::new(
            cloudscape.low.as_ref(),
            &scene.eye,
            scene.lights.toward,
            (columns / 4).clamp(4, 2048),
            voxel_m,
        );
        let skylight_lux = Vec3::from(projection.on_level_ground(&sky));
        let (exposure, tone) = scene.lights.illumination.for_sky(projection.metered(&sky));
        let clear_lux = daylight.light(0.0);
        let lit = skylight_lux + Vec3::from(clear_lux) * scene.lights.toward.y.max(0.0) * shadow.mean();
        let ground = lit * Vec3::from(daylight.params.ground_color.linear()) / PI;
        let veil = 1.0 + 6.0 * settings.weather.mist + 30.0 * (1.0 - scene.air.through_fog(0.1));
        let mut panorama = Panorama::new(sky, &projection, ground.into(), veil);
        let harmonics = harmonics::project(&panorama, &projection);

        let mut unshown = Vec::new();
        let sun = (discs::sun(&scene, &projection), daylight.params.sun_disc);
        for (spots, is_real) in [sun, (discs::moon(&scene, &projection), true)] {
            for Spot { at, shown, real } in spots {
                panorama.sky[at] = color::add(panorama.sky[at], shown.into());
                unshown.extend(is_real.then(|| (at, (real - shown).into())));
            }
        }
        Self {
            clouds: has_clouds.then_some(clouds),
            toward: daylight.params.light_direction(),
            mean_transmittance: shadow.mean() * scene.air.through_fog(scene.lights.toward.y.max(0.0)),
            transmittance: disc_transmittance(&scene),
            skylight_lux: skylight_lux.into(),
            tone,
            panorama,
            shadow,
            clear_lux,
            harmonics,
            exposure,
            unshown,
        }
    }

    /// Gives the moon all of its light, and the sun too if `sky.sun_disc` is set.
    pub fn light_discs(&mut self) {
        for (at, light) in std::mem::take(&mut self.unshown) {
            self.panorama.sky[at] = color::add(self.panorama.sky[at], light);
        }
    }

    /// Turns luminance into linear colour from 0 to 1, as the viewer would show it.
    pub fn tone_map(&self, row: &mut [Rgb]) {
        row.iter_mut().for_each(|light| *light = color::scaled(*light, self.exposure));
        if self.tone != Tone::PAINTED {
            self.tone.apply(row);
        }
    }
}

/// `sky` holds the stars, and gets the whole. `clouds` gets as many texels as it has.
fn fill_row(scene: &Scene, projection: &Projection, y: usize, sky: &mut [Rgb], clouds: &mut [[f32; 4]]) {
    let (rows, columns) = projection.shape;
    let [height, width] = [PI / rows as f32, TAU / columns as f32];
    let up = projection.slant(y).1.max(0.0);
    let middles: Vec<_> = projection.directions(y).map(Vec3::from).collect();
    // Low down the clouds are far and small, and take two rays a pixel. Higher, the pixels are narrow, and one does.
    let offsets: &[f32] = if up < 0.3 { &[-0.25, 0.25] } else { &[0.0] };
    let nudged = |middle: Vec3, offset: f32| {
        let nudged = middle + offset * (height * Vec3::Y + width * Vec3::new(-middle.z, 0.0, middle.x));
        nudged.with_y(nudged.y.max(0.0)).normalize()
    };
    let directions =
        middles.iter().flat_map(|&middle| offsets.iter().map(move |&offset| nudged(middle, offset)));
    let looks = scene.looks(&directions.collect::<Vec<_>>());

    let lights = &scene.lights;
    let mut row = scene.row(up, 0.7 * height.max(width));
    let starlight = row.through_air * lights.illumination.star_gain * lights.past_deck(up);
    let fog = 1.0 - scene.air.through_fog(up);
    for (x, (middle, looks)) in middles.into_iter().zip(looks.chunks(offsets.len())).enumerate() {
        let seen = scene.see(middle, looks, &mut row);
        let fogged = |light: Vec3, opacity: f32| {
            if fog > 0.0 { light.lerp(lights.fog(middle) * opacity, fog) } else { light }
        };
        let behind = seen.sky + Vec3::from(sky[x]) * starlight;
        sky[x] = fogged(seen.clouds + seen.through * behind, 1.0).into();
        if let Some(out) = clouds.get_mut(x) {
            *out = fogged(seen.clouds, 1.0 - seen.through).extend(1.0 - seen.through).into();
        }
    }
}

/// The mean over the light's disc.
fn disc_transmittance(scene: &Scene) -> f32 {
    let (first, second) = scene.lights.toward.any_orthonormal_pair();
    let through = |offset: Vec3| {
        let ray = scene.lights.toward + 0.005 * offset;
        scene.transmittance(ray.with_y(ray.y.max(0.0)).normalize_or(Vec3::Y), 0.004)
    };
    [Vec3::ZERO, first, -first, second, -second].map(through).iter().sum::<f32>() / 5.0
}
