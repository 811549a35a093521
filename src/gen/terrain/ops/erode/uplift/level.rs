//! One level of erosion, and the way from each to the next.
//!
//! The land being eroded plays the part of uplift (Cordonnier 2016): it sets how steep rivers run.
//! The middle levels are kept short of balance, because in balance all valleys are one size.

use ndarray::{Array2, Zip};

use super::super::frame::Frame;
use super::super::pace::Pace;
use super::incise::incise;
use super::state::{Level, Rock};
use crate::core::array::{for_rows, from_rows};
use crate::core::math::{exp2, lerp};
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, fill_depressions};
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::{Kernel, blur};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::wobble::wobble;

impl Rock {
    fn original_m(&self, land: &Land, frame: &Frame) -> Array2<f32> {
        let heights_m = Frame::bare(&land.grid).carry(&land.heights_m, frame, Kernel::Tent);
        heights_m.mapv_into(|height_m| (height_m - self.base_m).max(0.0))
    }

    pub fn sea_m(&self) -> f32 {
        if self.has_sea { 0.0 } else { f32::MIN }
    }
}

/// The steps that a level takes and the time of each, by its cells to a valley. Chosen by eye
/// beside real mountains: slow in the middle for big faces, quick at the end for sharp crests.
fn schedule(cells_a_valley: f32) -> (usize, f32) {
    match cells_a_valley as usize {
        ..24 => (30, 0.07),
        24..48 => (12, 0.06),
        48..96 => (8, 0.25),
        96..192 => (6, 0.6),
        _ => (3, 0.8),
    }
}

impl Level {
    /// The coarsest level, which finds the steepness that holds the land at its own height.
    pub fn first(frame: Frame, land: &Land, rock: &Rock, resistance: Array2<f32>, random: Random) -> Self {
        let grid = &frame.grid;
        let original_m = rock.original_m(land, &frame);
        let broad = |heights_m: &Array2<f32>| {
            blur(heights_m, grid, 0.25 * rock.valley_m).mapv_into(|height_m| height_m.max(0.0))
        };
        let size = |heights_m: &Array2<f32>| {
            heights_m.iter().fold(1e-12, |sum, &h| sum + f64::from(h) * f64::from(h))
        };
        let wanted_m = broad(&original_m);
        let least_m = 0.03 * wanted_m.iter().copied().fold(1e-6, f32::max);
        let hardness = wobble(grid, 3, random.named("hardness"))
            .mapv_into(|noise| exp2(1.5 * rock.variety * noise))
            * resistance;

        let mut level =
            Self { frame, heights_m: original_m.clone(), steepness: hardness.clone(), original_m };
        // Rivers that leave by an edge have cut down there too.
        let cells = Cells::of(grid);
        for (_, height_m) in
            level.heights_m.indexed_iter_mut().filter(|&((y, x), _)| !grid.x.wraps && cells.on_border(x, y))
        {
            *height_m *= lerp(1.0, 0.7, rock.strength);
        }
        level.open_hollows(rock, random);
        let mut gain = 4.0 / rock.valley_m;
        for _ in 0..(7000 / grid.x.cells.max(grid.y.cells)).clamp(20, 80) {
            // One gain brings the whole map to height, a little short because finer levels add ridges.
            let reached_m = broad(&level.heights_m);
            let short = 0.9 * (size(&wanted_m) / size(&reached_m)).sqrt() as f32;
            gain = (gain * short.clamp(0.5, 2.0).sqrt()).min(60.0 / rock.valley_m);
            // Ground that has fallen behind steepens, but not so far that its streams too are at the talus angle.
            Zip::from(&mut level.steepness).and(&wanted_m).and(&reached_m).and(&hardness).for_each(
                |steepness, wanted_m, reached_m, hardness| {
                    let free = gain * hardness * (wanted_m - 0.6 * reached_m).max(0.1 * wanted_m + least_m);
                    let ratio = free / (1.4 * rock.talus);
                    *steepness = free / (1.0 + ratio * ratio).sqrt();
                },
            );
            incise(&mut level, rock, Pace { time: 0.1, stream_lead: 0.5 });
        }
        level
    }

    /// The next level: this one filtered onto `frame`, roughened, and eroded a little further.
    pub fn refined(self, frame: Frame, land: &Land, rock: &Rock, random: Random) -> Self {
        let grid = &frame.grid;
        let original_m = rock.original_m(land, &frame);
        let mut steepness = self.frame.carry(&self.steepness, &frame, Kernel::Tent);
        Zip::from(&mut steepness).and(&wobble(grid, 2, random.named("hardness"))).par_for_each(
            |steepness, noise| {
                *steepness = steepness.max(0.0) * exp2(0.2 * rock.variety * noise);
            },
        );

        // Without a warp, the coarse grid's straight reaches would show in every finer level.
        let smooth_m = self.frame.carry(&self.heights_m, &frame, Kernel::CatmullRom);
        let mut heights_m = self.frame.carry(&self.original_m, &frame, Kernel::CatmullRom);
        drop(self);
        let [east, south] = ["east", "south"].map(|name| wobble(grid, 3, random.named(name)));
        let (warp, rough_m, kept) =
            (0.6 * rock.strength, 0.3 * rock.strength * grid.cell_m(), lerp(1.0, 0.3, rock.strength));
        let noise = random.named("roughness");
        for_rows(&mut heights_m, |y, out| {
            let slopes = Slopes::of_row(&smooth_m, grid, y);
            for (x, out) in out.iter_mut().enumerate() {
                let moved_m =
                    grid.bilinear(&smooth_m, x as f32 + warp * east[[y, x]], y as f32 + warp * south[[y, x]]);
                let new_detail_m = original_m[[y, x]] - *out;
                *out = moved_m
                    + kept * new_detail_m
                    + rough_m * slopes.steepness(x) * noise.normal(x as u32, y as u32);
            }
        });
        drop((smooth_m, east, south));

        let mut level = Self { frame, heights_m, original_m, steepness };
        level.open_hollows(rock, random);
        let (steps, time) = schedule(rock.valley_m / grid.cell_m());
        (0..steps).for_each(|_| incise(&mut level, rock, Pace { time, stream_lead: 0.1 }));
        level
    }

    /// Bends the last level's gullies, which like to run along the grid, and lets the streams recut their beds.
    pub fn weathered(mut self, rock: &Rock, random: Random) -> Self {
        let grid = &self.frame.grid;
        // A coarse map's cells are whole hillsides, and must not move as far.
        let bend = rock.strength * (rock.valley_m / grid.cell_m() / 100.0).clamp(0.3, 1.0);
        let [east, south] = ["east", "south"].map(|name| {
            let mut push = wobble(grid, 14, random.named(name).named("bends")) * (2.4 * bend);
            push.scaled_add(0.2 * rock.strength, &wobble(grid, 2, random.named(name).named("kinks")));
            push
        });
        let (rough_m, noise) = (0.08 * rock.strength * grid.cell_m(), random.named("crags"));
        self.heights_m = from_rows(grid.shape(), |y, out| {
            let slopes = Slopes::of_row(&self.heights_m, grid, y);
            for (x, out) in out.iter_mut().enumerate() {
                *out = grid.bicubic(&self.heights_m, x as f32 + east[[y, x]], y as f32 + south[[y, x]])
                    + rough_m * slopes.steepness(x) * noise.normal(x as u32, y as u32);
            }
        });
        drop((east, south));
        self.open_hollows(rock, random);
        incise(&mut self, rock, Pace { time: 0.02, stream_lead: 0.7 });
        self
    }

    /// Puts the coast where the original has it, and fills hollows so that all land drains.
    fn open_hollows(&mut self, rock: &Rock, random: Random) {
        let has_sea = rock.has_sea;
        Zip::from(&mut self.heights_m).and(&self.original_m).par_for_each(|height_m, &original_m| {
            *height_m =
                height_m.max(1e-3 * original_m).min(if has_sea { 2.0 * original_m } else { f32::MAX });
        });
        fill_depressions(&mut self.heights_m, Cells::of(&self.frame.grid), rock.sea_m(), random);
    }
}
