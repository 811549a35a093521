//! The pieces that a road's line is made of.

use crate::core::path::distance;

/// A piece of a circle, or a straight.
#[derive(Clone, Copy, Default)]
pub struct Arc {
    /// Clockwise, seen from above.
    pub turn: f32,
    pub length_m: f32,
    /// Metres ahead and to the right: of its middle, and of its end.
    pub middle_m: [f32; 2],
    pub end_m: [f32; 2],
}

/// Metres ahead and to the right, at the end of an arc.
pub fn chord_m(turn: f32, length_m: f32) -> [f32; 2] {
    let (sin, cos) = libm::sincosf(0.5 * turn);
    let chord_m = if turn == 0.0 { length_m } else { length_m * sin / (0.5 * turn) };
    [chord_m * cos, chord_m * sin]
}

#[inline(always)]
pub fn moved(at_m: [f32; 2], (sin, cos): (f32, f32), [ahead_m, right_m]: [f32; 2]) -> [f32; 2] {
    [at_m[0] + ahead_m * cos - right_m * sin, at_m[1] + ahead_m * sin + right_m * cos]
}

/// From a place to the straight line between two others, and which side of it the place is on.
pub fn beside(at_m: [f32; 2], [from_m, to_m]: [[f32; 2]; 2]) -> (f32, bool) {
    let [run, own] = [to_m, at_m].map(|place_m| [place_m[0] - from_m[0], place_m[1] - from_m[1]]);
    let share =
        ((own[0] * run[0] + own[1] * run[1]) / (run[0] * run[0] + run[1] * run[1] + 1e-12)).clamp(0.0, 1.0);
    (distance(own, run.map(|run_m| share * run_m)), own[0] * run[1] > own[1] * run[0])
}

impl Arc {
    pub fn new(turn: f32, length_m: f32) -> Self {
        Self { turn, length_m, middle_m: chord_m(0.5 * turn, 0.5 * length_m), end_m: chord_m(turn, length_m) }
    }
}
