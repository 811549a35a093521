//! Reads ordinary images through the `image` crate. Gamma and colour profiles are ignored.

use std::io::Cursor;

use image::codecs::pnm::PnmDecoder;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use ndarray::Array2;

use super::heights::bands::{Bands, Levels};
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::{Error, Result, admit_from, admit_packed};
use crate::core::array::from_fn;
use crate::core::color::{self, Rgb};
use crate::r#gen::inputs::Raster;

impl From<ImageError> for Error {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::Unsupported(what) => Self::Unsupported(format!("{what}. Save it as a PNG.")),
            other => Self::Invalid(other.to_string()),
        }
    }
}

/// Refuses an image with a side shorter than `least`.
fn decode(bytes: &[u8], least: usize, tga: bool) -> Result<DynamicImage> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    // TGA has no signature.
    if reader.format().is_none() && tga {
        reader.set_format(ImageFormat::Tga);
    }
    // The JPEG decoder would make up what is missing. A whole file ends its last scan.
    let last = |marker: u8| bytes.windows(2).rposition(|pair| pair == [0xff, marker]);
    if reader.format() == Some(ImageFormat::Jpeg) && last(0xd9) < last(0xda) {
        return Err(Error::Invalid("it has no end marker".into()));
    }
    reader.no_limits();
    // WebP can hold level ground of any size in a few bytes.
    let is_bounded = reader.format() != Some(ImageFormat::WebP);
    let decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    if is_bounded {
        admit_packed(width as usize, height as usize, bytes.len())?;
    }
    admit_from(
        least,
        width as usize,
        height as usize,
        4 + u64::from(decoder.color_type().bytes_per_pixel()),
    )?;
    Ok(DynamicImage::from_decoder(decoder)?)
}

/// Whether a WebP file has a chunk of lossy pixels.
fn is_lossy_webp(bytes: &[u8]) -> bool {
    let after = |chunk: &&[u8]| -> Option<usize> {
        Some(8 + (u32::from_le_bytes(*chunk.get(4..)?.first_chunk()?) as usize).next_multiple_of(2))
    };
    let first = bytes.strip_prefix(b"RIFF").and_then(|rest| rest.get(8..));
    std::iter::successors(first, |&chunk| chunk.get(after(&chunk)?..)).any(|chunk| chunk.starts_with(b"VP8 "))
}

pub fn read_raster(file: &Source) -> Result<Raster> {
    if file.options.encoding.is_some() && is_lossy_webp(file.bytes) {
        return Err(Error::Unsupported(
            "it is a lossy WebP, which has scrambled the packed heights. Fetch the tile as a PNG or a lossless WebP.".into(),
        ));
    }
    let image = decode(file.bytes, 2, true)?;
    let shape @ (_, columns) = (image.height() as usize, image.width() as usize);
    let color = image.color();
    let count = usize::from(color.channel_count());
    let stored = Levels::of(8 * color.bytes_per_pixel() / color.channel_count());
    // A PGM names its own white, which the crate stretches to the largest number that fits.
    let own_white = PnmDecoder::new(file.bytes).ok().map(|decoder| decoder.header().maximal_sample().into());
    let levels = Levels { white: own_white.unwrap_or(stored.white), ..stored };
    let shrink = levels.white / stored.white;
    let (bytes, words) = (image.as_bytes(), image.as_flat_samples_u16());
    let sample = |x: usize, y: usize, band: usize| {
        let index = (y * columns + x) * count + band;
        let level =
            words.as_ref().map_or_else(|| f64::from(bytes[index]), |words| words.samples[index].into());
        if shrink == 1.0 { level } else { (level * shrink).round() }
    };
    let bands =
        Bands { count, is_color: color.has_color(), has_alpha: color.has_alpha(), levels: Some(levels) };
    Interpretation::new(file, bands, Metadata::default())?.raster(shape, sample)
}

/// From 0 to 1. `None` if it has no alpha, or is in none of the ordinary formats.
pub fn read_alpha(bytes: &[u8]) -> Option<Array2<f32>> {
    let image = decode(bytes, 2, true).ok().filter(|image| image.color().has_alpha())?.into_luma_alpha16();
    Some(from_fn((image.height() as usize, image.width() as usize), |x, y| {
        f32::from(image.get_pixel(x as u32, y as u32)[1]) / 65535.0
    }))
}

/// The first `N` of red, green, blue and alpha, in 8 bits.
pub fn read_texture<const N: usize>(bytes: &[u8]) -> Result<Array2<[u8; N]>> {
    let image = decode(bytes, 1, false)?;
    let shape = (image.height() as usize, image.width() as usize);
    // A mask that is read as one needs no other channels.
    let (samples, channels) = match image {
        DynamicImage::ImageLuma8(grey) if N == 1 => (grey.into_raw(), 1),
        other => (other.into_rgba8().into_raw(), 4),
    };
    let pixels = samples.chunks_exact(channels).map(|pixel| std::array::from_fn(|channel| pixel[channel]));
    Ok(Array2::from_shape_vec(shape, pixels.collect()).expect("the samples are the image's"))
}

/// An sRGB picture in linear light.
pub fn read_photo(bytes: &[u8]) -> Result<Array2<Rgb>> {
    let image = decode(bytes, 1, false)?.into_rgb16();
    let (width, height) = (image.width() as usize, image.height() as usize);
    if width.min(height) < 8 {
        return Err(Error::Unsupported(format!(
            "it is only {width}×{height}. Use a picture of at least 8×8."
        )));
    }
    Ok(from_fn((height, width), |x, y| {
        image.get_pixel(x as u32, y as u32).0.map(|value| color::decode(f32::from(value) / 65535.0))
    }))
}
