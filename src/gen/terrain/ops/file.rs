//! The `file` step: the user's own heights, stretched over the map.

use ndarray::s;

use super::{Context, Operation, Role, Shaped};
use crate::core::math::{extremes, flat};
use crate::core::param::{Conflict, InputPath, Size, params};
use crate::r#gen::deband;
use crate::r#gen::inputs::{ByteOrder, CellUnit, Encoding, HeightUnit, Scale};
use crate::r#gen::resample::{Kernel, keep_extremes, stretch};
use crate::r#gen::terrain::{Land, TerrainParams};

/// What black and white stand for in an image, unless the step says.
pub const IMAGE_RANGE_M: [f32; 2] = [0.0, 1000.0];

params! {
    /// Heights from an image, an elevation model or a raw file. `--from` makes this the only step.
    pub struct File {
        /// The file, relative to the preset.
        path: Option<InputPath> = None;
        /// More files, which are joined to `path` by their georeferences. Where they overlap, the later wins.
        mosaic: Vec<InputPath> = Vec::new();
        /// The heights of 0 and 1 in the file: black and white, in an image. With `"none"`, an
        /// image spans 0 to 1000 m, and floats and elevation models are metres as they stand. For
        /// those that go outside 0 to 1, it is the heights of their lowest and highest samples.
        range_m: Option<[f32; 2]> = None, -100_000..=100_000;
        /// Reads the file's first row as the south edge.
        flip_y: bool = false;
        /// The width and height of a raw file. With `"none"`, it must be square.
        raw_size: Option<Size> = None, 2..=32769;
        /// How a web map tile packs its heights into red, green and blue.
        encoding: Option<Encoding> = None;
        /// Smooths away the terraces of an 8-bit image, or of whole metres, moving no sample by half a level.
        deband: bool = false;
        /// The band to read, from 1. With `"none"`, the first, or the mean of red, green and blue.
        band: Option<usize> = None, 1..=65535;
        /// Numbers that mark voids, as the file stores them, besides any that it declares.
        nodata: Vec<f64> = Vec::new();
        /// The unit of the file's heights, whatever it says itself. An image's numbers are then heights too.
        height_unit: Option<HeightUnit> = None;
        /// The unit of the file's coordinates, in place of any coordinate system that it names.
        cell_unit: Option<CellUnit> = None;
        /// The byte order of raw samples. With `"none"`, the usual one for the format, unless that gives noise.
        byte_order: Option<ByteOrder> = None;
    }
}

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
