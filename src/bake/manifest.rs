//! `manifest.json`: what a baked folder holds, and how to read each file.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::targets::guide;
use crate::error::{Error, Result};
use crate::r#gen::color::{Rgb, luminance};
use crate::r#gen::param::to_json;
use crate::r#gen::terrain::water::Lake;
use crate::preset::{FORMAT, VERSION, World};

pub const NAME: &str = "manifest.json";

/// The description of a baked folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The version of the manifest format.
    pub format: usize,
    /// The version of terragen that last baked here.
    pub version: String,
    pub(crate) preset: World,
    /// `None` if nothing in the folder was made from a terrain.
    pub terrain: Option<Terrain>,
    /// The light that goes with `sky.exr`.
    #[serde(default)]
    pub(crate) sun: Option<Sun>,
    /// For each engine's folder, the numbers in its `IMPORT.md`.
    #[serde(default)]
    pub(crate) targets: Map<String, Value>,
    /// The digest of each table of `preset`, which a file's `made_from` must match to be current.
    #[serde(default)]
    pub(crate) digests: BTreeMap<String, String>,
    /// The baked files, by path.
    pub files: Vec<FileEntry>,
}

/// The size and scale of a baked terrain.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Terrain {
    /// Samples from west to east.
    pub width: usize,
    /// Samples from north to south.
    pub height: usize,
    /// The distance between samples.
    pub cell_m: f64,
    /// The height of 0 in 16-bit files.
    pub min_m: f32,
    /// The height of 65535 in 16-bit files.
    pub max_m: f32,
    /// `None` if there is no sea.
    pub sea_level_m: Option<f32>,
    /// Whether opposite edges meet.
    pub tileable: bool,
    #[serde(default)]
    pub(crate) lakes: Vec<Lake>,
}

/// A directional light.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sun {
    /// Toward the sun: +X east, +Y up, +Z south.
    pub direction: [f32; 3],
    pub elevation_deg: f32,
    pub azimuth_deg: f32,
    /// Linear Rec. 709, the largest channel being 1.
    pub color: Rgb,
    /// On a surface that faces the sun at sea level. 0 once it has set.
    pub illuminance_lux: f32,
}

impl Sun {
    pub fn new(direction @ [east, up, south]: [f64; 3], light_lux: Rgb) -> Self {
        let largest = light_lux.into_iter().fold(0.0, f32::max);
        Self {
            direction: direction.map(|along| along as f32),
            elevation_deg: libm::asin(up).to_degrees() as f32,
            azimuth_deg: libm::atan2(east, -south).to_degrees().rem_euclid(360.0) as f32,
            color: light_lux.map(|lux| if largest > 0.0 { lux / largest } else { 1.0 }),
            illuminance_lux: luminance(light_lux),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ColorSpace {
    #[default]
    Linear,
    Srgb,
}

/// One baked file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileEntry {
    /// Relative to the folder, with `/` between parts.
    pub path: String,
    /// The BLAKE3 hash of its bytes, in hexadecimal.
    pub blake3: String,
    /// Whether a later bake of another group changed something that this file was made from.
    pub outdated: bool,
    pub(crate) bytes: u64,
    pub(crate) content: String,
    pub(crate) encoding: String,
    pub(crate) color_space: ColorSpace,
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// Whatever else is needed to read it: a depth, a range, an atlas's layout.
    #[serde(flatten)]
    pub(crate) details: Map<String, Value>,
    pub(crate) group: String,
    pub(crate) seed: String,
    pub(crate) made_from: BTreeMap<String, String>,
}

impl FileEntry {
    pub(crate) fn new(path: &str, content: &str, encoding: &str, (height, width): (usize, usize)) -> Self {
        Self {
            path: path.into(),
            content: content.into(),
            encoding: encoding.into(),
            width,
            height,
            ..Default::default()
        }
    }

    pub(crate) fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.details.insert(key.into(), to_json(&value));
        self
    }
}

impl Manifest {
    /// Reads the manifest of the baked folder `folder`.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        Self::read_if_present(folder)?.ok_or_else(|| {
            Error::input(format!(
                "{} has no {NAME}. Bake into it first: terragen bake PRESET -o FOLDER",
                folder.display()
            ))
        })
    }

    pub(crate) fn read_if_present(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        if !path.exists() {
            return Ok(None);
        }
        let foreign = |why: &dyn std::fmt::Display| {
            Error::reading(
                &path,
                format!(
                    "it is not a terragen manifest ({why}). Move it away and bake again, or use another folder."
                ),
            )
        };
        let bytes = std::fs::read(&path).map_err(|error| Error::reading(&path, error))?;
        let json: Value = serde_json::from_slice(&bytes).map_err(|error| foreign(&error))?;
        if let Some(newer) = json["format"].as_u64().filter(|&format| format > FORMAT as u64) {
            let why = format!(
                "it is in the newer format {newer}, and terragen {VERSION} reads format {FORMAT}. Upgrade terragen."
            );
            return Err(Error::reading(&path, why));
        }
        let manifest: Self = serde_json::from_value(json).map_err(|error| foreign(&error))?;
        let escapes = |file: &&FileEntry| {
            !Path::new(&file.path).components().all(|part| matches!(part, Component::Normal(_)))
        };
        match manifest.files.iter().find(escapes) {
            Some(file) => Err(foreign(&format!("{:?} leads outside the folder", file.path))),
            None => Ok(Some(manifest)),
        }
    }

    pub(crate) fn to_text(&self) -> String {
        format!("{:#}\n", to_json(self))
    }

    /// The manifest of a folder that held `previous` and has just had `baked` added.
    pub(crate) fn after_bake(
        previous: Option<Self>,
        world: &World,
        terrain: Option<Terrain>,
        mut baked: Vec<FileEntry>,
        out: &Path,
    ) -> Self {
        let sun = baked.iter_mut().find_map(|file| serde_json::from_value(file.details.remove("sun")?).ok());
        let digests = baked.iter().flat_map(|file| file.made_from.clone()).collect();
        let mut manifest = Self {
            format: FORMAT,
            version: VERSION.into(),
            preset: world.clone(),
            terrain: terrain.clone(),
            sun,
            targets: Map::new(),
            digests,
            files: baked,
        };
        let Some(previous) = previous else { return manifest.sorted() };

        // With files left from other groups, the old preset stands, but for the tables just baked.
        let rebaked = |old: &FileEntry| {
            old.group == guide::GROUP || manifest.files.iter().any(|file| file.group == old.group)
        };
        if !previous.files.iter().all(rebaked) {
            let (mut preset, mut new) = (to_json(&previous.preset), to_json(world));
            let with_terrain = ["seed", "output"].into_iter().filter(|_| terrain.is_some());
            for key in manifest.digests.keys().map(String::as_str).chain(with_terrain) {
                preset[key] = new[key].take();
            }
            manifest.preset = serde_json::from_value(preset).expect("both halves were a preset");
        }
        manifest.sun = manifest.sun.or(previous.sun);
        manifest.terrain = terrain.or(previous.terrain);
        manifest.digests = previous.digests.into_iter().chain(manifest.digests).collect();
        for mut old in previous.files {
            if manifest.file(&old.path).is_none() && out.join(&old.path).is_file() {
                old.outdated =
                    old.made_from.iter().any(|(table, digest)| manifest.digests.get(table) != Some(digest));
                manifest.files.push(old);
            }
        }
        manifest.sorted()
    }

    /// Gathers the targets' numbers too, in which the earlier of two files prevails.
    fn sorted(mut self) -> Self {
        self.files
            .iter()
            .rev()
            .filter(|file| !file.outdated)
            .for_each(|file| guide::gather(&mut self.targets, file));
        self.targets.sort_keys();
        self.targets.values_mut().for_each(Value::sort_all_objects);
        self.files.sort_by(|a, b| a.path.cmp(&b.path));
        self
    }

    pub(crate) fn insert(&mut self, file: FileEntry) {
        match self.files.binary_search_by(|other| other.path.cmp(&file.path)) {
            Ok(index) => self.files[index] = file,
            Err(index) => self.files.insert(index, file),
        }
    }

    pub(crate) fn file(&self, path: &str) -> Option<&FileEntry> {
        self.files.iter().find(|file| file.path == path)
    }
}
