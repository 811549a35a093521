//! What stays of a folder's earlier contents after a bake, and which of that is then outdated.

use std::path::Path;

use crate::export::targets::guide;
use crate::preset::WorldParams;
use crate::store::manifest::{FileEntry, Manifest};
use crate::world::World;
use crate::world::table::Table;

pub struct Bake<'a> {
    pub world: &'a World,
    pub out: &'a Path,
    pub groups: Vec<&'static str>,
    pub is_whole: bool,
}

fn folder(file: &FileEntry) -> Option<&str> {
    file.path.split_once('/').map(|(folder, _)| folder)
}

/// Adds what stays of `previous` to a manifest that lists this bake's own files.
pub fn add(manifest: &mut Manifest, previous: &Manifest, bake: &Bake) {
    manifest.sun = manifest.sun.take().or(previous.sun.clone());
    manifest.terrain = manifest.terrain.take().or(previous.terrain.clone());
    let mut tables = previous.tables.clone();
    tables.extend(manifest.tables.clone());
    if bake.is_whole {
        tables.extend([Table::Mesh, Table::Skybox].map(|table| (table.name(), bake.world.key_of(table))));
    }
    let is_outdated = |old: &FileEntry| old.tables.iter().any(|(table, key)| tables.get(table) != Some(key));
    let is_rebaked = |old: &FileEntry| bake.groups.contains(&&*old.group);
    let tile_keys: Vec<_> = manifest.assets.values().map(|key| key.of_tiles()).collect();
    let stays = |old: &FileEntry| {
        if old.key.is_of_tiles() && (tile_keys.contains(&old.key) || !bake.is_whole && !is_outdated(old)) {
            return true;
        }
        if bake.is_whole {
            // Their own commands made these, and this bake has nothing to put in their place.
            let leaves_skybox = bake.world.params().skybox.enabled.is_none() && !is_rebaked(old);
            let is_unasked = old.group == "mesh" || old.group == "skybox" && leaves_skybox;
            return is_unasked && folder(old).is_none() && !is_outdated(old);
        }
        let is_recut =
            folder(old) == Some("tiles") && bake.world.params().terrain.refine > 1 && is_rebaked(old);
        let replaces =
            |new: &FileEntry| new.group == old.group && folder(old).is_some() && folder(new) == folder(old);
        !is_recut && !manifest.files.iter().any(replaces)
    };
    let mut left = previous.clone();
    left.retain(|old| manifest.file(&old.path).is_none() && bake.out.join(&old.path).is_file() && stays(old));
    left.files.iter_mut().for_each(|old| old.outdated = is_outdated(old));

    if !bake.is_whole && left.files.iter().any(|old| old.group != guide::GROUP && !is_rebaked(old)) {
        keep_other_tables(manifest, previous);
    }
    // After a whole bake, the manifest speaks only of what is in the folder, as a fresh one would.
    let is_listed = |name: &String| {
        manifest.tables.contains_key(name) || left.files.iter().any(|old| old.tables.contains_key(name))
    };
    tables.retain(|name, _| !bake.is_whole || is_listed(name));
    left.assets.retain(|_, key| !bake.is_whole || left.files.iter().any(|old| old.key == *key));
    left.assets.append(&mut manifest.assets);
    manifest.assets = left.assets;
    manifest.tables = tables;
    manifest.files.extend(left.files);
}

/// With files left from other groups, the old preset stands, but for the tables just baked.
fn keep_other_tables(manifest: &mut Manifest, previous: &Manifest) {
    let has_land = manifest.tables.contains_key(&Table::Terrain.name());
    let mut preset = previous.preset.as_object().cloned().unwrap_or_default();
    for key in
        manifest.tables.keys().map(String::as_str).chain(["seed", "output"].into_iter().filter(|_| has_land))
    {
        preset.insert(key.into(), manifest.preset[key].clone());
    }
    // Its halves may not fit, as when the old one names a field that the new one has dropped.
    if let Some(joined) = WorldParams::of_manifest(preset.into()).ok().filter(|joined| joined.check().is_ok())
    {
        manifest.preset = crate::core::param::to_json(&joined);
    }
}
