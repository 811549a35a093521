//! Reads ordinary images through the `image` crate. Gamma and colour profiles are ignored.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};
use ndarray::Array2;

use super::{Error, Result, admit_from};
use crate::r#gen::color::{self, Rgb};
use crate::r#gen::inputs::{Raster, Scale};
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
fn decode(bytes: &[u8], least: usize) -> Result<DynamicImage> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    reader.no_limits();
    let decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    admit_from(
        least,
        width as usize,
        height as usize,
        4 + u64::from(decoder.color_type().bytes_per_pixel()),
    )?;
    Ok(DynamicImage::from_decoder(decoder)?)
}

/// Grey, or the mean of red, green and blue. Alpha plays no part.
pub fn read_raster(bytes: &[u8]) -> Result<Raster> {
    let image = decode(bytes, 2)?;
    let shape = (image.height() as usize, image.width() as usize);
    let channels = usize::from(image.color().channel_count());
    let (values, bits) = match (image.as_flat_samples_u8(), image.as_flat_samples_u16()) {
        (Some(bytes), _) => (mean_of_colors(bytes.samples, shape, channels, |v| f64::from(v) / 255.0), 8),
        (_, Some(words)) => (mean_of_colors(words.samples, shape, channels, |v| f64::from(v) / 65535.0), 16),
        _ => return Err(Error::Unsupported("its pixels are floats. Save it as a TIFF.".into())),
    };
    Ok(Raster { values, scale: Scale::Unit { bits }, extent_m: None })
}

/// The first `N` of red, green, blue and alpha, in 8 bits.
pub fn read_texture<const N: usize>(bytes: &[u8]) -> Result<Array2<[u8; N]>> {
    let image = decode(bytes, 1)?.into_rgba8();
    let pixel = |(y, x)| std::array::from_fn(|channel| image.get_pixel(x as u32, y as u32)[channel]);
    Ok(Array2::from_shape_fn((image.height() as usize, image.width() as usize), pixel))
}

/// An sRGB picture in linear light.
pub fn read_photo(bytes: &[u8]) -> Result<Array2<Rgb>> {
    let image = decode(bytes, 1)?.into_rgb16();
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

/// The first of one or two interleaved channels, or the mean of the first three of more.
pub(super) fn mean_of_colors<T: Copy + Sync>(
    samples: &[T],
    shape: (usize, usize),
    channels: usize,
    value: impl Fn(T) -> f64 + Sync,
) -> Array2<f32> {
    from_fn(shape, |x, y| match samples[(y * shape.1 + x) * channels..][..channels] {
        [red, green, blue, ..] => ((value(red) + value(green) + value(blue)) / 3.0) as f32,
        ref grey => value(grey[0]) as f32,
    })
}
