//! Height fog, and the murk of distant rain and snow, over everything drawn.

use glam::Vec4;

use super::chain::{Declaration, Resource};
use super::pass::{Made, Setup};
use crate::view::gl::{Depth, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "fog",
    reads: &[Resource::Light, Resource::Clouded],
    writes: &[Resource::Fogged],
    make: new,
};

fn new(setup: &mut Setup) -> Made {
    let (scene, weather) = (setup.scene, &setup.scene.world.weather);
    // Koschmieder: at the limit of sight, 2% of the contrast is left.
    let fog_per_m = weather.fog_visibility_m.map_or(0.0, |sight_m| 3.9 / sight_m);
    let [rain, snowfall] = [(Effect::Rain, weather.rain), (Effect::Snowfall, weather.snowfall)]
        .map(|(effect, amount)| setup.amount(effect, amount));
    // Less than real weather's, so that a storm still shows the land.
    let murk_per_m =
        (1.3 * rain * rain + 5.0 * snowfall * snowfall) / scene.size_m().max_element().max(3000.0);
    let floor_m = scene.land.sea_level_m.unwrap_or(scene.range_m[0]);
    setup.uniforms.set("u_fog", Vec4::new(fog_per_m, weather.fog_height_m, murk_per_m, floor_m));
    if fog_per_m + murk_per_m == 0.0 {
        return Ok(None);
    }
    setup.layer(Effect::Haze, Depth::Ignore, shader!("fog.glsl"))
}
