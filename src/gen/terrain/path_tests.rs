//! Rivers and roads, on many lands.

use ndarray::s;
use proptest::prelude::*;

use super::Land;
use super::water::Water;
use crate::core::array::from_fn;
use crate::core::math::ordered;
use crate::core::path::distance;
use crate::r#gen::paths::{EDGE, LAKE, River, SEA, Station, chainage_m, free_spans, tangent};
use crate::r#gen::refine::Refinement;
use crate::r#gen::tiles::cut;
use crate::preset::{Overrides, Preset};
use crate::testing::{land_of, preset_of, seeded};
use crate::world::World;

/// Lands full of pits, with and without a sea, a lake or edges.
const LANDS: [&str; 6] = [
    "steps = [{ op = 'spectral' }",
    "sea_level_m = 200\nsteps = [{ op = 'spectral', exponent = 1.6 }",
    "steps = [{ op = 'spectral' }, { op = 'erode' }, { op = 'lake' }",
    "sea_level_m = 0\nsteps = [{ op = 'spectral', relief_m = 200 }, { op = 'island' }, { op = 'terrace' }",
    "tileable = true\nsteps = [{ op = 'spectral' }",
    "tileable = true\nsea_level_m = 150\nsteps = [{ op = 'spectral' }, { op = 'crater', at_m = [4000, 4000] }",
];

fn toml(seed: u32, size: &str, land: &str, steps: &str) -> String {
    format!("format = 2\nseed = {seed}\n[terrain]\nsize = {size}\n{land}, {steps}]")
}

/// With the heights that a function of metres east and south gives, on a map 2 km wide.
fn on_ground(steps: &str, height_m: impl Fn(f32, f32) -> f32 + Sync) -> Land {
    let preset = Preset::from_toml(
        &format!("format = 2\nterrain.extent_m = 2000\nterrain.steps = [{steps}]"),
        &Overrides::new(),
    );
    let heights_m = from_fn((201, 201), |x, y| height_m(10.0 * x as f32, 10.0 * y as f32));
    Land::clone(&World::with_heights(&preset.unwrap(), heights_m).unwrap().shaped().get())
}

fn ground_m(land: &Land, station: &Station) -> f32 {
    land.grid.at_m(&land.heights_m, station.at_m)
}

fn check_rivers(land: &Land) -> Result<(), TestCaseError> {
    let water = Water::on(land);
    let size_m = [land.grid.x, land.grid.y].map(|axis| axis.length_m as f32);
    for (number, River { name, into, stations }) in land.paths.rivers.iter().enumerate() {
        for [from, to] in stations.array_windows() {
            prop_assert!(to.height_m <= from.height_m, "{name} climbs at {:?}", to.at_m);
            for station in [0.0, 0.25, 0.75].map(|share| from.toward(to, share)) {
                let above_m = ground_m(land, &station) - station.height_m;
                prop_assert!(above_m <= 1.0, "{name} is {above_m} m under the ground at {:?}", station.at_m);
            }
        }
        let mouth = &stations[stations.len() - 1];
        let is_wet = ground_m(land, mouth) <= mouth.height_m + 1e-3;
        let arrives = match &**into {
            SEA => Some(mouth.height_m) == land.sea_level_m && is_wet,
            LAKE => water.lakes.iter().any(|lake| lake.level_m == mouth.height_m) && is_wet,
            EDGE => (0..2).any(|axis| mouth.at_m[axis].min(size_m[axis] - mouth.at_m[axis]) < 0.01),
            other => land.paths.rivers[..number].iter().filter(|river| river.name == other).any(|river| {
                let is_there = |own: &Station| {
                    distance(land.grid.nearest_copy_m(own.at_m, mouth.at_m), mouth.at_m) < 0.01
                };
                river.stations.iter().any(|own| own.height_m == mouth.height_m && is_there(own))
            }),
        };
        prop_assert!(arrives, "{name} does not reach `{into}`: {mouth:?}");
    }
    Ok(())
}

/// The radius of the tightest bend, and the steepest grade.
fn extremes_of(stations: &[Station]) -> [f32; 2] {
    let radius_m = |[a, b, c]: &[Station; 3]| {
        let [from, to] =
            [a, c].map(|end| [0, 1].map(|axis| f64::from(end.at_m[axis]) - f64::from(b.at_m[axis])));
        let sides_m = [(a, b), (b, c), (a, c)].map(|(from, to)| distance(from.at_m, to.at_m));
        sides_m.iter().product::<f32>() / (2.0 * (from[0] * to[1] - from[1] * to[0]).abs()) as f32
    };
    let grade =
        |[from, to]: &[Station; 2]| (to.height_m - from.height_m).abs() / distance(from.at_m, to.at_m);
    [
        stations.array_windows().map(radius_m).fold(f32::MAX, f32::min),
        stations.array_windows().map(grade).fold(0.0, f32::max),
    ]
}

fn point() -> impl Strategy<Value = [u32; 2]> {
    [0u32..8000, 0u32..6000]
}

proptest! {
    #![proptest_config(seeded(18))]

    #[test]
    fn no_river_climbs_ends_nowhere_or_runs_underground(
        seed in 0u32..9999, land in 0..LANDS.len(), size in prop::sample::select(vec!["65", "[160, 130]", "321"]),
        points in prop::collection::vec(point(), 2..4), width_m in 2u32..90,
    ) {
        let steps = format!("{{ op = 'rivers' }}, {{ op = 'river', points_m = {points:?}, width_m = {width_m} }}");
        let land = land_of(&toml(seed, size, LANDS[land], &steps));
        prop_assume!(land.paths.rivers.len() > 1);
        check_rivers(&land)?;
    }

    #[test]
    fn every_road_holds_its_grade_and_radius_lies_on_the_ground_and_dams_nothing(
        seed in 0u32..9999, points in prop::collection::vec([100u32..2900, 100u32..2900], 2..4), grade in 0.07f32..0.2,
        width_m in 3u32..10,
    ) {
        let steps = format!("{{ op = 'rivers' }}, {{ op = 'road', points_m = {points:?}, width_m = {width_m}, max_grade = {grade} }}");
        let land = land_of(&toml(seed, "257", "extent_m = 3000\nsteps = [{ op = 'spectral', relief_m = 300 }", &steps));
        prop_assert_eq!(&land.refusal, &None);
        check_rivers(&land)?;
        let stations = &land.paths.roads[0].stations;
        let [radius_m, steepest] = extremes_of(stations);
        prop_assert!(steepest <= grade && radius_m >= 2.0 * width_m as f32, "{steepest}, {radius_m}");
        prop_assert!(points.iter().all(|point| stations.iter().any(|own| own.at_m == point.map(|at_m| at_m as f32))));
        for station in stations {
            let above_m = station.height_m - ground_m(&land, station);
            prop_assert!(above_m > -1.0 && (station.is_free || above_m < 1.0), "{station:?} is {above_m} m up");
            let rivers = land.paths.rivers.iter().flat_map(|river| &river.stations);
            for water in rivers.filter(|own| distance(own.at_m, station.at_m) < 0.5 * own.width_m) {
                prop_assert!(station.is_free && station.height_m > water.height_m + 1.0, "{station:?} fords {water:?}");
            }
        }
    }
}

#[test]
fn a_river_has_the_width_and_depth_of_its_catchment_and_winds_only_where_it_is_gentle() {
    // One valley with a flat floor, which drains nearly all 4 km² to the south.
    let valley = |gradient: f32, steps| {
        let floor =
            |east_m: f32| 0.004 * (east_m - 1000.0).abs() + 0.5 * ((east_m - 1000.0).abs() - 90.0).max(0.0);
        on_ground(steps, |east_m, south_m| floor(east_m) - gradient * south_m).paths.rivers[0]
            .stations
            .clone()
    };
    let mouth = *valley(0.002, "{ op = 'rivers', min_area_km2 = 0.5 }").last().unwrap();
    assert!(
        (mouth.width_m / 4.39 - 1.0).abs() < 0.05 && (mouth.depth_m / 0.401 - 1.0).abs() < 0.05,
        "{mouth:?}"
    );

    let wide = "{ op = 'rivers', min_area_km2 = 0.5, exaggeration = 3 }";
    let [gentle, steep] = [0.002, 0.1].map(|gradient| valley(gradient, wide));
    let sinuosity = |line: &[Station]| {
        chainage_m(line)[line.len() - 1] / distance(line[0].at_m, line[line.len() - 1].at_m)
    };
    assert!(
        sinuosity(&gentle) > 1.12 && sinuosity(&steep) < 1.02,
        "{}, {}",
        sinuosity(&gentle),
        sinuosity(&steep)
    );
    let lower: Vec<_> =
        (0..gentle.len()).filter(|&index| (700.0..1900.0).contains(&gentle[index].at_m[1])).collect();
    let apexes = lower
        .array_windows()
        .filter(|&&[a, b]| tangent(&gentle, a)[0] * tangent(&gentle, b)[0] < 0.0)
        .count();
    let widths = 1200.0 / (0.5 * apexes as f32) / gentle[lower[lower.len() / 2]].width_m;
    assert!((10.0..14.0).contains(&widths), "{widths}");
}

#[test]
fn a_river_runs_through_a_lake_at_its_level_and_leaves_it_as_it_was() {
    let bowl = |east_m: f32, south_m: f32| {
        let sunk_m = 30.0 * (1.0 - distance([east_m, south_m], [1000.0; 2]) / 300.0).max(0.0);
        0.05 * (east_m - 1000.0).abs() - 0.02 * south_m - sunk_m
    };
    let land = on_ground("{ op = 'rivers', min_area_km2 = 0.2 }", bowl);
    check_rivers(&land).unwrap();
    // Its spill point is 300 m south of its middle.
    let [lake] = Water::on(&land).lakes[..] else { panic!("there is one hollow") };
    assert_eq!(lake.level_m, bowl(1000.0, 1300.0));
    let River { into, stations, .. } = &land.paths.rivers[0];
    let [[first, last]] = free_spans(stations)[..] else { panic!("it crosses the lake once") };
    assert!(into == EDGE && stations[first..=last].iter().all(|station| station.height_m == lake.level_m));
    assert!(distance(stations[last].at_m, [1000.0, 1300.0]) < 30.0);
}

#[test]
fn the_main_rivers_of_a_preview_are_those_of_the_full_bake() {
    for seed in 2..5 {
        let lands = ["257", "641"].map(|size| land_of(&toml(seed, size, LANDS[0], "{ op = 'rivers' }")));
        let [small, full] = lands.map(|land| land.paths.lines().flatten().copied().collect::<Vec<_>>());
        for (own, other) in [(&small, &full), (&full, &small)] {
            // 3.6 m is 1/28 of the map's water.
            let main: Vec<_> =
                own.iter().filter(|own| own.width_m > 3.6 && !own.is_free).step_by(9).collect();
            let shared = main.iter().filter(|own| {
                other.iter().any(|other| other.width_m > 3.0 && distance(own.at_m, other.at_m) < 94.0)
            });
            let share = shared.count() as f32 / main.len() as f32;
            assert!(share > 0.95, "{share} of seed {seed}");
        }
    }
}

#[test]
fn a_drawn_river_cuts_through_a_ridge_with_sloping_sides_and_says_so() {
    let ridge =
        |_: f32, south_m: f32| 100.0 - 0.01 * south_m + (150.0 - 0.4 * (south_m - 1000.0).abs()).max(0.0);
    let land = on_ground(
        "{ op = 'river', points_m = [[1000, 100], [1100, 1000], [1000, 2000]], width_m = 20 }",
        ridge,
    );
    check_rivers(&land).unwrap();
    assert!(
        land.notes[0].contains("cuts a gorge 14") && land.notes[0].contains("m deep at [110"),
        "{:?}",
        land.notes
    );
    assert!(land.paths.rivers[0].stations.iter().any(|own| distance(own.at_m, [1100.0, 1000.0]) < 5.0));
    let crest_m = land.heights_m.row(100);
    let opened = crest_m.iter().filter(|&&height_m| height_m < 230.0).count();
    assert!((35..120).contains(&opened) && crest_m[10] == 240.0, "{opened} cells");
}

#[test]
fn rain_that_where_leaves_out_feeds_no_river() {
    let land = on_ground("{ op = 'rivers', where = 'east_m < 900' }", |east_m, south_m| {
        0.1 * (east_m % 500.0 - 250.0).abs() - 0.05 * south_m
    });
    let easts_m: Vec<_> =
        land.paths.rivers.iter().map(|river| river.stations[river.stations.len() - 1].at_m[0]).collect();
    assert!(
        easts_m.iter().all(|&east_m| east_m < 1000.0) && easts_m.iter().any(|&east_m| east_m > 700.0),
        "{easts_m:?}"
    );
}

#[test]
fn path_steps_wait_for_the_land_unless_a_step_reads_them_and_then_they_hold() {
    let mountain = "{ op = 'mountain', at_m = [4000, 4000], radius_m = 2500, summit_m = 1500";
    let [after, before, reading] = [
        format!("{{ op = 'rivers' }}, {mountain} }}"),
        format!("{mountain} }}, {{ op = 'rivers' }}"),
        format!("{{ op = 'rivers' }}, {mountain}, where = 'distance(rivers) < 9000' }}"),
    ]
    .map(|steps| land_of(&toml(1, "129", LANDS[0], &steps)));
    assert!(after.heights_m == before.heights_m && after.paths == before.paths && after.notes.is_empty());
    assert!(reading.paths != before.paths && reading.notes[0].contains("put it before them"));
    for station in reading.paths.lines().flatten().filter(|station| !station.is_free) {
        assert!(ground_m(&reading, station) < station.height_m + 1.0);
    }
}

#[test]
fn a_road_up_a_steep_hillside_takes_hairpins_and_is_level_across() {
    let land = on_ground(
        "{ op = 'road', points_m = [[1000, 1500], [1000, 900]], width_m = 8 }",
        |east_m, south_m| {
            -0.4 * south_m + 0.8 * ((east_m - 1000.0).abs() - 250.0).max(0.0) * (1200.0 - south_m).signum()
        },
    );
    let stations = &land.paths.roads[0].stations;
    // 240 m of climb at a tenth.
    let length_m = chainage_m(stations)[stations.len() - 1];
    assert!((2400.0..3100.0).contains(&length_m) && extremes_of(stations)[1] <= 0.1, "{length_m}");
    assert_eq!(
        [stations[0].height_m, stations[stations.len() - 1].height_m].map(f32::round),
        [-600.0, -360.0]
    );
    let tilt_m = |index: usize| {
        let [left, right] = [-4.0, 4.0].map(|right_m| crate::r#gen::paths::aside_m(stations, index, right_m));
        (land.grid.at_m(&land.heights_m, left) - land.grid.at_m(&land.heights_m, right)).abs()
    };
    let mut tilts_m: Vec<_> =
        (0..stations.len()).filter(|&index| !stations[index].is_free).map(tilt_m).collect();
    tilts_m.sort_by_key(|&tilt_m| ordered(tilt_m));
    // The hillside itself falls 3.2 m across it.
    assert!(tilts_m[tilts_m.len() * 4 / 5] < 0.3, "{}", tilts_m[tilts_m.len() * 4 / 5]);
}

#[test]
fn a_road_bridges_a_ravine_and_goes_round_what_where_rules_out() {
    let ravine = |east_m: f32, _: f32| -(40.0 - (east_m - 1000.0).abs()).max(0.0);
    let road = "op = 'road', points_m = [[400, 1000], [1600, 1000]]";
    let land = on_ground(&format!("{{ {road}, exact = true }}"), ravine);
    let stations = &land.paths.roads[0].stations;
    assert!(stations.iter().all(|own| own.at_m[1] == 1000.0 && own.height_m > -3.0));
    let [[first, last]] = free_spans(stations)[..] else { panic!("it has one bridge") };
    assert!(
        (950.0..975.0).contains(&stations[first].at_m[0])
            && (1025.0..1050.0).contains(&stations[last].at_m[0])
    );
    assert_eq!(land.heights_m[[100, 100]], -40.0);

    let land =
        on_ground(&format!("{{ {road}, where = 'abs(east_m - 700) > 100 or south_m > 1300' }}"), ravine);
    let beside = land.paths.roads[0].stations.iter().filter(|own| (own.at_m[0] - 700.0).abs() < 80.0);
    assert!(beside.map(|own| own.at_m[1]).fold(f32::MAX, f32::min) > 1290.0);
}

#[test]
fn roads_meet_each_other_and_level_sites_flush() {
    let steps = "{ op = 'flatten', at_m = [500, 500], radius_m = 100, height_m = 60 },\
        { op = 'road', name = 'high', points_m = [[500, 500], [1000, 1000], [1700, 1500]] },\
        { op = 'road', name = 'lane', points_m = [[1500, 400], [1006, 994]], width_m = 4 },\
        { op = 'road', name = 'over', points_m = [[1700, 900], [900, 1700]] }";
    let land =
        on_ground(steps, |east_m, south_m| 0.06 * east_m + 0.03 * south_m + 4.0 * libm::sinf(south_m / 70.0));
    let [high, lane, over] = [0, 1, 2].map(|number| &land.paths.roads[number].stations);
    assert!(land.heights_m.slice(s![44..57, 44..57]).iter().all(|height_m| (height_m - 60.0).abs() < 1e-3));
    assert!(
        high.iter()
            .filter(|own| distance(own.at_m, [500.0; 2]) < 85.0)
            .all(|own| (own.height_m - 60.0).abs() < 1e-3)
    );
    let end = lane[lane.len() - 1];
    assert!(high.iter().any(|own| own.at_m == end.at_m && (own.height_m - end.height_m).abs() < 0.01));
    let pairs = over
        .iter()
        .flat_map(|a| high.iter().map(move |b| (distance(a.at_m, b.at_m), a.height_m - b.height_m)));
    let (apart_m, step_m) = pairs.min_by_key(|pair| ordered(pair.0)).unwrap();
    assert!(apart_m < 3.0 && step_m.abs() < 0.25, "{step_m} m");
}

#[test]
fn a_road_with_no_way_names_its_leg_and_a_grade_that_does() {
    let ramp = |east_m: f32, _: f32| 0.14 * (east_m - 1000.0).clamp(0.0, 900.0);
    let road = |grade: f32| {
        let points = "points_m = [[900, 1000], [1000, 1000], [1900, 1000]]";
        on_ground(
            &format!("{{ op = 'road', {points}, exact = true, max_cut_m = 1, max_grade = {grade} }}"),
            ramp,
        )
        .refusal
    };
    let message = road(0.05).unwrap();
    let parts = ["leg 2, from [1000, 1000] at 0 m to [1900, 1000] at 126 m", "`max_grade = 0.15` would do"];
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    assert!(road(0.12).is_some() && road(0.15).is_none());
}

#[test]
fn refined_tiles_cut_beds_and_benches_that_their_detail_never_dams() {
    let steps = "{ op = 'rivers' }, { op = 'road', points_m = [[300, 300], [1700, 1600]], max_grade = 0.15 }";
    let land = "extent_m = 2000\nrefine = 8\nrefine_detail = 2\nsteps = [{ op = 'spectral', relief_m = 350 }";
    let world = World::outline(&preset_of(&toml(4, "65", land, steps)));
    let refinement = Refinement::of(&world.params().terrain).unwrap();
    let tile = cut(&refinement.grid(), [1, 1]).next().unwrap();
    let fine = world.tile(refinement.window(&tile)).ground().get();
    let paths = world.paths().unwrap().get();
    for station in paths.rivers.iter().flat_map(|river| &river.stations) {
        assert!(
            ground_m(&fine, station) < station.height_m + 0.15,
            "{station:?}: {}",
            ground_m(&fine, station)
        );
    }
    for station in paths.roads[0].stations.iter().filter(|station| !station.is_free) {
        assert!(
            (ground_m(&fine, station) - station.height_m).abs() < 0.3,
            "{station:?}: {}",
            ground_m(&fine, station)
        );
    }
}
