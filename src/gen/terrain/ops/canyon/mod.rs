//! The `canyon` step: a river cuts down through the beds, and its side streams follow.
//!
//! The work is done in levels and not in heights: a height's level is how far a wall runs to rise to it, when each bed
//! stands at its steepest. Every wall then has a slope of 1, and is a cone from the streams.

mod course;

use ndarray::Zip;

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{flat, for_rows, from_fn, row};
use crate::core::grid::Grid;
use crate::core::math::{exp2, lerp, pow};
use crate::r#gen::cones::{Limit, NONE, lowered};
use crate::r#gen::drainage::{Network, Reach};
use crate::r#gen::fractal::Fractal;
use crate::r#gen::octave::simplex;
use crate::r#gen::rock::Wall;
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::channels::{Channel, beds_m};
use crate::r#gen::terrain::lattice::carried;

/// The river falls by this share of the canyon's depth from end to end.
const FALL: f32 = 0.08;
/// Cells along the longer side of the lattice that side streams are found on.
const CELLS: usize = 384;
/// A side stream that drains a square of so many depths begins to cut. Its slope falls by this power of its catchment.
const HEAD: f32 = 0.16;
const CONCAVITY: f32 = 0.5;
/// The gradient at which the plateau is taken to lean toward the river.
const LEAN: f32 = 0.04;

placed! {
    /// A river's gorge with side canyons, whose walls step down through the beds of `terrain.rock` in cliffs and benches.
    /// It follows a line from its head, or with no position winds across the map.
    pub struct Canyon {
        /// How far the river is below the land along it. With `"none"`, 1/20 of the map.
        depth_m: Option<f32> = None, 0.01..=100_000;
        /// The height of its floor half way along, whatever `depth_m` would make it.
        floor_m: Option<f32> = None, -100_000..=100_000;
        /// The mean width of its floor. With `"none"`, 1/8 of the depth. It is held to 1/8 of the map.
        floor_width_m: Option<f32> = None, 0..=1_000_000;
        /// How far side canyons have cut back. 0 leaves the gorge alone.
        branching: f32 = 1.0, 0..=4;
        /// How much it winds, if it has no position.
        sinuosity: f32 = 0.6, 0..=1;
    }
}

impl Operation for Canyon {
    fn role(&self) -> Role {
        Role::Landform
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, strata) = (&land.grid, context.strata());
        let (depth_m, wall) = (self.depth_m(grid), strata.wall());
        let mut streams = self.river(context, &wall);
        if self.branching > 0.0 {
            streams.extend(self.side_streams(&streams, context, &wall));
        }
        // Walls stand steeper here and gentler there, which makes buttresses and alcoves.
        let mut slopes =
            Fractal::below(depth_m.min(grid.longer_m() as f32), 1.3, context.random.named("walls"))
                .field(grid, [-0.7, 0.7]);
        slopes.par_mapv_inplace(exp2);
        let mut heights_m = lowered(beds_m(grid, &streams), grid, Limit::Mapped(&slopes));
        drop(slopes);
        let (datum_m, blur_m) = (strata.datum_on(grid), 0.4 * grid.cell_m());
        for_rows(&mut heights_m, |y, out| {
            for ((out, datum_m), ground_m) in
                out.iter_mut().zip(row(&datum_m, y)).zip(row(&land.heights_m, y))
            {
                // Taken across the cell, or a cliff would be a staircase along the grid.
                let each = [-blur_m, 0.0, blur_m]
                    .map(|aside_m| wall.height_m(out.min(1e9) + aside_m, *datum_m).min(*ground_m));
                *out = lerp(each[2], 0.5 * (each[0] + each[1]), 2.0 / 3.0);
            }
        });
        heights_m.into()
    }

    fn reads_sketch(&self) -> bool {
        true
    }

    fn reads_rock(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        20
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place()).filter(|place| place.is_given() || self.closed)
    }

    fn reach_m(&self, _: &Shape, grid: &Grid) -> f32 {
        self.depth_m(grid)
    }
}

impl Canyon {
    fn depth_m(&self, grid: &Grid) -> f32 {
        self.depth_m.unwrap_or(grid.longer_m() as f32 / 20.0)
    }

    fn river(&self, context: &Context, wall: &Wall) -> Vec<Channel> {
        let (sketch, strata) = (context.sketch(), context.strata());
        let (grid, depth_m) = (&sketch.grid, self.depth_m(&sketch.grid));
        let courses_m: Vec<_> = match self.position().map(|place| place.shape(context.inputs)) {
            Some(shape) => shape
                .paths()
                .map(|path| path.divided((path.length_m() / grid.cell_m()).clamp(1.0, 4096.0) as usize))
                .collect(),
            None => vec![course::winding(grid, self.sinuosity, context.random.named("course"))],
        };
        let floor_width_m = self.floor_width_m.unwrap_or(depth_m / 8.0).min(grid.longer_m() as f32 / 8.0);
        let narrows = simplex(grid, grid.longer_m() as f32 / 7.0, context.random.named("narrows"));
        let mut streams = Vec::new();
        for course_m in courses_m {
            let middle_m = self.floor_m.unwrap_or(sketch.mean_m(&course_m) - depth_m);
            let fall = if grid.x.wraps { 0.0 } else { FALL };
            let level_m = |index: usize| {
                let bed_m = middle_m - depth_m * fall * (index as f32 / course_m.len() as f32 - 0.5);
                wall.level_m(bed_m, strata.grid.at_m(&strata.datum_m, course_m[index]))
            };
            streams.extend(course_m.array_windows().enumerate().map(|(index, [from_m, to_m])| Channel {
                bank: 1.0,
                reach: Reach { from_m: *from_m, run_m: [to_m[0] - from_m[0], to_m[1] - from_m[1]] },
                bed_m: [index, index + 1].map(level_m),
                radius_m: 0.5 * floor_width_m * (1.0 + 0.6 * grid.at_m(&narrows, *from_m)),
            }));
        }
        streams
    }

    /// A stream's slope falls with its catchment, so a large one reaches far back before it climbs to the rim.
    fn side_streams(&self, river: &[Channel], context: &Context, wall: &Wall) -> Vec<Channel> {
        let (sketch, strata) = (context.sketch(), context.strata());
        let (grid, depth_m) = (sketch.grid.with_cells(CELLS), self.depth_m(&sketch.grid));
        let (cell_m, ground_m) = (grid.cell_m(), carried(&sketch.heights_m, &sketch.grid, &grid));
        let [datum_m, shattered] =
            [&strata.datum_m, &strata.shattered].map(|map| carried(map, &strata.grid, &grid));
        let beds_m = beds_m(&grid, river);
        let away_m =
            lowered(beds_m.mapv(|level_m| if level_m < NONE { 0.0 } else { NONE }), &grid, Limit::Even(1.0));

        // Streams wander among swells, and find the faults.
        let swells_m =
            Fractal::below((8.0 * depth_m).min(grid.longer_m() as f32), 1.6, context.random.named("swells"))
                .field(&grid, [-0.2 * depth_m, 0.2 * depth_m]);
        let ways_m = from_fn(grid.shape(), |x, y| {
            let at = [y, x];
            let way_m = 0.3 * ground_m[at] + LEAN * away_m[at].min(1e9) + swells_m[at]
                - 0.04 * depth_m * shattered[at];
            if beds_m[at] < NONE { -NONE } else { way_m }
        });
        let network = Network::of(ways_m, &grid, -NONE, context.random.named("ways"));
        let rims_m = Zip::from(&datum_m)
            .and(&ground_m)
            .map_collect(|datum_m, ground_m| wall.level_m(*ground_m, *datum_m));
        let mut levels_m: Vec<_> =
            flat(&rims_m).iter().zip(&beds_m).map(|(rim_m, bed_m)| rim_m.min(*bed_m)).collect();
        let unit_m = HEAD * depth_m / self.branching;
        let size = |cell: usize| network.area[cell] * (cell_m / unit_m) * (cell_m / unit_m);
        let pairs = network.streams(|cell| size(cell) > 0.5 && network.area[cell] > 2.0);
        let places_m = network.places_m(&pairs, 4);
        let mut streams = Vec::new();
        for &[cell, below] in pairs.iter().rev() {
            if levels_m[below] < flat(&rims_m)[below] {
                let reach = network.reach(&places_m, [cell, below]);
                levels_m[cell] = levels_m[below] + reach.length_m() * pow(1.0 + size(cell), -CONCAVITY);
                streams.push(Channel {
                    bank: 1.0,
                    reach,
                    bed_m: [levels_m[cell], levels_m[below]],
                    radius_m: 0.0,
                });
            }
        }
        streams
    }
}
