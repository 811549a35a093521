//! Refuses work that cannot fit in this machine's memory, before any of it is allocated.

use sysinfo::System;

/// Anything this small fits wherever the program starts, and asking the system takes time.
const ALWAYS_FITS: u64 = 128 << 20;

/// `Err` holds a phrase such as "needs about 40.0 GiB of memory, and this machine has 16.0 GiB".
pub fn admit(bytes: u64) -> Result<(), String> {
    if bytes <= ALWAYS_FITS {
        return Ok(());
    }
    let gib = |bytes: u64| format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30));
    let total = System::new().map_or(0, |mut system| {
        system.refresh_memory();
        system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory).min(system.total_memory())
    });
    if total > 0 && bytes > total {
        return Err(format!("needs about {} of memory, and this machine has {}", gib(bytes), gib(total)));
    }
    // Reserving touches no page, and finds limits on the process such as `ulimit -v`.
    let mut probe = Vec::<u8>::new();
    let reserved = probe.try_reserve_exact(usize::try_from(bytes).unwrap_or(usize::MAX));
    std::hint::black_box(&probe);
    reserved.map_err(|_| {
        format!("needs about {} of memory, which is more than this process may have", gib(bytes))
    })
}
