//! Where the skybox is seen from: over the middle of the map, level with its highest ground.

use glam::Vec3;

use super::march::{CURVATURE, Ray};
use crate::r#gen::clouds::layer::Scale;

pub struct Eye {
    /// In layer space.
    pub position: Vec3,
    voxels_a_metre: Vec3,
}

impl Eye {
    /// The clouds have drifted `drift_m` east and south, and repeat every `side` voxels.
    pub fn new(scale: &Scale, clearance_m: f32, drift_m: [f64; 2], side: usize) -> Self {
        let [x, z] =
            drift_m.map(|drift_m| libm::remainder(-drift_m / f64::from(scale.across_m), side as f64) as f32);
        Self {
            position: Vec3::new(x, -clearance_m / scale.up_m, z),
            voxels_a_metre: 1.0 / Vec3::new(scale.across_m, scale.up_m, scale.across_m),
        }
    }

    /// An offset in metres, in layer space.
    #[inline(always)]
    pub fn scaled(&self, offset_m: Vec3) -> Vec3 {
        offset_m * self.voxels_a_metre
    }

    pub fn ray(&self, direction: Vec3) -> Ray {
        let level = 1.0 - direction.y * direction.y;
        Ray {
            origin: self.position,
            per_m: self.scaled(direction),
            curvature: CURVATURE * level * self.voxels_a_metre.y,
        }
    }
}
