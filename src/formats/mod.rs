//! File formats: bytes to arrays and back, one format a file. Nothing here knows of presets.

mod asc;
pub mod atlas;
mod bil;
pub mod catalog;
pub mod data_table;
pub mod dds;
mod deflate;
pub mod exr;
pub mod gltf;
pub mod godot_import;
pub mod hdr;
pub mod heights;
mod hgt;
pub mod image;
pub mod ktx2;
mod lerc;
pub mod obj;
pub mod packed;
mod pam;
pub mod paths;
pub mod picture;
pub mod ply;
pub mod png;
mod prj;
pub mod raw;
pub mod shapes;
mod ter;
pub mod texture;
pub mod tiff;
mod world_file;
mod xyz;

use std::io::{Seek, Write};

use rayon::prelude::*;

use crate::r#gen::terrain::MAX_SIDE;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is damaged or cut short ({0}). Download or export it again.")]
    Invalid(String),
    /// Says what is not supported, and the way round it.
    #[error("{0}")]
    Unsupported(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

/// Where a writer puts its bytes.
pub trait Sink: Write + Seek + Send {}
impl<T: Write + Seek + Send> Sink for T {}

/// Fills in the bytes of a row of an image, given its number.
pub type Rows<'a> = &'a (dyn Fn(usize, &mut [u8]) + Sync);

/// Refuses a header's size before anything is allocated for it.
fn admit(width: usize, height: usize, bytes_a_sample: u64) -> Result<()> {
    admit_from(2, width, height, bytes_a_sample)
}

fn admit_from(least: usize, width: usize, height: usize, bytes_a_sample: u64) -> Result<()> {
    let refuse = |why: String| Error::Unsupported(format!("it is {width}×{height}, which {why}."));
    if width.max(height) > MAX_SIDE {
        return Err(refuse(format!("is past the limit of {MAX_SIDE} a side. Crop or shrink it first")));
    }
    if width.min(height) < least {
        return Err(refuse(format!("is too small: a map needs at least {least}×{least} samples")));
    }
    crate::core::memory::admit(bytes_a_sample.saturating_mul((width * height) as u64)).map_err(refuse)
}

fn not_a_number(line: usize, word: &str) -> Error {
    let word: String = word.chars().take(24).collect();
    Error::Unsupported(format!(
        "line {line} has {word:?} where a number should be. Correct it, or export the file again."
    ))
}

/// A grid in text, decoded. Decoding copies it twice, and its numbers take about as much again.
fn admit_text(bytes: &[u8]) -> Result<String> {
    crate::core::memory::admit(4 * bytes.len() as u64).map_err(|needs| {
        Error::Unsupported(format!("reading it {needs}. Convert it first: gdal_translate INPUT heights.tif"))
    })?;
    Ok(crate::core::text::decode(bytes))
}

/// Refuses a size that no compression could fit into a file of `length` bytes.
fn admit_packed(width: usize, height: usize, length: usize) -> Result<()> {
    // Deflate reaches 1032 to 1, and a pixel may be one bit.
    let why =
        || Error::Invalid(format!("its header claims {width}×{height} samples, and it has {length} bytes"));
    (width.saturating_mul(height) / 10_000 <= length).then_some(()).ok_or_else(why)
}

/// Makes `count` pieces in parallel and hands them to `write` in order, while the next are made.
/// Only a few are in memory at once.
fn in_order<T: Send>(
    count: usize,
    make: impl Fn(usize) -> T + Sync,
    mut write: impl FnMut(T) -> Result<()> + Send,
) -> Result<()> {
    let batch = 8 * rayon::current_num_threads();
    let mut made = Vec::new();
    for first in (0..count).step_by(batch) {
        let (written, next) = rayon::join(
            || made.into_iter().try_for_each(&mut write),
            || (first..count.min(first + batch)).into_par_iter().with_max_len(1).map(&make).collect(),
        );
        written?;
        made = next;
    }
    made.into_iter().try_for_each(write)
}
