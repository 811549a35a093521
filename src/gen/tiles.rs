//! Cutting a map into tiles that share their borders.

use bytemuck::Pod;
use ndarray::Array2;

use crate::core::array::{from_rows, row};
use crate::core::grid::Grid;

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Tile {
    /// Counted in tiles from the west and from the north.
    pub index: [usize; 2],
    /// Its first column and row.
    pub first: [usize; 2],
    /// (rows, columns).
    pub shape: (usize, usize),
}

/// Row by row. Where the cells do not divide evenly, sizes differ by one.
pub fn cut(grid: &Grid, count: [usize; 2]) -> impl Iterator<Item = Tile> + use<> {
    Tile::whole(grid).cut(count)
}

impl Tile {
    /// The least that there is. Its nodes read all that those of any other tile do.
    pub const SPECK: Self = Self { index: [0; 2], first: [0; 2], shape: (2, 2) };

    pub fn whole(grid: &Grid) -> Self {
        Self { index: [0; 2], first: [0; 2], shape: (grid.y.cells + 1, grid.x.cells + 1) }
    }

    /// From west to east, and from north to south.
    pub fn cells(&self) -> [usize; 2] {
        [self.shape.1 - 1, self.shape.0 - 1]
    }

    /// As [`cut`], for a part of a map.
    pub fn cut(self, [across, down]: [usize; 2]) -> impl Iterator<Item = Self> {
        let cells = self.cells();
        let border = move |[x, y]: [usize; 2]| {
            [self.first[0] + x * cells[0] / across, self.first[1] + y * cells[1] / down]
        };
        (0..across * down).map(move |number| {
            let index @ [x, y] = [number % across, number / across];
            let (first, last) = (border(index), border([x + 1, y + 1]));
            Self { index, first, shape: (last[1] - first[1] + 1, last[0] - first[0] + 1) }
        })
    }

    /// A map that tiles without repeating its first row and column has them repeated here.
    pub fn crop<T: Pod + Send + Sync>(&self, map: &Array2<T>) -> Array2<T> {
        from_rows(self.shape, |y, out| {
            let line = row(map, (self.first[1] + y) % map.nrows());
            out.iter_mut()
                .zip(line[self.first[0]..].iter().chain(line))
                .for_each(|(out, value)| *out = *value);
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::array::from_fn;
    use crate::core::random::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]

        #[test]
        fn tiles_cover_the_map_sharing_their_borders(
            size in [9usize..40, 9..40], count in [1usize..5, 1..5], tileable: bool,
        ) {
            let grid = Grid::terrain(size, 100.0, tileable);
            let first = from_fn(grid.shape(), |x, y| Random::new(1).bits(x as u32, y as u32) as u8);
            let tiles: Vec<_> = cut(&grid, count).collect();
            let area: usize = tiles.iter().map(|tile| (tile.shape.0 - 1) * (tile.shape.1 - 1)).sum();
            prop_assert_eq!(area, grid.x.cells * grid.y.cells);
            for pair in tiles.windows(2).filter(|pair| pair[1].index[0] > 0) {
                let [west, east] = [0, 1].map(|i| pair[i].crop(&first));
                prop_assert_eq!(west.column(west.ncols() - 1), east.column(0));
            }
        }
    }
}
