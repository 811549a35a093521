//! Which column holds what, and in which unit, by a table's header.

use super::lines::fields;
use crate::formats::heights::metadata::unit_m;
use crate::r#gen::georeference::{Crs, Vertical};

// Headers, by any of their words in lower case.
const LONGITUDE: &[&str] = &["lon", "long", "lng", "longitude"];
const LATITUDE: &[&str] = &["lat", "latitude"];
const EAST: &[&str] = &["x", "e", "east", "easting", "rechtswert"];
const NORTH: &[&str] = &["y", "n", "north", "northing", "hochwert"];
const HEIGHT: &[&str] =
    &["z", "h", "height", "alt", "altitude", "elev", "elevation", "dem", "höhe", "hoehe", "depth"];
/// What programs call a column of samples when they know no better.
const VALUE: &[&str] = &["value", "data", "code", "gridcode"];
/// Columns that number the rows.
const COUNTER: &[&str] = &["id", "fid", "oid", "objectid", "pointid", "index"];

/// The words of each field of a header.
pub fn words(line: &str, separator: Option<char>) -> Vec<Vec<String>> {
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
pub struct Columns {
    pub east: usize,
    pub north: usize,
    pub heights: Vec<usize>,
    /// Of the coordinates, as far as the header says.
    pub crs: Crs,
    pub vertical: Option<Vertical>,
}

impl Columns {
    /// `head` is the lines before the first sample. The last of them that names both axes is the header,
    /// and a line after that gives units.
    pub fn new(head: &[Vec<Vec<String>>], count: usize) -> Self {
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
                crs: Crs::default(),
                vertical: None,
            };
        };
        let header = &head[index];
        let height =
            find(header, HEIGHT).or(find(header, VALUE)).filter(|column| ![east, north].contains(column));
        // What comes before the coordinates is a row's number or its name.
        let others = || {
            let all = (east.max(north) + 1..count).chain(0..east.min(north));
            all.filter(|&column| find(header.get(column..=column).unwrap_or_default(), COUNTER).is_none())
                .collect()
        };
        let said =
            |column: Option<usize>| head[index..].iter().filter_map(move |line| line.get(column?)).flatten();
        let unit_of = |column| said(column).filter(|word| *word != "in").find_map(|word| unit_m(word));
        let is_depth = said(height).any(|word| word == "depth");
        let crs = match unit_of(Some(east)) {
            _ if are_degrees => Crs::wgs84(),
            Some(unit_m) if unit_m != 1.0 => Crs::local(unit_m),
            _ => Crs::default(),
        };
        let unit_m = unit_of(height).or(is_depth.then_some(1.0));
        let vertical = unit_m.map(|unit_m| Vertical { unit_m, is_depth });
        Self { east, north, heights: height.map_or_else(others, |column| vec![column]), crs, vertical }
    }
}
