//! Carving keeps the land that it is given. The bounds are those that the manual states.

use ndarray::{Array2, ArrayView2, s};

use crate::World;
use crate::core::array::{flat, from_fn};
use crate::core::grid::Grid;
use crate::core::math::{extremes, ordered};
use crate::core::path::distance;
use crate::r#gen::resample::{Kernel, blur_with, stretch};
use crate::testing::{land_of, ponded, preset_of};

const SIDE: usize = 257;
const EXTENT_M: f32 = 4000.0;
const CELL_M: f32 = EXTENT_M / (SIDE - 1) as f32;
const VALLEY_M: f32 = EXTENT_M / 8.0;
const SUMMIT: [f32; 2] = [2900.0, 1100.0];

fn grid() -> Grid {
    Grid::terrain([SIDE; 2], EXTENT_M.into(), false)
}

fn place((y, x): (usize, usize)) -> [f32; 2] {
    [x as f32 * CELL_M, y as f32 * CELL_M]
}

fn drawn(height_m: impl Fn([f32; 2]) -> f32 + Sync) -> Array2<f32> {
    from_fn((SIDE, SIDE), |x, y| height_m(place((y, x))))
}

fn hill(at: [f32; 2], middle: [f32; 2], width_m: f32) -> f32 {
    libm::expf(-distance(at, middle) * distance(at, middle) / (width_m * width_m))
}

/// A mountain in the north-east, on a plain with a slope of 0.5%.
fn sketch() -> Array2<f32> {
    drawn(|at| 20.0 + 0.005 * (at[0] + EXTENT_M - at[1]) / 2f32.sqrt() + 910.0 * hill(at, SUMMIT, 750.0))
}

/// With sides of 22°.
fn cone() -> Array2<f32> {
    drawn(|at| (800.0 - 0.404 * distance(at, [2000.0; 2])).max(0.0))
}

fn eroded(heights_m: &Array2<f32>, seed: u64, keys: &str) -> Array2<f32> {
    let toml = format!(
        "format = 2\nseed = {seed}\nterrain = {{ extent_m = {EXTENT_M}, steps = [{{ op = 'erode', {keys} }}] }}"
    );
    World::with_heights(&preset_of(&toml), heights_m.clone()).unwrap().field("height_m").unwrap()
}

fn rms(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value * value), count + 1.0f64));
    (sum / count).sqrt() as f32
}

/// Of the samples whose places `holds` picks.
fn rms_where(map: &Array2<f32>, holds: impl Fn([f32; 2]) -> bool) -> f32 {
    rms(map.indexed_iter().filter(|&(at, _)| holds(place(at))).map(|(_, &value)| value))
}

fn summit(heights_m: &Array2<f32>) -> ([f32; 2], f32) {
    let (at, &height_m) = heights_m.indexed_iter().max_by_key(|&(_, &height_m)| ordered(height_m)).unwrap();
    (place(at), height_m)
}

#[test]
fn the_summit_and_the_large_forms_stay_and_the_land_is_carved_and_drains() {
    let random = |seed| {
        land_of(&format!(
            "seed = {seed}\nterrain = {{ size = {SIDE}, extent_m = {EXTENT_M}, steps = [{{ op = 'spectral', relief_m = 600 }}] }}"
        ))
    };
    for seed in 0..9 {
        let before = [sketch(), cone(), random(seed).heights_m][seed as usize % 3].clone();
        let after = eroded(&before, seed, "");
        let ((was_at, was_m), (is_at, is_m)) = (summit(&before), summit(&after));
        assert!((is_m / was_m - 1.0).abs() < 0.02, "{seed}: {was_m} to {is_m}");
        assert!(distance(was_at, is_at) < 0.5 * VALLEY_M, "{seed}: {was_at:?} to {is_at:?}");
        let change_m = &after - &before;
        let broad_m = rms(blur_with(&change_m, &grid(), 0.5 * VALLEY_M, Kernel::MirroredGaussian));
        assert!(broad_m < 0.03 * (was_m - extremes(flat(&before))[0]), "{seed}: {broad_m}");
        assert!(extremes(flat(&change_m))[0] < -55.0 && rms(change_m) > 13.0, "{seed}: it is not carved");
        assert_eq!(ponded(&after, &grid(), f32::MIN), 0.0, "{seed}");
    }
}

#[test]
fn a_plain_stays_a_plain_beside_a_mountain_that_is_deeply_cut() {
    let change_m = eroded(&sketch(), 1, "") - sketch();
    assert!(rms_where(&change_m, |at| distance(at, SUMMIT) > 1800.0) < 2.0);
    assert!(rms_where(&change_m, |at| distance(at, SUMMIT) < 900.0) > 35.0);
}

#[test]
fn a_small_edit_moves_little_land_far_from_it() {
    for (seed, bump) in
        [[1200.0, 2600.0], [2500.0, 1500.0], [3200.0, 1900.0], [2000.0, 900.0]].into_iter().enumerate()
    {
        let edited = sketch() + drawn(|at| 60.0 * hill(at, bump, 170.0));
        let moved_m = eroded(&edited, seed as u64, "") - eroded(&sketch(), seed as u64, "");
        let far: Vec<_> =
            moved_m.indexed_iter().filter(|&(at, _)| distance(place(at), bump) > 800.0).collect();
        let moved = far.iter().filter(|(_, moved_m)| moved_m.abs() > 1.0).count();
        assert!(50 * moved < far.len(), "{bump:?}: {moved} of {}", far.len());
        assert!(extremes(flat(&moved_m))[1] > 25.0, "the bump itself is gone");
    }
}

#[test]
fn a_cone_shows_no_cross_along_the_grid() {
    // A seed's valleys lie anywhere, so over many the depth must not depend on the direction.
    let change_m = (0..16)
        .fold(Array2::<f32>::zeros((SIDE, SIDE)), |sum, seed| sum + eroded(&cone(), seed, "") - cone())
        / 16.0;
    let flank: Vec<_> = change_m
        .indexed_iter()
        .filter(|&(at, _)| (400.0..1600.0).contains(&distance(place(at), [2000.0; 2])))
        .collect();
    for folds in [4.0, 8.0] {
        let wave =
            |[east_m, south_m]: [f32; 2]| libm::cosf(folds * libm::atan2f(south_m - 2000.0, east_m - 2000.0));
        let amplitude_m = 2.0 * flank.iter().map(|&(at, change_m)| change_m * wave(place(at))).sum::<f32>()
            / flank.len() as f32;
        // The valleys are 100 m deep, and chance alone leaves about 3 m.
        assert!(amplitude_m.abs() < 8.0, "{folds}: {amplitude_m}");
    }
}

#[test]
fn an_eroded_island_is_the_same_land_at_other_sizes() {
    let steps = "[{ op = 'spectral', relief_m = 230, max_wavelength_m = 4000 }, { op = 'island', radius = 0.8, peak_m = 1250 }, \
        { op = 'erode', valley_size_m = 900, talus_deg = 46 }]";
    let [half, odd, whole] = [513, 1009, 1025].map(|size| {
        land_of(&format!(
            "format = 2\nseed = 3\nterrain = {{ size = {size}, sea_level_m = 0, steps = {steps} }}"
        ))
    });
    let apart_m = |own: ArrayView2<f32>, other: ArrayView2<f32>| {
        rms(own.iter().zip(other).filter(|&(&own_m, _)| own_m > 0.0).map(|(own_m, other_m)| own_m - other_m))
    };
    let coarser_m = apart_m(whole.heights_m.slice(s![..;2, ..;2]), half.heights_m.view());
    let resized_m =
        apart_m(whole.heights_m.view(), stretch(&odd.heights_m, &whole.grid, Kernel::CatmullRom).view());
    assert!(coarser_m < 5.0 && resized_m < 2.0, "{coarser_m} {resized_m}");
    assert_eq!(ponded(&odd.heights_m, &odd.grid, 0.0), 0.0);
}

#[test]
fn strength_hardness_and_rainfall_act_where_their_expressions_say() {
    let sides = |keys: &str| {
        let change_m = eroded(&cone(), 2, keys) - cone();
        [rms_where(&change_m, |at| at[0] < 1600.0), rms_where(&change_m, |at| at[0] > 2400.0)]
    };
    let [west_m, east_m] = sides("");
    assert_eq!(sides("strength = 'east_m > 2000'")[0], 0.0);
    for keys in [
        "strength = '0.3 + 5 * (east_m > 2000)'",
        "hardness = '0.5 + (east_m < 2000)'",
        "rainfall = '0.05 + 0.95 * (east_m > 2000)'",
    ] {
        let [less_m, same_m] = sides(keys);
        assert!(
            less_m < 0.6 * west_m && (same_m / east_m - 1.0).abs() < 0.15,
            "{keys}: {less_m} {same_m} against {west_m} {east_m}"
        );
    }
    for (keys, is_deeper) in
        [("hardness = 0", true), ("hardness = 0.9", false), ("rainfall = 3", true), ("rainfall = 0", false)]
    {
        assert_eq!(sides(keys)[0] > west_m, is_deeper, "{keys}");
    }
    // The old method takes them too.
    let uplifted = |keys: &str| eroded(&cone(), 2, &format!("method = 'uplift', {keys}"));
    let lean_m = |keys: &str| {
        let heights_m = uplifted(keys);
        heights_m.slice(s![.., ..128]).mean().unwrap() - heights_m.slice(s![.., 129..]).mean().unwrap()
    };
    assert!(lean_m("hardness = 'east_m < 2000'") > lean_m("") + 10.0);
    assert!(lean_m("rainfall = '4 * (east_m < 2000) + 0.3'") < lean_m("") - 10.0);
    assert_eq!(uplifted("strength = 'east_m > 2000'").slice(s![.., ..128]), cone().slice(s![.., ..128]));
}

#[test]
fn a_steep_edge_is_not_cut_below_the_lowest_ground() {
    let ridge = drawn(|at| 500.0 + 900.0 * hill([at[0], 0.0], [3500.0, 0.0], 500.0));
    assert!(extremes(flat(&eroded(&ridge, 1, "")))[0] > 495.0);
}
