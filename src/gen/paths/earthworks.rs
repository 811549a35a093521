//! The ground as paths leave it: beds, banks and bars, and the benches of roads with their cut and fill.
//!
//! Each segment allows the ground a least and a greatest height, which part without bound toward the end of its
//! banks. A height thus depends on its place and the ground there alone, and tiles need no margin.

use ndarray::Array2;

use super::index::{Index, Offset, Segment};
use crate::core::array::for_rows;
use crate::core::math::{lerp, smoothstep};
use crate::core::places::Places;

/// Rise over run.
const ROAD_CUT: f32 = 1.1;
const ROAD_FILL: f32 = 0.72;
const RIVER_BANK: f32 = 0.6;
const LEVEE: f32 = 0.35;
/// From a bridge's surface to the ground under it, at the least.
pub const DECK_M: f32 = 0.7;

/// The least and the greatest height.
type Leeway = [f32; 2];
const ANY: Leeway = [f32::MIN, f32::MAX];

impl Segment {
    /// Its height beside a place, for the ground's least height and for its greatest. Beyond its ends it carries on
    /// where that allows more, or each segment would make a step in the next.
    #[inline(always)]
    fn heights_m(&self, offset: Offset) -> Leeway {
        let nearest_m = offset.of(self.height_m);
        let carried_m = lerp(self.height_m[0], self.height_m[1], offset.unclamped);
        [nearest_m.min(carried_m), nearest_m.max(carried_m)]
    }

    /// What a bank's slope is multiplied by, so that it meets any hillside.
    #[inline(always)]
    fn steepening(&self, beyond_m: f32) -> f32 {
        let share = beyond_m / self.bank_m;
        1.0 / (1.0 - share * share).max(1e-9)
    }

    #[inline(always)]
    fn river_leeway(&self, offset: Offset, cell_m: f32) -> Leeway {
        let half_m = offset.of(self.half_m);
        let level_half_m = self.level_half_m(half_m, cell_m);
        // A bed that is widened to the cells holds no more water than the true one.
        let depth_m = offset.of(self.depth_m) * half_m / level_half_m;
        let outer = offset.of(self.bend) * offset.right_m / offset.away_m.max(level_half_m);
        let [low_m, high_m] = self.heights_m(offset);
        let unbanked_m = (1.0 - self.banked) * self.bank_m;
        let beyond_m = offset.away_m - level_half_m;
        if beyond_m < 0.0 {
            // The deepest water is toward the outside of a bend.
            let across = offset.away_m / level_half_m;
            let under_m = depth_m * (1.0 - across * across) * (1.0 + 0.9 * outer);
            return [low_m - under_m - unbanked_m, high_m - under_m];
        }
        if beyond_m >= self.bank_m {
            return ANY;
        }
        // On the inside there is a point bar, which is nearly level.
        let bar_m = beyond_m.min(1.6 * half_m * (-outer).max(0.0));
        let rise_m = 0.08 * bar_m + RIVER_BANK * (1.0 + 0.7 * outer.max(0.0)) * (beyond_m - bar_m);
        let fall_m = LEVEE * (beyond_m - 0.6 * level_half_m).max(0.0);
        let steepening = self.steepening(beyond_m);
        [low_m + rise_m.min(0.4 * depth_m) - fall_m * steepening - unbanked_m, high_m + rise_m * steepening]
    }

    #[inline(always)]
    fn road_leeway(&self, offset: Offset, cell_m: f32) -> Leeway {
        let half_m = offset.of(self.half_m);
        let beyond_m = (offset.away_m - self.level_half_m(half_m, cell_m)).max(0.0);
        if beyond_m >= self.bank_m {
            return ANY;
        }
        // The shoulder is rounded.
        let run_m = self.steepening(beyond_m) * beyond_m * beyond_m / (beyond_m + 0.3 * half_m);
        let [low_m, high_m] = self.heights_m(offset);
        if self.banked > 0.0 {
            // An embankment ends steeply under its bridge, and does not carry the level part on.
            let past_m = (offset.unclamped - offset.share).abs() * self.length_m;
            let end_m = (past_m - 0.75 * cell_m).max(0.0);
            [low_m - ROAD_FILL * run_m.max(end_m), high_m + ROAD_CUT * run_m]
        } else {
            [f32::MIN, high_m + ROAD_CUT * run_m]
        }
    }
}

/// What paths make of one place.
#[derive(Clone, Copy)]
pub struct Worked {
    pub height_m: f32,
    /// The greatest height that rivers allow.
    pub river_cut_m: f32,
}

impl Index {
    /// For ground at `ground_m`, on a map whose cells are `cell_m` wide.
    #[inline]
    pub fn worked(&self, at_m: [f32; 2], ground_m: f32, cell_m: f32) -> Worked {
        let narrowed = |[low_m, high_m]: Leeway, own: Leeway| [low_m.max(own[0]), high_m.min(own[1])];
        let [mut river, mut road] = [ANY; 2];
        let mut weighted_m = 0.0;
        let mut weights = 0.0;
        for (segment, offset) in self.near(at_m) {
            if !segment.is_road {
                river = narrowed(river, segment.river_leeway(offset, cell_m));
                continue;
            }
            road = narrowed(road, segment.road_leeway(offset, cell_m));
            let away_m = f64::from(offset.away_m + 0.2 * segment.half_m[0]);
            let squared = away_m * away_m;
            let weight = f64::from(segment.length_m) / (squared * squared * squared * squared);
            weighted_m += weight * f64::from(offset.of(segment.height_m));
            weights += weight;
        }
        let banked_m = ground_m.max(river[0]);
        // Between the legs of a hairpin no height suits both, and the nearer one has its way.
        let graded_m = if road[0] > road[1] {
            ((weighted_m / weights) as f32).max(road[1]).min(road[0])
        } else {
            banked_m.max(road[0]).min(road[1])
        };
        // The river's cut comes last, so that nothing dams it.
        Worked { height_m: graded_m.min(river[1]), river_cut_m: river[1] }
    }

    /// Works all of a map, or of a refined tile.
    pub fn work(&self, heights_m: &mut Array2<f32>, places: &Places) {
        let [easts_m, souths_m] = places.positions_m();
        let cell_m = places.world.cell_m();
        for_rows(heights_m, |y, out| {
            for (height_m, &east_m) in out.iter_mut().zip(&easts_m) {
                if !self.is_clear([east_m, souths_m[y]]) {
                    *height_m = self.worked([east_m, souths_m[y]], *height_m, cell_m).height_m;
                }
            }
        });
    }

    /// From 0 to 1, on a mesh with such cells: how much of the ground is a river's gravel, and how much a road's verge.
    pub fn bare(&self, at_m: [f32; 2], cell_m: f32) -> [f32; 2] {
        let mut bare = [0.0f32; 2];
        for (segment, offset) in self.near(at_m) {
            let half_m = offset.of(segment.half_m);
            let share = if segment.is_road {
                // Interpolating between the mesh's vertices widens it by a part of a cell.
                segment.banked
                    * smoothstep(1.4 * half_m, 0.9 * half_m, offset.away_m + 0.2 * cell_m)
                    * smoothstep(2.0 * half_m, 0.5 * half_m, cell_m)
            } else {
                segment.gravel(offset, 0.25 * half_m + 0.7 * cell_m) * (2.0 * half_m / cell_m).min(1.0)
            };
            bare[usize::from(segment.is_road)] = bare[usize::from(segment.is_road)].max(share);
        }
        bare
    }
}

impl Segment {
    /// Half the width of a river's bed with its bar, on the side that a place is on.
    pub fn gravel_half_m(&self, offset: Offset) -> f32 {
        let half_m = offset.of(self.half_m);
        let inner = -offset.of(self.bend) * offset.right_m / offset.away_m.max(half_m);
        half_m * (1.15 + 0.5 * self.whiteness + 1.5 * inner.max(0.0))
    }

    /// A river's gravel gives way to the shore's own ground at its mouth.
    pub fn stoniness(&self) -> f32 {
        (1.5 * self.banked).min(1.0)
    }

    /// How far from its middle it shows in the maps of layers and grass.
    pub fn painted_half_m(&self, offset: Offset, cell_m: f32) -> f32 {
        let half_m = if self.is_road { offset.of(self.half_m) } else { self.gravel_half_m(offset) };
        half_m.max(0.75 * cell_m) + 0.25 * cell_m
    }

    /// 1 on the bed and the bars, with a border `blend_m` wide.
    fn gravel(&self, offset: Offset, blend_m: f32) -> f32 {
        let half_m = self.gravel_half_m(offset);
        self.stoniness() * smoothstep(half_m + blend_m, half_m - blend_m, offset.away_m)
    }
}
