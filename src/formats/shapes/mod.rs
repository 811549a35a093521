//! Points, lines and outlines from a drawing: SVG or GeoJSON.

mod affine;
mod geojson;
mod names;
mod outline;
mod parts;
mod pen;
mod svg;

use crate::core::{memory, text};

/// A point, a line or an outline. A hole is one more outline of its figure, which is filled by the even-odd rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// At least one, and no two neighbours are equal.
    pub points: Vec<[f64; 2]>,
    /// If so, it has at least three points, and the first is not repeated.
    pub closed: bool,
}

/// What the numbers of a drawing measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    /// Shares of the page's width and height, from its top left. A shape may reach outside 0..1.
    Page,
    /// The file's own x and y, and the EPSG code of their system if the file names one.
    Coordinates { epsg: Option<u32> },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    /// At least one, in the file's order.
    pub parts: Vec<Part>,
    /// The index of each figure's first part. Outlines make holes only in their own figure.
    pub starts: Vec<usize>,
    pub space: Space,
}

impl Drawing {
    /// The parts of each element or polygon.
    pub fn figures(&self) -> impl Iterator<Item = &[Part]> {
        let ends = self.starts.iter().skip(1).copied().chain([self.parts.len()]);
        self.starts.iter().zip(ends).map(|(&start, end)| &self.parts[start..end])
    }
}

/// The memory that a parsed document takes for each byte of its text. Short JSON positions take the most.
const TREE_BYTES_A_BYTE: u64 = 32;

const CONVERT: &str = "Save a drawing as plain SVG, or convert a map's layer: ogr2ogr shapes.geojson INPUT";

/// The shapes that `id` names, or with no `id` all of them. An error reads on from "cannot read FILE: ".
pub fn read(bytes: &[u8], id: Option<&str>) -> Result<Drawing, String> {
    if bytes.starts_with(&[0x1f, 0x8b]) {
        return Err("it is compressed with gzip, as an .svgz is. Unpack it, or save it as plain SVG.".into());
    }
    memory::admit(TREE_BYTES_A_BYTE * bytes.len() as u64).map_err(|needs| {
        format!("reading it {needs}. Save the shapes that you need in a file of their own.")
    })?;
    let text = text::decode(bytes);
    match text.trim_start().chars().next() {
        Some('<') => svg::read(&text, id),
        Some('{' | geojson::RECORD_SEPARATOR) => geojson::read(&text, id),
        Some(_) => Err(format!("it is neither SVG nor GeoJSON. {CONVERT}")),
        None => Err("it is empty. Save or export it again.".into()),
    }
}

#[cfg(test)]
mod geojson_tests;
#[cfg(test)]
mod svg_tests;
