//! The window: its events, and one frame after another.

mod app;
mod auto_quality;
mod camera_controller;
mod document;
mod edits;
mod handles;
mod hud;
mod input;
mod maps;
mod paging;
mod panel;
mod pick;
mod points;
mod stage;
mod top;
mod viewport;
mod watch;
mod widgets;
mod worker;

use std::fs::File;
use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use egui_glow::EguiGlow;
use glam::Vec2;
use winit::dpi::LogicalSize;
use winit::event::{MouseButton, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::KeyCode;
use winit::window::Window;

pub use self::app::run;
use self::camera_controller::{CameraController, Mode};
use self::document::Document;
use self::handles::Handles;
use self::hud::Hud;
use self::input::Input;
use self::maps::Maps;
use self::pick::Reading;
use self::stage::{Change, Shot, Stage};
use self::top::Room;
use self::viewport::Viewport;
use super::gl::Screen;
use super::options::{Effect, Options, Viewpoint};
use super::scene::Scene;
use super::settings::is_software;
use super::still::Cost;
use super::{picture, viewpoints};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};

const HOURS_A_SECOND: f64 = 1.5;

struct Viewer<'a> {
    // These come before `screen`, so that GL objects are dropped while there is a window.
    stage: Stage,
    egui: EguiGlow,
    screen: Screen,
    document: Document,
    controller: CameraController,
    input: Input,
    handles: Handles,
    hud: Hud,
    maps: Maps,
    shows_panel: bool,
    hidden: bool,
    clock_s: f32,
    last_frame: Instant,
    listener: Listener<'a>,
    outcome: Result<Cost>,
}

impl<'a> Viewer<'a> {
    fn open(
        events: &ActiveEventLoop,
        scene: Scene,
        document: Document,
        options: &Options,
        listener: Listener<'a>,
    ) -> Result<Self> {
        // In logical pixels, as the panel is, so that both look the same size on any display.
        let [width, height] = options.window.map(|side| side as u32);
        let attributes = Window::default_attributes()
            .with_title("terragen")
            .with_inner_size(LogicalSize::new(width, height));
        let screen = Screen::open(events, attributes)?;
        let (stage, camera) = Stage::new(&screen.gl, scene, options, listener)?;
        let controller = CameraController::new(&stage.scene, camera, room(&screen.window, true));
        let egui =
            EguiGlow::new(events, screen.gl.raw(), None, Some(screen.window.scale_factor() as f32), false);
        egui.egui_ctx.set_theme(egui::Theme::Dark);
        egui.egui_ctx
            .all_styles_mut(|style| style.visuals.override_text_color = Some(egui::Color32::from_gray(205)));
        listener(Event::Note("H shows the controls, and Esc quits"));
        screen.window.request_redraw();
        Ok(Self {
            stage,
            egui,
            screen,
            document,
            controller,
            input: Input::default(),
            handles: Handles::default(),
            hud: Hud::default(),
            maps: Maps::default(),
            shows_panel: true,
            hidden: false,
            clock_s: options.at,
            last_frame: Instant::now(),
            listener,
            outcome: Ok(Cost::default()),
        })
    }
}

/// In physical pixels, and at least one each way.
fn size(window: &Window) -> [usize; 2] {
    <[u32; 2]>::from(window.inner_size()).map(|side| side.max(1) as usize)
}

fn room(window: &Window, shows_panel: bool) -> Room {
    Room {
        size: Vec2::from(size(window).map(|side| side as f32)) / window.scale_factor() as f32,
        covered: shows_panel.then_some([panel::WIDTH, hud::FIGURES_WIDTH]),
    }
}

/// Creates the first of a run of names that is not taken. `name` gets "", "-2", "-3" and so on.
fn new_file(name: impl Fn(&str) -> String) -> Result<(PathBuf, File)> {
    let numbers = [String::new()].into_iter().chain((2..).map(|number| format!("-{number}")));
    let path =
        numbers.map(|number| PathBuf::from(name(&number))).find(|path| path.symlink_metadata().is_err());
    let path = path.expect("the numbers never end");
    File::create_new(&path).map_err(|error| Error::writing(&path, error)).map(|file| (path, file))
}

impl Viewer<'_> {
    fn viewport(&self) -> Viewport {
        let window = &self.screen.window;
        Viewport::new(&self.controller.camera(&self.stage.scene), size(window), window.scale_factor() as f32)
    }

    /// What is under the cursor.
    fn reading(&self) -> Option<Reading> {
        let is_cut_off = !self.stage.settings.shows(Effect::Beyond);
        Reading::along(self.viewport().ray(self.input.cursor?), &self.stage.scene, is_cut_off)
    }

    fn drag_handle(&mut self) {
        if let Some(cursor) = self.input.cursor.filter(|_| self.handles.is_dragging()) {
            let viewport = self.viewport();
            self.handles.follow(&mut self.document, &viewport, cursor);
        }
    }

    /// Whether a handle takes the event for itself.
    fn offer_to_handles(&mut self, event: &WindowEvent, is_panels: bool) -> bool {
        match event {
            WindowEvent::MouseInput { button: MouseButton::Left, state, .. } if state.is_pressed() => {
                let cursor = self.input.cursor.filter(|_| self.shows_panel && !is_panels);
                let viewport = self.viewport();
                cursor.is_some_and(|cursor| {
                    self.handles.grab(&self.document, &self.stage.scene, &viewport, cursor)
                })
            }
            WindowEvent::MouseInput { button: MouseButton::Left, .. } | WindowEvent::Focused(false) => {
                self.drag_handle();
                self.handles.release();
                false
            }
            _ => false,
        }
    }

    fn advance(&mut self, seconds: f32) {
        self.controller.room = room(&self.screen.window, self.shows_panel);
        let grid = self.stage.scene.land.grid;
        self.document.map_m = [grid.x.length_m, grid.y.length_m];
        // A stall must not throw the camera across the map.
        let (seconds, (controls, hours)) = (seconds.min(0.5), self.input.take());
        self.controller.advance(&self.stage.scene, &controls, seconds);
        self.drag_handle();
        self.clock_s += seconds;
        if let Some(now) =
            self.document.get("sky.time_hours").and_then(|now| now.as_f64()).filter(|_| hours != 0.0)
        {
            let later = (now + HOURS_A_SECOND * f64::from(hours * seconds)).rem_euclid(24.0);
            self.document.set("sky.time_hours", ((later * 1e3).round() / 1e3).into());
        }
    }

    fn redraw(&mut self) -> Result<()> {
        let window = <[u32; 2]>::from(self.screen.window.inner_size()).map(|side| side as usize);
        if window.contains(&0) || self.hidden {
            return Ok(());
        }
        self.screen.resize();
        let seconds = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f32();
        self.advance(seconds);
        // Each pass is waited for only about once a second.
        let timed = self.hud.lists_passes && self.shows_panel && self.clock_s.fract() < seconds;
        let (change, news) = self.document.exchange(self.listener);
        // In software, frames of the old land would take half of the cores from the new.
        if news.is_none() && self.document.expects_preview() && is_software(&self.screen.gl.renderer()) {
            std::thread::sleep(std::time::Duration::from_millis(4));
            self.screen.window.request_redraw();
            return Ok(());
        }
        let shot =
            |scene| Shot { camera: self.controller.camera(scene), clock_s: self.clock_s, window, timed };
        let (before, after) =
            (shot(&self.stage.scene), shot(change.scene.as_ref().unwrap_or(&self.stage.scene)));
        let drawn = self.stage.draw(change, after, self.listener);
        let failure = drawn.as_ref().err().map(Error::to_string);
        let timings = match news {
            Some(_) => drawn.or_else(|_| self.stage.draw(Change::default(), before, self.listener))?,
            None => drawn?,
        };
        let cost = Cost::of(&self.screen.gl, &[vec![("all".into(), 1e3 * f64::from(seconds))]]);
        self.hud.triangles = cost.triangles;
        self.hud.frame_ms += (1e3 * seconds - self.hud.frame_ms) * (3.0 * seconds).min(1.0);
        if timed {
            self.hud.passes = timings;
        }
        self.stage.renderer.targets.picture.show(window);
        self.overlay();
        self.screen.swap()?;

        if let Some((what, assets)) = news {
            match &failure {
                Some(error) => (self.listener)(Event::Warning(error)),
                None if self.document.unsaved() == 0 => {
                    (self.listener)(Event::Note(&format!("showing {what}")))
                }
                None => {}
            }
            self.document.drew(assets, failure);
        } else if self.document.baking.is_none() {
            self.stage.govern(seconds);
        }
        self.outcome = Ok(cost);
        self.screen.window.request_redraw();
        Ok(())
    }

    fn overlay(&mut self) {
        let reading = self.shows_panel.then(|| self.reading()).flatten();
        let viewport = self.viewport();
        let egui = &mut self.egui;
        let (camera, mut saves) = (self.controller.camera(&self.stage.scene), false);
        egui.run(&self.screen.window, |ui| {
            if self.shows_panel {
                saves |= panel::show(ui, &mut self.document, &mut self.stage, &mut self.maps);
                let picture = ui.available_rect_before_wrap();
                let painter = ui.painter().with_clip_rect(picture);
                let is_over_picture = !ui.ctx().is_pointer_over_egui();
                let cursor = self.input.cursor.filter(|_| is_over_picture);
                handles::paint(&painter, &self.handles, &self.document, &self.stage.scene, &viewport, cursor);
                reading
                    .filter(|_| is_over_picture)
                    .into_iter()
                    .for_each(|reading| hud::cursor_position(&painter, reading));
                self.hud.figures(ui, &self.stage, &camera, &self.controller.mode_name());
                self.maps.window(ui, &self.stage.scene);
            }
            self.hud.notices(ui, &self.document);
        });
        egui.paint(&self.screen.window);
        if saves {
            self.save();
        }
    }

    fn report(&mut self, saved: Result<PathBuf>) {
        self.say(saved.map_or_else(|error| error.to_string(), |path| format!("saved {}", path.display())));
    }

    /// In the window and in the terminal.
    fn say(&mut self, text: String) {
        (self.listener)(Event::Note(&text));
        self.hud.say(text);
    }

    fn save(&mut self) {
        let saved = self.document.save(&self.stage.scene, &self.controller.camera_to_save(&self.stage.scene));
        self.report(saved.map(|()| self.document.source.clone()));
    }

    fn quit(&mut self, events: &ActiveEventLoop) {
        const WARNING: &str = "There are unsaved changes. Ctrl+S saves them, and quitting again drops them.";
        if self.document.unsaved() == 0 || self.hud.is_saying(WARNING) {
            return events.exit();
        }
        self.say(WARNING.into());
    }

    fn screenshot(&mut self) -> Result<PathBuf> {
        let window = size(&self.screen.window);
        let shot = Shot {
            camera: self.controller.camera(&self.stage.scene),
            clock_s: self.clock_s,
            window,
            timed: false,
        };
        let whole = self.stage.unlightened(shot)?;
        let (path, _) = new_file(|number| format!("screenshot{number}.png"))?;
        picture::save(whole.as_ref().unwrap_or(&self.stage.renderer), &path).map(|()| path)
    }

    fn press(&mut self, key: KeyCode, events: &ActiveEventLoop) {
        use KeyCode::*;
        let scene = &self.stage.scene;
        match key {
            Escape if self.handles.is_dragging() => self.handles.cancel(&mut self.document),
            Escape if self.hud.helps => self.hud.helps = false,
            Escape => self.quit(events),
            KeyS if self.input.commanding() => self.save(),
            KeyH | F1 => self.hud.helps ^= true,
            Tab => self.shows_panel ^= true,
            KeyF => self.controller.switch(scene, Mode::Fly),
            KeyG => self.controller.switch(scene, Mode::Walk),
            KeyO => self.controller.switch(scene, Mode::Orbit),
            KeyT => self.controller.toggle_top(),
            KeyC => {
                let position =
                    |read: Reading| format!("at_m = [{:.1}, {:.1}] # {read}", read.at_m.x, read.at_m.y);
                self.say(self.reading().map_or("there is no ground under the cursor".into(), position));
            }
            KeyP => {
                let saved = self.screenshot();
                self.report(saved);
            }
            _ => {
                let built_in = Viewpoint::value_variants()
                    .iter()
                    .map(|viewpoint| format!("{viewpoint:?}").to_lowercase());
                let own = scene
                    .world
                    .cameras
                    .iter()
                    .filter(|camera| camera.enabled && Viewpoint::from_str(&camera.name, false).is_err());
                let digits = [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9];
                let named = built_in
                    .chain(own.map(|camera| camera.name.clone()))
                    .zip(digits)
                    .find(|&(_, digit)| digit == key);
                if let Some(Ok(camera)) = named.map(|(name, _)| viewpoints::named(scene, &name)) {
                    self.controller = CameraController::new(scene, camera, self.controller.room);
                }
            }
        }
    }

    /// Whether the panel takes the event for itself.
    fn offer(&mut self, event: &WindowEvent) -> bool {
        let egui = &mut self.egui;
        match event {
            // Keys are the camera's unless something is being typed: egui would take Tab and the arrows for its focus.
            WindowEvent::KeyboardInput { event: key, .. } => {
                let typing = egui.egui_ctx.text_edit_focused();
                if typing || !key.state.is_pressed() {
                    _ = egui.on_window_event(&self.screen.window, event);
                }
                typing
            }
            _ => egui.on_window_event(&self.screen.window, event).consumed,
        }
    }

    fn hear(&mut self, events: &ActiveEventLoop, event: WindowEvent) {
        let is_panels = self.offer(&event);
        let taken = self.offer_to_handles(&event, is_panels) || is_panels;
        if let Some(key) = self.input.hear(&event, taken, self.screen.window.scale_factor()) {
            self.press(key, events);
        }
        match event {
            WindowEvent::CloseRequested => self.quit(events),
            WindowEvent::Destroyed => events.exit(),
            WindowEvent::Occluded(hidden) => {
                self.hidden = hidden;
                self.screen.window.request_redraw();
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

    /// Frees the panel's GL objects while there is still a window.
    fn close(mut self) -> Result<Cost> {
        self.egui.destroy();
        self.outcome
    }
}
