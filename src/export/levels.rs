//! Heights as the 16-bit levels that image and raw files hold.

use crate::core::math::{to_u16, vectorized};

pub fn quantize(heights_m: &[f32], [min_m, max_m]: [f32; 2], big_endian: bool, out: &mut [u8]) {
    // Level ground has no range, and is all zeros.
    let per_m = if max_m > min_m { 1.0 / (max_m - min_m) } else { 0.0 };
    vectorized!(for (out, height_m) in out.as_chunks_mut().0.iter_mut().zip(heights_m) {
        let level = to_u16((height_m - min_m) * per_m);
        *out = if big_endian { level.to_be_bytes() } else { level.to_le_bytes() };
    })
}
