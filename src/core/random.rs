//! Counter-based random numbers: a value depends on (seed, name, index) alone, never on the order
//! in which threads ask for it.

/// One independent source of random values.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Random(u64);

/// The SplitMix64 output function (Steele, Lea and Flood 2014).
fn mix64(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// A 32-bit mixer with Wellons's low-bias constants; 32-bit multiplies vectorise on every level.
#[inline(always)]
fn mix32(x: u32) -> u32 {
    let x = (x ^ (x >> 16)).wrapping_mul(0x7feb_352d);
    let x = (x ^ (x >> 15)).wrapping_mul(0x846c_a68b);
    x ^ (x >> 16)
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(mix64(seed))
    }

    /// An independent source for the thing called `name`.
    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self.numbered(name.len()), |source, byte| source.numbered(byte.into()))
    }

    /// An independent source for the `index`th of some things.
    pub fn numbered(self, index: usize) -> Self {
        Self(mix64(self.0 ^ mix64(index as u64)))
    }

    /// 32 random bits for a lattice point.
    #[inline(always)]
    pub fn bits(self, x: u32, y: u32) -> u32 {
        mix32(mix32(x ^ self.0 as u32).wrapping_add(mix32(y ^ (self.0 >> 32) as u32)))
    }

    /// Uniform in [0, 1).
    #[inline(always)]
    pub fn unit(self, x: u32, y: u32) -> f32 {
        (self.bits(x, y) >> 8) as i32 as f32 / 16_777_216.0
    }

    /// Nearly normal, with mean 0 and variance 1: the sum of four random bytes. A Fourier sum of
    /// many of these is as Gaussian as one of true normals, and they need no logarithm.
    #[inline(always)]
    pub fn normal(self, x: u32, y: u32) -> f32 {
        let bits = self.bits(x, y);
        let pairs = (bits & 0x00ff_00ff) + ((bits >> 8) & 0x00ff_00ff);
        (((pairs & 0xffff) + (pairs >> 16)) as i32 - 510) as f32 * (1.0 / 147.8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normals_have_unit_variance_and_no_correlation_for_any_seed() {
        for seed in [0, 1, u64::MAX] {
            let (a, b) = (Random::new(seed).named("a"), Random::new(seed).named("b"));
            let mean = |f: &dyn Fn(u32, u32) -> f32| {
                (0..65536).map(|i| f64::from(f(i % 256, i / 256))).sum::<f64>() / 65536.0
            };
            // The standard error is 1/256 (√2/256 for the variance); these allow five of them.
            assert!(mean(&|x, y| a.normal(x, y)).abs() < 0.02);
            assert!((mean(&|x, y| a.normal(x, y) * a.normal(x, y)) - 1.0).abs() < 0.03);
            assert!(mean(&|x, y| a.normal(x, y) * a.normal(x + 1, y)).abs() < 0.02);
            assert!(mean(&|x, y| a.normal(x, y) * a.normal(x, y + 1)).abs() < 0.02);
            assert!(mean(&|x, y| a.normal(x, y) * b.normal(x, y)).abs() < 0.02);
        }
    }
}
