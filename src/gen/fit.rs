//! Fitting the land's maps to an engine's size, whole or a part at a time.

use bytemuck::Pod;
use ndarray::Array2;

use super::resample::{Kernel, Taps, keep_extremes};
use super::tiles::Tile;
use crate::core::array::{from_fn, from_rows, row};
use crate::core::color;
use crate::core::grid::{Axis, Grid};

/// From one grid to another that starts at the same corner, and has a sample on each of its own.
///
/// A sample is the same bits whichever part it is made in. Past the edge of `from`, the edge's own samples repeat.
#[derive(Clone, Copy)]
pub struct Fit {
    pub from: Grid,
    pub to: Grid,
    /// The cells of `from` that `to` covers.
    span: [usize; 2],
    /// The first column and row of `to` that are made, and the rows and columns.
    first: [isize; 2],
    shape: (usize, usize),
    /// The first column and row of `from` in the maps that are handed in. With `None`, they are whole.
    held: Option<[isize; 2]>,
}

/// The heights of a part, with a sample more on each side to take its slopes from.
pub struct Surroundings {
    pub heights_m: Array2<f32>,
    pub grid: Grid,
    pub inner: Tile,
}

fn axes(grid: &Grid) -> [Axis; 2] {
    [grid.x, grid.y]
}

impl Fit {
    /// To `cells` that cover `span` of the cells of `from`.
    pub fn new(from: Grid, cells: [usize; 2], span: [usize; 2]) -> Self {
        let [x, y] = [0, 1].map(|way| {
            let axis = axes(&from)[way];
            let is_whole = span[way] == axis.cells;
            Axis {
                samples: cells[way] + 1,
                cells: cells[way],
                length_m: if is_whole { axis.length_m } else { span[way] as f64 * axis.cell_m() },
                wraps: axis.wraps && is_whole,
            }
        });
        let to = Grid { x, y };
        Self { from, to, span, first: [0; 2], shape: to.shape(), held: None }
    }

    /// With the same cells.
    pub fn closed(from: Grid) -> Self {
        let cells = [from.x.cells, from.y.cells];
        Self::new(from, cells, cells)
    }

    /// One that makes only this tile of `to`.
    pub fn part(self, tile: &Tile) -> Self {
        Self { first: tile.first.map(|first| first as isize), shape: tile.shape, ..self }
    }

    /// One that is handed maps which start at this column and row of `from`.
    pub fn reading_from(self, first: [isize; 2]) -> Self {
        Self { held: Some(first), ..self }
    }

    /// What it makes of `to`.
    pub fn tile(&self) -> Tile {
        Tile { index: [0; 2], first: self.first.map(|first| first as usize), shape: self.shape }
    }

    /// Cells of `from` to a cell of `to`, along the axis that has the more.
    pub fn greatest_step(&self) -> f64 {
        self.step(0).max(self.step(1))
    }

    fn step(&self, way: usize) -> f64 {
        self.span[way] as f64 / axes(&self.to)[way].cells as f64
    }

    /// Where a sample of `to` lies, in cells of `from`.
    fn centre(&self, way: usize, sample: isize) -> f64 {
        let to = axes(&self.to)[way];
        let centre = (sample as f64 * self.span[way] as f64) / to.cells as f64;
        if to.wraps { centre } else { centre.min(axes(&self.from)[way].cells as f64) }
    }

    fn centres(&self, way: usize) -> impl Iterator<Item = f64> {
        let count = [self.shape.1, self.shape.0][way];
        (self.first[way]..).take(count).map(move |sample| self.centre(way, sample))
    }

    /// The part of `from` under its own, and how many samples round that it reads too.
    pub fn source(&self) -> (Tile, usize) {
        let first = [0, 1].map(|way| self.centre(way, self.first[way]) as usize);
        let last = [0, 1].map(|way| self.centres(way).last().unwrap_or(0.0).ceil() as usize);
        let shape = (last[1] - first[1] + 1, last[0] - first[0] + 1);
        // Two for the widest kernel, and one for the surroundings.
        (Tile { index: [0; 2], first, shape }, (3.0 * self.greatest_step().max(1.0)).ceil() as usize)
    }

    /// A place in metres, in the cells of the maps that are handed in.
    pub fn in_source(&self, at_m: [f32; 2]) -> [f64; 2] {
        let first = self.held.unwrap_or([0; 2]);
        [0, 1].map(|way| f64::from(at_m[way]) / axes(&self.from)[way].cell_m() - first[way] as f64)
    }

    /// Where those maps have a sample of `from`.
    fn held_index(&self, way: usize, sample: isize) -> usize {
        let axis = axes(&self.from)[way];
        match self.held {
            Some(first) if axis.wraps => (sample - first[way]) as usize,
            Some(first) => axis.index(sample) - first[way] as usize,
            None => axis.index(sample),
        }
    }

    /// A plain copy, if the cells are the same.
    fn kept<T: Pod + Send + Sync>(&self, map: &Array2<T>) -> Option<Array2<T>> {
        (self.span == [self.to.x.cells, self.to.y.cells]).then(|| {
            let [columns, rows] = [0, 1]
                .map(|way| self.centres(way).map(|at| self.held_index(way, at as isize)).collect::<Vec<_>>());
            from_rows(self.shape, |y, out| {
                let line = row(map, rows[y]);
                out.iter_mut().zip(&columns).for_each(|(out, &x)| *out = line[x]);
            })
        })
    }

    fn filtered(&self, map: &Array2<f32>, kernel: Kernel) -> Array2<f32> {
        let taps = [0, 1].map(|way| {
            let index = |sample| self.held_index(way, sample);
            Taps::at(axes(&self.from)[way], self.centres(way), self.step(way), kernel, index)
        });
        Taps::along_both(&taps, map, self.from.y.samples < self.to.y.samples)
    }

    fn is_whole(&self) -> bool {
        self.first == [0; 2] && self.shape == self.to.shape()
    }

    pub fn heights(&self, heights_m: &Array2<f32>) -> Array2<f32> {
        self.kept(heights_m).unwrap_or_else(|| {
            let mut fitted = self.filtered(heights_m, Kernel::CatmullRom);
            if self.held.is_none() && self.is_whole() && self.span == [self.from.x.cells, self.from.y.cells] {
                keep_extremes(heights_m, &mut fitted, &self.to);
            }
            fitted
        })
    }

    pub fn surroundings(&self, heights_m: &Array2<f32>) -> Surroundings {
        let is_cropped = [0, 1].map(|way| self.span[way] < axes(&self.from)[way].cells);
        if self.is_whole() && is_cropped == [false; 2] {
            return Surroundings { heights_m: self.heights(heights_m), grid: self.to, inner: self.tile() };
        }
        let [(left, x), (top, y)] = [(0, self.shape.1), (1, self.shape.0)].map(|(way, count)| {
            let axis = axes(&self.to)[way];
            // Past a cropped edge the land goes on.
            let most = (axis.cells + usize::from(is_cropped[way])) as isize;
            let ends = [self.first[way] - 1, self.first[way] + count as isize];
            let [first, last] = if axis.wraps { ends } else { ends.map(|end| end.clamp(0, most)) };
            // So few bits that every part finds the same cell in its own length.
            let cell_m = f64::from(axis.cell_m() as f32);
            (first, Axis::terrain((last - first + 1) as usize, (last - first) as f64 * cell_m, false))
        });
        let grid = Grid { x, y };
        let first = [(self.first[0] - left) as usize, (self.first[1] - top) as usize];
        Surroundings {
            heights_m: Self { first: [left, top], shape: grid.shape(), ..*self }.heights(heights_m),
            grid,
            inner: Tile { first, ..self.tile() },
        }
    }

    pub fn values(&self, map: &Array2<f32>) -> Array2<f32> {
        self.kept(map).unwrap_or_else(|| self.filtered(map, Kernel::Tent))
    }

    pub fn colors(&self, map: &Array2<[u8; 3]>) -> Array2<[u8; 3]> {
        self.kept(map).unwrap_or_else(|| {
            let linear = color::decoded_bytes();
            let channel = |i: usize| from_fn(map.dim(), |x, y| linear[usize::from(map[[y, x]][i])]);
            let channels = [0, 1, 2].map(|i| self.filtered(&channel(i), Kernel::Tent));
            color::encoded(self.shape, |x, y| [0, 1, 2].map(|i| channels[i][[y, x]]))
        })
    }

    /// They still sum to exactly 255, since it is their running totals that are rounded.
    pub fn weights(&self, maps: &[Array2<u8>]) -> Vec<Array2<u8>> {
        let kept: Option<Vec<_>> = maps.iter().map(|map| self.kept(map)).collect();
        kept.unwrap_or_else(|| {
            let mut given = Array2::<u8>::zeros(self.shape);
            let next = |count: usize| {
                let sum = |x: usize, y: usize| maps[..count].iter().map(|map| f32::from(map[[y, x]])).sum();
                let total = self.filtered(&from_fn(maps[0].dim(), sum), Kernel::Tent);
                let weight =
                    from_fn(self.shape, |x, y| (total[[y, x]].round() as u8).saturating_sub(given[[y, x]]));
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
    use crate::r#gen::tiles::cut;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn weights_sum_to_255_and_a_part_made_from_a_window_is_a_crop_of_the_whole(
            size in [9usize..40, 9..40], cells in [5usize..60, 5..60], count in [1usize..5, 1..5],
            tileable: bool, keeps_cells: bool,
        ) {
            let grid = Grid::terrain(size, 100.0, tileable);
            let mut first = from_fn(grid.shape(), |x, y| Random::new(1).bits(x as u32, y as u32) as u8);
            grid.seal(&mut first);
            let fit = Fit::new(grid, cells, if keeps_cells { cells } else { [grid.x.cells, grid.y.cells] });
            let fitted = fit.weights(&[&first / 2, &first - &first / 2, 255 - &first]);
            prop_assert!((&fitted[0] + &fitted[1] + &fitted[2]).iter().all(|&sum| sum == 255));

            let map = first.mapv(f32::from);
            let whole = fit.filtered(&map, Kernel::CatmullRom);
            if keeps_cells && !tileable {
                prop_assert_eq!(&whole, &from_fn(whole.dim(), |x, y| map[[y.min(size[1] - 1), x.min(size[0] - 1)]]));
            }
            for tile in cut(&fit.to, count) {
                let (source, margin) = fit.part(&tile).source();
                let corner = source.first.map(|at| at as isize - margin as isize).map(|at| if tileable { at } else { at.max(0) });
                let shape = (source.shape.0 + 2 * margin, source.shape.1 + 2 * margin);
                let window = from_fn(shape, |x, y| map[[grid.y.index(corner[1] + y as isize), grid.x.index(corner[0] + x as isize)]]);
                let around = fit.part(&tile).reading_from(corner).surroundings(&window);
                prop_assert_eq!(around.inner.crop(&around.heights_m), tile.crop(&whole));
            }
        }
    }
}
