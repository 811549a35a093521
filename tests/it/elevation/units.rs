//! The unit, scale and offset of heights.

use super::*;

const US_FOOT_M: f32 = 1200.0 / 3937.0;

/// With `feet.tif`, which is the land in survey feet and does not say so, and `feet_cells`, which puts it on 10 m cells in feet.
fn in_feet() -> (Survey, String) {
    let survey = Survey::new();
    survey.write("feet.tif", &(land() / US_FOOT_M));
    let feet_cells = placed([0.0, 490.0, 650.0, 0.0].map(|metres| 6e6 + metres / f64::from(US_FOOT_M)));
    (survey, feet_cells)
}

#[test]
fn scale_and_offset_are_found_in_tags_in_the_tiepoint_and_in_sidecars() {
    let survey = Survey::new();
    let packed = "-scale 500 1500 0 10000 -a_scale 0.1 -a_offset 500 plain.tif";
    for layout in [
        "-ot Int16 tag.tif",
        "-ot Int16 -a_srs EPSG:32632+5773 tiepoint.tif",
        "-ot UInt16 -co PROFILE=BASELINE baseline.tif",
        "-ot UInt16 -of PNG a.png",
        "-ot UInt16 -of PNM a.pgm",
        "-ot Int16 -of AAIGrid a.asc",
        "-ot Int16 -of EHdr esri.bil",
        "-ot UInt16 -of ENVI envi.img",
    ] {
        survey.gives_the_land(survey.translate(&format!("{packed} {layout}")), 1e-3);
    }
    survey.shell("rm -f envi.img.aux.xml");
    survey.gives_the_land("envi.img", 1e-3);
}

#[test]
fn a_vertical_system_gives_the_unit_by_its_code_alone_or_in_any_wording() {
    let (survey, feet_cells) = in_feet();
    for layout in [
        "-co GEOTIFF_VERSION=1.1 new.tif",
        "-co GEOTIFF_VERSION=1.0 old.tif",
        "-co GEOTIFF_KEYS_FLAVOR=ESRI_PE esri.tif",
        "-of AAIGrid a.asc",
        "-of EHdr esri.flt",
        "-of ENVI envi.bil",
        "-co PROFILE=BASELINE baseline.tif",
    ] {
        let words = format!("-a_srs EPSG:2227+6360 {feet_cells} feet.tif {layout}");
        assert!(survey.gives_the_land(survey.translate(&words), 1e-3).contains("in feet"), "{layout}");
        // What it writes is in metres, and must not claim feet.
        survey.shell("cp w/height.tif again.tif");
        survey.gives_the_land("again.tif", 1e-3);
    }
    // With no names to go by.
    let mut bytes = survey.0.read("new.tif");
    while let Some(at) = bytes.windows(4).position(|four| four == b"ftUS") {
        bytes[at..at + 4].copy_from_slice(b"none");
    }
    survey.0.write("codes.tif", bytes);
    survey.gives_the_land("codes.tif", 1e-3);

    for wording in ["wkt1", "wkt2", "wkt_esri"] {
        survey.shell(&format!("gdalsrsinfo -o {wording} EPSG:2227+6360 > a.prj; rm -f a.asc.aux.xml"));
        survey.gives_the_land("a.asc", 1e-3);
    }
    survey.0.write(
        "a.prj",
        "Projection STATEPLANE\r\nFipszone 403\r\nZunits FEET\r\nUnits FEET\r\nParameters\r\n",
    );
    survey.gives_the_land("a.asc", 1e-3);
}

#[test]
fn a_bands_unit_is_known_by_any_of_its_names() {
    let survey = Survey::new();
    for (index, (name, unit_m)) in [
        ("ft", 0.3048),
        ("US survey foot", US_FOOT_M),
        ("Foot_US", US_FOOT_M),
        ("Feet", 0.3048),
        ("cm", 0.01),
        ("Meters", 1.0),
    ]
    .into_iter()
    .enumerate()
    {
        survey.write("bare.tif", &(land() / unit_m));
        survey.translate("-of VRT bare.tif a.vrt");
        let unit = format!("<UnitType>{name}</UnitType></VRTRasterBand>");
        survey.0.write("a.vrt", text(survey.0.read("a.vrt")).replace("</VRTRasterBand>", &unit));
        for layout in ["a.tif", "-of AAIGrid a.asc"].into_iter().take(if index == 0 { 2 } else { 1 }) {
            survey.gives_the_land(survey.translate(&format!("a.vrt {layout}")), 1e-3);
        }
    }
    survey.0.write("a.vrt", text(survey.0.read("a.vrt")).replace("Meters", "cubits"));
    assert!(survey.import(survey.translate("a.vrt a.tif")).warns("\"cubits\""));
}

#[test]
fn cells_in_feet_with_no_unit_for_heights_ask_for_the_flag_that_settles_it() {
    let (survey, feet_cells) = in_feet();
    for layout in ["a.tif", "-co GEOTIFF_VERSION=1.1 b.tif", "-of AAIGrid a.asc", "-of ENVI a.bil"] {
        let words = format!("-a_srs EPSG:2227 {feet_cells} feet.tif {layout}");
        let name = survey.translate(&words);
        assert!(survey.import(name).warns("--height-unit us-ft"), "{layout}");
        survey.gives_the_land(&format!("{name} --height-unit us-ft"), 1e-3);
    }
}

#[test]
fn radii_from_a_planets_centre_become_heights_above_its_sphere() {
    let survey = Survey::new();
    survey.gives_the_land(
        survey.translate("-ot Int16 -scale 0 1 0 2 -a_scale 0.5 -a_offset 1737400 plain.tif moon.tif"),
        0.0,
    );
}

#[test]
fn depths_become_heights_unless_they_are_heights_already() {
    let survey = Survey::new();
    survey.write("below.tif", &-land());
    for source in ["plain.tif", "below.tif"] {
        for layout in ["a.tif", "-of AAIGrid a.asc"] {
            let found = survey.import(survey.translate(&format!("-a_srs EPSG:32632+5715 {source} {layout}")));
            assert_eq!(found.heights, -land(), "{source} {layout}");
        }
    }
}

#[test]
fn a_placed_picture_holds_heights_if_it_is_dark_enough_and_shades_if_it_is_stretched() {
    let survey = Survey::new();
    for layout in ["-of PNG a.png", "-of ENVI a.raw", "-co PROFILE=BASELINE -co TFW=YES a.tif"] {
        survey.gives_the_land(survey.translate(&format!("-ot UInt16 plain.tif {layout}")), 0.0);
        let words = format!("-ot UInt16 -scale 800 1200 0 65535 plain.tif {layout}");
        survey.gives_the_land(&format!("{} --range 800..1200", survey.translate(&words)), 0.01);
        assert!(survey.import(layout.rsplit(' ').next().unwrap()).said.contains("white 1000 m"));
    }
    survey.shell("gdal_translate -q -ot UInt16 plain.tif bare.png; rm bare.png.aux.xml");
    survey.gives_the_land("bare.png --height-unit m --extent 640", 0.0);
}
