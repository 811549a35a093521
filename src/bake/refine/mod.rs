//! The tiles of a refined terrain.
//!
//! The base map is committed first, with a manifest that says that it is incomplete. Tiles are then
//! made from the base's files and placed one by one, each after a receipt. So any number of shards
//! can work in one folder, and a bake that is stopped keeps what it finished. Last, the receipts
//! are folded into the manifest.

mod base;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use self::base::Base;
use super::plan::Plan;
use super::recipe::{Section, made_from};
use super::report::{Asset, Report, Status};
use super::{admission, lanes};
use crate::core::error::{Error, Result};
use crate::core::event::Event;
use crate::export::job::{Job, Refining};
use crate::r#gen::refine::Refinement;
use crate::r#gen::tiles::{Tile, cut};
use crate::preset::WorldParams;
use crate::store::folder::Folder;
use crate::store::ledger::{self, Ledger};
use crate::store::lock::{Hold, Lock};
use crate::store::manifest::{FileEntry, Manifest};
use crate::store::receipt::Receipt;
use crate::store::shard::Shard;
use crate::store::staging::Staging;
use crate::store::tiles::Piece;
use crate::store::{receipt, tiles};

/// The cells along a tile's side, unless `output.tiles` says how many there are.
const USUAL_CELLS: usize = 2048;

/// From west to east, and from north to south.
pub fn count(world: &WorldParams, refinement: &Refinement) -> [usize; 2] {
    let grid = refinement.grid();
    let usual = [grid.x, grid.y].map(|axis| axis.cells.div_ceil(USUAL_CELLS));
    world.output.tiles.map_or(usual, |count| count.square())
}

/// The plan's share of the tiles that `manifest` should have: the paths that the folder holds, and the pieces
/// with only those that it lacks.
pub fn survey(plan: &Plan, manifest: &Manifest, receipts: &[Receipt]) -> (Vec<String>, Vec<Piece>) {
    let known = manifest.files.iter().chain(receipts.iter().flat_map(|receipt| &receipt.files));
    let known: BTreeMap<_, _> = known.map(|file| ((&file.path, &file.recipe), file)).collect();
    let (own, trusts): (Vec<_>, _) = (
        plan.recipes().values().map(|base| tiles::recipe(base)).collect(),
        plan.request.check || !plan.request.force,
    );
    let wanted = |piece: &Piece| own.contains(&piece.recipe) && Shard::has(plan.request.shard, piece.number);
    let sorted = |mut piece: Piece| {
        let held = |path: &mut String| {
            trusts && known.get(&(&*path, &piece.recipe)).is_some_and(|file| ledger::holds(plan.out, file))
        };
        (piece.paths.extract_if(.., held).collect::<Vec<_>>(), piece)
    };
    let (kept, mut lacking): (Vec<_>, Vec<_>) =
        tiles::pieces(manifest).into_par_iter().filter(wanted).map(sorted).unzip();
    lacking.retain(|piece| !piece.paths.is_empty());
    (kept.concat(), lacking)
}

pub fn paths(pieces: &[Piece]) -> impl Iterator<Item = String> {
    pieces.iter().flat_map(|piece| piece.paths.clone())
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
    let (started, world) = (Instant::now(), &plan.loaded.world);
    let (mut ledger, receipts) = (plan.ledger()?, receipt::read_all(plan.out)?);
    ledger.claim(&receipts);
    let manifest = Manifest::read_any(plan.out)?;
    let (kept, lacking) = survey(plan, &manifest, &receipts);
    if let Some(shard) = plan.request.shard.filter(|_| kept.is_empty() && lacking.is_empty()) {
        let text = format!("shard {shard} has no tile to bake. Use fewer shards, or more --tiles");
        (plan.listener)(Event::Warning(&text));
    }
    ledger.admit(&paths(&lacking).collect::<Vec<_>>())?;
    if !lacking.is_empty() {
        let base = Base::read(
            plan,
            &Folder { path: plan.out.into(), manifest, listener: plan.listener },
            refinement,
        )?;
        let all: Vec<_> = cut(&refinement.grid(), count(world, &refinement)).collect();
        let by_tile: Vec<_> = lacking.chunk_by(|a, b| a.number == b.number).collect();
        (plan.listener)(Event::Planned(by_tile.len()));
        let failed = AtomicBool::new(false);
        let one = |pieces: &&[Piece]| {
            if failed.load(Ordering::Relaxed) {
                return Ok(());
            }
            bake_tile(plan, &base, &ledger, lock, &all[pieces[0].number], pieces)
                .inspect_err(|_| failed.store(true, Ordering::Relaxed))
        };
        let at_once = lanes::count(admission::tile_bytes(world, &plan.groups()));
        lanes::map(&by_tile, at_once, one).into_iter().collect::<Result<()>>()?;
    }
    record(report, kept, &lacking, started);
    Ok(())
}

pub fn record(report: &mut Report, kept: Vec<String>, baked: &[Piece], started: Instant) {
    report.kept.extend(kept);
    let again: BTreeSet<_> = paths(baked).collect();
    report.removed.retain(|path| !again.contains(path));
    report.baked.extend(paths(baked));
    let status = if baked.is_empty() { Status::Kept } else { Status::Baked };
    report.assets.push(Asset { name: "tiles", status, seconds: started.elapsed().as_secs_f64() });
}

fn bake_tile(
    plan: &Plan,
    base: &Base,
    ledger: &Ledger,
    lock: &Lock,
    tile: &Tile,
    pieces: &[Piece],
) -> Result<()> {
    let ([x, y], world) = (tile.index, &plan.loaded.world);
    (plan.listener)(Event::Started(&format!("tile x{x} y{y}")));
    let window = base.refinement.window(tile);
    let needs = |section: Section| pieces.iter().any(|piece| piece.group.sections.contains(&section));
    let surface = base.surface(plan, &window, &needs);
    pieces.par_iter().with_max_len(1).try_for_each(|piece| {
        let staging = Staging::new(plan.out, lock)?;
        let job = Job {
            world,
            loaded: &plan.loaded,
            group: piece.group,
            named: false,
            recipe: &piece.recipe,
            made_from: made_from(piece.group, &plan.loaded),
            staging: &staging,
            // The base map has said it all.
            listener: &|_| (),
            refining: Some(Refining { tile, inner: &window.inner }),
        };
        piece.group.make(&job, Some(&surface))?;
        let files = staging.take_files();
        let listed = |file: &FileEntry| {
            let known = ledger.manifest.as_ref().and_then(|manifest| manifest.file(&file.path));
            known.is_some_and(|known| (&known.blake3, &known.recipe) == (&file.blake3, &file.recipe))
        };
        if !files.iter().all(listed) {
            Receipt::place(&staging, &format!("{}_x{x}_y{y}", piece.group.name), plan.request.shard, &files)?;
        }
        piece.paths.iter().try_for_each(|path| staging.place(path, path))
    })
}

/// Folds the receipts into the manifest.
pub fn finish(plan: &Plan, lock: &Lock) -> Result<()> {
    let mut ledger = plan.ledger()?;
    ledger.absorb()?;
    let Some(manifest) = ledger.manifest.clone().map(tiles::called) else { return Ok(()) };
    ledger.commit(&Staging::new(plan.out, lock)?, &manifest, &ledger.changes(&manifest, &[]))
}
