//! The part of the world that a map or a refined tile covers.

use serde::Serialize;

use super::grid::Grid;

/// Where the samples of a map, or of a refined tile, lie in the world.
#[derive(Clone, Copy, Serialize)]
pub struct Places {
    /// The whole world's, with the same cells.
    pub world: Grid,
    /// The first column and row in that.
    pub first: [isize; 2],
    pub shape: (usize, usize),
}

impl Places {
    pub fn whole(grid: Grid) -> Self {
        Self { world: grid, first: [0; 2], shape: grid.shape() }
    }

    /// Metres east of each column, and south of each row. They are the same bits in any tile.
    pub fn positions_m(&self) -> [Vec<f32>; 2] {
        [(self.world.x, 0, self.shape.1), (self.world.y, 1, self.shape.0)].map(|(axis, way, count)| {
            let all_m = axis.positions_m();
            (self.first[way]..).take(count).map(|at| all_m[axis.index(at)]).collect()
        })
    }
}
