//! Puffs and a deck as one signed distance field, in bytes.

use ndarray::{Array2, Array3, Axis, s};
use rayon::prelude::*;

use super::cumulus::Puff;
use super::deck::Deck;
use super::scale::BELOW;
use super::volumes::{CloudVolumes, Noise};
use crate::core::array::{flat, flat_mut, from_fn};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep, to_u8, vectorized, wrapped};
use crate::r#gen::distance::to_nearest;

/// Distances are exact up to here. Past it they are those along the level, which is enough to skip clear air.
const BAND: f32 = 4.0;
/// The standard deviation of the dents that the baked volume makes, in voxels.
const DENTS: f32 = 0.45;

/// A piece of cloud over fewer columns than this is a crumb.
const CRUMB: usize = 24;

/// The distance in voxels that a share of 255 stands for. Steps are fine near the surface and coarse far from it, and
/// the curve is convex, so that filtering never overstates a distance. `cloud_layer.glsl` has the same.
#[inline(always)]
pub fn decode(share: f32) -> f32 {
    if share < 0.7 { 10.0 * share - 3.0 } else { 80.0 * share - 52.0 }
}

fn encode(distance: f32) -> u8 {
    to_u8(((distance + 3.0) / 10.0).min((distance + 52.0) / 80.0))
}

pub fn field(
    side: usize,
    slices: usize,
    puffs: &[Puff],
    deck: Option<&Deck>,
    volumes: &CloudVolumes,
) -> Array3<u8> {
    let mut field = Array3::zeros((slices, side, side));
    let dents = Noise::new(&volumes.shape);
    // An even number, so that the dents at half the frequency tile too.
    let repeats = (side / 96).next_multiple_of(2) as f32 / side as f32;
    flat_mut(&mut field).par_chunks_mut(side * side).enumerate().for_each(|(slice, out)| {
        let y = slice as f32 - BELOW;
        let mut distances = vec![BAND; side * side];
        vectorized!(puffs.iter().for_each(
            #[inline(always)]
            |puff| add(puff, y, side, &mut distances)
        ));
        for (index, (out, mut distance)) in out.iter_mut().zip(distances).enumerate() {
            let [x, z] = [index % side, index / side];
            distance = deck.map_or(distance, |deck| distance.min(deck.distance(x, y, z)));
            if distance < BAND {
                let at = |scale: f32, shift: f32| {
                    dents.at([1.5 * y, z as f32, x as f32].map(|along| along * scale * repeats + shift))
                };
                let near = smoothstep(BAND, 1.5, distance);
                // Higher up, the thermals have had longer to part from one another.
                distance +=
                    DENTS * (1.0 + 0.9 * smoothstep(4.0, 16.0, y)) * at(1.0, 0.0).clamp(-2.0, 1.4) * near;
                // Where the field is shallow, the billows tear deep into the cloud and leave it thin: it is evaporating.
                let evaporating = smoothstep(-0.7, 0.9, at(0.5, 0.37)) * smoothstep(9.0, 3.0, y) * near;
                distance =
                    lerp(distance, 0.3 * distance + 0.2, evaporating * smoothstep(-3.0, -1.5, distance));
            }
            *out = encode(distance);
        }
    });
    limit_slope(&mut field);
    let mut least = least(&field);
    remove_crumbs(&mut field, &mut least);
    spread(&mut field, &least);
    field
}

/// Lowers the distances of the slice at height `y` to those of one puff.
#[inline(always)]
fn add(puff: &Puff, y: f32, side: usize, distances: &mut [f32]) {
    let Puff { centre, radius } = *puff;
    let reach_squared = (radius + BAND) * (radius + BAND) - (y - centre.y) * (y - centre.y);
    if reach_squared <= 0.0 {
        return;
    }
    let reach = reach_squared.sqrt();
    let first = (centre.x - reach).ceil();
    let count = ((2.0 * reach) as usize + 1).next_multiple_of(8).min(side);
    let start = wrapped(first as isize, side);
    for z in (centre.z - reach).ceil() as isize..=(centre.z + reach).floor() as isize {
        let aside = (y - centre.y) * (y - centre.y) + (z as f32 - centre.z) * (z as f32 - centre.z);
        let (wrapping, rest) = distances[wrapped(z, side) * side..][..side].split_at_mut(start);
        let before_edge = count.min(rest.len());
        for (run, from) in
            [(&mut rest[..before_edge], 0), (&mut wrapping[..count - before_edge], before_edge)]
        {
            let offset = first + from as f32 - centre.x;
            for (step, distance) in (0i32..).zip(run) {
                let along = offset + step as f32;
                let own = (along * along + aside).sqrt() - radius;
                *distance = if own < *distance { own } else { *distance };
            }
        }
    }
}

/// Dents make the field steeper than a distance can be, and a ray that leapt by it would land inside a cloud. So, clear
/// of the billows, no voxel may exceed a neighbour by more than a diagonal step allows.
fn limit_slope(field: &mut Array3<u8>) {
    let (slices, side, _) = field.dim();
    let floor = encode(1.0);
    let step = encode(1.7) - floor;
    for _ in 0..BAND as usize {
        let before = field.clone();
        let row = |y: usize, z: usize| &flat(&before)[(y.min(slices - 1) * side + z % side) * side..][..side];
        flat_mut(field).par_chunks_mut(side).with_min_len(side).enumerate().for_each(|(index, out)| {
            let [y, z] = [index / side, index % side];
            let lower = |out: &mut [u8], beside: &[u8]| {
                out.iter_mut()
                    .zip(beside)
                    .for_each(|(own, &other)| *own = (*own).min(other.max(floor).saturating_add(step)))
            };
            for beside in [row(y + 1, z), row(y.saturating_sub(1), z), row(y, z + 1), row(y, z + side - 1)] {
                lower(out, beside);
            }
            for turn in [1, side - 1] {
                let (first, rest) = row(y, z).split_at(turn);
                lower(out, rest);
                lower(&mut out[side - turn..], first);
            }
        });
    }
}

/// Each column's least distance.
fn least(field: &Array3<u8>) -> Array2<u8> {
    let mut least = field.index_axis(Axis(0), 0).to_owned();
    field
        .axis_iter(Axis(0))
        .for_each(|slice| least.zip_mut_with(&slice, |least, &own| *least = own.min(*least)));
    least
}

/// Moves the outline away from small pieces that stand alone, far enough that the billows raise nothing there.
fn remove_crumbs(field: &mut Array3<u8>, least: &mut Array2<u8>) {
    let side = least.nrows();
    let around = |[z, x]: [usize; 2]| {
        (0..9).map(move |i| [(z + side + i / 3 - 1) % side, (x + side + i % 3 - 1) % side])
    };
    let cloudy = encode(0.3);
    let mut unseen = least.mapv(|least| least < cloudy);
    for (z, x) in ndarray::indices(least.dim()) {
        if !std::mem::take(&mut unseen[[z, x]]) {
            continue;
        }
        let mut piece = vec![[z, x]];
        let mut done = 0;
        while let Some(&at) = piece.get(done) {
            piece.extend(around(at).filter(|&next| std::mem::take(&mut unseen[next])));
            done += 1;
        }
        for [z, x] in piece.iter().filter(|_| piece.len() < CRUMB).flat_map(|&at| around(at)) {
            field.slice_mut(s![.., z, x]).mapv_inplace(|own| own.max(encode(1.0)));
            least[[z, x]] = least[[z, x]].max(encode(1.0));
        }
    }
}

/// Raises the distances outside the band to those from the nearest column that has any cloud.
fn spread(field: &mut Array3<u8>, least: &Array2<u8>) {
    let side = least.nrows();
    let near = encode(1.0);
    let grid = Grid::texture([side, side], side as f64);
    let level = to_nearest(least.mapv(|least| f32::from(least < near)), &grid);
    let level = from_fn(level.dim(), |x, z| encode(level[[z, x]].max(BAND)));
    let band = encode(BAND);
    for mut slice in field.axis_iter_mut(Axis(0)) {
        slice.zip_mut_with(&level, |own, &level| *own = if *own >= band { level } else { *own });
    }
}
