//! Writes a model as one `.glb` file.

use std::io::Cursor;

use ndarray::Array2;
use serde_json::{Value, json};

use crate::formats::png::{self, Pixels};
use crate::formats::{Error, Result, Sink};
use crate::r#gen::model::{Material, Model, Part, bounds};
use crate::r#gen::prototypes::Prototype;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const CLAMP_TO_EDGE: u32 = 33071;
const REPEAT: u32 = 10497;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn view(&mut self, bytes: &[u8]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len() }));
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn accessor(&mut self, bytes: &[u8], components: usize, scalar: u32) -> usize {
        let view = self.view(bytes);
        self.views[view]["target"] = json!(if scalar == FLOAT { ARRAY_BUFFER } else { ELEMENT_ARRAY_BUFFER });
        let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"][components - 1];
        let count = bytes.len() / (4 * components);
        self.accessors
            .push(json!({ "bufferView": view, "componentType": scalar, "count": count, "type": shape }));
        self.accessors.len() - 1
    }

    fn primitive(&mut self, part: &Part, material: usize) -> Value {
        let (mut attributes, positions) = (json!({}), self.accessors.len());
        for (name, floats, components) in [
            ("POSITION", part.positions.as_flattened(), 3),
            ("NORMAL", part.normals.as_flattened(), 3),
            ("TANGENT", part.tangents.as_flattened(), 4),
            ("TEXCOORD_0", part.uvs.as_flattened(), 2),
            ("COLOR_0", part.colors.as_flattened(), 3),
        ] {
            if !floats.is_empty() {
                attributes[name] = self.accessor(bytemuck::cast_slice(floats), components, FLOAT).into();
            }
        }
        let [least, most] = bounds(&part.positions);
        self.accessors[positions]["min"] = json!(least);
        self.accessors[positions]["max"] = json!(most);
        let indices = self.accessor(bytemuck::cast_slice(&part.triangles), 1, UNSIGNED_INT);
        json!({ "attributes": attributes, "indices": indices, "material": material })
    }
}

fn material(
    &Material { color: [red, green, blue], roughness, color_map, normal_map, cutoff }: &Material,
) -> Value {
    let mut material = json!({
        "pbrMetallicRoughness": { "baseColorFactor": [red, green, blue, 1.0], "metallicFactor": 0, "roughnessFactor": roughness }
    });
    if let Some(index) = color_map {
        material["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": index });
    }
    if let Some(index) = normal_map {
        material["normalTexture"] = json!({ "index": index });
    }
    if let Some(cutoff) = cutoff {
        (material["alphaMode"], material["alphaCutoff"], material["doubleSided"]) =
            ("MASK".into(), cutoff.into(), true.into());
    }
    material
}

pub fn write(sink: &mut dyn Sink, model: &Model) -> Result<()> {
    let mut buffer = Buffer::default();
    let mut primitives = Vec::new();
    let mut named = Vec::new();
    for (index, part) in model.parts.iter().enumerate() {
        let primitive = buffer.primitive(part, index);
        match &*part.name {
            "" => primitives.push(primitive),
            name => named.push(json!({ "name": name, "primitives": [primitive] })),
        }
    }
    let nodes = named.iter().zip(1..).map(|(mesh, index)| json!({ "name": mesh["name"], "mesh": index }));
    let nodes: Vec<_> = [json!({ "mesh": 0 })].into_iter().chain(nodes).collect();
    let meshes: Vec<_> = [json!({ "primitives": primitives })].into_iter().chain(named).collect();
    let root = json!({
        "asset": { "version": "2.0", "generator": "terragen" },
        "scene": 0,
        "scenes": [{ "nodes": (0..nodes.len()).collect::<Vec<_>>() }],
        "nodes": nodes,
        "meshes": meshes,
        "materials": model.parts.iter().map(|part| material(&part.material)).collect::<Vec<_>>(),
    });
    finish(sink, root, buffer, &model.images, if model.clamps { CLAMP_TO_EDGE } else { REPEAT })
}

/// Each variant is a scene of one node, `NAME_VARIANT_LOD0`. That names its coarser levels through `MSFT_lod`, so a
/// reader that knows nothing of them shows one whole model.
pub fn write_prototype(sink: &mut dyn Sink, name: &str, prototype: &Prototype) -> Result<()> {
    let mut buffer = Buffer::default();
    let mut materials: Vec<Material> = Vec::new();
    let [mut scenes, mut nodes, mut meshes] = [const { Vec::new() }; 3];
    for (variant, levels) in prototype.variants.iter().enumerate() {
        let first = nodes.len();
        scenes.push(json!({ "name": format!("{name}_{variant}"), "nodes": [first] }));
        for (level, parts) in levels.iter().enumerate() {
            let mut primitive = |part: &Part| {
                let known = materials.iter().position(|own| *own == part.material);
                materials.extend(known.is_none().then_some(part.material));
                buffer.primitive(part, known.unwrap_or(materials.len() - 1))
            };
            let name = format!("{name}_{variant}_LOD{level}");
            nodes.push(json!({ "name": name, "mesh": meshes.len() }));
            meshes.push(
                json!({ "name": name, "primitives": parts.iter().map(&mut primitive).collect::<Vec<_>>() }),
            );
        }
        if levels.len() > 1 {
            nodes[first]["extensions"] =
                json!({ "MSFT_lod": { "ids": (first + 1..nodes.len()).collect::<Vec<_>>() } });
        }
    }
    let has_levels = nodes.len() > scenes.len();
    let mut root = json!({
        "asset": { "version": "2.0", "generator": "terragen" },
        "scene": 0,
        "scenes": scenes,
        "nodes": nodes,
        "meshes": meshes,
        "materials": materials.iter().map(material).collect::<Vec<_>>(),
    });
    if has_levels {
        root["extensionsUsed"] = json!(["MSFT_lod"]);
    }
    finish(sink, root, buffer, &prototype.images, REPEAT)
}

/// Adds the images and the buffer to `root`, and writes the file.
fn finish(
    sink: &mut dyn Sink,
    mut root: Value,
    mut buffer: Buffer,
    images: &[Array2<[u8; 4]>],
    wrap: u32,
) -> Result<()> {
    // An empty list is not allowed.
    if !images.is_empty() {
        let embed = |image| -> Result<_> {
            let mut file = Cursor::new(Vec::new());
            png::write(&mut file, image, Pixels::Rgba8)?;
            Ok(json!({ "bufferView": buffer.view(file.get_ref()), "mimeType": "image/png" }))
        };
        root["images"] = images.iter().map(embed).collect::<Result<_>>()?;
        root["textures"] = (0..images.len()).map(|index| json!({ "source": index, "sampler": 0 })).collect();
        root["samplers"] = json!([{ "wrapS": wrap, "wrapT": wrap }]);
    }
    root["buffers"] = json!([{ "byteLength": buffer.bytes.len() }]);
    (root["bufferViews"], root["accessors"]) = (buffer.views.into(), buffer.accessors.into());

    let text = root.to_string();
    let length = u32::try_from(28 + text.len().next_multiple_of(4) + buffer.bytes.len());
    let length = length
        .map_err(|_| Error::Unsupported("a .glb file holds at most 4 GiB. Use fewer triangles.".into()))?;
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length };
    let file = gltf::Glb { header, json: text.into_bytes().into(), bin: Some(buffer.bytes.into()) };
    file.to_writer(sink).map_err(|error| match error {
        gltf::Error::Io(error) => error.into(),
        other => Error::Invalid(other.to_string()),
    })
}
