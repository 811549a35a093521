//! Grass, objects, lights and water.

use super::*;

const CLEAR: &str = "--off clouds,haze,ssao";
const MIDDLE: Vec2 = Vec2::splat(32.0);

/// A level lawn 64 m wide.
fn lawn(keys: &[&str]) -> Scene {
    scene(
        &[&["terrain.extent_m=64", "terrain.size=65", "snow.coverage=0", "sky.time_hours=12"], keys].concat(),
    )
}

/// The points that a frame shows more than 3 cm above the ground.
fn standing(scene: &Scene, camera: &Camera, seen: &Seen) -> Vec<Vec3> {
    let side = seen.distance_m.nrows();
    let rays = View::through(camera, [side; 2], 1.0).ray_from_clip;
    let points = seen.distance_m.indexed_iter().filter(|(_, distance_m)| **distance_m < 200.0).map(
        |((y, x), distance_m)| {
            let clip = (Vec2::new(x as f32, y as f32) + 0.5) * 2.0 / side as f32 - 1.0;
            camera.position + (rays * clip.extend(1.0)).normalize() * *distance_m
        },
    );
    points.filter(|point| point.y > scene.ground_m(Vec2::new(point.x, point.z)) + 0.03).collect()
}

#[test]
fn grass_grows_only_where_its_mask_says_and_never_under_water() {
    let mut scene = lawn(&["wind.speed_m_s=0"]);
    scene.cover.grass = Array2::from_shape_fn((65, 65), |(_, x)| [if x < 32 { 255 } else { 0 }]);
    let camera =
        Camera { position: scene.above(Vec2::new(32.0, 62.0), 1.7), azimuth: 0.0, pitch: -0.2, ortho: None };
    let grass =
        |scene: &Scene| staged(scene, CLEAR, 240, |stage| standing(scene, &camera, &stage.see(camera, 0.0)));
    let found = grass(&scene);
    let away_m = |point: &Vec3| point.distance(camera.position);
    assert!(found.iter().filter(|point| away_m(point) < 6.0).count() > 1000, "blades");
    assert!(found.iter().filter(|point| away_m(point) > 20.0).count() > 100, "tufts");
    // A tuft's cards are wider the farther off it is.
    assert!(found.iter().all(|point| point.x < 32.3 + 0.03 * away_m(point)));
    scene.land.sea_level_m = Some(scene.ground_m(MIDDLE) + 0.01);
    assert_eq!(grass(&scene).len(), 0);
}

#[test]
fn grass_keeps_its_place_as_the_camera_crosses_from_one_square_to_the_next() {
    let scene = lawn(&[]);
    staged(&scene, CLEAR, 160, |stage| {
        let mut see = |east_m: f32| {
            stage
                .see(
                    Camera {
                        position: scene.above(Vec2::new(east_m, 50.0), 1.7),
                        azimuth: 0.3,
                        pitch: -0.2,
                        ortho: None,
                    },
                    0.0,
                )
                .distance_m
        };
        // Every lattice has a border at 0.
        let [a, b, c] = [-0.0003, -0.0001, 0.0001].map(&mut see);
        let changed =
            |a: &Array2<f32>, b: &Array2<f32>| (a / b - 1.0).iter().filter(|by| by.abs() > 0.005).count();
        assert!(changed(&b, &c) < 2 * changed(&a, &b) + 20 && changed(&b, &c) < 160 * 160 / 50);
    });
}

#[test]
fn grass_leans_downwind_and_more_at_the_tip() {
    let tips_and_stems = |wind: &str| {
        let mut scene = lawn(&[wind, "wind.from_deg=270", "wind.wander_deg=0", "grass.height_m=0.8"]);
        scene.cover.grass = Array2::from_shape_fn((65, 65), |at| [if at == (32, 32) { 255 } else { 0 }]);
        let camera = Camera {
            position: scene.above(MIDDLE + Vec2::Y * 3.0, 0.4),
            azimuth: 0.0,
            pitch: 0.0,
            ortho: None,
        };
        let points: Vec<_> = staged(&scene, CLEAR, 200, |stage| {
            (0..6).flat_map(|at| standing(&scene, &camera, &stage.see(camera, 2.0 * at as f32))).collect()
        });
        [0.03..0.1, 0.25..2.0].map(|heights_m| {
            let band: Vec<_> = points
                .iter()
                .filter(|point| heights_m.contains(&(point.y - scene.ground_m(MIDDLE))))
                .collect();
            band.iter().map(|point| point.x).sum::<f32>() / band.len() as f32
        })
    };
    let (calm, windy) = (tips_and_stems("wind.speed_m_s=0"), tips_and_stems("wind.speed_m_s=15"));
    assert!(
        windy[1] - calm[1] > 0.05 && windy[1] - calm[1] > 2.0 * (windy[0] - calm[0]),
        "{calm:?} {windy:?}"
    );
}

#[test]
fn a_drifting_orb_parts_the_grass() {
    let scene = lawn(&[
        "lights.a.place.east=0.5",
        "lights.a.place.drift_m_s=0.001",
        "lights.a.by_day=true",
        "lights.a.height_m=0.25",
        "grass.height_m=0.5",
        "wind.speed_m_s=0",
    ]);
    let camera = over(scene.above(MIDDLE, 3.0));
    let under_it = |more: &str| {
        let points = staged(&scene, &format!("{CLEAR}{more}"), 300, |stage| {
            standing(&scene, &camera, &stage.see(camera, 0.0))
        });
        points.iter().filter(|point| Vec2::new(point.x, point.z).distance(MIDDLE) < 0.2).count()
    };
    assert!(2 * under_it("") < under_it(",lights"), "{} {}", under_it(""), under_it(",lights"));
}

#[test]
fn a_point_light_falls_off_as_the_inverse_square_and_ends_at_its_reach() {
    let scene = lawn(&[
        "lights.a.place.east=0.5",
        "lights.a.height_m=2",
        "lights.a.reach_m=12",
        "lights.a.radius_m=0",
        "lights.a.colors=[\"#ff0000\"]",
        "sky.time_hours=0",
    ]);
    let camera = over(scene.above(MIDDLE, 32.0));
    let [lit, dark] = ["", ",lights"].map(|more| {
        drawing(&scene, &format!("{CLEAR},grass,textures,bump{more}"), 401, |draw| draw(camera, 0.0))
    });
    let added = |east_m: f32| {
        let pixel = pixel_of(&camera, 401, scene.above(MIDDLE + Vec2::X * east_m, 0.0));
        Vec3::from(lit[pixel]) - Vec3::from(dark[pixel])
    };
    // At 2 m aside, the distance and the slant give 0.35. Light that has bounced adds a little.
    let ratio = added(2.0).x / added(0.0).x;
    assert!((0.33..0.42).contains(&ratio) && added(0.0).y == 0.0, "{ratio}");
    assert!(added(10.0).x > 0.0 && added(12.1).x == 0.0);
}

#[test]
fn an_object_stands_on_the_ground_at_its_height_and_darkens_its_foot() {
    let scene = lawn(&[
        "objects.a.place.east=0.5",
        "objects.a.shape=box",
        "objects.a.height_m=2",
        "objects.a.stretch=1.5",
    ]);
    let camera = Camera::looking_at(scene.above(MIDDLE + Vec2::new(4.0, 6.0), 4.0), scene.above(MIDDLE, 0.0));
    let [plain, occluded] = [",ssao", ""].map(|more| {
        staged(&scene, &format!("--off clouds,haze,grass{more}"), 200, |stage| stage.see(camera, 0.0))
    });
    let far =
        standing(&scene, &camera, &plain).into_iter().fold(Vec3::MIN, Vec3::max) - scene.above(MIDDLE, 0.0);
    assert!(far.abs_diff_eq(Vec3::new(1.5, 2.0, 1.5), 0.02), "{far}");
    let kept = |south_m: f32| {
        let pixel = pixel_of(&camera, 200, scene.above(MIDDLE + Vec2::Y * south_m, 0.0));
        luminance(occluded.light[pixel]) / luminance(plain.light[pixel])
    };
    assert!(kept(1.6) < 0.93 && kept(3.5) > 0.995, "{} {}", kept(1.6), kept(3.5));
}

#[test]
fn water_mirrors_what_is_over_it_and_not_what_is_under_it_and_hides_more_as_it_deepens() {
    let balls = [
        "objects.a.place.east=0.5",
        "objects.a.color=#ff0000",
        "objects.a.sunk=-4",
        "objects.b.place.east=0.55",
        "objects.b.color=#ff0000",
        "objects.b.sunk=-0.5",
    ];
    let scene = lawn(&[&balls[..], &["wind.speed_m_s=0", "water.foam=0", "water.clarity_m=0.5"]].concat());
    let mut scene = reshaped(scene, |at| ((at.y - 44.0) * 0.25).max(0.0));
    scene.land.sea_level_m = Some(2.0);
    let camera = Camera { position: Vec3::new(32.0, 3.5, 50.0), azimuth: 0.0, pitch: -0.1, ortho: None };
    let [mirrored, plain] = ["", ",reflections"]
        .map(|more| drawing(&scene, &format!("{CLEAR},grass,shadows{more}"), 200, |draw| draw(camera, 0.0)));
    let redness = |point: Vec3| {
        [&mirrored, &plain].map(|light| {
            let [red, green, _] = light[pixel_of(&camera, 200, point)];
            red / green
        })
    };
    // The first ball's middle is 2.5 m over the water. The second's is 1 m under, and would be mirrored 1 m over.
    let ([with, without], [ghost, none]) =
        (redness(Vec3::new(32.0, -0.5, 32.0)), redness(Vec3::new(35.2, 3.0, 32.0)));
    assert!(with > 2.0 * without && (ghost / none - 1.0).abs() < 0.1, "{with} {without} {ghost} {none}");

    let camera = over(Vec3::new(20.0, 14.0, 48.0));
    let [wet, dry] = ["", ",water"]
        .map(|more| drawing(&scene, &format!("{CLEAR},grass,textures{more}"), 200, |draw| draw(camera, 0.0)));
    let kept = [51.8, 51.0, 47.0].map(|south_m| {
        let pixel = pixel_of(&camera, 200, Vec3::new(20.0, 2.0, south_m));
        wet[pixel][0] / dry[pixel][0]
    });
    assert!(kept[0] > 0.6 && kept[1] < 0.6 * kept[0] && kept[2] < 0.2 * kept[0], "{kept:?}");
}
