//! The parameter definitions in words: for error messages, and for the reference page.

use serde_json::Value;

use super::WorldParams;
use crate::core::param::{Definition, Kind, Table};

/// `before` is used up while layers merge, so it is in no parameter struct.
pub const BEFORE: &str = "Moves this entry in front of the one named. Otherwise a new entry goes last.";

/// What a key of this kind takes, as a phrase.
pub fn accepts(kind: &Kind) -> String {
    match kind {
        Kind::Bool => "true or false".into(),
        Kind::Integer([least, most]) => format!("a whole number from {least} to {most}"),
        Kind::Number([f64::NEG_INFINITY, f64::INFINITY]) => "a finite number".into(),
        Kind::Number([least, most]) => format!("a number from {least} to {most}"),
        Kind::Seed => format!("a whole number from 0 to {}", u64::MAX),
        Kind::Text => "text in quotes".into(),
        Kind::Path => "a path in quotes".into(),
        Kind::Expression => "an expression in quotes".into(),
        Kind::Amount([least, most]) => format!("a number from {least} to {most}, or an expression in quotes"),
        Kind::Point => "two numbers, such as [1200, 800]".into(),
        Kind::Color => "a colour as \"#rrggbb\"".into(),
        Kind::Choice(words) => format!(
            "one of {}",
            words.iter().map(|word| format!("\"{word}\"")).collect::<Vec<_>>().join(", ")
        ),
        Kind::Size([least, most]) => format!("one or two whole numbers from {least} to {most}"),
        Kind::Interval([least, most]) => format!("a low and a higher number, from {least} to {most}"),
        Kind::Optional(inner) => format!("{}, or \"none\"", accepts(inner)),
        Kind::List(item) => format!("a list, each {}", accepts(item)),
        Kind::Table(_) => "a table".into(),
        Kind::Named { .. } => "a list of tables".into(),
    }
}

/// The reference page, in Markdown.
pub fn page() -> String {
    let mut page = String::from(
        "# Preset reference\n\nGenerated from the parameter definitions by `terragen schema --markdown`. \
         [Presets](presets.md) explains how presets combine, and [Fields](fields.md) the expressions.\n",
    );
    section(&mut page, "## Top level", "", &WorldParams::fields(), "");
    page
}

fn has_own_section(kind: &Kind) -> bool {
    match kind {
        Kind::List(item) => has_own_section(item),
        _ => matches!(kind, Kind::Table(_) | Kind::Named { .. }),
    }
}

fn section(page: &mut String, heading: &str, about: &str, fields: &[Definition], path: &str) {
    let about = if about.is_empty() { String::new() } else { format!("{about}\n\n") };
    *page += &format!("\n{heading}\n\n{about}| Key | Default | Takes | Meaning |\n|---|---|---|---|\n");
    for field in fields.iter().filter(|field| !has_own_section(&field.kind)) {
        let default = if field.default.is_null() { "\"none\"".into() } else { field.default.to_string() };
        let default = default.strip_suffix(".0").unwrap_or(&default);
        *page += &format!("| `{}` | `{default}` | {} | {} |\n", field.name, accepts(&field.kind), field.doc);
    }
    for field in fields {
        let path = format!("{path}{}", field.name);
        match &field.kind {
            Kind::Table(inner) => {
                section(page, &format!("## `[{path}]`"), field.doc, inner, &format!("{path}."))
            }
            Kind::Named { fields, ops } => {
                let before =
                    Definition { name: "before", doc: BEFORE, default: Value::Null, kind: Kind::Text };
                section(
                    page,
                    &format!("## `[[{path}]]`"),
                    field.doc,
                    &[&fields[..], &[before]].concat(),
                    &format!("{path}."),
                );
                for op in ops {
                    if let Kind::Table(own) = &op.kind {
                        section(page, &format!("### `op = \"{}\"`", op.name), op.doc, own, "");
                    }
                }
            }
            Kind::List(item) => {
                if let Kind::Table(inner) = &**item {
                    section(page, &format!("## `[[{path}]]`"), field.doc, inner, "");
                }
            }
            _ => {}
        }
    }
}
