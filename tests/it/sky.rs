//! The baked sky and stars.

use crate::light::{brightest, luminance};
use crate::real_data::data;
use crate::scratch::*;
use crate::viewer::shot;

#[test]
fn the_manifests_sun_is_where_the_map_is_brightest_and_has_the_discs_light() {
    let scratch = Scratch::new();
    let sun = "--size 360 --set sky.sun_elevation_deg=29.5 --set sky.sun_azimuth_deg=120.5";
    scratch.run(&format!("sky {sun} -o bare"));
    scratch.run(&format!("sky {sun} --set sky.sun_disc=true -o disc"));
    scratch.run("stars --size 16 -o bare");
    let (bare, disc) = (luminance(&scratch, "bare/sky.exr"), luminance(&scratch, "disc/sky.exr"));
    assert_eq!(brightest(disc.view()), (60, 120));
    assert!(brightest(bare.view()).1 == 120 && (800.0..3000.0).contains(&bare[[0, 0]]));

    let sun = scratch.manifest("bare")["sun"].take();
    assert!(
        [0.75, 0.4924, 0.4417]
            .iter()
            .zip(0..)
            .all(|(wanted, axis)| (number(&sun["direction"][axis]) - wanted).abs() < 1e-3)
    );
    assert!(number(&sun["color"][0]) == 1.0 && (0.55..0.8).contains(&number(&sun["color"][2])));
    let texel_sr = libm::cos(29.5f64.to_radians()) * 1f64.to_radians() * 1f64.to_radians();
    assert!((f64::from((disc - bare).sum()) * texel_sr / number(&sun["illuminance_lux"]) - 1.0).abs() < 0.01);
}

#[test]
fn a_painted_sky_is_baked_by_the_hour_and_shown_as_painted() {
    let scratch = Scratch::new();
    let paint = |x: u32, y: u32| {
        if x < 12 {
            [40, 160, 90]
        } else if y < 4 {
            [200, 60, 60]
        } else {
            [70, 90, 200]
        }
    };
    image::RgbImage::from_fn(24, 16, |x, y| paint(x, y).into()).save(scratch.path("sky.png")).unwrap();
    scratch.write("my.toml", "[sky]\nmodel = 'gradient'\nimage = 'sky.png'\ntime_hours = 15");
    scratch.run(&format!("bake my.toml {SMALL} -o w"));
    std::fs::remove_file(scratch.path("sky.png")).unwrap();
    let baked = luminance(&scratch, "w/sky.exr");
    assert!(
        (baked[[0, 5]] / 1584.0 - 1.0).abs() < 0.01,
        "the zenith is the picture's top: {}",
        baked[[0, 5]]
    );
    for (hours, wanted) in [(9, paint(0, 0)), (15, paint(23, 15))] {
        let found = shot(&scratch, &format!("w --camera sky --off clouds --time {hours}"))[(180, 30)].0;
        assert!(found.iter().zip(wanted).all(|(found, wanted)| found.abs_diff(wanted) <= 2), "{found:?}");
    }
    scratch.refuses("sky my.toml --set sky.model=physical", &["sky.image", "gradient"]);
    scratch.refuses("sky --set sky.keyframes=[]", &["sky.keyframes"]);
}

#[test]
fn a_catalogue_from_a_spreadsheet_puts_its_stars_on_the_map() {
    let scratch = Scratch::new();
    let text = "\u{feff}Name\tRA (deg)\tDec (deg)\tMag\r\nÉtoile\t90,5\t45,5\t0\r\n";
    scratch.write("my.csv", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    scratch.run("stars --size 360 --set stars.catalog=my.csv -o w");
    assert_eq!(brightest(luminance(&scratch, "w/stars.exr").view()), (44, 90));
    scratch.write("my.csv", "ra_deg,dec_deg,vmag\n1,2,bright\n");
    scratch.refuses("stars --set stars.catalog=my.csv -o w", &["my.csv", "line 2", "bright"]);
    scratch.refuses("stars --set stars.cube_size=100", &["cube_size", "power of two"]);
}

#[test]
#[ignore = "needs ../shared/data"]
fn in_the_real_sky_sirius_is_brightest_and_polaris_is_at_the_pole() {
    let scratch = Scratch::new();
    std::fs::copy(data("stars/bsc5.csv"), scratch.path("bsc5.csv")).unwrap();
    scratch.run("stars --size 1440 --set stars.catalog=bsc5.csv -o w");
    let light = luminance(&scratch, "w/stars.exr");
    // Sirius is at 101.29°, −16.72°, and Polaris at 89.26°. A texel is a quarter of a degree.
    assert_eq!(brightest(light.view()), (426, 405));
    assert!((2..=3).contains(&brightest(light.slice(ndarray::s![..40, ..])).0));
}
