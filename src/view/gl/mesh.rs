//! Instanced triangles and points. An instance is up to two `vec4`s, at locations 0 and 1.

use glow::HasContext;

use super::{Gl, refused};
use crate::core::error::Result;

/// Three `vec4`s, at locations 2 to 4.
pub type Vertex = [[f32; 4]; 3];

pub struct Mesh {
    gl: Gl,
    array: glow::VertexArray,
    /// Indices, vertices and instances.
    buffers: [glow::Buffer; 3],
    triangles: usize,
}

impl Mesh {
    /// With no `vertices`, the shader places each from `gl_VertexID`.
    pub fn new(gl: &Gl, triangles: &[[u32; 3]], vertices: &[Vertex]) -> Result<Self> {
        let api = gl.api();
        let fits = |&index: &u32| vertices.is_empty() || (index as usize) < vertices.len();
        assert!(triangles.as_flattened().iter().all(fits), "an index is past the vertices");
        let buffer = || unsafe { api.create_buffer() }.map_err(refused);
        let mesh = Self {
            gl: gl.clone(),
            array: unsafe { api.create_vertex_array() }.map_err(refused)?,
            buffers: [buffer()?, buffer()?, buffer()?],
            triangles: triangles.len(),
        };
        unsafe {
            api.bind_vertex_array(Some(mesh.array));
            api.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(mesh.buffers[0]));
            api.buffer_data_u8_slice(
                glow::ELEMENT_ARRAY_BUFFER,
                bytemuck::cast_slice(triangles),
                glow::STATIC_DRAW,
            );
        }
        if !vertices.is_empty() {
            mesh.fill(vertices, false);
        }
        Ok(mesh)
    }

    fn fill<const N: usize>(&self, items: &[[[f32; 4]; N]], instanced: bool) {
        let api = self.gl.api();
        let (buffer, first, usage) = if instanced {
            (self.buffers[2], 0, glow::STREAM_DRAW)
        } else {
            (self.buffers[1], 2, glow::STATIC_DRAW)
        };
        unsafe {
            api.bind_vertex_array(Some(self.array));
            api.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
            api.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytemuck::cast_slice(items.as_flattened()), usage);
            for (location, index) in (first..).zip(0..N as i32) {
                api.enable_vertex_attrib_array(location);
                api.vertex_attrib_pointer_f32(location, 4, glow::FLOAT, false, 16 * N as i32, 16 * index);
                api.vertex_attrib_divisor(location, instanced.into());
            }
        }
    }

    pub fn draw<const N: usize>(&self, instances: &[[[f32; 4]; N]]) {
        if instances.is_empty() {
            return;
        }
        self.gl.count(self.triangles * instances.len());
        self.fill(instances, true);
        let (indices, count) = (3 * self.triangles as i32, instances.len() as i32);
        unsafe {
            self.gl.api().draw_elements_instanced(glow::TRIANGLES, indices, glow::UNSIGNED_INT, 0, count)
        }
    }

    /// Draws `points` for each instance, of which a geometry shader makes `triangles_each`.
    pub fn draw_points(&self, points: usize, triangles_each: usize, instances: &[[[f32; 4]; 1]]) {
        self.gl.count(points * triangles_each * instances.len());
        self.fill(instances, true);
        unsafe { self.gl.api().draw_arrays_instanced(glow::POINTS, 0, points as i32, instances.len() as i32) }
    }
}

impl Drop for Mesh {
    fn drop(&mut self) {
        unsafe {
            self.gl.api().delete_vertex_array(self.array);
            self.buffers.into_iter().for_each(|buffer| self.gl.api().delete_buffer(buffer));
        }
    }
}
