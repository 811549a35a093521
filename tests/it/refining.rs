//! Refined terrain, in one process or in shards.

use std::process::Stdio;
use std::sync::Mutex;

use serde_json::json;
use terragen::{Overrides, Preset, cli};

use crate::incremental::touched;
use crate::scratch::*;

/// With rivers across its seams, and a road.
const ROADED: &str = "meadow --set terrain.tileable=true --set terrain.steps.road.op=road \
                      --set terrain.steps.road.points_m=[[0,100],[1300,900]]";
const MASKS: &str = "masks island --size 33 --set terrain.refine=4 --tiles 3x2";

#[test]
fn every_map_is_the_same_however_it_is_cut() {
    for world in
        ["alpine", "quarry --set terrain.extent_m=777.7", "desert --set terrain.tileable=true", ROADED]
    {
        let scratch = Scratch::new();
        let bake = format!("bake {world} {SMALL} --size 49x33 --set terrain.refine=4 --format png,r32");
        scratch.run(&format!("{bake} --tiles 1 -o one"));
        scratch.run(&format!("{bake} --tiles 3x2 --threads 3 -o six"));
        let manifest = scratch.manifest("six");
        assert_eq!(manifest["terrain"]["refined"]["tiles"], json!([3, 2]));
        let tiles: Vec<_> =
            manifest["files"].as_array().unwrap().iter().filter(|file| file["column"].is_number()).collect();
        assert!(tiles.len() > 6 * 15);
        for tile in tiles {
            let path = tile["path"].as_str().unwrap();
            let whole =
                format!("one/{}_x0_y0.{}", path.rsplit_once("_x").unwrap().0, &path[path.len() - 3..]);
            let [left, top, width, height] =
                ["column", "row", "width", "height"].map(|key| number(&tile[key]) as u32);
            if !path.ends_with("png") {
                let (all, own) = (scratch.floats(&whole), scratch.floats(&format!("six/{path}")));
                let at = |i: u32| all[((top + i / width) * 257 + left + i % width) as usize];
                assert!((0..width * height).map(at).eq(own.iter().copied()), "{world}: {path}");
                let range = number(&manifest["terrain"]["min_m"])..number(&manifest["terrain"]["max_m"]);
                assert!(own.iter().all(|&height_m| range.contains(&height_m.into())));
            } else {
                let crop = scratch.image(&whole).crop_imm(left, top, width, height);
                assert!(crop == scratch.image(&format!("six/{path}")), "{world}: {path}");
            }
        }
    }
}

#[test]
fn shards_in_their_own_folders_merge_into_the_bytes_of_one_process() {
    let scratch = Scratch::new();
    scratch.run(&format!("{MASKS} -o alone"));
    for shard in [1, 3] {
        scratch.run(&format!("{MASKS} --shard {shard}/4 -o s{shard}"));
    }
    scratch.refuses("info s1", &["incomplete", "merge"]);
    scratch.refuses("merge s1 s3 -o w", &["shard 2/4, 4/4."]);
    scratch.run(&format!("{MASKS} --shard 2/4 --seed 5 -o s2"));
    scratch.refuses("merge s1 s2 s3 -o w", &["s2", "`seed`"]);
    for shard in [2, 4] {
        scratch.run(&format!("{MASKS} --shard {shard}/4 -o s{shard}"));
    }
    scratch.write("s4/tiles/flow_x0_y1.png", "damaged");
    scratch.refuses("merge s1 s2 s3 s4 -o w", &["flow_x0_y1.png", "shard 4/4."]);
    assert_eq!(scratch.json(&format!("{MASKS} --shard 4/4 -o s4"))["baked"], json!(["tiles/flow_x0_y1.png"]));
    scratch.write(
        "v/manifest.json",
        text(scratch.read("s1/manifest.json")).replace(env!("CARGO_PKG_VERSION"), "0.0.1"),
    );
    scratch.refuses("merge v s2 s3 s4 -o w", &["terragen 0.0.1"]);
    assert!(!scratch.path("w").exists());

    scratch.run("merge s4 s2 s3 s1 -o w");
    scratch.run("merge s1 s2 s3 s4 -o s2");
    assert_eq!(scratch.hashes("w"), scratch.hashes("alone"));
    assert_eq!(scratch.hashes("s2"), scratch.hashes("alone"));
}

#[test]
fn shards_started_together_in_one_folder_make_the_base_between_them() {
    let scratch = Scratch::new();
    scratch.run(&format!("{MASKS} -o alone"));
    scratch.run(&format!("{MASKS} --seed 5 --tiles 4x1 --shard 1/2 -o w").replace("--tiles 3x2", ""));
    let start = |shard| {
        Running(
            scratch
                .command(BINARY, &format!("{MASKS} --shard {shard}/4 -o w"))
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    };
    assert!([1, 2, 3, 4].map(start).iter_mut().all(|own| own.0.wait().unwrap().success()));
    assert_eq!(scratch.json(&format!("{MASKS} --shard 2/4 -o w"))["baked"], json!([]));
    scratch.run("merge w -o w");
    scratch.run(&format!("{MASKS} --shard 2/4 -o w"));
    assert_eq!(scratch.hashes("w"), scratch.hashes("alone"));
}

#[test]
fn tiles_are_kept_checked_mended_and_cleared_away_like_other_files() {
    let scratch = Scratch::new();
    let (plain, refined) = (format!("bake island {SMALL} -o w"), "--set terrain.refine=2 --tiles 2");
    scratch.run(&plain);
    let unrefined = scratch.hashes("w");
    scratch.run(&format!("{plain} {refined} --base"));
    assert!(!scratch.path("w/tiles").exists());
    scratch.refuses("info w", &["incomplete"]);
    scratch.run(&format!("{plain} {refined}"));
    let (good, times) = (scratch.hashes("w"), touched(&scratch, "w"));
    scratch.run(&format!("{plain} {refined}"));
    scratch.run(&format!("{plain} {refined} --check"));
    assert_eq!(touched(&scratch, "w"), times);

    std::fs::remove_file(scratch.path("w/tiles/normal_x1_y0.png")).unwrap();
    fails(
        &mut scratch.command(BINARY, &format!("{plain} {refined} --check")),
        1,
        &["tiles/normal_x1_y0.png"],
    );
    assert_eq!(scratch.json(&format!("{plain} {refined}"))["baked"], json!(["tiles/normal_x1_y0.png"]));
    assert_eq!(scratch.hashes("w"), good);
    let clouds = scratch.json(&format!("{plain} {refined} --set clouds.octaves=2"));
    assert!(!clouds["baked"].to_string().contains("tiles/"));
    scratch.run(&format!("normals island {SMALL} {refined} --format r16 -o w"));
    assert!(
        ["height_x1_y1.png", "height_x1_y1.r16", "flow_x1_y1.png"]
            .iter()
            .all(|name| scratch.run("info w").contains(name))
    );
    scratch.run(&plain);
    assert_eq!(scratch.hashes("w"), unrefined);
}

#[test]
fn check_compares_tiles_that_another_version_keyed_by_their_bytes() {
    let scratch = Scratch::new();
    scratch.run(&format!("{MASKS} -o w"));
    let mut manifest = scratch.manifest("w");
    manifest.as_object_mut().unwrap().retain(|field, _| !["seals", "checksum"].contains(&&**field));
    for file in manifest["files"].as_array_mut().unwrap() {
        file["recipe"] = format!("old {}", file["recipe"].as_str().unwrap()).into();
    }
    scratch.write("w/manifest.json", manifest.to_string());
    scratch.run(&format!("{MASKS} --check -o w"));
    scratch.write("w/tiles/flow_x0_y1.png", "damaged");
    fails(
        &mut scratch.command(BINARY, &format!("{MASKS} --check -o w")),
        1,
        &["differ:\n  tiles/flow_x0_y1.png\n"],
    );
}

#[test]
fn gdal_finds_refined_tiles_side_by_side() {
    let scratch = Scratch::new();
    scratch.run("heightmap --size 17 --extent 640 --set terrain.refine=8 --tiles 2x1 --format tif -o w");
    scratch.tool("gdalbuildvrt", "all.vrt w/tiles/height_x0_y0.tif w/tiles/height_x1_y0.tif");
    let info = scratch.tool("gdalinfo", "all.vrt");
    assert!(info.contains("Size is 129, 129") && info.contains("Pixel Size = (5.0"), "{info}");
}

#[test]
fn a_file_in_the_way_of_a_tile_is_refused_before_anything_changes() {
    let scratch = Scratch::new();
    let bake = "heightmap --size 33 --set terrain.refine=2 -o w";
    scratch.run(&format!("{bake} --tiles 2"));
    scratch.write("w/tiles/height_x2_y0.png", "mine");
    let hashes = scratch.hashes("w");
    scratch.refuses(&format!("{bake} --tiles 4 --seed 2"), &["height_x2_y0.png"]);
    assert_eq!(scratch.hashes("w"), hashes);
    // Tiles that are made again are not reported as removed.
    assert_eq!(scratch.json(&format!("{bake} --tiles 2 --seed 2"))["removed"], json!([]));
    assert!(scratch.notes(&format!("{bake} --tiles 1 --shard 2/2")).contains("no tile to bake"));
}

#[test]
fn a_shard_that_is_handed_the_base_maps_files_runs_no_step() {
    let scratch = Scratch::new();
    scratch.write("p.toml", "extends = 'quarry'\nterrain = { size = 33, refine = 2 }\nlayers = [{ name = 'moss', where = 'blur(wetness + dug_m, 9)' }]");
    scratch.run("masks p.toml --base -o w");
    std::fs::remove_dir_all(scratch.path("w").join(CACHE)).unwrap();
    let masks = cli::GROUPS.iter().find(|group| group.name == "masks").unwrap();
    let request =
        cli::Request { scope: cli::Scope::Only(masks), shard: "1/1".parse().ok(), ..Default::default() };
    let started = Mutex::new(Vec::new());
    let listener = |event: cli::Event| {
        if let cli::Event::Started(task) = event {
            started.lock().unwrap().push(task.to_owned());
        }
    };
    cli::bake(
        &Preset::load(scratch.path("p.toml"), &Overrides::new()).unwrap(),
        request,
        &scratch.path("w"),
        &listener,
    )
    .unwrap();
    assert_eq!(started.into_inner().unwrap(), ["tile x0 y0"]);
}
