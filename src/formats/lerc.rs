//! LERC, Esri's compression for elevation: a tile on its own, or a strip or tile of a TIFF.

use lerc_core::PixelData;

use super::heights::bands::Bands;
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::{Error, Result, admit};
use crate::r#gen::inputs::Raster;

impl From<lerc_core::Error> for Error {
    fn from(error: lerc_core::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

/// One or more blobs of one size. Each holds one band or several interleaved.
pub struct Decoded {
    columns: usize,
    depth: usize,
    blobs: Vec<PixelData>,
    masks: Vec<Option<Vec<u8>>>,
    nodata: Option<f64>,
}

/// The rows, columns and bands that `bytes` claim to hold.
pub fn size(bytes: &[u8]) -> Result<[usize; 3]> {
    let first = lerc_reader::inspect_first(bytes)?;
    let bands = (first.depth as usize).saturating_mul(lerc_reader::get_band_count(bytes)?);
    Ok([first.height as usize, first.width as usize, bands])
}

/// Check its [`size`] first.
pub fn decode(bytes: &[u8]) -> Result<Decoded> {
    let (info, blobs, masks) = lerc_reader::decode_band_set(bytes)?.into_parts();
    let nodata = info.first().no_data_value;
    Ok(Decoded { columns: info.width() as usize, depth: info.depth() as usize, blobs, masks, nodata })
}

impl Decoded {
    /// NaN where it is masked. The band after the last is an alpha made from the mask, which is how TIFF stores one.
    pub fn sample(&self, x: usize, y: usize, band: usize) -> f64 {
        let (pixel, blob) = (y * self.columns + x, band / self.depth);
        let is_valid = |blob: usize| self.masks[blob].as_ref().is_none_or(|mask| mask[pixel] != 0);
        let index = pixel * self.depth + band % self.depth;
        let value = match self.blobs.get(blob) {
            None => return if is_valid(0) { 255.0 } else { 0.0 },
            Some(PixelData::I8(samples)) => samples[index].into(),
            Some(PixelData::U8(samples)) => samples[index].into(),
            Some(PixelData::I16(samples)) => samples[index].into(),
            Some(PixelData::U16(samples)) => samples[index].into(),
            Some(PixelData::I32(samples)) => samples[index].into(),
            Some(PixelData::U32(samples)) => samples[index].into(),
            Some(PixelData::F32(samples)) => samples[index].into(),
            Some(PixelData::F64(samples)) => samples[index],
        };
        if is_valid(blob) && Some(value) != self.nodata { value } else { f64::NAN }
    }
}

pub fn read(file: &Source) -> Result<Raster> {
    // Encoders of version 1 leave a few bytes after a blob, which would pass for the start of another.
    let first = lerc_reader::inspect_first(file.bytes)?.blob_size;
    let bytes = file.bytes.get(..first).filter(|_| file.bytes.len() < first + 16).unwrap_or(file.bytes);
    let [rows, columns, count] = size(bytes)?;
    admit(columns, rows, (count as u64).saturating_mul(9).saturating_add(4))?;
    let interpretation = Interpretation::new(file, Bands { count, ..Bands::ONE }, Metadata::default())?;
    let decoded = decode(bytes)?;
    interpretation.raster((rows, columns), |x, y, band| decoded.sample(x, y, band))
}
