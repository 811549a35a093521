//! The Milky Way: a disc and a bulge in galactic coordinates, mottled, behind lanes of dust.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use ndarray::Array2;

use crate::core::array::from_rows;
use crate::core::color::{self, Rgb};
use crate::core::grid::Grid;
use crate::core::math::{exp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;

/// Toward the galactic centre, longitude 90° and the north galactic pole, in J2000 equatorial axes.
const GALACTIC_AXES: [[f32; 3]; 3] = [
    [-0.054_876, -0.873_437, -0.483_835],
    [0.494_109, -0.444_83, 0.746_982],
    [-0.867_666, -0.198_076, 0.455_984],
];
/// About the brightest star clouds, in cd/m².
const BRIGHTEST: f32 = 6e-4;

/// In cd/m², laid out as the star map is.
pub fn map(shape @ (rows, columns): (usize, usize), random: Random) -> Array2<Rgb> {
    let grid = Grid::texture([1024, 512], 360.0);
    let noise = |name: &str, longest_deg, exponent| {
        Fractal::below(longest_deg, exponent, random.named(name)).field(&grid, [-1.0, 1.0])
    };
    let (clouds, dust) = (noise("clouds", 30.0, 1.3), noise("dust", 35.0, 1.55));
    let turns: Vec<_> =
        (0..columns).map(|x| libm::sincosf(TAU * (x as f32 + 0.5) / columns as f32)).collect();
    from_rows(shape, |y, out| {
        let (level, north) = libm::sincosf(PI * (y as f32 + 0.5) / rows as f32);
        for (out, &(sin, cos)) in out.iter_mut().zip(&turns) {
            let [inward, along, up] = GALACTIC_AXES.map(|[a, b, c]| level * (a * cos + b * sin) + c * north);
            if up.abs() > 0.7 {
                continue;
            }
            let (longitude, latitude) = (libm::atan2f(along, inward), libm::asinf(up));
            let at = |map| grid.bilinear(map, longitude / TAU * 1024.0, (latitude + FRAC_PI_2) / PI * 512.0);
            let bell = |x: f32, width: f32| exp(-0.5 * (x / width) * (x / width));
            let inner = bell(longitude, 1.1);
            let bulge = bell(longitude, 0.2) * bell(latitude, 0.13);
            let disc = (0.25 + 0.45 * inner) * (0.75 * bell(latitude, 0.09) + 0.25 * bell(latitude, 0.22));
            let rift = bell(latitude - 0.02 - 0.05 * at(&dust), 0.035) * inner
                + smoothstep(-0.1, 0.6, at(&dust)) * bell(latitude, 0.12);
            let light = (disc + 0.6 * bulge)
                * (1.0 + 0.75 * at(&clouds)).max(0.0)
                * exp(-1.3 * rift)
                * smoothstep(0.7, 0.4, up.abs());
            *out = color::scaled(
                color::mix([0.88, 1.0, 1.25], [1.2, 0.97, 0.75], (0.5 * inner + bulge).min(1.0)),
                BRIGHTEST * light,
            );
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_bright_in_sagittarius_dim_in_taurus_and_absent_in_coma() {
        let map = map((180, 360), Random::new(1)).mapv(color::luminance);
        let round = |ra: usize, from_pole: usize| {
            map.slice(ndarray::s![from_pole - 8..from_pole + 8, ra - 8..ra + 8]).mean().unwrap()
        };
        assert!(round(266, 119) > 2.0 * round(86, 61) && round(86, 61) > 4e-5);
        assert_eq!(round(193, 63), 0.0);
    }
}
