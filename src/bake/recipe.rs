//! Digests of the parts of a preset, by which a manifest knows which files belong together.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::core::VERSION;
use crate::core::param::{InputPath, to_json};
use crate::core::random::Random;
use crate::export::groups::Group;
use crate::r#gen::layers;
use crate::r#gen::terrain::step::Step;
use crate::preset::WorldParams;
use crate::preset::{effects, scenery};
use crate::store::manifest::FileEntry;
use crate::world::import::Loaded;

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
    Effects,
}

impl Section {
    /// The table's name in a preset.
    pub fn key(self) -> String {
        to_json(&self).as_str().expect("a unit variant is a string").into()
    }

    /// The random numbers of this part of the world.
    pub fn random(self, world: &WorldParams) -> Random {
        Random::new(world.seed.0).named(&self.key())
    }

    /// The keys that decide bytes, leaving out those that only drawing reads.
    pub fn baked_keys(self, world: &WorldParams) -> Value {
        match self {
            Self::Clouds => to_json(&world.clouds.baked()),
            Self::Water => to_json(&world.water.baked()),
            Self::Objects => scenery::enabled(&world.objects)
                .filter(|object| object.has_files())
                .map(|object| to_json(&(&object.name, &object.model, &object.texture, &object.normal_map)))
                .collect(),
            Self::Effects => effects::shaders(&world.effects).map(|shader| to_json(&shader)).collect(),
            _ => to_json(world)[self.key()].take(),
        }
    }

    /// The photographs that this table names.
    pub fn photos(self, world: &WorldParams) -> Vec<&InputPath> {
        match self {
            Self::Layers => layers::enabled(&world.layers).flat_map(|layer| &layer.photo).collect(),
            Self::Soil => world.soil.photo.iter().collect(),
            Self::Sky => world.sky.image.iter().collect(),
            Self::Objects => scenery::enabled(&world.objects).flat_map(scenery::Object::photos).collect(),
            _ => Vec::new(),
        }
    }

    /// The height maps and masks that this table names.
    fn rasters(self, world: &WorldParams) -> Vec<&InputPath> {
        match self {
            Self::Terrain => world.terrain.enabled_steps().flat_map(Step::inputs).collect(),
            Self::Soil => world.soil.file.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn models(self, world: &WorldParams) -> impl Iterator<Item = &InputPath> {
        scenery::enabled(&world.objects)
            .flat_map(|object| &object.model)
            .filter(move |_| self == Self::Objects)
    }

    pub fn inputs(self, world: &WorldParams) -> impl Iterator<Item = &InputPath> {
        let catalog = world.stars.catalog.iter().filter(move |_| self == Self::Stars);
        let shaders =
            effects::shaders(&world.effects).map(|(_, path)| path).filter(move |_| self == Self::Effects);
        self.rasters(world)
            .into_iter()
            .chain(self.photos(world))
            .chain(self.models(world))
            .chain(catalog)
            .chain(shaders)
    }

    /// Changes whenever anything does that could change this table's part in a file.
    pub fn digest(self, world: &WorldParams, hashes: &BTreeMap<InputPath, blake3::Hash>) -> String {
        // Nothing in these is random.
        let seed = if [Self::Normals, Self::Sky, Self::Objects, Self::Effects].contains(&self) {
            0
        } else {
            world.seed.0
        };
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{VERSION} {seed} {}", self.baked_keys(world)).as_bytes());
        // A folder has one cut of a refined terrain.
        if self == Self::Terrain && world.terrain.refine > 1 {
            hasher.update(to_json(&world.output.tiles).to_string().as_bytes());
        }
        self.inputs(world).for_each(|input| _ = hasher.update(hashes[input].as_bytes()));
        hasher.finalize().to_hex()[..16].into()
    }
}

fn short_hash(value: &Value) -> String {
    blake3::hash(value.to_string().as_bytes()).to_hex()[..16].into()
}

/// Changes whenever anything does that could change which files `group` makes, or their bytes.
pub fn of_group(group: &Group, named: bool, loaded: &Loaded) -> String {
    let (world, output) = (&loaded.world, &loaded.world.output);
    let digests: Vec<_> =
        group.sections.iter().map(|section| section.digest(world, &loaded.hashes)).collect();
    let is = |names: &[&str]| names.contains(&group.name);
    let exports = !is(&["snow", "preview", "stars", "objects", "effects"]);
    short_hash(&json!({
        "group": group.name,
        "digests": digests,
        "formats": is(&["heightmap"]).then_some(&output.formats),
        // A file's own cell size counts only while `extent_m` is unset.
        "place": is(&["heightmap"]).then(|| format!("{:?}", loaded.place)),
        "named": named && is(&["mesh"]),
        "tiles": output.tiles.filter(|_| group.has_tiles()),
        "targets": exports.then_some((&output.targets, output.compress)),
    }))
}

/// The digest of each table that `group` is made from.
pub fn made_from(group: &Group, loaded: &Loaded) -> Arc<BTreeMap<String, String>> {
    let digest = |section: &Section| (section.key(), section.digest(&loaded.world, &loaded.hashes));
    Arc::new(group.sections.iter().map(digest).collect())
}

/// Vouches that these are all the files that `recipe` makes.
pub fn seal(recipe: &str, files: &[FileEntry]) -> String {
    let own: BTreeMap<_, _> =
        files.iter().filter(|file| file.recipe == recipe).map(|file| (&file.path, &file.blake3)).collect();
    short_hash(&json!([recipe, own]))
}

/// Every file that a preset names.
pub fn inputs(world: &WorldParams) -> Vec<&InputPath> {
    sections().flat_map(|section| section.inputs(world)).collect()
}

pub fn sections() -> impl Iterator<Item = Section> {
    crate::export::groups::ALL.iter().flat_map(|group| group.sections).copied()
}

/// The keys and the files that decide the assets that the viewer draws, or with `land_only` those of
/// the terrain. It can make any sky but a painted one by itself.
pub fn drawn_assets(world: &WorldParams, land_only: bool) -> (Value, Vec<&InputPath>) {
    let groups = crate::export::groups::ALL.iter().filter(|group| group.is_of_land() || !land_only);
    let drawn: BTreeSet<_> =
        groups.flat_map(|group| group.sections).filter(|&&section| section != Section::Mesh).collect();
    let keys = |section: &&Section| {
        if **section == Section::Sky { to_json(&world.sky.image) } else { section.baked_keys(world) }
    };
    let all = drawn.iter().map(keys).chain([to_json(&world.seed)]).collect();
    (all, drawn.iter().flat_map(|section| section.inputs(world)).collect())
}
