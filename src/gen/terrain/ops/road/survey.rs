//! The part of the map that one leg of a road may use, with its tolls and an estimate of the cost from anywhere to
//! the leg's end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ndarray::{Array2, s};

use super::site::{Rules, Site};
use crate::core::array::{flat, flat_mut, from_fn};
use crate::core::math::{lerp, ordered};
use crate::core::path::distance;

/// The estimate is made on cells that are so many times as wide.
const COARSER: usize = 2;
/// For each metre of a way that is all hairpins.
const HAIRPINS: f32 = 1.5;
/// For each metre beside an earlier leg, which would be at another height.
const OWN_WAY: f32 = 25.0;
/// The ways from a cell, and their opposites: enough that no direction is much longer than it is.
const WAYS: [[isize; 2]; 8] = [[1, 0], [0, 1], [1, 1], [1, -1], [2, 1], [1, 2], [2, -1], [1, -2]];

pub struct Survey {
    /// Its north-west and south-east corners.
    corners_m: [[f32; 2]; 2],
    pub cell_m: f32,
    /// For each cell, its toll and the lowest that a road may be.
    cells: Array2<[f32; 2]>,
    estimates: Array2<f32>,
}

impl Survey {
    /// It reaches `margin_m` past the leg's ends, with at most so many `cells` along its longer side. `built_m` are
    /// places along the road so far.
    pub fn new(
        site: &Site,
        rules: &Rules,
        [from_m, to_m]: [[f32; 2]; 2],
        margin_m: f32,
        cells: f32,
        built_m: &[[f32; 2]],
    ) -> Self {
        let size_m = site.size_m();
        let first_m = [0, 1].map(|axis| (from_m[axis].min(to_m[axis]) - margin_m).max(0.0));
        let last_m = [0, 1].map(|axis| (from_m[axis].max(to_m[axis]) + margin_m).min(size_m[axis]));
        let sides_m = [0, 1].map(|axis| (last_m[axis] - first_m[axis]).max(0.0));
        let longer_m = sides_m[0].max(sides_m[1]);
        let cell_m = (longer_m / cells).max((0.7 * rules.radius_m).min(longer_m / 16.0));
        let [columns, rows] = sides_m.map(|side_m| (side_m / cell_m) as usize + 2 * COARSER + 1);
        let place_m = |x: usize, y: usize| [first_m[0] + x as f32 * cell_m, first_m[1] + y as f32 * cell_m];
        let mut cells = from_fn((rows, columns), |x, y| {
            let at_m = place_m(x, y);
            [site.toll(at_m, cell_m, rules), site.deck_m(at_m, 0.0).unwrap_or(f32::MIN)]
        });
        let clear_m = (2.0 * rules.width_m).max(site.land.grid.cell_m()).max(0.7 * cell_m);
        for &at_m in built_m.iter().filter(|&&at_m| distance(at_m, from_m) > 2.0 * clear_m + cell_m) {
            let within = |axis: usize, count: usize| {
                let index =
                    |by_m: f32| (((at_m[axis] + by_m - first_m[axis]) / cell_m).ceil() as usize).min(count);
                index(-clear_m)..index(clear_m)
            };
            cells
                .slice_mut(s![within(1, rows), within(0, columns)])
                .mapv_inplace(|[toll, deck_m]| [toll.max(OWN_WAY), deck_m]);
        }
        let coarse = from_fn((rows / COARSER, columns / COARSER), |x, y| {
            let [x, y] = [COARSER * x, COARSER * y];
            let around = [[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]]
                .map(|[east, south]| [x.saturating_add_signed(east), y.saturating_add_signed(south)]);
            let toll = around.map(|[x, y]| cells[[y, x]][0]).iter().sum::<f32>() / 5.0;
            [toll, site.ground_m(place_m(x, y)).max(cells[[y, x]][1])]
        });
        let end =
            [0, 1].map(|axis| ((to_m[axis] - first_m[axis]) / (COARSER as f32 * cell_m)).round() as usize);
        let estimates = costs_to(&coarse, end, COARSER as f32 * cell_m, rules);
        Self { corners_m: [first_m, last_m], cell_m, cells, estimates }
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The number of the cell that a place is in, if it is in any.
    #[inline(always)]
    pub fn cell(&self, at_m: [f32; 2]) -> Option<usize> {
        let [first_m, last_m] = self.corners_m;
        let is_inside = [0, 1].map(|axis| (first_m[axis]..=last_m[axis]).contains(&at_m[axis]));
        let [x, y] = [0, 1].map(|axis| ((at_m[axis] - first_m[axis]) / self.cell_m + 0.5) as u32 as usize);
        (is_inside == [true; 2]).then(|| y * self.cells.ncols() + x)
    }

    /// A cell's toll, and the lowest that a road may be in it.
    #[inline(always)]
    pub fn terms(&self, cell: usize) -> [f32; 2] {
        flat(&self.cells)[cell]
    }

    /// From a place that is in a cell.
    #[inline(always)]
    pub fn estimate(&self, at_m: [f32; 2]) -> f32 {
        let [x, y] =
            [0, 1].map(|axis| (at_m[axis] - self.corners_m[0][axis]) / (COARSER as f32 * self.cell_m));
        let [left, top] = [x, y].map(|at| at as u32 as usize);
        let across =
            |row: usize| lerp(self.estimates[[row, left]], self.estimates[[row, left + 1]], x - left as f32);
        lerp(across(top), across(top + 1), y - top as f32)
    }
}

/// By Dijkstra's method, over cells that each have a toll and a height. A way that is too steep is taken to be as long
/// as its hairpins would make it.
fn costs_to(cells: &Array2<[f32; 2]>, [x, y]: [usize; 2], cell_m: f32, rules: &Rules) -> Array2<f32> {
    let (rows, columns) = cells.dim();
    let mut map = Array2::from_elem((rows, columns), f32::MAX);
    let (costs, cells) = (flat_mut(&mut map), flat(cells));
    let ways = WAYS.into_iter().flat_map(|[east, south]| [[east, south], [-east, -south]]);
    let ways: Vec<_> =
        ways.map(|way| (way, cell_m * distance([0.0; 2], way.map(|cells| cells as f32)))).collect();
    costs[y * columns + x] = 0.0;
    let mut heap = BinaryHeap::from([Reverse((ordered(0.0), (y * columns + x) as u32))]);
    while let Some(Reverse((key, cell))) = heap.pop() {
        let cell = cell as usize;
        if key != ordered(costs[cell]) {
            continue;
        }
        let [x, y] = [cell % columns, cell / columns];
        for &([east, south], run_m) in &ways {
            let [x, y] = [x.wrapping_add_signed(east), y.wrapping_add_signed(south)];
            if x >= columns || y >= rows {
                continue;
            }
            let next = y * columns + x;
            let rise_m = (cells[next][1] - cells[cell][1]).abs();
            let length_m = run_m.max(rise_m / rules.grade);
            let toll = 0.5 * (cells[next][0] + cells[cell][0]) + HAIRPINS * (1.0 - run_m / length_m);
            let cost = costs[cell] + length_m * (1.0 + rules.climbing(rise_m / length_m) + toll);
            if cost < costs[next] {
                costs[next] = cost;
                heap.push(Reverse((ordered(cost), next as u32)));
            }
        }
    }
    map
}
