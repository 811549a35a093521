//! Makes an OpenGL context, with a window or with no display at all.

use std::error::Error as StdError;
use std::num::NonZeroU32;
use std::rc::Rc;

use glow::HasContext;
use glutin::config::{Config, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version};
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{Surface, SwapInterval, WindowSurface};
use glutin_winit::{DisplayBuilder, GlWindow};
use winit::event_loop::EventLoop;
use winit::raw_window_handle::HasWindowHandle;
use winit::window::{Window, WindowAttributes};

use super::{Gl, Shared};
use crate::error::{Error, Result};

type Attempt<T> = Result<T, Box<dyn StdError>>;

const INSTALL: &str = "\
Install your graphics driver, or Mesa's software renderer:
  Debian, Ubuntu: apt install libegl1 libegl-mesa0 libgl1-mesa-dri (for a window, also libgl1 libglx-mesa0 libxkbcommon-x11-0 libxcursor1 libxi6)
  Fedora: dnf install mesa-libEGL mesa-dri-drivers
Baking needs none of this, and preview.png shows the terrain without it.";

/// A window and its GL surface.
pub struct Screen {
    surface: Surface<WindowSurface>,
    pub gl: Gl,
    pub window: Window,
}

fn attributes() -> ContextAttributesBuilder {
    let version = ContextApi::OpenGl(Some(Version::new(4, 1)));
    ContextAttributesBuilder::new().with_context_api(version).with_profile(GlProfile::Core)
}

impl Gl {
    fn from_current(context: PossiblyCurrentContext) -> Attempt<Self> {
        let display = context.display();
        unsafe {
            let api = glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name));
            if api.supports_debug() {
                api.enable(glow::DEBUG_OUTPUT);
                api.debug_message_control(glow::DONT_CARE, glow::DONT_CARE, glow::DONT_CARE, &[], false);
                api.debug_message_control(
                    glow::DONT_CARE,
                    glow::DEBUG_TYPE_ERROR,
                    glow::DONT_CARE,
                    &[],
                    true,
                );
            }
            api.pixel_store_i32(glow::UNPACK_ALIGNMENT, 1);
            api.pixel_store_i32(glow::PACK_ALIGNMENT, 1);
            let no_vertices = api.create_vertex_array()?;
            Ok(Self(Rc::new(Shared {
                api: api.into(),
                programs: Default::default(),
                no_vertices,
                drawn: Default::default(),
                context,
            })))
        }
    }

    /// Runs `work` with a context that shows nothing: an EGL device's, or else a hidden window's.
    pub fn offscreen<T>(work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let why = match Self::on_device() {
            Ok(gl) => return work(&gl),
            Err(why) => why,
        };
        let hidden = |events: &EventLoop<()>| {
            Screen::attempt(events, Window::default_attributes().with_visible(false)).ok()
        };
        let events = EventLoop::new().ok();
        let screen = events.as_ref().and_then(hidden);
        work(&screen.ok_or_else(|| Error::failed(format!("cannot start OpenGL 4.1 ({why}).\n{INSTALL}")))?.gl)
    }

    #[cfg(all(unix, not(target_vendor = "apple")))]
    fn on_device() -> Attempt<Self> {
        use glutin::api::egl::{device::Device, display::Display};
        let open = |device: &Device| -> Attempt<Self> {
            let template =
                ConfigTemplateBuilder::new().with_surface_type(glutin::config::ConfigSurfaceTypes::empty());
            let context = unsafe {
                let display = Display::with_device(device, None)?;
                let config = display.find_configs(template.build())?.next().ok_or("no configuration")?;
                display.create_context(&config, &attributes().build(None))?
            };
            Self::from_current(PossiblyCurrentContext::Egl(context.make_current_surfaceless()?))
        };
        let attempts = Device::query_devices()?.map(|device| open(&device));
        let mut why = "no EGL device".into();
        for attempt in attempts {
            match attempt {
                Ok(gl) => return Ok(gl),
                Err(error) => why = error,
            }
        }
        Err(why)
    }

    #[cfg(not(all(unix, not(target_vendor = "apple"))))]
    fn on_device() -> Attempt<Self> {
        Err("no hidden window could be opened".into())
    }
}

impl Screen {
    pub fn open(events: &EventLoop<()>, window: WindowAttributes) -> Result<Self> {
        Self::attempt(events, window)
            .map_err(|why| Error::failed(format!("cannot open an OpenGL 4.1 window ({why}).\n{INSTALL}")))
    }

    fn attempt(events: &EventLoop<()>, window: WindowAttributes) -> Attempt<Self> {
        // The frame is drawn elsewhere and copied here, which a multisampled window would refuse.
        let plainest = |configs: Box<dyn Iterator<Item = Config> + '_>| {
            configs.min_by_key(GlConfig::num_samples).expect("glutin offers at least one")
        };
        let template =
            ConfigTemplateBuilder::new().with_depth_size(0).with_stencil_size(0).with_alpha_size(0);
        let (window, config) =
            DisplayBuilder::new().with_window_attributes(Some(window)).build(events, template, plainest)?;
        let window = window.ok_or("no window")?;
        let display = config.display();
        let (context, surface) = unsafe {
            let context = display
                .create_context(&config, &attributes().build(Some(window.window_handle()?.as_raw())))?;
            (
                context,
                display
                    .create_window_surface(&config, &window.build_surface_attributes(Default::default())?)?,
            )
        };
        let context = context.make_current(&surface)?;
        // Without vsync the picture tears but is still right.
        _ = surface.set_swap_interval(&context, SwapInterval::Wait(NonZeroU32::MIN));
        Ok(Self { surface, gl: Gl::from_current(context)?, window })
    }

    pub fn resize(&self) {
        self.window.resize_surface(&self.surface, &self.gl.0.context);
    }

    pub fn swap(&self) -> Result<()> {
        let swapped = self.surface.swap_buffers(&self.gl.0.context);
        swapped.map_err(|error| Error::failed(format!("cannot show the frame: {error}")))
    }
}
