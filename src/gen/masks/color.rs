//! The colour of the whole terrain, with no lighting in it, and the grass that grows where it is lush.

use ndarray::Array2;

use crate::core::array::for_rows;
use crate::core::array::from_rows;
use crate::core::color::{self, Rgb};
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::math::to_u8;
use crate::core::math::{lerp, smoothstep, split};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::layers::{Claim, Ground};
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::blur;
use crate::r#gen::rock::{Bed, Strata};
use crate::r#gen::terrain::Land;

/// What dry and lush growth, and pale scree, multiply a layer's colour by.
const PARCHED: Rgb = [1.55, 1.2, 1.55];
const LUSH: Rgb = [0.6, 0.72, 0.85];
const SCREE: Rgb = [1.4, 1.33, 1.22];
/// The same for the fine sand of crests, and the coarse that the wind leaves in hollows.
const SIFTED: Rgb = [1.14, 1.14, 1.1];
const GRITTY: Rgb = [0.8, 0.74, 0.72];

/// 0 on dry, sunny crests, and 1 in damp hollows.
pub fn lushness(land: &Land, flow: &Array2<u8>, random: Random) -> Array2<f32> {
    let (grid, heights_m) = (&land.grid, &land.heights_m);
    let longer_m = grid.longer_m() as f32;
    // Mostly it follows the land. Noise that is smooth and strong would look like camouflage.
    let mut lushness = Fractal::below(0.2 * longer_m, 0.95, random.named("damp")).field(grid, [-0.26, 0.26]);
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

/// From −1 to 1: the speckle within each layer.
pub fn mottle(grid: &Grid, random: Random) -> Array2<f32> {
    Fractal::below(0.08 * grid.longer_m() as f32, 1.2, random.named("mottle")).field(grid, [-1.0, 1.0])
}

/// The density of grass, from the weights of the layers that it grows on. `bare` is 1 under water and on roads.
pub fn grass(weights: &[&Array2<u8>], lushness: &Array2<f32>, bare: &Field) -> Array2<u8> {
    from_rows(lushness.dim(), |y, out| {
        for (x, (out, bare)) in out.iter_mut().zip(bare.row(y)).enumerate() {
            let share = weights.iter().map(|splat| f32::from(splat[[y, x]])).sum::<f32>() / 255.0;
            *out = to_u8(share * share * (0.6 + 0.5 * lushness[[y, x]]) * (1.0 - bare));
        }
    })
}

/// The keys that colour the land.
#[derive(serde::Serialize)]
pub struct Palette {
    /// Each layer's kind and claim.
    pub layers: Vec<(Ground, Option<Claim>)>,
    /// Each soil horizon's thickness and colour.
    pub horizons: Vec<(f32, Rgb)>,
    pub variety: f32,
    /// The whole map's longer side, which sets the scale of patterns.
    pub longer_m: f32,
    pub random: Random,
}

/// The maps that the colour varies by.
pub struct Sources<'a> {
    pub heights_m: &'a Array2<f32>,
    pub dug_m: Option<Array2<f32>>,
    /// If any bed has a colour: the rock, and how far below the top of its stack the ground is.
    pub beds: Option<(&'a Strata, Array2<f32>)>,
    pub above_water_m: &'a Array2<f32>,
    pub lushness: &'a Array2<f32>,
    pub mottle: &'a Array2<f32>,
    pub splats: &'a [Array2<u8>],
}

/// sRGB. `colors` are the layers' means.
pub fn map(palette: &Palette, colors: &[Rgb], sources: &Sources) -> Array2<[u8; 3]> {
    let Sources { heights_m, dug_m, beds: rock, above_water_m, lushness, mottle, splats } = sources;
    let &Palette { ref horizons, variety, .. } = palette;
    let beds = palette.random.named("beds");
    let bed_m = palette.longer_m / 500.0;
    // Each channel times the share of the rock that has a colour, and that share.
    let stains = rock.as_ref().map(|(strata, depths_m)| {
        let span_m = 0.5 * palette.longer_m / heights_m.ncols().max(heights_m.nrows()).max(1024) as f32;
        let channel = |bed: &Bed, channel: usize| {
            bed.color.map_or(0.0, |color| color.linear().get(channel).copied().unwrap_or(1.0))
        };
        ([0, 1, 2, 3].map(|index| strata.profile(|bed| channel(bed, index), span_m)), depths_m)
    });
    color::encoded(heights_m.dim(), |x, y| {
        let (height_m, lush, mottle) = (heights_m[[y, x]], lushness[[y, x]], mottle[[y, x]]);
        let mut sum = [0.0; 3];
        let layers = palette.layers.iter().zip(colors.iter().copied());
        for ((&(kind, claims), mut base), splat) in layers.zip(*splats).filter(|(_, splat)| splat[[y, x]] > 0)
        {
            let dug_m = dug_m.as_ref().map_or(0.0, |dug_m| dug_m[[y, x]]);
            if claims == Some(Claim::Dug) && dug_m > 0.0 && !horizons.is_empty() {
                let seams = 1.0 + 0.28 * banding(2.0 * height_m + 0.5 * mottle, beds);
                base = color::scaled(horizon_at(horizons, dug_m * (1.0 + 0.12 * mottle)), seams);
            }
            let mut level_m = height_m;
            if let Some((profiles, depths_m)) = stains.as_ref().filter(|_| kind == Ground::Rock) {
                level_m = -depths_m[[y, x]];
                let [red, green, blue, share] =
                    profiles.each_ref().map(|profile| profile.at(0.5 * bed_m * mottle - level_m));
                base = [0, 1, 2].map(|channel| base[channel] * (1.0 - share) + [red, green, blue][channel]);
            }
            let tint = match kind {
                Ground::Grass if lush < 0.5 => color::mix(PARCHED, [1.0; 3], 2.0 * lush),
                Ground::Grass => color::mix([1.0; 3], LUSH, 2.0 * lush - 1.0),
                Ground::Rock => {
                    let band = banding(level_m / bed_m + 1.2 * mottle, beds);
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
            let speckle = if matches!(kind, Ground::Snow | Ground::Sand) { 0.04 } else { 0.2 };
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
