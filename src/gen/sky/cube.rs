//! A panorama as a cube map, which is left-handed: +X east, +Y up, +Z north.

use std::f32::consts::{PI, TAU};

use ndarray::Array2;

use crate::core::array::from_fn;
use crate::core::color::{self, Rgb};
use crate::core::math::{split, wrapped};
use crate::r#gen::mips;
use crate::r#gen::stars::cube::direction;

/// For a panorama of this many columns.
pub fn side(columns: usize) -> usize {
    (columns / 4).max(1).next_power_of_two()
}

/// One face, from the `texel(x, y)` of a panorama. They are in the order +X, −X, +Y, −Y, +Z, −Z.
pub fn face(index: usize, shape: (usize, usize), texel: impl Fn(usize, usize) -> Rgb + Sync) -> Array2<Rgb> {
    let side = side(shape.1);
    from_fn((side, side), |x, y| {
        let [east, up, north] = direction(index, x, y, side).map(|along| along as f32);
        let from_zenith = libm::atan2f((east * east + north * north).sqrt(), up);
        filtered(shape, [libm::atan2f(east, north) / TAU, from_zenith / PI], &texel)
    })
}

/// A bilinear read of a panorama, at shares of its width and height.
pub fn filtered(
    (rows, columns): (usize, usize),
    [x, y]: [f32; 2],
    texel: impl Fn(usize, usize) -> Rgb,
) -> Rgb {
    let (left, across) = split(x * columns as f32 - 0.5);
    let (top, down) = split(y * rows as f32 - 0.5);
    let [upper, lower] = [top, top + 1].map(|y| {
        let y = y.clamp(0, rows as isize - 1) as usize;
        color::mix(texel(wrapped(left, columns), y), texel(wrapped(left + 1, columns), y), across)
    });
    color::mix(upper, lower, down)
}

/// A face followed by its mips.
pub fn with_mips(face: Array2<Rgb>) -> Vec<Array2<Rgb>> {
    mips::chain(face, |light| light, |light| light)
}
