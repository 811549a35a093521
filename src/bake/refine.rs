//! The tiles of a refined terrain.
//!
//! The base map is committed first, with a manifest that says that it is incomplete. Tiles are then
//! made from the base's files and placed one by one, each after a receipt. So any number of shards
//! can work in one folder, and a bake that is stopped keeps what it finished. Last, the receipts
//! are folded into the manifest.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use super::admission;
use super::plan::Plan;
use super::report::{Report, Status};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::core::key::Key;
use crate::core::lanes;
use crate::export::asset::Asset;
use crate::export::groups::tile_count;
use crate::export::job::{Facts, Origin};
use crate::export::restore;
use crate::r#gen::refine::Refinement;
use crate::r#gen::tiles::{Tile, cut};
use crate::store::ledger::{self};
use crate::store::lock::{Hold, Lock};
use crate::store::manifest::{FileEntry, Manifest};
use crate::store::receipt::{self, Receipt};
use crate::store::shard::Shard;
use crate::store::staging::Staging;
use crate::store::tiles::{self, TileFile};
use crate::world::schedule;

/// The plan's share of the tiles that `manifest` should have: those that the folder holds, and those that it lacks.
pub fn survey<'a>(
    plan: &Plan,
    manifest: &'a Manifest,
    receipts: &[Receipt],
) -> (Vec<TileFile<'a>>, Vec<TileFile<'a>>) {
    let known = manifest.files.iter().chain(receipts.iter().flat_map(|receipt| &receipt.files));
    let known: BTreeMap<_, _> = known.map(|file| ((&file.path, &file.key), file)).collect();
    let trusts = plan.request.check || !plan.request.force;
    let is_wanted = |tile: &TileFile| {
        plan.origins.iter().any(|origin| origin.key == tile.base.key)
            && Shard::has(plan.request.shard, tile.number)
    };
    let is_held = |tile: &TileFile| {
        trusts
            && known
                .get(&(&tile.path, &tile.base.key.of_tiles()))
                .is_some_and(|file| ledger::holds(plan.out, file))
    };
    tiles::files(manifest).into_par_iter().filter(is_wanted).partition(is_held)
}

/// Holds the folder beside other shards, once it has the base map.
pub fn share(plan: &Plan) -> Result<(Lock, Report)> {
    let (shared, mut made) = (|| Lock::take(plan.out, Hold::Shared, plan.listener), None);
    if plan.request.force {
        made = Some(plan.commit(&Lock::take(plan.out, Hold::Alone, plan.listener)?)?);
    }
    // Bakes of two presets could take the folder from each other for ever.
    for _ in 0..8 {
        let lock = shared()?;
        if let Some(report) = plan.base_settled()? {
            return Ok((lock, made.unwrap_or(report)));
        }
        drop(lock);
        let needless = || Ok(plan.base_settled().is_ok_and(|report| report.is_some()));
        if let Some(lock) = Lock::take_unless(plan.out, Hold::Alone, plan.listener, needless)? {
            made = Some(plan.commit(&lock)?);
        }
    }
    Err(Error::input(format!(
        "another bake keeps changing the base map in {}. Give every shard the same preset and flags.",
        plan.out.display()
    )))
}

/// Makes the tiles that the folder lacks, and adds them to `report`.
pub fn bake(plan: &Plan, refinement: Refinement, lock: &Lock, report: &mut Report) -> Result<()> {
    let started = Instant::now();
    let mut ledger = plan.ledger()?;
    let receipts = receipt::read_all(plan.out)?;
    ledger.claim(&receipts);
    let manifest = Manifest::read_any(plan.out)?;
    let (kept, lacking) = survey(plan, &manifest, &receipts);
    if let Some(shard) = plan.request.shard.filter(|_| kept.is_empty() && lacking.is_empty()) {
        let text = format!("shard {shard} has no tile to bake. Use fewer shards, or more --tiles");
        (plan.listener)(Event::Warning(&text));
    }
    ledger.admit(&lacking.iter().map(|file| file.path.clone()).collect::<Vec<_>>())?;
    let tiler = Tiler { plan, refinement };
    tiler.each(&manifest, &lacking, |tile, wanted| {
        let staging = Staging::new(plan.out, lock)?;
        let files = tiler.make(tile, wanted, &staging)?;
        let is_listed = |file: &FileEntry| {
            let known = ledger.manifest.as_ref().and_then(|manifest| manifest.file(&file.path));
            known.is_some_and(|known| (&known.blake3, &known.key) == (&file.blake3, &file.key))
        };
        if !files.iter().all(is_listed) {
            let [x, y] = tile.index;
            // Another run may have left a receipt for other files of this tile.
            let contents = Key::of(&files.iter().map(|file| (&file.path, &file.key)).collect::<Vec<_>>());
            Receipt::place(
                &staging,
                &format!("x{x}_y{y}_{}", contents.as_str()),
                plan.request.shard,
                &files,
            )?;
        }
        wanted.iter().try_for_each(|file| staging.place(&file.path, &file.path))
    })?;
    record(report, &kept, &lacking, started);
    Ok(())
}

/// For `--check`: lists in `manifest` the tiles that are there under other keys, as another version leaves them,
/// by making them in memory.
pub fn rehearse(plan: &Plan, refinement: Refinement, manifest: &mut Manifest) -> Result<()> {
    let (_, mut unlisted) = survey(plan, manifest, &[]);
    unlisted.retain(|file| manifest.file(&file.path).is_none() && plan.out.join(&file.path).is_file());
    let tiler = Tiler { plan, refinement };
    let made =
        tiler.each(manifest, &unlisted, |tile, wanted| tiler.make(tile, wanted, &Staging::dry(plan.out)))?;
    made.into_iter().flatten().for_each(|file| manifest.insert(file));
    Ok(())
}

pub fn record(report: &mut Report, kept: &[TileFile], baked: &[TileFile], started: Instant) {
    report.kept.extend(kept.iter().map(|file| file.path.clone()));
    let again: BTreeSet<_> = baked.iter().map(|file| &file.path).collect();
    report.removed.retain(|path| !again.contains(path));
    report.baked.extend(baked.iter().map(|file| file.path.clone()));
    let status = if baked.is_empty() { Status::Kept } else { Status::Baked };
    report.count("tiles", status, started.elapsed().as_secs_f64());
}

struct Tiler<'a> {
    plan: &'a Plan<'a>,
    refinement: Refinement,
}

impl Tiler<'_> {
    /// The assets of a tile that make files like these. They are the base map's own, of another world.
    fn assets(&self, tile: &Tile, files: &[TileFile]) -> Vec<(Asset, Origin)> {
        let with_origin = |(_, asset): (_, Asset)| {
            let base = self.plan.origins.iter().find(|origin| origin.asset == asset.name)?;
            let origin = Origin { key: base.key.of_tiles(), ..base.clone() };
            files.iter().any(|file| file.base.key == base.key).then_some((asset, origin))
        };
        let world = self.plan.world.tile(self.refinement.window(tile));
        self.plan.request.scope.assets(&world).into_iter().filter_map(with_origin).collect()
    }

    /// Makes or reads, once, all that the tiles will need of the base map.
    fn prepare(&self, manifest: &Manifest, tile: &Tile, lacking: &[TileFile]) -> Result<()> {
        let world = &self.plan.world;
        let land = self.plan.cached_land();
        let restored = restore::from_files(world, self.plan.out, manifest, true);
        let reads: Vec<_> =
            self.assets(tile, lacking).into_iter().flat_map(|(asset, _)| asset.reads).collect();
        drop((land, restored));
        schedule::evaluate(&world.kept_among(&reads), self.plan.listener.into()).map(drop)
    }

    /// Calls `work` for each tile that some of `files` belong to, with those files.
    fn each<T: Send>(
        &self,
        manifest: &Manifest,
        files: &[TileFile],
        work: impl Fn(&Tile, &[TileFile]) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        if files.is_empty() {
            return Ok(Vec::new());
        }
        let params = self.plan.world.params();
        let all: Vec<_> = cut(&self.refinement.grid(), tile_count(params, &self.refinement)).collect();
        self.prepare(manifest, &all[0], files)?;
        let by_tile: Vec<_> = files.chunk_by(|a, b| a.number == b.number).collect();
        (self.plan.listener)(Event::Planned(by_tile.len()));
        let failed = AtomicBool::new(false);
        let one = |files: &&[TileFile]| {
            let is_wanted = !failed.load(Ordering::Relaxed);
            is_wanted.then(|| {
                work(&all[files[0].number], files).inspect_err(|_| failed.store(true, Ordering::Relaxed))
            })
        };
        let at_once = lanes::count(admission::tile_bytes(params, &self.plan.groups()));
        lanes::map(&by_tile, at_once, one).into_iter().flatten().collect()
    }

    /// Stages a tile's files: those `wanted`, and any others of their assets.
    fn make(&self, tile: &Tile, wanted: &[TileFile], staging: &Staging) -> Result<Vec<FileEntry>> {
        let [x, y] = tile.index;
        (self.plan.listener)(Event::Started(&format!("tile x{x} y{y}")));
        let facts = Facts::default();
        // The base map has said it all.
        let quiet: Listener = &|_| ();
        let places = [*tile, self.refinement.window(tile).inner];
        let assets = self.assets(tile, wanted).into_iter();
        let tasks =
            assets.map(|(asset, origin)| self.plan.task(asset, origin, staging, &facts, quiet, Some(places)));
        schedule::run(tasks.collect(), quiet.into()).map(|_| staging.take_files())
    }
}

/// Folds the receipts into the manifest.
pub fn finish(plan: &Plan, lock: &Lock) -> Result<()> {
    let mut ledger = plan.ledger()?;
    ledger.absorb()?;
    let Some(manifest) = ledger.manifest.clone().map(tiles::reconcile) else { return Ok(()) };
    ledger.commit(&Staging::new(plan.out, lock)?, &manifest, &ledger.changes(&manifest, &[]))
}
