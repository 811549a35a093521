//! A broadleaved tree or a shrub, about one unit tall.
//!
//! As in space colonisation (Runions and others 2007), the wood grows toward points that fill the crown, and is as
//! thick as what it carries. Here each point draws one branch, and becomes a cluster of leaves.

use glam::Vec3;

use super::mesher::{Card, Dice, GOLDEN_ANGLE_DEG, Level, Ring, buttress, direction, normalized, tube};
use crate::core::math::{lerp, pow, smoothstep};
use crate::r#gen::model::Part;

pub struct Habit {
    /// The height of the first fork.
    bole: f32,
    /// The height of the crown's middle, and its radius.
    middle: f32,
    radius: f32,
    /// The sine of the angle, from the middle, of the lowest cluster.
    lowest: f32,
    trunk_radius: f32,
    clusters: usize,
    /// The side of a card of leaves.
    card: f32,
}

pub const TREE: Habit = Habit {
    bole: 0.2,
    middle: 0.55,
    radius: 0.36,
    lowest: -0.75,
    trunk_radius: 0.02,
    clusters: 30,
    card: 0.17,
};
pub const SHRUB: Habit = Habit {
    bole: 0.02,
    middle: 0.3,
    radius: 0.68,
    lowest: -0.2,
    trunk_radius: 0.025,
    clusters: 26,
    card: 0.27,
};

/// Cards to a cluster, at each level of detail.
const CARDS: [usize; 2] = [15, 3];
/// A limb's radius to this power is the sum of those of its branches.
const PIPE_EXPONENT: f32 = 2.0;

struct Joint {
    at: Vec3,
    parent: Option<usize>,
    /// The distance from the root, along the wood.
    distance: f32,
    /// How many clusters it carries.
    load: f32,
}

struct Tree<'a> {
    habit: &'a Habit,
    /// The crown's half axes.
    radii: Vec3,
    clusters: Vec<Vec3>,
    joints: Vec<Joint>,
    /// The joints of each limb, from the one that it springs from.
    limbs: Vec<Vec<usize>>,
}

impl<'a> Tree<'a> {
    fn grown(habit: &'a Habit, spread: f32, dice: &Dice) -> Self {
        let radius = habit.radius * spread * dice.between(0.85, 1.15);
        let radii =
            Vec3::new(radius, 1.0 - habit.middle - 0.4 * habit.card, radius * dice.between(0.85, 1.1));
        let cluster = |index: usize| {
            let sine = lerp(0.97, habit.lowest, index as f32 / (habit.clusters - 1) as f32);
            let way = direction(GOLDEN_ANGLE_DEG * index as f32, libm::asinf(sine).to_degrees());
            habit.middle * Vec3::Y + radii * (way * dice.between(0.55, 1.1) + 0.16 * dice.offset())
        };
        let clusters = (0..habit.clusters).map(cluster).collect();
        let root = Joint { at: -0.06 * Vec3::Y, parent: None, distance: 0.0, load: 0.0 };
        let mut tree = Self { habit, radii, clusters, joints: vec![root], limbs: Vec::new() };
        let bends = [0.0, 0.2, 1.0].map(|share| habit.bole * share * (Vec3::Y + 0.09 * dice.offset()));
        let stem = bends.into_iter().chain(Self::curve(bends[2], Vec3::Y, tree.clusters[0], dice));
        tree.add_limb(0, stem.collect());
        // By a stride that has no factor in common with their number, so that the first limbs go all ways.
        for index in 1..habit.clusters {
            tree.reach(tree.clusters[index * 7 % habit.clusters], dice);
        }
        tree
    }

    /// From `start`, which is left out. It sets off partly along `heading`.
    fn curve(start: Vec3, heading: Vec3, end: Vec3, dice: &Dice) -> Vec<Vec3> {
        let length = start.distance(end);
        let bend = start.midpoint(end).lerp(start + 0.45 * length * heading, 0.4);
        let count = ((length / 0.1) as usize).clamp(2, 3);
        let point = |step: usize| {
            let share = step as f32 / count as f32;
            start.lerp(bend, share).lerp(bend.lerp(end, share), share) + 0.04 * length * dice.offset()
        };
        (1..=count).map(point).collect()
    }

    /// Grows a limb from whichever joint gives a short limb and a short way to the root.
    fn reach(&mut self, cluster: Vec3, dice: &Dice) {
        let cost =
            |index: &usize| self.joints[*index].at.distance(cluster) + 0.55 * self.joints[*index].distance;
        let from =
            (3..self.joints.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there is a stem");
        let joint = &self.joints[from];
        let heading = normalized(joint.at - self.joints[joint.parent.unwrap_or(0)].at);
        self.add_limb(from, Self::curve(joint.at, heading, cluster, dice));
    }

    fn add_limb(&mut self, from: usize, points: Vec<Vec3>) {
        let mut limb = vec![from];
        for at in points {
            let parent = limb[limb.len() - 1];
            let distance = self.joints[parent].distance + self.joints[parent].at.distance(at);
            limb.push(self.joints.len());
            self.joints.push(Joint { at, parent: Some(parent), distance, load: 0.0 });
        }
        let mut carrier = limb.last().copied();
        while let Some(index) = carrier {
            self.joints[index].load += 1.0;
            carrier = self.joints[index].parent;
        }
        self.limbs.push(limb);
    }

    /// From the crown's middle, in its half axes.
    fn within_crown(&self, at: Vec3) -> Vec3 {
        (at - self.habit.middle * Vec3::Y) / self.radii
    }

    fn rings(&self, limb: &[usize]) -> Vec<Ring> {
        let ring = |(place, &index): (usize, &usize)| {
            let at = self.joints[index].at;
            let share = self.joints[limb[place.max(1)]].load / self.habit.clusters as f32;
            let flare = 1.0 + 0.35 * smoothstep(0.04, -0.01, at.y);
            let tip = if place + 1 == limb.len() { 0.3 } else { 1.0 };
            let radius = self.habit.trunk_radius * pow(share, 1.0 / PIPE_EXPONENT) * flare * tip;
            Ring { at, radius, open: lerp(1.0, 0.55, smoothstep(0.1, 0.5, at.y)) }
        };
        limb.iter().enumerate().map(ring).collect()
    }

    fn wood(&self, is_fine: bool) -> Part {
        let mut part = Part::default();
        let mut limbs: Vec<_> = self.limbs.iter().map(|limb| self.rings(limb)).collect();
        limbs.sort_by(|a, b| b[0].radius.total_cmp(&a[0].radius));
        for (rank, rings) in limbs.iter().enumerate() {
            match rank {
                0 if is_fine => {
                    tube(&mut part, rings, 10, 2.0, 0.07);
                    buttress(&mut part, 10, 0.15 * self.habit.bole);
                }
                _ if is_fine => tube(&mut part, rings, if rank < 6 { 5 } else { 3 }, 1.0, 0.07),
                0 => tube(&mut part, &[rings[0], rings[3], rings[rings.len() - 1]], 4, 2.0, 0.07),
                1..=3 => tube(&mut part, &[rings[0], rings[rings.len() - 1]], 3, 1.0, 0.07),
                _ => {}
            }
        }
        part
    }

    fn leaves(&self, level: usize, lights: &[f32], dice: &Dice) -> Part {
        let mut part = Part::default();
        let side = self.habit.card * [1.0, 1.6][level];
        for (&cluster, &light) in self.clusters.iter().zip(lights) {
            let outward = normalized(self.within_crown(cluster));
            // Leaves are lit partly as their cluster and partly as the whole crown, and are darker inside both.
            let shading = |at: Vec3, tilt: Vec3, shade: f32| {
                let in_crown = self.within_crown(at);
                let in_cluster = (at - cluster) / self.habit.card;
                let depth = in_crown.length() + 0.2 * in_crown.y + 0.35 * in_cluster.y;
                let open = shade * lerp(0.33, 1.0, smoothstep(0.5, 1.3, depth));
                (
                    0.6 * in_crown + 0.7 * in_cluster + 0.3 * Vec3::Y + tilt,
                    [light * open, light.sqrt() * open, light * open],
                )
            };
            for index in 0..CARDS[level] {
                let sine = 1.0 - (2 * index + 1) as f32 / CARDS[level] as f32;
                let way = direction(GOLDEN_ANGLE_DEG * index as f32, libm::asinf(0.8 * sine).to_degrees());
                let along = normalized(way + 0.5 * outward + 0.45 * dice.offset() - 0.1 * Vec3::Y);
                let facing = 0.7 * outward + 0.5 * Vec3::Y + 0.9 * dice.offset();
                let length = side * dice.between(0.8, 1.15);
                let foot =
                    cluster - [0.15, 0.42][level] * length * along + 0.2 * self.habit.card * dice.offset();
                let side = 0.5 * length * normalized(along.cross(facing));
                let tilt = 0.45 * dice.offset();
                let shade = dice.between(0.7, 1.0);
                Card { spine: &[foot, foot + length * along], side, fold: Vec3::ZERO, foot: 0.56 }
                    .add_to(&mut part, |at| shading(at, tilt, shade));
            }
        }
        part
    }
}

pub fn levels(habit: &Habit, spread: f32, dice: &Dice) -> [Level; 2] {
    let tree = Tree::grown(habit, spread, dice);
    let lights: Vec<_> = tree.clusters.iter().map(|_| dice.between(0.78, 1.0)).collect();
    [0, 1].map(|level| [tree.wood(level == 0), tree.leaves(level, &lights, dice)])
}
