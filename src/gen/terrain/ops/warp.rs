//! The `warp` step: pushes the land sideways.

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{for_rows, from_fn};
use crate::core::grid::Axis;
use crate::core::math::smoothstep;
use crate::core::param::params;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::terrain::Land;

params! {
    /// Pushes the land sideways by smooth noise, so that ridges and coasts bend and fold.
    pub struct Warp {
        /// The farthest that ground moves. With `"none"`, a fifth of the wavelength.
        distance_m: Option<f32> = None, 0..=10_000_000;
        /// The length of the longest bends. With `"none"`, a quarter of the map.
        wavelength_m: Option<f32> = None, 0.01..=40_000_000;
    }
}

impl Operation for Warp {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let grid = &land.grid;
        let wavelength_m = self.wavelength_m.unwrap_or(0.25 * grid.longer_m() as f32);
        let reach = self.distance_m.unwrap_or(0.2 * wavelength_m) / grid.cell_m();
        let [mut columns, mut rows] = ["east", "south"].map(|name| {
            Fractal::below(wavelength_m, 2.8, context.random.named(name)).field(grid, [-reach, reach])
        });
        // There is no ground beyond an open edge to pull in.
        let moved = |axis: Axis, at: usize, push: f32| {
            let room = if axis.wraps { f32::MAX } else { at.min(axis.cells - at) as f32 };
            at as f32 + push * smoothstep(0.0, 2.0 * reach, room)
        };
        for_rows(&mut columns, |_, row| {
            row.iter_mut().enumerate().for_each(|(x, push)| *push = moved(grid.x, x, *push))
        });
        for_rows(&mut rows, |y, row| row.iter_mut().for_each(|push| *push = moved(grid.y, y, *push)));
        let heights_m =
            from_fn(grid.shape(), |x, y| grid.bicubic(&land.heights_m, columns[[y, x]], rows[[y, x]]));
        Shaped { origins: Some([columns, rows]), ..heights_m.into() }
    }

    fn bytes_a_sample(&self) -> u64 {
        13
    }
}
