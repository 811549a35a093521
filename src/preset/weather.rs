//! The keys for rain, snow and fog.

use crate::core::param::params;

params! {
    /// The weather, which only the viewer reads.
    pub struct WeatherParams {
        /// 0.1 is drizzle and 1 a downpour.
        rain: f32 = 0.0, 0..=1;
        /// Drops on the camera's glass.
        drops: f32 = 0.0, 0..=1;
        /// 0.1 is a few flakes and 1 a blizzard.
        snowfall: f32 = 0.0, 0..=1;
        /// Whether rain and snowfall close the sky with cloud, whatever `clouds.cover` says. With
        /// `clouds.bake_cover`, the light dims but the clouds stay as they were baked.
        overcast: bool = true;
        /// Multiplies the air's haze. 1 is what the sky's aerosols would give.
        haze: f32 = 0.6, 0..=100;
        /// How far one can see at the bottom of a layer of fog, or `"none"` for no fog.
        fog_visibility_m: Option<f32> = None, 1..=1_000_000;
        /// The height over which that fog thins to about a third, from the sea or the lowest ground.
        fog_height_m: f32 = 80.0, 0.1..=100_000;
    }
}
