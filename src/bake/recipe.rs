//! Digests of the parts of a preset, by which a manifest knows which files belong together.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::r#gen::param::{InputPath, to_json};
use crate::r#gen::terrain::step::Step;
use crate::r#gen::{layers, scenery};
use crate::preset::{VERSION, World};

/// A table of the preset that decides baked bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Section {
    Terrain,
    Normals,
    Snow,
    Layers,
    SoilHorizons,
    Masks,
    Materials,
    Clouds,
    Soil,
    Sky,
    Stars,
    Water,
    Objects,
    Mesh,
}

impl Section {
    /// The table's name in a preset.
    pub fn key(self) -> String {
        to_json(&self).as_str().expect("a unit variant is a string").into()
    }

    /// The keys that decide bytes, leaving out those that only drawing reads.
    pub fn baked_keys(self, world: &World) -> Value {
        match self {
            Self::Clouds => to_json(&world.clouds.baked()),
            Self::Water => to_json(&world.water.baked()),
            Self::Objects => scenery::enabled(&world.objects)
                .filter(|object| object.has_files())
                .map(|object| to_json(&(&object.name, &object.model, &object.texture, &object.normal_map)))
                .collect(),
            _ => to_json(world)[self.key()].take(),
        }
    }

    /// The photographs that this table names.
    pub fn photos(self, world: &World) -> Vec<&InputPath> {
        match self {
            Self::Layers => layers::enabled(&world.layers).flat_map(|layer| &layer.photo).collect(),
            Self::Soil => world.soil.photo.iter().collect(),
            Self::Sky => world.sky.image.iter().collect(),
            Self::Objects => scenery::enabled(&world.objects).flat_map(scenery::Object::photos).collect(),
            _ => Vec::new(),
        }
    }

    /// The height maps and masks that this table names.
    pub fn rasters(self, world: &World) -> Vec<&InputPath> {
        match self {
            Self::Terrain => world.terrain.enabled_steps().flat_map(Step::inputs).collect(),
            Self::Soil => world.soil.file.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn models(self, world: &World) -> impl Iterator<Item = &InputPath> {
        scenery::enabled(&world.objects)
            .flat_map(|object| &object.model)
            .filter(move |_| self == Self::Objects)
    }

    fn inputs(self, world: &World) -> impl Iterator<Item = &InputPath> {
        let catalog = world.stars.catalog.iter().filter(move |_| self == Self::Stars);
        self.rasters(world).into_iter().chain(self.photos(world)).chain(self.models(world)).chain(catalog)
    }

    /// Changes whenever anything does that could change this table's part in a file.
    pub fn digest(self, world: &World, hashes: &BTreeMap<InputPath, blake3::Hash>) -> String {
        // Nothing in `[normals]` is random, and the soil shares it with the terrain.
        let seed = if self == Self::Normals { 0 } else { world.seed.0 };
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{VERSION} {seed} {}", self.baked_keys(world)).as_bytes());
        self.inputs(world).for_each(|input| _ = hasher.update(hashes[input].as_bytes()));
        hasher.finalize().to_hex()[..16].into()
    }
}

/// Every file that a preset names.
pub fn inputs(world: &World) -> Vec<&InputPath> {
    sections().flat_map(|section| section.inputs(world)).collect()
}

fn sections() -> impl Iterator<Item = Section> {
    super::groups::ALL.iter().flat_map(|group| group.sections).copied()
}

/// Whether one preset can be drawn from the other's folder. The viewer can make any sky but a painted one.
pub fn same_assets(a: &World, b: &World) -> bool {
    let same = |section: Section| {
        [Section::Sky, Section::Mesh].contains(&section) || section.baked_keys(a) == section.baked_keys(b)
    };
    a.seed == b.seed && a.sky.image == b.sky.image && sections().all(same)
}
