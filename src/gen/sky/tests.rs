//! The sky against known values, its own slow twin, and a measured day.

use std::array::from_fn;

use super::air::{Air, BANDS, Medium, Spectrum, SpectrumToRgb, cosine_between, mie_phase};
use super::*;
use crate::core::color::{Rgb, luminance};
use crate::r#gen::inputs::Inputs;
use crate::r#gen::stars::texel_sr;

fn under(elevation_deg: f32) -> SkyParams {
    SkyParams {
        sun_elevation_deg: Some(elevation_deg),
        sun_azimuth_deg: Some(90.0),
        moon_age_days: 0.0,
        ..Default::default()
    }
}

/// Marched finely, with no table of the sky between.
pub fn marched(air: &Air, anisotropy: f32, view: [f32; 3], sun: [f32; 3]) -> Spectrum {
    let cosine = view.iter().zip(sun).map(|(a, b)| a * b).sum();
    let [smooth, mie] = air.skylight(view[1], sun[1], cosine, 200);
    from_fn(|i| smooth[i] + mie[i] * mie_phase(anisotropy, cosine))
}

#[test]
fn thin_air_scatters_what_the_formula_for_a_flat_slab_says() {
    let none = [0.0; BANDS];
    let medium = Medium {
        sunlight: [1.0; BANDS],
        rayleigh: [1e-8; BANDS],
        mie_extinction: none,
        mie_scattering: none,
        ozone: none,
        ground_albedo: none,
    };
    let cosine = cosine_between(0.8, 0.5, 0.3);
    let expected = 8e-5 / 0.8 * 3.0 / (16.0 * std::f32::consts::PI) * (1.0 + cosine * cosine);
    assert!((Air::new(medium).skylight(0.8, 0.5, cosine, 32)[0][0] / expected - 1.0).abs() < 0.005);
}

#[test]
fn light_levels_are_those_of_real_days_and_the_sun_reddens_as_it_sets() {
    let tables = Tables::new(&under(0.0), &Inputs::default());
    // Horizontal illuminance from high sun to the end of nautical twilight, and on a moonless night.
    for (elevation_deg, lux) in [
        (65.0, 90e3..125e3),
        (10.0, 9e3..18e3),
        (0.0, 400.0..1200.0),
        (-6.0, 1.5..8.0),
        (-12.0, 0.003..0.03),
        (-40.0, 5e-4..2e-3),
    ] {
        let found = luminance(Daylight::new(&tables, &under(elevation_deg)).on_ground());
        assert!(lux.contains(&found), "{elevation_deg}°: {found} lx");
    }
    let blueness = |[red, _, blue]: Rgb| blue / red;
    let suns = [60.0, 20.0, 8.0, 2.0]
        .map(|elevation_deg| blueness(Daylight::new(&tables, &under(elevation_deg)).sunlight(0.0)));
    assert!(suns.is_sorted_by(|a, b| a > b) && suns[0] > 0.7 && suns[3] < 0.1, "{suns:?}");

    let full_moon =
        SkyParams { time_hours: 0.0, day_of_year: 355, moon_age_days: 14.8, ..Default::default() };
    assert!((0.2..0.35).contains(&luminance(Daylight::new(&tables, &full_moon).on_ground())));
    let dusk = |params: &SkyParams| {
        blueness(Daylight::new(&Tables::new(params, &Inputs::default()), params).luminance([0.0, 1.0, 0.0]))
    };
    assert!(
        dusk(&under(-3.0)) > 2.0 * dusk(&SkyParams { ozone_dobson: 0.0, ..under(-3.0) }),
        "ozone keeps twilight blue"
    );
}

#[test]
fn the_tables_agree_with_a_fine_march() {
    let (air, tables) = (Air::new(Medium::of(&under(0.0))), Tables::new(&under(0.0), &Inputs::default()));
    for (elevation_deg, tolerance) in [(70.0, 0.02), (23.0, 0.02), (3.0, 0.04), (-4.0, 0.12)] {
        let params = under(elevation_deg);
        let (daylight, sun) = (Daylight::new(&tables, &params), params.sun_direction().map(|v| v as f32));
        for view in [0.02, 0.1, 0.4, 1.2]
            .into_iter()
            .flat_map(|up| [0.3, 1.5, 2.4, 4.6].map(|turn| direction(up, turn)))
        {
            let (found, exact) =
                (daylight.luminance(view), SpectrumToRgb::new().sees(marched(&air, 0.7, view, sun)));
            assert!(
                (0..3).all(|i| (found[i] - exact[i]).abs() < tolerance * exact[i].max(luminance(exact))),
                "{elevation_deg}° {view:?}: {found:?} {exact:?}"
            );
        }
    }
}

#[test]
fn the_map_has_the_sun_at_its_bearing_and_the_disc_carries_its_light() {
    let tables = Tables::new(&under(0.0), &Inputs::default());
    for rows in [16, 256] {
        let [bare, with_disc] = [false, true].map(|sun_disc| {
            Daylight::new(&tables, &SkyParams { sun_disc, ..under(30.0) }).map((rows, 2 * rows))
        });
        let ((y, x), _) = with_disc.indexed_iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0])).unwrap();
        assert!(y == rows / 3 && x.abs_diff(rows / 2) <= 1);
        let lux: f64 = with_disc
            .indexed_iter()
            .map(|(at, &lit)| f64::from(luminance(lit) - luminance(bare[at])) * texel_sr(at.0, bare.dim()))
            .sum();
        assert!(
            (lux / f64::from(luminance(Daylight::new(&tables, &under(30.0)).sunlight(0.0))) - 1.0).abs()
                < 1e-3
        );
    }
}

#[test]
fn a_gradient_meets_its_keyframes_and_loops_through_midnight() {
    let keyframe = |time_hours, hex| Keyframe {
        time_hours,
        zenith: Srgb(hex),
        horizon: Srgb(0xffffff),
        ..Default::default()
    };
    let params = SkyParams {
        model: SkyModel::Gradient,
        keyframes: vec![keyframe(20.0, 0xff0000), keyframe(4.0, 0x0000ff)],
        ..Default::default()
    };
    let tables = Tables::new(&params, &Inputs::default());
    let sky = |time_hours, toward| {
        Daylight::new(&tables, &SkyParams { time_hours, ..params.clone() })
            .luminance(toward)
            .map(|v| (v / 100.0).round())
    };
    let zenith = [20.0, 24.0, 0.0, 4.0, 12.0].map(|hours| sky(hours, [0.0, 1.0, 0.0]));
    assert_eq!(
        zenith,
        [[100.0, 0.0, 0.0], [25.0, 0.0, 25.0], [25.0, 0.0, 25.0], [0.0, 0.0, 100.0], [25.0, 0.0, 25.0]]
    );
    assert_eq!(sky(9.0, [1.0, 0.0, 0.0]), [100.0; 3]);
}

/// The method is in `../shared/data/README.md`. Run with `--nocapture` to see the score.
#[test]
#[ignore = "needs ../shared/data"]
fn a_measured_day_is_matched_to_within_14_milliwatts() {
    let read = |name: &str| -> Vec<Vec<f32>> {
        let text =
            std::fs::read_to_string(format!("{}/../shared/data/sky/{name}.csv", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        text.lines()
            .skip(1)
            .map(|line| line.split(',').map(|field| field.parse().unwrap_or(f32::NAN)).collect())
            .collect()
    };
    let (stated, measured) = (read("paper_atmosphere_spectra"), read("kider_radiance_paper_grid"));
    let mut errors = Vec::new();
    // The 31 wavelengths, sixteen at a time.
    for first in [0, BANDS] {
        let column = |index: usize| from_fn(|band| stated[first + band][index]);
        let air = Air::new(Medium {
            sunlight: column(1),
            rayleigh: column(2),
            mie_extinction: column(3),
            mie_scattering: column(4),
            ozone: [0.0; BANDS],
            ground_albedo: column(5),
        });
        for row in &measured {
            let [sun, view] = [(3, 5), (7, 8)].map(|(zenith, azimuth)| {
                direction((90.0 - row[zenith]).to_radians(), row[azimuth].to_radians())
            });
            errors.extend(
                marched(&air, 0.7, view, sun)
                    .into_iter()
                    .zip(&row[10 + first..41])
                    .map(|(model, real)| f64::from(model - real)),
            );
        }
    }
    assert_eq!(errors.len(), 15 * 81 * 31);
    let score = 1e3 * (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    println!(
        "RMS error {score:.2} mW/(m² sr nm), mean {:.2}",
        1e3 * errors.iter().sum::<f64>() / errors.len() as f64
    );
    assert!(score < 14.0);
}

#[test]
fn under_a_low_sun_the_ground_is_the_same_in_every_direction() {
    let params =
        SkyParams { sun_elevation_deg: Some(2.0), sun_azimuth_deg: Some(270.0), ..Default::default() };
    let map = Daylight::new(&Tables::new(&params, &Default::default()), &params).map((90, 180));
    let sunward = |row: usize| map[[row, 135]][0] / map[[row, 45]][0];
    assert!(sunward(44) > 5.0, "the horizon glows: {}", sunward(44));
    // From 13° down to the nadir.
    assert!((51..90).all(|row| sunward(row) < 1.02), "{:?}", (45..90).map(sunward).collect::<Vec<_>>());
}
