//! Whether coordinates that name no system are degrees.

use crate::r#gen::georeference::Georeference;
use crate::r#gen::inputs::{Raster, Scale};
use crate::r#gen::terrain::ops::file::is_unit;

/// Cells finer than this are rare in metres.
const FINE: f64 = 0.05;
/// The mean rise over run of real ground is below the first, and none comes near the second.
const STEEP: [f64; 2] = [3.0, 100.0];

pub struct Guess {
    cell: f64,
    pub are_degrees: bool,
}

/// `None` if they cannot be degrees.
pub fn guess(place: &Georeference, raster: &Raster) -> Option<Guess> {
    let (rows, columns) = raster.values.dim();
    let [right, bottom] = [columns - 1, rows - 1].map(|cells| cells as f64);
    let corners = [place.at(0.0, 0.0), place.at(right, 0.0), place.at(0.0, bottom), place.at(right, bottom)];
    let cell = libm::hypot(place.across[0], place.across[1]);
    let fit_the_globe = corners.iter().all(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0 + cell);
    // A local survey starts at its own origin.
    let is_local = corners.iter().any(|[x, y]| x.abs().max(y.abs()) <= cell);
    if !fit_the_globe || is_local || cell >= 1.0 {
        return None;
    }
    // A degree is some 100 km, so degrees that are read as metres make any land a wall.
    let gradient = mean_rise_m(raster).map(|rise_m| rise_m / cell);
    let are_degrees = match gradient {
        Some(gradient) => gradient > STEEP[usize::from(cell >= FINE)],
        None => cell < FINE,
    };
    Some(Guess { cell, are_degrees })
}

/// From one column to the next. `None` if the heights have no unit, or are level.
fn mean_rise_m(raster: &Raster) -> Option<f64> {
    let has_unit = raster.scale == Scale::Metres && raster.valid_range().is_some_and(|range| !is_unit(range));
    let rises = raster.values.windows((1, 2)).into_iter().map(|pair| (pair[[0, 1]] - pair[[0, 0]]).abs());
    let (sum, count) = rises
        .filter(|rise| !rise.is_nan())
        .fold((0.0, 0.0), |(sum, count), rise| (sum + f64::from(rise), count + 1.0));
    (has_unit && sum > 0.0).then(|| sum / count)
}

impl Guess {
    pub fn warning(&self) -> String {
        let taken = if self.are_degrees { "degrees on the Earth" } else { "metres" };
        format!(
            "it names no coordinate system, so its cells of {} are taken as {taken}; \
             --cell-unit deg or --cell-unit m settles that, and --extent M gives any other width",
            self.cell as f32
        )
    }
}
