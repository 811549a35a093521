//! `terragen skybox`, read back by OpenImageIO and ktx-parse.

use std::f32::consts::{PI, TAU};

use ndarray::{Array2, s};
use serde_json::Value;

use crate::light::{brightest, channel, luminance};
use crate::scratch::*;

const SKYBOX: &str = "skybox --set clouds.size=32 --set stars.size=64";

fn described(scratch: &Scratch, folder: &str) -> Vec<Value> {
    let all: Value = serde_json::from_slice(&scratch.read(&format!("{folder}/skybox.json"))).unwrap();
    all["skyboxes"].as_array().unwrap().clone()
}

/// The sum of a panorama times `weight(east, up, south)`, over the sphere.
fn integral(map: &Array2<f32>, weight: impl Fn([f32; 3]) -> f32) -> f32 {
    let step = PI / map.nrows() as f32;
    let term = |((y, x), light): ((usize, usize), &f32)| {
        let [(level, up), (east, north)] = [y, x].map(|index| libm::sincosf(step * (index as f32 + 0.5)));
        light * weight([level * east, up, -level * north]) * level * step * step
    };
    map.indexed_iter().map(term).sum()
}

/// The mean of |a / b − 1|.
fn off(a: ndarray::ArrayView2<f32>, b: ndarray::ArrayView2<f32>) -> f32 {
    (&a / &b - 1.0).abs().mean().unwrap()
}

#[test]
fn with_no_cover_it_is_the_clear_sky_in_the_same_units_even_if_cirrus_is_set() {
    let scratch = Scratch::new();
    for model in ["physical", "gradient"] {
        let keys = format!(
            "--size 128 --set sky.model={model} --set clouds.cover=0 --set clouds.cirrus=1 --set sky.moon_age_days=0 -o w"
        );
        scratch.run(&format!("sky {keys}"));
        scratch.run(&format!("{SKYBOX} {keys}"));
        let [clear, skybox] = ["w/sky.exr", "w/skybox.exr"].map(|name| luminance(&scratch, name));
        // The sun is in the west.
        assert!(off(skybox.slice(s![.., ..70]), clear.slice(s![.., ..70])) < 0.002, "{model}");
        assert_eq!(number(&described(&scratch, "w")[0]["light"]["transmittance"]), 1.0);
    }
}

#[test]
fn every_format_holds_the_same_sky_with_no_seam_and_no_pinched_pole() {
    let scratch = Scratch::new();
    let clouds = "--set clouds.form=stratocumulus --set clouds.cover=0.65 --set clouds.clearance_m=2500";
    scratch.run(&format!("{SKYBOX} --size 512 {clouds} --format exr,hdr,png,faces,exr-faces,ktx2,dds -o w"));
    let map = luminance(&scratch, "w/skybox.exr");
    assert_eq!(map.dim(), (256, 512));
    assert!(off(luminance(&scratch, "w/skybox.hdr").view(), map.view()) < 0.004);
    let shown = scratch.image("w/skybox.png").into_rgb8();
    let (y, x) = brightest(map.view());
    assert!(shown[(x as u32, y as u32)][1] > 220 && shown[(0, 255)][1] < 150);

    let step =
        |x: usize| off(map.slice(s![..100, x..=x]), map.slice(s![..100, (x + 1) % 512..=(x + 1) % 512]));
    assert!(step(511) < 1.5 * (505..511).chain(0..6).map(step).fold(0.0, f32::max), "the seam");
    assert!(map.row(0).std(0.0) < 0.4 * map.row(3).std(0.0) + 1.0, "the zenith");
    assert!(map.row(255).std(0.0) < 1e-3 * map[[255, 0]], "the nadir");

    // Each face's outward, rightward and downward axes, as (east, up, north): OpenGL's table of cube map faces.
    let faces: [(&str, [[f32; 3]; 3]); 6] = [
        ("px", [[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, -1.0, 0.0]]),
        ("nx", [[-1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]]),
        ("py", [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]),
        ("ny", [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]]),
        ("pz", [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]),
        ("nz", [[0.0, 0.0, -1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]]),
    ];
    let ktx = scratch.read("w/skybox.ktx2");
    let reader = ktx2::Reader::new(&ktx).unwrap();
    assert_eq!((reader.header().face_count, reader.header().level_count), (6, 8));
    let base = zstd::decode_all(reader.levels().next().unwrap().data).unwrap();
    let dds = scratch.read("w/skybox.dds");
    for (index, (name, [out, right, down])) in faces.into_iter().enumerate() {
        let wanted = Array2::from_shape_fn((128, 128), |(y, x)| {
            let [u, v] = [x, y].map(|texel| (texel as f32 + 0.5) / 64.0 - 1.0);
            let [east, up, north] = [0, 1, 2].map(|i| out[i] + u * right[i] + v * down[i]);
            let row = libm::atan2f(libm::hypotf(east, north), up) / PI * 256.0;
            map[[row as usize, (libm::atan2f(east, north).rem_euclid(TAU) / TAU * 512.0) as usize % 512]]
        });
        let face = format!("w/skybox_{name}.exr");
        // By blocks, since the nearest texel is not the filtered one.
        let [found, wanted] = [luminance(&scratch, &face), wanted]
            .map(|face| ndarray::Zip::from(face.exact_chunks((8, 8))).map_collect(|block| block.sum()));
        assert!(off(found.view(), wanted.view()) < 0.025, "{name}: {}", off(found.view(), wanted.view()));
        assert_eq!(scratch.image(&format!("w/skybox_{name}.png")).width(), 128);
        let bytes = &base[index * 128 * 128 * 8..][..128 * 128 * 8];
        let green = Array2::from_shape_fn((128, 128), |(y, x)| {
            exr::prelude::f16::from_le_bytes(*bytes[8 * (128 * y + x) + 2..].first_chunk().unwrap()).to_f32()
        });
        assert!(off(green.view(), channel(&scratch, &face, "--ch G").view()) < 0.01, "{name}");
        assert!(dds[148 + index * (dds.len() - 148) / 6..].starts_with(bytes), "{name}");
    }
}

#[test]
fn the_lights_beside_it_are_those_of_the_panorama_and_of_the_clouds_shadow() {
    let scratch = Scratch::new();
    let mut dimmed = Vec::new();
    for clock_s in [0, 300, 600, 900, 1200] {
        let sun = "--set sky.sun_elevation_deg=50 --set sky.sun_disc=true --set clouds.cover=0.5";
        scratch.run(&format!("{SKYBOX} --size 384 {sun} --set skybox.clock_s={clock_s} --format exr -o w"));
        let (map, told) = (luminance(&scratch, "w/skybox.exr"), &described(&scratch, "w")[0]);
        let light = &told["light"];
        let toward = [0, 1, 2].map(|axis| number(&light["direction"][axis]) as f32);
        let at_sun = |ray: [f32; 3]| f32::from((0..3).map(|i| ray[i] * toward[i]).sum::<f32>() > 0.9997);
        let [lux, clear_lux] =
            ["illuminance_lux", "clear_illuminance_lux"].map(|key| number(&light[key]) as f32);
        // Where the sun is behind an edge, the coarse panorama blurs that.
        let is_at_edge = (0.1..0.98).contains(&(lux / clear_lux));
        assert!(
            is_at_edge || (integral(&map, at_sun) - lux).abs() < 0.1 * clear_lux,
            "{} against {lux}",
            integral(&map, at_sun)
        );
        let shadow = scratch.image("w/skybox_cloud_shadow.png").into_luma8();
        let at_eye = [(0, 0), (0, 95), (95, 0), (95, 95)].map(|at| f32::from(shadow[at][0]) / 255.0);
        assert!(
            is_at_edge || at_eye.iter().any(|share| (share - lux / clear_lux).abs() < 0.15),
            "{at_eye:?} against {}",
            lux / clear_lux
        );
        assert!((0.3..0.65).contains(&number(&told["cloud_shadow"]["mean"])), "{told}");
        let mean_share = number(&light["mean_illuminance_lux"]) / f64::from(clear_lux);
        assert!((mean_share - number(&told["cloud_shadow"]["mean"])).abs() < 1e-3);
        dimmed.push(lux / clear_lux);

        let term = |index: usize| {
            let rgb = &told["ambient"]["spherical_harmonics"][index];
            (0..3).map(|i| [0.2126, 0.7152, 0.0722][i] * number(&rgb[i]) as f32).sum::<f32>()
        };
        type Harmonic = fn([f32; 3]) -> f32;
        let harmonics: [(usize, Harmonic); 5] = [
            (0, |_| 0.2821),
            (1, |[_, y, _]| 0.4886 * y),
            (3, |[x, _, _]| 0.4886 * x),
            (4, |[x, y, _]| 1.0925 * x * y),
            (6, |[_, _, z]| 0.3154 * (3.0 * z * z - 1.0)),
        ];
        for (index, harmonic) in harmonics {
            let exact = integral(&map, |ray| harmonic(ray) * (1.0 - at_sun(ray)));
            assert!((term(index) - exact).abs() < 0.01 * term(0), "{index}: {} against {exact}", term(index));
        }
    }
    assert!(
        dimmed.iter().any(|&share| share < 0.1) && dimmed.iter().any(|&share| share > 0.98),
        "{dimmed:?}"
    );
}

#[test]
fn stars_stand_where_the_place_and_the_hour_put_them_and_cloud_hides_them() {
    let scratch = Scratch::new();
    // At midnight of the September equinox, right ascension 0 h is due south.
    scratch.write("two.csv", "ra_deg,dec_deg,mag\n0,90,-1\n0,0,-1\n");
    let night = "--size 360 --format exr --set stars.catalog=two.csv --set sky.latitude_deg=40.5 --set sky.day_of_year=266 --set sky.moon_age_days=0";
    scratch.run(&format!("{SKYBOX} {night} --set clouds.cover=0 --set skybox.hours=0,2 -o w"));
    for (name, wanted) in [("00h00", [40, 180]), ("02h00", [48, 221])] {
        let map = luminance(&scratch, &format!("w/skybox_{name}.exr"));
        let (y, x) = brightest(map.slice(s![..90, 90..270]));
        assert!(y.abs_diff(wanted[0]) <= 1 && (x + 90).abs_diff(wanted[1]) <= 2, "{name}: {y}, {}", x + 90);
        assert_eq!(brightest(map.slice(s![..90, ..20])), (49, 0), "the pole");
    }
    scratch.run(&format!("{SKYBOX} {night} --set clouds.cover=1 --set sky.time_hours=0 -o closed"));
    let closed = luminance(&scratch, "closed/skybox.exr");
    assert!(closed[[49, 0]] < 1.5 * closed[[49, 4]]);
}

#[test]
fn the_moon_has_its_light_and_is_lit_on_the_side_toward_the_sun() {
    let scratch = Scratch::new();
    for (age_days, hours, lit_share) in [(7.4, 20.5, 0.9..1.01), (14.8, 0.0, 0.35..0.65)] {
        let keys = format!(
            "--set clouds.cover=0 --set stars.count=0 --set sky.moon_age_days={age_days} --set sky.time_hours={hours}"
        );
        scratch.run(&format!("{SKYBOX} --size 1024 --format exr {keys} -o w"));
        let (map, light) =
            (luminance(&scratch, "w/skybox.exr"), described(&scratch, "w")[0]["light"].clone());
        let toward = [0, 1, 2].map(|axis| number(&light["direction"][axis]) as f32);
        let is_near = |ray: [f32; 3]| (0..3).map(|i| ray[i] * toward[i]).sum::<f32>() > 0.9995;
        let whole = integral(&map, |ray| f32::from(is_near(ray)));
        assert!(
            light["body"] == "moon" && (whole / number(&light["illuminance_lux"]) as f32 - 1.0).abs() < 0.02
        );
        // The evening's half moon is in the south-west, and the sun has set to its right.
        let right = integral(&map, |ray| f32::from(is_near(ray) && toward[0] * ray[2] > toward[2] * ray[0]));
        assert!(lit_share.contains(&(right / whole)), "{age_days} days: {}", right / whole);
    }
}

#[test]
fn a_day_cycle_has_the_same_clouds_and_they_lie_over_the_clear_sky_as_in_the_skybox() {
    let scratch = Scratch::new();
    let notes =
        scratch.notes(&format!("{SKYBOX} --size 256 --format exr,clouds --set skybox.hours=9,16.5 -o w"));
    assert!(!notes.contains("warning"), "{notes}");
    let names: Vec<_> = described(&scratch, "w").iter().map(|own| own["name"].clone()).collect();
    assert_eq!(names, ["skybox_09h00", "skybox_16h30"]);
    let [morning, alpha] =
        ["09h00", "16h30"].map(|time| channel(&scratch, &format!("w/skybox_{time}_clouds.exr"), "--ch A"));
    assert!(morning == alpha && (0.2..0.7).contains(&alpha.slice(s![..64, ..]).mean().unwrap()));
    assert_eq!(alpha.slice(s![64.., ..]).sum(), 0.0);
    let straight = scratch.image("w/skybox_16h30_clouds.png").into_rgba8();
    assert!(alpha.indexed_iter().all(|((y, x), alpha)| (f32::from(straight[(x as u32, y as u32)][3]) - 255.0 * alpha).abs() < 1.0));

    scratch.run("sky --size 256 --set sky.time_hours=16.5 -o clear");
    let over = channel(&scratch, "w/skybox_16h30_clouds.exr", "--ch G")
        + (1.0 - alpha) * channel(&scratch, "clear/sky.exr", "--ch G");
    // The skybox also has the clouds' shadows in the air.
    let whole = channel(&scratch, "w/skybox_16h30.exr", "--ch G");
    assert!((0.005..0.15).contains(&off(over.slice(s![..64, ..]), whole.slice(s![..64, ..]))));
}

#[test]
fn a_whole_bake_makes_it_only_when_asked_and_keeps_one_that_still_holds() {
    let scratch = Scratch::new();
    let has_it = |flags: &str| {
        scratch.run(&format!("bake quarry {SMALL} {flags} -o w"));
        scratch.path("w/skybox.exr").exists()
    };
    assert!(
        !has_it("")
            && !has_it("--target unity --set skybox.enabled=false")
            && has_it("--set skybox.enabled=true")
    );
    assert!(has_it("--set snow.line=0.3"), "it does not depend on the land");
    assert!(!has_it("--set clouds.cover=0.1"), "it is of other clouds");
    assert!(has_it("--target unity") && !has_it("--set skybox.enabled=false"));
}

#[test]
fn each_engine_gets_it_in_its_own_form_with_white_near_1_and_a_guide_that_names_it() {
    let scratch = Scratch::new();
    scratch.run(&format!(
        "bake quarry {SMALL} --set sky.time_hours=18.5 --target unity,unreal,godot,bevy,gltf,dds -o w"
    ));
    let (manifest, physical) = (scratch.manifest("w"), luminance(&scratch, "w/skybox.exr"));
    let forms = [
        ("unity", "exr"),
        ("godot", "exr"),
        ("gltf", "exr"),
        ("unreal", "hdr"),
        ("bevy", "ktx2"),
        ("dds", "dds"),
    ];
    for (engine, extension) in forms {
        let file = format!("{engine}/skybox.{extension}");
        assert!(
            text(scratch.read(&format!("w/{engine}/IMPORT.md"))).contains(&format!("`skybox.{extension}`")),
            "{engine}"
        );
        assert!(entry(&manifest, &file)["width"] == if ["bevy", "dds"].contains(&engine) { 8 } else { 32 });
        if ["exr", "hdr"].contains(&extension) {
            let exposed = luminance(&scratch, &format!("w/{file}"));
            assert!((0.05..1.0).contains(&exposed.slice(s![..8, ..]).mean().unwrap()), "{engine}");
            let white_nits = number(&manifest["targets"][engine]["skybox_white_nits"]) as f32;
            assert!(off((exposed * white_nits).view(), physical.view()) < 0.02, "{engine}");
        }
    }
    let unity = &manifest["targets"]["unity"];
    assert!((number(&unity["skybox_light_yaw_deg"]) - number(&unity["sun_rotation_y_deg"])).abs() < 0.1);
}

#[test]
fn bad_keys_are_refused_by_name_and_odd_ones_warned_of() {
    let scratch = Scratch::new();
    scratch.refuses("skybox --format r16", &["skybox.formats", "hdr"]);
    scratch.refuses("skybox --size 20000", &["skybox.size", "16384"]);
    scratch.refuses("skybox --set skybox.hours=6,6.001", &["skybox.hours", "skybox_06h00"]);
    scratch.refuses("skybox --set skybox.hours=25", &["skybox.hours", "24"]);
    scratch.refuses("skybox --set skybox.formats=[]", &["skybox.formats"]);
    scratch.refuses("skybox --set clouds.form=cumulous", &["clouds.form", "cumulus"]);
    let notes = scratch
        .notes(&format!("{SKYBOX} --size 8 --set skybox.hours=6,12 --set sky.sun_elevation_deg=20 -o w"));
    assert!(notes.contains("warning") && notes.contains("sky.sun_elevation_deg"), "{notes}");
}

#[test]
fn keys_at_the_ends_of_their_ranges_give_finite_light() {
    let scratch = Scratch::new();
    for keys in [
        "clouds.spacing_m=10 clouds.thickness_m=10000 clouds.clearance_m=1 clouds.sharpness=1 skybox.clock_s=86400 wind.speed_m_s=60",
        "clouds.spacing_m=100000 clouds.thickness_m=10 clouds.clearance_m=20000 clouds.sharpness=0 clouds.cirrus=1",
        "clouds.spacing_m=10 clouds.thickness_m=10 clouds.clearance_m=20000 clouds.form=towering sky.sun_elevation_deg=0",
        "clouds.form=cirrus weather.rain=1 weather.snowfall=1 weather.haze=100 weather.fog_visibility_m=1 weather.mist=1",
        "sky.sun_elevation_deg=90 sky.sun_disc=true sky.aerosol_depth=2 weather.haze=0 clouds.cover=0.001 clouds.size=4",
        "sky.sun_elevation_deg=-90 sky.latitude_deg=90 sky.aerosol_depth=0 clouds.bake_cover=true skybox.size=9x11",
        "sky.model=gradient sky.time_hours=24 clouds.form=stratocumulus clouds.cover=1 skybox.size=8x300",
    ] {
        let sets: String = keys.split(' ').map(|set| format!(" --set {set}")).collect();
        scratch.run(&format!("{SKYBOX} --set skybox.size=48 {sets} --format exr,png,ktx2 -o w"));
        let light = scratch.floats("w/skybox.exr");
        assert!(light.iter().all(|light| light.is_finite() && *light >= 0.0) && light[0] > 0.0, "{keys}");
        assert!(!text(scratch.read("w/skybox.json")).contains("null"), "{keys}");
    }
}
