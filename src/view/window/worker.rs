//! Loads and bakes off the render thread. One thread answers every change at once, with new settings
//! or a small preview; another follows with the whole bake, of the latest change only.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use serde_json::{Value, json};

use super::edits::Edits;
use super::watch::{self, Watch};
use crate::core::error::{Error, Result};
use crate::core::event::Event;
use crate::core::key::Key;
use crate::core::param::to_json;
use crate::r#gen::sky::Tables;
use crate::preset::{Overrides, Preset, WorldParams};
use crate::store::manifest;
use crate::view::scene::Scene;
use crate::view::shared::Shared;
use crate::view::source::{self, Cache, Wanted};
use crate::world::World;
use crate::world::node::Reads;
use crate::world::table::{self, Table};

const POLL: Duration = Duration::from_millis(25);
/// A whole bake waits this long for the next change, and meanwhile the preview is drawn with every core.
const PATIENCE: Duration = Duration::from_millis(400);

/// `assets` counts the changes that needed a bake.
pub enum Update {
    /// The preset as JSON, before and after the panel's edits.
    Read {
        saved: Value,
        edited: Value,
    },
    Baking {
        assets: u64,
        /// Whether the land has changed, so that a preview is on its way.
        previews: bool,
    },
    Doing(String),
    Scene {
        assets: u64,
        scene: Box<Scene>,
        whole: bool,
    },
    Look {
        assets: u64,
        look: Box<Look>,
    },
    Failed {
        assets: Option<u64>,
        message: String,
    },
    Note(String),
}

/// Settings that need no bake.
#[derive(Clone)]
pub struct Look {
    pub world: WorldParams,
    /// With `None`, the scene's own.
    pub sky: Option<Shared<Tables>>,
}

pub struct BakeWorker {
    orders: Sender<(PathBuf, Edits)>,
    pub updates: Receiver<Update>,
}

/// What decides the assets, and the heights among them.
type Keys = [Value; 2];

/// An order for a whole scene.
struct Bake {
    assets: u64,
    wanted: Wanted,
    previews: bool,
}

pub struct Reloader {
    source: PathBuf,
    overrides: Overrides,
    edits: Edits,
    watch: Watch,
    keys: Keys,
    assets: u64,
}

fn keys(wanted: &Wanted) -> Keys {
    let params = &wanted.preset.world;
    let outline = World::outline(&wanted.preset);
    let (drawn, inputs) = source::drawn(&wanted.preset);
    // The panel shows the user's maps too, so those count as drawn.
    let own = Table::Fields.inputs(params);
    let all = (Key::of(&(drawn, &params.view.show, &params.fields, &params.maps)), [inputs, own].concat());
    let land = outline.shaped();
    [all, (land.key().clone(), land.tables().inputs(params))].map(|(key, inputs)| {
        let own = inputs.iter().map(|input| input.0.clone());
        let files = wanted.baked.as_ref().map_or(own.collect(), |folder| vec![folder.join(manifest::NAME)]);
        let marks: Vec<_> = files.iter().map(|file| (file, watch::mark(file))).collect();
        json!([key, format!("{marks:?} {:?}", wanted.preset.unset)])
    })
}

impl Reloader {
    /// Made before the first bake, so that a save during that is not missed.
    pub fn new(source: PathBuf, overrides: Overrides, first: &Wanted) -> Self {
        let mut reloader = Self {
            source,
            overrides,
            edits: Edits::default(),
            watch: Watch::default(),
            keys: keys(first),
            assets: 0,
        };
        reloader.watch_source();
        reloader.watch_inputs(first);
        reloader
    }

    fn watch_source(&mut self) {
        let own = if self.source.is_dir() { self.source.join(manifest::NAME) } else { self.source.clone() };
        self.watch.add([own]);
        self.watch.add(Preset::files(&self.source));
    }

    fn watch_inputs(&mut self, wanted: &Wanted) {
        self.watch
            .add(table::Tables::ALL.inputs(&wanted.preset.world).into_iter().map(|input| input.0.clone()));
    }

    fn answer(&mut self, cache: &Cache, send: &dyn Fn(Update), bakes: &Sender<Bake>) -> Result<()> {
        self.watch_source();
        let saved = to_json(&Wanted::new(&self.source, &self.edits.flags(&self.overrides))?.preset.world);
        let wanted = Wanted::new(&self.source, &self.edits.over(&self.overrides, &saved));
        send(Update::Read {
            edited: wanted.as_ref().map_or(saved.clone(), |wanted| to_json(&wanted.preset.world)),
            saved,
        });
        let wanted = wanted?;
        self.watch_inputs(&wanted);
        let [all, land] = std::mem::replace(&mut self.keys, keys(&wanted));
        if all == self.keys[0] {
            let sky = wanted.preset.world.sky.image.is_none().then(|| cache.sky(&wanted.preset));
            let world = wanted.preset.world;
            send(Update::Look { assets: self.assets, look: Box::new(Look { world, sky }) });
            return Ok(());
        }
        self.assets += 1;
        let previews = land != self.keys[1];
        send(Update::Baking { assets: self.assets, previews });
        // Whatever stops a preview stops the whole bake too, which reports it.
        if let Some(Ok(Some(scene))) = previews.then(|| cache.preview(&wanted)) {
            send(Update::Scene { assets: self.assets, scene: Box::new(scene), whole: false });
        }
        _ = bakes.send(Bake { assets: self.assets, wanted, previews });
        Ok(())
    }

    fn serve(
        mut self,
        cache: &Cache,
        orders: Receiver<(PathBuf, Edits)>,
        send: &dyn Fn(Update),
        bakes: Sender<Bake>,
    ) {
        loop {
            let ordered = match orders.recv_timeout(POLL) {
                Ok(order) => Some(orders.try_iter().last().unwrap_or(order)),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            let ordered = ordered.map(|order| (self.source, self.edits) = order).is_some();
            if (self.watch.changed() || ordered)
                && let Err(error) = self.answer(cache, send, &bakes)
            {
                send(Update::Failed { assets: None, message: error.to_string() });
            }
        }
    }
}

fn bake_whole(cache: &Cache, bakes: Receiver<Bake>, send: &(dyn Fn(Update) + Sync)) {
    while let Ok(mut latest) = bakes.recv() {
        while let Ok(later) = bakes.recv_timeout(if latest.previews { PATIENCE } else { Duration::ZERO }) {
            latest = later;
        }
        let Bake { assets, wanted, .. } = latest;
        let listener = |event: Event| match event {
            Event::Started(task) => send(Update::Doing(task.into())),
            Event::Note(text) | Event::Warning(text) => send(Update::Note(text.into())),
            _ => {}
        };
        send(match cache.scene(&wanted, &listener) {
            Ok(scene) => Update::Scene { assets, scene: Box::new(scene), whole: true },
            Err(error) => Update::Failed { assets: Some(assets), message: error.to_string() },
        });
    }
}

impl BakeWorker {
    pub fn start(reloader: Reloader, cache: Cache) -> Result<Self> {
        let ((orders, ordered), (sender, updates), (bakes, to_bake)) = (channel(), channel(), channel());
        let cache = Arc::new(cache);
        // Its own threads, so that a preview never queues behind a whole bake.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let pool = pool.map_err(|error| {
            Error::failed(format!("cannot start threads: {error}. Try a lower --threads."))
        })?;
        let (own, send) = (cache.clone(), Sender::clone(&sender));
        std::thread::spawn(move || {
            pool.install(|| reloader.serve(&own, ordered, &|update| _ = send.send(update), bakes))
        });
        std::thread::spawn(move || bake_whole(&cache, to_bake, &|update| _ = sender.send(update)));
        Ok(Self { orders, updates })
    }

    pub fn order(&self, source: PathBuf, edits: Edits) {
        _ = self.orders.send((source, edits));
    }
}
