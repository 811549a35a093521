//! What the drawn clouds take from the baked volumes.

use ndarray::{Array2, Array3};

use crate::core::array::flat;
use crate::core::grid::Grid;
use crate::core::math::{lerp, normalized, split, wrapped};
use crate::core::random::Random;
use crate::r#gen::resample::{Kernel, blur, resample};

/// From 0 where the sky is clearest to 1 where clouds gather, over the tile.
pub type Weather = Array2<f32>;

pub struct CloudVolumes {
    /// It says where clouds gather, and dents them.
    pub shape: Array3<u8>,
    /// It roughens their billows.
    pub detail: Option<Array3<u8>>,
    /// What the clouds are modelled from. It goes with the volumes, so that a preview, which keeps the last world's,
    /// need not model its clouds again.
    pub random: Random,
}

impl CloudVolumes {
    /// From one channel of density, or from the four of a Perlin-Worley shape and of its detail.
    pub fn of(shape: &[Array3<u8>], detail: Option<&[Array3<u8>]>, random: Random) -> Self {
        Self { shape: shape[0].clone(), detail: detail.map(|channels| channels[3].clone()), random }
    }

    /// The first slice, stretched over a tile of `side` voxels.
    pub(super) fn weather(&self, side: usize) -> Weather {
        let (_, rows, columns) = self.shape.dim();
        let slice = self.shape.index_axis(ndarray::Axis(0), 0).mapv(f32::from);
        let from = Grid::texture([columns, rows], 1.0);
        let to = Grid::texture([side, side], 1.0);
        normalized(blur(&resample(&slice, &from, &to, Kernel::BSpline), &to, 0.015))
    }
}

/// A volume as noise with a mean of 0 and a standard deviation of 1.
pub(super) struct Noise<'a> {
    volume: &'a Array3<u8>,
    mean: f32,
    gain: f32,
}

impl<'a> Noise<'a> {
    pub fn new(volume: &'a Array3<u8>) -> Self {
        let sums = flat(volume).iter().fold([0u64; 2], |[sum, squares], &voxel| {
            [sum + u64::from(voxel), squares + u64::from(voxel) * u64::from(voxel)]
        });
        let [mean, square] = sums.map(|sum| sum as f64 / volume.len() as f64);
        Self { volume, mean: mean as f32, gain: 1.0 / (square - mean * mean).max(1.0).sqrt() as f32 }
    }

    /// At shares of the volume's depth, height and width. It tiles.
    pub fn at(&self, shares: [f32; 3]) -> f32 {
        let (depth, height, width) = self.volume.dim();
        let around = |share: f32, count: usize| {
            let (first, rest) = split(share * count as f32);
            let first = wrapped(first, count);
            ([first, if first + 1 == count { 0 } else { first + 1 }], rest)
        };
        let (slices, deep) = around(shares[0], depth);
        let (rows, down) = around(shares[1], height);
        let ([left, right], across) = around(shares[2], width);
        let [near, far] = slices.map(|z| {
            let [upper, lower] = rows.map(|y| {
                let row = &flat(self.volume)[(z * height + y) * width..];
                lerp(row[left].into(), row[right].into(), across)
            });
            lerp(upper, lower, down)
        });
        (lerp(near, far, deep) - self.mean) * self.gain
    }
}
