//! TIFF and GeoTIFF heights.

mod chunks;
mod tags;
mod write;

use std::io::Cursor;

use ndarray::{Array2, s};
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError, TiffUnsupportedError};

use self::chunks::{Chunk, Chunks, Window};
pub use self::write::write;
use super::heights::bands::{Bands, Levels};
use super::heights::interpretation::Interpretation;
use super::heights::source::Source;
use super::{Error, Result, admit};
use crate::r#gen::inputs::Raster;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

const CONVERT: &str =
    "Convert it with: gdal_translate -b 1 -ot Float32 -co COMPRESS=DEFLATE INPUT heights.tif";

const REPACK: &str = "Convert it with: gdal_translate -co COMPRESS=DEFLATE INPUT heights.tif";

/// The subfile type of a mask at full size.
const MASK: u32 = 4;
/// More images than overviews and their masks could be.
const MOST_IMAGES: usize = 64;

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(TiffUnsupportedError::UnsupportedCompressionMethod(method)) => {
                let name = if method.to_u16() == 34925 { "LZMA".into() } else { format!("{method:?}") };
                Self::Unsupported(format!("its compression, {name}, is not supported. {REPACK}"))
            }
            TiffError::UnsupportedError(what) => Self::Unsupported(format!("{what}. {CONVERT}")),
            other => Self::Invalid(other.to_string()),
        }
    }
}

/// Floats, signed integers and georeferenced grey of 16 bits or more are heights; the rest are pictures.
pub fn read(file: &Source) -> Result<Raster> {
    let mut decoder = Decoder::new(Cursor::new(file.bytes))?;
    let (width, height) = decoder.dimensions()?;
    let shape = (height as usize, width as usize);
    let (count, bits, is_color) = match decoder.colortype()? {
        ColorType::Gray(bits) if bits % 8 == 0 => (1, bits, false),
        ColorType::Multiband { bit_depth: bits, num_samples } if bits % 8 == 0 => {
            (num_samples.into(), bits, false)
        }
        ColorType::RGB(bits) if bits % 8 == 0 => (3, bits, true),
        ColorType::RGBA(bits) if bits % 8 == 0 => (4, bits, true),
        other => return Err(Error::Unsupported(format!("its pixels are {other:?}. {CONVERT}"))),
    };
    let chunks = Chunks::of(&mut decoder, file.bytes)?;
    let is_planar = decoder.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(2u16);
    let interleaved: usize = if is_planar { 1 } else { count };
    admit(
        shape.1.max(chunks.shape.1),
        shape.0,
        8 + (count.min(4).max(interleaved) * usize::from(bits) / 8) as u64,
    )?;

    let metadata = tags::read(&mut decoder, file.band())?;
    let absent = metadata.nodata.unwrap_or(0.0);
    let format = decoder.find_tag_unsigned_vec::<u16>(Tag::SampleFormat)?;
    let is_picture = format.is_none_or(|formats| formats.first() == Some(&1))
        && metadata.scaling.is_none()
        && (metadata.place.is_none() || is_color || bits == 8);
    let extras = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
    let has_alpha = extras.last().is_some_and(|&kind| kind != 0) && count > if is_color { 3 } else { 1 };
    let bands = Bands { count, is_color, has_alpha, levels: is_picture.then(|| Levels::of(bits)) };
    let mut interpretation = Interpretation::new(file, bands, metadata)?;

    // Tag values keep their limit, so that a damaged count cannot ask for gigabytes.
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (usize::MAX, usize::MAX);
    let mut decoder = decoder.with_limits(limits);
    let needed = if is_planar { interpretation.bands() } else { vec![0] };
    let mut values = Array2::zeros(shape);
    for Window { index, top, left, shape: (rows, columns) } in chunks.windows() {
        let read = |plane: usize| match plane * chunks.count() + index {
            index if !needed.contains(&plane) || chunks.is_absent(index) => Ok(Chunk::Absent(absent)),
            index => chunks.read(&mut decoder, index, rows, interleaved, bits),
        };
        let planes: Vec<_> = (0..count / interleaved).map(read).collect::<Result<_>>()?;
        // Adding zero turns −0 into 0, as format 1 does for a TIFF.
        let sample = |x, y, band: usize| {
            0.0 + if is_planar { planes[band].sample(x, y, 0) } else { planes[0].sample(x, y, band) }
        };
        values
            .slice_mut(s![top..top + rows, left..left + columns])
            .assign(&interpretation.convert((rows, columns), sample));
    }
    apply_mask(file.bytes, &mut values)?;
    interpretation.finish(values)
}

/// Makes voids of the samples that a mask among the file's later images leaves out.
fn apply_mask(file: &[u8], values: &mut Array2<f32>) -> Result<()> {
    let mut decoder = Decoder::new(Cursor::new(file))?;
    // A later image that cannot be read, such as a thumbnail, is no fault of the heights.
    let mut next = || {
        decoder.next_image().ok()?;
        let (width, height) = decoder.dimensions().ok()?;
        let kind = decoder.find_tag_unsigned(Tag::NewSubfileType).ok()?;
        Some(kind == Some(MASK) && (height as usize, width as usize) == values.dim())
    };
    if !std::iter::from_fn(&mut next).take(MOST_IMAGES).any(|is_mask| is_mask) {
        return Ok(());
    }
    let bits = decoder.find_tag_unsigned::<usize>(Tag::BitsPerSample)?.unwrap_or(1);
    let chunks = Chunks::of(&mut decoder, file)?;
    let most_rows = chunks.shape.0.min(values.nrows().next_multiple_of(4096));
    admit(chunks.shape.1.max(2), most_rows.max(2), bits.div_ceil(8) as u64)?;
    let row_bytes = (chunks.shape.1 * bits).div_ceil(8);
    for Window { index, top, left, shape: (rows, columns) } in chunks.windows() {
        let bytes = if chunks.is_absent(index) {
            vec![0; rows * row_bytes].into()
        } else {
            chunks.bytes(index, most_rows * row_bytes)?
        };
        if bytes.len() < rows * row_bytes || ![1, 8].contains(&bits) {
            return Err(Error::Invalid("its mask is not whole".into()));
        }
        for ((y, x), value) in values.slice_mut(s![top..top + rows, left..left + columns]).indexed_iter_mut()
        {
            let byte = bytes[y * row_bytes + x * bits / 8];
            if byte & if bits == 1 { 0x80 >> (x % 8) } else { 0xff } == 0 {
                *value = f32::NAN;
            }
        }
    }
    Ok(())
}
