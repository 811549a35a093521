//! A world, or a part or a stage of one, and how its nodes are declared and shared.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use serde::Serialize;

use super::import::{self, Loaded};
use super::node::{Computation, Handle, Node, Reads, Slot, State, Value};
use super::table::{Table, Tables};
use crate::core::error::Result;
use crate::core::event::Listener;
use crate::core::grid::Grid;
use crate::core::key::Key;
use crate::core::param::InputPath;
use crate::core::random::Random;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::refine::Window;
use crate::preset::{Preset, WorldParams};

/// A world in memory, from which any field can be had with no file written.
///
/// Nothing is made until it is asked for, and the land and its slower maps are then kept for later calls. Work
/// runs on rayon's current thread pool. A clone shares what has been made.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use terragen::ndarray::Array2;
/// use terragen::{Overrides, Preset, World};
///
/// let toml = "terrain.extent_m = 1280\n[[fields]]\nname = 'steep'\nvalue = 'slope_deg > 30'";
/// let preset = Preset::from_toml(toml, &Overrides::new())?;
/// // Level in the west, and rising at 45° in the east.
/// let heights_m = Array2::from_shape_fn((129, 129), |(_, x)| 10.0 * x.saturating_sub(64) as f32);
/// let world = World::with_heights(&preset, heights_m)?;
///
/// let steep = world.field("steep")?;
/// assert_eq!((steep[[0, 10]], steep[[0, 100]]), (0.0, 1.0));
///
/// let to_slope_m = world.field_with("distance(steep)", |share| {
///     println!("{:.0}%", 100.0 * share);
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(to_slope_m[[0, 55]], 10.0 * world.cell_m() as f32);
/// # Ok::<(), terragen::Error>(())
/// ```
#[derive(Clone)]
pub struct World {
    shared: Arc<Shared>,
    pub(super) scope: Scope,
}

/// Which part and which stage of the world its nodes describe.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Scope {
    /// The whole map's.
    pub grid: Grid,
    /// How many steps have been applied.
    pub steps: usize,
    /// `Some` in a layer's `where`: how many layers have been painted before it.
    pub layers: Option<usize>,
    pub level: Level,
}

#[derive(Clone, Copy, Serialize)]
pub(super) enum Level {
    Whole,
    /// The whole map with its depths rounded as its files hold them. Tiles are refined from this, so a machine
    /// that is handed only those files makes the same bytes as one that shaped the land.
    Base,
    Tile(Window),
}

/// The nodes that are alive, by a key.
#[derive(Default)]
struct Registry {
    nodes: HashMap<Key, (Weak<Slot>, Tables)>,
    /// At this length, those that have died are cleared out.
    sweep_at: usize,
}

struct Shared {
    loaded: Loaded,
    /// By their own keys. A world shares this with those that it succeeds.
    nodes: Arc<Mutex<Registry>>,
    /// By scope and name, so that what is read along many paths is declared only once.
    declared: Mutex<Registry>,
    /// Those that live as long as the world does.
    kept: Mutex<HashMap<Key, Handle>>,
    keeps_all: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Registry {
    fn get(&self, key: &Key) -> Option<Handle> {
        self.nodes.get(key).and_then(|&(ref slot, tables)| Some(Handle { slot: slot.upgrade()?, tables }))
    }

    fn insert(&mut self, key: Key, handle: &Handle) {
        if self.nodes.len() >= self.sweep_at {
            self.nodes.retain(|_, (slot, _)| slot.strong_count() > 0);
            self.sweep_at = 2 * self.nodes.len() + 256;
        }
        self.nodes.insert(key, (Arc::downgrade(&handle.slot), handle.tables));
    }
}

impl World {
    pub(crate) fn of(loaded: Loaded) -> Self {
        Self::sharing(loaded, Arc::default(), false)
    }

    fn sharing(loaded: Loaded, nodes: Arc<Mutex<Registry>>, keeps_all: bool) -> Self {
        let terrain = &loaded.world.terrain;
        let scope = Scope {
            grid: terrain.grid(),
            steps: terrain.enabled_steps().count(),
            layers: None,
            level: Level::Whole,
        };
        let shared = Shared { loaded, nodes, declared: Mutex::default(), kept: Mutex::default(), keeps_all };
        Self { shared: Arc::new(shared), scope }
    }

    /// One that has read none of its files. Its nodes can say what they would read.
    pub(crate) fn outline(preset: &Preset) -> Self {
        Self::of(import::load(preset, Tables::default(), &|_| ()).expect("with no table, no file is read"))
    }

    /// Reads only those of the preset's files that the tables of `needs` name.
    pub(crate) fn load(preset: &Preset, needs: impl Fn(&Self) -> Tables, listener: Listener) -> Result<Self> {
        import::load(preset, needs(&Self::outline(preset)), listener).map(Self::of)
    }

    /// The same world, but one that takes over those of `previous`'s nodes that are alive and have the same keys.
    /// With `keeps_all`, its own live as long as it does.
    pub(crate) fn after_edit(&self, previous: Option<&Self>, keeps_all: bool) -> Self {
        let nodes = previous.map(|previous| previous.shared.nodes.clone()).unwrap_or_default();
        Self::sharing(self.loaded().clone(), nodes, keeps_all)
    }

    pub(crate) fn loaded(&self) -> &Loaded {
        &self.shared.loaded
    }

    pub(crate) fn params(&self) -> &WorldParams {
        &self.loaded().world
    }

    pub(crate) fn random(&self, table: Table) -> Random {
        table.random(self.params())
    }

    /// The grid of its maps.
    pub(crate) fn grid(&self) -> Grid {
        self.window().map_or(self.scope.grid, |window| window.grid)
    }

    /// `Some` for a refined tile.
    pub(crate) fn window(&self) -> Option<Window> {
        if let Level::Tile(window) = self.scope.level { Some(window) } else { None }
    }

    pub(super) fn within(&self, scope: Scope) -> Self {
        Self { shared: self.shared.clone(), scope }
    }

    pub(super) fn at(&self, level: Level) -> Self {
        self.within(Scope { level, ..self.scope })
    }

    /// What refined tiles are made from.
    pub(crate) fn base(&self) -> Self {
        self.at(Level::Base)
    }

    pub(crate) fn tile(&self, window: Window) -> Self {
        self.at(Level::Tile(window))
    }

    /// Declares a node. `make` can capture nothing, so it depends on `params` and `reads` alone.
    pub(crate) fn node<P, R, T>(
        &self,
        kind: &str,
        params: P,
        reads: R,
        make: fn(&P, R::Values) -> T,
    ) -> Node<T>
    where
        P: Serialize + Send + Sync + 'static,
        R: Reads,
        T: Send + Sync + 'static,
    {
        let key = Key::of(&(kind, &params, reads.keys()));
        self.declare(key, reads.handles(), Arc::new(move || Arc::new(make(&params, reads.values()))))
    }

    /// A node of its own with the same value as another.
    pub(super) fn alias<T: Send + Sync + 'static>(&self, kind: &str, node: Node<T>) -> Node<T> {
        self.declare(Key::of(&(kind, node.key())), node.handles(), Arc::new(move || node.values()))
    }

    fn declare<T: Send + Sync + 'static>(
        &self,
        key: Key,
        reads: Vec<Handle>,
        make: Arc<dyn Fn() -> Value + Send + Sync>,
    ) -> Node<T> {
        let mut nodes = lock(&self.shared.nodes);
        let tables = reads.tables();
        let slot = nodes.get(&key).map(|known| known.slot).unwrap_or_else(|| {
            let inputs = reads.into_iter().map(|handle| handle.slot).collect();
            Slot::new(key.clone(), State::Pending(Computation { make, inputs, label: None }))
        });
        let handle = Handle { slot, tables };
        nodes.insert(key, &handle);
        let node = Node::new(handle);
        if self.shared.keeps_all { self.keep(node) } else { node }
    }

    /// What `declare` gave the last time that it was asked for `name` in this scope, if that is still alive.
    pub(super) fn once<T: Send + Sync + 'static>(
        &self,
        name: &str,
        declare: impl FnOnce() -> Node<T>,
    ) -> Node<T> {
        let key = Key::of(&(self.scope, name));
        let known = lock(&self.shared.declared).get(&key);
        known.map(Node::new).unwrap_or_else(|| {
            let node = declare();
            lock(&self.shared.declared).insert(key, &node.handle);
            node
        })
    }

    /// Keeps a node's value for as long as the world lives.
    pub(super) fn keep<T: Send + Sync + 'static>(&self, node: Node<T>) -> Node<T> {
        lock(&self.shared.kept).insert(node.key().clone(), node.handle.clone());
        node
    }

    /// The kept nodes that `readers` need, directly or through nodes that are not kept.
    pub(crate) fn kept_among(&self, readers: &[Handle]) -> Vec<Handle> {
        let kept = lock(&self.shared.kept);
        let mut found = Vec::new();
        let mut seen = HashSet::new();
        let mut slots: Vec<_> = readers.iter().map(|handle| handle.slot.clone()).collect();
        while let Some(slot) = slots.pop() {
            match (kept.get(&slot.key), &*slot.state()) {
                _ if !seen.insert(slot.key.clone()) => {}
                (Some(handle), _) => found.push(handle.clone()),
                (None, State::Pending(computation)) => slots.extend(computation.inputs.iter().cloned()),
                (None, State::Ready(_)) => {}
            }
        }
        found
    }

    fn hashes<'a>(&self, paths: impl IntoIterator<Item = &'a InputPath>) -> Vec<Option<&[u8; 32]>> {
        paths.into_iter().map(|path| self.loaded().hashes.get(path).map(blake3::Hash::as_bytes)).collect()
    }

    /// The user's files, for a node that reads those at `paths`. Its key is of their content.
    pub(crate) fn files<'a>(&self, paths: impl IntoIterator<Item = &'a InputPath>) -> Node<Inputs> {
        let key = Key::of(&("files", self.hashes(paths)));
        let slot = Slot::new(key, State::Ready(self.loaded().inputs.clone()));
        Node::new(Handle { slot, tables: Tables::default() })
    }

    /// The key of a whole table, with its files. Files that disagree on it do not belong together.
    pub(crate) fn key_of(&self, table: Table) -> Key {
        let params = self.params();
        let seed = table.is_random().then_some(params.seed);
        Key::of(&(table, seed, table.baked_keys(params), self.hashes(table.inputs(params))))
    }
}
