//! ESRI's ASCII grid: a few `key value` lines, then the heights as text, north row first.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::heights::{Source, or_void};
use super::{Error, Result, admit};
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::Raster;
use crate::text;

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

/// GIS tools write decimal commas in some locales.
fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(',', ".").parse()).ok()
}

pub fn fits(bytes: &[u8]) -> bool {
    words(&text::decode(&bytes[..bytes.len().min(256)])).next().is_some_and(|word| key(word).is_some())
}

pub fn read(file: &Source) -> Result<Raster> {
    let text = text::decode(file.bytes);
    let unreadable = |word: &str| {
        let line = 1 + text[..word.as_ptr().addr() - text.as_ptr().addr()].matches('\n').count();
        let word: String = word.chars().take(24).collect();
        Error::Unsupported(format!(
            "line {line} has {word:?} where a number should be. Correct it, or export the file again."
        ))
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
    admit(columns, rows, 4)?;
    let nodata = header.get("nodata_value").copied().unwrap_or(NODATA);
    let values = words.map(|word| {
        number(word).map(|value| or_void(value, Some(nodata)) as f32).ok_or_else(|| unreadable(word))
    });
    let values: Vec<_> = values.collect::<Result<_>>()?;
    let found = values.len();
    let values = Array2::from_shape_vec(shape, values).map_err(|_| {
        Error::Invalid(format!("it has {found} heights, and its header says {columns}×{rows}"))
    })?;

    let mut raster = Raster::metres(values, None);
    let cell = |key: &str| header.get("cellsize").or(header.get(key)).copied();
    let (Some(east), Some(south)) = (cell("dx"), cell("dy")) else { return Ok(raster) };
    let first = |axis: &str, cell: f64| {
        let given = |place: &str| header.get(&*format!("{axis}ll{place}")).copied();
        given("center").or(given("corner").map(|edge| edge + 0.5 * cell)).unwrap_or(0.0)
    };
    let (west, bottom) = (first("x", east), first("y", south));
    let top = bottom + (rows - 1) as f64 * south;
    // Cells of under 5 cm are rare in metres, and such a survey starts at its own origin.
    let like_degrees = east < 0.05
        && west.abs() <= 360.0
        && bottom >= -90.0
        && top <= 90.0
        && west.abs().max(bottom.abs()) > east;
    let crs = match file.projection.map(str::trim) {
        Some(wkt) if wkt.starts_with("PROJCS") && wkt.is_ascii() && wkt.len() < 9000 => {
            let unit =
                wkt.rsplit_once("UNIT[").and_then(|(_, unit)| number(unit.split([',', ']']).nth(1)?.trim()));
            Crs::projected(wkt, unit.unwrap_or(1.0))
        }
        Some(wkt) if wkt.starts_with("GEOG") => Crs::wgs84(),
        _ if like_degrees => {
            raster.notes.push(format!(
                "its cells of {east} are taken as degrees; a .prj file beside it would settle that"
            ));
            Crs::wgs84()
        }
        _ => Crs::default(),
    };
    raster.place = Some(Georeference::north_up([west, top], [east, south], crs));
    Ok(raster)
}
