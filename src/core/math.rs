//! Arithmetic that gives the same bits on every CPU, written so that loops over it vectorise.

use ndarray::Array2;
use rayon::prelude::*;

use super::array::flat;

/// Compiles a block for the CPU that the build is for and, on x86, again for AVX2, and runs the better. Rust never
/// fuses or reorders float operations, so both give the same bits. Only code inlined into the block is affected.
macro_rules! vectorized {
    ($body:expr) => {
        $crate::core::math::with_widest_vectors(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// `fearless_simd::dispatch!` has four levels on x86, and each is one more copy to compile.
#[inline(always)]
pub fn with_widest_vectors<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(avx2, work);
    }
    work()
}

#[inline(always)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

/// The Catmull-Rom spline through four evenly spaced values, from the second at 0 to the third at 1.
#[inline(always)]
pub fn catmull_rom([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}

/// Rises smoothly from 0 at `from` to 1 at `to`. The two may be in either order, or equal.
#[inline(always)]
pub fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let span = if to == from { f32::MIN_POSITIVE } else { to - from };
    let t = ((x - from) / span).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The lesser of two numbers, rounded off where they are within `blend` of each other.
#[inline(always)]
pub fn smooth_min(a: f32, b: f32, blend: f32) -> f32 {
    let near = (blend - (a - b).abs()).max(0.0);
    a.min(b) - 0.25 * near * near / blend.max(1e-20)
}

/// 1 inside `range` and 0 outside, over a soft border `blend` wide.
#[inline(always)]
pub fn band([low, high]: [f32; 2], blend: f32, x: f32) -> f32 {
    smoothstep(-0.5 * blend, 0.5 * blend, (x - low).min(high - x))
}

/// A [`band`] of slopes in degrees. One that starts at level or ends at sheer has no border there.
#[inline(always)]
pub fn slope_band([low, high]: [f32; 2], blend_deg: f32, slope_deg: f32) -> f32 {
    band([if low > 0.0 { low } else { -1e3 }, if high < 90.0 { high } else { 1e3 }], blend_deg, slope_deg)
}

/// The whole part of `x`, rounded down, and the rest. `floor` is a slow call on the oldest x86-64.
#[inline(always)]
pub fn split(x: f32) -> (isize, f32) {
    let whole = (x as i32).saturating_sub(i32::from(x as i32 as f32 > x));
    // Past the range of `i32` the rest would be vast, and whatever is interpolated by it infinite.
    (whole as isize, (x - whole as f32).clamp(0.0, 1.0))
}

/// `index` modulo `count`, with no division if it is within it already.
#[inline(always)]
pub fn wrapped(index: isize, count: usize) -> usize {
    if (index as usize) < count { index as usize } else { index.rem_euclid(count as isize) as usize }
}

/// Adding this leaves a small number's nearest integer in the low bits of the mantissa.
pub const ROUNDER: f32 = 12_582_912.0;

/// `x` from 0..=1 as the nearest of 0..=`max`. Unlike a saturating cast, this vectorises.
#[inline(always)]
pub fn quantize(x: f32, max: f32) -> u32 {
    (x.clamp(0.0, 1.0) * max + ROUNDER).to_bits() & 0x003f_ffff
}

#[inline(always)]
pub fn to_u8(x: f32) -> u8 {
    quantize(x, 255.0) as u8
}

#[inline(always)]
pub fn to_u16(x: f32) -> u16 {
    quantize(x, 65535.0) as u16
}

/// Base-2 logarithm of a positive number, by the series for artanh around a mantissa of 1.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32).wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32).wrapping_sub(exponent << 23) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let z = s * s;
    exponent as f32 + 2.0 * std::f32::consts::LOG2_E * s * (1.0 + z * (1.0 / 3.0 + z * (0.2 + z / 7.0)))
}

/// 2 to the power `x`, by Taylor's series around the nearest integer. Stays a normal float.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let x = x.clamp(-125.0, 126.0);
    let shifted = x + ROUNDER;
    let t = (x - (shifted - ROUNDER)) * std::f32::consts::LN_2;
    let series =
        1.0 + t * (1.0 + t * (0.5 + t * (1.0 / 6.0 + t * (1.0 / 24.0 + t * (1.0 / 120.0 + t / 720.0)))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

#[inline(always)]
pub fn exp(x: f32) -> f32 {
    exp2(x * std::f32::consts::LOG2_E)
}

/// `x` to the power `y`, for `x` ≥ 0.
#[inline(always)]
pub fn pow(x: f32, y: f32) -> f32 {
    if x > 0.0 { exp2(y * log2(x)) } else { 0.0 }
}

/// Rise over run of a slope in degrees.
pub fn gradient_of(slope_deg: f32) -> f32 {
    libm::tanf(slope_deg.clamp(0.0, 89.9).to_radians())
}

/// The slope in degrees of a rise over run that is not negative (Abramowitz and Stegun 4.4.47).
#[inline(always)]
pub fn degrees_of(gradient: f32) -> f32 {
    let t = (gradient - 1.0) / (gradient + 1.0);
    let z = t * t;
    let radians = t * (0.999_866 + z * (-0.330_299_5 + z * (0.180_141 + z * (-0.085_133 + z * 0.020_835_1))));
    (45.0 + radians.to_degrees()).max(0.0)
}

/// The unit vector (east, south) of an azimuth in degrees clockwise from north.
pub fn heading(azimuth_deg: f32) -> [f32; 2] {
    let (sin, cos) = libm::sincosf(azimuth_deg.to_radians());
    [sin, -cos]
}

/// An integer that sorts as `value` does, with −0 before +0.
#[inline(always)]
pub fn ordered(value: f32) -> i32 {
    flip(value.to_bits() as i32)
}

/// Its own inverse.
#[inline(always)]
fn flip(bits: i32) -> i32 {
    bits ^ ((bits >> 31) as u32 >> 1) as i32
}

/// The least and greatest of some finite values.
pub fn extremes(values: &[f32]) -> [f32; 2] {
    // As integers, floats have one total order, and the loop vectorises.
    let widest = |a: [i32; 2], b: [i32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    let none = [ordered(f32::MAX), ordered(f32::MIN)];
    let of_chunk = |chunk: &[f32]| {
        vectorized!({
            let [mut low, mut high] = none;
            for value in chunk {
                let key = ordered(*value);
                (low, high) = (low.min(key), high.max(key));
            }
            [low, high]
        })
    };
    values
        .par_chunks(1 << 16)
        .map(of_chunk)
        .reduce(|| none, widest)
        .map(|key| f32::from_bits(flip(key) as u32))
}

/// The least and greatest of those values that `keeps`, which must refuse NaN. With none, the least is above the greatest.
#[inline(always)]
pub fn extremes_where(values: &[f32], keeps: impl Fn(f32) -> bool) -> [f32; 2] {
    let none = [ordered(f32::MAX), ordered(f32::MIN)];
    let [mut low, mut high] = none;
    vectorized!(for &value in values {
        let keys = if keeps(value) { [ordered(value); 2] } else { none };
        (low, high) = (low.min(keys[0]), high.max(keys[1]));
    });
    [low, high].map(|key| f32::from_bits(flip(key) as u32))
}

/// Stretched to span 0 to 1. A level map becomes 0.
pub fn normalized(map: Array2<f32>) -> Array2<f32> {
    let [low, high] = extremes(flat(&map));
    (map - low) / (high - low).max(f32::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(512))]

        #[test]
        fn polynomials_agree_with_libm(x in -60.0f32..60.0) {
            let exact = libm::exp2(x.into());
            prop_assert!((f64::from(exp2(x)) / exact - 1.0).abs() < 1e-6);
            prop_assert!((log2(exact as f32) - x).abs() < 1e-5);
            prop_assert!((degrees_of(x.abs()) - libm::atanf(x.abs()).to_degrees()).abs() < 1e-3);
        }

        #[test]
        fn quantizing_picks_the_nearest_level(x in -0.5f32..1.5) {
            prop_assert_eq!(f32::from(to_u16(x)), (x.clamp(0.0, 1.0) * 65535.0).round_ties_even());
        }

        #[test]
        fn extremes_are_the_least_and_greatest(values in prop::collection::vec(-1e6f32..1e6, 1..200)) {
            let obvious = [f32::min, f32::max].map(|pick| values.iter().copied().reduce(pick).unwrap());
            prop_assert_eq!(extremes(&values), obvious);
            prop_assert_eq!(extremes_where(&[&values[..], &[f32::NAN]].concat(), |value| !value.is_nan()), obvious);
        }
    }

    #[test]
    fn a_smoothstep_of_no_width_is_a_step() {
        assert_eq!([0.9, 1.0, 1.1].map(|x| smoothstep(1.0, 1.0, x)), [0.0, 0.0, 1.0]);
    }
}
