//! `IMPORT.md`: a target's guide, with the manifest's own numbers in place of its `{names}`.

use std::collections::BTreeMap;

use serde_json::Value;

use super::target;
use crate::core::error::Result;
use crate::core::event::{Event, Listener};
use crate::preset::WorldParams;
use crate::preset::output::each;
use crate::store::manifest::{FileEntry, Manifest};
use crate::store::staging::Staging;

pub const GROUP: &str = "guide";

/// Writes a guide to each target's folder as it will be, and adds it to the manifest.
pub fn write(
    manifest: &mut Manifest,
    params: &WorldParams,
    staging: &Staging,
    listener: Listener,
) -> Result<Vec<FileEntry>> {
    let mut guides = Vec::new();
    for engine in each(&params.output.targets) {
        let folder = format!("{engine}/");
        let described =
            |file: &&FileEntry| file.path.starts_with(&folder) && !file.outdated && file.group != GROUP;
        let mut entry =
            FileEntry::new(&format!("{folder}IMPORT.md"), "how to import this folder", "Markdown", (0, 0));
        let tables = manifest.files.iter().filter(described).flat_map(|file| (*file.tables).clone());
        entry.tables = BTreeMap::from_iter(tables).into();
        if entry.tables.is_empty() {
            listener(Event::Note(&format!("{engine} has no use for these assets, so it gets no folder")));
            continue;
        }
        (entry.group, entry.seed) = (GROUP.into(), params.seed.0.to_string());
        let text =
            filled(target(engine).guide, manifest.targets.get(&engine.to_string()).unwrap_or(&Value::Null));
        guides.push(staging.write(entry, |sink| Ok(sink.write_all(text.as_bytes())?))?);
    }
    guides.iter().for_each(|guide| manifest.insert(guide.clone()));
    Ok(guides)
}

/// A paragraph is left out if a name in it has no value, and so is a section that then has no number.
fn filled(guide: &str, settings: &Value) -> String {
    let paragraph = |text: &str| -> Option<String> {
        let mut parts = text.split(['{', '}']).zip([false, true].into_iter().cycle());
        parts.try_fold(String::new(), |done, (part, is_name)| {
            Some(done + &if is_name { shown(&settings[part])? } else { part.into() })
        })
    };
    let section = |text: &str| {
        let told = |text: &str| text.contains('{') && paragraph(text).is_some();
        let wanted = !text.contains('{') || text.split("\n\n").any(told);
        wanted.then(|| text.trim_end().split("\n\n").filter_map(paragraph).collect::<Vec<_>>().join("\n\n"))
    };
    guide.replace('\r', "").split("\n## ").filter_map(section).collect::<Vec<_>>().join("\n\n## ") + "\n"
}

fn shown(value: &Value) -> Option<String> {
    Some(match value {
        Value::Null => return None,
        // A layer's name is letters, digits, spaces, - and _, so as code it stays text.
        Value::String(text) => format!("`{text}`"),
        Value::Array(items) => items.iter().filter_map(shown).collect::<Vec<_>>().join(", "),
        Value::Object(items) => items
            .iter()
            .filter_map(|(key, item)| Some(format!("`{key}` {}", shown(item)?)))
            .collect::<Vec<_>>()
            .join(", "),
        // Engines hold these as 32-bit floats.
        number => (number.as_f64()? as f32).to_string(),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_guide_speaks_only_of_what_was_baked() {
        let guide = "# Top\n\n## Land\n\nFirst.\n\nScale {scale} for {layers}.\n\nSea at {sea}.\n\n## Sky\n\nFirst.\n\nSun {sun}.\n";
        let settings = serde_json::json!({ "scale": 2.50000000001, "layers": ["a_b_", "c"], "sea": null });
        assert_eq!(
            super::filled(guide, &settings),
            "# Top\n\n## Land\n\nFirst.\n\nScale 2.5 for `a_b_`, `c`.\n"
        );
    }
}
