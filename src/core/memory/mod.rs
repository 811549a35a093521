//! Refuses work that cannot fit in this machine's memory, before any of it is allocated.

mod cgroup;
pub mod pages;

use std::hint::black_box;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use sysinfo::System;

/// Anything this small fits wherever the program starts, and asking the system takes time.
const ALWAYS_FITS: u64 = 64 << 20;

/// The memory that the machine has in all, and of that what is not in use.
fn of_machine() -> Option<[u64; 2]> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    (system.total_memory() > 0).then(|| [system.total_memory(), system.available_memory()])
}

/// The same for the machine and for the process's control group, each with what to call it.
fn limits() -> impl Iterator<Item = (&'static str, [u64; 2])> {
    let both = [
        ("its control group (a container, a job or a service) allows", cgroup::limits(Path::new("/"))),
        ("this machine has", of_machine()),
    ];
    both.into_iter().filter_map(|(name, limits)| Some((name, limits?)))
}

/// Reserving touches no page, and finds limits on the process such as `ulimit -v`.
fn can_reserve(bytes: u64) -> bool {
    // glibc reserves 64 MiB for a thread when that first allocates, which must come before the probe.
    static STARTED: AtomicBool = AtomicBool::new(false);
    if !STARTED.swap(true, Ordering::Relaxed) {
        rayon::broadcast(|_| drop(black_box(Box::new(0u8))));
    }
    let mut probe = Vec::<u8>::new();
    let reserved = probe.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX));
    black_box(&probe);
    reserved.is_ok()
}

/// `Err` holds a phrase such as "needs about 40.0 GiB of memory, and this machine has 16.0 GiB".
pub fn admit(bytes: u64) -> Result<(), String> {
    if bytes <= ALWAYS_FITS {
        return Ok(());
    }
    let gib = |bytes: u64| {
        format!("{:.*} GiB", if bytes < 1 << 30 { 2 } else { 1 }, bytes as f64 / f64::from(1 << 30))
    };
    match limits().min_by_key(|&(_, [total, _])| total) {
        Some((name, [total, _])) if bytes > total => {
            Err(format!("needs about {} of memory, and {name} {}", gib(bytes), gib(total)))
        }
        _ if can_reserve(bytes) => Ok(()),
        _ => Err(format!("needs about {} of memory, which is more than this process may have", gib(bytes))),
    }
}

/// Whether this much is free now, and as much again for what an estimate leaves out.
pub fn has_room(bytes: u64) -> bool {
    let bytes = bytes.saturating_mul(2);
    bytes <= ALWAYS_FITS || limits().all(|(_, [_, free])| bytes <= free) && can_reserve(bytes)
}
