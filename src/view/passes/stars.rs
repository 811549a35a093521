//! The baked star map, turned to the hour.

use glam::DMat3;
use ndarray::Array2;

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::r#gen::stars::texel_sr;
use crate::view::gl::{Blend, Depth, Format, Program, Texture, Wrap, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "stars",
    reads: &[Resource::Light, Resource::WithSky],
    writes: &[Resource::WithStars],
    make: new,
};

struct Stars {
    program: Program,
    by_day: bool,
}

fn new(setup: &mut Setup) -> Made {
    let (gl, night) = (setup.gl, &setup.scene.night);
    let Some(map) = night.stars.as_ref().filter(|_| setup.settings.shows(Effect::Stars)) else {
        return Ok(None);
    };
    let panorama = |map| {
        Texture::image(gl, Format::RGB16F, map, Wrap::Repeat).map(|map| map.with_last_axis(Wrap::Clamp))
    };
    let none = Array2::from_elem((1, 1), [0.0; 3]);
    setup.uniforms.keep("u_stars", night.stamp, || panorama(map).map(Texture::with_mips))?;
    setup
        .uniforms
        .keep("u_milky_way", night.stamp, || panorama(night.milky_way.as_ref().unwrap_or(&none)))?;
    setup.uniforms.set("u_star_texel_angle", texel_sr(map.nrows() / 2, map.dim()).sqrt() as f32);
    let by_day = setup.settings.forced.contains(&Effect::Stars);
    setup.uniforms.set("u_star_least_exposure", if by_day { 100.0 } else { 0.0 });
    Ok(Some(Box::new(Stars { program: setup.program(shader!("stars.glsl"))?, by_day })))
}

impl Pass for Stars {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        if !self.by_day && frame.scene.world.sky.sun_direction()[1] > 0.0 {
            return Ok(());
        }
        let world_from_equatorial = DMat3::from_cols_array_2d(&frame.scene.world.sky.world_from_equatorial());
        frame.uniforms.set("u_equatorial_from_world", world_from_equatorial.transpose().as_mat3());
        frame.fill(&frame.targets.color, Blend::Medium, Depth::InFront, &self.program)
    }
}
