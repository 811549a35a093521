//! The `dig` step: pits and trenches with benched walls.

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{for_rows, row};
use crate::core::grid::Grid;
use crate::core::math::{gradient_of, heading};
use crate::core::param::{Point, params};
use crate::core::path::Path;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::shape::position::Position;
use crate::r#gen::shape::{Footprint, Shape};
use crate::r#gen::terrain::Land;

/// The radius of a hole's corners, as a share of half its narrower side.
const ROUNDING: f32 = 0.7;

params! {
    /// Digs pits and trenches, and records how deep for `masks/dig_depth.png` and the soil's colours.
    pub struct Dig {
        /// The middle of the hole, as a share of the way from the west edge to the east.
        east: f32 = 0.5, 0..=1;
        /// The same from the north edge to the south.
        south: f32 = 0.5, 0..=1;
        /// Its middle as `[east, south]` in metres, in place of those two.
        at_m: Option<Point> = None;
        /// The width at the rim. With `"none"`, a fifth of the map.
        width_m: Option<f32> = None, 0.01..=1_000_000;
        /// The length at the rim: far more than the width makes a trench. With `"none"`, the width.
        length_m: Option<f32> = None, 0.01..=10_000_000;
        /// The direction of its length.
        azimuth_deg: f32 = 60.0, 0..=360;
        /// The depth; with `level`, below the ground at its middle. A hole too narrow for it ends where its walls meet.
        depth_m: f32 = 20.0, 0..=10_000;
        /// The slope of the walls.
        wall_deg: f32 = 62.0, 5..=89;
        /// How many steps the walls go down in.
        benches: usize = 1, 1..=50;
        /// `true` cuts to a level floor, as in a quarry; `false` follows the ground, as a ditch does.
        level: bool = true;
        /// How ragged the walls are.
        roughness: f32 = 0.5, 0..=1;
        /// How many holes. All but the first lie anywhere, turned any way.
        count: usize = 1, 1..=200;
    }
}

struct Hole {
    centre_m: [f32; 2],
    along: [f32; 2],
    rim_m: f32,
}

impl Operation for Dig {
    fn role(&self) -> Role {
        Role::Excavation
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, random) = (&land.grid, context.random);
        let half_m = self.half_m(grid);
        let narrow_m = half_m[0].min(half_m[1]);
        let holes: Vec<_> = (0..self.count as u32)
            .map(|index| {
                let [east, south, azimuth_deg] = match index {
                    0 => [self.east, self.south, self.azimuth_deg],
                    _ => [random.unit(index, 0), random.unit(index, 1), 360.0 * random.unit(index, 2)],
                };
                let centre_m = [east * grid.x.length_m as f32, south * grid.y.length_m as f32];
                let centre_m = self.at_m.filter(|_| index == 0).map_or(centre_m, |at_m| at_m.0);
                Hole { centre_m, along: heading(azimuth_deg), rim_m: grid.at_m(&land.heights_m, centre_m) }
            })
            .collect();
        let most_stray_m = 0.5 * self.roughness * narrow_m;
        let mut result = Fractal::below(3.0 * narrow_m, 2.0, random.named("walls"))
            .field(grid, [-most_stray_m, most_stray_m]);
        for_rows(&mut result, |y, out| {
            for (x, (out, &ground_m)) in out.iter_mut().zip(row(&land.heights_m, y)).enumerate() {
                let stray_m = std::mem::replace(out, ground_m);
                // Floors and benches are left a little uneven, and never deeper than asked.
                let uneven_m = 0.1 * (stray_m + most_stray_m).max(0.0) * (self.depth_m / narrow_m).min(1.0);
                for hole in &holes {
                    let [east_m, south_m] = grid.offset_m(hole.centre_m, x, y);
                    let local_m = [
                        east_m * hole.along[0] + south_m * hole.along[1],
                        south_m * hole.along[0] - east_m * hole.along[1],
                    ];
                    // The distance inside a rectangle with well-rounded corners.
                    let [a, b] = [0, 1].map(|axis| local_m[axis].abs() - half_m[axis] + ROUNDING * narrow_m);
                    let outside_m =
                        (a.max(0.0) * a.max(0.0) + b.max(0.0) * b.max(0.0)).sqrt() + a.max(b).min(0.0);
                    let inside_m = ROUNDING * narrow_m - outside_m + stray_m;
                    // Uphill, a level cut goes on until it meets the ground; far off, it must not catch another hill.
                    let cut_m = self.cut_m(inside_m) + 2.0 * (inside_m + narrow_m).min(0.0);
                    *out = out.min(if self.level { hole.rim_m } else { ground_m } - cut_m + uneven_m);
                }
            }
        });
        result.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        12
    }

    fn position(&self) -> Option<Position<'_>> {
        self.at_m.map(|_| Position::at(self.at_m))
    }

    /// The rim of the first hole, without its raggedness.
    fn footprint(&self, grid: &Grid, _: &Inputs) -> Option<Footprint> {
        let half_m = self.half_m(grid);
        let reach_m = ROUNDING * half_m[0].min(half_m[1]);
        let core =
            Path::rectangle(self.at_m?.0, heading(self.azimuth_deg), half_m.map(|half_m| half_m - reach_m));
        Some(Footprint { shape: Shape::of(core), reach_m })
    }
}

impl Dig {
    /// Half its length and half its width.
    fn half_m(&self, grid: &Grid) -> [f32; 2] {
        let width_m = self.width_m.unwrap_or(0.2 * grid.longer_m() as f32);
        [0.5 * self.length_m.unwrap_or(width_m), 0.5 * width_m]
    }

    /// The depth below the rim at a distance inside it. Outside, the wall goes on up.
    fn cut_m(&self, inside_m: f32) -> f32 {
        let wall = gradient_of(self.wall_deg);
        if self.benches == 1 || self.depth_m == 0.0 {
            return (inside_m * wall).min(self.depth_m);
        }
        let lift_m = self.depth_m / self.benches as f32;
        let pitch_m = lift_m / wall + 1.3 * lift_m;
        let bench = (inside_m / pitch_m).floor();
        (bench * lift_m + ((inside_m - bench * pitch_m) * wall).min(lift_m)).min(self.depth_m)
    }
}
