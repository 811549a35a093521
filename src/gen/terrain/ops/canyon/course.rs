//! The course of a river that nobody has drawn.

use std::f32::consts::TAU;

use crate::core::grid::Grid;
use crate::core::math::heading;
use crate::core::random::Random;

const POINTS: usize = 1024;
/// The bends of each size along the course, and how far they swing as a share of their length.
const BENDS: [[f32; 2]; 5] = [[1.0, 0.06], [3.0, 0.1], [5.0, 0.11], [8.0, 0.12], [13.0, 0.08]];

/// Through the middle of the map and out at both ends. On a map that wraps, it runs east and meets itself.
pub fn winding(grid: &Grid, sinuosity: f32, random: Random) -> Vec<[f32; 2]> {
    let middle_m = [grid.x, grid.y].map(|axis| 0.5 * axis.length_m as f32);
    let (along, length_m) = if grid.x.wraps {
        ([1.0, 0.0], 2.0 * middle_m[0])
    } else {
        (heading(360.0 * random.unit(0, 0)), 1.5 * grid.longer_m() as f32)
    };
    let point = |index: usize| {
        let share = index as f32 / POINTS as f32;
        let (mut forward, mut aside) = (share - 0.5, 0.0);
        for (size, [count, swing]) in (1..).zip(BENDS) {
            let angle = TAU * (count * share + random.unit(size, 0));
            // Bends come in trains, with straighter reaches between.
            let swing = 2.0 * sinuosity * swing / count
                * (1.0 + 0.6 * libm::sinf(TAU * (2.0 * share + random.unit(size, 1))));
            aside += swing * libm::sinf(angle);
            // This fattens a wave into a meander.
            forward -= 0.3 * swing * libm::sinf(2.0 * angle);
        }
        [
            middle_m[0] + length_m * (forward * along[0] - aside * along[1]),
            middle_m[1] + length_m * (forward * along[1] + aside * along[0]),
        ]
    };
    (0..=POINTS).map(point).collect()
}
