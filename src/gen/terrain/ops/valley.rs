//! The `valley` step: a valley, a canyon or a bay along a line.

use ndarray::{Array2, Zip};

use super::{Context, Operation, Role, Shaped};
use crate::core::array::from_rows;
use crate::core::grid::Grid;
use crate::core::math::{heading, lerp, ordered, smoothstep};
use crate::core::param::Conflict;
use crate::core::path::Path;
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::shape::{Ruler, Shape, repeats};
use crate::r#gen::terrain::skeleton::{Bone, Growth, Skeleton, Warp, azimuth_deg};
use crate::r#gen::terrain::{Land, TerrainParams};

/// Straight pieces to a half width.
const PIECES: f32 = 4.0;
/// How far the floor strays from the line, in half widths.
const SWING: f32 = 0.07;
/// The share of the width that the main trough takes, if it has no floor. Its ravines take the rest.
const SPREAD: f32 = 0.36;
const MOST_PIECES: usize = 4000;

placed! {
    /// A valley with side ravines, along a line and never at `at_m`. Under the sea it is a bay, across a range a pass, and in an outline a basin.
    pub struct Valley {
        /// From rim to rim. With `"none"`, an eighth of the map.
        width_m: Option<f32> = None, 0.01..=10_000_000;
        /// How far its floor lies under the ground. It goes deeper through a rise, so that it holds no pond.
        /// With `"none"`, a sixth of its width.
        depth_m: Option<f32> = None, 0..=100_000;
        /// In place of `depth_m`, the floor's own heights, evenly spaced from the line's start to its end.
        floor_m: Vec<f32> = Vec::new(), -100_000..=100_000;
        /// The share of its width that is flat floor.
        floor: f32 = 0.06, 0..=0.9;
        /// 0 has sloping sides, and 1 the cliffs and ledges of a canyon.
        cliffs: f32 = 0.0, 0..=1;
    }
}

impl Operation for Valley {
    fn role(&self) -> Role {
        Role::Landform
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, random) = (&land.grid, context.random);
        let shape = self.place().shape(context.inputs);
        let half_m = self.half_m(grid);
        // The floor's own width is taken out of the sides'.
        let sides = 1.0 - self.floor / lerp(SPREAD, 1.0, self.floor);
        let warp = Warp::new(grid, 1.8 * half_m, 0.18 * half_m, random);
        let mut skeleton = Skeleton::default();
        let paths = shape.paths().enumerate();
        let course: Vec<_> = paths
            .flat_map(|(index, path)| self.trace(path, land, &mut skeleton, &warp, random.numbered(index)))
            .collect();
        let mut result = skeleton.levels(&warp);
        drop(warp);
        if shape.paths().any(|path| path.closed) {
            Zip::from(&mut result).and(&Ruler::new(&shape.outlines(), grid).map(grid, half_m)).par_for_each(
                |level, &away_m| {
                    *level = if away_m < 0.0 { 1.0 } else { *level };
                },
            );
        }
        let floors_m = spread(&course, grid, half_m, &result);
        let rough = Fractal::below(0.8 * half_m, 1.85, random.named("sides")).field(grid, [-0.08, 0.08]);
        Zip::from(&mut result).and(&floors_m).and(&rough).and(&land.heights_m).par_for_each(
            |out, &floor_m, rough, &ground_m| {
                let level = (*out * (1.0 + 2.0 * rough * (1.0 - *out + self.floor)) / sides).clamp(0.0, 1.0);
                *out = lerp(ground_m, floor_m.min(ground_m), self.profile(level));
            },
        );
        result.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        17
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place())
    }

    fn reach_m(&self, _: &Shape, grid: &Grid) -> f32 {
        self.half_m(grid)
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
        Conflict::unless(
            self.at_m.is_none(),
            "at_m",
            "a valley runs along a line: give `points_m` in its place",
        )?;
        let message = "`depth_m` already says how deep it is: keep one of the two";
        Conflict::unless(self.floor_m.is_empty() || self.depth_m.is_none(), "floor_m", message)
    }
}

impl Valley {
    fn half_m(&self, grid: &Grid) -> f32 {
        0.5 * self.width_m.unwrap_or(grid.longer_m() as f32 / 8.0)
    }

    /// The share of the way down to the floor, for a level from 0 at the rim to 1 at the floor's edge.
    #[inline(always)]
    fn profile(&self, level: f32) -> f32 {
        let sloping = lerp(
            1.25 * level * level / (level + 0.25),
            smoothstep(0.0, 1.0, level),
            0.6 * level * level * level,
        );
        let stepped =
            0.4 * smoothstep(0.2, 0.28, level) + 0.3 * smoothstep(0.55, 0.63, level) + 0.3 * sloping;
        lerp(sloping, stepped, self.cliffs)
    }

    /// Adds one line's valley and ravines to `skeleton`, and returns places along it with the floor's height at each.
    fn trace(
        &self,
        path: &Path,
        land: &Land,
        skeleton: &mut Skeleton,
        warp: &Warp,
        random: Random,
    ) -> Vec<([f32; 2], f32)> {
        let half_m = self.half_m(&land.grid);
        let pieces = ((PIECES * path.length_m() / half_m).ceil() as usize).clamp(1, MOST_PIECES);
        let places_m = path.divided(pieces);
        let floors_m = self.floors_along(&places_m, path.closed, land);
        // The floor swings from side to side between spurs.
        let swung = |piece: usize| {
            let [east, south] = heading(
                90.0 + azimuth_deg(places_m[piece.saturating_sub(1)], places_m[(piece + 1).min(pieces)]),
            );
            let turns = piece as f32 / 7.0 + 0.12 * random.normal(piece as u32 / 2, 5);
            let swing_m = SWING
                * half_m
                * libm::sinf(std::f32::consts::TAU * turns)
                * piece.min(pieces - piece).min(1) as f32;
            warp.pushed([places_m[piece][0] + swing_m * east, places_m[piece][1] + swing_m * south])
        };
        let line: Vec<_> = (0..=pieces).map(swung).collect();
        let reach_m = half_m * lerp(SPREAD, 1.0, self.floor);
        let mut next_ravine = [0, 1];
        for piece in 0..pieces {
            let ends = [line[piece], line[piece + 1]];
            skeleton.0.push(Bone { ends, levels: [1.0; 2], reach_m });
            skeleton.0.push(Bone { ends, levels: [0.33; 2], reach_m: 3.0 * half_m });
            // Ravines come in pointing downstream.
            let falls = floors_m[piece + 1] <= floors_m[piece];
            let upstream_deg =
                azimuth_deg(places_m[piece], places_m[piece + 1]) + if falls { 180.0 } else { 0.0 };
            for (side, turn_deg) in [-75.0, 75.0].into_iter().enumerate() {
                if piece != next_ravine[side] {
                    continue;
                }
                let random = random.numbered(2 * piece + side);
                let growth = Growth {
                    length_m: half_m * lerp(0.8, 1.2, random.unit(0, 0)),
                    reach_m: 0.42 * half_m,
                    generations: 1,
                };
                skeleton.grow(
                    line[piece],
                    1.0,
                    upstream_deg + turn_deg + 10.0 * random.normal(0, 1),
                    growth,
                    random,
                );
                next_ravine[side] += 2 + (random.bits(0, 2) % 2) as usize;
            }
        }
        // The heads.
        for (end, inner) in [(0, 1), (pieces, pieces - 1)].into_iter().filter(|_| !path.closed) {
            for (ravine, turn_deg) in [-40.0, 25.0].into_iter().enumerate() {
                let growth = Growth { length_m: 0.9 * half_m, reach_m: 0.42 * half_m, generations: 1 };
                let azimuth_deg = azimuth_deg(places_m[inner], places_m[end]) + turn_deg;
                skeleton.grow(
                    line[end],
                    1.0,
                    azimuth_deg,
                    growth,
                    random.named("head").numbered(2 * end + ravine),
                );
            }
        }
        places_m.into_iter().zip(floors_m).collect()
    }

    fn floors_along(&self, places_m: &[[f32; 2]], closed: bool, land: &Land) -> Vec<f32> {
        let last = places_m.len() - 1;
        if let Some(spans) = self.floor_m.len().checked_sub(1) {
            let at = |index: usize| {
                let along = index as f32 / last as f32 * spans as f32;
                lerp(
                    self.floor_m[along as usize],
                    self.floor_m[(along as usize + 1).min(spans)],
                    along.fract(),
                )
            };
            return (0..=last).map(at).collect();
        }
        let depth_m = self.depth_m.unwrap_or(self.half_m(&land.grid) / 3.0);
        let near = |index: usize| {
            let reach = index.min(last - index).min(2);
            if closed { places_m } else { &places_m[index - reach..=index + reach] }
        };
        let mut floors_m: Vec<_> = (0..=last).map(|index| land.mean_m(near(index)) - depth_m).collect();
        // It falls both ways from its highest point.
        let divide = (0..=last).max_by_key(|&index| ordered(floors_m[index])).unwrap_or(0);
        (divide..last).for_each(|index| floors_m[index + 1] = floors_m[index + 1].min(floors_m[index]));
        (0..divide).rev().for_each(|index| floors_m[index] = floors_m[index].min(floors_m[index + 1]));
        floors_m
    }
}

/// The floor's height wherever `levels` is over 0: a mean of those along the course, by inverse distance (Shepard
/// 1968). The nearest alone would jump between the two arms of a bend.
fn spread(course: &[([f32; 2], f32)], grid: &Grid, half_m: f32, levels: &Array2<f32>) -> Array2<f32> {
    let shifted = |[east, south]: [f32; 2]| {
        course.iter().map(move |&(at, floor_m)| ([at[0] + east, at[1] + south], floor_m))
    };
    let course: Vec<_> = repeats(grid).into_iter().flat_map(shifted).collect();
    let (easts_m, souths_m) = (grid.x.positions_m(), grid.y.positions_m());
    let weighed = |course: &[([f32; 2], f32)], x: usize, y: usize| {
        course.iter().fold([0.0f64; 2], |[sum_m, weights], &([east_m, south_m], floor_m)| {
            let [east, south] = [(easts_m[x] - east_m) / half_m, (souths_m[y] - south_m) / half_m];
            let squared = f64::from(east * east + south * south) + 0.1;
            let weight = 1.0 / (squared * squared * squared * squared * squared);
            [sum_m + weight * f64::from(floor_m), weights + weight]
        })
    };
    from_rows(grid.shape(), |y, out| {
        // What lies farther off counts for next to nothing, unless nothing is near, as in the middle of a basin.
        let near: Vec<_> =
            course.iter().copied().filter(|(at, _)| (at[1] - souths_m[y]).abs() < 4.0 * half_m).collect();
        for (x, out) in out.iter_mut().enumerate().filter(|&(x, _)| levels[[y, x]] > 0.0) {
            let [sum_m, weights] = Some(weighed(&near, x, y))
                .filter(|&[_, weights]| weights > 0.01)
                .unwrap_or_else(|| weighed(&course, x, y));
            *out = (sum_m / weights) as f32;
        }
    })
}
