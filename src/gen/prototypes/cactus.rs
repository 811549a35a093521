//! A saguaro, one unit tall: a column, and arms that turn upward.

use glam::Vec3;

use super::mesher::{Dice, GOLDEN_ANGLE_DEG, Level, Ring, direction, tube};
use crate::core::math::lerp;

const RADIUS: f32 = 0.048;
/// A rounded end: how far each ring is past its start, and its radius, both in the stem's radii.
const DOME: [(f32, f32); 4] = [(0.5, 0.9), (0.9, 0.66), (1.15, 0.34), (1.22, 0.02)];

/// Its ribs are in the normal map.
fn stem(level: &mut Level, spine: &[(Vec3, f32)], is_fine: bool) {
    let mut rings: Vec<_> =
        spine.iter().map(|&(at, radius)| Ring { at, radius, open: lerp(0.75, 1.0, at.y) }).collect();
    let end = rings[rings.len() - 1];
    let dome = DOME.iter().skip(usize::from(!is_fine)).step_by(if is_fine { 1 } else { 2 });
    rings.extend(dome.map(|&(past, share)| Ring {
        at: end.at + past * end.radius * Vec3::Y,
        radius: share * end.radius,
        ..end
    }));
    tube(&mut level[0], &rings, if is_fine { 12 } else { 5 }, 4.0, 0.1);
}

pub fn levels(spread: f32, dice: &Dice) -> [Level; 2] {
    let mut levels = <[Level; 2]>::default();
    let mut add = |spine: Vec<(Vec3, f32)>, coarse: &[usize]| {
        stem(&mut levels[0], &spine, true);
        stem(&mut levels[1], &coarse.iter().map(|&index| spine[index]).collect::<Vec<_>>(), false);
    };
    let girths = [(-0.08, 0.8), (0.1, 0.88), (0.3, 1.05), (0.5, 1.08), (0.72, 0.98), (0.95, 0.85)];
    let column = |(height, girth): (f32, f32)| (height * Vec3::Y + 0.004 * dice.offset(), girth * RADIUS);
    add(girths.map(column).into(), &[0, 3, 5]);
    for arm in 0..dice.between(1.3, 4.9) as usize {
        let out = direction(GOLDEN_ANGLE_DEG * arm as f32 + dice.between(-25.0, 25.0), 0.0);
        let root = dice.between(0.28, 0.55);
        let reach = RADIUS + spread * dice.between(0.085, 0.13);
        let rise = dice.between(0.17, 0.36);
        let girth = RADIUS * dice.between(0.68, 0.82);
        // Shares of the reach, heights, and shares of the girth.
        let elbow = [
            (0.1, 0.0, 0.6),
            (0.42, 0.0, 0.75),
            (0.7, 0.015, 0.95),
            (0.9, 0.05, 1.0),
            (1.0, 0.11, 1.05),
            (1.02, rise, 0.92),
        ];
        let joint = |(out_share, up, share): (f32, f32, f32)| {
            (out * reach * out_share + (root + up) * Vec3::Y, share * girth)
        };
        add(elbow.map(joint).into(), &[0, 3, 5]);
    }
    levels
}
