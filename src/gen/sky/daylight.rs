//! The sky at one moment.

use std::f32::consts::{PI, TAU};

use ndarray::Array2;

use super::air::{Air, Medium};
use super::tables::{Atmosphere, Dome};
use super::{SkyModel, SkyParams, direction, gradient};
use crate::core::color::{self, Rgb};
use crate::core::math::{exp, from_rows, smoothstep};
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
    params: &'a SkyParams,
    domes: Vec<Dome>,
}

impl<'a> Daylight<'a> {
    pub fn new(tables: &'a Tables, params: &'a SkyParams) -> Self {
        let lights = [(params.sun_direction(), 1.0), (params.moon_direction(), params.moonlight())];
        let domes = match tables {
            Tables::Physical(air) => lights
                .map(|(toward, gain)| air.dome(toward.map(|v| v as f32), gain, params.aerosol_anisotropy))
                .into(),
            Tables::Gradient(_) => Vec::new(),
        };
        Self { tables, params, domes }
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
        self.direct(self.params.sun_direction(), 1.0, height_m)
    }

    pub fn moonlight(&self, height_m: f32) -> Rgb {
        // A gradient's keyframes give the night's light its strength, as the sun leaves.
        let keyed = smoothstep(-0.07, -0.2, self.params.sun_direction()[1] as f32);
        let gain = if self.domes.is_empty() { keyed } else { self.params.moonlight() };
        self.direct(self.params.moon_direction(), gain, height_m)
    }

    fn direct(&self, toward: [f64; 3], gain: f32, height_m: f32) -> Rgb {
        let up = toward[1] as f32;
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
    pub fn map(&self, shape @ (rows, columns): (usize, usize)) -> Array2<Rgb> {
        let (lit, albedo) = (self.on_ground(), self.params.ground_color.linear());
        let ground = [0, 1, 2].map(|i| lit[i] * albedo[i] / PI);
        let turns: Vec<_> =
            (0..columns).map(|x| direction(0.0, TAU * (x as f32 + 0.5) / columns as f32)).collect();
        let horizon: Vec<_> = turns.iter().map(|&toward| self.luminance(toward)).collect();
        let mut map = from_rows(shape, |y, out: &mut [Rgb]| {
            let (level, up) = libm::sincosf(PI * (y as f32 + 0.5) / rows as f32);
            for (out, (&[east, _, south], &horizon)) in out.iter_mut().zip(turns.iter().zip(&horizon)) {
                *out = if up >= 0.0 {
                    self.luminance([level * east, up, level * south])
                } else {
                    color::mix(horizon, ground, exp(0.03 / up))
                };
            }
        });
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
