//! Heights from the pixels of an image: grey, the mean of the colours, or a number packed into them.

use ndarray::Array2;

use super::{Error, Result};
use crate::r#gen::inputs::Encoding;
use crate::r#gen::math::from_fn;

/// The first of one or two interleaved channels, or the mean of the first three of more.
pub fn mean<T: Copy + Sync>(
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

pub fn check_packed(channels: usize, bits: u8) -> Result<()> {
    let why = format!(
        "--encoding needs 8-bit RGB, and it has {channels} × {bits} bits a pixel. Leave --encoding out."
    );
    (channels >= 3 && bits == 8).then_some(()).ok_or(Error::Unsupported(why))
}

/// Metres. Black is a void: it is deeper than any sea.
pub fn unpacked(samples: &[u8], shape: (usize, usize), channels: usize, encoding: Encoding) -> Array2<f32> {
    from_fn(shape, |x, y| {
        let pixel = &samples[(y * shape.1 + x) * channels..];
        match (u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]]), encoding) {
            (0, _) => f32::NAN,
            (packed, Encoding::TerrainRgb) => (f64::from(packed) / 10.0 - 10000.0) as f32,
            (packed, Encoding::Terrarium) => (f64::from(packed) / 256.0 - 32768.0) as f32,
        }
    })
}

/// A packed height has a red that hardly changes, within the span of the Earth's heights, and a
/// green or blue that changes all the time.
pub fn likely_encoding(samples: &[u8], channels: usize) -> Option<Encoding> {
    let pixels = || samples.chunks_exact(channels).filter(|pixel| channels >= 3 && pixel[..3] != [0; 3]);
    let change = |channel: usize| -> u64 {
        pixels().zip(pixels().skip(1)).map(|(a, b)| u64::from(a[channel].abs_diff(b[channel]))).sum()
    };
    let (least, most) = (pixels().map(|pixel| pixel[0]).min()?, pixels().map(|pixel| pixel[0]).max()?);
    let encoding = match (least, most) {
        (_, 1..=2) => Encoding::TerrainRgb,
        (85.., ..=162) => Encoding::Terrarium,
        _ => return None,
    };
    (change(1) + change(2) > 20 * change(0)).then_some(encoding)
}
