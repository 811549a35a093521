//! What differs between preset formats. All of it is here: generators know methods, and not formats.

use serde::Deserialize;
use serde_json::Value as Json;

use super::WorldParams;
use super::tree::{Node, Value};
use crate::core::VERSION;
use crate::core::error::Result;
use crate::core::param::Conflict;

pub const NEWEST: usize = 2;

/// An op, one of its keys, and the default that the key has in format 1 alone.
const FORMAT_1_DEFAULTS: [[&str; 3]; 2] = [["erode", "method", "uplift"], ["lake", "method", "bowl"]];
/// The same for a key of `terrain`.
const FORMAT_1_TERRAIN: [[&str; 2]; 1] = [["refine_method", "rills"]];

/// For a preset that is in format 1 because it does not say.
pub const UNSTATED: &str = "it has no `format`, so it is format 1 and keeps the heights of terragen 0.1; \
    add `format = 2` for erosion that keeps your shapes, or `format = 1` to stay";

/// The format that a layer states, if it is one that this version has. Any other value is refused later.
pub fn stated(layer: &Node) -> Result<Option<usize>> {
    let Some(node) = layer.get("format") else { return Ok(None) };
    let number = match node.value {
        Value::Integer(whole) => whole as f64,
        Value::Float(number) if number.fract() == 0.0 => number,
        _ => return Ok(None),
    };
    if number > NEWEST as f64 {
        let remedy = format!("terragen {VERSION} reads formats up to {NEWEST}: upgrade terragen");
        return Err(node.place.error(&format!("this preset is in the newer format {number}"), &remedy));
    }
    Ok((number >= 1.0).then_some(number as usize))
}

/// Writes a format's number and its own defaults into a merged preset, so that they hold in whatever extends it.
pub fn pin(tree: &mut Node, format: usize) {
    if tree.get("format").is_none()
        || stated(tree).is_ok_and(|stated| stated.is_some_and(|old| old != format))
    {
        tree.merge(Node::from_json(&serde_json::json!({ "format": format })));
    }
    for [key, value] in FORMAT_1_TERRAIN {
        // A `terrain` that is no table must stay, to be refused.
        let lacks = |terrain: &Node| matches!(terrain.value, Value::Table(_)) && terrain.get(key).is_none();
        if format == 1 && tree.get("terrain").is_none_or(lacks) {
            tree.merge(Node::from_json(&serde_json::json!({ "terrain": { key: value } })));
        }
    }
    let Some(steps) = tree.items_mut("terrain.steps").filter(|_| format == 1) else { return };
    for step in steps {
        for [op, key, value] in FORMAT_1_DEFAULTS {
            if step.get("op").and_then(Node::as_str) == Some(op) && step.get(key).is_none() {
                step.merge(Node::from_json(&serde_json::json!({ key: value })));
            }
        }
    }
}

impl WorldParams {
    /// The preset in a manifest. That lists every key of its day, so one that it lacks has format 1's default.
    pub fn of_manifest(mut json: Json) -> serde_json::Result<Self> {
        for [key, value] in FORMAT_1_TERRAIN {
            if let Some(terrain) = json.get_mut("terrain").and_then(Json::as_object_mut) {
                terrain.entry(key).or_insert(value.into());
            }
        }
        let steps = json.pointer_mut("/terrain/steps").and_then(Json::as_array_mut);
        for step in steps.into_iter().flatten() {
            for [op, key, value] in FORMAT_1_DEFAULTS {
                if step["op"] == op && step.get(key).is_none() {
                    step[key] = value.into();
                }
            }
        }
        Self::deserialize(json)
    }
}

/// Fails unless this is the version that `requires` names, and says what raising the pin would change.
pub fn check_pin(wanted: &str, format: usize) -> Result<(), Conflict> {
    let matches = VERSION.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let numbers =
        |version: &str| version.split('.').map(|part| part.parse().ok()).collect::<Option<Vec<u64>>>();
    let series = VERSION.rsplit_once('.').map_or(VERSION, |(series, _)| series);
    let message = if numbers(wanted).is_some_and(|wanted| Some(wanted) < numbers(VERSION)) {
        let heights = match format {
            1 => "With `format = 1` the heights would not change, bit for bit",
            _ => "The heights would not change from those of any release that has this format",
        };
        format!(
            "this is terragen {VERSION}: install {wanted}, or raise this to \"{series}\". {heights}. \
             The other files and the manifest may change, so the next bake makes them all again"
        )
    } else {
        format!(
            "this is terragen {VERSION}: install {wanted}, or change this to \"{series}\" and accept new bytes"
        )
    };
    Conflict::unless(matches, "requires", message)
}
