//! The user's files, already decoded, for the generators that name them.

use std::collections::BTreeMap;

use ndarray::{Array2, s};

use super::georeference::{FOOT_M, Georeference, US_FOOT_M};
use super::model::Model;
use super::shape::Shape;
use super::stars::Star;
use crate::core::array::flat;
use crate::core::color::Rgb;
use crate::core::math::extremes_where;
use crate::core::param::{InputPath, Point, ShapePath, Size, choice, params};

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

choice! {
    pub enum ByteOrder {
        Little = "little",
        Big = "big",
    }
}

choice! {
    pub enum HeightUnit {
        Metres = "m",
        Feet = "ft",
        UsFeet = "us-ft",
        Kilometres = "km",
        Decimetres = "dm",
        Centimetres = "cm",
        Millimetres = "mm",
    }
}

impl HeightUnit {
    pub fn metres(self) -> f64 {
        match self {
            Self::Metres => 1.0,
            Self::Feet => FOOT_M,
            Self::UsFeet => US_FOOT_M,
            Self::Kilometres => 1000.0,
            Self::Decimetres => 0.1,
            Self::Centimetres => 0.01,
            Self::Millimetres => 0.001,
        }
    }
}

choice! {
    pub enum CellUnit {
        Metres = "m",
        Feet = "ft",
        UsFeet = "us-ft",
        Degrees = "deg",
    }
}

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
        /// Only this part of the file: `[west, north, east, south]` in its samples from 0, ends included.
        crop: Option<Vec<usize>> = None, 0..=1_000_000;
        /// Makes it a stamp with its middle here, as `[east, south]` in metres. Otherwise it is stretched over the map.
        at_m: Option<Point> = None;
        /// A stamp's width. With `"none"`, the file's own if it is georeferenced, or else a quarter of the map.
        width_m: Option<f32> = None, 0.01..=40_000_000;
        /// The direction in which a stamp's top points.
        azimuth_deg: f32 = 0.0, -360..=360;
        /// The share of the way from a stamp's edge to its middle over which it fades in.
        feather: f32 = 0.3, 0..=1;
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
    pub fn metres(values: Array2<f32>) -> Self {
        Self { values, scale: Scale::Metres, place: None, notes: Vec::new(), warnings: Vec::new() }
    }

    /// From integers of `bits`. A file that holds only the levels of fewer bits is taken to have those.
    pub fn image(values: Array2<f32>, bits: u8) -> Self {
        let on_levels = |bits: &u8| {
            let most = f32::from((1u16 << bits) - 1);
            values.iter().all(|value| (value * most - (value * most).round()).abs() < 1e-4)
        };
        let bits = [1, 2, 4, 8].into_iter().filter(|&fewer| fewer < bits).find(on_levels).unwrap_or(bits);
        Self { scale: Scale::Unit { bits }, ..Self::metres(values) }
    }

    /// West to east and north to south, first sample to last, if the file says.
    pub fn extent_m(&self) -> Option<[f64; 2]> {
        self.place.as_ref().map(|place| place.extent_m(self.values.dim()))
    }

    /// Keeps the columns from `west` to `east` and the rows from `north` to `south`, which it must have.
    pub fn crop(&mut self, [west, north, east, south]: [usize; 4]) {
        self.values = self.values.slice(s![north..=south, west..=east]).as_standard_layout().into_owned();
        self.place = self.place.take().map(|place| place.shifted(west as f64, north as f64));
    }

    pub fn voids(&self) -> usize {
        flat(&self.values).iter().filter(|value| value.is_nan()).count()
    }

    /// The least and greatest value that is not a void.
    pub fn valid_range(&self) -> Option<[f32; 2]> {
        Some(extremes_where(flat(&self.values), |value| !value.is_nan()))
            .filter(|[least, most]| least <= most)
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
    /// What each `file` step reads.
    pub heights: Vec<(File, Raster)>,
    /// Masks and displacement maps.
    pub rasters: BTreeMap<InputPath, Raster>,
    /// The images of `[[fields]]`, laid over black.
    pub paintings: BTreeMap<InputPath, Array2<f32>>,
    /// In linear light.
    pub photos: BTreeMap<InputPath, Array2<Rgb>>,
    pub models: BTreeMap<InputPath, Model>,
    /// In metres on the map.
    pub shapes: BTreeMap<ShapePath, Shape>,
    pub shaders: BTreeMap<InputPath, String>,
    /// The stars of `stars.catalog`.
    pub stars: Option<Vec<Star>>,
}

impl Inputs {
    /// The memory that the maps, photographs and stars take.
    pub fn bytes(&self) -> u64 {
        let rasters = self.heights.iter().map(|(_, raster)| raster).chain(self.rasters.values());
        let maps: usize = rasters
            .map(|raster| &raster.values)
            .chain(self.paintings.values())
            .map(|map| size_of_val(flat(map)))
            .sum();
        // Making a material or a sky of a photograph copies it.
        let photos: usize = self.photos.values().map(|photo| 2 * size_of_val(flat(photo))).sum();
        (maps + photos + 2 * size_of_val(self.stars.as_deref().unwrap_or_default())) as u64
    }

    pub fn photo(&self, path: &InputPath) -> &Array2<Rgb> {
        self.photos.get(path).expect("a bake loads every file that its preset names")
    }

    pub fn heights(&self, step: &File) -> &Raster {
        let found = self.heights.iter().find(|(own, _)| own == step);
        &found.expect("a bake loads every file that its preset names").1
    }

    pub fn shape(&self, path: &ShapePath) -> &Shape {
        self.shapes.get(path).expect("a bake loads every file that its preset names")
    }

    pub fn raster(&self, path: &InputPath) -> &Raster {
        self.rasters.get(path).expect("a bake loads every file that its preset names")
    }
}
