//! A deck of stratocumulus: convection cells packed side by side, thick in their middles and thin or open between.

use ndarray::Array2;

use super::volumes::Weather;
use crate::core::array::from_fn;
use crate::core::grid::Grid;
use crate::core::math::smoothstep;
use crate::core::random::Random;
use crate::r#gen::clouds::perlin_worley::worley;
use crate::r#gen::fractal::Fractal;

/// The width of a cell, in voxels.
const CELL: usize = 12;
/// This far inside its edge, in voxels, the deck has half of its greatest thickness.
const HALF_THICK: f32 = 3.5;
/// The height of its widest part, as a share of its thickness.
pub const WAIST: f32 = 0.42;

pub struct Deck {
    /// About how far inside the deck's edge each column is, in voxels.
    inside: Array2<f32>,
    height: f32,
}

impl Deck {
    pub fn new(weather: &Weather, cover: f32, height: f32, random: Random) -> Self {
        let side = weather.nrows();
        let grid = Grid::texture([side, side], side as f64);
        let noise = |name, longest, exponent| {
            Fractal::below(longest, exponent, random.named(name)).field(&grid, [-1.0, 1.0])
        };
        let [warp_x, warp_z] = ["x", "z"].map(|name| noise(name, 50.0, 2.0));
        let ragged = noise("ragged", 40.0, 1.8);
        let cells = worley((1, side, side), side / CELL, random).index_axis_move(ndarray::Axis(0), 0);
        let mut inside = from_fn((side, side), |x, z| {
            let [across, down] = [x as f32 + 9.0 * warp_x[[z, x]], z as f32 + 9.0 * warp_z[[z, x]]];
            let from_middle = grid.bilinear(&cells, across, down);
            11.0 * weather[[z, x]] + 2.0 * ragged[[z, x]] - 10.0 * from_middle * from_middle
        });
        // A closed deck is cut well below its thinnest part.
        let level = grid.level_under(&inside, cover.min(0.999)) - 0.65 - 1.55 * smoothstep(0.85, 1.0, cover);
        inside -= level;
        Self { inside, height }
    }

    /// No more than the distance to its surface, which is negative inside.
    pub fn distance(&self, x: usize, y: f32, z: usize) -> f32 {
        let inside = self.inside[[z, x]];
        let thickness = self.height * inside / (inside.max(0.0) + HALF_THICK);
        let above = y - WAIST * self.height;
        (0.8 * (above - (1.0 - WAIST) * thickness).max(-above - WAIST * thickness)).max(-0.7 * inside)
    }
}
