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
