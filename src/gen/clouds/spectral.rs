//! A 1/f field in three dimensions. Played slice by slice, it is a cloud layer that loops in time.

use ndarray::{Array3, Axis};
use rayon::prelude::*;

use super::CloudParams;
use crate::core::array::flat_mut;
use crate::core::grid::Grid;
use crate::core::math::{exp, pow, vectorized};
use crate::core::random::Random;
use crate::r#gen::fft::{self, Inverse, STRIPE, Stripe};

pub fn field(params: &CloudParams, random: Random) -> Array3<f32> {
    let (depth, height, width) = params.shape();
    // Below the largest forms the spectrum is level, or one wave would fill the tile and show the repeat.
    let knee = 0.25 * (params.cells * params.cells) as f32;
    let blur = -2.0 * (std::f32::consts::PI * params.blur) * (std::f32::consts::PI * params.blur);
    let through_time = |kx: usize, ky: i32, re: &mut [f32], im: &mut [f32]| {
        let (real, imaginary) = (random.numbered(2 * kx), random.numbered(2 * kx + 1));
        // A wave with no extent in x and y would only make whole slices pulse.
        let gain = f32::from((kx, ky) != (0, 0));
        vectorized!(for (index, (re, im)) in re.iter_mut().zip(im).enumerate() {
            let kz = fft::frequency(index, depth);
            let [x, y, z] = [kx as f32, ky as f32, kz as f32];
            let [u, v, w] = [x / width as f32, y / height as f32, z / depth as f32];
            let falloff = pow((x * x + y * y + z * z).max(knee), -0.5 * params.exponent);
            // The floor keeps a wide blur from filling the transform with slow subnormal numbers.
            let amplitude = gain * falloff * exp((blur * (u * u + v * v + w * w)).max(-40.0));
            *re = amplitude * real.normal(ky as u32, kz as u32);
            *im = amplitude * imaginary.normal(ky as u32, kz as u32);
        })
    };

    // Along time first, which leaves each slice as the half spectrum of a 2D field.
    let stripes = height.div_ceil(STRIPE);
    let mut spectra = Array3::from_elem((width.div_ceil(2), stripes, depth), Stripe::default());
    let inverse = Inverse::new(depth);
    flat_mut(&mut spectra).par_chunks_mut(depth).enumerate().for_each_init(
        || inverse.workspace(),
        |work, (index, out)| {
            let (kx, first) = (index / stripes, index % stripes * STRIPE);
            let fill = |column, re: &mut _, im: &mut _| {
                through_time(kx, fft::frequency(first + column, height), re, im)
            };
            out.iter_mut().zip(work.columns(STRIPE, fill)).for_each(|(out, stripe)| *out = stripe);
        },
    );
    let grid = Grid::texture([width, height], 1.0);
    let mut volume = Array3::zeros((depth, height, width));
    volume.axis_iter_mut(Axis(0)).into_par_iter().enumerate().for_each(|(z, mut slice)| {
        let column = |kx: usize, re: &mut [f32], im: &mut [f32]| {
            for (index, (re, im)) in re.chunks_mut(STRIPE).zip(im.chunks_mut(STRIPE)).enumerate() {
                re.copy_from_slice(&spectra[[kx, index, z]].re[..re.len()]);
                im.copy_from_slice(&spectra[[kx, index, z]].im[..im.len()]);
            }
        };
        slice.assign(&fft::real_field(&grid, column, |_, _| ()));
    });
    volume
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::param::Size;
    use crate::testing::{log_slope, radial_amplitudes};

    #[test]
    fn a_slice_has_the_slope_of_a_section_through_a_3d_spectrum() {
        // Summing power over the third axis takes a half from the amplitude's exponent.
        let volume =
            field(&CloudParams { size: Size::Side(64), exponent: 2.5, ..Default::default() }, Random::new(6));
        for axis in 0..3 {
            let slope_at = |i| log_slope(&radial_amplitudes(volume.index_axis(Axis(axis), i), false), 4..20);
            let slope = (0..64).step_by(4).map(slope_at).sum::<f64>() / 16.0;
            assert!((slope + 2.0).abs() < 0.1, "axis {axis}: {slope}");
        }
    }
}
