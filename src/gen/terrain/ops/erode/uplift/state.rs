//! What erosion works on.

use ndarray::Array2;

use super::super::frame::Frame;

/// What holds at every level.
pub struct Rock {
    /// Levels count heights from here.
    pub base_m: f32,
    /// Whether ground at or below the base is an outlet.
    pub has_sea: bool,
    pub valley_m: f32,
    /// Rise over run.
    pub talus: f32,
    pub strength: f32,
    pub variety: f32,
}

pub struct Level {
    pub frame: Frame,
    pub heights_m: Array2<f32>,
    /// The land before erosion, at this level's detail.
    pub original_m: Array2<f32>,
    /// The slope of a hillside here, before the talus limits it.
    pub steepness: Array2<f32>,
}
