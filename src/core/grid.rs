//! Where a map's samples lie on the ground, and what lies beyond its edges.

use ndarray::Array2;
use serde::Serialize;

use super::array::{flat_mut, row};
use super::math::{catmull_rom, lerp, split};

/// Evenly spaced samples along one direction, the first at 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Axis {
    pub samples: usize,
    /// Cells in `length_m`. One fewer than `samples`, unless the axis wraps without repeating its
    /// first sample.
    pub cells: usize,
    pub length_m: f64,
    pub wraps: bool,
}

impl Axis {
    /// A terrain's axis: when it wraps, an odd one repeats its first sample and an even one does not.
    pub fn terrain(samples: usize, length_m: f64, wraps: bool) -> Self {
        let cells = if wraps && samples.is_multiple_of(2) { samples } else { samples - 1 };
        Self { samples, cells, length_m, wraps }
    }

    /// A texture's axis, which wraps and repeats no sample.
    pub fn periodic(samples: usize, length_m: f64) -> Self {
        Self { samples, cells: samples, length_m, wraps: true }
    }

    /// The same length cut into another number of cells, with no repeated sample.
    pub fn with_cells(self, cells: usize) -> Self {
        Self { samples: cells + usize::from(!self.wraps), cells, ..self }
    }

    pub fn cell_m(self) -> f64 {
        self.length_m / self.cells as f64
    }

    /// Of each sample, from the first.
    pub fn positions_m(self) -> Vec<f32> {
        (0..self.samples).map(|index| (index as f64 / self.cells as f64 * self.length_m) as f32).collect()
    }

    /// The sample that stands for position `i`: wrapped round, or held at the edge.
    #[inline(always)]
    pub fn index(self, i: isize) -> usize {
        if (0..self.cells as isize).contains(&i) {
            i as usize
        } else if self.wraps {
            i.rem_euclid(self.cells as isize) as usize
        } else {
            i.clamp(0, self.cells as isize) as usize
        }
    }

    /// The samples before and after `i`, and one over the distance between them in metres.
    #[inline(always)]
    pub fn neighbours(self, i: usize) -> (usize, usize, f32) {
        let (before, after) = (self.index(i as isize - 1), self.index(i as isize + 1));
        let cells = if self.wraps { 2 } else { after - before };
        (before, after, (1.0 / (cells as f64 * self.cell_m())) as f32)
    }
}

/// Columns run west to east along `x`, rows north to south along `y`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Grid {
    pub x: Axis,
    pub y: Axis,
}

impl Grid {
    /// A terrain's grid: square cells, `extent_m` from west to east.
    pub fn terrain([width, height]: [usize; 2], extent_m: f64, tileable: bool) -> Self {
        let (x, y) = (Axis::terrain(width, extent_m, tileable), Axis::terrain(height, 0.0, tileable));
        Self { x, y: Axis { length_m: extent_m * y.cells as f64 / x.cells as f64, ..y } }
    }

    /// A tiling texture's grid: square texels, `tile_m` wide.
    pub fn texture([width, height]: [usize; 2], tile_m: f64) -> Self {
        Self {
            x: Axis::periodic(width, tile_m),
            y: Axis::periodic(height, tile_m * height as f64 / width as f64),
        }
    }

    /// The same ground with `cells` along its longer side, and cells as near square as can be.
    pub fn with_cells(&self, cells: usize) -> Self {
        let cut = |axis: Axis| {
            axis.with_cells(((cells as f64 * axis.length_m / self.longer_m()).round() as usize).max(4))
        };
        Self { x: cut(self.x), y: cut(self.y) }
    }

    /// Without the last row and column, where those repeat the first.
    pub fn unique(&self) -> Self {
        Self { x: self.x.with_cells(self.x.cells), y: self.y.with_cells(self.y.cells) }
    }

    /// The same ground with `factor` times the cells each way.
    pub fn subdivided(&self, factor: usize) -> Self {
        let finer = |axis: Axis| Axis {
            samples: axis.samples + (factor - 1) * axis.cells,
            cells: factor * axis.cells,
            ..axis
        };
        Self { x: finer(self.x), y: finer(self.y) }
    }

    /// (rows, columns), as ndarray has it.
    pub fn shape(&self) -> (usize, usize) {
        (self.y.samples, self.x.samples)
    }

    pub fn cell_m(&self) -> f32 {
        self.x.cell_m() as f32
    }

    pub fn longer_m(&self) -> f64 {
        self.x.length_m.max(self.y.length_m)
    }

    /// Copies the first row and column over the last, on each axis that repeats them.
    pub fn seal<T: Copy>(&self, map: &mut Array2<T>) {
        let (width, values) = (self.x.samples, flat_mut(map));
        if self.x.wraps && width > self.x.cells {
            values.chunks_exact_mut(width).for_each(|row| row[width - 1] = row[0]);
        }
        if self.y.wraps && self.y.samples > self.y.cells {
            values.copy_within(..width, self.y.cells * width);
        }
    }

    /// The value between samples, at a position counted in cells.
    #[inline]
    pub fn bilinear(&self, map: &Array2<f32>, x: f32, y: f32) -> f32 {
        let ((left, east), (top, south)) = (split(x), split(y));
        let (x0, x1) = (self.x.index(left), self.x.index(left + 1));
        let (north_row, south_row) = (row(map, self.y.index(top)), row(map, self.y.index(top + 1)));
        lerp(lerp(north_row[x0], north_row[x1], east), lerp(south_row[x0], south_row[x1], east), south)
    }

    /// As [`Grid::bilinear`], through a Catmull-Rom spline, which leaves no facets.
    #[inline]
    pub fn bicubic(&self, map: &Array2<f32>, x: f32, y: f32) -> f32 {
        let ((left, east), (top, south)) = (split(x), split(y));
        let mut across = [0.0; 4];
        if (1..self.x.cells as isize - 2).contains(&left) && (1..self.y.cells as isize - 2).contains(&top) {
            for (step, out) in across.iter_mut().enumerate() {
                let line = &row(map, top as usize - 1 + step)[left as usize - 1..][..4];
                *out = catmull_rom([line[0], line[1], line[2], line[3]], east);
            }
        } else {
            let columns = [-1, 0, 1, 2].map(|step| self.x.index(left + step));
            for (out, y) in across.iter_mut().zip(top - 1..) {
                *out = catmull_rom(columns.map(|x| row(map, self.y.index(y))[x]), east);
            }
        }
        catmull_rom(across, south)
    }

    /// The value at a position in metres east and south of the north-west corner.
    pub fn at_m(&self, map: &Array2<f32>, [east_m, south_m]: [f32; 2]) -> f32 {
        self.bilinear(map, east_m / self.x.cell_m() as f32, south_m / self.y.cell_m() as f32)
    }

    /// The row and column of the sample nearest to a position, if that is on the map.
    pub fn nearest(&self, [east_m, south_m]: [f32; 2]) -> Option<(usize, usize)> {
        let nearest = |axis: Axis, at_m: f32| {
            let at = (f64::from(at_m) / axis.cell_m()).round() as isize;
            (axis.wraps || axis.index(at) as isize == at).then(|| axis.index(at))
        };
        nearest(self.y, south_m).zip(nearest(self.x, east_m))
    }

    /// The same place within the map, if that wraps.
    pub fn wrapped_m(&self, at_m: [f32; 2]) -> [f32; 2] {
        self.nearest_copy_m(at_m, [self.x, self.y].map(|axis| 0.5 * axis.length_m as f32))
    }

    /// If the map wraps, the copy of a place that is nearest to another.
    pub fn nearest_copy_m(&self, at_m: [f32; 2], to_m: [f32; 2]) -> [f32; 2] {
        [(self.x, 0), (self.y, 1)].map(|(axis, way)| {
            let lap_m = axis.length_m as f32;
            if axis.wraps { at_m[way] + lap_m * ((to_m[way] - at_m[way]) / lap_m).round() } else { at_m[way] }
        })
    }

    /// The level that `share` of a map lies above, judged at the same places whatever its size.
    /// For none or all of it, a level far beyond its values.
    pub fn level_under(&self, map: &Array2<f32>, share: f32) -> f32 {
        const SIDE: usize = 61;
        if share <= 0.0 || share >= 1.0 {
            return (0.5 - share) * 1e30;
        }
        let place = |index: usize, axis: Axis| (index as f32 + 0.5) / SIDE as f32 * axis.cells as f32;
        let mut values: Vec<_> = (0..SIDE * SIDE)
            .map(|i| self.bilinear(map, place(i % SIDE, self.x), place(i / SIDE, self.y)))
            .collect();
        *values.select_nth_unstable_by(((1.0 - share) * (SIDE * SIDE - 1) as f32) as usize, f32::total_cmp).1
    }

    /// Metres east and south from a position to a sample, the short way round if the map wraps.
    #[inline(always)]
    pub fn offset_m(&self, from_m: [f32; 2], x: usize, y: usize) -> [f32; 2] {
        [(self.x, x, from_m[0]), (self.y, y, from_m[1])].map(|(axis, index, from_m)| {
            let (offset_m, length_m) = (index as f32 * axis.cell_m() as f32 - from_m, axis.length_m as f32);
            if axis.wraps { offset_m - length_m * (offset_m / length_m).round() } else { offset_m }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_even_tileable_map_has_as_many_cells_as_samples() {
        let cell_m = |width, tileable| Grid::terrain([width, 33], 1280.0, tileable).cell_m();
        assert_eq!([cell_m(129, false), cell_m(129, true), cell_m(128, true)], [10.0; 3]);
        assert_eq!(cell_m(128, false), 1280.0 / 127.0);
    }

    #[test]
    fn a_repeated_edge_has_the_neighbours_of_the_first_sample() {
        let axis = Axis::terrain(9, 8.0, true);
        assert_eq!(axis.neighbours(8), (7, 1, 0.5));
        assert_eq!(axis.neighbours(0), (7, 1, 0.5));
        assert_eq!(Axis::terrain(9, 8.0, false).neighbours(0), (0, 1, 1.0));
    }
}
