//! The noise that turns a smooth outline into a cauliflower.

use ndarray::{Array3, Zip};

use super::volumes::{CloudVolumes, Noise};
use crate::core::math::to_u8;
use crate::core::random::Random;
use crate::r#gen::clouds::perlin_worley::worley;

const SIDE: usize = 64;
/// The standard deviation of the bytes, as a share of their range. Their mean is the middle of it.
const DEVIATION: f32 = 0.17;

/// Two octaves of round bumps with sharp creases between them. It tiles.
pub fn billows(volumes: &CloudVolumes, random: Random) -> Array3<u8> {
    let [large, small] = [6, 13].map(|cells| worley((SIDE, SIDE, SIDE), cells, random.numbered(cells)));
    let detail = volumes.detail.as_ref().map(Noise::new);
    let bumps = Zip::indexed(&large).and(&small).par_map_collect(|(z, y, x), large, small| {
        let rough = detail.as_ref().map_or(0.0, |noise| noise.at([z, y, x].map(|i| i as f32 / SIDE as f32)));
        0.04 * rough - large * large - 0.42 * small * small
    });
    let mean = bumps.iter().map(|&bump| f64::from(bump)).sum::<f64>() / bumps.len() as f64;
    let squares = bumps.iter().map(|&bump| (f64::from(bump) - mean) * (f64::from(bump) - mean));
    let gain = DEVIATION / (squares.sum::<f64>() / bumps.len() as f64).sqrt() as f32;
    bumps.mapv(|bump| to_u8(0.5 + (bump - mean as f32) * gain))
}
