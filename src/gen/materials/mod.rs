//! Tiling textures for each layer of ground: colour, normal, gloss and height.

mod grass;
pub mod photo;
mod quilt;
mod rock;
mod sand;
mod snow;

use ndarray::Array2;

use super::fractal::Fractal;
use super::inputs::Inputs;
use super::layers::{Ground, Layer};
use super::normals::{Green, normal_map};
use super::soil::{self, SoilParams};
use crate::core::array::from_fn;
use crate::core::color::{self, Rgb};
use crate::core::grid::Grid;
use crate::core::math::{normalized, to_u8, to_u16};
use crate::core::param::params;
use crate::core::random::Random;

params! {
    /// The textures under `materials/`, four for each layer.
    pub struct MaterialParams {
        /// Texels along each side. The viewer draws at most 2048.
        size: usize = 512, 16..=8192;
    }
}

pub struct Material {
    /// sRGB.
    pub color: Array2<[u8; 3]>,
    pub normal: Array2<[u8; 3]>,
    pub gloss: Array2<u8>,
    /// 0 to 65535 spans `relief_m`.
    pub height: Array2<u16>,
    pub relief_m: f32,
}

/// One texel as a generator paints it: height in any unit, gloss, and linear colour of any mean.
type Texel = [f32; 5];

fn texel(height: f32, gloss: f32, [red, green, blue]: Rgb) -> Texel {
    [height, gloss, red, green, blue]
}

/// A tile one unit wide, and its random numbers.
struct Canvas {
    grid: Grid,
    random: Random,
}

impl Canvas {
    /// About −1 to 1, with no wave longer than `longest` tiles.
    fn noise(&self, name: &str, longest: f32, exponent: f32) -> Array2<f32> {
        Fractal::below(longest, exponent, self.random.named(name)).field(&self.grid, [-1.0, 1.0])
    }

    /// Calls `paint(x, y, the place in the tile)` for each texel.
    fn paint(&self, paint: impl Fn(usize, usize, [f32; 2]) -> Texel + Sync) -> Array2<Texel> {
        let side = self.grid.x.cells as f32;
        from_fn(self.grid.shape(), |x, y| paint(x, y, [x as f32 / side, y as f32 / side]))
    }
}

pub fn material(
    layer: &Layer,
    params: &MaterialParams,
    inputs: &Inputs,
    green: Green,
    random: Random,
) -> Material {
    let canvas = Canvas { grid: Grid::texture([params.size; 2], 1.0), random };
    // The relief, in tiles, and the gloss where a generator gives none.
    let (relief, gloss) = match layer.kind {
        Ground::Sand => (0.012, 0.2),
        Ground::Grass => (0.02, 0.3),
        Ground::Soil => (0.035, 0.12),
        Ground::Rock => (0.075, 0.25),
        Ground::Snow => (0.03, 0.5),
    };
    let joined = |(height, albedo): (Array2<f32>, Array2<Rgb>)| {
        canvas.paint(|x, y, _| texel(height[[y, x]], gloss * (1.25 - 0.5 * height[[y, x]]), albedo[[y, x]]))
    };
    let texels = match (&layer.photo, layer.kind) {
        (Some(path), _) => joined(photo::surface(inputs.photo(path), &canvas.grid, random)),
        (_, Ground::Sand) => sand::paint(&canvas),
        (_, Ground::Grass) => grass::paint(&canvas),
        (_, Ground::Rock) => rock::paint(&canvas),
        (_, Ground::Snow) => snow::paint(&canvas),
        (_, Ground::Soil) => joined(soil::generated(
            &SoilParams { coarseness: 0.4, tile_m: 1.0, ..Default::default() },
            &canvas.grid,
            random,
        )),
    };

    let (height, albedo) = (
        normalized(texels.mapv(|[height, ..]| height)),
        texels.mapv(|[_, _, albedo @ ..]| albedo.map(|value| value.max(0.0))),
    );
    // The mean is the layer's colour, so that the material and the colour map agree from afar.
    let (wanted, found) = (layer.mean_color(inputs), color::mean(&albedo));
    let recolored = |albedo: Rgb| {
        [0, 1, 2].map(|i| if found[i] > 0.0 { albedo[i] * wanted[i] / found[i] } else { wanted[i] })
    };
    Material {
        color: color::encoded(height.dim(), |x, y| recolored(albedo[[y, x]])),
        normal: normal_map(&(&height * relief), &canvas.grid, green),
        gloss: texels.mapv(|[_, gloss, ..]| to_u8(gloss)),
        height: height.mapv(to_u16),
        relief_m: relief * layer.tile_m(),
    }
}

#[cfg(test)]
mod tests;
