//! GDAL's XML: the `.aux.xml` beside a file (its persistent auxiliary metadata), and the tag in a TIFF.

use roxmltree::{Document, Node};

use super::heights::metadata::Metadata;
use crate::core::text;
use crate::r#gen::georeference::{Crs, Georeference};

fn parse(xml: &str) -> Option<Document<'_>> {
    Document::parse(xml.trim_matches(|c: char| c == '\0' || c.is_whitespace())).ok()
}

fn text_of<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.text().map(str::trim).filter(|text| !text.is_empty())
}

fn child<'a>(parent: Node<'a, '_>, name: &str) -> Option<&'a str> {
    parent.children().find(|node| node.has_tag_name(name)).and_then(text_of)
}

/// `band` counts from 0. `None` if it is not XML, or its coordinate system is not understood.
pub fn read(xml: &str, band: usize) -> Option<Metadata> {
    let document = parse(xml)?;
    let root = document.root_element();
    let number = (band + 1).to_string();
    let band = root
        .children()
        .find(|node| node.has_tag_name("PAMRasterBand") && node.attribute("band") == Some(&number));
    let of_band = |name: &str| child(band?, name);
    let value = |name: &str| text::number(of_band(name)?);
    let of_arcgis = || root.descendants().find(|node| node.has_tag_name("WKT")).and_then(text_of);
    let system = match child(root, "SRS").or_else(of_arcgis) {
        Some(text) => Some(Metadata::of_system(Crs::parse(text)?)),
        None => None,
    };
    Some(Metadata {
        place: child(root, "GeoTransform").and_then(place),
        nodata: value("NoDataValue"),
        scaling: Metadata::scaling(value("Scale"), value("Offset")),
        unit: of_band("UnitType").map(String::from),
        ..system.unwrap_or_default()
    })
}

fn place(transform: &str) -> Option<Georeference> {
    let numbers: Vec<_> = transform.split(',').map(|word| word.trim().parse().ok()).collect::<Option<_>>()?;
    let [x, a, b, y, d, e] = numbers.try_into().ok()?;
    // GDAL's stand-in for no transform at all.
    let is_none = [x, a, b, y, d, e] == [0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    let corner = Georeference { origin: [x, y], across: [a, d], down: [b, e], crs: Crs::default() };
    (!is_none).then(|| corner.shifted(0.5, 0.5))
}

/// From a TIFF's `GDAL_METADATA` tag. `band` counts from 0.
pub fn read_tag(xml: &str, band: usize) -> Option<Metadata> {
    let document = parse(xml)?;
    let sample = band.to_string();
    let item = |role: &str| {
        let mut items = document.root_element().children();
        items
            .find(|node| {
                node.attribute("role") == Some(role) && node.attribute("sample").unwrap_or("0") == sample
            })
            .and_then(text_of)
    };
    let value = |role: &str| text::number(item(role)?);
    Some(Metadata {
        scaling: Metadata::scaling(value("scale"), value("offset")),
        unit: item("unittype").map(String::from),
        ..Metadata::default()
    })
}
