//! Objects, lights, grass and the views of the workings, through the real binary.

use image::RgbImage;

use crate::scratch::*;
use crate::viewer::{baked, changed, shot};

#[test]
fn each_effect_of_the_ground_changes_its_picture() {
    let scratch = baked("");
    for (effect, flags) in [
        ("grass", "--camera ground"),
        ("objects", "--camera ground"),
        ("lights", "--camera ground"),
        ("shadows", "--time 18"),
        ("ssao", "--camera ground --quality low --time 19"),
        ("reflections", "--camera shore"),
    ] {
        let [on, off] = ["on", "off"].map(|switch| shot(&scratch, &format!("w {flags} --{switch} {effect}")));
        assert!(changed(&on, &off, 0..108) > 0.002, "{effect}");
    }
    let glossy = "w --camera ground --set objects.ball.gloss=0.5 --set objects.ball.height_m=4 --set objects.ball.color=#000000";
    assert!(shot(&scratch, glossy) != shot(&scratch, &format!("{glossy} --set view.highlights=phong")));
}

#[test]
fn the_workings_all_differ_and_normals_are_shown_as_they_are_baked() {
    let scratch = baked("");
    let names = ["wireframe", "lod", "normals", "tangents", "depth", "shadows"];
    let pictures = names.map(|name| shot(&scratch, &format!("w --debug {name} --off bump --camera ground")));
    for (index, picture) in pictures.iter().enumerate() {
        assert!(
            pictures[..index].iter().all(|other| changed(picture, other, 0..108) > 0.3),
            "{}",
            names[index]
        );
    }
    let ([_, _, up], [east, _, _]) = (pictures[2][(96, 105)].0, pictures[3][(96, 105)].0);
    assert!(up > 245 && east > 245);
}

#[test]
fn orbs_and_lamps_are_lit_from_dusk_to_dawn() {
    let scratch = Scratch::new();
    for (preset, camera) in [("meadow", "ground"), ("desert", "shore")] {
        scratch.run(&format!("bake {preset} {SMALL} --set terrain.size=129 -o {preset}"));
        let lit = |hours: u32| {
            let [on, off] = ["", "--off lights"]
                .map(|flags| shot(&scratch, &format!("{preset} --camera {camera} --time {hours} {flags}")));
            changed(&on, &off, 0..108)
        };
        assert!(lit(12) == 0.0 && lit(22) > 0.01, "{preset}");
    }
}

#[test]
fn a_folder_holds_its_objects_models_and_textures() {
    let scratch = Scratch::new();
    let corners =
        [-1.0f32, 0.0, -1.0, 1.0, 0.0, 1.0, 0.0, 3.0, 0.0, 1.0, 0.0, -1.0, -1.0, 0.0, 1.0, 0.0, 3.0, 0.0];
    scratch.write("art/tree.bin", corners.map(f32::to_le_bytes).concat());
    let tree = serde_json::json!({
        "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 1, 1] } }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3", "min": [-1, 0, -1], "max": [1, 3, 1] }],
        "bufferViews": [{ "buffer": 0, "byteLength": 72 }], "buffers": [{ "byteLength": 72, "uri": "tree.bin" }],
    });
    scratch.write("art/tree.gltf", tree.to_string());
    RgbImage::from_pixel(8, 8, [255, 0, 0].into()).save(scratch.path("art/red.png")).unwrap();
    let bumps = RgbImage::from_fn(16, 16, |x, y| [x as u8 * 16, y as u8 * 16 + 1, 200].into());
    bumps.save(scratch.path("art/bumps.png")).unwrap();
    let preset = "extends = 'island'\n[[objects]]\nname = 'tree'\nmodel = 'art/tree.gltf'\n\
        [[objects]]\nname = 'crate'\nshape = 'box'\ntexture = 'art/red.png'\nnormal_map = 'art/bumps.png'\nplace = { right_m = 3 }";
    scratch.write("my.toml", preset);
    scratch.run(&format!("bake my.toml {SMALL} -o w"));
    assert!(scratch.image("w/objects/crate_normal.png").into_rgb8() == bumps);

    std::fs::remove_file(scratch.path("art/tree.bin")).unwrap();
    scratch.refuses("bake my.toml", &["tree.gltf", "tree.bin"]);
    scratch.refuses("bake island --set objects.boulders.layer=granite", &["no such layer", "cliff"]);
    let picture = shot(&scratch, "w --camera ground");
    let count = |blue: bool| {
        picture.pixels().filter(|pixel| pixel[0] / 2 > pixel[1] && (pixel[2] / 2 > pixel[1]) == blue).count()
    };
    assert!(count(true) > 150 && count(false) > 50, "{} {}", count(true), count(false));
}

#[test]
fn a_preset_can_name_cameras_of_its_own() {
    let scratch = baked("--set cameras.top.above_m=9000 --set cameras.top.pitch_deg=-89");
    assert!(changed(&shot(&scratch, "w --camera top"), &shot(&scratch, "w"), 0..108) > 0.5);
    scratch.refuses("view w --camera tpo --screenshot a.png", &["tpo", "ground", "top"]);
}

#[test]
fn an_object_takes_its_position_once_and_as_two_numbers() {
    let scratch = Scratch::new();
    scratch.write("my.toml", "[[objects]]\nname = 'hut'\nat_m = [10, 20]\nplace = { at_m = [30, 40] }");
    scratch.refuses("bake my.toml", &["objects.hut.at_m", "`place.at_m` already places it", "my.toml:3"]);
    scratch.refuses("bake island --set lights.lamp.at_m=[10]", &["lights.lamp.at_m"]);
}
