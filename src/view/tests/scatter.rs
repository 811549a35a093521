//! Scattered plants: their levels of detail, their light, and the cameras among them.

use glam::Vec3Swizzles;

use super::*;
use crate::view::scatter::Placed;

const CLEAR: &str = "--quality medium --off clouds,haze,ssao,grass,soil,bump";

/// Level ground with conifers where `place` says.
fn wood(extent_m: u32, place: &str, keys: &[&str]) -> Scene {
    let own = [format!("terrain.extent_m={extent_m}"), format!("scatter.a.where={place}")];
    let usual = ["terrain.size=65", "materials.size=256", "snow.coverage=0", "scatter.a.kind=conifer"];
    scene(&[&[&*own[0], &own[1], "sky.time_hours=10"], &usual[..], keys].concat())
}

fn trees(scene: &Scene) -> Vec<Placed> {
    scene.stands[0].chunks(Vec2::ZERO, scene.size_m()).flat_map(|chunk| chunk.placed.clone()).collect()
}

fn lone_tree(keys: &[&str]) -> (Scene, Placed) {
    let scene =
        wood(100, "1", &[&["seed=4", "scatter.a.spacing_m=150", "scatter.a.variety=0"], keys].concat());
    let found = trees(&scene);
    assert_eq!(found.len(), 1);
    (scene, found[0])
}

fn facing(tree: &Placed, away_m: f32) -> Camera {
    let middle = tree.at + 11.0 * Vec3::Y;
    Camera::looking_at(middle + away_m * Vec3::Z, middle)
}

/// The area that the tree hides, and its mean luminance.
fn outline(seen: &Seen, away_m: f32) -> [f32; 2] {
    let side = seen.distance_m.nrows();
    // Above the horizon there is nothing else.
    let upper = seen
        .distance_m
        .indexed_iter()
        .filter(|&((y, _), own_m)| y > side / 2 && (own_m - away_m).abs() < 20.0);
    let lights: Vec<_> = upper.map(|(at, _)| luminance(seen.light[at])).collect();
    let pixel_m = 2.0 * away_m * 24f32.to_radians().tan() / side as f32;
    [lights.len() as f32 * pixel_m * pixel_m, lights.iter().sum::<f32>() / lights.len() as f32]
}

#[test]
fn a_tree_keeps_its_outline_and_its_light_from_mesh_to_impostor() {
    let (scene, tree) = lone_tree(&["wind.speed_m_s=0", "view.beyond=false"]);
    staged(&scene, CLEAR, 320, |stage| {
        let seen = |step: i32| {
            let away_m = 24.0 * 1.07f32.powi(step);
            let seen = stage.see(facing(&tree, away_m), 0.0);
            outline(&seen, away_m)
        };
        let all: Vec<_> = (0..30).map(seen).collect();
        for (step, [before, after]) in all.array_windows().enumerate() {
            let changes = [0, 1].map(|i| (after[i] / before[i] - 1.0).abs());
            assert!(changes[0] < 0.2 && changes[1] < 0.2, "step {step}: {all:?}");
        }
        assert!((0.75..1.3).contains(&(all[29][0] / all[0][0])), "{all:?}");
    });
}

#[test]
fn a_tree_sways_in_a_wind_casts_a_shadow_and_glows_against_the_sun() {
    let moved = |wind: &str| {
        let (scene, tree) = lone_tree(&[wind]);
        let [a, b] =
            staged(&scene, CLEAR, 128, |stage| [0.0, 1.5].map(|at_s| stage.see(facing(&tree, 30.0), at_s)));
        (a.distance_m / b.distance_m).iter().filter(|ratio| (**ratio - 1.0).abs() > 0.1).count()
    };
    assert_eq!(moved("wind.speed_m_s=0"), 0);
    assert!(moved("wind.speed_m_s=12") > 60);

    let (scene, tree) = lone_tree(&["sky.time_hours=17"]);
    let sun = Vec3::from(scene.world.sky.light_direction().map(|along| along as f32));
    let shaded = tree.at - sun.with_y(0.0) / sun.y * 11.0;
    let ground = |more: &str| {
        let light =
            drawing(&scene, &format!("{CLEAR}{more}"), 32, |draw| draw(over(shaded + 2.0 * Vec3::Y), 0.0));
        light.iter().map(|&own| luminance(own)).sum::<f32>()
    };
    assert!(ground("") < 0.6 * ground(",scatter"), "{} {}", ground(""), ground(",scatter"));

    // With no shadows, only light that comes through the leaves can make the far side brighter toward the sun.
    let middle = tree.at + 14.0 * Vec3::Y;
    let [through, across] = staged(&scene, &format!("{CLEAR},shadows"), 96, |stage| {
        let camera = |toward: Vec3| Camera::looking_at(middle - 20.0 * toward, middle);
        [sun, sun.cross(Vec3::Y).normalize()].map(|toward| {
            let seen = stage.see(camera(toward), 0.0);
            let crown = seen.distance_m.indexed_iter().filter(|&((y, _), own_m)| y > 48 && *own_m < 30.0);
            let mut lights: Vec<_> = crown.map(|(at, _)| luminance(seen.light[at])).collect();
            lights.sort_by(f32::total_cmp);
            lights[lights.len() / 4]
        })
    });
    assert!(through > 1.2 * across, "{through} {across}");
}

#[test]
fn a_far_forest_has_the_colour_of_its_trees_and_culling_hides_none_that_show() {
    let scene = wood(1200, "1", &[]);
    let camera = Camera { position: Vec3::new(600.0, 500.0, 1100.0), azimuth: 0.0, pitch: -0.9, ortho: None };
    let mean =
        |seen: &Seen| seen.light.iter().map(|&own| Vec3::from(own)).sum::<Vec3>() / seen.light.len() as f32;
    let drawn = staged(&scene, CLEAR, 300, |stage| {
        let inside = Camera { position: scene.above(Vec2::splat(20.0), 30.0), pitch: -0.3, ..camera };
        let culled = stage.see(inside, 0.0);
        stage.renderer.culls = false;
        let whole = stage.see(inside, 0.0);
        stage.renderer.culls = true;
        assert!(culled.distance_m == whole.distance_m && 2 * culled.triangles < whole.triangles);
        stage.see(camera, 0.0)
    });
    // In so small a picture, no tree is large enough to be drawn.
    let [painted, bare] = ["", ",scatter"]
        .map(|more| staged(&scene, &format!("{CLEAR}{more}"), 32, |stage| stage.see(camera, 0.0)));
    assert_eq!(painted.triangles, bare.triangles);
    let ratio = mean(&painted) / mean(&drawn);
    assert!(ratio.abs_diff_eq(Vec3::ONE, 0.25) && mean(&bare).y > 1.4 * mean(&drawn).y, "{ratio}");
}

#[test]
fn a_lake_mirrors_the_trees_on_its_shore() {
    let keys = [
        "terrain.steps.spectral.relief_m=0",
        "terrain.sea_level_m=0.5",
        "scatter.a.in_water=true",
        "water.clarity_m=0.1",
    ];
    let scene = wood(400, "south_m < 150", &keys);
    let camera = Camera { position: Vec3::new(200.0, 3.0, 220.0), azimuth: 0.0, pitch: 0.0, ortho: None };
    let [mirrored, plain] = ["", ",scatter"].map(|more| {
        let light = drawing(&scene, &format!("{CLEAR},shadows{more}"), 96, |draw| draw(camera, 0.0));
        light.slice(ndarray::s![34..42, ..]).iter().map(|own| own[2]).sum::<f32>()
    });
    assert!(mirrored < 0.7 * plain, "{mirrored} {plain}");
}

#[test]
fn no_built_in_camera_starts_inside_a_tree_or_behind_one() {
    for seed in 1..=3 {
        let seed = format!("seed={seed}");
        let keys =
            [&*seed, "materials.size=64", "terrain.steps.spectral.relief_m=40", "scatter.a.spacing_m=5"];
        let scene = wood(500, "1", &keys);
        let all = trees(&scene);
        for name in ["overview", "ground", "shore", "sky"] {
            let camera = viewpoints::named(&scene, name).unwrap();
            let is_in_the_way = |tree: &&Placed| {
                (0..8).map(|step| camera.position + step as f32 * camera.forward()).any(|at| {
                    let share = (at.y - tree.at.y) / (22.0 * tree.scale);
                    at.xz().distance(tree.at.xz()) < 3.5 * tree.scale * (1.0 - share)
                })
            };
            assert_eq!(all.iter().filter(is_in_the_way).count(), 0, "{name}, {seed}");
        }
    }
}
