//! Cascaded shadow maps for the sun or the moon, side by side in one texture.

use glam::{DMat3, DVec3, Mat4, Vec3, Vec4};

use super::chain::Chain;
use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use super::{objects, roads, scatter, terrain};
use crate::core::error::Result;
use crate::view::frustum::View;
use crate::view::gl::{Format, Target, Texture, Wrap};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "cascades",
    reads: &[
        Resource::Light,
        Resource::Wind,
        Resource::TerrainMaps,
        Resource::GroundMaps,
        Resource::CanopyMap,
    ],
    writes: &[Resource::ShadowCascades],
    make: new,
};

struct Cascades {
    /// The distance from the eye at which each ends.
    reaches_m: &'static [f32],
    target: Target,
    casters: Chain,
}

fn new(setup: &mut Setup) -> Made {
    if !setup.settings.shows(Effect::Shadows) {
        return Ok(None);
    }
    let reaches_m: &[f32] =
        setup.settings.pick([&[20.0, 140.0], &[16.0, 80.0, 400.0], &[12.0, 45.0, 170.0, 650.0]]);
    let side = setup.settings.pick([512, 1024, 1024]);
    let map =
        Texture::empty(setup.gl, Format::DEPTH, [side * reaches_m.len(), side], Wrap::Clamp)?.comparing();
    let target = Target::new(setup.gl, &[], Some(&map))?;
    setup.uniforms.set("u_cascade_map", map);
    setup.uniforms.set("u_cascades_end_m", reaches_m[reaches_m.len() - 1]);
    let casters =
        Chain::new(setup, &[terrain::CASTER, objects::CASTER, roads::CASTER, scatter::CASTER], PASS.reads)?;
    Ok(Some(Box::new(Cascades { reaches_m, target, casters })))
}

impl Pass for Cascades {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let toward = DVec3::from(frame.scene.world.sky.light_direction());
        let across = DVec3::Y.cross(toward).normalize_or(DVec3::X);
        let light_from_world = DMat3::from_cols(across, toward.cross(across), toward).transpose();
        let (rays, eye) = (frame.view.ray_from_clip, frame.view.eye.as_dvec3());
        let side = self.target.size()[1] as f32;
        // The sphere round a cone of sight. Its size does not change as the camera turns.
        let cosine = (rays * Vec3::ONE).length_recip();
        let (ahead, radius) = if cosine * cosine > 0.5 {
            (0.5 / cosine, 0.5 / cosine)
        } else {
            (cosine, (1.0 - cosine * cosine).sqrt())
        };

        self.target.clear_depth();
        let mut described = Vec::new();
        for (index, &reach_m) in self.reaches_m.iter().enumerate() {
            // The margin is for the filter, and for the move to a whole texel that keeps edges from crawling.
            let radius_m = radius * reach_m * (1.0 + 16.0 / side);
            let texel_m = f64::from(2.0 * radius_m / side);
            let middle = light_from_world * (eye + (rays.z_axis * ahead * reach_m).as_dvec3());
            let middle = ((middle / texel_m).round() * texel_m - light_from_world * eye).as_vec3();
            described.extend([middle.extend(radius_m), Vec4::splat(reach_m)]);
            let clip_from_offset = Mat4::from_scale(Vec3::new(1.0, 1.0, -1.0) / radius_m)
                * Mat4::from_translation(-middle)
                * Mat4::from_mat3(light_from_world.as_mat3());
            let rows = clip_from_offset.transpose();
            let view = View {
                clip_from_offset,
                grain_m: 2.0 * texel_m as f32,
                // There is no bound toward the light: a far mountain casts its shadow here too.
                bounds: [rows.x_axis, -rows.x_axis, rows.y_axis, -rows.y_axis, -rows.z_axis]
                    .map(|row| rows.w_axis + row)
                    .into(),
                ..frame.view.clone()
            };
            let casting = Some((&self.target, index));
            self.casters
                .draw(&mut Frame { view: &view, casting, uniforms: frame.uniforms, ..*frame }, false)?;
        }
        frame.view.publish(frame.uniforms);
        frame.uniforms.set("u_cascades", described);
        frame.uniforms.set("u_light_from_world", light_from_world.as_mat3());
        Ok(())
    }
}
