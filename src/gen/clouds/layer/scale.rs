//! The size of layer space.

use crate::core::math::exp2;
use crate::r#gen::clouds::{CloudForm, CloudParams};

/// Voxels from one cloud to the next.
const SPACING: f32 = 32.0;
/// Every octave of the billows repeats within this many voxels, so a tile is a multiple of it.
pub const BILLOW_PERIOD: usize = 12;
/// The first slice is this many voxels under the base.
pub const BELOW: f32 = 1.0;
/// The last is at least this many over the tallest puff, to leave room for its billows.
const ABOVE: f32 = 2.5;
/// How fast the billows rise through a cloud.
const UPDRAUGHT_M_S: f32 = 2.5;

/// How layer space lies in the world, and how dense its cloud is.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The width of a voxel.
    pub across_m: f32,
    /// Its height. It differs from the width only for a layer too flat or too tall to model.
    pub up_m: f32,
    /// The height of the tallest clouds, in voxels.
    pub height: f32,
    /// For each voxel of solid cloud.
    pub extinction: f32,
    /// The voxels over which density rises inside a crisp edge, and inside a frayed one.
    pub edge: [f32; 2],
    /// Edges are frayed up to this height, in voxels.
    pub frayed_to: f32,
}

impl Scale {
    pub fn of(params: &CloudParams) -> Self {
        let (wider, taller, extinction, frayed_to) = match params.form {
            CloudForm::Cumulus | CloudForm::Cirrus => (1.0, 1.0, 6.0, 5.5),
            CloudForm::Towering => (1.5, 4.0, 8.0, 4.5),
            CloudForm::Stratocumulus => (0.7, 0.4, 3.5, 9.0),
        };
        let across_m = wider * params.spacing_m / SPACING;
        let height = (taller * params.thickness_m / across_m).clamp(5.0, 48.0);
        let softness = exp2(4.0 * (0.6 - params.sharpness));
        Self {
            across_m,
            up_m: taller * params.thickness_m / height,
            height,
            extinction,
            edge: [0.1 * softness, (1.3 * softness).min(3.0)],
            frayed_to,
        }
    }

    /// How far the billows have risen after some time, in voxels, less any whole periods.
    pub fn risen(&self, clock_s: f32) -> f32 {
        libm::fmodf(UPDRAUGHT_M_S * clock_s / self.across_m, BILLOW_PERIOD as f32)
    }

    /// The slices that the distance field needs.
    pub fn slices(&self) -> usize {
        (BELOW + self.height + ABOVE).ceil() as usize + 1
    }
}

/// The voxels along a side of the tile. A larger baked volume gives a tile that repeats less often.
pub fn side(volume_width: usize) -> usize {
    (3 * volume_width).clamp(96, 384).next_multiple_of(BILLOW_PERIOD)
}
