//! The user's files, already decoded, for the generators that name them.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::color::Rgb;
use super::georeference::Georeference;
use super::model::Model;
use super::param::{InputPath, choice};
use super::stars::Star;

choice! {
    pub enum Encoding {
        TerrainRgb = "terrain-rgb",
        Terrarium = "terrarium",
    }
}

impl Encoding {
    pub fn warning(self) -> String {
        format!("its colours look like packed heights; if they are, add --encoding {self}")
    }
}

/// One channel of a user's file. Voids are NaN until they are filled.
pub struct Raster {
    pub values: Array2<f32>,
    pub scale: Scale,
    pub place: Option<Georeference>,
    /// What its reader had to assume.
    pub notes: Vec<String>,
    /// Signs that it has been misread.
    pub warnings: Vec<String>,
}

impl Raster {
    pub fn metres(values: Array2<f32>, place: Option<Georeference>) -> Self {
        Self { values, scale: Scale::Metres, place, notes: Vec::new(), warnings: Vec::new() }
    }

    /// From integers of `bits`. A file that holds only the levels of fewer bits is taken to have those.
    pub fn image(values: Array2<f32>, bits: u8) -> Self {
        let on_levels = |bits: &u8| {
            let most = f32::from((1u16 << bits) - 1);
            values.iter().all(|value| (value * most - (value * most).round()).abs() < 1e-4)
        };
        let bits = [1, 2, 4, 8].into_iter().filter(|&fewer| fewer < bits).find(on_levels).unwrap_or(bits);
        Self { scale: Scale::Unit { bits }, ..Self::metres(values, None) }
    }

    /// West to east and north to south, first sample to last, if the file says.
    pub fn extent_m(&self) -> Option<[f64; 2]> {
        self.place.as_ref().map(|place| place.extent_m(self.values.dim()))
    }

    /// The step between the values that it can hold, if they were rounded.
    pub fn level(&self) -> Option<f32> {
        match self.scale {
            Scale::Unit { bits } => Some(1.0 / (libm::exp2f(bits.into()) - 1.0)),
            // Filled voids are not whole.
            Scale::Metres => {
                let fractions = self.values.iter().filter(|value| value.fract() != 0.0).count();
                (10 * fractions < self.values.len()).then_some(1.0)
            }
        }
    }
}

/// What a [`Raster`]'s values mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Metres,
    /// 0 to 1, from an image with this many bits a channel.
    Unit {
        bits: u8,
    },
}

#[derive(Default)]
pub struct Inputs {
    pub rasters: BTreeMap<InputPath, Raster>,
    /// In linear light.
    pub photos: BTreeMap<InputPath, Array2<Rgb>>,
    pub models: BTreeMap<InputPath, Model>,
    pub shaders: BTreeMap<InputPath, String>,
    /// The stars of `stars.catalog`.
    pub stars: Option<Vec<Star>>,
}

impl Inputs {
    pub fn photo(&self, path: &InputPath) -> &Array2<Rgb> {
        self.photos.get(path).expect("a bake loads every file that its preset names")
    }

    pub fn raster(&self, path: &InputPath) -> &Raster {
        self.rasters.get(path).expect("a bake loads every file that its preset names")
    }
}
