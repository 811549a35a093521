//! Turns a preset into a folder of assets: what depends on what, the manifest, and safe writing.

pub mod groups;
mod import;
mod job;
pub mod manifest;
pub mod rasters;
pub mod recipe;
mod staging;
mod targets;

use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;
use serde::Serialize;

use self::groups::{Group, Maker};
use self::job::{Job, Surface};
use self::manifest::Manifest;
use self::recipe::Section;
use self::staging::Staging;
use crate::error::{Error, Result};
use crate::r#gen::grid::Grid;
use crate::preset::{Preset, World};

/// What a bake says as it goes.
pub enum Event<'a> {
    /// This many more tasks will be started.
    Planned(usize),
    Started(&'a str),
    Finished,
    /// Something that the user should know, such as how an input was read.
    Note(&'a str),
    /// A sign that the result is not what the user meant.
    Warning(&'a str),
}

pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);

/// What a bake did. `--json` prints this.
#[derive(Serialize)]
pub struct Report {
    pub out: String,
    pub seconds: f64,
    /// The files written, relative to `out`.
    pub baked: Vec<String>,
    /// Files of earlier bakes that no longer match the rest of the folder.
    pub outdated: Vec<String>,
    pub terrain: Option<manifest::Terrain>,
}

/// Bakes every asset of `preset` into the folder `out`, and returns the folder's manifest.
///
/// Work runs on rayon's current thread pool. If it fails, the folder keeps what it had.
pub fn bake(preset: &Preset, out: impl AsRef<Path>) -> Result<Manifest> {
    run(preset, None, out.as_ref(), &|_| ())?;
    Manifest::read(out)
}

/// Bakes the group called `only`, or else all of them.
pub fn run(preset: &Preset, only: Option<&str>, out: &Path, listener: Listener) -> Result<Report> {
    let started = Instant::now();
    let groups = groups::chosen(&preset.world, only);
    let needs = |section| groups.iter().any(|group| group.sections.contains(&section));

    let previous = Manifest::read_if_present(out)?;
    let loaded = import::load(preset, &needs, listener)?;
    let world = &loaded.world;
    admit(world, &groups)?;
    if needs(Section::Terrain) {
        check_tiles(world, listener)?;
    }
    let staging = Staging::new(out)?;

    let steps = if needs(Section::Terrain) { world.terrain.enabled_steps().count() } else { 0 };
    listener(Event::Planned(steps + groups.len()));
    let job = |group: &'static Group| Job {
        world,
        loaded: &loaded,
        group,
        named: only == Some(group.name),
        staging: &staging,
        listener,
    };
    let from_land = || -> Result<_> {
        let Some(&first) = groups.iter().find(|group| matches!(group.maker, Maker::FromLand(_))) else {
            return Ok(None);
        };
        let surface = Surface::make(&job(first), &needs);
        groups.par_iter().with_max_len(1).try_for_each(|&group| match group.maker {
            Maker::FromLand(make) => make(job(group).starting(), &surface),
            Maker::Alone(_) => Ok(()),
        })?;
        Ok(Some(surface.summary(world)))
    };
    let alone = || {
        groups.par_iter().with_max_len(1).try_for_each(|&group| match group.maker {
            Maker::Alone(make) => make(job(group).starting()),
            Maker::FromLand(_) => Ok(()),
        })
    };
    let (terrain, others) = rayon::join(from_land, alone);
    let terrain = terrain?;
    others?;

    let mut manifest = Manifest::after_bake(previous, world, terrain.clone(), staging.files(), out);
    targets::guide::write(&mut manifest, &world.output.targets, &staging, listener)?;
    let baked = staging.files().into_iter().map(|file| file.path).collect();
    staging.commit(&manifest, loaded.hashes.keys().map(|input| input.0.as_path()))?;
    listener(Event::Finished);
    let outdated = manifest.files.iter().filter(|file| file.outdated).map(|file| file.path.clone()).collect();
    Ok(Report {
        out: out.display().to_string(),
        seconds: started.elapsed().as_secs_f64(),
        baked,
        outdated,
        terrain,
    })
}

fn check_tiles(world: &World, listener: Listener) -> Result<()> {
    let Some([across, down]) = world.output.tiles.map(|count| count.square()) else { return Ok(()) };
    let Grid { x, y } = world.terrain.grid();
    if across > x.cells || down > y.cells {
        return Err(Error::input(format!(
            "{across}×{down} tiles are more than the terrain's {}×{} cells. Lower --tiles.",
            x.cells, y.cells
        )));
    }
    if !x.cells.is_multiple_of(across) || !y.cells.is_multiple_of(down) {
        let [width, height] = [x.cells.next_multiple_of(across) + 1, y.cells.next_multiple_of(down) + 1];
        listener(Event::Note(&format!(
            "the tiles differ in size by a sample; --size {width}x{height} would make them equal"
        )));
    }
    Ok(())
}

/// Refuses a bake that could not fit in memory, naming the key that costs the most.
fn admit(world: &World, groups: &[&Group]) -> Result<()> {
    let bytes = |land: bool| {
        let own = groups.iter().filter(move |group| land == matches!(group.maker, Maker::FromLand(_)));
        own.map(|group| ((group.bytes)(world), group.name))
    };
    let mut costs: Vec<_> = bytes(false).collect();
    if let Some(outputs) = bytes(true).map(|(bytes, _)| bytes).reduce(|a, b| a + b) {
        // The steps' working memory is free again before the first map is made from the heights.
        let samples = groups::samples(world);
        costs.push((
            (samples * world.terrain.bytes_a_sample()).max(4 * samples + outputs + targets::bytes(world)?),
            "terrain",
        ));
    }
    crate::memory::admit(costs.iter().map(|(bytes, _)| bytes).sum()).map_err(|needs| {
        let (_, largest) = costs.iter().max().expect("there is a cost to refuse");
        Error::input(format!(
            "this bake {needs}. Lower `{largest}.size`, or bake one group of assets at a time."
        ))
    })
}
