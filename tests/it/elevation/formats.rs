//! Headers, text grids, LERC, WebP, bands and byte orders.

use super::*;

#[test]
fn samples_of_any_type_are_read_by_their_envi_or_esri_header() {
    let survey = Survey::new();
    for (driver, name) in [("ENVI", "envi.dat"), ("EHdr", "esri.bil")] {
        for kind in ["Int16", "UInt16", "Int32", "UInt32", "Float32"] {
            survey
                .gives_the_land(survey.translate(&format!("-of {driver} -ot {kind} plain.tif {name}")), 0.0);
        }
    }
    survey.gives_the_land(survey.translate("-of ENVI -ot Float64 -co SUFFIX=ADD plain.tif added.bsq"), 0.0);
    survey.refuses("esri.hdr", &["only a header"]);
    survey.0.write("esri.bil", &survey.0.read("esri.bil")[4..]);
    survey.refuses("esri.bil", &["cut short", "65×49"]);
    survey.shell("rm esri.hdr");
    survey.refuses("esri.bil", &[".hdr"]);
}

#[test]
fn the_headers_that_arcgis_and_the_usgs_write_are_understood() {
    let survey = Survey::new();
    let bytes = |of: fn(f32) -> Vec<u8>| land().iter().flat_map(|&height| of(height)).collect::<Vec<_>>();
    survey.0.write("a.flt", bytes(|height| height.to_be_bytes().into()));
    survey.0.write("a.hdr", "ncols 65\r\nnrows 49\r\nxllcorner 500000\r\nyllcorner 5100000\r\ncellsize 10,0\r\nNODATA_value -9999\r\nbyteorder MSBFIRST\r\n");
    survey.gives_the_land("a.flt", 0.0);
    // Neither the sign nor the byte order is given, and seven bytes come first.
    survey
        .0
        .write("B.DEM", [vec![0; 7], bytes(|height| (height as i16 - 1000).to_be_bytes().into())].concat());
    survey.0.write("B.HDR", "LAYOUT BIL\nNROWS 49\nNCOLS 65\nNBITS 16\nSKIPBYTES 7\nULXMAP 500005\nULYMAP 5100485\nXDIM 10\nYDIM 10\n");
    let found = survey.import("B.DEM");
    assert!(found.heights == land() - 1000.0 && found.spans([640.0, 480.0], 0.0), "{}", found.heights);
}

#[test]
fn an_xyz_grid_is_read_in_any_order_and_punctuation() {
    let survey = Survey::new();
    for layout in ["a.xyz", "-co ADD_HEADER_LINE=YES -co COLUMN_SEPARATOR=, a.csv"] {
        survey.gives_the_land(survey.translate(&format!("-of XYZ plain.tif {layout}")), 0.0);
    }
    let heights = land();
    let mut points: Vec<_> = heights
        .indexed_iter()
        .map(|((y, x), &z)| (500_000.5 + 10.0 * x as f64, 5e6 - 10.0 * y as f64, z))
        .collect();
    points.sort_by_key(|point| blake3::hash(format!("{point:?}").as_bytes()).to_string());
    let listed = |line: fn(&(f64, f64, f32)) -> String| points.iter().map(line).collect::<String>();
    for text in [
        listed(|(x, y, z)| format!("  {x:.2}\t{y:e}   {z}\r\n")),
        format!(
            "My survey\n\nId;Northing (m);Easting (m);Height\n{};;;\n",
            listed(|(x, y, z)| format!("7;{y};{x};{z}\n").replace('.', ","))
        ),
        format!(
            ",POINT_Y,POINT_X,band,elev_ft\n{}",
            listed(|(x, y, z)| format!("7,{y},{x},1,{}\n", f64::from(*z) / 0.3048))
        ),
        format!("Hochwert,Rechtswert,Z\nm,m,cm\n{}", listed(|(x, y, z)| format!("{y},{x},{}\n", 100.0 * z))),
        format!("# x, y, z\n{}", listed(|(x, y, z)| format!("{x}, {y}, {z}\n"))),
    ] {
        survey.0.write("a.txt", text);
        survey.gives_the_land("a.txt", 0.0);
    }
    let degrees = listed(|(x, y, z)| format!("{},{},{z}\n", y / 1e5 - 50.0, x / 1e5));
    survey.0.write("a.csv", format!("latitude,longitude,depth\ndegrees_north,degrees_east,m\n{degrees}"));
    let sounded = survey.import("a.csv --size 65x49");
    assert!(sounded.heights == -land() && !sounded.warns("") && (sounded.extent_m[0] - 712.4).abs() < 0.1);
    let whole = listed(|(x, y, z)| format!("{x} {y} {z}\n"));
    survey.0.write("a.xyz", whole.replace("500550.5 4999560 828\n", ""));
    assert!(survey.gives_the_land("a.xyz", 1.0).contains("filled 1 voids"));
    survey.0.write("a.xyz", whole.replace("500550.5 4999560 828", "500550.5 4999560 high"));
    survey.refuses("a.xyz", &["line ", "\"high\""]);
    survey.0.write("a.xyz", listed(|(x, y, z)| format!("{} {} {z}\n", x + (x * y).sin(), y + (x * y).cos())));
    survey.refuses("a.xyz", &["not a regular grid"]);
}

#[test]
fn an_xyz_grid_from_a_spreadsheet_is_read_rightly_or_refused_with_its_line() {
    let survey = Survey::new();
    let heights = land();
    let listed = |header: &str, line: &dyn Fn(usize, usize, usize, f32) -> String| {
        let lines = heights
            .indexed_iter()
            .zip(1..)
            .map(|(((y, x), &z), id)| line(id, 10 * x, 900 - 10 * y, z) + "\n");
        survey.0.write("a.csv", format!("{header}{}", lines.collect::<String>()));
    };
    listed("x,y,z\n", &|_, x, y, z| format!("\"500,{x:03}\",\"5,100,{y:03}\",\"{z:.2}\""));
    survey.gives_the_land("a.csv", 0.0);
    listed("x;y;z\n", &|_, x, y, z| format!("500.{x:03};5.100.{y:03};{z:.0},0"));
    survey.gives_the_land("a.csv", 0.0);
    listed("X,Y,id,SAMPLE_1\n", &|id, x, y, z| format!("{x},{y},{id},{z}"));
    survey.gives_the_land("a.csv", 0.0);
    listed("\"x\" \"y\" \"z\"\n", &|id, x, y, z| format!("\"{id}\" {x} {y} {z}"));
    survey.gives_the_land("a.csv", 0.0);
    listed("X_ft,Y_ft,Elev_m\n", &|_, x, y, z| format!("{x},{y},{z}"));
    assert!(survey.import("a.csv").spans([640.0 * 0.3048, 480.0 * 0.3048], 1e-6));

    listed("x\ty\tz\n", &|_, x, y, _| format!("{x}\t{y}\t1,{x:03}"));
    survey.refuses("a.csv", &["line 2 has \"1,000\"", "thousands"]);
    listed("", &|id, x, y, z| format!("{id},{y},{x},{z}"));
    survey.refuses("a.csv", &["id,x,y,z"]);
    listed("x,y,z\n", &|id, x, y, z| {
        format!("{x},{y},{}", if id == 1 { "#DIV/0!".into() } else { z.to_string() })
    });
    survey.refuses("a.csv", &["line 2 has \"#DIV/0!\""]);
}

#[test]
fn lerc_is_read_in_any_tiff_and_on_its_own() {
    let survey = Survey::new();
    for (layout, slack_m) in [
        ("-co COMPRESS=LERC -co BLOCKYSIZE=20", 0.0),
        ("-co COMPRESS=LERC_DEFLATE -ot Int16 -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=16", 0.0),
        ("-co COMPRESS=LERC_ZSTD -co MAX_Z_ERROR=0.3 -ot Float64", 0.31),
        ("-of COG -co COMPRESS=LERC", 0.0),
    ] {
        survey.gives_the_land(survey.translate(&format!("{layout} plain.tif a.tif")), slack_m);
    }
    let tiff = survey.0.read(survey.translate("-co COMPRESS=LERC -co BLOCKYSIZE=49 plain.tif a.tif"));
    survey.0.write("tile", &tiff[tiff.windows(6).position(|six| six == b"Lerc2 ").unwrap()..]);
    survey.gives_the_land("tile --extent 640", 0.0);
    survey.translate(
        "-of MRF -co COMPRESS=LERC -co BLOCKSIZE=48 -co OPTIONS=V1=ON -srcwin 0 0 48 48 plain.tif old.mrf",
    );
    let by = survey.import("old.lrc").heights - land().slice(ndarray::s![..48, ..48]);
    assert!(by.iter().all(|by| by.abs() < 0.01));
}

#[test]
fn a_pgm_spans_its_own_white() {
    let survey = Survey::new();
    survey.translate("--config GDAL_PAM_ENABLED NO -of PNM -ot UInt16 -co MAXVAL=2000 plain.tif a.pgm");
    let levels: String = land().iter().map(|height| format!("{height}\n")).collect();
    survey.0.write("text.pgm", format!("P2\n# made by hand\n65 49\n2000\n{levels}"));
    for name in ["a.pgm", "text.pgm"] {
        survey.gives_the_land(&format!("{name} --range 0..2000 --extent 640"), 1e-3);
        survey.gives_the_land(&format!("{name} --height-unit m --extent 640"), 0.0);
    }
}

#[test]
fn a_lossless_webp_tile_is_decoded_and_a_lossy_one_is_refused() {
    let survey = Survey::new();
    let heights = land();
    let packed = |x: u32, y: u32| (10.0 * (heights[[y as usize, x as usize]] + 10000.0)) as u32;
    let tile = image::RgbImage::from_fn(65, 49, |x, y| {
        std::array::from_fn(|i| packed(x, y).to_be_bytes()[i + 1]).into()
    });
    tile.save(survey.0.path("tile.png")).unwrap();
    for layout in [
        "-of WEBP -co LOSSLESS=YES tile.png a.webp",
        "-co INTERLEAVE=BAND tile.png a.tif",
        "-co COMPRESS=LERC tile.png a.tif",
    ] {
        let name = survey.translate(layout);
        survey.gives_the_land(&format!("{name} --encoding terrain-rgb --extent 640"), 0.0);
        assert!(survey.import(name).warns("--encoding terrain-rgb"));
    }
    let clear = image::RgbaImage::from_fn(65, 49, |x, y| {
        if (x, y) == (55, 44) { [255, 255, 255, 0].into() } else { image::Pixel::to_rgba(&tile[(x, y)]) }
    });
    clear.save(survey.0.path("clear.png")).unwrap();
    survey.gives_the_land("clear.png --encoding terrain-rgb --extent 640", 1.0);
    survey.refuses(
        &format!("{} --encoding terrain-rgb", survey.translate("-of WEBP tile.png lossy.webp")),
        &["lossy"],
    );
}

#[test]
fn any_band_can_be_picked_with_its_own_scale() {
    let survey = Survey::new();
    // The third band is the land in tenths, and the others are not.
    survey.translate("-of VRT -b 1 -b 1 -b 1 -b 1 -b 1 -scale_1 0 1 0 2 -scale_2 0 1 0 3 -scale_3 0 1 0 10 -scale_4 0 1 0 4 -scale_5 0 1 0 5 plain.tif a.vrt");
    let vrt = text(survey.0.read("a.vrt"));
    let third = vrt.find("band=\"3\"").unwrap();
    survey.0.write("a.vrt", vrt[..third].to_owned() + &vrt[third..].replacen('>', "><Scale>0.1</Scale>", 1));
    for layout in [
        "-co INTERLEAVE=PIXEL -co COMPRESS=DEFLATE -co PREDICTOR=3 a.tif",
        "-co INTERLEAVE=BAND -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=32 a.tif",
        "-co INTERLEAVE=PIXEL -co COMPRESS=LERC a.tif",
        "-co INTERLEAVE=BAND -co COMPRESS=LERC -co BLOCKYSIZE=20 a.tif",
        "-of ENVI -co INTERLEAVE=BIL a.bil",
        "-of ENVI -co INTERLEAVE=BIP b.bip",
        "-of ENVI -co INTERLEAVE=BSQ c.bsq",
        "-of EHdr d.bil",
    ] {
        let words = format!("a.vrt {layout}");
        let name = survey.translate(&words);
        survey.gives_the_land(&format!("{name} --band 3"), 1e-3);
        let first = survey.import(name);
        assert!(first.heights == 2.0 * land() && first.said.contains("--band"), "{layout}");
        survey.refuses(&format!("{name} --band 6"), &["no band 6", "only 5"]);
    }
    survey.shell(
        "oiiotool plain.tif --ch R=7.0,G=Y,B=9.0 -o a.exr; oiiotool plain.tif --ch wet=1.0,up=Y -o named.exr",
    );
    survey.gives_the_land("a.exr --band 2 --extent 640", 0.0);
    survey.refuses("named.exr", &["--band", "1 for \"up\""]);
    survey.translate("--config GDAL_PAM_ENABLED NO -ot UInt16 -b 1 -b 2 -b 3 a.vrt a.png");
    survey.gives_the_land("a.png --band 3 --height-unit dm --extent 640", 1e-3);

    let both = "terrain.steps = [{ op = 'file', path = 'a.bil', band = 2 }, { op = 'file', name = 'more', path = 'a.bil' }]";
    survey.0.write("both.toml", both);
    survey.0.run("heightmap both.toml --format r32 -o both");
    assert_eq!(survey.0.floats("both/height.r32"), (5.0 * land()).as_slice().unwrap());
}

#[test]
fn big_endian_raw_samples_are_noticed_and_the_flag_overrules() {
    let survey = Survey::new();
    let write = |name: &str, of: fn(f32) -> Vec<u8>| {
        survey.0.write(name, land().iter().flat_map(|&height| of(height)).collect::<Vec<_>>())
    };
    write("wide.r16", |height| (((height - 800.0) / 400.0 * 65535.0) as u16).to_be_bytes().into());
    write("metres.raw", |height| (height as u16).to_be_bytes().into());
    write("whole.r32", |height| height.to_be_bytes().into());
    write("parts.r32", |height| (height * 1.000_003).to_be_bytes().into());
    for file in ["wide.r16 --range 800..1200", "metres.raw --height-unit m", "whole.r32", "parts.r32"] {
        let flags = format!("{file} --raw-size 65x49 --extent 640");
        let guessed = survey.import(&flags);
        assert!(guessed.is_the_land(0.01) && guessed.warns("--byte-order"), "{file}");
        survey.gives_the_land(&format!("{flags} --byte-order big"), 0.01);
    }
    assert!(
        !survey.import("wide.r16 --range 800..1200 --raw-size 65x49 --byte-order little").is_the_land(100.0)
    );
    write("signed.r16", |height| (height as i16 - 1000).to_le_bytes().into());
    assert!(survey.import("signed.r16 --raw-size 65x49").warns("signed"));
    survey.refuses("plain.tif --byte-order big", &["TIFF", "--byte-order"]);
    survey.0.refuses("heightmap --band 2", &["--band", "--from"]);
}
