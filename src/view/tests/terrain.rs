//! The mesh, its shadows and its soil.

use super::*;
use crate::core::random::Random;
use crate::view::gl::{Blend, Depth, Format, Program, Shader, Target, Texture, Uniforms, Wrap};

const BARE: &str = "--off clouds,haze,sky,grass,ssao,shadows,soil";

fn mountains(keys: &[&str]) -> Scene {
    scene(
        &[
            &[
                "terrain.size=257",
                "terrain.steps.spectral.relief_m=1200",
                "terrain.steps.spectral.exponent=1.6",
            ],
            keys,
        ]
        .concat(),
    )
}

#[test]
fn no_background_shows_through_the_terrain_along_a_flight() {
    let scene = mountains(&[]);
    staged(&scene, &format!("{BARE} --quality low"), 200, |stage| {
        for step in 0..40 {
            // From 3 km up to a boot's height, and out over the map's edge.
            let position =
                scene.above(Vec2::new(3000.0 + 170.0 * step as f32, 2100.0), 3000.0 * 0.79f32.powi(step));
            let [level, down] = [0.0, -1.3].map(|pitch| {
                stage.see(Camera { position, azimuth: 0.7 * step as f32, pitch, ortho: None }, 0.0).distance_m
            });
            assert!(down.iter().all(|&distance_m| distance_m < 1e8), "step {step}");
            // For a level camera, the ground up each column is never nearer than that below it, and the sky is farthest.
            for column in level.columns() {
                let ahead_m: Vec<_> = column
                    .iter()
                    .zip(0..)
                    .map(|(distance_m, row)| distance_m / (0.00445 * (row as f32 - 99.5)).hypot(1.0))
                    .collect();
                assert!(
                    ahead_m.windows(2).all(|pair| pair[0] > 1e8 && pair[1] > 1e8 || pair[1] > 0.9 * pair[0]),
                    "step {step}: {column}"
                );
            }
        }
    });
}

#[test]
fn culling_never_changes_the_picture() {
    let props = [
        "objects.a.chipped=1",
        "objects.a.place.count=60",
        "objects.a.height_m=3",
        "lights.a.place.count=30",
        "lights.a.by_day=true",
    ];
    let scene = mountains(
        &[
            &props[..],
            &["terrain.sea_level_m=400", "sky.time_hours=17.5", "terrain.steps.spectral.exponent=2.2"],
        ]
        .concat(),
    );
    staged(&scene, "--quality low --off clouds", 72, |stage| {
        for (viewpoint, turn) in
            [("ground", 0.0), ("ground", 0.6), ("ground", 2.5), ("shore", 0.0), ("overview", 0.4)]
        {
            let camera = viewpoints::named(&scene, viewpoint).unwrap();
            let [culled, whole] = [true, false].map(|culls| {
                stage.renderer.culls = culls;
                stage.see(Camera { azimuth: camera.azimuth + turn, ..camera }, 3.0)
            });
            assert!(2 * culled.triangles < whole.triangles);
            let same = |(a, b): (&[f32; 3], &[f32; 3])| (0..3).all(|i| (a[i] - b[i]).abs() < 1e-4);
            assert!(culled.light.iter().zip(&whole.light).all(same), "{viewpoint} {turn}");
        }
    });
}

#[test]
fn a_step_across_a_change_of_level_moves_the_picture_no_more_than_a_step_elsewhere() {
    let scene = mountains(&[]);
    staged(&scene, &format!("{BARE} --quality low"), 64, |stage| {
        // Sinking straight down, so that no patch comes into view and only splitting adds triangles.
        stage.renderer.culls = false;
        let mut see = |height_m: f32| stage.see(over(scene.above(Vec2::new(3100.0, 4300.0), height_m)), 0.0);
        let moved =
            |a: &Seen, b: &Seen| (&a.distance_m - &b.distance_m).abs().fold(0.0f32, |most, &by| most.max(by));
        for start_m in (0..13).map(|step| 4000.0 * 0.8f32.powi(step)) {
            let (mut high_m, mut low_m, above) = (start_m, 0.8 * start_m, see(start_m).triangles);
            while high_m - low_m > 0.05 {
                let middle_m = 0.5 * (high_m + low_m);
                if see(middle_m).triangles == above { high_m = middle_m } else { low_m = middle_m }
            }
            let [before, high, low] = [2.0 * high_m - low_m, high_m, low_m].map(&mut see);
            assert_ne!(high.triangles, low.triangles, "nothing splits below {start_m} m");
            // A pop would be metres. The margin is for the rasteriser, which snaps vertices to 1/256 of a pixel.
            assert!(
                moved(&high, &low) < 1.5 * moved(&before, &high) + 2e-4 * high_m,
                "at {high_m} m: {}",
                moved(&high, &low)
            );
        }
    });
}

#[test]
fn sixteen_times_the_samples_draw_under_half_as_many_triangles_again() {
    let [small, large] = [1025, 4097].map(|size| {
        // Only the mesh is counted, so the other maps may keep their size.
        let mut scene = mountains(&[]);
        scene.land = crate::testing::land_of(&format!("terrain.size = {size}"));
        scene.water.depth_m = Array2::zeros((size, size));
        (scene.range_m, scene.relief) = (scene.land.range_m(), Relief::new(&scene.land));
        staged(&scene, &format!("{BARE},textures"), 540, |stage| {
            [1.7, 60.0, 1500.0].map(|height_m| {
                stage
                    .see(
                        Camera {
                            position: scene.above(Vec2::splat(5000.0), height_m),
                            azimuth: -0.8,
                            pitch: -0.1,
                            ortho: None,
                        },
                        0.0,
                    )
                    .triangles
            })
        })
    });
    assert!((0..3).all(|view| 2 * large[view] <= 3 * small[view]), "{small:?} {large:?}");
}

#[test]
fn a_peak_casts_a_shadow_as_long_as_its_height_over_the_tangent_of_the_sun() {
    // The small map is within the cascades, and the large one beyond them.
    for (extent_m, elevation_deg) in [(100.0, 25.0f32), (100.0, 10.0), (8000.0, 25.0)] {
        let keys = [format!("terrain.extent_m={extent_m}"), format!("sky.sun_elevation_deg={elevation_deg}")];
        let (peak, height_m) = (extent_m * Vec2::new(0.25, 0.5), 0.08 * extent_m);
        // The top is level, since a mesh of finite cells must blunt a point.
        let (top_m, brink) = (0.02 * extent_m, peak + Vec2::X * 0.02 * extent_m);
        let cone = |at: Vec2| (height_m + top_m - at.distance(peak)).clamp(0.0, height_m);
        let scene =
            reshaped(scene(&["terrain.size=513", "sky.sun_azimuth_deg=270", &keys[0], &keys[1]]), cone);
        let camera = over(extent_m * Vec3::new(0.47, 0.7, 0.5));
        let [shaded, lit] = ["", ",shadows"].map(|more| {
            drawing(&scene, &format!("--quality high --off clouds,haze,grass,ssao{more}"), 401, |draw| {
                draw(camera, 0.0).mapv(luminance)
            })
        });
        let share = |at: Vec2| {
            let pixel = pixel_of(&camera, 401, scene.above(at, 0.0));
            shaded[pixel] / lit[pixel]
        };
        // The mesh rounds the brink and the lookup steps off the ground, which each take a few percent.
        let length_m = height_m / elevation_deg.to_radians().tan();
        let darkest = share(brink + Vec2::X * 0.7 * length_m);
        let found = (70..115)
            .map(|percent| percent as f32 / 100.0)
            .find(|&along| share(brink + Vec2::X * along * length_m) > 0.5 + 0.5 * darkest);
        assert!(
            darkest < 0.8 && found.is_some_and(|along| (0.92..1.03).contains(&along)),
            "{extent_m} {elevation_deg}: {darkest} {found:?}"
        );
        let sunny = (0..400)
            .map(|i| Vec2::new(0.2 + 0.0014 * i as f32, 0.3) * extent_m)
            .chain((1..6).map(|i| peak - Vec2::X * 0.01 * extent_m * i as f32));
        assert!(sunny.map(share).all(|share| share > 0.995), "acne");
    }
}

#[test]
fn a_shadow_stays_where_it_is_as_the_camera_slides() {
    let scene = scene(&[
        "objects.a.place.east=0.5",
        "objects.a.shape=box",
        "objects.a.turn_deg=20",
        "objects.a.height_m=2",
        "sky.sun_elevation_deg=30",
        "terrain.extent_m=64",
    ]);
    staged(&scene, "--off clouds,haze,grass,ssao,textures,bump,soil", 200, |stage| {
        // Whole pixels of the ground, so that the pictures can be laid over each other.
        let pixel_m = 30.0 * View::through(&over(Vec3::ZERO), [200; 2], 1.0).pixel_angle;
        let ground = scene.above(Vec2::splat(32.0), 30.0);
        let [first, second] =
            [0.0, 3.0].map(|pixels| stage.see(over(ground + Vec3::X * pixels * pixel_m), 0.0));
        let pixels = ndarray::indices((200, 190)).into_iter().map(|(y, x)| ([y, x + 3], [y, x]));
        let on_ground = pixels.filter(|&(a, b)| first.distance_m[a].min(second.distance_m[b]) >= 30.0);
        let pairs: Vec<_> =
            on_ground.map(|(a, b)| [first.light[a], second.light[b]].map(luminance)).collect();
        let bright = pairs[0][0];
        assert!(pairs.iter().filter(|pair| pair[0] < 0.6 * bright).count() > 200, "there is a shadow");
        assert!(pairs.iter().all(|pair| (pair[0] - pair[1]).abs() < 0.03 * bright));
    });
}

#[test]
fn traced_soil_agrees_with_a_ray_cast_of_the_displacement_map() {
    const PROBE: Shader = Shader {
        name: "probe",
        text: "#include \"screen.glsl\"\n#include \"soil.glsl\"\n#ifdef FRAGMENT\nuniform vec3 u_ray;
            void main() { o_light = vec4(trace_soil(gl_FragCoord.xy / 32.0, u_ray), 1.0); }\n#endif",
    };
    let scene = scene(&["soil.size=256"]);
    let (params, heights) = (&scene.world.soil, scene.soil.height.mapv(|[height]| f32::from(height) / 255.0));
    let (grid, mean) = (crate::core::grid::Grid::texture([256; 2], 1.0), heights.mean().unwrap());
    let size_m = Vec3::new(params.tile_m, params.tile_m, params.relief_m);
    for (quality, dip_deg, most_voxels) in [(0, 60.0f32, 1.0), (1, 35.0, 1.5), (2, 20.0, 2.5)] {
        let ray = (Vec2::from_angle(6.0 * Random::new(1).unit(quality, 0)) * dip_deg.to_radians().cos())
            .extend(-dip_deg.to_radians().sin());
        let traced = Gl::offscreen(|gl| {
            let mut uniforms = Uniforms::default();
            uniforms.set(
                "u_soil_distance",
                Texture::volume(gl, Format::R8, &scene.soil.distance)?.with_last_axis(Wrap::Clamp),
            );
            uniforms.set("u_soil_voxels", Vec3::new(256.0, 256.0, 16.0));
            uniforms.set("u_soil_size_m", size_m);
            uniforms.set("u_soil_mean_height", mean);
            uniforms.set("u_ray", ray);
            let target =
                Target::new(gl, &[&Texture::empty(gl, Format::RGBA16F, [32; 2], Wrap::Clamp)?], None)?;
            target.bind(Blend::Replace, Depth::Ignore);
            Program::new(gl, PROBE, &[format!("QUALITY {quality}")])?.bind(&uniforms)?;
            gl.draw_screen();
            Ok(target.read_floats())
        });
        let down = ray / size_m / (ray.z / size_m.z).abs();
        let (mut misses, mut shifts): (Vec<f32>, Vec<f32>) = ndarray::indices((32, 32))
            .into_iter()
            .map(|(y, x)| {
                let flat = (Vec2::new(x as f32, y as f32) + 0.5) / 32.0;
                let mut marched =
                    (0..=2000).map(|step| flat.extend(mean) + down * (mean - 1.0 + step as f32 / 2000.0));
                let hit = marched
                    .find(|at| at.z <= grid.bilinear(&heights, 256.0 * at.x - 0.5, 256.0 * at.y - 0.5))
                    .unwrap()
                    .truncate();
                (
                    256.0 * hit.distance(Vec3::from(traced.as_ref().unwrap()[[y, x]]).truncate()),
                    256.0 * hit.distance(flat),
                )
            })
            .unzip();
        misses.sort_by(f32::total_cmp);
        shifts.sort_by(f32::total_cmp);
        // The field rounds heights to slices, and a ray that grazes a clod may stop there.
        assert!(
            misses[512] < 0.6 * most_voxels && misses[820] < 2.0 * most_voxels,
            "{dip_deg}°: {} {}",
            misses[512],
            misses[820]
        );
        assert!(
            misses[512] < 0.4 * shifts[512],
            "{dip_deg}°: {} against {} untraced",
            misses[512],
            shifts[512]
        );
    }
}

#[test]
fn a_map_too_large_for_the_renderer_is_reduced_to_the_same_land() {
    let (whole, notes) =
        (mountains(&["terrain.steps.spectral.exponent=2.4"]), std::sync::Mutex::new(String::new()));
    let listener = |event: Event| {
        if let Event::Note(note) = event {
            notes.lock().unwrap().push_str(note);
        }
    };
    let reduced = mountains(&["terrain.steps.spectral.exponent=2.4"]).within(100, &listener);
    assert!(notes.lock().unwrap().contains("shown at 87×87") && reduced.cover.color.dim() == (87, 87));
    let camera = viewpoints::named(&whole, "overview").unwrap();
    let [a, b] =
        [&whole, &reduced].map(|scene| drawing(scene, BARE, 64, |draw| draw(camera, 0.0).mapv(luminance)));
    assert!(crate::testing::correlation(a.view(), b.view()) > 0.97);
}
