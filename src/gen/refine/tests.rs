use proptest::prelude::*;

use super::*;
use crate::core::array::{flat, from_fn};
use crate::core::math::extremes;
use crate::r#gen::rock::{Bed, Rock, Strata};
use crate::r#gen::tiles::cut;
use crate::testing::{correlation, land_of, radial_amplitudes, seeded};

fn whole(refinement: &Refinement, base_m: &Array2<f32>) -> Array2<f32> {
    weathered(refinement, base_m, None)
}

fn weathered(refinement: &Refinement, base_m: &Array2<f32>, geology: Option<&Geology>) -> Array2<f32> {
    let window = refinement.window(&cut(&refinement.grid(), [1, 1]).next().unwrap());
    window.inner.crop(&refinement.heights(base_m, geology, &window, Random::new(1)))
}

/// One bed, under so much sand.
fn geology(refinement: &Refinement, hardness: f32, sand_m: f32) -> Geology {
    let rock = Rock { beds: vec![Bed { hardness, ..Bed::default() }], fold_m: 9.0, ..Rock::default() };
    let (grid, random) = (&refinement.base, Random::new(1));
    let strata = Strata::new(&rock, grid.with_cells(16), random);
    Geology::new(&strata, grid, refinement.factor, &[&Array2::from_elem(grid.shape(), sand_m)], random)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_tile_is_the_crop_of_the_whole_and_within_the_bound_however_wild_the_land(
        size in [3..24usize, 3..24], doublings in 1..=4u32, count in [1..4usize, 1..4],
        wraps: bool, has_rock: bool, extent_m in 1.0..5000.0, strength in 0.0..2.0f32,
    ) {
        let refinement = Refinement { base: Grid::terrain(size, extent_m, wraps), factor: 1 << doublings, strength };
        let mut base_m = from_fn(refinement.base.shape(), |x, y| 100.0 * Random::new(2).unit(x as u32, y as u32).round());
        refinement.base.seal(&mut base_m);
        let geology = has_rock.then(|| geology(&refinement, 0.4, 0.0));
        let all_m = weathered(&refinement, &base_m, geology.as_ref());
        for tile in cut(&refinement.grid(), count) {
            let window = refinement.window(&tile);
            prop_assert_eq!(window.grid.cell_m(), refinement.grid().cell_m());
            prop_assert_eq!(window.inner.crop(&refinement.heights(&base_m, geology.as_ref(), &window, Random::new(1))), tile.crop(&all_m));
        }
        let [least_m, most_m] = extremes(flat(&all_m));
        prop_assert!(least_m >= -refinement.bound_m() && most_m <= 100.0 + refinement.bound_m());
        if wraps {
            prop_assert_eq!(all_m.row(0), all_m.row(all_m.nrows() - 1));
            prop_assert_eq!(all_m.column(0), all_m.column(all_m.ncols() - 1));
        }
    }
}

#[test]
fn with_no_detail_a_smooth_surface_is_followed_exactly() {
    let refinement = Refinement { base: Grid::terrain([17, 17], 160.0, false), factor: 4, strength: 0.0 };
    let surface = |x: f32, y: f32| 0.02 * x * x + 0.5 * x * y - 3.0 * y;
    let fine_m = whole(&refinement, &from_fn((17, 17), |x, y| surface(x as f32, y as f32)));
    for ((y, x), height_m) in fine_m.indexed_iter().filter(|((_, x), _)| (8..57).contains(x)) {
        assert!((height_m - surface(x as f32 / 4.0, y as f32 / 4.0)).abs() < 1e-4);
    }
}

#[test]
fn level_ground_stays_level() {
    let refinement = Refinement { base: Grid::terrain([9, 9], 100.0, false), factor: 8, strength: 2.0 };
    assert!(whole(&refinement, &Array2::from_elem((9, 9), 459.0)).iter().all(|&height_m| height_m == 459.0));
}

#[test]
fn detail_fills_the_new_octaves_and_leaves_the_large_forms() {
    let land = land_of("terrain = { size = 65, extent_m = 2000, tileable = true }");
    let [smooth_m, rough_m] = [0.0, 1.0]
        .map(|strength| whole(&Refinement { base: land.grid, factor: 8, strength }, &land.heights_m));
    assert!(correlation(rough_m.slice(s![..;8, ..;8]), land.heights_m.view()) > 0.999);
    let [smooth, rough] =
        [&smooth_m, &rough_m].map(|map| radial_amplitudes(map.slice(s![..512, ..512]), false));
    assert!((1..12).all(|ring| (rough[ring] / smooth[ring] - 1.0).abs() < 0.05));
    for ring in [64, 128] {
        // Within a small factor of what the base's own power law would have put there.
        let continued = smooth[8] * libm::pow(ring as f64 / 8.0, -1.9);
        assert!(
            rough[ring] > 4.0 * smooth[ring] && (0.25..4.0).contains(&(rough[ring] / continued)),
            "{}",
            rough[ring] / continued
        );
    }
}

#[test]
fn rills_run_down_the_slope_whichever_way_it_faces() {
    let refinement = Refinement { base: Grid::terrain([33, 33], 320.0, false), factor: 4, strength: 1.0 };
    for [east, south] in [[1isize, 0], [0, 1], [1, 1]] {
        let plane = |x: usize, y: usize| 15.0 * (east * x as isize + south * y as isize) as f32;
        let detail_m =
            whole(&refinement, &from_fn((33, 33), plane)) - from_fn((129, 129), |x, y| plane(x, y) / 4.0);
        let roughness = |[east, south]: [isize; 2]| {
            let moved = detail_m.slice(s![8 + south..120 + south, 8 + east..120 + east]);
            (&moved - &detail_m.slice(s![8..120, 8..120])).abs().sum()
        };
        // Bumps alone would give 1, within a few hundredths.
        let ratio = roughness([-south, east]) / roughness([east, south]);
        assert!(ratio > 1.15, "{east} {south}: {ratio}");
    }
}

#[test]
fn cliffs_are_broken_and_soft_slopes_are_gullied_and_sand_stays_smooth() {
    let refinement = Refinement { base: Grid::terrain([33, 33], 320.0, false), factor: 4, strength: 1.0 };
    // The mean step in the detail across the slope, and down it.
    let steps_m = |gradient: f32, hardness: f32, sand_m: f32| {
        let geology = geology(&refinement, hardness, sand_m);
        let fine_m =
            weathered(&refinement, &from_fn((33, 33), |_, y| 10.0 * gradient * y as f32), Some(&geology));
        let detail_m = fine_m - from_fn((129, 129), |_, y| 2.5 * gradient * y as f32);
        [s![8..120, 9..121], s![9..121, 8..120]]
            .map(|moved| (&detail_m.slice(moved) - &detail_m.slice(s![8..120, 8..120])).abs().mean().unwrap())
    };
    let [cliff, shale, turf, sand] = [(1.4, 0.9, 0.0), (0.5, 0.1, 0.0), (0.4, 0.7, 0.0), (0.5, 0.1, 5.0)]
        .map(|(gradient, hardness, sand_m)| steps_m(gradient, hardness, sand_m));
    assert!(cliff[1] > 5.0 * turf[1], "{cliff:?} {turf:?}");
    assert!(shale[0] > 1.5 * shale[1] && shale[0] > 2.0 * turf[0], "{shale:?} {turf:?}");
    assert!(sand[0] + sand[1] < 1e-4, "{sand:?}");
}

#[test]
fn a_crest_that_crosses_the_grid_stays_sharp_and_has_no_beads() {
    let refinement = Refinement { base: Grid::terrain([33, 33], 320.0, false), factor: 4, strength: 1.0 };
    let ridge = |x: f32, y: f32| -6.0 * (y - 10.0 - 0.37 * x).abs();
    let base_m = from_fn((33, 33), |x, y| ridge(x as f32, y as f32));
    let crest = |fine_m: Array2<f32>| -> ndarray::Array1<f32> {
        (16..112).map(|x| fine_m.column(x).fold(f32::MIN, |top_m, &height_m| top_m.max(height_m))).collect()
    };
    let smooth_m = crest(whole(&Refinement { strength: 0.0, ..refinement }, &base_m));
    let sharp_m = crest(weathered(&refinement, &base_m, Some(&geology(&refinement, 0.5, 5.0))));
    let [was, is] = [smooth_m, sharp_m].map(|tops_m| [tops_m.mean().unwrap(), tops_m.std(0.0)]);
    assert!(is[0].abs() < was[0].abs() && is[1] < 0.7 * was[1], "{was:?} {is:?}");
}
