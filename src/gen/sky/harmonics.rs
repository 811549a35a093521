//! A panorama's light as nine spherical harmonics (Ramamoorthi and Hanrahan 2001).

use rayon::prelude::*;

use super::panorama::{Panorama, Projection};
use crate::core::color::Rgb;
use crate::r#gen::stars::texel_sr;

/// The real harmonics in the order (0,0), (1,−1), (1,0), (1,1), (2,−2) … (2,2), with no Condon-Shortley sign.
pub fn basis([x, y, z]: [f32; 3]) -> [f32; 9] {
    [
        0.282_095,
        0.488_603 * y,
        0.488_603 * z,
        0.488_603 * x,
        1.092_548 * x * y,
        1.092_548 * y * z,
        0.315_392 * (3.0 * z * z - 1.0),
        1.092_548 * x * z,
        0.546_274 * (x * x - y * y),
    ]
}

/// The coefficients of its luminance.
pub fn project(panorama: &Panorama, projection: &Projection) -> [Rgb; 9] {
    let of_row = |y: usize| {
        let (_, up) = projection.slant(y);
        let mut sums = [[0.0f32; 3]; 9];
        for (light, [east, _, south]) in panorama.row(y).into_iter().zip(projection.directions(y)) {
            for (sum, weight) in sums.iter_mut().zip(basis([east, up, south])) {
                *sum = [0, 1, 2].map(|i| sum[i] + weight * light[i]);
            }
        }
        sums.map(|sum| sum.map(|part| f64::from(part) * texel_sr(y, panorama.shape)))
    };
    let rows: Vec<_> = (0..panorama.shape.0).into_par_iter().map(of_row).collect();
    std::array::from_fn(|term| [0, 1, 2].map(|i| rows.iter().map(|row| row[term][i]).sum::<f64>() as f32))
}
