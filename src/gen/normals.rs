//! Slopes of a height map, and the normal and tangent maps made from them.

use ndarray::Array2;

use crate::core::array::{from_rows, row};
use crate::core::grid::Grid;
use crate::core::math::{degrees_of, to_u8, vectorized};
use crate::core::param::{choice, params};

choice! {
    pub enum Green {
        OpenGl = "opengl",
        DirectX = "directx",
    }
}

impl Green {
    /// A texel of this convention in another.
    pub fn turn<const N: usize>(self, mut texel: [u8; N], to: Self) -> [u8; N] {
        texel[1] = if self == to { texel[1] } else { 255 - texel[1] };
        texel
    }
}

params! {
    /// Normal and tangent maps: R east, G north, B up, stored as 0.5·v + 0.5.
    pub struct NormalParams {
        /// `opengl` for Unity, Godot, Bevy and Blender; `directx` flips the green channel, for Unreal.
        green: Green = Green::OpenGl;
    }
}

/// Rise over run at each sample of one row, toward the east and toward the south.
pub struct Slopes {
    pub east: Vec<f32>,
    pub south: Vec<f32>,
}

impl Slopes {
    /// Central differences, which wrap where the map tiles and are one-sided at an open edge.
    #[inline(always)]
    pub fn of_row(heights: &Array2<f32>, grid: &Grid, y: usize) -> Self {
        let (above, below, per_m) = grid.y.neighbours(y);
        let south =
            row(heights, below).iter().zip(row(heights, above)).map(|(b, a)| (b - a) * per_m).collect();
        let here = row(heights, y);
        let mut east = vec![0.0; here.len()];
        let per_m = (0.5 / grid.x.cell_m()) as f32;
        for (out, (left, right)) in east[1..].iter_mut().zip(here.iter().zip(&here[2.min(here.len())..])) {
            *out = (right - left) * per_m;
        }
        for x in [0, here.len() - 1] {
            let (left, right, per_m) = grid.x.neighbours(x);
            east[x] = (here[right] - here[left]) * per_m;
        }
        Self { east, south }
    }

    /// Rise over run in the steepest direction.
    #[inline(always)]
    pub fn steepness(&self, x: usize) -> f32 {
        (self.east[x] * self.east[x] + self.south[x] * self.south[x]).sqrt()
    }

    #[inline(always)]
    pub fn degrees(&self, x: usize) -> f32 {
        degrees_of(self.steepness(x))
    }
}

pub fn normal_map(heights: &Array2<f32>, grid: &Grid, green: Green) -> Array2<[u8; 3]> {
    let north = if green == Green::OpenGl { 1.0 } else { -1.0 };
    direction_map(heights, grid, |east, south| [-east, north * south, 1.0])
}

/// The unit direction along the surface that points east.
pub fn tangent_map(heights: &Array2<f32>, grid: &Grid) -> Array2<[u8; 3]> {
    direction_map(heights, grid, |east, _| [1.0, 0.0, east])
}

fn direction_map(
    heights: &Array2<f32>,
    grid: &Grid,
    direction: impl Fn(f32, f32) -> [f32; 3] + Sync,
) -> Array2<[u8; 3]> {
    from_rows(grid.shape(), |y, out: &mut [[u8; 3]]| {
        vectorized!({
            let slopes = Slopes::of_row(heights, grid, y);
            for (out, (&east, &south)) in out.iter_mut().zip(slopes.east.iter().zip(&slopes.south)) {
                let [x, y, z] = direction(east, south);
                let half = 0.5 / (x * x + y * y + z * z).sqrt();
                *out = [to_u8(x * half + 0.5), to_u8(y * half + 0.5), to_u8(z * half + 0.5)];
            }
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::array::from_fn;

    fn assert_points(stored: [u8; 3], direction: [f32; 3], levels: f32) {
        let length = direction.iter().map(|v| v * v).sum::<f32>().sqrt();
        let close = |(&byte, v): (&u8, f32)| (f32::from(byte) - (127.5 * v / length + 127.5)).abs() <= levels;
        assert!(stored.iter().zip(direction).all(close), "{stored:?} against {direction:?}");
    }

    #[test]
    fn a_plane_has_one_normal_and_one_tangent_out_to_its_borders() {
        // 10 m cells; the ground rises 0.5 toward the east and 0.25 toward the north.
        let grid = Grid::terrain([21, 17], 200.0, false);
        let plane = from_fn(grid.shape(), |x, y| 5.0 * x as f32 - 2.5 * y as f32);
        normal_map(&plane, &grid, Green::OpenGl).for_each(|&n| assert_points(n, [-0.5, -0.25, 1.0], 0.51));
        normal_map(&plane, &grid, Green::DirectX).for_each(|&n| assert_points(n, [-0.5, 0.25, 1.0], 0.51));
        tangent_map(&plane, &grid).for_each(|&t| assert_points(t, [1.0, 0.0, 0.5], 0.51));
    }

    #[test]
    fn the_normals_of_a_cone_lean_outward() {
        let grid = Grid::terrain([65, 65], 128.0, false);
        let offset = |x: usize, y: usize| (x as f32 - 32.0, 32.0 - y as f32);
        let cone = from_fn(grid.shape(), |x, y| -2.0 * libm::hypotf(offset(x, y).0, offset(x, y).1));
        for ((y, x), &normal) in normal_map(&cone, &grid, Green::OpenGl).indexed_iter() {
            let (east, north) = offset(x, y);
            if libm::hypotf(east, north) > 6.0 {
                assert_points(normal, [east, north, libm::hypotf(east, north)], 2.0);
            }
        }
    }

    #[test]
    fn slopes_wrap_on_a_tileable_map_of_odd_or_even_size() {
        for size in [32, 33] {
            let grid = Grid::terrain([size, size], 32.0, true);
            let wave = |i: usize| libm::sinf(std::f32::consts::TAU * (i % 32) as f32 / 32.0 + 1.0);
            let at = |shift| {
                normal_map(
                    &from_fn(grid.shape(), |x, y| 9.0 * wave(x + shift) * wave(y + shift)),
                    &grid,
                    Green::OpenGl,
                )
            };
            let (plain, rolled) = (at(0), at(5));
            assert!(rolled.indexed_iter().all(|((y, x), n)| *n == plain[[(y + 5) % 32, (x + 5) % 32]]));
        }
    }
}
