//! Raw samples with a `.hdr` file beside them, as ENVI or ESRI writes it: `.bil`, `.bip`, `.bsq`, `.flt` and others.

mod envi;
mod esri;

use super::heights::bands::{Bands, Levels};
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::raw::{self, Sample};
use super::{Error, Result, admit};
use crate::core::text;
use crate::r#gen::inputs::{ByteOrder, Raster};

struct Header {
    rows: usize,
    columns: usize,
    bands: usize,
    sample: Sample,
    /// Whether 16-bit samples may be signed, though the header does not say.
    may_be_signed: bool,
    order: Option<ByteOrder>,
    /// The bytes before the first sample.
    skip: usize,
    /// The bytes from one column, row and band to the next.
    strides: [usize; 3],
    metadata: Metadata,
}

/// A row of one band takes `line` bytes.
fn strides(layout: &str, sample: usize, line: usize, rows: usize, bands: usize) -> Result<[usize; 3]> {
    match layout {
        "bil" => Ok([sample, line * bands, line]),
        "bip" => Ok([sample * bands, line * bands, sample]),
        "bsq" => Ok([sample, line, line * rows]),
        _ => Err(faulty(&format!("the unknown layout {layout:?}"))),
    }
}

fn faulty(what: &str) -> Error {
    Error::Unsupported(format!(
        "the .hdr beside it has {what}. Correct it, or convert the file with: gdal_translate INPUT heights.tif"
    ))
}

/// A count that a header gives, small enough for products of three not to overflow.
fn count(key: &str, value: Option<&str>) -> Result<usize> {
    let number =
        value.and_then(text::number).filter(|number| number.fract() == 0.0 && (0.0..1e6).contains(number));
    number.map(|number| number as usize).ok_or_else(|| faulty(&format!("no usable number for `{key}`")))
}

pub fn is_header(bytes: &[u8]) -> bool {
    let text = text::decode(bytes);
    envi::fits(&text) || esri::fits(&text)
}

fn header(file: &Source) -> Result<Header> {
    let text = file.sidecar("hdr").map(|bytes| text::decode(&bytes)).unwrap_or_default();
    if envi::fits(&text) {
        envi::read(&text, file.band())
    } else if esri::fits(&text) {
        esri::read(&text, &file.extension())
    } else {
        Err(Error::Unsupported(
            "it needs the ENVI or ESRI header that came with it. Put that .hdr file beside it, under the same name.".into(),
        ))
    }
}

impl Header {
    /// Where the last sample ends.
    fn end(&self) -> Option<usize> {
        let last = [self.columns, self.rows, self.bands].into_iter().zip(self.strides);
        last.into_iter().try_fold(self.skip + self.sample.bytes(), |end, (count, stride)| {
            end.checked_add(count.checked_sub(1)?.checked_mul(stride)?)
        })
    }
}

pub fn fits(file: &Source) -> bool {
    if file.options.raw_size.is_some() {
        return false;
    }
    if !file.is_raw() {
        let is_text = file.is_named(&["xyz", "csv", "tsv", "txt", "pgm", "ppm", "pnm"]);
        return file.is_named(&["bil", "bip", "bsq", "flt"])
            || !is_text && file.sidecar("hdr").is_some_and(|bytes| is_header(&bytes));
    }
    // The header may be that of another file of the same name.
    header(file).is_ok_and(|header| {
        let contradicts = |extension, sample| file.is_named(&[extension]) && header.sample != sample;
        header.end() == Some(file.bytes.len())
            && !contradicts("r16", Sample::U16)
            && !contradicts("r32", Sample::F32)
    })
}

pub fn read(file: &Source) -> Result<Raster> {
    let header = header(file)?;
    let Header { rows, columns, bands: count, mut sample, skip, strides, .. } = header;
    admit(columns, rows, 4)?;
    let length = file.bytes.len();
    // Less than a row to spare is padding.
    if header.end().is_none_or(|end| end > length || length - end >= strides[1]) {
        return Err(Error::Invalid(format!(
            "it has {length} bytes, and its .hdr says {columns}×{rows}×{count} samples of {} bytes",
            sample.bytes()
        )));
    }
    let bytes = &file.bytes[skip..];
    let mut warnings = Vec::new();
    let guessed =
        || raw::guess_order(bytes, if header.may_be_signed { Sample::I16 } else { sample }, &mut warnings);
    let order = file.options.byte_order.or(header.order).unwrap_or_else(guessed);
    if header.may_be_signed && raw::looks_signed(bytes, order) {
        sample = Sample::I16;
    }
    // `gdal_translate -scale -of ENVI` is the usual way to a game engine's raw file, which spans black to white.
    let is_picture =
        sample == Sample::U8 && header.metadata.scaling.is_none() || sample == Sample::U16 && file.is_raw();
    let levels = is_picture.then(|| Levels::of(8 * sample.bytes() as u8));
    let mut interpretation =
        Interpretation::new(file, Bands { count, levels, ..Bands::ONE }, header.metadata)?;
    interpretation.warnings.extend(warnings);
    let [column, row, band] = strides;
    interpretation
        .raster((rows, columns), |x, y, z| sample.read(&bytes[x * column + y * row + z * band..], order))
}
