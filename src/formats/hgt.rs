//! SRTM: a degree of big-endian 16-bit metres, north row first, named for its south-west corner.

use super::heights::bands::Bands;
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::raw::Sample;
use super::{Error, Result, admit};
use crate::core::param::Size;
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::{ByteOrder, Raster};

const SIZES: [[usize; 2]; 3] = [[1201, 1201], [3601, 3601], [1801, 3601]];
/// The format's void is −32768, and programs that clamp or negate it leave one of these.
const STRAYS: [f64; 2] = [32767.0, -32767.0];

pub fn read(file: &Source) -> Result<Raster> {
    let length = file.bytes.len();
    let fits = |[columns, rows]: &[usize; 2]| 2 * columns * rows == length;
    let size = file.options.raw_size.map(Size::square).or(SIZES.into_iter().find(fits));
    let [columns, rows] = size.ok_or_else(|| {
        Error::Unsupported(format!(
            "its {length} bytes are not an SRTM tile of 1201², 3601² or 1801×3601, so it may be cut short. \
             Download it again, or give its size with --raw-size WxH."
        ))
    })?;
    admit(columns, rows, 4)?;
    if !fits(&[columns, rows]) {
        return Err(Error::Invalid(format!("{length} bytes are not {columns}×{rows} samples")));
    }
    let order = file.options.byte_order.unwrap_or(ByteOrder::Big);
    let sample = |index: usize| Sample::I16.read(&file.bytes[2 * index..], order);
    let place = file.name.to_ascii_uppercase().as_bytes().windows(7).find_map(corner).map(|[west, south]| {
        Georeference::north_up(
            [west, south + 1.0],
            [columns, rows].map(|side| 1.0 / (side - 1) as f64),
            Crs::wgs84(),
        )
    });
    let mut interpretation =
        Interpretation::new(file, Bands::ONE, place.map(Metadata::placed).unwrap_or_default())?;
    for stray in STRAYS.into_iter().filter(|stray| !file.options.nodata.contains(stray)) {
        if (0..columns * rows).any(|index| sample(index) == stray) {
            let warning = format!(
                "it holds {stray}, which is no height, and is taken as a void; --nodata {stray} confirms that"
            );
            interpretation.warnings.push(warning);
        }
    }
    let height =
        |x, y, _| Some(sample(y * columns + x)).filter(|own| !STRAYS.contains(own)).unwrap_or(f64::NAN);
    let mut raster = interpretation.raster((rows, columns), height)?;
    if raster.place.is_none() {
        let warning = "its name has no corner such as N42E001, so its true shape is unknown; rename it";
        raster.warnings.push(warning.into());
    }
    Ok(raster)
}

/// Longitude and latitude, from the like of `N42E001`.
fn corner(text: &[u8]) -> Option<[f64; 2]> {
    let degrees = |text: &[u8], [plus, minus]: [u8; 2], end: i16| {
        let sign = i16::from(text[0] == plus) - i16::from(text[0] == minus);
        let degrees = sign * std::str::from_utf8(&text[1..]).ok()?.parse::<u8>().ok().map(i16::from)?;
        (sign != 0 && (-end..end).contains(&degrees)).then_some(f64::from(degrees))
    };
    Some([degrees(&text[3..], *b"EW", 180)?, degrees(&text[..3], *b"NS", 90)?])
}
