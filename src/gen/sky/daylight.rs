//! The sky at one moment.

use std::f32::consts::{PI, TAU};

use ndarray::Array2;

use super::air::{Air, Medium};
use super::panorama::{Panorama, Projection};
use super::tables::{Atmosphere, Dome};
use super::{SkyModel, SkyParams, direction, gradient};
use crate::core::array::from_rows;
use crate::core::color::{self, Rgb};
use crate::core::math::smoothstep;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::stars::{Star, spot};

/// The moonless night sky overhead, in cd/m². It is brighter low down.
const AIRGLOW: Rgb = [1.9e-4, 2.3e-4, 3.1e-4];

pub enum Tables {
    Physical(Atmosphere),
    Gradient(Array2<Rgb>),
}

impl Tables {
    pub fn new(params: &SkyParams, inputs: &Inputs) -> Self {
        match params.model {
            SkyModel::Physical => Self::Physical(Atmosphere::new(&Air::new(Medium::of(params)))),
            SkyModel::Gradient => Self::Gradient(gradient::table(params, inputs)),
        }
    }
}

pub struct Daylight<'a> {
    tables: &'a Tables,
    pub params: &'a SkyParams,
    domes: Vec<Dome>,
    /// The sine of the elevation of the sun and of the moon, and the strength of each.
    lights: [[f32; 2]; 2],
    is_night: bool,
}

impl<'a> Daylight<'a> {
    pub fn new(tables: &'a Tables, params: &'a SkyParams) -> Self {
        let lights = [(params.sun_direction(), 1.0), (params.moon_direction(), params.moonlight())];
        let domes: Vec<_> = match tables {
            Tables::Physical(air) => lights
                .map(|(toward, gain)| air.dome(toward.map(|v| v as f32), gain, params.aerosol_anisotropy))
                .into(),
            Tables::Gradient(_) => Vec::new(),
        };
        let [sun_up, moon_up] = lights.map(|(toward, _)| toward[1] as f32);
        // A gradient's keyframes give the night's light its strength, as the sun leaves.
        let moon_gain = if domes.is_empty() { smoothstep(-0.07, -0.2, sun_up) } else { params.moonlight() };
        Self {
            tables,
            params,
            domes,
            lights: [[sun_up, 1.0], [moon_up, moon_gain]],
            is_night: params.is_night(),
        }
    }

    /// The sky in cd/m², for a unit direction that is not below the horizon.
    pub fn luminance(&self, toward: [f32; 3]) -> Rgb {
        match self.tables {
            Tables::Gradient(table) => gradient::luminance(table, self.params.time_hours, toward[1]),
            Tables::Physical(_) => {
                let airglow = color::scaled(AIRGLOW, 2.0 - toward[1].sqrt());
                self.domes.iter().fold(airglow, |sum, dome| color::add(sum, dome.luminance(toward)))
            }
        }
    }

    /// The light of the sun's disc on a surface that faces it, in lux.
    pub fn sunlight(&self, height_m: f32) -> Rgb {
        self.direct(self.lights[0], height_m)
    }

    pub fn moonlight(&self, height_m: f32) -> Rgb {
        self.direct(self.lights[1], height_m)
    }

    /// The light of the sun, or at night of the moon.
    pub fn light(&self, height_m: f32) -> Rgb {
        self.light_raised(height_m, 0.0)
    }

    /// The same at a distant place, where the sine of its elevation is greater by `raised`.
    pub fn light_raised(&self, height_m: f32, raised: f32) -> Rgb {
        let [up, gain] = self.lights[usize::from(self.is_night)];
        self.direct([up + raised, gain], height_m)
    }

    fn direct(&self, [up, gain]: [f32; 2], height_m: f32) -> Rgb {
        match self.tables {
            Tables::Physical(air) => color::scaled(air.sunlight(height_m, up), gain),
            Tables::Gradient(_) => {
                let keyed = gradient::blended(&self.params.keyframes, self.params.time_hours, |keyframe| {
                    keyframe.sun
                });
                color::scaled(keyed, gain * gradient::WHITE_SUN * smoothstep(-0.02, 0.02, up))
            }
        }
    }

    /// The sky's light on level ground, in lux.
    pub fn skylight(&self) -> Rgb {
        const SIDE: usize = 32;
        // Rings of equal cosine-weighted solid angle.
        let looks = (0..SIDE * SIDE).map(|index| {
            let [ring, turn] = [index / SIDE, index % SIDE].map(|step| (step as f32 + 0.5) / SIDE as f32);
            self.luminance(direction(libm::asinf(ring.sqrt()), TAU * turn))
        });
        color::scaled(looks.fold([0.0; 3], color::add), PI / (SIDE * SIDE) as f32)
    }

    /// All the light on level ground, in lux.
    pub fn on_ground(&self) -> Rgb {
        let lights = [
            (self.sunlight(0.0), self.params.sun_direction()),
            (self.moonlight(0.0), self.params.moon_direction()),
        ];
        lights.into_iter().fold(self.skylight(), |sum, (light, [_, up, _])| {
            color::add(sum, color::scaled(light, up.max(0.0) as f32))
        })
    }

    /// The equirectangular environment map. Below the horizon is lit ground, fading into the haze.
    pub fn map(&self, shape @ (_, columns): (usize, usize)) -> Array2<Rgb> {
        let (lit, albedo) = (self.on_ground(), self.params.ground_color.linear());
        let ground = [0, 1, 2].map(|i| lit[i] * albedo[i] / PI);
        let projection = Projection::new(shape);
        let sky = from_rows(projection.sky_shape(), |y, out: &mut [Rgb]| {
            out.iter_mut()
                .zip(projection.directions(y))
                .for_each(|(out, toward)| *out = self.luminance(toward))
        });
        let mut map = Panorama::new(sky, &projection, ground, 1.0).to_array();
        let ([east, up, south], sunlight) = (self.params.sun_direction(), self.sunlight(0.0));
        if self.params.sun_disc {
            let place = Star::at(libm::acos(up), libm::atan2(east, -south));
            // A Gaussian with the spread of the real disc, which keeps its flux on a map of any size.
            for (index, per_sr) in spot(&place, shape, 0.0023) {
                let texel = &mut map[[index / columns, index % columns]];
                *texel = color::add(*texel, color::scaled(sunlight, per_sr as f32));
            }
        }
        map
    }
}
