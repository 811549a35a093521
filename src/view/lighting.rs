//! The light of one moment under the cloud there is, and the exposure that suits it.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Mat3, Vec3};
use ndarray::Array2;

use super::camera::Camera;
use super::scene::Scene;
use crate::core::color::{Rgb, luminance};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{from_fn, lerp, smoothstep};
use crate::r#gen::sky::{Daylight, SkyModel, direction, gradient};

/// Rows, from the horizon up by the square root of elevation; and columns, clockwise from north.
const SKY_SHAPE: (usize, usize) = (96, 256);

const SKY_GRID: Grid = Grid {
    x: Axis { samples: SKY_SHAPE.1, cells: SKY_SHAPE.1, length_m: 1.0, wraps: true },
    y: Axis { samples: SKY_SHAPE.0, cells: SKY_SHAPE.0 - 1, length_m: 1.0, wraps: false },
};
/// Daylight film is balanced for about 5600 K, and Rec. 709's white is 6500 K.
const WHITE_BALANCE: Vec3 = Vec3::new(0.92, 1.0, 1.15);

/// Everything here but `exposure` has been multiplied by it.
pub struct Lighting {
    /// From cd/m² to the values that the tone curve takes.
    pub exposure: f32,
    pub white_balance: Vec3,
    /// 0 under broken cloud, and 1 under a closed deck.
    pub gloom: f32,
    /// 0 by day, and 1 where the eye has lost its sense of colour.
    pub night: f32,
    pub sky: Array2<Rgb>,
    /// Its luminance, or none of it if it is painted.
    metered: Array2<f32>,
    /// The sun's or the moon's light on the lowest ground, on the highest, and on the clouds.
    pub direct: [Vec3; 3],
    /// A white surface with normal n has the luminance `ambient + lean · n`, without the direct light.
    pub ambient: Vec3,
    pub lean: Mat3,
    /// The clear sky's mean luminance, which is what lights the clouds from above.
    pub above_clouds: Vec3,
    pub sunlight: Vec3,
    /// The share of the moon's light that gets through the air.
    pub moon_through: Vec3,
}

impl Lighting {
    pub fn new(scene: &Scene, cover: f32) -> Self {
        let (params, weather) = (&scene.world.sky, &scene.world.weather);
        let daylight = Daylight::new(&scene.sky, params);
        let direct = |height_m| {
            Vec3::from(if params.is_night() {
                daylight.moonlight(height_m)
            } else {
                daylight.sunlight(height_m)
            })
        };
        let (clear_lux, gloom) = (Vec3::from(daylight.on_ground()), smoothstep(0.62, 0.97, cover));
        // A deck of cloud mixes the sun's colour with the sky's, and a raining one is thicker.
        let deck_lux = clear_lux.lerp(luminance(clear_lux.into()) * Vec3::new(0.9, 1.0, 1.17), 0.75)
            * lerp(0.3, 0.1, weather.rain);
        let (ground_lux, [low_m, high_m]) = (clear_lux.lerp(deck_lux, gloom), scene.range_m);

        let painted = params.model == SkyModel::Gradient;
        let metered_lux = luminance((ground_lux + 0.22 * (1.0 - gloom) * direct(high_m)).into()).max(1e-6);
        let exposure = if painted {
            1.0 / gradient::WHITE_SKY
        } else {
            adapted(metered_lux) * lerp(1.0, 0.6 - 0.22 * weather.rain, gloom)
        };

        let toward = |x: usize, y: usize| {
            let root = (y as f32 + 0.5) / SKY_SHAPE.0 as f32;
            Vec3::from(direction(FRAC_PI_2 * root * root, TAU * (x as f32 + 0.5) / SKY_SHAPE.1 as f32))
        };
        let mut sky = from_fn(SKY_SHAPE, |x, y| {
            let ray = toward(x, y);
            // An overcast sky is brightest overhead. This one's integral is `deck_lux`.
            let deck = deck_lux * (0.7 + 0.45 * ray.y) / PI;
            (exposure * Vec3::from(daylight.luminance(ray.into())).lerp(deck, gloom)).to_array()
        });

        // The first two bands of spherical harmonics, of the sky above and the lit land below.
        let bounce = exposure * ground_lux * Vec3::from(params.ground_color.linear()) / PI;
        let (mut ambient, mut lean) = (0.5 * bounce, Mat3::from_cols(Vec3::ZERO, -0.5 * bounce, Vec3::ZERO));
        for ((y, x), &light) in sky.indexed_iter() {
            let (ray, root) = (toward(x, y), (y as f32 + 0.5) / SKY_SHAPE.0 as f32);
            let share =
                Vec3::from(light) * (FRAC_PI_2 * root * (1.0 - ray.y * ray.y).sqrt() / sky.len() as f32);
            ambient += share;
            lean += Mat3::from_cols(share * ray.x, share * ray.y, share * ray.z) * 2.0;
        }
        if painted {
            sky.mapv_inplace(|color| color.map(before_tone_curve));
        }
        // A low light has come through other clouds, which the march does not look far enough to see.
        let unshaded = lerp(0.4, 1.0, smoothstep(0.0, 0.3, params.light_direction()[1] as f32));
        let on_clouds =
            exposure * unshaded * direct(scene.cloud_base_m() + 0.5 * scene.world.clouds.thickness_m);
        let open = exposure * (1.0 - gloom);
        Self {
            direct: [open * direct(low_m), open * direct(high_m), on_clouds],
            night: if painted { 0.0 } else { smoothstep(1.3, -0.7, metered_lux.log10()) },
            above_clouds: exposure * Vec3::from(daylight.skylight()) / PI,
            sunlight: open * Vec3::from(daylight.sunlight(high_m)),
            moon_through: if painted {
                Vec3::ONE
            } else {
                Vec3::from(daylight.moonlight(high_m)) / (1.3e5 * params.moonlight())
            },
            metered: sky.mapv(|color| if painted { 0.0 } else { luminance(color) }),
            white_balance: if painted { Vec3::ONE } else { WHITE_BALANCE },
            exposure,
            gloom,
            sky,
            ambient,
            lean,
        }
    }

    /// How far to stop down for the sky that a camera faces, as one does toward a sunset.
    pub fn stop_down(&self, camera: &Camera) -> f32 {
        let look = |(down, across): (usize, usize)| {
            let (elevation, azimuth) =
                (camera.pitch + 0.05 * (down as f32 - 7.0), camera.azimuth + 0.09 * (across as f32 - 7.0));
            let row = (elevation.clamp(0.03, FRAC_PI_2) / FRAC_PI_2).sqrt() * (SKY_SHAPE.0 - 1) as f32;
            let sky = SKY_GRID.bilinear(&self.metered, azimuth / TAU * SKY_SHAPE.1 as f32, row);
            // The land is darker than the horizon, but water mirrors it.
            sky * lerp(0.3, 1.0, smoothstep(-0.1, 0.0, elevation))
        };
        let mean = ndarray::indices((15, 15)).into_iter().map(look).sum::<f32>() / 225.0;
        (1.0 + (mean / lerp(0.5, 0.11, self.night)).powi(3)).powf(-0.29)
    }
}

/// The eye adapts only part of the way, so that dusk still looks dim and night dark.
fn adapted(lux: f32) -> f32 {
    let white = 1.65 * (lux / 80_000.0).powf(0.135).min(1.0);
    (white * PI / lux).min(110.0)
}

/// The inverse of the curve in `tonemap.glsl`, so that a painted sky is shown as it was painted.
fn before_tone_curve(shown: f32) -> f32 {
    let shown = shown.clamp(0.0, 0.97);
    (0.49 * shown / (1.0 - shown)).powf(1.0 / 1.3)
}
