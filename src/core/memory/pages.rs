//! Allocates large maps. On one thread and in 4 KiB pages, that alone is a sixth of a bake.

use bytemuck::Zeroable;
use rayon::prelude::*;

/// Smaller allocations are not worth sharing between threads.
const LARGE_BYTES: usize = 1 << 20;
/// The samples that are cleared in one go.
const BLOCK: usize = 512;

/// Every page of the result has been written to. One that is read first faults twice, and the second fault stops
/// every core.
pub fn zeroed<T: Zeroable + Send>(length: usize) -> Vec<T> {
    if length.saturating_mul(size_of::<T>()) < LARGE_BYTES {
        return std::iter::repeat_with(T::zeroed).take(length).collect();
    }
    let count = length.div_ceil(BLOCK);
    let mut blocks = Vec::<[T; BLOCK]>::with_capacity(count);
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(&mut blocks);
    blocks.par_extend((0..count).into_par_iter().with_min_len(128).map(|_| Zeroable::zeroed()));
    let mut values = blocks.into_flattened();
    values.truncate(length);
    values
}

/// Many distributions give transparent huge pages only to those who ask.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages<T>(values: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = values.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let bytes = (values.capacity() * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        let first = start.wrapping_add(skipped).cast();
        // SAFETY: the range lies inside the vector's allocation, and this advice changes neither its contents nor
        // its protection. A kernel that refuses it gives ordinary pages.
        _ = unsafe { rustix::mm::madvise(first, bytes, rustix::mm::Advice::LinuxHugepage) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_that_held_something_else_comes_back_as_so_many_zeros() {
        for length in [0, 7, LARGE_BYTES / 4, 3 * LARGE_BYTES + 1] {
            drop(std::hint::black_box(vec![u32::MAX; length + BLOCK]));
            assert!(zeroed::<u32>(length) == vec![0; length], "{length}");
        }
    }
}
