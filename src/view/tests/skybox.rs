//! The viewer beside the skybox.

use super::scene::Source;
use super::*;
use crate::r#gen::sky::panorama::Projection;
use crate::r#gen::sky::{Daylight, cube, direction};
use crate::r#gen::skybox::Skybox;
use crate::r#gen::stars::texel_sr;
use crate::view::lighting::Lighting;

fn skybox(scene: &Scene) -> Skybox {
    let Source::Memory(world) = &scene.source else { unreachable!() };
    let daylight = Daylight::new(&scene.sky, &scene.world.sky);
    let night = (&[][..], &Array2::from_elem((1, 1), [0.0; 3]));
    Skybox::new(&scene.world.skybox_settings(), &daylight, &world.cloudscape().get(), night, &|_| ())
}

#[test]
fn the_skybox_has_the_viewers_clouds_in_the_same_places_and_about_as_bright() {
    const SIDE: usize = 64;
    for (form, cover, clock_s) in [
        ("cumulus", 0.3, 0.0),
        ("towering", 0.2, 700.0),
        ("stratocumulus", 0.5, 90.0),
        ("cirrus", 0.7, 300.0),
    ] {
        let keys = [
            format!("clouds.form={form}"),
            format!("clouds.cover={cover}"),
            format!("skybox.clock_s={clock_s}"),
        ];
        let scene = scene(&[
            &keys[0],
            &keys[1],
            &keys[2],
            "skybox.size=512",
            "skybox.formats=clouds",
            "sky.time_hours=12",
        ]);
        let skybox = skybox(&scene);
        let clouds = skybox.clouds.as_ref().unwrap();
        let exposure = Lighting::new(&scene, scene.world.clouds.covers()).illumination.exposure;
        let (mut drawn, mut baked) = (Vec::new(), Vec::new());
        // With no sky, all of the viewer's light is the clouds'.
        drawing(&scene, "--off sky --quality high", SIDE, |draw| {
            for azimuth in [0.0, 1.3, 2.5, 3.8, 5.0] {
                let position = Vec3::new(0.5 * scene.size_m().x, scene.top_m() + 1.0, 0.5 * scene.size_m().y);
                let camera = Camera { position, azimuth, pitch: 0.6, ortho: None };
                let view = View::through(&camera, [SIDE; 2], 1.0);
                for ((y, x), &light) in draw(camera, clock_s).indexed_iter() {
                    let clip = (Vec2::new(x as f32, y as f32) + 0.5) * 2.0 / SIDE as f32 - 1.0;
                    let ray = (view.ray_from_clip * clip.extend(1.0)).normalize();
                    let shares = [
                        ray.x.atan2(-ray.z) / std::f32::consts::TAU,
                        ray.y.acos() / std::f32::consts::FRAC_PI_2,
                    ];
                    let found =
                        cube::filtered(clouds.dim(), shares, |x, y| *clouds[[y, x]].first_chunk().unwrap());
                    drawn.push((luminance(light) / exposure).sqrt());
                    baked.push(luminance(found).sqrt());
                }
            }
        });
        let [drawn, baked] =
            [drawn, baked].map(|values| Array2::from_shape_vec((5 * SIDE, SIDE), values).unwrap());
        let likeness = crate::testing::correlation(drawn.view(), baked.view());
        let ratio = drawn.pow2().sum() / baked.pow2().sum();
        assert!(
            likeness > 0.93 && (0.7..1.4).contains(&ratio),
            "{form}: {likeness}, and {ratio} times as bright"
        );
    }
}

#[test]
fn the_skys_light_on_a_slope_is_the_integral_of_the_panorama() {
    for (hours, cover, tolerance) in
        [(12.0, 0.0, 0.04), (18.0, 0.0, 0.08), (19.0, 0.0, 0.08), (12.0, 0.4, 0.25), (18.0, 0.4, 0.25)]
    {
        let scene =
            scene(&[&format!("sky.time_hours={hours}"), &format!("clouds.cover={cover}"), "skybox.size=128"]);
        let Lighting { ambient, illumination, .. } = Lighting::new(&scene, [cover, 0.0]);
        let mut panorama = skybox(&scene).panorama;
        // Neither has the sun's disc.
        let projection = Projection::new(panorama.shape);
        let sun = glam::DVec3::from(scene.world.sky.sun_direction()).as_vec3();
        for y in 0..panorama.sky.nrows() {
            let near_sun =
                projection.directions(y).enumerate().filter(|&(_, ray)| sun.distance(ray.into()) < 0.1);
            near_sun.for_each(|(x, _)| panorama.sky[[y, x]] = panorama.sky[[y, (x + 5) % 128]]);
        }
        for normal in
            [Vec3::Y, direction(0.7, 1.5).into(), direction(0.7, 4.7).into(), direction(0.9, 0.0).into()]
        {
            let of_row = |y: usize| {
                let rays = projection.directions(y).map(|ray| Vec3::from(ray).with_y(projection.slant(y).1));
                let lit =
                    rays.zip(panorama.row(y)).map(|(ray, light)| luminance(light) * ray.dot(normal).max(0.0));
                lit.sum::<f32>() * texel_sr(y, panorama.shape) as f32
            };
            let exact = (0..panorama.shape.0).map(of_row).sum::<f32>() / std::f32::consts::PI;
            let turned = Vec3::new(normal.y, normal.z, normal.x);
            let found = ambient.mean
                + ambient.lean * normal
                + ambient.squares * (normal * normal)
                + ambient.crosses * (normal * turned)
                + ambient.level * normal.y.powi(8);
            let ratio = luminance(found.into()) / illumination.exposure / exact;
            assert!((ratio - 1.0).abs() < tolerance, "{hours} h, cover {cover}, {normal}: {ratio}");
        }
    }
}

#[test]
fn mist_lies_in_a_high_valley_as_in_a_low_one_and_leaves_the_ridges_clear() {
    // Valleys run south at 2 km and 6 km, and the second's floor is higher than the ridge west of the first.
    let height_m = |at: Vec2| 0.15 * at.x + 200.0 * (at.x * std::f32::consts::TAU / 4000.0).cos();
    let [clear, misty] = [0.0, 0.5].map(|mist| {
        let keys = ["terrain.size=65", "layers.grass.color=#5b6a2e", &format!("weather.mist={mist}")];
        let scene = reshaped(scene(&keys), height_m);
        drawing(&scene, "--off clouds,grass", 16, |draw| {
            [2000.0, 4000.0, 6000.0]
                .map(|east_m| draw(over(Vec3::new(east_m, 3000.0, 4000.0)), 0.0)[[8, 8]][2])
        })
    });
    assert!(
        misty[0] > 1.5 * clear[0] && misty[2] > 1.5 * clear[2] && misty[1] == clear[1],
        "{misty:?} against {clear:?}"
    );
}
