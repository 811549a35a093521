//! Placed steps have the heights, the extent and the shape that they are asked for.

use ndarray::Array2;

use super::Land;
use crate::World;
use crate::core::array::flat;
use crate::core::math::{extremes, heading};
use crate::core::path::distance;
use crate::testing::{land_of, preset_of};

const PLAIN: &str = "{ op = 'spectral', relief_m = 0, base_m = 100 }";
const HILLS: &str = "{ op = 'spectral', relief_m = 200, exponent = 2.2 }";
const MIDDLE: [f32; 2] = [2000.0; 2];

/// 4 km, with cells of 10 m.
fn toml(seed: u64, ground: &str, step: &str) -> String {
    format!(
        "format = 2\nseed = {seed}\nterrain = {{ size = 401, extent_m = 4000, steps = [{ground}, {step}] }}\n"
    )
}

fn land(seed: u64, ground: &str, step: &str) -> Land {
    land_of(&toml(seed, ground, step))
}

fn at(land: &Land, place_m: [f32; 2]) -> f32 {
    land.grid.at_m(&land.heights_m, place_m)
}

fn samples(map: &Array2<f32>) -> impl Iterator<Item = ([f32; 2], f32)> {
    map.indexed_iter().map(|((y, x), &value)| ([10.0 * x as f32, 10.0 * y as f32], value))
}

/// The heights at each degree round the middle.
fn ring(land: &Land, radius_m: f32) -> Vec<f32> {
    (0..360).map(|degree| at(land, heading(degree as f32).map(|along| 2000.0 + radius_m * along))).collect()
}

/// How many times a profile rises and then falls again, each by at least `by_m`.
fn crests(profile: &[f32], by_m: f32) -> usize {
    let (mut count, mut is_rising, mut turn_m) = (0, false, profile[0]);
    for &height_m in profile {
        turn_m = if is_rising { turn_m.max(height_m) } else { turn_m.min(height_m) };
        if (height_m - turn_m).abs() >= by_m {
            count += usize::from(is_rising);
            (is_rising, turn_m) = (!is_rising, height_m);
        }
    }
    count
}

#[test]
fn a_horn_has_its_summit_where_and_as_high_as_asked_and_spurs_all_round() {
    for seed in 0..6 {
        let horn =
            land(seed, HILLS, "{ op = 'mountain', at_m = [2003, 1996], radius_m = 1500, summit_m = 950 }");
        assert_eq!((horn.range_m()[1], at(&horn, MIDDLE)), (950.0, 950.0));
        assert!(extremes(&ring(&horn, 200.0))[1] < 920.0, "{seed}: the top is a point");
        assert!(crests(&ring(&horn, 600.0), 50.0) >= 3, "{seed}");
    }
}

#[test]
fn a_range_has_one_summit_and_lesser_peaks_with_passes_between() {
    for seed in 0..6 {
        let range = land(
            seed,
            PLAIN,
            "{ op = 'mountain', points_m = [[300, 2000], [3700, 2000]], radius_m = 800, summit_m = 700 }",
        );
        let skyline: Vec<_> = range
            .heights_m
            .columns()
            .into_iter()
            .map(|column| column.fold(0.0f32, |a, &b| a.max(b)))
            .collect();
        assert_eq!(extremes(&skyline)[1], 700.0);
        assert!(
            crests(&skyline, 40.0) >= 4 && skyline.iter().filter(|&&height_m| height_m > 690.0).count() < 5,
            "{seed}"
        );
        assert!(extremes(&skyline[30..370])[0] > 280.0, "{seed}: the crest is unbroken");
    }
}

#[test]
fn each_landform_ends_near_its_radius_and_meets_the_ground_with_no_rim() {
    let steps = [
        ("'mountain', at_m = [2000, 2000], radius_m = 1500, summit_m = 900", 1500.0),
        ("'volcano', at_m = [2000, 2000], radius_m = 1500, summit_m = 700", 1500.0),
        ("'crater', at_m = [2000, 2000], radius_m = 800, depth_m = 200", 1.8 * 800.0),
        ("'valley', points_m = [[1990, 2000], [2010, 2000]], width_m = 2800, depth_m = 300", 1400.0),
    ];
    for (seed, (step, reach_m)) in (0..).zip(steps.into_iter().cycle().take(12)) {
        let change_m = land(seed, PLAIN, &format!("{{ op = {step} }}")).heights_m - 100.0;
        let farthest_m = samples(&change_m)
            .filter(|&(_, by_m)| by_m != 0.0)
            .map(|(place, _)| distance(place, MIDDLE))
            .fold(0.0, f32::max);
        assert!((0.9..1.35).contains(&(farthest_m / reach_m)), "{step}: {farthest_m}");
        // The first sample that has moved has hardly moved.
        let firsts =
            change_m.windows((1, 2)).into_iter().filter(|pair| pair[[0, 0]] == 0.0 && pair[[0, 1]] != 0.0);
        let step_m = firsts.map(|pair| pair[[0, 1]].abs()).fold(0.0, f32::max);
        assert!(step_m < 1.0, "{step}: {step_m}");
    }
}

#[test]
fn a_mountain_fills_an_outline_and_stays_near_it() {
    let square =
        "points_m = [[500, 500], [2000, 500], [2000, 3500], [500, 3500]], closed = true, smooth = false";
    let massif = land(1, PLAIN, &format!("{{ op = 'mountain', {square}, summit_m = 600 }}"));
    assert_eq!(massif.range_m(), [100.0, 600.0]);
    assert!([1200.0, 2000.0, 2800.0].iter().all(|&south_m| at(&massif, [1250.0, south_m]) > 230.0));
    assert!(samples(&massif.heights_m).all(|([east_m, _], height_m)| east_m < 2150.0 || height_m == 100.0));
}

#[test]
fn a_valley_is_as_deep_as_asked_and_its_floor_holds_no_pond() {
    let line = "op = 'valley', points_m = [[400, 2000], [3600, 2000]], width_m = 800";
    let floor = |land: &Land| -> Vec<f32> {
        (40..=360).map(|x| (190..=210).map(|y| land.heights_m[[y, x]]).fold(f32::MAX, f32::min)).collect()
    };
    for seed in 0..4 {
        assert!(
            floor(&land(seed, PLAIN, &format!("{{ {line}, depth_m = 150 }}")))
                .iter()
                .all(|floor_m| (floor_m + 50.0).abs() < 2.0)
        );
        let sunk: Vec<_> = floor(&land(seed, HILLS, &format!("{{ {line}, depth_m = 150 }}")))
            .iter()
            .map(|floor_m| -floor_m)
            .collect();
        assert_eq!(crests(&sunk, 3.0), 0, "{seed}");
    }
    let graded = floor(&land(0, PLAIN, &format!("{{ {line}, floor_m = [60, 40, -60] }}")));
    assert!(
        [(40, 55.0), (80, 50.0), (240, -10.0)]
            .iter()
            .all(|&(x, wanted_m)| (graded[x] - wanted_m).abs() < 2.5),
        "{graded:?}"
    );
}

#[test]
fn a_volcano_is_concave_and_gullied_and_a_crater_has_its_depth_and_a_rim() {
    let mean = |land: &Land, radius_m: f32| ring(land, radius_m).iter().sum::<f32>() / 360.0;
    let volcano = land(
        1,
        PLAIN,
        "{ op = 'volcano', at_m = [2000, 2000], radius_m = 1800, summit_m = 900, depth_m = 120 }",
    );
    assert_eq!(volcano.range_m()[1], 900.0);
    assert!((at(&volcano, MIDDLE) - 780.0).abs() < 20.0, "{}", at(&volcano, MIDDLE));
    let [high_m, middle_m, low_m] = [300.0, 800.0, 1300.0].map(|radius_m| mean(&volcano, radius_m));
    assert!(high_m - middle_m > 1.5 * (middle_m - low_m) && crests(&ring(&volcano, 750.0), 8.0) > 12);

    let crater = land(1, PLAIN, "{ op = 'crater', at_m = [2000, 2000], radius_m = 800, depth_m = 200 }");
    assert!(
        (at(&crater, MIDDLE) + 100.0).abs() < 5.0 && (mean(&crater, 800.0) - 150.0).abs() < 12.0,
        "{}",
        mean(&crater, 800.0)
    );
}

#[test]
fn a_site_is_exactly_level_and_with_no_height_its_cut_and_fill_balance() {
    let positions = [
        "at_m = [1500, 2200], radius_m = 200",
        "points_m = [[900, 900], [1800, 1300]], radius_m = 40",
        "points_m = [[900, 900], [1500, 950], [1200, 1500]], closed = true",
    ];
    for (seed, position) in (0..).zip(positions) {
        let before_m = land(seed, HILLS, "").heights_m;
        for height in ["85", "'none'"] {
            let toml = toml(
                seed,
                HILLS,
                &format!("{{ op = 'flatten', name = 'site', {position}, height_m = {height} }}"),
            );
            let world = World::new(&preset_of(&toml)).unwrap();
            let [after_m, site] = ["height_m", "site"].map(|name| world.field(name).unwrap());
            let inside_m: Vec<_> = after_m
                .iter()
                .zip(&site)
                .filter(|&(_, &inside)| inside == 1.0)
                .map(|(&height_m, _)| height_m)
                .collect();
            let [low_m, high_m] = extremes(&inside_m);
            assert!(inside_m.len() > 500 && low_m == high_m, "{position}");
            let change_m = &after_m - &before_m;
            assert_eq!(change_m[[390, 390]], 0.0);
            match height {
                "85" => assert_eq!(low_m, 85.0),
                _ => assert!(change_m.sum().abs() < 0.01 * change_m.abs().sum(), "{position}"),
            }
            let rises_m =
                (&after_m.slice(ndarray::s![.., 1..]) - &after_m.slice(ndarray::s![.., ..400])).abs();
            assert!(
                extremes(flat(&rises_m.as_standard_layout().into_owned()))[1] < 12.0,
                "{position}: a bank is a wall"
            );
        }
    }
}

#[test]
fn a_shape_is_1_inside_and_0_outside_and_a_disabled_steps_footprint_is_0() {
    let fields = "fields = [{ name = 'disc', at_m = [1000, 3000], radius_m = 305 }, \
                  { name = 'box', points_m = [[95, 95], [595, 95], [595, 395], [95, 395]], closed = true, smooth = false }]";
    let steps = "{ op = 'crater', at_m = [1000, 3000], radius_m = 305 }, { op = 'volcano', at_m = [9, 9], enabled = false }";
    let world = World::new(&preset_of(&(toml(0, PLAIN, steps) + fields))).unwrap();
    let disc = world.field("disc").unwrap();
    assert!(
        samples(&disc).all(|(place, value)| value == f32::from(distance(place, [1000.0, 3000.0]) < 305.0))
    );
    assert_eq!(world.field("crater").unwrap(), disc);
    assert_eq!(["box", "volcano"].map(|name| world.field(name).unwrap().sum()), [1500.0, 0.0]);
}

#[test]
fn a_lake_and_a_pit_at_a_position_are_those_at_the_same_shares() {
    for op in ["lake", "dig"] {
        let [by_metres, by_shares] = ["at_m = [1000, 3000]", "east = 0.25, south = 0.75"]
            .map(|place| land(2, HILLS, &format!("{{ op = '{op}', {place} }}")));
        assert_eq!(by_metres.heights_m, by_shares.heights_m);
    }
}

#[test]
fn a_curve_of_heights_passes_through_its_pairs_and_runs_straight_on() {
    let curved = |from_m: f32| {
        let steps = format!(
            "[{{ op = 'spectral', relief_m = 0, base_m = {from_m} }}, {{ op = 'curve', heights_m = [[0, 10], [100, 30], [900, 830]] }}]"
        );
        land_of(&format!("terrain = {{ size = 17, steps = {steps} }}")).heights_m[[0, 0]]
    };
    assert_eq!(
        [-100.0, 0.0, 100.0, 900.0, 1000.0].map(|from_m| curved(from_m).round()),
        [-10.0, 10.0, 30.0, 830.0, 930.0]
    );
    assert!([20.0, 90.0, 110.0, 500.0].map(curved).is_sorted_by(|a, b| a < b));
}

#[test]
fn a_site_on_a_mountainside_leaves_the_summit_alone() {
    let horn = "{ op = 'mountain', at_m = [2000, 2000], radius_m = 1700, summit_m = 1200 }";
    let before = land(1, PLAIN, horn);
    let after = land(1, PLAIN, &format!("{horn}, {{ op = 'flatten', at_m = [2500, 2500], radius_m = 200 }}"));
    assert!(
        samples(&(after.heights_m - before.heights_m))
            .all(|(place, by_m)| by_m == 0.0 || distance(place, [2500.0; 2]) < 481.0)
    );
}
