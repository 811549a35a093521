//! `terragen merge`: joins what the shards of one bake made, in one folder or in many.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use super::report::Report;
use crate::core::VERSION;
use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::formats::godot_import;
use crate::store::ledger::{self, Ledger};
use crate::store::lock::{Hold, Lock};
use crate::store::manifest::{FileEntry, Manifest};
use crate::store::shard::Shard;
use crate::store::staging::Staging;
use crate::store::{receipt, tiles};

/// The first key at which they differ.
fn difference(a: &Value, b: &Value) -> Option<String> {
    let (Value::Object(own), Value::Object(_)) = (a, b) else { return (a != b).then(String::new) };
    own.iter().find_map(|(key, value)| {
        difference(value, &b[key])
            .map(|inner| if inner.is_empty() { key.clone() } else { format!("{key}.{inner}") })
    })
}

pub fn check_version(folder: &Path, version: &str) -> Result<()> {
    (version == VERSION).then_some(()).ok_or_else(|| {
        Error::input(format!(
            "{} was baked by terragen {version}, and this is {VERSION}. Use one version for every shard and the merge.",
            folder.display()
        ))
    })
}

pub fn mismatch(a: &Path, b: &Path, how: &str) -> Error {
    Error::input(format!(
        "{} and {} are not shards of one bake: {how}. Bake every shard from the same preset, files and flags.",
        a.display(),
        b.display()
    ))
}

/// What all the folders must agree on.
fn common(folders: &[PathBuf]) -> Result<Manifest> {
    let read = |folder: &Path| {
        let manifest = Manifest::read_any(folder)?;
        check_version(folder, &manifest.version)?;
        let edited = || Error::reading(folder, "its manifest has been edited. Bake that shard again.");
        manifest.is_intact().then_some(manifest).ok_or_else(edited)
    };
    let mut first = read(&folders[0])?;
    for folder in &folders[1..] {
        let own = read(folder)?;
        if let Some(key) = difference(&first.preset, &own.preset) {
            return Err(mismatch(&folders[0], folder, &format!("their presets differ in `{key}`")));
        }
        if let Some(group) = first
            .assets
            .keys()
            .chain(own.assets.keys())
            .find(|&key| first.assets.get(key) != own.assets.get(key))
        {
            return Err(mismatch(
                &folders[0],
                folder,
                &format!("they differ in `{group}`, or a file it was made from"),
            ));
        }
    }
    first.claimed.clear();
    Ok(first)
}

pub fn world(folders: &[PathBuf], out: &Path, force: bool, listener: Listener) -> Result<Report> {
    // Shards that are still at work in `out` are waited for. A new folder is not made until all is known to be well.
    let early = out.exists().then(|| Lock::take(out, Hold::Alone, listener)).transpose()?;
    let mut manifest = common(folders)?;
    let mut wanted: BTreeMap<_, _> =
        manifest.files.iter().map(|file| (file.path.clone(), file.key.clone())).collect();
    wanted.extend(tiles::expected(&manifest));

    let (mut found, mut shard) = (BTreeMap::<String, (FileEntry, &Path)>::new(), None);
    for folder in folders {
        let receipts = receipt::read_all(folder)?;
        shard = receipts
            .iter()
            .map(|receipt| receipt.shard)
            .chain([shard])
            .max_by_key(|shard| shard.map(|shard| shard.count))
            .flatten();
        let offered = [
            Manifest::read_any(folder)?.files,
            receipts.into_iter().flat_map(|receipt| receipt.files).collect(),
        ];
        let is_sound = |file: &FileEntry| {
            wanted.get(&file.path) == Some(&file.key)
                && !found.contains_key(&file.path)
                && ledger::holds(folder, file)
        };
        let sound: Vec<_> = offered.into_par_iter().flatten().filter(is_sound).collect();
        found.extend(sound.into_iter().map(|file| (file.path.clone(), (file, folder.as_path()))));
    }

    let lacking = tiles::files(&manifest).into_iter().filter(|tile| !found.contains_key(&tile.path));
    let lacking: Vec<_> = lacking.map(|tile| tile.number).collect();
    let mut absent = wanted.keys().filter(|path| !found.contains_key(*path));
    if let Some(first) = absent.next() {
        let remedy = Shard::remedy(shard.filter(|_| !lacking.is_empty()), lacking);
        return Err(Error::input(format!(
            "nothing was merged, since {} of {} files are missing or damaged, such as {first}. {remedy}",
            absent.count() + 1,
            wanted.len()
        )));
    }
    manifest.files = found.values().map(|(file, _)| file.clone()).collect();
    manifest.incomplete = None;

    let lock = early.map_or_else(|| Lock::take(out, Hold::Alone, listener), Ok)?;
    let (mut ledger, staging) = (Ledger::open(out, &[], force)?, Staging::new(out, &lock)?);
    ledger.claim(&receipt::read_all(out)?);
    let is_out = |folder: &Path| folder.canonicalize().ok() == out.canonicalize().ok();
    let (here, elsewhere): (Vec<_>, Vec<_>) = found.values().partition(|(_, folder)| is_out(folder));
    let mut changes =
        ledger.changes(&manifest, &elsewhere.iter().map(|(file, _)| file.path.clone()).collect::<Vec<_>>());
    ledger.admit(&changes.write)?;
    changes.write.par_iter().try_for_each(|path| {
        let (file, from) = (&found[path].0, found[path].1.join(path));
        let mut source = File::open(&from).map_err(|error| Error::reading(&from, error))?;
        let (_, hash) = staging.hold(path, |sink| Ok(std::io::copy(&mut source, sink).map(drop)?))?;
        (hash == file.blake3 || godot_import::is_one(path))
            .then_some(())
            .ok_or_else(|| Error::reading(&from, "it changed while it was copied. Merge again."))
    })?;
    ledger.commit(&staging, &manifest, &changes)?;
    changes.remove.retain(|path| !receipt::is_one(path));
    let kept = here
        .iter()
        .chain(&elsewhere)
        .map(|(file, _)| &file.path)
        .filter(|path| changes.write.binary_search(path).is_err());
    Ok(Report {
        out: out.display().to_string(),
        kept: kept.cloned().collect(),
        baked: changes.write,
        removed: changes.remove,
        outdated: manifest.outdated(),
        terrain: manifest.terrain,
        ..Default::default()
    })
}
