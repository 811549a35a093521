//! Mip chains of 8-bit volumes, indexed `[z, y, x]`.

use ndarray::Array3;
use rayon::prelude::*;

use super::mips::boxes;
use crate::core::array::{flat, flat_mut};
use crate::core::math::{to_u8, vectorized};

/// Every smaller level down to 1×1×1, each halving all three axes.
pub fn mips(base: &Array3<u8>) -> Vec<Array3<u8>> {
    let mut levels: Vec<Array3<u8>> = Vec::new();
    loop {
        let last = levels.last().unwrap_or(base);
        if last.len() == 1 {
            return levels;
        }
        let even = last.shape().iter().all(|side| side.is_multiple_of(2));
        levels.push(if even { halve_even(last) } else { halve(last) });
    }
}

fn halve_even(level: &Array3<u8>) -> Array3<u8> {
    let (depth, height, width) = level.dim();
    let mut half = Array3::zeros((depth / 2, height / 2, width / 2));
    flat_mut(&mut half).par_chunks_mut(height * width / 4).enumerate().for_each(|(z, slice)| {
        vectorized!(for (y, out) in slice.chunks_exact_mut(width / 2).enumerate() {
            let pairs =
                |dz, dy| flat(level)[((2 * z + dz) * height + 2 * y + dy) * width..][..width].as_chunks().0;
            let sum = |pair: [u8; 2]| (u16::from_le_bytes(pair) & 255) + (u16::from_le_bytes(pair) >> 8);
            let (a, b, c, d) = (pairs(0, 0), pairs(0, 1), pairs(1, 0), pairs(1, 1));
            for x in 0..out.len() {
                // Ties go to the even value, or each level would be brighter than the last.
                let total = sum(a[x]) + sum(b[x]) + sum(c[x]) + sum(d[x]);
                out[x] = ((total + 3 + ((total >> 3) & 1)) >> 3) as u8;
            }
        })
    });
    half
}

/// A box filter for any size: along an odd axis, a voxel covers parts of three.
fn halve(level: &Array3<u8>) -> Array3<u8> {
    let (depth, height, width) = level.dim();
    let (zs, ys, xs) = (boxes(depth), boxes(height), boxes(width));
    let mut half = Array3::zeros((zs.len(), ys.len(), xs.len()));
    ndarray::Zip::indexed(&mut half).par_for_each(|(z, y, x), out| {
        let mut sum = 0.0;
        for &(z, wz) in &zs[z] {
            for &(y, wy) in &ys[y] {
                sum += xs[x].iter().map(|&(x, wx)| wz * wy * wx * f32::from(level[[z, y, x]])).sum::<f32>();
            }
        }
        *out = to_u8(sum / 255.0);
    });
    half
}

/// As [`mips`], but each voxel is the least of those that it covers.
pub fn least_mips(base: &Array3<u8>) -> Vec<Array3<u8>> {
    let halved = |level: &Array3<u8>| {
        let spans = [0, 1, 2].map(|axis| {
            boxes(level.shape()[axis])
                .iter()
                .map(|covered| covered[0].0..covered[0].0 + covered.len())
                .collect::<Vec<_>>()
        });
        let least = |(z, y, x): (usize, usize, usize)| {
            level
                .slice(ndarray::s![spans[0][z].clone(), spans[1][y].clone(), spans[2][x].clone()])
                .fold(255, |least, &voxel| voxel.min(least))
        };
        (level.len() > 1)
            .then(|| Array3::from_shape_fn((spans[0].len(), spans[1].len(), spans[2].len()), least))
    };
    std::iter::successors(halved(base), halved).collect()
}

/// Four channels as one volume.
pub fn joined(channels: [&Array3<u8>; 4]) -> Array3<[u8; 4]> {
    Array3::from_shape_fn(channels[0].dim(), |at| channels.map(|channel| channel[at]))
}

/// [`mips`] of each channel.
pub fn rgba_mips(base: &Array3<[u8; 4]>) -> Vec<Array3<[u8; 4]>> {
    let chains = [0, 1, 2, 3].map(|i| mips(&base.mapv(|texel| texel[i])));
    (0..chains[0].len()).map(|level| joined([0, 1, 2, 3].map(|i| &chains[i][level]))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::random::Random;

    fn noise(shape: (usize, usize, usize)) -> Array3<u8> {
        Array3::from_shape_fn(shape, |(z, y, x)| Random::new(z as u64).bits(x as u32, y as u32) as u8)
    }

    #[test]
    fn the_fast_halving_equals_the_general_one() {
        let volume = noise((6, 10, 70));
        assert!(halve_even(&volume).iter().zip(&halve(&volume)).all(|(a, b)| a.abs_diff(*b) <= 1));
    }

    #[test]
    fn a_chain_halves_every_axis_down_to_the_mean() {
        let volume = noise((5, 12, 27));
        let chain = mips(&volume);
        assert_eq!(
            chain.iter().map(Array3::dim).collect::<Vec<_>>(),
            [(2, 6, 13), (1, 3, 6), (1, 1, 3), (1, 1, 1)]
        );
        assert!((f32::from(chain[3][[0, 0, 0]]) - volume.mapv(f32::from).mean().unwrap()).abs() < 1.0);
    }
}
