//! Builds soil from the bottom up: a rolling bed, clods, crumbs and grains, with pebbles set in it.

use ndarray::Array2;

use super::SoilParams;
use crate::r#gen::color::{self, Rgb, Srgb};
use crate::r#gen::fractal::Fractal;
use crate::r#gen::grid::Grid;
use crate::r#gen::math::{from_fn, heading, lerp, smoothstep};
use crate::r#gen::random::Random;

/// Flint, sandstone, granite and quartz.
const STONES: [Srgb; 4] = [Srgb(0x66615b), Srgb(0x8d7a62), Srgb(0x7d766d), Srgb(0x978e7e)];

#[derive(Clone, Copy, Default)]
struct Lump {
    /// In cells, from the corner of its own.
    centre: [f32; 2],
    /// The long axis, as a unit vector.
    along: [f32; 2],
    /// Half its length and width, in cells. Zero for an empty cell.
    radii: [f32; 2],
    /// The slopes of the broken faces that cut it.
    faces: [[f32; 2]; 3],
    /// A random number of its own, 0 to 1.
    variety: f32,
}

/// Lumps of one size, at most one in each cell of a lattice that wraps.
struct Layer {
    lumps: Array2<Lump>,
    /// 0 is a smooth dome, 1 is cut to facets.
    angular: f32,
}

impl Layer {
    /// `cells` across the tile, `filled` of them with a lump.
    fn new(grid: &Grid, cells: f32, filled: f32, angular: f32, random: Random) -> Self {
        let down = cells * (grid.y.length_m / grid.x.length_m) as f32;
        let shape = ((down.round() as usize).clamp(1, 4096), cells.round() as usize);
        let lumps = Array2::from_shape_fn(shape, |(y, x)| {
            let unit = |what: u32| random.unit((y * shape.1 + x) as u32, what);
            if unit(0) >= filled {
                return Lump::default();
            }
            let radius = 0.3 + 0.55 * unit(1) * unit(1);
            Lump {
                centre: [unit(2), unit(3)],
                along: heading(360.0 * unit(4)),
                radii: [radius, radius * (0.6 + 0.35 * unit(5))],
                faces: [0, 1, 2].map(|i| {
                    heading(120.0 * (i as f32 + unit(6 + i))).map(|v| v * (0.4 + 0.7 * unit(9 + i)))
                }),
                variety: unit(12),
            }
        });
        Self { lumps, angular }
    }

    /// The height, in cells, of the tallest lump at a point of the unit tile, and that lump's variety.
    fn at(&self, [u, v]: [f32; 2]) -> (f32, f32) {
        let (rows, columns) = self.lumps.dim();
        let (x, y) = (u * columns as f32, v * rows as f32);
        let mut best = (0.0, 0.5);
        for row in y.floor() as isize - 1..=y.floor() as isize + 1 {
            for column in x.floor() as isize - 1..=x.floor() as isize + 1 {
                let lump = &self.lumps
                    [[row.rem_euclid(rows as isize) as usize, column.rem_euclid(columns as isize) as usize]];
                let (dx, dy) = (x - column as f32 - lump.centre[0], y - row as f32 - lump.centre[1]);
                if dx * dx + dy * dy >= lump.radii[0] * lump.radii[0] {
                    continue;
                }
                let p = (dx * lump.along[0] + dy * lump.along[1]) / lump.radii[0];
                let q = (dy * lump.along[0] - dx * lump.along[1]) / lump.radii[1];
                let dome = (1.0 - p * p - q * q).max(0.0).sqrt();
                let cut = lump.faces.iter().fold(dome, |top, [a, b]| top.min(0.95 - a * p - b * q));
                let height = lerp(dome, cut, self.angular) * lump.radii[1];
                if height > best.0 {
                    best = (height, lump.variety);
                }
            }
        }
        best
    }
}

/// Height in arbitrary units, and linear colour.
pub fn scatter(params: &SoilParams, grid: &Grid, random: Random) -> (Array2<f32>, Array2<Rgb>) {
    let coarse = params.coarseness;
    let noise = |name: &str, longest: f32, exponent: f32| {
        Fractal::below(longest * params.tile_m, exponent, random.named(name)).field(grid, [-1.0, 1.0])
    };
    let (bed, stain) = (noise("bed", 0.45, 2.0), noise("stain", 0.35, 1.0));
    let wobble = [noise("wobble x", 0.08, 1.7), noise("wobble y", 0.08, 1.7)];
    let layer =
        |name: &str, cells, filled, angular| Layer::new(grid, cells, filled, angular, random.named(name));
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
