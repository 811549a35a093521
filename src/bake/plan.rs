//! Decides which groups a folder lacks, makes them, and works out the manifest that follows.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;

use super::recipe::{self, Section};
use super::refine;
use super::report::{Asset, Report, Status};
use super::surface::Surface;
use super::{Request, admission};
use crate::core::error::Result;
use crate::core::event::{Event, Listener};
use crate::core::param::to_json;
use crate::export::groups::{Group, Scope, mesh};
use crate::export::job::Job;
use crate::export::targets::guide;
use crate::r#gen::refine::Refinement;
use crate::preset::Preset;
use crate::store::ledger::{self, Ledger};
use crate::store::lock::Lock;
use crate::store::manifest::{self, FileEntry, Manifest, Terrain};
use crate::store::staging::Staging;
use crate::store::{receipt, tiles};
use crate::world::import::{self, Loaded};

pub struct Plan<'a> {
    pub loaded: Loaded,
    /// The most that it is expected to need.
    pub memory_bytes: u64,
    pub request: Request,
    pub out: &'a Path,
    pub listener: Listener<'a>,
    /// Each group asked for, and its recipe.
    tasks: Vec<Task>,
}

type Task = (&'static Group, String);

fn needs(groups: &[&Group], section: Section) -> bool {
    groups.iter().any(|group| group.sections.contains(&section))
}

fn timed(name: &'static str, status: Status, work: impl FnOnce() -> Result<()>) -> Result<Asset> {
    let started = Instant::now();
    work().map(|()| Asset { name, status, seconds: started.elapsed().as_secs_f64() })
}

impl<'a> Plan<'a> {
    pub fn new(preset: &Preset, request: Request, out: &'a Path, listener: Listener<'a>) -> Result<Self> {
        let groups = request.scope.groups(&preset.world);
        let loaded = import::load(preset, &|section| needs(&groups, section), listener)?;
        let memory_bytes = admission::check_memory(&loaded, &groups, request.check)?;
        if needs(&groups, Section::Terrain) {
            admission::check_tiles(&loaded.world, listener)?;
        }
        let task = |group| (group, recipe::of_group(group, request.scope.names(group), &loaded));
        Ok(Self {
            tasks: groups.into_iter().map(task).collect(),
            loaded,
            memory_bytes,
            request,
            out,
            listener,
        })
    }

    pub fn groups(&self) -> Vec<&'static Group> {
        self.tasks.iter().map(|task| task.0).collect()
    }

    pub fn needs(&self, section: Section) -> bool {
        needs(&self.groups(), section)
    }

    /// By group, for the world as it now is.
    pub fn recipes(&self) -> BTreeMap<String, String> {
        let recipe = |group: &Group| recipe::of_group(group, self.request.scope.names(group), &self.loaded);
        self.groups().into_iter().map(|group| (group.name.into(), recipe(group))).collect()
    }

    /// `Some` if there are refined tiles to make.
    pub fn refinement(&self) -> Option<Refinement> {
        let wanted = !self.request.base && self.tasks.iter().any(|task| task.0.has_tiles());
        Refinement::of(&self.loaded.world.terrain).filter(|_| wanted)
    }

    fn ledger_forced(&self, force: bool) -> Result<Ledger> {
        let inputs: Vec<_> = self.loaded.hashes.keys().map(|input| input.0.as_path()).collect();
        Ledger::open(self.out, &inputs, force)
    }

    pub fn ledger(&self) -> Result<Ledger> {
        self.ledger_forced(self.request.force && !self.request.check)
    }

    /// `Some` if the folder needs no change, apart from its refined tiles.
    pub fn base_settled(&self) -> Result<Option<Report>> {
        let (ledger, staging) = (self.ledger_forced(false)?, Staging::dry(self.out));
        let kept = self.kept(&ledger);
        if kept.len() < self.tasks.len() {
            return Ok(None);
        }
        let (manifest, report) = self.make(&ledger, kept, &staging, &|_| ())?;
        Ok(ledger.changes(&manifest, &staging.paths()).are_none().then_some(report))
    }

    /// Makes all but refined tiles.
    pub fn commit(&self, lock: &Lock) -> Result<Report> {
        let (mut ledger, staging) = (self.ledger()?, Staging::new(self.out, lock)?);
        ledger.absorb()?;
        let kept = if self.request.force { Vec::new() } else { self.kept(&ledger) };
        let (manifest, report) = self.make(&ledger, kept, &staging, self.listener)?;
        let changes = ledger.changes(&manifest, &staging.paths());
        // Whatever would stop the tiles must be found before the old ones are removed.
        let tiles = tiles::expected(&manifest);
        ledger.admit(&tiles.into_keys().filter(|path| manifest.file(path).is_none()).collect::<Vec<_>>())?;
        ledger.commit(&staging, &manifest, &changes)?;
        Ok(Report {
            removed: changes.remove.into_iter().filter(|path| !receipt::is_one(path)).collect(),
            ..report
        })
    }

    pub fn check(&self) -> Result<Report> {
        let (ledger, staging) = (self.ledger()?, Staging::dry(self.out));
        let kept = if self.request.force { Vec::new() } else { self.kept(&ledger) };
        let (manifest, mut report) = self.make(&ledger, kept, &staging, self.listener)?;
        let made = report.assets.iter_mut().filter(|asset| asset.status == Status::Baked);
        made.for_each(|asset| asset.status = Status::Compared);
        let changes = ledger.changes(&manifest, &staging.paths());
        let described = |manifest: &Manifest| {
            let files: Vec<_> = manifest.files.iter().map(|file| (&file.path, &file.blake3)).collect();
            to_json(&(files, &manifest.terrain))
        };
        let agrees = Manifest::read(self.out)
            .is_ok_and(|found| found.is_intact() && described(&found) == described(&manifest));
        if agrees && changes.manifest {
            (self.listener)(Event::Note(
                "the manifest records other settings, none of which changes an asset",
            ));
        }
        let mut differing = [changes.write, changes.remove].concat();
        differing.extend(refine::paths(&refine::survey(self, &manifest, &[]).1));
        differing.extend((!agrees).then(|| manifest::NAME.to_owned()));
        differing.sort();
        differing.dedup();
        Ok(Report { baked: Vec::new(), differing: Some(differing), ..report })
    }

    /// The groups whose files the folder holds, whole and unharmed.
    fn kept(&self, ledger: &Ledger) -> Vec<Asset> {
        let Some(manifest) = &ledger.manifest else {
            return Vec::new();
        };
        let verified = |(group, recipe): &Task| {
            let started = Instant::now();
            let own = manifest.files.par_iter().filter(|file| file.recipe == *recipe);
            let whole = manifest.seals.get(group.name) == Some(&recipe::seal(recipe, &manifest.files))
                && own.all(|file| ledger::holds(self.out, file));
            whole.then(|| Asset {
                name: group.name,
                status: Status::Kept,
                seconds: started.elapsed().as_secs_f64(),
            })
        };
        self.tasks.par_iter().filter_map(verified).collect()
    }

    /// Stages all but what is `kept`.
    fn make(
        &self,
        ledger: &Ledger,
        kept: Vec<Asset>,
        staging: &Staging,
        listener: Listener,
    ) -> Result<(Manifest, Report)> {
        let is_kept = |task: &&Task| kept.iter().any(|asset| asset.name == task.0.name);
        let (keeping, making): (Vec<_>, Vec<_>) = self.tasks.iter().partition(is_kept);
        let (terrain, mut assets) = self.generate(&making, staging, listener)?;
        let mut made = staging.take_files();
        let sun = made.iter_mut().find_map(|file| serde_json::from_value(file.details.remove("sun")?).ok());
        let old =
            ledger.files().iter().filter(|file| keeping.iter().any(|(_, recipe)| *recipe == file.recipe));
        // What has nothing random in it is kept through a change of seed.
        let seed = self.loaded.world.seed.0.to_string();
        let mut old: Vec<_> =
            old.map(|file| FileEntry { outdated: false, seed: seed.clone(), ..file.clone() }).collect();

        let paths = |files: &[FileEntry]| files.iter().map(|file| file.path.clone()).collect::<Vec<_>>();
        let (mut baked, mut kept_files) = (paths(&made), paths(&old));
        made.append(&mut old);
        let mut manifest = Manifest { terrain, sun, files: made, ..Manifest::of(&self.loaded.world) };
        manifest.files.sort_by(|a, b| a.path.cmp(&b.path));
        for (group, recipe) in &self.tasks {
            manifest.seals.insert(group.name.into(), recipe::seal(recipe, &manifest.files));
            manifest
                .digests
                .extend(group.sections.iter().map(|section| (section.key(), self.digest(*section))));
        }
        if let Some(previous) = &ledger.manifest {
            self.inherit(&mut manifest, previous);
        }
        let mut manifest = tiles::called(manifest.sorted());
        for guide in guide::write(&mut manifest, &self.loaded.world.output.targets, staging, listener)? {
            if !self.request.force && ledger::holds(self.out, &guide) { &mut kept_files } else { &mut baked }
                .push(guide.path);
        }
        assets.extend(kept);
        let outdated = manifest.outdated();
        let (out, terrain) = (self.out.display().to_string(), manifest.terrain.clone());
        Ok((
            manifest,
            Report { out, baked, kept: kept_files, outdated, assets, terrain, ..Default::default() },
        ))
    }

    fn digest(&self, section: Section) -> String {
        section.digest(&self.loaded.world, &self.loaded.hashes)
    }

    fn generate<'t>(
        &self,
        tasks: &[&'t Task],
        staging: &Staging,
        listener: Listener,
    ) -> Result<(Option<Terrain>, Vec<Asset>)> {
        let (world, groups) = (&self.loaded.world, tasks.iter().map(|task| task.0).collect::<Vec<_>>());
        let steps = if needs(&groups, Section::Terrain) { world.terrain.enabled_steps().count() } else { 0 };
        listener(Event::Planned(steps + tasks.len()));
        let job = |&(group, ref recipe): &'t Task| Job {
            world,
            loaded: &self.loaded,
            group,
            named: self.request.scope.names(group),
            recipe,
            made_from: recipe::made_from(group, &self.loaded),
            staging,
            listener,
            refining: None,
        };
        let run = |tasks: Vec<&'t Task>, surface: Option<&Surface>| -> Result<Vec<_>> {
            let one = |task: &'t Task| {
                listener(Event::Started(task.0.name));
                timed(task.0.name, Status::Baked, || task.0.make(&job(task), surface))
            };
            tasks.into_par_iter().with_max_len(1).map(one).collect()
        };
        let (of_land, alone): (Vec<&Task>, _) = tasks.iter().partition(|task| task.0.is_of_land());
        let from_land = || -> Result<_> {
            let Some(first) = of_land.first() else { return Ok((None, Vec::new())) };
            let started = Instant::now();
            let surface = Surface::make(&job(first), &|section| needs(&groups, section));
            let shaping =
                Asset { name: "terrain", status: Status::Baked, seconds: started.elapsed().as_secs_f64() };
            Ok((
                Some(surface.summary(world)),
                [shaping].into_iter().chain(run(of_land, Some(&surface))?).collect(),
            ))
        };
        let (land, others) = rayon::join(from_land, || run(alone, None));
        let (terrain, mut assets) = land?;
        assets.extend(others?);
        Ok((terrain, assets))
    }

    /// Adds what stays of the folder's earlier contents to a manifest that lists this bake's own.
    fn inherit(&self, manifest: &mut Manifest, previous: &Manifest) {
        let (has_land, whole) =
            (manifest.digests.contains_key("terrain"), matches!(self.request.scope, Scope::Whole));
        manifest.sun = manifest.sun.take().or(previous.sun.clone());
        manifest.terrain = manifest.terrain.take().or(previous.terrain.clone());
        let own_tables: Vec<_> = manifest.digests.keys().cloned().collect();
        let mut digests: BTreeMap<_, _> = previous.digests.clone();
        digests.extend(manifest.digests.clone());
        if whole {
            digests.insert(Section::Mesh.key(), self.digest(Section::Mesh));
        }

        fn folder(file: &FileEntry) -> Option<&str> {
            file.path.split_once('/').map(|(folder, _)| folder)
        }
        let mut left = Vec::new();
        for old in previous
            .files
            .iter()
            .filter(|old| manifest.file(&old.path).is_none() && self.out.join(&old.path).is_file())
        {
            let outdated = old.made_from.iter().any(|(table, digest)| digests.get(table) != Some(digest));
            let replaced = |new: &FileEntry| {
                new.group == old.group && folder(old).is_some() && folder(new) == folder(old)
            };
            let stays = if tiles::is_tile(old) && !outdated {
                true
            } else if whole {
                // Only `terragen mesh` makes these, so a whole bake has nothing to put in their place.
                old.group == mesh::GROUP.name && folder(old).is_none() && !outdated
            } else {
                let recut = folder(old) == Some("tiles") && self.loaded.world.terrain.refine > 1;
                !(recut && manifest.seals.contains_key(&old.group) || manifest.files.iter().any(replaced))
            };
            left.extend(stays.then(|| FileEntry { outdated, ..old.clone() }));
        }

        // With files left from other groups, the old preset stands, but for the tables just baked.
        if !whole
            && left.iter().any(|old| old.group != guide::GROUP && !manifest.seals.contains_key(&old.group))
        {
            let (mut preset, mut new) = (to_json(&previous.preset), to_json(&manifest.preset));
            for key in own_tables
                .iter()
                .map(String::as_str)
                .chain(["seed", "output"].into_iter().filter(|_| has_land))
            {
                preset[key] = new[key].take();
            }
            manifest.preset = serde_json::from_value(preset).expect("both halves were a preset");
        }
        for old in &left {
            manifest.digests.extend(
                old.made_from.keys().filter_map(|table| Some((table.clone(), digests.get(table)?.clone()))),
            );
            if let Some(seal) = previous.seals.get(&old.group) {
                manifest.seals.entry(old.group.clone()).or_insert(seal.clone());
            }
        }
        if !whole {
            manifest.digests = digests;
            manifest.seals =
                previous.seals.clone().into_iter().chain(std::mem::take(&mut manifest.seals)).collect();
        }
        manifest.files.extend(left);
    }
}
