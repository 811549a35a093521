//! The pictures that a frame's passes draw into.

use glam::Vec2;

use super::gl::{Format, Gl, Target, Texture, Uniforms, Wrap};
use crate::core::error::Result;

pub struct Targets {
    /// What `gbuffer.glsl` writes for opaque geometry, to be lit later.
    pub gbuffer: Target,
    /// HDR light. Alpha is the luminance of the part of it that came from point lights.
    pub color: Target,
    /// That light and the distance, for surfaces that light themselves.
    pub lit: Target,
    pub depth: Target,
    /// The finished 8-bit picture.
    pub picture: Target,
}

impl Targets {
    pub fn new(gl: &Gl, size: [usize; 2]) -> Result<Self> {
        let texture = |format| Texture::empty(gl, format, size, Wrap::Clamp);
        let (color, distance, depth) =
            (texture(Format::RGBA16F)?, texture(Format::R32F)?, texture(Format::DEPTH)?);
        let gbuffer =
            [&distance, &texture(Format::RGBA8)?, &texture(Format::RGBA16F)?, &texture(Format::RGBA8)?];
        Ok(Self {
            gbuffer: Target::new(gl, &gbuffer, Some(&depth))?,
            color: Target::new(gl, &[&color], Some(&depth))?,
            lit: Target::new(gl, &[&color, &distance], Some(&depth))?,
            depth: Target::new(gl, &[], Some(&depth))?,
            picture: Target::new(gl, &[&texture(Format::RGBA8)?], None)?,
        })
    }

    pub fn publish(&self, uniforms: &mut Uniforms) {
        for (slot, name) in ["u_scene_distance", "u_scene_albedo", "u_scene_normal", "u_scene_material"]
            .into_iter()
            .enumerate()
        {
            uniforms.set(name, self.gbuffer.texture(slot));
        }
        uniforms.set("u_scene_color", self.color.texture(0));
        uniforms.set("u_picture_size", Vec2::from(self.color.size().map(|side| side as f32)));
    }
}
