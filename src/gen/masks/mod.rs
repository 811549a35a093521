//! Maps that describe the finished land, for texturing it and scattering things on it.

pub mod color;
pub mod fields;
pub mod flow;
pub mod occlusion;
pub mod shape;
pub mod splat;

use crate::core::param::params;

params! {
    /// The maps under `masks/`.
    pub struct MaskParams {
        /// How far off ground can be and still hide the sky in `occlusion.png`. With `"none"`, 1/12 of the map.
        occlusion_reach_m: Option<f32> = None, 0.01..=40_000_000;
        /// How much `color.png` varies within a layer: lush hollows, dry crests, banded rock.
        color_variety: f32 = 1.0, 0..=2;
    }
}
