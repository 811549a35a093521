//! A `.prj` file: well-known text, or the `keyword value` lines of ArcInfo.

use super::heights::metadata::{Metadata, unit_m};
use crate::core::text;
use crate::r#gen::georeference::{Crs, US_FOOT_M, Vertical};

pub fn read(text: &str) -> Option<Metadata> {
    Crs::parse(text).or_else(|| arc_info(&text.to_ascii_lowercase())).map(Metadata::of_system)
}

fn arc_info(text: &str) -> Option<(Crs, Option<Vertical>)> {
    let value = |keyword: &str| {
        text.lines().find_map(|line| line.trim().strip_prefix(keyword)?.split_whitespace().next())
    };
    // Its feet are the survey's, and a number is how many units make a metre.
    let length_m = |word: &str| match word {
        "feet" => Some(US_FOOT_M),
        _ => unit_m(word).or(text::number(word).filter(|&count| count > 0.0).map(f64::recip)),
    };
    let unit = value("units");
    let crs = match value("projection")? {
        "geographic" => Crs::geographic(if unit == Some("ds") { 1.0 / 3600.0 } else { 1.0 }, None)?,
        "mercator" => mercator(text, length_m(unit?)?)?,
        _ => Crs::local(length_m(unit?)?),
    };
    Some((crs, value("zunits").and_then(length_m).map(|unit_m| Vertical { unit_m, is_depth: false })))
}

/// Its parameters are the central meridian, the latitude of true scale, and the false easting and northing.
fn mercator(text: &str, unit_m: f64) -> Option<Crs> {
    let lines =
        text.split_once("parameters")?.1.lines().map(|line| line.split("/*").next().unwrap_or_default());
    // Angles are degrees, minutes and seconds.
    let value = |line: &str| {
        let parts: Vec<_> = line.split_whitespace().map(text::number).collect::<Option<_>>()?;
        Some(parts.iter().rev().fold(0.0, |sum, part| part.abs() + sum / 60.0).copysign(*parts.first()?))
    };
    let [meridian, parallel, easting_m, northing_m] =
        lines.filter_map(value).collect::<Vec<_>>().try_into().ok()?;
    Crs::mercator([meridian, parallel], [easting_m, northing_m], unit_m)
}
