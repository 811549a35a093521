//! From what the user named, a preset or a baked folder, to a scene.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

use super::assets::{self, Terrain, Textures};
use super::baked;
use super::overlay;
use super::paging::{self, Pager};
use super::scene::{Scene, Source};
use super::shared::{Shared, Stamp};
use crate::bake::{Request, admission, scatter_budget};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::core::key::Key;
use crate::core::memory;
use crate::core::param::{Expression, InputPath, Size};
use crate::export::groups::Scope;
use crate::r#gen::sky;
use crate::r#gen::terrain::ops::Op;
use crate::r#gen::terrain::step::Step;
use crate::preset::expression::Term;
use crate::preset::fields::NamedField;
use crate::preset::{Overrides, Preset, WorldParams};
use crate::store::folder::Folder;
use crate::store::manifest::{self, Manifest};
use crate::world::World;
use crate::world::node::Reads;
use crate::world::table::{Table, Tables};

/// Cells along the longer side of a preview.
const PREVIEW_CELLS: usize = 256;
/// What keeping every node may take besides a bake's own memory, for each sample and step.
const KEPT_BYTES: u64 = 12;

/// A world to show.
#[derive(Clone)]
pub struct Wanted {
    pub preset: Preset,
    /// A folder that already holds its assets.
    pub baked: Option<PathBuf>,
}

fn baked_params(manifest: &Manifest, folder: &Path) -> Result<WorldParams> {
    WorldParams::of_manifest(manifest.preset.clone()).map_err(|error| {
        Error::reading(
            &folder.join(manifest::NAME),
            format!("it is not a terragen manifest ({error}). Bake the folder again."),
        )
    })
}

/// The key of the assets that the viewer draws, and the files that they are made from. It can make any sky but a
/// painted one by itself.
pub fn drawn(preset: &Preset) -> (Key, Vec<&InputPath>) {
    let world = World::outline(preset);
    let nodes = (Terrain::of(&world).handles(), Textures::of(&world).handles());
    (
        Key::of(&(nodes.keys(), &preset.world.sky.image, paging::key(&world))),
        nodes.tables().with(Table::Sky).inputs(&preset.world),
    )
}

impl Wanted {
    pub fn new(source: &Path, overrides: &Overrides) -> Result<Self> {
        if !source.is_dir() {
            return Ok(Self { preset: Preset::load(source, overrides)?, baked: None });
        }
        let own = baked_params(&Manifest::read(source)?, source)?;
        let mut preset = own.with(overrides)?;
        // A folder's forests stay where they are when the viewer's wind or sun is turned.
        let baked_climate = own.settled_climate();
        let climate = &mut preset.world.climate;
        climate.wind_from_deg = climate.wind_from_deg.or(baked_climate.wind_from_deg);
        climate.sun_azimuth_deg = climate.sun_azimuth_deg.or(baked_climate.sun_azimuth_deg);
        let (key, mut inputs) = drawn(&preset);
        let shown = preset.world.terms_behind(&preset.world.view.show);
        let mut baked = None;
        // A manifest has only the names of its inputs, and a file of the same name could be any other.
        if key == drawn(&own.with(&Overrides::new())?).0 && inputs.iter().all(|input| input.is_name_only()) {
            let is_shown =
                |own: &str| shown.iter().any(|term| matches!(term, Term::Name(name, _) if name == own));
            let fields = preset.world.enabled_fields().filter(|field| is_shown(&field.name));
            let steps =
                preset.world.terrain.enabled_steps().filter(|step| step.op.get().position().is_some());
            let steps = steps.filter(|step| is_shown(&step.common.name));
            inputs = fields.flat_map(NamedField::inputs).chain(steps.flat_map(Step::op_inputs)).collect();
            baked = Some(source.into());
        } else {
            inputs.extend(overlay::of(&World::outline(&preset)).tables().inputs(&preset.world));
        }
        match inputs.into_iter().find(|input| input.is_name_only()) {
            Some(input) => Err(Error::input(format!(
                "{} does not hold the {} that it was made from, and these settings need it. \
                 View the preset in place of the folder, or give that file's path with --set.",
                source.display(),
                input.0.file_name().unwrap_or_default().display()
            ))),
            None => Ok(Self { preset, baked }),
        }
    }

    /// Without what only concerns files.
    fn plain(&self) -> Preset {
        let mut preset = self.preset.clone();
        preset.world.output = Default::default();
        preset.world.skybox.enabled = None;
        preset
    }
}

/// The latest worlds. A new one takes over whichever of their nodes have not changed, so an edit to a late step
/// does not run the earlier ones again.
#[derive(Default)]
pub struct Cache {
    /// Whether there will be edits, for which it is worth keeping every node.
    is_for_editing: bool,
    latest: Mutex<Latest>,
}

#[derive(Default)]
struct Latest {
    /// Never a folder's, whose files may not hold what the keys of its nodes say.
    whole: Option<World>,
    preview: Option<World>,
    sky: Option<World>,
    scene: Option<(Terrain, Textures, Source)>,
    roads: Vec<Step>,
}

fn roads(preset: &Preset) -> Vec<Step> {
    preset.world.terrain.enabled_steps().filter(|step| matches!(step.op, Op::Road(_))).cloned().collect()
}

impl Cache {
    pub fn for_editing() -> Self {
        Self { is_for_editing: true, ..Self::default() }
    }

    fn latest(&self) -> MutexGuard<'_, Latest> {
        self.latest.lock().expect("nothing panics with the lock")
    }

    /// `world`, as the successor of the latest.
    fn joined(&self, world: &World, keeps_all: bool) -> World {
        let latest = self.latest();
        world.after_edit(latest.whole.as_ref().or(latest.preview.as_ref()).or(latest.sky.as_ref()), keeps_all)
    }

    pub fn scene(&self, wanted: &Wanted, listener: Listener) -> Result<Scene> {
        let (world, source) = match &wanted.baked {
            Some(path) => {
                let folder = Folder::new(path, Manifest::read(path)?);
                let world =
                    baked::open(&folder, &baked_params(&folder.manifest, path)?, &wanted.preset, listener)?;
                (world, Source::Folder(Arc::new(folder)))
            }
            None => {
                let world = self.load(&wanted.plain(), listener)?;
                (world.clone(), Source::Memory(world.into()))
            }
        };
        let terrain = Terrain::of(&world);
        let textures = Textures::of(&world);
        let notes = wanted.baked.is_none().then(|| world.notes());
        self.latest().whole = wanted.baked.is_none().then(|| world.clone());
        // An imported file may have decided the terrain's size.
        let params = WorldParams { terrain: world.params().terrain.clone(), ..wanted.preset.world.clone() };
        let mut scene = Scene::new(params, &terrain, &textures, source.clone(), listener)?;
        let folder = if let Source::Folder(folder) = &source { Some(folder.clone()) } else { None };
        let stamp = Stamp::of(&(scene.stamp, paging::key(&world)));
        scene.pager = Pager::new(&world, folder, terrain.land.values(), stamp).map(Arc::new);
        notes.into_iter().for_each(|notes| notes.get().iter().for_each(|note| listener(Event::Note(note))));
        if let Some((Expression(text), overlay)) = scene.world.view.show.as_ref().zip(scene.overlay.as_ref())
        {
            listener(Event::Note(&format!("the land is tinted by {text:?}: {}", overlay.legend)));
        }
        listener(Event::Finished);
        self.latest().scene = Some((terrain, textures, source));
        self.latest().roads = roads(&wanted.preset);
        Ok(scene)
    }

    fn load(&self, preset: &Preset, listener: Listener) -> Result<World> {
        // The panel shows other maps too, if their files are at hand.
        let is_at_hand =
            |table: &Table| !table.inputs(&preset.world).iter().any(|input| input.is_name_only());
        let tables = Tables::ALL.iter().filter(is_at_hand).fold(Tables::default(), Tables::with);
        let world = World::load(preset, |_| tables, listener)?;
        let params = world.params();
        let bytes =
            admission::check_memory(world.loaded(), &Scope::Whole.groups(params), &Request::default())?;
        // The scene holds each instance a second time, which the room that their list has to grow in covers.
        let bytes = bytes + scatter_budget::admit(&world, bytes, None)?;
        let (rows, columns) = world.grid().shape();
        let kept = KEPT_BYTES * (rows * columns * params.terrain.steps.len()) as u64;
        Ok(self.joined(&world, self.is_for_editing && memory::has_room(bytes + kept)))
    }

    /// A small terrain, among the last scene's other assets. `None` if the whole is as quick.
    pub fn preview(&self, wanted: &Wanted) -> Result<Option<Scene>> {
        let mut small = wanted.plain();
        small.world.terrain.refine = 1;
        let grid = small.world.terrain.grid();
        let is_large = grid.x.cells.max(grid.y.cells) > PREVIEW_CELLS;
        let Some((_, last, source)) =
            self.latest().scene.clone().filter(|_| is_large && wanted.baked.is_none())
        else {
            return Ok(None);
        };
        let grid = grid.with_cells(PREVIEW_CELLS);
        small.world.terrain.size = match small.world.terrain.size {
            Size::Side(_) => Size::Side(PREVIEW_CELLS + 1),
            Size::Both(_) => Size::Both([grid.x, grid.y].map(|axis| axis.cells.max(2) + 1)),
        };
        small.unset.size = false;
        // Finding a road's way takes as long as all the rest, so it waits unless it may be what was edited.
        let earlier = std::mem::replace(&mut self.latest().roads, roads(&small));
        for step in small.world.terrain.steps.iter_mut().filter(|step| earlier.contains(step)) {
            let is_from_a_file = step.op_inputs().next().is_some();
            step.common.enabled = is_from_a_file;
        }
        let quiet: Listener = &|_| ();
        let world = self.joined(
            &World::load(
                &small,
                |outline| (Terrain::of(outline).handles(), overlay::of(outline)).tables(),
                quiet,
            )?,
            true,
        );
        // Placing instances takes as long on a small map as on a large one.
        let terrain = Terrain { instances: Vec::new(), ..Terrain::of(&world) };
        let mut materials = Textures::of(&world).materials;
        for (name, material) in &mut materials {
            last.materials
                .iter()
                .filter(|(own, _)| own == name)
                .for_each(|(_, made)| *material = made.clone());
        }
        let params = WorldParams { terrain: world.params().terrain.clone(), ..wanted.preset.world.clone() };
        let sky = if params.sky.image.is_some() { last.sky.clone() } else { assets::sky(&world) };
        self.latest().preview = Some(world);
        Scene::new(params, &terrain, &Textures { materials, sky, ..last }, source, quiet).map(Some)
    }

    /// For a sky that has no `image`.
    pub fn sky(&self, preset: &Preset) -> Shared<sky::Tables> {
        let world = self.joined(&World::outline(preset), true);
        let tables = assets::sky(&world);
        self.latest().sky = Some(world.clone());
        Source::Memory(world.into()).shared(&tables)
    }
}
