//! The shape and detail volumes of volumetric cloud renderers (Schneider and Vos 2015).

use ndarray::{Array3, Zip};
use rayon::prelude::*;

use super::CloudParams;
use crate::core::array::{flat, flat_mut};
use crate::core::math::{extremes, lerp, to_u8, vectorized};
use crate::core::random::Random;

pub(super) type Shape = (usize, usize, usize);

/// Red is Perlin noise billowed by Worley noise. Green, blue and alpha are Worley noise, each twice as fine.
pub fn shape_channels(params: &CloudParams, random: Random) -> Vec<Array3<u8>> {
    let shape = params.shape();
    let mut billows = worley_channels(shape, params.cells, random);
    let mut noise = Array3::zeros(shape);
    for octave in 0..4 {
        add_perlin(
            &mut noise,
            params.cells << octave,
            1.0 / (1 << octave) as f32,
            random.named("perlin").numbered(octave),
        );
    }
    let [low, high] = extremes(flat(&noise));
    Zip::from(&mut noise).and(&billows[0]).par_for_each(|noise, &billow| {
        *noise = lerp(f32::from(billow) / 255.0, 1.5, (*noise - low) / (high - low).max(1e-9))
    });
    billows.insert(0, stretched(&noise));
    billows
}

/// Three channels of Worley noise, each twice as fine, and their usual weighted sum in the fourth.
pub fn detail_channels(params: &CloudParams, random: Random) -> Vec<Array3<u8>> {
    let side = params.detail_size;
    let mut channels = worley_channels((side, side, side), 2, random.named("detail"));
    let sum = Zip::from(&channels[0])
        .and(&channels[1])
        .and(&channels[2])
        .map_collect(|&a, &b, &c| 5.0 * f32::from(a) + 2.0 * f32::from(b) + f32::from(c));
    channels.push(stretched(&sum));
    channels
}

/// Three sums of three octaves, starting at `cells`, twice that and four times that.
fn worley_channels(shape: Shape, cells: usize, random: Random) -> Vec<Array3<u8>> {
    let octaves: Vec<_> =
        (0..5).map(|octave| worley(shape, cells << octave, random.numbered(octave))).collect();
    let sum = |three: &[Array3<f32>]| {
        Zip::from(&three[0]).and(&three[1]).and(&three[2]).par_map_collect(|a, b, c| -(5.0 * a + 2.0 * b + c))
    };
    octaves.windows(3).map(|three| stretched(&sum(three))).collect()
}

fn stretched(volume: &Array3<f32>) -> Array3<u8> {
    let [low, high] = extremes(flat(volume));
    let gain = 1.0 / (high - low).max(1e-9);
    Zip::from(volume).par_map_collect(|value| to_u8((value - low) * gain))
}

/// Cells along z, y and x: no more than one for two voxels.
fn lattice((depth, height, width): Shape, cells: usize) -> [usize; 3] {
    [depth, height, width].map(|voxels| cells.min(voxels / 2).max(1))
}

/// The point in a cell, as shares of it along z, y and x.
#[inline(always)]
fn point(random: Random, [_, ny, _]: [usize; 3], [z, y, x]: [usize; 3]) -> [f32; 3] {
    let bits = random.bits(x as u32, (z * ny + y) as u32);
    [0, 10, 20].map(|shift| ((bits >> shift) & 1023) as f32 / 1024.0)
}

/// Calls `work(z, y, row)` for each row, with z and y in cells.
fn for_rows(volume: &mut Array3<f32>, [nz, ny, _]: [usize; 3], work: impl Fn(f32, f32, &mut [f32]) + Sync) {
    let (depth, height, width) = volume.dim();
    flat_mut(volume).par_chunks_mut(width).with_min_len(64).enumerate().for_each(|(row, out)| {
        work((row / height * nz) as f32 / depth as f32, (row % height * ny) as f32 / height as f32, out);
    });
}

/// The distance to the nearest point, in cells, up to 1.
pub(super) fn worley(shape: Shape, cells: usize, random: Random) -> Array3<f32> {
    let lattice @ [nz, ny, nx] = lattice(shape, cells);
    let (mut volume, voxels_a_cell) = (Array3::ones(shape), shape.2 as f32 / nx as f32);
    let places: Vec<f32> = (0..shape.2).map(|x| x as f32 / voxels_a_cell).collect();
    let points = Array3::from_shape_fn(lattice, |(z, y, x)| point(random, lattice, [z, y, x]));
    for_rows(&mut volume, lattice, |z, y, out| {
        vectorized!({
            // Each point near the row lowers the few voxels within a cell of it.
            for near in 0..9 {
                let (cell_z, cell_y) = (z as isize + near / 3 - 1, y as isize + near % 3 - 1);
                let row =
                    cell_z.rem_euclid(nz as isize) as usize * ny + cell_y.rem_euclid(ny as isize) as usize;
                for (cell_x, [dz, dy, dx]) in flat(&points)[row * nx..][..nx].iter().enumerate() {
                    let (dz, dy) = (cell_z as f32 + dz - z, cell_y as f32 + dy - y);
                    let aside = dz * dz + dy * dy;
                    if aside >= 1.0 {
                        continue;
                    }
                    let here = cell_x as f32 + dx;
                    for x in [here, here + nx as f32, here - nx as f32]
                        .into_iter()
                        .filter(|&x| x > -1.0 && x < nx as f32 + 1.0)
                    {
                        let span = ((x - 1.0) * voxels_a_cell) as usize
                            ..(((x + 1.0) * voxels_a_cell) as usize + 1).min(out.len());
                        for (out, place) in out[span.clone()].iter_mut().zip(&places[span]) {
                            let squared = aside + (place - x) * (place - x);
                            *out = if squared < *out { squared } else { *out };
                        }
                    }
                }
            }
            out.iter_mut().for_each(|out| *out = out.sqrt());
        })
    });
    volume
}

fn add_perlin(volume: &mut Array3<f32>, cells: usize, amplitude: f32, random: Random) {
    let lattice @ [nz, ny, nx] = lattice(volume.dim(), cells);
    let ease = |t: f32| t * t * t * (10.0 + t * (6.0 * t - 15.0));
    // Unshifted, every octave would be zero at the first one's lattice points.
    let shift = [0, 1, 2].map(|axis| random.named("shift").unit(axis, 0));
    for_rows(volume, lattice, |z, y, out| {
        let (z, y) = (z + shift[0], y + shift[1]);
        // Along this row, the four gradients round each lattice column come to a value and a slope.
        let column = |x: usize| {
            (0..4).fold([0.0; 2], |[value, slope], corner| {
                let (dz, dy) = (z.fract() - (corner / 2) as f32, y.fract() - (corner % 2) as f32);
                let [gz, gy, gx] = point(
                    random,
                    lattice,
                    [(z as usize + corner / 2) % nz, (y as usize + corner % 2) % ny, x % nx],
                )
                .map(|share| share - 0.5);
                let weight = ease(1.0 - dz.abs()) * ease(1.0 - dy.abs());
                [value + weight * (gz * dz + gy * dy), slope + weight * gx]
            })
        };
        let (columns, cells_a_voxel): (Vec<_>, _) =
            ((0..nx + 2).map(column).collect(), nx as f32 / out.len() as f32);
        for (x, out) in out.iter_mut().enumerate() {
            let at = x as f32 * cells_a_voxel + shift[2];
            let ([left, right], t) =
                ([columns[at as usize], columns[at as usize + 1]], at - (at as usize) as f32);
            *out += amplitude * lerp(left[0] + left[1] * t, right[0] + right[1] * (t - 1.0), ease(t));
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn worley_noise_is_the_distance_to_the_nearest_point_round_the_tile() {
        for cells in [1, 3, 8] {
            let (shape, random) = ((12, 9, 20), Random::new(2));
            let lattice = lattice(shape, cells);
            for ((z, y, x), found) in worley(shape, cells, random).indexed_iter() {
                let distance = |(cz, cy, cx)| {
                    let (cell, offset) = ([cz, cy, cx], point(random, lattice, [cz, cy, cx]));
                    let apart = |i: usize| {
                        let cells = lattice[i] as f32;
                        let apart = (cell[i] as f32 + offset[i]
                            - [z, y, x][i] as f32 * cells / [12.0, 9.0, 20.0][i])
                            .abs();
                        apart.min(cells - apart)
                    };
                    (0..3).map(|i| apart(i) * apart(i)).sum::<f32>().sqrt()
                };
                let nearest = ndarray::indices((lattice[0], lattice[1], lattice[2]))
                    .into_iter()
                    .map(distance)
                    .fold(1.0, f32::min);
                assert!((found - nearest).abs() < 1e-4);
            }
        }
    }
}
