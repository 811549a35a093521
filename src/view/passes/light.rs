//! The uniforms of `light.glsl` and `air.glsl`, set again whenever the hour changes. It draws nothing.

use glam::{DVec3, Vec3, Vec4};

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::r#gen::sky::SkyParams;
use crate::r#gen::sky::air::haze_extinction;
use crate::r#gen::sky::illumination::Illumination;
use crate::view::clearing::enclosure;
use crate::view::gl::{Format, Texture, Wrap};
use crate::view::lighting::Lighting;
use crate::view::options::Effect;

pub const PASS: Declaration =
    Declaration { name: "light", reads: &[], writes: &[Resource::Light], make: new };

/// How much more light the camera lets in under a closed canopy.
const UNDER_CROWNS: f32 = 1.0;

struct Light {
    covers: [f32; 2],
    shows_scatter: bool,
    set_for: Option<(SkyParams, Lighting)>,
}

fn new(setup: &mut Setup) -> Made {
    let world = &setup.scene.world;
    let [rayleigh, mie] = haze_extinction(&world.sky).map(Vec3::from);
    setup.uniforms.set("u_rayleigh", rayleigh);
    setup.uniforms.set("u_mie", mie);
    setup.uniforms.set("u_haze", world.weather.haze);
    Ok(Some(Box::new(Light {
        covers: world.clouds.covers().map(|cover| setup.amount(Effect::Clouds, cover)),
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
        let tone = lighting.illumination.tone;
        let opened = 1.0 + UNDER_CROWNS * under_crowns * (1.0 - tone.night);
        frame
            .uniforms
            .set("u_film_gain", Vec3::from(tone.white_balance) * lighting.stop_down(frame.camera) * opened);
        Ok(())
    }
}

impl Light {
    fn relight(&self, Frame { gl, scene, uniforms, .. }: &mut Frame) -> Result<Lighting> {
        let params = &scene.world.sky;
        let lighting = Lighting::new(scene, self.covers);
        let [light, sun, moon] = [params.light_direction(), params.sun_direction(), params.moon_direction()]
            .map(|toward| DVec3::from(toward).as_vec3());
        let [low, high, on_clouds, on_cirrus] = lighting.direct;
        let Illumination { exposure, gloom, star_gain, tone, .. } = lighting.illumination;
        uniforms.set(
            "u_sky",
            Texture::image(gl, Format::RGB16F, &lighting.sky, Wrap::Repeat)?.with_last_axis(Wrap::Clamp),
        );
        uniforms.set("u_light_direction", light);
        uniforms.set("u_light_low", low);
        uniforms.set("u_light_high", high);
        uniforms.set("u_ambient", lighting.ambient.mean);
        uniforms.set("u_ambient_lean", lighting.ambient.lean);
        uniforms.set("u_ambient_squares", lighting.ambient.squares);
        uniforms.set("u_ambient_crosses", lighting.ambient.crosses);
        uniforms.set("u_ambient_level", lighting.ambient.level);
        uniforms.set("u_cirrus_light", on_cirrus);
        uniforms.set("u_cloud_light", on_clouds);
        uniforms.set("u_cloud_ambient", lighting.above_clouds);
        uniforms.set("u_gloom", gloom);
        uniforms.set("u_tone_curve", Vec4::new(tone.contrast, tone.toe, tone.shoulder(), tone.keep_hue));
        uniforms.set("u_night", tone.night);
        uniforms.set("u_sun_direction", sun);
        uniforms.set("u_sunlight", lighting.sunlight);
        uniforms.set("u_moon_direction", moon);
        // The moon's own 4000 cd/m² would burn out at night, and its face with it.
        uniforms.set("u_moon_color", lighting.moon_through * (4000.0 * exposure).min(3.5) * (1.0 - gloom));
        uniforms.set("u_star_exposure", exposure * star_gain * (1.0 - gloom));
        Ok(lighting)
    }
}
