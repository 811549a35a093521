//! Pictures of foliage on a clear ground, painted stroke by stroke: a spruce's bough, a leafy spray and a palm's frond.
//!
//! Each grows upward from the middle of its bottom edge. Places are in heights of the picture, from that point.

use glam::Vec2;
use ndarray::Array2;

use super::mesher::Dice;
use crate::core::color::{self, Rgb};
use crate::core::math::{heading, lerp, smoothstep, to_u8};

/// What twigs, and young growth, multiply the foliage's colour by.
const TWIG: Rgb = [1.0, 0.5, 0.6];
const FRESH: Rgb = [1.55, 1.4, 0.9];

/// Premultiplied colour and coverage.
pub struct Picture(Array2<[f32; 4]>);

/// `angle_deg` clockwise from straight up.
fn toward(angle_deg: f32) -> Vec2 {
    let [right, down] = heading(angle_deg);
    Vec2::new(right, -down)
}

fn even(_: f32) -> f32 {
    1.0
}

/// Widest a third of the way along, and pointed.
fn ovate(along: f32) -> f32 {
    2.6 * along.sqrt() * (1.0 - along)
}

impl Picture {
    fn new(rows: usize, columns: usize) -> Self {
        Self(Array2::from_elem((rows, columns), [0.0; 4]))
    }

    /// `outline` multiplies `half_width`, from the start at 0 to the end at 1. The two halves differ by `crease`.
    fn stroke(&mut self, ends: [Vec2; 2], half_width: f32, outline: fn(f32) -> f32, color: Rgb, crease: f32) {
        let (rows, columns) = self.0.dim();
        let scale = rows as f32;
        let [from, to] = ends.map(|at| Vec2::new(0.5 * columns as f32 + scale * at.x, scale * (1.0 - at.y)));
        let length = from.distance(to).max(1e-6);
        let along = (to - from) / length;
        let reach = scale * half_width + 0.5;
        let [low, high] = [from.min(to) - reach, from.max(to) + reach + 1.0];
        for y in low.y as usize..rows.min(high.y as usize) {
            for x in low.x as usize..columns.min(high.x as usize) {
                let offset = Vec2::new(x as f32 + 0.5, y as f32 + 0.5) - from;
                let share = offset.dot(along) / length;
                let aside = offset.perp_dot(along);
                if !(0.0..1.0).contains(&share) || aside.abs() > reach {
                    continue;
                }
                let half = scale * half_width * outline(share);
                let cover = (half + 0.5 - aside.abs()).clamp(0.0, (2.0 * half).min(1.0));
                let light = (0.85 + 0.3 * share) * (1.0 + crease * aside.clamp(-1.0, 1.0));
                let [red, green, blue] = color::scaled(color, light);
                for (own, new) in self.0[[y, x]].iter_mut().zip([red, green, blue, 1.0]) {
                    *own = lerp(*own, new, cover);
                }
            }
        }
    }

    /// In sRGB, with this mean colour. Clear texels have that colour too, so that filtering leaves no dark fringe.
    pub fn tinted(&self, mean: Rgb) -> Array2<[u8; 4]> {
        let sums = self.0.iter().fold([1e-6; 4], |sums, texel| [0, 1, 2, 3].map(|i| sums[i] + texel[i]));
        let colors = color::encoded(self.0.dim(), |x, y| {
            let texel = self.0[[y, x]];
            [0, 1, 2].map(|i| mean[i] * (texel[i] * sums[3] / sums[i] + 1.0 - texel[3]))
        });
        ndarray::Zip::from(&colors)
            .and(&self.0)
            .map_collect(|&[red, green, blue], texel| [red, green, blue, to_u8(texel[3])])
    }

    /// A twig that bristles with needles.
    fn shoot(&mut self, from: Vec2, angle_deg: f32, length: f32, light: f32, dice: &Dice) {
        let along = toward(angle_deg);
        self.stroke([from, from + along * length], 0.0016, even, [0.6 * light; 3], 0.0);
        let needles = [-42.0, 42.0].map(|aside_deg| 0.0088 * toward(angle_deg + aside_deg));
        let count = (length / 0.0019) as usize + 1;
        for needle in 0..count {
            let share = (needle + 1) as f32 / count as f32;
            let at = from + along * length * share;
            let age = smoothstep(0.03, 0.0, length * (1.0 - share));
            let color = color::scaled(color::mix([1.0; 3], FRESH, 0.7 * age), light * dice.between(0.7, 1.3));
            self.stroke([at, at + needles[needle % 2] * dice.between(0.7, 1.1)], 0.0008, even, color, 0.0);
        }
    }
}

/// Half as wide as it is tall.
pub fn bough(rows: usize, dice: &Dice) -> Picture {
    const BRANCHLETS: usize = 46;
    let mut picture = Picture::new(rows, rows / 2);
    for branchlet in 0..BRANCHLETS {
        let share = (branchlet as f32 + dice.between(0.0, 0.9)) / BRANCHLETS as f32;
        let root = Vec2::new(0.0, lerp(0.1, 0.93, share));
        let side = if branchlet % 2 == 0 { 1.0 } else { -1.0 };
        let angle_deg = side * (lerp(62.0, 42.0, share) + dice.between(-7.0, 7.0));
        let outline = (0.35 + 2.2 * share).min(1.0).min(1.62 * (1.07 - share));
        let length = 0.255 * outline * dice.between(0.68, 1.0);
        let light = lerp(0.75, 1.15, share) * dice.between(0.8, 1.2);
        let twigs = (length / 0.0135) as usize;
        for twig in 1..twigs {
            let along = twig as f32 / twigs as f32;
            let aside_deg = if twig % 2 == 0 { 40.0 } else { -40.0 } + dice.between(-9.0, 9.0);
            let own = (0.018 + 0.3 * length * (1.0 - along)).min(0.055) * dice.between(0.7, 1.1);
            picture.shoot(root + toward(angle_deg) * length * along, angle_deg + aside_deg, own, light, dice);
        }
        picture.shoot(root, angle_deg, length, light, dice);
    }
    picture.stroke([Vec2::ZERO, Vec2::new(0.0, 0.8)], 0.006, |along| 1.0 - 0.8 * along, TWIG, 0.2);
    picture.shoot(Vec2::new(0.0, 0.55), 0.0, 0.425, 1.1, dice);
    picture
}

/// Square. `leaf` is the length of a leaf.
pub fn spray(rows: usize, leaf: f32, dice: &Dice) -> Picture {
    // Each twig's start, angle and length.
    let mut twigs = vec![(Vec2::ZERO, 0.0, 0.9)];
    for index in 0..9 {
        let share = (index as f32 + dice.between(0.0, 0.7)) / 9.0;
        let side = if index % 2 == 0 { 1.0 } else { -1.0 };
        let root = Vec2::new(0.0, lerp(0.08, 0.72, share));
        let angle_deg = side * dice.between(36.0, 52.0);
        let length = lerp(0.6, 0.24, share * share) * dice.between(0.8, 1.0);
        twigs.push((root, angle_deg, length));
        // Large leaves need fewer twigs to fill the picture.
        for (along, aside_deg) in [(0.42, -42.0), (0.58, 36.0), (0.25, 40.0), (0.74, -38.0)]
            .into_iter()
            .take((0.19 / leaf) as usize)
        {
            let start = root + toward(angle_deg) * length * along;
            twigs.push((start, angle_deg + side * aside_deg, length * dice.between(0.22, 0.4)));
        }
    }
    let mut picture = Picture::new(rows, rows);
    for &(root, angle_deg, length) in &twigs {
        let ends = [root, root + toward(angle_deg) * length];
        picture.stroke(
            ends,
            0.0015 + 0.006 * length,
            |along| 1.0 - 0.75 * along,
            color::scaled(TWIG, 0.5),
            0.2,
        );
    }
    for &(root, angle_deg, length) in &twigs {
        let count = (length / (0.3 * leaf)) as usize + 1;
        let light = dice.between(0.8, 1.2);
        for index in count / 4..=count {
            let at = root + toward(angle_deg) * length * index as f32 / count as f32;
            let aside_deg = if index % 2 == 0 { 1.0 } else { -1.0 } * dice.between(15.0, 80.0);
            let own = leaf * dice.between(0.7, 1.2);
            let tip = at + toward(angle_deg + aside_deg) * own;
            let tint = color::mix([1.0; 3], FRESH, dice.between(-0.3, 0.7));
            let color = color::scaled(tint, light * dice.between(0.65, 1.3));
            // None is cut by the card's edge.
            if tip.x.abs() < 0.26 + 0.22 * tip.y && tip.y < 0.985 {
                picture.stroke(
                    [at, tip],
                    own * dice.between(0.22, 0.34),
                    ovate,
                    color,
                    dice.between(-0.2, 0.2),
                );
            }
        }
    }
    picture
}

/// A third as wide as it is tall.
pub fn frond(rows: usize, dice: &Dice) -> Picture {
    const LEAFLETS: usize = 104;
    let mut picture = Picture::new(rows, rows / 3);
    for leaflet in 0..LEAFLETS {
        let share = leaflet as f32 / LEAFLETS as f32;
        let root = Vec2::new(0.0, lerp(0.13, 0.92, share));
        let side = if leaflet % 2 == 0 { 1.0 } else { -1.0 };
        let angle_deg = side * (lerp(64.0, 18.0, share * share) + dice.between(-4.0, 4.0));
        let length = 0.178 * (0.5 + 2.5 * share).min(1.0).min(1.95 - 1.55 * share) * dice.between(0.85, 1.0);
        let color =
            color::scaled(color::mix([1.0; 3], FRESH, dice.between(-0.2, 0.5)), dice.between(0.75, 1.2));
        picture.stroke([root, root + toward(angle_deg) * length], 0.0046, ovate, color, 0.2);
    }
    picture.stroke(
        [Vec2::ZERO, Vec2::new(0.0, 0.95)],
        0.009,
        |along| 1.0 - 0.85 * along,
        [2.2, 1.6, 1.3],
        0.15,
    );
    picture
}
