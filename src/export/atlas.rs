//! A volume's slices side by side in one PNG.

use crate::formats::png::{self, Pixels};
use crate::formats::texture::{Texel, Texture};
use crate::formats::{self, Sink};
use crate::store::manifest::FileEntry;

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

    fn image(self, volume: &Texture) -> ((usize, usize), Pixels) {
        let pixels = if volume.texel == Texel::R8 { Pixels::Grey8 } else { Pixels::Rgba8 };
        ((self.rows * volume.height, self.columns * volume.width), pixels)
    }

    pub fn entry(self, name: &str, volume: &Texture) -> FileEntry {
        let ((shape, pixels), content) =
            (self.image(volume), format!("the slices of {name}.ktx2, row by row from the top left"));
        let entry = FileEntry::png(&format!("{name}.png"), &content, shape, pixels);
        entry.with("columns", self.columns).with("rows", self.rows).with("slices", volume.depth())
    }

    pub fn write(
        self,
        sink: &mut dyn Sink,
        volume @ &Texture { height, .. }: &Texture,
    ) -> formats::Result<()> {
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
