//! The event loop. A window may be created only once it is running: macOS insists on that.

use std::path::Path;

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use super::Viewer;
use super::document::Document;
use super::worker::{BakeWorker, Reloader};
use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::core::param::to_json;
use crate::preset::Overrides;
use crate::view::options::Options;
use crate::view::scene::Scene;
use crate::view::source::{Cache, Wanted};
use crate::view::still::Cost;

struct App<'a> {
    /// What the window will show, until it opens.
    waiting: Option<(Scene, Document)>,
    viewer: Option<Viewer<'a>>,
    options: &'a Options,
    listener: Listener<'a>,
    outcome: Result<Cost>,
}

pub fn run(
    source: &Path,
    overrides: &Overrides,
    options: &Options,
    wanted: Wanted,
    listener: Listener,
) -> Result<Cost> {
    let reloader = Reloader::new(source.into(), overrides.clone(), &wanted);
    let cache = Cache::for_editing();
    let scene = cache.scene(&wanted, listener)?;
    let events = EventLoop::new().map_err(|error| {
        // winit puts its own source file and line before the cause.
        let error = error.to_string();
        let cause = error.rsplit(": ").next().unwrap_or_default();
        Error::failed(format!(
            "cannot open a window ({cause}).\nWith no display, draw to a file: add --screenshot FILE.png"
        ))
    })?;
    let document =
        Document::new(source.into(), BakeWorker::start(reloader, cache)?, to_json(&wanted.preset.world));
    let mut app = App {
        waiting: Some((scene, document)),
        viewer: None,
        options,
        listener,
        outcome: Ok(Cost::default()),
    };
    events.run_app(&mut app).map_err(|error| Error::failed(format!("the window failed: {error}")))?;
    app.outcome
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some((scene, document)) = self.waiting.take() else { return };
        match Viewer::open(events, scene, document, self.options, self.listener) {
            Ok(viewer) => self.viewer = Some(viewer),
            Err(error) => {
                self.outcome = Err(error);
                events.exit();
            }
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if let Some(viewer) = &mut self.viewer {
            viewer.hear(events, event);
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(viewer) = self.viewer.take() {
            self.outcome = viewer.close();
        }
    }
}
