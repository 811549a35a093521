//! A tile of the finer terrain with a margin round it, as a small map of its own.

use bytemuck::Zeroable;
use ndarray::Array2;

use crate::core::array::{from_rows, row};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{lerp, to_u8};
use crate::r#gen::tiles::Tile;

#[derive(Clone, Copy, serde::Serialize)]
pub struct Window {
    /// Its first column and row in the world. They are negative where it reaches round a tileable map.
    pub first: [isize; 2],
    pub grid: Grid,
    /// The tile's place in the window.
    pub inner: Tile,
    base: Grid,
    factor: usize,
}

impl Window {
    pub(super) fn new(base: Grid, factor: usize, tile: &Tile, margin: usize) -> Self {
        // So few bits that any count of cells times this, divided by that count, is this again.
        let cell_m = f64::from(base.cell_m()) / factor as f64;
        let span = |axis: Axis, first: usize, samples: usize| {
            let ends = [first as isize - margin as isize, (first + samples - 1 + margin) as isize];
            let [from, to] =
                if axis.wraps { ends } else { ends.map(|end| end.clamp(0, (factor * axis.cells) as isize)) };
            (from, Axis::terrain((to - from + 1) as usize, (to - from) as f64 * cell_m, false))
        };
        let ((left, x), (top, y)) =
            (span(base.x, tile.first[0], tile.shape.1), span(base.y, tile.first[1], tile.shape.0));
        let first = [left, top];
        let inner = Tile { first: [0, 1].map(|i| (tile.first[i] as isize - first[i]) as usize), ..*tile };
        Self { first, grid: Grid { x, y }, inner, base, factor }
    }

    /// The grid of the whole refined terrain.
    pub fn world(&self) -> Grid {
        self.base.subdivided(self.factor)
    }

    /// The two samples of the base on either side of each of the window's, and the second one's share.
    fn between(&self, axis: Axis, first: isize, samples: usize) -> Vec<(usize, usize, f32)> {
        let factor = self.factor as isize;
        let pair = |at: isize| {
            let [before, after] = [0, 1].map(|step| axis.index(at.div_euclid(factor) + step));
            (before, after, at.rem_euclid(factor) as f32 / factor as f32)
        };
        (first..first + samples as isize).map(pair).collect()
    }

    /// Calls `mix` with the base's four samples round each of the window's, row by row, and the place among them.
    pub fn gathered<T: Copy + Sync, U: Zeroable + Send>(
        &self,
        map: &Array2<T>,
        mix: impl Fn([T; 4], [f32; 2]) -> U + Sync,
    ) -> Array2<U> {
        let columns = self.between(self.base.x, self.first[0], self.grid.x.samples);
        let rows = self.between(self.base.y, self.first[1], self.grid.y.samples);
        from_rows(self.grid.shape(), |y, out| {
            let (north, south, down) = (row(map, rows[y].0), row(map, rows[y].1), rows[y].2);
            for (out, &(west, east, across)) in out.iter_mut().zip(&columns) {
                *out = mix([north[west], north[east], south[west], south[east]], [across, down]);
            }
        })
    }

    /// This part of a map of the base.
    pub fn enlarged(&self, map: &Array2<f32>) -> Array2<f32> {
        self.gathered(map, bilinear)
    }

    pub fn enlarged_bytes(&self, map: &Array2<u8>) -> Array2<u8> {
        self.gathered(map, |corners, place| to_u8(bilinear(corners.map(f32::from), place) / 255.0))
    }
}

#[inline(always)]
fn bilinear([a, b, c, d]: [f32; 4], [across, down]: [f32; 2]) -> f32 {
    lerp(lerp(a, b, across), lerp(c, d, across), down)
}
