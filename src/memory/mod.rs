//! Refuses work that cannot fit in this machine's memory, before any of it is allocated.

use sysinfo::System;

/// Anything this small fits wherever the program starts, and asking the system takes time.
const ALWAYS_FITS: u64 = 128 << 20;

/// The memory that the machine or its container has in all, and of that what is not in use.
fn measure() -> Option<[u64; 2]> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let total =
        system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory).min(system.total_memory());
    (total > 0).then(|| [total, system.available_memory().min(total)])
}

/// Reserving touches no page, and finds limits on the process such as `ulimit -v`.
fn can_reserve(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let reserved = probe.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX));
    std::hint::black_box(&probe);
    reserved.is_ok()
}

/// `Err` holds a phrase such as "needs about 40.0 GiB of memory, and this machine has 16.0 GiB".
pub fn admit(bytes: u64) -> Result<(), String> {
    if bytes <= ALWAYS_FITS {
        return Ok(());
    }
    let gib = |bytes: u64| format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30));
    match measure() {
        Some([total, _]) if bytes > total => {
            Err(format!("needs about {} of memory, and this machine has {}", gib(bytes), gib(total)))
        }
        _ if can_reserve(bytes) => Ok(()),
        _ => Err(format!("needs about {} of memory, which is more than this process may have", gib(bytes))),
    }
}

/// Whether this much is free now, and as much again for what an estimate leaves out.
pub fn has_room(bytes: u64) -> bool {
    let bytes = bytes.saturating_mul(2);
    bytes <= ALWAYS_FITS || measure().is_none_or(|[_, free]| bytes <= free) && can_reserve(bytes)
}
