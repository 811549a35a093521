//! Mean temperature from height and exposure, and rain from the wind over the relief.

use std::f32::consts::TAU;
use std::sync::Arc;

use ndarray::Array2;
use rustfft::num_complex::Complex32;

use super::fft::{Inverse, STRIPE, frequency};
use super::masks::shape::of_gradient;
use super::resample::{Kernel, resample};
use super::terrain::Land;
use crate::core::array::from_fn;
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::math::heading;
use crate::core::param::params;

params! {
    /// The climate, which gives the fields `temperature_c` and `rain_mm`.
    pub struct ClimateParams {
        /// The year's mean on level ground at sea level.
        temperature_c: f32 = 12.0, -90..=90;
        /// How much colder it is for each kilometre of height.
        lapse_c_km: f32 = 6.5, 0..=1000;
        /// How much warmer a 30° slope is when it faces the sun, and how much colder when it faces away.
        exposure_c: f32 = 1.0, 0..=50;
        /// Where the sun is at noon. With `"none"`, 180, or 0 if `sky.latitude_deg` is south of the equator.
        sun_azimuth_deg: Option<f32> = None, 0..=360;
        /// A year's rain on level ground.
        rain_mm: f32 = 900.0, 0..=100_000;
        /// Multiplies what the relief adds to that on windward slopes, and takes from it in their lee.
        rain_shadow: f32 = 1.0, 0..=100;
        /// Where the rain comes from. With `"none"`, `wind.from_deg`.
        wind_from_deg: Option<f32> = None, 0..=360;
        /// How far the wind carries cloud before it rains, and again how far it carries the rain. With `"none"`,
        /// 1/12 of the map, but at most 15 km.
        drift_m: Option<f32> = None, 1..=1_000_000;
    }
}

/// Cells along the longer side of the lattice that rain is worked out on. The drift smooths away anything finer.
const CELLS: usize = 128;

// The air of Smith and Barstad's model.
const WIND_M_S: f32 = 15.0;
/// From cloud water to raindrops, and again from there to the ground.
const DELAY_S: f32 = 1000.0;
const TRUE_DRIFT_M: f32 = WIND_M_S * DELAY_S;
/// The moist buoyancy frequency.
const STABILITY_PER_S: f32 = 0.005;
const VAPOUR_HEIGHT_M: f32 = 2500.0;
/// The water that condenses for each metre that the air is lifted.
const CONDENSATION_KG_M3: f32 = 0.0083;

/// The rate on level ground while it rains. The relief's share of a year's rain is its rate over this.
const BACKGROUND_MM_H: f32 = 5.0;
/// The share of level ground's rain that falls in the deepest shadow.
const DRIEST: f32 = 0.1;

impl ClimateParams {
    /// The height above the sea at which level ground has this temperature.
    pub fn isotherm_m(&self, temperature_c: f32) -> f32 {
        (1000.0 * (self.temperature_c - temperature_c) / self.lapse_c_km.max(1e-3)).clamp(-1e5, 1e5)
    }

    /// Only the keys that [`temperature_c`] reads.
    pub fn of_temperature(&self) -> Self {
        let Self { temperature_c, lapse_c_km, exposure_c, sun_azimuth_deg, .. } = *self;
        Self { temperature_c, lapse_c_km, exposure_c, sun_azimuth_deg, ..Default::default() }
    }

    /// Only the keys that [`rain_mm`] reads.
    pub fn of_rain(&self) -> Self {
        let Self { rain_mm, rain_shadow, wind_from_deg, drift_m, .. } = *self;
        Self { rain_mm, rain_shadow, wind_from_deg, drift_m, ..Default::default() }
    }
}

pub fn temperature_c(params: &ClimateParams, land: Arc<Land>) -> Field {
    let ClimateParams { temperature_c, lapse_c_km, exposure_c, .. } = *params;
    let sun = heading(params.sun_azimuth_deg.unwrap_or(180.0));
    // Twice the sine of the slope toward the sun.
    let exposure = of_gradient(land.clone(), move |east, south| {
        -2.0 * (east * sun[0] + south * sun[1]) / (1.0 + east * east + south * south).sqrt()
    });
    let datum_m = land.sea_level_m.unwrap_or(0.0);
    let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
    Field::within(land, |land| &land.heights_m).zip(&exposure, move |height_m, exposure| {
        let on_land_c = temperature_c - 1e-3 * lapse_c_km * (height_m - datum_m) + exposure_c * exposure;
        if height_m < sea_m { temperature_c } else { on_land_c }
    })
}

pub fn rain_mm(params: &ClimateParams, land: &Land) -> Array2<f32> {
    let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
    let lattice = land.grid.with_cells(CELLS);
    let surface_m = land.heights_m.mapv(|height_m| height_m.max(sea_m));
    let surface_m = resample(&surface_m, &land.grid, &lattice, Kernel::Tent);
    // A true drift would carry the rain off a small map, so that is taken for a scale model of a wider land.
    let drift_m = params.drift_m.unwrap_or((lattice.longer_m() as f32 / 12.0).min(TRUE_DRIFT_M));
    let blows = heading(params.wind_from_deg.unwrap_or(270.0) + 180.0);
    let rates_mm_h = orographic_mm_h(&surface_m, &lattice, TRUE_DRIFT_M / drift_m, blows);
    let mut rain_mm = resample(&rates_mm_h, &lattice, &land.grid, Kernel::BSpline);
    rain_mm.par_mapv_inplace(|rate_mm_h| {
        params.rain_mm * (1.0 + params.rain_shadow * rate_mm_h / BACKGROUND_MM_H).max(DRIEST)
    });
    land.grid.seal(&mut rain_mm);
    rain_mm
}

/// What the relief adds to the rate of rain, by the linear model of Smith and Barstad (2004), if the land were
/// `stretch` times as wide. Past an open edge, the land is mirrored.
fn orographic_mm_h(heights_m: &Array2<f32>, grid: &Grid, stretch: f32, blows: [f32; 2]) -> Array2<f32> {
    let [columns, rows] = [grid.x, grid.y].map(|axis| if axis.wraps { axis.cells } else { 2 * axis.cells });
    let mirrored = |at: usize, period: usize| if grid.x.wraps { at } else { at.min(period - at) };
    let periodic = Array2::from_shape_fn((rows, columns), |(y, x)| {
        Complex32::from(heights_m[[mirrored(y, rows), mirrored(x, columns)]])
    });
    // The forward transform of real values is the conjugate of their inverse one.
    let mut spectrum = inverse(&periodic);
    for ((y, x), coefficient) in spectrum.indexed_iter_mut() {
        let wavenumber = [(x, columns, grid.x), (y, rows, grid.y)].map(|(at, period, axis)| {
            TAU * frequency(at, period) as f32 / (period as f32 * axis.cell_m() as f32 * stretch)
        });
        *coefficient = coefficient.conj() * transfer(wavenumber, blows);
    }
    let rates = inverse(&spectrum);
    from_fn(grid.shape(), |x, y| 3600.0 * rates[[y % rows, x % columns]].re / (rows * columns) as f32)
}

/// Millimetres a second for each metre of a wave of the ground: Cw·iσ / ((1 − i·m·Hw)(1 + iστ)²).
fn transfer([east, south]: [f32; 2], blows: [f32; 2]) -> Complex32 {
    let sigma = WIND_M_S * (east * blows[0] + south * blows[1]);
    if sigma * sigma < 1e-20 {
        return Complex32::ZERO;
    }
    let buoyancy = STABILITY_PER_S * STABILITY_PER_S / (sigma * sigma) - 1.0;
    let depth = VAPOUR_HEIGHT_M * (buoyancy.abs() * (east * east + south * south)).sqrt();
    // The lift from a long wave leans upwind with height, and that from a short one dies away.
    let airflow =
        if buoyancy > 0.0 { Complex32::new(1.0, -depth.copysign(sigma)) } else { (1.0 + depth).into() };
    let delay = Complex32::new(1.0, sigma * DELAY_S);
    Complex32::new(0.0, CONDENSATION_KG_M3 * sigma) / airflow / delay / delay
}

/// The inverse Fourier transform in two dimensions, without the 1/n factor.
fn inverse(map: &Array2<Complex32>) -> Array2<Complex32> {
    let columns_to_rows = |map: &Array2<Complex32>| {
        let mut workspace = Inverse::new(map.nrows()).workspace();
        let mut turned = Array2::zeros((map.ncols(), map.nrows()));
        for first in (0..map.ncols()).step_by(STRIPE) {
            let count = STRIPE.min(map.ncols() - first);
            let stripes = workspace.columns(count, |column, re, im| {
                for (y, value) in map.column(first + column).iter().enumerate() {
                    re[y] = value.re;
                    im[y] = value.im;
                }
            });
            for (y, stripe) in stripes.enumerate() {
                // `columns` drops the middle one of an even number of values, which adds itself with alternate signs.
                let sign = f32::from(map.nrows().is_multiple_of(2)) * if y % 2 == 0 { 1.0 } else { -1.0 };
                for x in 0..count {
                    let dropped = sign * map[[map.nrows() / 2, first + x]];
                    turned[[first + x, y]] = Complex32::new(stripe.re[x], stripe.im[x]) + dropped;
                }
            }
        }
        turned
    };
    columns_to_rows(&columns_to_rows(map))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn land(extent_m: f64, tileable: bool, height_m: impl Fn(f32, f32) -> f32 + Sync) -> Land {
        let grid = Grid::terrain([129, 97], extent_m, tileable);
        let heights_m = from_fn(grid.shape(), |x, y| height_m(x as f32 / 128.0, y as f32 / 96.0));
        Land::new(grid, heights_m, None)
    }

    #[test]
    fn it_is_six_and_a_half_kelvin_colder_a_kilometre_up_and_warmer_on_the_sunny_side() {
        // A ridge from west to east, with sides of 30°.
        let ridge = land(1280.0, false, |_, south| 2000.0 - 960.0 * (south - 0.5).abs() / 3f32.sqrt());
        let heights_m = ridge.heights_m.clone();
        let found_c = temperature_c(&ClimateParams::default(), ridge.into()).to_array();
        for (row, exposure_c) in [(20, -1.0), (48, 0.0), (80, 1.0)] {
            let expected_c = 12.0 - 0.0065 * heights_m[[row, 5]] + exposure_c;
            assert!((found_c[[row, 5]] - expected_c).abs() < 1e-3, "row {row}: {}", found_c[[row, 5]]);
        }
    }

    #[test]
    fn rain_over_one_wave_has_the_amplitude_and_phase_of_the_linear_model() {
        let wave = land(100_000.0, true, |east, _| 500.0 * libm::cosf(TAU * east));
        let rates_mm_h = orographic_mm_h(&wave.heights_m, &wave.grid, 1.0, [1.0, 0.0]);
        let wavenumber = TAU / 100_000.0;
        let sigma = 15.0 * wavenumber;
        let lean = 2500.0 * wavenumber * (0.005 * 0.005 / (sigma * sigma) - 1.0).sqrt();
        let delay = 1000.0 * sigma;
        let amplitude = 3600.0 * 500.0 * 0.0083 * sigma / libm::hypotf(1.0, lean) / (1.0 + delay * delay);
        let phase = 0.25 * TAU + libm::atanf(lean) - 2.0 * libm::atanf(delay);
        for column in 0..129 {
            let expected = amplitude * libm::cosf(TAU * column as f32 / 128.0 + phase);
            assert!((rates_mm_h[[9, column]] - expected).abs() < 1e-3 * amplitude, "column {column}");
        }
    }

    #[test]
    fn a_hill_has_its_rain_shadow_downwind_on_a_map_of_any_width() {
        let hill = |east: f32, south: f32| {
            1200.0 * libm::expf(-40.0 * ((east - 0.5) * (east - 0.5) + (south - 0.5) * (south - 0.5)))
        };
        for extent_m in [2000.0, 20_000.0, 200_000.0] {
            for (from_deg, windward, lee) in [(270.0, [48, 48], [48, 84]), (0.0, [36, 64], [64, 64])] {
                let params = ClimateParams { wind_from_deg: Some(from_deg), ..Default::default() };
                let rain_mm = rain_mm(&params, &land(extent_m, false, hill));
                assert!(rain_mm[windward] > 1200.0 && rain_mm[lee] < 650.0, "{}", rain_mm[lee]);
            }
        }
        let level = rain_mm(&ClimateParams::default(), &land(2000.0, false, |_, _| 700.0));
        assert!(level.iter().all(|rain_mm| (rain_mm - 900.0).abs() < 0.1));
    }
}
