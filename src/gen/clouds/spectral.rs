//! A 1/f field in three dimensions. Played slice by slice, it is a cloud layer that loops in time.

use ndarray::{Array3, Axis};
use rayon::prelude::*;

use super::CloudParams;
use crate::r#gen::fft::{self, Inverse, STRIPE, Stripe};
use crate::r#gen::grid::Grid;
use crate::r#gen::math::{exp, flat_mut, pow, vectorized};
use crate::r#gen::random::Random;

pub fn field(params: &CloudParams, random: Random) -> Array3<f32> {
    let (depth, height, width) = params.shape();
    let stripes = width.div_ceil(2).div_ceil(STRIPE);
    // Below the largest forms the spectrum is level, or one wave would fill the tile and show the repeat.
    let knee = 0.25 * (params.cells * params.cells) as f32;
    let blur = -2.0 * (std::f32::consts::PI * params.blur) * (std::f32::consts::PI * params.blur);
    let coefficients = |first: usize, ky: i32, kz: i32| {
        let (real, imaginary) =
            (random.numbered(2 * (kz + 4096) as usize), random.numbered(2 * (kz + 4096) as usize + 1));
        let mut out = Stripe::default();
        vectorized!(for i in 0..STRIPE {
            let [x, y, z] = [(first + i) as i32 as f32, ky as f32, kz as f32];
            let [u, v, w] = [x / width as f32, y / height as f32, z / depth as f32];
            let falloff = pow((x * x + y * y + z * z).max(knee), -0.5 * params.exponent);
            // The floor keeps a wide blur from filling the transform with slow subnormal numbers.
            let amplitude = falloff * exp((blur * (u * u + v * v + w * w)).max(-40.0));
            // A wave with no extent in x and y would only make whole slices pulse.
            let amplitude = if x == 0.0 && y == 0.0 { 0.0 } else { amplitude };
            out.re[i] = amplitude * real.normal((first + i) as u32, ky as u32);
            out.im[i] = amplitude * imaginary.normal((first + i) as u32, ky as u32);
        });
        out
    };

    // Along time first, which leaves each slice as the half spectrum of a 2D field.
    let mut spectra = Array3::from_elem((height, stripes, depth), Stripe::default());
    let in_time = Inverse::new(depth);
    flat_mut(&mut spectra).par_chunks_mut(depth).enumerate().for_each_init(
        || in_time.workspace(),
        |work, (index, out)| {
            let Some(ky) = fft::frequency(index / stripes, height) else { return };
            let first = index % stripes * STRIPE;
            let column = work.columns(|z| {
                fft::frequency(z, depth).map_or_else(Stripe::default, |kz| coefficients(first, ky, kz))
            });
            out.iter_mut().zip(column).for_each(|(out, stripe)| *out = stripe);
        },
    );
    let grid = Grid::texture([width, height], 1.0);
    let mut volume = Array3::zeros((depth, height, width));
    volume.axis_iter_mut(Axis(0)).into_par_iter().enumerate().for_each(|(z, mut slice)| {
        slice.assign(&fft::real_field(&grid, |first, y| spectra[[y, first / STRIPE, z]], |_, _| ()));
    });
    volume
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::r#gen::param::Size;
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
