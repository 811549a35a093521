//! Masks, nodata values, and fillers that nothing declares.

use ndarray::s;

use super::*;

/// The land with `filler` over a corner where it is all but a plane, and that filling therefore restores.
fn holed(filler: f32) -> Array2<f32> {
    let mut heights = land();
    heights.slice_mut(s![40..46, 50..61]).fill(filler);
    heights
}

#[test]
fn masked_samples_are_voids_wherever_the_mask_is_kept() {
    let survey = Survey::new();
    survey.write("holed.tif", &holed(0.0));
    survey.translate("-a_nodata 0 holed.tif declared.tif");
    let masked = "-a_nodata none -mask mask,1 declared.tif";
    let internal = format!("--config GDAL_TIFF_INTERNAL_MASK YES {masked}");
    for words in [
        format!("{internal} strips.tif"),
        format!(
            "{internal} -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=32 -co COMPRESS=LZW -co BIGTIFF=YES tiles.tif"
        ),
        format!("{masked} -of COG -co BLOCKSIZE=32 cog.tif"),
        format!("--config GDAL_TIFF_INTERNAL_MASK NO {masked} external.tif"),
        format!("{masked} -of ENVI external.bil"),
        "-ot UInt16 -b 1 -b mask -a_nodata none -co ALPHA=YES -co INTERLEAVE=BAND declared.tif alpha.tif"
            .into(),
        "-ot UInt16 declared.tif clear.png".into(),
        "-of ENVI declared.tif envi.bil".into(),
        "-of EHdr declared.tif esri.flt".into(),
        "-co PROFILE=BASELINE declared.tif baseline.tif".into(),
    ] {
        assert!(survey.gives_the_land(survey.translate(&words), 1.0).contains("filled 66 voids"), "{words}");
    }
    survey.write("nan.tif", &holed(f32::NAN));
    assert!(
        survey
            .gives_the_land(survey.translate("-co COMPRESS=LERC nan.tif lerc.tif"), 1.0)
            .contains("filled 66")
    );
}

#[test]
fn an_undeclared_filler_is_warned_of_with_the_flag_that_then_fills_it() {
    let survey = Survey::new();
    let mut lone = land();
    lone[[44, 55]] = 32767.0;
    let mut bordered = land();
    bordered.slice_mut(s![47.., ..]).fill(0.0);
    bordered.slice_mut(s![.., 63..]).fill(0.0);
    for (filler, heights, layouts) in [
        (
            -9999,
            holed(-9999.0),
            &["a.tif", "-of XYZ a.xyz", "-of ENVI a.bil", "-ot Int16 -a_scale 2 -a_offset 7 scaled.tif"][..],
        ),
        (32767, lone, &["-ot Int16 a.tif", "-of AAIGrid a.asc"]),
        (-500, holed(-500.0), &["a.tif"]),
        (0, bordered, &["a.tif", "-of AAIGrid a.asc", "-ot UInt16 a.png"]),
    ] {
        survey.write("source.tif", &heights);
        for layout in layouts {
            let words = format!("source.tif {layout}");
            let name = survey.translate(&words);
            let flag = format!("--nodata {filler}");
            let unflagged = survey.import(name);
            assert!(unflagged.warns(&flag), "{filler} {layout}: {}", unflagged.said);
            if name == "scaled.tif" {
                assert!(
                    (survey.import(&format!("{name} {flag}")).heights - (2.0 * land() + 7.0))
                        .abs()
                        .iter()
                        .all(|&by| by < 2.0)
                );
            } else {
                assert_eq!(unflagged.heights, heights, "a filler may be true");
                survey.gives_the_land(&format!("{name} {flag}"), 6.0);
            }
        }
    }
    let mut low = land() - 750.0;
    low[[30, 30]] = 0.0;
    survey.write("low.tif", &low);
    assert!(survey.import("low.tif").warns("--nodata 0"));
    survey.write("blank.tif", &Array2::zeros((4, 4)));
    assert!(survey.import("plain.tif --from blank.tif").warns("--nodata"));
    assert!(survey.import("plain.tif --nodata -9999").warns("no sample has"));
    survey.write("source.tif", &holed(-2e9));
    survey.refuses("source.tif", &["--nodata"]);
    survey.gives_the_land("source.tif --nodata -2e9 --nodata nan", 1.0);
}

#[test]
fn a_sea_at_zero_and_a_lone_summit_are_not_fillers() {
    let survey = Survey::new();
    survey.write("coast.tif", &(land() - 900.0).mapv(|height| height.max(0.0)));
    let mut crag = land();
    crag[[12, 16]] += 120.0;
    survey.write("crag.tif", &crag);
    for name in ["coast.tif", "crag.tif"] {
        assert!(!survey.import(name).warns(""), "{name}");
    }
}

#[test]
fn a_stray_32767_in_an_srtm_tile_is_a_void() {
    let survey = Survey::new();
    let mut heights = land().mapv(|height| height as i16);
    heights[[44, 55]] = i16::MAX;
    survey.0.write("N46E007.hgt", heights.iter().flat_map(|height| height.to_be_bytes()).collect::<Vec<_>>());
    let found = survey.import("N46E007.hgt --raw-size 65x49 --size 65x49");
    assert!(found.is_the_land(1.0) && found.warns("--nodata 32767"), "{}", found.said);
}
