//! Random fields whose Fourier amplitudes fall as 1/f^exponent.
//!
//! Each coefficient is a hash of its signed frequency, so a finer grid of the same ground has the
//! same coefficients and more.

use ndarray::Array2;

use super::fft;
use super::resample::{Kernel, Taps};
use crate::core::array::flat;
use crate::core::grid::{Axis, Grid};
use crate::core::math::{exp2, extremes, log2, smoothstep, vectorized};
use crate::core::random::Random;

/// A map that must not tile takes its longest waves from an area twice as wide. The two spectra
/// cross over between these frequencies, in cycles a map.
const CROSSOVER: [f32; 2] = [6.0, 12.0];
/// Samples across that wider area: over ten for each of its shortest waves.
const WIDE_SAMPLES: usize = 256;
/// Cells across the fixed low band from which a field takes its scale.
const PROBE_CELLS: usize = 128;
/// Amplitudes fade in over this ratio of frequency inside a wavelength limit; a hard cut would ring.
const ROLL_OFF: f32 = 1.25;

#[derive(Clone, Copy, Debug)]
pub struct Fractal {
    pub exponent: f32,
    pub min_wavelength_m: Option<f32>,
    pub max_wavelength_m: Option<f32>,
    pub random: Random,
}

/// Which side of the crossover a transform holds.
#[derive(Clone, Copy, PartialEq)]
enum Band {
    All,
    Low,
    High,
}

impl Fractal {
    /// Noise with no wave longer than `max_wavelength_m`.
    pub fn below(max_wavelength_m: f32, exponent: f32, random: Random) -> Self {
        Self { exponent, min_wavelength_m: None, max_wavelength_m: Some(max_wavelength_m), random }
    }

    /// The field on `grid`, scaled so that its large forms span `range`. Detail finer than the
    /// probe overshoots that a little: scaling by the extremes found would make a preview and a
    /// final bake disagree.
    pub fn field(&self, grid: &Grid, [low, high]: [f32; 2]) -> Array2<f32> {
        // Short waves look alike everywhere, so a patch of 16 of them stands for the whole map.
        let unit_m = grid.longer_m();
        let shrink =
            self.max_wavelength_m.map_or(1.0, |longest| (16.0 * f64::from(longest) / unit_m).min(1.0));
        let patch = |axis: Axis| Axis { length_m: axis.length_m * shrink, ..axis.with_cells(PROBE_CELLS) };
        let probe = Grid { x: patch(grid.x), y: patch(grid.y) };
        let [least, most] = extremes(flat(&self.unscaled(&probe, unit_m, 1.0, 0.0)));
        let gain = if most > least { (high - low) / (most - least) } else { 0.0 };
        let mut field = self.unscaled(grid, unit_m, gain, low - least * gain);
        grid.seal(&mut field);
        field
    }

    fn unscaled(&self, grid: &Grid, unit_m: f64, gain: f32, offset: f32) -> Array2<f32> {
        // With no wave long enough to tell one edge from the other, the wide area would add nothing.
        let all_short =
            self.max_wavelength_m.is_some_and(|longest| f64::from(longest * CROSSOVER[1]) <= grid.longer_m());
        if grid.x.wraps || all_short {
            return self.transform(grid, Band::All, unit_m, |_, row| {
                row.iter_mut().for_each(|value| *value = *value * gain + offset);
            });
        }
        let widen = |axis: Axis| Axis::periodic(WIDE_SAMPLES, 2.0 * axis.length_m);
        let wide = Grid { x: widen(grid.x), y: widen(grid.y) };
        let low = Self { random: self.random.named("wide"), ..*self }.transform(
            &wide,
            Band::Low,
            unit_m,
            |_, _| (),
        );
        let low = Taps::new(wide.x, grid.x, Kernel::BSpline).along_x(&low);
        let down = Taps::new(wide.y, grid.y, Kernel::BSpline);
        self.transform(grid, Band::High, unit_m, |y, row| {
            vectorized!({
                down.add_rows(y, flat(&low), row);
                row.iter_mut().for_each(|value| *value = *value * gain + offset);
            })
        })
    }

    /// One inverse transform. Frequencies are in cycles per `unit_m`.
    fn transform(
        &self,
        grid: &Grid,
        band: Band,
        unit_m: f64,
        finish: impl Fn(usize, &mut [f32]) + Sync,
    ) -> Array2<f32> {
        let [step_x, step_y] = [grid.x, grid.y].map(|axis| (unit_m / axis.length_m) as f32);
        // A coefficient carries the power of the patch of spectrum around it.
        let patch = (step_x * step_y).sqrt();
        let lowest = self.max_wavelength_m.map_or(0.0, |longest| unit_m as f32 / longest);
        let highest = self.min_wavelength_m.map_or(1e12, |shortest| unit_m as f32 / shortest);
        let cycle = step_x.min(step_y) * if band == Band::Low { 2.0 } else { 1.0 };
        let [from, to] = CROSSOVER.map(|cycles| cycles * cycle);
        let (share_below, share_rise) = match band {
            Band::All => (1.0, 0.0),
            Band::Low => (1.0, -1.0),
            Band::High => (0.0, 1.0),
        };
        let last = if band == Band::Low { to.min(highest) } else { highest };
        let (real, imaginary) = (self.random.named("re"), self.random.named("im"));
        let half_exponent = -0.5 * self.exponent;

        let column = move |kx: usize, re: &mut [f32], im: &mut [f32]| {
            let (n, fx) = (re.len(), kx as f32 * step_x);
            if fx >= last {
                re.fill(0.0);
                return im.fill(0.0);
            }
            vectorized!({
                let squared = |index: usize| {
                    let fy = fft::frequency(index, n) as f32 * step_y;
                    fx * fx + fy * fy
                };
                for (index, (re, im)) in re.iter_mut().zip(im.iter_mut()).enumerate() {
                    // The floor keeps the constant term finite until its weight removes it.
                    let amplitude = patch * exp2(half_exponent * log2(squared(index).max(1e-6)));
                    *re = amplitude * real.normal(kx as u32, fft::frequency(index, n) as u32);
                    *im = amplitude * imaginary.normal(kx as u32, fft::frequency(index, n) as u32);
                }
                if fx < to.max(lowest * ROLL_OFF) || self.min_wavelength_m.is_some() {
                    for (index, (re, im)) in re.iter_mut().zip(im.iter_mut()).enumerate() {
                        let f = squared(index).sqrt();
                        let weight = smoothstep(lowest, lowest * ROLL_OFF, f)
                            * smoothstep(highest, highest / ROLL_OFF, f)
                            * (share_below + share_rise * smoothstep(from, to, f)).sqrt();
                        (*re, *im) = (*re * weight, *im * weight);
                    }
                }
            })
        };
        fft::real_field(grid, column, finish)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::s;

    use super::*;
    use crate::testing::{correlation, log_slope, radial_amplitudes};

    fn fractal(exponent: f32, seed: u64) -> Fractal {
        Fractal { exponent, min_wavelength_m: None, max_wavelength_m: None, random: Random::new(seed) }
    }

    #[test]
    fn the_measured_slope_of_the_spectrum_is_the_exponent() {
        for (exponent, tileable) in [(1.0, true), (1.9, true), (2.6, true), (1.0, false), (1.9, false)] {
            let field = fractal(exponent, 3).field(&Grid::terrain([257, 257], 1000.0, tileable), [0.0, 1.0]);
            let amplitudes = radial_amplitudes(field.slice(s![..256, ..256]), !tileable);
            // A ring of radius k averages 3k coefficients, which leaves about 0.02 of scatter in the fit.
            let slope = log_slope(&amplitudes, 5..110);
            assert!((slope + f64::from(exponent)).abs() < 0.07, "{exponent}, {tileable}: {slope}");
        }
    }

    #[test]
    fn no_power_lies_outside_the_wavelength_limits() {
        let limited =
            Fractal { min_wavelength_m: Some(25.0), max_wavelength_m: Some(100.0), ..fractal(1.0, 1) };
        let amplitudes =
            radial_amplitudes(limited.field(&Grid::texture([128, 128], 1000.0), [0.0, 1.0]).view(), false);
        let outside = amplitudes[1..10].iter().chain(&amplitudes[41..]).fold(0.0f64, |a, &b| a.max(b));
        assert!(outside < 1e-4 * amplitudes[20]);
    }

    #[test]
    fn a_preview_matches_every_fourth_sample_of_a_larger_field() {
        for tileable in [false, true] {
            let at = |size| fractal(1.9, 5).field(&Grid::terrain(size, 8000.0, tileable), [0.0, 900.0]);
            let (small, large) = (at([257, 129]), at([1025, 513]));
            let thinned = large.slice(s![..;4, ..;4]);
            assert!(correlation(small.view(), thinned) > 0.999);
            assert!((&small - &thinned).iter().all(|difference| difference.abs() < 12.0));
        }
    }

    #[test]
    fn the_field_spans_about_the_range_asked_for() {
        for longest in [None, Some(3000.0), Some(150.0)] {
            let source = Fractal { max_wavelength_m: longest, ..fractal(1.9, 8) };
            let [low, high] =
                extremes(flat(&source.field(&Grid::terrain([513, 513], 8000.0, false), [100.0, 200.0])));
            assert!(
                (70.0..105.0).contains(&low) && (195.0..230.0).contains(&high),
                "{longest:?}: {low}..{high}"
            );
        }
    }

    #[test]
    fn opposite_edges_meet_only_on_a_tileable_map() {
        let gap = |size: usize, tileable| {
            let field = fractal(1.9, 2).field(&Grid::terrain([size, size], 1.0, tileable), [0.0, 1.0]);
            let across = (&field.column(0) - &field.column(size - 1)).abs().mean().unwrap();
            let down = (&field.row(0) - &field.row(size - 1)).abs().mean().unwrap();
            let ordinary = (&field.slice(s![1.., ..]) - &field.slice(s![..-1, ..])).abs().mean().unwrap();
            [across / ordinary, down / ordinary]
        };
        assert_eq!(gap(129, true), [0.0, 0.0]);
        assert!(gap(128, true).iter().all(|ratio| (0.4..2.0).contains(ratio)));
        assert!(gap(129, false).iter().all(|&ratio| ratio > 5.0));
    }
}
