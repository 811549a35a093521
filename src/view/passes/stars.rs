//! The baked star map, turned to the hour.

use glam::DMat3;
use ndarray::Array2;

use super::{Frame, Made, Pass, Setup};
use crate::error::Result;
use crate::r#gen::stars::texel_sr;
use crate::view::gl::{Blend, Format, Program, Texture, Wrap, shader};
use crate::view::options::Effect;

struct Stars(Program);

pub fn new(setup: &mut Setup) -> Made {
    let Some(map) = setup.scene.stars.as_ref().filter(|_| setup.settings.shows(Effect::Stars)) else {
        return Ok(None);
    };
    setup.uniforms.set(
        "u_stars",
        Texture::image(setup.gl, Format::RGB16F, map, Wrap::Repeat)?.with_last_axis(Wrap::Clamp).with_mips(),
    );
    let none = Array2::from_elem((1, 1), [0.0; 3]);
    let milky_way = Texture::image(
        setup.gl,
        Format::RGB16F,
        setup.scene.milky_way.as_ref().unwrap_or(&none),
        Wrap::Repeat,
    )?;
    setup.uniforms.set("u_milky_way", milky_way.with_last_axis(Wrap::Clamp));
    setup.uniforms.set("u_star_texel_angle", texel_sr(map.nrows() / 2, map.dim()).sqrt() as f32);
    Ok(Some(Box::new(Stars(setup.program(shader!("stars.glsl"))?))))
}

impl Pass for Stars {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        if frame.scene.world.sky.sun_direction()[1] > 0.0 {
            return Ok(());
        }
        let world_from_equatorial = DMat3::from_cols_array_2d(&frame.scene.world.sky.world_from_equatorial());
        frame.uniforms.set("u_equatorial_from_world", world_from_equatorial.transpose().as_mat3());
        frame.fill(&frame.targets.color, Blend::Medium, &self.0)
    }
}
