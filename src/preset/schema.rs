//! The JSON Schema of a preset, for completion and checking in editors.

use serde_json::{Map, Value, json};

use super::WorldParams;
use super::reference::BEFORE;
use crate::core::param::{Definition, Kind, Point, Table};

/// The schema as JSON text.
pub fn text() -> String {
    let mut schema =
        json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "terragen preset" });
    extend(&mut schema, table(&WorldParams::fields()));
    format!("{schema:#}")
}

fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}

/// TOML has no null: a preset writes `"none"`.
pub(crate) fn as_written(value: &Value) -> Value {
    match value {
        Value::Null => "none".into(),
        Value::Array(items) => items.iter().map(as_written).collect(),
        Value::Object(keys) => keys.iter().map(|(key, value)| (key.clone(), as_written(value))).collect(),
        other => other.clone(),
    }
}

fn table(fields: &[Definition]) -> Value {
    let property = |field: &Definition| {
        let mut property = json!({ "description": field.doc });
        extend(&mut property, of(&field.kind));
        if !matches!(field.kind, Kind::Table(_)) {
            property["default"] = as_written(&field.default);
        }
        (field.name.to_owned(), property)
    };
    json!({ "type": "object", "additionalProperties": false, "properties": fields.iter().map(property).collect::<Map<_, _>>() })
}

fn of(kind: &Kind) -> Value {
    let pair = |item: Kind| json!({ "type": "array", "items": of(&item), "minItems": 2, "maxItems": 2 });
    match kind {
        Kind::Bool => json!({ "type": "boolean" }),
        Kind::Integer([least, most]) => {
            json!({ "type": "integer", "minimum": *least as i64, "maximum": *most as i64 })
        }
        // JSON has no infinity.
        Kind::Number([f64::NEG_INFINITY, f64::INFINITY]) => json!({ "type": "number" }),
        Kind::Number([least, most]) => json!({ "type": "number", "minimum": least, "maximum": most }),
        Kind::Seed => json!({ "type": ["integer", "string"], "minimum": 0, "pattern": "^[0-9]+$" }),
        Kind::Text | Kind::Path => json!({ "type": "string" }),
        Kind::Expression => json!({ "type": ["string", "number"] }),
        Kind::Amount(bounds) => json!({ "anyOf": [of(&Kind::Number(*bounds)), { "type": "string" }] }),
        Kind::Point => pair(Kind::Number([-Point::MOST, Point::MOST])),
        Kind::Color => json!({ "type": "string", "pattern": "^#[0-9a-fA-F]{6}$" }),
        Kind::Choice(words) => json!({ "enum": words }),
        Kind::Size(bounds) => json!({ "anyOf": [of(&Kind::Integer(*bounds)), pair(Kind::Integer(*bounds))] }),
        Kind::Interval(bounds) => pair(Kind::Number(*bounds)),
        Kind::Optional(inner) => json!({ "anyOf": [of(inner), { "const": "none" }] }),
        Kind::List(item) => json!({ "type": "array", "items": of(item) }),
        Kind::Table(fields) => table(fields),
        Kind::Named { fields, ops } => {
            let before = Definition { name: "before", doc: BEFORE, default: Value::Null, kind: Kind::Text };
            let common = [&fields[..], &[before]].concat();
            // `op` is not required: an entry that changes an inherited one may give only its name.
            let with_op = |op: &Definition| {
                let Kind::Table(own) = &op.kind else { unreachable!("an op is a table") };
                let word = Definition {
                    kind: Kind::Choice(vec![op.name]),
                    default: op.name.into(),
                    name: "op",
                    doc: op.doc,
                };
                table(&[&[word], &own[..], &common].concat())
            };
            let item = if ops.is_empty() {
                table(&common)
            } else {
                json!({ "anyOf": ops.iter().map(with_op).collect::<Vec<_>>() })
            };
            json!({ "type": "array", "items": item })
        }
    }
}
