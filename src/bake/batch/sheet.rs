//! `contact_sheet.png`: a small, labelled picture of each world, for picking one.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;
use std::path::Path;

use ndarray::Array2;

use super::list::{self, Item, List, SHEET};
use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::core::key::Key;
use crate::core::lanes;
use crate::formats::png::{self, Pixels};
use crate::r#gen::preview;
use crate::r#gen::sheet::{self, PAPER, Picture};
use crate::store::folder::Folder;

/// `None` if the world is not there. It is of one of the `preferred` assets, if any of them has a picture.
fn picture(item: &Item, preferred: &BTreeSet<&str>, out: &Path) -> Option<Picture> {
    let path = out.join(&item.folder);
    let folder = Folder::new(&path, item.manifest_in(&path)?);
    let all = item.assets.iter().map(|(name, key)| (name.as_str(), key));
    let found = picture_of(&folder, all.clone().filter(|(name, _)| preferred.contains(name)).collect())
        .or_else(|| picture_of(&folder, all.collect()));
    Some(found.unwrap_or_else(|| Array2::from_elem((1, 1), PAPER)))
}

/// The preview, or else the relief, or else the first PNG, as far as `assets` has them.
fn picture_of(folder: &Folder, assets: BTreeMap<&str, &Key>) -> Option<Picture> {
    let made = |name: &&str| {
        name.ends_with(".png")
            && folder.manifest.file(name).is_some_and(|file| assets.values().any(|key| **key == file.key))
    };
    let image = |name: &str| folder.image(name).ok().flatten();
    let relief = || {
        let heights_m = assets.contains_key("heightmap").then(|| folder.heights().ok())???;
        Some(preview::relief(
            &heights_m,
            &serde_json::from_value(folder.manifest.preset["terrain"].clone()).ok()?,
        ))
    };
    let mut all = folder.manifest.files.iter().map(|file| file.path.as_str());
    Some("preview.png").filter(made).and_then(image).or_else(relief).or_else(|| image(all.find(made)?))
}

/// Its folder's path. In a sweep, each level of that has its own lines, and values are as they were typed.
fn label(item: &Item, width: usize) -> Vec<String> {
    if item.sweep.is_empty() {
        return vec![item.folder.clone()];
    }
    let lines = |level: &str| {
        let setting = item.sweep.iter().find(|setting| setting.folder() == level);
        setting.map_or_else(|| vec![level.into()], |setting| setting.lines(width))
    };
    item.folder.split('/').flat_map(lines).collect()
}

/// How many worlds of a sweep differ only in their last level, and so belong in one row. 1 if it has one level.
fn series(list: &List) -> usize {
    let parents = list.worlds.iter().map_while(|item| Some(item.folder.rsplit_once('/')?.0));
    let first = parents.clone().next().filter(|_| list.is_sweep());
    parents.take_while(|&parent| Some(parent) == first).count().max(1)
}

/// Returns its path.
pub fn write(list: &List, out: &Path, listener: Listener) -> Result<String> {
    list::put(out, SHEET, &draw(list, out)?, listener).map(|()| out.join(SHEET).display().to_string())
}

/// The bytes of its file.
pub fn draw(list: &List, out: &Path) -> Result<Vec<u8>> {
    let columns = sheet::columns(list.worlds.len(), series(list));
    // A sweep of the clouds should show the clouds, and not one land many times.
    let preferred = if list.is_sweep() { list.varying() } else { BTreeSet::new() };
    let small = lanes::map(&list.worlds, lanes::count(1 << 28), |item| {
        let picture = picture(item, &preferred, out).map(|own| sheet::fitted(&own, sheet::side(columns)));
        (label(item, sheet::letters(columns)), picture)
    });
    let sheet = sheet::draw(small, columns);
    let (mut bytes, path) = (Cursor::new(Vec::new()), out.join(SHEET));
    png::write(&mut bytes, &sheet, Pixels::Srgb8).map_err(|error| Error::writing(&path, error))?;
    Ok(bytes.into_inner())
}
