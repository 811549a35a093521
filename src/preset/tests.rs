use std::path::Path;

use super::output::HeightFormat;
use super::*;
use crate::core::VERSION;
use crate::core::param::{InputPath, Size, to_json};
use crate::r#gen::terrain::ops::Op;
use crate::r#gen::terrain::{RefineMethod, TerrainParams};

pub fn load_files(files: &[(&str, &[u8])], sets: &[&str]) -> Result<WorldParams> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let mut overrides = Overrides::new();
    sets.iter().for_each(|set| _ = overrides.set(set));
    Preset::load(folder.path().join(files[0].0), &overrides).map(|preset| preset.world)
}

pub fn load(text: &str, sets: &[&str]) -> Result<WorldParams> {
    load_files(&[("my.toml", text.as_bytes())], sets)
}

#[track_caller]
pub fn assert_refused(result: Result<WorldParams>, parts: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), crate::ErrorKind::Input);
    assert!(parts.iter().all(|part| error.to_string().contains(part)), "{parts:?} are not all in:\n{error}");
}

fn step_names(world: &WorldParams) -> Vec<&str> {
    world.terrain.enabled_steps().map(|step| step.common.name.as_str()).collect()
}

#[test]
fn an_empty_file_is_one_unlimited_spectral_step() {
    let world = load("", &[]).unwrap();
    let terrain = TerrainParams { refine_method: RefineMethod::Rills, ..Default::default() };
    assert_eq!(world, WorldParams { format: 1, terrain, ..Default::default() });
    let [step] = &world.terrain.steps[..] else { panic!() };
    assert!(matches!(&step.op, Op::Spectral(s) if s.min_wavelength_m.or(s.max_wavelength_m).is_none()));
}

#[test]
fn every_default_is_within_its_own_range() {
    let mut world = WorldParams::default();
    for op in Op::fields() {
        let op: Op = serde_json::from_value(serde_json::json!({ "op": op.name })).unwrap();
        world.terrain.steps = vec![crate::r#gen::terrain::step::Step::new(op)];
        let tree = tree::Node::from_json(&to_json(&world));
        let json = validate::table(&tree, &<WorldParams as crate::core::param::Table>::fields(), "").unwrap();
        assert_eq!(serde_json::from_value::<WorldParams>(json).unwrap(), world);
    }
}

#[test]
fn every_built_in_preset_loads() {
    for preset in builtin::ALL {
        assert_eq!(Preset::load(preset.name, &Overrides::new()).unwrap().name(), preset.name);
    }
}

#[test]
fn errors_give_file_line_column_and_remedy() {
    assert_refused(load("[terrain]\n  extent = 5", &[]), &["my.toml:2:3", "did you mean `extent_m`?"]);
    assert_refused(load("[snow]\ncoverage = 1.5", &[]), &["my.toml:2:12", "from 0 to 1"]);
    assert_refused(load("[snow]\nseed = 4", &[]), &["my.toml:2:1", "belongs in the top"]);
    assert_refused(load("[clouds]\nkind = 'valeu'", &[]), &["my.toml:2:8", "did you mean `value`?"]);
    assert_refused(load("[terrain]\nsize = = 3", &[]), &["my.toml:2:", "not valid TOML"]);
    assert_refused(load("[terrain]\nsize = 40000", &[]), &["17 to 32769"]);
    assert_refused(load("[terrain]\nrange_m = [5, 5]", &[]), &["a low and a higher"]);
    assert_refused(load("[terrain.steps]\nop = 'island'", &[]), &["[[terrain.steps]]"]);
    assert_refused(load("[[terrain.steps]]\nop = 'spectral'\nexponnent = 2", &[]), &[":3:1", "`exponent`"]);
    assert_refused(load("[[terrain.steps]]\nop = 'file'", &[]), &["my.toml:1:1", "needs a file"]);
    let crossed = "[[terrain.steps]]\nop = 'spectral'\nmin_wavelength_m = 90\nmax_wavelength_m = 10";
    assert_refused(load(crossed, &[]), &["my.toml:3:20", "under 10"]);
    assert_refused(load("terrain.steps = [{ op = 'island' }, { op = 'island' }]", &[]), &["two entries"]);
}

#[test]
fn a_bad_set_is_shown_with_its_remedy() {
    assert_refused(load("", &["terrain.sise=3"]), &["--set:1:9", "did you mean `size`?"]);
    assert_refused(load("", &["terrain.size"]), &["KEY=VALUE"]);
    assert_refused(load("", &["terrain.size="]), &["17 to 32769"]);
    assert_refused(load("", &["terrain=3"]), &["terrain.size"]);
    assert_refused(load("", &["terrain.steps.spectrl.exponent=1"]), &["did you mean `spectral`?"]);
    assert_refused(load("", &["seed.x=1"]), &["whole number"]);
    assert_refused(load("", &["é.=…"]), &["unknown key"]);
}

#[test]
fn numbers_that_are_not_finite_are_refused() {
    for text in ["nan", "inf", "-inf", "1e999", "999999999999999999999999999999999999999999"] {
        assert_refused(load(&format!("terrain.sea_level_m = {text}"), &[]), &["my.toml:1:23"]);
        assert_refused(load("", &[&format!("terrain.range_m=0..{text}")]), &["range_m"]);
    }
}

#[test]
fn whole_numbers_and_floats_stand_for_each_other() {
    let world = load("terrain.size = 65.0\nclouds.resolution_multiplier = 3", &[]).unwrap();
    assert_eq!((world.terrain.size, world.clouds.resolution_multiplier), (Size::Side(65), 3.0));
    assert_refused(load("terrain.size = 65.5", &[]), &["whole"]);
}

#[test]
fn a_seed_is_any_u64_bare_or_quoted() {
    for text in ["18446744073709551615", "'18446744073709551615'", "0xffff_ffff_ffff_ffff"] {
        assert_eq!(to_json(&load(&format!("seed = {text}"), &[]).unwrap().seed), "18446744073709551615");
    }
    assert_refused(load("seed = 18446744073709551616", &[]), &["0 to 18446744073709551615"]);
    assert_refused(load("seed = -1", &[]), &["0 to 18446744073709551615"]);
}

#[test]
fn presets_saved_by_windows_editors_load() {
    let text = "# Höhe\r\nseed = 5\r\nsoil.file = 'maps\\café.png'\r\n";
    let utf16 = |bom: bool, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        bom.then_some(0xfeff).into_iter().chain(text.encode_utf16()).flat_map(bytes).collect()
    };
    let saved = [
        [b"\xef\xbb\xbf", text.as_bytes()].concat(),
        utf16(true, u16::to_le_bytes),
        utf16(true, u16::to_be_bytes),
        utf16(false, u16::to_le_bytes),
        text.chars().map(|c| c as u8).collect(),
    ];
    for bytes in saved {
        let world = load_files(&[("my.toml", &bytes)], &[]).unwrap();
        assert_eq!(world.seed, Seed(5));
        assert!(world.soil.file.unwrap().0.ends_with("maps/café.png"));
    }
}

#[test]
fn extends_merges_tables_by_key_and_steps_by_name() {
    let base = b"[terrain]\nextent_m = 50\nsea_level_m = 1\nsteps = [{ op = 'spectral', relief_m = 7 }, { op = 'island' }]\n[soil]\nfile = 'a.png'";
    let child = b"extends = 'shared/base.toml'\n[terrain]\nsea_level_m = 'none'\nsteps = [{ name = 'spectral', exponent = 1 }, \
                  { name = 'fine', op = 'spectral', before = 'island' }]";
    let files: [(&str, &[u8]); 2] = [("my.toml", child), ("shared/base.toml", base)];
    let world = load_files(&files, &[]).unwrap();
    assert_eq!((world.terrain.extent_m, world.terrain.sea_level_m), (50.0, None));
    assert_eq!(step_names(&world), ["spectral", "fine", "island"]);
    assert!(matches!(&world.terrain.steps[0].op, Op::Spectral(s) if (s.exponent, s.relief_m) == (1.0, 7.0)));
    assert!(world.soil.file.unwrap().0.ends_with("shared/a.png"), "a path is relative to its own preset");

    let world =
        load_files(&files, &["terrain.steps.fine.enabled=false", "terrain.steps.island.before=spectral"])
            .unwrap();
    assert_eq!(step_names(&world), ["island", "spectral"]);
}

#[test]
fn a_cycle_a_newer_format_and_another_version_are_refused() {
    let cycle: [(&str, &[u8]); 2] = [("a.toml", b"extends = 'b.toml'"), ("b.toml", b"extends = './a.toml'")];
    assert_refused(load_files(&cycle, &[]), &["cycle", "a.toml → b.toml → a.toml"]);
    assert_refused(load("volcano = true\nformat = 3", &[]), &["newer format 3", "upgrade"]);
    assert_refused(load("requires = '0.'", &[]), &["my.toml:1:12", VERSION]);
    assert!(load(&format!("requires = '{}'", VERSION.rsplit_once('.').unwrap().0), &[]).is_ok());
}

#[test]
fn set_takes_bare_strings_and_reaches_default_steps() {
    let sets = [
        "clouds.kind=spectral",
        "terrain.size=65x33",
        "terrain.steps.spectral.exponent=1.5",
        "terrain.steps.sea.op=island",
        "output.formats=r16,tif",
    ];
    let world = load("", &sets).unwrap();
    assert_eq!(
        (world.clouds.kind.to_string(), world.terrain.size),
        ("spectral".into(), Size::Both([65, 33]))
    );
    assert_eq!(step_names(&world), ["spectral", "sea"]);
    assert!(matches!(&world.terrain.steps[0].op, Op::Spectral(s) if s.exponent == 1.5));
    assert_eq!(world.output.formats, [HeightFormat::R16, HeightFormat::Tif]);
}

#[test]
fn an_import_replaces_the_steps_and_frees_the_size() {
    let preset =
        Preset::load("island", Overrides::new().import("2024 [a].tif").set("terrain.extent_m=9")).unwrap();
    let [step] = &preset.world.terrain.steps[..] else { panic!() };
    assert_eq!(step.op.get().inputs().pop(), Some(&InputPath(Path::new("2024 [a].tif").into())));
    assert!(preset.unset.size && !preset.unset.extent);
}

#[test]
fn the_reference_page_is_up_to_date() {
    let fresh = include_str!("../../docs/reference.md").replace("\r\n", "\n") == reference::page();
    assert!(fresh, "run: cargo run -- schema --markdown > docs/reference.md");
}

#[test]
fn a_mistake_in_an_expression_is_shown_at_its_own_column_however_the_string_is_quoted() {
    for (written, place) in [
        (r#""height_m > 5 and slop_deg < 3""#, "my.toml:3:27"),
        ("'slop_deg'", "my.toml:3:10"),
        (r#""1 \u002b\tslop_deg""#, "my.toml:3:20"),
        ("\"\"\"\nsnow and \\\n   slop_deg\"\"\"", "my.toml:5:4"),
    ] {
        let preset = format!("[[layers]]\nname = 'moss'\nwhere = {written}");
        assert_refused(
            load(&preset, &[]),
            &[place, "`layers.moss.where`", " ^^^^^^^^ did you mean `slope_deg`?"],
        );
    }
    assert_refused(
        load("maps = [{ name = 'm', channels = ['1', '2', 'cliff'] }]", &[]),
        &["my.toml:1:46", "channels.3", "`layer.cliff`"],
    );
    assert_refused(
        load("", &["terrain.steps.spectral.where=1 + noise"]),
        &["--set:1:34", "noise(wavelength_m)"],
    );
    assert_refused(
        load("", &["layers.dry-grass.cover=0", "view.show=layer.dry-grass"]),
        &["`layer.dry-grass`", "backticks"],
    );
    load("", &["layers.dry-grass.where=0.5", "view.show=`layer.dry-grass` + layer.`dry-grass`"]).unwrap();
}

#[test]
fn a_cycle_names_its_members_and_no_others() {
    let fields = "fields = [{ name = 'lead', value = 'a' }, { name = 'a', value = 'blur(b, 5)' }, { name = 'b', value = 'layer.cliff' }]";
    load(fields, &[]).unwrap();
    assert_refused(
        load(fields, &["layers.cliff.where=1 - a"]),
        &["cycle", "circle: a → b → layer.cliff → a"],
    );
    assert_refused(load(fields, &["fields.b.value=b"]), &["circle: b → b"]);
    load(fields, &["fields.b.value=b", "fields.b.enabled=false"]).unwrap();
}

#[test]
fn fields_and_maps_that_cannot_be_made_are_refused() {
    for (sets, parts) in [
        (&["fields.snow.value=1"][..], ["fields.snow.name", "already"]),
        (&["fields.f.enabled=true"], ["fields.f", "either"]),
        (&["fields.f.value=1", "fields.f.image=a.png"], ["fields.f", "either"]),
        (&["maps.m.channels=[1, 2]"], ["maps.m.channels", "1, 3 or 4"]),
        (&["maps.m.channels=1", "maps.m.bits=12"], ["maps.m.bits", "8, 16 or 32"]),
        (&["maps.m.channels=1", "maps.M.channels=1"], ["maps.M.name", "case"]),
        (&["maps.Slope.channels=1", "output.tiles=2"], ["maps.Slope.name", "tiles/"]),
    ] {
        assert_refused(load("", sets), &parts);
    }
    let many: String = (0..65).map(|index| format!("[[fields]]\nname = 'f{index}'\nvalue = 1\n")).collect();
    assert_refused(load(&many, &[]), &["keep it to 64"]);
}
