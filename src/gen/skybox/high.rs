//! The sheet of cirrus. `cloud_march.glsl` draws the same.

use glam::{Vec2, Vec3};
use ndarray::Array2;

use super::march::{CURVATURE, Ray};
use super::shading::phase;
use crate::core::array::flat;
use crate::core::math::{exp, heading, lerp, log2, smoothstep, split};
use crate::r#gen::clouds::layer::cirrus::{DEEPEST, TEXEL_M};

pub struct Cirrus<'a> {
    pub levels: &'a [Array2<u8>],
    pub height_m: f32,
    pub drift_m: Vec2,
    downwind: Vec2,
}

/// Where a ray meets the sheet.
pub struct Wisp {
    pub along_m: f32,
    pub opacity: f32,
    /// For a light of unit irradiance.
    pub radiance: f32,
}

impl<'a> Cirrus<'a> {
    /// `wind_deg` is the bearing that the wind blows toward.
    pub fn new(levels: &'a [Array2<u8>], height_m: f32, drift_m: [f64; 2], wind_deg: f32) -> Self {
        let drift_m = Vec2::from(drift_m.map(|along_m| along_m as f32));
        Self { levels, height_m, drift_m, downwind: heading(wind_deg).into() }
    }

    /// For a sample `angle` radians wide, at this `cosine` from the light.
    pub fn seen(&self, direction: Vec3, angle: f32, cosine: f32) -> Wisp {
        let along_m =
            Ray { origin: Vec3::ZERO, per_m: direction, curvature: CURVATURE }.reaches_m(self.height_m);
        let slant = direction.y + 2.0 * CURVATURE * along_m;
        let at_m = Vec2::new(direction.x, direction.z) * along_m - self.drift_m;
        let tile_m = TEXEL_M * self.levels[0].ncols() as f32;
        let at = Vec2::new(at_m.dot(self.downwind), self.downwind.perp_dot(at_m)) / tile_m;
        let texels = along_m * angle / slant.sqrt() / TEXEL_M;
        let (level, rest) = split(log2(texels.max(1.0)).min(self.levels.len() as f32 - 1.001));
        let [fine, coarse] = [0, 1].map(|next| read(&self.levels[level as usize + next], at));
        let root = lerp(fine, coarse, rest);
        // The fibres have depth, so a slanting ray crosses less of them than it would of a true sheet.
        let depth = DEEPEST * root * root / (0.35 + 0.65 * slant) * smoothstep(2.4e5, 6e4, along_m);
        // Ice scatters sharply forward, and fairly evenly otherwise.
        let radiance = 0.3 * phase(0.8, cosine) + 0.45 * phase(0.4, cosine) + 0.13;
        Wisp { along_m, opacity: 1.0 - exp(-depth), radiance }
    }
}

/// Filtered by a quadratic B-spline, since bilinear texels would show overhead.
fn read(map: &Array2<u8>, at: Vec2) -> f32 {
    let side = map.ncols();
    let [(x, across), (y, down)] = [at.x, at.y].map(|share| {
        let (nearest, rest) = split(share * side as f32);
        (nearest - 1, [0.5 * (1.0 - rest) * (1.0 - rest), 0.5 + rest * (1.0 - rest), 0.5 * rest * rest])
    });
    let wrap = |index: isize| index as usize & (side - 1);
    let row = |y: isize| {
        (x..)
            .zip(across)
            .map(|(x, weight)| weight * f32::from(flat(map)[wrap(y) * side + wrap(x)]))
            .sum::<f32>()
    };
    (y..).zip(down).map(|(y, weight)| weight * row(y)).sum::<f32>() / 255.0
}
