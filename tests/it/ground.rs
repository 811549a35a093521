//! Masks, layers and materials, with the user's own pictures.

use image::{GrayImage, RgbImage};

use crate::real_data::data;
use crate::scratch::*;

/// Brown speckle.
fn photograph(scratch: &Scratch, name: &str) {
    let speckle = |x: u32, y: u32| blake3::hash(&[x / 2, y / 2].map(|v| v as u8)).as_bytes()[0] / 4;
    RgbImage::from_fn(50, 40, |x, y| [130, 90, 40].map(|base| base + speckle(x, y)).into())
        .save(scratch.path(name))
        .unwrap();
}

#[test]
fn a_painted_image_masks_a_step_with_north_at_its_top() {
    let scratch = Scratch::new();
    scratch.write(
        "art/my.toml",
        "[[terrain.steps]]\nop = 'spectral'\nrelief_m = 0\nbase_m = 10\nmask.image = 'mask.png'",
    );
    GrayImage::from_fn(64, 64, |x, y| [255 * u8::from(x > 31 && y < 32)].into())
        .save(scratch.path("art/mask.png"))
        .unwrap();
    scratch.run("heightmap art/my.toml --size 17 --format r32 -o w");
    let heights = scratch.floats("w/height.r32");
    assert_eq!([(2, 2), (14, 2), (14, 14)].map(|(x, y)| heights[17 * y + x].round()), [0.0, 10.0, 0.0]);
}

#[test]
fn an_imported_map_can_be_eroded() {
    let scratch = Scratch::new();
    scratch.run("heightmap --size 100x70 --format tif -o in");
    scratch.run("masks --from in/height.tif --set terrain.steps.erode.op=erode -o w");
    let manifest = scratch.manifest("w");
    assert_eq!(number(&manifest["terrain"]["width"]), 100.0);
    assert!(number(&entry(&manifest, "masks/sediment.png")["max_m"]) > 1.0);
}

#[test]
fn the_water_mask_and_the_heights_add_up_to_the_manifests_lake_level() {
    let scratch = Scratch::new();
    scratch.run(&format!("bake alpine {SMALL} --set terrain.size=129 --format r32 -o w"));
    let manifest = scratch.manifest("w");
    let lakes = manifest["terrain"]["lakes"].as_array().unwrap();
    let max_m = number(&entry(&manifest, "masks/standing_depth.png")["max_m"]);
    let depths = scratch.image("w/masks/standing_depth.png").into_luma16();
    let wet: Vec<_> =
        depths.iter().zip(scratch.floats("w/height.r32")).filter(|&(&depth, _)| depth > 0).collect();
    assert!(wet.len() > 4);
    assert!(wet.iter().all(|&(&depth, ground_m)| {
        let surface_m = f64::from(depth) / 65535.0 * max_m + f64::from(ground_m);
        lakes.iter().any(|lake| (surface_m - number(&lake["level_m"])).abs() < 0.01)
    }));
}

#[test]
fn a_photograph_becomes_a_material_a_colour_on_the_map_and_a_soil() {
    let scratch = Scratch::new();
    photograph(&scratch, "my.jpg");
    scratch.write(
        "my.toml",
        "[[layers]]\nname = 'clay'\nphoto = 'my.jpg'\n[soil]\nphoto = 'my.jpg'\n[snow]\ncoverage = 0",
    );
    let [one, seven] = [(1, "w"), (7, "seven")].map(|(threads, out)| {
        scratch.run(&format!("bake my.toml {SMALL} --set materials.size=96 --threads {threads} -o {out}"));
        scratch.hashes(out)
    });
    assert_eq!(one, seven);
    for name in ["materials/clay_color.png", "masks/color.png", "soil_color.png"] {
        let mean = scratch.image(&format!("w/{name}")).thumbnail_exact(1, 1).into_rgb8()[(0, 0)].0;
        assert!(
            mean.iter().zip([162, 122, 72]).all(|(found, wanted)| found.abs_diff(wanted) < 8),
            "{name}: {mean:?}"
        );
    }
    assert_eq!(scratch.image("w/materials/clay_height.png").width(), 96);
    scratch.run(&format!("soil {SMALL} -o plain"));
    assert_ne!(scratch.read("w/soil_distance.ktx2"), scratch.read("plain/soil_distance.ktx2"));
}

#[test]
fn likely_mistakes_that_still_bake_get_a_note() {
    let scratch = Scratch::new();
    scratch.run("heightmap --size 64 --set output.formats=[tif] -o open");
    scratch.run("heightmap --size 64 --format tif --set terrain.tileable=true -o tile");
    for (flags, part, noted) in [
        ("--size 33 --set layers.snad.color=#ff0000", "`snad` has no limits", true),
        ("desert --size 129", "note", false),
        ("--size 33 --set terrain.sea_level_m=5000 --set terrain.steps.lake.op=lake", "lake is dry", true),
        ("--from open/height.tif --set terrain.tileable=true", "seam", true),
        ("--from tile/height.tif --set terrain.tileable=true", "seam", false),
    ] {
        assert_eq!(
            scratch.notes(&format!("masks {flags} -o {}", flags.len())).contains(part),
            noted,
            "{flags}"
        );
    }
}

#[test]
fn bad_layers_and_pictures_are_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("text.png", "not a picture");
    RgbImage::new(4, 40).save(scratch.path("thin.png")).unwrap();
    scratch.refuses("materials --set layers.sand.photo=text.png", &["text.png", "PNG"]);
    scratch.refuses("materials --set layers.sand.photo=thin.png", &["thin.png", "8×8"]);
    scratch.refuses("soil --set soil.photo=gone.jpg", &["gone.jpg"]);
    scratch.refuses("masks --set layers.Sand.kind=sand", &["Sand", "case"]);
    scratch.refuses("masks --set layers=[]", &["layers", "1 to 16"]);
    scratch.write("my.toml", "[[layers]]\nname = '../up'");
    scratch.refuses("masks my.toml", &["my.toml:2", "letters"]);
    assert!(!scratch.path("out").exists());
}

#[test]
#[ignore = "needs ../shared/data"]
fn a_real_photograph_is_grown_into_a_tile_with_its_contrast_and_no_seam() {
    let scratch = Scratch::new();
    let photo = image::open(data("soil/sand_albedo.png")).unwrap().crop_imm(100, 200, 300, 220);
    photo.save(scratch.path("sand.png")).unwrap();
    scratch.run("soil --size 512 --set soil.photo=sand.png -o w");
    let grey = |image: image::DynamicImage| {
        let shape = (image.height() as usize, image.width() as usize);
        ndarray::Array2::from_shape_vec(shape, image.to_luma32f().into_raw()).unwrap()
    };
    let (source, tile) = (grey(photo), grey(scratch.image("w/soil_color.png")));
    assert!((tile.std(0.0) / source.std(0.0) - 1.0).abs() < 0.15);
    for map in [tile.view(), tile.t()] {
        let step = |i: usize| (&map.row(i) - &map.row((i + 1) % 512)).abs().mean().unwrap();
        assert!(step(511) < 1.15 * step(200));
    }
}
