//! TIFF and GeoTIFF heights.

use std::io::Cursor;

use ndarray::{Array2, s};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::encoder::{TiffEncoder, TiffKind, colortype};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::image::mean_of_colors;
use super::{Error, Result, Sink, admit};
use crate::r#gen::inputs::{Raster, Scale};
use crate::r#gen::math::flat;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

const CONVERT: &str =
    "Convert it with: gdal_translate -b 1 -ot Float32 -co COMPRESS=DEFLATE INPUT heights.tif";

// Keys of the GeoTIFF 1.1 key directory.
const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC: u16 = 2;
const PROJECTED_CRS: u16 = 3072;
const WEB_MERCATOR: u16 = 3857;
const LINEAR_UNITS: u16 = 3076;
const VERTICAL_UNITS: u16 = 4099;

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(what) => Self::Unsupported(format!("{what}. {CONVERT}")),
            other => Self::Invalid(other.to_string()),
        }
    }
}

/// Floats, signed integers and georeferenced grey of 16 bits or more are metres; the rest are images.
pub fn read(bytes: &[u8]) -> Result<Raster> {
    // Tag values keep their limit, so that a damaged count cannot ask for gigabytes.
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (usize::MAX, usize::MAX);
    let mut decoder = Decoder::new(Cursor::new(bytes))?;
    let (width, height) = decoder.dimensions()?;
    let shape = (height as usize, width as usize);
    let (channels, bits) = match decoder.colortype()? {
        ColorType::Gray(bits) if bits >= 8 => (1, bits),
        ColorType::GrayA(bits) | ColorType::Multiband { bit_depth: bits, num_samples: 2 } if bits >= 8 => {
            (2, bits)
        }
        ColorType::RGB(bits) if bits >= 8 => (3, bits),
        ColorType::RGBA(bits) if bits >= 8 => (4, bits),
        other => return Err(Error::Unsupported(format!("its pixels are {other:?}. {CONVERT}"))),
    };
    let (tile_width, tile_height) = decoder.chunk_dimensions();
    let tile = ((tile_height as usize).min(shape.0), tile_width as usize);
    let pixel_bytes = channels * usize::from(bits) / 8;
    admit(shape.1.max(tile.1), shape.0, 8 + pixel_bytes as u64)?;
    if channels > 1 && decoder.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(2u16) {
        return Err(Error::Unsupported(format!("its bands are in separate planes. {CONVERT}")));
    }
    let place = Georeference::read(&mut decoder, shape)?;
    let nodata = decoder.find_tag(Tag::GdalNodata)?.and_then(|value| value.into_string().ok());
    let nodata: Option<f64> = nodata.and_then(|text| text.trim_matches(['\0', ' ']).parse().ok());

    let format = decoder.find_tag_unsigned_vec::<u16>(Tag::SampleFormat)?;
    let unsigned = format.is_none_or(|formats| formats.first() == Some(&1));
    let image = unsigned && (place.is_none() || channels > 2 || bits == 8);
    let unit = if image {
        1.0 / ((1u128 << bits.min(64)) - 1) as f64
    } else {
        place.as_ref().map_or(1.0, |p| p.height_unit_m)
    };
    let value = |raw: f64| {
        // Compared as f32, because the tag's text often does not round-trip.
        let void =
            nodata.is_some_and(|nodata| nodata as f32 == raw as f32) || raw == -32768.0 || raw.abs() > 1e38;
        if void { f64::NAN } else { raw * unit }
    };
    // Each strip or tile is decoded in one piece, padding included. Asked for the whole image, the
    // crate reads tiles by the row, and its LZW reader then fails on some sound files.
    let mut decoder = decoder.with_limits(limits);
    let (mut values, mut pixels) = (Array2::zeros(shape), DecodingResult::U8(Vec::new()));
    let corners =
        (0..shape.0).step_by(tile.0).flat_map(|y| (0..shape.1).step_by(tile.1).map(move |x| (y, x)));
    for (index, (top, left)) in (0..).zip(corners) {
        decoder.read_chunk_to_buffer(&mut pixels, index, tile.1 * pixel_bytes)?;
        let (rows, columns) = (tile.0.min(shape.0 - top), tile.1.min(shape.1 - left));
        macro_rules! convert {
            ($($variant:ident)+) => {
                match &pixels {
                    $(DecodingResult::$variant(samples) if samples.len() == rows * tile.1 * channels => {
                        mean_of_colors(samples, (rows, tile.1), channels, |raw| value(raw.into()))
                    })+
                    _ => return Err(Error::Unsupported(format!("its samples are not plain numbers. {CONVERT}"))),
                }
            };
        }
        let part = convert!(U8 U16 U32 I8 I16 I32 F16 F32 F64);
        values.slice_mut(s![top..top + rows, left..left + columns]).assign(&part.slice(s![.., ..columns]));
    }
    if place.as_ref().is_some_and(|place| place.south_first) {
        values = values.slice(s![..;-1, ..]).as_standard_layout().into_owned();
    }
    let scale = if image { Scale::Unit { bits } } else { Scale::Metres };
    Ok(Raster { values, scale, extent_m: place.map(|place| place.extent_m) })
}

struct Georeference {
    extent_m: [f64; 2],
    south_first: bool,
    height_unit_m: f64,
}

impl Georeference {
    fn read(decoder: &mut Reader, (rows, columns): (usize, usize)) -> Result<Option<Self>> {
        let mut numbers = |tag| -> Result<Vec<f64>> {
            Ok(decoder.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?.unwrap_or_default())
        };
        let (scale, tie) = (numbers(Tag::ModelPixelScaleTag)?, numbers(Tag::ModelTiepointTag)?);
        // A cell's steps east and south, and the northing of row 0.
        let (dx, dy, top) = match (&scale[..], &tie[..], &numbers(Tag::ModelTransformationTag)?[..]) {
            (&[dx, dy, ..], &[_, row, _, _, y, ..], _) => (dx, dy, y + row * dy),
            (&[dx, dy, ..], ..) => (dx, dy, 0.0),
            (.., &[a, b, _, _, c, d, _, y, ..]) => (libm::hypot(a, c), libm::hypot(b, d).copysign(-d), y),
            _ => return Ok(None),
        };
        let keys = decoder.find_tag_unsigned_vec::<u16>(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
        let key = |id: u16| {
            keys.chunks_exact(4).skip(1).find(|entry| entry[0] == id && entry[1] == 0).map(|entry| entry[3])
        };
        let unit_m = |id: u16| match key(id) {
            Some(9002) => 0.3048,
            Some(9003) => 1200.0 / 3937.0,
            Some(9036) => 1000.0,
            _ => 1.0,
        };
        let middle = top - 0.5 * rows as f64 * dy;
        let [east_m, north_m] = if key(MODEL_TYPE) == Some(GEOGRAPHIC) {
            metres_a_degree(middle)
        } else if key(PROJECTED_CRS) == Some(WEB_MERCATOR) {
            [1.0 / libm::cosh(middle / EQUATOR_RADIUS_M); 2]
        } else {
            [unit_m(LINEAR_UNITS); 2]
        };
        let extent_m = [dx.abs() * east_m * (columns - 1) as f64, dy.abs() * north_m * (rows - 1) as f64];
        if !extent_m.iter().all(|length_m| (0.01..=4.1e7).contains(length_m)) {
            return Err(Error::Invalid(format!("its georeference gives cells of {dx} by {dy}")));
        }
        Ok(Some(Self { extent_m, south_first: dy < 0.0, height_unit_m: unit_m(VERTICAL_UNITS) }))
    }
}

const EQUATOR_RADIUS_M: f64 = 6_378_137.0;

/// The length of a degree of longitude and of latitude on the WGS 84 ellipsoid.
fn metres_a_degree(latitude_deg: f64) -> [f64; 2] {
    const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
    let (sin, cos) = libm::sincos(latitude_deg.to_radians());
    let w = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across = EQUATOR_RADIUS_M / w.sqrt();
    [across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / w].map(f64::to_radians)
}

/// 32-bit float metres, with the cell size for GIS tools.
pub fn write(sink: &mut dyn Sink, heights_m: &Array2<f32>, cell_m: f64) -> Result<()> {
    fn encode<K: TiffKind>(
        sink: &mut dyn Sink,
        heights_m: &Array2<f32>,
        cell_m: f64,
    ) -> tiff::TiffResult<()> {
        let mut encoder = TiffEncoder::<_, K>::new_generic(sink)?;
        let mut image = encoder
            .new_image::<colortype::Gray32Float>(heights_m.ncols() as u32, heights_m.nrows() as u32)?;
        image.encoder().write_tag(Tag::ModelPixelScaleTag, &[cell_m, cell_m, 0.0][..])?;
        image.encoder().write_tag(Tag::ModelTiepointTag, &[0.5, 0.5, 0.0, 0.0, 0.0, 0.0][..])?;
        image.write_data(flat(heights_m))
    }
    // Classic TIFF has 32-bit offsets.
    let big = heights_m.len() > 1_000_000_000;
    let encode =
        if big { encode::<tiff::encoder::TiffKindBig> } else { encode::<tiff::encoder::TiffKindStandard> };
    encode(sink, heights_m, cell_m).map_err(|error| Error::Io(std::io::Error::other(error)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn sample() -> (Array2<f32>, Vec<u8>) {
        let heights = Array2::from_shape_fn((5, 7), |(y, x)| 100.5 * x as f32 - y as f32);
        let mut file = Cursor::new(Vec::new());
        write(&mut file, &heights, 2.5).unwrap();
        (heights, file.into_inner())
    }

    #[test]
    fn heights_and_extent_survive_a_round_trip() {
        let (heights, file) = sample();
        let raster = read(&file).unwrap();
        assert_eq!(
            (raster.values, raster.scale, raster.extent_m),
            (heights, Scale::Metres, Some([15.0, 10.0]))
        );
    }

    #[test]
    fn a_degree_at_45_north_has_its_tabulated_length() {
        assert_eq!(metres_a_degree(45.0).map(f64::round), [78847.0, 111_132.0]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(600))]

        #[test]
        fn a_damaged_file_is_an_error_or_a_map_and_never_a_panic(at: prop::sample::Index, byte: u8, cut: bool) {
            let mut file = sample().1;
            let at = at.index(file.len());
            if cut { file.truncate(at) } else { file[at] = byte }
            if let Ok(raster) = read(&file) {
                prop_assert!(raster.values.nrows() >= 2 && raster.values.ncols() >= 2);
            }
        }
    }
}
