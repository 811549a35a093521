//! `manifest.json`: what a baked folder holds, and how to read each file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};

use super::lock::WORK;
use crate::core::color::{Rgb, luminance};
use crate::core::error::{Error, Result};
use crate::core::key::Key;
use crate::core::param::to_json;
use crate::core::{FORMAT, VERSION};
use crate::r#gen::terrain::water::Lake;

pub const NAME: &str = "manifest.json";
/// What a folder of many worlds has in place of a manifest.
pub const BATCH: &str = "batch.json";
/// The key of a file's entry that holds numbers to type into an engine, which the manifest gathers.
pub const SETTINGS: &str = "settings";
/// Along a side, as `output.tiles` allows.
const MOST_TILES: usize = 256;

/// The description of a baked folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The version of the manifest format.
    pub format: usize,
    /// The version of terragen that last baked here.
    pub version: String,
    /// Why the folder cannot be used yet.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) incomplete: Option<String>,
    /// While it is incomplete: the paths and hashes of files that an earlier bake left.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) claimed: Vec<(String, String)>,
    /// Every key of the preset that was baked.
    pub(crate) preset: Value,
    /// `None` if nothing in the folder was made from a terrain.
    pub terrain: Option<Terrain>,
    /// The light that goes with `sky.exr`.
    #[serde(default)]
    pub(crate) sun: Option<Sun>,
    /// For each engine's folder, the numbers in its `IMPORT.md`.
    #[serde(default)]
    pub(crate) targets: Map<String, Value>,
    /// The key of each table of `preset`. A file that was made from another is outdated.
    #[serde(default, rename = "digests")]
    pub(crate) tables: BTreeMap<String, Key>,
    /// The key of each asset whose files are all listed.
    #[serde(default, rename = "seals")]
    pub(crate) assets: BTreeMap<String, Key>,
    /// The baked files, by path.
    pub files: Vec<FileEntry>,
    /// What [`Self::sum`] was when it was written.
    #[serde(default, skip_serializing)]
    pub(crate) checksum: Option<String>,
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) refined: Option<Refined>,
}

/// The finer terrain that the tiles make up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Refined {
    pub factor: usize,
    pub width: usize,
    pub height: usize,
    pub cell_m: f64,
    /// Columns and rows.
    pub tiles: [usize; 2],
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
    /// Its asset's.
    #[serde(default, rename = "recipe")]
    pub(crate) key: Key,
    pub(crate) seed: String,
    /// The keys of the tables that it was made from. They are shared, since there can be a million tiles.
    #[serde(rename = "made_from")]
    pub(crate) tables: Arc<BTreeMap<String, Key>>,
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

    /// Adds the numbers that it carries to those of its engine's folder.
    fn add_settings_to(&self, targets: &mut Map<String, Value>) {
        let Some(((folder, _), Value::Object(settings))) =
            self.path.split_once('/').zip(self.details.get(SETTINGS))
        else {
            return;
        };
        let all = targets.entry(folder).or_insert(Value::Null);
        for (key, value) in settings {
            match (value, &mut all[key]) {
                (Value::Object(more), Value::Object(known)) => known.extend(more.clone()),
                (_, known) => *known = value.clone(),
            }
        }
    }
}

/// `None` if this is no folder of many worlds.
fn first_world(folder: &Path) -> Option<PathBuf> {
    let list: Value = serde_json::from_slice(&std::fs::read(folder.join(BATCH)).ok()?).ok()?;
    Some(folder.join(list["worlds"][0]["folder"].as_str()?))
}

/// Whether a path stays in its folder on every system.
pub(crate) fn is_inner(path: &str) -> bool {
    !path.contains(['\\', ':']) && path.split('/').all(|part| !["", ".", ".."].contains(&part))
}

/// Whether these bytes are the start of one of our JSON files, and not the whole.
pub(crate) fn is_cut_short(bytes: &[u8]) -> bool {
    let start = format!("{{\n  \"format\": {FORMAT},\n  \"version\": \"");
    start.bytes().zip(bytes).all(|(own, &found)| own == found)
        && serde_json::from_slice::<Value>(bytes).is_err()
}

/// Refuses a file from a later terragen.
pub(crate) fn check_format(path: &Path, json: &Value) -> Result<()> {
    let Some(newer) = json["format"].as_u64().filter(|&format| format > FORMAT as u64) else { return Ok(()) };
    let why = format!(
        "it is in the newer format {newer}, and terragen {VERSION} reads format {FORMAT}. Upgrade terragen."
    );
    Err(Error::reading(path, why))
}

impl Manifest {
    /// Reads the manifest of the baked folder `folder`. It is an error if that bake is incomplete.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let manifest = Self::read_any(folder.as_ref())?;
        match &manifest.incomplete {
            Some(why) => Err(Error::input(format!("{} is incomplete: {why}.", folder.as_ref().display()))),
            None => Ok(manifest),
        }
    }

    /// Complete or not.
    pub(crate) fn read_any(folder: &Path) -> Result<Self> {
        Self::read_as_found(folder, |_| false)?.ok_or_else(|| {
            if let Some(world) = first_world(folder) {
                return Error::input(format!(
                    "{} holds many worlds. Name one of them, such as {}",
                    folder.display(),
                    world.display()
                ));
            }
            let state = if folder.join(WORK).exists() {
                "is incomplete: its first bake has not finished, so it "
            } else {
                ""
            };
            Error::input(format!(
                "{} {state}has no {NAME}. Bake into it first: terragen bake PRESET -o FOLDER",
                folder.display()
            ))
        })
    }

    /// `None` if there is none, or one of ours that is cut short, or with `force` one that is not ours.
    pub(crate) fn read_to_replace(folder: &Path, force: bool) -> Result<Option<Self>> {
        Self::read_as_found(folder, |bytes| force || is_cut_short(bytes))
    }

    fn read_as_found(folder: &Path, may_ignore: impl Fn(&[u8]) -> bool) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        if !path.exists() {
            return Ok(None);
        }
        let bytes = std::fs::read(&path).map_err(|error| Error::reading(&path, error))?;
        /// A tree of the whole would take many times the file's size.
        #[derive(Serialize, Deserialize)]
        struct Format {
            format: Value,
        }
        serde_json::from_slice(&bytes)
            .iter()
            .try_for_each(|only: &Format| check_format(&path, &to_json(only)))?;
        let manifest =
            serde_json::from_slice::<Self>(&bytes).map_err(|error| error.to_string()).and_then(Self::checked);
        match manifest {
            Err(_) if may_ignore(&bytes) => Ok(None),
            Err(why) => Err(Error::reading(
                &path,
                format!(
                    "it is not a terragen manifest ({why}). Move it away and bake again, use another folder, or bake with --force."
                ),
            )),
            Ok(manifest) => Ok(Some(manifest)),
        }
    }

    fn checked(mut self) -> Result<Self, String> {
        let mut paths =
            self.files.iter().map(|file| &file.path).chain(self.claimed.iter().map(|(path, _)| path));
        if let Some(path) = paths.find(|path| !is_inner(path)) {
            return Err(format!("{path:?} leads outside the folder"));
        }
        if self.refined().is_some_and(|refined| refined.tiles.iter().any(|&count| count > MOST_TILES)) {
            return Err("it has too many tiles".into());
        }
        self.files.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(self)
    }

    pub(crate) fn outdated(&self) -> Vec<String> {
        self.files.iter().filter(|file| file.outdated).map(|file| file.path.clone()).collect()
    }

    pub(crate) fn refined(&self) -> Option<&Refined> {
        self.terrain.as_ref()?.refined.as_ref()
    }

    pub(crate) fn to_text(&self) -> String {
        self.text_with(self.incomplete.clone(), Vec::new())
    }

    /// Its text with these in place of its own. The files become JSON one at a time, to spare memory.
    pub(crate) fn text_with(&self, incomplete: Option<String>, claimed: Vec<(String, String)>) -> String {
        #[derive(Serialize)]
        struct Text<'a> {
            #[serde(flatten)]
            head: Value,
            #[serde(serialize_with = "each_as_json")]
            files: &'a [FileEntry],
            checksum: String,
        }
        fn each_as_json<S: Serializer>(files: &[FileEntry], serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(files.iter().map(to_json))
        }
        let mut head = to_json(&Self {
            format: self.format,
            version: self.version.clone(),
            incomplete,
            claimed,
            terrain: self.terrain.clone(),
            sun: self.sun.clone(),
            targets: self.targets.clone(),
            tables: self.tables.clone(),
            assets: self.assets.clone(),
            ..Self::of(self.preset.clone())
        });
        head.as_object_mut().and_then(|head| head.shift_remove("files"));
        let text = Text { head, files: &self.files, checksum: self.sum() };
        serde_json::to_string_pretty(&text).expect("a manifest has only string keys") + "\n"
    }

    /// A digest of all that tells how to read the files: the JSON of `[terrain, sun, targets, files]`, sorted.
    fn sum(&self) -> String {
        let sorted = |mut json: Value| {
            json.sort_all_objects();
            json.to_string()
        };
        let mut hasher = blake3::Hasher::new();
        let head = sorted(to_json(&(&self.terrain, &self.sun, &self.targets)));
        hasher.update(&head.as_bytes()[..head.len() - 1]).update(b",[");
        for (index, file) in self.files.iter().enumerate() {
            hasher.update(if index > 0 { b"," } else { b"" }).update(sorted(to_json(file)).as_bytes());
        }
        hasher.update(b"]]").finalize().to_hex()[..16].into()
    }

    /// False if its numbers have been edited, or merged by something else, since it was written.
    pub(crate) fn is_intact(&self) -> bool {
        self.checksum.as_ref().is_none_or(|checksum| *checksum == self.sum())
    }

    /// One that lists nothing yet.
    pub(crate) fn of(preset: Value) -> Self {
        Self {
            format: FORMAT,
            version: VERSION.into(),
            incomplete: None,
            claimed: Vec::new(),
            preset,
            terrain: None,
            sun: None,
            targets: Map::new(),
            tables: BTreeMap::new(),
            assets: BTreeMap::new(),
            files: Vec::new(),
            checksum: None,
        }
    }

    /// Gathers the targets' numbers too, in which the earlier of two files prevails.
    pub(crate) fn sorted(mut self) -> Self {
        self.files.sort_by(|a, b| a.path.cmp(&b.path));
        self.files
            .iter()
            .rev()
            .filter(|file| !file.outdated)
            .for_each(|file| file.add_settings_to(&mut self.targets));
        self.targets.sort_keys();
        self.targets.values_mut().for_each(Value::sort_all_objects);
        self
    }

    /// Stops listing the other files, and so also the assets that are no longer whole without them.
    pub(crate) fn retain(&mut self, mut stays: impl FnMut(&FileEntry) -> bool) {
        let broken: BTreeSet<_> =
            self.files.extract_if(.., |file| !stays(file)).map(|file| file.key).collect();
        self.assets.retain(|_, key| !broken.contains(key));
    }

    pub(crate) fn insert(&mut self, file: FileEntry) {
        match self.files.binary_search_by(|other| other.path.cmp(&file.path)) {
            Ok(index) => self.files[index] = file,
            Err(index) => self.files.insert(index, file),
        }
    }

    pub(crate) fn file(&self, path: &str) -> Option<&FileEntry> {
        self.files.binary_search_by(|file| file.path.as_str().cmp(path)).ok().map(|index| &self.files[index])
    }
}
