//! The relief that weather picks out of bare rock: blocks and clefts along its joints, and ledges along its bedding.
//!
//! It depends on a sample's place in the world alone, so a tile of a refined terrain can make its own part.

use super::Strata;
use super::strata::CROSS_JOINTS_DEG;
use crate::core::grid::Grid;
use crate::core::math::{ROUNDER, heading, lerp, smoothstep, vectorized};
use crate::core::random::Random;

/// On a map that wraps, the pattern fades into its own start over this share of the way across.
const SEAM: f32 = 0.04;
/// The joints of one size run within this range of azimuths round their set's.
const SPREAD_DEG: f32 = 30.0;
/// How far one noise pushes the next, in sizes.
const BEND: f32 = 0.35;
/// The frequency of the clefts' noise along the joints, and the range of its values that a cleft spans either way.
const CLEFT_STRETCH: f32 = 0.13;
const CLEFT_WIDTH: f32 = 0.2;

/// One size of blocks and ledges.
#[derive(Clone, Copy)]
pub struct Fabric {
    size_m: f32,
    /// Unit vectors along the two sets of joints, and along two lattices of knobs.
    axes: [[f32; 2]; 4],
    /// The map's width and height, if it wraps.
    laps_m: Option<[f32; 2]>,
    random: Random,
}

/// A fabric along one row.
pub struct Pattern {
    /// The height of the blocks, in their sizes.
    pub blocks: Vec<f32>,
    /// The depth of the clefts along the joints, in the same.
    pub clefts: Vec<f32>,
    /// Smooth noise from −1 to 1, of about three sizes' wavelength.
    pub swell: Vec<f32>,
}

/// The whole part of a number below 2²², rounded down, and the rest, in a way that vectorises.
#[inline(always)]
fn parts(x: f32) -> (u32, f32) {
    let shifted = (x - 0.5) + ROUNDER;
    (shifted.to_bits(), x - (shifted - ROUNDER))
}

#[inline(always)]
fn ease(t: f32) -> f32 {
    t * t * (3.0 - 2.0 * t)
}

/// Two values from −1 to 1 at a corner of a lattice.
#[inline(always)]
fn corner(random: Random, u: u32, v: u32) -> [f32; 2] {
    let bits = random.bits(u, v) as i32;
    [(bits >> 16) as f32 / 32768.0, (bits << 16 >> 16) as f32 / 32768.0]
}

#[inline(always)]
fn mixed(from: [f32; 2], to: [f32; 2], share: f32) -> [f32; 2] {
    [lerp(from[0], to[0], share), lerp(from[1], to[1], share)]
}

/// Two value noises from −1 to 1.
#[inline(always)]
fn smooth(random: Random, u: f32, v: f32) -> [f32; 2] {
    let ((west, across), (north, down)) = (parts(u), parts(v));
    let (east, south, across) = (west.wrapping_add(1), north.wrapping_add(1), ease(across));
    mixed(
        mixed(corner(random, west, north), corner(random, east, north), across),
        mixed(corner(random, west, south), corner(random, east, south), across),
        ease(down),
    )
}

/// A place as distances along a unit vector and across it.
#[inline(always)]
fn turned([east, south]: [f32; 2], [cos, sin]: [f32; 2]) -> [f32; 2] {
    [east * cos + south * sin, east * sin - south * cos]
}

/// From 0 to about 1 in a cleft. Clefts run where a noise that is drawn out along the joints changes sign.
#[inline(always)]
fn cleft(random: Random, [along, across]: [f32; 2], sway: f32, boldness: f32) -> f32 {
    let [line, depth] = smooth(random, CLEFT_STRETCH * along, 0.7 * across + sway);
    let (near, depth) = (1.0 - line.abs() * (1.0 / CLEFT_WIDTH), depth + boldness);
    if (near > 0.0) & (depth > 0.0) { near * depth } else { 0.0 }
}

impl Fabric {
    pub fn new(strata: &Strata, world: &Grid, size_m: f32) -> Self {
        let random = strata.random.named("fabric").numbered(size_m.to_bits() as usize);
        let along = |set: u32, turn_deg: f32| {
            heading(strata.strike_deg + turn_deg + SPREAD_DEG * (random.unit(set, 0) - 0.5))
        };
        Self {
            size_m,
            axes: [
                along(0, 0.0),
                along(1, CROSS_JOINTS_DEG),
                heading(360.0 * random.unit(2, 0)),
                along(3, 0.0),
            ],
            laps_m: world.x.wraps.then_some([world.x.length_m as f32, world.y.length_m as f32]),
            random,
        }
    }

    /// At these metres east, and so many south.
    pub fn pattern(&self, east_m: &[f32], south_m: f32) -> Pattern {
        let Some([width_m, height_m]) = self.laps_m else { return self.open(east_m, south_m) };
        let fade = |at_m: f32, lap_m: f32| smoothstep(1.0 - SEAM, 1.0, at_m / lap_m);
        let near: Vec<_> = (0..east_m.len()).filter(|&x| fade(east_m[x], width_m) > 0.0).collect();
        let before_m: Vec<_> = near.iter().map(|&x| east_m[x] - width_m).collect();
        let joined = |south_m: f32| {
            let (mut own, before) = (self.open(east_m, south_m), self.open(&before_m, south_m));
            near.iter()
                .enumerate()
                .for_each(|(from, &x)| own.fade(x, &before, from, fade(east_m[x], width_m)));
            own
        };
        let (mut own, share) = (joined(south_m), fade(south_m, height_m));
        if share > 0.0 {
            let before = joined(south_m - height_m);
            (0..east_m.len()).for_each(|x| own.fade(x, &before, x, share));
        }
        own
    }

    fn open(&self, east_m: &[f32], south_m: f32) -> Pattern {
        let [mut blocks, mut clefts, mut swell] = [0; 3].map(|_| vec![0.0; east_m.len()]);
        let randoms = [0, 1, 2, 3, 4].map(|number| self.random.numbered(number));
        let (per_m, axes) = (1.0 / self.size_m, self.axes);
        vectorized!({
            let (blocks, clefts, swell) =
                (&mut blocks[..east_m.len()], &mut clefts[..east_m.len()], &mut swell[..east_m.len()]);
            let (per_m, axes, randoms, south) = (per_m, axes, randoms, south_m * per_m);
            for x in 0..east_m.len() {
                let place = [east_m[x] * per_m, south];
                // Each noise bends the lattice of the next, which hides them all.
                let [u, v] = turned(place, axes[2]);
                let [p, q] = smooth(randoms[0], 0.37 * v, 0.37 * u);
                let [a, b] = smooth(randoms[1], 0.9 * u + BEND * q, 1.1 * v + BEND * p);
                let [u, v] = turned(place, axes[3]);
                let [c, d] = smooth(randoms[2], 0.7 * u + BEND * a, 1.2 * v + BEND * b);
                // Knobs, with a scarp where one noise changes sign and a crease where another does.
                let scarp = 0.15 * (1.0 + p) * d / (d * d + 0.04).sqrt();
                let crease = 0.6 * (b.abs() - 0.38);
                blocks[x] = 0.55 * a + 0.4 * c + scarp + crease;
                let sway = 0.1 * p + 0.04 * a;
                clefts[x] = cleft(randoms[3], turned(place, axes[0]), sway, 0.5 * q)
                    + 0.7 * cleft(randoms[4], turned(place, axes[1]), sway, 0.5 * q);
                swell[x] = 0.7 * q + 0.3 * d;
            }
        });
        Pattern { blocks, clefts, swell }
    }

    /// How far to raise the ground, in sizes, so that it steps from one parting to the next. The partings are about a size apart.
    #[inline(always)]
    pub fn ledge(&self, depth_m: f32, swell: f32) -> f32 {
        let depth = depth_m / self.size_m + 0.12 * swell;
        let (bed, within) = parts(0.43 * depth);
        let uneven = lerp(self.random.unit(bed, 1), self.random.unit(bed.wrapping_add(1), 1), ease(within));
        let (bed, within) = parts(depth + 1.1 * uneven);
        let [boldness, phase] = [self.random.unit(bed, 2), self.random.unit(bed, 3)];
        // Each ledge comes and goes along its length.
        let boldness = (1.5 * boldness * boldness - 0.05 + 0.9 * swell * (2.0 * phase - 1.0)).clamp(0.0, 1.0);
        boldness * (within - ease((3.0 * within - 1.0).clamp(0.0, 1.0)))
    }
}

impl Pattern {
    fn fade(&mut self, at: usize, other: &Self, from: usize, share: f32) {
        self.blocks[at] = lerp(self.blocks[at], other.blocks[from], share);
        self.clefts[at] = lerp(self.clefts[at], other.clefts[from], share);
        self.swell[at] = lerp(self.swell[at], other.swell[from], share);
    }
}
