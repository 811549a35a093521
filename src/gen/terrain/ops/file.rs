//! The `file` step: the user's own heights, stretched over the map.

use ndarray::s;

use super::{Context, Operation, Role, Shaped};
use crate::core::math::{extremes, flat};
use crate::core::param::{Conflict, InputPath};
use crate::r#gen::deband;
pub use crate::r#gen::inputs::File;
use crate::r#gen::inputs::Scale;
use crate::r#gen::resample::{Kernel, keep_extremes, stretch};
use crate::r#gen::terrain::{Land, TerrainParams};

/// What black and white stand for in an image, unless the step says.
pub const IMAGE_RANGE_M: [f32; 2] = [0.0, 1000.0];

/// Whether values of this range look like shares, and not metres.
pub fn is_unit([least, most]: [f32; 2]) -> bool {
    least >= 0.0 && most <= 1.0
}

impl Operation for File {
    fn role(&self) -> Role {
        Role::Source
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let raster = context.inputs.heights(self);
        let smoothed =
            raster.level().filter(|_| self.deband).map(|level| deband::smooth(&raster.values, level));
        let mut heights =
            stretch(smoothed.as_ref().unwrap_or(&raster.values), &land.grid, Kernel::CatmullRom);
        let [least, most] = extremes(flat(&raster.values));
        match smoothed {
            Some(_) => heights.par_mapv_inplace(|value| value.clamp(least, most)),
            None => keep_extremes(&raster.values, &mut heights, &land.grid),
        }
        if self.flip_y {
            heights = heights.slice(s![..;-1, ..]).as_standard_layout().into_owned();
        }
        if let Some([low, high]) = self.range_m.or((raster.scale != Scale::Metres).then_some(IMAGE_RANGE_M)) {
            let [zero, one] = if is_unit([least, most]) { [0.0, 1.0] } else { [least, most] };
            let gain = if one > zero { (high - low) / (one - zero) } else { 0.0 };
            heights.par_mapv_inplace(|value| low + (value - zero) * gain);
        }
        heights.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        8
    }

    fn inputs(&self) -> Vec<&InputPath> {
        self.path.iter().chain(&self.mosaic).collect()
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
        Conflict::unless(
            self.path.is_some(),
            "path",
            "a `file` step needs a file: add path = \"heights.tif\"",
        )?;
        let message = "`encoding` reads red, green and blue together: leave out one of the two";
        Conflict::unless(self.band.is_none() || self.encoding.is_none(), "band", message)
    }
}
