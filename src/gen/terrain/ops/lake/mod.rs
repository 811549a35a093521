//! The `lake` step: sinks a basin where a lake would lie, and fills it.

mod drown;

use ndarray::Array2;

use super::{Context, Operation, Role, Shaped};
use crate::core::array::copied;
use crate::core::grid::Grid;
use crate::core::math::{lerp, ordered, smoothstep};
use crate::core::param::{Point, choice, params};
use crate::r#gen::resample::blur;
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::Position;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::carried;
use crate::r#gen::terrain::water::{Basin, Water};

choice! {
    pub enum Method {
        Valley = "valley",
        Bowl = "bowl",
    }
}

params! {
    /// A lake, a pond or an oasis. Its shore follows the land, and it fills until it spills or is full.
    pub struct Lake {
        /// `valley` drowns the valley there, with arms up its side valleys. `bowl`, the default in format 1, sinks a round
        /// basin, and is also what a site with no valley gets, or any `flatten`.
        method: Method = Method::Valley;
        /// About half its length. With `"none"`, 1/16 of the map.
        radius_m: Option<f32> = None, 0.01..=10_000_000;
        /// Its greatest depth. With `"none"`, 1/12 of the radius.
        depth_m: Option<f32> = None, 0.01..=10_000;
        /// How far the ground in and round it is levelled first. A site too steep to hold water gets more.
        flatten: f32 = 0.0, 0..=1;
        /// Its middle, as a share of the way from the west edge to the east. With `"none"`, it
        /// finds a low, wide valley toward the middle of the map.
        east: Option<f32> = None, 0..=1;
        /// The same from the north edge to the south.
        south: Option<f32> = None, 0..=1;
        /// Its middle as `[east, south]` in metres, in place of those two.
        at_m: Option<Point> = None;
    }
}

impl Operation for Lake {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let grid = &land.grid;
        let radius_m = self.radius_m(grid);
        let depth_m = self.depth_m.unwrap_or(radius_m / 12.0);
        let found_m = || {
            let [east, south] = self.site(context.sketch(), radius_m, depth_m);
            [east * grid.x.length_m as f32, south * grid.y.length_m as f32]
        };
        let basin = Basin::new(self.at_m.map_or_else(found_m, |at_m| at_m.0), radius_m, depth_m);
        if let Some((basin, sinking_m)) = self.drowned(context.sketch(), basin, context) {
            let heights_m = &land.heights_m - &carried(&sinking_m, &context.sketch().grid, grid);
            return Shaped { basins: vec![basin], ..heights_m.into() };
        }
        let holds_water = |&flatten: &f32| {
            let sketch = context.sketch();
            let mut trial =
                Land { basins: vec![basin], ..Land::new(sketch.grid, sketch.heights_m.clone(), None) };
            basin.sink(&mut trial.heights_m, &trial.grid, flatten, context.random);
            let wet = Water::on(&trial).depth_m.iter().filter(|&&depth_m| depth_m > 0.0).count();
            (wet as f32).sqrt() * trial.grid.cell_m() > 0.8 * radius_m
        };
        let flatten = [0.0, 0.3, 0.55, 0.75, 0.9]
            .map(|share| lerp(self.flatten, 1.0, share))
            .into_iter()
            .find(holds_water)
            .unwrap_or(1.0);
        let mut heights_m = copied(&land.heights_m);
        basin.sink(&mut heights_m, grid, flatten, context.random);
        Shaped { basins: vec![basin], ..heights_m.into() }
    }

    fn reads_sketch(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        13
    }

    fn position(&self) -> Option<Position<'_>> {
        self.at_m.map(|_| Position::at(self.at_m))
    }

    fn reach_m(&self, _: &Shape, grid: &Grid) -> f32 {
        self.radius_m(grid)
    }
}

impl Lake {
    fn radius_m(&self, grid: &Grid) -> f32 {
        self.radius_m.unwrap_or(grid.longer_m() as f32 / 16.0)
    }

    /// How far to lower the sketch, if drowning a valley makes a lake of about the right size at the basin's middle.
    fn drowned(&self, sketch: &Land, basin: Basin, context: &Context) -> Option<(Basin, Array2<f32>)> {
        if self.method != Method::Valley || self.flatten > 0.0 {
            return None;
        }
        let (grid, place_m) = (sketch.grid, basin.centre_m);
        let sinking_m = drown::sinking_m(sketch, &basin, context.random);
        let basin = drown::basin(&(&sketch.heights_m - &sinking_m), &sinking_m, sketch, &basin)?;
        let trial = Land {
            basins: vec![basin],
            ..Land::new(grid, &sketch.heights_m - &sinking_m, sketch.sea_level_m)
        };
        let lake_m = Water::on(&trial).depth_m - Water::on(&Land { basins: Vec::new(), ..trial }).depth_m;
        let wet = lake_m.iter().filter(|&&depth_m| depth_m > 0.0).count();
        let is_placed = self.at_m.is_some() || self.east.or(self.south).is_some();
        let is_there = !is_placed || grid.at_m(&lake_m, place_m) > 0.1 * basin.depth_m;
        (is_there && (wet as f32).sqrt() * grid.cell_m() > 0.25 * self.radius_m(&grid))
            .then_some((basin, sinking_m))
    }

    /// The middle, as shares of the map.
    fn site(&self, land: &Land, radius_m: f32, depth_m: f32) -> [f32; 2] {
        let grid = &land.grid;
        let around_m = blur(&land.heights_m, grid, 0.4 * radius_m.min(grid.longer_m() as f32));
        let [lowest_m, highest_m] = land.range_m();
        let dry_m = land.sea_level_m.map_or(f32::MIN, |sea_m| sea_m + 1.2 * depth_m);
        let shares =
            |(y, x): (usize, usize)| [x as f32 / grid.x.cells as f32, y as f32 / grid.y.cells as f32];
        let cost = |(at @ (y, x), &height_m): ((usize, usize), &f32)| {
            let [east, south] = shares(at);
            let stray = |wanted: Option<f32>, share: f32| {
                wanted.map_or(0.0, |wanted| 1000.0 * (share - wanted).abs())
            };
            let taken = land.basins.iter().any(|other| {
                grid.offset_m(other.centre_m, x, y)
                    .iter()
                    .all(|offset_m| offset_m.abs() < 2.0 * (other.radius_m + radius_m))
            });
            (0.5 * (height_m + around_m[at]) - lowest_m) / (highest_m - lowest_m).max(1e-6)
                + smoothstep(0.1, 0.55, (east - 0.5).abs().max((south - 0.5).abs()))
                + 4.0 * f32::from(taken || height_m < dry_m)
                + stray(self.east, east)
                + stray(self.south, south)
        };
        let best = land.heights_m.indexed_iter().min_by_key(|&sample| ordered(cost(sample)));
        let [east, south] = best.map_or([0.5; 2], |(at, _)| shares(at));
        [self.east.unwrap_or(east), self.south.unwrap_or(south)]
    }
}
