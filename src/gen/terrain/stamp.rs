//! A height map set down on a part of the land, at any size and angle.

use ndarray::Array2;

use crate::core::array::from_fn;
use crate::core::grid::Grid;
use crate::core::math::{heading, smoothstep};
use crate::core::path::Path;
use crate::r#gen::inputs::{File, Raster};
use crate::r#gen::resample::{Kernel, stretch};

pub struct Stamp {
    middle_m: [f32; 2],
    /// The direction on the map of the file's rows, from its left to its right.
    right: [f32; 2],
    /// Half its width and half its height.
    half_m: [f32; 2],
    feather: f32,
}

impl Stamp {
    /// `None` if the file is stretched over the whole map.
    pub fn of(file: &File, raster: &Raster, grid: &Grid) -> Option<Self> {
        let (rows, columns) = raster.values.dim();
        let [wide, high] = raster.extent_m().unwrap_or([columns - 1, rows - 1].map(|cells| cells as f64));
        let own_m = if raster.place.is_some() { wide } else { 0.25 * grid.longer_m() };
        let width_m = file.width_m.unwrap_or(own_m as f32);
        Some(Self {
            middle_m: file.at_m?.0,
            right: heading(file.azimuth_deg + 90.0),
            half_m: [0.5 * width_m, 0.5 * width_m * (high / wide) as f32],
            feather: file.feather,
        })
    }

    pub fn outline(&self) -> Path {
        Path::rectangle(self.middle_m, self.right, self.half_m)
    }

    /// Where a sample lies on it, from −1 to 1 across and down.
    #[inline(always)]
    fn place(&self, grid: &Grid, x: usize, y: usize) -> [f32; 2] {
        let [east_m, south_m] = grid.offset_m(self.middle_m, x, y);
        let [cos, sin] = self.right;
        [(east_m * cos + south_m * sin) / self.half_m[0], (south_m * cos - east_m * sin) / self.half_m[1]]
    }

    /// The picture's value at each sample of the map.
    pub fn values(&self, picture: &Array2<f32>, grid: &Grid) -> Array2<f32> {
        // A picture finer than the map is averaged down first, or its detail would alias.
        let (rows, columns) = picture.dim();
        let size = [(columns, 0), (rows, 1)].map(|(samples, axis)| {
            samples.min(((3.0 * self.half_m[axis] / grid.cell_m()) as usize).saturating_add(2))
        });
        let own = Grid::terrain(size, 1.0, false);
        let picture = stretch(picture, &own, Kernel::Tent);
        from_fn(grid.shape(), |x, y| {
            let [across, down] = self.place(grid, x, y).map(|share| 0.5 + 0.5 * share.clamp(-1.0, 1.0));
            own.bicubic(&picture, across * own.x.cells as f32, down * own.y.cells as f32)
        })
    }

    /// 1 in its middle, fading to 0 at its edge. The product rounds the corners.
    pub fn weights(&self, grid: &Grid) -> Array2<f32> {
        from_fn(grid.shape(), |x, y| {
            let [across, down] =
                self.place(grid, x, y).map(|share| smoothstep(0.0, self.feather, 1.0 - share.abs()));
            across * down
        })
    }
}
