use std::io::Cursor;

use base64::Engine;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::formats::Result;
use crate::r#gen::model::{Material, Model};

/// One triangle that faces +Z, under a node that mirrors it and a parent that moves it.
fn triangle(uri: &str) -> Value {
    json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "translation": [0, 5, 0], "children": [1] }, { "scale": [-2, 1, 1], "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0.25, 1, 1] } }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0] }],
        "bufferViews": [{ "buffer": 0, "byteLength": 36, "byteOffset": 0, "byteStride": 12 }],
        "buffers": [{ "byteLength": 36, "uri": uri }],
    })
}

fn corners() -> Vec<u8> {
    bytemuck::cast_slice(&[0.0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]).into()
}

fn read_with_corners(bytes: &[u8]) -> Result<Model> {
    read(bytes, &mut |name| {
        if name == "my corners.bin" { Ok(corners()) } else { Err(std::io::ErrorKind::NotFound.into()) }
    })
}

fn textured() -> Vec<u8> {
    let mut model = read_with_corners(triangle("my%20corners.bin").to_string().as_bytes()).unwrap();
    model.images = vec![ndarray::arr2(&[[[1, 2, 3, 4], [5, 6, 7, 8]]])];
    model.parts[0].material = Material { color_map: Some(0), cutoff: Some(0.25), ..Default::default() };
    let mut file = Cursor::new(Vec::new());
    write(&mut file, &model).unwrap();
    file.into_inner()
}

#[test]
fn nodes_move_their_meshes_and_a_mirrored_one_still_faces_outward() {
    let embedded = format!(
        "data:application/octet-stream;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(corners())
    );
    for uri in [&embedded, "my%20corners.bin"] {
        let part = &read_with_corners(triangle(uri).to_string().as_bytes()).unwrap().parts[0];
        assert_eq!(part.positions, [[0.0, 5.0, 0.0], [0.0, 6.0, 0.0], [-2.0, 5.0, 0.0]]);
        assert_eq!((part.normals[0], part.material.color), ([0.0, 0.0, 1.0], [0.5, 0.25, 1.0]));
    }
}

#[test]
fn a_written_model_reads_back_with_its_texture() {
    let model = read_with_corners(&textured()).unwrap();
    assert_eq!(model.images[0][[0, 1]], [5, 6, 7, 8]);
    assert_eq!((model.parts[0].positions[2], model.parts[0].material.cutoff), ([-2.0, 5.0, 0.0], Some(0.25)));
}

#[test]
fn what_cannot_be_read_says_why() {
    let with = |key: &str, value: Value| {
        let mut file = triangle("my%20corners.bin");
        file[key] = value;
        file
    };
    for (file, why) in [
        (triangle("gone.bin"), "needs \"gone.bin\""),
        (triangle("file:///corners.bin"), "not a path from the model"),
        (with("extensionsRequired", json!(["KHR_draco_mesh_compression"])), "KHR_draco"),
        (with("nodes", json!([{ "children": [0] }])), "tree"),
        (with("nodes", json!([{}])), "no triangles"),
    ] {
        let error = read_with_corners(file.to_string().as_bytes()).err().unwrap().to_string();
        assert!(error.contains(why), "{error}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(600))]

    #[test]
    fn a_damaged_file_is_refused_or_read_as_a_sound_model(at in any::<prop::sample::Index>(), digit in b'0'..=b'9', cut in any::<bool>()) {
        let mut file = textured();
        let digits: Vec<_> = (0..file.len()).filter(|&i| i < 20 || file[i].is_ascii_digit()).collect();
        let at = *at.get(&digits);
        file[at] = if at < 20 { digit - b'0' } else { digit };
        file.truncate(if cut { at } else { usize::MAX });
        for part in read_with_corners(&file).map(|model| model.parts).unwrap_or_default() {
            prop_assert!(part.triangles.as_flattened().iter().all(|&index| (index as usize) < part.normals.len()));
        }
    }
}
