//! The streams of a map as a tree, with each cell draining to just one other.

use ndarray::Array2;
use rayon::prelude::*;

use super::{Cells, breach_depressions, fill_depressions, routes, tree};
use crate::core::array::{flat, from_fn};
use crate::core::grid::Grid;
use crate::core::math::extremes;
use crate::core::path::distance;
use crate::core::random::Random;

/// A straight piece of a stream's course.
#[derive(Clone, Copy)]
pub struct Reach {
    pub from_m: [f32; 2],
    /// Metres east and south to its lower end.
    pub run_m: [f32; 2],
}

impl Reach {
    pub fn length_m(&self) -> f32 {
        distance([0.0; 2], self.run_m)
    }
}

pub struct Network {
    /// It repeats no row or column.
    pub grid: Grid,
    /// The ground with its depressions filled.
    pub spill_m: Array2<f32>,
    /// An outlet is its own.
    receivers: Vec<u32>,
    /// Every cell, each before the one that it drains to.
    order: Vec<u32>,
    /// The cells that drain through each one, itself included.
    pub area: Vec<f32>,
}

impl Network {
    /// Water leaves by the open edges, and by ground at or below `sea_m`.
    pub fn of(mut heights_m: Array2<f32>, grid: &Grid, sea_m: f32, random: Random) -> Self {
        let cells = Cells::of(grid);
        let sea_m = if grid.x.wraps { sea_m.max(extremes(flat(&heights_m))[0]) } else { sea_m };
        fill_depressions(&mut heights_m, cells, sea_m, random);
        Self::drained(heights_m, grid, sea_m, random)
    }

    /// The same, but water keeps to the floors of depressions and cuts through their sills. `spill_m` is then that cut ground.
    pub fn breaching(mut heights_m: Array2<f32>, grid: &Grid, sea_m: f32, random: Random) -> Self {
        let sea_m = if grid.x.wraps { sea_m.max(extremes(flat(&heights_m))[0]) } else { sea_m };
        breach_depressions(&mut heights_m, Cells::of(grid), sea_m);
        Self::drained(heights_m, grid, sea_m, random)
    }

    fn drained(heights_m: Array2<f32>, grid: &Grid, sea_m: f32, random: Random) -> Self {
        let cells = Cells::of(grid);
        let routes = routes(&heights_m, cells);
        let receivers = from_fn(routes.dim(), |x, y| {
            let (cell, route) = (y * cells.width + x, routes[[y, x]]);
            // By lot, as in `Drainage::channelled`.
            let is_diagonal = random.unit(cell as u32, 1) < route.share();
            let ends = route.is_outlet() || heights_m[[y, x]] <= sea_m;
            (if ends { cell } else { cells.receivers(cell, route)[usize::from(is_diagonal)] }) as u32
        });
        let (receivers, _) = receivers.into_raw_vec_and_offset();
        let (order, area) = tree::walk(&receivers, tree::BAND_CELLS);
        Self { grid: *grid, spill_m: heights_m, receivers, order, area }
    }

    /// Ends each stream where it last reaches an open edge, where it would otherwise run on along that.
    pub fn ending_at_edges(mut self) -> Self {
        if self.grid.x.wraps {
            return self;
        }
        let cells = Cells::of(&self.grid);
        let is_on_edge = |cell: usize| cells.on_border(cell % cells.width, cell / cells.width);
        let (last_row, width) = (self.receivers.len() - cells.width, cells.width);
        let sides = (0..=last_row).step_by(width).flat_map(|first| [first, first + width - 1]);
        let edge = sides.chain(0..width).chain(last_row..last_row + width);
        let ends: Vec<_> = edge.filter(|&cell| self.way_down(cell).all(is_on_edge)).collect();
        ends.into_iter().for_each(|cell| self.receivers[cell] = cell as u32);
        self
    }

    /// For each cell, the sum of `rain` over those that drain through it.
    pub fn gathered(&self, mut rain: Vec<f32>) -> Vec<f32> {
        self.downstream().for_each(|[cell, below]| rain[below] += rain[cell]);
        rain
    }

    /// A cell, and each that its water goes through, as far as its outlet.
    pub fn way_down(&self, cell: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(cell), |&cell| {
            Some(self.receivers[cell] as usize).filter(|&below| below != cell)
        })
    }

    /// Each cell but the outlets, with the one that it drains to, from the sources down.
    pub fn downstream(&self) -> impl DoubleEndedIterator<Item = [usize; 2]> {
        let pairs = self.order.iter().map(|&cell| [cell as usize, self.receivers[cell as usize] as usize]);
        pairs.filter(|[cell, below]| cell != below)
    }

    /// The same pairs, for the cells that `is_stream` accepts.
    pub fn streams(&self, is_stream: impl Fn(usize) -> bool + Sync) -> Vec<[usize; 2]> {
        let pairs =
            self.order.par_iter().map(|&cell| [cell as usize, self.receivers[cell as usize] as usize]);
        pairs.filter(|&[cell, below]| cell != below && is_stream(cell)).collect()
    }

    /// Metres east and south from one place to another, the short way round if the map wraps.
    pub fn run_m(&self, from_m: [f32; 2], to_m: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|axis| {
            let (run_m, lap_m) =
                (to_m[axis] - from_m[axis], [self.grid.x, self.grid.y][axis].length_m as f32);
            if self.grid.x.wraps { run_m - lap_m * (run_m / lap_m).round() } else { run_m }
        })
    }

    /// From one cell to another, when they are at `places_m`.
    pub fn reach(&self, places_m: &[[f32; 2]], [cell, below]: [usize; 2]) -> Reach {
        Reach { from_m: places_m[cell], run_m: self.run_m(places_m[cell], places_m[below]) }
    }

    /// Where each cell is, once the corners of `streams` have been rounded off so many times.
    pub fn places_m(&self, streams: &[[usize; 2]], rounds: usize) -> Vec<[f32; 2]> {
        let [columns_m, rows_m] = [self.grid.x, self.grid.y].map(|axis| axis.positions_m());
        let (donors, mut places_m) = rayon::join(
            || self.main_donors(streams),
            || from_fn(self.grid.shape(), |x, y| [columns_m[x], rows_m[y]]),
        );
        for _ in 0..rounds {
            places_m = from_fn(self.grid.shape(), |x, y| {
                let (places_m, cell) = (flat(&places_m), y * columns_m.len() + x);
                let (own_m, below) = (places_m[cell], self.receivers[cell] as usize);
                let Some(above) = donors[cell].filter(|_| below != cell) else { return own_m };
                let [up_m, down_m] = [above as usize, below].map(|other| self.run_m(own_m, places_m[other]));
                [0, 1].map(|axis| own_m[axis] + 0.3 * (up_m[axis] + down_m[axis]))
            });
        }
        places_m.into_raw_vec_and_offset().0
    }

    /// Evens out a value of each cell along `streams`, so many times. Tributaries do not change their trunk's.
    pub fn smooth(&self, values: &mut [f32], streams: &[[usize; 2]], rounds: usize) {
        let donors = self.main_donors(streams);
        let is_inner = |&&[cell, below]: &&[usize; 2]| donors[below] == Some(cell as u32);
        let triples: Vec<_> = streams
            .iter()
            .filter(is_inner)
            .filter_map(|&[cell, below]| Some([donors[cell]? as usize, cell, below]))
            .collect();
        for _ in 0..rounds {
            let mean = |&[above, cell, below]: &[usize; 3]| {
                0.4 * values[cell] + 0.3 * (values[above] + values[below])
            };
            let means: Vec<_> = triples.iter().map(mean).collect();
            triples.iter().zip(means).for_each(|(&[_, cell, _], mean)| values[cell] = mean);
        }
    }

    /// For each cell, the largest of `streams` that runs into it.
    pub fn main_donors(&self, streams: &[[usize; 2]]) -> Vec<Option<u32>> {
        let mut donors = vec![None::<u32>; self.area.len()];
        for &[cell, below] in streams {
            if donors[below].is_none_or(|other| self.area[other as usize] < self.area[cell]) {
                donors[below] = Some(cell as u32);
            }
        }
        donors
    }
}
