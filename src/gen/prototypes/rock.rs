//! A boulder: a ball that planes have cut, with its edges worn.

use glam::Vec3;

use super::mesher::{Dice, Level, normalized, sheet};
use crate::core::math::{lerp, pow, smoothstep};

/// The higher, the sharper the edges between the faces.
const SHARPNESS: f32 = 56.0;
/// Cells along each edge of the cube that is blown up into it, at each level of detail.
const CELLS: [usize; 2] = [11, 4];

pub fn levels(spread: f32, dice: &Dice) -> [Level; 2] {
    // Each plane's normal over its distance. A few cut deep, and the rest chip the corners.
    let cut = |index: usize| {
        normalized(dice.offset()) / if index < 12 { dice.between(0.42, 0.66) } else { dice.between(0.7, 0.9) }
    };
    let cuts: Vec<_> = (0..26).map(cut).collect();
    let radii = Vec3::new(spread * dice.between(1.2, 1.7), 1.0, spread * dice.between(0.95, 1.3));
    let surface = |toward: Vec3| {
        let way = normalized(toward);
        let past: f32 = cuts.iter().map(|cut| pow(cut.dot(way), SHARPNESS)).sum();
        radii * way / pow(1.0 + past, 1.0 / SHARPNESS)
    };
    CELLS.map(|cells| {
        let mut level = Level::default();
        for (face, out) in [Vec3::X, -Vec3::X, Vec3::Y, -Vec3::Y, Vec3::Z, -Vec3::Z].into_iter().enumerate() {
            let up = if out.y == 0.0 { Vec3::Y } else { -Vec3::Z };
            let vertex = |index: usize| {
                let [u, v] = [index % (cells + 1), index / (cells + 1)].map(|at| at as f32 / cells as f32);
                let way = normalized(out + up.cross(out) * (2.0 * u - 1.0) + up * (1.0 - 2.0 * v));
                let (first, second) = way.any_orthonormal_pair();
                let step = 0.35 / cells as f32;
                let slope = |by: Vec3| surface(way + step * by) - surface(way - step * by);
                let at = surface(way);
                // It is damp and dark toward the ground.
                let open = lerp(0.55, 1.0, smoothstep(-0.35, 0.25, at.y));
                let uv = [0.6 * u + 0.37 * face as f32, 0.5 * v + 0.21 * face as f32];
                (at, slope(first).cross(slope(second)), uv, [open; 3])
            };
            sheet(&mut level[0], cells + 1, (0..(cells + 1) * (cells + 1)).map(vertex));
        }
        level
    })
}
