//! Which format a preset is in, and what follows from that.

use super::tests::{assert_refused, load, load_files};
use super::*;
use crate::core::param::to_json;
use crate::r#gen::terrain::ops::Op;

const ERODED: &str = "terrain.steps = [{ op = 'spectral' }, { op = 'erode' }]";

/// The format, and the method of each `erode` step.
fn taken(world: Result<WorldParams>) -> String {
    let world = world.unwrap();
    let erodes = world
        .terrain
        .steps
        .iter()
        .filter_map(|step| if let Op::Erode(erode) = &step.op { Some(erode) } else { None });
    erodes.fold(world.format.to_string(), |text, erode| format!("{text} {}", erode.method))
}

fn named(name: &str, sets: &[&str]) -> Result<WorldParams> {
    let mut overrides = Overrides::new();
    sets.iter().for_each(|set| _ = overrides.set(set));
    Preset::load(name, &overrides).map(|preset| preset.world)
}

#[test]
fn a_file_is_in_format_1_unless_it_says_and_a_name_or_no_preset_is_in_the_newest() {
    let more = ["terrain.steps.more.op=erode"];
    assert_eq!(taken(load(ERODED, &more)), "1 uplift uplift");
    assert_eq!(taken(load(&format!("format = 2\n{ERODED}"), &more)), "2 carve carve");
    assert_eq!(taken(load(ERODED, &["terrain.steps.erode.method=carve"])), "1 carve");
    assert_eq!(taken(load(ERODED, &["format=2"])), "2 carve");
    assert_eq!(taken(named("island", &[])), "2 carve");
    assert_eq!(taken(named("island@1", &more)), "1 uplift uplift");
    assert_eq!(named("island", &["format=1"]).unwrap(), named("island@1", &[]).unwrap());
    assert_eq!(taken(Preset::defaults(Overrides::new().set(more[0])).map(|preset| preset.world)), "2 carve");
    assert!(builtin::ALL.iter().all(|preset| named(preset.name, &[]).unwrap().format == format::NEWEST));
}

#[test]
fn extending_takes_the_built_in_of_the_same_format_and_inherited_steps_keep_their_methods() {
    let old = named("island@1", &[]).unwrap();
    assert_eq!(load("extends = 'island'", &[]).unwrap(), old);
    assert_eq!(load("format = 1\nextends = 'island'", &[]).unwrap(), old);
    assert_eq!(load("format = 2\nextends = 'island'", &[]).unwrap(), named("island", &[]).unwrap());
    let changes = "terrain.steps = [{ op = 'erode', talus_deg = 30 }, { op = 'erode', name = 'more' }]";
    assert_eq!(taken(load(&format!("format = 2\nextends = 'island@1'\n{changes}"), &[])), "2 uplift carve");

    let over = |child: &str, parent: &str| {
        let [child, parent] =
            [format!("{child}\nextends = 'base.toml'\n{changes}"), format!("{parent}\n{ERODED}")];
        load_files(&[("my.toml", child.as_bytes()), ("base.toml", parent.as_bytes())], &[])
    };
    assert_eq!(taken(over("", "format = 2")), "2 carve carve");
    assert_eq!(taken(over("", "")), "1 uplift uplift");
    assert_eq!(taken(over("format = 2", "")), "2 uplift carve");
    assert_refused(
        over("format = 1", "format = 2"),
        &["my.toml:2:11", "format 1 cannot extend one in format 2"],
    );
}

#[test]
fn only_a_file_that_is_left_in_format_1_gets_a_note() {
    let note = |text: &str| Preset::from_toml(text, &Overrides::new()).unwrap().note;
    assert!(note("").is_some_and(|note| note.contains("format = 2") && !note.contains('\n')));
    assert_eq!(["format = 1", "format = 2", "extends = 'island@2'"].map(note), [None, None, None]);
}

#[test]
fn a_manifest_from_before_there_were_methods_has_the_old_one() {
    let mut json = to_json(&named("island@1", &[]).unwrap());
    json["terrain"]["steps"][2].as_object_mut().unwrap().remove("method").unwrap();
    assert_eq!(taken(Ok(WorldParams::of_manifest(json).unwrap())), "1 uplift");
}

#[test]
fn an_old_pin_is_told_what_raising_it_would_change() {
    let words = [
        "my.toml:1:12",
        "raise this to \"0.2\"",
        "heights would not change",
        "other files and the manifest may",
    ];
    assert_refused(load("requires = '0.1'", &[]), &words);
    assert!(!load("requires = '7'", &[]).unwrap_err().to_string().contains("would not change"));
}

#[test]
fn the_old_built_ins_are_those_that_were_released_and_the_new_keep_their_names() {
    for builtin in ["island", "alpine", "desert", "meadow", "quarry"] {
        let released =
            named(&format!("{}/tests/fixtures/pinned/{builtin}.toml", env!("CARGO_MANIFEST_DIR")), &[])
                .unwrap();
        assert_eq!(named(&format!("{builtin}@1"), &[]).unwrap(), released);
        let [old, new] = [released, named(builtin, &[]).unwrap()].map(|world| to_json(&world));
        for list in ["/terrain/steps", "/layers", "/objects", "/lights"] {
            let names = |json: &serde_json::Value| {
                json.pointer(list)
                    .unwrap()
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|entry| entry["name"].clone())
                    .collect::<Vec<_>>()
            };
            assert!(names(&old).iter().all(|name| names(&new).contains(name)), "{builtin}{list}");
        }
    }
}
