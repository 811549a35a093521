//! `terragen info`: what a baked folder, a preset or a height map is.

use std::path::Path;

use serde_json::{Value, json};

use crate::core::error::Result;
use crate::core::param::to_json;
use crate::r#gen::inputs::Scale;
use crate::r#gen::terrain::ops::Op;
use crate::preset::{Overrides, Preset, WorldParams};
use crate::store::manifest::{self, Manifest};

/// The same facts for a person and for a script.
pub struct Info {
    pub text: String,
    pub json: Value,
}

/// `reading` holds the flags that say how to read a height map.
pub fn describe(path: &Path, reading: &Overrides) -> Result<Info> {
    if path.is_dir() {
        return folder(path);
    }
    let parent = path.parent().unwrap_or(Path::new(""));
    let name = path.file_name().unwrap_or_default();
    if !path.exists() || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        return preset(path);
    }
    if name == manifest::NAME {
        return folder(parent);
    }
    let baked = Manifest::read(parent).ok().and_then(|manifest| manifest.file(name.to_str()?).cloned());
    match baked {
        Some(entry) => Ok(listed(to_json(&entry))),
        None => raster(path, reading),
    }
}

/// One line for each key of a JSON object.
fn listed(json: Value) -> Info {
    let line = |(key, value): (&String, &Value)| {
        format!("{key:<14}{}\n", value.as_str().map_or(value.to_string(), str::to_owned))
    };
    Info {
        text: json
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null())
            .map(line)
            .collect(),
        json,
    }
}

fn folder(path: &Path) -> Result<Info> {
    let manifest = Manifest::read(path)?;
    let mut text = format!(
        "baked by terragen {}, seed {}\n",
        manifest.version,
        manifest.preset["seed"].as_str().unwrap_or_default()
    );
    if let Some(manifest::Terrain { width, height, cell_m, min_m, max_m, sea_level_m, .. }) = manifest.terrain
    {
        let sea = sea_level_m.map_or("no sea".into(), |level| format!("sea at {level} m"));
        text += &format!(
            "terrain {width}×{height}, cells of {cell_m:.3} m, heights {min_m:.1} to {max_m:.1} m, {sea}\n"
        );
    }
    if let Some(manifest::Refined { width, height, cell_m, tiles: [across, down], .. }) = manifest.refined() {
        text += &format!("refined to {width}×{height}, cells of {cell_m:.3} m, in {across}×{down} tiles\n");
    }
    let widest = manifest.files.iter().map(|file| file.path.chars().count()).max().unwrap_or(0);
    for file in &manifest.files {
        let missing = !path.join(&file.path).is_file();
        let state = if missing {
            "  MISSING"
        } else if file.outdated {
            "  OUTDATED"
        } else {
            ""
        };
        let depth = file.details.get("depth").map_or(String::new(), |depth| format!("×{depth}"));
        let size = match file.details.get("count").filter(|_| file.path.ends_with(".ply")) {
            Some(count) => format!("{count} points"),
            None if file.width == 0 => String::new(),
            None => format!("{}×{}{depth}", file.width, file.height),
        };
        text += &format!(
            "  {:<widest$}  {size:<13}{:>8} kB  {}{state}\n",
            file.path,
            file.bytes.div_ceil(1000),
            file.encoding
        );
    }
    Ok(Info { text, json: to_json(&manifest) })
}

fn preset(path: &Path) -> Result<Info> {
    let world = Preset::load(path, &Overrides::new())?.world;
    let mut written = crate::preset::schema::as_written(&to_json(&world));
    let defaults = to_json(&WorldParams::default());
    for list in ["layers", "soil_horizons"] {
        keep_order(&mut written[list], &defaults[list]);
    }
    let text = toml::to_string(&written);
    Ok(Info { text: text.expect("a preset is TOML"), json: to_json(&world) })
}

/// Inherited entries would come first when a list is read back, unless each is told its place.
fn keep_order(list: &mut Value, inherited: &Value) {
    let (Value::Array(list), Value::Array(inherited)) = (list, inherited) else { return };
    let in_order = list.iter().zip(inherited).all(|(own, inherited)| own["name"] == inherited["name"]);
    if let Some((last, rest)) = list.split_last_mut().filter(|_| !in_order) {
        rest.iter_mut().for_each(|entry| entry["before"] = last["name"].clone());
    }
}

fn raster(path: &Path, reading: &Overrides) -> Result<Info> {
    let steps = Preset::defaults(reading)?.world.terrain.steps;
    let file = steps.iter().find_map(|step| if let Op::File(file) = &step.op { Some(file) } else { None });
    let (raster, _) = crate::world::rasters::read(path, file.expect("`reading` imports the file"), true)?;
    let units = match raster.scale {
        Scale::Metres => "metres".into(),
        Scale::Unit { bits } => format!("0 to 1, from {bits} bits"),
    };
    let mut info = listed(json!({
        "width": raster.values.ncols(),
        "height": raster.values.nrows(),
        "extent_m": raster.extent_m().map(|sides| sides.map(|side_m| (1e3 * side_m).round() / 1e3)),
        "units": units,
        "range": to_json(&raster.valid_range()),
        "voids": raster.voids(),
    }));
    for (kind, remarks) in [("note", raster.notes), ("warning", raster.warnings)] {
        info.text.extend(remarks.iter().map(|remark| format!("{kind:<14}{remark}\n")));
        info.json[format!("{kind}s")] = remarks.into();
    }
    Ok(info)
}
