//! GeoJSON (RFC 7946), with the `crs` member of its 2008 form, which QGIS and GDAL still write.
//!
//! `serde_json` refuses nesting past 128 levels, which bounds the recursion here too.

use serde_json::{Deserializer, Value};

use super::parts::Parts;
use super::{CONVERT, Drawing, Space, names};

/// It starts each text of a sequence (RFC 8142).
pub const RECORD_SEPARATOR: char = '\u{1e}';

/// Where a feature's name may be: a property, or for `None` its `id` member. The first that matches in any
/// feature counts, since a layer's `id` and `fid` often number its features differently.
const NAMES: [Option<&str>; 4] = [Some("name"), None, Some("id"), Some("fid")];

pub fn read(text: &str, id: Option<&str>) -> Result<Drawing, String> {
    let roots: Vec<Value> = Deserializer::from_str(&text.replace(RECORD_SEPARATOR, " "))
        .into_iter()
        .collect::<Result<_, _>>()
        .map_err(|why| format!("it is not valid JSON ({why}). Correct it, or export it again."))?;
    let mut features = Vec::new();
    for root in &roots {
        match (root["type"].as_str(), &root["features"]) {
            (Some("FeatureCollection"), Value::Array(own)) => features.extend(own),
            (Some("FeatureCollection"), _) => {
                return Err("it has no list of `features`. Export it again.".into());
            }
            (None | Some("Topology"), _) => return Err(format!("it is JSON, but not GeoJSON. {CONVERT}")),
            _ => features.push(root),
        }
    }
    let name = id.map(|id| named(&features, id)).transpose()?;
    let mut parts = Parts::default();
    for (index, feature) in features.iter().enumerate() {
        if name.is_none_or(|key| name_of(feature, key).as_deref() == id) {
            let geometry = feature.get("geometry").or((feature["type"] != "Feature").then_some(feature));
            add(geometry.unwrap_or(&Value::Null), &mut parts)
                .map_err(|why| format!("in feature {}, {why}", index + 1))?;
        }
    }
    let subject = id.map_or("it".into(), |id| format!("`{id}`"));
    let epsg = roots.first().and_then(|root| epsg(root.get("crs").unwrap_or(&root["geometry"]["crs"])));
    parts.into_drawing(Space::Coordinates { epsg }).ok_or_else(|| {
        format!("{subject} has no geometry. Draw a point, a line or a polygon, and export it again.")
    })
}

/// `key` is one of [`NAMES`].
fn name_of(feature: &Value, key: Option<&str>) -> Option<String> {
    let text = |value: &Value| match value {
        Value::String(text) => Some(text.clone()),
        // A column of reals writes 3 as 3.0.
        Value::Number(number) if number.is_f64() => number.as_f64().map(|number| number.to_string()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    };
    let Some(key) = key else { return text(&feature["id"]) };
    let properties = feature["properties"].as_object()?;
    properties.iter().filter(|(own, _)| own.eq_ignore_ascii_case(key)).find_map(|(_, value)| text(value))
}

/// The first of [`NAMES`] in which some feature has `id`.
fn named(features: &[&Value], id: &str) -> Result<Option<&'static str>, String> {
    let all = |key| features.iter().filter_map(move |feature| name_of(feature, key));
    NAMES
        .into_iter()
        .find(|&key| all(key).any(|name| name == id))
        .ok_or_else(|| names::missing(id, NAMES.into_iter().flat_map(all), "Give the layer a `name` field"))
}

/// From `EPSG:32632`, or a URN or URL that ends so. Of a compound system, that of its horizontal part.
fn epsg(crs: &Value) -> Option<u32> {
    let properties = &crs["properties"];
    if let Some(code) = properties["code"].as_u64() {
        return code.try_into().ok();
    }
    let name = properties["name"].as_str().or(crs.as_str())?.to_uppercase();
    if name.contains("CRS84") {
        return Some(4326);
    }
    let horizontal = name.split_once("EPSG")?.1.split([',', '+']).next()?;
    horizontal.rsplit([':', '/']).next()?.trim().parse().ok()
}

fn list(value: &Value) -> Result<&[Value], String> {
    let wrong =
        "a list is missing, or the coordinates are not nested as their `type` needs. Export it again.";
    value.as_array().map(Vec::as_slice).ok_or_else(|| wrong.into())
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Point,
    Line,
    Ring,
}

impl Kind {
    /// The levels of lists round each position of one figure.
    fn depth(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Ring => 2,
        }
    }
}

fn add(geometry: &Value, parts: &mut Parts) -> Result<(), String> {
    // With the levels of lists round each position.
    let (depth, kind) = match geometry["type"].as_str() {
        _ if geometry.is_null() => return Ok(()),
        Some("GeometryCollection") => {
            return list(&geometry["geometries"])?.iter().try_for_each(|own| add(own, parts));
        }
        Some("Point") => (0, Kind::Point),
        Some("MultiPoint") => (1, Kind::Point),
        Some("LineString") => (1, Kind::Line),
        Some("MultiLineString") => (2, Kind::Line),
        Some("Polygon") => (2, Kind::Ring),
        Some("MultiPolygon") => (3, Kind::Ring),
        _ => {
            let found = &geometry["type"];
            return Err(format!(
                "the geometry's type is {found}. Use Point, LineString, Polygon or their Multi forms."
            ));
        }
    };
    match &geometry["coordinates"] {
        Value::Null => Ok(()),
        coordinates => add_nested(list(coordinates)?, depth, kind, parts),
    }
}

fn add_nested(items: &[Value], depth: usize, kind: Kind, parts: &mut Parts) -> Result<(), String> {
    if depth == kind.depth() {
        parts.start_figure();
    }
    match (depth, kind) {
        (0, _) if items.is_empty() => Ok(()),
        (0, _) => parts.push(position(items)?).and_then(|()| parts.finish(false)),
        (1, Kind::Line | Kind::Ring) => {
            items.iter().try_for_each(|item| parts.push(position(list(item)?)?))?;
            parts.finish(kind == Kind::Ring)
        }
        _ => items.iter().try_for_each(|item| add_nested(list(item)?, depth - 1, kind, parts)),
    }
}

/// Any height or measure is dropped.
fn position(numbers: &[Value]) -> Result<[f64; 2], String> {
    let number = |index: usize| numbers.get(index)?.as_f64();
    let both = number(0).zip(number(1)).map(<[f64; 2]>::from);
    both.ok_or_else(|| {
        "a position is not two finite numbers, as in [8.5, 47.4]. Correct it, or export it again.".into()
    })
}
