//! Finds a preset's layers, merges them and checks the result.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::tree::{Node, Source};
use super::{Overrides, Preset, Unset, WorldParams, builtin, format, paths, validate};
use crate::core::error::{Error, Result, backslash_hint, shown};
use crate::core::param::{Kind, Table};
use crate::core::text;

/// No preset is this long; a height map given by mistake is.
const MOST_BYTES: u64 = 1 << 20;

/// A preset, merged over all that it extends.
pub struct Merged {
    pub tree: Node,
    pub format: usize,
    /// The name of its file, if that states no format and so is in format 1.
    pub unstated: Option<String>,
}

impl Merged {
    pub fn new(tree: Node, format: usize) -> Self {
        Self { tree, format, unstated: None }
    }
}

/// The preset that `source` names, in the format `forced` if that is given. `chain` gets the identity of each layer.
pub fn layers(source: &Path, forced: Option<usize>, chain: &mut Vec<PathBuf>) -> Result<Merged> {
    let (found, id) = find(source, Path::new(""), forced.unwrap_or(format::NEWEST), &[])
        .map_err(|remedy| Error::input(format!("cannot load the preset {}: {remedy}", source.display())))?;
    chain.push(id);
    extended(found, forced, chain)
}

/// A preset that is in no file.
pub fn from_text(text: &str, forced: Option<usize>) -> Result<Merged> {
    if text.len() as u64 > MOST_BYTES {
        return Err(Error::input("this preset is past the limit of 1 MiB. Shorten it."));
    }
    let source = Source { name: "preset".into(), text: text::decode(text.as_bytes()), ..Default::default() };
    extended(source, forced, &mut Vec::new())
}

/// What every preset starts from: the lists whose default entries it can change by name.
pub fn inherited() -> Node {
    let lists = WorldParams::fields().into_iter().filter(|field| matches!(field.kind, Kind::Named { .. }));
    Node::from_json(&lists.map(|field| (field.name, field.default)).collect())
}

/// `chain` identifies the presets being loaded, outermost first.
fn extended(source: Source, forced: Option<usize>, chain: &mut Vec<PathBuf>) -> Result<Merged> {
    let folder = source.folder.clone();
    let own_name = source.name.clone();
    let mut node = Node::parse(source)?;
    // First, because a newer format's keys would otherwise be reported as misspelt.
    let stated = forced.or(format::stated(&node)?);
    let mut merged = Merged::new(inherited(), 1);
    if let Some(extends) = node.remove("extends").filter(|extends| extends.as_str() != Some("none")) {
        let fail = |remedy: &str| extends.place.error("cannot load the preset that this extends", remedy);
        let name = extends.as_str().ok_or_else(|| fail("give a built-in name or a path, in quotes"))?;
        let name = PathBuf::from(name.replace('\\', "/"));
        let (parent, id) = find(&name, &folder, stated.unwrap_or(1), chain).map_err(|remedy| {
            // So that the viewer watches for it to appear.
            chain.push(folder.join(&name));
            fail(&remedy)
        })?;
        let again = chain.contains(&id);
        chain.push(id);
        if again {
            let names: Vec<_> =
                chain.iter().map(|id| id.file_name().unwrap_or_default().to_string_lossy()).collect();
            let remedy = format!("break the circle: {}", names.join(" → "));
            return Err(extends.place.error("`extends` goes round in a cycle", &remedy));
        }
        merged = extended(parent, None, chain)?;
        if let Some(older) = stated.filter(|&own| own < merged.format) {
            let cause = format!("a preset in format {older} cannot extend one in format {}", merged.format);
            let remedy =
                format!("set `format = {}` here, or extend a preset in format {older}", merged.format);
            return Err(extends.place.error(&cause, &remedy));
        }
    }
    let format = stated.unwrap_or(merged.format);
    let mut tree = merged.tree;
    tree.merge(node);
    tree.reorder()?;
    format::pin(&mut tree, format);
    Ok(Merged { tree, format, unstated: (stated.is_none() && format == 1).then_some(own_name) })
}

/// A preset's text and identity. A built-in name wins, so that it means the same in every folder.
fn find(name: &Path, folder: &Path, format: usize, chain: &[PathBuf]) -> Result<(Source, PathBuf), String> {
    if let Some(found) = name.to_str().and_then(|name| builtin::find(name, format)) {
        let source = Source {
            name: format!("{} (built in)", found.name),
            text: found.text.into(),
            ..Default::default()
        };
        return Ok((source, found.name.into()));
    }
    let path = folder.join(name);
    let metadata = std::fs::metadata(&path).map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound if chain.is_empty() && name == Path::new("terragen.toml") => {
            format!(
                "there is no such file here. Start one with `terragen init`, or name a built-in preset: {}",
                builtin::names()
            )
        }
        std::io::ErrorKind::NotFound if path.with_extension("toml").is_file() => {
            format!(
                "there is no file {}; did you mean {}?",
                shown(&path),
                shown(&path.with_extension("toml"))
            )
        }
        std::io::ErrorKind::NotFound => {
            let (hint, names) = (backslash_hint(&path), builtin::names());
            format!("there is no file {}, and the built-in presets are: {names}.{hint}", shown(&path))
        }
        _ => error.to_string(),
    })?;
    if metadata.is_dir() {
        return Err("it is a folder; name a .toml file".into());
    }
    // A pipe or a device has no length to ask for.
    let mut bytes = Vec::new();
    let read = std::fs::File::open(&path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    let length = read.map_err(|error| error.to_string())?;
    let text = text::decode(&bytes);
    let import =
        "To import a height map, run `terragen bake island --from FILE`, and view the folder that it makes";
    if text.contains('\0') {
        return Err(format!("it is not a TOML file. {import}"));
    }
    if length as u64 > MOST_BYTES {
        return Err(format!(
            "it is past the limit of 1 MiB for a preset. Shorten it, or move a part to a file that it `extends`. {import}"
        ));
    }
    let folder = path.parent().unwrap_or(Path::new("")).to_owned();
    let source = Source { name: path.display().to_string(), text, folder, from_flag: false };
    Ok((source, path.canonicalize().unwrap_or(path)))
}

pub fn finish(name: String, merged: Merged, overrides: &Overrides) -> Result<Preset> {
    let Merged { mut tree, format, unstated } = merged;
    overrides.apply(&mut tree)?;
    format::pin(&mut tree, overrides.format().unwrap_or(format));
    paths::add_layers(&mut tree);
    let json = validate::table(&tree, &WorldParams::fields(), "")?;
    let world: WorldParams =
        serde_json::from_value(json).map_err(|error| Error::input(format!("preset {name}: {error}")))?;
    world.check().map_err(|conflict| tree.blame(conflict))?;
    // A file given by a flag outranks the preset's own size and extent, but not another flag's.
    let imported = |key: &str| tree.find(key).is_some_and(|node| node.place.source.from_flag);
    let unset = |key: &str, file: &str| tree.find(key).is_none() || (imported(file) && !imported(key));
    let unset = Unset {
        size: unset("terrain.size", "terrain.steps.file.path"),
        extent: unset("terrain.extent_m", "terrain.steps.file.path"),
        soil_size: unset("soil.size", "soil.file"),
        steps: tree.find("terrain.steps").is_none(),
    };
    let note = unstated.map(|file| format!("{file}: {}", format::UNSTATED));
    Ok(Preset { name, world, unset, note, tree: tree.into() })
}
