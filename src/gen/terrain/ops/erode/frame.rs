//! A level's grid, with a margin beyond any open edge. Rivers end at the margin's far side, so
//! what that does to the ground is cropped away.

use ndarray::Array2;

use crate::core::grid::{Axis, Grid};
use crate::r#gen::resample::{Kernel, resample_shifted};

const MARGIN_CELLS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    /// The margin included. It repeats no row or column.
    pub grid: Grid,
    margin: usize,
}

impl Frame {
    /// `grid` as it is.
    pub fn bare(grid: &Grid) -> Self {
        Self { grid: *grid, margin: 0 }
    }

    pub fn around(grid: &Grid) -> Self {
        let margin = if grid.x.wraps { 0 } else { MARGIN_CELLS };
        let widen = |axis: Axis| {
            let cells = axis.cells + 2 * margin;
            Axis { length_m: axis.cell_m() * cells as f64, ..axis.with_cells(cells) }
        };
        Self { grid: Grid { x: widen(grid.x), y: widen(grid.y) }, margin }
    }

    pub fn margin(&self) -> usize {
        self.margin
    }

    /// Metres east and south of the map's north-west corner.
    pub fn place_m(&self, x: usize, y: usize) -> [f32; 2] {
        [(x, self.grid.x), (y, self.grid.y)]
            .map(|(at, axis)| ((at as f64 - self.margin as f64) * axis.cell_m()) as f32)
    }

    /// Whether a column and a row are on the map, and not in the margin.
    pub fn holds(&self, [x, y]: [isize; 2]) -> bool {
        let inner = |axis: Axis| self.margin as isize..(axis.samples - self.margin) as isize;
        self.grid.x.wraps || (inner(self.grid.x).contains(&x) && inner(self.grid.y).contains(&y))
    }

    /// The (row, column) here of a sample of the grid that this frame is around.
    #[inline(always)]
    pub fn index(&self, x: usize, y: usize) -> (usize, usize) {
        (self.grid.y.index((y + self.margin) as isize), self.grid.x.index((x + self.margin) as isize))
    }

    /// A map on this frame, filtered onto another.
    pub fn carry(&self, map: &Array2<f32>, to: &Self, kernel: Kernel) -> Array2<f32> {
        let shift =
            |from: Axis, onto: Axis| self.margin as f64 - to.margin as f64 * onto.cell_m() / from.cell_m();
        resample_shifted(
            map,
            &self.grid,
            &to.grid,
            kernel,
            [shift(self.grid.x, to.grid.x), shift(self.grid.y, to.grid.y)],
        )
    }
}
