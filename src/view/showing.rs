//! What `--on` and the weather add to a scene beyond its preset.

use super::options::Effect;
use super::scene::Scene;
use crate::core::color::Srgb;
use crate::preset::WorldParams;
use crate::preset::scenery::{self, GrassParams, Light, Object, Place, Shape};

impl Scene {
    /// Gives each of `effects` a visible strength, where the preset leaves it none, and brings
    /// the cloud that the weather calls for.
    pub fn show(&mut self, effects: &[Effect]) {
        if effects.contains(&Effect::Clouds) && self.world.clouds.cover < 0.2 {
            self.world.clouds.cover = 0.45;
        }
        let weather = &mut self.world.weather;
        for (effect, amount) in [
            (Effect::Rain, &mut weather.rain),
            (Effect::Drops, &mut weather.drops),
            (Effect::Snowfall, &mut weather.snowfall),
        ] {
            if effects.contains(&effect) && *amount < 0.2 {
                *amount = 0.6;
            }
        }
        self.world.clouds = weather.clouds(&self.world.clouds);
        if effects.contains(&Effect::Haze) && weather.haze < 0.2 {
            weather.haze = 1.0;
        }
        if effects.contains(&Effect::Water) && self.land.sea_level_m.is_none() {
            self.land.sea_level_m = Some(0.7 * self.range_m[0] + 0.3 * self.range_m[1]);
        }
        let WorldParams { grass, objects, lights, .. } = &mut self.world;
        if effects.contains(&Effect::Grass) && (grass.density < 0.2 || grass.height_m < 0.1) {
            *grass = GrassParams::default();
        }
        let ahead = |ahead_m, right_m| Place { ahead_m, right_m, ..Default::default() };
        if effects.contains(&Effect::Objects) && scenery::enabled(objects).next().is_none() {
            objects.push(Object {
                name: "ball".into(),
                color: Some(Srgb(0xb5432e)),
                gloss: Some(0.8),
                place: ahead(8.0, -1.0),
                ..Default::default()
            });
            objects.push(Object {
                name: "box".into(),
                shape: Shape::Box,
                place: ahead(9.0, 1.5),
                ..Default::default()
            });
        }
        if effects.contains(&Effect::Lights) && !lights.iter().any(|light| light.enabled) {
            let place = Place { count: 16, drift_m_s: 0.3, ..ahead(12.0, 0.0) };
            lights.push(Light {
                name: "orbs".into(),
                colors: [0xffb35c, 0x6fc8ff, 0xff7ac8].map(Srgb).into(),
                place,
                ..Default::default()
            });
        }
    }
}
