//! Inverse Fourier transforms of real fields, with the same bits on every CPU.
//!
//! rustfft's SIMD planners round differently from one instruction set to the next. Its scalar
//! planner does not, and run over [`Lanes`] it does several transforms at once at SIMD speed.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::sync::Arc;

use ndarray::{Array2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;
use rustfft::num_complex::Complex;
use rustfft::num_traits::{FromPrimitive, Num, One, Signed, Zero};
use rustfft::{Fft, FftPlannerScalar};

use crate::core::array::{flat_mut, zeros};
use crate::core::grid::Grid;

const LANES: usize = 4;
/// Columns transformed by one task: 16 complex numbers fill two cache lines of each row.
pub const STRIPE: usize = 16;

/// The same element of several independent transforms.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(16))]
struct Lanes([f32; LANES]);

macro_rules! lanewise {
    ($($trait:ident $method:ident),+) => {$(
        impl $trait for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (a, b) = (self.0, other.0);
                Self([a[0].$method(b[0]), a[1].$method(b[1]), a[2].$method(b[2]), a[3].$method(b[3])])
            }
        }
    )+};
}
lanewise!(Add add, Sub sub, Mul mul, Div div, Rem rem);

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self([-self.0[0], -self.0[1], -self.0[2], -self.0[3]])
    }
}

impl Zero for Lanes {
    fn zero() -> Self {
        Self([0.0; LANES])
    }
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for Lanes {
    fn one() -> Self {
        Self([1.0; LANES])
    }
}

impl Num for Lanes {
    type FromStrRadixErr = <f32 as Num>::FromStrRadixErr;
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f32::from_str_radix(text, radix).map(|value| Self([value; LANES]))
    }
}

impl Signed for Lanes {
    fn abs(&self) -> Self {
        Self(self.0.map(f32::abs))
    }
    fn abs_sub(&self, other: &Self) -> Self {
        Self((*self - *other).0.map(|difference| difference.max(0.0)))
    }
    fn signum(&self) -> Self {
        Self(self.0.map(f32::signum))
    }
    fn is_positive(&self) -> bool {
        self.0.iter().all(|&value| value > 0.0)
    }
    fn is_negative(&self) -> bool {
        self.0.iter().all(|&value| value < 0.0)
    }
}

impl FromPrimitive for Lanes {
    fn from_i64(value: i64) -> Option<Self> {
        Self::from_f64(value as f64)
    }
    fn from_u64(value: u64) -> Option<Self> {
        Self::from_f64(value as f64)
    }
    fn from_f64(value: f64) -> Option<Self> {
        Some(Self([value as f32; LANES]))
    }
}

/// One row of [`STRIPE`] neighbouring columns.
#[derive(Clone, Copy, Default)]
pub struct Stripe {
    pub re: [f32; STRIPE],
    pub im: [f32; STRIPE],
}

/// The signed frequency of the `index`th of `n` coefficients.
#[inline(always)]
pub fn frequency(index: usize, n: usize) -> i32 {
    let (index, n) = (index as i32, n as i32);
    if 2 * index < n { index } else { index - n }
}

/// A planned inverse transform of one length, without the 1/n factor.
#[derive(Clone)]
pub struct Inverse(Arc<dyn Fft<Lanes>>);

/// One thread's working memory for an [`Inverse`].
pub struct Workspace {
    plan: Inverse,
    /// The real and the imaginary parts of [`LANES`] columns, before they are interleaved.
    parts: Vec<f32>,
    lines: Vec<Complex<Lanes>>,
    scratch: Vec<Complex<Lanes>>,
}

impl Inverse {
    pub fn new(length: usize) -> Self {
        Self(FftPlannerScalar::new().plan_fft_inverse(length))
    }

    pub fn workspace(&self) -> Workspace {
        Workspace {
            plan: self.clone(),
            parts: vec![0.0; 2 * LANES * self.0.len()],
            lines: vec![Complex::zero(); self.0.len() * STRIPE / LANES],
            scratch: vec![Complex::zero(); self.0.get_inplace_scratch_len()],
        }
    }
}

impl Workspace {
    /// Transforms `count` columns, at most [`STRIPE`], and yields their rows. `fill(column, re, im)`
    /// writes each column's coefficients. The Nyquist one is dropped: it has no phase, so a finer
    /// grid could not reproduce it.
    pub fn columns(
        &mut self,
        count: usize,
        fill: impl Fn(usize, &mut [f32], &mut [f32]),
    ) -> impl Iterator<Item = Stripe> {
        let n = self.plan.0.len();
        for (group, line) in self.lines.chunks_exact_mut(n).enumerate() {
            for (column, parts) in (group * LANES..count).zip(self.parts.chunks_exact_mut(2 * n)) {
                let (re, im) = parts.split_at_mut(n);
                fill(column, re, im);
            }
            let parts: [&[f32]; 2 * LANES] = std::array::from_fn(|part| &self.parts[part * n..][..n]);
            for (i, out) in line.iter_mut().enumerate() {
                let lanes = |first: usize| {
                    Lanes([parts[first][i], parts[first + 2][i], parts[first + 4][i], parts[first + 6][i]])
                };
                *out = Complex::new(lanes(0), lanes(1));
            }
            if n.is_multiple_of(2) {
                line[n / 2] = Complex::zero();
            }
        }
        self.plan.0.process_with_scratch(&mut self.lines, &mut self.scratch);
        let lines = &self.lines;
        (0..n).map(move |index| {
            let mut stripe = Stripe::default();
            let quads = stripe.re.as_chunks_mut().0.iter_mut().zip(stripe.im.as_chunks_mut().0);
            for (group, (re, im)) in quads.enumerate() {
                (*re, *im) = (lines[group * n + index].re.0, lines[group * n + index].im.0);
            }
            stripe
        })
    }

    /// Turns up to 2·[`LANES`] rows of half spectra (re, im, re, im, …) into real samples, in place.
    /// Two real rows a and b go through one complex transform as a + ib.
    fn rows(&mut self, block: &mut [f32], width: usize) {
        let n = self.plan.0.len();
        let last = block.len() / width - 1;
        let line = &mut self.lines[..n];
        let rows: [&[f32]; 2 * LANES] = std::array::from_fn(|r| &block[r.min(last) * width..][..width]);
        let gather = |first: usize, i: usize| {
            Lanes([rows[first][i], rows[first + 1][i], rows[first + 2][i], rows[first + 3][i]])
        };
        line[n / 2] = Complex::zero();
        // Only the real part of the constant term counts, which halves its variance; √2 restores it.
        let root_two = Lanes([std::f32::consts::SQRT_2; LANES]);
        line[0] = Complex::new(gather(0, 0) * root_two, gather(LANES, 0) * root_two);
        for k in 1..n.div_ceil(2) {
            let (a_re, a_im) = (gather(0, 2 * k), gather(0, 2 * k + 1));
            let (b_re, b_im) = (gather(LANES, 2 * k), gather(LANES, 2 * k + 1));
            line[k] = Complex::new(a_re - b_im, a_im + b_re);
            line[n - k] = Complex::new(a_re + b_im, b_re - a_im);
        }
        self.plan.0.process_with_scratch(line, &mut self.scratch);
        // A tile of the line stays in the first-level cache while all eight rows take their lane.
        for (tile_index, tile) in line.chunks(256).enumerate() {
            for (r, row) in block.chunks_exact_mut(width).enumerate() {
                let pairs = row[tile_index * 256..].iter_mut().zip(tile);
                match r.checked_sub(LANES) {
                    None => pairs.for_each(|(out, z)| *out = z.re.0[r]),
                    Some(lane) => pairs.for_each(|(out, z)| *out = z.im.0[lane % LANES]),
                }
            }
        }
        if width > n {
            block.chunks_exact_mut(width).for_each(|row| row[n] = row[0]);
        }
    }
}

/// The real field on `grid` whose half spectrum `fill(kx, re, im)` writes, a column at a time.
/// It has the period of the grid's cells, so a last row or column beyond them repeats the first.
/// `finish(y, row)` sees each row while it is still in the cache.
///
/// The half spectrum is held in the output array itself, so this needs 4 bytes a sample.
pub fn real_field(
    grid: &Grid,
    fill: impl Fn(usize, &mut [f32], &mut [f32]) + Sync,
    finish: impl Fn(usize, &mut [f32]) + Sync,
) -> Array2<f32> {
    let (nx, ny) = (grid.x.cells, grid.y.cells);
    // An odd period has (n + 1)/2 complex coefficients: one float more than it has samples.
    let width = grid.x.samples.max(nx.next_multiple_of(2));
    let mut field = zeros((grid.y.samples, width));

    let down = Inverse::new(ny);
    let mut spectrum = field.slice_mut(s![..ny, ..nx.next_multiple_of(2)]);
    let stripes = spectrum.axis_chunks_iter_mut(Axis(1), 2 * STRIPE).into_par_iter().enumerate();
    stripes.with_min_len(4).for_each_init(
        || down.workspace(),
        |work, (index, out)| {
            store(work.columns(out.ncols() / 2, |column, re, im| fill(index * STRIPE + column, re, im)), out)
        },
    );
    let values = flat_mut(&mut field);
    if grid.y.samples > ny {
        values.copy_within(..width, ny * width);
    }

    let across = Inverse::new(nx);
    values.par_chunks_mut(2 * LANES * width).enumerate().with_min_len(8).for_each_init(
        || across.workspace(),
        |work, (index, block)| {
            work.rows(block, width);
            for (r, row) in block.chunks_exact_mut(width).enumerate() {
                finish(index * 2 * LANES + r, &mut row[..grid.x.samples]);
            }
        },
    );
    if width > grid.x.samples {
        field.slice(s![.., ..grid.x.samples]).as_standard_layout().into_owned()
    } else {
        field
    }
}

fn store(stripes: impl Iterator<Item = Stripe>, mut out: ArrayViewMut2<f32>) {
    for (stripe, mut row) in stripes.zip(out.rows_mut()) {
        let pairs = row.as_slice_mut().expect("a row is contiguous").as_chunks_mut().0;
        for (pair, (re, im)) in pairs.iter_mut().zip(stripe.re.into_iter().zip(stripe.im)) {
            *pair = [re, im];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::random::Random;

    #[test]
    fn the_fast_transform_equals_a_direct_sum_at_even_odd_and_prime_sizes() {
        let random = Random::new(1);
        let coefficient =
            |kx: usize, row: usize| [0, 99].map(|part| random.normal(kx as u32, row as u32 + part));
        let column = |kx: usize, re: &mut [f32], im: &mut [f32]| {
            (0..re.len()).for_each(|row| [re[row], im[row]] = coefficient(kx, row));
        };
        let grids = [
            Grid::terrain([33, 17], 1.0, false),
            Grid::terrain([38, 24], 1.0, false),
            Grid::terrain([40, 19], 1.0, true),
            Grid::texture([37, 9], 1.0),
        ];
        for grid in grids {
            let (nx, ny) = (grid.x.cells, grid.y.cells);
            let field = real_field(&grid, column, |_, _| ());
            assert_eq!(field.dim(), grid.shape());
            for ((y, x), &fast) in field.indexed_iter() {
                let mut slow = 0.0;
                for (row, kx) in
                    ndarray::indices((ny, nx.div_ceil(2))).into_iter().filter(|(row, _)| 2 * row != ny)
                {
                    let turns = (kx * x) as f64 / nx as f64 + (row * y) as f64 / ny as f64;
                    let (sin, cos) = libm::sincos(std::f64::consts::TAU * turns);
                    let [re, im] = coefficient(kx, row).map(f64::from);
                    slow += (re * cos - im * sin) * if kx == 0 { std::f64::consts::SQRT_2 } else { 2.0 };
                }
                assert!((f64::from(fast) - slow).abs() < 1e-3, "{grid:?} at {x},{y}: {fast} against {slow}");
            }
        }
    }
}
