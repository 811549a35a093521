//! Coarser grids of the same map, on which steps decide what should be the same at any size.

use ndarray::Array2;

use crate::core::array::{from_fn, from_rows};
use crate::core::grid::Grid;
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::{Kernel, blur_with, resample};

/// With so many cells along the longer side, or the map's own if it has about as few. It repeats no row or column.
pub fn at_most(grid: &Grid, cells: usize) -> Grid {
    if 8 * grid.x.cells.max(grid.y.cells) <= 9 * cells { grid.unique() } else { grid.with_cells(cells) }
}

/// A map on `from`, filtered onto `to` with no overshoot.
pub fn carried(map: &Array2<f32>, from: &Grid, to: &Grid) -> Array2<f32> {
    if [from.x.cells, from.y.cells] == [to.x.cells, to.y.cells] {
        return from_fn(to.shape(), |x, y| map[[from.y.index(y as isize), from.x.index(x as isize)]]);
    }
    resample(map, from, to, if to.x.cells > from.x.cells { Kernel::BSpline } else { Kernel::Tent })
}

pub fn blurred(map: &Array2<f32>, grid: &Grid, sigma_m: f32) -> Array2<f32> {
    blur_with(map, grid, sigma_m, Kernel::MirroredGaussian)
}

/// Rise over run.
pub fn gradients(heights_m: &Array2<f32>, grid: &Grid) -> Array2<f32> {
    from_rows(grid.shape(), |y, out| {
        let slopes = Slopes::of_row(heights_m, grid, y);
        out.iter_mut().enumerate().for_each(|(x, out)| *out = slopes.steepness(x));
    })
}
