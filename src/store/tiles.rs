//! Which refined tiles a manifest should list. Its base maps say so themselves, so no preset is needed.

use std::collections::BTreeMap;

use super::manifest::{FileEntry, Manifest};
use crate::core::key::Key;

/// The detail of a base map's entry that says that it has refined tiles.
pub const REFINED: &str = "refined";

/// A tile's file, and the base map that it refines.
pub struct TileFile<'a> {
    /// Of the tile, counted row by row.
    pub number: usize,
    pub path: String,
    pub base: &'a FileEntry,
}

pub fn path(map: &str, [x, y]: [usize; 2]) -> String {
    let name = map.rsplit('/').next().unwrap_or(map);
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    format!("tiles/{stem}_x{x}_y{y}.{extension}")
}

/// Tile by tile.
pub fn files(manifest: &Manifest) -> Vec<TileFile<'_>> {
    let [across, down] = manifest.refined().map_or([0; 2], |refined| refined.tiles);
    let maps: Vec<_> =
        manifest.files.iter().filter(|file| !file.outdated && file.details.contains_key(REFINED)).collect();
    let of_tile = |number: usize| {
        maps.iter().map(move |&base| TileFile {
            number,
            path: path(&base.path, [number % across, number / across]),
            base,
        })
    };
    (0..across * down).flat_map(of_tile).collect()
}

/// The key of each tile, by path.
pub fn expected(manifest: &Manifest) -> BTreeMap<String, Key> {
    files(manifest).into_iter().map(|tile| (tile.path, tile.base.key.of_tiles())).collect()
}

/// Lists each tile as made from what its base map is, drops those that belong to no base map, and marks the
/// manifest incomplete if it lacks any.
pub fn reconcile(mut manifest: Manifest) -> Manifest {
    let origin = |tile: TileFile| {
        (tile.path, (tile.base.key.of_tiles(), tile.base.seed.clone(), tile.base.tables.clone()))
    };
    let mut lacking: BTreeMap<_, _> = files(&manifest).into_iter().map(origin).collect();
    manifest.files.retain_mut(|file| {
        if lacking.get(&file.path).is_none_or(|(key, ..)| *key != file.key) {
            return !file.key.is_of_tiles() || file.outdated;
        }
        (_, file.seed, file.tables) = lacking.remove(&file.path).expect("it was just found");
        file.outdated = false;
        true
    });
    let why = "it has the base map but not every tile. After its shards, run `terragen merge`; or else bake it again";
    Manifest { incomplete: (!lacking.is_empty()).then(|| why.into()), ..manifest }
}
