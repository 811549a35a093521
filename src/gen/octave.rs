//! One octave of the `noise` crate's simplex or Worley noise over a grid, tiling if the grid does.
//!
//! An octave is evaluated only as finely as its wavelength needs, and filtered up to the grid.

use std::f64::consts::FRAC_1_SQRT_2;

use ndarray::Array2;
use noise::core::simplex::simplex_2d;
use noise::core::worley::{ReturnType, distance_functions::euclidean_squared, worley_2d};
use noise::permutationtable::NoiseHasher;

use super::resample::{Kernel, resample};
use crate::core::array::from_rows;
use crate::core::grid::Grid;
use crate::core::math::{heading, vectorized};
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
    let noise = Simplex::new(grid, wavelength_m, random);
    noise.plane.sampled(grid, wavelength_m / 10.0, |easts, south, out| noise.row(easts, south, out))
}

pub struct Simplex {
    plane: Plane,
    lattice: Lattice,
}

impl Simplex {
    pub fn new(grid: &Grid, wavelength_m: f32, random: Random) -> Self {
        // Two steps along each diagonal of the lattice are this long.
        let repeat = [2f64.sqrt(), (2f64 / 3.0).sqrt()];
        let plane = Plane::new(grid, SIMPLEX_WAVELENGTH / f64::from(wavelength_m), repeat, random);
        let period = plane.repeats.map(|repeats| repeats.map(|n| 2 * n));
        Self { plane, lattice: Lattice { random, period, diagonal: true } }
    }

    /// Along a row of places, which are given as shares of the way east and south across the map.
    pub fn at_shares(&self, easts: &[f64], south: f64, out: &mut [f32]) {
        let easts: Vec<_> = easts.iter().map(|east| east * self.plane.span[0]).collect();
        self.row(&easts, south * self.plane.span[1], out);
    }

    fn row(&self, easts: &[f64], south: f64, out: &mut [f32]) {
        let places = out.iter_mut().zip(easts);
        if self.lattice.period.is_some() {
            places.for_each(|(out, &east)| *out = self.at(east, south));
        } else {
            let (plane, random) = (self.plane, self.lattice.random);
            vectorized!(for (out, &east) in places {
                *out = unbounded_simplex(turned(plane.at([east, south])), random);
            });
        }
    }

    fn at(&self, east: f64, south: f64) -> f32 {
        simplex_2d(turned(self.plane.at([east, south])).into(), &self.lattice).0 as f32
    }
}

/// By 45°, which lays the lattice's diagonals along the map.
#[inline(always)]
fn turned([u, v]: [f64; 2]) -> [f64; 2] {
    [(v + u) * FRAC_1_SQRT_2, (v - u) * FRAC_1_SQRT_2]
}

/// Perlin's simplex noise on a lattice that does not repeat, with no branch, so that it vectorises. Format 1's heights need the
/// very bits that the `noise` crate gives, which fixes the order of the arithmetic.
#[inline(always)]
fn unbounded_simplex([x, y]: [f64; 2], random: Random) -> f32 {
    /// Adding this leaves the nearest integer in the low bits of the mantissa.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let skew = (x + y) * ((3f64.sqrt() - 1.0) / 2.0);
    let unskew = (1.0 - 1.0 / 3f64.sqrt()) / 2.0;
    let cell = |along: f64| {
        let nearest = (along + ROUNDER) - ROUNDER;
        if (nearest > along) | ((nearest == along) & (along <= 0.0)) { nearest - 1.0 } else { nearest }
    };
    let [column, row] = [cell(x + skew), cell(y + skew)];
    let shift = (column + row) * unskew;
    let [x, y] = [x - (column - shift), y - (row - shift)];
    let [i, j] = [(column + ROUNDER).to_bits() as u32, (row + ROUNDER).to_bits() as u32];
    let is_lower = x > y;
    let [step_x, step_y] = if is_lower { [1.0, 0.0] } else { [0.0, 1.0] };
    let [step_i, step_j] = [u32::from(is_lower), u32::from(!is_lower)];
    let first = surflet(random, [i, j], [x, y]);
    let middle = surflet(
        random,
        [i.wrapping_add(step_i), j.wrapping_add(step_j)],
        [x - step_x + unskew, y - step_y + unskew],
    );
    let last = surflet(
        random,
        [i.wrapping_add(1), j.wrapping_add(1)],
        [x - 1.0 + 2.0 * unskew, y - 1.0 + 2.0 * unskew],
    );
    (first + middle + last) as f32
}

/// What one corner of a triangle adds at an offset from it. Its gradient is one of the eight points of the compass.
#[inline(always)]
fn surflet(random: Random, [i, j]: [u32; 2], [x, y]: [f64; 2]) -> f64 {
    let bits = random.bits(i.wrapping_sub(j), i.wrapping_add(j)) >> 24;
    let signed = |bit: u32, value: f64| if bits & bit == 0 { value } else { -value };
    let straight = signed(1, if bits & 2 == 0 { x } else { y });
    let diagonal = signed(1, x * FRAC_1_SQRT_2) + signed(2, y * FRAC_1_SQRT_2);
    let falloff = 1.0 - (x * x + y * y) * 2.0;
    let squared = falloff * falloff;
    let value = (2.0 * squared + squared * squared) * if bits & 4 == 0 { straight } else { diagonal };
    if falloff > 0.0 { value } else { 0.0 }
}

/// The distance to the nearest of some scattered points, from 0 to about 1.
pub fn worley(grid: &Grid, wavelength_m: f32, random: Random) -> Array2<f32> {
    let plane = Plane::new(grid, 1.0 / f64::from(wavelength_m), [1.0; 2], random);
    let lattice = Lattice { random, period: plane.repeats, diagonal: false };
    // Creases between cells need far more samples than a smooth wave does.
    plane.sampled(grid, wavelength_m / 48.0, |easts, south, out| {
        for (out, &east) in out.iter_mut().zip(easts) {
            let signed =
                worley_2d(&lattice, euclidean_squared, ReturnType::Distance, plane.at([east, south]).into());
            *out = (1.2 * (0.5 * signed + 0.5).max(0.0).sqrt()) as f32;
        }
    })
}

/// How the noise's plane lies over the map: turned at random, or else fitted so that it tiles.
#[derive(Clone, Copy)]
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

    /// `noise(easts, south, out)` gives a row, at places in lattice units from the north-west corner.
    fn sampled(
        &self,
        grid: &Grid,
        spacing_m: f32,
        noise: impl Fn(&[f64], f64, &mut [f32]) + Sync,
    ) -> Array2<f32> {
        let over = |grid: &Grid| {
            let step = [self.span[0] / grid.x.cells as f64, self.span[1] / grid.y.cells as f64];
            let easts: Vec<_> = (0..grid.x.samples).map(|x| x as f64 * step[0]).collect();
            from_rows(grid.shape(), |y, out| noise(&easts, y as f64 * step[1], out))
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
    use crate::core::array::flat;
    use crate::core::math::extremes;
    use crate::testing::{correlation, radial_amplitudes};

    #[test]
    fn the_vectorised_simplex_noise_has_the_bits_of_the_crate_s() {
        for (seed, wavelength_m) in [(1, 300.0), (2, 7.0), (3, 0.01)] {
            let noise = Simplex::new(&Grid::terrain([65; 2], 1000.0, false), wavelength_m, Random::new(seed));
            let easts: Vec<_> = (0..500).map(|x| f64::from(x) * noise.plane.span[0] / 500.0).collect();
            for &south in easts.iter().step_by(25) {
                let mut fast = vec![0.0; easts.len()];
                noise.row(&easts, south, &mut fast);
                assert_eq!(fast, easts.iter().map(|&east| noise.at(east, south)).collect::<Vec<_>>());
            }
        }
    }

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
