//! The user's models, textures and shaders, as the viewer holds them.

use std::collections::BTreeMap;

use super::cover::Rgba;
use crate::core::color;
use crate::core::param::InputPath;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::model::{Material, Model, Part};
use crate::preset::scenery::Object;

/// By the object's name.
pub type Models = BTreeMap<String, Model>;
/// The file's name and text, by the effect's name.
pub type Shaders = BTreeMap<String, (String, String)>;

/// A model with no triangles, which holds an object's colour and normal maps.
pub fn textures(maps: [Option<Rgba>; 2]) -> Model {
    let mut images = Vec::new();
    let [color_map, normal_map] = maps.map(|map| map.map(|map| images.push(map)).map(|()| images.len() - 1));
    let material = Material { color_map, normal_map, ..Default::default() };
    Model { parts: vec![Part { material, ..Default::default() }], images, ..Default::default() }
}

pub fn model(object: &Object, inputs: &Inputs) -> Model {
    let image = |path: &InputPath| {
        inputs.photo(path).mapv(color::encode).mapv(|[red, green, blue]| [red, green, blue, 255])
    };
    match &object.model {
        Some(path) => inputs.models[path].clone(),
        None => textures([&object.texture, &object.normal_map].map(|path| path.as_ref().map(image))),
    }
}

/// What messages call an input.
pub fn name(path: &InputPath) -> String {
    path.0.strip_prefix(InputPath::NAME_ONLY).unwrap_or(&path.0).display().to_string()
}
