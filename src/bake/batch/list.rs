//! `batch.json`: the worlds of a batch, by which `merge` knows what to expect.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::setting::Setting;
use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::core::key::Key;
use crate::core::param::to_json;
use crate::core::{FORMAT, VERSION};
use crate::store::ledger;
use crate::store::lock::{self, Hold, Lock};
use crate::store::manifest::{self, Manifest};
use crate::store::shard::Shard;
use crate::store::staging::Staging;

pub const NAME: &str = manifest::BATCH;
pub const SHEET: &str = "contact_sheet.png";

#[derive(Serialize, Deserialize)]
pub struct List {
    format: usize,
    pub version: String,
    /// Until they are merged: the first of the shards.
    #[serde(default, skip_serializing_if = "Option::is_none", rename = "unmerged")]
    pub shards: Option<Shard>,
    pub worlds: Vec<Item>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Item {
    pub folder: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sweep: Vec<Setting>,
    /// The key of each asset. Empty if its preset did not load.
    #[serde(rename = "recipes")]
    pub assets: BTreeMap<String, Key>,
}

impl Item {
    /// The manifest of `folder`, if it holds this world and not an earlier one.
    pub fn manifest_in(&self, folder: &Path) -> Option<Manifest> {
        Manifest::read(folder).ok().filter(|manifest| {
            !self.assets.is_empty()
                && self.assets.iter().all(|(name, key)| manifest.assets.get(name) == Some(key))
        })
    }

    pub fn is_whole_in(&self, folder: &Path) -> bool {
        self.manifest_in(folder).is_some_and(|manifest| {
            manifest.is_intact() && manifest.files.par_iter().all(|file| ledger::holds(folder, file))
        })
    }
}

impl List {
    pub fn new(worlds: Vec<Item>, shard: Option<Shard>) -> Self {
        Self { format: FORMAT, version: VERSION.into(), shards: shard.map(|shard| shard.owner(0)), worlds }
    }

    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let Ok(bytes) = std::fs::read(&path) else { return Ok(None) };
        let json = serde_json::from_slice::<Value>(&bytes).unwrap_or_default();
        manifest::check_format(&path, &json)?;
        let list = serde_json::from_value::<Self>(json).ok();
        list.filter(|list| list.worlds.iter().all(|world| manifest::is_inner(&world.folder)))
            .map(Some)
            .ok_or_else(|| {
                Error::reading(
                    &path,
                    "it is damaged, or not terragen's. Move it, choose another folder with -o, or add --force.",
                )
            })
    }

    /// It comes before the contact sheet, and so shows that to be terragen's own.
    pub fn write(&self, out: &Path, force: bool, listener: Listener) -> Result<()> {
        let force = force || std::fs::read(out.join(NAME)).is_ok_and(|bytes| manifest::is_cut_short(&bytes));
        let found = if force { None } else { Self::read(out)? };
        if !force && found.is_none() && out.join(SHEET).symlink_metadata().is_ok() {
            return Err(Error::input(format!(
                "no {NAME} shows {} to be terragen's own, and this bake would overwrite it. Move it, choose another folder with -o, or add --force.",
                out.join(SHEET).display()
            )));
        }
        // A shard that is run again does not undo a merge.
        if found.is_some_and(|found| found.shards.is_none() && found.worlds == self.worlds) {
            return Ok(());
        }
        put(out, NAME, &self.to_bytes(), listener)
    }

    /// The assets that are not the same in every world that loaded.
    pub fn varying(&self) -> BTreeSet<&str> {
        let loaded: Vec<_> =
            self.worlds.iter().map(|item| &item.assets).filter(|own| !own.is_empty()).collect();
        let names: BTreeSet<_> = loaded.iter().flat_map(|own| own.keys()).map(String::as_str).collect();
        names
            .into_iter()
            .filter(|&name| loaded.iter().any(|own| own.get(name) != loaded[0].get(name)))
            .collect()
    }

    pub fn is_sweep(&self) -> bool {
        self.worlds.iter().any(|item| !item.sweep.is_empty())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        format!("{:#}\n", to_json(self)).into()
    }
}

pub fn holds(out: &Path, name: &str, bytes: &[u8]) -> bool {
    std::fs::read(out.join(name)).is_ok_and(|found| found == bytes)
}

/// Writes one file whole, unless it is there already.
pub fn put(out: &Path, name: &str, bytes: &[u8], listener: Listener) -> Result<()> {
    let is_there = || Ok(!out.join(lock::WORK).exists() && holds(out, name, bytes));
    let Some(lock) = Lock::take_unless(out, Hold::Alone, listener, is_there)? else { return Ok(()) };
    let staging = Staging::new(out, &lock)?;
    staging.hold(name, |sink| Ok(sink.write_all(bytes)?))?;
    staging.place(name, name)
}
