//! The keys for rain, snow, fog and mist, and what they do to the air.

use crate::core::param::params;
use crate::r#gen::clouds::{CloudForm, CloudParams};

params! {
    /// The weather, which the viewer and the skybox show.
    pub struct WeatherParams {
        /// 0.1 is drizzle and 1 a downpour.
        rain: f32 = 0.0, 0..=1;
        /// Drops on the camera's glass.
        drops: f32 = 0.0, 0..=1;
        /// 0.1 is a few flakes and 1 a blizzard.
        snowfall: f32 = 0.0, 0..=1;
        /// Whether rain and snowfall close the sky with cloud, whatever `clouds.cover` says.
        overcast: bool = true;
        /// Multiplies the air's haze. 1 is what the sky's aerosols would give.
        haze: f32 = 0.6, 0..=100;
        /// How far one can see at the bottom of a layer of fog, or `"none"` for no fog.
        fog_visibility_m: Option<f32> = None, 1..=1_000_000;
        /// The height over which that fog thins to about a third, from the sea or the lowest ground.
        fog_height_m: f32 = 80.0, 0.1..=100_000;
        /// Mist that lies in the valleys, each at its own height: 0.3 is wisps over their floors, and 1 fills them.
        mist: f32 = 0.0, 0..=1;
    }
}

impl WeatherParams {
    /// The clouds that were `asked` for, closed up as far as rain or snowfall calls for.
    pub fn clouds(&self, asked: &CloudParams) -> CloudParams {
        let falling = self.rain.max(self.snowfall);
        if !self.overcast || falling == 0.0 {
            return asked.clone();
        }
        let form = if asked.form == CloudForm::Cirrus { CloudForm::Stratocumulus } else { asked.form };
        CloudParams { form, cover: asked.cover.max((0.8 + 0.5 * falling).min(1.0)), ..asked.clone() }
    }

    /// The fog's extinction at its bottom. At the limit of sight, 2% of the contrast is left (Koschmieder).
    pub fn fog_per_m(&self) -> f32 {
        self.fog_visibility_m.map_or(0.0, |sight_m| 3.9 / sight_m)
    }

    /// The extinction by distant rain and snow. It is less than real weather's, so that a storm still shows a map
    /// of this width.
    pub fn murk_per_m(&self, map_m: f32) -> f32 {
        (1.3 * self.rain * self.rain + 5.0 * self.snowfall * self.snowfall) / map_m.max(3000.0)
    }

    /// `haze` for the way to the clouds. They stand in damp air, and the thick haze that gives a small map depth
    /// would hide them.
    pub fn cloud_haze(&self) -> f32 {
        1.4 * self.haze.min(self.haze.sqrt())
    }
}
