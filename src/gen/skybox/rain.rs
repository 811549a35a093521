//! Curtains of rain or snow under the tallest clouds. They hang straight down, so one row of a table serves a bearing.

use std::f32::consts::TAU;

use glam::Vec3;
use ndarray::Array2;

use super::eye::Eye;
use super::medium::Medium;
use crate::core::array::from_rows;
use crate::core::math::{exp, smoothstep};
use crate::r#gen::sky::cube::filtered;
use crate::r#gen::sky::direction;

const BEARINGS: usize = 1024;
const DISTANCES: usize = 256;
const FARTHEST_M: f32 = 40_000.0;
/// The extinction in the core of a downpour.
const HEAVIEST_PER_M: f32 = 5e-4;

pub struct Curtains {
    /// The optical depth from the eye, by distance and bearing.
    depths: Array2<f32>,
}

impl Curtains {
    /// `amount` is from 0 to 1.
    pub fn new(medium: &Medium, eye: &Eye, amount: f32) -> Self {
        let step_m = FARTHEST_M / DISTANCES as f32;
        let by_bearing = from_rows((BEARINGS, DISTANCES), |bearing, out: &mut [f32]| {
            let level = eye.scaled(direction(0.0, TAU * (bearing as f32 + 0.5) / BEARINGS as f32).into());
            let mut depth = 0.0;
            for (step, out) in out.iter_mut().enumerate() {
                let along_m = step as f32 * step_m;
                let overhead = (eye.position + level * along_m).with_y(0.55 * medium.scale.height);
                // The eye is kept dry, or it would see nothing.
                let share = smoothstep(0.5, -1.5, medium.distance(overhead)) * smoothstep(1e3, 5e3, along_m);
                depth += HEAVIEST_PER_M * amount * share * step_m;
                *out = depth;
            }
        });
        Self { depths: by_bearing.reversed_axes() }
    }

    /// The share of light that gets through from a point at the clouds' base, `along_m` away.
    pub fn through(&self, direction: Vec3, along_m: f32) -> f32 {
        let shares = [libm::atan2f(direction.x, -direction.z) / TAU, along_m / FARTHEST_M];
        exp(-filtered(self.depths.dim(), shares, |x, y| [self.depths[[y, x]]; 3])[0])
    }
}
