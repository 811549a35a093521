//! XYZ grids: a line of text for each sample, with its coordinates, in any order.

mod columns;
mod grid;
mod lines;
mod notation;

use self::columns::{Columns, words};
use self::grid::grid;
use self::lines::{fields, is_comment, numbers, separator};
use self::notation::Notation;
use super::heights::bands::Bands;
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::{Error, Result, admit_text};
use crate::core::text;
use crate::r#gen::georeference::Georeference;
use crate::r#gen::inputs::Raster;

/// Titles and a header are within this many lines.
const MOST_HEAD: usize = 30;

pub fn fits(file: &Source) -> bool {
    let start = text::decode(&file.bytes[..file.bytes.len().min(4096)]);
    file.is_named(&["xyz"])
        || start.lines().take(MOST_HEAD).filter(|line| (3..=8).contains(&numbers(line))).count() >= 4
}

pub fn read(file: &Source) -> Result<Raster> {
    let text = admit_text(file.bytes)?;
    let lines = || text.lines().zip(1..).filter(|(line, _)| line.contains(|c: char| c.is_alphanumeric()));
    let whole = lines().take(MOST_HEAD).position(|(line, _)| numbers(line) >= 3).ok_or_else(|| {
        Error::Unsupported("none of its first lines has three numbers. Give each sample a line: x y z".into())
    })?;
    let (first, _) = lines().nth(whole).expect("it was found there");
    let separator = separator(first);
    let count = |line: &str| fields(line.trim_end_matches([',', ';', ' ']), separator).count();
    // The first samples may have something else in place of a height, and are no title for that.
    let is_title = |line: &str| numbers(line) < 2 || count(line) != count(first);
    let head = lines()
        .take(whole)
        .enumerate()
        .filter(|(_, (line, _))| is_title(line))
        .last()
        .map_or(0, |(at, _)| at + 1);
    let mut titles: Vec<_> = lines().take(head).map(|(line, _)| words(line, separator)).collect();
    // R starts each row with its name, which has no heading.
    if let Some(header) =
        titles.last_mut().filter(|header| first.starts_with('"') && header.len() + 1 == count(first))
    {
        header.insert(0, Vec::new());
    }
    let columns = Columns::new(&titles, count(first));
    let bands = Bands { count: columns.heights.len(), ..Bands::ONE };
    if columns.heights.is_empty() {
        return Err(Error::Unsupported("no column is left for the heights. Head one of them z.".into()));
    }
    bands.pick(file)?;

    crate::core::memory::admit((48 * lines().count() + 2 * text.len()) as u64)
        .map_err(|needs| Error::Unsupported(format!("it {needs}.")))?;
    let used = [columns.east, columns.north, columns.heights[file.band()]];
    let rows = || {
        let samples = lines().skip(head).filter(|(line, _)| !is_comment(line));
        samples.map(|(line, number)| (used.map(|column| fields(line, separator).nth(column)), number))
    };
    let notation = notation(rows, separator)?;
    let points: Vec<_> = rows().map(|(row, number)| point(row, number, notation)).collect::<Result<_>>()?;
    if count(first) > 3 && points.len() > 3 && points.windows(2).all(|pair| pair[1][0] == pair[0][0] + 1.0) {
        return Err(Error::Unsupported(
            "its first column only counts the lines. Add a header that names the columns, such as: id,x,y,z"
                .into(),
        ));
    }

    let (place, heights) = grid(&points)?;
    let place = Georeference { crs: columns.crs, ..place };
    Interpretation::new(file, bands, Metadata { vertical: columns.vertical, ..Metadata::placed(place) })?
        .raster(heights.dim(), |x, y, _| heights[[y, x]])
}

/// The words that a line has for east, north and the height.
type Row<'a> = [Option<&'a str>; 3];

/// The notation of the first number to show one. `rows` come with the numbers of their lines.
fn notation<'a, R: Iterator<Item = (Row<'a>, usize)>>(
    rows: impl Fn() -> R,
    separator: Option<char>,
) -> Result<Notation> {
    let all =
        || rows().flat_map(|(row, line)| (0..3).filter_map(move |column| Some((row[column]?, column, line))));
    let numbers =
        || all().filter(|(word, ..)| word.contains(['.', ',']) && Notation::Point.number(word).is_some());
    if let Some(shown) = numbers().find_map(|(word, column, _)| Notation::shown_by(word, column == 2)) {
        return Ok(shown);
    }
    // Programs write three decimals often enough, but only a spreadsheet with decimal commas parts its columns by semicolons.
    match numbers().find(|(word, ..)| word.contains(',') || separator == Some(';')) {
        Some((word, _, line)) => Err(Error::Unsupported(format!(
            "line {line} has {word:?}, and nothing in the file shows whether that mark is for decimals or for thousands. \
             Export it with no thousands separator, or with two decimals."
        ))),
        None => Ok(Notation::Point),
    }
}

fn point(row: Row, line: usize, notation: Notation) -> Result<[f64; 3]> {
    let value = |word: Option<&str>, may_lack: bool| {
        if may_lack && matches!(word, Some("" | "NA" | "*")) {
            return Ok(f64::NAN);
        }
        word.and_then(|word| notation.number(word))
            .filter(|value| may_lack || value.is_finite())
            .ok_or_else(|| super::not_a_number(line, word.unwrap_or_default()))
    };
    Ok([value(row[0], false)?, value(row[1], false)?, value(row[2], true)?])
}
