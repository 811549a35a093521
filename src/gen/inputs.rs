//! The user's files, already decoded, for the generators that name them.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::color::Rgb;
use super::model::Model;
use super::param::InputPath;
use super::stars::Star;

/// One channel of a user's file, with its voids filled.
pub struct Raster {
    pub values: Array2<f32>,
    pub scale: Scale,
    /// West to east and north to south, first sample to last, if the file says.
    pub extent_m: Option<[f64; 2]>,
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
