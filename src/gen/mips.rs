//! Mip chains of flat textures.
//!
//! Each texel is the mean of exactly the area that it covers, at odd sizes too. That reaches past no
//! edge, so a texture that tiles does so at every level, and one that does not gets no bleeding.

use bytemuck::Pod;
use ndarray::Array2;

use crate::core::array::from_fn;

/// For each texel along a halved side, those that it covers and their weights.
pub fn boxes(side: usize) -> Vec<Vec<(usize, f32)>> {
    let half = (side / 2).max(1);
    let overlap = |i: usize, j: usize| ((j + 1) * half).min((i + 1) * side) - (j * half).max(i * side);
    let sources = |i: usize| i * side / half..((i + 1) * side).div_ceil(half);
    (0..half).map(|i| sources(i).map(|j| (j, overlap(i, j) as f32 / side as f32)).collect()).collect()
}

fn halved<T: Copy + Sync, const N: usize>(
    level: &Array2<T>,
    linear: impl Fn(T) -> [f32; N] + Sync,
) -> Array2<[f32; N]>
where
    [f32; N]: Pod,
{
    let (ys, xs) = (boxes(level.nrows()), boxes(level.ncols()));
    from_fn((ys.len(), xs.len()), |x, y| {
        let covered =
            ys[y].iter().flat_map(|&(y, down)| xs[x].iter().map(move |&(x, across)| ([y, x], down * across)));
        covered.fold([0.0; N], |sum, (at, weight)| {
            let value = linear(level[at]);
            std::array::from_fn(|i| sum[i] + weight * value[i])
        })
    })
}

/// `base` and every smaller level down to 1×1. Means are taken of `linear` values, and are rounded only once.
pub fn chain<T: Pod + Send + Sync, const N: usize>(
    base: Array2<T>,
    linear: impl Fn(T) -> [f32; N] + Sync,
    stored: impl Fn([f32; N]) -> T + Sync,
) -> Vec<Array2<T>>
where
    [f32; N]: Pod,
{
    let first = (base.len() > 1).then(|| halved(&base, linear));
    let means = std::iter::successors(first, |level| (level.len() > 1).then(|| halved(level, |mean| mean)));
    std::iter::once(base)
        .chain(means.map(|level| from_fn(level.dim(), |x, y| stored(level[[y, x]]))))
        .collect()
}
