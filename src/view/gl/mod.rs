//! A thin, safe layer over OpenGL 4.1 core. All of the viewer's `unsafe` is here.
//!
//! Safety: a [`Gl`] is made from a context that is current on this thread, cannot leave the thread,
//! and keeps that context alive. Every object holds a `Gl`, so each call has its context; and the
//! calls that take memory check its length first.

#![allow(unsafe_code)]

mod context;
mod mesh;
mod particles;
mod program;
mod source;
mod target;
mod texture;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glow::HasContext;

pub use self::context::Screen;
pub use self::mesh::{Mesh, Vertex};
pub use self::particles::Particles;
pub use self::program::{Program, Uniforms, Value};
#[cfg(test)]
pub(crate) use self::source::Expanded;
pub(crate) use self::source::{Shader, shader, without_comments};
pub use self::target::{Blend, Depth, Target};
pub use self::texture::{Format, Texture, Wrap};
use crate::core::error::{Error, Result};

#[derive(Clone)]
pub struct Gl(Rc<Shared>);

struct Shared {
    api: Arc<glow::Context>,
    /// By their text.
    programs: RefCell<HashMap<String, Rc<program::Linked>>>,
    /// Bound for draws that need no vertex data: core GL insists on one.
    no_vertices: glow::VertexArray,
    drawn: Cell<Drawn>,
    /// Whether a slip that a driver might forgive is an error, as it is in tests.
    is_strict: Cell<bool>,
    context: glutin::context::PossiblyCurrentContext,
}

/// What has been drawn since it was last asked for.
#[derive(Clone, Copy, Default)]
pub struct Drawn {
    pub triangles: usize,
    pub calls: usize,
    pub new_textures: usize,
}

impl Gl {
    fn api(&self) -> &glow::Context {
        &self.0.api
    }

    /// For the panel, which draws itself.
    pub fn raw(&self) -> Arc<glow::Context> {
        self.0.api.clone()
    }

    pub fn renderer(&self) -> String {
        unsafe { self.api().get_parameter_string(glow::RENDERER) }
    }

    pub fn max_texture_side(&self) -> usize {
        unsafe { self.api().get_parameter_i32(glow::MAX_TEXTURE_SIZE) as usize }
    }

    #[cfg(test)]
    pub fn be_lenient(&self) {
        self.0.is_strict.set(false);
    }

    /// Waits for everything drawn so far.
    pub fn finish(&self) {
        unsafe { self.api().finish() }
    }

    pub fn take_drawn(&self) -> Drawn {
        self.0.drawn.take()
    }

    fn count(&self, triangles: usize) {
        self.0.drawn.update(|drawn| Drawn {
            triangles: drawn.triangles + triangles,
            calls: drawn.calls + 1,
            ..drawn
        });
    }

    /// Fails if any call since the last check did, with KHR_debug's account of it where there is one.
    pub fn check(&self, doing: &str) -> Result<()> {
        let code = unsafe { self.api().get_error() };
        if code == glow::NO_ERROR {
            return Ok(());
        }
        let log = if self.api().supports_debug() {
            unsafe { self.api().get_debug_message_log(8) }
        } else {
            Vec::new()
        };
        let remedy = if code == glow::OUT_OF_MEMORY {
            " It is out of memory: use a smaller --window or a smaller bake."
        } else {
            ""
        };
        Err(Error::failed(format!("OpenGL reported error {code:#x} in {doing}.{remedy} {log:?}")))
    }

    /// The number of pixels that `draw` writes. It waits for them.
    pub fn pixels_of(&self, draw: impl FnOnce()) -> Result<u32> {
        let api = self.api();
        let query = unsafe { api.create_query() }.map_err(refused)?;
        unsafe { api.begin_query(glow::SAMPLES_PASSED, query) };
        draw();
        unsafe {
            api.end_query(glow::SAMPLES_PASSED);
            let pixels = api.get_query_parameter_u32(query, glow::QUERY_RESULT);
            api.delete_query(query);
            Ok(pixels)
        }
    }

    /// One triangle that covers the target.
    pub fn draw_screen(&self) {
        self.count(1);
        unsafe {
            self.api().bind_vertex_array(Some(self.0.no_vertices));
            self.api().draw_arrays(glow::TRIANGLES, 0, 3);
        }
    }
}

fn refused(what: String) -> Error {
    Error::failed(format!("OpenGL could not create an object: {what}"))
}
