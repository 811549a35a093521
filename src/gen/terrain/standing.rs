//! The sea and the lakes as they stand before a path is laid, which that must leave as they are.

use ndarray::Array2;

use super::Land;
use super::water::{Lake, Water};
use crate::core::array::from_fn;
use crate::core::grid::Grid;
use crate::core::math::split;
use crate::r#gen::drainage::NEIGHBOURS;

pub struct Standing {
    grid: Grid,
    sea_m: f32,
    pub lakes: Vec<Lake>,
    /// For each sample, the number of its lake, from 1. Empty if there are none.
    numbers: Array2<u16>,
}

/// The row and column of the four samples round a place, each with its weight there.
pub fn corners(grid: &Grid, [east_m, south_m]: [f32; 2]) -> [((usize, usize), f32); 4] {
    let (left, east) = split(east_m / grid.x.cell_m() as f32);
    let (top, south) = split(south_m / grid.y.cell_m() as f32);
    [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[right, down]| {
        let weight = [1.0 - east, east][right] * [1.0 - south, south][down];
        ((grid.y.index(top + down as isize), grid.x.index(left + right as isize)), weight)
    })
}

impl Standing {
    pub fn on(land: &Land) -> Self {
        let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
        let Some(Water { lakes, depth_m }) = (!land.basins.is_empty()).then(|| Water::on(land)) else {
            return Self { grid: land.grid, sea_m, lakes: Vec::new(), numbers: Array2::default((0, 0)) };
        };
        let numbers = from_fn(land.grid.shape(), |x, y| {
            let covers = |lake: &Lake| lake.covers(x, y, land.heights_m[[y, x]], depth_m[[y, x]]);
            lakes.iter().position(covers).map_or(0, |index| index as u16 + 1)
        });
        Self { grid: land.grid, sea_m, lakes, numbers }
    }

    /// The index of the lake that covers a sample.
    pub fn lake(&self, sample: (usize, usize)) -> Option<usize> {
        usize::from(*self.numbers.get(sample)?).checked_sub(1)
    }

    /// The level of the sea, or of a lake that covers any of the samples round a place.
    pub fn level_near_m(&self, at_m: [f32; 2]) -> f32 {
        if self.lakes.is_empty() {
            return self.sea_m;
        }
        let lakes = corners(&self.grid, at_m).into_iter().filter_map(|(sample, _)| self.lake(sample));
        lakes.map(|lake| self.lakes[lake].level_m).fold(self.sea_m, f32::max)
    }

    /// The level of the water over a place whose ground is at `ground_m`.
    pub fn level_m(&self, at_m: [f32; 2], ground_m: f32) -> Option<f32> {
        Some(self.level_near_m(at_m)).filter(|&level_m| ground_m <= level_m)
    }

    /// The level of the highest lake that covers a sample or one of its neighbours. No ground there may be cut below that.
    pub fn rim_m(&self, (y, x): (usize, usize)) -> Option<f32> {
        let Grid { x: across, y: down } = self.grid;
        let is_near = |lake: &Lake| {
            let within = |at: usize, [first, last]: [usize; 2]| at + 1 >= first && at <= last + 1;
            across.wraps || within(x, lake.columns) && within(y, lake.rows)
        };
        let around = NEIGHBOURS.into_iter().chain([[0, 0]]);
        let lakes = around.filter_map(|[east, south]| {
            self.lake((down.index(y as isize + south), across.index(x as isize + east)))
        });
        self.lakes.iter().any(is_near).then(|| lakes.map(|lake| self.lakes[lake].level_m).reduce(f32::max))?
    }

    /// Gives each lake its bed back, and keeps its rim from being either breached or raised.
    pub fn keep_lakes(&self, before_m: &Array2<f32>, after_m: &mut Array2<f32>) {
        let Grid { x: across, y: down } = self.grid;
        for (number, lake) in (1..).zip(&self.lakes) {
            let samples = (lake.rows[0]..=lake.rows[1])
                .flat_map(|y| (lake.columns[0]..=lake.columns[1]).map(move |x| (y, x)));
            for (y, x) in samples.filter(|&sample| self.numbers[sample] == number) {
                after_m[[y, x]] = before_m[[y, x]];
                for [east, south] in NEIGHBOURS {
                    let next = (down.index(y as isize + south), across.index(x as isize + east));
                    after_m[next] = after_m[next].max(lake.level_m).min(before_m[next]);
                }
            }
        }
    }
}
