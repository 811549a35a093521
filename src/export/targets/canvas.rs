//! A map of an engine's size, put together from regions. One of more than one region is kept on disk.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use ndarray::Array2;
use tempfile::SpooledTempFile;

use crate::core::array::row;
use crate::formats::{self, Rows};
use crate::r#gen::tiles::Tile;

pub struct Canvas {
    /// The part of the engine's grid that it covers.
    area: Tile,
    texel_bytes: usize,
    store: Store,
}

enum Store {
    /// Each row has its texels' bytes.
    Memory(Array2<u8>),
    Disk(Mutex<SpooledTempFile>),
}

impl Canvas {
    pub fn of(area: Tile, bytes: Array2<u8>) -> Self {
        Self { area, texel_bytes: bytes.ncols() / area.shape.1, store: Store::Memory(bytes) }
    }

    pub fn on_disk(area: Tile, texel_bytes: usize, file: SpooledTempFile) -> Self {
        Self { area, texel_bytes, store: Store::Disk(file.into()) }
    }

    /// The row and the byte within it at which a part's row `y` starts.
    fn start(&self, part: &Tile, y: usize) -> (usize, usize) {
        (part.first[1] + y - self.area.first[1], (part.first[0] - self.area.first[0]) * self.texel_bytes)
    }

    fn at_row<T>(
        &self,
        file: &Mutex<SpooledTempFile>,
        (row, byte): (usize, usize),
        work: impl FnOnce(&mut SpooledTempFile) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut file = file.lock().expect("nothing panics with the lock");
        file.seek(SeekFrom::Start(row as u64 * (self.area.shape.1 * self.texel_bytes) as u64 + byte as u64))?;
        work(&mut file)
    }

    pub fn paste(&self, region: &Tile, bytes: &Array2<u8>) -> io::Result<()> {
        let Store::Disk(file) = &self.store else { unreachable!("a canvas in memory is made whole") };
        (0..region.shape.0)
            .try_for_each(|y| self.at_row(file, self.start(region, y), |file| file.write_all(row(bytes, y))))
    }

    /// Lends `read` the rows of a part. The outer `Err` is that of a row which could not be read.
    pub fn with_rows<T>(&self, part: &Tile, read: impl FnOnce(Rows) -> T) -> formats::Result<T> {
        let failure = Mutex::new(None);
        let done = read(&|y, out| match (&self.store, self.start(part, y)) {
            (Store::Memory(bytes), (y, first)) => out.copy_from_slice(&row(bytes, y)[first..][..out.len()]),
            (Store::Disk(file), start) => {
                if let Err(error) = self.at_row(file, start, |file| file.read_exact(out)) {
                    *failure.lock().expect("nothing panics with the lock") = Some(error);
                }
            }
        });
        failure
            .into_inner()
            .expect("nothing panics with the lock")
            .map_or(Ok(done), |error| Err(error.into()))
    }
}
