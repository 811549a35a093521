//! Reads a height map of any format. A new one is a file beside this, and a line in [`FORMATS`].

use super::{Error, Result, asc, exr, hgt, image, raw, ter, tiff};
use crate::r#gen::inputs::{Encoding, Raster};

/// A file, and what the user has said of it.
#[derive(Clone, Copy, Default)]
pub struct Source<'a> {
    pub bytes: &'a [u8],
    /// Without its folder.
    pub name: &'a str,
    /// The text of the `.prj` file beside it.
    pub projection: Option<&'a str>,
    pub raw_size: Option<[usize; 2]>,
    pub encoding: Option<Encoding>,
}

impl Source<'_> {
    pub fn is_named(&self, extension: &str) -> bool {
        self.name.rsplit_once('.').is_some_and(|(_, own)| own.eq_ignore_ascii_case(extension))
    }

    fn starts(&self, signatures: &[&[u8]]) -> bool {
        signatures.iter().any(|signature| self.bytes.starts_with(signature))
    }

    fn is_raw(&self) -> bool {
        ["r16", "raw", "r32"].iter().any(|extension| self.is_named(extension))
    }
}

struct Format {
    name: &'static str,
    fits: fn(&Source) -> bool,
    read: fn(&Source) -> Result<Raster>,
}

/// Those with a signature come first, so that content outranks a name.
const FORMATS: &[Format] = &[
    Format { name: "PNG", fits: |file| file.starts(&[b"\x89PNG"]), read: image::read_raster },
    Format {
        name: "TIFF",
        fits: |file| file.starts(&[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]),
        read: tiff::read,
    },
    Format { name: "EXR", fits: |file| file.starts(&[b"v/1\x01"]), read: exr::read_raster },
    Format { name: "Terragen", fits: |file| file.starts(&[ter::SIGNATURE]), read: ter::read },
    Format {
        name: "JPEG",
        fits: |file| {
            matches!(file.bytes, [0xff, 0xd8, 0xff, 0xc0..=0xfe, 0, ..])
                || file.starts(&[b"\xff\xd8\xff"]) && !file.is_raw()
        },
        read: image::read_raster,
    },
    Format {
        name: "BMP",
        fits: |file| file.starts(&[b"BM"]) && matches!(file.bytes.get(14..18), Some([12..=124, 0, 0, 0])),
        read: image::read_raster,
    },
    Format { name: "ESRI ASCII", fits: |file| asc::fits(file.bytes), read: asc::read },
    Format {
        name: "TGA",
        fits: |file| file.is_named("tga") || file.bytes.ends_with(b"TRUEVISION-XFILE.\0"),
        read: image::read_raster,
    },
    Format { name: "SRTM", fits: |file| file.is_named("hgt"), read: hgt::read },
    Format { name: "raw", fits: |file| file.is_raw() || file.raw_size.is_some(), read: raw::read_raster },
];

/// Voids are NaN.
pub fn read(file: &Source) -> Result<Raster> {
    let refuse = |why: &str| Err(Error::Unsupported(why.into()));
    if file.bytes.is_empty() {
        return refuse("it is empty. Download or export it again.");
    }
    if file.starts(&[b"PK\x03\x04", b"\x1f\x8b\x08\0", b"\x1f\x8b\x08\x08"]) {
        return refuse("it is a zip or gzip archive. Unpack it first.");
    }
    if file.starts(&[b"version https://git-lfs"]) {
        return refuse("it is only a Git LFS pointer. Fetch the file with: git lfs pull");
    }
    let Some(format) = FORMATS.iter().find(|format| (format.fits)(file)) else {
        let names: Vec<_> = FORMATS.iter().map(|format| format.name).collect();
        return refuse(&format!(
            "it is in none of the formats {}. Raw samples need --raw-size WxH. \
             To convert other formats: gdal_translate INPUT heights.tif",
            names.join(", ")
        ));
    };
    if file.raw_size.is_some() && !["raw", "SRTM"].contains(&format.name) {
        return refuse(&format!(
            "it is {}, which knows its own size. Leave out --raw-size; --size resamples.",
            format.name
        ));
    }
    if file.encoding.is_some() && !["PNG", "TIFF", "BMP", "TGA"].contains(&format.name) {
        return refuse(&format!(
            "--encoding needs exact 8-bit RGB, and it is {}. Use the tile's PNG.",
            format.name
        ));
    }
    let raster = (format.read)(file)?;
    match raster.extent_m() {
        Some(extent_m @ [east_m, south_m])
            if !extent_m.iter().all(|length_m| (0.01..=4.1e7).contains(length_m)) =>
        {
            Err(Error::Invalid(format!("its cell size makes it {east_m:.3e} by {south_m:.3e} m")))
        }
        _ => Ok(raster),
    }
}

/// NaN for the values that stand for a void in any file, and for this file's own.
pub(super) fn or_void(value: f64, nodata: Option<f64>) -> f64 {
    // Compared as f32, because a tag's text often does not round-trip.
    let void =
        nodata.is_some_and(|nodata| nodata as f32 == value as f32) || value == -32768.0 || value.abs() > 1e38;
    if void { f64::NAN } else { value }
}

#[cfg(test)]
mod tests;
