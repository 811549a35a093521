//! The ground as a road finds it, and what building on it costs. Costs are in metres of easy road.

use ndarray::Array2;

use crate::core::math::smoothstep;
use crate::r#gen::paths::Index;
use crate::r#gen::paths::earthworks::DECK_M;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::standing::Standing;

/// For each metre of a bridge, and of ground that `where` rules out.
const BRIDGE: f32 = 14.0;
const SHUNNED: f32 = 200.0;
/// A cut or a fill of so many widths costs as much again as the road.
const EARTHWORKS: f32 = 0.55;
/// For each metre across a slope of 1, which takes a deep bench.
const SIDE_SLOPE: f32 = 3.0;
/// From the water to the underside of a bridge, and so many of a river's depths besides.
const CLEARANCE_M: f32 = 1.1;
const FLOOD: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct Rules {
    pub width_m: f32,
    /// Rise over run.
    pub grade: f32,
    pub radius_m: f32,
    pub deepest_cut_m: f32,
    pub highest_bridge_m: f32,
}

pub struct Site<'a> {
    pub land: &'a Land,
    pub standing: &'a Standing,
    /// Of the rivers and roads that are there already.
    pub index: Index,
    /// From 0 where it should not go, to 1.
    pub allowed: Option<&'a Array2<f32>>,
}

impl Rules {
    /// For each metre of road that is so far above the ground.
    #[inline(always)]
    pub fn earthworks(&self, above_m: f32) -> f32 {
        let size = above_m / (EARTHWORKS * self.width_m.max(4.0));
        if above_m > 0.0 { (size * size).min(BRIDGE + 0.4 * size) } else { size * size }
    }

    /// For each metre at a grade.
    #[inline(always)]
    pub fn climbing(&self, grade: f32) -> f32 {
        0.4 * (grade / self.grade) * (grade / self.grade)
    }
}

impl Site<'_> {
    pub fn size_m(&self) -> [f32; 2] {
        [self.land.grid.x, self.land.grid.y].map(|axis| axis.length_m as f32)
    }

    pub fn ground_m(&self, at_m: [f32; 2]) -> f32 {
        self.land.grid.at_m(&self.land.heights_m, at_m)
    }

    /// The lowest that a road may be, over a river that is within `margin_m` of a place or standing water that is on it.
    pub fn deck_m(&self, at_m: [f32; 2], margin_m: f32) -> Option<f32> {
        let river = self.index.nearest(at_m, false).filter(|&(_, _, edge_m)| edge_m < margin_m);
        let river_m = river
            .map(|(segment, offset, _)| offset.of(segment.height_m) + FLOOD * offset.of(segment.depth_m));
        let water_m =
            river_m.into_iter().chain(self.standing.level_m(at_m, self.ground_m(at_m))).reduce(f32::max)?;
        Some(water_m + CLEARANCE_M + DECK_M)
    }

    /// What a metre costs here, over and above its length, grade and earthworks. `cell_m` is the size of the place.
    pub fn toll(&self, at_m @ [east_m, south_m]: [f32; 2], cell_m: f32, rules: &Rules) -> f32 {
        let span_m = 0.5 * cell_m.max(self.land.grid.cell_m());
        let rise_m = |[east, south]: [f32; 2]| {
            self.ground_m([east_m + east, south_m + south]) - self.ground_m([east_m - east, south_m - south])
        };
        let [east, south] = [[span_m, 0.0], [0.0, span_m]].map(|by_m| rise_m(by_m) / (2.0 * span_m));
        let is_standing = self.standing.level_m(at_m, self.ground_m(at_m)).is_some();
        let river = self.index.nearest(at_m, false).map_or(0.0, |(segment, offset, edge_m)| {
            // A stream that is narrower than the place takes only a short bridge.
            let span_m = 2.0 * offset.of(segment.half_m) + rules.width_m + self.land.grid.cell_m();
            let clear_m = rules.width_m + 1.2 * self.land.grid.cell_m();
            smoothstep(clear_m + cell_m, clear_m, edge_m) * (span_m / cell_m).clamp(0.4, 1.0)
        });
        let shunned = self.allowed.map_or(0.0, |allowed| 1.0 - self.land.grid.at_m(allowed, at_m));
        let side = (east * east + south * south).min(100.0);
        let water = if is_standing { 2.0 * BRIDGE } else { SIDE_SLOPE * side + 0.8 * BRIDGE * river };
        water + SHUNNED * shunned * shunned
    }
}
