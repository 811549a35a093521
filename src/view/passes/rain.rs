//! Rain, falling along the wind as a moving camera meets it.

use glam::{Mat3, Quat, Vec3};

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::preset::wind::Wind;
use crate::view::gl::{Blend, Depth, Program, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "rain",
    reads: &[Resource::Light, Resource::Wind, Resource::WithBorder],
    writes: &[Resource::WithRain],
    make: new,
};

struct Rain {
    program: Program,
    wind: Wind,
    fall_m_s: f32,
    /// The clock, and where the camera was, at the last frame.
    last: Option<(f32, Vec3)>,
    camera_m_s: Vec3,
}

fn new(setup: &mut Setup) -> Made {
    let amount = setup.amount(Effect::Rain, setup.scene.world.weather.rain);
    // Bigger drops fall faster.
    let fall_m_s = 3.0 + 6.0 * amount.sqrt();
    setup.uniforms.set("u_rain", amount);
    setup.uniforms.set("u_rain_speed", fall_m_s);
    if amount == 0.0 {
        return Ok(None);
    }
    let program = setup.program(shader!("rain.glsl"))?;
    Ok(Some(Box::new(Rain {
        program,
        wind: setup.scene.world.wind(),
        fall_m_s,
        last: None,
        camera_m_s: Vec3::ZERO,
    })))
}

impl Pass for Rain {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        if frame.is_under_water() {
            return Ok(());
        }
        let eye = frame.camera.position;
        if let Some((then_s, was)) =
            self.last.replace((frame.clock_s, eye)).filter(|&(then_s, _)| then_s < frame.clock_s)
        {
            // Limited and eased, or flying would lay the rain flat and a jump would flick it.
            let seconds = frame.clock_s - then_s;
            self.camera_m_s = self.camera_m_s.lerp(
                ((eye - was) / seconds).clamp_length_max(0.9 * self.fall_m_s),
                1.0 - (-6.0 * seconds).exp(),
            );
        }
        let [east, south] = self.wind.at(frame.clock_s.into()).velocity_m_s;
        let falling = Vec3::new(0.6 * east, -self.fall_m_s, 0.6 * south) - self.camera_m_s;
        frame.uniforms.set(
            "u_cone_from_world",
            Mat3::from_quat(Quat::from_rotation_arc(-falling.normalize(), Vec3::Y)),
        );
        frame.fill(&frame.targets.color, Blend::Medium, Depth::Ignore, &self.program)
    }
}
