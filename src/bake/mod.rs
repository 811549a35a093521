//! Turns a preset into a folder of assets: what depends on what, the manifest, and safe writing.

mod admission;
pub mod batch;
pub mod folder;
pub mod groups;
mod import;
pub mod info;
mod job;
mod lanes;
mod ledger;
mod lock;
pub mod manifest;
pub mod merge;
pub mod names;
mod plan;
pub mod rasters;
pub mod recipe;
mod report;
mod shard;
mod staging;
mod surface;
mod targets;
mod tiles;

use std::path::Path;
use std::time::Instant;

pub use self::groups::Scope;
use self::lock::{Hold, Lock};
use self::manifest::Manifest;
use self::plan::Plan;
pub use self::report::Report;
pub use self::shard::Shard;
use crate::core::error::Result;
use crate::preset::Preset;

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

/// What to bake, and how.
#[derive(Clone, Copy, Default)]
pub struct Request {
    pub scope: Scope,
    /// Makes everything again, and overwrites whatever is in the way.
    pub force: bool,
    /// Writes nothing, and reports what differs.
    pub check: bool,
    /// Leaves out a refined terrain's tiles.
    pub base: bool,
    pub shard: Option<Shard>,
}

/// Bakes every asset of `preset` into the folder `out`, and returns the folder's manifest.
///
/// What the folder already holds is kept. Work runs on rayon's current thread pool. If it fails, the
/// folder keeps what it had.
pub fn bake(preset: &Preset, out: impl AsRef<Path>) -> Result<Manifest> {
    run(preset, Request::default(), out.as_ref(), &|_| ())?;
    Manifest::read(out)
}

pub fn run(preset: &Preset, request: Request, out: &Path, listener: Listener) -> Result<Report> {
    let started = Instant::now();
    let plan = Plan::new(preset, request, out, listener)?;
    let report = match (plan.refinement(), request.shard) {
        _ if request.check => plan.check()?,
        (Some(refinement), Some(_)) => {
            let (lock, mut report) = tiles::share(&plan)?;
            tiles::bake(&plan, refinement, &lock, &mut report)?;
            report
        }
        (_, shard) => {
            if shard.is_some() {
                listener(Event::Warning(
                    "there is nothing to share out without `terrain.refine` or --seeds, so each shard bakes it all",
                ));
            }
            alone(&plan)?
        }
    };
    listener(Event::Finished);
    Ok(Report {
        seconds: started.elapsed().as_secs_f64(),
        estimated_memory_bytes: plan.memory_bytes,
        ..report
    })
}

/// `Some` if the folder needs no change at all.
fn settled(plan: &Plan) -> Result<Option<Report>> {
    if plan.request.force
        || plan.out.join(lock::WORK).exists()
        || !tiles::receipt::read_all(plan.out)?.is_empty()
    {
        return Ok(None);
    }
    let Some(mut report) = plan.base_settled()? else { return Ok(None) };
    if plan.refinement().is_some() {
        let started = Instant::now();
        let (kept, lacking) = tiles::survey(plan, &Manifest::read_any(plan.out)?, &[]);
        if !lacking.is_empty() {
            return Ok(None);
        }
        tiles::record(&mut report, kept, &[], started);
    }
    Ok(Some(report))
}

fn alone(plan: &Plan) -> Result<Report> {
    // A folder that needs nothing is not even locked, so it may be read-only.
    let mut found = None;
    let needless = || {
        found = settled(plan)?;
        Ok(found.is_some())
    };
    let Some(lock) = Lock::take_unless(plan.out, Hold::Alone, plan.listener, needless)? else {
        return Ok(found.expect("only a report calls it off"));
    };
    let mut report = plan.commit(&lock)?;
    if let Some(refinement) = plan.refinement() {
        tiles::bake(plan, refinement, &lock, &mut report)?;
        tiles::finish(plan, &lock)?;
    }
    Ok(report)
}
