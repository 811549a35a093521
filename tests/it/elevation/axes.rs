//! Grids whose columns and rows run any way.

use ndarray::Axis;

use super::*;

/// Writes `heights` as `a.vrt` with GDAL's geotransform.
fn transformed(survey: &Survey, heights: &Array2<f32>, transform: [f64; 6]) {
    survey.write("source.tif", heights);
    survey.translate("-of VRT source.tif a.vrt");
    let vrt = text(survey.0.read("a.vrt"));
    let (before, after) =
        (vrt.split("<GeoTransform>").next().unwrap(), vrt.split("</GeoTransform>").nth(1).unwrap());
    let numbers = transform.map(|number| number.to_string()).join(",");
    survey.0.write("a.vrt", format!("{before}<GeoTransform>{numbers}</GeoTransform>{after}"));
}

#[test]
fn each_of_the_eight_orders_of_the_axes_comes_out_north_up_and_in_its_place() {
    let survey = Survey::new();
    survey.import("plain.tif");
    let wanted = survey.0.read("w/height.tif");
    for order in 0..8 {
        let (mut heights, mut origin) = (land(), [CORNERS[0], CORNERS[1]]);
        let [mut across, mut down] = [[10.0, 0.0], [0.0, -10.0]];
        if order & 1 != 0 {
            heights.invert_axis(Axis(1));
            (origin[0], across[0]) = (CORNERS[2], -10.0);
        }
        if order & 2 != 0 {
            heights.invert_axis(Axis(0));
            (origin[1], down[1]) = (CORNERS[3], 10.0);
        }
        if order & 4 != 0 {
            heights.swap_axes(0, 1);
            std::mem::swap(&mut across, &mut down);
        }
        transformed(&survey, &heights, [origin[0], across[0], down[0], origin[1], across[1], down[1]]);
        let layouts = [
            "a.tif",
            "-ot UInt16 a.png",
            "--config GDAL_PAM_ENABLED NO -co PROFILE=BASELINE -co TFW=YES b.tif",
        ];
        // GDAL writes these with the south row first, but in no other order.
        let south_first = ["-of XYZ a.xyz", "-of ENVI a.bil"];
        for layout in layouts.iter().chain(south_first.iter().filter(|_| order == 2)) {
            let said = survey.gives_the_land(survey.translate(&format!("a.vrt {layout}")), 0.0);
            assert!(!said.contains("rotated"), "{order} {layout}");
            assert!(*layout != "a.tif" || survey.0.read("w/height.tif") == wanted, "{order}");
        }
    }
}

#[test]
fn a_system_that_counts_west_and_south_comes_out_north_up() {
    let survey = Survey::new();
    let words = format!("-a_srs EPSG:2053 {} plain.tif", placed([650.0, 2_900_000.0, 0.0, 2_900_490.0]));
    survey.gives_the_land(survey.translate(&format!("{words} a.tif")), 0.0);
    let [before, after] =
        ["a.tif", "w/height.tif"].map(|file| survey.shell(&format!("gdalinfo {file} | grep 'Lower Right'")));
    assert_eq!(before, after);
}

#[test]
fn a_rotated_grid_keeps_its_samples_and_gets_a_note() {
    let survey = Survey::new();
    let (sin, cos) = 30f64.to_radians().sin_cos();
    transformed(&survey, &land(), [5e5, 10.0 * cos, 10.0 * sin, 5e6, 10.0 * sin, -10.0 * cos]);
    for layout in ["a.tif", "-of ENVI a.bil", "-ot UInt16 a.png"] {
        let said = survey.gives_the_land(survey.translate(&format!("a.vrt {layout}")), 0.0);
        assert!(said.contains("rotated") && said.contains("-30.0°"), "{layout}: {said}");
    }
}
