//! Post-processing. A shader of the test's own paints what the effect under test then receives.

use super::*;

const SIDE: usize = 128;
const BARE: &str = "--quality low --off clouds,haze,grass,soil,shadows";
const MIDDLE: Vec2 = Vec2::splat(4000.0);

type Picture = Array2<[f32; 3]>;

/// Level ground painted by the GLSL expression `paint`, and then the inline tables `effects`.
fn painted(paint: &str, effects: &str) -> Scene {
    painted_on(&[], paint, effects)
}

fn painted_on(keys: &[&str], paint: &str, effects: &str) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("paint.glsl");
    let distance = "float distance_m = texelFetch(u_scene_distance, ivec2(gl_FragCoord.xy), 0).r;";
    let body = format!("{distance} return vec4(vec3({paint}) / u_film_gain, 0.0);");
    std::fs::write(&path, format!("uniform vec3 u_film_gain; vec4 effect(vec2 uv) {{ {body} }}")).unwrap();
    scene(&[keys, &[&format!("effects=[{{op='shader', path='{}'}}, {effects}]", path.display())]].concat())
}

/// The last of some frames, top row first.
fn film(scene: &Scene, frames: impl IntoIterator<Item = (Camera, f32)>) -> Picture {
    staged(scene, BARE, SIDE, |stage| {
        frames.into_iter().for_each(|(camera, clock_s)| _ = stage.see(camera, clock_s));
        stage.renderer.light().unwrap()
    })
}

fn level(scene: &Scene, azimuth: f32) -> Camera {
    Camera { position: scene.above(MIDDLE, 2.0), azimuth, pitch: 0.0, ortho: None }
}

/// A scene with a cliff 10 m north of the middle, whose top is level with an eye 2 m up.
fn walled(paint: &str, effects: &str) -> Scene {
    let scene = painted_on(&["terrain.size=257", "terrain.extent_m=64"], paint, effects);
    reshaped(scene, |at| if (20.0..22.0).contains(&at.y) { 2.0 } else { 0.0 })
}

/// The standard deviation of the columns of a picture's green, in pixels.
fn spread(picture: &Picture) -> f32 {
    let moment =
        |power| picture.indexed_iter().map(|((_, x), light)| light[1] * (x as f32).powi(power)).sum::<f32>();
    (moment(2) / moment(0) - (moment(1) / moment(0)).powi(2)).sqrt()
}

#[test]
fn glow_spreads_only_what_is_bright_and_alike_both_ways() {
    let spot = |light: f32| {
        let scene =
            painted(&format!("{light:?} * step(distance(uv, vec2(0.5)), 0.03)"), "{op='glow', radius=8}");
        film(&scene, [(level(&scene, 0.0), 0.0)])
    };
    let (bright, dim) = (spot(20.0), spot(0.4));
    let [east, south, far] = [[64, 76], [76, 64], [64, 90]].map(|at| bright[at][1]);
    assert!(east > 0.01 && (east / south - 1.0).abs() < 0.1 && far < 0.5 * east, "{east} {south} {far}");
    assert_eq!((dim[[64, 76]][1], (dim[[64, 64]][1] * 100.0).round()), (0.0, 40.0));
}

#[test]
fn depth_of_field_blurs_the_background_and_leaves_no_halo_round_the_subject() {
    let stripes = "distance_m < 15.0, (distance_m < 15.0) == (fract(gl_FragCoord.x / 4.0) < 0.5), 0";
    let scene = walled(stripes, "{op='dof', blur=3}");
    let picture = film(
        &scene,
        [(Camera { position: Vec3::new(32.0, 2.0, 32.0), azimuth: 0.0, pitch: -0.1, ortho: None }, 0.0)],
    );
    let top = (0..SIDE).find(|&y| picture[[y, 64]][0] > 0.5).unwrap();
    let contrast = |y: usize| (56..72).map(|x| (picture[[y, x]][1] - 0.5).abs()).sum::<f32>() / 8.0;
    assert!(
        contrast(top + 6) > 0.95 && contrast(top - 8) < 0.4,
        "{} {}",
        contrast(top + 6),
        contrast(top - 8)
    );
    assert!((48..80).all(|x| picture[[top - 2, x]][0] < 0.01 && picture[[top + 1, x]][0] > 0.99));
}

#[test]
fn the_focus_eases_at_the_same_pace_at_any_frame_rate() {
    let scene = painted("fract(gl_FragCoord.x / 8.0) < 0.5", "{op='dof', blur=3, ease_s=0.5}");
    let sharpness = |fps: usize, seconds: f32| {
        let far = over(scene.above(MIDDLE, 8.0));
        let frames = (0..=(seconds * fps as f32) as usize).map(|index| {
            (if index == 0 { over(scene.above(MIDDLE, 1.0)) } else { far }, index as f32 / fps as f32)
        });
        film(&scene, frames).row(64).iter().map(|light| (light[1] - 0.5).abs()).sum::<f32>() / 64.0
    };
    let [slow, fast, settled] = [sharpness(8, 0.25), sharpness(32, 0.25), sharpness(2, 3.0)];
    assert!((slow - fast).abs() < 0.02 && slow < 0.8 && settled > 0.97, "{slow} {fast} {settled}");
}

#[test]
fn motion_blur_is_as_long_as_the_shutter_makes_it_at_any_frame_rate() {
    let scene = painted("int(gl_FragCoord.x) == 64", "{op='motion-blur', shutter_s=0.05}");
    for fps in [15.0, 120.0] {
        let picture = film(&scene, [(level(&scene, 0.0), 0.0), (level(&scene, 1.0 / fps), 1.0 / fps)]);
        // A streak of 0.05 radians has the spread of a box that long.
        let pixels = 0.05 * 0.5 * SIDE as f32 / (0.5 * camera::VERTICAL_FOV_DEG).to_radians().tan();
        assert!((spread(&picture) * 12f32.sqrt() / pixels - 1.0).abs() < 0.1, "{fps}: {}", spread(&picture));
    }
    assert!(spread(&film(&scene, [0.0, 0.1].map(|clock_s| (level(&scene, 0.0), clock_s)))) < 0.2);
}

#[test]
fn a_ghost_fades_to_a_third_in_its_time_at_any_frame_rate() {
    let scene = painted("u_clock_s == 0.0", "{op='motion-blur', ghost_s=0.5}");
    for count in [2, 20] {
        let frames = (0..=count).map(|index| (level(&scene, 0.0), 0.5 * index as f32 / count as f32));
        assert!((film(&scene, frames)[[64, 64]][1] - (-1f32).exp()).abs() < 0.01);
    }
}

#[test]
fn edges_are_inked_at_a_silhouette_and_not_on_a_plane() {
    let scene = walled("1.0", "{op='edges', strength=1, ink='#000000'}");
    let picture = film(
        &scene,
        [(Camera { position: Vec3::new(32.0, 1.0, 32.0), azimuth: 0.0, pitch: 0.0, ortho: None }, 0.0)],
    );
    let inked = |rows: std::ops::Range<usize>| rows.filter(|&y| picture[[y, 64]][1] < 0.5).count();
    assert!((1..=4).contains(&inked(44..56)) && inked(0..44) == 0 && inked(90..SIDE) == 0);
}

#[test]
fn antialiasing_brings_a_stepped_edge_nearer_its_true_coverage() {
    let error = |effects: &str| {
        let scene = painted("0.5 * float(gl_FragCoord.y < 40.0 + 0.3 * gl_FragCoord.x)", effects);
        let picture = film(&scene, [(level(&scene, 0.0), 0.0)]);
        let off =
            |x: usize| picture.column(x).iter().map(|light| 2.0 * light[1]).sum::<f32>() - 0.3 * x as f32;
        (8..120).map(|x| (off(x + 1) - off(x)).powi(2)).sum::<f32>()
    };
    assert!(error("{op='antialias'}") < 0.4 * error(""));
}

#[test]
fn under_water_the_view_switches_on_by_itself_and_red_goes_first() {
    let mut scene = painted("1.0", "{op='underwater'}");
    scene.land.sea_level_m = Some(scene.ground_m(MIDDLE) + 4.0);
    let [above, below] = [5.0, 3.0].map(|height_m| {
        let position = MIDDLE.extend(scene.ground_m(MIDDLE) + height_m);
        film(&scene, [(over(Vec3::new(position.x, position.z, position.y)), 0.0)])[[64, 64]]
    });
    assert!(above.iter().all(|light| (light - 1.0).abs() < 0.01), "{above:?}");
    assert!(below[0] < 0.5 && below[0] < 0.5 * below[1], "{below:?}");
}
