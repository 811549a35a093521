//! Cheap smooth noise, for erosion to break the symmetry of its grid with.

use ndarray::Array2;

use crate::core::array::from_fn;
use crate::core::grid::Grid;
use crate::core::random::Random;
use crate::r#gen::resample::{Kernel, resample};

/// Smooth noise with a standard deviation near 1 and features about `cells` wide.
pub fn wobble(grid: &Grid, cells: usize, random: Random) -> Array2<f32> {
    let lattice = grid.with_cells(grid.x.cells.max(grid.y.cells) / cells);
    let values = from_fn(lattice.shape(), |x, y| 2.0 * random.normal(x as u32, y as u32));
    resample(&values, &lattice, grid, Kernel::BSpline)
}
