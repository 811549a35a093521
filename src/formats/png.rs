//! Writes PNG, compressing bands of rows in parallel.
//!
//! Each band is deflated alone, and the bands join into one stream. They depend on the image's size alone, never on
//! the thread count.

use ndarray::Array2;
use png::{BitDepth, ColorType};
use zlib_rs::adler32::{adler32, adler32_combine};

use super::deflate::{ZLIB_HEADER, deflate};
use super::{Error, Result, Sink, in_order};
use crate::core::array::row;
use crate::core::math::vectorized;

const BAND_BYTES: usize = 1 << 17;
const PAETH: u8 = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Pixels {
    Grey8,
    /// Big-endian.
    Grey16,
    Rgb8,
    Rgba8,
    /// Big-endian, as is the next.
    Rgb16,
    Rgba16,
    /// Only this and the next are marked with a colour space: data must reach an engine untouched.
    Srgb8,
    Srgba8,
}

impl Pixels {
    fn layout(self) -> (ColorType, BitDepth, usize) {
        match self {
            Self::Grey8 => (ColorType::Grayscale, BitDepth::Eight, 1),
            Self::Grey16 => (ColorType::Grayscale, BitDepth::Sixteen, 2),
            Self::Rgb16 => (ColorType::Rgb, BitDepth::Sixteen, 6),
            Self::Rgba16 => (ColorType::Rgba, BitDepth::Sixteen, 8),
            Self::Rgba8 | Self::Srgba8 => (ColorType::Rgba, BitDepth::Eight, 4),
            Self::Rgb8 | Self::Srgb8 => (ColorType::Rgb, BitDepth::Eight, 3),
        }
    }
}

impl From<png::EncodingError> for Error {
    fn from(error: png::EncodingError) -> Self {
        Self::Io(std::io::Error::other(error))
    }
}

/// Writes an array whose elements are the pixels' bytes.
pub fn write<T: bytemuck::Pod + Sync>(sink: &mut dyn Sink, image: &Array2<T>, pixels: Pixels) -> Result<()> {
    write_rows(sink, image.dim(), pixels, &|y, out| out.copy_from_slice(bytemuck::cast_slice(row(image, y))))
}

/// Writes an image of (rows, columns) whose rows `fill(y, bytes)` makes on demand.
pub fn write_rows(
    sink: &mut dyn Sink,
    (height, width): (usize, usize),
    pixels: Pixels,
    fill: &(dyn Fn(usize, &mut [u8]) + Sync),
) -> Result<()> {
    let (color, depth, pixel_bytes) = pixels.layout();
    let mut encoder = png::Encoder::new(sink, width as u32, height as u32);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if matches!(pixels, Pixels::Srgb8 | Pixels::Srgba8) {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    let mut writer = encoder.write_header()?;

    let rows_a_band = BAND_BYTES.div_ceil(width * pixel_bytes);
    let bands = height.div_ceil(rows_a_band);
    let compress = |band: usize| {
        let rows = band * rows_a_band..height.min((band + 1) * rows_a_band);
        let filtered = filter(rows, width * pixel_bytes, pixel_bytes, fill);
        (band, deflate(&filtered, band + 1 == bands), adler32(1, &filtered), filtered.len())
    };
    let mut checksum = 1;
    in_order(bands, compress, |(band, mut data, adler, length)| {
        checksum = adler32_combine(checksum, adler, length as u64);
        if band == 0 {
            data.splice(..0, ZLIB_HEADER);
        }
        if band + 1 == bands {
            data.extend(checksum.to_be_bytes());
        }
        Ok(writer.write_chunk(png::chunk::IDAT, &data)?)
    })?;
    Ok(writer.finish()?)
}

fn filter(
    rows: std::ops::Range<usize>,
    row_bytes: usize,
    pixel_bytes: usize,
    fill: &(dyn Fn(usize, &mut [u8]) + Sync),
) -> Vec<u8> {
    let mut filtered = vec![PAETH; rows.len() * (1 + row_bytes)];
    // Each line has one pixel of zeros before it, which stands for what is left of the image.
    let (mut above, mut here) = (vec![0; pixel_bytes + row_bytes], vec![0; pixel_bytes + row_bytes]);
    if rows.start > 0 {
        fill(rows.start - 1, &mut above[pixel_bytes..]);
    }
    for (y, out) in rows.zip(filtered.chunks_exact_mut(1 + row_bytes)) {
        fill(y, &mut here[pixel_bytes..]);
        let neighbours = here.iter().zip(&above[pixel_bytes..]).zip(&above);
        vectorized!(for ((out, value), ((&left, &up), &corner)) in
            out[1..].iter_mut().zip(&here[pixel_bytes..]).zip(neighbours)
        {
            *out = value.wrapping_sub(paeth(left, up, corner));
        });
        std::mem::swap(&mut above, &mut here);
    }
    filtered
}

/// Whichever neighbour is nearest to left + up − corner (PNG specification, 9.4).
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (rise_up, rise_left) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
    let (from_left, from_up, from_corner) = (rise_up.abs(), rise_left.abs(), (rise_up + rise_left).abs());
    let other = if from_up <= from_corner { up } else { corner };
    if from_left <= from_up.min(from_corner) { left } else { other }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use proptest::prelude::*;

    use super::*;
    use crate::core::random::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(40))]

        #[test]
        fn another_decoder_reads_back_every_byte(
            width in 1usize..700, height in 1usize..400, noise_bits in 0u32..9, seed: u64,
            pixels in 0usize..3,
        ) {
            let pixels = [Pixels::Grey8, Pixels::Grey16, Pixels::Rgb8][pixels];
            let row_bytes = width * pixels.layout().2;
            // Flat patches among noise of any strength.
            let byte = |x: usize, y: usize| (Random::new(seed).bits(x as u32, y as u32) % (1 << noise_bits)) as u8 * u8::from(!(x / 300 + y / 7).is_multiple_of(3));
            let image = Array2::from_shape_fn((height, row_bytes), |(y, x)| byte(x, y));
            let mut file = Cursor::new(Vec::new());
            write_rows(&mut file, (height, width), pixels, &|y, out| out.copy_from_slice(row(&image, y))).unwrap();

            file.set_position(0);
            let mut decoder = png::Decoder::new(file);
            decoder.ignore_checksums(false);
            let mut reader = decoder.read_info().unwrap();
            let mut decoded = vec![0; image.len()];
            reader.next_frame(&mut decoded).unwrap();
            reader.finish().unwrap();
            prop_assert!(decoded == image.as_slice().unwrap());
        }
    }
}
