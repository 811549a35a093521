//! One step of river incision and slope failure.
//!
//! Where uplift and incision balance, the stream power law gives slope = steepness · area^−concavity.
//! A step moves each cell toward that slope above its receiver, implicitly and in drainage order
//! (Braun and Willett 2013), and lets no slope stand past the talus angle.

use super::super::pace::Pace;
use super::state::{Level, Rock};
use crate::core::array::{flat, flat_mut, from_rows, row};
use crate::core::math::{exp2, log2, vectorized};
use crate::r#gen::drainage::{Cells, Drainage, just_above};

/// Mountain rivers have 0.3 to 0.6. The low end keeps ranges tall above their main valleys.
const CONCAVITY: f32 = 0.32;
/// Rivers that drain more than this many hillsides flatten by this much more, so main valleys lie deep.
const TRUNK: f32 = 2000.0;
const TRUNK_CONCAVITY: f32 = 0.35;
/// The length of a straight hillside above the first gully, in valley sizes.
const HILLSIDE: f32 = 0.026;

#[derive(Clone, Copy)]
struct Law {
    pace: Pace,
    cell_m: f32,
    hillsides_a_cell: f32,
    talus: f32,
    /// Added to the height that a cell has room to reach: nothing where there is a coast to keep low.
    headroom_m: f32,
}

impl Law {
    /// A cell's new height is the first of these, plus the second times its receiver's new height.
    #[inline(always)]
    fn terms(self, height_m: f32, original_m: f32, steepness: f32, area: f32, length: f32) -> [f32; 2] {
        let hillsides = area * self.hillsides_a_cell;
        let free = steepness
            * exp2(-CONCAVITY * log2(1.0 + hillsides) - TRUNK_CONCAVITY * log2(1.0 + hillsides / TRUNK));
        // Slopes ease into the talus angle, so that hard rock still stands a little steeper.
        let ratio = free * free / (self.talus * self.talus);
        let slope = free / (1.0 + ratio * ratio).sqrt().sqrt();
        // Ground stops rising at half as high again as it was, or hills would bury the beaches.
        let room = (3.0 * (original_m + self.headroom_m) / (height_m + 1e-6) - 2.0).clamp(0.0, 1.0);
        let flow = self.pace.time * exp2(self.pace.stream_lead * log2(area));
        let pull = flow / (length + flow);
        [height_m + pull * (room * slope * length * self.cell_m - height_m), pull]
    }
}

pub fn incise(level: &mut Level, rock: &Rock, pace: Pace) {
    let grid = &level.frame.grid;
    let (drainage, cell_m) = (Drainage::new(&level.heights_m, Cells::of(grid)), grid.cell_m());
    let cell = cell_m / (HILLSIDE * rock.valley_m);
    let law = Law {
        pace: Pace { time: pace.time * rock.strength * rock.strength, ..pace },
        cell_m,
        hillsides_a_cell: cell * cell,
        talus: rock.talus,
        headroom_m: if rock.has_sea { 0.0 } else { 1e12 },
    };
    let terms = from_rows(grid.shape(), |y, out: &mut [[f32; 2]]| {
        let [heights_m, original_m, steepness, areas] =
            [&level.heights_m, &level.original_m, &level.steepness, &drainage.area].map(|map| row(map, y));
        let routes = row(&drainage.routes, y);
        vectorized!({
            // A copy, which the compiler knows that the loop does not write to.
            let law = Law { ..law };
            let ground = heights_m.iter().zip(original_m).zip(steepness);
            for ((out, ((&height_m, &original_m), &steepness)), (&area, route)) in
                out.iter_mut().zip(ground).zip(areas.iter().zip(routes))
            {
                *out = law.terms(height_m, original_m, steepness, area, route.length());
            }
        })
    });
    let (terms, steepest_m) = (flat(&terms), rock.talus * cell_m);
    drainage.upstream(flat_mut(&mut level.heights_m), |cell, route, _, below_m| {
        let [own_m, pull] = terms[cell];
        (own_m + pull * below_m).min(below_m + steepest_m * route.length()).max(just_above(below_m))
    });
}
