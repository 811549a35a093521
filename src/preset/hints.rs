//! Guesses at what a mistaken preset meant.

use super::WorldParams;
use crate::core::param::{Definition, Kind, Table};

/// Words of other programs and of other tables, each with what may be meant by it, the likeliest first.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("blender", &["gltf"]),
    ("bloom", &["glow"]),
    ("density", &["where"]),
    ("erosion", &["erode"]),
    ("export", &["output"]),
    ("file", &["path", "image", "model"]),
    ("glb", &["gltf"]),
    ("height_m", &["summit_m", "peak_m", "relief_m", "floor_m"]),
    ("outline", &["edges"]),
    ("perlin", &["noise"]),
    ("position", &["at_m"]),
    ("raw", &["r16"]),
    ("resolution", &["size"]),
    ("slope_deg", &["where"]),
    ("talus", &["scree"]),
    ("thermal", &["scree"]),
    ("tiff", &["tif"]),
    ("where", &["value"]),
    ("width_m", &["floor_width_m", "radius_m", "extent_m"]),
];

/// "Did you mean …?" for a synonym among `choices` or else the nearest of them, or all of them if none is near.
pub fn suggest<'a>(given: &str, choices: impl Iterator<Item = &'a str>) -> String {
    let choices: Vec<_> = choices.collect();
    let synonyms = SYNONYMS.iter().filter(|(word, _)| word.eq_ignore_ascii_case(given));
    if let Some(meant) = synonyms.flat_map(|(_, meant)| *meant).find(|meant| choices.contains(meant)) {
        return format!("did you mean `{meant}`?");
    }
    let likeness = |choice: &str| strsim::jaro_winkler(&given.to_lowercase(), choice);
    match choices.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.8 => format!("did you mean `{nearest}`?"),
        Some(_) => format!("choose from: {}.", choices.join(", ")),
        None => "there are none.".into(),
    }
}

/// Where a key is at home. The commonest slip in TOML is the right key under the wrong heading.
pub fn homes(key: &str) -> Vec<String> {
    let mut found = Vec::new();
    search(key, &WorldParams::fields(), "", "the top, before any [table]", &mut found);
    found
}

fn search(key: &str, fields: &[Definition], prefix: &str, heading: &str, found: &mut Vec<String>) {
    for field in fields {
        let (path, inner) = (format!("{prefix}{}", field.name), format!("{prefix}{}.", field.name));
        found.extend((field.name == key).then(|| heading.into()));
        match &field.kind {
            Kind::Table(own) => search(key, own, &inner, &format!("[{path}]"), found),
            Kind::Named { fields, ops } => {
                search(key, fields, &inner, &format!("[[{path}]]"), found);
                for op in ops {
                    if let Kind::Table(own) = &op.kind {
                        search(key, own, &inner, &format!("[[{path}]] with op = \"{}\"", op.name), found);
                    }
                }
            }
            _ => {}
        }
    }
}

/// What is likely wrong with a line that is not TOML.
pub fn syntax(line: &str) -> Option<&'static str> {
    let code = line.split('#').next().unwrap_or_default().trim_matches([' ', '\t']);
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let after_number = value.trim_start_matches(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    let is_number = after_number.len() < value.len();
    Some(if code.contains(['“', '”', '„', '‘', '’']) {
        "these quotes are curly; type straight ones, like \""
    } else if code.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        "this line has a non-breaking space; type its spaces again"
    } else if code.contains('\\') {
        "write paths with / or in 'single quotes'"
    } else if is_number && after_number.starts_with(',') {
        "write a number with a decimal point, and no commas"
    } else if is_number
        && after_number.trim().chars().all(|c| c.is_alphabetic() || "°%/".contains(c))
        && !after_number.is_empty()
    {
        "write the number alone, in the unit that the key names: `_m` is metres"
    } else if code.starts_with('[') && !code.starts_with("[[") && is_list(code.trim_matches(['[', ']'])) {
        "each entry of this list starts with double brackets, [[ ]]"
    } else {
        return None;
    })
}

fn is_list(dotted: &str) -> bool {
    let kind = dotted.split('.').try_fold(Kind::Table(WorldParams::fields()), |kind, key| match kind {
        Kind::Table(fields) => Some(fields.into_iter().find(|field| field.name == key)?.kind),
        _ => None,
    });
    matches!(kind, Some(Kind::Named { .. }))
}
