//! Where water runs: depressions filled, flow shared between two lower neighbours, and area gathered.

mod basins;
mod breach;
mod flood;
mod network;
mod tree;

use std::cmp::Reverse;

use ndarray::Array2;

pub use self::breach::breach_depressions;
pub use self::flood::fill_depressions;
pub use self::network::{Network, Reach};
use crate::core::array::{flat, flat_mut, for_rows, from_fn, row};
use crate::core::grid::Grid;
use crate::core::math::{ordered, quantize, vectorized};
use crate::core::random::Random;

/// (east, south), clockwise from east. Even ones are along the axes.
pub const NEIGHBOURS: [[isize; 2]; 8] =
    [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
/// Stands beyond an open edge, so that nothing flows there.
const WALL: f32 = 1e18;

/// A height just above `height`, by enough that rounding cannot undo it.
#[inline(always)]
pub fn just_above(height: f32) -> f32 {
    height + (height.abs() * 4e-7).max(1e-9)
}

/// An entry of a heap that gives the lowest cell first. Its low 32 bits are the cell.
#[inline(always)]
fn heap_key(cell: usize, height: f32) -> Reverse<i64> {
    Reverse((i64::from(ordered(height)) << 32) | cell as i64)
}

/// The cells of a map that repeats no row or column, numbered in row order.
#[derive(Clone, Copy)]
pub struct Cells {
    width: usize,
    height: usize,
    wraps: bool,
    offsets: [isize; 8],
}

impl Cells {
    pub fn of(grid: &Grid) -> Self {
        assert!(!grid.x.wraps || grid.shape() == (grid.y.cells, grid.x.cells));
        let (height, width) = grid.shape();
        Self { width, height, wraps: grid.x.wraps, offsets: NEIGHBOURS.map(|[x, y]| x + y * width as isize) }
    }

    pub fn on_border(&self, x: usize, y: usize) -> bool {
        x == 0 || y == 0 || x + 1 == self.width || y + 1 == self.height
    }

    /// The neighbour of a cell that is not on the border.
    #[inline(always)]
    fn inner_neighbour(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.offsets[direction & 7])
    }

    #[inline(always)]
    fn neighbours(&self, cell: usize, is_on_border: bool) -> [usize; 8] {
        if is_on_border {
            std::array::from_fn(|direction| self.neighbour(cell, direction))
        } else {
            std::array::from_fn(|direction| self.inner_neighbour(cell, direction))
        }
    }

    /// The straight and the diagonal receiver. One that gets nothing is replaced by the other.
    #[inline(always)]
    fn receivers(&self, cell: usize, route: Route) -> [usize; 2] {
        let facet = usize::from(route.facet);
        let (straight, diagonal) = ((facet + 1) & 6, facet | 1);
        let directions = [
            if route.diagonal == 255 { diagonal } else { straight },
            if route.diagonal == 0 { straight } else { diagonal },
        ];
        if route.facet & Route::ON_BORDER == 0 {
            directions.map(|direction| self.inner_neighbour(cell, direction))
        } else {
            directions.map(|direction| self.neighbour(cell, direction))
        }
    }

    /// The neighbour of any cell. Beyond an open edge, the cell itself.
    #[cold]
    pub fn neighbour(&self, cell: usize, direction: usize) -> usize {
        let ([east, south], width, height) =
            (NEIGHBOURS[direction & 7], self.width as isize, self.height as isize);
        let (x, y) = (cell as isize % width + east, cell as isize / width + south);
        let inside = (0..width).contains(&x) && (0..height).contains(&y);
        if inside || self.wraps {
            (y.rem_euclid(height) * width + x.rem_euclid(width)) as usize
        } else {
            cell
        }
    }
}

/// The steepest way down from a cell, over the eight triangles round it (Tarboton 1997). Unlike
/// the steepest of eight neighbours, it favours no direction.
#[derive(Clone, Copy, Default)]
pub struct Route {
    /// The triangle, between neighbours `facet` and `facet + 1`, with the flags below.
    facet: u8,
    /// The diagonal neighbour's share of the flow, out of 255.
    diagonal: u8,
}

impl Route {
    const ON_BORDER: u8 = 8;
    const OUTLET: u8 = 16;

    #[inline(always)]
    pub fn is_outlet(self) -> bool {
        self.facet & Self::OUTLET != 0
    }

    #[inline(always)]
    pub fn share(self) -> f32 {
        f32::from(self.diagonal) * (1.0 / 255.0)
    }

    /// The distance to the point between the two receivers, in cells.
    #[inline(always)]
    pub fn length(self) -> f32 {
        (1.0 + self.share() * self.share()).sqrt()
    }
}

/// The flow over a surface. Water ends where no neighbour is lower.
pub struct Drainage {
    cells: Cells,
    pub routes: Array2<Route>,
    /// Every cell, each before those that it drains to.
    order: Vec<u32>,
    /// The cells that drain through each one, itself included.
    pub area: Array2<f32>,
}

impl Drainage {
    pub fn new(heights: &Array2<f32>, cells: Cells) -> Self {
        Self::of_rain(heights, cells, Array2::ones(heights.dim()), 1.0)
    }

    /// With `area` gathered from each cell's `rain`, of which only the share `passed` goes on at each step.
    pub fn of_rain(heights: &Array2<f32>, cells: Cells, rain: Array2<f32>, passed: f32) -> Self {
        Self::splitting(heights, cells, rain, |_, route, area| {
            let flow = area * passed;
            let across = flow * route.share();
            [flow - across, across]
        })
    }

    /// As [`Self::new`], but once `channel` cells have gathered they all go to one receiver, so streams are one cell wide
    /// where shared flow would spread over a valley's floor. It is drawn by lot, as in Fairfield and Leymarie
    /// 1991: always taking the steeper would give straight, parallel streams along the grid.
    pub fn channelled(heights: &Array2<f32>, cells: Cells, channel: f32, random: Random) -> Self {
        Self::splitting(heights, cells, from_fn(heights.dim(), |_, _| 1.0), |cell, route, area| {
            let drawn = || f32::from(random.unit(cell as u32, 0) < route.share());
            let across = area * if area < channel { route.share() } else { drawn() };
            [area - across, across]
        })
    }

    /// `split` gives what a cell's straight and diagonal receivers get of the area that has gathered in it.
    fn splitting(
        heights: &Array2<f32>,
        cells: Cells,
        rain: Array2<f32>,
        split: impl Fn(usize, Route, f32) -> [f32; 2],
    ) -> Self {
        let routes = routes(heights, cells);
        let mut drainage = Self { cells, routes, order: Vec::new(), area: Array2::default((0, 0)) };
        drainage.gather(rain, split);
        drainage
    }

    #[inline(always)]
    pub fn receivers(&self, cell: usize, route: Route) -> [usize; 2] {
        self.cells.receivers(cell, route)
    }

    /// Sorts the cells and sums their areas in one walk. It keeps close to row order, for the cache.
    fn gather(&mut self, mut rain: Array2<f32>, split: impl Fn(usize, Route, f32) -> [f32; 2]) {
        let routes = flat(&self.routes);
        let mut waiting = vec![0u8; routes.len()];
        for (cell, &route) in routes.iter().enumerate().filter(|(_, route)| !route.is_outlet()) {
            self.receivers(cell, route).into_iter().for_each(|receiver| waiting[receiver] += 1);
        }
        let (area, mut order) = (flat_mut(&mut rain), vec![0u32; routes.len() + 1]);
        // `order[done..ready]` is a queue. It is written to always and lengthened only sometimes,
        // because a branch here could not be predicted.
        let (mut done, mut ready) = (0, 0);
        for start in (0..routes.len()).step_by(self.cells.width) {
            let end = start + self.cells.width;
            for (cell, &donors) in (start..).zip(&waiting[start..end]) {
                order[ready] = cell as u32;
                ready += usize::from(donors == 0);
            }
            while done < ready {
                let cell = order[done] as usize;
                done += 1;
                let route = routes[cell];
                if route.is_outlet() {
                    continue;
                }
                let parts = split(cell, route, area[cell]);
                for (receiver, part) in self.receivers(cell, route).into_iter().zip(parts) {
                    area[receiver] += part;
                    waiting[receiver] -= 1;
                    order[ready] = receiver as u32;
                    ready += usize::from((waiting[receiver] == 0) & (receiver < end));
                }
            }
        }
        order.truncate(ready);
        self.order = order;
        self.area = rain;
    }

    /// Walks upstream from the outlets, which it leaves alone, setting each other cell's value to
    /// `update(cell, route, its value, the new value where it drains to)`.
    #[inline(always)]
    pub fn upstream(&self, values: &mut [f32], mut update: impl FnMut(usize, Route, f32, f32) -> f32) {
        let routes = flat(&self.routes);
        for cell in self.order.iter().rev().map(|&cell| cell as usize) {
            let route = routes[cell];
            if !route.is_outlet() {
                let [straight, diagonal] = self.receivers(cell, route).map(|receiver| values[receiver]);
                values[cell] =
                    update(cell, route, values[cell], straight + (diagonal - straight) * route.share());
            }
        }
    }
}

fn routes(heights: &Array2<f32>, cells: Cells) -> Array2<Route> {
    let mut routes = Array2::default(heights.dim());
    for_rows(&mut routes, |y, out| route_row(heights, &cells, y, out));
    routes
}

fn route_row(heights: &Array2<f32>, cells: &Cells, y: usize, out: &mut [Route]) {
    let n = cells.width;
    let padded = |y: isize| {
        let mut line = vec![WALL; n + 2];
        if cells.wraps || (0..cells.height as isize).contains(&y) {
            line[1..=n].copy_from_slice(row(heights, y.rem_euclid(cells.height as isize) as usize));
        }
        if cells.wraps {
            (line[0], line[n + 1]) = (line[n], line[1]);
        }
        line
    };
    let lines = [-1, 0, 1].map(|step| padded(y as isize + step));
    let toward = |direction: usize| {
        let [east, south] = NEIGHBOURS[direction & 7];
        &lines[(south + 1) as usize][(east + 1) as usize..][..n]
    };
    let here = &row(heights, y)[..n];
    // The best so far: its squared slope, with the facet in the low bits, and its share.
    let (mut best, mut shares) = (vec![0u32; n], vec![0.0f32; n]);
    vectorized!({
        let (best, shares) = (&mut best[..n], &mut shares[..n]);
        for facet in 0..8 {
            let (straight, diagonal) = (toward((facet + 1) & 6), toward(facet | 1));
            for x in 0..n {
                let (along, across, total) =
                    (here[x] - straight[x], straight[x] - diagonal[x], here[x] - diagonal[x]);
                let (along, across) =
                    (if along > 0.0 { along } else { 0.0 }, if across > 0.0 { across } else { 0.0 });
                let total = if total > 0.0 { total } else { 0.0 };
                let (squared, share) = if across < along {
                    (along * along + across * across, across / along)
                } else {
                    (0.5 * total * total, 1.0)
                };
                let key = (squared.to_bits() & !7) | facet as u32;
                shares[x] = if key > best[x] { share } else { shares[x] };
                best[x] = best[x].max(key);
            }
        }
        for ((out, &key), &share) in out.iter_mut().zip(&*best).zip(&*shares) {
            *out = Route {
                facet: if key < 8 { Route::OUTLET } else { key as u8 & 7 },
                diagonal: quantize(share, 255.0) as u8,
            };
        }
    });
    for x in (0..n).step_by(if y == 0 || y + 1 == cells.height { 1 } else { n - 1 }) {
        out[x].facet |= Route::ON_BORDER;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::math::heading;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn water_on_a_plane_runs_straight_down_it(azimuth_deg in 0f32..360.0) {
            let [east, south] = heading(azimuth_deg);
            let heights = from_fn((9, 9), |x, y| -(x as f32 * east + y as f32 * south));
            let drainage = Drainage::new(&heights, Cells::of(&Grid::terrain([9, 9], 8.0, false)));
            let route = drainage.routes[[4, 4]];
            let [a, b] = drainage.receivers(40, route).map(|cell| flat(&heights)[cell]);
            let fall = heights[[4, 4]] - (a + (b - a) * route.share());
            prop_assert!((fall / route.length() - 1.0).abs() < 1e-4);
        }

        #[test]
        fn all_the_rain_reaches_the_outlets_and_receivers_come_first(seed: u64, wraps: bool) {
            let cells = Cells::of(&Grid::terrain([24, 16], 1.0, wraps));
            let mut heights = from_fn((16, 24), |x, y| Random::new(seed).unit(x as u32, y as u32).max(0.02));
            heights[[5, 0]] = 0.02;
            fill_depressions(&mut heights, cells, 0.02, Random::new(seed));
            let drainage = Drainage::new(&heights, cells);
            let outlets = drainage.routes.indexed_iter().filter(|(_, route)| route.is_outlet());
            let mut rain = 0.0;
            for ((y, x), _) in outlets {
                prop_assert!(heights[[y, x]] <= 0.02 || (!wraps && cells.on_border(x, y)));
                rain += drainage.area[[y, x]];
            }
            prop_assert!((rain - 384.0f32).abs() < 0.01);
            let mut reached = drainage.routes.mapv(|route| f32::from(route.is_outlet()));
            drainage.upstream(flat_mut(&mut reached), |_, _, _, below| below);
            prop_assert!(reached.iter().all(|&share| share == 1.0));
        }
    }
}
