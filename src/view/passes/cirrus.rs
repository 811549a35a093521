//! The high layer of cirrus, in front of the sky and the stars.

use glam::Vec3;

use super::chain::{Declaration, Resource};
use super::pass::{Made, Setup};
use crate::r#gen::clouds::layer::cirrus;
use crate::view::gl::{Depth, Format, Texture, Wrap, shader};
use crate::view::options::Effect;
use crate::view::shared::Stamp;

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
    let volumes = &setup.scene.clouds;
    let side = cirrus::side(volumes.shape.dim().2);
    setup.uniforms.keep("u_cirrus", Stamp::of(&(volumes.stamp, cover.to_bits())), || {
        let map = cirrus::map(cover, side, volumes.random);
        Ok(Texture::image(setup.gl, Format::R8, &map, Wrap::Repeat)?.with_mips())
    })?;
    let height_m = setup.scene.top_m() + cirrus::height_m(&world.clouds);
    setup.uniforms.set("u_cirrus_sheet", Vec3::new(height_m, cirrus::TEXEL_M * side as f32, cirrus::DEEPEST));
    setup.layer(Effect::Clouds, Depth::InFront, shader!("cirrus.glsl"))
}
