//! Height fog, and the murk of distant rain and snow, over everything drawn.

use glam::Vec4;

use super::chain::{Declaration, Resource};
use super::pass::{Made, Setup};
use crate::r#gen::weather::WeatherParams;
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
    let fog_per_m = weather.fog_per_m();
    let [rain, snowfall] = [(Effect::Rain, weather.rain), (Effect::Snowfall, weather.snowfall)]
        .map(|(effect, amount)| setup.amount(effect, amount));
    let murk_per_m =
        WeatherParams { rain, snowfall, ..weather.clone() }.murk_per_m(scene.size_m().max_element());
    let floor_m = scene.land.sea_level_m.unwrap_or(scene.range_m[0]);
    setup.uniforms.set("u_fog", Vec4::new(fog_per_m, weather.fog_height_m, murk_per_m, floor_m));
    if fog_per_m + murk_per_m == 0.0 {
        return Ok(None);
    }
    setup.layer(Effect::Haze, Depth::Ignore, shader!("fog.glsl"))
}
