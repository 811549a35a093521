//! A finer terrain, any part of which can be made alone.
//!
//! The cells are halved again and again, and each halving adds the detail of its own octave. Every
//! step reads only a few cells round it, and hashes the sample's place in the world. So a height is
//! the same bits whichever tile asks for it, and there is no seam to hide.

mod detail;
mod strip;
mod weathering;
mod window;

use ndarray::parallel::prelude::*;
use ndarray::{Array2, Axis as Along, s};

use self::detail::Octave;
pub use self::weathering::Geology;
pub use self::window::Window;
use super::terrain::TerrainParams;
use super::tiles::Tile;
use crate::core::grid::{Axis, Grid};
use crate::core::random::Random;

/// Heights are made in squares of this side, which stay in the processor's cache.
const BLOCK: usize = 256;
/// The most that a new sample strays from the mean of the two beside it, in new cells. Without a
/// limit the spline would ring at a cliff, and the heights would have no bound.
const MOST_BOW: f32 = 0.2;

#[derive(Clone, Copy, serde::Serialize)]
pub struct Refinement {
    base: Grid,
    factor: usize,
    strength: f32,
}

/// The first column and row of part of a level, which may lie outside the world, and its columns and rows.
#[derive(Clone, Copy)]
struct Area {
    first: [isize; 2],
    size: [usize; 2],
}

impl Refinement {
    pub fn of(params: &TerrainParams) -> Option<Self> {
        (params.refine > 1).then(|| Self {
            base: params.grid(),
            factor: params.refine,
            strength: params.refine_detail,
        })
    }

    pub fn grid(&self) -> Grid {
        self.base.subdivided(self.factor)
    }

    /// No height passes the base map's lowest or highest by more than this.
    pub fn bound_m(&self) -> f32 {
        // The cells of all the levels add up to less than one of the base's.
        (2.0 * MOST_BOW + detail::MOST * self.strength) * (self.base.cell_m() - self.grid().cell_m())
    }

    /// A tile, and enough round it to take slopes and occlusion from.
    pub fn window(&self, tile: &Tile) -> Window {
        self.wider_window(tile, 0)
    }

    /// One whose maps are right for `margin` samples round the tile too.
    pub fn wider_window(&self, tile: &Tile, margin: usize) -> Window {
        Window::new(self.base, self.factor, tile, self.factor + 1 + margin)
    }

    /// With no `geology`, the detail is the same on all ground.
    pub fn heights(
        &self,
        base_m: &Array2<f32>,
        geology: Option<&Geology>,
        window: &Window,
        random: Random,
    ) -> Array2<f32> {
        let mut heights_m = Array2::zeros(window.grid.shape());
        heights_m.axis_chunks_iter_mut(Along(0), BLOCK).into_par_iter().enumerate().for_each(
            |(down, mut band)| {
                band.axis_chunks_iter_mut(Along(1), BLOCK).into_par_iter().enumerate().for_each(
                    |(across, mut block)| {
                        let first = [0, 1].map(|i| window.first[i] + ([across, down][i] * BLOCK) as isize);
                        let area = Area { first, size: [block.ncols(), block.nrows()] };
                        block.assign(&self.part(base_m, geology, self.factor, area, random));
                    },
                );
            },
        );
        heights_m
    }

    fn part(
        &self,
        base_m: &Array2<f32>,
        geology: Option<&Geology>,
        factor: usize,
        area: Area,
        random: Random,
    ) -> Array2<f32> {
        let (grid, [columns, rows]) = (self.base.subdivided(factor), area.size);
        if factor == 1 {
            return Array2::from_shape_fn((rows, columns), |(y, x)| {
                let along_row = |y| continued(grid.x, area.first[0] + x as isize, |x| base_m[[y, x]]);
                continued(grid.y, area.first[1] + y as isize, along_row)
            });
        }
        let reach = if geology.is_some() { weathering::reach(factor) } else { detail::reach(factor) };
        let first = area.first.map(|first| (first - reach as isize).div_euclid(2));
        let coarse =
            Area { first: first.map(|first| first - 1), size: area.size.map(|side| side / 2 + reach + 4) };
        let mut fine_m =
            doubled(&self.part(base_m, geology, factor / 2, coarse, random), MOST_BOW * grid.cell_m());
        let first = first.map(|first| 2 * first);
        let octave = Octave { grid, first, factor, strength: self.strength, random: random.numbered(factor) };
        match geology {
            Some(geology) => geology.weather(&mut fine_m, &octave),
            None => octave.add_to(&mut fine_m),
        }
        let [left, top] = [0, 1].map(|i| (area.first[i] - first[i]) as usize);
        fine_m.slice(s![top..top + rows, left..left + columns]).to_owned()
    }
}

/// Past an open edge, the land is mirrored through its last sample, which carries its slope on.
fn continued(axis: Axis, at: isize, value: impl Fn(usize) -> f32) -> f32 {
    let edge = axis.index(at);
    if axis.wraps || edge as isize == at {
        return value(edge);
    }
    2.0 * value(edge) - value(axis.index(2 * edge as isize - at))
}

/// With a sample between each two, by the four-point scheme (Dubuc 1986). It starts at the second row and column.
fn doubled(coarse: &Array2<f32>, most_bow_m: f32) -> Array2<f32> {
    let between = |a: f32, b: f32, c: f32, d: f32| {
        0.5 * (b + c) + (0.0625 * ((b + c) - (a + d))).clamp(-most_bow_m, most_bow_m)
    };
    let (rows, columns) = (2 * (coarse.nrows() - 3), 2 * (coarse.ncols() - 3));
    let mut wide = Vec::with_capacity(coarse.nrows() * columns);
    for line in crate::core::array::flat(coarse).chunks_exact(coarse.ncols()) {
        wide.extend(line.array_windows().flat_map(|&[a, b, c, d]| [b, between(a, b, c, d)]));
    }
    let mut fine = Vec::with_capacity(rows * columns);
    for [a, b, c, d] in wide.chunks_exact(columns).collect::<Vec<_>>().array_windows() {
        fine.extend_from_slice(b);
        fine.extend(a.iter().zip(*b).zip(c.iter().zip(*d)).map(|((&a, &b), (&c, &d))| between(a, b, c, d)));
    }
    Array2::from_shape_vec((rows, columns), fine).expect("each four rows gave two")
}

#[cfg(test)]
mod tests;
