//! Streams' beds as lines on a map, for [`cones`](crate::gen::cones) to raise the valleys' sides from.

use ndarray::Array2;

use super::brush::paint;
use crate::core::array::from_rows;
use crate::core::grid::Grid;
use crate::core::math::lerp;
use crate::r#gen::cones::NONE;
use crate::r#gen::drainage::Reach;

/// A piece of a stream's bed.
pub struct Channel {
    pub reach: Reach,
    /// At its upper end and its lower.
    pub bed_m: [f32; 2],
    /// Half the width of its floor.
    pub radius_m: f32,
    /// The rise over run of its banks.
    pub bank: f32,
}

/// The heights of the beds and of the foot of their banks, and [`NONE`] elsewhere.
pub fn beds_m(grid: &Grid, channels: &[Channel]) -> Array2<f32> {
    let cell_m = grid.x.cell_m() as f32;
    let mut beds_m = from_rows(grid.shape(), |_, out| out.fill(NONE));
    let disc = |channel: &Channel| channel.reach.disc(channel.radius_m + 1.5 * cell_m);
    paint(&mut beds_m, grid, channels, disc, |&Channel { reach, bed_m, radius_m, bank }, stroke| {
        reach.along(stroke, cell_m, |old_m, _, share, away_m2| {
            old_m.min(lerp(bed_m[0], bed_m[1], share) + bank * (away_m2.sqrt() - radius_m).max(0.0))
        })
    });
    beds_m
}
