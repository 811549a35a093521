//! Falling snow: flakes moved on the GPU by transform feedback, and drawn as round billboards.

use glam::{DVec2, DVec3, Vec2};

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::preset::wind::Wind;
use crate::view::gl::{Blend, Depth, Particles, Program, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "snowfall",
    reads: &[Resource::Light, Resource::WithRain],
    writes: &[Resource::WithSnowfall],
    make: new,
};

/// After a jump of the clock, flakes are placed anew this long before it, and settle into their motion.
const SETTLING_S: f32 = 2.0;
const LONGEST_STEP_S: f32 = 0.1;
/// Every box that flakes wrap in divides this; see `flakes.glsl`.
const PERIOD_M: f64 = 54.0;

struct Snowfall {
    motion: Program,
    look: Program,
    flakes: Particles,
    wind: Wind,
    clock_s: Option<f32>,
}

fn new(setup: &mut Setup) -> Made {
    let amount = setup.amount(Effect::Snowfall, setup.scene.world.weather.snowfall);
    if amount == 0.0 {
        return Ok(None);
    }
    let most = setup.settings.pick([40_000.0, 120_000.0, 160_000.0]);
    Ok(Some(Box::new(Snowfall {
        motion: Program::feedback(setup.gl, shader!("snow_motion.glsl"), &["o_place", "o_velocity"])?,
        look: setup.program(shader!("snowfall.glsl"))?,
        flakes: Particles::new(setup.gl, (most * amount * amount.sqrt()).ceil() as usize)?,
        wind: setup.scene.world.wind(),
        clock_s: None,
    })))
}

impl Pass for Snowfall {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        if frame.is_under_water() {
            return Ok(());
        }
        frame.targets.color.bind(Blend::Medium, Depth::Ignore);
        let last_s = self
            .clock_s
            .replace(frame.clock_s)
            .filter(|last_s| (0.0..SETTLING_S).contains(&(frame.clock_s - last_s)));
        let from_s = last_s.unwrap_or(frame.clock_s - SETTLING_S);
        let steps = ((frame.clock_s - from_s) / LONGEST_STEP_S).ceil();
        for step in 0..steps as usize {
            let step_s = (frame.clock_s - from_s) / steps;
            let now_s = from_s + step_s * step as f32;
            let gust = self.wind.at(now_s.into());
            let travel_m = DVec2::from(gust.travel_m);
            let drift_m =
                DVec3::new(travel_m.x, -f64::from(now_s), travel_m.y).rem_euclid(DVec3::splat(PERIOD_M));
            frame
                .uniforms
                .set("u_flake_start", drift_m.as_vec3().extend(f32::from(step == 0 && last_s.is_none())));
            frame.uniforms.set("u_flake_wind", Vec2::from(gust.velocity_m_s));
            frame.uniforms.set("u_flake_time", Vec2::new(now_s, step_s));
            self.motion.bind(frame.uniforms)?;
            self.flakes.advance();
        }
        self.look.bind(frame.uniforms)?;
        self.flakes.draw();
        Ok(())
    }
}
