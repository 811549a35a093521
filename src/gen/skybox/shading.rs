//! The light that a point of cloud sends toward the eye.

use std::f32::consts::PI;

use glam::Vec3;

use super::diffusion::{LightField, NEAR};
use super::lanes::{LANES, Lanes, Points, lanes, moved, saturate};
use super::medium::{Detail, Medium};
use crate::core::math::exp;

/// Where the way to the light is cut for sampling the billows, in voxels, and how many octaves each piece has.
const PIECES: [(f32, usize); 4] = [(0.12, 3), (0.4, 2), (1.0, 2), (NEAR, 1)];
/// Diffuse light leaves a cloud from about a transport mean free path inside. This many voxels stand for that.
const PROBE: f32 = 0.65;

/// Henyey and Greenstein 1941.
pub fn phase(anisotropy: f32, cosine: f32) -> f32 {
    let spread = 1.0 + anisotropy * (anisotropy - 2.0 * cosine);
    (1.0 - anisotropy * anisotropy) / (4.0 * PI * spread * spread.sqrt())
}

pub struct Shader<'a> {
    pub medium: &'a Medium,
    pub field: LightField,
    /// A unit vector in layer space.
    pub toward: Vec3,
}

impl Shader<'_> {
    /// The radiance for a light of unit irradiance, for a sky of unit radiance, and for ground of unit radiance.
    /// `view` is a unit vector in layer space, and `cosine` that of the true angle between the view and the light.
    #[inline(always)]
    pub fn radiance(&self, points: &Points, used: usize, view: Vec3, cosine: f32, width: f32) -> [Lanes; 3] {
        let medium = self.medium;
        let detail = Detail::for_width(width);
        let edge = medium.edge(&points[1]);
        let mut near = [0.0; LANES];
        let mut from = 0.0;
        for (to, octaves) in PIECES {
            let depth =
                medium.depth(&moved(points, self.toward * (0.5 * (from + to))), detail.first(octaves));
            let blur = 0.35 * (to - from);
            let rising = lanes(|i| saturate((depth[i] + 0.5 * blur) / (edge[i] + blur)));
            near = lanes(|i| near[i] + medium.scale.extinction * (to - from) * rising[i] * rising[i]);
            from = to;
        }
        // How open the cloud is round each point: bumps catch the light of all the sky, and creases do not.
        let above = medium.depth(&moved(points, Vec3::Y * 0.35 - view * 0.2), detail.first(2));
        let open = lanes(|i| saturate(0.45 - 1.1 * above[i] / (1.0 + edge[i])));

        let mut glow = [[0.0; LANES]; 4];
        for i in 0..used {
            let point = Vec3::new(points[0][i], points[1][i], points[2][i]);
            [glow[0][i], glow[1][i], glow[2][i], glow[3][i]] = self.field.at(point + PROBE * view);
        }
        let [diffuse, sky, ground, far] = glow;
        // The first few scatterings keep to the forward lobe, and make the silver lining (after Wrenninge 2013).
        let silver = 0.45 * phase(0.85, cosine);
        let forward = 0.7 * phase(0.55, cosine) + 0.07;
        let depth = lanes(|i| near[i] + far[i]);
        let low_orders = lanes(
            #[inline(always)]
            |i| silver * exp(-0.55 * depth[i]) + forward * exp(-0.225 * depth[i]),
        );
        // The voxels are too coarse for the billows, whose own shade is laid over the diffuse light. Deep in a
        // cloud's shadow that light has no direction left, and the billows show less.
        let billowed = lanes(
            #[inline(always)]
            |i| 0.19 + 0.6 * exp(-0.55 * near[i]) + 0.55 * open[i],
        );
        let direction = lanes(|i| 1.0 / (1.0 + 0.04 * far[i]));
        // Under a base, what hangs lower sees more of the bright horizon than the hollows between.
        let height = &points[1];
        let from_below = 1.1 * saturate(2.5 * view.y);
        let hanging = lanes(|i| 1.0 + from_below * (0.15 - height[i]) * saturate(1.6 - 1.6 * height[i]));
        let diffuse = lanes(|i| diffuse[i] * hanging[i] * (0.55 + direction[i] * (billowed[i] - 0.55)));
        [
            lanes(|i| low_orders[i] + diffuse[i]),
            lanes(|i| sky[i] * (0.76 + 0.6 * open[i])),
            lanes(|i| ground[i] * hanging[i]),
        ]
    }
}
