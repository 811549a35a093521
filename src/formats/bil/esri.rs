//! ESRI's header: `key value` lines, in the words of a `.bil` or in those of a `.flt`.

use super::{Header, count, faulty, strides};
use crate::core::text;
use crate::formats::heights::metadata::Metadata;
use crate::formats::raw::Sample;
use crate::formats::{Result, asc};
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::ByteOrder;

fn value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|word| word.eq_ignore_ascii_case(key)).and(words.next())
    })
}

pub fn fits(text: &str) -> bool {
    value(text, "ncols").is_some() || value(text, "nrows").is_some()
}

/// `extension` is that of the samples' file.
pub fn read(text: &str, extension: &str) -> Result<Header> {
    let text = text.to_ascii_lowercase();
    let get = |key: &str| value(&text, key);
    let number = |key: &str| get(key).and_then(text::number);
    let counted = |key: &str, default: usize| get(key).map_or(Ok(default), |value| count(key, Some(value)));
    let [columns, rows, bands] =
        [count("ncols", get("ncols"))?, count("nrows", get("nrows"))?, counted("nbands", 1)?];
    let nodata = number("nodata").or(number("nodata_value"));
    let is_flt = extension == "flt" || get("nbits").is_none() && get("cellsize").is_some();
    let kind = get("pixeltype").or(is_flt.then_some("float"));
    let is_signed = kind.map_or(nodata.is_some_and(|nodata| nodata < 0.0), |kind| kind.starts_with("signed"));
    let is_float = kind.is_some_and(|kind| kind.starts_with("float"));
    let sample = match (counted("nbits", if is_float { 32 } else { 8 })?, is_float, is_signed) {
        (8, false, false) => Sample::U8,
        (8, false, true) => Sample::I8,
        (16, false, false) => Sample::U16,
        (16, false, true) => Sample::I16,
        (32, false, false) if kind.is_some() => Sample::U32,
        (32, false, _) => Sample::I32,
        (32, true, _) => Sample::F32,
        (64, true, _) => Sample::F64,
        (bits, ..) => return Err(faulty(&format!("samples of {bits} bits, which are not supported"))),
    };

    let layout = get("layout").or(get("interleaving")).unwrap_or(if ["bip", "bsq"].contains(&extension) {
        extension
    } else {
        "bil"
    });
    let line = columns * sample.bytes();
    let line = if layout == "bil" { counted("bandrowbytes", line)?.max(line) } else { line };
    let mut strides = strides(layout, sample.bytes(), line, rows, bands)?;
    if layout == "bsq" {
        strides[2] += counted("bandgapbytes", 0)?;
    } else {
        strides[1] = strides[1].max(counted("totalrowbytes", 0)?);
    }

    let by_middle = || {
        let origin = [number("ulxmap").unwrap_or(0.0), number("ulymap").unwrap_or(0.0)];
        Some(Georeference::north_up(origin, [number("xdim")?, number("ydim")?], Crs::default()))
    };
    // What GDAL and ArcGIS write for a file that has no place.
    let is_placed = |place: &Georeference| place.across[0] != 1.0 || place.origin[0].abs() > 0.5;
    let place = by_middle().filter(is_placed).or_else(|| asc::place(&number, rows));
    Ok(Header {
        rows,
        columns,
        bands,
        sample,
        may_be_signed: sample == Sample::U16 && kind.is_none(),
        order: get("byteorder")
            .map(|order| if order.starts_with('m') { ByteOrder::Big } else { ByteOrder::Little }),
        skip: counted("skipbytes", 0)?,
        strides,
        metadata: Metadata { place, nodata, ..Metadata::default() },
    })
}
