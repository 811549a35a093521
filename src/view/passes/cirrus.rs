//! The high layer of cirrus, in front of the sky and the stars.

use glam::Vec3;

use super::chain::{Declaration, Resource};
use super::pass::{Made, Setup};
use crate::r#gen::clouds::layer::cirrus;
use crate::view::gl::{Depth, Format, Texture, Wrap, shader};
use crate::view::options::Effect;
use crate::view::shared::Stamp;
use crate::world::table::Table;

pub const PASS: Declaration = Declaration {
    name: "cirrus",
    reads: &[Resource::Light, Resource::Wind, Resource::WithStars],
    writes: &[Resource::WithCirrus],
    make: new,
};

fn new(setup: &mut Setup) -> Made {
    let world = &setup.scene.world;
    let cover = setup.amount(Effect::Clouds, world.clouds.covers()[1]);
    if cover == 0.0 {
        return Ok(None);
    }
    let side = cirrus::side(setup.scene.clouds.shape.dim().2);
    setup.uniforms.keep("u_cirrus", Stamp::of(&(world.seed.0, cover.to_bits(), side)), || {
        let map = cirrus::map(cover, side, Table::Clouds.random(world));
        Ok(Texture::image(setup.gl, Format::R8, &map, Wrap::Repeat)?.with_mips())
    })?;
    let height_m = setup.scene.top_m() + cirrus::height_m(&world.clouds);
    setup.uniforms.set("u_cirrus_sheet", Vec3::new(height_m, cirrus::TEXEL_M * side as f32, cirrus::DEEPEST));
    setup.layer(Effect::Clouds, Depth::InFront, shader!("cirrus.glsl"))
}
