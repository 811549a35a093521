//! ESRI's ASCII grid: a few `key value` lines, then the heights as text, north row first.

use std::collections::BTreeMap;

use super::heights::bands::Bands;
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::{Error, Result, admit, admit_text};
use crate::core::text::{self, number};
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::Raster;

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];
/// The format's own default.
const NODATA: f64 = -9999.0;

fn words(text: &str) -> impl Iterator<Item = &str> {
    // 0x1a is the end-of-file mark of DOS.
    text.split(|c: char| c.is_whitespace() || ['\u{1a}', '\0', '\u{feff}', '\u{200b}'].contains(&c))
        .filter(|word| !word.is_empty())
}

fn key(word: &str) -> Option<&'static str> {
    KEYS.into_iter().find(|key| key.eq_ignore_ascii_case(word))
}

pub fn fits(bytes: &[u8]) -> bool {
    words(&text::decode(&bytes[..bytes.len().min(256)])).next().is_some_and(|word| key(word).is_some())
}

pub fn read(file: &Source) -> Result<Raster> {
    let text = admit_text(file.bytes)?;
    let unreadable = |word: &str| {
        let line = 1 + text[..word.as_ptr().addr() - text.as_ptr().addr()].matches('\n').count();
        super::not_a_number(line, word)
    };
    let (mut words, mut header) = (words(&text).peekable(), BTreeMap::new());
    while let Some(key) = words.next_if(|word| key(word).is_some()).and_then(key) {
        let word = words.next().ok_or_else(|| Error::Invalid(format!("it ends at `{key}`")))?;
        header.insert(key, number(word).ok_or_else(|| unreadable(word))?);
    }
    let count = |key: &str| {
        let count = header.get(key).filter(|count| count.fract() == 0.0 && **count >= 0.0);
        count
            .map(|&count| count as usize)
            .ok_or_else(|| Error::Invalid(format!("it has no whole number for `{key}`")))
    };
    let shape @ (rows, columns) = (count("nrows")?, count("ncols")?);
    admit(columns, rows, 12)?;
    let mut samples = Vec::with_capacity((rows * columns).min(text.len()));
    for word in words {
        samples.push(number(word).ok_or_else(|| unreadable(word))?);
    }
    if samples.len() != rows * columns {
        let found = samples.len();
        return Err(Error::Invalid(format!("it has {found} heights, and its header says {columns}×{rows}")));
    }
    let metadata = Metadata {
        place: place(&|key| header.get(key).copied(), rows),
        nodata: header.get("nodata_value").copied().or(Some(NODATA)),
        ..Metadata::default()
    };
    Interpretation::new(file, Bands::ONE, metadata)?.raster(shape, |x, y, _| samples[y * columns + x])
}

/// From a header's `value` for each key in lower case. A `.flt` has the same keys.
pub(super) fn place(value: &dyn Fn(&str) -> Option<f64>, rows: usize) -> Option<Georeference> {
    let [east, south] = [value("cellsize").or(value("dx"))?, value("cellsize").or(value("dy"))?];
    let first = |axis: &str, cell: f64| {
        let given = |place: &str| value(&format!("{axis}ll{place}"));
        given("center").or(given("corner").map(|edge| edge + 0.5 * cell)).unwrap_or(0.0)
    };
    let top = first("y", south) + rows.saturating_sub(1) as f64 * south;
    Some(Georeference::north_up([first("x", east), top], [east, south], Crs::default()))
}
