use ndarray::Array2;
use proptest::prelude::*;

use super::*;
use crate::core::array::from_fn;
use crate::core::grid::Grid;
use crate::core::random::Random;
use crate::r#gen::terrain::Land;

/// It rises 1 in 2 toward the east.
fn ramp(extent_m: f64, tileable: bool) -> Land {
    let grid = Grid::terrain([41, 33], extent_m, tileable);
    Land::new(grid, from_fn(grid.shape(), |x, _| 0.5 * x as f32 * grid.cell_m()), None)
}

fn site<'a>(land: &'a Land, density: &'a Array2<f32>) -> Site<'a> {
    Site { land, density, scales: None, depths_m: None, paths: None, earlier: Vec::new() }
}

fn placed(site: &Site, kind: Kind, spacing_m: f32, seed: u64) -> Vec<Instance> {
    let entry = Scatter { kind: Some(kind), spacing_m, ..Default::default() };
    place(&entry.placing(&site.land.grid), site, Random::new(seed))
}

/// Between two instances, one from each list, the short way round if the map wraps.
fn least_distance_m(grid: &Grid, these: &[Instance], those: &[Instance]) -> f64 {
    let mut least_m2 = f64::MAX;
    for (a, b) in these.iter().flat_map(|a| those.iter().map(move |b| (a, b))) {
        let [east_m, south_m] = [(0, grid.x), (1, grid.y)].map(|(way, axis)| {
            let apart_m = (f64::from(a.at_m[way]) - f64::from(b.at_m[way])).abs();
            if axis.wraps { apart_m.min(axis.length_m - apart_m) } else { apart_m }
        });
        if !std::ptr::eq(a, b) {
            least_m2 = least_m2.min(east_m * east_m + south_m * south_m);
        }
    }
    least_m2.sqrt()
}

proptest! {
    #![proptest_config(crate::testing::seeded(6))]

    #[test]
    fn at_full_density_there_is_over_half_an_instance_to_a_square_and_no_two_are_too_close(
        spacing_m in 0.05f32..900.0, spacings in 60.0f64..125.0, tileable: bool, seed: u64,
    ) {
        let land = ramp(spacings * f64::from(spacing_m), tileable);
        let all = placed(&site(&land, &Array2::ones((33, 41))), Kind::Conifer, spacing_m, seed);
        let to_a_square = all.len() as f64 / (0.8 * spacings * spacings);
        prop_assert!((0.51..f64::from(FULL_DENSITY)).contains(&to_a_square), "{to_a_square}");
        let least = least_distance_m(&land.grid, &all, &all) / f64::from(spacing_m);
        prop_assert!((1.0..1.01).contains(&least), "{least}");
    }
}

#[test]
fn the_count_follows_the_density_and_an_edit_moves_nothing_elsewhere() {
    let land = ramp(400.0, false);
    let full = placed(&site(&land, &Array2::ones((33, 41))), Kind::Shrub, 1.0, 1);
    let density = from_fn((33, 41), |x, _| [1.0, 0.0, 0.3, 0.3][(x / 10).min(3)]);
    let some = placed(&site(&land, &density), Kind::Shrub, 1.0, 1);
    let between = |all: &[Instance], west_m: f32, east_m: f32| -> Vec<_> {
        all.iter().copied().filter(|own| (west_m..east_m).contains(&own.at_m[0])).collect()
    };
    // The samples are 10 m apart, so the empty band is from 95 m to 195 m.
    assert_eq!(between(&some, 0.0, 94.9), between(&full, 0.0, 94.9));
    assert_eq!(between(&some, 95.1, 194.9), []);
    let share = between(&some, 195.0, 400.0).len() as f32 / between(&full, 195.0, 400.0).len() as f32;
    // Of 36,000, the standard error is 0.0024.
    assert!((share - 0.3).abs() < 0.01, "{share}");
}

#[test]
fn trees_stand_upright_on_the_ground_and_rocks_lie_about_square_to_it() {
    let land = ramp(400.0, false);
    let density = Array2::ones((33, 41));
    let trees = placed(&site(&land, &density), Kind::Palm, 5.0, 1);
    assert!(
        trees
            .iter()
            .all(|own| own.axis() == [0.0, 1.0, 0.0] && (own.height_m - 0.5 * own.at_m[0]).abs() < 1e-3)
    );
    assert!(trees.iter().all(|own| (0.75..1.25).contains(&own.scale) && (0.0..360.0).contains(&own.yaw_deg)));
    assert!(
        (0..4).all(|variant| 5 * trees.iter().filter(|own| own.variant == variant).count() > trees.len())
    );

    let normal = glam::Vec3::new(-0.5, 1.0, 0.0).normalize();
    let off_deg = |own: &Instance| libm::acosf(normal.dot(own.axis().into()).min(1.0)).to_degrees();
    let rocks = placed(&site(&land, &density), Kind::Rock, 5.0, 1);
    let most_deg = rocks.iter().map(off_deg).fold(0.0, f32::max);
    assert!((15.0..20.1).contains(&most_deg), "{most_deg}");
}

#[test]
fn a_later_entry_keeps_its_clearance_across_a_seam_too() {
    let land = ramp(200.0, true);
    let density = Array2::ones((33, 41));
    let first = placed(&site(&land, &density), Kind::Conifer, 9.0, 1);
    let bins = Bins::new(&first, [200.0, 160.0], 9.0);
    let earlier = vec![Neighbours { instances: &first, bins: &bins, clearance_m: 4.0 }];
    let second = placed(&Site { earlier, ..site(&land, &density) }, Kind::Shrub, 2.0, 2);
    assert!((4.0..4.05).contains(&least_distance_m(&land.grid, &first, &second)));
}
