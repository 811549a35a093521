//! Decides which assets a folder lacks, makes them, and works out the manifest that follows.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;

use super::report::{Report, Status};
use super::request::Request;
use super::{admission, inherit, scatter_budget};
use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::core::key::Key;
use crate::core::param::to_json;
use crate::export::asset::Asset;
use crate::export::groups::{Group, Scope};
use crate::export::job::{Facts, Job, Origin};
use crate::export::pieces::Pieces;
use crate::export::restore::{self, CachedLand};
use crate::export::targets::guide;
use crate::r#gen::refine::Refinement;
use crate::r#gen::tiles::Tile;
use crate::preset::Preset;
use crate::store::ledger::{self, Changes, Ledger};
use crate::store::lock::Lock;
use crate::store::manifest::{FileEntry, Manifest};
use crate::store::staging::Staging;
use crate::store::{receipt, tiles};
use crate::world::World;
use crate::world::schedule::{self, Task};
use crate::world::table::Tables;

pub struct Plan<'a> {
    pub world: World,
    /// The most that it is expected to need.
    pub memory_bytes: u64,
    pub request: Request,
    pub out: &'a Path,
    pub listener: Listener<'a>,
    /// Of each asset asked for.
    pub origins: Vec<Origin>,
}

/// For each asset asked for, the seconds that it took to find its files whole and unharmed, if they are.
type Kept = Vec<Option<f64>>;

fn tables(scope: Scope, world: &World) -> Tables {
    scope.assets(world).iter().map(|(_, asset)| asset.tables).collect()
}

impl<'a> Plan<'a> {
    pub fn new(preset: &Preset, request: Request, out: &'a Path, listener: Listener<'a>) -> Result<Self> {
        let scope = request.scope;
        let world = World::load(preset, |outline| tables(scope, outline), listener)?;
        let params = world.params();
        if let Scope::Only(Group { name: list, assets, .. }) = scope
            && assets(&world).is_empty()
        {
            let example = match *list {
                "scatter" => "name = \"pines\"\nkind = \"conifer\"\nwhere = \"slope_deg < 35\"",
                _ => "name = \"steep\"\nchannels = [\"slope_deg > 30\"]",
            };
            return Err(Error::input(format!(
                "the preset `{}` has no [[{list}]] that are enabled. Add one, such as:\n[[{list}]]\n{example}",
                preset.name()
            )));
        }
        let groups = scope.groups(params);
        let mut memory_bytes = admission::check_memory(world.loaded(), &groups, &request)?;
        let has = |name: &str| groups.iter().any(|group| group.name == name);
        if has("mesh") {
            Pieces::of(params).check(params)?;
        }
        if has("scatter") || has("mesh") && params.mesh.instances {
            memory_bytes +=
                scatter_budget::admit(&world, memory_bytes, Some(out).filter(|_| !request.check))?;
        }
        if groups.iter().any(|group| group.is_of_land()) {
            admission::check_tiles(params, listener)?;
        }
        let keys: Vec<_> = tables(scope, &world).iter().map(|table| (table, world.key_of(table))).collect();
        let origin = |(group, asset): (&Group, Asset)| {
            let own = keys.iter().filter(|(table, _)| asset.tables.has(*table));
            let tables = Arc::new(own.map(|(table, key)| (table.name(), key.clone())).collect());
            Origin {
                group: group.name,
                asset: asset.name,
                key: asset.key,
                seed: params.seed.0.to_string(),
                tables,
            }
        };
        let origins = scope.assets(&world).into_iter().map(origin).collect();
        Ok(Self { world, memory_bytes, request, out, listener, origins })
    }

    pub fn groups(&self) -> Vec<&'static Group> {
        self.request.scope.groups(self.world.params())
    }

    /// `Some` if there are refined tiles to make.
    pub fn refinement(&self) -> Option<Refinement> {
        let wanted = !self.request.base && self.groups().iter().any(|group| group.has_tiles);
        Refinement::of(&self.world.params().terrain).filter(|_| wanted)
    }

    fn ledger_forced(&self, force: bool) -> Result<Ledger> {
        let inputs: Vec<_> = self.world.loaded().hashes.keys().map(|input| input.0.as_path()).collect();
        Ledger::open(self.out, &inputs, force)
    }

    pub fn ledger(&self) -> Result<Ledger> {
        self.ledger_forced(self.request.force && !self.request.check)
    }

    /// `Some` if the folder needs no change, apart from its refined tiles.
    pub fn base_settled(&self) -> Result<Option<Report>> {
        let ledger = self.ledger_forced(false)?;
        let kept = self.kept(&ledger, false);
        if kept.contains(&None) {
            return Ok(None);
        }
        let staging = Staging::dry(self.out);
        let (manifest, report) = self.make(&ledger, &kept, &staging, &|_| ())?;
        Ok(ledger.changes(&manifest, &staging.paths()).are_none().then_some(report))
    }

    /// Makes all but refined tiles.
    pub fn commit(&self, lock: &Lock) -> Result<Report> {
        let mut ledger = self.ledger()?;
        let staging = Staging::new(self.out, lock)?;
        ledger.absorb()?;
        let land = self.cached_land();
        let (manifest, report) =
            self.make(&ledger, &self.kept(&ledger, self.request.force), &staging, self.listener)?;
        let changes = ledger.changes(&manifest, &staging.paths());
        // Whatever would stop the tiles must be found before the old ones are removed.
        let tiles = tiles::expected(&manifest);
        ledger.admit(&tiles.into_keys().filter(|path| manifest.file(path).is_none()).collect::<Vec<_>>())?;
        ledger.commit(&staging, &manifest, &changes)?;
        if self.request.scope.is_worth_caching() {
            // The bake is whole without it.
            _ = land.save(self.out, &staging);
        }
        Ok(Report {
            removed: changes.remove.into_iter().filter(|path| !receipt::is_one(path)).collect(),
            ..report
        })
    }

    /// What a bake would leave, and the paths that it would change, apart from refined tiles.
    pub fn rehearse(&self) -> Result<(Manifest, Report, Changes)> {
        let ledger = self.ledger()?;
        let staging = Staging::dry(self.out);
        let _land = self.cached_land();
        let (manifest, report) =
            self.make(&ledger, &self.kept(&ledger, self.request.force), &staging, self.listener)?;
        let changes = ledger.changes(&manifest, &staging.paths());
        Ok((manifest, report, changes))
    }

    /// While this is held, the land is read from the folder's cache if it can be.
    pub fn cached_land(&self) -> CachedLand {
        CachedLand::new(&self.world, Some(self.out).filter(|_| !self.request.force))
    }

    fn kept(&self, ledger: &Ledger, force: bool) -> Kept {
        let verified = |origin: &Origin| {
            let started = Instant::now();
            let manifest = ledger.manifest.as_ref().filter(|_| !force)?;
            let own = manifest.files.par_iter().filter(|file| file.key == origin.key);
            let is_whole = manifest.assets.get(&origin.asset) == Some(&origin.key)
                && own.all(|file| ledger::holds(self.out, file));
            is_whole.then(|| started.elapsed().as_secs_f64())
        };
        self.origins.par_iter().map(verified).collect()
    }

    /// The task of writing an asset, of the whole map or of one refined tile.
    pub fn task<'t>(
        &'t self,
        asset: Asset,
        origin: Origin,
        staging: &'t Staging,
        facts: &'t Facts,
        listener: Listener<'t>,
        refining: Option<[Tile; 2]>,
    ) -> Task<'t> {
        let work = move || {
            (asset.write)(&Job {
                world: self.world.params(),
                origin: &origin,
                staging,
                facts,
                listener,
                refining,
            })
        };
        Task { label: Some(asset.name), reads: asset.reads, work: Box::new(work) }
    }

    /// Stages all but what is `kept`.
    fn make(
        &self,
        ledger: &Ledger,
        kept: &Kept,
        staging: &Staging,
        listener: Listener,
    ) -> Result<(Manifest, Report)> {
        let mut report = Report { out: self.out.display().to_string(), ..Default::default() };
        let facts = self.generate(ledger, kept, staging, listener, &mut report)?;
        let mut files = staging.take_files();
        report.baked = files.iter().map(|file| file.path.clone()).collect();
        // A file may be kept through a change to its tables or the seed, and is then listed as a fresh one would be.
        let keeping = self.origins.iter().zip(kept).filter(|(_, kept)| kept.is_some());
        let keeping: BTreeMap<&Key, _> = keeping.map(|(origin, _)| (&origin.key, origin)).collect();
        let old: Vec<FileEntry> = ledger
            .files()
            .iter()
            .filter_map(|file| Some(keeping.get(&file.key)?.stamped(file.clone())))
            .collect();
        report.kept = old.iter().map(|file| file.path.clone()).collect();
        files.extend(old);
        files.sort_by(|a, b| a.path.cmp(&b.path));

        let mut manifest = Manifest {
            terrain: facts.terrain.into_inner(),
            sun: facts.sun.into_inner(),
            tables: self.origins.iter().flat_map(|origin| (*origin.tables).clone()).collect(),
            assets: self.origins.iter().map(|origin| (origin.asset.clone(), origin.key.clone())).collect(),
            files,
            ..Manifest::of(to_json(self.world.params()))
        };
        if let Some(previous) = &ledger.manifest {
            let groups: Vec<_> = self.groups().iter().map(|group| group.name).collect();
            let is_whole = matches!(self.request.scope, Scope::Whole);
            inherit::add(
                &mut manifest,
                previous,
                &inherit::Bake { world: &self.world, out: self.out, groups, is_whole },
            );
        }
        let mut manifest = tiles::reconcile(manifest.sorted());
        for guide in guide::write(&mut manifest, self.world.params(), staging, listener)? {
            let is_kept = !self.request.force && ledger::holds(self.out, &guide);
            if is_kept { &mut report.kept } else { &mut report.baked }.push(guide.path);
        }
        report.outdated = manifest.outdated();
        report.terrain = manifest.terrain.clone();
        Ok((manifest, report))
    }

    fn generate(
        &self,
        ledger: &Ledger,
        kept: &Kept,
        staging: &Staging,
        listener: Listener,
        report: &mut Report,
    ) -> Result<Facts> {
        let facts = Facts::default();
        let previous = ledger.manifest.as_ref().filter(|_| !self.request.force && kept.contains(&None));
        let restored = previous.map(|manifest| restore::from_files(&self.world, self.out, manifest, false));
        let assets = self.request.scope.assets(&self.world).into_iter().zip(&self.origins).zip(kept);
        let lacking = assets.filter(|(_, kept)| kept.is_none());
        let tasks = lacking
            .map(|(((_, asset), origin), _)| {
                self.task(asset, origin.clone(), staging, &facts, listener, None)
            })
            .collect();
        // From here on only the tasks hold their nodes, so each is freed after its last reader.
        drop(restored);
        let timings = schedule::run(tasks, listener.into())?;
        let mut made = timings.tasks.into_iter();
        for (origin, kept) in self.origins.iter().zip(kept) {
            let status = if kept.is_some() { Status::Kept } else { Status::Baked };
            report.count(origin.group, status, kept.or_else(|| made.next()).unwrap_or_default());
        }
        timings.labelled.into_iter().for_each(|seconds| report.count("terrain", Status::Baked, seconds));
        Ok(facts)
    }
}
