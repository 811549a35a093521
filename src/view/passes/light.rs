//! The sun's and the sky's light for the time of day, already exposed. It draws nothing.

use glam::{DVec3, Vec3};

use super::{Frame, Made, Pass, Setup};
use crate::error::Result;
use crate::r#gen::math::smoothstep;

struct Light;

pub fn new(_: &mut Setup) -> Made {
    Ok(Some(Box::new(Light)))
}

impl Pass for Light {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let sun = DVec3::from(frame.scene.world.sky.sun_direction()).as_vec3();
        let air_mass = 1.0 / (sun.y.max(0.0) + 0.04);
        let sunlight = 4.0 * (-Vec3::new(0.05, 0.1, 0.2) * air_mass).exp() * smoothstep(-0.02, 0.02, sun.y);
        let (day, dusk) = (smoothstep(-0.2, 0.15, sun.y), smoothstep(0.25, 0.0, sun.y.abs()));
        let horizon = Vec3::new(0.62, 0.75, 0.9).lerp(Vec3::new(1.0, 0.55, 0.3), dusk);
        frame.uniforms.set("u_light_direction", sun);
        frame.uniforms.set("u_light", sunlight);
        frame
            .uniforms
            .set("u_zenith", Vec3::new(0.004, 0.007, 0.016).lerp(Vec3::new(0.1, 0.24, 0.6), day * day));
        frame.uniforms.set("u_horizon", Vec3::new(0.012, 0.018, 0.032).lerp(horizon, day * day));
        frame.uniforms.set("u_star_gain", 8.0 * smoothstep(-0.05, -0.25, sun.y));
        Ok(())
    }
}
