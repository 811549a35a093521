//! Mist in the valleys: wherever the ground is well below the mean of the land round it.

use glam::Vec3;
use ndarray::Zip;

use super::chain::{Declaration, Resource};
use super::pass::{Made, Setup};
use crate::core::array::flat;
use crate::core::math::{extremes, lerp};
use crate::r#gen::resample::{Kernel, blur_with, resample};
use crate::view::gl::{Depth, Format, Texture, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "mist",
    reads: &[Resource::Light, Resource::Wind, Resource::LandShadow, Resource::WithCirrus],
    writes: &[Resource::Misted],
    make: new,
};

const CELLS: usize = 128;
/// The reach of the land that a valley is judged against, as a share of the map.
const SURROUNDINGS: f32 = 0.07;

fn new(setup: &mut Setup) -> Made {
    let (scene, amount) = (setup.scene, setup.scene.world.weather.mist);
    if amount == 0.0 {
        return Ok(None);
    }
    let land = &scene.land;
    let grid = land.grid.with_cells(CELLS);
    let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
    let heights_m =
        resample(&land.heights_m, &land.grid, &grid, Kernel::Tent).mapv(|height_m| height_m.max(sea_m));
    let reach_m = SURROUNDINGS * grid.longer_m() as f32;
    let around = |map: &_| blur_with(map, &grid, reach_m, Kernel::MirroredGaussian);
    let mean_m = around(&heights_m);
    let relief_m = around(&(&heights_m - &mean_m).abs()).mapv(|relief_m| relief_m.max(0.01));
    let ceiling_m = &mean_m + &relief_m * lerp(-1.3, 0.4, amount);
    let map = Zip::from(&ceiling_m)
        .and(&relief_m)
        .map_collect(|&ceiling_m, &relief_m| [ceiling_m, 0.6 * relief_m, 0.0, 0.0]);
    setup.uniforms.set("u_mist", Texture::image(setup.gl, Format::RGBA32F, &map, setup.map_wrap())?);
    let [_, highest_m] = extremes(flat(&(ceiling_m + 0.5 * relief_m)));
    setup.uniforms.set("u_mist_look", Vec3::new(highest_m, lerp(1.0, 4.0, amount) / reach_m, 0.6 * reach_m));
    setup.layer(Effect::Haze, Depth::Ignore, shader!("mist.glsl"))
}
