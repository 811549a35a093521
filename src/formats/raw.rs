//! Headerless little-endian samples, north row first.

use super::{Result, Sink, in_order};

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
    value: impl Fn([u8; N]) -> f32,
) -> Result<ndarray::Array2<f32>> {
    let values = bytes.as_chunks().0.iter().map(|&sample| value(sample)).collect();
    ndarray::Array2::from_shape_vec(shape, values).map_err(|_| {
        super::Error::Invalid(format!("{} bytes are not {}×{} samples", bytes.len(), shape.1, shape.0))
    })
}
