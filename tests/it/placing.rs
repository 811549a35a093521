//! Positions, drawings, stamps and crops, through the real binary.

use crate::scratch::*;

/// 1 km, with cells of 10 m.
const MAP: &str = "format = 2\n[terrain]\nsize = 101\nextent_m = 1000\n";

/// Two overlapping boxes in a moved layer, and a line, on a page in millimetres.
const LAYOUT: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="200mm" height="200mm" viewBox="0 0 200 200">
<g id="town" transform="translate(20 0)"><rect x="1" y="101" width="40" height="20"/><rect x="21" y="101" width="40" height="20"/></g>
<path id="ridge" d="M 100,40 h 60"/></svg>"#;

fn heights(scratch: &Scratch, words: &str) -> Vec<f32> {
    scratch.run(&format!("heightmap {words} --format r32 -o w"));
    scratch.floats("w/height.r32")
}

/// A grid of 40 by 30 samples, 10 m apart, whose heights are 100 times the row plus the column.
fn write_dem(scratch: &Scratch) {
    let rows =
        (0..30).map(|y| (0..40).map(|x| format!("{} ", 1000 + 100 * y + x)).collect::<String>() + "\n");
    scratch.write(
        "dem.asc",
        format!(
            "ncols 40\nnrows 30\nxllcorner 500000\nyllcorner 5200000\ncellsize 10\n{}",
            rows.collect::<String>()
        ),
    );
    scratch.tool("gdal_translate", "-q -a_srs EPSG:32632 -ot Float32 dem.asc dem.tif");
}

#[test]
fn the_example_level_is_the_land_that_it_asks_for_on_any_seed() {
    let scratch = Scratch::new();
    scratch.write("level.toml", std::fs::read(in_repository("examples/level.toml")).unwrap());
    for seed in [3, 4, 5] {
        let heights_m = heights(&scratch, &format!("level.toml --size 401 --seed {seed}"));
        let at = |east_m: usize, south_m: usize| heights_m[south_m / 10 * 401 + east_m / 10];
        let top_m = heights_m.iter().copied().fold(0.0, f32::max);
        assert!((top_m - 950.0).abs() < 5.0 && at(3000, 1000) == top_m, "{seed}: {top_m}");
        assert_eq!(at(1870, 2610), 85.0);
        assert!(at(400, 3600) < -15.0);
        let valley_m = [(2450, 1650), (2050, 2150), (1450, 2500), (1050, 2980)]
            .map(|(east_m, south_m)| at(east_m, south_m));
        assert!(
            valley_m.is_sorted_by(|a, b| a > b) && valley_m[0] < 320.0 && valley_m[3] < 25.0,
            "{seed}: {valley_m:?}"
        );
        let crest_m = |east_m: usize| (30..120).map(|row| at(east_m, 10 * row)).fold(0.0, f32::max);
        let pass_m = (150..180).map(|column| crest_m(10 * column)).fold(f32::MAX, f32::min);
        assert!((240.0..380.0).contains(&pass_m) && crest_m(1000) > pass_m + 80.0, "{seed}: {pass_m}");
    }
}

#[test]
fn a_wrong_position_is_an_error_with_its_line() {
    let scratch = Scratch::new();
    scratch.write("layout.svg", LAYOUT);
    let cases: [(&str, &[&str]); 11] = [
        ("op = 'mountain'\nat_m = [1200, 50]", &["p.toml:7:8", "off the map", "1000 m east"]),
        ("op = 'valley'\npoints_m = [[1, 1],\n[5, -3]]", &["p.toml:8:1", "[5, -3] is off the map"]),
        ("op = 'valley'\npoints_m = [[1, 1]]", &["p.toml:7:12", "two different points"]),
        (
            "op = 'flatten'\npoints_m = [[1, 1], [9, 9]]\nclosed = true",
            &["p.toml:7:12", "three different points"],
        ),
        ("op = 'flatten'\nshape = 'layout.svg#twon'", &["p.toml:7:9", "layout.svg", "town"]),
        ("op = 'flatten'\nshape = 'lost.svg#town'", &["lost.svg", "terrain.steps.flatten.shape"]),
        ("op = 'crater'\nname = 'roads'\nat_m = [1, 2]", &["p.toml:7:8", "choose another"]),
        ("op = 'crater'", &["p.toml:5", "needs a position"]),
        ("op = 'crater'\nat_m = [1, 2]\nshape = 'layout.svg'", &["p.toml:8:9", "`at_m` already places it"]),
        ("op = 'lake'\nat_m = [1, 2, 3]", &["p.toml:7:8", "two numbers"]),
        ("op = 'spectral'\n[[lights]]\nname = 'lamp'\nat_m = [0, 2000]", &["p.toml:9:8", "off the map"]),
    ];
    for (step, words) in cases {
        scratch.write("p.toml", format!("{MAP}[[terrain.steps]]\n{step}"));
        scratch.refuses("heightmap p.toml -o w", words);
        assert!(!scratch.path("w").exists());
    }
}

#[test]
fn a_drawings_page_is_stretched_over_the_map_and_an_edit_to_it_is_baked() {
    let scratch = Scratch::new();
    scratch.write("C#/layout.svg", LAYOUT);
    let steps = "steps = [{ op = 'flatten', name = 'site', shape = 'layout.svg#town', height_m = 7 }, \
                 { op = 'mountain', shape = 'layout.svg#ridge', radius_m = 150, summit_m = 90 }]";
    scratch.write("C#/p.toml", format!("{MAP}{steps}\n[[maps]]\nname = 'm'\nchannels = ['site']"));
    let heights_m = heights(&scratch, "C#/p.toml");
    let top = heights_m.iter().position(|&height_m| height_m == 90.0).unwrap();
    assert!(top / 101 == 20 && (50..=80).contains(&(top % 101)));
    let site = || {
        scratch.run("maps C#/p.toml -o w");
        let map = scratch.image("w/maps/m.png").into_luma8();
        map.enumerate_pixels()
            .filter(|(.., level)| level[0] == 255)
            .map(|(x, y, _)| [x, y])
            .collect::<Vec<_>>()
    };
    let whole: Vec<_> = (51..=60).flat_map(|y| (11..=40).map(move |x| [x, y])).collect();
    assert_eq!(site(), whole);
    assert!(whole.iter().all(|[x, y]| heights_m[(101 * y + x) as usize] == 7.0));
    scratch.write("C#/layout.svg", LAYOUT.replace("translate(20 0)", "translate(40 0)"));
    assert_eq!(site()[0], [21, 51]);
    assert_eq!(scratch.manifest("w")["preset"]["terrain"]["steps"][0]["shape"], "layout.svg#town");

    // With other heights in place of the steps, their footprints are empty.
    write_dem(&scratch);
    scratch.run("maps C#/p.toml --from dem.tif -o real");
    assert!(scratch.image("real/maps/m.png").into_luma8().iter().all(|&level| level == 0));
}

#[test]
fn geojson_lies_on_a_georeferenced_map_and_is_refused_in_another_system() {
    let scratch = Scratch::new();
    write_dem(&scratch);
    scratch.write("in.csv", "name,WKT\nyard,\"POLYGON((500100 5200200,500200 5200200,500200 5200150,500100 5200150,500100 5200200))\"\n");
    scratch.tool("ogr2ogr", "-a_srs EPSG:32632 utm.geojson in.csv");
    scratch.tool("ogr2ogr", "-lco RFC7946=YES degrees.geojson utm.geojson");
    scratch.tool("ogr2ogr", "-t_srs EPSG:32633 next.geojson utm.geojson");
    let preset = |file: &str, first: &str| {
        scratch.write("p.toml", format!("format = 2\nterrain.steps = [{first}, {{ op = 'flatten', shape = '{file}#yard', height_m = 5 }}]"));
    };
    let dem = "{ op = 'file', path = 'dem.tif' }";
    preset("utm.geojson", dem);
    // GDAL's own rasteriser says which samples are inside.
    scratch.tool("gdal_translate", "-q -of ENVI dem.tif burnt.bin");
    scratch.tool("gdal_rasterize", "-q -burn 5 utm.geojson burnt.bin");
    let level =
        |heights_m: Vec<f32>| heights_m.into_iter().map(|height_m| height_m == 5.0).collect::<Vec<_>>();
    let found = level(heights(&scratch, "p.toml"));
    assert!(found == level(scratch.floats("burnt.bin")) && found.contains(&true));
    for (file, first, words) in [
        ("next.geojson", dem, "EPSG:32633, which is not the map's"),
        ("degrees.geojson", dem, "Export it in"),
        ("utm.geojson", "{ op = 'spectral' }", "no place on the Earth"),
    ] {
        preset(file, first);
        scratch.refuses("heightmap p.toml -o w", &["p.toml:2", file, words]);
    }
}

#[test]
fn a_crop_is_the_window_that_gdal_cuts_with_its_georeference() {
    let scratch = Scratch::new();
    write_dem(&scratch);
    scratch.tool("gdal_translate", "-q -srcwin 5 3 20 17 dem.tif window.tif");
    scratch.run("heightmap --from window.tif --format tif -o theirs");
    scratch.run("heightmap --from dem.tif --crop 5,3,24,19 --format tif -o ours");
    assert!(scratch.read("ours/height.tif") == scratch.read("theirs/height.tif"));
    assert_eq!(heights(&scratch, "--from dem.tif --crop 5,3,24,19 --flip-y")[0], 3605.0);
    scratch.refuses("heightmap --from dem.tif --crop 5,3,40,19", &["dem.tif", "`crop`", "39 and 29"]);
    for crop in ["5,3,24", "24,3,5,19", "-1,0,5,5"] {
        scratch.refuses(&format!("heightmap --from dem.tif --crop {crop}"), &["--crop"]);
    }
}

#[test]
fn a_stamp_is_scaled_turned_and_faded_and_leaves_the_map_its_size() {
    let scratch = Scratch::new();
    // It rises toward its top edge.
    image::ImageBuffer::from_fn(81, 41, |_, y| image::Luma([(65535 * (40 - y) / 40) as u16]))
        .save(scratch.path("ramp.png"))
        .unwrap();
    let stamped = |keys: &str| {
        let ground = "{ op = 'spectral', relief_m = 0, base_m = 50 }";
        scratch.write(
            "p.toml",
            format!("{MAP}steps = [{ground}, {{ op = 'file', at_m = [300, 600], {keys} }}]"),
        );
        let heights_m = heights(&scratch, "p.toml");
        move |east_m: usize, south_m: usize| heights_m[south_m / 10 * 101 + east_m / 10].round()
    };
    let ramp = "path = 'ramp.png', range_m = [0, 200], width_m = 400";
    let upright = stamped(ramp);
    assert_eq!(
        [(300, 600), (300, 560), (400, 640), (300, 500), (510, 600)].map(|(x, y)| upright(x, y)),
        [150.0, 190.0, 110.0, 50.0, 50.0]
    );
    assert_eq!(upright(300, 510), 99.0, "a third of the way through its feather, it has 7/27 of its 190 m");
    let turned = stamped(&format!("{ramp}, azimuth_deg = 90, blend = 'replace'"));
    assert_eq!([(340, 600), (260, 700), (420, 600)].map(|(x, y)| turned(x, y)), [140.0, 60.0, 50.0]);

    // An elevation model has its own width, and stands on the ground and not on its own altitude.
    write_dem(&scratch);
    let real = stamped("path = 'dem.tif', feather = 0");
    assert!((real(120, 470) - 201.5).abs() < 1.0 && real(100, 470) == 50.0, "{}", real(120, 470));
    scratch.write(
        "p.toml",
        "format = 2\nterrain.steps = [{ op = 'file', path = 'dem.tif', at_m = [4000, 4000] }]",
    );
    assert_eq!(heights(&scratch, "p.toml").len(), 1025 * 1025);
}

#[cfg(feature = "view")]
#[test]
fn a_folder_shows_a_footprint_or_says_which_file_it_lacks() {
    let scratch = Scratch::new();
    scratch.write("layout.svg", LAYOUT);
    let steps = "steps = [{ op = 'flatten', shape = 'layout.svg#town', height_m = 7 }, { op = 'crater', at_m = [500, 500] }]";
    scratch.write("p.toml", format!("{MAP}{steps}\n[[fields]]\nname = 'drawn'\nshape = 'layout.svg#town'"));
    scratch.run(&format!("bake p.toml {SMALL} -o w"));
    let view = |show: &str| format!("view w --screenshot a.png --window 32x18 --quality low --show {show}");
    scratch.run(&view("crater"));
    for name in ["flatten", "drawn"] {
        scratch.refuses(&view(name), &["does not hold the layout.svg"]);
    }
}
