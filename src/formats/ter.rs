//! Planetside's Terragen terrain: chunks with no lengths, then 16-bit heights, south row first.

use super::heights::bands::Bands;
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::{Error, Result, admit};
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::Raster;

pub const SIGNATURE: &[u8] = b"TERRAGENTERRAIN ";

fn take<const N: usize>(rest: &mut &[u8]) -> Result<[u8; N]> {
    let (first, after) =
        rest.split_first_chunk().ok_or(Error::Invalid("it ends before its heights".into()))?;
    *rest = after;
    Ok(*first)
}

pub fn read(file: &Source) -> Result<Raster> {
    let rest = &mut &file.bytes[SIGNATURE.len()..];
    let count = |rest: &mut &[u8]| {
        take::<4>(rest).map(|[low, high, ..]| usize::from(u16::from_le_bytes([low, high])))
    };
    let (mut columns, mut rows, mut unit_m) = (0, 0, [30.0; 3]);
    loop {
        match &take(rest)? {
            b"SIZE" => [columns, rows] = [count(rest)? + 1; 2],
            b"XPTS" => columns = count(rest)?,
            b"YPTS" => rows = count(rest)?,
            b"SCAL" => {
                unit_m =
                    [take(rest)?, take(rest)?, take(rest)?].map(|bytes| f64::from(f32::from_le_bytes(bytes)))
            }
            // The planet's radius, and whether to curve the land over it.
            b"CRAD" | b"CRVM" => _ = take::<4>(rest)?,
            b"ALTW" => break,
            other => {
                return Err(Error::Invalid(format!("it has the unknown chunk {}", other.escape_ascii())));
            }
        }
    }
    let number = |bytes| f64::from(i16::from_le_bytes(bytes));
    let (scale, base) = (number(take(rest)?), number(take(rest)?));
    let levels = rest.as_chunks().0;
    if levels.len() < columns * rows {
        return Err(Error::Invalid(format!("it has {} of its {columns}×{rows} heights", levels.len())));
    }
    if !unit_m.iter().all(|unit_m| (1e-6..1e7).contains(unit_m)) {
        return Err(Error::Invalid(format!("its scale is {unit_m:?}")));
    }
    admit(columns, rows, 4)?;
    let place =
        Georeference::north_up([0.0, (rows - 1) as f64 * unit_m[1]], [unit_m[0], unit_m[1]], Crs::default());
    Interpretation::new(file, Bands::ONE, Metadata::placed(place))?.raster((rows, columns), |x, y, _| {
        (base + number(levels[(rows - 1 - y) * columns + x]) * scale / 65536.0) * unit_m[2]
    })
}
