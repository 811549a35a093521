//! Checks a merged tree against the parameter definitions, and turns it into the JSON that serde reads.

use serde_json::{Map, Value as Json, json};

use super::hints::{homes, suggest};
use super::reference::accepts;
use super::tree::{Entry, Node, Value};
use crate::core::color::Srgb;
use crate::core::error::{Error, Result};
use crate::core::param::{Bounds, Definition, Kind, Point};

fn dotted(path: &str, key: &str) -> String {
    if path.is_empty() { key.into() } else { format!("{path}.{key}") }
}

pub fn table(node: &Node, fields: &[Definition], path: &str) -> Result<Json> {
    let Value::Table(entries) = &node.value else {
        return Err(node.place.error(
            &format!("`{path}` is a table of keys"),
            &format!("set one of them, as {path}.{}", fields[0].name),
        ));
    };
    let mut json = Map::new();
    for entry in entries {
        let field = fields
            .iter()
            .find(|field| field.name == entry.key)
            .ok_or_else(|| unknown(entry, fields, path))?;
        json.insert(entry.key.clone(), value(&entry.node, &field.kind, &dotted(path, &entry.key))?);
    }
    Ok(json.into())
}

fn unknown(entry: &Entry, fields: &[Definition], path: &str) -> Error {
    let homes = homes(&entry.key);
    // Only a list's entries have a name, and their `before` is used up by now.
    let before = fields.iter().any(|field| field.name == "name").then_some("before");
    let mut remedy = suggest(&entry.key, fields.iter().map(|field| field.name).chain(before));
    if (1..=4).contains(&homes.len()) {
        remedy = format!("`{}` belongs in {}; here, {remedy}", entry.key, homes.join(" or "));
    }
    entry.key_place.error(&format!("unknown key `{}`", dotted(path, &entry.key)), &remedy)
}

fn value(node: &Node, kind: &Kind, path: &str) -> Result<Json> {
    let refuse = |node: &Node| {
        let mut remedy = format!("it takes {}", accepts(kind));
        if let (Kind::Choice(words), Some(given)) = (kind, node.as_str())
            && let near = suggest(given, words.iter().copied())
            && near.ends_with('?')
        {
            remedy = format!("{remedy}; {near}");
        }
        node.place.error(&format!("`{path}` cannot have this value"), &remedy)
    };
    match kind {
        Kind::Table(fields) => table(node, fields, path),
        Kind::Named { fields, ops } => match &node.value {
            Value::Array(items) => named(items, fields, ops, path),
            _ => Err(node
                .place
                .error(&format!("`{path}` is a list"), &format!("start each entry with [[{path}]]"))),
        },
        Kind::Optional(_) if node.as_str() == Some("none") => Ok(Json::Null),
        Kind::Optional(inner) if matches!(**inner, Kind::Table(_) | Kind::List(_)) => {
            value(node, inner, path)
        }
        Kind::Optional(inner) => scalar(node, inner).ok_or_else(|| refuse(node)),
        // A path or an expression may have a comma, and its case matters.
        Kind::List(item) if matches!(**item, Kind::Path | Kind::Expression) && node.as_str().is_some() => {
            Ok(json!([value(node, item, path)?]))
        }
        Kind::List(item)
            if path.ends_with(".points")
                && matches!(**item, Kind::Number(_))
                && node.get("1").is_some_and(|first| matches!(first.value, Value::Array(_))) =>
        {
            Err(node
                .place
                .error(&format!("`{path}` takes single numbers"), "pairs of heights go in `heights_m`"))
        }
        Kind::List(item) => parts(node, ",").iter().map(|part| value(part, item, path)).collect(),
        _ => scalar(node, kind).ok_or_else(|| refuse(node)),
    }
}

/// An array's items, or a string's as a flag writes them: `png,exr`, `512x256` or `0..1000`.
fn parts(node: &Node, separator: &str) -> Vec<Node> {
    let part = |text: &str| Node {
        value: text.trim().parse().map_or_else(|_| Value::String(text.trim().into()), Value::Float),
        place: node.place.clone(),
    };
    match &node.value {
        Value::Array(items) => items.clone(),
        Value::String(text) => text
            .trim_matches(['[', ']'])
            .to_lowercase()
            .replace('×', "x")
            .split(separator)
            .map(part)
            .collect(),
        _ => vec![node.clone()],
    }
}

fn number(node: &Node, [least, most]: Bounds) -> Option<f64> {
    let number = match node.value {
        Value::Integer(whole) => whole as f64,
        Value::Float(number) => number,
        _ => return None,
    };
    // Adding zero turns −0 into 0.
    (number.is_finite() && (least..=most).contains(&number)).then_some(number + 0.0)
}

fn integer(node: &Node, bounds: Bounds) -> Option<u64> {
    number(node, bounds).filter(|number| number.fract() == 0.0).map(|number| number as u64)
}

fn scalar(node: &Node, kind: &Kind) -> Option<Json> {
    // On the command line `name=7` and `requires=0.1` are text, though they look like numbers.
    let text = || node.as_str().or(node.place.source.from_flag.then(|| node.place.text()));
    Some(match (kind, &node.value) {
        (Kind::Bool, Value::Bool(flag)) => json!(flag),
        (Kind::Integer(bounds), _) => json!(integer(node, *bounds)?),
        (Kind::Number(bounds), _) => json!(number(node, *bounds)?),
        (Kind::Seed, Value::Integer(seed)) => json!(u64::try_from(*seed).ok()?.to_string()),
        (Kind::Seed, Value::String(seed)) => json!(seed.trim().parse::<u64>().ok()?.to_string()),
        (Kind::Text, _) => json!(text()?),
        (Kind::Expression, Value::Integer(whole)) => json!(whole.to_string()),
        (Kind::Expression, Value::Float(number)) if number.is_finite() => json!(format!("{number:?}")),
        (Kind::Expression, Value::String(text)) => json!(text),
        (Kind::Amount(_), Value::String(text)) => json!(text),
        (Kind::Amount(bounds), _) => json!(number(node, *bounds)?),
        (Kind::Point, _) => {
            let [first, second] = &parts(node, ",")[..] else { return None };
            let bounds = [-Point::MOST, Point::MOST];
            json!([number(first, bounds)?, number(second, bounds)?])
        }
        // A preset saved on Windows must find its files on a Linux build machine.
        (Kind::Path, _) if !node.place.source.from_flag => {
            json!(node.place.source.folder.join(text()?.replace('\\', "/")).to_str()?)
        }
        (Kind::Path, _) => json!(text()?),
        (Kind::Color, Value::String(color)) => json!(Srgb::try_from(color.clone()).ok()?),
        (Kind::Choice(words), Value::String(word)) if words.contains(&word.as_str()) => json!(word),
        (Kind::Size(bounds), _) => match &parts(node, "x")[..] {
            [side] if !matches!(node.value, Value::Array(_)) => json!(integer(side, *bounds)?),
            [width, height] => json!([integer(width, *bounds)?, integer(height, *bounds)?]),
            _ => return None,
        },
        (Kind::Interval(bounds), _) => {
            let [low, high] = &parts(node, "..")[..] else { return None };
            let (low, high) = (number(low, *bounds)?, number(high, *bounds)?);
            ((low as f32) < high as f32).then(|| json!([low, high]))?
        }
        _ => return None,
    })
}

fn named(items: &[Node], common: &[Definition], ops: &[Definition], path: &str) -> Result<Json> {
    let words = Kind::Choice(ops.iter().map(|op| op.name).collect());
    let mut list = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let mut fields = common.to_vec();
        if !ops.is_empty() {
            let op = item.get("op").ok_or_else(|| {
                let inherited =
                    suggest(item.name().unwrap_or_default(), items[..index].iter().filter_map(Node::name));
                let remedy = format!(
                    "add `op`, which takes {}. To change an inherited step by name: {inherited}",
                    accepts(&words)
                );
                item.place.error("this step has no `op`", &remedy)
            })?;
            let word = value(op, &words, &format!("{path}.op"))?;
            if let Some(Definition { kind: Kind::Table(own), .. }) = ops.iter().find(|op| word == op.name) {
                fields.splice(..0, own.clone());
            }
            fields.push(Definition { name: "op", doc: "", default: Json::Null, kind: words.clone() });
        }
        let place = &item.get("name").or(item.get("op")).unwrap_or(item).place;
        // Names go into dotted keys and file names. macOS writes an accent as a mark after its letter.
        let allowed =
            |c: char| c.is_alphanumeric() || "_- ".contains(c) || ('\u{300}'..='\u{36f}').contains(&c);
        let plain = |name: &&str| !name.is_empty() && name.chars().all(allowed);
        let name = item.name().filter(plain).ok_or_else(|| {
            place.error(
                &format!("an entry of `{path}` needs a plain name"),
                "use letters, digits, spaces, - and _, in quotes",
            )
        })?;
        if items[..index].iter().any(|other| other.name() == Some(name)) {
            return Err(place.error(
                &format!("`{path}` has two entries named `{name}`"),
                "give this one a `name` of its own",
            ));
        }
        let mut json = table(item, &fields, &dotted(path, name))?;
        json["name"] = name.into();
        list.push(json);
    }
    Ok(list.into())
}
