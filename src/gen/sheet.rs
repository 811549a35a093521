//! A contact sheet: small pictures in a grid, each with a label.

use font8x8::{BASIC_FONTS, LATIN_FONTS, UnicodeFonts};
use ndarray::{Array2, s};

/// Pictures shrink from the largest side to the smallest, to keep the sheet about this wide.
const WIDTH: usize = 4096;
const SIDES: [usize; 2] = [96, 320];
const GAP: usize = 6;
const GLYPH: usize = 8;
/// Between the lines of a label.
const LEADING: usize = 3;
const LONGEST_SERIES: usize = 16;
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

/// One line: the end of `text`, where the seed is, if it does not all fit.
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

/// The columns of a sheet that is about square. If the pictures come in series of `series`, and those are not
/// too long, each row holds whole ones.
pub fn columns(count: usize, series: usize) -> usize {
    let square = (count.max(1) - 1).isqrt() + 1;
    if (1..=LONGEST_SERIES).contains(&series) { (square / series).max(1) * series } else { square }
}

/// The longer side of each picture.
pub fn side(columns: usize) -> usize {
    (WIDTH / columns).saturating_sub(GAP).clamp(SIDES[0], SIDES[1])
}

/// The letters that fit in a line of a label.
pub fn letters(columns: usize) -> usize {
    side(columns) / GLYPH
}

/// From the lines of labels, and [`fitted`] pictures. One that is missing is red.
pub fn draw(pictures: Vec<(Vec<String>, Option<Picture>)>, across: usize) -> Picture {
    let side = side(across);
    let longest =
        pictures.iter().flat_map(|(lines, _)| lines).map(|line| line.chars().count()).max().unwrap_or(0);
    let most_lines = pictures.iter().map(|(lines, _)| lines.len()).max().unwrap_or(1);
    let scale = if 2 * GLYPH * longest <= side { 2 } else { 1 };
    let tallest = pictures.iter().flat_map(|(_, own)| own).map(Array2::nrows).max().unwrap_or(side);
    let line_pitch = GLYPH * scale + LEADING;
    let pitch = [side + GAP, tallest + most_lines * line_pitch + 3 * GAP - LEADING];
    let mut sheet =
        Array2::from_elem((GAP + pictures.len().div_ceil(across) * pitch[1], GAP + across * pitch[0]), PAPER);
    for (index, (lines, own)) in pictures.into_iter().enumerate() {
        let (left, top) = (GAP + index % across * pitch[0], GAP + index / across * pitch[1]);
        let own = own.unwrap_or_else(|| Array2::from_elem((tallest, side), FAILED));
        let tops = (top + tallest + GAP..).step_by(line_pitch);
        for (part, top) in lines.iter().map(|line| label(line, side, scale)).zip(tops).chain([(own, top)]) {
            sheet.slice_mut(s![top..top + part.nrows(), left..left + part.ncols()]).assign(&part);
        }
    }
    sheet
}
