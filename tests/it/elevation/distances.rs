//! The true size of a map on the ground.

use super::*;

const MARS: &str = "+R=3396190";
const MOON: &str = "+R=1737400";
const EARTH: &str = "+ellps=WGS84";

/// PROJ's distances across the middle of `file`, between its outermost samples.
fn ground_m(survey: &Survey, file: &str, body: &str) -> [f64; 2] {
    let ends = "0.5 24.5\\n64.5 24.5\\n32.5 0.5\\n32.5 48.5\\n";
    let places =
        survey.shell(&format!("printf '{ends}' | gdaltransform -t_srs '+proj=geocent {body}' {file}"));
    let numbers: Vec<f64> = places.split_whitespace().map(|word| word.parse().unwrap()).collect();
    [0, 6].map(|first| (first..first + 3).map(|i| (numbers[i] - numbers[i + 3]).powi(2)).sum::<f64>().sqrt())
}

#[test]
fn maps_in_degrees_and_on_cylinders_have_the_size_that_proj_gives_in_every_format() {
    let survey = Survey::new();
    let north = [1e5, 8_400_980.0, 101_300.0, 8_400_000.0];
    let low = [1e5, 3_000_980.0, 101_300.0, 3_000_000.0];
    let degrees = [10.0, 50.049, 10.065, 50.0];
    let systems = [
        ("EPSG:3857", EARTH, north),
        ("ESRI:102100", EARTH, north),
        ("EPSG:3395", EARTH, north),
        ("ESRI:54004", EARTH, north),
        ("EPSG:3994", EARTH, low),
        ("EPSG:5641", EARTH, north),
        ("+proj=merc +lat_ts=40 +y_0=900000 +units=km +datum=WGS84", EARTH, low.map(|metres| metres / 1e3)),
        ("+proj=merc +k=0.8 +datum=WGS84", EARTH, low),
        ("+proj=merc +R=3396190", MARS, low),
        ("EPSG:4087", EARTH, north),
        ("+proj=eqc +lat_ts=20 +R=3396190", MARS, low),
        ("IAU_2015:49900", MARS, degrees),
        ("+proj=longlat +a=3396190 +b=3376200", "+a=3396190 +b=3376200", degrees),
        ("IAU_2015:30100", MOON, degrees),
        ("EPSG:4807", EARTH, degrees),
    ];
    for (system, body, corners) in systems {
        survey.translate(&format!("-a_srs '{system}' {} plain.tif source.tif", placed(corners)));
        let true_m = ground_m(&survey, "source.tif", body);
        for layout in [
            "-co GEOTIFF_VERSION=1.1 a.tif",
            "-co GEOTIFF_KEYS_FLAVOR=ESRI_PE a.tif",
            "-of AAIGrid a.asc",
            "-of ENVI a.bil",
        ] {
            let found = survey.import(survey.translate(&format!("source.tif {layout}")));
            // Web Mercator is measured on its sphere, and a side is a whole number of square cells.
            assert!(found.spans(true_m, 0.008), "{system} {layout}: {:?}, not {true_m:?}", found.extent_m);
            assert!(
                (found.extent_m[0] / true_m[0] - 1.0).abs() < 0.004 && !found.warns(""),
                "{system} {layout}: {}",
                found.said
            );
        }
        // GDAL and terragen both read the system back from what terragen wrote.
        survey.shell("cp w/height.tif again.tif");
        assert!(survey.import("again.tif").spans(true_m, 0.008), "{system}");
        assert!(survey.shell("gdalsrsinfo -o proj4 again.tif").contains("+proj="), "{system}");
    }
}

#[test]
fn a_prj_gives_the_same_size_in_any_wording() {
    let survey = Survey::new();
    survey.translate(&format!(
        "-of AAIGrid {} plain.tif a.asc",
        placed([0.0, 8_400_490.0, 1300.0, 8_399_510.0])
    ));
    for system in ["EPSG:3857", "EPSG:3395"] {
        for wording in ["wkt1", "wkt2", "wkt_esri"] {
            survey.shell(&format!("gdalsrsinfo -o {wording} {system} > a.prj"));
            assert!(survey.import("a.asc").spans([640.0, 480.0], 0.004), "{system} {wording}");
        }
    }
    let arc_info =
        "Projection MERCATOR\nUnits METERS\nZunits NO\nParameters\n0 0 0.0 /* meridian\n0 0 0.0\n0.0\n0.0\n";
    survey.0.write("a.prj", arc_info);
    assert!(survey.import("a.asc").spans([640.0, 480.0], 0.004));
    survey.0.write("a.prj", "EPSG:3857");
    assert!(survey.import("a.asc").spans([640.0, 480.0], 0.004));
    survey.0.write("a.prj", "a note to self");
    assert!(survey.import("a.asc").warns(".prj"));

    let wkt = survey.shell("rm a.prj; gdalsrsinfo -o wkt_esri EPSG:3857");
    let of_arcgis = format!(
        "<Metadata domain='xml:ESRI'><GeodataXform><SpatialReference><WKT>{wkt}</WKT></SpatialReference></GeodataXform></Metadata>"
    );
    for system in ["<SRS>EPSG:3857</SRS>", &of_arcgis] {
        survey.0.write("a.asc.aux.xml", format!("<PAMDataset>{system}</PAMDataset>"));
        assert!(survey.import("a.asc").spans([640.0, 480.0], 0.004), "{system}");
    }
}

#[test]
fn a_world_file_places_any_picture_under_any_of_its_names() {
    let survey = Survey::new();
    survey.shell("GDAL_PAM_ENABLED=NO gdal_translate -q -co PROFILE=BASELINE -co TFW=YES plain.tif a.tif");
    survey.gives_the_land("a.tif", 0.0);
    survey.shell("oiiotool a.tif -o a.exr; mv a.tfw world");
    for (name, world) in [("a.tif", "a.TFW"), ("a.tif", "a.tifw"), ("a.tif", "a.wld"), ("a.exr", "a.wld")] {
        survey.0.write(world, text(survey.0.read("world")).replace('.', ",").replace('\n', "\r\n"));
        survey.gives_the_land(name, 0.0);
        survey.shell(&format!("rm {world}"));
    }
    survey.shell("GDAL_PAM_ENABLED=NO gdal_translate -q -ot UInt16 plain.tif a.png; cp world a.pgw");
    survey.gives_the_land("a.png", 0.0);
    // A change to a sidecar is a change of input.
    survey.shell("gdalsrsinfo -o wkt_esri EPSG:2227 > a.prj");
    assert!(survey.import("a.png").spans([195.07, 146.3], 1e-4));
    survey.0.write("a.pgw", "10\n0\n0\n");
    assert!(survey.import("a.png").warns("world file"));
}

#[test]
fn degrees_with_no_system_are_guessed_with_a_warning_and_settled_by_a_flag() {
    let survey = Survey::new();
    survey
        .translate(&format!("-a_srs EPSG:4326 {} plain.tif known.tif", placed([10.0, 50.049, 10.065, 50.0])));
    let true_m = survey.import("known.tif").extent_m;
    survey.shell(
        "export GDAL_PAM_ENABLED=NO; gdal_translate -q -of AAIGrid known.tif a.asc; rm a.prj
         gdal_translate -q a.asc a.tif; gdal_translate -q -of EHdr a.asc a.bil; gdal_translate -q -of XYZ a.asc a.xyz
         gdal_translate -q -ot UInt16 -co WORLDFILE=YES a.asc b.png",
    );
    for name in ["a.asc", "a.tif", "a.bil", "a.xyz", "b.png"] {
        let guessed = survey.import(name);
        assert!(
            guessed.spans(true_m, 1e-6) && guessed.warns("--cell-unit") && guessed.warns("--extent"),
            "{name}"
        );
        let told = survey.import(&format!("{name} --cell-unit deg"));
        assert!(told.spans(true_m, 1e-6) && !told.warns(""), "{name}");
        assert!(survey.import(&format!("{name} --cell-unit m")).spans([0.064, 0.048], 1e-6), "{name}");
    }
    // A scan in centimetres has the coordinates of degrees, and not their slopes.
    survey.write("scan.tif", &(land() / 500.0));
    survey.shell(&format!(
        "gdal_translate -q -of AAIGrid {} scan.tif scan.asc; rm scan.prj",
        placed([10.0, 20.98, 11.3, 20.0])
    ));
    let scan = survey.import("scan.asc");
    assert!(scan.spans([1.28, 0.96], 1e-6) && scan.warns("taken as metres"));
}

#[test]
fn a_projection_of_the_whole_world_gets_a_warning() {
    let survey = Survey::new();
    for words in [
        "-a_srs ESRI:54009 plain.tif a.tif",
        "-a_srs EPSG:6933 plain.tif a.tif",
        "-a_srs ESRI:54008 -of AAIGrid plain.tif a.asc",
    ] {
        assert!(survey.import(survey.translate(words)).warns("--extent"), "{words}");
    }
}
