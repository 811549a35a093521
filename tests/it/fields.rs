//! Each field and function on land whose answer is known, and `where` on steps and layers.

use terragen::ndarray::{Array2, s};
use terragen::{Overrides, Preset, World};

pub fn preset(toml: &str) -> Preset {
    Preset::from_toml(toml, &Overrides::new()).unwrap_or_else(|error| panic!("{error}"))
}

fn world(toml: &str) -> World {
    World::new(&preset(toml)).unwrap()
}

/// 129 samples 10 m apart, with heights by metres east and south of the middle.
pub fn shaped(toml: &str, height_m: impl Fn(f32, f32) -> f32) -> World {
    let heights_m = Array2::from_shape_fn((129, 129), |(y, x)| {
        height_m(10.0 * x as f32 - 640.0, 10.0 * y as f32 - 640.0)
    });
    World::with_heights(&preset(&format!("terrain.extent_m = 1280\n{toml}")), heights_m).unwrap()
}

fn mean(world: &World, expression: &str) -> f32 {
    world.field(expression).unwrap().mapv(f64::from).mean().unwrap() as f32
}

#[track_caller]
fn assert_same(world: &World, expression: &str, expected: &str, within: f32) {
    let off = world
        .field(&format!("abs(({expression}) - ({expected}))"))
        .unwrap()
        .fold(0f32, |most, &off| most.max(off));
    assert!(off <= within, "`{expression}` is up to {off} from `{expected}`");
}

#[test]
fn a_plane_has_its_height_slope_aspect_and_facing() {
    // It falls toward the north-west.
    let plane = shaped("", |east, south| 0.6 * east + 0.8 * south);
    for (expression, expected) in [
        ("height_m", "0.6 * (east_m - 640) + 0.8 * (south_m - 640)"),
        ("slope_deg", "45"),
        ("aspect_deg", "323.13"),
        ("facing(0)", "0.8"),
        ("facing(270)", "0.6"),
        ("facing(aspect_deg)", "1"),
        ("facing(180) + curvature + rivers + roads + dug_m + sediment_m + water_depth_m", "0"),
        ("occlusion", "1"),
    ] {
        assert_same(&plane, expression, expected, 0.01);
    }
    assert_same(&shaped("", |_, _| 5.0), "slope_deg + aspect_deg + facing(0)", "0", 0.0);
}

#[test]
fn curvature_flow_and_water_are_in_their_units() {
    let dome = shaped("terrain.sea_level_m = -400", |east, south| -0.001 * (east * east + south * south));
    assert!((dome.field("curvature").unwrap()[[40, 70]] - 0.004).abs() < 1e-5);
    assert_same(&dome, "water_depth_m", "max(0, -400 - height_m)", 0.0);
    assert_same(&dome, "wetness and water_depth_m > 0", "water_depth_m > 0", 0.0);
    let valley = shaped("", |east, south| 0.5 * east.abs() - 0.01 * south);
    assert!((valley.field("flow_m2").unwrap()[[128, 64]] / (1290.0 * 1290.0) - 1.0).abs() < 0.01);
    let wetness = valley.field("wetness").unwrap();
    assert!(
        wetness[[100, 64]] > 0.95 && (0.2..0.6).contains(&wetness[[100, 40]]) && wetness[[100, 0]] < 0.05
    );
}

#[test]
fn distance_and_blur_are_in_metres() {
    let level = shaped("", |_, _| 0.0);
    assert_same(&level, "distance(east_m <= 300)", "max(0, east_m - 300)", 0.001);
    assert_eq!(level.field("distance(0.5 * (east_m == 100 and south_m == 200))").unwrap()[[24, 13]], 50.0);
    assert_same(&level, "distance(rivers)", "1810.193", 0.001);
    for radius_m in [20.0, 80.0] {
        // A line on the edge is spread like any other.
        let [rim, middle] = [0, 640].map(|east_m| {
            level.field(&format!("blur(east_m == {east_m}, {radius_m})")).unwrap()[[9, east_m / 10]]
        });
        assert!(
            (middle * radius_m / 3.99 - 1.0).abs() < 0.03 && (rim / middle - 1.0).abs() < 0.06,
            "{rim} {middle}"
        );
    }
    // The normal distribution is at 0.84 one standard deviation from its middle.
    let edge = level.field("blur(east_m > 645, 55)").unwrap();
    assert!((edge[[0, 70]] - 0.84).abs() < 0.01 && edge.iter().all(|value| (0.0..=1.0).contains(value)));
}

#[test]
fn noise_has_its_wavelength_and_belongs_to_the_place_and_the_seed() {
    let noise =
        |keys: &str, expression| world(&format!("terrain.steps = []\n{keys}")).field(expression).unwrap();
    let large = noise("terrain.size = 513", "noise(400)");
    assert_eq!(noise("terrain.size = 129", "noise(400)"), large.slice(s![..;4, ..;4]));
    assert_ne!(noise("terrain.size = 513\nseed = 2", "noise(400)"), large);
    assert_ne!(noise("terrain.size = 513", "noise(400, 1)"), large);
    assert!(
        (large.mean().unwrap() - 0.5).abs() < 0.01 && large.iter().all(|value| (0.0..=1.0).contains(value))
    );
    // A row of 8 km rises through the middle about once a wavelength.
    let rises =
        large.windows((1, 2)).into_iter().filter(|pair| pair[[0, 0]] < 0.5 && pair[[0, 1]] >= 0.5).count()
            as f32
            / 513.0;
    assert!((17.0..23.0).contains(&rises), "{rises}");
    let tiling = noise("terrain.size = 512\nterrain.tileable = true", "noise(400)");
    let step = |a: usize, b: usize| (&tiling.column(a) - &tiling.column(b)).abs().sum();
    assert!(step(511, 0) < 1.3 * step(0, 1));
}

#[test]
fn a_steps_where_is_of_the_land_before_it_and_multiplies_its_mask() {
    let raise = |name: &str, keys: &str| {
        format!("[[terrain.steps]]\nop = 'spectral'\nname = '{name}'\nrelief_m = 0\nbase_m = 100\n{keys}\n")
    };
    let steps = [
        raise("a", "where = 'low'"),
        raise("b", "where = '9 * low - 1'"),
        raise("c", "where = 0.25\nmask = { height_m = [155, 999], height_blend_m = 0 }"),
    ];
    let ramp = shaped(
        &format!("fields = [{{ name = 'low', value = 'height_m < 0' }}]\n{}", steps.concat()),
        |east, _| east,
    );
    let expected = "east_m - 640 + 100 * (east_m < 640) + 100 * (east_m < 540) + 25 * (east_m > 795)";
    assert_same(&ramp, "height_m", expected, 0.0);
}

#[test]
fn a_step_that_decides_from_the_sketch_sees_the_wheres_before_it() {
    let steps = "[{ op = 'spectral', relief_m = 0, base_m = 200, where = 'east_m / 2560' }, { op = 'curve', points = [1, 0] }]";
    assert_same(
        &shaped(&format!("terrain.steps = {steps}"), |_, _| 0.0),
        "height_m",
        "100 - east_m / 12.8",
        0.01,
    );
}

#[test]
fn a_layers_where_is_its_weight_and_limits_its_claim_too() {
    let layers =
        "layers = [{ name = 'moss', where = 'east_m / 640' }, { name = 'snow', where = 'south_m < 300' }]";
    let level = shaped(&format!("snow.line = -1\n{layers}"), |_, _| 0.0);
    assert_same(&level, "layer.snow", "south_m < 300", 0.0);
    assert_same(&level, "layer.moss", "min(east_m / 640, 1) and south_m >= 300", 0.002);
}

#[test]
fn a_layer_can_lie_by_another_that_comes_before_it_or_after() {
    for order in ["", ", before = 'west'"] {
        let layers = format!(
            "[{{ name = 'west', where = 'east_m <= 300' }}, {{ name = 'verge', where = '0 < distance(layer.west) <= 50'{order} }}]"
        );
        let level = shaped(&format!("snow.coverage = 0\nlayers = {layers}"), |_, _| 0.0);
        assert_same(&level, "layer.verge", "300 < east_m <= 350", 0.0);
    }
}

#[test]
fn a_mask_means_the_same_at_any_size() {
    let layers = "layers = [{ name = 'brook', cover = 0, claims = 'streams' }, { name = 'silt', cover = 0, claims = 'sediment', before = 'brook' }]";
    for seed in [1, 2] {
        let [small, large] = [257, 1025].map(|size| {
            world(&format!("extends = 'alpine'\nseed = {seed}\nterrain.size = {size}\n{layers}"))
        });
        for line in ["layer.brook > 0.5", "flow_m2 > 1e6"] {
            // A stream is one cell wide, so its length is its area over a cell's width.
            let [small_m, large_m] = [&small, &large].map(|world| mean(world, line) / world.cell_m() as f32);
            assert!((small_m / large_m - 1.0).abs() < 0.15, "{line}: {small_m} {large_m}");
        }
        for area in ["wetness > 0.6", "curvature > 0.005", "facing(0)", "layer.silt", "distance(snow) < 300"]
        {
            let [small, large] = [&small, &large].map(|world| mean(world, area));
            assert!((small / large - 1.0).abs() < 0.25, "{area}: {small} {large}");
        }
    }
}

const PIT: &str = "{ op = 'dig', width_m = 300, depth_m = 12 }";
const SAND: &str = "{ op = 'dunes', spacing_m = 150, height_m = 20 }";

fn after(steps: &[&str]) -> World {
    shaped(&format!("terrain.steps = [{}]", steps.join(", ")), |_, _| 0.0)
}

#[test]
fn diggings_and_sediment_move_with_a_warp() {
    for warp in
        ["{ op = 'warp', distance_m = 150 }", "{ op = 'warp', distance_m = 150, where = 'east_m / 1280' }"]
    {
        // The spline's overshoot is in the heights alone.
        assert_same(&after(&[PIT, warp]), "dug_m", "max(-height_m, 0)", 0.6);
        assert_same(&after(&[SAND, warp]), "sediment_m", "max(height_m, 0)", 0.6);
    }
}

#[test]
fn a_lake_moves_with_a_warp() {
    let lake = "{ op = 'lake', radius_m = 40, depth_m = 10, east = 0.5, south = 0.5 }";
    for name in ["a", "b", "c"] {
        let warped = after(&[
            lake,
            &format!("{{ op = 'warp', name = '{name}', distance_m = 250, wavelength_m = 2500 }}"),
        ]);
        assert!(mean(&warped, "height_m < -5") > 0.0);
        assert_same(&warped, "height_m < -5 and water_depth_m == 0", "0", 0.0);
    }
}

#[test]
fn digging_takes_sediment_away_and_sand_fills_diggings() {
    let dug = after(&[SAND, PIT]);
    assert!(mean(&dug, "dug_m > 1 and sediment_m > 1") > 0.0 && mean(&dug, "height_m < 0") > 0.0);
    assert_same(&dug, "sediment_m", "max(height_m, 0)", 1e-4);
    assert_same(&after(&[PIT, SAND]), "dug_m", "max(-height_m, 0)", 1e-4);
    let replaced = after(&[SAND, PIT, "{ op = 'noise', blend = 'replace', where = 'east_m > 640' }"]);
    assert!(mean(&replaced, "dug_m") > 0.0);
    assert_same(&replaced, "(sediment_m + dug_m) * (east_m > 640)", "0", 0.0);
}
