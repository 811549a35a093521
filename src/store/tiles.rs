//! Which tiles a manifest should list. Its base maps say so themselves, so no preset is needed.

use std::collections::BTreeMap;

use super::manifest::{FileEntry, Manifest};
use crate::export::groups::{self, Group};
use crate::export::job::tile_path;

/// The key of a base map's entry that says that it has refined tiles.
pub const REFINED: &str = "refined";

const SUFFIX: &str = "-tile";

/// One group's files for one tile.
pub struct Piece {
    pub group: &'static Group,
    /// Of the tile, counted row by row.
    pub number: usize,
    pub recipe: String,
    pub paths: Vec<String>,
}

/// That of a group's tiles, from that of its base maps.
pub fn recipe(base: &str) -> String {
    format!("{base}{SUFFIX}")
}

pub fn is_tile(file: &FileEntry) -> bool {
    file.recipe.ends_with(SUFFIX)
}

/// Tile by tile.
pub fn pieces(manifest: &Manifest) -> Vec<Piece> {
    let [across, down] = manifest.refined().map_or([0; 2], |refined| refined.tiles);
    let mut by_recipe = BTreeMap::<_, Vec<_>>::new();
    for file in manifest.files.iter().filter(|file| !file.outdated && file.details.contains_key(REFINED)) {
        by_recipe.entry(&file.recipe).or_default().push(file);
    }
    let group = |maps: &[&FileEntry]| groups::ALL.iter().find(|group| group.name == maps[0].group);
    let maps: Vec<_> = by_recipe.into_values().filter_map(|maps| Some((group(&maps)?, maps))).collect();
    let of_tile = |number: usize| {
        maps.iter().map(move |&(group, ref maps)| Piece {
            group,
            number,
            recipe: recipe(&maps[0].recipe),
            paths: maps.iter().map(|map| tile_path(&map.path, [number % across, number / across])).collect(),
        })
    };
    (0..across * down).flat_map(of_tile).collect()
}

/// The recipe of each tile, by path.
pub fn expected(manifest: &Manifest) -> BTreeMap<String, String> {
    let of_piece = |Piece { paths, recipe, .. }| paths.into_iter().map(move |path| (path, recipe.clone()));
    pieces(manifest).into_iter().flat_map(of_piece).collect()
}

/// Without tiles that belong to no base map, and marked incomplete if it lacks any.
pub fn called(mut manifest: Manifest) -> Manifest {
    let expected = expected(&manifest);
    let is_expected = |file: &FileEntry| expected.get(&file.path) == Some(&file.recipe);
    manifest.files.retain(|file| !is_tile(file) || file.outdated || is_expected(file));
    let lacks = manifest.files.iter().filter(|file| is_expected(file)).count() < expected.len();
    let why = "it has the base map but not every tile. After its shards, run `terragen merge`; or else bake it again";
    Manifest { incomplete: lacks.then(|| why.into()), ..manifest }
}
