//! Shader programs, and the named values that they draw with.

use std::borrow::Cow;
use std::collections::hash_map::{Entry, HashMap};
use std::rc::Rc;

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};
use glow::HasContext;

use super::source::{Expanded, Shader};
use super::{Blend, Gl, Texture, refused};
use crate::core::error::{Error, Result};
use crate::view::shared::Stamp;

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
pub struct Uniforms {
    values: HashMap<Cow<'static, str>, Value>,
    /// What each texture that may outlive its renderer was made from.
    stamps: HashMap<Cow<'static, str>, Stamp>,
}

impl Uniforms {
    pub fn set(&mut self, name: impl Into<Cow<'static, str>>, value: impl Into<Value>) {
        self.values.insert(name.into(), value.into());
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.values.get(name)
    }

    /// Sets a texture, unless it is there already and made from the same thing.
    pub fn keep(
        &mut self,
        name: &'static str,
        stamp: Stamp,
        make: impl FnOnce() -> Result<Texture>,
    ) -> Result<()> {
        self.kept_texture(name, stamp, make).map(drop)
    }

    /// As [`Self::keep`], for a texture that a pass binds by itself.
    pub fn kept_texture(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        stamp: Stamp,
        make: impl FnOnce() -> Result<Texture>,
    ) -> Result<Texture> {
        let name = name.into();
        if let Some(Value::Texture(known)) =
            self.get(&name).filter(|_| self.stamps.get(&name) == Some(&stamp))
        {
            return Ok(known.clone());
        }
        let texture = make()?;
        self.set(name.clone(), texture.clone());
        self.stamps.insert(name, stamp);
        Ok(texture)
    }

    /// Only what [`Self::keep`] set.
    pub fn kept(&self) -> Self {
        let mut kept = self.clone();
        kept.values.retain(|name, _| self.stamps.contains_key(&**name));
        kept
    }
}

pub struct Program {
    gl: Gl,
    name: String,
    linked: Rc<Linked>,
}

/// It lasts as long as its context, so that the same text is compiled only once.
pub(super) struct Linked {
    id: glow::Program,
    uniforms: Vec<Uniform>,
    /// Whether it has the second output that [`Blend::Medium`] needs.
    is_dual_source: bool,
}

struct Uniform {
    name: String,
    location: glow::UniformLocation,
    is_sampler: bool,
}

const SAMPLERS: [u32; 4] =
    [glow::SAMPLER_2D, glow::SAMPLER_3D, glow::SAMPLER_2D_ARRAY, glow::SAMPLER_2D_SHADOW];

impl Program {
    /// Compiles one file for each stage, with `VERTEX`, `FRAGMENT` or, if it asks, `GEOMETRY` defined.
    pub fn new(gl: &Gl, shader: Shader, defines: &[String]) -> Result<Self> {
        Self::of(gl, &[shader], defines, &[])
    }

    /// `first`, with `fragment` following it in the fragment stage.
    pub fn after(gl: &Gl, first: Shader, fragment: Shader, defines: &[String]) -> Result<Self> {
        Self::of(gl, &[first, fragment], defines, &[])
    }

    /// A vertex stage alone, whose `outputs` are written to a buffer.
    pub fn feedback(gl: &Gl, shader: Shader, outputs: &[&str]) -> Result<Self> {
        Self::of(gl, &[shader], &[], outputs)
    }

    fn of(gl: &Gl, shaders: &[Shader], defines: &[String], outputs: &[&str]) -> Result<Self> {
        let stages = [
            (glow::VERTEX_SHADER, "VERTEX", &shaders[..1]),
            (glow::FRAGMENT_SHADER, "FRAGMENT", shaders),
            (glow::GEOMETRY_SHADER, "GEOMETRY", &shaders[..1]),
        ];
        let count =
            if outputs.is_empty() { 2 + usize::from(shaders[0].text.contains("#ifdef GEOMETRY")) } else { 1 };
        let expand = |&(stage, define, shaders): &(u32, &str, _)| {
            Ok((stage, Expanded::new(shaders, &[defines, &[define.into()]].concat())?))
        };
        let sources = stages[..count].iter().map(expand).collect::<Result<Vec<_>>>()?;
        let name = shaders[shaders.len() - 1].name;
        let linked =
            match gl.0.programs.borrow_mut().entry(sources.iter().map(|(_, source)| &*source.text).collect())
            {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(slot) => slot.insert(Rc::new(Self::link(gl, name, &sources, outputs)?)).clone(),
            };
        Ok(Self { gl: gl.clone(), name: name.into(), linked })
    }

    fn link(gl: &Gl, name: &str, sources: &[(u32, Expanded)], outputs: &[&str]) -> Result<Linked> {
        let api = gl.api();
        let id = unsafe { api.create_program() }.map_err(refused)?;
        let mut program = Linked { id, uniforms: Vec::new(), is_dual_source: false };
        for (stage, source) in sources {
            let failure = unsafe {
                let object = api.create_shader(*stage).map_err(refused)?;
                api.shader_source(object, &source.text);
                api.compile_shader(object);
                let failure =
                    (!api.get_shader_compile_status(object)).then(|| api.get_shader_info_log(object));
                api.attach_shader(id, object);
                api.delete_shader(object);
                failure
            };
            if let Some(log) = failure {
                return Err(Error::failed(format!("{name} does not compile:\n{}", source.locate(&log))));
            }
        }
        unsafe {
            api.transform_feedback_varyings(id, outputs, glow::INTERLEAVED_ATTRIBS);
            api.link_program(id);
            if !api.get_program_link_status(id) {
                return Err(Error::failed(format!(
                    "{name} does not link:\n{}",
                    api.get_program_info_log(id)
                )));
            }
            for active in
                (0..api.get_active_uniforms(id)).filter_map(|index| api.get_active_uniform(id, index))
            {
                let location = api.get_uniform_location(id, &active.name);
                let (name, is_sampler) = (active.name.replace("[0]", ""), SAMPLERS.contains(&active.utype));
                program.uniforms.extend(location.map(|location| Uniform { name, location, is_sampler }));
            }
            program.is_dual_source = api.get_frag_data_location(id, "o_through") >= 0;
        }
        Ok(program)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn uses(&self, uniform: &str) -> bool {
        self.linked.uniforms.iter().any(|own| own.name == uniform)
    }

    /// Its active uniforms that `values` lacks.
    pub fn unset<'a>(&'a self, values: &'a Uniforms) -> impl Iterator<Item = &'a str> {
        self.linked.uniforms.iter().map(|own| &*own.name).filter(|name| values.get(name).is_none())
    }

    /// In tests, fails unless it has a second output just where `blend` reads one.
    pub fn check_outputs(&self, blend: Blend) -> Result<()> {
        if self.gl.0.is_strict.get() && self.linked.is_dual_source != (blend == Blend::Medium) {
            return Err(Error::failed(format!(
                "{} must define MEDIUM if, and only if, it blends as one",
                self.name
            )));
        }
        Ok(())
    }

    /// Makes this the program that draws, with its uniforms taken from `values`. Drivers differ on which
    /// uniforms are active, so one that is not set is an error only in tests.
    pub fn bind(&self, values: &Uniforms) -> Result<()> {
        if let Some(name) = self.gl.0.is_strict.get().then(|| self.unset(values).next()).flatten() {
            return Err(Error::failed(format!("{} uses `{name}`, which nothing sets", self.name)));
        }
        let api = self.gl.api();
        let mut unit = 0;
        unsafe { api.use_program(Some(self.linked.id)) };
        for Uniform { name, location, is_sampler } in &self.linked.uniforms {
            let at = Some(location);
            unsafe {
                let Some(value) = values.get(name) else {
                    // Samplers of two types may not share a unit, even unread.
                    if *is_sampler {
                        api.uniform_1_i32(at, unit as i32);
                        unit += 1;
                    }
                    continue;
                };
                match value {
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
