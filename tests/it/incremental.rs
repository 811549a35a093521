//! A bake does only what is needed, and `--check` says whether anything is.

use std::collections::BTreeMap;
use std::time::SystemTime;

use serde_json::{Value, json};

use crate::scratch::*;

pub fn touched(scratch: &Scratch, folder: &str) -> BTreeMap<String, SystemTime> {
    let modified =
        |path: &str| std::fs::metadata(scratch.path(folder).join(path)).unwrap().modified().unwrap();
    scratch
        .hashes(folder)
        .into_keys()
        .chain([".".into()])
        .map(|path| (path.clone(), modified(&path)))
        .collect()
}

fn remade(report: &Value) -> Vec<&str> {
    let baked = report["assets"].as_array().unwrap().iter().filter(|asset| asset["status"] == "baked");
    baked.map(|asset| asset["name"].as_str().unwrap()).collect()
}

#[test]
fn a_repeated_bake_touches_nothing_unless_forced() {
    let scratch = Scratch::new();
    let bake = format!("bake island {SMALL} --target unity,gltf -o w");
    let first = scratch.json(&bake);
    let (times, hashes) = (touched(&scratch, "w"), scratch.hashes("w"));
    let again = scratch.json(&bake);
    assert!(again["baked"] == json!([]) && remade(&again).is_empty());
    assert_eq!(again["kept"].as_array().unwrap().len(), first["baked"].as_array().unwrap().len());
    assert_eq!(touched(&scratch, "w"), times);
    assert_eq!(scratch.json(&format!("{bake} --force"))["baked"], first["baked"]);
    assert!(touched(&scratch, "w").iter().all(|(path, time)| times[path] != *time));
    assert_eq!(scratch.hashes("w"), hashes);
}

#[test]
fn a_change_remakes_only_what_it_reaches_and_ends_as_a_fresh_bake_would() {
    let scratch = Scratch::new();
    let mut flags = format!("island {SMALL}");
    scratch.run(&format!("bake {flags} -o w"));
    for (change, expected) in [
        ("--set clouds.octaves=2", &["clouds"][..]),
        ("--set weather.rain=0.5 --set clouds.cover=0.9", &[]),
        ("--set snow.line=0.3", &["snow", "masks", "preview"]),
        ("--format r16", &["heightmap"]),
        ("--set layers.sand.enabled=false", &["masks", "preview"]),
    ] {
        flags = format!("{flags} {change}");
        assert_eq!(remade(&scratch.json(&format!("bake {flags} -o w"))), expected, "{change}");
    }
    scratch.run(&format!("bake {flags} -o fresh"));
    assert_eq!(scratch.hashes("w"), scratch.hashes("fresh"));
}

#[test]
fn an_input_counts_by_its_content() {
    let scratch = Scratch::new();
    let with_input = |seed: u8| {
        scratch.run(&format!("heightmap --size 33 --format r32 --seed {seed} --force -o in"));
        remade(&scratch.json("normals --from in/height.r32 -o w")).len()
    };
    assert_eq!([1, 1, 2].map(with_input), [2, 0, 2]);
}

#[test]
fn check_names_what_is_damaged_missing_or_stale_and_a_bake_mends_it() {
    let scratch = Scratch::new();
    let bake = format!("bake island {SMALL} -o w");
    let differs = |flags: &str, parts: &[&str]| {
        fails(&mut scratch.command(BINARY, &format!("{bake} {flags} --check -q")), 1, parts);
    };
    differs("", &["height.png", "manifest.json"]);
    assert!(!scratch.path("w").exists());
    scratch.run(&bake);
    let good = scratch.hashes("w");
    scratch.write("w/notes.txt", "mine");
    assert_eq!(scratch.json(&format!("{bake} --check"))["differing"], json!([]));
    differs("--set clouds.size=8", &["clouds.ktx2"]);
    differs("--format png", &["height.exr"]);

    let mut flipped = scratch.read("w/clouds.ktx2");
    flipped[900] ^= 1;
    scratch.write("w/clouds.ktx2", flipped);
    std::fs::remove_file(scratch.path("w/masks/flow.png")).unwrap();
    let times = touched(&scratch, "w");
    differs("", &["differ:\n  clouds.ktx2\n  masks/flow.png\n"]);
    assert_eq!(touched(&scratch, "w"), times);
    scratch.run(&bake);
    let mut mended = scratch.hashes("w");
    assert!(mended.remove("notes.txt").is_some() && mended == good);
}

#[test]
fn a_folder_and_preset_of_format_1_open() {
    let (scratch, fixture) = (Scratch::new(), in_repository("tests/fixtures/format-1"));
    succeeds(scratch.command("cp", "-r").arg(fixture).arg("old"));
    let manifest = terragen::Manifest::read(scratch.path("old/baked")).unwrap();
    let hashes = scratch.hashes("old/baked");
    assert!(
        manifest.files.len() == hashes.len() - 1
            && manifest.files.iter().all(|file| hashes[&file.path] == file.blake3)
    );
    assert!(scratch.run("info old/baked").contains("terrain 17×17, cells of 500.000 m"));
    #[cfg(feature = "view")]
    {
        let notes = scratch.notes("view old/baked --quality low --window 32x18 --screenshot a.png");
        assert!(!notes.contains("note:") && !notes.contains("warning:"), "{notes}");
    }
    scratch.run("bake old/preset.toml -o old/baked");
    scratch.run("bake old/preset.toml -o old/baked --check");
}

#[test]
fn files_kept_through_a_new_seed_are_listed_as_a_fresh_bake_lists_them() {
    let scratch = Scratch::new();
    scratch.run(&format!("bake island {SMALL} -o w"));
    let report = scratch.json(&format!("bake island {SMALL} --seed 3 -o w"));
    assert!(report["kept"].as_array().unwrap().contains(&json!("sky.exr")));
    scratch.run(&format!("bake island {SMALL} --seed 3 -o fresh"));
    assert_eq!(scratch.hashes("w"), scratch.hashes("fresh"));
}

#[test]
fn an_edited_number_in_the_manifest_is_noticed_and_put_right() {
    let scratch = Scratch::new();
    let bake = format!("bake island {SMALL} --set terrain.refine=2 --target unity -o w");
    scratch.run(&bake);
    let (hashes, whole) = (scratch.hashes("w"), scratch.manifest("w"));
    let tile = whole["files"].as_array().unwrap().iter().position(|file| file["column"].is_number()).unwrap();
    for place in ["/terrain/max_m", "/sun/azimuth_deg", "/files/0/width", &format!("/files/{tile}/row")] {
        let mut edited = whole.clone();
        *edited.pointer_mut(place).unwrap() = json!(999);
        scratch.write("w/manifest.json", edited.to_string());
        fails(&mut scratch.command(BINARY, &format!("{bake} --check")), 1, &["manifest.json"]);
        scratch.refuses("merge w -o joined", &["edited"]);
        scratch.run(&bake);
        assert_eq!(scratch.hashes("w"), hashes, "{place}");
    }
    // Another layout of the same JSON is no edit.
    scratch.write("w/manifest.json", format!("{whole:#}").replace('\n', "\r\n"));
    assert_eq!(scratch.json(&bake)["baked"], json!([]));
}

fn shapes_land(report: &Value) -> bool {
    remade(report).contains(&"terrain")
}

#[test]
fn a_change_of_colour_snow_or_mask_never_shapes_the_land_and_writes_only_what_shows_it() {
    let scratch = Scratch::new();
    let mut flags = format!("quarry {SMALL} --set maps.m.channels=dug_m");
    assert!(shapes_land(&scratch.json(&format!("bake {flags} -o w"))));
    let mut rebake = |change: &str| {
        flags = format!("{flags} --set {change}");
        let report = scratch.json(&format!("bake {flags} -o w"));
        assert!(!shapes_land(&report), "{change}");
        scratch.run(&format!("bake {flags} --force -o fresh"));
        assert_eq!(scratch.hashes("w"), scratch.hashes("fresh"), "{change}");
        report["baked"].clone()
    };
    let cliff = ["color", "gloss", "height", "normal"].map(|map| format!("materials/cliff_{map}.png"));
    assert_eq!(
        rebake("layers.cliff.color=#804020"),
        json!([&["masks/color.png".into()], &cliff[..], &["preview.png".into()]].concat())
    );
    assert_eq!(rebake("maps.m.channels=sediment_m+dug_m/9"), json!(["maps/m.png"]));
    rebake("snow.coverage=0.5");
    rebake("layers.soil.where=wetness");
}

#[test]
fn the_cache_is_one_bounded_file_that_can_be_lost_or_damaged_without_changing_a_byte() {
    let scratch = Scratch::new();
    let bake = |line: usize, out: &str| {
        scratch.json(&format!("masks island --size 65 --set snow.line=0.{line} -o {out}"))
    };
    let cache = format!("w/{CACHE}/land");
    for seed in [1, 2, 3] {
        scratch.run(&format!("masks island --size 65 --seed {seed} -o w"));
    }
    bake(0, "w");
    let sound = scratch.read(&cache);
    assert_eq!(scratch.hashes(&format!("w/{CACHE}")).into_keys().collect::<Vec<_>>(), [".gitignore", "land"]);
    bake(0, "once");
    assert!(sound == scratch.read(&format!("once/{CACHE}/land")), "it holds the last land alone");
    let mut flipped = sound.clone();
    flipped[sound.len() / 3] ^= 64;
    let vast = text(sound[..300].to_vec()).replace("4225", "999999999999999999").into_bytes();
    for (line, damaged) in
        [flipped, sound[..sound.len() - 1].to_vec(), vast, Vec::new()].into_iter().enumerate()
    {
        scratch.write(&cache, damaged);
        bake(line + 1, "w");
        bake(line + 1, &format!("fresh{line}"));
        assert_eq!(scratch.hashes("w"), scratch.hashes(&format!("fresh{line}")));
        assert!(scratch.read(&cache) == sound, "it is mended");
    }
    std::fs::remove_dir_all(scratch.path("w").join(CACHE)).unwrap();
    assert_eq!(bake(4, "w")["baked"], json!([]));
    assert!(shapes_land(&bake(5, "w")) && !shapes_land(&bake(6, "w")));
}
