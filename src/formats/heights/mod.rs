//! Reads a height map of any format. A new one is a file in `formats`, and a line in [`FORMATS`].
//!
//! A format's reader finds the samples and the [`Metadata`] that the file holds. An [`Interpretation`]
//! joins that with the sidecars and the user's options, so every format treats units, voids and axes alike.

pub(super) mod bands;
mod degrees;
mod fillers;
pub(super) mod interpretation;
pub(super) mod metadata;
pub mod mosaic;
mod sidecars;
pub mod source;

use self::source::Reader;
pub use self::source::Source;
use super::{Error, Result, asc, bil, exr, hgt, image, lerc, raw, ter, tiff, xyz};
use crate::r#gen::inputs::Raster;

struct Format {
    name: &'static str,
    fits: fn(&Source) -> bool,
    read: Reader,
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
    Format { name: "LERC", fits: |file| file.starts(&[b"Lerc2 ", b"CntZImage "]), read: lerc::read },
    Format {
        name: "WebP",
        fits: |file| file.starts(&[b"RIFF"]) && file.bytes.get(8..12) == Some(b"WEBP"),
        read: image::read_raster,
    },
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
        fits: |file| file.is_named(&["tga"]) || file.bytes.ends_with(b"TRUEVISION-XFILE.\0"),
        read: image::read_raster,
    },
    Format { name: "SRTM", fits: |file| file.is_named(&["hgt"]), read: hgt::read },
    Format { name: "BIL", fits: bil::fits, read: bil::read },
    Format {
        name: "raw",
        fits: |file| file.is_raw() || file.options.raw_size.is_some(),
        read: raw::read_raster,
    },
    // Its signature is so short that raw samples can begin with it.
    Format {
        name: "PGM",
        fits: |file| matches!(file.bytes, [b'P', b'2' | b'3' | b'5' | b'6', b'\t'..=b' ' | b'#', ..]),
        read: image::read_raster,
    },
    Format { name: "XYZ", fits: xyz::fits, read: xyz::read },
];

/// Voids are NaN.
pub fn read(file: &Source) -> Result<Raster> {
    let file = &Source { read_mask: Some(tiff::read), ..file.clone() };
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
    if file.is_named(&["hdr"]) && bil::is_header(file.bytes) {
        return refuse("it is only a header. Give the file of samples beside it, such as a .bil or .flt.");
    }
    let Some(format) = FORMATS.iter().find(|format| (format.fits)(file)) else {
        let names: Vec<_> = FORMATS.iter().map(|format| format.name).collect();
        return refuse(&format!(
            "it is in none of the formats {}. Raw samples need a .hdr beside them, or --raw-size WxH. \
             To convert other formats: gdal_translate INPUT heights.tif",
            names.join(", ")
        ));
    };
    let (name, options) = (format.name, &file.options);
    if options.raw_size.is_some() && !["raw", "SRTM"].contains(&name) {
        return refuse(&format!(
            "it is {name}, which knows its own size. Leave out --raw-size; --size resamples."
        ));
    }
    if options.byte_order.is_some() && !["raw", "SRTM", "BIL"].contains(&name) {
        return refuse(&format!(
            "it is {name}, which leaves no doubt of its byte order. Leave out --byte-order."
        ));
    }
    if options.encoding.is_some() && !["PNG", "TIFF", "WebP", "BMP", "TGA", "PGM"].contains(&name) {
        return refuse(&format!("--encoding needs exact 8-bit RGB, and it is {name}. Use the tile's PNG."));
    }
    let raster = (format.read)(file)?;
    match raster.extent_m() {
        Some(extent_m @ [east_m, south_m])
            if !extent_m.iter().all(|length_m| (0.01..=4.1e7).contains(length_m)) =>
        {
            refuse(&format!(
                "its cell size makes it {east_m:.3e} by {south_m:.3e} m. If its coordinates are in another unit \
                 than it says, give that with --cell-unit; otherwise it is damaged."
            ))
        }
        _ => Ok(raster),
    }
}

#[cfg(test)]
mod tests;
