//! Turns a preset into a folder of assets: what depends on what, the manifest, and safe writing.

mod admission;
pub mod groups;
mod import;
mod job;
mod ledger;
mod lock;
pub mod manifest;
mod plan;
pub mod rasters;
pub mod recipe;
mod report;
mod staging;
mod targets;

use std::path::Path;
use std::time::Instant;

pub use self::groups::Scope;
use self::lock::{Hold, Lock};
use self::manifest::Manifest;
use self::plan::Plan;
pub use self::report::Report;
use self::staging::Staging;
use crate::error::Result;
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
    let mut report = None;
    if request.check {
        report = Some(plan.check()?);
    } else {
        // A folder that needs nothing is not even locked, so it may be read-only.
        let settled = || {
            if !out.join(lock::WORK).exists() {
                report = plan.settled()?;
            }
            Ok(report.is_some())
        };
        if let Some(lock) = Lock::take_unless(out, Hold::Alone, listener, settled)? {
            report = Some(plan.commit(&Staging::new(out, &lock)?)?);
        }
    }
    listener(Event::Finished);
    Ok(Report { seconds: started.elapsed().as_secs_f64(), ..report.expect("one of those reported") })
}
