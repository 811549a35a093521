//! Every file that a bake writes opens in somebody else's reader, with the right values in it.

use crate::scratch::*;

fn baked() -> Scratch {
    let scratch = Scratch::new();
    scratch.run(&format!(
        "bake island {SMALL} --set terrain.size=65x49 --set clouds.size=20x12 --set stars.cube_size=4 --format png,exr,tif,r32 -o w"
    ));
    scratch
}

#[test]
fn openimageio_decodes_every_image_at_the_size_in_the_manifest() {
    let scratch = baked();
    for file in scratch.manifest("w")["files"].as_array().unwrap() {
        let path = file["path"].as_str().unwrap();
        if [".png", ".exr", ".tif"].iter().any(|extension| path.ends_with(extension)) {
            let report = scratch.tool("oiiotool", &format!("--stats w/{path}")).replace(' ', "");
            assert!(
                report.contains(&format!(":{}x{},", file["width"], file["height"]))
                    && report.contains("NanCount:0"),
                "{report}"
            );
        }
    }
}

#[test]
fn gdal_and_openimageio_read_the_same_metres_as_the_raw_file() {
    let scratch = baked();
    scratch.tool("gdal_translate", "-of ENVI w/height.tif gdal.raw");
    assert_eq!(scratch.floats("gdal.raw"), scratch.floats("w/height.r32"));
    assert!(scratch.tool("gdalinfo", "w/height.tif").contains("Pixel Size = (125.0"));
    assert!(scratch.tool("oiiotool", "w/height.exr w/height.tif --fail 0 --diff").contains("PASS"));
    assert!(scratch.tool("oiiotool", "--info -v w/height.exr").contains("channel list: R\n"));
    assert!(scratch.tool("gdalinfo", "-mm w/height.png").contains("Min/Max=0.000,65535.000"));
}

#[test]
fn only_colour_images_carry_a_colour_space() {
    let scratch = baked();
    for file in scratch.manifest("w")["files"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|file| file["path"].as_str().unwrap().ends_with(".png"))
    {
        let bytes = scratch.read(&format!("w/{}", file["path"].as_str().unwrap()));
        let reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        let info = reader.info();
        let marked = info.srgb.is_some()
            || info.gama_chunk.is_some()
            || info.chrm_chunk.is_some()
            || info.icc_profile.is_some();
        assert_eq!(marked, file["color_space"] == "srgb", "{file}");
    }
}

#[test]
fn ktx_parse_reads_the_volumes_and_the_atlas_holds_the_same_slices() {
    let scratch = baked();
    let parse = |path: &str| -> serde_json::Value {
        let mut node = scratch.command("node", "");
        serde_json::from_slice(&succeeds(node.arg(in_repository("tests/tools/ktx.mjs")).arg(path)).stdout)
            .unwrap()
    };
    let lengths = |ktx: &serde_json::Value| -> Vec<usize> {
        ktx["levels"].as_array().unwrap().iter().map(|level| level.as_array().unwrap().len()).collect()
    };
    let (clouds, soil) = (parse("w/clouds.ktx2"), parse("w/soil_distance.ktx2"));
    const RGBA8_UNORM: u32 = 37;
    assert_eq!(
        (&clouds["size"], &clouds["format"], &clouds["supercompression"]),
        (&serde_json::json!([20, 12, 20]), &RGBA8_UNORM.into(), &0.into())
    );
    assert_eq!(lengths(&clouds), [4800, 600, 75, 4, 1].map(|voxels| 4 * voxels));
    assert_eq!(lengths(&parse("w/clouds_detail.ktx2"))[0], 4 * 32 * 32 * 32);
    let cube = parse("w/stars_cube.ktx2");
    assert_eq!(
        (&cube["size"], &cube["faces"], lengths(&cube)),
        (&serde_json::json!([4, 4, 0]), &6.into(), vec![768, 192, 48])
    );
    assert_eq!([&soil["format"], &cube["format"]], [9, 97], "R8_UNORM and R16G16B16A16_SFLOAT");
    assert_eq!((&soil["size"], lengths(&soil)), (&serde_json::json!([32, 32, 16]), vec![16384]));

    let columns = number(&entry(&scratch.manifest("w"), "clouds.png")["columns"]) as u32;
    for (x, y, pixel) in scratch.image("w/clouds.png").into_rgba8().enumerate_pixels() {
        let z = y / 12 * columns + x / 20;
        let first = 4 * ((z * 12 + y % 12) * 20 + x % 20) as usize;
        assert!((0..4).all(|channel| clouds["levels"][0][first + channel] == pixel[channel]));
    }
}
