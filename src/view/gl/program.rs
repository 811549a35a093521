//! Shader programs, and the named values that they draw with.

use std::collections::HashMap;

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};
use glow::HasContext;

use super::source::{Expanded, Shader};
use super::{Gl, Texture, refused};
use crate::error::{Error, Result};

macro_rules! values {
    ($($variant:ident($type:ty),)+) => {
        #[derive(Clone)]
        pub enum Value {
            $($variant($type),)+
        }

        $(impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        })+
    };
}

values! {
    Float(f32),
    Vec2(Vec2),
    Vec3(Vec3),
    Vec4(Vec4),
    Vec4s(Vec<Vec4>),
    Mat3(Mat3),
    Mat4(Mat4),
    Texture(Texture),
}

/// Values and textures by uniform name. A program takes from here whichever it declares and uses,
/// so a pass can offer something to later ones without knowing them.
#[derive(Clone, Default)]
pub struct Uniforms(HashMap<&'static str, Value>);

impl Uniforms {
    pub fn set(&mut self, name: &'static str, value: impl Into<Value>) {
        self.0.insert(name, value.into());
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}

pub struct Program {
    gl: Gl,
    id: glow::Program,
    name: &'static str,
    uniforms: Vec<(String, glow::UniformLocation)>,
}

impl Program {
    /// Compiles one file for each stage, with `VERTEX`, `FRAGMENT` or, if it asks, `GEOMETRY` defined.
    pub fn new(gl: &Gl, shader: Shader, defines: &[String]) -> Result<Self> {
        Self::link(gl, shader, defines, &[])
    }

    /// A vertex stage alone, whose `outputs` are written to a buffer.
    pub fn feedback(gl: &Gl, shader: Shader, outputs: &[&str]) -> Result<Self> {
        Self::link(gl, shader, &[], outputs)
    }

    fn link(gl: &Gl, shader: Shader, defines: &[String], outputs: &[&str]) -> Result<Self> {
        let api = gl.api();
        let id = unsafe { api.create_program() }.map_err(refused)?;
        let mut program = Self { gl: gl.clone(), id, name: shader.name, uniforms: Vec::new() };
        let stages = [
            (glow::VERTEX_SHADER, "VERTEX"),
            (glow::FRAGMENT_SHADER, "FRAGMENT"),
            (glow::GEOMETRY_SHADER, "GEOMETRY"),
        ];
        let count =
            if outputs.is_empty() { 2 + usize::from(shader.text.contains("#ifdef GEOMETRY")) } else { 1 };
        for (stage, define) in stages.into_iter().take(count) {
            let source = Expanded::new(shader, &[defines, &[define.into()]].concat())?;
            let failure = unsafe {
                let object = api.create_shader(stage).map_err(refused)?;
                api.shader_source(object, &source.text);
                api.compile_shader(object);
                let failure =
                    (!api.get_shader_compile_status(object)).then(|| api.get_shader_info_log(object));
                api.attach_shader(id, object);
                api.delete_shader(object);
                failure
            };
            if let Some(log) = failure {
                return Err(Error::failed(format!(
                    "{} does not compile:\n{}",
                    shader.name,
                    source.locate(&log)
                )));
            }
        }
        unsafe {
            api.transform_feedback_varyings(id, outputs, glow::INTERLEAVED_ATTRIBS);
            api.link_program(id);
            if !api.get_program_link_status(id) {
                return Err(Error::failed(format!(
                    "{} does not link:\n{}",
                    shader.name,
                    api.get_program_info_log(id)
                )));
            }
            for active in
                (0..api.get_active_uniforms(id)).filter_map(|index| api.get_active_uniform(id, index))
            {
                let location = api.get_uniform_location(id, &active.name);
                program.uniforms.extend(location.map(|location| (active.name.replace("[0]", ""), location)));
            }
        }
        Ok(program)
    }

    /// Makes this the program that draws, with its uniforms taken from `values`.
    pub fn bind(&self, values: &Uniforms) -> Result<()> {
        let api = self.gl.api();
        let mut unit = 0;
        unsafe { api.use_program(Some(self.id)) };
        for (name, location) in &self.uniforms {
            let value = values.0.get(name.as_str());
            let at = Some(location);
            unsafe {
                match value.ok_or_else(|| {
                    Error::failed(format!("{} uses `{name}`, which nothing sets", self.name))
                })? {
                    Value::Float(value) => api.uniform_1_f32(at, *value),
                    Value::Vec2(value) => api.uniform_2_f32_slice(at, &value.to_array()),
                    Value::Vec3(value) => api.uniform_3_f32_slice(at, &value.to_array()),
                    Value::Vec4(value) => api.uniform_4_f32_slice(at, &value.to_array()),
                    Value::Vec4s(values) => api
                        .uniform_4_f32_slice(at, &values.iter().flat_map(Vec4::to_array).collect::<Vec<_>>()),
                    Value::Mat3(value) => api.uniform_matrix_3_f32_slice(at, false, &value.to_cols_array()),
                    Value::Mat4(value) => api.uniform_matrix_4_f32_slice(at, false, &value.to_cols_array()),
                    Value::Texture(texture) => {
                        api.active_texture(glow::TEXTURE0 + unit);
                        texture.bind();
                        api.uniform_1_i32(at, unit as i32);
                        unit += 1;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        unsafe { self.gl.api().delete_program(self.id) }
    }
}
