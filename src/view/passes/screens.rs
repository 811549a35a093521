//! The passes that are one shader over the whole picture, or less.

use super::chain::{Declaration, Resource};
use super::pass::{Frame, NOTHING_M, Pass, screen};
use crate::core::error::Result;
use crate::view::gl::{Blend, Depth, shader};
use crate::view::options::Effect;

pub const CLEAR: Declaration = Declaration {
    name: "clear",
    reads: &[],
    writes: &[Resource::ClearedTargets],
    make: |_| Ok(Some(Box::new(Clear))),
};

pub const SHADE: Declaration = Declaration {
    name: "shade",
    reads: &[
        Resource::GBuffer,
        Resource::Light,
        Resource::LandShadow,
        Resource::ShadowCascades,
        Resource::AmbientOcclusion,
    ],
    writes: &[Resource::Shaded],
    make: |setup| {
        let tinted = setup.scene.overlay.as_ref().map(|_| "OVERLAY".into());
        let defines: Vec<_> = [setup.highlights()].into_iter().chain(tinted).collect();
        let program = setup.program_with(shader!("shade.glsl"), &defines)?;
        screen(program, Blend::Replace, Depth::Behind(false), |targets| &targets.color)
    },
};

pub const SKY: Declaration = Declaration {
    name: "sky",
    reads: &[Resource::Light, Resource::WithWater],
    writes: &[Resource::WithSky],
    make: |setup| setup.layer(Effect::Sky, Depth::InFront, shader!("sky.glsl")),
};

pub const HAZE: Declaration = Declaration {
    name: "haze",
    reads: &[Resource::Light, Resource::Misted],
    writes: &[Resource::Hazed],
    make: |setup| setup.layer(Effect::Haze, Depth::Behind(false), shader!("haze.glsl")),
};

pub const BEGIN_POST: Declaration = Declaration {
    name: "develop",
    reads: &[Resource::ThroughLens],
    writes: &[Resource::SceneColor],
    make: |_| Ok(Some(Box::new(BeginPost))),
};

pub const TONEMAP: Declaration = Declaration {
    name: "tonemap",
    reads: &[Resource::SceneColor],
    writes: &[],
    make: |setup| {
        let shader =
            if setup.settings.debug.is_some() { shader!("workings.glsl") } else { shader!("tonemap.glsl") };
        screen(setup.program(shader)?, Blend::Replace, Depth::Ignore, |targets| &targets.picture)
    },
};

/// Hands the finished scene to post-processing.
struct BeginPost;

impl Pass for BeginPost {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let scene = frame.uniforms.get("u_scene_color").cloned();
        scene.into_iter().for_each(|scene| frame.uniforms.set("u_color", scene));
        Ok(())
    }
}

struct Clear;

impl Pass for Clear {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.targets.lit.clear(&[0.0, NOTHING_M]);
        frame.targets.lit.clear_depth();
        Ok(())
    }
}
