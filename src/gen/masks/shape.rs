//! Slope and curvature.

use std::sync::Arc;

use ndarray::Array2;

use crate::core::array::{from_rows, row};
use crate::core::field::Field;
use crate::core::math::{to_u8, vectorized};
use crate::r#gen::normals::Slopes;
use crate::r#gen::terrain::Land;

/// `value(east, south)` at each sample, of the rise over run in those directions.
pub fn of_gradient(land: Arc<Land>, value: impl Fn(f32, f32) -> f32 + Send + Sync + 'static) -> Field {
    Field::new(land.grid.shape(), move |y, out| {
        vectorized!({
            let Slopes { east, south } = Slopes::of_row(&land.heights_m, &land.grid, y);
            out.iter_mut()
                .zip(east.iter().zip(&south))
                .for_each(|(out, (&east, &south))| *out = value(east, south));
        })
    })
}

/// 0 is level and 255 is sheer.
pub fn slope(land: &Land) -> Array2<u8> {
    from_rows(land.grid.shape(), |y, out| {
        let slopes = Slopes::of_row(&land.heights_m, &land.grid, y);
        out.iter_mut().enumerate().for_each(|(x, out)| *out = to_u8(slopes.degrees(x) / 90.0));
    })
}

/// 0.5 + 0.5·c/(|c| + k), c being minus the Laplacian, so that crests are bright. Returns k, per metre,
/// which suits the map unless it is `given`.
pub fn curvature(land: &Land, given: Option<f32>) -> (Array2<u8>, f32) {
    let (grid, heights_m) = (&land.grid, &land.heights_m);
    let per_m2 = 1.0 / (grid.cell_m() * grid.cell_m());
    let bends = from_rows(grid.shape(), |y, out: &mut [f32]| {
        let (above, below, _) = grid.y.neighbours(y);
        let [north, here, south] = [above, y, below].map(|y| row(heights_m, y));
        for (x, out) in out.iter_mut().enumerate() {
            // Across an open edge there is no bend to measure.
            let (left, right, _) = grid.x.neighbours(x);
            let across =
                if left == x || right == x { 0.0 } else { (here[x] - here[left]) + (here[x] - here[right]) };
            let down =
                if above == y || below == y { 0.0 } else { (here[x] - north[x]) + (here[x] - south[x]) };
            *out = (across + down) * per_m2;
        }
    });
    let mean = || bends.iter().map(|bend| f64::from(bend.abs())).sum::<f64>() / bends.len() as f64;
    // The floor keeps the rounding errors of a plane from filling the range.
    let half = given.unwrap_or_else(|| (2.0 * mean() as f32).max(0.005 / grid.cell_m()));
    (bends.mapv(|bend| to_u8(0.5 + 0.5 * bend / (bend.abs() + half))), half)
}
