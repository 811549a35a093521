//! Several presets, seeds or swept values at once.

use crate::incremental::touched;
use crate::scratch::*;

#[test]
fn each_seed_gets_the_folder_that_it_would_alone_and_its_place_on_the_sheet() {
    let scratch = Scratch::new();
    let bake = format!("bake island {SMALL} --seeds 9..11");
    assert_eq!(scratch.json(&bake)["worlds"][2]["name"], "seed-11");
    scratch.run(&format!("bake island {SMALL} --seed 11 -o alone"));
    assert_eq!(scratch.hashes("out/island/seed-11"), scratch.hashes("alone"));

    // The third of three is at the bottom left, and enlarged from 65 pixels to 320.
    let (sheet, preview) = (
        scratch.image("out/island/contact_sheet.png").into_rgb8(),
        scratch.image("alone/preview.png").into_rgb8(),
    );
    assert!(
        (0..320).all(|i| sheet[(6 + i, sheet.height() / 2 + 3 + i)] == preview[(i * 65 / 320, i * 65 / 320)])
    );

    let times = touched(&scratch, "out/island");
    scratch.run(&bake);
    scratch.run(&format!("{bake} --check"));
    assert_eq!(touched(&scratch, "out/island"), times);
    scratch.write("out/island/seed-10/snow.png", "");
    fails(&mut scratch.command(BINARY, &format!("{bake} --check")), 1, &["seed-10", "snow.png"]);
}

#[test]
fn a_failure_stops_no_other_world_and_shows_in_the_exit_code() {
    let scratch = Scratch::new();
    scratch.write("bad.toml", "terrain.sise = 3");
    scratch.write("good.toml", "");
    scratch.write("w/good/seed-1/height.png", "mine");
    scratch.refuses(
        "heightmap bad.toml good.toml desert --size 33 --seeds 1..2 -o w",
        &["sise", "good/seed-1", "2 of 5 failed"],
    );
    for folder in ["good/seed-2", "desert/seed-1", "desert/seed-2"] {
        assert_eq!(scratch.manifest(&format!("w/{folder}"))["terrain"]["width"], 33);
    }
    assert!(scratch.path("w/contact_sheet.png").exists());
}

#[test]
fn what_cannot_be_a_batch_is_refused_before_any_work() {
    let scratch = Scratch::new();
    scratch.write("a/island.toml", "");
    scratch.write("w/contact_sheet.png", "mine");
    scratch.refuses("snow island a/island.toml", &["`island`", "twice"]);
    scratch.refuses("snow --seeds 1..2 -o w", &["contact_sheet.png", "--force"]);
    scratch.refuses("snow --seeds 1..2 --set seed=3", &["no effect"]);
    scratch.refuses("snow --seeds 5..1", &["lowest first"]);
    scratch.refuses("snow --seeds 0..18446744073709551615", &["at most"]);
    scratch.refuses("snow --seeds 1..2 --shard 0/2", &["counted from 1"]);
    assert_eq!(scratch.hashes(".").len(), 2);
}

#[test]
fn shards_of_seeds_merge_into_the_bytes_of_one_process() {
    let scratch = Scratch::new();
    let bake = "heightmap --size 33 --seeds 1..5";
    scratch.run(&format!("{bake} -o alone"));
    for folder in ["s1", "shared"] {
        scratch.run(&format!("{bake} --shard 1/2 -o {folder}"));
        scratch.refuses(&format!("merge {folder} -o merged"), &["shard 2/2", "seed-2"]);
    }
    scratch.run(&format!("{bake} --shard 2/2 --extent 99 -o s2"));
    scratch.refuses("merge s1 s2 -o merged", &["not shards of one bake"]);
    scratch.run(&format!("{bake} --shard 2/2 -o s2"));
    scratch.run(&format!("{bake} --shard 2/2 -o shared"));
    scratch.run("merge s1 s2 -o merged");
    scratch.run("merge shared -o shared");
    assert_eq!(scratch.hashes("merged"), scratch.hashes("alone"));
    assert_eq!(scratch.hashes("shared"), scratch.hashes("alone"));
}

#[test]
fn a_merge_misses_a_preset_that_did_not_load() {
    let scratch = Scratch::new();
    scratch.write("bad.toml", "foo = 1");
    for shard in [1, 2] {
        scratch.refuses(&format!("snow desert bad.toml --size 33 --shard {shard}/2 -o w"), &["foo"]);
    }
    scratch.refuses("merge w -o w", &["such as bad", "shard 2/2"]);
}

#[test]
fn the_list_and_the_sheet_are_checked_and_repaired() {
    let scratch = Scratch::new();
    let bake = "snow --size 33 --seeds 1..2 -o w";
    scratch.run(bake);
    scratch.refuses("info w", &["many worlds", "seed-1"]);
    let hashes = scratch.hashes("w");
    for name in ["batch.json", "contact_sheet.png"] {
        let path = format!("w/{name}");
        scratch.write(&path, &scratch.read(&path)[..20]);
        fails(&mut scratch.command(BINARY, &format!("{bake} --check")), 1, &[name]);
        scratch.run(bake);
        assert_eq!(scratch.hashes("w"), hashes);
    }
}

#[test]
fn each_swept_value_gets_the_folder_that_set_would_give() {
    let scratch = Scratch::new();
    let bake = "snow --size 33 --sweep snow.line=0.2,0.7 -o w";
    let world = &scratch.json(bake)["worlds"][1];
    assert_eq!(world["name"], "snow.line-0.7");
    assert_eq!(world["sweep"], serde_json::json!([{ "key": "snow.line", "value": "0.7" }]));
    scratch.run("snow --size 33 --set snow.line=0.7 -o alone");
    assert_eq!(scratch.hashes("w/snow.line-0.7"), scratch.hashes("alone"));
    assert_ne!(scratch.read("w/snow.line-0.2/snow.png"), scratch.read("alone/snow.png"));

    scratch.run(&format!("{bake} --check"));
    scratch.write("w/snow.line-0.2/snow.png", "");
    fails(&mut scratch.command(BINARY, &format!("{bake} --check")), 1, &["snow.line-0.2", "snow.png"]);
}

#[test]
fn shards_of_presets_sweeps_and_seeds_merge_into_the_bytes_of_one_process() {
    let scratch = Scratch::new();
    for name in ["a.toml", "b.toml"] {
        scratch.write(name, "maps = [{ name = 'm', channels = ['0'] }]");
    }
    let bake = "maps a.toml b.toml --size 17 --seeds 1..2 --sweep maps.m.channels=min(slope_deg,1),['1','0','1'] \
                --sweep terrain.extent_m=500,900";
    let worlds = scratch.json(&format!("{bake} -o alone"))["worlds"].take();
    assert_eq!(worlds.as_array().unwrap().len(), 16);
    let last = worlds[15]["name"].as_str().unwrap();
    assert!(last.starts_with("b/maps.m.channels-1_0_1+") && last.ends_with("/terrain.extent_m-900/seed-2"));
    assert_eq!(scratch.image(&format!("alone/{last}/maps/m.png")).into_rgb8()[(0, 0)].0, [255, 0, 255]);

    scratch.run(&format!("{bake} --shard 1/2 -o s1"));
    scratch.run(&format!("{bake} --shard 2/2 -o s2"));
    scratch.run("merge s1 s2 -o merged");
    assert_eq!(scratch.hashes("merged"), scratch.hashes("alone"));
}

#[test]
fn the_sheet_of_a_sweep_shows_what_the_key_changes_and_its_values() {
    let scratch = Scratch::new();
    // The picture and the label in the first of two columns, and in the second.
    let cells = |sweep: &str| {
        let notes = scratch.notes(&format!("bake island {SMALL} --sweep {sweep} -o w"));
        let sheet = scratch.image("w/contact_sheet.png");
        let differs = |top, rows| sheet.crop_imm(6, top, 320, rows) != sheet.crop_imm(332, top, 320, rows);
        [differs(6, 320), differs(326, 30), notes.contains("changes nothing")]
    };
    assert_eq!(cells("soil.coarseness=0.1,0.9"), [true, true, false]);
    assert_eq!(cells("weather.rain=0,1"), [false, true, true]);
}

#[test]
fn a_wrong_sweep_is_refused_before_any_work() {
    let scratch = Scratch::new();
    for (words, parts) in [
        ("--sweep snow.lien=1,2", &["--sweep:1:6", "did you mean `line`?"][..]),
        ("--sweep snow.line=0.5,7", &["--sweep:1:11", "snow.line=7"]),
        ("island desert --sweep snow.line=0.5,7", &["--sweep:1:11"]),
        ("--sweep snow.line", &["--sweep", "write it like"]),
        ("--sweep snow.line=1,", &["empty"]),
        ("--sweep snow.line=1,1", &["twice"]),
        ("--sweep snow.line=[1,2", &["closing ]"]),
        ("--sweep snow.line=1),2", &["closes nothing"]),
        ("--sweep snow.line=0,1 --set snow.line=1", &["--sweep and --set"]),
        ("--sweep snow.line=0 --sweep snow.line=1", &["another --sweep"]),
        ("--sweep terrain.size=17,33 --size 9", &["--sweep and --size"]),
        ("--sweep seed=1,5 --seeds 1..2", &["--sweep and --seeds"]),
        ("--sweep snow.line=0,1 --seeds 1..6000", &["12000 worlds"]),
    ] {
        scratch.refuses(&format!("snow {words}"), parts);
    }
    assert!(scratch.hashes(".").is_empty());
}
