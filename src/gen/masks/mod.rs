//! Maps that describe the finished land, for texturing it and scattering things on it.

mod broad;
mod color;
mod flow;
mod occlusion;
pub mod shape;
mod splat;

use ndarray::Array2;

pub use self::broad::Broad;
use super::layers::{Ground, Layer, SoilHorizon};
use super::terrain::Land;
use super::terrain::water::Water;
use crate::core::color::Rgb;
use crate::core::math::{from_fn, to_u8};
use crate::core::param::params;
use crate::core::random::Random;

params! {
    /// The maps under `masks/`.
    pub struct MaskParams {
        /// How far off ground can be and still hide the sky in `occlusion.png`. With `"none"`, 1/12 of the map.
        occlusion_reach_m: Option<f32> = None, 0.01..=40_000_000;
        /// How much `color.png` varies within a layer: lush hollows, dry crests, banded rock.
        color_variety: f32 = 1.0, 0..=2;
    }
}

/// What the masks are made from.
pub struct Sources<'a> {
    pub params: &'a MaskParams,
    pub land: &'a Land,
    pub water: &'a Water,
    pub snow: &'a Array2<u8>,
    /// The enabled layers, with their mean colours.
    pub layers: Vec<(&'a Layer, Rgb)>,
    pub horizons: Vec<&'a SoilHorizon>,
    pub random: Random,
}

/// The masks that others are made from, each 0 to 255.
pub struct Masks {
    pub flow: Array2<u8>,
    pub occlusion: Array2<u8>,
    /// One for each layer. They sum to 255.
    pub splats: Vec<Array2<u8>>,
    pub grass: Array2<u8>,
    /// sRGB.
    pub color: Array2<[u8; 3]>,
}

impl Masks {
    pub fn new(sources: &Sources) -> Self {
        let land = sources.land;
        let reach_m = sources.params.occlusion_reach_m.unwrap_or(land.grid.longer_m() as f32 / 12.0);
        let (broad, occlusion) =
            rayon::join(|| Broad::new(sources, flow::map(land)), || occlusion::map(land, reach_m));
        Self::paint(sources, broad, occlusion)
    }

    /// For a refined tile, from its part of the whole map's `broad` and `occlusion`.
    pub fn refined(sources: &Sources, broad: Broad, mut occlusion: Array2<u8>) -> Self {
        // The whole map could not see what is nearer than one of its cells.
        let near = occlusion::map(sources.land, broad.grid.cell_m());
        occlusion
            .zip_mut_with(&near, |open, &near| *open = to_u8(f32::from(*open) * f32::from(near) / 65025.0));
        Self::paint(sources, broad, occlusion)
    }

    fn paint(sources: &Sources, broad: Broad, occlusion: Array2<u8>) -> Self {
        let (Sources { land, water, .. }, lushness) = (sources, &broad.lushness);
        let above_water_m = splat::above_water_m(land, &broad);
        let splats = splat::weights(sources, &broad, &above_water_m);
        let color = color::map(sources, &broad, &splats, &above_water_m);
        let grassy: Vec<_> = sources
            .layers
            .iter()
            .zip(&splats)
            .filter(|((layer, _), _)| layer.kind == Ground::Grass)
            .collect();
        let grass = from_fn(land.grid.shape(), |x, y| {
            let share = grassy.iter().map(|(_, splat)| f32::from(splat[[y, x]])).sum::<f32>() / 255.0;
            if water.depth_m[[y, x]] > 0.0 {
                0
            } else {
                to_u8(share * share * (0.6 + 0.5 * lushness[[y, x]]))
            }
        });
        Self { flow: broad.flow, occlusion, splats, grass, color }
    }
}

#[cfg(test)]
mod tests;
