//! TIFF and GeoTIFF heights.

use std::io::Cursor;

use ndarray::{Array2, s};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::encoder::{TiffEncoder, TiffKind, colortype};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffUnsupportedError};

use super::heights::{Source, or_void};
use super::{Error, Result, Sink, admit, pixels};
use crate::r#gen::georeference::{Crs, Georeference, RASTER_TYPE};
use crate::r#gen::inputs::{Encoding, Raster};
use crate::r#gen::math::flat;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

const CONVERT: &str =
    "Convert it with: gdal_translate -b 1 -ot Float32 -co COMPRESS=DEFLATE INPUT heights.tif";

const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// The raster type whose coordinates count from a cell's middle, and not its corner.
const PIXEL_IS_POINT: u16 = 2;

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(TiffUnsupportedError::UnsupportedCompressionMethod(method)) => {
                let name = match method.to_u16() {
                    34887 => "LERC".into(),
                    34925 => "LZMA".into(),
                    _ => format!("{method:?}"),
                };
                Self::Unsupported(format!("its compression, {name}, is not supported. {CONVERT}"))
            }
            TiffError::UnsupportedError(what) => Self::Unsupported(format!("{what}. {CONVERT}")),
            other => Self::Invalid(other.to_string()),
        }
    }
}

/// Floats, signed integers and georeferenced grey of 16 bits or more are metres; the rest are images.
pub fn read(file: &Source) -> Result<Raster> {
    // Tag values keep their limit, so that a damaged count cannot ask for gigabytes.
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (usize::MAX, usize::MAX);
    let mut decoder = Decoder::new(Cursor::new(file.bytes))?;
    let (width, height) = decoder.dimensions()?;
    let shape = (height as usize, width as usize);
    let (channels, bits) = match decoder.colortype()? {
        ColorType::Gray(bits) if bits % 8 == 0 => (1, bits),
        ColorType::GrayA(bits) | ColorType::Multiband { bit_depth: bits, num_samples: 2 }
            if bits % 8 == 0 =>
        {
            (2, bits)
        }
        ColorType::RGB(bits) if bits % 8 == 0 => (3, bits),
        ColorType::RGBA(bits) if bits % 8 == 0 => (4, bits),
        other => return Err(Error::Unsupported(format!("its pixels are {other:?}. {CONVERT}"))),
    };
    let (tile_width, tile_height) = decoder.chunk_dimensions();
    let tile = ((tile_height as usize).min(shape.0), tile_width as usize);
    let pixel_bytes = channels * usize::from(bits) / 8;
    admit(shape.1.max(tile.1), shape.0, 8 + pixel_bytes as u64)?;
    if channels > 1 && decoder.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(2u16) {
        return Err(Error::Unsupported(format!("its bands are in separate planes. {CONVERT}")));
    }
    if file.encoding.is_some() {
        pixels::check_packed(channels, bits)?;
    }
    let mut place = read_place(&mut decoder)?;
    let nodata = decoder.find_tag(Tag::GdalNodata)?.and_then(|value| value.into_string().ok());
    let nodata: Option<f64> = nodata.and_then(|text| text.trim_matches(['\0', ' ']).parse().ok());

    let format = decoder.find_tag_unsigned_vec::<u16>(Tag::SampleFormat)?;
    let unsigned = format.is_none_or(|formats| formats.first() == Some(&1));
    let scaling = read_scaling(&mut decoder);
    let image = unsigned && scaling.is_none() && (place.is_none() || channels > 2 || bits == 8);
    let unit = if image {
        1.0 / ((1u128 << bits.min(64)) - 1) as f64
    } else {
        place.as_mut().map_or(1.0, |place| place.crs.take_height_unit_m())
    };
    let [gain, offset] = scaling.unwrap_or([1.0, 0.0]);
    let value = |raw: f64| or_void((or_void(raw, nodata) * gain + offset) * unit, None);
    let has_alpha =
        decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.is_some_and(|kinds| kinds != [0]);
    let lengths = decoder.find_tag_unsigned_vec::<u64>(Tag::TileByteCounts)?;
    let lengths = lengths.or(decoder.find_tag_unsigned_vec(Tag::StripByteCounts)?).unwrap_or_default();
    // Each strip or tile is decoded in one piece, padding included. Asked for the whole image, the
    // crate reads tiles by the row, and its LZW reader then fails on some sound files.
    let mut decoder = decoder.with_limits(limits);
    let mut likely = None;
    let (mut values, mut chunk) = (Array2::zeros(shape), DecodingResult::U8(Vec::new()));
    let corners =
        (0..shape.0).step_by(tile.0).flat_map(|y| (0..shape.1).step_by(tile.1).map(move |x| (y, x)));
    for (index, (top, left)) in (0..).zip(corners) {
        let (rows, columns) = (tile.0.min(shape.0 - top), tile.1.min(shape.1 - left));
        let mut window = values.slice_mut(s![top..top + rows, left..left + columns]);
        // A sparse file leaves out what is all nodata, or else all zeros.
        if lengths.get(index as usize) == Some(&0) {
            window.fill(value(nodata.unwrap_or(0.0)) as f32);
            continue;
        }
        decoder.read_chunk_to_buffer(&mut chunk, index, tile.1 * pixel_bytes)?;
        macro_rules! convert {
            ($($variant:ident)+) => {
                match &chunk {
                    $(DecodingResult::$variant(samples) if samples.len() == rows * tile.1 * channels => {
                        let mut part = pixels::mean(samples, (rows, tile.1), channels, |raw| value(raw.into()));
                        // In an elevation model, a clear pixel is outside the survey.
                        if channels == 2 && !image && has_alpha {
                            let clear = part.iter_mut().zip(samples.chunks(2)).filter(|(_, pixel)| f64::from(pixel[1]) == 0.0);
                            clear.for_each(|(height_m, _)| *height_m = f32::NAN);
                        }
                        part
                    })+
                    _ => return Err(Error::Unsupported(format!("its samples are not plain numbers. {CONVERT}"))),
                }
            };
        }
        let mut part = convert!(U8 U16 U32 I8 I16 I32 F16 F32 F64);
        match (&chunk, file.encoding) {
            (DecodingResult::U8(bytes), Some(encoding)) => {
                part = pixels::unpacked(bytes, part.dim(), channels, encoding)
            }
            (DecodingResult::U8(bytes), None) if index == 0 => {
                likely = pixels::likely_encoding(bytes, channels)
            }
            _ => {}
        }
        window.assign(&part.slice(s![.., ..columns]));
    }
    if let Some(place) = place.as_mut().filter(|place| place.down[1] > 0.0) {
        values = values.slice(s![..;-1, ..]).as_standard_layout().into_owned();
        *place = place.from(0, shape.0 - 1).scaled([1.0, -1.0]);
    }
    let raster = if image && file.encoding.is_none() {
        Raster::image(values, bits)
    } else {
        Raster::metres(values, None)
    };
    Ok(Raster { place, warnings: likely.map(Encoding::warning).into_iter().collect(), ..raster })
}

/// GDAL's scale and offset, by which integers stand for fractions of a metre.
fn read_scaling(decoder: &mut Reader) -> Option<[f64; 2]> {
    let xml = decoder.get_tag_ascii_string(GDAL_METADATA).ok()?;
    let item = |role: &str| xml.split_once(&format!("role=\"{role}\">"))?.1.split('<').next()?.parse().ok();
    Some([item("scale").unwrap_or(1.0), item("offset").unwrap_or(0.0)])
        .filter(|&scaling| scaling != [1.0, 0.0])
}

/// How far the first sample is from where the file's own cells are counted.
fn first_sample(crs: &Crs) -> f64 {
    if crs.key(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 }
}

fn read_place(decoder: &mut Reader) -> Result<Option<Georeference>> {
    let keys = decoder.find_tag_unsigned_vec::<u16>(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
    let text = decoder.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
    let mut numbers = |tag| -> Result<Vec<f64>> {
        Ok(decoder.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?.unwrap_or_default())
    };
    let keys = keys.as_chunks().0.iter().skip(1).copied().collect();
    let crs = Crs { keys, doubles: numbers(Tag::GeoDoubleParamsTag)?, text };
    let (scale, tie) = (numbers(Tag::ModelPixelScaleTag)?, numbers(Tag::ModelTiepointTag)?);
    let (place, [column, row]) = match (&scale[..], &tie[..], &numbers(Tag::ModelTransformationTag)?[..]) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], _) => {
            (Georeference::north_up([x, y], [dx, dy], crs), [column, row])
        }
        (&[dx, dy, ..], ..) => (Georeference::north_up([0.0; 2], [dx, dy], crs), [0.0; 2]),
        (.., &[a, b, _, x, c, d, _, y, ..]) => {
            (Georeference { origin: [x, y], across: [a, c], down: [b, d], crs }, [0.0; 2])
        }
        _ => return Ok(None),
    };
    let first = first_sample(&place.crs);
    Ok(Some(Georeference { origin: place.at(first - column, first - row), ..place }))
}

/// 32-bit float metres.
pub fn write(sink: &mut dyn Sink, heights_m: &Array2<f32>, place: &Georeference) -> Result<()> {
    // Classic TIFF has 32-bit offsets.
    let big = heights_m.len() > 1_000_000_000;
    let encode =
        if big { encode::<tiff::encoder::TiffKindBig> } else { encode::<tiff::encoder::TiffKindStandard> };
    encode(sink, heights_m, place).map_err(|error| Error::Io(std::io::Error::other(error)))
}

fn encode<K: TiffKind>(
    sink: &mut dyn Sink,
    heights_m: &Array2<f32>,
    place: &Georeference,
) -> tiff::TiffResult<()> {
    let mut encoder = TiffEncoder::<_, K>::new_generic(sink)?;
    let mut image =
        encoder.new_image::<colortype::Gray32Float>(heights_m.ncols() as u32, heights_m.nrows() as u32)?;
    let (tags, crs) = (image.encoder(), &place.crs);
    let ([a, c], [b, d], [x, y]) =
        (place.across, place.down, place.at(-first_sample(crs), -first_sample(crs)));
    if [b, c] == [0.0; 2] {
        tags.write_tag(Tag::ModelPixelScaleTag, &[a, -d, 0.0][..])?;
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x, y, 0.0][..])?;
    } else {
        let matrix = [[a, b, 0.0, x], [c, d, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        tags.write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
    }
    if !crs.keys.is_empty() {
        tags.write_tag(
            Tag::GeoKeyDirectoryTag,
            &[&[1, 1, 0, crs.keys.len() as u16], crs.keys.as_flattened()].concat()[..],
        )?;
    }
    if !crs.doubles.is_empty() {
        tags.write_tag(Tag::GeoDoubleParamsTag, &crs.doubles[..])?;
    }
    if !crs.text.is_empty() {
        // Byte for byte, since the keys count places in it.
        let ascii: String =
            crs.text.bytes().map(|byte| if (1..128).contains(&byte) { byte.into() } else { '?' }).collect();
        tags.write_tag(Tag::GeoAsciiParamsTag, &*ascii)?;
    }
    image.write_data(flat(heights_m))
}
