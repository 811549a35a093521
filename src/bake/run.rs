//! One bake from end to end.

use std::path::Path;
use std::time::Instant;

use super::plan::Plan;
use super::refine;
use super::report::{Report, Status};
use super::request::Request;
use crate::core::error::Result;
use crate::core::event::{Event, Listener};
use crate::core::param::to_json;
use crate::preset::Preset;
use crate::store::lock::{self, Hold, Lock};
use crate::store::manifest::{self, Manifest};
use crate::store::receipt;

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
        _ if request.check => check(&plan)?,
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
        let manifest = Manifest::read_any(plan.out)?;
        let (kept, lacking) = refine::survey(plan, &manifest, &[]);
        if !lacking.is_empty() {
            return Ok(None);
        }
        refine::record(&mut report, &kept, &[], started);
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

fn check(plan: &Plan) -> Result<Report> {
    let (mut manifest, mut report, mut changes) = plan.rehearse()?;
    if let Some(refinement) = plan.refinement().filter(|_| changes.write.is_empty()) {
        refine::rehearse(plan, refinement, &mut manifest)?;
        changes.remove.retain(|path| manifest.file(path).is_none());
    }
    let made = report.assets.iter_mut().filter(|group| group.status == Status::Baked);
    made.for_each(|group| group.status = Status::Compared);
    let described = |manifest: &Manifest| {
        let files: Vec<_> = manifest.files.iter().map(|file| (&file.path, &file.blake3)).collect();
        to_json(&(files, &manifest.terrain))
    };
    let agrees = Manifest::read(plan.out)
        .is_ok_and(|found| found.is_intact() && described(&found) == described(&manifest));
    if agrees && changes.manifest {
        (plan.listener)(Event::Note("the manifest records other settings, none of which changes an asset"));
    }
    let mut differing = [changes.write, changes.remove].concat();
    differing.extend(refine::survey(plan, &manifest, &[]).1.into_iter().map(|file| file.path));
    differing.extend((!agrees).then(|| manifest::NAME.to_owned()));
    differing.sort();
    differing.dedup();
    Ok(Report { baked: Vec::new(), differing: Some(differing), ..report })
}
