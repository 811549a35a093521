//! No accepted preset writes a value that is not finite, however extreme its keys.

use serde_json::{Value, json};

use crate::scratch::*;

/// Keys that make a bake large, or that are not numbers to vary.
const KEPT: [&str; 10] =
    ["size", "depth", "frames", "count", "cube_size", "detail_size", "refine", "enabled", "op", "triangles"];

struct Dice(blake3::OutputReader);

impl Dice {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        let mut byte = [0];
        self.0.fill(&mut byte);
        choices[usize::from(byte[0]) % choices.len()].clone()
    }

    /// A value at an end of what `schema` allows, or next to zero.
    fn extreme(&mut self, schema: &Value) -> Option<Value> {
        let [least, most] = [&schema["minimum"], &schema["maximum"]].map(Value::clone);
        Some(match schema["type"].as_str() {
            _ if schema["anyOf"].is_array() => return self.extreme(&schema["anyOf"][0]),
            _ if schema["enum"].is_array() => self.pick(schema["enum"].as_array()?),
            Some("number" | "integer") if most.is_null() => return None,
            Some("boolean") => json!(true),
            Some("number") if least.as_f64()? <= 0.0 => self.pick(&[least, most, json!(1e-6), json!(1e-40)]),
            Some("number" | "integer") => self.pick(&[least, most]),
            Some("array") if schema["items"]["maximum"].is_number() => {
                json!([
                    schema["items"]["minimum"],
                    self.pick(&[schema["items"]["maximum"].clone(), json!(1e-40)])
                ])
            }
            Some("object") => self.table(schema),
            _ => return None,
        })
    }

    fn table(&mut self, schema: &Value) -> Value {
        let keys =
            schema["properties"].as_object().unwrap().iter().filter(|(key, _)| !KEPT.contains(&key.as_str()));
        let mut entry = |(key, own): (&String, _)| {
            self.pick(&[true, false, false]).then(|| Some((key.clone(), self.extreme(own)?)))?
        };
        keys.filter_map(&mut entry).collect()
    }
}

fn has_null(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(has_null),
        Value::Object(keys) => {
            keys.iter().any(|(key, own)| key != "sea_level_m" && key != "settings" && has_null(own))
        }
        other => other.is_null(),
    }
}

/// False if the preset is refused.
fn bakes_finite(scratch: &Scratch, command: &str, preset: &str) -> bool {
    scratch.write("my.toml", preset);
    _ = std::fs::remove_dir_all(scratch.path("w"));
    let output = scratch
        .command(BINARY, &format!("{command} my.toml --set output.formats=r32,exr -o w"))
        .output()
        .unwrap();
    if output.status.code() == Some(2) {
        return false;
    }
    assert!(output.status.success(), "{preset}\n{}", text(output.stderr));
    let manifest = scratch.manifest("w");
    // JSON has no way to write such a number, and puts null in its place.
    assert!(!has_null(&manifest["terrain"]) && !has_null(&manifest["files"]), "{preset}");
    assert!(manifest["sun"].is_null() || !has_null(&manifest["sun"]), "{preset}");
    for path in scratch.hashes("w").keys().map(|path| format!("w/{path}")) {
        let is_finite = match path.rsplit('.').next() {
            Some("r32") => scratch.floats(&path).iter().all(|value| value.is_finite()),
            Some("obj") => !["NaN", "inf"].iter().any(|word| text(scratch.read(&path)).contains(word)),
            Some("exr") => {
                let image = exr::prelude::read_all_flat_layers_from_file(scratch.path(&path)).unwrap();
                let channels = &image.layer_data[0].channel_data.list;
                channels.iter().all(|channel| channel.sample_data.values_as_f32().all(f32::is_finite))
            }
            _ => true,
        };
        assert!(is_finite, "{path} of\n{preset}");
    }
    true
}

#[test]
fn a_warp_of_a_billion_maps_and_a_tower_of_curves_stay_finite() {
    let scratch = Scratch::new();
    let warped = "[terrain]\nsize = 17\ntileable = true\nextent_m = 0.01\nsteps = [{ op = 'spectral' }, { op = 'warp', distance_m = 1e7 }]";
    assert!(bakes_finite(&scratch, "heightmap", warped));
    assert!(scratch.floats("w/height.r32").iter().all(|height_m| (-500.0..1500.0).contains(height_m)));
    let curves: String =
        (0..40).map(|index| format!("{{ op = 'curve', name = '{index}', points = [-10, 10] }}, ")).collect();
    let steps = format!("[{{ op = 'spectral' }}, {curves}{{ op = 'erode' }}, {{ op = 'lake' }}]");
    for extent_m in [0.01, 4e7] {
        let tower = format!(
            "mesh.formats = ['obj']\n[terrain]\nsize = 17\nrefine = 2\nextent_m = {extent_m}\nsteps = {steps}"
        );
        assert!(bakes_finite(&scratch, &format!("bake {SMALL} --target gltf,godot"), &tower));
    }
}

#[test]
fn presets_with_keys_at_the_ends_of_their_ranges_stay_finite() {
    let scratch = Scratch::new();
    let schema: Value = serde_json::from_str(&scratch.run("schema")).unwrap();
    let tables = &schema["properties"];
    let ops = tables["terrain"]["properties"]["steps"]["items"]["anyOf"].as_array().unwrap();
    let mut dice = Dice(blake3::Hasher::new().finalize_xof());
    let mut accepted = 0;
    for case in 0..240 {
        let mut preset = json!({ "format": 1 + case % 2, "terrain": dice.table(&tables["terrain"]) });
        let extent_m = preset["terrain"]["extent_m"].as_f64().unwrap_or(8000.0);
        let step = |index: usize| {
            let op = if index == 0 { ops[0].clone() } else { dice.pick(ops) };
            let mut step = dice.table(&op);
            (step["op"], step["name"]) =
                (op["properties"]["op"]["enum"][0].clone(), index.to_string().into());
            step.as_object_mut().unwrap().retain(|key, _| !["at_m", "closed"].contains(&key.as_str()));
            if op["properties"]["shape"].is_object() {
                step["points_m"] =
                    json!([[0, 0], [extent_m, 0.5 * extent_m], [1e-6 * extent_m, 0.9 * extent_m]]);
                step["closed"] = dice.pick(&[true, false]).into();
            }
            step
        };
        preset["terrain"]["steps"] = (0..4).map(step).collect();
        let is_whole = case % 21 == 0;
        for table in
            ["snow", "masks", "clouds", "soil", "sky", "stars", "water"].into_iter().filter(|_| is_whole)
        {
            preset[table] = dice.table(&tables[table]);
        }
        let command =
            if is_whole { format!("bake {SMALL} --set water.size=16") } else { "heightmap --size 17".into() };
        accepted += usize::from(bakes_finite(&scratch, &command, &toml::to_string(&preset).unwrap()));
    }
    assert!(accepted > 100, "only {accepted} were accepted");
}
