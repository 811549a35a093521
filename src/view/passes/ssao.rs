//! Screen-space ambient occlusion, at half size.

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Offscreen, Pass, Setup};
use crate::core::error::Result;
use crate::view::gl::{Program, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "ssao",
    reads: &[Resource::GBuffer],
    writes: &[Resource::AmbientOcclusion],
    make: new,
};

struct Ssao {
    program: Program,
    picture: Offscreen,
}

fn new(setup: &mut Setup) -> Made {
    if !setup.settings.shows(Effect::Ssao) {
        return Ok(None);
    }
    Ok(Some(Box::new(Ssao { program: setup.program(shader!("ssao.glsl"))?, picture: Offscreen::new(2) })))
}

impl Pass for Ssao {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        self.picture.fill(frame, &self.program, "u_ssao")
    }
}
