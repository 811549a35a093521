//! The sun and the moon, drawn into a panorama. `sky.glsl` shows them at the same sizes.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::scene::Scene;
use crate::core::color::luminance;
use crate::core::math::{exp, smoothstep};
use crate::r#gen::sky::SkyModel;
use crate::r#gen::sky::panorama::Projection;
use crate::r#gen::stars::texel_sr;

const SUN_RADIUS: f32 = 0.007;
pub const MOON_RADIUS: f32 = 0.0095;
/// Glare falls by e over this angle.
const GLARE: f32 = 0.009;
/// The share of the sun's light that its disc and its glare are shown with.
const SUN_SHOWN: f32 = 0.007;
/// The larger seas, as (east, north, radius) on the moon's disc.
const MARIA: [[f32; 3]; 8] = [
    [-0.62, 0.2, 0.36],
    [-0.25, 0.55, 0.26],
    [0.24, 0.46, 0.18],
    [0.48, 0.15, 0.21],
    [0.8, 0.3, 0.12],
    [0.72, -0.14, 0.15],
    [-0.28, -0.33, 0.21],
    [0.52, -0.28, 0.1],
];

/// Light to add to one texel.
pub struct Spot {
    pub at: [usize; 2],
    /// Dim enough to keep its colour and its face on a screen, and to leave the lighting to a directional light.
    pub shown: Vec3,
    /// With all of its light.
    pub real: Vec3,
}

pub fn sun(scene: &Scene, projection: &Projection) -> Vec<Spot> {
    let toward = Vec3::from(scene.lights.daylight.params.sun_direction().map(|along| along as f32));
    let lux = Vec3::from(scene.lights.daylight.sunlight(0.0));
    let mut spots =
        spread(scene, projection, toward, SUN_RADIUS, lux, |across| f32::from(across.length() < 1.0));
    spots.iter_mut().for_each(|spot| spot.shown *= 0.9 * SUN_SHOWN);
    spots.extend(glare(scene, projection, toward, 0.1 * SUN_SHOWN * lux));
    spots
}

pub fn moon(scene: &Scene, projection: &Projection) -> Vec<Spot> {
    let params = scene.lights.daylight.params;
    let [toward, sun] = [params.moon_direction(), params.sun_direction()]
        .map(|own| Vec3::from(own.map(|along| along as f32)));
    let [right, up] = axes(toward);
    let face = |across: Vec2| {
        let facing = (1.0 - across.length_squared()).max(0.0).sqrt();
        let lit = (across.x * right + across.y * up - facing * toward).dot(sun).max(0.0);
        let sea = |&[east, north, radius]: &[f32; 3]| {
            smoothstep(1.3, 0.6, across.distance(Vec2::new(east, north)) / radius)
        };
        let albedo = 1.0 - 0.5 * MARIA.iter().map(sea).sum::<f32>().min(1.0);
        // Dust is as bright at the limb as in the middle (Lommel and Seeliger).
        f32::from(facing > 0.0) * albedo * 2.0 * lit / (lit + facing + 0.05)
    };
    let mut spots =
        spread(scene, projection, toward, MOON_RADIUS, scene.lights.daylight.moonlight(0.0).into(), face);
    // At night its own luminance would burn out, and its face with it.
    let lit_sr = PI * MOON_RADIUS * MOON_RADIUS * (0.5 - 0.5 * toward.dot(sun)).max(0.01);
    let unclouded = luminance(scene.lights.daylight.moonlight(0.0)) / lit_sr;
    let dimmed = (1.6 / (scene.lights.illumination.exposure * unclouded).max(1e-9)).min(1.0);
    for spot in &mut spots {
        spot.shown *= dimmed;
        if params.model == SkyModel::Gradient {
            spot.real = spot.shown;
        }
    }
    spots.extend(glare(
        scene,
        projection,
        toward,
        0.4 * dimmed.min(0.02) * Vec3::from(scene.lights.daylight.moonlight(0.0)),
    ));
    spots
}

/// The halo that an eye or a lens puts round a bright light.
fn glare(scene: &Scene, projection: &Projection, toward: Vec3, lux: Vec3) -> Vec<Spot> {
    let profile = |across: Vec2| exp(-8.0 * across.length()) * smoothstep(1.0, 0.7, across.length());
    spread(scene, projection, toward, 8.0 * GLARE, lux, profile)
}

/// Right and up, for one who faces this way.
fn axes(toward: Vec3) -> [Vec3; 2] {
    let right = toward.cross(Vec3::Y).normalize_or(Vec3::X);
    [right, right.cross(toward)]
}

/// Shares `lux` among the texels within `radius` of a direction by `profile`, of the offset in radii, and dims each by
/// the clouds in front of it. Where texels are wider than the disc, the disc grows to fit them.
fn spread(
    scene: &Scene,
    projection: &Projection,
    toward: Vec3,
    radius: f32,
    lux: Vec3,
    profile: impl Fn(Vec2) -> f32 + Sync,
) -> Vec<Spot> {
    const SUBSAMPLES: usize = 6;
    let (rows, columns) = projection.shape;
    let texel = (PI / rows as f32).max(2.0 * PI / columns as f32);
    let radius = radius.max(0.6 * texel);
    let [right, up] = axes(toward);
    let polar_angle = libm::acosf(toward.y.clamp(-1.0, 1.0));
    let is_near = |&y: &usize| (PI * (y as f32 + 0.5) / rows as f32 - polar_angle).abs() < radius + texel;
    let of_row = |y: usize| {
        let near = projection
            .directions(y)
            .map(Vec3::from)
            .enumerate()
            .filter(|(_, middle)| middle.distance(toward) < radius + texel);
        let weighed = near.map(|(x, middle)| {
            let offset = Vec2::new(middle.dot(right), middle.dot(up));
            let subsample = |index: usize| {
                let shares = Vec2::new((index % SUBSAMPLES) as f32, (index / SUBSAMPLES) as f32);
                profile((offset + ((shares + 0.5) / SUBSAMPLES as f32 - 0.5) * texel) / radius)
            };
            ([y, x], middle, (0..SUBSAMPLES * SUBSAMPLES).map(subsample).sum::<f32>())
        });
        let lit = weighed.filter(|&(_, _, weight)| weight > 0.0 && lux != Vec3::ZERO);
        lit.map(|(at, middle, weight)| (at, weight, scene.transmittance(middle, texel))).collect::<Vec<_>>()
    };
    let texels: Vec<_> =
        (0..projection.sky_shape().0).into_par_iter().filter(is_near).flat_map_iter(of_row).collect();
    let total: f64 =
        texels.iter().map(|&([y, _], weight, _)| f64::from(weight) * texel_sr(y, projection.shape)).sum();
    let spot = |(at, weight, through): ([usize; 2], f32, f32)| {
        let light = lux * (f64::from(weight * through) / total) as f32;
        Spot { at, shown: light, real: light }
    };
    texels.into_iter().map(spot).collect()
}
