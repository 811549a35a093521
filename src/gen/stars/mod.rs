//! A star map in equatorial coordinates: row 0 is the north celestial pole, and right ascension
//! grows to the right from 0 at the left edge.

pub mod cube;
pub mod milky_way;

use std::f64::consts::{PI, TAU};

use ndarray::Array2;
use rayon::prelude::*;

use crate::core::array::{flat_mut, from_rows};
use crate::core::color::{Rgb, black_body};
use crate::core::param::{Conflict, InputPath, Size, params};
use crate::core::random::Random;

params! {
    /// The star map.
    pub struct StarParams {
        /// The map's width, its height being half that; or `[width, height]`.
        size: Size = Size::Side(4096), 16..=16384;
        /// The number of stars. The eye sees about 9000, down to magnitude 6.5; more are fainter ones.
        count: usize = 30_000, 0..=2_000_000;
        /// How many times more stars there are for each fainter magnitude.
        growth: f32 = 3.0, 1.5..=6;
        /// A CSV or TSV file of real stars, such as Gaia and VizieR give, in place of the generated ones.
        /// Its header names columns for right ascension, declination, magnitude and, if it has one, colour.
        catalog: Option<InputPath> = None;
        /// Also writes the stars as a cube map with faces this wide, a power of two.
        cube_size: Option<usize> = None, 4..=4096;
    }
}

impl StarParams {
    pub fn check(&self) -> Result<(), Conflict> {
        Conflict::unless(
            self.cube_size.is_none_or(usize::is_power_of_two),
            "cube_size",
            "use a power of two, such as 1024",
        )
    }
}

/// The illuminance from a star of visual magnitude 0, above the atmosphere.
const MAGNITUDE_ZERO_LUX: f64 = 2.54e-6;
/// A star's image is a Gaussian this many rows wide: the least that looks round when magnified.
const SIGMA_ROWS: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Star {
    /// From the north pole, in radians.
    pub polar_angle: f64,
    /// In radians.
    pub right_ascension: f64,
    pub magnitude: f64,
    pub temperature_k: f64,
}

impl Star {
    /// A white star of magnitude 0.
    pub fn at(polar_angle: f64, right_ascension: f64) -> Self {
        Self { polar_angle, right_ascension, magnitude: 0.0, temperature_k: 6500.0 }
    }

    fn illuminance_lux(&self) -> f64 {
        MAGNITUDE_ZERO_LUX * libm::pow(10.0, -0.4 * self.magnitude)
    }
}

/// The temperature of a star with colour index B−V (Ballesteros 2012).
pub fn temperature_k(b_v: f64) -> f64 {
    4600.0 * (1.0 / (0.92 * b_v + 1.7) + 1.0 / (0.92 * b_v + 0.62))
}

/// Stars spread evenly over the sphere, brightest first, so that a higher count only adds faint ones.
pub fn scatter(params: &StarParams, random: Random) -> Vec<Star> {
    let star = |rank: usize| {
        let unit = |what: u32| f64::from(random.unit(rank as u32, what));
        // The real sky has about 9000 stars to magnitude 6.5, and none brighter than −1.5.
        let magnitude =
            6.5 + libm::log((rank as f64 + 1.0 + unit(2)) / 9000.0) / libm::log(params.growth.into());
        // Stars that the eye sees are mostly white main-sequence ones or orange giants.
        let spread = unit(4) + unit(5) - 1.0;
        let b_v = if unit(3) < 0.55 { 0.15 + 0.45 * spread } else { 1.1 + 0.65 * spread };
        Star {
            polar_angle: libm::acos(1.0 - 2.0 * unit(0)),
            right_ascension: TAU * unit(1),
            magnitude: magnitude.max(-1.5),
            temperature_k: temperature_k(b_v),
        }
    };
    (0..params.count).into_par_iter().map(star).collect()
}

/// The solid angle of one texel in row `y`.
pub fn texel_sr(y: usize, (rows, columns): (usize, usize)) -> f64 {
    let edge = |y: usize| libm::cos(PI * y as f64 / rows as f64);
    (edge(y) - edge(y + 1)) * TAU / columns as f64
}

/// The luminance that one lux from a star's place gives each texel near it, as (index, cd/m²). The
/// spot is a Gaussian, round on the sphere and no narrower than `least_sigma` radians.
pub fn spot(star: &Star, shape @ (rows, columns): (usize, usize), least_sigma: f64) -> Vec<(usize, f64)> {
    let (row_angle, column_angle) = (PI / rows as f64, TAU / columns as f64);
    let sigma = (SIGMA_ROWS * row_angle.max(column_angle)).max(least_sigma);
    let reach = 3.0 * sigma;
    let (sin_star, cos_star) = libm::sincos(star.polar_angle);
    let half_width = if libm::sin(reach) < sin_star { libm::asin(libm::sin(reach) / sin_star) } else { PI };
    let first_column = ((star.right_ascension - half_width) / column_angle).floor() as isize;
    let span = ((2.0 * half_width / column_angle) as usize + 2).min(columns);
    let first_row = ((star.polar_angle - reach) / row_angle).max(0.0) as usize;
    let last_row = (((star.polar_angle + reach) / row_angle) as usize).min(rows - 1);

    let (mut texels, mut flux) = (Vec::new(), 0.0);
    for y in first_row..=last_row {
        let (sin, cos) = libm::sincos((y as f64 + 0.5) * row_angle);
        let solid_angle = texel_sr(y, shape);
        for x in (first_column..).take(span) {
            let turn = libm::cos((x as f64 + 0.5) * column_angle - star.right_ascension);
            let chord_squared = 2.0 * (1.0 - cos * cos_star - sin * sin_star * turn);
            if chord_squared < reach * reach {
                let weight = libm::exp(-0.5 * chord_squared / (sigma * sigma));
                flux += weight * solid_angle;
                texels.push((y * columns + x.rem_euclid(columns as isize) as usize, weight));
            }
        }
    }
    texels.into_iter().map(|(index, weight)| (index, weight / flux)).collect()
}

/// Colour changes evenly with reciprocal temperature: one entry for each 2 mired, down to 2000 K.
struct Palette(Vec<Rgb>);

impl Palette {
    fn new() -> Self {
        Self((1..=250).map(|step| black_body(5e5 / f64::from(step))).collect())
    }

    fn of(&self, star: &Star) -> Rgb {
        self.0[((5e5 / star.temperature_k).round() as usize).clamp(1, 250) - 1]
    }
}

/// The equirectangular map of `stars`, in linear Rec. 709 and cd/m².
pub fn map(stars: &[Star], shape: (usize, usize)) -> Array2<Rgb> {
    let mut map = from_rows(shape, |_, _| ());
    draw(stars, shape, &mut map);
    map
}

/// Adds `stars` to the first rows of a map of `shape`, as many as `rows` has.
pub fn draw(stars: &[Star], shape: (usize, usize), rows: &mut Array2<Rgb>) {
    let palette = Palette::new();
    let texels = flat_mut(rows);
    for batch in stars.chunks(1 << 14) {
        // Found in parallel but summed in order, which keeps the bits the same.
        let spots: Vec<_> = batch.par_iter().map(|star| spot(star, shape, 0.0)).collect();
        for (star, spot) in batch.iter().zip(spots) {
            let (color, lux) = (palette.of(star), star.illuminance_lux());
            for (index, per_lux) in spot {
                texels
                    .get_mut(index)
                    .into_iter()
                    .flatten()
                    .zip(color)
                    .for_each(|(sum, share)| *sum += share * (per_lux * lux) as f32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::color::luminance;

    #[test]
    fn a_star_keeps_its_flux_at_the_poles_and_across_the_seam() {
        for shape in [(64, 128), (40, 50), (8, 16)] {
            for polar_angle in [0.0, 0.01, 0.3, PI / 2.0, PI - 0.03, PI] {
                for right_ascension in [0.0, 1.0, TAU - 1e-9] {
                    let star = Star { polar_angle, right_ascension, magnitude: 2.5, temperature_k: 4000.0 };
                    let map = map(&[star], shape);
                    let lux: f64 = map
                        .indexed_iter()
                        .map(|((y, _), &c)| f64::from(luminance(c)) * texel_sr(y, shape))
                        .sum();
                    assert!((lux / 2.54e-7 - 1.0).abs() < 1e-4, "{star:?}: {lux}");
                }
            }
        }
    }

    #[test]
    fn a_star_on_the_seam_lights_both_edges_alike() {
        let map = map(
            &[Star { polar_angle: 1.0, right_ascension: 0.0, magnitude: 0.0, temperature_k: 9000.0 }],
            (32, 64),
        );
        assert!(map[[10, 0]][2] > map[[10, 0]][0], "a hot star is blue");
        assert!((map[[10, 0]][1] / map[[10, 63]][1] - 1.0).abs() < 1e-5);
    }

    #[test]
    fn each_fainter_magnitude_has_three_times_the_stars() {
        let stars = scatter(&StarParams::default(), Random::new(1));
        let count = |from: f64| {
            stars.iter().filter(|star| (from..from + 1.0).contains(&star.magnitude)).count() as f64
        };
        assert!([3.0, 4.0, 5.0].iter().all(|&m| (count(m + 1.0) / count(m) - 3.0).abs() < 0.05));
    }

    #[test]
    fn equal_areas_of_the_sky_hold_equal_numbers() {
        let mut counts = [0.0f64; 40];
        for star in scatter(&StarParams::default(), Random::new(2)) {
            let band = (5.0 * (1.0 - libm::cos(star.polar_angle))) as usize;
            counts[4 * band + (4.0 * star.right_ascension / TAU) as usize] += 1.0;
        }
        // χ² with 39 degrees of freedom passes 72 once in a thousand times.
        assert!(counts.iter().map(|count| (count - 750.0) * (count - 750.0) / 750.0).sum::<f64>() < 72.0);
    }
}
