//! XYZ grids: a line of text for each sample, with its coordinates, in any order.

use ndarray::Array2;

use super::heights::bands::Bands;
use super::heights::interpretation::Interpretation;
use super::heights::metadata::{Metadata, unit_m};
use super::heights::source::Source;
use super::{Error, Result, admit, admit_text};
use crate::core::text;
use crate::r#gen::georeference::{Crs, Georeference, Vertical};
use crate::r#gen::inputs::Raster;

// Headers, by any of their words in lower case.
const LONGITUDE: &[&str] = &["lon", "long", "lng", "longitude"];
const LATITUDE: &[&str] = &["lat", "latitude"];
const EAST: &[&str] = &["x", "e", "east", "easting", "rechtswert"];
const NORTH: &[&str] = &["y", "n", "north", "northing", "hochwert"];
const HEIGHT: &[&str] =
    &["z", "h", "height", "alt", "altitude", "elev", "elevation", "dem", "höhe", "hoehe", "depth"];
/// What programs call a column of samples when they know no better.
const VALUE: &[&str] = &["value", "data", "code", "gridcode"];

/// Titles and a header are within this many lines.
const MOST_HEAD: usize = 30;
/// A grid has a sample for at least one place in this many. Scattered points have far fewer.
const SPARSEST: usize = 20;
/// How far a coordinate may be from its column or row, in cells, since text rounds it.
const SLACK: f64 = 0.25;

/// What a line is split at: `None` for spaces. With all but a comma, a comma is a decimal point.
fn separator(line: &str) -> Option<char> {
    let spaced = line.split_whitespace();
    let commas_part = spaced.clone().count() < 3
        || spaced.into_iter().any(|word| word.starts_with(',') || word.ends_with(','));
    [';', '|'].into_iter().find(|&own| line.contains(own)).or(commas_part.then_some(','))
}

fn fields(line: &str, separator: Option<char>) -> impl Iterator<Item = &str> {
    let parts = line.split(move |c: char| separator.map_or(c.is_whitespace(), |own| c == own));
    parts
        .filter(move |part| separator.is_some() || !part.is_empty())
        .map(|part| part.trim().trim_matches('"'))
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '/', '>'])
}

/// The number of numbers on a line that is mostly those.
fn numbers(line: &str) -> usize {
    let (numbers, words): (Vec<_>, Vec<_>) = fields(line, separator(line))
        .filter(|field| !field.is_empty())
        .partition(|field| text::number(field).is_some());
    if words.len() < numbers.len() && !is_comment(line) { numbers.len() } else { 0 }
}

pub fn fits(file: &Source) -> bool {
    let start = text::decode(&file.bytes[..file.bytes.len().min(4096)]);
    file.is_named(&["xyz"])
        || start.lines().take(MOST_HEAD).filter(|line| (3..=8).contains(&numbers(line))).count() >= 4
}

/// The words of each field of a header.
fn words(line: &str, separator: Option<char>) -> Vec<Vec<String>> {
    let mut all: Vec<Vec<String>> = Vec::new();
    for field in fields(line.trim_start_matches(['#', '/', ' ']), separator) {
        let own =
            field.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase);
        match all.last_mut().filter(|_| field.starts_with(['(', '['])) {
            Some(name) => name.extend(own),
            None => all.push(own.collect()),
        }
    }
    all
}

/// Where a line has its values.
struct Columns {
    east: usize,
    north: usize,
    heights: Vec<usize>,
    are_degrees: bool,
    vertical: Option<Vertical>,
}

impl Columns {
    /// `head` is the lines before the first sample. The last of them that names both axes is the header,
    /// and a line after that gives units.
    fn new(head: &[Vec<Vec<String>>], count: usize) -> Self {
        let find = |header: &[Vec<String>], names: &[&str]| {
            header.iter().position(|words| words.iter().any(|word| names.contains(&&**word)))
        };
        let named = |(index, header): (usize, &Vec<Vec<String>>)| {
            let axes = |east, north| {
                find(header, east).zip(find(header, north)).filter(|(east, north)| east != north)
            };
            let is_units =
                header.iter().flatten().any(|word| word == "degrees") && axes(LONGITUDE, LATITUDE).is_none();
            let found = axes(LONGITUDE, LATITUDE).filter(|_| axes(&EAST[..1], &NORTH[..1]).is_none());
            Some((index, found.or(axes(EAST, NORTH)).filter(|_| !is_units)?, found.is_some()))
        };
        let Some((index, (east, north), are_degrees)) = head.iter().enumerate().rev().find_map(named) else {
            return Self {
                east: 0,
                north: 1,
                heights: (2..count).collect(),
                are_degrees: false,
                vertical: None,
            };
        };
        let header = &head[index];
        let height =
            find(header, HEIGHT).or(find(header, VALUE)).filter(|column| ![east, north].contains(column));
        // What comes before the coordinates is a row's number or its name.
        let others = || (east.max(north) + 1..count).chain(0..east.min(north)).collect();
        let said: Vec<_> = head[index..].iter().filter_map(|line| line.get(height?)).flatten().collect();
        let is_depth = said.iter().any(|word| *word == "depth");
        let unit_m = said
            .iter()
            .filter(|word| **word != "in")
            .find_map(|word| unit_m(word))
            .or(is_depth.then_some(1.0));
        let vertical = unit_m.map(|unit_m| Vertical { unit_m, is_depth });
        Self {
            east,
            north,
            heights: height.map_or_else(others, |column| vec![column]),
            are_degrees,
            vertical,
        }
    }
}

pub fn read(file: &Source) -> Result<Raster> {
    let text = admit_text(file.bytes)?;
    let lines = || text.lines().zip(1..).filter(|(line, _)| line.contains(|c: char| c.is_alphanumeric()));
    let head = lines().take(MOST_HEAD).position(|(line, _)| numbers(line) >= 3).ok_or_else(|| {
        Error::Unsupported("none of its first lines has three numbers. Give each sample a line: x y z".into())
    })?;
    let (first, _) = lines().nth(head).expect("it was found there");
    let separator = separator(first);
    let titles: Vec<_> = lines().take(head).map(|(line, _)| words(line, separator)).collect();
    let columns = Columns::new(&titles, fields(first.trim_end_matches([',', ';', ' ']), separator).count());
    let bands = Bands { count: columns.heights.len(), ..Bands::ONE };
    if columns.heights.is_empty() {
        return Err(Error::Unsupported("no column is left for the heights. Head one of them z.".into()));
    }
    bands.pick(file)?;

    let count = lines().count();
    crate::core::memory::admit((48 * count + 2 * text.len()) as u64)
        .map_err(|needs| Error::Unsupported(format!("it {needs}.")))?;
    let mut row = Vec::new();
    let mut points = Vec::with_capacity(count);
    for (line, number) in lines().skip(head).filter(|(line, _)| !is_comment(line)) {
        row.clear();
        row.extend(fields(line, separator));
        let value = |column: usize, may_lack: bool| {
            match row.get(column).copied() {
            Some("" | "NA" | "*") if may_lack => Ok(f64::NAN),
            word => word.and_then(text::number).filter(|value| may_lack || value.is_finite()).ok_or_else(|| {
                let word: String = word.unwrap_or_default().chars().take(24).collect();
                Error::Unsupported(format!("line {number} has {word:?} where a number should be. Correct it, or export the file again."))
            }),
        }
        };
        points.push([
            value(columns.east, false)?,
            value(columns.north, false)?,
            value(columns.heights[file.band()], true)?,
        ]);
    }

    let (place, heights) = grid(&points)?;
    let place = Georeference { crs: if columns.are_degrees { Crs::wgs84() } else { place.crs }, ..place };
    Interpretation::new(file, bands, Metadata { vertical: columns.vertical, ..Metadata::placed(place) })?
        .raster(heights.dim(), |x, y, _| heights[[y, x]])
}

fn grid(points: &[[f64; 3]]) -> Result<(Georeference, Array2<f64>)> {
    let irregular = |how: &str| {
        Error::Unsupported(format!(
            "its points are not a regular grid: {how}. Make one of them with gdal_grid."
        ))
    };
    let [east, north] = [0, 1].map(|axis| Spacing::of(points.iter().map(|point| point[axis]).collect()));
    let (east, north) = east.zip(north).ok_or_else(|| irregular("they are not evenly spaced"))?;
    if east.count.saturating_mul(north.count) / SPARSEST > points.len() {
        return Err(irregular("they are scattered"));
    }
    admit(east.count, north.count, 12)?;
    let mut heights = Array2::from_elem((north.count, east.count), f64::NAN);
    for &[x, y, z] in points.iter().filter(|[.., z]| !z.is_nan()) {
        let height = &mut heights[[north.count - 1 - north.index(y), east.index(x)]];
        if !height.is_nan() && *height != z {
            return Err(irregular(&format!("{x}, {y} has two heights")));
        }
        *height = z;
    }
    let top = north.first + north.step * (north.count - 1) as f64;
    Ok((Georeference::north_up([east.first, top], [east.step, north.step], Crs::default()), heights))
}

/// Evenly spaced coordinates along one axis.
struct Spacing {
    first: f64,
    step: f64,
    count: usize,
}

impl Spacing {
    /// `None` if there are not two, or no one step leads to them all.
    fn of(mut values: Vec<f64>) -> Option<Self> {
        values.sort_unstable_by(f64::total_cmp);
        let (&first, &last) = values.first().zip(values.last())?;
        // Coordinates that were summed step by step differ in their last digits from one row to the next.
        values.dedup_by(|later, earlier| *later - *earlier <= 1e-7 * (last - first));
        let mut gaps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        // Gap by gap, since the rounding of one would add up over thousands of cells.
        let usual = *gaps.get(gaps.len().checked_sub(1)? / 2)?;
        let cells: f64 = gaps.iter().map(|gap| (gap / usual).round()).sum();
        let step = (last - first) / cells;
        let is_even = values
            .iter()
            .map(|value| (value - first) / step)
            .all(|cell| (cell - cell.round()).abs() <= SLACK);
        is_even.then_some(Self { first, step, count: cells as usize + 1 })
    }

    fn index(&self, value: f64) -> usize {
        (((value - self.first) / self.step).round() as usize).min(self.count - 1)
    }
}
