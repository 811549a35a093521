//! The `alluvium` step: valley floors as rivers leave them.

mod grade;

use ndarray::{Array2, Zip};

use self::grade::{Stream, Valleys};
use super::{Context, Operation, Role, Shaped};
use crate::core::array::{copied, row};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep};
use crate::core::param::params;
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, Network, fill_depressions};
use crate::r#gen::octave::simplex;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::brush::paint;
use crate::r#gen::terrain::lattice::{at_most, blurred, carried, gradients};
use crate::r#gen::terrain::water::{Basin, Water, hollows};

/// Cells along the longer side of the lattice that streams are found on.
const CELLS: usize = 512;
/// A hollow that is deeper than so many valley sizes, such as a crater, is not silted up.
const DEEPEST: f32 = 0.05;

/// In valley sizes: how far a fan may spread, the width of a footslope, and the depth of a channel.
const FAN: f32 = 0.13;
const FOOTSLOPE: f32 = 0.008;
const CHANNEL: f32 = 0.0005;
/// How much steeper than the ground a bank is cut, as rise over run.
const BANK: f32 = 0.45;

params! {
    /// Graded valley floors, with footslopes, fans where side streams come out, terraces and a channel. In hard rock they
    /// narrow to gorges. Hollows silt up and drain, all but lakes and those deeper than 1/20 of a valley's width.
    pub struct Alluvium {
        /// The width of the main valleys. With `"none"`, 1/8 of the map. It is held to between 1/512 of the map and the whole.
        valley_size_m: Option<f32> = None, 0.1..=40_000_000;
        /// How deeply the floors fill, and how far fans spread.
        fill: f32 = 1.0, 0..=4;
        /// How deeply rivers have since cut down, which leaves terraces and gorges.
        incision: f32 = 1.0, 0..=4;
    }
}

impl Operation for Alluvium {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, random) = (&land.grid, context.random);
        let longer_m = grid.longer_m() as f32;
        let valley_m = self.valley_size_m.unwrap_or(longer_m / 8.0).clamp(longer_m / 512.0, longer_m);
        let outlet_m = land.outlet_m();
        let lattice = at_most(grid, CELLS);

        let coarse_m = carried(&land.heights_m, grid, &lattice);
        let gradients = gradients(&coarse_m, &lattice);
        let hardness = context.strata().exposed(&coarse_m, &lattice, 0.02 * valley_m, |bed| bed.hardness);
        let small = at_most(grid, CELLS / 4);
        let mut sinks = hollows(&carried(&coarse_m, &lattice, &small), &small, outlet_m);
        sinks.retain(|sink| sink.depth_m > 2.0 * DEEPEST * valley_m);
        let coarse = Land { basins: land.basins.clone(), ..Land::new(lattice, coarse_m, land.sea_level_m) };
        let mut network =
            Network::of(with_outlets(&coarse, &sinks), &lattice, outlet_m, random.named("ways"));
        let coarse_m = coarse.heights_m;
        network.spill_m.zip_mut_with(&coarse_m, |spill_m, height_m| *spill_m = spill_m.max(*height_m));
        let valleys = Valleys {
            network: &network,
            heights_m: &coarse_m,
            gradients: &gradients,
            hardness: &hardness,
            moods: &simplex(&lattice, 0.7 * valley_m, random.named("moods")),
            valley_m,
            outlet_m,
        };
        let streams = valleys.streams(self.fill, self.incision);
        drop((coarse_m, network, gradients, hardness));

        let mut heights_m = spread(&land.heights_m, grid, &streams, valley_m);
        footslopes(&mut heights_m, grid, &streams, valley_m);
        incise(&mut heights_m, grid, &streams, valley_m, random);
        let heights_m = drained(heights_m, land, &sinks, outlet_m);
        let sediment_m = Zip::from(&heights_m)
            .and(&land.heights_m)
            .par_map_collect(|new_m, old_m| (new_m - old_m).max(0.0));
        Shaped { sediment_m: Some(sediment_m), ..heights_m.into() }
    }

    fn reads_rock(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        24
    }
}

/// The ground with each stream's deposits spread round it as a low cone. Along a river these join in one floor.
fn spread(ground_m: &Array2<f32>, grid: &Grid, streams: &[Stream], valley_m: f32) -> Array2<f32> {
    let reach_m = FAN * valley_m;
    let radius_m = |stream: &Stream| {
        (3.0 * stream.fill_m / (stream.gradient + 1e-6)).min(reach_m * (0.5 + stream.size).min(1.3))
    };
    let laying: Vec<_> = streams.iter().filter(|stream| stream.fill_m > 1e-4 * valley_m).collect();
    let cell_m = grid.x.cell_m() as f32;
    let mut heights_m = copied(ground_m);
    paint(
        &mut heights_m,
        grid,
        &laying,
        |stream| stream.reach.disc(radius_m(stream)),
        |stream, stroke| {
            let &&Stream { reach, floor_m, fill_m, gradient, .. } = stream;
            let (per_m2, ground_m) =
                (1.0 / (radius_m(stream) * radius_m(stream)), row(ground_m, stroke.first[1]));
            reach.along(stroke, cell_m, |old_m, x, share, away_m2| {
                let cone_m = lerp(floor_m[0], floor_m[1], share) - gradient * away_m2.sqrt();
                // It thins to nothing at its edge, wherever the ground falls away under it.
                let most_m = ground_m[x] + 2.5 * fill_m * (1.0 - away_m2 * per_m2);
                old_m.max(cone_m.min(most_m))
            })
        },
    );
    heights_m
}

/// Wash from the hillsides fills the angle between them and the floor.
fn footslopes(heights_m: &mut Array2<f32>, grid: &Grid, streams: &[Stream], valley_m: f32) {
    let lattice = at_most(grid, CELLS / 2);
    let mut floors = Array2::zeros(lattice.shape());
    let radius_m = |stream: &Stream| 0.05 * valley_m * stream.size.min(2.0).sqrt() + lattice.cell_m();
    let weight = |stream: &Stream| {
        smoothstep(0.12, 0.6, stream.size) * smoothstep(0.0, 1e-3 * valley_m, stream.fill_m)
    };
    paint(
        &mut floors,
        &lattice,
        streams,
        |stream| stream.reach.disc(radius_m(stream)),
        |stream, stroke| {
            stroke.values.iter_mut().for_each(|floor: &mut f32| *floor = floor.max(weight(stream)))
        },
    );
    let width_m = FOOTSLOPE * valley_m;
    let floors = carried(&blurred(&floors, &lattice, 1.2 * width_m), &lattice, grid);
    for width_m in [width_m, 0.5 * width_m] {
        let smooth_m = blurred(heights_m, grid, width_m);
        Zip::from(&mut *heights_m).and(&smooth_m).and(&floors).par_for_each(|height_m, smooth_m, &floor| {
            let change_m = smooth_m - *height_m;
            // Under a cliff the angle is too deep for wash to fill.
            *height_m += floor * change_m * smoothstep(0.6 * width_m, 0.15 * width_m, change_m.abs());
        });
    }
}

/// Cuts each stream's bed, with banks that wander.
fn incise(heights_m: &mut Array2<f32>, grid: &Grid, streams: &[Stream], valley_m: f32, random: Random) {
    let cell_m = grid.x.cell_m() as f32;
    let ground_m = copied(heights_m);
    let bends = simplex(grid, 0.12 * valley_m, random.named("bends"));
    let deepest_m = |stream: &Stream| {
        1.3 * (stream.floor_m[0] - stream.bed_m[0]).max(0.0)
            + CHANNEL * valley_m * smoothstep(0.2, 0.9, stream.size)
    };
    let radius_m = |stream: &Stream| 2.0 * stream.radius_m + deepest_m(stream) / BANK + cell_m;
    paint(
        heights_m,
        grid,
        streams,
        |stream| stream.reach.disc(radius_m(stream)),
        |stream, stroke| {
            let (ground_m, bends) = (row(&ground_m, stroke.first[1]), row(&bends, stroke.first[1]));
            let deepest_m = deepest_m(stream);
            let channel_m = (CHANNEL * valley_m * stream.size.min(1.5))
                .min(0.3 * (stream.floor_m[0] - stream.bed_m[0]).max(0.0));
            let channel_radius_m = (6.0 * channel_m).max(cell_m);
            // A bed rises to its sides as steeply as it does upstream, or each reach would cut a step in the last.
            let rise = ((stream.bed_m[0] - stream.bed_m[1]) / stream.reach.length_m().max(cell_m)).max(0.0);
            stream.reach.along(stroke, cell_m, |old_m, x, share, away_m2| {
                let away_m = away_m2.sqrt();
                let beyond_m = (away_m - stream.radius_m * (1.0 + bends[x])).max(0.0);
                let bed_m = lerp(stream.bed_m[0], stream.bed_m[1], share) + rise * away_m
                    - channel_m * (1.0 - away_m / channel_radius_m).max(0.0);
                // The banks are the ground's own slopes, made steeper.
                let bank_m = ground_m[x] - (deepest_m - BANK * beyond_m).max(0.0);
                old_m.min(bank_m.max(bed_m + 0.5 * BANK * beyond_m))
            })
        },
    );
}

/// The heights, and one that any water drains to in each lake and at the bottom of each of `sinks`.
fn with_outlets(land: &Land, sinks: &[Basin]) -> Array2<f32> {
    let mut heights_m = Water::on(land).depth_m;
    Zip::from(&mut heights_m)
        .and(&land.heights_m)
        .par_for_each(|out, &height_m| *out = if *out > 0.0 { f32::MIN } else { height_m });
    sinks.iter().filter_map(|sink| land.grid.nearest(sink.centre_m)).for_each(|at| heights_m[at] = f32::MIN);
    heights_m
}

/// With every hollow but the lakes and `sinks` silted up, and the sea's bed as it was.
fn drained(mut heights_m: Array2<f32>, land: &Land, sinks: &[Basin], outlet_m: f32) -> Array2<f32> {
    let (grid, unique) = (&land.grid, land.grid.unique());
    Zip::from(&mut heights_m).and(&land.heights_m).par_for_each(|new_m, &old_m| {
        *new_m = if old_m > outlet_m { new_m.max(old_m - 0.9 * (old_m - outlet_m)) } else { old_m };
    });
    let land = Land { basins: land.basins.clone(), ..Land::new(*grid, heights_m, land.sea_level_m) };
    let mut filled_m = carried(&with_outlets(&land, sinks), grid, &unique);
    fill_depressions(&mut filled_m, Cells::of(&unique), outlet_m, Random::new(0));
    let mut heights_m = carried(&filled_m, &unique, grid);
    Zip::from(&mut heights_m)
        .and(&land.heights_m)
        .par_for_each(|filled_m, height_m| *filled_m = filled_m.max(*height_m));
    heights_m
}
