//! A feather palm, about one unit tall: a bowed trunk, and a head of fronds that arch more as they age.

use glam::Vec3;

use super::mesher::{Card, Dice, GOLDEN_ANGLE_DEG, Level, Ring, direction, normalized, tube};
use crate::core::color;
use crate::core::math::{lerp, smoothstep};
use crate::r#gen::model::Part;

const FRONDS: usize = 34;
const TRUNK_HEIGHT: f32 = 0.78;
/// What the oldest fronds multiply the colour by.
const WITHERED: [f32; 3] = [0.9, 0.56, 1.0];

struct Frond {
    /// 0 for the youngest, and 1 for the oldest.
    age: f32,
    azimuth_deg: f32,
    pitch_deg: f32,
    arch_deg: f32,
    roll_deg: f32,
    length: f32,
}

impl Frond {
    fn add_to(&self, part: &mut Part, head: Vec3, segments: usize, width: f32) {
        let mut spine = vec![head - 0.03 * self.age * Vec3::Y];
        for segment in 0..segments {
            let share = (segment as f32 + 0.5) / segments as f32;
            let pitch_deg = (self.pitch_deg - self.arch_deg * share * (0.4 + 0.6 * share)).max(-86.0);
            spine.push(
                spine[segment] + direction(self.azimuth_deg, pitch_deg) * self.length / segments as f32,
            );
        }
        let half = width * self.length / 6.0;
        let side = half * direction(self.azimuth_deg + 90.0, self.roll_deg);
        // Young leaflets stand up from the rib, and old ones hang.
        let fold =
            half * lerp(0.3, -0.75, self.age.sqrt()) * direction(self.azimuth_deg, 75.0 + self.pitch_deg);
        let tint = color::mix([0.85, 1.0, 0.9], WITHERED, smoothstep(0.82, 0.97, self.age));
        Card { spine: &spine, side, fold, foot: 0.8 }.add_to(part, |at| {
            let out = (at - head) / self.length;
            let open = lerp(0.55, 1.0, smoothstep(0.0, 0.7, out.length() + 0.3 * out.y));
            (normalized(out) + 0.8 * Vec3::Y, color::scaled(tint, open))
        });
    }
}

pub fn levels(spread: f32, dice: &Dice) -> [Level; 2] {
    let bow = dice.between(0.02, 0.22) * direction(dice.between(0.0, 360.0), 0.0);
    let ring = |share: f32| Ring {
        at: share * TRUNK_HEIGHT * Vec3::Y + bow * share * (2.0 - share),
        radius: lerp(0.016, 0.012, share)
            + 0.011 * smoothstep(0.12, -0.03, share)
            + 0.012 * smoothstep(0.88, 0.96, share) * smoothstep(1.03, 0.96, share),
        open: lerp(1.0, 0.5, smoothstep(0.75, 0.97, share)),
    };
    let lowest_deg = dice.between(-45.0, -10.0);
    let arch_deg = dice.between(55.0, 105.0);
    let frond = |index: usize| {
        let age = index as f32 / (FRONDS - 1) as f32;
        Frond {
            age,
            azimuth_deg: GOLDEN_ANGLE_DEG * index as f32 + dice.between(-14.0, 14.0),
            pitch_deg: lerp(80.0, lowest_deg, age) + dice.between(-7.0, 7.0),
            arch_deg: arch_deg * lerp(1.0, 0.7, age) * dice.between(0.75, 1.2),
            roll_deg: dice.between(-25.0, 25.0),
            length: spread * 0.36 * lerp(0.75, 1.0, smoothstep(0.0, 0.25, age)) * dice.between(0.85, 1.05),
        }
    };
    let fronds: Vec<_> = (0..FRONDS).map(frond).collect();
    let level = |shares: &[f32], sides: usize, stride: usize, segments: usize, width: f32| {
        let [mut wood, mut leaves] = Level::default();
        tube(&mut wood, &shares.iter().copied().map(ring).collect::<Vec<_>>(), sides, 1.0, 0.08);
        fronds
            .iter()
            .step_by(stride)
            .for_each(|frond| frond.add_to(&mut leaves, ring(1.0).at, segments, width));
        [wood, leaves]
    };
    let fine = [-0.07, 0.0, 0.05, 0.12, 0.25, 0.4, 0.55, 0.7, 0.87, 0.96, 1.02];
    [level(&fine, 10, 1, 8, 1.0), level(&[-0.07, 0.15, 0.55, 1.0], 4, 2, 3, 1.45)]
}
