//! The stars as a cube map with a full mip chain, indexed `[face, y, x]`.
//!
//! Faces are in the usual order, +X, −X, +Y, −Y, +Z, −Z. +Y is the north celestial pole, +X is at
//! right ascension 0 h, and +Z at 18 h. At every level, texels that meet at an edge or a corner are
//! equal, so there is no seam whether or not a renderer filters across faces.

use std::collections::BTreeMap;

use ndarray::Array3;

use super::{Palette, Star};
use crate::core::color::{self, Rgb};

/// Each face's outward, rightward and downward directions.
const FACES: [[[i32; 3]; 3]; 6] = [
    [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
    [[-1, 0, 0], [0, 0, 1], [0, -1, 0]],
    [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
    [[0, -1, 0], [1, 0, 0], [0, 0, -1]],
    [[0, 0, 1], [1, 0, 0], [0, -1, 0]],
    [[0, 0, -1], [-1, 0, 0], [0, -1, 0]],
];

/// From −1 to 1 across a face.
fn coordinate(texels: f64, side: usize) -> f64 {
    2.0 * texels / side as f64 - 1.0
}

/// Toward the middle of a texel, not of unit length.
pub fn direction(face: usize, x: usize, y: usize, side: usize) -> [f64; 3] {
    let ([out, right, down], [u, v]) =
        (FACES[face], [x, y].map(|texel| coordinate(texel as f64 + 0.5, side)));
    [0, 1, 2].map(|i| f64::from(out[i]) + u * f64::from(right[i]) + v * f64::from(down[i]))
}

fn texel_sr(x: usize, y: usize, side: usize) -> f64 {
    let corner = |x: usize, y: usize| {
        let [u, v] = [x, y].map(|edge| coordinate(edge as f64, side));
        libm::atan2(u * v, (1.0 + u * u + v * v).sqrt())
    };
    corner(x + 1, y + 1) - corner(x, y + 1) - corner(x + 1, y) + corner(x, y)
}

/// Every level, largest first, in cd/m². `side` is a power of two.
pub fn levels(stars: &[Star], side: usize) -> Vec<Array3<Rgb>> {
    // Levels are made in lux, which simply add up, and turned into luminance last.
    let mut lux = Array3::from_elem((6, side, side), [0.0; 3]);
    let palette = Palette::new();
    for star in stars {
        let spot = spot(star, side);
        let per_weight = star.illuminance_lux() / spot.iter().map(|(_, weight)| weight).sum::<f64>();
        for (at, weight) in spot {
            lux[at] = color::add(lux[at], color::scaled(palette.of(star), (weight * per_weight) as f32));
        }
    }
    let halved = |lux: &Array3<Rgb>| {
        let side = lux.dim().1 / 2;
        let four = |(face, y, x): (usize, usize, usize)| {
            (0..4).map(|i| lux[[face, 2 * y + i / 2, 2 * x + i % 2]]).fold([0.0; 3], color::add)
        };
        (side > 0).then(|| Array3::from_shape_fn((6, side, side), four))
    };
    let mut levels: Vec<_> = std::iter::successors(Some(lux), halved).collect();
    for level in &mut levels {
        join_edges(level);
        let side = level.dim().1;
        ndarray::Zip::indexed(level).par_for_each(|(_, y, x), texel| {
            if *texel != [0.0; 3] {
                // By symmetry, so that texels that meet get the very same bits.
                let [a, b] = [x, y].map(|index| index.min(side - 1 - index));
                *texel = color::scaled(*texel, (1.0 / texel_sr(a.min(b), a.max(b), side)) as f32);
            }
        });
    }
    levels
}

/// The share of a star's light that each texel gets, unnormalised. It is round on the sphere, whichever faces it falls on.
fn spot(star: &Star, side: usize) -> Vec<([usize; 3], f64)> {
    let ((level, north), (sin, cos)) = (libm::sincos(star.polar_angle), libm::sincos(star.right_ascension));
    let (toward, sigma) = ([level * cos, north, -level * sin], 1.0 / side as f64);
    let mut spot = Vec::new();
    for (face, axes) in FACES.iter().enumerate() {
        let [out, right, down] = axes.map(|axis| (0..3).map(|i| f64::from(axis[i]) * toward[i]).sum::<f64>());
        if out < 0.3 {
            continue;
        }
        let span = |along: f64| {
            let middle = (0.5 * (along / out + 1.0) * side as f64) as isize;
            (middle - 5).max(0) as usize..(middle + 6).clamp(0, side as isize) as usize
        };
        for (y, x) in span(down).flat_map(|y| span(right).map(move |x| (y, x))) {
            let [u, v] = [x, y].map(|index| coordinate(index as f64 + 0.5, side));
            let length = (1.0 + u * u + v * v).sqrt();
            let sigmas_squared = 2.0 * (1.0 - (out + u * right + v * down) / length) / (sigma * sigma);
            if sigmas_squared < 9.0 {
                spot.push(([face, y, x], libm::exp(-0.5 * sigmas_squared) / (length * length * length)));
            }
        }
    }
    spot
}

/// Texels that meet at the cube's edges and corners share their light equally.
fn join_edges(level: &mut Array3<Rgb>) {
    let side = level.dim().1;
    let mut meetings: BTreeMap<[i32; 3], Vec<[usize; 3]>> = BTreeMap::new();
    for (face, y, x) in ndarray::indices(level.dim())
        .into_iter()
        .filter(|&(_, y, x)| [x, y].iter().any(|&i| i == 0 || i == side - 1))
    {
        // Twice the distance from the middle, with the border's texels moved out onto the edge.
        let [u, v] =
            [x, y].map(|i| 2 * i as i32 + 1 - side as i32 + i32::from(i == side - 1) - i32::from(i == 0));
        let [out, right, down] = FACES[face];
        let place =
            [0, 1, 2].map(|i| if side == 1 { 0 } else { side as i32 * out[i] + u * right[i] + v * down[i] });
        meetings.entry(place).or_default().push([face, y, x]);
    }
    for texels in meetings.into_values() {
        let mean = color::scaled(
            texels.iter().map(|&at| level[at]).fold([0.0; 3], color::add),
            1.0 / texels.len() as f32,
        );
        texels.into_iter().for_each(|at| level[at] = mean);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use ndarray::s;

    use super::*;
    use crate::core::random::Random;
    use crate::r#gen::stars::{StarParams, scatter};

    #[test]
    fn every_level_holds_all_the_light_and_its_faces_meet_without_a_seam() {
        let stars = scatter(&StarParams { count: 3000, ..Default::default() }, Random::new(1));
        let levels = levels(&stars, 32);
        assert_eq!(levels.len(), 6);
        for level in levels.iter().map(|level| level.mapv(color::luminance)) {
            let lux: f64 = level
                .indexed_iter()
                .map(|((_, y, x), &light)| f64::from(light) * texel_sr(x, y, level.dim().1))
                .sum();
            assert!((lux / stars.iter().map(Star::illuminance_lux).sum::<f64>() - 1.0).abs() < 1e-4);
            // All twelve edges, as the OpenGL specification lays the faces out.
            let edges = [
                (s![4, .., -1], s![0, .., 0]),
                (s![0, .., -1], s![5, .., 0]),
                (s![5, .., -1], s![1, .., 0]),
                (s![1, .., -1], s![4, .., 0]),
                (s![2, -1, ..], s![4, 0, ..]),
                (s![3, 0, ..], s![4, -1, ..]),
                (s![2, 0, ..], s![5, 0, ..;-1]),
                (s![3, -1, ..], s![5, -1, ..;-1]),
                (s![2, .., -1], s![0, 0, ..;-1]),
                (s![2, .., 0], s![1, 0, ..]),
                (s![3, .., -1], s![0, -1, ..]),
                (s![3, .., 0], s![1, -1, ..;-1]),
            ];
            assert!(edges.into_iter().all(|(a, b)| level.slice(a) == level.slice(b)));
        }
    }

    #[test]
    fn the_pole_is_up_and_18_hours_is_plus_z() {
        for (star, face) in
            [(Star::at(0.0, 0.0), 2), (Star::at(0.5 * PI, 0.0), 0), (Star::at(0.5 * PI, 1.5 * PI), 4)]
        {
            let level = &levels(&[star], 16)[0];
            assert!(
                level[[face, 8, 8]][1] > 0.0
                    && level.indexed_iter().all(|(at, texel)| at.0 == face || texel[1] == 0.0)
            );
        }
    }
}
