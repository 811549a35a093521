//! The commands that bake nothing, and what goes to stdout.

use serde_json::Value;

use crate::scratch::*;

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error}: {text}"))
}

#[test]
fn init_writes_a_preset_that_bakes_and_never_overwrites_one() {
    let scratch = Scratch::new();
    scratch.run("init");
    scratch.run(&format!("bake {SMALL}"));
    scratch.run(&format!("bake island {SMALL}"));
    assert_eq!(scratch.hashes("out/terragen"), scratch.hashes("out/island"));
    scratch.write("terragen.toml", "seed = 4");
    scratch.refuses("init", &["already exists"]);
    assert_eq!(scratch.read("terragen.toml"), b"seed = 4");
}

#[test]
fn json_is_one_object_on_success_and_on_failure() {
    let scratch = Scratch::new();
    let report = json(&scratch.run("heightmap --size 33 --json"));
    assert_eq!(report["baked"], serde_json::json!(["height.exr", "height.png"]));
    let failure = json(&text(scratch.command(BINARY, "bake nothing --json").output().unwrap().stdout));
    assert_eq!(failure["exit_code"], 2);
    assert_eq!(scratch.notes("heightmap --size 33 --quiet"), "");
}

#[test]
fn info_describes_a_folder_a_file_and_a_preset() {
    let scratch = Scratch::new();
    scratch.run("heightmap --size 33x17 --extent 64 --format tif -o w");
    assert!(scratch.run("info w").contains("33×17, cells of 2.000 m"));
    scratch.write("copy.tif", scratch.read("w/height.tif"));
    assert_eq!(json(&scratch.run("info copy.tif --json"))["extent_m"], serde_json::json!([64.0, 32.0]));
    assert!(scratch.run("presets").contains("island "));

    scratch.write(
        "moved.toml",
        "layers = [{ name = 'snow', before = 'soil' }, { name = 'x', before = 'grass' }]",
    );
    for preset in ["island", "desert", "moved.toml"] {
        scratch.write("resolved.toml", scratch.run(&format!("info {preset}")));
        assert_eq!(
            scratch.run("info resolved.toml --json"),
            scratch.run(&format!("info {preset} --json")),
            "what it prints is that preset"
        );
    }
}

#[test]
fn another_validator_accepts_the_built_in_presets_by_the_schema_and_refuses_a_wrong_one() {
    let scratch = Scratch::new();
    scratch.write("schema.json", scratch.run("schema"));
    let wrong = ["snow.blend = 7", "terrain.steps = [{ op = 'island', exponent = 2 }]"].map(String::from);
    let built_in = terragen::cli::PRESETS
        .iter()
        .flat_map(|preset| [preset.text.to_owned(), scratch.run(&format!("info {}", preset.name))]);
    let mut node = scratch.command("node", "");
    node.arg(in_repository("tests/tools/validate.mjs")).arg("schema.json");
    for (index, toml) in wrong.into_iter().chain(built_in).enumerate() {
        let (name, preset) = (format!("{index}.json"), toml::from_str::<toml::Value>(&toml).unwrap());
        scratch.write(&name, serde_json::to_string(&preset).unwrap());
        node.arg(name);
    }
    let printed = text(succeeds(&mut node).stdout);
    let verdicts: Vec<_> = printed.lines().collect();
    assert!(verdicts[0].contains("<= 1") && verdicts[1].contains("additional"), "{printed}");
    assert_eq!(verdicts[2..], vec!["valid"; 2 * terragen::cli::PRESETS.len()]);
}

#[test]
fn help_has_examples_and_completions_know_every_command() {
    let scratch = Scratch::new();
    for command in ["", "bake", "view", "clouds"] {
        assert!(scratch.run(&format!("{command} --help")).contains("Examples:"));
    }
    let script = scratch.run("completions bash");
    assert!(script.contains("heightmap") && script.contains("--seed"));
    scratch.write("terragen.bash", script);
    scratch.tool("bash", "-n terragen.bash");
}
