//! Eight values at a time, and a tiling volume that is quick to filter for eight points.

use glam::Vec3;
use ndarray::Array3;
use rayon::prelude::*;

use crate::core::array::flat;
use crate::core::math::ROUNDER;

pub const LANES: usize = 8;
pub type Lanes = [f32; LANES];
/// x, y and z.
pub type Points = [Lanes; 3];

/// Unlike `array::from_fn`, this is always inlined, and so vectorised for the CPU at hand.
#[inline(always)]
pub fn lanes<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut all = [T::default(); LANES];
    for (lane, out) in all.iter_mut().enumerate() {
        *out = value(lane);
    }
    all
}

#[inline(always)]
pub fn moved([x, y, z]: &Points, by: Vec3) -> Points {
    [lanes(|i| x[i] + by.x), lanes(|i| y[i] + by.y), lanes(|i| z[i] + by.z)]
}

/// `f32::max` must look for NaN, which takes three instructions in place of one.
#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn saturate(x: f32) -> f32 {
    lesser(greater(x, 0.0), 1.0)
}

/// A whole number within 1 below `x`, or `x` itself.
#[inline(always)]
fn below(x: f32) -> f32 {
    (x - 0.5 + ROUNDER) - ROUNDER
}

/// Bytes indexed `[y, z, x]` that tile in x and z. Each voxel holds its three neighbours on the level too, and those
/// above one another are adjacent, so that a trilinear read is one load.
pub struct Packed {
    bytes: Vec<u8>,
    side: usize,
    /// With one more on top, which repeats the first.
    slices: usize,
}

impl Packed {
    pub fn new(volume: &Array3<u8>) -> Self {
        let (height, side, _) = volume.dim();
        let slices = height + 1;
        let mut bytes = vec![0; 4 * slices * side * side];
        bytes.par_chunks_mut(4 * slices * side).enumerate().for_each(|(z, out)| {
            for y in 0..slices {
                let [near, far] =
                    [z, (z + 1) % side].map(|z| &flat(volume)[(y % height * side + z) * side..][..side]);
                for x in 0..side {
                    let next = if x + 1 == side { 0 } else { x + 1 };
                    out[4 * (x * slices + y)..][..4]
                        .copy_from_slice(&[near[x], near[next], far[x], far[next]]);
                }
            }
        });
        Self { bytes, side, slices }
    }

    pub fn side(&self) -> usize {
        self.side
    }

    /// The height of the last slice.
    pub fn top(&self) -> f32 {
        (self.slices - 2) as f32
    }

    /// The index of the voxel at or before a place, and how far past it the place is. `y` must be within the volume.
    #[inline(always)]
    fn locate(&self, x: f32, y: f32, z: f32) -> (u32, [f32; 3]) {
        let side = self.side as f32;
        let whole = [below(x), greater(below(y), 0.0), below(z)];
        let wrap = |whole: f32| whole - side * below((whole + 0.5) * (1.0 / side));
        let bits = |whole: f32| (whole + ROUNDER).to_bits() & 0x003f_ffff;
        let column = bits(wrap(whole[2]) * side + wrap(whole[0]));
        let index = column.wrapping_mul(self.slices as u32).wrapping_add(bits(whole[1]));
        (index, [x - whole[0], y - whole[1], z - whole[2]])
    }

    #[inline(always)]
    fn load(&self, index: u32) -> u64 {
        let at = (4 * index as usize).min(self.bytes.len() - 8);
        u64::from_le_bytes(*self.bytes[at..].first_chunk().unwrap_or(&[0; 8]))
    }

    #[inline(always)]
    fn filter(lower: u32, upper: u32, [across, up, down]: [f32; 3]) -> f32 {
        let level = |four: u32| {
            let byte = |shift: u32| ((four >> shift) & 255) as i32 as f32;
            let near = byte(0) + (byte(8) - byte(0)) * across;
            let far = byte(16) + (byte(24) - byte(16)) * across;
            near + (far - near) * down
        };
        let lower = level(lower);
        (lower + (level(upper) - lower) * up) * (1.0 / 255.0)
    }

    /// From 0 to 1. Heights are held within the volume.
    #[inline(always)]
    pub fn one(&self, at: Vec3) -> f32 {
        let (index, rest) = self.locate(at.x, lesser(greater(at.y, 0.0), self.top()), at.z);
        let corners = self.load(index);
        Self::filter(corners as u32, (corners >> 32) as u32, rest)
    }

    #[inline(always)]
    pub fn clamped(&self, x: Lanes, y: Lanes, z: Lanes) -> Lanes {
        self.eight(x, lanes(|i| lesser(greater(y[i], 0.0), self.top())), z)
    }

    /// For a cube, which tiles in y too.
    #[inline(always)]
    pub fn tiled(&self, x: Lanes, y: Lanes, z: Lanes) -> Lanes {
        let side = self.side as f32;
        self.eight(x, lanes(|i| lesser(y[i] - side * below(y[i] * (1.0 / side)), side - 1e-3)), z)
    }

    #[inline(always)]
    fn eight(&self, x: Lanes, y: Lanes, z: Lanes) -> Lanes {
        let mut indices = [0; LANES];
        let mut rests = [[0.0; LANES]; 3];
        for i in 0..LANES {
            (indices[i], [rests[0][i], rests[1][i], rests[2][i]]) = self.locate(x[i], y[i], z[i]);
        }
        // Without these fences the compiler merges the loops, and then vectorises none of them.
        let indices = std::hint::black_box(&indices);
        let mut corners = [[0; LANES]; 2];
        for i in 0..LANES {
            let both = self.load(indices[i]);
            [corners[0][i], corners[1][i]] = [both as u32, (both >> 32) as u32];
        }
        let [lower, upper] = std::hint::black_box(&corners);
        lanes(
            #[inline(always)]
            |i| Self::filter(lower[i], upper[i], [rests[0][i], rests[1][i], rests[2][i]]),
        )
    }
}
