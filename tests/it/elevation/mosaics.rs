//! `--from`, given several times.

use super::*;

#[test]
fn tiles_join_into_the_bytes_of_the_whole_in_any_order_format_and_overlap() {
    let survey = Survey::new();
    survey.import("plain.tif");
    let whole = survey.0.read("w/height.tif");
    survey.shell(
        "cut() { gdal_translate -q -srcwin $@; }
         cut 0 0 33 49 plain.tif west.tif; cut 32 0 33 49 plain.tif east.tif
         cut 33 0 32 20 plain.tif -of AAIGrid 'North,East.asc'; cut 33 20 32 29 plain.tif -of ENVI south.bil
         cut 20 0 45 49 plain.tif wide.tif; gdal_translate -q -a_nodata -9999 -srcwin 0 0 40 49 west.tif padded.tif",
    );
    for tiles in [
        "west.tif --from east.tif",
        "east.tif --from west.tif",
        "south.bil --from west.tif --from North,East.asc",
        "wide.tif --from padded.tif",
    ] {
        assert!(survey.gives_the_land(tiles, 0.0).contains("joined"));
        assert!(survey.0.read("w/height.tif") == whole, "{tiles}");
    }
    let gapped = survey.import("west.tif --from south.bil");
    assert!(gapped.heights.dim() == SHAPE && gapped.warns("no tile covers 21%"), "{}", gapped.said);

    survey.0.write(
        "art/my.toml",
        "[[terrain.steps]]\nop = 'file'\npath = '../west.tif'\nmosaic = ['../east.tif']",
    );
    let bake = "heightmap art/my.toml --format tif -o mine";
    survey.0.run(bake);
    assert!(survey.0.read("mine/height.tif") == whole);
    survey.translate("-scale 0 1 0 2 -srcwin 32 0 33 49 plain.tif east.tif");
    fails(&mut survey.0.command(BINARY, &format!("{bake} --check")), 1, &["height.tif"]);
    survey.shell("rm east.tif");
    survey.0.refuses(bake, &["east.tif", "`terrain.steps.file.mosaic`"]);
}

#[test]
fn srtm_tiles_join_across_the_date_line() {
    let survey = Survey::new();
    for (name, first) in [("S17E179.hgt", 0), ("S17W180.hgt", 32)] {
        let heights = land().slice_move(ndarray::s![.., first..first + 33]);
        survey.0.write(
            name,
            heights.iter().flat_map(|&height| (height as i16).to_be_bytes()).collect::<Vec<_>>(),
        );
    }
    let found = survey.import("S17W180.hgt --from S17E179.hgt --raw-size 33x49 --size 65x49");
    assert!(
        found.is_the_land(0.0) && (found.extent_m[0] / 213_500.0 - 1.0).abs() < 0.001,
        "{:?}",
        found.extent_m
    );
}

#[test]
fn a_tile_that_is_not_on_the_first_ones_grid_is_refused_by_name() {
    let survey = Survey::new();
    survey.translate("-of AAIGrid plain.tif first.asc");
    let moved = |by: f64| placed([CORNERS[0] + by, CORNERS[1], CORNERS[2] + by, CORNERS[3]]);
    for (first, words, cause) in [
        ("plain.tif", "-a_srs EPSG:32633 plain.tif odd.tif".into(), "coordinate system"),
        ("first.asc", "-a_srs EPSG:32633 -of AAIGrid plain.tif odd.asc".into(), "coordinate system"),
        ("plain.tif", "-a_srs EPSG:32633 -of AAIGrid plain.tif odd.asc".into(), "coordinate system"),
        ("plain.tif", "-tr 20 20 plain.tif odd.tif".into(), "cells"),
        ("plain.tif", format!("{} plain.tif odd.tif", moved(655.0)), "between"),
        (
            "plain.tif",
            "--config GDAL_PAM_ENABLED NO -co PROFILE=BASELINE plain.tif odd.tif".into(),
            "no georeference",
        ),
    ] {
        let name = survey.translate(&words);
        survey.refuses(&format!("{first} --from {name}"), &[name, cause]);
    }
    survey.translate(&format!("{} plain.tif far.tif", moved(400_000.0)));
    survey.refuses("plain.tif --from far.tif", &["limit of 32769"]);
    survey.0.refuses("soil --from plain.tif --from far.tif", &["once"]);
}
