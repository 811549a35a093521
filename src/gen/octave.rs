//! One octave of the `noise` crate's simplex or Worley noise over a grid, tiling if the grid does.
//!
//! An octave is evaluated only as finely as its wavelength needs, and filtered up to the grid.

use ndarray::Array2;
use noise::Vector2;
use noise::core::simplex::simplex_2d;
use noise::core::worley::{ReturnType, distance_functions::euclidean_squared, worley_2d};
use noise::permutationtable::NoiseHasher;

use super::resample::{Kernel, resample};
use crate::core::grid::Grid;
use crate::core::math::{from_fn, heading};
use crate::core::random::Random;

/// Lattice units from one crest of simplex noise to the next.
const SIMPLEX_WAVELENGTH: f64 = 1.16;

/// Picks a lattice point's gradient or jitter from our own random numbers, repeating every `period`.
struct Lattice {
    random: Random,
    period: Option<[isize; 2]>,
    /// The simplex lattice repeats in rectangles only along its diagonals.
    diagonal: bool,
}

impl NoiseHasher for Lattice {
    #[inline(always)]
    fn hash(&self, point: &[isize]) -> usize {
        let [u, v] =
            if self.diagonal { [point[0] - point[1], point[0] + point[1]] } else { [point[0], point[1]] };
        let [u, v] = self.period.map_or([u, v], |[across, down]| [u.rem_euclid(across), v.rem_euclid(down)]);
        (self.random.bits(u as u32, v as u32) >> 24) as usize
    }
}

/// Smooth noise from about −1 to 1.
pub fn simplex(grid: &Grid, wavelength_m: f32, random: Random) -> Array2<f32> {
    let (plane, noise) = simplex_plane(grid, wavelength_m, random);
    plane.sampled(grid, wavelength_m / 10.0, noise)
}

/// The same at any one place, given as shares of the way east and south across the map.
pub fn simplex_at(grid: &Grid, wavelength_m: f32, random: Random) -> impl Fn([f64; 2]) -> f32 + use<> {
    let (plane, noise) = simplex_plane(grid, wavelength_m, random);
    move |[east, south]| noise(plane.at([east * plane.span[0], south * plane.span[1]]))
}

fn simplex_plane(
    grid: &Grid,
    wavelength_m: f32,
    random: Random,
) -> (Plane, impl Fn([f64; 2]) -> f32 + use<>) {
    // Two steps along each diagonal of the lattice are this long.
    let repeat = [2f64.sqrt(), (2f64 / 3.0).sqrt()];
    let plane = Plane::new(grid, SIMPLEX_WAVELENGTH / f64::from(wavelength_m), repeat, random);
    let lattice =
        Lattice { random, period: plane.repeats.map(|repeats| repeats.map(|n| 2 * n)), diagonal: true };
    (plane, move |[u, v]: [f64; 2]| {
        let turned = Vector2::new(v + u, v - u) * std::f64::consts::FRAC_1_SQRT_2;
        simplex_2d(turned, &lattice).0 as f32
    })
}

/// The distance to the nearest of some scattered points, from 0 to about 1.
pub fn worley(grid: &Grid, wavelength_m: f32, random: Random) -> Array2<f32> {
    let plane = Plane::new(grid, 1.0 / f64::from(wavelength_m), [1.0; 2], random);
    let lattice = Lattice { random, period: plane.repeats, diagonal: false };
    // Creases between cells need far more samples than a smooth wave does.
    plane.sampled(grid, wavelength_m / 48.0, |[u, v]| {
        let signed = worley_2d(&lattice, euclidean_squared, ReturnType::Distance, Vector2::new(u, v));
        (1.2 * (0.5 * signed + 0.5).max(0.0).sqrt()) as f32
    })
}

/// How the noise's plane lies over the map: turned at random, or else fitted so that it tiles.
struct Plane {
    /// Lattice units for the whole map's width and height.
    span: [f64; 2],
    turn: [f64; 2],
    origin: [f64; 2],
    repeats: Option<[isize; 2]>,
}

impl Plane {
    fn new(grid: &Grid, units_a_metre: f64, repeat: [f64; 2], random: Random) -> Self {
        let placing = random.named("placing");
        let origin = [0, 1].map(|axis| f64::from(placing.unit(axis, 0)));
        let span = [grid.x, grid.y].map(|axis| axis.length_m * units_a_metre);
        if !grid.x.wraps {
            return Self {
                span,
                turn: heading(360.0 * placing.unit(2, 0)).map(f64::from),
                origin,
                repeats: None,
            };
        }
        let repeats = [0, 1].map(|axis| ((span[axis] / repeat[axis]).round() as isize).max(1));
        let span = [0, 1].map(|axis| repeats[axis] as f64 * repeat[axis]);
        Self { span, turn: [1.0, 0.0], origin, repeats: Some(repeats) }
    }

    /// A place on the map, in lattice units from its north-west corner, as a place on the plane.
    #[inline(always)]
    fn at(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        let [cos, sin] = self.turn;
        [self.origin[0] + u * cos - v * sin, self.origin[1] + u * sin + v * cos]
    }

    fn sampled(&self, grid: &Grid, spacing_m: f32, noise: impl Fn([f64; 2]) -> f32 + Sync) -> Array2<f32> {
        let over = |grid: &Grid| {
            let step = [self.span[0] / grid.x.cells as f64, self.span[1] / grid.y.cells as f64];
            from_fn(grid.shape(), |x, y| noise(self.at([x as f64 * step[0], y as f64 * step[1]])))
        };
        if spacing_m < 1.5 * grid.cell_m() {
            return over(grid);
        }
        let coarse = grid.with_cells(((grid.longer_m() / f64::from(spacing_m)).ceil() as usize).max(16));
        resample(&over(&coarse), &coarse, grid, Kernel::CatmullRom)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::s;

    use super::*;
    use crate::core::math::{extremes, flat};
    use crate::testing::{correlation, radial_amplitudes};

    #[test]
    fn an_octave_filtered_up_from_few_samples_is_the_one_evaluated_everywhere() {
        for octave in [simplex, worley] {
            let [exact, filtered] = [65, 1025]
                .map(|side| octave(&Grid::terrain([side; 2], 1000.0, false), 150.0, Random::new(4)));
            assert!(correlation(exact.view(), filtered.slice(s![..;16, ..;16])) > 0.999);
        }
    }

    #[test]
    fn simplex_noise_spans_about_one_either_way_and_peaks_at_its_wavelength() {
        let noise = simplex(&Grid::terrain([256; 2], 1000.0, true), 50.0, Random::new(1));
        let [low, high] = extremes(flat(&noise));
        assert!((-1.1..-0.9).contains(&low) && (0.9..1.1).contains(&high), "{low} {high}");
        let power: Vec<_> = radial_amplitudes(noise.view(), false)
            .iter()
            .zip(0..)
            .map(|(a, k)| a * a * f64::from(k))
            .collect();
        let mean_cycles =
            power.iter().zip(0..).map(|(p, k)| p * f64::from(k)).sum::<f64>() / power.iter().sum::<f64>();
        assert!((mean_cycles / 20.0 - 1.0).abs() < 0.15, "{mean_cycles}");
    }
}
