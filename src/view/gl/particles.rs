//! Particles of two `vec4`s each, which live on the GPU and are moved by transform feedback.

use glow::HasContext;

use super::{Gl, refused};
use crate::core::error::Result;

const STRIDE: i32 = 32;

pub struct Particles {
    gl: Gl,
    array: glow::VertexArray,
    /// The current state, and room for the next.
    buffers: [glow::Buffer; 2],
    count: i32,
}

impl Particles {
    /// All zeros.
    pub fn new(gl: &Gl, count: usize) -> Result<Self> {
        let api = gl.api();
        unsafe {
            let buffers = [api.create_buffer().map_err(refused)?, api.create_buffer().map_err(refused)?];
            for buffer in buffers {
                api.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
                api.buffer_data_u8_slice(
                    glow::ARRAY_BUFFER,
                    &vec![0; count * STRIDE as usize],
                    glow::DYNAMIC_COPY,
                );
            }
            Ok(Self {
                gl: gl.clone(),
                array: api.create_vertex_array().map_err(refused)?,
                buffers,
                count: count as i32,
            })
        }
    }

    /// Offers the state as attributes 0 and 1: a particle for each vertex, or with a `divisor` of 1 for each instance.
    fn bind(&self, divisor: u32) {
        let api = self.gl.api();
        unsafe {
            api.bind_vertex_array(Some(self.array));
            api.bind_buffer(glow::ARRAY_BUFFER, Some(self.buffers[0]));
            for index in 0..2 {
                api.enable_vertex_attrib_array(index);
                api.vertex_attrib_pointer_f32(index, 4, glow::FLOAT, false, STRIDE, 16 * index as i32);
                api.vertex_attrib_divisor(index, divisor);
            }
        }
    }

    /// Replaces each particle by what the bound feedback program makes of it.
    pub fn advance(&mut self) {
        self.bind(0);
        self.gl.count(0);
        let api = self.gl.api();
        unsafe {
            api.bind_buffer_base(glow::TRANSFORM_FEEDBACK_BUFFER, 0, Some(self.buffers[1]));
            api.enable(glow::RASTERIZER_DISCARD);
            api.begin_transform_feedback(glow::POINTS);
            api.draw_arrays(glow::POINTS, 0, self.count);
            api.end_transform_feedback();
            api.disable(glow::RASTERIZER_DISCARD);
            api.bind_buffer_base(glow::TRANSFORM_FEEDBACK_BUFFER, 0, None);
        }
        self.buffers.swap(0, 1);
    }

    /// One triangle for each particle.
    pub fn draw(&self) {
        self.bind(1);
        self.gl.count(self.count as usize);
        unsafe { self.gl.api().draw_arrays_instanced(glow::TRIANGLES, 0, 3, self.count) }
    }
}

impl Drop for Particles {
    fn drop(&mut self) {
        unsafe {
            self.gl.api().delete_vertex_array(self.array);
            self.buffers.iter().for_each(|&buffer| self.gl.api().delete_buffer(buffer));
        }
    }
}
