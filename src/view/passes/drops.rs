//! Drops on the camera's glass. Later passes read the picture that it refracts.

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Offscreen, Pass, Setup};
use crate::core::error::Result;
use crate::view::gl::{Program, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "drops",
    reads: &[Resource::WithSnowfall],
    writes: &[Resource::ThroughLens],
    make: new,
};

struct Drops {
    program: Program,
    picture: Offscreen,
}

fn new(setup: &mut Setup) -> Made {
    let amount = setup.amount(Effect::Drops, setup.scene.world.weather.drops);
    if amount == 0.0 {
        return Ok(None);
    }
    setup.uniforms.set("u_drops", amount);
    Ok(Some(Box::new(Drops { program: setup.program(shader!("drops.glsl"))?, picture: Offscreen::new(1) })))
}

impl Pass for Drops {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        if frame.is_under_water() {
            return Ok(());
        }
        self.picture.fill(frame, &self.program, "u_scene_color")
    }
}
