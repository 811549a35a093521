//! Headerless little-endian samples, north row first.

use ndarray::Array2;

use super::heights::{Source, or_void};
use super::{Error, Result, Sink, admit, in_order};
use crate::r#gen::inputs::Raster;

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
    Ok(crate::r#gen::math::from_fn(shape, |x, y| value(bytes.as_chunks().0[y * shape.1 + x])))
}

/// `.r16` is 16-bit and `.r32` floats. Any other name may be either, or 8-bit.
pub fn read_raster(file: &Source) -> Result<Raster> {
    let ([columns, rows], sample_bytes) = layout(file)?;
    admit(columns, rows, 8)?;
    let shape = (rows, columns);
    let mut raster = match sample_bytes {
        1 => Raster::image(read(file.bytes, shape, |[level]| f32::from(level) / 255.0)?, 8),
        2 => {
            let [little, big] = [u16::from_le_bytes, u16::from_be_bytes]
                .map(|level| read(file.bytes, shape, |bytes| f32::from(level(bytes)) / 65535.0));
            let (little, big) = (little?, big?);
            // In the wrong order, the low byte makes noise of any land.
            let roughness = |map: &Array2<f32>| -> f64 {
                map.iter().zip(map.iter().skip(1)).map(|(a, b)| f64::from((a - b).abs())).sum()
            };
            let swapped = roughness(&little) > (8.0 * roughness(&big)).max(0.02 * little.len() as f64)
                && file.bytes.iter().step_by(2).any(|&high| high != 0)
                && !file.is_named("r16");
            let mut raster = Raster::image(if swapped { big } else { little }, 16);
            raster.notes.extend(swapped.then(|| "it is read as big-endian, since the other order gives noise; name it .r16 to prevent that".into()));
            raster
        }
        _ => Raster::metres(
            read(file.bytes, shape, |bytes| or_void(f32::from_le_bytes(bytes).into(), None) as f32)?,
            None,
        ),
    };
    if file.raw_size.is_none() {
        raster.notes.push(format!(
            "it is taken as {columns}×{rows} samples of {} bits; --raw-size WxH changes that",
            8 * sample_bytes
        ));
    }
    Ok(raster)
}

/// The size, and the bytes of a sample.
fn layout(file: &Source) -> Result<([usize; 2], usize)> {
    let widths: &[usize] = match (file.is_named("r16"), file.is_named("r32")) {
        (true, _) => &[2],
        (_, true) => &[4],
        _ => &[2, 1, 4],
    };
    let length = file.bytes.len();
    let fitting = |&bytes: &usize| {
        let size @ [columns, rows] = file.raw_size.unwrap_or([(length / bytes).isqrt(); 2]);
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
    let why = match (file.raw_size, found.len()) {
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
