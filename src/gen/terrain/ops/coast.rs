//! The `coast` step: waves cut back the headlands, and leave sand in the bays.

use ndarray::Array2;

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{for_rows, from_fn, row};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smooth_min, smoothstep};
use crate::core::param::params;
use crate::r#gen::cones::{Limit, NONE, lowered};
use crate::r#gen::rock::fabric::Fabric;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::{blurred, gradients};

/// The rise over run of a beach, and of the platform that waves leave under a cliff.
const BEACH: f32 = 0.045;
const PLATFORM: f32 = 0.04;
/// The share by which the cliffs' retreat follows the rock's blocks, and the soundness of a block that is left as a stack.
const RAGGED: f32 = 0.5;
const STACK: f32 = 0.95;

params! {
    /// Cliffs, stacks and a shallow platform where waves meet hard rock, bluffs where it is soft, and beaches in the bays.
    /// With no `terrain.sea_level_m` it does nothing.
    pub struct Coast {
        /// How far waves have cut back an open coast. With `"none"`, 1/80 of the map.
        retreat_m: Option<f32> = None, 0.01..=1_000_000;
        /// How much sand there is. With 0 there are no beaches, and with 1 they reach the straight coasts.
        beaches: f32 = 0.5, 0..=1;
        /// How many stacks are left standing off the cliffs.
        stacks: f32 = 0.5, 0..=1;
    }
}

/// The distance to the shore, which is negative at sea.
fn inland_m(heights_m: &Array2<f32>, grid: &Grid, sea_m: f32) -> Array2<f32> {
    let (gradients, cell_m) = (gradients(heights_m, grid), grid.cell_m());
    let [on_land_m, at_sea_m] = [1.0, -1.0].map(|side: f32| {
        // The shore is between samples, where the slope meets the water.
        let beyond_m = from_fn(grid.shape(), |x, y| {
            let across_m = side * (heights_m[[y, x]] - sea_m) / (gradients[[y, x]] + 1e-9);
            if across_m <= 0.0 { across_m.max(-cell_m) } else { NONE }
        });
        lowered(beyond_m, grid, Limit::Even(1.0)).mapv_into(|distance_m| distance_m.clamp(0.0, 1e9))
    });
    on_land_m - at_sea_m
}

impl Operation for Coast {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, strata) = (&land.grid, context.strata());
        let [low_m, high_m] = land.range_m();
        let Some(sea_m) = land.sea_level_m.filter(|sea_m| (low_m..high_m).contains(sea_m)) else {
            return land.heights_m.clone().into();
        };
        let longer_m = grid.longer_m() as f32;
        let reach_m = self.retreat_m.unwrap_or(longer_m / 80.0).clamp(1e-5 * longer_m, longer_m / 10.0);
        let inland_m = inland_m(&land.heights_m, grid, sea_m);
        let smooth_m = blurred(&inland_m, grid, 0.8 * reach_m);
        // The shore of a bay is further inland than the coast broadly is, and that of a headland is further out.
        let broad_m = blurred(&inland_m, grid, 3.5 * reach_m);
        let datum_m = strata.datum_on(grid);
        let hardness = strata.profile(|bed| bed.hardness, 0.3 * reach_m);
        let fabrics = [1.3, 0.5, 0.22].map(|size| Fabric::new(strata, grid, size * reach_m));
        let resolved = smoothstep(1.0, 2.0, 0.22 * reach_m / grid.cell_m());
        let (east_m, south_m) = (grid.x.positions_m(), grid.y.positions_m());
        let shelter = |x: usize, y: usize| {
            (broad_m[[y, x]] - smooth_m[[y, x]]) / reach_m + lerp(-0.5, 0.4, self.beaches)
        };

        let mut heights_m = land.heights_m.clone();
        for_rows(&mut heights_m, |y, out| {
            if row(&inland_m, y).iter().all(|&inland_m| inland_m <= -2.0 * reach_m) {
                return;
            }
            let [capes, coves, knobs] = fabrics.map(|fabric| fabric.pattern(&east_m, south_m[y]));
            for (x, height_m) in
                out.iter_mut().enumerate().filter(|&(x, _)| inland_m[[y, x]] > -2.0 * reach_m)
            {
                let hardness = hardness.at(datum_m[[y, x]] - sea_m - 0.2 * reach_m);
                let ragged = RAGGED
                    * (0.25 + hardness)
                    * (capes.blocks[x] + 0.5 * coves.blocks[x] + 0.25 * resolved * knobs.blocks[x]
                        - coves.clefts[x]);
                let sound =
                    0.5 * coves.blocks[x] + resolved * knobs.blocks[x] + 0.5 * (self.stacks + hardness - 1.0);
                let stands = smoothstep(STACK - 0.3, STACK, sound)
                    * smoothstep(0.0, 0.1, self.stacks)
                    * smoothstep(0.2, 0.5, hardness);
                let open = smoothstep(0.2, -0.35, shelter(x, y));
                let retreat_m =
                    reach_m * open * (1.25 - 0.5 * hardness) * (1.0 - ragged).max(0.0) * (1.0 - stands);
                let behind_m = inland_m[[y, x]] - retreat_m;
                // A sheltered shore keeps its own slope.
                let face = lerp(0.8, 5.0, hardness * hardness) + 20.0 * smoothstep(0.4, 0.0, open);
                let platform = PLATFORM * open * smoothstep(-2.0 * reach_m, 0.0, inland_m[[y, x]]);
                *height_m = height_m.min(sea_m + behind_m * if behind_m > 0.0 { face } else { platform });
            }
        });
        let sand_m = from_fn(grid.shape(), |x, y| {
            let bay = smoothstep(-0.25, 0.2, shelter(x, y)) * smoothstep(0.0, 0.1, self.beaches);
            let up_m = smooth_m[[y, x]] + reach_m * lerp(-2.5, 0.35, bay);
            let top_m = smooth_min(BEACH * up_m, BEACH * (0.5 * reach_m + 0.1 * up_m), 0.01 * reach_m)
                - 0.03 * up_m.min(0.0) * up_m.min(0.0) / reach_m;
            let fade = smoothstep(3.5, 0.5, smooth_m[[y, x]].abs() / reach_m) * bay;
            // Deep water takes all the sand that comes.
            (sea_m + top_m - heights_m[[y, x]]).clamp(0.0, 0.2 * reach_m) * fade
        });
        Shaped { sediment_m: Some(sand_m.clone()), ..(heights_m + sand_m).into() }
    }

    fn reads_rock(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        28
    }
}
