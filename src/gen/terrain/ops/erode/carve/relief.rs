//! How mountainous the land is round each sample, which decides how deeply it is carved.

use ndarray::{Array2, Zip};

use super::lattice::{blurred, gradients};
use crate::core::grid::Grid;
use crate::core::math::lerp;

/// The land round a sample is that within about this many valley sizes.
const REACH: f32 = 0.27;
/// Ground counts as a valley's floor if it is this far under the land round it, in valley sizes times gradient.
const SUNK: f32 = 0.13;

/// The broad gradient, and a share that falls from 1 on open slopes to near 0 on the floors of valleys.
pub fn relief(heights_m: &Array2<f32>, grid: &Grid, valley_m: f32) -> [Array2<f32>; 2] {
    let gradients = gradients(heights_m, grid);
    let near = blurred(&gradients, grid, 0.6 * grid.cell_m());
    let mut relief = blurred(&gradients, grid, REACH * valley_m);
    let mut openness = blurred(heights_m, grid, REACH * valley_m);
    Zip::from(&mut relief).and(&mut openness).and(&near).and(heights_m).for_each(
        |relief, out, near, height_m| {
            // A mountain's steepness must not spill onto the plain at its foot.
            let gradient = relief.min(2.0 * near);
            // Nor may hills grow on the floor of a valley that is there already.
            let sunk = ((*out - height_m).max(0.0) / (SUNK * valley_m * gradient + 1e-9)).min(1e3);
            *out = lerp(0.08, 1.0, 1.0 / (1.0 + sunk * sunk));
            *relief = gradient * *out;
        },
    );
    [relief, openness]
}
