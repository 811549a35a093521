//! A panorama as a cube map.

use ndarray::{Array2, Array3};

use crate::core::color::Rgb;
use crate::core::grid::{Axis, Grid};
use crate::core::math::{flat, from_fn};
use crate::r#gen::mips;
use crate::r#gen::stars::cube::direction;

/// For a panorama of this many columns.
pub fn side(columns: usize) -> usize {
    (columns / 4).max(1).next_power_of_two()
}

/// Every level of a panorama as a cube map, which is left-handed: +X east, +Y up, +Z north.
pub fn levels(map: &Array2<Rgb>) -> Vec<Array3<Rgb>> {
    let (rows, columns) = map.dim();
    let side = side(columns);
    let grid = Grid { x: Axis::periodic(columns, 1.0), y: Axis::terrain(rows, 1.0, false) };
    let channels = [0, 1, 2].map(|i| map.mapv(|light| light[i]));
    let faces = [0, 1, 2, 3, 4, 5].map(|face| {
        let base = from_fn((side, side), |x, y| {
            let [east, up, north] = direction(face, x, y, side);
            let [across, down] = [libm::atan2(east, north) / 2.0, libm::atan2(libm::hypot(east, north), up)]
                .map(|angle| (angle / std::f64::consts::PI) as f32);
            [0, 1, 2]
                .map(|i| grid.bilinear(&channels[i], across * columns as f32 - 0.5, down * rows as f32 - 0.5))
        });
        mips::chain(base, |light| light, |light| light)
    });
    let level = |level: usize| {
        let texels = faces.iter().flat_map(|face| flat(&face[level])).copied().collect();
        Array3::from_shape_vec((6, side >> level, side >> level), texels).expect("the faces are alike")
    };
    (0..faces[0].len()).map(level).collect()
}
