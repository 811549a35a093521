//! The `scree` step: cliffs shed loose rock, and soil creeps.

use ndarray::{Array2, Zip};

use super::{Context, Operation, Role, Shaped};
use crate::core::array::copied;
use crate::core::grid::Grid;
use crate::core::math::{gradient_of, lerp, smoothstep};
use crate::core::param::params;
use crate::core::random::Random;
use crate::r#gen::cones::{Limit, lowered, raised};
use crate::r#gen::octave::simplex;
use crate::r#gen::rock::{Strata, bareness};
use crate::r#gen::terrain::lattice::{at_most, blurred, carried, gradients};
use crate::r#gen::terrain::{Land, summits};

/// Scree hangs from this share of the way up a low cliff.
const SHED: f32 = 0.27;
/// Creep fills a hollow by this share of what it takes from a ridge of the same shape. Streams clear the rest.
const FILLED: f32 = 0.4;
/// A crest is a blade if it stands above the blurred ground by this share of the blur's width.
const PROUD: f32 = 0.3;

params! {
    /// Loose rock comes to rest under cliffs, in cones below their clefts and aprons between. Creep rounds the ridges that
    /// have soil on them. After `glacier`, the thinnest arêtes lose their tops.
    pub struct Scree {
        /// How far up the cliffs it reaches, at most. 0 sheds none. With `"none"`, 1/250 of the map.
        depth_m: Option<f32> = None, 0..=100_000;
        /// The slope at which it rests. It eases toward the foot.
        repose_deg: f32 = 35.0, 15..=45;
        /// The width over which soil rounds a ridge. 0 leaves ridges as they are. With `"none"`, 1/240 of the map.
        creep_m: Option<f32> = None, 0..=1_000_000;
    }
}

impl Operation for Scree {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let grid = &land.grid;
        let longer_m = grid.longer_m() as f32;
        let least_m = 1e-6 * longer_m;
        let creep_m = self.creep_m.unwrap_or(longer_m / 240.0).min(longer_m / 16.0);
        let mut heights_m =
            if creep_m > least_m { crept(land, context.strata(), creep_m) } else { copied(&land.heights_m) };
        let depth_m = self.depth_m.unwrap_or(longer_m / 250.0).min(longer_m);
        if depth_m <= least_m {
            return heights_m.into();
        }
        if land.ice_m.is_some() {
            topple_blades(&mut heights_m, land, depth_m);
        }
        let tops_m = self.tops_m(&heights_m, grid, depth_m, context.random);
        let scree_m = thickness_m(tops_m, &heights_m, grid, depth_m);
        let heights_m = heights_m + &scree_m;
        Shaped { scree_m: Some(scree_m), ..heights_m.into() }
    }

    fn reads_rock(&self) -> bool {
        true
    }

    fn is_detail(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        24
    }
}

impl Scree {
    /// The surface of the scree, which is under the ground where there is none.
    fn tops_m(&self, heights_m: &Array2<f32>, grid: &Grid, depth_m: f32, random: Random) -> Array2<f32> {
        // What stands above the angle of repose is cliff.
        let repose = Limit::Even(gradient_of(self.repose_deg));
        let mut tops_m = lowered(copied(heights_m), grid, repose);
        let around_m = blurred(heights_m, grid, 0.6 * depth_m);
        let supply = simplex(grid, 3.0 * depth_m, random.named("supply"));
        Zip::from(&mut tops_m).and(heights_m).and(&around_m).and(&supply).par_for_each(
            |top_m, &height_m, &around_m, &supply| {
                // Clefts gather the falling rock, so cones start from them.
                let gathered = (1.0 + 0.4 * supply + 3.0 * (around_m - height_m) / depth_m).clamp(0.3, 1.8);
                let (wanted_m, most_m) = (SHED * (height_m - *top_m), 0.55 * depth_m);
                *top_m += gathered * wanted_m * most_m / (wanted_m + most_m);
            },
        );
        drop((around_m, supply));
        raised(tops_m, grid, repose)
    }
}

/// Where glaciers have left a blade of rock that is too thin for its height, frost fells the top of it.
fn topple_blades(heights_m: &mut Array2<f32>, land: &Land, depth_m: f32) {
    let grid = &land.grid;
    let thin_m = 0.5 * depth_m.min(grid.longer_m() as f32 / 100.0);
    let lattice = at_most(grid, 128);
    let frost = blurred(&land.ice_on(&lattice), &lattice, 12.0 * thin_m)
        .mapv_into(|ice_m| smoothstep(0.0, 0.3 * thin_m, ice_m));
    let mut fallen_m = blurred(heights_m, grid, thin_m);
    let leans = gradients(&fallen_m, grid);
    Zip::from(&mut fallen_m).and(&*heights_m).and(&leans).and(&carried(&frost, &lattice, grid)).par_for_each(
        // The rim of a plateau is as proud as a blade, but leans on the ground behind it.
        |out, height_m, lean, frost| {
            *out = frost * (height_m - *out - PROUD * thin_m * (1.0 + lean)).max(0.0)
        },
    );
    drop(leans);
    heights_m.scaled_add(-1.5, &blurred(&{ fallen_m }, grid, 0.6 * thin_m));
    summits::keep(&land.heights_m, heights_m, grid, 20.0 * thin_m);
}

/// Of scree up to `tops_m`, with its foot eased out over the ground.
fn thickness_m(mut tops_m: Array2<f32>, heights_m: &Array2<f32>, grid: &Grid, depth_m: f32) -> Array2<f32> {
    let both = |join: fn(f32, f32) -> f32| {
        Zip::from(&tops_m).and(heights_m).par_map_collect(|&top_m, &height_m| join(top_m, height_m))
    };
    let eased_m = blurred(&both(f32::max), grid, 0.15 * depth_m);
    let near_m = blurred(&both(|top_m, height_m| (top_m - height_m).max(0.0)), grid, 0.4 * depth_m);
    Zip::from(&mut tops_m).and(heights_m).and(&eased_m).and(&near_m).par_for_each(
        |out, &height_m, &eased_m, &near_m| {
            let is_foot =
                smoothstep(0.0, 0.03 * depth_m, near_m) * smoothstep(-0.15 * depth_m, 0.0, *out - height_m);
            let top_m = out.max(height_m);
            // A thinner coat is rounding, on a slope that the cones merely retrace.
            *out = (lerp(top_m, eased_m.max(top_m), is_foot) - height_m - 1e-3 * depth_m).max(0.0);
        },
    );
    tops_m
}

/// The land with its soil-covered ridges rounded.
fn crept(land: &Land, strata: &Strata, width_m: f32) -> Array2<f32> {
    let grid = &land.grid;
    let lattice = at_most(grid, (4.0 * grid.longer_m() as f32 / width_m).min(1e6) as usize);
    let coarse_m = carried(&land.heights_m, grid, &lattice);
    let hardness = strata.exposed(&coarse_m, &lattice, 0.5 * width_m, |bed| bed.hardness);
    let mut soil = blurred(&gradients(&{ coarse_m }, &lattice), &lattice, 0.5 * width_m);
    let ice_m = blurred(&land.ice_on(&lattice), &lattice, 1.5 * width_m);
    Zip::from(&mut soil).and(&hardness).and(&ice_m).par_for_each(|out, &hardness, ice_m| {
        // Ice took the soil with it.
        *out = (1.0 - bareness(*out, hardness)) * smoothstep(0.12, 0.02, ice_m / width_m);
    });
    drop((hardness, ice_m));
    let mut soil = carried(&soil, &lattice, grid);
    land.spare_loose_ground(&mut soil, 0.02 * width_m);
    let mut heights_m = blurred(&land.heights_m, grid, 0.4 * width_m);
    let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
    Zip::from(&mut heights_m).and(&land.heights_m).and(&soil).par_for_each(|out, &height_m, &soil| {
        let change_m = *out - height_m;
        let change_m =
            if change_m > 0.0 { FILLED * change_m } else { change_m.max(0.5 * (sea_m - height_m)) };
        *out = if height_m > sea_m { height_m + soil * change_m } else { height_m };
    });
    drop(soil);
    summits::keep(&land.heights_m, &mut heights_m, grid, 10.0 * width_m);
    heights_m
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::array::from_fn;

    #[test]
    fn frost_fells_a_blade_near_ice_and_spares_a_broad_ridge_and_the_summit() {
        let grid = Grid::terrain([257; 2], 5120.0, false);
        let ridge_m = |x: usize, crest: usize, top_m: f32, gradient: f32| {
            (top_m - gradient * 20.0 * x.abs_diff(crest) as f32).max(0.0)
        };
        let heights_m = from_fn((257, 257), |x, _| ridge_m(x, 190, 200.0, 3.0) + ridge_m(x, 110, 600.0, 0.4));
        let fallen_m = |ice_m: f32| {
            let ice_m = Some(Array2::from_elem(heights_m.dim(), ice_m));
            let land = Land { ice_m, ..Land::new(grid, heights_m.clone(), None) };
            let mut after_m = heights_m.clone();
            topple_blades(&mut after_m, &land, 50.0);
            [190, 110].map(|x| heights_m[[99, x]] - after_m[[99, x]])
        };
        let [blade_m, broad_m] = fallen_m(100.0);
        assert!((20.0..60.0).contains(&blade_m) && broad_m.abs() < 0.5, "{blade_m} {broad_m}");
        assert_eq!(fallen_m(0.0), [0.0; 2]);
    }
}
