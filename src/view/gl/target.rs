//! Framebuffers: where a pass draws, and how its colour meets what is there.

use glow::{HasContext, PixelPackData};
use ndarray::Array2;

use super::{Gl, Texture, refused};
use crate::error::{Error, Result};
use crate::r#gen::math::flat_mut;

#[derive(Clone, Copy, PartialEq)]
pub enum Blend {
    Replace,
    /// result = first output + second output × what was there: a medium's own light, and its transmittance.
    Medium,
}

pub struct Target {
    gl: Gl,
    id: glow::Framebuffer,
    colors: Vec<Texture>,
    depth: Option<Texture>,
}

impl Target {
    /// With a `depth` texture, drawing is depth-tested and back faces are culled.
    pub fn new(gl: &Gl, colors: &[&Texture], depth: Option<&Texture>) -> Result<Self> {
        let api = gl.api();
        let id = unsafe { api.create_framebuffer() }.map_err(refused)?;
        let target = Self {
            gl: gl.clone(),
            id,
            colors: colors.iter().copied().cloned().collect(),
            depth: depth.cloned(),
        };
        let slots: Vec<u32> = (glow::COLOR_ATTACHMENT0..).take(colors.len()).collect();
        let status = unsafe {
            api.bind_framebuffer(glow::FRAMEBUFFER, Some(id));
            for (&slot, texture) in slots
                .iter()
                .zip(colors.iter().copied())
                .chain(depth.map(|depth| (&glow::DEPTH_ATTACHMENT, depth)))
            {
                api.framebuffer_texture_2d(glow::FRAMEBUFFER, slot, glow::TEXTURE_2D, Some(texture.id()), 0);
            }
            api.draw_buffers(&slots);
            api.check_framebuffer_status(glow::FRAMEBUFFER)
        };
        if status != glow::FRAMEBUFFER_COMPLETE {
            return Err(Error::failed(format!(
                "OpenGL cannot draw into a picture of this size (status {status:#x}). Use a smaller --window."
            )));
        }
        Ok(target)
    }

    /// The first colour texture.
    pub fn texture(&self) -> Texture {
        self.colors[0].clone()
    }

    pub fn size(&self) -> [usize; 2] {
        self.colors[0].size()
    }

    pub fn bind(&self, blend: Blend) {
        let (api, [width, height]) = (self.gl.api(), self.size());
        let switch = |feature, on| unsafe { if on { api.enable(feature) } else { api.disable(feature) } };
        switch(glow::DEPTH_TEST, self.depth.is_some());
        switch(glow::CULL_FACE, self.depth.is_some());
        switch(glow::BLEND, blend != Blend::Replace);
        unsafe {
            api.bind_framebuffer(glow::FRAMEBUFFER, Some(self.id));
            api.viewport(0, 0, width as i32, height as i32);
            api.blend_func(glow::ONE, if blend == Blend::Medium { glow::SRC1_COLOR } else { glow::ZERO });
        }
    }

    /// Fills each colour texture with one of `values`, and the depth with the far plane.
    pub fn clear(&self, values: &[f32]) {
        self.bind(Blend::Replace);
        unsafe {
            for (slot, &value) in (0..).zip(values) {
                self.gl.api().clear_buffer_f32_slice(glow::COLOR, slot, &[value; 4]);
            }
            self.gl.api().clear(glow::DEPTH_BUFFER_BIT);
        }
    }

    /// The first colour texture as bytes, top row first.
    pub fn read_bytes(&self) -> Array2<[u8; 3]> {
        let [width, height] = self.size();
        let mut pixels = Array2::from_elem((height, width), [0; 3]);
        let memory = PixelPackData::Slice(Some(flat_mut(&mut pixels).as_flattened_mut()));
        self.bind(Blend::Replace);
        unsafe {
            self.gl.api().read_pixels(
                0,
                0,
                width as i32,
                height as i32,
                glow::RGB,
                glow::UNSIGNED_BYTE,
                memory,
            )
        };
        pixels.slice(ndarray::s![..;-1, ..]).as_standard_layout().into_owned()
    }

    /// The first colour texture as it is, at a pixel counted from the bottom left.
    #[cfg(test)]
    pub fn read_light(&self, x: i32, y: i32) -> [f32; 3] {
        let mut light = [0.0f32; 3];
        self.bind(Blend::Replace);
        let memory = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(&mut light)));
        unsafe { self.gl.api().read_pixels(x, y, 1, 1, glow::RGB, glow::FLOAT, memory) };
        light
    }

    /// Copies the first colour texture to the window.
    pub fn show(&self) {
        let (api, [width, height]) = (self.gl.api(), self.size().map(|side| side as i32));
        self.bind(Blend::Replace);
        unsafe {
            api.bind_framebuffer(glow::DRAW_FRAMEBUFFER, None);
            api.blit_framebuffer(
                0,
                0,
                width,
                height,
                0,
                0,
                width,
                height,
                glow::COLOR_BUFFER_BIT,
                glow::NEAREST,
            );
        }
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        unsafe { self.gl.api().delete_framebuffer(self.id) }
    }
}
