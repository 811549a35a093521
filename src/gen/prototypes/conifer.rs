//! A spruce, one unit tall. As in Weber and Penn (1995), a branch's length and angle follow from its height on the stem.

use glam::Vec3;

use super::mesher::{Card, Dice, GOLDEN_ANGLE_DEG, Level, Ring, buttress, direction, normalized, tube};
use crate::core::math::{lerp, pow, smoothstep};
use crate::r#gen::model::Part;

const BOUGHS: usize = 110;
const COARSE_BOUGHS: usize = 50;
const TRUNK_RADIUS: f32 = 0.0125;
const BARK_TILE: f32 = 0.04;

struct Crown {
    /// The height of the lowest bough.
    base: f32,
    radius: f32,
    /// Under 1, the cone bulges.
    taper: f32,
    droop_deg: f32,
}

impl Crown {
    /// How far boughs reach at a share of the way up.
    fn reach(&self, share: f32) -> f32 {
        self.radius
            * (0.07 + 0.93 * pow(1.0 - share, self.taper))
            * lerp(0.72, 1.0, smoothstep(0.0, 0.14, share))
    }

    /// Boughs are lit as the cone that they make, and are darker toward its inside.
    fn shading(&self, at: Vec3, light: f32) -> (Vec3, [f32; 3]) {
        let share = ((at.y - self.base) / (1.0 - self.base)).clamp(0.0, 1.0);
        let out = at.with_y(0.0) / self.reach(share);
        let open = lerp(0.42, 1.0, smoothstep(0.1, 0.95, out.length() + 0.5 * share * share));
        (out + 0.55 * Vec3::Y, [open * light; 3])
    }

    fn boughs(&self, count: usize, is_fine: bool, dice: &Dice) -> Part {
        let mut part = Part::default();
        for index in 0..count {
            // They are closer together toward the top, where they are small.
            let rank = (index as f32 + dice.between(0.0, 1.0)) / count as f32;
            let share = rank * (1.3 - 0.3 * rank);
            let root = Vec3::Y * lerp(self.base, 0.965, share);
            let azimuth_deg = GOLDEN_ANGLE_DEG * index as f32 + dice.between(-20.0, 20.0);
            let pitch_deg = lerp(-self.droop_deg, 8.0, share * share * share) + dice.between(-9.0, 9.0);
            let length = self.reach(share) * dice.between(0.62, 1.25);
            let middle = root + 0.5 * length * direction(azimuth_deg, pitch_deg - 8.0);
            let tip = middle + 0.5 * length * direction(azimuth_deg, pitch_deg + 14.0);
            let side = direction(azimuth_deg + 90.0, dice.between(-16.0, 16.0));
            let down = normalized(side.cross(root - tip));
            let half = 0.25 * length + 0.004;
            // The coarse boughs have no small gaps to hold shadows.
            let light = dice.between(0.7, 1.0) * if is_fine { 1.0 } else { 0.82 };
            let shading = |at| self.shading(at, light);
            // Steeper sprays lie over the stem like shingles, and hide it between the boughs.
            let skirt = [root, root + 1.1 * length * direction(azimuth_deg + 40.0, pitch_deg - 28.0)];
            let across = direction(azimuth_deg + 130.0, 0.0);
            if is_fine {
                let spine = &[root, middle, tip];
                Card { spine, side: half * side, fold: 0.6 * half * down, foot: 0.4 }
                    .add_to(&mut part, shading);
                // Branchlets hang under the bough, and keep it from vanishing when seen edge on.
                let hanging = &[root, tip + 0.4 * half * down];
                Card { spine: hanging, side: 0.75 * half * down, fold: Vec3::ZERO, foot: 0.8 }
                    .add_to(&mut part, shading);
                let spine = &[root, root.lerp(skirt[1], 0.8)];
                Card { spine, side: 0.85 * half * across, fold: Vec3::ZERO, foot: 0.8 }
                    .add_to(&mut part, shading);
            } else {
                let spine = &[root, root + 1.08 * (tip - root)];
                Card { spine, side: 1.9 * half * (down + 0.5 * side), fold: Vec3::ZERO, foot: 1.0 }
                    .add_to(&mut part, shading);
                Card { spine: &skirt, side: 2.1 * half * across, fold: Vec3::ZERO, foot: 1.0 }
                    .add_to(&mut part, shading);
            }
        }
        for side in [Vec3::X, Vec3::Z] {
            let spine = &[0.89 * Vec3::Y, Vec3::Y];
            Card { spine, side: 0.02 * side, fold: Vec3::ZERO, foot: 1.0 }
                .add_to(&mut part, |at| self.shading(at, 1.0));
        }
        part
    }

    fn trunk(&self, heights: &[f32], sides: usize) -> Part {
        let ring = |&height: &f32| Ring {
            at: height * Vec3::Y,
            radius: TRUNK_RADIUS * (1.0 - height) * (1.0 + 0.35 * smoothstep(0.04, -0.015, height)),
            open: lerp(1.0, 0.6, smoothstep(0.3 * self.base, self.base + 0.1, height)),
        };
        let mut part = Part::default();
        tube(&mut part, &heights.iter().map(ring).collect::<Vec<_>>(), sides, 2.0, BARK_TILE);
        buttress(&mut part, sides, 0.02);
        part
    }
}

pub fn levels(spread: f32, dice: &Dice) -> [Level; 2] {
    let crown = Crown {
        base: dice.between(0.16, 0.36),
        radius: spread * dice.between(0.17, 0.23),
        taper: dice.between(0.72, 1.0),
        droop_deg: dice.between(12.0, 30.0),
    };
    let mut wood = crown.trunk(&[-0.05, 0.0, 0.015, 0.045, crown.base + 0.1, 0.95], 10);
    // The dead branches under the crown.
    for index in 0..10 {
        let root = Vec3::Y * crown.base * dice.between(0.4, 1.1);
        let along = direction(GOLDEN_ANGLE_DEG * index as f32, dice.between(-25.0, 5.0));
        let rings = [(root, 0.0013), (root + along * dice.between(0.015, 0.05), 0.0003)];
        tube(&mut wood, &rings.map(|(at, radius)| Ring { at, radius, open: 0.7 }), 3, 1.0, BARK_TILE);
    }
    [
        [wood, crown.boughs(BOUGHS, true, dice)],
        [crown.trunk(&[-0.05, 0.05, 0.9], 4), crown.boughs(COARSE_BOUGHS, false, dice)],
    ]
}
