//! A `.prj` file: well-known text, or the `keyword value` lines of ArcInfo.

use super::heights::{Metadata, unit_m};
use crate::r#gen::georeference::{Crs, US_FOOT_M, Vertical};
use crate::text;

pub fn read(text: &str) -> Option<Metadata> {
    Crs::from_wkt(text).or_else(|| arc_info(&text.to_ascii_lowercase())).map(Metadata::of_system)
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
        "geographic" if unit == Some("ds") => {
            Crs::from_wkt(&format!(r#"GEOGCS["",UNIT["arc-second",{}]]"#, (1.0f64 / 3600.0).to_radians()))?.0
        }
        "geographic" => Crs::wgs84(),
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
    let [easting, northing] = [easting_m / unit_m, northing_m / unit_m];
    let wkt = format!(
        r#"PROJCS["Mercator",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Mercator"],PARAMETER["False_Easting",{easting}],PARAMETER["False_Northing",{northing}],PARAMETER["Central_Meridian",{meridian}],PARAMETER["Standard_Parallel_1",{parallel}],UNIT["unit",{unit_m}]]"#
    );
    Crs::from_wkt(&wkt).map(|(crs, _)| crs)
}
