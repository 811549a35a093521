//! The sky and the weather.

use glam::DVec3;

use super::*;
use crate::r#gen::sky::air::{Air, Medium, SpectrumToRgb};
use crate::r#gen::sky::tests::marched;
use crate::view::lighting::Lighting;

fn facing(azimuth: f32, pitch: f32) -> Camera {
    Camera { position: Vec3::new(4000.0, 30.0, 4000.0), azimuth, pitch, ortho: None }
}

#[test]
fn the_shaders_sky_agrees_with_a_fine_march_on_the_cpu() {
    // None of the directions is in the glare round the sun.
    for (hours, tolerance) in [(9.0, 0.03), (18.8, 0.05), (19.5, 0.12)] {
        let scene = scene(&[&format!("sky.time_hours={hours}"), "sky.moon_age_days=0"]);
        let (air, exposure) =
            (Air::new(Medium::of(&scene.world.sky)), Lighting::new(&scene, [0.0; 2]).illumination.exposure);
        let sun = DVec3::from(scene.world.sky.sun_direction()).as_vec3();
        drawing(&scene, "--off clouds,stars", 33, |draw| {
            for camera in [0.03, 0.25, 0.6, 1.4]
                .into_iter()
                .flat_map(|pitch| [0.0, 1.3, 3.3, 4.9].map(|azimuth| facing(azimuth, pitch)))
            {
                let (found, exact) = (
                    draw(camera, 0.0)[[16, 16]],
                    SpectrumToRgb::new().sees(marched(&air, 0.7, camera.forward().into(), sun.into())),
                );
                let near = |i: usize| {
                    (found[i] / exposure - exact[i]).abs() < tolerance * exact[i].max(luminance(exact))
                };
                assert!(
                    (0..3).all(near),
                    "{hours} h, {camera:?}: {:?} against {exact:?}",
                    found.map(|light| light / exposure)
                );
            }
        });
    }
}

#[test]
fn cloud_cover_is_about_the_share_of_the_sky_overhead_that_is_hidden() {
    for (cover, baked, shares) in [
        (0.0, false, -0.001..0.001),
        (0.25, false, 0.12..0.4),
        (0.25, true, 0.12..0.4),
        (0.55, false, 0.42..0.72),
        (1.0, false, 0.98..1.001),
    ] {
        let scene = scene(&[
            &format!("clouds.cover={cover}"),
            &format!("clouds.bake_cover={baked}"),
            "clouds.spacing_m=500",
            "clouds.thickness_m=500",
            "clouds.clearance_m=6000",
        ]);
        let [whole, clouds, clear] = ["haze", "haze,sky", "haze,clouds"].map(|off| {
            drawing(&scene, &format!("--off {off}"), 96, |draw| draw(facing(0.0, 1.55), 0.0).mapv(luminance))
        });
        let share = 1.0 - ((whole - clouds) / clear).mean().unwrap();
        assert!(shares.contains(&share), "{cover}: {share}");
    }
}

#[test]
fn rain_leans_with_the_wind_and_toward_a_moving_camera() {
    // Positive where streaks run from the top left to the bottom right.
    let lean = |keys: &[&str], east_m_s: f32| {
        let scene = scene(&[&["weather.rain=1", "wind.wander_deg=0"], keys].concat());
        let frame = |step: i32| {
            (
                Camera { position: Vec3::new(0.1 * step as f32 * east_m_s, 3000.0, 0.0), ..facing(0.0, 0.0) },
                0.1 * step as f32,
            )
        };
        let light = drawing(&scene, "--off sky,clouds,haze", 128, |draw| {
            (0..6).map(frame).map(|(camera, clock_s)| draw(camera, clock_s)).last().unwrap()
        });
        let upper = light.slice(ndarray::s![66.., ..]).mapv(luminance);
        let slopes = upper
            .windows((3, 3))
            .into_iter()
            .map(|near| (near[[1, 2]] - near[[1, 0]], near[[2, 1]] - near[[0, 1]]));
        let (together, across) = slopes.fold((0.0, 0.0), |(together, across), (right, up)| {
            (together + right * up, across + right * right)
        });
        together / across
    };
    assert!(lean(&["wind.speed_m_s=0"], 0.0).abs() < 0.05);
    assert!(lean(&["wind.speed_m_s=8", "wind.from_deg=270"], 0.0) > 0.2);
    assert!(lean(&["wind.speed_m_s=8", "wind.from_deg=90"], 0.0) < -0.2);
    assert!(lean(&["wind.speed_m_s=0"], 5.0) < -0.2);
}

#[test]
fn snow_falls_and_drifts_downwind_and_is_as_thick_wherever_the_camera_goes() {
    let scene =
        scene(&["weather.snowfall=0.5", "wind.speed_m_s=1", "wind.from_deg=270", "wind.wander_deg=0"]);
    let [before, after, elsewhere] = drawing(&scene, "--off sky,clouds,haze", 160, |draw| {
        let high = |east_m: f32| Camera { position: Vec3::new(east_m, 3000.0, 0.0), ..facing(0.0, 0.45) };
        [(0.0, 5.0), (0.0, 5.1), (777.0, 5.2)]
            .map(|(east_m, clock_s)| draw(high(east_m), clock_s).mapv(luminance))
    });
    let likeness = |(up, right): (i32, i32)| {
        let moved = after.slice(ndarray::s![10 + up..150 + up, 10 + right..150 + right]);
        crate::testing::correlation(before.slice(ndarray::s![10..150, 10..150]), moved)
    };
    let shifts = (-4..=4).flat_map(|up| (-4..=4).map(move |right| (up, right)));
    let (up, right) = shifts.max_by(|&a, &b| likeness(a).total_cmp(&likeness(b))).unwrap();
    assert!(up < 0 && right > 0, "{up} {right}");
    assert!((elsewhere.sum() / before.sum() - 1.0).abs() < 0.2);
}
