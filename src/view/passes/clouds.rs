//! A layer of cloud cut from the baked volume.

use glam::Vec2;

use super::{Made, Setup};
use crate::r#gen::clouds::CoverCurve;
use crate::view::gl::{Format, Texture, shader};
use crate::view::options::Effect;

pub fn new(setup: &mut Setup) -> Made {
    let Some(levels) = &setup.scene.clouds else { return Ok(None) };
    let params = &setup.scene.world.clouds;
    let curve = if params.bake_cover {
        CoverCurve { threshold: 0.0, rate: 2.0 }
    } else {
        CoverCurve::fit(params, &levels[0])
    };
    setup.uniforms.set("u_clouds", Texture::volume(setup.gl, Format::R8, levels)?);
    setup.uniforms.set("u_cloud_curve", Vec2::new(curve.threshold, curve.rate));
    setup.uniforms.set("u_cloud_base_m", setup.scene.range_m[1] + 1500.0);
    setup.layer(Effect::Clouds, shader!("clouds.glsl"))
}
