//! Framebuffers: where a pass draws, and how its colour meets what is there.

use glow::{HasContext, PixelPackData};
use ndarray::Array2;

use super::{Gl, Texture, refused};
use crate::core::array::flat_mut;
use crate::core::error::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Blend {
    Replace,
    Add,
    /// result = first output + second output × what was there: a medium's own light, and its transmittance.
    Medium,
}

/// What a draw does with the target's depths.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    Ignore,
    /// Hides and is hidden. Only front faces are drawn.
    Solid,
    /// The same, from both sides.
    Sheet,
    /// For a shadow map: pushed back by its slope, and never clipped for being too near. With `true`, only back faces.
    Caster(bool),
    /// Drawn where nothing is nearer, leaving the depths alone.
    InFront,
    /// Drawn where something is nearer. With `true`, only back faces.
    Behind(bool),
    /// Drawn where the same surface has already left its depth.
    Again,
}

pub struct Target {
    gl: Gl,
    id: glow::Framebuffer,
    colors: Vec<Texture>,
    depth: Option<Texture>,
}

impl Target {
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
            api.draw_buffers(if slots.is_empty() { &[glow::NONE] } else { &slots });
            api.read_buffer(slots.first().copied().unwrap_or(glow::NONE));
            api.check_framebuffer_status(glow::FRAMEBUFFER)
        };
        if status != glow::FRAMEBUFFER_COMPLETE {
            return Err(Error::failed(format!(
                "OpenGL cannot draw into a picture of this size (status {status:#x}). Use a smaller --window."
            )));
        }
        Ok(target)
    }

    pub fn texture(&self, slot: usize) -> Texture {
        self.colors[slot].clone()
    }

    pub fn size(&self) -> [usize; 2] {
        self.colors.iter().chain(&self.depth).next().expect("a target has a texture").size()
    }

    pub fn bind(&self, blend: Blend, depth: Depth) {
        let (api, [width, height]) = (self.gl.api(), self.size());
        let switch = |feature, on| unsafe { if on { api.enable(feature) } else { api.disable(feature) } };
        let (test, writes) = match depth {
            Depth::Solid | Depth::Sheet | Depth::Caster(_) | Depth::Ignore => (glow::LESS, true),
            Depth::InFront => (glow::LEQUAL, false),
            Depth::Behind(_) => (glow::GREATER, false),
            Depth::Again => (glow::EQUAL, false),
        };
        switch(glow::DEPTH_TEST, depth != Depth::Ignore);
        switch(glow::CULL_FACE, matches!(depth, Depth::Solid | Depth::Caster(true) | Depth::Behind(true)));
        switch(glow::POLYGON_OFFSET_FILL, matches!(depth, Depth::Caster(_)));
        switch(glow::DEPTH_CLAMP, matches!(depth, Depth::Caster(_)));
        switch(glow::BLEND, blend != Blend::Replace);
        unsafe {
            api.bind_framebuffer(glow::FRAMEBUFFER, Some(self.id));
            api.viewport(0, 0, width as i32, height as i32);
            api.blend_func(glow::ONE, if blend == Blend::Medium { glow::SRC1_COLOR } else { glow::ONE });
            api.depth_func(test);
            api.depth_mask(writes);
            api.cull_face(if depth == Depth::Solid { glow::BACK } else { glow::FRONT });
            api.polygon_offset(1.5, 4.0);
        }
    }

    /// Narrows drawing to one of the squares that a wide target is a row of, until the next [`Target::bind`].
    pub fn square(&self, index: usize) {
        let side = self.size()[1] as i32;
        unsafe { self.gl.api().viewport(index as i32 * side, 0, side, side) }
    }

    /// Fills the first colour textures with one of `values` each.
    pub fn clear(&self, values: &[f32]) {
        self.bind(Blend::Replace, Depth::Ignore);
        for (slot, &value) in (0..).zip(values) {
            unsafe { self.gl.api().clear_buffer_f32_slice(glow::COLOR, slot, &[value; 4]) }
        }
    }

    pub fn clear_depth(&self) {
        self.bind(Blend::Replace, Depth::Ignore);
        unsafe { self.gl.api().clear(glow::DEPTH_BUFFER_BIT) }
    }

    /// The first colour texture as bytes, top row first.
    pub fn read_bytes(&self) -> Array2<[u8; 3]> {
        let [width, height] = self.size();
        let mut pixels = Array2::from_elem((height, width), [0; 3]);
        let memory = PixelPackData::Slice(Some(flat_mut(&mut pixels).as_flattened_mut()));
        self.bind(Blend::Replace, Depth::Ignore);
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

    /// The first colour texture as it is, bottom row first.
    pub fn read_floats(&self) -> Array2<[f32; 3]> {
        let [width, height] = self.size();
        let mut pixels = Array2::from_elem((height, width), [0.0f32; 3]);
        self.bind(Blend::Replace, Depth::Ignore);
        let memory = PixelPackData::Slice(Some(bytemuck::cast_slice_mut(flat_mut(&mut pixels))));
        unsafe {
            self.gl.api().read_pixels(0, 0, width as i32, height as i32, glow::RGB, glow::FLOAT, memory)
        };
        pixels
    }

    /// Copies the first colour texture to that of another target of its size.
    pub fn copy_to(&self, other: &Self) {
        self.blit(Some(other.id), self.size(), glow::NEAREST);
    }

    /// Stretches the first colour texture over a window of this size, and leaves that bound.
    pub fn show(&self, size: [usize; 2]) {
        self.blit(None, size, if size == self.size() { glow::NEAREST } else { glow::LINEAR });
    }

    fn blit(&self, to: Option<glow::Framebuffer>, size: [usize; 2], filter: u32) {
        let [[width, height], [to_width, to_height]] =
            [self.size(), size].map(|size| size.map(|side| side as i32));
        self.bind(Blend::Replace, Depth::Ignore);
        unsafe {
            self.gl.api().bind_framebuffer(glow::DRAW_FRAMEBUFFER, to);
            self.gl.api().blit_framebuffer(
                0,
                0,
                width,
                height,
                0,
                0,
                to_width,
                to_height,
                glow::COLOR_BUFFER_BIT,
                filter,
            );
        }
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        unsafe { self.gl.api().delete_framebuffer(self.id) }
    }
}
