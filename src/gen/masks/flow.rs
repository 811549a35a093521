//! How much land drains through each sample.

use ndarray::Array2;

use crate::core::array::{for_rows, from_fn, from_rows, row};
use crate::core::grid::Grid;
use crate::core::math::{log2, to_u8};
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, Drainage, fill_depressions};
use crate::r#gen::terrain::Land;

/// Water that has gathered from this share of the map runs in a channel.
const CHANNEL_SHARE: f32 = 1.0 / 16384.0;

/// The cells that drain through each sample, its own included. The sea is 0.
pub fn accumulation(land: &Land) -> Array2<f32> {
    gathered(land, 1.0, Drainage::new)
}

/// The same in square metres, with streams that are one cell wide at any size.
pub fn area_m2(land: &Land) -> Array2<f32> {
    let cell_m2 = (land.grid.x.cell_m() * land.grid.y.cell_m()) as f32;
    gathered(land, cell_m2, |heights_m, cells| {
        Drainage::channelled(heights_m, cells, CHANNEL_SHARE * heights_m.len() as f32, Random::new(1))
    })
}

/// Each cell counts for `unit`.
fn gathered(land: &Land, unit: f32, drain: impl FnOnce(&Array2<f32>, Cells) -> Drainage) -> Array2<f32> {
    let grid = &land.grid;
    let unique = grid.unique();
    let [lowest_m, _] = land.range_m();
    let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
    // Counting from the lowest ground leaves the most bits for the tiny slopes across filled depressions.
    let mut heights_m = from_rows(unique.shape(), |y, out: &mut [f32]| {
        out.iter_mut()
            .zip(row(&land.heights_m, y))
            .for_each(|(out, own_m)| *out = own_m.max(sea_m) - lowest_m);
    });
    let cells = Cells::of(&unique);
    fill_depressions(&mut heights_m, cells, (sea_m - lowest_m).max(0.0), Random::new(0));
    let mut area = drain(&heights_m, cells).area;
    drop(heights_m);
    if area.dim() != grid.shape() {
        area = from_fn(grid.shape(), |x, y| area[[unique.y.index(y as isize), unique.x.index(x as isize)]]);
    }
    for_rows(&mut area, |y, out| {
        for (area, &height_m) in out.iter_mut().zip(row(&land.heights_m, y)) {
            *area = if height_m > sea_m { *area * unit } else { 0.0 };
        }
    });
    area
}

/// The logarithm of an [`accumulation`]: 0 is one cell, and 255 the whole map.
pub fn map(grid: &Grid, cells: &Array2<f32>) -> Array2<u8> {
    let (rows, columns) = grid.unique().shape();
    let per_doubling = 1.0 / log2((rows * columns) as f32);
    from_fn(grid.shape(), |x, y| to_u8(log2(cells[[y, x]].max(1.0)) * per_doubling))
}
