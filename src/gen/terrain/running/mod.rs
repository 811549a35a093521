//! What the steps `rivers` and `river` share: from the way that water drains, to lines with levels, to valleys.

mod catchments;
mod course;
mod gorge;
mod profile;

pub use self::catchments::{Catchments, End};
pub use self::course::Shaper;
pub use self::gorge::{cut_valleys, deepest_cut};
use crate::core::math::pow;

/// The bankfull width and depth of a river that drains so much land (Bieger and others 2015).
pub fn channel_m(area_km2: f32) -> [f32; 2] {
    [2.7 * pow(area_km2, 0.35), 0.3 * pow(area_km2, 0.21)]
}

/// The depth that goes with a width.
pub fn depth_for_m(width_m: f32) -> f32 {
    0.3 * pow(width_m / 2.7, 0.21 / 0.35)
}
