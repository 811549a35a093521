//! Turns a preset into a folder of assets: what depends on what, the manifest, and safe writing.

pub mod admission;
pub mod batch;
pub mod info;
mod lanes;
pub mod merge;
mod plan;
pub mod recipe;
pub mod refine;
mod report;
pub mod surface;

use std::path::Path;
use std::time::Instant;

use self::plan::Plan;
pub use self::report::Report;
use crate::core::error::Result;
use crate::core::event::{Event, Listener};
pub use crate::export::groups::Scope;
use crate::preset::Preset;
use crate::store::lock::{Hold, Lock};
use crate::store::manifest::Manifest;
pub use crate::store::shard::Shard;
use crate::store::{lock, receipt};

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
            let (lock, mut report) = refine::share(&plan)?;
            refine::bake(&plan, refinement, &lock, &mut report)?;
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
    if plan.request.force || plan.out.join(lock::WORK).exists() || !receipt::read_all(plan.out)?.is_empty() {
        return Ok(None);
    }
    let Some(mut report) = plan.base_settled()? else { return Ok(None) };
    if plan.refinement().is_some() {
        let started = Instant::now();
        let (kept, lacking) = refine::survey(plan, &Manifest::read_any(plan.out)?, &[]);
        if !lacking.is_empty() {
            return Ok(None);
        }
        refine::record(&mut report, kept, &[], started);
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
        refine::bake(plan, refinement, &lock, &mut report)?;
        refine::finish(plan, &lock)?;
    }
    Ok(report)
}
