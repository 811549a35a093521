//! Where on the map a step applies.

use std::sync::Arc;

use ndarray::{Array2, Zip};

use super::Land;
use crate::core::array::row;
use crate::core::field::Field;
use crate::core::math::{band, slope_band, smoothstep};
use crate::core::param::{InputPath, params};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::{Kernel, stretch};

params! {
    /// Limits a step to part of the map. Heights and slopes are those before the step, and where
    /// several limits are set, all must hold.
    pub struct Mask {
        /// Only ground between these heights.
        height_m: Option<[f32; 2]> = None, -100_000..=100_000;
        /// The width of the soft border of `height_m`.
        height_blend_m: f32 = 50.0, 0..=100_000;
        /// Only ground between these slopes.
        slope_deg: Option<[f32; 2]> = None, 0..=90;
        /// The width of the soft border of `slope_deg`.
        slope_blend_deg: f32 = 8.0, 0..=90;
        /// Only random patches, up to about this wide.
        noise_m: Option<f32> = None, 0.01..=40_000_000;
        /// The share of the map that those patches cover.
        noise_cover: f32 = 0.5, 0..=1;
        /// The softness of their borders.
        noise_blend: f32 = 0.3, 0..=1;
        /// Only where this painted image is white. It is stretched over the map.
        image: Option<InputPath> = None;
        /// Applies the step where the limits do not hold.
        invert: bool = false;
    }
}

impl Mask {
    pub fn limits_anything(&self) -> bool {
        self.height_m.is_some() || self.slope_deg.is_some() || self.noise_m.is_some() || self.image.is_some()
    }

    /// The step's weight at each sample, 0 to 1.
    pub fn weights(&self, land: Arc<Land>, inputs: &Inputs, random: Random) -> Field {
        let grid = land.grid;
        let mut painted: Option<Array2<f32>> =
            self.image.as_ref().map(|path| stretch(&inputs.raster(path).values, &grid, Kernel::Tent));
        if let Some(width_m) = self.noise_m {
            let noise = Fractal::below(2.0 * width_m, 2.2, random.named("mask")).field(&grid, [-1.0, 1.0]);
            let threshold = grid.level_under(&noise, self.noise_cover);
            let weights = painted.get_or_insert_with(|| Array2::ones(grid.shape()));
            Zip::from(weights).and(&noise).par_for_each(|weight, noise| {
                *weight *= smoothstep(-self.noise_blend, self.noise_blend, noise - threshold);
            });
        }
        let mask = self.clone();
        Field::new(grid.shape(), move |y, out| {
            let slopes = Slopes::of_row(&land.heights_m, &grid, y);
            for (x, (out, &height_m)) in out.iter_mut().zip(row(&land.heights_m, y)).enumerate() {
                let kept = painted.as_ref().map_or(1.0, |painted| painted[[y, x]].clamp(0.0, 1.0))
                    * mask.height_m.map_or(1.0, |range| band(range, mask.height_blend_m, height_m))
                    * mask
                        .slope_deg
                        .map_or(1.0, |range| slope_band(range, mask.slope_blend_deg, slopes.degrees(x)));
                *out = if mask.invert { 1.0 - kept } else { kept };
            }
        })
    }
}
