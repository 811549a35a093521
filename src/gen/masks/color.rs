//! The colour of the whole terrain, with no lighting in it.

use ndarray::Array2;

use super::{Broad, Sources};
use crate::core::color::{self, Rgb};
use crate::core::math::{for_rows, lerp, smoothstep, split};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::layers::{Claim, Ground};
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::blur;

/// What dry and lush growth, and pale scree, multiply a layer's colour by.
const PARCHED: Rgb = [1.75, 1.25, 1.5];
const LUSH: Rgb = [0.52, 0.7, 0.72];
const SCREE: Rgb = [1.4, 1.33, 1.22];
/// The same for the fine sand of crests, and the coarse that the wind leaves in hollows.
const SIFTED: Rgb = [1.14, 1.14, 1.1];
const GRITTY: Rgb = [0.8, 0.74, 0.72];

/// 0 on dry, sunny crests, and 1 in damp hollows.
pub fn lushness(sources: &Sources, flow: &Array2<u8>) -> Array2<f32> {
    let (grid, heights_m) = (&sources.land.grid, &sources.land.heights_m);
    let longer_m = grid.longer_m() as f32;
    let mut lushness =
        Fractal::below(0.2 * longer_m, 1.25, sources.random.named("damp")).field(grid, [-0.42, 0.42]);
    let reach_m = 0.006 * longer_m;
    let around_m = blur(heights_m, grid, reach_m);
    for_rows(&mut lushness, |y, out| {
        let slopes = Slopes::of_row(heights_m, grid, y);
        for (x, out) in out.iter_mut().enumerate() {
            let hollow = (around_m[[y, x]] - heights_m[[y, x]]) / reach_m;
            let stream = smoothstep(0.2, 0.6, f32::from(flow[[y, x]]) / 255.0);
            *out = (*out
                + 0.46
                + 0.35 * hollow / (hollow.abs() + 0.15)
                + 0.2 * stream
                + 0.2 * slopes.south[x].clamp(-1.0, 1.0))
            .clamp(0.0, 1.0);
        }
    });
    lushness
}

/// sRGB.
pub fn map(
    sources: &Sources,
    Broad { grid, lushness, mottle, .. }: &Broad,
    splats: &[Array2<u8>],
    above_water_m: &Array2<f32>,
) -> Array2<[u8; 3]> {
    let (land, variety) = (sources.land, sources.params.color_variety);
    let longer_m = grid.longer_m() as f32;
    let (beds, bed_m) = (sources.random.named("beds"), longer_m / 500.0);
    let horizons: Vec<_> =
        sources.horizons.iter().map(|horizon| (horizon.thickness_m, horizon.color.linear())).collect();
    color::encoded(land.grid.shape(), |x, y| {
        let (height_m, lush, mottle) = (land.heights_m[[y, x]], lushness[[y, x]], mottle[[y, x]]);
        let mut sum = [0.0; 3];
        for (&(layer, mut base), splat) in
            sources.layers.iter().zip(splats).filter(|(_, splat)| splat[[y, x]] > 0)
        {
            let dug_m = land.dug_m.as_ref().map_or(0.0, |dug_m| dug_m[[y, x]]);
            if layer.claims == Some(Claim::Dug) && dug_m > 0.0 && !horizons.is_empty() {
                let seams = 1.0 + 0.28 * banding(2.0 * height_m + 0.5 * mottle, beds);
                base = color::scaled(horizon_at(&horizons, dug_m * (1.0 + 0.12 * mottle)), seams);
            }
            let tint = match layer.kind {
                Ground::Grass if lush < 0.5 => color::mix(PARCHED, [1.0; 3], 2.0 * lush),
                Ground::Grass => color::mix([1.0; 3], LUSH, 2.0 * lush - 1.0),
                Ground::Rock => {
                    let band = banding(height_m / bed_m + 1.2 * mottle, beds);
                    let bedded = [0.92 + 0.36 * band, 0.92 + 0.3 * band, 0.92 + 0.22 * band];
                    color::mix(bedded, SCREE, 0.8 * smoothstep(0.55, 0.95, lush))
                }
                Ground::Soil => [lerp(1.15, 0.85, lush); 3],
                Ground::Sand => {
                    let dry = color::mix(SIFTED, GRITTY, smoothstep(0.15, 0.95, lush));
                    color::mix([0.68; 3], dry, smoothstep(0.15, 0.7, above_water_m[[y, x]]))
                }
                Ground::Snow => [1.0; 3],
            };
            let speckle = if matches!(layer.kind, Ground::Snow | Ground::Sand) { 0.04 } else { 0.2 };
            let weight = f32::from(splat[[y, x]]) / 255.0;
            for ((sum, base), tint) in sum.iter_mut().zip(base).zip(tint) {
                *sum += weight * base * lerp(1.0, tint * (1.0 + speckle * mottle), variety).max(0.0);
            }
        }
        sum
    })
}

/// −1 to 1: one random value for each whole `level`, with short ramps between.
fn banding(level: f32, random: Random) -> f32 {
    let (below, within) = split(level);
    let bed = |number: isize| 2.0 * random.unit(number as u32, 0) - 1.0;
    lerp(bed(below), bed(below + 1), smoothstep(0.3, 0.7, within))
}

fn horizon_at(horizons: &[(f32, Rgb)], depth_m: f32) -> Rgb {
    let (mut bottom_m, mut found) = (0.0, horizons[0].1);
    for pair in horizons.windows(2) {
        bottom_m += pair[0].0;
        let blend_m = 0.2 * pair[0].0.min(pair[1].0);
        found = color::mix(found, pair[1].1, smoothstep(-blend_m, blend_m, depth_m - bottom_m));
    }
    found
}
