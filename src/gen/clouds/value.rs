//! Octaves of lattice value noise, each lattice upsampled one axis at a time.

use ndarray::Array2;

use super::{CloudParams, Slices};
use crate::core::array::{flat, from_fn};
use crate::core::grid::Axis;
use crate::core::math::vectorized;
use crate::core::random::Random;
use crate::r#gen::resample::{Kernel, Taps};

struct Octave {
    /// The lattice, already at full width: a row for each of its (z, y).
    rows: Array2<f32>,
    rows_a_slice: usize,
    along_z: Taps,
    along_y: Taps,
}

pub struct Octaves {
    octaves: Vec<Octave>,
    width: usize,
}

/// One octave's lattice points along z, y and x, with its amplitude.
fn lattices(params: &CloudParams) -> impl Iterator<Item = ([usize; 3], f32)> {
    let (depth, height, width) = params.shape();
    let first = (params.cells as f32, 1.0);
    let next = |&(cells, amplitude): &(f32, f32)| {
        Some((cells * params.resolution_multiplier, amplitude * params.amplitude_multiplier))
    };
    std::iter::successors(Some(first), next).take(params.octaves).map(move |(cells, amplitude)| {
        ([depth, height, width].map(|voxels| (cells.round() as usize).min(voxels)), amplitude)
    })
}

impl Octaves {
    pub fn new(params: &CloudParams, random: Random) -> Self {
        let (depth, height, width) = params.shape();
        let octave = |(index, ([nz, ny, nx], amplitude)): (usize, ([usize; 3], f32))| {
            let random = random.numbered(index);
            let taps = |axis: u32, points: usize, voxels: usize| {
                // A cubic B-spline is close to a Gaussian of variance 1/3, so a blur is one wider kernel.
                let blur = params.blur * points as f32 / voxels as f32;
                let kernel = if blur > 0.0 {
                    Kernel::Gaussian((1.0 / 3.0 + blur * blur).sqrt())
                } else {
                    Kernel::BSpline
                };
                // Unshifted, the octaves' lattice points would line up and show as a grid.
                let shift = random.named("shift").unit(axis, 0).into();
                Taps::shifted(Axis::periodic(points, 1.0), Axis::periodic(voxels, 1.0), kernel, shift)
            };
            let lattice =
                from_fn((nz * ny, nx), |x, row| amplitude * (random.unit(x as u32, row as u32) - 0.5));
            Octave {
                rows: taps(0, nx, width).along_x(&lattice),
                rows_a_slice: ny,
                along_y: taps(1, ny, height),
                along_z: taps(2, nz, depth),
            }
        };
        Self { octaves: lattices(params).enumerate().map(octave).collect(), width }
    }

    pub fn bytes(params: &CloudParams) -> u64 {
        lattices(params).map(|([nz, ny, nx], _)| 4 * (nz * ny) as u64 * (nx + params.shape().2) as u64).sum()
    }
}

impl Slices for Octaves {
    fn slice(&self, z: usize, out: &mut [f32], scratch: &mut Vec<f32>) {
        scratch.clear();
        scratch.resize(self.octaves.iter().map(|octave| octave.rows_a_slice * self.width).sum(), 0.0);
        let mut rest = scratch.as_mut_slice();
        let mut planes = Vec::with_capacity(self.octaves.len());
        vectorized!({
            for octave in &self.octaves {
                let plane = rest.split_off_mut(..octave.rows_a_slice * self.width).expect("sized just above");
                octave.along_z.add_rows(z, flat(&octave.rows), plane);
                planes.push(plane);
            }
            for (y, row) in out.chunks_exact_mut(self.width).enumerate() {
                row.fill(0.0);
                for (octave, plane) in self.octaves.iter().zip(&planes) {
                    octave.along_y.add_rows(y, plane, row);
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::param::Size;

    #[test]
    fn upsampling_by_axes_equals_evaluating_each_voxel() {
        let params = CloudParams {
            size: Size::Both([20, 12]),
            depth: Some(9),
            cells: 3,
            octaves: 3,
            ..Default::default()
        };
        let random = Random::new(2);
        let spline = |t: f32| {
            [
                (1.0 - t) * (1.0 - t) * (1.0 - t),
                (3.0 * t - 6.0) * t * t + 4.0,
                ((3.0 - 3.0 * t) * t + 3.0) * t + 1.0,
                t * t * t,
            ]
            .map(|w| w / 6.0)
        };
        let voxel = |at: [usize; 3]| -> f32 {
            let octave = |(index, (points, amplitude)): (usize, ([usize; 3], f32))| {
                let random = random.numbered(index);
                let position = |a: usize| {
                    (at[a] * points[a]) as f32 / [9.0, 12.0, 20.0][a]
                        + random.named("shift").unit(2 - a as u32, 0)
                };
                let corner = |(k, j, i): (usize, usize, usize)| {
                    let [z, y, x] = [(0, k), (1, j), (2, i)]
                        .map(|(a, step)| (position(a) as usize + points[a] + step - 1) % points[a]);
                    let weight = spline(position(0).fract())[k]
                        * spline(position(1).fract())[j]
                        * spline(position(2).fract())[i];
                    weight * (random.unit(x as u32, (z * points[1] + y) as u32) - 0.5)
                };
                amplitude * ndarray::indices((4, 4, 4)).into_iter().map(corner).sum::<f32>()
            };
            lattices(&params).enumerate().map(octave).sum()
        };
        let (fast, mut slice) = (Octaves::new(&params, random), vec![0.0; 240]);
        for z in 0..9 {
            fast.slice(z, &mut slice, &mut Vec::new());
            assert!(
                slice.iter().enumerate().all(|(i, value)| (value - voxel([z, i / 20, i % 20])).abs() < 1e-5)
            );
        }
    }
}
