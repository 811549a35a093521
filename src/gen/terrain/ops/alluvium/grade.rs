//! The height that each stream builds its bed up to.
//!
//! A stream that carries a load needs a slope to carry it on: slope = k · area^−concavity, with k in proportion to
//! the steepness of the hills that feed it. Where the ground is gentler than that, the load is dropped until it is not.

use ndarray::Array2;

use crate::core::array::flat;
use crate::core::math::{lerp, pow, smoothstep};
use crate::r#gen::drainage::{Network, Reach};
use crate::r#gen::terrain::lattice::blurred;

const CONCAVITY: f32 = 0.42;
/// The slope that a stream of size 1 needs, as a share of its hills'.
const CARRYING: f32 = 0.075;
/// With no hills to confine it, a stream drops all but 1/e of its load in so many valley sizes.
const SPREADING: f32 = 0.15;
/// The size of the smallest stream that builds or cuts.
const LEAST: f32 = 0.14;
/// In valley sizes times the hills' gradient: the usual depth of a floor, the greatest, and that of the bed cut in it.
const FILL: f32 = 0.011;
const MOST_FILL: f32 = 0.022;
const CUT: f32 = 0.026;
/// In valley sizes: half the width of the bed of a stream of size 1, and the depth of a hollow that stays level.
const BED: f32 = 0.012;
const BASIN: f32 = 0.002;

/// What a floor depends on, on the network's lattice.
pub struct Valleys<'a> {
    pub network: &'a Network,
    pub heights_m: &'a Array2<f32>,
    pub gradients: &'a Array2<f32>,
    pub hardness: &'a Array2<f32>,
    /// Smooth noise from −1 to 1, which makes a river's reaches differ.
    pub moods: &'a Array2<f32>,
    pub valley_m: f32,
    pub outlet_m: f32,
}

/// A piece of a stream. Each pair is for its upper end and its lower.
pub struct Stream {
    pub reach: Reach,
    /// The side of a square with its catchment's area, in valley sizes.
    pub size: f32,
    /// The top of its deposits.
    pub floor_m: [f32; 2],
    /// How far that is above the ground.
    pub fill_m: f32,
    /// The slope at which they spread.
    pub gradient: f32,
    /// The bed that it has since cut in them, or in the rock.
    pub bed_m: [f32; 2],
    /// Half the width of that bed.
    pub radius_m: f32,
}

impl Valleys<'_> {
    /// The sum of the gradients of the slopes whose load each cell's stream still carries.
    fn feed(&self) -> Vec<f32> {
        let grid = &self.network.grid;
        let hills = blurred(self.gradients, grid, 0.05 * self.valley_m);
        let dropped = (grid.cell_m() / (SPREADING * self.valley_m)).min(1.0);
        let mut feed = flat(self.gradients).to_vec();
        for [cell, below] in self.network.downstream() {
            // Or it would build itself a causeway across a plain.
            feed[below] += feed[cell] * (1.0 - dropped * smoothstep(0.12, 0.03, flat(&hills)[cell]));
        }
        feed
    }

    /// `fill` and `incision` are about 1.
    pub fn streams(&self, fill: f32, incision: f32) -> Vec<Stream> {
        let &Self { network, valley_m, .. } = self;
        let (ground_m, cell_m) = (flat(&network.spill_m), network.grid.cell_m());
        let feed = self.feed();
        let size = |cell: usize| network.area[cell].sqrt() * cell_m / valley_m;
        let pairs = network.streams(|cell| size(cell) > LEAST && network.area[cell] > 3.0);
        let places_m = network.places_m(&pairs, 5);

        let (mut floors_m, mut beds_m) = (ground_m.to_vec(), ground_m.to_vec());
        let mut falls = vec![0.0; ground_m.len()];
        let mut streams = Vec::with_capacity(pairs.len());
        for &[cell, below] in pairs.iter().rev() {
            let reach = network.reach(&places_m, [cell, below]);
            let length_m = reach.length_m().max(0.2 * cell_m);
            let (size, hills) = (size(cell), (feed[cell] / network.area[cell]).min(0.8));
            let (hardness, mood) = (flat(self.hardness)[cell], flat(self.moods)[cell]);
            // The valley's own gradient, over the last few cells.
            falls[cell] = lerp(falls[below], (ground_m[cell] - ground_m[below]) / length_m, 0.35);
            // A small stream leaves a rock basin level.
            let ponded = (ground_m[cell] - flat(self.heights_m)[cell]) / valley_m;
            let flows = smoothstep(BASIN, 0.3 * BASIN, ponded).max(smoothstep(0.5, 0.9, size));
            let needed = flows * hills * (CARRYING * fill.sqrt() * pow(size, -2.0 * CONCAVITY)).min(0.45);
            let settles = flows * smoothstep(3.0 * needed + 1e-9, needed, falls[cell]);

            let load_m = fill * hills * valley_m * (1.5 - hardness);
            let raised_m = FILL * load_m * settles * size.min(2.0).sqrt() * (1.0 + 0.7 * mood);
            // Nothing piles up at the coast, where the sea takes it.
            let most_m = (MOST_FILL * load_m * smoothstep(LEAST, 3.5 * LEAST, size))
                .min(2.0 * (ground_m[cell] - self.outlet_m));
            let graded_m = (floors_m[below] + needed * length_m).max(ground_m[cell] + raised_m);
            floors_m[cell] =
                graded_m.min(ground_m[cell] + most_m).max(floors_m[below].min(ground_m[cell] + 2.0 * most_m));

            let is_gorge = smoothstep(0.55, 0.85, hardness) * (1.0 - settles);
            let vigour =
                flows * smoothstep(LEAST, 0.9, size) * smoothstep(0.25, -0.6, mood) * (1.0 + 1.5 * is_gorge);
            let cut_m =
                (incision * CUT * hills * valley_m * vigour).min(0.7 * (floors_m[cell] - self.outlet_m));
            // A bed is never cut below the one that it runs into.
            beds_m[cell] =
                (floors_m[cell] - cut_m).max(beds_m[below] + 0.3 * (floors_m[cell] - floors_m[below]));
            streams.push(Stream {
                reach,
                size,
                floor_m: [0.0; 2],
                fill_m: floors_m[cell] - ground_m[cell],
                gradient: needed.max(1.1 * falls[cell]),
                bed_m: [0.0; 2],
                radius_m: BED * valley_m * size.min(2.5) * settles * (1.0 - is_gorge),
            });
        }

        // Each kink in a profile would be a ripple across the floor.
        network.smooth(&mut floors_m, &pairs, 6);
        network.smooth(&mut beds_m, &pairs, 6);
        for (stream, ends) in streams.iter_mut().zip(pairs.iter().rev()) {
            stream.floor_m = ends.map(|cell| floors_m[cell]);
            stream.bed_m = ends.map(|cell| beds_m[cell]);
        }
        streams
    }
}
