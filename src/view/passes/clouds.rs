//! The low clouds: marched into a small picture, which is then laid over the frame.

use glam::{Vec3, Vec4};
use ndarray::Array3;

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Offscreen, Pass, Setup};
use crate::core::error::Result;
use crate::r#gen::clouds::layer::{self, BELOW, Scale};
use crate::view::gl::{Blend, Depth, Format, Program, Texture, Wrap, shader};
use crate::view::shared::Stamp;

pub const PASS: Declaration = Declaration {
    name: "clouds",
    reads: &[Resource::Light, Resource::Wind, Resource::Hazed],
    writes: &[Resource::Clouded],
    make: new,
};

struct Clouds {
    march: Program,
    lay: Program,
    picture: Offscreen,
    scale: Scale,
}

fn new(setup: &mut Setup) -> Made {
    let (gl, scene, cover) = (setup.gl, setup.scene, setup.cloud_cover());
    let (params, volumes) = (&scene.world.clouds, &scene.clouds);
    let random = volumes.random;
    let scale = Scale::of(params);
    let shapes = [cover, scale.height].map(f32::to_bits);
    let stamp = Stamp::of(&(volumes.stamp, params.form.to_string(), shapes));
    setup.uniforms.keep("u_clouds", stamp, || {
        let clear = Array3::from_elem((1, 1, 1), u8::MAX);
        let outline = if cover == 0.0 { clear } else { layer::outline(params, volumes, random) };
        Ok(Texture::volume(gl, Format::R8, &[outline])?.with_last_axis(Wrap::Clamp))
    })?;
    let slices = scale.slices() as f32;
    let top_m = (slices - 1.0 - BELOW) * scale.up_m;
    setup.uniforms.set("u_cloud_layer", Vec4::new(scene.cloud_base_m(), top_m, scale.across_m, scale.up_m));
    setup.uniforms.set("u_cloud_origin", 0.5 * scene.size_m());
    let side = layer::side(volumes.shape.dim().2) as f32;
    setup.uniforms.set("u_cloud_voxels", Vec3::new(side, slices, layer::deck_waist(params)));
    if cover == 0.0 {
        return Ok(None);
    }
    setup.uniforms.keep("u_billows", volumes.stamp, || {
        Texture::volume(gl, Format::R8, &[layer::billows(volumes, random)])
    })?;
    setup
        .uniforms
        .set("u_cloud_look", Vec4::new(scale.extinction, scale.edge[0], scale.edge[1], scale.frayed_to));
    setup.uniforms.set("u_cloud_haze", scene.world.weather.cloud_haze());
    Ok(Some(Box::new(Clouds {
        march: setup.program(shader!("cloud_march.glsl"))?,
        lay: setup.program(shader!("clouds.glsl"))?,
        picture: Offscreen::new(setup.settings.pick([3, 2, 1])),
        scale,
    })))
}

impl Pass for Clouds {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.uniforms.set("u_billows_risen", self.scale.risen(frame.clock_s));
        self.picture.fill(frame, &self.march, "u_cloud_picture")?;
        frame.fill(&frame.targets.color, Blend::Medium, Depth::Ignore, &self.lay)
    }
}
