//! `--from`, on files that GDAL and the `image` crate write.

use crate::scratch::*;

/// A 5×4 grid of 30 m cells that rises to the east and is highest in the north, with one void.
const GRID: &str = "ncols 5\nnrows 4\nxllcorner 500000\nyllcorner 4000000\ncellsize 30\nNODATA_value -9999\n\
                    130 140 150 160 170\n120 130 -9999 150 160\n110 120 130 140 150\n100 110 120 130 140\n";

fn import(scratch: &Scratch, flags: &str) -> (Vec<f32>, serde_json::Value) {
    scratch.run(&format!("heightmap island --format r32 -o w --from {flags}"));
    (scratch.floats("w/height.r32"), scratch.manifest("w")["terrain"].take())
}

#[test]
fn a_geotiff_of_any_layout_gives_its_own_heights_size_and_cells() {
    let scratch = Scratch::new();
    scratch.write("grid.asc", GRID);
    let layouts = [
        "-ot Int16",
        "-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES",
        "-ot Float64 -co BIGTIFF=YES",
        "-ot Int32 -co COMPRESS=LZW -co ENDIANNESS=BIG",
    ];
    for layout in layouts {
        scratch.tool("gdal_translate", &format!("-a_srs EPSG:32611 {layout} grid.asc DEM.TIF"));
        let (heights, terrain) = import(&scratch, "DEM.TIF");
        assert_eq!(
            heights[..10],
            [130.0, 140.0, 150.0, 160.0, 170.0, 120.0, 130.0, 140.0, 150.0, 160.0],
            "{layout}"
        );
        assert_eq!(
            [&terrain["width"], &terrain["height"], &terrain["cell_m"], &terrain["min_m"]].map(number),
            [5.0, 4.0, 30.0, 100.0]
        );
    }
    assert!(scratch.notes("heightmap --from DEM.TIF").contains("filled 1 voids"));
    assert_eq!(import(&scratch, "DEM.TIF --flip-y").0[0], 100.0);

    let (heights, terrain) = import(&scratch, "DEM.TIF --size 41 --extent 80");
    assert_eq!([&terrain["width"], &terrain["height"], &terrain["cell_m"]].map(number), [41.0, 31.0, 2.0]);
    assert!(
        (heights[40] - 170.0).abs() < 1e-3 && (heights[30 * 41] - 100.0).abs() < 1e-3,
        "the corners stay"
    );
}

#[test]
fn a_map_in_many_lzw_tiles_or_strips_comes_back_exactly() {
    let scratch = Scratch::new();
    scratch.run("heightmap --size 203x150 --format tif,r32 -o source");
    for layout in
        ["TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=32", "TILED=YES -co PREDICTOR=3", "BLOCKYSIZE=7"]
    {
        scratch.tool("gdal_translate", &format!("-co COMPRESS=LZW -co {layout} source/height.tif dem.tif"));
        assert!(import(&scratch, "dem.tif").0 == scratch.floats("source/height.r32"), "{layout}");
    }
}

#[test]
fn cells_in_degrees_feet_or_web_mercator_become_metres_on_the_ground() {
    let scratch = Scratch::new();
    scratch.write("grid.asc", GRID);
    // At 60° north a degree of longitude is 55800 m, and Web Mercator doubles lengths.
    let places = [
        ("EPSG:4326 -a_ullr 10 60.002 10.005 59.998", 223.2),
        ("EPSG:2229", 36.576),
        ("EPSG:3857 -a_ullr 0 8399798 150 8399678", 60.0),
    ];
    for (place, east_west_m) in places {
        scratch.tool("gdal_translate", &format!("-a_srs {place} grid.asc dem.tif"));
        let terrain = import(&scratch, "dem.tif").1;
        assert!(
            (number(&terrain["cell_m"]) * (number(&terrain["width"]) - 1.0) - east_west_m).abs() < 0.1,
            "{place}: {terrain}"
        );
    }
}

#[test]
fn an_image_spans_the_range_and_its_alpha_is_ignored() {
    let scratch = Scratch::new();
    image::RgbaImage::from_fn(3, 2, |x, _| {
        [[0, 0, 0, 9], [51, 102, 153, 0], [255, 255, 255, 99]][x as usize].into()
    })
    .save(scratch.path("a.png"))
    .unwrap();
    assert_eq!(import(&scratch, "a.png").0[..3], [0.0, 400.0, 1000.0]);
    assert_eq!(import(&scratch, "a.png --range -50..50").0[..3], [-50.0, -10.0, 50.0]);
    let notes = scratch.notes("heightmap --from a.png");
    assert!(["--range", "--extent", "terraces"].iter().all(|part| notes.contains(part)), "{notes}");
}

#[test]
fn a_displacement_map_becomes_the_soil_sample_for_sample() {
    let scratch = Scratch::new();
    let map = image::ImageBuffer::<image::Luma<u16>, _>::from_fn(24, 16, |x, y| {
        [if (x, y) == (0, 0) { 65535 } else { (x * y) as u16 }].into()
    });
    map.save(scratch.path("bumps.png")).unwrap();
    scratch.run("soil --from bumps.png -o w");
    assert_eq!(scratch.image("w/soil_height.png").into_luma16(), map);
    let file = scratch.read("w/soil_distance.ktx2");
    let top = &file[file.len() - 24 * 16..];
    // The one tall column is solid at the top, and 3-4-5 voxels from a place across both seams.
    assert_eq!([top[0], top[12 * 24 + 21], top[8 * 24 + 12]], [0, 79, 229]);
}

#[test]
fn what_gdal_and_openimageio_write_in_every_format_comes_back_the_right_way_up() {
    let scratch = Scratch::new();
    scratch.run("heightmap --size 45x33 --set terrain.range_m=-500..1500 --format tif,png,r32,r16 -o s");
    let source = scratch.floats("s/height.r32");
    let exact = [
        ("oiiotool", "s/height.tif --chnames Y --tile 16 16 --origin +7-3 -o a.EXR", 0.0),
        ("oiiotool", "s/height.tif --chnames Z -d half --compression piz -o a.exr", 0.51),
        (
            "oiiotool",
            "s/height.tif --ch R=0.0,G=0.0,B=0.0,A=1.0 s/height.tif --ch 0,0,0,A=0.0 --add -o a.exr",
            0.0,
        ),
        ("oiiotool", "s/height.tif --chnames elevation -o a.exr", 0.0),
        ("gdal_translate", "-co COMPRESS=ZSTD s/height.tif a.tif", 0.0),
        (
            "gdal_translate",
            "-ot UInt16 -scale -500 1500 0 20000 -a_scale 0.1 -a_offset -500 s/height.tif a.tif",
            0.06,
        ),
        ("gdal_translate", "-of AAIGrid s/height.tif a.asc", 0.0),
    ];
    let images = [
        ("oiiotool", "s/height.png -d uint8 -o a.tga", 4.0),
        ("oiiotool", "s/height.png --ch 0,0,0 -d uint8 -o a.bmp", 4.0),
        ("oiiotool", "s/height.png -d uint8 --compression jpeg:100 -o a.jpg", 16.0),
        ("cp", "s/height.png misnamed.raw", 0.02),
    ];
    for (cases, flags) in [(&exact[..], ""), (&images, "--range -500..1500")] {
        for &(tool, words, slack_m) in cases {
            scratch.tool(tool, words);
            let heights = import(&scratch, &format!("{} {flags}", words.rsplit(' ').next().unwrap())).0;
            assert!(
                heights.len() == source.len()
                    && heights.iter().zip(&source).all(|(a, b)| (a - b).abs() <= slack_m),
                "{words}"
            );
        }
    }
    assert_eq!(import(&scratch, "s/height.r32 --raw-size 45x33").0, source);
    scratch.refuses("heightmap --from s/height.r16", &["height.r16", "--raw-size 45x33"]);
    scratch.tool("gdal_translate", "-co COMPRESS=LZMA s/height.tif a.tif");
    scratch.refuses("heightmap --from a.tif", &["a.tif", "LZMA", "gdal_translate"]);
}

#[test]
fn packed_tiles_are_decoded_when_asked_and_warned_of_when_not() {
    let scratch = Scratch::new();
    let height_m = |x: u32, y: u32| 700.0 + 13.5 * x as f32 - 4.0 * y as f32;
    for (encoding, gain, zero_m) in [("terrain-rgb", 10.0, -10000.0), ("terrarium", 256.0, -32768.0)] {
        let tile = image::RgbImage::from_fn(32, 32, |x, y| {
            let [_, rgb @ ..] = (((height_m(x, y) - zero_m) * gain) as u32).to_be_bytes();
            rgb.into()
        });
        tile.save(scratch.path("tile.png")).unwrap();
        scratch.tool("gdal_translate", "tile.png tile.tif");
        for file in ["tile.png", "tile.tif"] {
            assert_eq!(
                import(&scratch, &format!("{file} --encoding {encoding}")).0[5 * 32 + 9],
                height_m(9, 5)
            );
            assert!(
                scratch
                    .notes(&format!("heightmap --from {file}"))
                    .contains(&format!("--encoding {encoding}"))
            );
        }
    }
}

#[test]
fn level_ground_with_a_void_stays_level_at_any_size() {
    let scratch = Scratch::new();
    for void in [f32::NAN, -32768.0, f32::MIN, f32::MAX] {
        scratch.write(
            "a.r32",
            (0..25).flat_map(|i| if i == 7 { void } else { 459.0 }.to_le_bytes()).collect::<Vec<_>>(),
        );
        for size in ["", "--size 17", "--size 100x37"] {
            assert!(import(&scratch, &format!("a.r32 {size}")).0.iter().all(|&height_m| height_m == 459.0));
        }
    }
}

#[test]
fn range_rescales_floats_and_a_file_within_0_and_1_asks_for_it() {
    let scratch = Scratch::new();
    let write = |values: [f32; 4]| scratch.write("a.r32", values.map(f32::to_le_bytes).as_flattened());
    write([0.25, 0.5, 0.5, 0.75]);
    assert!(
        scratch.notes("heightmap --from a.r32").contains("warning: a.r32: all its values are within 0..1")
    );
    assert_eq!(import(&scratch, "a.r32 --range 100..500").0, [200.0, 300.0, 300.0, 400.0]);
    write([10.0, 20.0, 20.0, 50.0]);
    assert_eq!(import(&scratch, "a.r32 --range 100..500").0, [100.0, 200.0, 200.0, 500.0]);
}

#[test]
fn deband_turns_a_staircase_into_a_ramp_within_half_a_level() {
    let scratch = Scratch::new();
    image::GrayImage::from_fn(128, 64, |x, _| [(x / 8) as u8].into()).save(scratch.path("a.png")).unwrap();
    let (stairs, ramp) =
        (import(&scratch, "a.png --range 0..255").0, import(&scratch, "a.png --range 0..255 --deband").0);
    assert!(stairs.iter().zip(&ramp).all(|(a, b)| (a - b).abs() <= 0.5));
    assert!(
        ramp[16..112].windows(2).all(|pair| (pair[1] - pair[0] - 0.125).abs() < 0.04),
        "{:?}",
        &ramp[..128]
    );
}

#[test]
fn height_tif_lies_where_the_imported_file_did() {
    let scratch = Scratch::new();
    scratch.write("grid.asc", GRID);
    // The first and the last sample, in longitude and latitude.
    let corners = |file: &str| -> Vec<f64> {
        let info: serde_json::Value =
            serde_json::from_str(&scratch.tool("gdalinfo", &format!("-json {file}"))).unwrap();
        scratch.write(
            "at",
            format!("0.5 0.5\n{} {}\n", number(&info["size"][0]) - 0.5, number(&info["size"][1]) - 0.5),
        );
        let mut transform = scratch.command("gdaltransform", &format!("-t_srs EPSG:4326 -output_xy {file}"));
        let found = text(succeeds(transform.stdin(std::fs::File::open(scratch.path("at")).unwrap())).stdout);
        found.split_whitespace().map(|word| word.parse().unwrap()).collect()
    };
    for (place, file) in [
        ("EPSG:32611", "dem.tif"),
        ("EPSG:32611 -mo AREA_OR_POINT=Point", "dem.tif"),
        ("EPSG:4326 -a_ullr 10 60.002 10.005 59.998", "dem.tif"),
        ("EPSG:2229 -of AAIGrid", "dem.asc"),
    ] {
        scratch.tool("gdal_translate", &format!("-a_srs {place} grid.asc {file}"));
        for size in ["", "--size 41"] {
            scratch.run(&format!("heightmap --from {file} --format tif -o w {size}"));
            let (before, after) = (corners(file), corners("w/height.tif"));
            assert!(
                (0..4).all(|i| (before[i] - after[i]).abs() < 1e-7),
                "{place} {size}: {before:?} {after:?}"
            );
        }
    }
    assert!(
        (number(&scratch.manifest("w")["terrain"]["cell_m"]) * 40.0 - 36.576).abs() < 1e-3,
        "feet, from the .prj"
    );
}

#[test]
fn a_geotiffs_absent_tiles_clear_pixels_and_feet_are_read_as_gdal_means_them() {
    let scratch = Scratch::new();
    scratch.write("grid.asc", GRID);
    let span = |file| ["min_m", "max_m", "cell_m"].map(|key| number(&import(&scratch, file).1[key]).round());
    let sparse = "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -co SPARSE_OK=TRUE";
    scratch.tool(
        "gdal_translate",
        &format!("-a_srs EPSG:32611 -srcwin -32 0 37 4 {sparse} grid.asc sparse.tif"),
    );
    assert_eq!(span("sparse.tif"), [100.0, 170.0, 30.0]);
    scratch.tool("gdalwarp", "-ot Int16 -dstalpha -dstnodata None sparse.tif clear.tif");
    assert_eq!(span("clear.tif"), [100.0, 170.0, 30.0]);
    scratch.tool("gdal_translate", "-a_srs EPSG:2227+6360 grid.asc feet.tif");
    scratch.run("heightmap --from feet.tif --format tif -o again");
    assert_eq!([span("feet.tif"), span("again/height.tif")], [[30.0, 52.0, 9.0]; 2]);

    assert!(scratch.notes("heightmap --from feet.tif --size 33x17").contains("stretched"));
    assert!(!scratch.notes("heightmap --from feet.tif --size 34").contains("stretched"));
    scratch.tool("gdal_translate", "-ot UInt16 -a_nodata none -co NBITS=12 grid.asc twelve.tif");
    scratch.refuses("heightmap --from twelve.tif", &["Gray(12)", "gdal_translate"]);
    image::RgbImage::from_pixel(4, 4, [130, 0, 0].into()).save(scratch.path("tile.png")).unwrap();
    assert!(
        scratch.notes("heightmap --from tile.png --encoding terrain-rgb").contains("the other --encoding")
    );
}
