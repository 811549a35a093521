//! Branching ridge lines, from which mountains are raised and, turned over, valleys and gullies are cut.
//!
//! Each straight piece of ridge carries a tent that falls away to both sides, and the form is the highest of all
//! the tents. Its crests are the skeleton, and its creases the valleys between them.

use ndarray::Array2;

use crate::core::array::{for_rows, row};
use crate::core::grid::Grid;
use crate::core::math::{heading, lerp, vectorized};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::shape::repeats;

/// A skeleton grows no more side branches once it has this many bones.
const MOST_BONES: usize = 60_000;

/// A straight piece of ridge.
#[derive(Clone, Copy)]
pub struct Bone {
    pub ends: [[f32; 2]; 2],
    /// At each end. A form is 1 at its top and 0 at its foot.
    pub levels: [f32; 2],
    /// How far to the side its tent falls by 1.
    pub reach_m: f32,
}

/// How a ridge grows.
#[derive(Clone, Copy)]
pub struct Growth {
    /// How far along it the ridge falls by 1.
    pub length_m: f32,
    /// How far to the side it does.
    pub reach_m: f32,
    /// How many generations of side branches it has.
    pub generations: usize,
}

#[derive(Default)]
pub struct Skeleton(pub Vec<Bone>);

impl Skeleton {
    /// Grows a ridge from `start`, which is at `level`, down to the foot. It wanders, has shoulders and steps,
    /// and sends out steeper spurs to either side in turn.
    pub fn grow(&mut self, start: [f32; 2], level: f32, azimuth_deg: f32, growth: Growth, random: Random) {
        let Growth { length_m, reach_m, generations } = growth;
        if self.0.len() > MOST_BONES {
            return;
        }
        let pace = 1.0 / 14.0;
        let (mut at, mut height, mut turn_deg) = (start, level, 0.0);
        let mut side = if random.unit(0, 9) < 0.5 { -1.0 } else { 1.0 };
        let mut next_spur = 1 + random.bits(0, 8) % 2;
        for step in 1.. {
            turn_deg = 0.7 * turn_deg + 13.0 * random.normal(step, 0);
            let [east, south] = heading(azimuth_deg + turn_deg);
            let next = [at[0] + pace * length_m * east, at[1] + pace * length_m * south];
            // A ridge keeps its height at first and falls faster at its end. It strays from that, and ends in time.
            let gone = pace * step as f32 / level;
            let even = level * (1.0 - gone * (0.78 + 0.22 * gone));
            let fall =
                if step == 1 { 1.2 } else { (0.8 + 0.4 * gone + 0.75 * random.normal(step, 1)).max(-0.2) };
            let lower = (height - pace * fall).max(0.85 * even).min(1.15 * even).min(level - 0.5 * pace);
            self.0.push(Bone { ends: [at, next], levels: [height, lower], reach_m });
            (at, height) = (next, lower);
            if height <= 0.02 {
                break;
            }
            if generations > 0 && step == next_spur {
                let spur = Growth {
                    length_m: lerp(length_m, reach_m, 0.36),
                    generations: generations - 1,
                    ..growth
                };
                let spur_deg = azimuth_deg + turn_deg + side * (42.0 + 25.0 * random.unit(step, 2));
                self.grow(
                    at,
                    height - 0.03 * random.unit(step, 3),
                    spur_deg,
                    spur,
                    random.numbered(step as usize),
                );
                side = -side;
                next_spur += 1 + random.bits(step, 4) % 3;
            }
        }
    }

    /// Calls `visit(value, bone, share of the way along it, distance from it)` for each sample under each bone's tent.
    pub fn sweep<T: Send>(
        &self,
        map: &mut Array2<T>,
        warp: &Warp,
        visit: impl Fn(&mut T, &Bone, f32, f32) + Sync,
    ) {
        let grid = &warp.grid;
        let shifts = repeats(grid);
        let (easts_m, souths_m) = (grid.x.positions_m(), grid.y.positions_m());
        for_rows(map, |y, out| {
            let [pushed_east_m, pushed_south_m] = warp.pushes_m.each_ref().map(|pushes_m| row(pushes_m, y));
            for (&bone, shift) in shifts.iter().flat_map(|shift| self.0.iter().map(move |bone| (bone, shift)))
            {
                let margin_m = bone.levels[0].max(bone.levels[1]) * bone.reach_m + warp.most_m;
                let [from, to] = bone.ends.map(|end| [end[0] + shift[0], end[1] + shift[1]]);
                let south_m = souths_m[y] - from[1];
                let away_m =
                    (from[1].min(to[1]) - souths_m[y]).max(souths_m[y] - from[1].max(to[1])).max(0.0);
                if away_m >= margin_m {
                    continue;
                }
                let chord_m = (margin_m * margin_m - away_m * away_m).sqrt();
                let [first, end] = [from[0].min(to[0]) - chord_m, from[0].max(to[0]) + chord_m]
                    .map(|limit_m| easts_m.partition_point(|&east_m| east_m < limit_m));
                let run = [to[0] - from[0], to[1] - from[1]];
                let per_squared = 1.0 / (run[0] * run[0] + run[1] * run[1]).max(1e-20);
                let pushes_m = pushed_east_m[first..end].iter().zip(&pushed_south_m[first..end]);
                let samples = out[first..end].iter_mut().zip(&easts_m[first..end]).zip(pushes_m);
                vectorized!({
                    let (bone, from, run, per_squared, south_m) = (bone, from, run, per_squared, south_m);
                    for ((out, east_m), (pushed_east_m, pushed_south_m)) in samples {
                        let off = [east_m + pushed_east_m - from[0], south_m + pushed_south_m];
                        let share = ((off[0] * run[0] + off[1] * run[1]) * per_squared).clamp(0.0, 1.0);
                        let [east_m, south_m] = [off[0] - share * run[0], off[1] - share * run[1]];
                        visit(out, &bone, share, (east_m * east_m + south_m * south_m).sqrt());
                    }
                });
            }
        });
    }

    /// The highest tent over each sample, and 0 where there is none.
    pub fn levels(&self, warp: &Warp) -> Array2<f32> {
        let mut levels = Array2::zeros(warp.grid.shape());
        self.sweep(
            &mut levels,
            warp,
            #[inline(always)]
            |level: &mut f32, bone, share, away_m| {
                let own = lerp(bone.levels[0], bone.levels[1], share) - away_m / bone.reach_m;
                *level = if own > *level { own } else { *level };
            },
        );
        levels
    }
}

/// Pushes each sample a little sideways, so that no tent has a straight edge or a flat face.
pub struct Warp {
    grid: Grid,
    pushes_m: [Array2<f32>; 2],
    most_m: f32,
}

impl Warp {
    pub fn new(grid: &Grid, wavelength_m: f32, most_m: f32, random: Random) -> Self {
        let pushes_m = ["east", "south"].map(|name| {
            let mut pushes_m =
                Fractal::below(wavelength_m, 2.0, random.named(name)).field(grid, [-most_m, most_m]);
            pushes_m.par_mapv_inplace(|push_m| push_m.clamp(-most_m, most_m));
            pushes_m
        });
        Self { grid: *grid, pushes_m, most_m }
    }

    /// The place that a sample at `place_m` is pushed to. A skeleton built there shows at `place_m`.
    pub fn pushed(&self, place_m: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|axis| place_m[axis] + self.grid.at_m(&self.pushes_m[axis], place_m))
    }
}

/// The azimuth of the way from one place to another.
pub fn azimuth_deg(from: [f32; 2], to: [f32; 2]) -> f32 {
    libm::atan2f(to[0] - from[0], from[1] - to[1]).to_degrees()
}
