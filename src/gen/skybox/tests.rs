use std::f32::consts::PI;

use glam::Vec3;
use ndarray::Array3;
use proptest::prelude::*;

use super::air::Air;
use super::diffusion::LightField;
use super::eye::Eye;
use super::lanes::{LANES, Packed};
use super::march::{Ray, approach, march};
use super::medium::{Detail, Medium};
use super::shadow::CloudShadow;
use super::shafts::Shafts;
use crate::core::math::exp;
use crate::core::random::Random;
use crate::r#gen::clouds::layer::{self, BELOW, Scale, decode};
use crate::r#gen::clouds::{CloudForm, CloudParams};
use crate::r#gen::sky::direction;

/// A tile of 48 voxels with the outline that `distance` gives, and no billows.
fn smooth(distance: impl Fn(Vec3) -> f32) -> Medium {
    let byte = |distance: f32| {
        (0..255).find(|&byte| decode((f32::from(byte) + 0.5) / 255.0) > distance).unwrap_or(255)
    };
    let outline = Array3::from_shape_fn((17, 48, 48), |(y, z, x)| {
        byte(distance(Vec3::new(x as f32, y as f32 - BELOW, z as f32)))
    });
    Medium::new(&outline, &Array3::from_elem((4, 4, 4), 128), Scale::of(&CloudParams::default()), 0.0)
}

proptest! {
    #![proptest_config(crate::testing::seeded(64))]

    #[test]
    fn a_packed_volume_reads_as_plain_trilinear_filtering(at in prop::array::uniform3(-700.0f32..700.0), whole: bool) {
        let volume = Array3::from_shape_fn((12, 12, 12), |(y, z, x)| Random::new(1).bits((x + 12 * z) as u32, y as u32) as u8);
        let [x, y, z] = at.map(|along| if whole { along.round() } else { along });
        let corner = |(up, down, across): (usize, usize, usize)| {
            let parts = [(y, up), (z, down), (x, across)].map(|(along, step)| {
                let first = along.floor() + step as f32;
                (first.rem_euclid(12.0) as usize, 1.0 - (along - first).abs())
            });
            f32::from(volume[parts.map(|part| part.0)]) / 255.0 * parts.iter().map(|part| part.1).product::<f32>()
        };
        let plain: f32 = ndarray::indices((2, 2, 2)).into_iter().map(corner).sum();
        let found = Packed::new(&volume).tiled([x; LANES], [y; LANES], [z; LANES]);
        prop_assert!(found.iter().all(|found| (found - plain).abs() < 2e-3), "{found:?} against {plain}");
    }
}

fn modelled(params: &CloudParams, volume_side: usize, random: Random) -> Medium {
    let volumes = layer::tests::volumes(volume_side);
    Medium::new(
        &layer::outline(params, &volumes, random),
        &layer::billows(&volumes, random),
        Scale::of(params),
        0.0,
    )
}

#[test]
fn each_form_hides_about_its_cover_from_overhead_and_a_full_cover_leaves_no_gap() {
    for (seed, form) in (1..).zip([CloudForm::Cumulus, CloudForm::Towering, CloudForm::Stratocumulus]) {
        let covers = [0.1, 0.4, 0.75, 1.0];
        let hidden = covers.map(|cover| {
            let medium = modelled(&CloudParams { form, cover, ..Default::default() }, 64, Random::new(seed));
            let eye = Eye::new(&medium.scale, 1000.0, [0.0; 2], medium.side());
            1.0 - CloudShadow::new(Some(&medium), &eye, Vec3::Y, 96, 1.0).mean()
        });
        assert!(
            (0..3).all(|i| (hidden[i] - covers[i]).abs() < 0.07) && hidden[3] > 0.995,
            "{form}: {hidden:?}"
        );
    }
}

#[test]
fn the_march_stops_as_much_light_as_tiny_even_steps_do_and_scatters_it_as_far_off() {
    let random = Random::new(5);
    let medium = modelled(&CloudParams::default(), 32, random);
    let eye = Eye::new(&medium.scale, 1100.0, [0.0; 2], medium.side());
    let (mut error, mut partial) = (0.0, 0);
    for index in 0..400 {
        let ray = eye.ray(direction(0.2 + random.unit(index, 0), 7.0 * random.unit(index, 1)).into());
        let [from_m, to_m] = medium.heights().map(|y| ray.reaches_m(y));
        let step_m = 0.03 / ray.per_m.length();
        let (mut through, mut moment) = (1.0, 0.0);
        for step in 0..((to_m - from_m) / step_m) as usize {
            let along_m = from_m + step as f32 * step_m;
            let points = ray.points(&[along_m; LANES]);
            let rising = (medium.depth(&points, Detail::for_width(0.0))[0] / medium.edge(&points[1])[0])
                .clamp(0.0, 1.0);
            let stopped = through * (1.0 - exp(-0.03 * medium.scale.extinction * rising * rising));
            (through, moment) = (through - stopped, moment + stopped * along_m);
        }
        let mut batches = Vec::new();
        let found = march(
            &medium,
            &ray,
            [approach(&medium, &[ray; LANES], 1e6)[0], 1e6],
            |_| 0.0,
            Some(&mut batches),
        );
        error += (found - through).abs() / 400.0;
        partial += usize::from((0.1..0.9).contains(&through));
        let events = batches.iter().flat_map(|batch| batch.weight.into_iter().zip(batch.along_m));
        let (weight, found_moment) =
            events.fold((0.0, 0.0), |sum, (weight, along_m)| (sum.0 + weight, sum.1 + weight * along_m));
        assert!(
            (weight + found - 1.0).abs() < 0.01,
            "all that is stopped is scattered: {weight} and {found}"
        );
        assert!(through > 0.01 || (found_moment / weight / (moment / (1.0 - through)) - 1.0).abs() < 0.05);
    }
    assert!(error < 0.008 && partial > 15, "{error}, with {partial} rays through edges");
}

#[test]
fn diffusion_through_a_slab_is_eddingtons_solution() {
    // From 2 to 10 voxels up, with the sun overhead.
    let medium = smooth(|at| (at.y - 6.0).abs() - 3.8);
    let field = LightField::new(&medium, Vec3::Y, 1.0);
    let reduced = 0.21 * medium.scale.extinction;
    let whole = 8.0 * reduced;
    // φ = a + bτ − 3 exp(−τ), with φ = ±⅔ φ′ on the two faces.
    let slope = (exp(-whole) - 5.0) / (whole + 4.0 / 3.0);
    // A voxel is thicker than a transport mean free path, which costs some accuracy.
    for y in [3.0, 5.0, 7.0] {
        let depth = (10.0 - y) * reduced;
        let exact = (5.0 + slope * (depth + 2.0 / 3.0) - 3.0 * exp(-depth)) / (4.0 * PI);
        let [light, sky, ground, _] = field.at(Vec3::new(20.3, y, -7.6));
        assert!((light / exact - 1.0).abs() < 0.2, "at {y}: {light} against {exact}");
        assert!(
            (sky + ground - 1.0).abs() < 0.03,
            "a white cloud under an even light is as bright as that: {sky} + {ground}"
        );
    }
}

#[test]
fn a_cloud_before_the_sun_shades_the_air_in_front_of_it_and_not_the_air_beside() {
    let toward = Vec3::from(direction(0.6, 1.0));
    let scale = Scale::of(&CloudParams::default());
    let eye = Eye::new(&scale, 600.0, [0.0; 2], 48);
    let ray = eye.ray(toward);
    let along_m = ray.reaches_m(6.0);
    let middle = Ray { curvature: 0.0, ..ray }.at(along_m).rem_euclid(Vec3::splat(48.0));
    let medium = smooth(|at| (at.distance(middle) - 4.0).min(9.0));
    let air = Air::new(&Default::default(), &Default::default(), 600.0);
    let shafts = Shafts::new(&medium, &eye, &air, toward, 64);
    let [at_it, beside] = [toward, direction(0.6, 3.0).into()].map(|ray| shafts.toward(ray));
    assert!(at_it.up_to(0.6 * along_m) > 0.8, "{}", at_it.up_to(0.6 * along_m));
    assert!(
        at_it.of_whole_ray() < 0.85 && beside.up_to(2.0 * along_m) < 0.25,
        "{} {}",
        at_it.of_whole_ray(),
        beside.up_to(2.0 * along_m)
    );
}
