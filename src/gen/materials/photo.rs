//! Turns a photograph of ground into a tile, and guesses its relief.

use ndarray::Array2;

use super::quilt::quilt;
use crate::core::array::from_fn;
use crate::core::color::{self, Rgb};
use crate::core::grid::Grid;
use crate::core::math::normalized;
use crate::core::random::Random;
use crate::r#gen::resample::{Kernel, blur, resample};

/// Height from 0 to 1, and linear colour. A photograph smaller than the tile keeps its pixels and
/// is grown; a larger one is first reduced to the tile's size.
pub fn surface(photo: &Array2<Rgb>, grid: &Grid, random: Random) -> (Array2<f32>, Array2<Rgb>) {
    let (rows, columns) = photo.dim();
    let scale = (grid.x.cells.max(grid.y.cells) as f64 / rows.min(columns) as f64).min(1.0);
    let reduced = Grid::texture([columns, rows].map(|side| (side as f64 * scale).round() as usize), 1.0);
    let albedo = quilt(
        &evenly_lit(&if scale < 1.0 { resized(photo, &reduced) } else { photo.clone() }),
        grid.shape(),
        random,
    );

    // Dark is deep. Broad shading counts for more than speckle, as broad forms are taller.
    let brightness = albedo.mapv(|color| color::luminance(color).sqrt());
    let mut height = Array2::zeros(grid.shape());
    for (texels, weight) in [(0.6, 1.0), (1.5, 1.5), (4.0, 2.5), (10.0, 3.0)] {
        height.scaled_add(weight, &blur(&brightness, grid, texels * grid.cell_m()));
    }
    (normalized(height), albedo)
}

/// The whole photograph over the whole of `grid`.
pub fn resized(photo: &Array2<Rgb>, grid: &Grid) -> Array2<Rgb> {
    if photo.dim() == grid.shape() {
        return photo.clone();
    }
    let open = |(rows, columns): (usize, usize)| {
        let axis = |samples| crate::core::grid::Axis::terrain(samples, 1.0, false);
        Grid { x: axis(columns), y: axis(rows) }
    };
    let channels = [0, 1, 2].map(|i| {
        resample(&photo.mapv(|color| color[i]), &open(photo.dim()), &open(grid.shape()), Kernel::CatmullRom)
    });
    from_fn(grid.shape(), |x, y| [0, 1, 2].map(|i| channels[i][[y, x]].max(0.0)))
}

/// Takes out vignetting and broad shadows, which would show every patch of the quilt.
fn evenly_lit(photo: &Array2<Rgb>) -> Array2<Rgb> {
    let (rows, columns) = photo.dim();
    let grid = Grid::terrain([columns, rows], 1.0, false);
    let small = grid.with_cells(24);
    // Reducing first keeps the speckle on the picture's edge out of the estimate.
    let patches = Array2::from_shape_fn(small.shape(), |(y, x)| {
        let span = |index: usize, cells: usize, samples: usize| {
            let (middle, half) = (index * (samples - 1) / cells, rows.min(columns) / 12);
            middle.saturating_sub(half)..samples.min(middle + half + 1)
        };
        let patch = photo.slice(ndarray::s![span(y, small.y.cells, rows), span(x, small.x.cells, columns)]);
        patch.iter().map(|&color| color::luminance(color)).sum::<f32>() / patch.len() as f32
    });
    let (light, mean) =
        (resample(&patches, &small, &grid, Kernel::BSpline), color::luminance(color::mean(photo)));
    from_fn(photo.dim(), |x, y| color::scaled(photo[[y, x]], (mean + 1e-4) / (light[[y, x]].max(0.0) + 1e-4)))
}
