//! A volume's slices side by side in one PNG.

use super::png::{self, Pixels};
use super::texture::{Texel, Texture};
use super::{Result, Sink};

#[derive(Clone, Copy)]
pub struct Atlas {
    pub columns: usize,
    pub rows: usize,
}

impl Atlas {
    /// The squarest with no empty cell.
    pub fn full(slices: usize) -> Self {
        let rows = (1..=slices.isqrt()).rfind(|&rows| slices.is_multiple_of(rows)).unwrap_or(1);
        Self { columns: slices / rows, rows }
    }

    /// The full one if that is near square, or else one that is.
    pub fn compact(slices: usize) -> Self {
        let (full, columns) = (Self::full(slices), (slices - 1).isqrt() + 1);
        if full.columns <= 2 * columns { full } else { Self { columns, rows: slices.div_ceil(columns) } }
    }

    pub fn image(self, volume: &Texture) -> ((usize, usize), Pixels) {
        let pixels = if volume.texel == Texel::R8 { Pixels::Grey8 } else { Pixels::Rgba8 };
        ((self.rows * volume.height, self.columns * volume.width), pixels)
    }

    pub fn write(self, sink: &mut dyn Sink, volume @ &Texture { height, .. }: &Texture) -> Result<()> {
        let ((shape, pixels), row_bytes) = (self.image(volume), volume.width * volume.texel.bytes());
        png::write_rows(sink, shape, pixels, &|y, out| {
            for (out, z) in out.chunks_exact_mut(row_bytes).zip(y / height * self.columns..) {
                match volume.levels[0].chunks_exact(row_bytes).nth(z * height + y % height) {
                    Some(row) => out.copy_from_slice(row),
                    None => out.fill(0),
                }
            }
        })
    }
}
