//! Tiling pictures of bark, of a palm's trunk and of a cactus's skin.

use ndarray::Array2;

use crate::core::array::from_fn;
use crate::core::color::{self, Rgb};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{smoothstep, split};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::normals::{Green, normal_map};

#[derive(Clone, Copy)]
pub enum Bark {
    Scaly,
    Furrowed,
    Ringed,
    Ribbed,
}

const LICHEN: Rgb = [1.25, 1.55, 1.35];
const SPINES: Rgb = [3.6, 2.3, 2.6];

/// From 0 at each whole number to 1 half way to the next.
fn zigzag(at: f32) -> f32 {
    1.0 - (2.0 * split(at).1 - 1.0).abs()
}

/// The colour map, which has this mean, and the normal map.
pub fn maps(bark: Bark, side: usize, mean: Rgb, random: Random) -> [Array2<[u8; 3]>; 2] {
    // Its features are `tall` times as tall as they are wide.
    let noise = |name: &str, longest: f32, exponent: f32, tall: f64| {
        let grid = Grid { x: Axis::periodic(side, 1.0), y: Axis::periodic(side, 1.0 / tall) };
        Fractal::below(longest, exponent, random.named(name)).field(&grid, [-1.0, 1.0])
    };
    let (longest, tall) = if let Bark::Scaly = bark { (0.1, 2.2) } else { (0.16, 5.0) };
    let plates = noise("plates", longest, 1.9, tall);
    let grain = noise("grain", 0.05, 0.8, 2.0);
    let stains = noise("stains", 0.6, 1.4, 1.0);
    let texels = from_fn((side, side), |x, y| {
        let [plate, grain, stain] = [plates[[y, x]], grain[[y, x]], stains[[y, x]]];
        let [u, v] = [x, y].map(|at| at as f32 / side as f32);
        let (height, tint) = match bark {
            Bark::Scaly | Bark::Furrowed => {
                let height = smoothstep(0.0, 0.3, plate.abs()) + 0.3 * grain;
                (height, color::mix([1.0; 3], LICHEN, smoothstep(0.1, 0.6, stain)))
            }
            Bark::Ringed => {
                let scar = smoothstep(0.0, 0.45, zigzag(6.0 * v + 0.25 * stain));
                (0.7 * scar + 0.25 * plate + 0.3 * grain + 0.2, [1.0; 3])
            }
            Bark::Ribbed => {
                let rib = zigzag(4.0 * u);
                let areole = smoothstep(0.7, 0.95, rib) * smoothstep(0.45, 0.8, zigzag(12.0 * v));
                (1.5 * rib * (2.0 - rib) + 0.04 * grain, color::mix([1.0; 3], SPINES, areole))
            }
        };
        let [red, green, blue] = color::scaled(tint, (0.4 + 0.7 * height).max(0.1) * (1.0 + 0.25 * stain));
        [height, red, green, blue]
    });
    let albedo = texels.mapv(|[_, albedo @ ..]| albedo);
    let found = color::mean(&albedo);
    let relief = if let Bark::Ribbed = bark { 0.06 } else { 0.012 };
    [
        color::encoded((side, side), |x, y| [0, 1, 2].map(|i| albedo[[y, x]][i] * mean[i] / found[i])),
        normal_map(
            &texels.mapv(|[height, ..]| relief * height),
            &Grid::texture([side; 2], 1.0),
            Green::OpenGl,
        ),
    ]
}
