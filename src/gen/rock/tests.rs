use ndarray::Array2;
use proptest::prelude::*;

use super::column::Column;
use super::fabric::Fabric;
use super::*;
use crate::World;
use crate::core::array::{flat, from_fn};
use crate::core::grid::Grid;
use crate::core::math::extremes;
use crate::core::random::Random;
use crate::testing::{preset_of, seeded};

fn rock(beds: &[(f32, f32)]) -> Rock {
    let bed = |&(thickness_m, hardness)| Bed { thickness_m, hardness, ..Bed::default() };
    Rock { beds: beds.iter().map(bed).collect(), ..Rock::default() }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_profile_is_the_mean_over_its_span_and_a_wall_is_the_sum_of_its_runs(
        beds in prop::collection::vec((20f32..200.0, 0f32..1.0), 1..6), depth_m in -900f32..900.0, span_m in 10f32..300.0,
    ) {
        let column = Column::of(&rock(&beds));
        let mean = |top_m: f32, span_m: f32, property: fn(&Bed) -> f32| {
            let at = |step: i32| property(&column.beds[column.index(top_m + span_m * (step as f32 + 0.5) / 4000.0)]);
            (0..4000).map(at).sum::<f32>() / 4000.0
        };
        let quick = column.profile(|bed| bed.hardness, span_m).at(depth_m);
        prop_assert!((quick - mean(depth_m - 0.5 * span_m, span_m, |bed| bed.hardness)).abs() < 0.01);

        let wall = column.wall();
        let [top_m, foot_m] = [depth_m, depth_m + span_m].map(|depth_m| wall.level_m(500.0 - depth_m, 500.0));
        prop_assert!((top_m - foot_m - span_m * mean(depth_m, span_m, |bed| 1.0 / bed.steepest())).abs() < 0.5);
        prop_assert!((wall.height_m(top_m, 500.0) - (500.0 - depth_m)).abs() < 0.05);
    }
}

#[test]
fn shale_and_caprock_stand_at_their_known_slopes() {
    let slope_deg = |hardness| crate::core::math::degrees_of(Bed { hardness, ..Bed::default() }.steepest());
    assert!((25.0..35.0).contains(&slope_deg(0.15)) && (70.0..85.0).contains(&slope_deg(0.9)));
}

/// Level ground at 0 m, 1000 m wide.
fn level(keys: &str) -> World {
    let beds = "beds = [{ name = 'red', thickness_m = 30, hardness = 0.9, color = '#c02010' }, \
        { name = 'gone', enabled = false }, { name = 'blue', thickness_m = 70, hardness = 0.2, color = '#1020c0' }]";
    let toml = format!(
        "format = 2\nsnow.coverage = 0\nlayers = [{{ name = 'all', kind = 'rock' }}]\n[terrain]\nextent_m = 1000\nsteps = []\n[terrain.rock]\n{beds}\n{keys}"
    );
    World::with_heights(&preset_of(&toml), Array2::zeros((101, 101))).unwrap()
}

#[test]
fn dipping_beds_crop_out_in_bands_with_their_hardness_and_colour() {
    // The stack's top is 5 m up in the middle and falls a metre for each metre east, so going west goes down through it.
    let world = level("top_m = 5\ndip_deg = 45\ndip_toward_deg = 90");
    let red = from_fn((101, 101), |x, _| f32::from((5 - 10 * (x as i32 - 50)).rem_euclid(100) < 30));
    let inner = ndarray::s![.., 2..99];
    assert_eq!(world.field("bed.red").unwrap().slice(inner), red.slice(inner));
    assert!(world.field("bed.red + bed.blue + 7 * bed.gone").unwrap().iter().all(|&sum| sum == 1.0));
    assert_eq!([49, 44].map(|x| world.field("hardness").unwrap()[[9, x]]), [0.9, 0.2]);
    let [on_red, on_blue] = [49, 44].map(|x| world.color().get()[[9, x]]);
    assert!(on_red[0] / 3 > on_red[2] && on_blue[2] / 3 > on_blue[0], "{on_red:?} {on_blue:?}");
}

#[test]
fn folds_have_about_their_height_and_faults_offset_the_beds() {
    let grid = Grid::terrain([257, 257], 9000.0, false);
    for seed in 0..6 {
        let [low_m, high_m] = extremes(flat(
            &Strata::new(&Rock { fold_m: 400.0, ..Rock::default() }, grid, Random::new(seed)).datum_m,
        ));
        assert!((300.0..750.0).contains(&(high_m - low_m)), "{low_m} {high_m}");
        let faulted = Strata::new(
            &Rock { faults: 1, fault_throw_m: 100.0, ..Rock::default() },
            grid,
            Random::new(seed),
        );
        let [low_m, high_m] = extremes(flat(&faulted.datum_m));
        assert!((39.0..=100.0).contains(&(high_m - low_m)) && extremes(flat(&faulted.shattered))[1] > 0.95);
    }
}

#[test]
fn on_a_map_that_wraps_the_rock_has_no_seam() {
    let grid = Grid::terrain([257, 257], 5000.0, true);
    let rock = Rock { dip_deg: 20.0, fold_m: 300.0, ..Rock::default() };
    let strata = Strata::new(&rock, Strata::lattice(&grid), Random::new(3));
    let datum_m = strata.datum_on(&grid);
    let jump_m = |x: usize| (&datum_m.column(x) - &datum_m.column((x + 1) % 256)).abs().sum();
    assert!(jump_m(255) < 1.1 * jump_m(254).max(jump_m(0)));
    let fabric = Fabric::new(&strata, &grid, 90.0);
    let [first, last] = [0.0, 5000.0].map(|south_m| fabric.pattern(&[0.0, 777.0, 5000.0], south_m).blocks);
    assert!((first[0] - first[2]).abs() < 1e-4 && (first[1] - last[1]).abs() < 1e-4 && first[0] != first[1]);
}
