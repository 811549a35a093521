//! Works through a list a few items at a time: as many as there are threads for, and memory.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::memory;

/// How many items of `each` bytes to work on at once.
pub fn count(each: u64) -> usize {
    // A new thread would not inherit the pool that a library's caller chose.
    let most = if rayon::current_thread_index().is_some() { 1 } else { rayon::current_num_threads() };
    (2..=most).rev().find(|&count| memory::has_room(each.saturating_mul(count as u64))).unwrap_or(1)
}

/// The results, in order. These are not rayon's tasks, which could pile up on a thread that waits.
pub fn map<T: Sync, R: Send>(items: &[T], count: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let lane = || -> Vec<_> {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect()
    };
    let mut results = std::thread::scope(|scope| {
        let start = |_| std::thread::Builder::new().spawn_scoped(scope, lane).ok();
        let others: Vec<_> = (1..count.min(items.len())).filter_map(start).collect();
        let mut results = lane();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
