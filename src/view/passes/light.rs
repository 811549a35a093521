//! The uniforms of `light.glsl` and `air.glsl`, set again whenever the hour changes. It draws nothing.

use glam::{DVec3, Vec3};

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::core::math::smoothstep;
use crate::r#gen::sky::air::extinction;
use crate::r#gen::sky::{SkyModel, SkyParams};
use crate::view::clearing::enclosure;
use crate::view::gl::{Format, Texture, Wrap};
use crate::view::lighting::Lighting;

pub const PASS: Declaration =
    Declaration { name: "light", reads: &[], writes: &[Resource::Light], make: new };

/// The wavelengths that stand for red, green and blue in the haze.
const PRIMARIES_NM: [f32; 3] = [615.0, 545.0, 460.0];

/// How much more light the camera lets in under a closed canopy.
const UNDER_CROWNS: f32 = 1.0;

struct Light {
    cover: f32,
    shows_scatter: bool,
    set_for: Option<(SkyParams, Lighting)>,
}

fn new(setup: &mut Setup) -> Made {
    let world = &setup.scene.world;
    let [rayleigh, mie] =
        [0, 1].map(|which| Vec3::from(PRIMARIES_NM.map(|nm| extinction(&world.sky, nm)[which])));
    setup.uniforms.set("u_rayleigh", rayleigh);
    setup.uniforms.set("u_mie", mie);
    setup.uniforms.set("u_haze", world.weather.haze);
    Ok(Some(Box::new(Light {
        cover: setup.cloud_cover(),
        shows_scatter: setup.shows_scatter(),
        set_for: None,
    })))
}

impl Pass for Light {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let params = &frame.scene.world.sky;
        let (_, lighting) = match self.set_for.take() {
            Some(current) if current.0 == *params => self.set_for.insert(current),
            _ => self.set_for.insert((params.clone(), self.relight(frame)?)),
        };
        let under_crowns =
            if self.shows_scatter { enclosure(frame.scene, frame.camera.position, 0.7) } else { 0.0 };
        let opened = 1.0 + UNDER_CROWNS * under_crowns * (1.0 - lighting.night);
        frame.uniforms.set("u_film_gain", lighting.white_balance * lighting.stop_down(frame.camera) * opened);
        Ok(())
    }
}

impl Light {
    fn relight(&self, Frame { gl, scene, uniforms, .. }: &mut Frame) -> Result<Lighting> {
        let params = &scene.world.sky;
        let lighting = Lighting::new(scene, self.cover);
        let [light, sun, moon] = [params.light_direction(), params.sun_direction(), params.moon_direction()]
            .map(|toward| DVec3::from(toward).as_vec3());
        let [low, high, on_clouds] = lighting.direct;
        uniforms.set(
            "u_sky",
            Texture::image(gl, Format::RGB16F, &lighting.sky, Wrap::Repeat)?.with_last_axis(Wrap::Clamp),
        );
        uniforms.set("u_light_direction", light);
        uniforms.set("u_light_low", low);
        uniforms.set("u_light_high", high);
        uniforms.set("u_ambient", lighting.ambient);
        uniforms.set("u_ambient_lean", lighting.lean);
        uniforms.set("u_cloud_light", on_clouds);
        uniforms.set("u_cloud_ambient", lighting.above_clouds);
        uniforms.set("u_gloom", lighting.gloom);
        // A painted sky has been through the plain curve backward, and must meet only that.
        uniforms.set("u_keep_hue", if params.model == SkyModel::Gradient { 0.0 } else { 0.5 });
        uniforms.set("u_night", lighting.night);
        uniforms.set("u_sun_direction", sun);
        uniforms.set("u_sunlight", lighting.sunlight);
        uniforms.set("u_moon_direction", moon);
        // The moon's own 4000 cd/m² would burn out at night, and its face with it.
        uniforms.set(
            "u_moon_color",
            lighting.moon_through * (4000.0 * lighting.exposure).min(3.5) * (1.0 - lighting.gloom),
        );
        let dark = if params.model == SkyModel::Gradient {
            14.0 * smoothstep(-0.05, -0.25, sun.y)
        } else {
            lighting.exposure
        };
        uniforms.set("u_star_exposure", dark * (1.0 - lighting.gloom));
        Ok(lighting)
    }
}
