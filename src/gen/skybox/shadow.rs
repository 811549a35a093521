//! The low clouds' shadow, as a map that tiles.

use glam::Vec3;
use ndarray::Array2;

use super::eye::Eye;
use super::march::{Ray, march};
use super::medium::Medium;
use crate::core::array::from_rows;
use crate::core::math::{to_u8, vectorized};
use crate::r#gen::clouds::layer::LOWEST_SHADOW;

pub struct CloudShadow {
    /// The share of the direct light that gets through, north up, with the eye at the corner of its first texel.
    pub map: Array2<u8>,
    pub tile_m: f32,
}

impl CloudShadow {
    pub(super) fn new(medium: Option<&Medium>, eye: &Eye, toward: Vec3, texels: usize, voxel_m: f32) -> Self {
        let Some(medium) = medium else {
            return Self {
                map: Array2::from_elem((texels, texels), u8::MAX),
                tile_m: voxel_m * texels as f32,
            };
        };
        let texel = medium.side() as f32 / texels as f32;
        let per_m = eye.scaled(toward.with_y(toward.y.max(LOWEST_SHADOW)));
        let map = from_rows((texels, texels), |z, out: &mut [u8]| {
            vectorized!(for (x, out) in out.iter_mut().enumerate() {
                let origin = eye.position + texel * Vec3::new(x as f32 + 0.5, 0.0, z as f32 + 0.5);
                *out = to_u8(march(
                    medium,
                    &Ray { origin, per_m, curvature: 0.0 },
                    [0.0, f32::MAX],
                    |_| texel.min(0.6),
                    None,
                ));
            })
        });
        Self { map, tile_m: voxel_m * medium.side() as f32 }
    }

    pub fn mean(&self) -> f32 {
        (self.map.iter().map(|&share| u64::from(share)).sum::<u64>() as f64 / 255.0 / self.map.len() as f64)
            as f32
    }
}
