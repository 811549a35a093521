//! Each geological step makes the landforms that the manual says, and keeps the land that it is given.

use std::sync::Arc;

use ndarray::{Array2, s};

use super::Land;
use super::lattice::{blurred, gradients};
use super::water::Water;
use crate::World;
use crate::core::array::{flat, from_fn};
use crate::core::grid::Grid;
use crate::core::math::{degrees_of, extremes};
use crate::core::path::distance;
use crate::r#gen::paths::chainage_m;
use crate::testing::{land_of, ponded, preset_of};

const SIDE: usize = 257;
const EXTENT_M: f32 = 5120.0;
const CELL_M: f32 = 20.0;

fn grid() -> Grid {
    Grid::terrain([SIDE; 2], EXTENT_M.into(), false)
}

/// From metres east and south.
fn drawn(height_m: impl Fn(f32, f32) -> f32 + Sync) -> Array2<f32> {
    from_fn((SIDE, SIDE), |x, y| height_m(x as f32 * CELL_M, y as f32 * CELL_M))
}

/// `keys` are those of `terrain`.
fn world(heights_m: &Array2<f32>, keys: &str) -> World {
    let toml = format!("format = 2\n[terrain]\nextent_m = {EXTENT_M}\n{keys}");
    World::with_heights(&preset_of(&toml), heights_m.clone()).unwrap()
}

fn shaped(heights_m: &Array2<f32>, keys: &str) -> Land {
    Arc::unwrap_or_clone(world(heights_m, keys).shaped().get())
}

fn stepped(heights_m: &Array2<f32>, step: &str) -> Land {
    shaped(heights_m, &format!("steps = [{{ op = {step} }}]"))
}

fn mountains(seed: u64) -> Array2<f32> {
    let steps = "[{ op = 'spectral', relief_m = 1300, exponent = 2.1 }, { op = 'erode', valley_size_m = 1200, sediment = 0 }]";
    land_of(&format!(
        "format = 2\nseed = {seed}\nterrain = {{ size = {SIDE}, extent_m = {EXTENT_M}, steps = {steps} }}"
    ))
    .heights_m
}

/// Runs south at 4%, between sides of 27°.
fn valley() -> Array2<f32> {
    drawn(|east_m, south_m| 1000.0 - 0.04 * south_m + 0.5 * (east_m - 2560.0).abs())
}

fn slopes_deg(heights_m: &Array2<f32>) -> Array2<f32> {
    gradients(heights_m, &grid()).mapv_into(degrees_of)
}

fn rms(values: impl IntoIterator<Item = f32>) -> f32 {
    let squares: Vec<_> = values.into_iter().map(|value| f64::from(value * value)).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt() as f32
}

/// The value that this share of those whose `mask` is over 0.5 are below.
fn quantile(values: &Array2<f32>, mask: &Array2<f32>, share: f32) -> f32 {
    let mut chosen: Vec<_> =
        values.iter().zip(mask).filter(|&(_, &mask)| mask > 0.5).map(|(&value, _)| value).collect();
    assert!(chosen.len() > 50, "only {} samples", chosen.len());
    chosen.sort_by(f32::total_cmp);
    chosen[(share * (chosen.len() - 1) as f32) as usize]
}

fn one_bed(keys: &str) -> String {
    format!("rock.beds = [{{ name = 'only', {keys} }}]\n")
}

#[test]
fn every_process_keeps_the_summit_and_the_large_forms() {
    for seed in 0..4 {
        let before_m = mountains(seed);
        let [low_m, high_m] = extremes(flat(&before_m));
        for op in ["glacier", "crags", "gullies", "scree", "alluvium", "coast"] {
            let keys = format!("sea_level_m = {}\nsteps = [{{ op = '{op}' }}]", low_m + 250.0);
            let after_m = shaped(&before_m, &keys).heights_m;
            let top_m = extremes(flat(&after_m))[1];
            assert!((top_m - high_m).abs() < 0.02 * (high_m - low_m), "{op} {seed}: {high_m} to {top_m}");
            let change_m = after_m - &before_m;
            let broad_m = rms(blurred(&change_m, &grid(), EXTENT_M / 16.0));
            assert!(broad_m < 0.03 * (high_m - low_m), "{op} {seed}: {broad_m}");
            assert!(change_m.iter().any(|change_m| change_m.abs() > 5.0), "{op} {seed} does nothing");
        }
    }
}

#[test]
fn every_process_leaves_level_ground_level() {
    for op in ["glacier", "crags", "gullies", "scree", "alluvium", "coast"] {
        let after_m = stepped(&drawn(|_, _| 300.0), &format!("'{op}'")).heights_m;
        assert!(after_m.iter().all(|height_m| (height_m - 300.0).abs() < 0.5), "{op}");
    }
}

const LAYER_CAKE: &str = "rock.top_m = 1400
    rock.beds = [{ name = 'cap', thickness_m = 150, hardness = 0.9 }, { name = 'shale', thickness_m = 250, hardness = 0.15 }]\n";

#[test]
fn erosion_leaves_cliffs_in_caprock_and_slopes_in_shale() {
    let hill_m =
        drawn(|east_m, south_m| (1400.0 - 0.45 * distance([east_m, south_m], [2560.0; 2])).max(200.0));
    let world = world(&hill_m, &format!("{LAYER_CAKE}steps = [{{ op = 'erode', sediment = 0 }}]"));
    let slopes = world.field("slope_deg").unwrap();
    let [cap, shale] =
        ["cap", "shale"].map(|bed| world.field(&format!("bed.{bed} * (height_m > 400)")).unwrap());
    let [cap_deg, shale_deg] = [quantile(&slopes, &cap, 0.9), quantile(&slopes, &shale, 0.5)];
    assert!(cap_deg > 60.0 && (22.0..36.0).contains(&shale_deg), "{cap_deg} {shale_deg}");
}

#[test]
fn valleys_follow_faults() {
    let before_m =
        drawn(|east_m, south_m| (1400.0 - 0.35 * distance([east_m, south_m], [2560.0; 2])).max(0.0));
    let faulted = world(&before_m, "rock.faults = 6\nsteps = [{ op = 'erode', sediment = 0 }]");
    let strata = faulted.strata().get();
    let lowered_m = stepped(&before_m, "'erode', sediment = 0").heights_m - &faulted.shaped().get().heights_m;
    let [on_m, off_m] =
        [strata.shattered.clone(), 0.51 - &strata.shattered].map(|mask| quantile(&lowered_m, &mask, 0.5));
    assert!(on_m > off_m + 8.0, "{on_m} {off_m}");
}

#[test]
fn a_canyons_walls_stand_as_steep_as_each_bed_can() {
    let steps =
        "steps = [{ op = 'canyon', points_m = [[2560, 0], [2560, 5120]], depth_m = 390, branching = 0 }]";
    let world = world(&drawn(|_, _| 1400.0), &format!("{LAYER_CAKE}{steps}"));
    let [heights_m, slopes] = ["height_m", "slope_deg"].map(|name| world.field(name).unwrap());
    let within = |low_m: f32, high_m: f32| {
        quantile(&slopes, &heights_m.mapv(|own_m| f32::from((low_m..high_m).contains(&own_m))), 0.5)
    };
    let [cap_deg, shale_deg] = [within(1300.0, 1350.0), within(1060.0, 1200.0)];
    assert!((70.0..85.0).contains(&cap_deg) && (25.0..35.0).contains(&shale_deg), "{cap_deg} {shale_deg}");
    assert!((heights_m[[128, 128]] - 1010.0).abs() < 8.0 && heights_m[[128, 60]] == 1400.0);
}

#[test]
fn steeply_dipping_beds_do_not_tilt_a_canyon_or_take_it_under_its_river() {
    let keys = format!(
        "{}rock.dip_deg = 60\nsteps = [{{ op = 'canyon', floor_m = 1100 }}]",
        one_bed("hardness = 0.5")
    );
    let [low_m, high_m] = shaped(&drawn(|_, _| 1400.0), &keys).range_m();
    assert!((1085.0..1100.0).contains(&low_m) && high_m == 1400.0, "{low_m}");
}

#[test]
fn ice_turns_a_v_into_a_u_and_only_where_it_reaches() {
    // Ratios of 2 and 4 are a V and a parabola.
    let section = |heights_m: &Array2<f32>| {
        let rise_m = |cells: usize| {
            heights_m[[150, 128 + cells]] + heights_m[[150, 128 - cells]] - 2.0 * heights_m[[150, 128]]
        };
        rise_m(16) / rise_m(8)
    };
    let land = stepped(&valley(), "'glacier', snowline_m = 700, width_m = 900");
    assert!(
        (section(&valley()) - 2.0).abs() < 0.01 && section(&land.heights_m) > 2.6,
        "{}",
        section(&land.heights_m)
    );
    let ice_m = land.ice_m.unwrap();
    assert!((0.18..0.32).contains(&(ice_m[[150, 128]] / 900.0)), "{}", ice_m[[150, 128]]);
    assert!(ice_m[[200, 128]] > 1.2 * ice_m[[30, 128]], "it does not grow as it is fed");
    assert_eq!(stepped(&valley(), "'glacier', snowline_m = 9000").heights_m, valley());
}

#[test]
fn ice_digs_basins_that_hold_lakes_and_cuts_below_the_sea() {
    let before_m = mountains(1);
    let lakes = |count: usize| {
        Water::on(&stepped(&before_m, &format!("'glacier', width_m = 600, lakes = {count}"))).lakes.len()
    };
    assert_eq!([lakes(0), lakes(2)], [0, 2]);
    let flooded =
        |heights_m: &Array2<f32>| heights_m.column(128).iter().filter(|&&height_m| height_m < 820.0).count();
    let keys = "sea_level_m = 820\nsteps = [{ op = 'glacier', snowline_m = 700, width_m = 900 }]";
    assert!(flooded(&shaped(&valley(), keys).heights_m) > flooded(&valley()) + 40);
}

#[test]
fn scree_rests_under_a_cliff_at_its_angle() {
    let cliff_m = drawn(|east_m, _| (3.0 * (east_m - 2560.0)).clamp(0.0, 600.0));
    for repose_deg in [35.0, 25.0] {
        let world = world(
            &cliff_m,
            &format!("steps = [{{ op = 'scree', depth_m = 200, creep_m = 0, repose_deg = {repose_deg} }}]"),
        );
        let land = world.shaped().get();
        let scree_m = land.scree_m.as_ref().unwrap();
        assert!((&land.heights_m - scree_m - &cliff_m).iter().all(|off_m| off_m.abs() < 1e-3));
        let thick =
            Array2::from_shape_fn(scree_m.dim(), |(y, x)| f32::from(scree_m[[y, x]] > 25.0 && x < 127));
        let found_deg = quantile(&slopes_deg(&land.heights_m), &thick, 0.5);
        assert!((found_deg - repose_deg).abs() < 2.0, "{found_deg}");
        let [scree, bedrock] = ["scree", "bedrock"].map(|name| world.field(name).unwrap());
        let across = |field: &Array2<f32>| [100, 127, 136, 200].map(|x| field[[99, x]]);
        assert_eq!([across(&scree), across(&bedrock)], [[0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]);
    }
}

#[test]
fn creep_rounds_a_ridge_with_soil_and_not_a_rocky_one() {
    let blunting = |gradient: f32| {
        let ridge_m = drawn(|east_m, _| 3000.0 - gradient * (east_m - 2560.0).abs());
        let after_m = stepped(&ridge_m, "'scree', depth_m = 0, creep_m = 150").heights_m;
        (after_m[[99, 128]] - after_m[[99, 129]]) / (gradient * CELL_M)
    };
    assert!(blunting(0.4) < 0.3 && blunting(1.6) > 0.9, "{} {}", blunting(0.4), blunting(1.6));
}

#[test]
fn crags_stand_on_cliffs_and_ledges_follow_the_beds() {
    let ramp_m = drawn(|east_m, _| (1.1 * (east_m - 2560.0)).max(0.0));
    let change_m = |bed: &str| {
        shaped(&ramp_m, &format!("{}steps = [{{ op = 'crags', size_m = 200 }}]", one_bed(bed))).heights_m
            - &ramp_m
    };
    let [massive_m, bedded_m] = ["ledges = 0", "ledges = 1"].map(change_m);
    assert!(
        rms(massive_m.slice(s![.., ..100]).to_owned()) < 0.01
            && rms(massive_m.slice(s![.., 150..]).to_owned()) > 8.0
    );
    // Level beds crop out along the contours, so they are what is left when the columns are averaged.
    let banding = |map: &Array2<f32>| {
        let means_m = map.slice(s![.., 150..230]).mean_axis(ndarray::Axis(0)).unwrap();
        rms(means_m.windows(2).into_iter().map(|pair| pair[1] - pair[0]))
    };
    assert!(banding(&bedded_m) > 1.5 * banding(&massive_m), "{} {}", banding(&bedded_m), banding(&massive_m));
}

#[test]
fn gullies_run_down_the_slope_and_crowd_shale_and_spare_sand() {
    let slope_m = drawn(|_, south_m| 0.5 * south_m);
    let cut_m = |bed: &str, first: &str| {
        let [before_m, after_m] = ["", "{ op = 'gullies', size_m = 300 }"]
            .map(|last| shaped(&slope_m, &format!("{}steps = [{first}{last}]", one_bed(bed))).heights_m);
        before_m - after_m
    };
    let [shale_m, cap_m] = ["hardness = 0.1", "hardness = 0.95"].map(|bed| cut_m(bed, ""));
    let share =
        |map: &Array2<f32>| map.iter().filter(|&&cut_m| cut_m > 3.0).count() as f32 / map.len() as f32;
    assert!(
        share(&shale_m) > 0.3 && share(&shale_m) > 3.0 * share(&cap_m),
        "{} {}",
        share(&shale_m),
        share(&cap_m)
    );
    let across = rms(&shale_m.slice(s![.., 1..]) - &shale_m.slice(s![.., ..-1]));
    let along = rms(&shale_m.slice(s![1.., ..]) - &shale_m.slice(s![..-1, ..]));
    assert!(across > 1.8 * along, "{across} {along}");

    let dunes = "{ op = 'dunes', spacing_m = 600, height_m = 90 },";
    let sand_m = shaped(&slope_m, &format!("steps = [{dunes}]")).sediment_m.unwrap();
    assert!(quantile(&cut_m("hardness = 0.1", dunes).abs(), &(sand_m - 5.0), 0.95) < 0.3);
}

#[test]
fn a_side_stream_builds_a_fan_where_it_meets_a_plain() {
    let front_m = drawn(|east_m, south_m| {
        let inland_m = (east_m - 2560.0).max(0.0);
        100.0 + 0.002 * east_m + (0.12 * inland_m + 0.6 * (south_m - 2560.0).abs()).min(0.9 * inland_m)
    });
    let land = stepped(&front_m, "'alluvium', valley_size_m = 3000, incision = 0");
    let sediment_m = land.sediment_m.unwrap();
    let [mouth_m, toe_m, aside_m] = [[128, 127], [128, 100], [60, 100]].map(|at| sediment_m[at]);
    assert!(
        mouth_m > 10.0 && toe_m < 0.6 * mouth_m && aside_m < 0.2 * mouth_m,
        "{mouth_m} {toe_m} {aside_m}"
    );
}

#[test]
fn a_floor_is_graded_and_is_narrower_in_hard_rock() {
    let width = |bed: &str| {
        let land = shaped(
            &valley(),
            &format!("{}steps = [{{ op = 'alluvium', valley_size_m = 3000 }}]", one_bed(bed)),
        );
        assert_eq!(ponded(&land.heights_m, &grid(), f32::MIN), 0.0);
        slopes_deg(&land.heights_m)
            .slice(s![60..240, ..])
            .iter()
            .filter(|&&slope_deg| slope_deg < 12.0)
            .count() as f32
            / 180.0
    };
    let [soft, hard] = ["hardness = 0.1", "hardness = 0.95"].map(width);
    assert!(soft > 3.0 && soft > 1.3 * hard, "{soft} {hard}");
}

#[test]
fn alluvium_drains_all_but_lakes_and_craters() {
    let pitted_m = shaped(&mountains(2), "steps = [{ op = 'crags', strength = 3 }]").heights_m;
    assert!(ponded(&pitted_m, &grid(), f32::MIN) > 0.001);
    assert_eq!(
        ponded(&stepped(&pitted_m, "'alluvium', valley_size_m = 1200").heights_m, &grid(), f32::MIN),
        0.0
    );
    let lake = shaped(&mountains(2), "steps = [{ op = 'lake', depth_m = 20 }, { op = 'alluvium' }]");
    assert!(extremes(flat(&Water::on(&lake).depth_m))[1] > 10.0);
    let volcano = "{ op = 'volcano', east = 0.5, crater = 0.3 }";
    let [fresh_m, silted_m] = ["", ", { op = 'alluvium' }"]
        .map(|last| shaped(&drawn(|_, _| 0.0), &format!("steps = [{volcano}{last}]")).heights_m[[128, 128]]);
    assert!(silted_m < fresh_m + 20.0, "{fresh_m} {silted_m}");
}

#[test]
fn waves_cut_cliffs_in_headlands_and_leave_beaches_in_bays() {
    // The sea is to the north. Headlands are at 0 and 2560 m east, and bays between.
    let shore_m = |east_m: f32| 2000.0 - 600.0 * libm::cosf(std::f32::consts::TAU * east_m / 2560.0);
    let before_m =
        drawn(|east_m, south_m| (0.3 * (south_m - shore_m(east_m))).max(0.03 * (south_m - shore_m(east_m))));
    let coast = |bed: &str| {
        shaped(
            &before_m,
            &format!("sea_level_m = 0\n{}steps = [{{ op = 'coast', retreat_m = 200 }}]", one_bed(bed)),
        )
    };
    let [hard, soft] = ["hardness = 0.9", "hardness = 0.1"].map(coast);
    let first_dry = |heights_m: &Array2<f32>, x: usize| {
        heights_m.column(x).iter().rposition(|&height_m| height_m < 0.0).unwrap()
    };
    assert!(first_dry(&hard.heights_m, 128) > first_dry(&before_m, 128) + 4);
    assert!(first_dry(&hard.heights_m, 64) < first_dry(&before_m, 64));
    let steepest_deg =
        |land: &Land| slopes_deg(&land.heights_m).slice(s![.., 120..136]).fold(0.0f32, |a, &b| a.max(b));
    assert!(
        steepest_deg(&hard) > 55.0 && steepest_deg(&hard) > steepest_deg(&soft),
        "{} {}",
        steepest_deg(&hard),
        steepest_deg(&soft)
    );
    let sand_m = hard.sediment_m.unwrap();
    assert!(sand_m.column(64).sum() > 10.0 && sand_m.column(128).sum() == 0.0);
}

#[test]
fn stacks_are_left_off_a_hard_coast() {
    let dome_m = drawn(|east_m, south_m| 0.5 * (1700.0 - distance([east_m, south_m], [2560.0; 2])));
    let islets = |stacks: f32| {
        let keys = format!(
            "sea_level_m = 0\n{}steps = [{{ op = 'coast', retreat_m = 300, beaches = 0, stacks = {stacks} }}]",
            one_bed("hardness = 0.9")
        );
        let heights_m = shaped(&dome_m, &keys).heights_m;
        let is_stack = |window: &ndarray::ArrayView2<f32>| {
            window[[3, 3]] > 15.0
                && [window.row(0), window.row(6), window.column(0), window.column(6)]
                    .iter()
                    .flatten()
                    .all(|&height_m| height_m < 0.0)
        };
        heights_m.windows((7, 7)).into_iter().filter(is_stack).count()
    };
    assert!(islets(0.6) > 5 + 3 * islets(0.0), "{} {}", islets(0.6), islets(0.0));
}

#[test]
fn a_lake_is_a_drowned_valley_and_not_an_oval() {
    // A circle has 1.
    let shore_development = |method: &str, seed: u64| {
        let land = stepped(
            &mountains(seed),
            &format!(
                "'lake', method = '{method}', radius_m = 600, flatten = {}",
                f32::from(method == "bowl")
            ),
        );
        let wet = Water::on(&land).depth_m.mapv(|depth_m| depth_m > 0.0);
        let shore = wet
            .windows((2, 2))
            .into_iter()
            .filter(|square| square.iter().any(|&wet| wet != square[[0, 0]]))
            .count();
        shore as f32 / (8.0 * (wet.iter().filter(|&&wet| wet).count() as f32 / std::f32::consts::PI).sqrt())
    };
    for seed in 0..4 {
        let [valley, bowl] = ["valley", "bowl"].map(|method| shore_development(method, seed));
        assert!(valley > 1.5 && valley > 1.2 * bowl, "{seed}: {valley} {bowl}");
    }
}

#[test]
fn a_mountain_that_searches_stands_on_the_highest_ground_in_reach() {
    let hills_m = drawn(|east_m, south_m| {
        let hill_m = |at_m, top_m: f32| (top_m - 0.5 * distance([east_m, south_m], at_m)).max(0.0);
        hill_m([3400.0, 2000.0], 300.0).max(hill_m([400.0, 4800.0], 500.0))
    });
    let top = |search: f32| {
        let heights_m =
            stepped(&hills_m, &format!("'mountain', east = 0.5, summit_m = 900, search = {search}"))
                .heights_m;
        heights_m.indexed_iter().max_by(|a, b| a.1.total_cmp(b.1)).unwrap().0
    };
    assert_eq!([top(0.0), top(0.3)], [(128, 128), (100, 170)]);
}

#[test]
fn a_volcanos_apron_buries_the_relief_under_it() {
    let ribs_m = drawn(|east_m, _| 30.0 * libm::sinf(east_m / 40.0));
    let ribbing = |burial: f32| {
        let heights_m = stepped(
            &ribs_m,
            &format!("'volcano', east = 0.5, radius_m = 2400, roughness = 0, burial = {burial}"),
        )
        .heights_m;
        rms((&heights_m - &blurred(&heights_m, &grid(), 80.0)).slice(s![160..175, 100..156]).to_owned())
    };
    assert!(ribbing(1.0) < 0.4 * ribbing(0.0), "{} {}", ribbing(1.0), ribbing(0.0));
}

#[test]
fn each_new_world_has_what_it_is_named_for_on_any_seed() {
    for seed in 1..=5 {
        let land = |name: &str| {
            land_of(&format!("format = 2\nextends = '{name}'\nseed = {seed}\nterrain.size = 129"))
        };
        let wet = |land: &Land| {
            Water::on(land).depth_m.iter().filter(|&&depth_m| depth_m > 0.0).count() as f32 / (129.0 * 129.0)
        };
        let [alpine, canyon, volcano, fjord] = ["alpine", "canyon", "volcano", "fjord"].map(land);
        assert!(alpine.range_m()[1] > 3600.0 && wet(&alpine) > 0.0005, "{seed}: {}", wet(&alpine));
        let river_m = chainage_m(&canyon.paths.rivers[0].stations).pop().unwrap();
        assert!(
            canyon.range_m()[1] > 1900.0 && river_m > 0.6 * canyon.grid.longer_m() as f32,
            "{seed}: {river_m}"
        );
        assert!(
            volcano.heights_m[[64, 64]] < volcano.range_m()[1] - 100.0
                && volcano.heights_m[[64, 64]] > 2500.0,
            "{seed}"
        );
        assert!(
            fjord.range_m()[1] > 1200.0 && (0.05..0.35).contains(&wet(&fjord)),
            "{seed}: {}",
            wet(&fjord)
        );
    }
}
