//! A contact sheet: small pictures in a grid, each with a label.

use font8x8::{BASIC_FONTS, LATIN_FONTS, UnicodeFonts};
use ndarray::{Array2, s};

/// Pictures shrink from the largest side to the smallest, to keep the sheet about this wide.
const WIDTH: usize = 4096;
const SIDES: [usize; 2] = [96, 320];
const GAP: usize = 6;
const GLYPH: usize = 8;
pub const PAPER: [u8; 3] = [24, 26, 30];
const FAILED: [u8; 3] = [110, 20, 20];

pub type Picture = Array2<[u8; 3]>;

/// With `side` pixels along its longer side, each the mean of those that it covers.
pub fn fitted(picture: &Picture, side: usize) -> Picture {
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

fn columns(count: usize) -> usize {
    (count.max(1) - 1).isqrt() + 1
}

/// The longer side of each of so many pictures.
pub fn side(count: usize) -> usize {
    (WIDTH / columns(count) - GAP).clamp(SIDES[0], SIDES[1])
}

/// From labels and [`fitted`] pictures. One that is missing is red.
pub fn draw(pictures: Vec<(String, Option<Picture>)>) -> Picture {
    let across = columns(pictures.len());
    let side = side(pictures.len());
    let longest = pictures.iter().map(|(text, _)| text.chars().count()).max().unwrap_or(0);
    let scale = if 2 * GLYPH * longest <= side { 2 } else { 1 };
    let tallest = pictures.iter().flat_map(|(_, own)| own).map(Array2::nrows).max().unwrap_or(side);
    let pitch = [side + GAP, tallest + GLYPH * scale + 3 * GAP];
    let mut sheet =
        Array2::from_elem((GAP + pictures.len().div_ceil(across) * pitch[1], GAP + across * pitch[0]), PAPER);
    for (index, (text, own)) in pictures.into_iter().enumerate() {
        let (left, top) = (GAP + index % across * pitch[0], GAP + index / across * pitch[1]);
        let own = own.unwrap_or_else(|| Array2::from_elem((tallest, side), FAILED));
        for (part, top) in [(own, top), (label(&text, side, scale), top + tallest + GAP)] {
            sheet.slice_mut(s![top..top + part.nrows(), left..left + part.ncols()]).assign(&part);
        }
    }
    sheet
}
