//! What each step does to land whose answer is known.

use ndarray::{Array2, s};

use super::Land;
use super::water::Water;
use crate::core::array::{flat, from_rows};
use crate::core::grid::Grid;
use crate::r#gen::normals::Slopes;
use crate::testing::{correlation, land_of, log_slope, radial_amplitudes};

const HILLS: &str = "{ op = 'spectral', relief_m = 1200 }";

/// `keys` are lines of `[terrain]`.
fn land(keys: &str, steps: &str) -> Land {
    let size = if keys.contains("size") { "" } else { "size = 129" };
    land_of(&format!("format = 2\n[terrain]\n{size}\n{keys}\nsteps = [{steps}]"))
}

fn heights(steps: &str) -> Array2<f32> {
    land("", steps).heights_m
}

fn level(name: &str, height_m: f32, keys: &str) -> String {
    format!("{{ op = 'spectral', name = '{name}', relief_m = 0, base_m = {height_m}{keys} }}")
}

fn degrees(land: &Land) -> Array2<f32> {
    from_rows(land.grid.shape(), |y, out| {
        let slopes = Slopes::of_row(&land.heights_m, &land.grid, y);
        out.iter_mut().enumerate().for_each(|(x, out)| *out = slopes.degrees(x));
    })
}

fn share<T>(map: &Array2<T>, holds: impl Fn(&T) -> bool) -> f32 {
    map.iter().filter(|value| holds(value)).count() as f32 / map.len() as f32
}

fn percentile(map: &Array2<f32>, share: f32) -> f32 {
    let mut values = flat(map).to_vec();
    values.sort_by(f32::total_cmp);
    values[(share * (values.len() - 1) as f32) as usize]
}

/// The share of the land that lies more than a metre under the spill level of a hollow.
fn ponded(land: &Land) -> f32 {
    let sea_m =
        if land.grid.x.wraps { land.range_m()[0] + 0.01 } else { land.sea_level_m.unwrap_or(f32::MIN) };
    crate::testing::ponded(&land.heights_m, &land.grid, sea_m)
}

#[test]
fn each_blend_does_its_arithmetic() {
    for (blend, expected) in [("add", 9.0), ("multiply", 18.0), ("min", 3.0), ("max", 6.0), ("replace", 3.0)]
    {
        let found = heights(&format!(
            "{}, {}",
            level("a", 6.0, ""),
            level("b", 3.0, &format!(", blend = '{blend}'"))
        ));
        assert!(found.iter().all(|&height_m| height_m == expected), "{blend}");
    }
}

#[test]
fn a_mask_confines_a_step_to_its_heights_or_slopes_or_to_the_rest() {
    let before = land("", HILLS);
    let raised = |mask: &str| {
        heights(&format!("{HILLS}, {}", level("b", 64.0, &format!(", mask = {{ {mask} }}"))))
            - &before.heights_m
    };
    let agrees = |raised: Array2<f32>, measure: &Array2<f32>, [low, high]: [f32; 2], inside: bool| {
        assert!((0.1..0.9).contains(&share(&raised, |&by_m| by_m > 32.0)));
        raised.iter().zip(measure).all(|(by_m, value)| {
            (by_m - 64.0 * f32::from((low..high).contains(value) == inside)).abs() < 1e-3
        })
    };
    assert!(agrees(
        raised("height_m = [400, 700], height_blend_m = 0"),
        &before.heights_m,
        [400.0, 700.0],
        true
    ));
    assert!(agrees(
        raised("slope_deg = [0, 20], slope_blend_deg = 0, invert = true"),
        &degrees(&before),
        [0.0, 20.0],
        false
    ));
    for cover in [0.0, 0.2, 0.5, 0.8, 1.0] {
        let found = share(&raised(&format!("noise_m = 400, noise_cover = {cover}")), |&by_m| by_m > 32.0);
        assert!((found - cover).abs() < 0.03, "{cover}: {found}");
    }
}

#[test]
fn every_step_leaves_a_tileable_map_with_no_seam() {
    let steps = [
        "'noise'",
        "'noise', kind = 'worley'",
        "'warp'",
        "'terrace'",
        "'curve'",
        "'smooth'",
        "'erode'",
        "'erode', method = 'uplift'",
        "'mountain', at_m = [100, 100]",
        "'valley', points_m = [[7900, 100], [7700, 5900]]",
        "'volcano', at_m = [7900, 5900]",
        "'crater', at_m = [100, 5900]",
        "'flatten', at_m = [50, 50], height_m = 0",
        "'dunes', spacing_m = 700, height_m = 140",
        "'dig', east = 0, south = 1, depth_m = 300",
        "'lake', east = 0, south = 0",
        "'canyon'",
        "'glacier'",
        "'crags', size_m = 500",
        "'gullies', size_m = 900",
        "'scree', repose_deg = 15",
        "'alluvium'",
    ];
    for step in steps {
        let map = land(
            "size = [128, 96]\ntileable = true",
            &format!("{{ op = 'spectral', exponent = 3 }}, {{ op = {step} }}"),
        )
        .heights_m;
        for map in [map.view(), map.t()] {
            let rise = |i: usize| (&map.row(i) - &map.row((i + 1) % map.nrows())).abs().mean().unwrap();
            assert!(
                rise(map.nrows() - 1) <= 1.1 * (0..map.nrows() - 1).map(rise).fold(0.0, f32::max),
                "{step}"
            );
        }
    }
}

#[test]
fn every_step_gives_finite_heights_at_the_ends_of_its_ranges_on_any_grid() {
    use crate::core::param::{Definition, Kind};
    const LINE: &str = "points_m = [[0, 0], [7000, 1200], [8000, 100]],";
    const OUTLINE: &str = "points_m = [[0, 0], [7000, 1200], [8000, 100]], closed = true,";
    for Definition { name: op, kind, .. } in
        super::ops::Op::fields().into_iter().filter(|op| !["file", "spectral"].contains(&op.name))
    {
        let Kind::Table(fields) = kind else { panic!("{op} is a table") };
        let places = match op {
            "erode" => &["method = 'carve',", "method = 'uplift',"][..],
            "valley" => &[LINE, OUTLINE],
            "river" => &[LINE],
            "road" => &["points_m = [[0, 0], [500, 400], [900, 100]],"],
            _ if fields.iter().any(|field| field.name == "shape") => &["at_m = [4000, 900],", LINE, OUTLINE],
            _ => &[""],
        };
        for (field, place) in
            fields.iter().flat_map(|field| places.iter().map(move |place| (field.clone(), place)))
        {
            let kind = if let Kind::Optional(inner) = field.kind { *inner } else { field.kind };
            let (Kind::Number(bounds) | Kind::Integer(bounds) | Kind::Amount(bounds)) = kind else {
                continue;
            };
            for (value, keys) in bounds.into_iter().flat_map(|value| {
                ["size = [17, 40]\nsea_level_m = 300", "size = [90, 18]\ntileable = true"]
                    .map(|keys| (value, keys))
            }) {
                // A road cannot turn within its own width.
                let with = if field.name == "turn_radius_m" { "width_m = 0.1," } else { "" };
                let step = format!("op = '{op}', {place} {with} {} = {value}", field.name);
                let land = land(keys, &format!("{HILLS}, {{ {step} }}"));
                let maps = [
                    Some(Water::on(&land).depth_m),
                    Some(land.heights_m),
                    land.sediment_m,
                    land.dug_m,
                    land.scree_m,
                    land.ice_m,
                ];
                assert!(
                    maps.iter().flatten().flatten().all(|value| value.is_finite()),
                    "{op}.{} = {value}",
                    field.name
                );
            }
        }
    }
}

#[test]
fn noise_stays_within_its_relief_and_its_gain_sets_the_spectrums_slope() {
    for kind in ["simplex", "ridged", "billow", "worley"] {
        let [low_m, high_m] =
            land("", &format!("{{ op = 'noise', kind = '{kind}', base_m = 100, relief_m = 1000 }}"))
                .range_m();
        assert!(low_m > 100.0 && high_m < 1100.0 && high_m - low_m > 400.0, "{kind}: {low_m} {high_m}");
    }
    // Halving the height with each octave is amplitude ∝ 1/f² in two dimensions.
    let map = land("size = 256\ntileable = true", "{ op = 'noise', gain = 0.5 }").heights_m;
    assert!((log_slope(&radial_amplitudes(map.view(), false), 4..50) + 2.0).abs() < 0.15);
}

#[test]
fn octaves_too_fine_for_the_map_leave_it_at_their_mean_height() {
    for kind in ["simplex", "ridged", "billow", "worley"] {
        let [fine, coarse] = [513, 17].map(|size| {
            let step = format!(
                "{{ op = 'noise', kind = '{kind}', wavelength_m = 250, octaves = 1, relief_m = 100 }}"
            );
            land(&format!("size = {size}"), &step).heights_m.mean().unwrap()
        });
        assert!((fine - coarse).abs() < 1.5, "{kind}: {fine} {coarse}");
    }
}

#[test]
fn ridged_noise_has_sharp_crests_and_billow_has_sharp_valleys() {
    let skew = |kind: &str| {
        let map = heights(&format!("{{ op = 'noise', kind = '{kind}', octaves = 1 }}"));
        (&map.slice(s![1..128, ..]) * 2.0 - map.slice(s![2.., ..]) - map.slice(s![..127, ..]))
            .mapv(|bend| bend * bend * bend)
            .sum()
    };
    assert!(skew("ridged") > 0.0 && skew("billow") < 0.0);
}

#[test]
fn warp_moves_ground_about_but_keeps_its_heights() {
    let (before, after) = (heights(HILLS), heights(&format!("{HILLS}, {{ op = 'warp' }}")));
    assert!((0.8..0.995).contains(&correlation(before.view(), after.view())));
    assert!(
        [0.1, 0.5, 0.9].iter().all(|&at| (percentile(&before, at) - percentile(&after, at)).abs() < 30.0)
    );
    assert_eq!(heights(&format!("{HILLS}, {{ op = 'warp', distance_m = 0 }}")), before);
}

#[test]
fn even_terraces_gather_the_ground_on_benches_a_step_apart() {
    let on_bench = |height_m: &f32| (height_m / 100.0 - (height_m / 100.0).round()).abs() < 0.01;
    let terraced = |unevenness: f32| {
        heights(&format!(
            "{HILLS}, {{ op = 'terrace', step_m = 100, sharpness = 1, unevenness = {unevenness} }}"
        ))
    };
    assert!(share(&terraced(0.0), on_bench) > 0.85);
    assert!(share(&terraced(1.0), on_bench) < 0.1);
}

#[test]
fn a_curve_passes_through_its_points_in_order_and_a_straight_one_changes_nothing() {
    let curved = |from_m| {
        heights(&format!(
            "{}, {{ op = 'curve', points = [0, 0.1, 1], range_m = [0, 200] }}",
            level("a", from_m, "")
        ))[[0, 0]]
    };
    assert_eq!([0.0, 100.0, 200.0].map(|from_m| curved(from_m).round()), [0.0, 20.0, 200.0]);
    assert!([-50.0, 0.0, 10.0, 60.0, 150.0, 300.0].map(curved).is_sorted_by(|a, b| a < b));
    assert!(
        (heights(&format!("{HILLS}, {{ op = 'curve', points = [0, 1] }}")) - heights(HILLS))
            .iter()
            .all(|change_m| change_m.abs() < 1e-3)
    );
}

#[test]
fn smoothing_weakens_a_wave_as_a_gaussian_does() {
    let spectrum =
        |steps: &str| radial_amplitudes(land("size = 128\ntileable = true", steps).heights_m.view(), false);
    let kept = spectrum(&format!("{HILLS}, {{ op = 'smooth', radius_m = 125 }}"))[10] / spectrum(HILLS)[10];
    let radians = std::f64::consts::TAU * 125.0 / 800.0;
    assert!((kept - libm::exp(-0.5 * radians * radians)).abs() < 0.02, "{kept}");
}

#[test]
fn dunes_rise_gently_to_windward_and_slip_at_33_degrees() {
    let dunes = land("size = 513\nextent_m = 1500", "{ op = 'dunes', wind_deg = 270 }");
    let rise_m = &dunes.heights_m.slice(s![.., 1..]) - &dunes.heights_m.slice(s![.., ..512]);
    assert!(share(&rise_m, |&rise_m| rise_m > 0.0) > 0.7);
    let slopes = degrees(&dunes);
    assert!(percentile(&slopes, 0.5) < 12.0);
    assert!(
        [0.96, 0.99].iter().all(|&at| (percentile(&slopes, at) - 33.0).abs() < 1.5),
        "{}",
        percentile(&slopes, 0.96)
    );
    assert_eq!(dunes.sediment_m.unwrap(), dunes.heights_m);
}

#[test]
fn a_trench_has_its_size_and_walls_and_records_what_was_dug() {
    let trench = "{ op = 'dig', width_m = 20, length_m = 80, azimuth_deg = 90, depth_m = 5, wall_deg = 45, roughness = 0 }";
    let dug = land("extent_m = 128", &format!("{}, {trench}", level("a", 50.0, "")));
    let dug_m = dug.dug_m.unwrap();
    assert_eq!(dug_m, 50.0 - &dug.heights_m);
    let near = |found: [f32; 4]| {
        found.iter().zip([0.0, 2.0, 5.0, 5.0]).all(|(found, wanted)| (found - wanted).abs() < 1e-3)
    };
    assert!(
        near([54, 56, 59, 64].map(|y| dug_m[[y, 64]])) && near([104, 102, 99, 30].map(|x| dug_m[[64, x]]))
    );
}

#[test]
fn a_lake_is_level_held_in_by_its_shore_and_in_the_same_place_at_any_size() {
    let [small, large] = [129, 513].map(|size| {
        let land = land(
            &format!("size = {size}"),
            &format!("{HILLS}, {{ op = 'erode' }}, {{ op = 'lake', depth_m = 60 }}"),
        );
        let water = Water::on(&land);
        let [lake] = water.lakes[..] else { panic!("{:?}", water.lakes) };
        assert!(share(&water.depth_m, |&depth_m| depth_m > 0.0) > 0.002);
        for (depths, ground) in water.depth_m.windows((3, 3)).into_iter().zip(land.heights_m.windows((3, 3)))
        {
            assert!(
                depths[[1, 1]] == 0.0
                    || (&depths + &ground).iter().all(|surface_m| *surface_m > lake.level_m - 1e-3)
            );
            assert!(depths[[1, 1]] <= 60.001);
        }
        land.basins[0].centre_m
    });
    assert_eq!(small, large);
}

#[test]
fn a_lake_holds_water_wherever_it_is_put() {
    for [east, south] in
        [0.2, 0.5, 0.8].into_iter().flat_map(|east| [0.2, 0.5, 0.8].map(|south| [east, south]))
    {
        let water =
            Water::on(&land("", &format!("{HILLS}, {{ op = 'lake', east = {east}, south = {south} }}")));
        assert!(share(&water.depth_m, |&depth_m| depth_m > 0.0) > 0.002, "{east} {south}");
    }
}

#[test]
fn eroded_land_drains_to_its_edges_or_its_sea_or_round_its_tile() {
    let maps = [
        "size = [200, 150]",
        "size = 200\nsea_level_m = 250",
        "size = 200\ntileable = true",
        "size = 250\ntileable = true",
    ];
    for (keys, method) in maps.into_iter().flat_map(|keys| [(keys, "carve"), (keys, "uplift")]) {
        let (before, after) =
            (land(keys, HILLS), land(keys, &format!("{HILLS}, {{ op = 'erode', method = '{method}' }}")));
        assert!(
            ponded(&before) > 0.03 && ponded(&after) < 0.001,
            "{keys}: {} {}",
            ponded(&before),
            ponded(&after)
        );
        let sea_m = before.sea_level_m.unwrap_or(f32::MIN);
        let under_sea = share(&before.heights_m, |&height_m| height_m < sea_m);
        assert_eq!(under_sea > 0.02, before.sea_level_m.is_some(), "{keys}: {under_sea}");
        assert!(before.heights_m.iter().zip(&after.heights_m).all(|(old, new)| if *old > sea_m {
            *new >= sea_m
        } else {
            old == new
        }));
    }
}

#[test]
fn erosions_keys_do_what_they_say() {
    let eroded = |keys: &str| {
        land("size = 257", &format!("{{ op = 'spectral', relief_m = 2000 }}, {{ op = 'erode', {keys} }}"))
    };
    let before = land("size = 257", "{ op = 'spectral', relief_m = 2000 }").heights_m;
    assert_eq!(eroded("strength = 0").heights_m, before);
    let likeness = ["strength = 0.2", "strength = 0.5", "strength = 1"]
        .map(|keys| correlation(eroded(keys).heights_m.view(), before.view()));
    assert!(likeness.is_sorted_by(|a, b| a > b), "{likeness:?}");
    for talus_deg in [20.0, 35.0] {
        let steepest =
            percentile(&degrees(&eroded(&format!("method = 'uplift', talus_deg = {talus_deg}"))), 0.99);
        assert!((steepest - talus_deg).abs() < 4.0, "{talus_deg}: {steepest}");
    }
    // Carving leaves crags, and whatever was steep already, so there it is the usual hillside that follows.
    for talus_deg in [25.0, 35.0] {
        let steps = format!(
            "{{ op = 'spectral', relief_m = 1200, exponent = 2.3 }}, {{ op = 'erode', talus_deg = {talus_deg} }}"
        );
        let steep = percentile(&degrees(&land("size = 257", &steps)), 0.9);
        assert!((steep - talus_deg).abs() < 5.0, "{talus_deg}: {steep}");
    }
    let [bare, filled] = ["sediment = 0", "sediment = 1"].map(eroded);
    // A few hollows are left to fill.
    assert!(percentile(bare.sediment_m.as_ref().unwrap(), 0.998) < 0.01);
    assert!(
        share(&degrees(&filled), |&slope| slope < 4.0) > share(&degrees(&bare), |&slope| slope < 4.0) + 0.03
    );
    assert_eq!([0, 2].map(|lakes| Water::on(&eroded(&format!("lakes = {lakes}"))).lakes.len()), [0, 2]);
}

#[test]
fn erosion_is_the_same_shape_at_any_extent() {
    let shape = |scale: f32| {
        land(
            &format!("extent_m = {}", 8000.0 * scale),
            &format!("{{ op = 'spectral', relief_m = {} }}, {{ op = 'erode' }}", 900.0 * scale),
        )
    };
    let [small, large] = [1.0 / 64.0, 16.0].map(shape);
    assert!(correlation(small.heights_m.view(), large.heights_m.view()) > 0.99);
}

#[test]
fn every_built_in_world_at_257_is_a_preview_of_it_at_1025() {
    for preset in crate::preset::builtin::ALL {
        let [small, large] = [257, 1025]
            .map(|size| land_of(&format!("format = 2\nextends = '{}'\nterrain.size = {size}", preset.name)));
        let likeness = correlation(small.heights_m.view(), large.heights_m.slice(s![..;4, ..;4]));
        assert!(likeness > 0.98, "{}: {likeness}", preset.name);
        assert_eq!(small.grid, Grid::terrain([257; 2], large.grid.x.length_m, false));
    }
}
