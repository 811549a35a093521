//! Headerless samples, north row first. They are written little-endian.

use ndarray::Array2;

use super::heights::bands::{Bands, Levels};
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::{Error, Result, Sink, admit, in_order};
use crate::core::math::{to_u16, vectorized};
use crate::core::param::Size;
use crate::r#gen::inputs::{ByteOrder, Raster};

/// Heights as the 16-bit levels that raw and PNG files hold.
pub fn quantize(heights_m: &[f32], [min_m, max_m]: [f32; 2], big_endian: bool, out: &mut [u8]) {
    // Level ground has no range, and is all zeros.
    let per_m = if max_m > min_m { 1.0 / (max_m - min_m) } else { 0.0 };
    vectorized!(for (out, height_m) in out.as_chunks_mut().0.iter_mut().zip(heights_m) {
        let level = to_u16((height_m - min_m) * per_m);
        *out = if big_endian { level.to_be_bytes() } else { level.to_le_bytes() };
    })
}

/// Writes `rows` rows of `row_bytes`, which `fill(y, bytes)` makes on demand.
pub fn write_rows(
    sink: &mut dyn Sink,
    rows: usize,
    row_bytes: usize,
    fill: &(dyn Fn(usize, &mut [u8]) + Sync),
) -> Result<()> {
    let rows_a_band = (1usize << 16).div_ceil(row_bytes);
    let band = |band: usize| {
        let first = band * rows_a_band;
        let mut bytes = vec![0; rows_a_band.min(rows - first) * row_bytes];
        bytes.chunks_exact_mut(row_bytes).zip(first..).for_each(|(row, y)| fill(y, row));
        bytes
    };
    in_order(rows.div_ceil(rows_a_band), band, |bytes| Ok(sink.write_all(&bytes)?))
}

/// A map of (rows, columns) of `N`-byte samples.
pub fn read<const N: usize>(
    bytes: &[u8],
    shape: (usize, usize),
    value: impl Fn([u8; N]) -> f32 + Sync,
) -> Result<Array2<f32>> {
    if bytes.len() != N * shape.0 * shape.1 {
        return Err(Error::Invalid(format!("{} bytes are not {}×{} samples", bytes.len(), shape.1, shape.0)));
    }
    Ok(crate::core::array::from_fn(shape, |x, y| value(bytes.as_chunks().0[y * shape.1 + x])))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sample {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F32,
    F64,
}

impl Sample {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// The one that `bytes` begin with.
    #[inline]
    pub fn read(self, bytes: &[u8], order: ByteOrder) -> f64 {
        fn little<const N: usize>(bytes: &[u8], order: ByteOrder) -> [u8; N] {
            std::array::from_fn(|i| bytes[if order == ByteOrder::Big { N - 1 - i } else { i }])
        }
        match self {
            Self::U8 => bytes[0].into(),
            Self::I8 => (bytes[0] as i8).into(),
            Self::U16 => u16::from_le_bytes(little(bytes, order)).into(),
            Self::I16 => i16::from_le_bytes(little(bytes, order)).into(),
            Self::U32 => u32::from_le_bytes(little(bytes, order)).into(),
            Self::I32 => i32::from_le_bytes(little(bytes, order)).into(),
            Self::F32 => f32::from_le_bytes(little(bytes, order)).into(),
            Self::F64 => f64::from_le_bytes(little(bytes, order)),
        }
    }

    fn all(self, bytes: &[u8], order: ByteOrder) -> impl Iterator<Item = f64> + Clone {
        bytes.chunks_exact(self.bytes()).map(move |own| self.read(own, order))
    }

    /// The mean step from one sample to the next, as a share of the range of an integer of its size.
    fn roughness(self, bytes: &[u8], order: ByteOrder) -> f64 {
        let samples = self.all(bytes, order).filter(|&sample| sample != -32768.0);
        let total: f64 = samples.clone().zip(samples.skip(1)).map(|(a, b)| (a - b).abs()).sum();
        total / (bytes.len() / self.bytes()) as f64 / Levels::of(8 * self.bytes() as u8).white
    }
}

/// Little-endian, unless that gives noise and the other order does not, which adds a warning.
pub(super) fn guess_order(bytes: &[u8], sample: Sample, warnings: &mut Vec<String>) -> ByteOrder {
    let orders = [ByteOrder::Little, ByteOrder::Big];
    let is_big = if let Sample::F32 | Sample::F64 = sample {
        // In the wrong order, a float's last digits are its exponent.
        let is_wild = |value: &f64| *value != 0.0 && !(1e-12..1e7).contains(&value.abs());
        let [little, big] = orders.map(|order| sample.all(bytes, order).filter(is_wild).count());
        let finite =
            sample.all(bytes, ByteOrder::Big).filter(|value| !is_wild(value) && *value != 0.0).count();
        little > big && little - big > finite / 2
    } else {
        // In the wrong order, the low byte makes noise of any land. But eight bits that were widened
        // with a constant low byte are smoother in the wrong order.
        let [little, big] = orders.map(|order| sample.roughness(bytes, order));
        let mut firsts = bytes.iter().step_by(sample.bytes());
        let is_widened = firsts.all(|&first| first == bytes[0]) && (bytes[0] == 0 || little <= 0.02);
        !is_widened && (little > 8.0 * big || little > 0.2 && little > 2.0 * big)
    };
    warnings.extend(is_big.then(|| {
        "it is read as big-endian, since the other order gives noise; \
         --byte-order big confirms that, and --byte-order little prevents it"
            .into()
    }));
    orders[usize::from(is_big)]
}

/// Whether 16-bit samples leap less when those from 32768 up are taken as below zero.
pub(super) fn looks_signed(bytes: &[u8], order: ByteOrder) -> bool {
    Sample::I16.roughness(bytes, order) < Sample::U16.roughness(bytes, order)
}

/// `.r16` is 16-bit and `.r32` floats. Any other name may be either, or 8-bit.
pub fn read_raster(file: &Source) -> Result<Raster> {
    let ([columns, rows], sample_bytes) = layout(file)?;
    admit(columns, rows, 4)?;
    let (sample, levels) = match sample_bytes {
        1 => (Sample::U8, Some(Levels::of(8))),
        2 => (Sample::U16, Some(Levels::of(16))),
        _ => (Sample::F32, None),
    };
    let mut interpretation = Interpretation::new(file, Bands { levels, ..Bands::ONE }, Metadata::default())?;
    let order = file
        .options
        .byte_order
        .unwrap_or_else(|| guess_order(file.bytes, sample, &mut interpretation.warnings));
    let roughness = |sample: Sample| sample.roughness(file.bytes, order);
    if file.is_terrain && sample == Sample::U16 && 4.0 * roughness(Sample::I16) < roughness(Sample::U16) {
        let warning = "its samples leap from black to white, as signed ones would; if they are signed, \
                       put a .hdr beside it with NROWS, NCOLS, NBITS 16 and PIXELTYPE SIGNEDINT, and name it .bil";
        interpretation.warnings.push(warning.into());
    }
    if file.options.raw_size.is_none() {
        interpretation.notes.push(format!(
            "it is taken as {columns}×{rows} samples of {} bits; --raw-size WxH changes that",
            8 * sample_bytes
        ));
    }
    interpretation.raster((rows, columns), |x, y, _| {
        sample.read(&file.bytes[(y * columns + x) * sample_bytes..], order)
    })
}

/// The size, and the bytes of a sample.
fn layout(file: &Source) -> Result<([usize; 2], usize)> {
    let widths: &[usize] = match (file.is_named(&["r16"]), file.is_named(&["r32"])) {
        (true, _) => &[2],
        (_, true) => &[4],
        _ => &[2, 1, 4],
    };
    let length = file.bytes.len();
    let asked = file.options.raw_size.map(Size::square);
    let fitting = |&bytes: &usize| {
        let size @ [columns, rows] = asked.unwrap_or([(length / bytes).isqrt(); 2]);
        (columns * rows * bytes == length).then_some((size, bytes))
    };
    let flag = |([columns, rows], bytes): ([usize; 2], usize)| {
        format!("--raw-size {columns}x{rows} ({}-bit)", 8 * bytes)
    };
    let found: Vec<_> = widths.iter().filter_map(fitting).collect();
    if let [only] = found[..] {
        return Ok(only);
    }
    let squarest = |&bytes: &usize| {
        let samples = Some(length / bytes).filter(|samples| samples * bytes == length)?;
        let rows = (samples.isqrt().div_ceil(3).max(2)..=samples.isqrt())
            .rfind(|&rows| samples.is_multiple_of(rows))?;
        Some(flag(([samples / rows, rows], bytes)))
    };
    let why = match (asked, found.len()) {
        (Some([columns, rows]), _) => format!("are not {columns}×{rows} samples"),
        (None, 0) => "are not a square of samples".into(),
        (None, _) => "fit more than one size".into(),
    };
    let guesses: Vec<_> = widths.iter().filter_map(squarest).collect();
    let guesses = if guesses.is_empty() {
        "--raw-size WxH".into()
    } else {
        format!("the likes of {}", guesses.join(" or "))
    };
    Err(Error::Unsupported(format!(
        "its {length} bytes {why}. Unless it is cut short, give its size with {guesses}."
    )))
}
