//! The beds of one size of gully.
//!
//! A bed rises from the one that it joins at slope = hillside · area^−concavity, as far as it is able to cut.

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use crate::core::array::{copied, flat, flat_mut};
use crate::core::grid::Grid;
use crate::core::math::{exp2, lerp, pow, smoothstep};
use crate::core::random::Random;
use crate::r#gen::drainage::Network;
use crate::r#gen::terrain::channels::Channel;
use crate::r#gen::terrain::lattice::{blurred, carried, gradients};
use crate::r#gen::terrain::wobble::wobble;

const CONCAVITY: f32 = 0.25;
/// The cells that drain to a gully's head in badlands, and the power of 2 by which that grows in sound ground.
const HEAD: f32 = 2.5;
const SPARSENESS: f32 = 3.3;
/// A full-grown gully's depth on a slope of 45°, in cells, and the share of that which it has in sound ground.
const DEPTH: f32 = 2.3;
const SOUND: f32 = 0.35;
/// A stream that drains more cells than this has a valley of its own.
const LARGEST: f32 = 1000.0;
/// How steeply a gully's sides lean across a hillside of 30° in middling rock.
const SIDES: f32 = 0.62;
/// How far a bed strays from the lattice, in cells. One that follows a row or a column would be as straight as a ruler.
const WINDING: f32 = 0.3;

/// What all sizes share.
pub struct Ground {
    pub grid: Grid,
    /// From about −1 where water runs off harmlessly to 1 in badlands.
    pub weakness: Array2<f32>,
    /// How much steeper than middling rock it stands.
    pub firmness: Array2<f32>,
    pub outlet_m: f32,
}

/// The ground on one size's lattice.
pub struct Runoff {
    grid: Grid,
    heights_m: Array2<f32>,
    /// The broad gradient.
    hillsides: Array2<f32>,
    /// The gradient of a gully's sides.
    pub sides: Array2<f32>,
    /// From 0 to 1 where gullies crowd.
    crowding: Array2<f32>,
    random: Random,
}

impl Runoff {
    /// `level` is 0 for the largest size.
    pub fn new(heights_m: Array2<f32>, grid: Grid, ground: &Ground, level: usize, random: Random) -> Self {
        let hillsides = blurred(&gradients(&heights_m, &grid), &grid, 1.5 * grid.cell_m());
        let [mut crowding, mut sides] =
            [&ground.weakness, &ground.firmness].map(|map| carried(map, &ground.grid, &grid));
        // Small gullies are fewer, and keep more to steep slopes, where any rock has couloirs.
        let by_slope = 0.3 + 0.7 * level.min(2) as f32;
        let fewer = 0.25 * level.min(3) as f32;
        Zip::from(&mut crowding)
            .and(&hillsides)
            .and(&wobble(&grid, 9, random.named("patches")))
            .par_for_each(|out, hillside, patch| {
                *out =
                    smoothstep(-0.5, 0.5, *out + by_slope * (hillside.min(1.1) - 0.6) - fewer + 0.12 * patch);
            });
        Zip::from(&mut sides).and(&hillsides).and(&wobble(&grid, 2, random.named("sides"))).par_for_each(
            |out, &hillside, noise| {
                let across = SIDES * *out * exp2(0.35 * noise) * (0.4 + hillside.min(0.9));
                *out = (hillside * hillside + across * across).sqrt();
            },
        );
        Self { grid, heights_m, hillsides, sides, crowding, random }
    }

    /// Over bumps, because water on a smooth slope would run down it side by side, and never gather.
    fn network(&self, outlet_m: f32) -> Network {
        let (grid, cell_m) = (&self.grid, self.grid.cell_m());
        let mut bumpy_m = wobble(grid, 2, self.random.named("fine")) * 0.4;
        bumpy_m.scaled_add(0.45, &wobble(grid, 5, self.random.named("broad")));
        Zip::from(&mut bumpy_m).and(&self.heights_m).and(&self.hillsides).par_for_each(
            |out, &height_m, hillside| {
                *out = if height_m > outlet_m { height_m + *out * cell_m * hillside } else { height_m };
            },
        );
        Network::of(bumpy_m, grid, outlet_m, self.random.named("ways"))
    }

    pub fn channels(&self, strength: f32, outlet_m: f32) -> Vec<Channel> {
        let (network, cell_m) = (self.network(outlet_m), self.grid.cell_m());
        let vigour = wobble(&self.grid, 4, self.random.named("vigour"));
        let [hillsides, sides, crowding, vigour] =
            [&self.hillsides, &self.sides, &self.crowding, &vigour].map(flat);
        let streams = network.streams(|cell| network.area[cell] >= HEAD);
        let mut places_m = network.places_m(&streams, 2);
        for axis in 0..2 {
            let bends = wobble(&self.grid, 2, self.random.named("bends").numbered(axis));
            let pairs = places_m.par_iter_mut().zip(flat(&bends));
            pairs.for_each(|(place_m, bend)| place_m[axis] += WINDING * cell_m * bend);
        }
        // All that does not depend on the bed below: how far this one rises from that, how deep it can cut, the ground, and
        // how far it may stand above that.
        let limits = |&[cell, below]: &[usize; 2]| {
            let (area, hillside) = (network.area[cell], hillsides[cell]);
            let head = HEAD * exp2(SPARSENESS * (1.0 - crowding[cell]));
            let grown = ((area - 0.7 * head).max(0.0) / (area + head)).sqrt() * LARGEST / (LARGEST + area);
            let power =
                hillside.min(0.9) * smoothstep(0.05, 0.25, hillside) * exp2(0.7 * vigour[cell]).min(1.5);
            let most_m = strength * DEPTH * cell_m * lerp(SOUND, 1.0, crowding[cell]) * grown * power;

            let reach = network.reach(&places_m, [cell, below]);
            let rise_m = reach.length_m() * hillside * pow(area / head, -CONCAVITY).min(1.2);
            [rise_m, most_m, self.grid.at_m(&self.heights_m, reach.from_m), 0.2 * cell_m * hillside]
        };
        let limits: Vec<_> = streams.par_iter().map(limits).collect();
        let mut beds_m = copied(&self.heights_m);
        let beds_m = flat_mut(&mut beds_m);
        for (&[cell, below], &[rise_m, most_m, ground_m, proud_m]) in streams.iter().zip(&limits).rev() {
            beds_m[cell] = (beds_m[below] + rise_m).max(ground_m - most_m).min(ground_m + proud_m);
        }
        let channel = |(&[cell, below], &[_, most_m, ground_m, _]): (&[usize; 2], &[f32; 4])| {
            (most_m > 0.0 && beds_m[cell] < ground_m).then(|| Channel {
                reach: network.reach(&places_m, [cell, below]),
                bed_m: [beds_m[cell], beds_m[below]],
                radius_m: 0.0,
                bank: sides[cell],
            })
        };
        streams.par_iter().zip(&limits).filter_map(channel).collect()
    }
}
