//! The wind's uniforms. It draws nothing.

use glam::{DVec2, Vec2};

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::core::math::heading;
use crate::preset::wind::Wind;

pub const PASS: Declaration = Declaration { name: "wind", reads: &[], writes: &[Resource::Wind], make: new };

fn new(setup: &mut Setup) -> Made {
    setup.uniforms.set("u_wind_prevailing", Vec2::from(heading(setup.scene.world.wind.from_deg + 180.0)));
    Ok(Some(Box::new(setup.scene.world.wind())))
}

impl Pass for Wind {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let gust = self.at(frame.clock_s.into());
        frame.uniforms.set("u_wind", Vec2::from(gust.velocity_m_s));
        frame.uniforms.set("u_wind_travel", DVec2::from(gust.travel_m).as_vec2());
        Ok(())
    }
}
