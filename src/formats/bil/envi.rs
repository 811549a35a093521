//! ENVI's header: `key = value` lines, with lists in braces that may run over several.

use std::collections::BTreeMap;

use super::{Header, count, faulty, strides};
use crate::core::text;
use crate::formats::Result;
use crate::formats::heights::metadata::{Metadata, unit_m};
use crate::formats::raw::Sample;
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::ByteOrder;

pub fn fits(text: &str) -> bool {
    text.trim_start().starts_with("ENVI")
}

fn entries(mut text: &str) -> BTreeMap<String, &str> {
    let mut entries = BTreeMap::new();
    while !text.is_empty() {
        let (line, mut rest) = text.split_once('\n').unwrap_or((text, ""));
        if let Some((key, mut value)) = line.split_once('=').filter(|_| !line.trim_start().starts_with(';')) {
            if let Some(list) = text[key.len() + 1..].trim_start().strip_prefix('{') {
                (value, rest) = list.split_once('}').unwrap_or((list, ""));
            }
            entries.insert(key.trim().to_ascii_lowercase().replace('_', " "), value.trim());
        }
        text = rest;
    }
    entries
}

/// `band` counts from 0.
pub fn read(text: &str, band: usize) -> Result<Header> {
    let entries = entries(text);
    let get = |key: &str| entries.get(key).copied();
    let counted = |key: &str, default| count(key, get(key).or(default));
    let sample = match counted("data type", None)? {
        1 => Sample::U8,
        2 => Sample::I16,
        3 => Sample::I32,
        4 => Sample::F32,
        5 => Sample::F64,
        12 => Sample::U16,
        13 => Sample::U32,
        other => return Err(faulty(&format!("data type {other}, which is not supported"))),
    };
    let [columns, rows, bands] =
        [counted("samples", None)?, counted("lines", None)?, counted("bands", Some("1"))?];
    let layout = get("interleave").unwrap_or("bsq").to_ascii_lowercase();
    let of_band = |key: &str| text::number(get(key)?.split(',').nth(band)?.trim());
    let mapped = get("map info")
        .map(|info| map_info(info, get("projection info")).ok_or_else(|| faulty("a faulty `map info`")));
    let system = get("coordinate system string").and_then(Crs::parse).map(Metadata::of_system);
    let metadata = Metadata {
        nodata: get("data ignore value").and_then(text::number),
        scaling: Metadata::scaling(of_band("data gain values"), of_band("data offset values")),
        ..system.unwrap_or_default()
    };
    Ok(Header {
        rows,
        columns,
        bands,
        sample,
        may_be_signed: false,
        order: get("byte order").map(|order| if order == "0" { ByteOrder::Little } else { ByteOrder::Big }),
        skip: counted("header offset", Some("0"))?,
        strides: strides(&layout, sample.bytes(), columns * sample.bytes(), rows, bands)?,
        metadata: metadata.or(mapped.transpose()?.unwrap_or_default()),
    })
}

/// The projection's name; a column and a row, 1 being the first cell's corner; their coordinates; the cell's
/// size; and then others, among them `units=` and `rotation=`.
fn map_info(info: &str, projection_info: Option<&str>) -> Option<Metadata> {
    let info = info.to_ascii_lowercase();
    let fields: Vec<_> = info.split(',').map(str::trim).collect();
    let numbers: Vec<_> = fields.get(1..7)?.iter().copied().map(text::number).collect::<Option<_>>()?;
    let [column, row, x, y, width, height] = numbers.try_into().ok()?;
    let named = |key: &str| {
        fields.iter().find_map(|field| Some(field.strip_prefix(key)?.trim().strip_prefix('=')?.trim()))
    };
    let rotation_deg = named("rotation").map_or(Some(0.0), text::number)?;
    let (sin, cos) = libm::sincos(rotation_deg.to_radians());
    let (across, down) = match rotation_deg.abs() {
        // This is how GDAL says that the south row comes first.
        180.0 => ([width, 0.0], [0.0, height]),
        _ => ([width * cos, width * sin], [height * sin, -height * cos]),
    };
    // The projection's number, the planet's two radii, and then that projection's own parameters.
    let parameters: Vec<_> =
        projection_info.unwrap_or_default().split(',').map_while(|word| text::number(word.trim())).collect();
    let crs = match (fields[0], named("units")) {
        (name, unit) if name.starts_with("geographic") || unit == Some("degrees") => {
            let unit_deg = match unit {
                Some("seconds") => 1.0 / 3600.0,
                Some("minutes") => 1.0 / 60.0,
                Some("radians") => 1f64.to_degrees(),
                _ => 1.0,
            };
            Crs::geographic(unit_deg, parameters.get(1).copied())?
        }
        (name, unit) if name.starts_with("mercator") => {
            let [parallel_deg, meridian_deg, easting_m, northing_m] =
                [3, 4, 5, 6].map(|i| parameters.get(i).copied().unwrap_or(0.0));
            Crs::mercator(
                [meridian_deg, parallel_deg],
                [easting_m, northing_m],
                unit.and_then(unit_m).unwrap_or(1.0),
            )?
        }
        // Metres are the default, and saying so would hide a .prj that knows better.
        (_, unit) => {
            unit.and_then(unit_m).filter(|&unit_m| unit_m != 1.0).map(Crs::local).unwrap_or_default()
        }
    };
    Some(Metadata::placed(
        Georeference { origin: [x, y], across, down, crs }.shifted(1.5 - column, 1.5 - row),
    ))
}
