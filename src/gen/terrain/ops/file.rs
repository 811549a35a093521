//! The `file` step: the user's own heights, stretched over the map.

use ndarray::s;

use super::{Context, Operation, Role, Shaped};
use crate::r#gen::inputs::Scale;
use crate::r#gen::math::{extremes, flat};
use crate::r#gen::param::{Conflict, InputPath, params};
use crate::r#gen::resample::{Kernel, stretch};
use crate::r#gen::terrain::{Land, TerrainParams};

/// What black and white stand for in an image, unless the step says.
pub const IMAGE_RANGE_M: [f32; 2] = [0.0, 1000.0];

params! {
    /// Heights from a GeoTIFF, TIFF or PNG file. `--from` makes this the only step.
    pub struct File {
        /// The file, relative to the preset.
        path: Option<InputPath> = None;
        /// The heights of 0 and 1 in the file: black and white, in an image. With `"none"`, an
        /// image spans 0 to 1000 m, and floats and elevation models are metres as they stand.
        range_m: Option<[f32; 2]> = None, -100_000..=100_000;
        /// Reads the file's first row as the south edge.
        flip_y: bool = false;
    }
}

impl Operation for File {
    fn role(&self) -> Role {
        Role::Source
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let raster = context.inputs.raster(self.path.as_ref().expect("`check` asks for a path"));
        let mut heights = stretch(&raster.values, &land.grid, Kernel::CatmullRom);
        if self.flip_y {
            heights = heights.slice(s![..;-1, ..]).as_standard_layout().into_owned();
        }
        // A sharp filter rings at cliffs; it must not invent a new summit, or dip under a flat sea.
        let [least, most] = extremes(flat(&raster.values));
        heights.par_mapv_inplace(|value| value.clamp(least, most));
        if let Some([low, high]) = self.range_m.or((raster.scale != Scale::Metres).then_some(IMAGE_RANGE_M)) {
            heights.par_mapv_inplace(|value| low + value * (high - low));
        }
        heights.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        8
    }

    fn input(&self) -> Option<&InputPath> {
        self.path.as_ref()
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
        Conflict::unless(
            self.path.is_some(),
            "path",
            "a `file` step needs a file: add path = \"heights.tif\"",
        )
    }
}
