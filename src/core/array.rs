//! Maps as arrays in row order: their rows, and making them in parallel.

use ndarray::Array2;
use rayon::prelude::*;

use super::memory::pages;

/// The elements of an array that was built in row order, as all of ours are.
pub fn flat<T, D: ndarray::Dimension>(array: &ndarray::Array<T, D>) -> &[T] {
    array.as_slice().expect("arrays are built in row order")
}

pub fn flat_mut<T, D: ndarray::Dimension>(array: &mut ndarray::Array<T, D>) -> &mut [T] {
    array.as_slice_mut().expect("arrays are built in row order")
}

#[inline(always)]
pub fn row<T>(map: &Array2<T>, y: usize) -> &[T] {
    &flat(map)[y * map.ncols()..][..map.ncols()]
}

/// Calls `work(y, row)` for every row, in parallel.
pub fn for_rows<T: Send>(map: &mut Array2<T>, work: impl Fn(usize, &mut [T]) + Sync) {
    // Through `dyn`, Rayon's machinery is compiled once for each type of sample, and not for each caller.
    fn shared<T: Send>(map: &mut Array2<T>, work: &(dyn Fn(usize, &mut [T]) + Sync)) {
        let width = map.ncols();
        let rows = flat_mut(map).par_chunks_mut(width).with_min_len((8192 / width).max(1));
        rows.enumerate().for_each(|(y, row)| work(y, row));
    }
    shared(map, &work);
}

/// A map of `shape` (rows, columns) that is cleared in parallel.
pub fn zeros<T: bytemuck::Zeroable + Send>(shape: (usize, usize)) -> Array2<T> {
    Array2::from_shape_vec(shape, pages::zeroed(shape.0 * shape.1))
        .expect("the length is the shape's product")
}

/// A clone that is made in parallel.
pub fn copied(map: &Array2<f32>) -> Array2<f32> {
    from_rows(map.dim(), |y, out| out.copy_from_slice(row(map, y)))
}

/// A map of `shape` (rows, columns) whose rows `fill(y, row)` writes, in parallel. They start as zeros.
pub fn from_rows<T: bytemuck::Zeroable + Send>(
    shape: (usize, usize),
    fill: impl Fn(usize, &mut [T]) + Sync,
) -> Array2<T> {
    let mut map = zeros(shape);
    for_rows(&mut map, fill);
    map
}

/// A map of `shape` (rows, columns) with `value(x, y)` at each sample, in parallel.
pub fn from_fn<T: bytemuck::Zeroable + Send>(
    shape: (usize, usize),
    value: impl Fn(usize, usize) -> T + Sync,
) -> Array2<T> {
    from_rows(shape, |y, row| row.iter_mut().enumerate().for_each(|(x, out)| *out = value(x, y)))
}
