//! The `carve` method, which cuts valleys into the land and keeps its large forms.
//!
//! The depth of valleys follows the local relief, and the coarse levels are steered back toward the input as they
//! erode. Nothing is scaled by the whole map, so an edit changes the land near it and little else.

mod bedding;
mod beds;
mod incise;
mod lattice;
mod level;
mod relief;
mod setting;
mod spurs;
mod state;
mod summits;

use ndarray::{Array2, Zip};

use self::beds::{Streams, Trunks};
use self::incise::{hold, incise, steer};
use self::lattice::{blurred, extended, gradients, ladder, onto};
use self::level::{STEEPNESS, STEERED};
pub use self::setting::{Carving, Surface};
use self::state::Level;
use self::summits::{Peak, Summits, cap, lift, sharpen, trim};
use super::deposit::{Valleys, settle};
use super::pace::Pace;
use crate::core::array::{for_rows, from_fn};
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, Drainage, fill_depressions};

/// Broad hilltops are steered this far below their summits, in valley sizes times gradient, so that crests have
/// room to sharpen.
const CREST_ROOM: f32 = 0.15;

/// A floor fills by the steepness of the slopes within about this many valley sizes.
const SHEDDING: f32 = 0.12;
/// Land stays at least this far above the sea, in valley sizes.
const DRY: f32 = 1e-5;
/// A river that drains so many square valley sizes is never raised.
const TRUNK: f32 = 1.5;

/// What a level is held to.
struct Guides {
    peaks: Vec<Peak>,
    /// On a coarse level, the heights that it is steered toward.
    wanted_m: Option<Array2<f32>>,
}

/// What a level does.
struct Work {
    steps: usize,
    pace: Pace,
    /// The share of the broad change that is then undone.
    steering: f32,
}

/// By a level's cells to a valley. Chosen by eye beside real mountains: slow in the middle for big faces,
/// quick at the end for sharp crests.
fn schedule(cells_a_valley: f32, is_first: bool) -> Work {
    let (steps, time, stream_lead, steering) = match cells_a_valley as usize {
        _ if is_first => (5, 0.3, 0.3, 0.9),
        ..24 => (8, 0.12, 0.1, 0.8),
        24..48 => (8, 0.12, 0.1, 0.4),
        48..96 => (5, 0.3, 0.1, 0.0),
        _ => (3, 0.35, 0.1, 0.0),
    };
    Work { steps, pace: Pace { time, stream_lead }, steering }
}

impl Carving<'_> {
    /// The new heights, and the thickness of the sediment in them.
    pub fn run(&self) -> (Array2<f32>, Array2<f32>) {
        let summits = Summits::of(self);
        let mut lattices = ladder(&self.land.conditions.grid, self.valley_m);
        let wanted =
            lattices.iter().filter(|lattice| lattice.x.cells.max(lattice.y.cells) <= self.most_cells).count();
        lattices.truncate(wanted.max(1));
        let (mut level, mut input_m) = Level::first(&lattices[0], self, self.random.numbered(0));
        for (number, lattice) in lattices.iter().enumerate().skip(1) {
            let guides = self.prepare(&mut level, &input_m, &summits, number - 1);
            let streams = Streams::of(&self.erode(&mut level, guides, number - 1));
            (level, input_m) = level.refined(input_m, &streams, lattice, self, self.random.numbered(number));
        }
        let guides = self.prepare(&mut level, &input_m, &summits, lattices.len() - 1);
        let peaks = guides.peaks.clone();
        // The last level sets the peak of memory, so its input is made again afterwards.
        drop(input_m);
        self.erode(&mut level, guides, lattices.len() - 1);

        level.bend(self);
        let input_m = extended(&self.input_m(&level.lattice), &level.frame, 0.0);
        level.open_hollows(&input_m, self, self.random.named("bent"));
        drop(input_m);
        // Streams recut the beds that bending has disturbed.
        incise(&mut level, self, Pace { time: 0.02, stream_lead: 0.7 }, false);
        trim(&mut level.heights_m, &peaks, &level.frame.grid, self.valley_m);
        cap(&mut level.heights_m, &peaks, &level.frame);
        lift(&mut level.heights_m, &peaks, &level.frame.grid, self.valley_m);
        self.finish(level)
    }

    /// Makes a new level drain, and takes from its input what it will be held to.
    fn prepare(&self, level: &mut Level, input_m: &Array2<f32>, summits: &Summits, number: usize) -> Guides {
        let peaks = summits.peaks(&level.frame, input_m);
        if number == 0 {
            sharpen(level, input_m, &peaks, self.valley_m);
        }
        level.open_hollows(input_m, self, self.random.numbered(number));
        let wanted_m = (level.cells_a_valley(self) < STEERED).then(|| {
            let mut wanted_m = summits.ceiling_m(&level.lattice, &level.frame, input_m);
            Zip::from(&mut wanted_m).and(input_m).and(&level.steepness).par_for_each(
                |top_m, input_m, steepness| {
                    let room_m = CREST_ROOM * self.valley_m * (steepness / STEEPNESS).min(0.5);
                    *top_m = (*top_m - room_m).min(*input_m).max(self.outlet_m());
                },
            );
            wanted_m
        });
        Guides { peaks, wanted_m }
    }

    /// Does one level's work, and returns the flow over it.
    fn erode(&self, level: &mut Level, Guides { peaks, wanted_m }: Guides, number: usize) -> Drainage {
        let cells_a_valley = level.cells_a_valley(self);
        let Work { steps, pace, steering } = schedule(cells_a_valley, number == 0);
        let grid = level.frame.grid;
        let start_m = level.heights_m.clone();
        let mut drainage = incise(level, self, pace, number == 0);
        let least = (TRUNK * cells_a_valley * cells_a_valley).max(30.0);
        let trunks = match number {
            0 => Trunks::of(&start_m, &Drainage::new(&start_m, Cells::of(&grid)), least),
            _ => Trunks::of(&start_m, &drainage, least),
        };
        let mut start_m = wanted_m.is_none().then_some(start_m);
        for step in 1..steps {
            let discharge = { drainage }.area;
            if let Some(start_m) = start_m.take_if(|_| step + 1 == steps) {
                hold(level, start_m, &discharge);
            }
            drop(discharge);
            trunks.recut(&mut level.heights_m);
            drainage = incise(level, self, pace, number == 0);
        }
        if let Some(wanted_m) = &wanted_m {
            drop(drainage);
            steer(level, wanted_m, steering, self);
            lift(&mut level.heights_m, &peaks, &grid, self.valley_m);
            trunks.recut(&mut level.heights_m);
            // The first level's short memory, and the uplift, would lose a river here and there.
            return Drainage::new(&level.heights_m, Cells::of(&grid));
        }
        lift(&mut level.heights_m, &peaks, &grid, self.valley_m);
        trunks.recut(&mut level.heights_m);
        drainage
    }

    /// Lays the sediment, and takes the result from the last lattice to the land's own grid.
    fn finish(&self, level: Level) -> (Array2<f32>, Array2<f32>) {
        let Level { lattice, frame, heights_m, steepness, talus, erodibility, rainfall, bedding } = level;
        drop((steepness, talus, rainfall, bedding));
        let mut hillsides =
            blurred(&gradients(&heights_m, &frame.grid), &frame.grid, SHEDDING * self.valley_m);
        for_rows(&mut hillsides, |y, out| {
            for (x, out) in out.iter_mut().enumerate() {
                *out = (1.5 * *out).min(self.talus) * erodibility.at(x, y).min(1.0);
            }
        });
        drop(erodibility);
        let valleys = Valleys {
            grid: frame.grid,
            bedrock_m: heights_m,
            hillsides,
            valley_m: self.valley_m,
            has_sea: self.sea_m.is_some(),
        };
        let (eroded_m, sediment_m) = settle(valleys, self.sediment);

        let grid = &self.land.conditions.grid;
        let own = grid.unique();
        let [mut eroded_m, mut sediment_m] =
            [eroded_m, sediment_m].map(|map| from_fn(lattice.shape(), |x, y| map[frame.index(x, y)]));
        if lattice != own {
            // Only the change is filtered, so the input loses none of its sharpness.
            let input_m = onto(self.above_sea(self.land), grid, &own);
            eroded_m = onto(eroded_m - self.input_m(&lattice), &lattice, &own);
            Zip::from(&mut eroded_m).and(&input_m).par_for_each(|height_m, &input_m| {
                let least_m = if self.sea_m.is_some() { 0.05 * input_m } else { f32::MIN };
                *height_m =
                    if input_m > self.outlet_m() { (*height_m + input_m).max(least_m) } else { input_m };
            });
            fill_depressions(&mut eroded_m, Cells::of(&own), self.outlet_m(), Random::new(0));
            sediment_m = onto(sediment_m, &lattice, &own).mapv_into(|depth_m| depth_m.max(0.0));
        }
        let at =
            |map: &Array2<f32>, x: usize, y: usize| map[[own.y.index(y as isize), own.x.index(x as isize)]];
        let sea_m = self.sea_m.unwrap_or(0.0);
        (
            from_fn(grid.shape(), |x, y| {
                sea_m + at(&eroded_m, x, y).max(self.outlet_m() + DRY * self.valley_m)
            }),
            from_fn(grid.shape(), |x, y| at(&sediment_m, x, y)),
        )
    }
}
