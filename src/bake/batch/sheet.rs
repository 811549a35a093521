//! `contact_sheet.png`: a small, labelled picture of each world, for picking one.

use std::io::Cursor;
use std::path::Path;

use font8x8::{BASIC_FONTS, LATIN_FONTS, UnicodeFonts};
use ndarray::{Array2, s};

use super::list::{self, Item, List, SHEET};
use crate::bake::lanes;
use crate::core::error::{Error, Result};
use crate::core::event::Listener;
use crate::formats::png::{self, Pixels};
use crate::r#gen::preview;
use crate::store::folder::Folder;

/// Pictures shrink from the largest side to the smallest, to keep the sheet about this wide.
const WIDTH: usize = 4096;
const SIDES: [usize; 2] = [96, 320];
const GAP: usize = 6;
const GLYPH: usize = 8;
const PAPER: [u8; 3] = [24, 26, 30];
const FAILED: [u8; 3] = [110, 20, 20];

type Picture = Array2<[u8; 3]>;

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

/// With `side` pixels along its longer side, each the mean of those that it covers.
fn fitted(picture: &Picture, side: usize) -> Picture {
    let ((rows, columns), longer) = (picture.dim(), picture.nrows().max(picture.ncols()));
    let [height, width] = [rows, columns].map(|length| (length * side / longer).max(1));
    let span =
        |at: usize, from: usize, to: usize| at * from / to..((at + 1) * from / to).max(at * from / to + 1);
    Array2::from_shape_fn((height, width), |(y, x)| {
        let covered = picture.slice(s![span(y, rows, height), span(x, columns, width)]);
        [0, 1, 2]
            .map(|i| (covered.iter().map(|pixel| usize::from(pixel[i])).sum::<usize>() / covered.len()) as u8)
    })
}

/// The end of `text`, where the seed is, if it does not all fit.
fn label(text: &str, width: usize, scale: usize) -> Picture {
    let glyph = |letter| BASIC_FONTS.get(letter).or(LATIN_FONTS.get(letter)).or(BASIC_FONTS.get('?'));
    let glyphs: Vec<_> = text.chars().filter_map(glyph).collect();
    let glyphs = &glyphs[glyphs.len().saturating_sub(width / (GLYPH * scale))..];
    Array2::from_shape_fn((GLYPH * scale, width), |(y, x)| {
        let (x, y) = (x / scale, y / scale);
        if glyphs.get(x / GLYPH).is_some_and(|rows| rows[y] >> (x % GLYPH) & 1 == 1) {
            [225; 3]
        } else {
            PAPER
        }
    })
}

/// Returns its path.
pub fn write(list: &List, out: &Path, listener: Listener) -> Result<String> {
    list::put(out, SHEET, &draw(list, out)?, listener).map(|()| out.join(SHEET).display().to_string())
}

/// The bytes of its file.
pub fn draw(list: &List, out: &Path) -> Result<Vec<u8>> {
    let across = (list.worlds.len().max(1) - 1).isqrt() + 1;
    let side = (WIDTH / across - GAP).clamp(SIDES[0], SIDES[1]);
    let longest = list.worlds.iter().map(|item| item.folder.chars().count()).max().unwrap_or(0);
    let scale = if 2 * GLYPH * longest <= side { 2 } else { 1 };
    let small = lanes::map(&list.worlds, lanes::count(1 << 28), |item| {
        picture(item, out).map(|own| fitted(&own, side))
    });
    let tallest = small.iter().flatten().map(Array2::nrows).max().unwrap_or(side);
    let pitch = [side + GAP, tallest + GLYPH * scale + 3 * GAP];
    let mut sheet =
        Array2::from_elem((GAP + small.len().div_ceil(across) * pitch[1], GAP + across * pitch[0]), PAPER);
    for (index, (item, own)) in list.worlds.iter().zip(small).enumerate() {
        let (left, top) = (GAP + index % across * pitch[0], GAP + index / across * pitch[1]);
        let own = own.unwrap_or_else(|| Array2::from_elem((tallest, side), FAILED));
        for (part, top) in [(own, top), (label(&item.folder, side, scale), top + tallest + GAP)] {
            sheet.slice_mut(s![top..top + part.nrows(), left..left + part.ncols()]).assign(&part);
        }
    }
    let (mut bytes, path) = (Cursor::new(Vec::new()), out.join(SHEET));
    png::write(&mut bytes, &sheet, Pixels::Srgb8).map_err(|error| Error::writing(&path, error))?;
    Ok(bytes.into_inner())
}
