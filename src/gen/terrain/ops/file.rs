//! The `file` step: the user's own heights, stretched over the map or stamped on a part of it.

use ndarray::{Array2, s};

use super::{Context, Operation, Role, Shaped};
use crate::core::array::flat;
use crate::core::grid::Grid;
use crate::core::math::extremes;
use crate::core::param::{Conflict, InputPath};
use crate::r#gen::deband;
pub use crate::r#gen::inputs::File;
use crate::r#gen::inputs::{Inputs, Scale};
use crate::r#gen::resample::{Kernel, keep_extremes, stretch};
use crate::r#gen::shape::position::Position;
use crate::r#gen::shape::{Footprint, Shape};
use crate::r#gen::terrain::stamp::Stamp;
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
        let values = smoothed.as_ref().unwrap_or(&raster.values);
        let [least, most] = extremes(flat(&raster.values));
        let flipped = |map: &Array2<f32>| map.slice(s![..;-1, ..]).as_standard_layout().into_owned();
        let stamp = Stamp::of(self, raster, &land.grid);
        let mut heights = match &stamp {
            Some(stamp) if self.flip_y => stamp.values(&flipped(values), &land.grid),
            Some(stamp) => stamp.values(values, &land.grid),
            None => stretch(values, &land.grid, Kernel::CatmullRom),
        };
        if smoothed.is_some() || stamp.is_some() {
            heights.par_mapv_inplace(|value| value.clamp(least, most));
        } else {
            keep_extremes(&raster.values, &mut heights, &land.grid);
        }
        if self.flip_y && stamp.is_none() {
            heights = flipped(&heights);
        }
        if let Some([low, high]) = self.range_m.or((raster.scale != Scale::Metres).then_some(IMAGE_RANGE_M)) {
            let [zero, one] = if is_unit([least, most]) { [0.0, 1.0] } else { [least, most] };
            let gain = if one > zero { (high - low) / (one - zero) } else { 0.0 };
            heights.par_mapv_inplace(|value| low + (value - zero) * gain);
        } else if stamp.is_some() && raster.place.is_some() && context.adds {
            // An elevation model would stand on a plinth as high as its own valleys.
            heights -= least;
        }
        Shaped { weights: stamp.map(|stamp| stamp.weights(&land.grid)), ..heights.into() }
    }

    fn bytes_a_sample(&self) -> u64 {
        if self.at_m.is_some() { 16 } else { 8 }
    }

    fn position(&self) -> Option<Position<'_>> {
        self.at_m.map(|_| Position::at(self.at_m))
    }

    fn footprint(&self, grid: &Grid, inputs: &Inputs) -> Option<Footprint> {
        Some(Footprint {
            shape: Shape::of(Stamp::of(self, inputs.heights(self), grid)?.outline()),
            reach_m: 0.0,
        })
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
        let is_window = |crop: &Vec<usize>| matches!(crop[..], [west, north, east, south] if west < east && north < south);
        let message = "give four sample numbers, [west, north, east, south], with west under east and north under south";
        Conflict::unless(self.crop.as_ref().is_none_or(is_window), "crop", message)?;
        for (key, is_set) in [("width_m", self.width_m.is_some()), ("azimuth_deg", self.azimuth_deg != 0.0)] {
            Conflict::unless(
                !is_set || self.at_m.is_some(),
                key,
                "it is for a stamp: add at_m = [east, south]",
            )?;
        }
        let message = "`encoding` reads red, green and blue together: leave out one of the two";
        Conflict::unless(self.band.is_none() || self.encoding.is_none(), "band", message)
    }
}
