//! Builds soil from the bottom up: a rolling bed, clods, crumbs and grains, with pebbles set in it.

use ndarray::Array2;

use super::SoilParams;
use crate::core::array::from_fn;
use crate::core::color::{self, Rgb, Srgb};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::lumps::Lumps;

/// Flint, sandstone, granite and quartz.
const STONES: [Srgb; 4] = [Srgb(0x66615b), Srgb(0x8d7a62), Srgb(0x7d766d), Srgb(0x978e7e)];

/// Height in arbitrary units, and linear colour.
pub fn scatter(params: &SoilParams, grid: &Grid, random: Random) -> (Array2<f32>, Array2<Rgb>) {
    let coarse = params.coarseness;
    let noise = |name: &str, longest: f32, exponent: f32| {
        Fractal::below(longest * params.tile_m, exponent, random.named(name)).field(grid, [-1.0, 1.0])
    };
    let (bed, stain) = (noise("bed", 0.45, 2.0), noise("stain", 0.35, 1.0));
    let wobble = [noise("wobble x", 0.08, 1.7), noise("wobble y", 0.08, 1.7)];
    let layer =
        |name: &str, cells, filled, angular| Lumps::new(grid, cells, filled, angular, random.named(name));
    let clods = layer("clods", lerp(16.0, 8.0, coarse), 0.9 * smoothstep(0.1, 1.0, coarse), 1.0);
    let lumps = layer("lumps", lerp(34.0, 19.0, coarse), smoothstep(0.0, 0.7, coarse), 0.9);
    let crumbs = layer("crumbs", lerp(75.0, 46.0, coarse), 0.9, 0.7);
    let grains = layer("grains", lerp(150.0, 110.0, coarse), 1.0, 0.3);
    let pebbles = layer("pebbles", 22.0, 0.45 * params.pebbles, 0.7);
    let grit = layer("grit", 52.0, 0.3 * params.pebbles, 0.7);
    let (earth, stones) = (params.color.linear(), STONES.map(Srgb::linear));

    let texels = from_fn(grid.shape(), |x, y| {
        let at = [x as f32 / grid.x.cells as f32, y as f32 / grid.y.cells as f32];
        let bent = |amount: f32| [0, 1].map(|axis| at[axis] + amount * wobble[axis][[y, x]]);
        let (clod, lump, crumb, grain) =
            (clods.at(bent(0.016)), lumps.at(bent(0.01)), crumbs.at(bent(0.004)), grains.at(at));
        let floor = 0.2 * bed[[y, x]];
        let heap =
            (lerp(0.5, 1.9, coarse) * clod.0).max(lerp(0.25, 0.8, coarse) * lump.0) + 0.15 * coarse * lump.0;
        let mut height = floor + heap + lerp(0.07, 0.2, coarse) * crumb.0 + 0.08 * grain.0;
        let speckle =
            lerp(0.9, 0.3, coarse) * (grain.1 - 0.5) + 0.25 * (crumb.1 - 0.5) + 0.2 * (clod.1 - 0.5);
        let mut albedo = color::scaled(earth, 1.0 + speckle + 0.18 * stain[[y, x]]);
        for (layer, size) in [(&grit, 0.5), (&pebbles, 0.8)] {
            let (rise, variety) = layer.at(bent(0.003));
            let top = floor + size * rise + 0.1 * coarse;
            if rise > 0.0 && top > height {
                let stone = color::scaled(
                    stones[(variety * 4.0) as usize],
                    0.8 + 0.5 * (variety * 4.0).fract() + 0.25 * speckle,
                );
                // Stones are dusty, most of all where they leave the soil.
                albedo = color::mix(albedo, stone, 0.8 * smoothstep(-0.02, 0.1, top - height));
                height = top;
            }
        }
        [height, albedo[0], albedo[1], albedo[2]]
    });
    (texels.mapv(|[height, ..]| height), texels.mapv(|[_, albedo @ ..]| albedo))
}
