//! Cutting a map into tiles that share their borders, and fitting it to an engine's size.

use bytemuck::Pod;
use ndarray::Array2;

use super::resample::{Kernel, keep_extremes, resample};
use crate::core::color;
use crate::core::grid::{Axis, Grid};
use crate::core::math::{from_fn, from_rows, row};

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
pub fn cut(grid: &Grid, [across, down]: [usize; 2]) -> impl Iterator<Item = Tile> + use<> {
    let border = {
        let cells = [grid.x.cells, grid.y.cells];
        move |[x, y]: [usize; 2]| [x * cells[0] / across, y * cells[1] / down]
    };
    (0..across * down).map(move |number| {
        let index @ [x, y] = [number % across, number / across];
        let (first, last) = (border(index), border([x + 1, y + 1]));
        Tile { index, first, shape: (last[1] - first[1] + 1, last[0] - first[0] + 1) }
    })
}

impl Tile {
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

/// From one grid to another over the same ground, with a sample on each corner.
#[derive(Clone, Copy)]
pub struct Fit {
    from: Grid,
    pub to: Grid,
}

impl Fit {
    pub fn new(from: Grid, [across, down]: [usize; 2]) -> Self {
        let closed = |axis: Axis, cells: usize| Axis { samples: cells + 1, cells, ..axis };
        Self { from, to: Grid { x: closed(from.x, across), y: closed(from.y, down) } }
    }

    /// As [`Fit::new`], with the same cells.
    pub fn closed(from: Grid) -> Self {
        Self::new(from, [from.x.cells, from.y.cells])
    }

    /// A plain copy, if the cells are the same.
    fn kept<T: Pod + Send + Sync>(&self, map: &Array2<T>) -> Option<Array2<T>> {
        let same = (self.from.x.cells, self.from.y.cells) == (self.to.x.cells, self.to.y.cells);
        same.then(|| Tile { index: [0; 2], first: [0; 2], shape: self.to.shape() }.crop(map))
    }

    fn filtered(&self, value: impl Fn(usize, usize) -> f32 + Sync) -> Array2<f32> {
        resample(&from_fn(self.from.shape(), value), &self.from, &self.to, Kernel::Tent)
    }

    pub fn heights(&self, heights_m: &Array2<f32>) -> Array2<f32> {
        self.kept(heights_m).unwrap_or_else(|| {
            let mut fitted = resample(heights_m, &self.from, &self.to, Kernel::CatmullRom);
            keep_extremes(heights_m, &mut fitted, &self.to);
            fitted
        })
    }

    pub fn values(&self, map: &Array2<f32>) -> Array2<f32> {
        self.kept(map).unwrap_or_else(|| resample(map, &self.from, &self.to, Kernel::Tent))
    }

    pub fn colors(&self, map: &Array2<[u8; 3]>) -> Array2<[u8; 3]> {
        self.kept(map).unwrap_or_else(|| {
            let linear = color::decoded_bytes();
            let channels = [0, 1, 2].map(|i| self.filtered(|x, y| linear[usize::from(map[[y, x]][i])]));
            color::encoded(self.to.shape(), |x, y| [0, 1, 2].map(|i| channels[i][[y, x]]))
        })
    }

    /// They still sum to exactly 255, since it is their running totals that are rounded.
    pub fn weights(&self, maps: &[Array2<u8>]) -> Vec<Array2<u8>> {
        let kept: Option<Vec<_>> = maps.iter().map(|map| self.kept(map)).collect();
        kept.unwrap_or_else(|| {
            let mut given = Array2::<u8>::zeros(self.to.shape());
            let next = |count: usize| {
                let total =
                    self.filtered(|x, y| maps[..count].iter().map(|map| f32::from(map[[y, x]])).sum());
                let weight = from_fn(self.to.shape(), |x, y| {
                    (total[[y, x]].round() as u8).saturating_sub(given[[y, x]])
                });
                given += &weight;
                weight
            };
            (1..=maps.len()).map(next).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::random::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]

        #[test]
        fn fitted_weights_sum_to_255_and_tiles_cover_the_map_sharing_their_borders(
            size in [9usize..40, 9..40], cells in [5usize..60, 5..60], count in [1usize..5, 1..5], tileable: bool,
        ) {
            let grid = Grid::terrain(size, 100.0, tileable);
            let first = from_fn(grid.shape(), |x, y| Random::new(1).bits(x as u32, y as u32) as u8);
            let fit = Fit::new(grid, cells);
            let fitted = fit.weights(&[&first / 2, &first - &first / 2, 255 - &first]);
            prop_assert!((&fitted[0] + &fitted[1] + &fitted[2]).iter().all(|&sum| sum == 255));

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
