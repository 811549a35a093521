//! How much land drains through each sample.

use ndarray::Array2;

use crate::core::grid::Grid;
use crate::core::math::{from_fn, log2, to_u8};
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, Drainage, fill_depressions};
use crate::r#gen::terrain::Land;

/// The logarithm of drainage area: 0 is one cell, and 255 the whole map. The sea is 0.
pub fn map(land: &Land) -> Array2<u8> {
    let grid = &land.grid;
    let unique = Grid { x: grid.x.with_cells(grid.x.cells), y: grid.y.with_cells(grid.y.cells) };
    let ([lowest_m, _], sea_m) = (land.range_m(), land.sea_level_m.unwrap_or(f32::MIN));
    // Counting from the lowest ground leaves the most bits for the tiny slopes across filled hollows.
    let mut heights_m = from_fn(unique.shape(), |x, y| land.heights_m[[y, x]].max(sea_m) - lowest_m);
    let cells = Cells::of(&unique);
    fill_depressions(&mut heights_m, cells, (sea_m - lowest_m).max(0.0), Random::new(0));
    let area = Drainage::new(&heights_m, cells).area;
    let per_doubling = 1.0 / log2(area.len() as f32);
    from_fn(grid.shape(), |x, y| {
        let cells = area[[unique.y.index(y as isize), unique.x.index(x as isize)]];
        if land.heights_m[[y, x]] > sea_m { to_u8(log2(cells) * per_doubling) } else { 0 }
    })
}
