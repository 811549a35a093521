//! `contact_sheet.png`: a small, labelled picture of each world, for picking one.

use std::io::Cursor;
use std::path::Path;

use ndarray::Array2;

use super::list::{self, Item, List, SHEET};
use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::core::lanes;
use crate::formats::png::{self, Pixels};
use crate::r#gen::preview;
use crate::r#gen::sheet::{self, PAPER, Picture};
use crate::store::folder::Folder;

/// `None` if the world is not there.
fn picture(item: &Item, out: &Path) -> Option<Picture> {
    let path = out.join(&item.folder);
    let folder = Folder::new(&path, item.manifest_in(&path)?);
    let made = |name: &&str| {
        name.ends_with(".png")
            && folder.manifest.file(name).is_some_and(|file| item.assets.values().any(|key| *key == file.key))
    };
    let image = |name: &str| folder.image(name).ok().flatten();
    let relief = || {
        let heights_m = item.assets.contains_key("heightmap").then(|| folder.heights().ok())???;
        Some(preview::relief(
            &heights_m,
            &serde_json::from_value(folder.manifest.preset["terrain"].clone()).ok()?,
        ))
    };
    let mut all = folder.manifest.files.iter().map(|file| file.path.as_str());
    let found =
        Some("preview.png").filter(made).and_then(image).or_else(relief).or_else(|| image(all.find(made)?));
    Some(found.unwrap_or_else(|| Array2::from_elem((1, 1), PAPER)))
}

/// Returns its path.
pub fn write(list: &List, out: &Path, listener: Listener) -> Result<String> {
    list::put(out, SHEET, &draw(list, out)?, listener).map(|()| out.join(SHEET).display().to_string())
}

/// The bytes of its file.
pub fn draw(list: &List, out: &Path) -> Result<Vec<u8>> {
    let side = sheet::side(list.worlds.len());
    let small = lanes::map(&list.worlds, lanes::count(1 << 28), |item| {
        (item.folder.clone(), picture(item, out).map(|own| sheet::fitted(&own, side)))
    });
    let sheet = sheet::draw(small);
    let (mut bytes, path) = (Cursor::new(Vec::new()), out.join(SHEET));
    png::write(&mut bytes, &sheet, Pixels::Srgb8).map_err(|error| Error::writing(&path, error))?;
    Ok(bytes.into_inner())
}
