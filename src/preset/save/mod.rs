//! Writes changed keys into a preset's file, keeping its comments and layout.

mod in_place;

use std::io::Write;
use std::path::Path;

use serde_json::Value as Json;
use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, TableLike, Value};

use super::schema::as_written;
use super::{Overrides, Preset, WorldParams};
use crate::core::error::{Error, Result};
use crate::core::param::{Kind, Table as _};

/// The value of a dotted key in a preset as JSON, where a list's entries go by their names.
pub fn find<'a>(preset: &'a Json, key: &str) -> Option<&'a Json> {
    key.split('.').try_fold(preset, |json, part| match json {
        Json::Array(items) => items.iter().find(|item| item["name"] == part),
        _ => json.get(part),
    })
}

/// As a preset would write it.
pub fn literal(key: &str, json: &Json) -> String {
    match json.as_str().and_then(|text| text.parse::<i64>().ok()) {
        Some(seed) if key == "seed" => seed.to_string(),
        _ => as_written(json).to_string(),
    }
}

/// Sets each dotted key. `resolved` is the preset with those changes, and gives the `op` of a list's entries,
/// and the `format` for a file that states none.
pub fn save(path: &Path, changes: &[(String, Json)], resolved: &Json) -> Result<()> {
    let path = path.canonicalize().map_err(|error| Error::reading(path, error))?;
    let bytes = std::fs::read(&path).map_err(|error| Error::reading(&path, error))?;
    let refuse = |why: &str| Error::input(format!("cannot save into {}: {why}", path.display()));
    let text = std::str::from_utf8(&bytes)
        .map_err(|_| refuse("it is not UTF-8. Save it as that in your editor first."))?;
    let text = changed(text, changes, resolved).filter(|_| Preset::load(&path, &Overrides::new()).is_ok());
    let text = text.ok_or_else(|| refuse("it has an error. Fix that first."))?;

    // Beside the preset, so that the paths in it hold while it is checked.
    let write = || {
        let permissions = path.metadata()?.permissions();
        if permissions.readonly() {
            return Err(std::io::ErrorKind::PermissionDenied.into());
        }
        let mut staged =
            tempfile::NamedTempFile::with_prefix_in(".terragen-", path.parent().unwrap_or(&path))?;
        staged.write_all(text.as_bytes())?;
        staged.as_file().set_permissions(permissions)?;
        staged.as_file().sync_all().map(|()| staged)
    };
    let staged = write().map_err(|error: std::io::Error| Error::writing(&path, error))?;
    Preset::load(staged.path(), &Overrides::new())
        .map_err(|error| refuse(&format!("it would no longer load.\n{error}")))?;
    staged.persist(&path).map(drop).map_err(|error| Error::writing(&path, error.error))
}

fn changed(text: &str, changes: &[(String, Json)], resolved: &Json) -> Option<String> {
    let body = text.trim_start_matches('\u{feff}');
    let mut document: DocumentMut = body.replace("\r\n", "\n").parse().ok()?;
    // Comments at the end would otherwise be pushed below any new table.
    let trailing = document.trailing().as_str().unwrap_or_default().to_owned();
    let last_before = document.to_string();
    for (key, json) in changes {
        let mut value: Value = literal(key, json).parse().ok()?;
        if ["at_m", "points_m"].iter().any(|own| key.rsplit('.').next() == Some(own)) {
            value = position(&value);
        }
        let (table, name) = holder(document.as_table_mut(), key, resolved)?;
        match table.get_mut(name) {
            Some(Item::Value(old)) => in_place::replace(old, value),
            _ => drop(table.insert(name, Item::Value(value))),
        }
    }
    let mut new = document.to_string();
    if let Some(at) = first_new_table(&last_before, &new).filter(|_| !trailing.trim().is_empty()) {
        new.truncate(new.len() - trailing.len());
        new.insert_str(at, &format!("{}\n", trailing.trim_end()));
    }
    if !document.contains_key("format") {
        new.insert_str(heading_length(&new), &format!("format = {}\n", resolved["format"].as_u64()?));
    }
    let new = if body.contains("\r\n") { new.replace('\n', "\r\n") } else { new };
    Some(format!("{}{new}", &text[..text.len() - body.len()]))
}

/// The length of the comments that open a file, less those directly over its first key, which may be about that key.
/// An editor's directive, such as `#:schema`, must stay above every key.
fn heading_length(text: &str) -> usize {
    let (mut length, mut heading) = (0, 0);
    for line in text.split_inclusive('\n').take_while(|line| line.ends_with('\n')) {
        length += line.len();
        match line.trim() {
            own if own.is_empty() || own.starts_with("#:") => heading = length,
            own if own.starts_with('#') => {}
            _ => break,
        }
    }
    heading
}

/// A position or a list of them, as a person would write it: spaced, and with whole metres as integers.
fn position(value: &Value) -> Value {
    match value {
        Value::Array(items) => {
            let mut items: Array = items.iter().map(position).collect();
            items.fmt();
            items.into()
        }
        Value::Float(number) if number.value().fract() == 0.0 => (*number.value() as i64).into(),
        other => other.clone(),
    }
}

/// Where in `new` the run of tables starts that has been added at its end.
fn first_new_table(old: &str, new: &str) -> Option<usize> {
    let is_header = |line: &&str| line.starts_with('[');
    let last_old = old.lines().rfind(is_header);
    let headers = new.match_indices("\n[").map(|(at, _)| (at, new[at + 1..].lines().next()));
    let mut added: Vec<_> =
        headers.collect::<Vec<_>>().into_iter().rev().take_while(|&(_, line)| line != last_old).collect();
    added.pop().map(|(at, _)| at)
}

/// The table that holds the last part of a dotted key, made if need be, and that part.
fn holder<'a, 'k>(
    root: &'a mut Table,
    key: &'k str,
    resolved: &Json,
) -> Option<(&'a mut dyn TableLike, &'k str)> {
    let parts: Vec<_> = key.split('.').collect();
    let (mut table, mut fields, mut inline, mut at): (&mut dyn TableLike, _, _, _) =
        (root, WorldParams::fields(), false, 0);
    while at + 1 < parts.len() {
        let field = fields.into_iter().find(|field| field.name == parts[at])?;
        let item = table.entry(parts[at]).or_insert_with(|| match (&field.kind, inline) {
            (Kind::Named { .. }, false) => ArrayOfTables::new().into(),
            (Kind::Named { .. }, true) => Item::Value(Array::new().into()),
            (_, true) => Item::Value(InlineTable::new().into()),
            (_, false) => {
                let mut table = Table::new();
                table.set_implicit(true);
                table.into()
            }
        });
        inline = item.is_value();
        (table, fields, at) = match field.kind {
            Kind::Table(fields) => (item.as_table_like_mut()?, fields, at + 1),
            Kind::Named { fields, .. } => {
                let op = find(resolved, &parts[..at + 2].join(".")).and_then(|entry| entry["op"].as_str());
                inline = true;
                (entry(item, parts[at + 1], op)?, fields, at + 2)
            }
            _ => return None,
        };
    }
    Some((table, parts.get(at)?))
}

/// The entry of a list that has this name, added if need be.
fn entry<'a>(list: &'a mut Item, name: &str, op: Option<&str>) -> Option<&'a mut dyn TableLike> {
    let is_it =
        |table: &dyn TableLike| table.get("name").or(table.get("op")).and_then(Item::as_str) == Some(name);
    let keys = op.map(|op| ("op", op)).into_iter().chain((op != Some(name)).then_some(("name", name)));
    let found =
        (0..).map_while(|index| list.get(index)).position(|item| item.as_table_like().is_some_and(is_it));
    let index = match (found, &mut *list) {
        (Some(index), _) => index,
        (None, Item::ArrayOfTables(tables)) => {
            tables.push(Table::from_iter(keys));
            tables.len() - 1
        }
        (None, other) => {
            let items = other.as_array_mut()?;
            let mut new = Value::from(InlineTable::from_iter(keys));
            // In a list of several lines, a comment after the last entry stays with that entry.
            match items.trailing().as_str().filter(|text| text.contains('\n')).map(|text| format!("{text}  "))
            {
                Some(before) => {
                    new.decor_mut().set_prefix(before);
                    items.set_trailing("\n");
                    items.push_formatted(new);
                }
                None => items.push(new),
            }
            items.len() - 1
        }
    };
    list.get_mut(index)?.as_table_like_mut()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::core::param::to_json;

    fn saved(text: &str, changes: &[(&str, Json)]) -> String {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.toml");
        std::fs::write(&path, text).unwrap();
        let mut overrides = Overrides::new();
        changes.iter().for_each(|(key, json)| _ = overrides.set(&format!("{key}={}", literal(key, json))));
        let wanted = Preset::load(&path, &overrides).unwrap().world;
        let changes: Vec<_> = changes.iter().map(|(key, json)| (key.to_string(), json.clone())).collect();
        save(&path, &changes, &to_json(&wanted)).unwrap();
        assert_eq!(Preset::load(&path, &Overrides::new()).unwrap().world, wanted);
        assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
        std::fs::read_to_string(path).unwrap()
    }

    #[test]
    fn only_the_changed_values_change() {
        let island = super::super::builtin::ALL.iter().find(|preset| preset.name == "island").unwrap().text;
        let changes = [
            ("seed", json!("9")),
            ("terrain.steps.spectral.exponent", json!(1.5)),
            ("objects.boulders.place.count", json!(3)),
        ];
        let wanted = island
            .replace("seed = 3", "seed = 9")
            .replace("exponent = 1.9", "exponent = 1.5")
            .replace("count = 36", "count = 3");
        assert_eq!(saved(island, &changes), wanted);
        let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
        assert_eq!(saved(&windows(island), &changes), windows(&wanted));
    }

    #[test]
    fn a_file_with_no_format_gets_its_own_below_its_heading() {
        for (text, wanted) in [
            ("# Mine\n\n# Lucky\nseed = 3\n", "# Mine\n\nformat = 1\n# Lucky\nseed = 3\n"),
            ("#:schema a.json\n[wind]\n", "#:schema a.json\nformat = 1\n[wind]\n"),
            ("extends = 'island@2'\r\n", "format = 2\r\nextends = 'island@2'\r\n"),
            ("seed = 3\nformat = 2\n", "seed = 3\nformat = 2\n"),
        ] {
            assert_eq!(saved(text, &[]), wanted);
        }
    }

    #[test]
    fn a_list_of_points_keeps_its_lines_and_comments_as_points_move_come_and_go() {
        let preset =
            |list: &str| format!("format = 2\n[[fields]]\nname = 'way'\npoints_m = {list} # a way\n");
        let check = |list: &str, points: Json, wanted: &str| {
            assert_eq!(saved(&preset(list), &[("fields.way.points_m", points)]), preset(wanted));
        };
        let lines = "[\n  [1e1, 1_0], # gate\n  [20, 20.5], # well\n  [30, 30], # keep\n]";
        let [gate, well, keep, new] = [[10.0, 10.0], [20.0, 20.5], [30.0, 30.0], [7.0, 8.5]];
        check(lines, json!([gate, [25.0, 20.5], keep]), &lines.replace("[20,", "[25,"));
        check(lines, json!([gate, new, well, keep]), &lines.replace("gate\n", "gate\n  [7, 8.5],\n"));
        check(lines, json!([gate, well, keep, new]), &lines.replace("keep\n", "keep\n  [7, 8.5],\n"));
        check(lines, json!([gate, keep]), &lines.replace("  [20, 20.5], # well\n", ""));
        check(lines, json!([gate, well]), &lines.replace("  [30, 30], # keep\n", ""));
        check(
            &lines.replace("30],", "30]"),
            json!([gate, well, keep, new]),
            &lines.replace("keep\n", "keep\n  [7, 8.5]\n"),
        );
        check(
            "[[10, 10], [30, 30]]",
            json!([new, gate, well, keep]),
            "[[7, 8.5], [10, 10], [20, 20.5], [30, 30]]",
        );
        check("[[7, 8.5], [10, 10], [30, 30]]", json!([gate, keep]), "[[10, 10], [30, 30]]");
    }

    #[test]
    fn a_new_key_finds_its_place_however_the_preset_is_written() {
        let changes = [
            ("seed", json!(u64::MAX.to_string())),
            ("terrain.steps.spectral.mask.noise_m", json!(50.0)),
            ("sky.sun_elevation_deg", Json::Null),
            ("effects.glow.strength", json!(1.0)),
            ("cameras.saved.east_m", json!(5.5)),
        ];
        for text in [
            "",
            "terrain.size = 33\n",
            "terrain = { steps = [{ op = 'spectral' }] }\ncameras = []",
            "extends = 'alpine'",
        ] {
            saved(text, &changes);
        }
        assert_eq!(
            saved("[wind]\nspeed_m_s = 2\n# from_deg = 5\n", &[("sky.time_hours", json!(7.5))]),
            "format = 1\n[wind]\nspeed_m_s = 2\n# from_deg = 5\n\n[sky]\ntime_hours = 7.5\n"
        );
        let listed = saved("cameras = [\n  { name = 'a' }, # mine\n]\n# end", &changes[2..]);
        assert!(listed.contains("{ name = 'a' }, # mine\n  {") && listed.contains("# end\n\n["), "{listed}");
    }
}
