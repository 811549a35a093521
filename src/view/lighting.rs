//! The light of one moment under the cloud there is, as the shaders take it.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Mat3, Vec3};
use ndarray::Array2;

use super::camera::Camera;
use super::scene::Scene;
use crate::core::array::{from_fn, from_rows};
use crate::core::color::{Rgb, luminance};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{lerp, smoothstep};
use crate::r#gen::clouds::layer::{Scale, cirrus};
use crate::r#gen::sky::illumination::Illumination;
use crate::r#gen::sky::panorama::{Panorama, Projection};
use crate::r#gen::sky::tone::before_curve;
use crate::r#gen::sky::{Daylight, SkyModel, direction, harmonics};

/// Rows, from the horizon up by the square root of elevation; and columns, clockwise from north.
const SKY_SHAPE: (usize, usize) = (96, 256);

const SKY_GRID: Grid = Grid {
    x: Axis { samples: SKY_SHAPE.1, cells: SKY_SHAPE.1, length_m: 1.0, wraps: true },
    y: Axis { samples: SKY_SHAPE.0, cells: SKY_SHAPE.0 - 1, length_m: 1.0, wraps: false },
};

/// All but `illumination` has been multiplied by its exposure.
pub struct Lighting {
    pub illumination: Illumination,
    pub sky: Array2<Rgb>,
    /// Its luminance.
    metered: Array2<f32>,
    /// The sun's or the moon's light on the lowest ground, on the highest, on the low clouds and on the cirrus.
    pub direct: [Vec3; 4],
    pub ambient: Ambient,
    /// The clear sky's mean luminance, which is what lights the clouds from above.
    pub above_clouds: Vec3,
    pub sunlight: Vec3,
    /// The share of the moon's light that gets through the air.
    pub moon_through: Vec3,
}

/// A white surface with normal n has the luminance `mean + lean·n + squares·(n n) + crosses·(n n.yzx)`, without the
/// direct light. These are three bands of spherical harmonics, convolved with the cosine.
pub struct Ambient {
    pub mean: Vec3,
    pub lean: Mat3,
    pub squares: Mat3,
    pub crosses: Mat3,
    /// Three bands overstate a bright horizon's light on level ground by up to a tenth. That normal matters most, so
    /// this is added there, times (n.y)⁸, to make it exact.
    pub level: Vec3,
}

impl Ambient {
    fn of(panorama: &Panorama, projection: &Projection) -> Self {
        let radiance = harmonics::project(panorama, projection).map(Vec3::from);
        // Each harmonic at the point that picks out its constant, times its band's share of the cosine lobe.
        let scales = harmonics::basis([1.0; 3]);
        let term = |index: usize, band: f32| radiance[index] * scales[index] * band;
        let zonal = term(6, 0.25) / 2.0;
        let sectoral = radiance[8] * harmonics::basis([1.0, 0.0, 0.0])[8] * 0.25;
        let ambient = Self {
            mean: term(0, 1.0),
            lean: Mat3::from_cols(term(3, 2.0 / 3.0), term(1, 2.0 / 3.0), term(2, 2.0 / 3.0)),
            squares: Mat3::from_cols(sectoral - zonal, -sectoral - zonal, 2.0 * zonal),
            crosses: Mat3::from_cols(term(4, 0.25), term(5, 0.25), term(7, 0.25)),
            level: Vec3::ZERO,
        };
        let on_level = ambient.mean + ambient.lean.y_axis + ambient.squares.y_axis;
        Self { level: Vec3::from(projection.on_level_ground(&panorama.sky)) / PI - on_level, ..ambient }
    }
}

impl Lighting {
    /// `covers` are those of the low clouds and of the cirrus.
    pub fn new(scene: &Scene, covers: [f32; 2]) -> Self {
        let (params, clouds) = (&scene.world.sky, &scene.world.clouds);
        let daylight = Daylight::new(&scene.sky, params);
        let [low_m, high_m] = scene.range_m;
        let illumination = Illumination::new(&daylight, covers[0], scene.world.weather.rain, high_m);
        let Illumination { exposure, gloom, .. } = illumination;
        let direct = |height_m| exposure * Vec3::from(daylight.light(height_m));
        let open_sky = |ray: Vec3| {
            exposure * Vec3::from(daylight.luminance(ray.into())).lerp(illumination.deck(ray.y), gloom)
        };
        let mut sky = from_fn(SKY_SHAPE, |x, y| {
            let root = (y as f32 + 0.5) / SKY_SHAPE.0 as f32;
            open_sky(direction(FRAC_PI_2 * root * root, TAU * (x as f32 + 0.5) / SKY_SHAPE.1 as f32).into())
                .to_array()
        });
        let is_painted = params.model == SkyModel::Gradient;
        if is_painted {
            sky.mapv_inplace(|color| color.map(before_curve));
        }

        let scale = Scale::of(clouds);
        let light_up = params.light_direction()[1] as f32;
        // A low light has come through other clouds, which the march does not look far enough to see.
        let unshaded = lerp(0.55, 1.0, smoothstep(0.0, 0.3, light_up));
        let on_clouds = unshaded * direct(scene.cloud_base_m() + 0.4 * scale.height * scale.up_m);
        let on_cirrus = cirrus::unshaded(light_up) * direct(scene.top_m() + cirrus::height_m(clouds));
        let above_clouds = exposure * Vec3::from(daylight.skylight()) / PI;

        // Sunlit clouds are far brighter than the blue that they hide, and light the shade. Their mean luminance is a
        // fit to the skybox's.
        let cloud =
            0.5 * above_clouds + (0.018 + (0.075 + 0.14 * covers[0]) * light_up.max(0.0)) * direct(high_m);
        let wisps = 0.025 * covers[1] * on_cirrus;
        let projection = Projection::new((64, 128));
        let whole = from_rows(projection.sky_shape(), |y, out: &mut [Rgb]| {
            for (out, ray) in out.iter_mut().zip(projection.directions(y)) {
                // Toward the horizon, clouds hide the gaps between them.
                let hidden = 1.0 - (1.0 - covers[0]).powf(1.0 + 0.6 * (1.0 - ray[1]));
                *out =
                    (open_sky(ray.into()) + (1.0 - gloom) * wisps).lerp(cloud, hidden * (1.0 - gloom)).into();
            }
        });
        let ground = exposure * illumination.ground_lux * Vec3::from(params.ground_color.linear()) / PI;
        Self {
            direct: [(1.0 - gloom) * direct(low_m), (1.0 - gloom) * direct(high_m), on_clouds, on_cirrus],
            ambient: Ambient::of(&Panorama::new(whole, &projection, ground.into(), 1.0), &projection),
            sunlight: exposure * (1.0 - gloom) * Vec3::from(daylight.sunlight(high_m)),
            moon_through: if is_painted {
                Vec3::ONE
            } else {
                Vec3::from(daylight.moonlight(high_m)) / (1.3e5 * params.moonlight())
            },
            metered: sky.mapv(luminance),
            above_clouds,
            illumination,
            sky,
        }
    }

    /// How far to stop down for the sky that a camera faces.
    pub fn stop_down(&self, camera: &Camera) -> f32 {
        let look = |(down, across): (usize, usize)| {
            let elevation = camera.pitch + 0.05 * (down as f32 - 7.0);
            let azimuth = camera.azimuth + 0.09 * (across as f32 - 7.0);
            let row = (elevation.clamp(0.03, FRAC_PI_2) / FRAC_PI_2).sqrt() * (SKY_SHAPE.0 - 1) as f32;
            let sky = SKY_GRID.bilinear(&self.metered, azimuth / TAU * SKY_SHAPE.1 as f32, row);
            // The land is darker than the horizon, but water mirrors it.
            sky * lerp(0.3, 1.0, smoothstep(-0.1, 0.0, elevation))
        };
        self.illumination.stop_down(ndarray::indices((15, 15)).into_iter().map(look).sum::<f32>() / 225.0)
    }
}
