//! SRTM: a degree of big-endian 16-bit metres, north row first, named for its south-west corner.

use super::heights::{Source, or_void};
use super::{Error, Result, admit, raw};
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::Raster;

const SIZES: [[usize; 2]; 3] = [[1201, 1201], [3601, 3601], [1801, 3601]];

pub fn read(file: &Source) -> Result<Raster> {
    let length = file.bytes.len();
    let size = file.raw_size.or(SIZES.into_iter().find(|[columns, rows]| 2 * columns * rows == length));
    let [columns, rows] = size.ok_or_else(|| {
        Error::Unsupported(format!(
            "its {length} bytes are not an SRTM tile of 1201², 3601² or 1801×3601, so it may be cut short. \
             Download it again, or give its size with --raw-size WxH."
        ))
    })?;
    admit(columns, rows, 4)?;
    let values = raw::read(file.bytes, (rows, columns), |bytes| {
        or_void(i16::from_be_bytes(bytes).into(), None) as f32
    })?;
    let place = file.name.to_ascii_uppercase().as_bytes().windows(7).find_map(corner).map(|[west, south]| {
        Georeference::north_up(
            [west, south + 1.0],
            [columns, rows].map(|side| 1.0 / (side - 1) as f64),
            Crs::wgs84(),
        )
    });
    let mut raster = Raster::metres(values, place);
    if raster.place.is_none() {
        raster
            .warnings
            .push("its name has no corner such as N42E001, so its true shape is unknown; rename it".into());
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
