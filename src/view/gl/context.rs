//! Makes an OpenGL context, with a window or with no display at all.

use std::env::consts::OS;
use std::error::Error as StdError;
use std::num::NonZeroU32;
use std::rc::Rc;

use glow::HasContext;
use glutin::config::{ColorBufferType, Config, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version};
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{Surface, SwapInterval, WindowSurface};
use glutin_winit::{DisplayBuilder, GlWindow};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::raw_window_handle::HasWindowHandle;
use winit::window::{Window, WindowAttributes, WindowId};

use super::{Gl, Shared};
use crate::core::error::{Error, Result};

type Attempt<T> = Result<T, Box<dyn StdError>>;

/// Set by the tests that run the binary.
const STRICT: &str = "TERRAGEN_STRICT_GL";

/// What to do when there is no OpenGL, on a system as `std::env::consts::OS` names it.
fn advice(system: &str) -> String {
    let remedy = match system {
        "linux" => {
            "Install your graphics driver, or Mesa's software renderer:
  Debian, Ubuntu: apt install libegl1 libegl-mesa0 libgl1-mesa-dri (for a window, also libgl1 libglx-mesa0 libxkbcommon-x11-0 libxcursor1 libxi6)
  Fedora: dnf install mesa-libEGL mesa-dri-drivers"
        }
        "windows" => "Install the driver from your graphics card's maker. With no card, put Mesa's opengl32.dll beside terragen.exe.",
        "macos" => "Run it in a desktop session: over SSH, macOS may offer no OpenGL.",
        _ => "Install your graphics driver, or Mesa's software renderer.",
    };
    format!("{remedy}\nBaking needs none of this, and preview.png shows the terrain without it.")
}

/// Runs its work once, when windows may be created, and then ends the event loop.
struct OnResume<F>(Option<F>);

impl<F: FnOnce(&ActiveEventLoop)> ApplicationHandler for OnResume<F> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.0.take().into_iter().for_each(|work| work(events));
        events.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}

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
                is_strict: (cfg!(test) || std::env::var_os(STRICT).is_some()).into(),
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
        let mut outcome = None;
        let in_hidden_window = |events: &ActiveEventLoop| {
            let screen = Screen::attempt(events, Window::default_attributes().with_visible(false));
            outcome = screen.ok().map(|screen| work(&screen.gl));
        };
        _ = EventLoop::new().map(|events| events.run_app(&mut OnResume(Some(in_hidden_window))));
        outcome.unwrap_or_else(|| {
            Err(Error::failed(format!("cannot start OpenGL 4.1 ({why}).\n{}", advice(OS))))
        })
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
    pub fn open(events: &ActiveEventLoop, window: WindowAttributes) -> Result<Self> {
        Self::attempt(events, window).map_err(|why| {
            Error::failed(format!("cannot open an OpenGL 4.1 window ({why}).\n{}", advice(OS)))
        })
    }

    fn attempt(events: &ActiveEventLoop, window: WindowAttributes) -> Attempt<Self> {
        // The frame is drawn elsewhere and copied here, which a multisampled window would refuse. Deeper
        // buffers are listed first, and some compositors take them and then show nothing.
        let oddness = |config: &Config| {
            let is_8_bit =
                config.color_buffer_type() == Some(ColorBufferType::Rgb { r_size: 8, g_size: 8, b_size: 8 });
            (config.num_samples(), !is_8_bit, config.alpha_size())
        };
        let plainest = |configs: Box<dyn Iterator<Item = Config> + '_>| {
            configs.min_by_key(oddness).expect("glutin offers at least one")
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

#[cfg(test)]
mod tests {
    #[test]
    fn only_linux_is_told_of_apt() {
        assert_eq!(
            ["linux", "windows", "macos", "freebsd"].map(|system| super::advice(system).contains("apt")),
            [true, false, false, false]
        );
    }
}
