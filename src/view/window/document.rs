//! The preset being worked on: its edits, the bakes under way, and saving.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::edits::Edits;
use super::stage::Change;
use super::worker::{BakeWorker, Look, Update};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::preset::builtin;
use crate::preset::save::{self, find};
use crate::view::camera::Camera;
use crate::view::scene::Scene;

/// What "Save" calls the camera.
const CAMERA: &str = "saved";

pub struct Document {
    pub source: PathBuf,
    worker: BakeWorker,
    edits: Edits,
    /// Those that the worker has been told of.
    ordered: Edits,
    saved: Value,
    pub edited: Value,
    /// The map's width and length, which a position must lie within. An imported file may have decided them.
    pub map_m: [f64; 2],
    /// The counts of the assets that are shown and of the latest asked for.
    shown: u64,
    wanted: u64,
    look: Option<(u64, Look)>,
    /// What the whole bake is doing, while there is one.
    pub baking: Option<String>,
    /// When a preview that has not come yet was started.
    previewing: Option<Instant>,
    /// Why the preset does not load, and why what it asks for cannot be shown.
    errors: [Option<String>; 2],
}

impl Document {
    pub fn new(source: PathBuf, worker: BakeWorker, saved: Value) -> Self {
        let (edits, edited) = (Edits::default(), saved.clone());
        Self {
            source,
            worker,
            ordered: edits.clone(),
            edits,
            saved,
            edited,
            map_m: [0.0; 2],
            shown: 0,
            wanted: 0,
            look: None,
            baking: None,
            previewing: None,
            errors: [None, None],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.edits.get(key).or(find(&self.edited, key))
    }

    pub fn unsaved_value(&self, key: &str) -> Option<&Value> {
        self.edits.get(key)
    }

    pub fn set(&mut self, key: &str, value: Value) {
        // As `--time` does.
        if key == "sky.time_hours" {
            ["sky.sun_elevation_deg", "sky.sun_azimuth_deg"]
                .iter()
                .for_each(|key| self.edits.set(key, Value::Null, &self.saved));
        }
        self.edits.set(key, value, &self.saved);
    }

    pub fn unsaved(&self) -> usize {
        self.edits.changes().len()
    }

    /// Whether a key under this one has been changed.
    pub fn has_edits_in(&self, key: &str) -> bool {
        self.edits
            .changes()
            .iter()
            .any(|(own, _)| own.strip_prefix(key).is_some_and(|rest| rest.starts_with('.')))
    }

    pub fn revert(&mut self) {
        self.edits.revert();
    }

    /// Whether a preview is about to come.
    pub fn expects_preview(&self) -> bool {
        self.previewing.is_some_and(|since| since.elapsed() < Duration::from_millis(400))
    }

    pub fn error(&self) -> Option<&str> {
        self.errors.iter().flatten().next().map(String::as_str)
    }

    /// Sends any new edits, and returns what has come back, with a phrase for it and the count of its assets.
    pub fn exchange(&mut self, listener: Listener) -> (Change, Option<(&'static str, u64)>) {
        if self.edits != self.ordered {
            self.ordered = self.edits.clone();
            self.worker.order(self.source.clone(), self.edits.clone());
        }
        let (mut change, mut news) = (Change::default(), None);
        while let Ok(update) = self.worker.updates.try_recv() {
            let newest = news.map_or(self.shown, |(_, assets)| assets);
            match update {
                Update::Read { saved, edited } => {
                    self.edits.drop_outdated(&saved);
                    self.ordered.drop_outdated(&saved);
                    (self.saved, self.edited, self.errors[0]) = (saved, edited, None);
                }
                Update::Baking { assets, previews } => {
                    (self.wanted, self.baking) = (assets, Some("starting".into()));
                    self.previewing = previews.then(Instant::now);
                }
                Update::Doing(task) => self.baking.iter_mut().for_each(|doing| doing.clone_from(&task)),
                Update::Note(text) => listener(Event::Note(&text)),
                Update::Look { assets, look } => {
                    self.look = Some((assets, *look));
                    news = news.or((assets == newest).then_some(("the new settings", assets)));
                }
                Update::Scene { assets, scene, whole } if assets >= newest => {
                    self.previewing.take_if(|_| assets == self.wanted);
                    self.baking.take_if(|_| whole && assets == self.wanted);
                    (change.scene, news) =
                        (Some(*scene), Some((if whole { "the whole bake" } else { "a preview" }, assets)));
                }
                Update::Failed { assets, message } if assets.is_none_or(|assets| assets == self.wanted) => {
                    listener(Event::Warning(&message));
                    self.baking.take_if(|_| assets.is_some());
                    self.errors[usize::from(assets.is_some())] = Some(message);
                }
                Update::Scene { .. } | Update::Failed { .. } => {}
            }
        }
        change.look = self
            .look
            .clone()
            .filter(|look| news.is_some_and(|(_, assets)| assets == look.0))
            .map(|look| look.1);
        (change, news)
    }

    /// Takes the outcome of drawing what [`Self::exchange`] returned.
    pub fn drew(&mut self, assets: u64, error: Option<String>) {
        if error.is_none() {
            self.shown = assets;
        }
        self.errors[1] = error;
    }

    /// A built-in preset is saved as a new file that extends it, and that is then the one being worked on.
    pub fn save(&mut self, scene: &Scene, camera: &Camera) -> Result<()> {
        if self.source.is_dir() {
            return Err(Error::input("a baked folder has no preset to save into. View the preset instead."));
        }
        // `island@1` is the island of format 1, which is what a file of that format extends.
        let format = self.saved["format"].to_string();
        let is_source = |name: &str| {
            [name.into(), format!("{name}@{format}")]
                .iter()
                .any(|own| self.source.as_os_str() == own.as_str())
        };
        if let Some(preset) = builtin::ALL.iter().find(|preset| is_source(preset.name)) {
            let (path, mut file) = super::new_file(|number| format!("my-{}{number}.toml", preset.name))?;
            writeln!(
                file,
                "format = {format}\nextends = \"{}\"\nseed = {}",
                preset.name,
                save::literal("seed", &self.saved["seed"])
            )
            .map_err(|error| Error::writing(&path, error))?;
            self.source = path;
        }
        let rounded = |value: f32| json!((f64::from(value) * 100.0).round() / 100.0);
        let mut place = vec![("east_m", camera.position.x), ("south_m", camera.position.z)];
        match camera.ortho {
            Some(ortho) => place.push(("width_m", ortho.covers_m.x)),
            None => place.extend([
                ("above_m", camera.altitude_m(scene)),
                ("azimuth_deg", camera.azimuth.to_degrees().rem_euclid(360.0)),
                ("pitch_deg", camera.pitch.to_degrees()),
            ]),
        }
        let mut changes = self.edits.changes();
        changes.push(("view.camera".into(), CAMERA.into()));
        changes.extend(
            place.into_iter().map(|(key, value)| (format!("cameras.{CAMERA}.{key}"), rounded(value))),
        );
        // Left from an earlier save, it would make this camera a top view too.
        let width = format!("cameras.{CAMERA}.width_m");
        if camera.ortho.is_none() && self.get(&width).is_some_and(|width_m| !width_m.is_null()) {
            changes.push((width, Value::Null));
        }
        save::save(&self.source, &changes, &self.edited)?;
        self.edits.mark_saved();
        self.worker.order(self.source.clone(), self.edits.clone());
        Ok(())
    }
}
