//! Fields packed into the channels of one image.

use ndarray::Array2;

use super::png::{self, Pixels};
use super::{Result, Rows, Sink, exr};
use crate::core::array::{from_rows, row};
use crate::core::field::Field;
use crate::core::math::{to_u8, to_u16};
use crate::r#gen::tiles::Tile;

pub struct Packed {
    /// Each row has its pixels' bytes, as the file's format wants them.
    pub bytes: Array2<u8>,
    pub packing: Packing,
}

#[derive(Clone, Copy)]
pub struct Packing {
    pub channels: usize,
    pub bits: usize,
}

/// `channel` is one of `count` in each pixel.
fn interleave<const N: usize>(
    out: &mut [u8],
    [channel, count]: [usize; 2],
    values: &[f32],
    encode: impl Fn(f32) -> [u8; N],
) {
    let (samples, _) = out.as_chunks_mut();
    samples.chunks_exact_mut(count).zip(values).for_each(|(pixel, &value)| pixel[channel] = encode(value));
}

impl Packed {
    pub fn new(fields: &[Field], bits: usize) -> Self {
        let (rows, columns) = fields[0].shape;
        let channels = fields.len();
        let bytes = from_rows((rows, columns * channels * bits / 8), |y, out| {
            for (channel, field) in fields.iter().enumerate() {
                let place = [channel, channels];
                match bits {
                    8 => interleave(out, place, &field.row(y), |value| [to_u8(value)]),
                    16 => interleave(out, place, &field.row(y), |value| to_u16(value).to_be_bytes()),
                    // Adding zero turns −0 into 0.
                    _ => interleave(out, place, &field.row(y), |value| (value + 0.0).to_ne_bytes()),
                }
            }
        });
        Self { bytes, packing: Packing { channels, bits } }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.bytes.nrows(), self.bytes.ncols() / self.packing.pixel_bytes())
    }

    pub fn write(&self, sink: &mut dyn Sink) -> Result<()> {
        self.packing.write(sink, self.shape(), &|y, out| out.copy_from_slice(row(&self.bytes, y)))
    }

    pub fn crop(&self, tile @ &Tile { first: [column, row], shape: (rows, columns), .. }: &Tile) -> Self {
        let pixel_bytes = self.packing.pixel_bytes();
        let bytes =
            Tile { first: [column * pixel_bytes, row], shape: (rows, columns * pixel_bytes), ..*tile };
        Self { bytes: bytes.crop(&self.bytes), ..*self }
    }
}

impl Packing {
    pub fn pixel_bytes(self) -> usize {
        self.channels * self.bits / 8
    }

    /// `None` for an EXR.
    pub fn pixels(self) -> Option<Pixels> {
        Some(match (self.bits, self.channels) {
            (8, 1) => Pixels::Grey8,
            (8, 3) => Pixels::Rgb8,
            (8, _) => Pixels::Rgba8,
            (16, 1) => Pixels::Grey16,
            (16, 3) => Pixels::Rgb16,
            (16, _) => Pixels::Rgba16,
            _ => return None,
        })
    }

    pub fn write(self, sink: &mut dyn Sink, shape: (usize, usize), rows: Rows) -> Result<()> {
        match self.pixels() {
            Some(pixels) => png::write_rows(sink, shape, pixels, rows),
            None => exr::write_interleaved(sink, shape, self.channels, rows),
        }
    }
}
