//! Instanced triangles. A shader places each vertex from `gl_VertexID` and its instance's `vec4`.

use glow::HasContext;

use super::{Gl, refused};
use crate::error::Result;

pub struct Mesh {
    gl: Gl,
    array: glow::VertexArray,
    indices: glow::Buffer,
    instances: glow::Buffer,
    triangles: usize,
}

impl Mesh {
    pub fn new(gl: &Gl, triangles: &[[u16; 3]]) -> Result<Self> {
        let api = gl.api();
        unsafe {
            let array = api.create_vertex_array().map_err(refused)?;
            let (indices, instances) =
                (api.create_buffer().map_err(refused)?, api.create_buffer().map_err(refused)?);
            api.bind_vertex_array(Some(array));
            api.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(indices));
            api.buffer_data_u8_slice(
                glow::ELEMENT_ARRAY_BUFFER,
                bytemuck::cast_slice(triangles),
                glow::STATIC_DRAW,
            );
            api.bind_buffer(glow::ARRAY_BUFFER, Some(instances));
            api.enable_vertex_attrib_array(0);
            api.vertex_attrib_pointer_f32(0, 4, glow::FLOAT, false, 0, 0);
            api.vertex_attrib_divisor(0, 1);
            Ok(Self { gl: gl.clone(), array, indices, instances, triangles: triangles.len() })
        }
    }

    pub fn draw(&self, instances: &[[f32; 4]]) {
        let api = self.gl.api();
        self.gl.count(self.triangles * instances.len());
        unsafe {
            api.bind_vertex_array(Some(self.array));
            api.bind_buffer(glow::ARRAY_BUFFER, Some(self.instances));
            api.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytemuck::cast_slice(instances), glow::STREAM_DRAW);
            api.draw_elements_instanced(
                glow::TRIANGLES,
                3 * self.triangles as i32,
                glow::UNSIGNED_SHORT,
                0,
                instances.len() as i32,
            );
        }
    }
}

impl Drop for Mesh {
    fn drop(&mut self) {
        unsafe {
            self.gl.api().delete_vertex_array(self.array);
            self.gl.api().delete_buffer(self.indices);
            self.gl.api().delete_buffer(self.instances);
        }
    }
}
