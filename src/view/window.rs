//! The window, and the keys and mouse that fly its camera.

use std::collections::HashSet;
use std::time::Instant;

use clap::ValueEnum;
use glam::{Vec2, Vec3};
use winit::application::ApplicationHandler;
use winit::event::{ElementState, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

use super::camera::Camera;
use super::gl::Screen;
use super::options::{Options, Settings, Viewpoint};
use super::renderer::Renderer;
use super::scene::Scene;
use super::still::Cost;
use super::viewpoints;
use crate::bake::{Event, Listener};
use crate::error::{Error, Result};

const CONTROLS: &str = "W A S D fly, Q and E sink and rise, Shift hurries; drag or use the arrows to look; \
                        1 to 4 are the named cameras; [ and ] change the hour; Esc quits";
const RADIANS_A_PIXEL: f32 = 0.003;
const HOURS_A_SECOND: f32 = 1.5;

struct Viewer {
    // Before `screen`, so that GL objects are dropped while there is a window.
    renderer: Renderer,
    screen: Screen,
    scene: Scene,
    camera: Camera,
    held: HashSet<KeyCode>,
    cursor: Vec2,
    dragging: bool,
    clock_s: f32,
    last_frame: Instant,
    outcome: Result<Cost>,
}

pub fn run(options: &Options, load: impl FnOnce() -> Result<Scene>, listener: Listener) -> Result<Cost> {
    let scene = load()?;
    let events = EventLoop::new().map_err(|error| {
        // winit puts its own source file and line before the cause.
        let error = error.to_string();
        let cause = error.rsplit(": ").next().unwrap_or_default();
        Error::failed(format!(
            "cannot open a window ({cause}).\nWith no display, draw to a file: add --screenshot FILE.png"
        ))
    })?;
    let [width, height] = options.window.map(|side| side as u32);
    let attributes = Window::default_attributes()
        .with_title("terragen")
        .with_inner_size(winit::dpi::PhysicalSize::new(width, height));
    let screen = Screen::open(&events, attributes)?;
    let scene = scene.within(screen.gl.max_texture_side(), listener);
    let renderer = Renderer::new(
        &screen.gl,
        &scene,
        &Settings::new(options, &screen.gl.renderer(), true),
        options.window,
        listener,
    )?;
    listener(Event::Note(CONTROLS));
    let mut viewer = Viewer {
        renderer,
        screen,
        camera: viewpoints::named(&scene, &options.camera)?,
        scene,
        held: HashSet::new(),
        cursor: Vec2::ZERO,
        dragging: false,
        clock_s: options.at,
        last_frame: Instant::now(),
        outcome: Ok(Cost::default()),
    };
    events.run_app(&mut viewer).map_err(|error| Error::failed(format!("the window failed: {error}")))?;
    viewer.outcome
}

impl Viewer {
    fn axis(&self, more: KeyCode, less: KeyCode) -> f32 {
        f32::from(self.held.contains(&more)) - f32::from(self.held.contains(&less))
    }

    fn advance(&mut self) {
        use KeyCode::*;
        // A stall must not throw the camera across the map.
        let seconds =
            std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f32().min(0.25);
        let hurry = if self.held.contains(&ShiftLeft) || self.held.contains(&ShiftRight) { 4.0 } else { 1.0 };
        let wish = Vec3::new(self.axis(KeyD, KeyA), self.axis(KeyE, KeyQ), self.axis(KeyW, KeyS));
        self.camera
            .turn(Vec2::new(self.axis(ArrowRight, ArrowLeft), self.axis(ArrowUp, ArrowDown)) * seconds);
        self.camera.fly(&self.scene, wish * hurry, seconds);
        self.clock_s += seconds;
        let hours = self.axis(BracketRight, BracketLeft) * HOURS_A_SECOND * seconds;
        if hours != 0.0 {
            let sky = &mut self.scene.world.sky;
            (sky.time_hours, sky.sun_elevation_deg, sky.sun_azimuth_deg) =
                ((sky.time_hours + hours).rem_euclid(24.0), None, None);
        }
    }

    fn redraw(&mut self) -> Result<()> {
        let size = self.screen.window.inner_size();
        let size = [size.width as usize, size.height as usize];
        if size.contains(&0) {
            return Ok(());
        }
        if size != self.renderer.targets.picture.size() {
            self.screen.resize();
            self.renderer.resize(size)?;
        }
        self.advance();
        self.renderer.draw(&self.scene, &self.camera, self.clock_s, false)?;
        self.renderer.targets.picture.copy_to(None);
        self.screen.swap()?;
        self.outcome =
            Ok(Cost::of(&self.screen.gl, &[vec![("all", 1e3 * self.last_frame.elapsed().as_secs_f64())]]));
        self.screen.window.request_redraw();
        Ok(())
    }

    fn press(&mut self, key: KeyCode) {
        let digits = [KeyCode::Digit1, KeyCode::Digit2, KeyCode::Digit3, KeyCode::Digit4];
        if let Some((_, &viewpoint)) =
            digits.iter().zip(Viewpoint::value_variants()).find(|(digit, _)| **digit == key)
        {
            self.camera = viewpoints::place(&self.scene, viewpoint);
        }
        self.held.insert(key);
    }
}

impl ApplicationHandler for Viewer {
    fn resumed(&mut self, _: &ActiveEventLoop) {
        self.screen.window.request_redraw();
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => events.exit(),
            WindowEvent::KeyboardInput { event, .. } => match (event.physical_key, event.state) {
                (PhysicalKey::Code(KeyCode::Escape), _) => events.exit(),
                (PhysicalKey::Code(key), ElementState::Pressed) => self.press(key),
                (PhysicalKey::Code(key), ElementState::Released) => _ = self.held.remove(&key),
                _ => {}
            },
            WindowEvent::Focused(false) => self.held.clear(),
            WindowEvent::MouseInput { state, .. } => self.dragging = state.is_pressed(),
            WindowEvent::CursorMoved { position, .. } => {
                let before =
                    std::mem::replace(&mut self.cursor, Vec2::new(position.x as f32, -position.y as f32));
                if self.dragging {
                    self.camera.turn((self.cursor - before) * RADIANS_A_PIXEL);
                }
            }
            WindowEvent::Resized(_) => self.screen.window.request_redraw(),
            WindowEvent::RedrawRequested if !events.exiting() => {
                if let Err(error) = self.redraw() {
                    self.outcome = Err(error);
                    events.exit();
                }
            }
            _ => {}
        }
    }
}
