//! A tiling patch of soil: its displacement, its colour, and the distance field above it.

pub mod distance;
mod grains;

use ndarray::Array2;

use super::inputs::{Inputs, Scale};
use super::materials::photo;
use super::normals::{Green, normal_map};
use super::resample::{Kernel, blur, stretch};
use crate::core::array::{flat, from_fn};
use crate::core::color::{self, Rgb, Srgb};
use crate::core::grid::Grid;
use crate::core::math::{extremes, normalized, smoothstep, to_u16};
use crate::core::param::{InputPath, Size, params};
use crate::core::random::Random;

/// The most texels along a side, generated or imported.
pub const MAX_SIDE: usize = 8192;

params! {
    /// Soil seen from close by, for per-pixel displacement.
    pub struct SoilParams {
        /// Texels along each side, or `[width, height]`. If this is not set and there is a `file`, that file's own size.
        size: Size = Size::Side(256), 4..=8192;
        /// Slices of the distance field.
        depth: usize = 16, 2..=256;
        /// 0 is fine sand, 0.5 crumbly loam, 1 coarse clay in clods.
        coarseness: f32 = 0.6, 0..=1;
        /// How many pebbles lie on it.
        pebbles: f32 = 0.3, 0..=1;
        /// The soil's mean colour.
        color: Srgb = Srgb(0x75604c);
        /// The width of one tile on the ground.
        tile_m: f32 = 0.6, 0.01..=100;
        /// The height from the bottom of the displacement to its top.
        relief_m: f32 = 0.04, 0.0001..=10;
        /// Your own tiling displacement map, in place of the generated one. Black is the bottom and white the top.
        file: Option<InputPath> = None;
        /// A PNG or JPEG of soil, which need not tile. It gives the colour, and the displacement is
        /// guessed from it. With a `file` too, it is taken as that map's own colour.
        photo: Option<InputPath> = None;
    }
}

pub struct Soil {
    /// 0 to 65535 spans `relief_m`.
    pub height: Array2<u16>,
    pub normal: Array2<[u8; 3]>,
    /// sRGB.
    pub color: Array2<[u8; 3]>,
}

pub fn surface(params: &SoilParams, inputs: &Inputs, green: Green, random: Random) -> Soil {
    let grid = Grid::texture(params.size.square(), params.tile_m.into());
    let photo = params.photo.as_ref().map(|path| inputs.photo(path));
    let (height, albedo) = match (&params.file, photo) {
        (Some(path), _) => {
            let raster = inputs.raster(path);
            let height = stretch(&raster.values, &grid, Kernel::CatmullRom);
            let [low, high] = extremes(flat(&raster.values));
            let fits = raster.scale != Scale::Metres || (low >= 0.0 && high <= 1.0);
            let height = if fits { height } else { normalized(height) };
            let plain = params.color.linear();
            let albedo = photo
                .map_or_else(|| weathered(&height, &grid, |_| plain), |photo| photo::resized(photo, &grid));
            (height, albedo)
        }
        (None, Some(photo)) => photo::surface(photo, &grid, random),
        (None, None) => generated(params, &grid, random),
    };
    Soil {
        normal: normal_map(&(&height * params.relief_m), &grid, green),
        height: height.mapv(to_u16),
        color: color::encoded(grid.shape(), |x, y| albedo[[y, x]]),
    }
}

/// Height from 0 to 1, and linear colour.
pub fn generated(params: &SoilParams, grid: &Grid, random: Random) -> (Array2<f32>, Array2<Rgb>) {
    let (height, albedo) = grains::scatter(params, grid, random);
    let height = normalized(height);
    let albedo = weathered(&height, grid, |at| albedo[at]);
    (height, albedo)
}

/// Hollows stay damp and dark, while what stands proud of its surroundings dries pale.
fn weathered(height: &Array2<f32>, grid: &Grid, albedo: impl Fn([usize; 2]) -> Rgb + Sync) -> Array2<Rgb> {
    let surroundings = blur(height, grid, 0.02 * grid.x.length_m as f32);
    from_fn(grid.shape(), |x, y| {
        color::scaled(
            albedo([y, x]),
            0.45 + 0.85 * smoothstep(-0.3, 0.2, height[[y, x]] - surroundings[[y, x]]),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heights(coarseness: f32) -> Array2<f32> {
        let params =
            SoilParams { coarseness, pebbles: 0.1, size: Size::Both([192, 128]), ..Default::default() };
        surface(&params, &Inputs::default(), Green::OpenGl, Random::new(3)).height.mapv(f32::from)
    }

    #[test]
    fn soil_tiles_in_both_directions() {
        let height = heights(0.7);
        for map in [height.view(), height.t()] {
            let step = |i: usize| (&map.row(i) - &map.row((i + 1) % map.nrows())).abs().mean().unwrap();
            let ordinary = (0..map.nrows() - 1).map(step).fold(0.0, f32::max);
            assert!(step(map.nrows() - 1) <= ordinary);
        }
    }

    #[test]
    fn clay_has_more_relief_at_the_size_of_clods_than_sand() {
        let grid = Grid::texture([192, 128], 1.0);
        let clods = |height: Array2<f32>| (blur(&height, &grid, 0.01) - blur(&height, &grid, 0.04)).std(0.0);
        assert!(clods(heights(1.0)) > 1.5 * clods(heights(0.0)));
    }
}
