//! Separable filtering from one grid to another that starts at the same corner.

use ndarray::Array2;
use rayon::prelude::*;

use crate::core::array::{flat, flat_mut, from_rows, row, zeros};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{exp, extremes, vectorized};

const LANES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    /// Linear: never overshoots.
    Tent,
    /// Cubic through the samples: keeps them sharp.
    CatmullRom,
    /// Cubic near the samples, with continuous curvature: no lattice shows in its shading.
    BSpline,
    /// A blur with this standard deviation in source cells, at least about half a cell.
    Gaussian(f32),
    /// The same, but past an open edge it sees a mirror image of the map, and not the slope carried on.
    MirroredGaussian(f32),
}

impl Kernel {
    fn reach(self) -> f64 {
        match self {
            Self::Tent => 1.0,
            Self::CatmullRom | Self::BSpline => 2.0,
            Self::Gaussian(sigma) | Self::MirroredGaussian(sigma) => (3.5 * f64::from(sigma)).max(1.0),
        }
    }

    /// At a distance of `x` cells, within the reach.
    pub fn weight(self, x: f32) -> f32 {
        let cube = |v: f32| v * v * v;
        match self {
            Self::Tent => 1.0 - x,
            Self::CatmullRom if x < 1.0 => (1.5 * x - 2.5) * x * x + 1.0,
            Self::CatmullRom => ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0,
            Self::BSpline => (cube(2.0 - x) - 4.0 * cube((1.0 - x).max(0.0))) / 6.0,
            Self::Gaussian(sigma) | Self::MirroredGaussian(sigma) => exp(-0.5 * (x / sigma) * (x / sigma)),
        }
    }
}

/// For each output sample, the source samples that make it and their weights.
pub struct Taps {
    starts: Vec<usize>,
    taps: Vec<(u32, f32)>,
}

impl Taps {
    pub fn new(from: Axis, to: Axis, kernel: Kernel) -> Self {
        Self::shifted(from, to, kernel, 0.0)
    }

    /// As [`Taps::new`], with the first output sample `shift` source cells along.
    pub fn shifted(from: Axis, to: Axis, kernel: Kernel, shift: f64) -> Self {
        let step = to.length_m / from.length_m * from.cells as f64 / to.cells as f64;
        let centres = (0..to.samples).map(|output| to.index(output as isize) as f64 * step + shift);
        Self::at(from, centres, step, kernel, |sample| from.index(sample))
    }

    /// For outputs at `centres`, which are `step` source cells apart. `index` says where the source has a sample.
    pub fn at(
        from: Axis,
        centres: impl Iterator<Item = f64>,
        step: f64,
        kernel: Kernel,
        index: impl Fn(isize) -> usize,
    ) -> Self {
        let index = |sample: isize| index(sample) as u32;
        // Shrinking widens the kernel, or detail would alias.
        let width = if matches!(kernel, Kernel::Gaussian(_) | Kernel::MirroredGaussian(_)) {
            1.0
        } else {
            step.max(1.0)
        };
        let reach = kernel.reach() * width;
        let (mut starts, mut taps) = (vec![0], Vec::new());
        let mut weights = Vec::new();
        for centre in centres {
            weights.clear();
            for i in (centre - reach).ceil() as isize..=(centre + reach).floor() as isize {
                weights.push((i, kernel.weight(((i as f64 - centre).abs() / width) as f32)));
            }
            let total: f32 = weights.iter().map(|&(_, weight)| weight).sum();
            for &(i, weight) in weights.iter().filter(|&&(_, weight)| weight != 0.0) {
                let edge = from.index(i);
                if from.wraps || edge as isize == i {
                    taps.push((index(i), weight / total));
                } else if let Kernel::MirroredGaussian(_) = kernel {
                    let period = 2 * from.cells as isize;
                    taps.push((index(i.rem_euclid(period).min((-i).rem_euclid(period))), weight / total));
                } else {
                    // Mirroring through the edge sample carries a slope on, and keeps the corners.
                    taps.push((index(i), 2.0 * weight / total));
                    taps.push((index(2 * edge as isize - i), -weight / total));
                }
            }
            starts.push(taps.len());
        }
        Self { starts, taps }
    }

    #[inline(always)]
    fn of(&self, output: usize) -> &[(u32, f32)] {
        &self.taps[self.starts[output]..self.starts[output + 1]]
    }

    /// Adds output row `output` to `sum`, from `source` rows of the same length.
    #[inline(always)]
    pub fn add_rows(&self, output: usize, source: &[f32], sum: &mut [f32]) {
        let n = sum.len();
        let line = |index: u32| &source[index as usize * n..][..n];
        let (quads, rest) = self.of(output).as_chunks();
        for &[(a, wa), (b, wb), (c, wc), (d, wd)] in quads {
            let (a, b, c, d) = (line(a), line(b), line(c), line(d));
            for i in 0..n {
                sum[i] += (a[i] * wa + b[i] * wb) + (c[i] * wc + d[i] * wd);
            }
        }
        for &(index, weight) in rest {
            sum.iter_mut().zip(line(index)).for_each(|(sum, value)| *sum += value * weight);
        }
    }

    /// Takes [`LANES`] rows at a time and lays them side by side, so that each tap is one vector operation.
    pub fn along_x(&self, source: &Array2<f32>) -> Array2<f32> {
        let width = self.starts.len() - 1;
        let mut filtered = zeros((source.nrows(), width));
        let bands = flat_mut(&mut filtered).par_chunks_mut(LANES * width).enumerate();
        let buffers = || (vec![[0.0f32; LANES]; source.ncols()], vec![[0.0f32; LANES]; width]);
        bands.with_min_len(4).for_each_init(buffers, |(columns, sums), (band, out)| {
            let lines: [&[f32]; LANES] =
                std::array::from_fn(|lane| row(source, (band * LANES + lane).min(source.nrows() - 1)));
            vectorized!({
                for (x, column) in columns.iter_mut().enumerate() {
                    (0..LANES).for_each(|lane| column[lane] = lines[lane][x]);
                }
                for (x, out) in sums.iter_mut().enumerate() {
                    let mut sum = [0.0; LANES];
                    for &(index, weight) in self.of(x) {
                        let column = columns[index as usize];
                        (0..LANES).for_each(|lane| sum[lane] += column[lane] * weight);
                    }
                    *out = sum;
                }
                for (lane, line) in (0..LANES).zip(out.chunks_exact_mut(width)) {
                    line.iter_mut().zip(&*sums).for_each(|(out, sum)| *out = sum[lane]);
                }
            });
        });
        filtered
    }

    pub fn along_y(&self, source: &Array2<f32>) -> Array2<f32> {
        let shape = (self.starts.len() - 1, source.ncols());
        from_rows(shape, |y, out| vectorized!(self.add_rows(y, flat(source), out)))
    }

    /// Filtering along a row is the slower, so it gets whichever side has fewer rows.
    pub fn along_both([across, down]: &[Self; 2], source: &Array2<f32>, gains_rows: bool) -> Array2<f32> {
        if gains_rows { down.along_y(&across.along_x(source)) } else { across.along_x(&down.along_y(source)) }
    }
}

/// `source`, which lies on `from`, filtered onto `to`.
pub fn resample(source: &Array2<f32>, from: &Grid, to: &Grid, kernel: Kernel) -> Array2<f32> {
    resample_shifted(source, from, to, kernel, [0.0; 2])
}

/// As [`resample`], with the first sample of `to` lying `shift` source cells east and south.
pub fn resample_shifted(
    source: &Array2<f32>,
    from: &Grid,
    to: &Grid,
    kernel: Kernel,
    shift: [f64; 2],
) -> Array2<f32> {
    let taps = [Taps::shifted(from.x, to.x, kernel, shift[0]), Taps::shifted(from.y, to.y, kernel, shift[1])];
    Taps::along_both(&taps, source, from.y.samples < to.y.samples)
}

/// A whole image stretched over `to`, corner to corner. One of the right size is kept exactly.
pub fn stretch(image: &Array2<f32>, to: &Grid, kernel: Kernel) -> Array2<f32> {
    if image.dim() == to.shape() {
        return image.clone();
    }
    let over = |samples: usize, axis: Axis| match axis.samples == axis.cells {
        true => Axis::periodic(samples, axis.length_m),
        false => Axis::terrain(samples, axis.length_m, axis.wraps),
    };
    resample(image, &Grid { x: over(image.ncols(), to.x), y: over(image.nrows(), to.y) }, to, kernel)
}

/// Gives `resampled`, which lies on `grid`, the range of its `source`. A sharp filter rings at cliffs,
/// and must not invent a summit or dip under a flat sea. And the true summit falls between the new
/// samples, so the nearest takes its height, unless they are so much coarser that it would be a spike.
pub fn keep_extremes(source: &Array2<f32>, resampled: &mut Array2<f32>, grid: &Grid) {
    let [least, most] = extremes(flat(source));
    resampled.par_mapv_inplace(|value| value.clamp(least, most));
    let nearest = |index: usize, samples: usize, to: Axis| {
        let cells = if to.wraps && samples.is_multiple_of(2) { samples } else { samples - 1 };
        (cells < 2 * to.cells).then(|| to.index(((2 * index * to.cells + cells) / (2 * cells)) as isize))
    };
    let reached = extremes(flat(resampled));
    for extreme in [least, most].into_iter().filter(|extreme| !reached.contains(extreme)) {
        let at = flat(source).iter().position(|&value| value == extreme).unwrap_or(0);
        let (rows, columns) = source.dim();
        if let (Some(x), Some(y)) =
            (nearest(at % columns, columns, grid.x), nearest(at / columns, rows, grid.y))
        {
            resampled[[y, x]] = extreme;
            grid.seal(resampled);
        }
    }
}

/// A Gaussian blur with a standard deviation of `sigma_m`.
pub fn blur(source: &Array2<f32>, grid: &Grid, sigma_m: f32) -> Array2<f32> {
    blur_with(source, grid, sigma_m, Kernel::Gaussian)
}

/// As [`blur`], with either of the Gaussian kernels.
pub fn blur_with(
    source: &Array2<f32>,
    grid: &Grid,
    sigma_m: f32,
    gaussian: fn(f32) -> Kernel,
) -> Array2<f32> {
    let sigma = sigma_m / grid.cell_m();
    if sigma < 4.0 {
        return resample(source, grid, grid, gaussian(sigma.max(0.05)));
    }
    // A wide blur needs few samples: half a sigma apart, where the spline adds a twelfth of the variance.
    let coarse = grid.with_cells((2.0 * grid.longer_m() / f64::from(sigma_m)).ceil() as usize);
    let small = resample(source, grid, &coarse, gaussian(sigma * (11.0f32 / 12.0).sqrt()));
    resample(&small, &coarse, grid, Kernel::BSpline)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::array::from_fn;

    proptest! {
        #![proptest_config(crate::testing::seeded(48))]

        #[test]
        fn a_plane_stays_a_plane_out_to_the_corners(from in 9usize..70, to in 9usize..70) {
            let plane = |n: usize| from_fn((n, n), |x, y| (30.0 * x as f32 - 50.0 * y as f32) / (n - 1) as f32);
            let result = stretch(&plane(from), &Grid::terrain([to, to], 1.0, false), Kernel::CatmullRom);
            prop_assert!((&result - &plane(to)).iter().all(|error| error.abs() < 0.1));
            prop_assert!((result[[to - 1, to - 1]] + 20.0).abs() < 1e-3);
        }
    }

    #[test]
    fn shrinking_averages_detail_away_instead_of_aliasing_it() {
        let stripes = from_fn((64, 64), |x, _| (x % 2) as f32);
        let small = stretch(&stripes, &Grid::texture([16, 16], 1.0), Kernel::CatmullRom);
        assert!(small.iter().all(|value| (value - 0.5).abs() < 0.01));
    }

    #[test]
    fn a_blur_spreads_a_point_by_its_sigma_on_either_path() {
        let grid = Grid::texture([128, 128], 128.0);
        for sigma in [2.0, 9.0] {
            let spread = blur(&from_fn((128, 128), |x, y| f32::from(x == 64 && y == 64)), &grid, sigma);
            let variance: f32 =
                spread.indexed_iter().map(|((_, x), v)| v * (x.abs_diff(64).pow(2)) as f32).sum();
            assert!((variance.sqrt() / sigma - 1.0).abs() < 0.03, "{sigma}: {}", variance.sqrt());
        }
    }
}
