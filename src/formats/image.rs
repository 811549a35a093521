//! Reads ordinary images through the `image` crate. Gamma and colour profiles are ignored.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use ndarray::Array2;

use super::heights::Source;
use super::{Error, Result, admit_from, admit_packed, pixels};
use crate::r#gen::color::{self, Rgb};
use crate::r#gen::inputs::{Encoding, Raster};
use crate::r#gen::math::from_fn;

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
    let decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    admit_packed(width as usize, height as usize, bytes.len())?;
    admit_from(
        least,
        width as usize,
        height as usize,
        4 + u64::from(decoder.color_type().bytes_per_pixel()),
    )?;
    Ok(DynamicImage::from_decoder(decoder)?)
}

/// Alpha plays no part.
pub fn read_raster(file: &Source) -> Result<Raster> {
    let image = decode(file.bytes, 2, true)?;
    let shape = (image.height() as usize, image.width() as usize);
    let channels = usize::from(image.color().channel_count());
    let (bytes, bits) = (image.as_bytes(), 8 * image.color().bytes_per_pixel() / channels as u8);
    if let Some(encoding) = file.encoding {
        pixels::check_packed(channels, bits)?;
        return Ok(Raster::metres(pixels::unpacked(bytes, shape, channels, encoding), None));
    }
    if let Some(words) = image.as_flat_samples_u16() {
        return Ok(Raster::image(
            pixels::mean(words.samples, shape, channels, |v| f64::from(v) / 65535.0),
            16,
        ));
    }
    let mut raster = Raster::image(pixels::mean(bytes, shape, channels, |v| f64::from(v) / 255.0), 8);
    raster.warnings.extend(pixels::likely_encoding(bytes, channels).map(Encoding::warning));
    Ok(raster)
}

/// The first `N` of red, green, blue and alpha, in 8 bits.
pub fn read_texture<const N: usize>(bytes: &[u8]) -> Result<Array2<[u8; N]>> {
    let image = decode(bytes, 1, false)?.into_rgba8();
    let pixel = |(y, x)| std::array::from_fn(|channel| image.get_pixel(x as u32, y as u32)[channel]);
    Ok(Array2::from_shape_fn((image.height() as usize, image.width() as usize), pixel))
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
