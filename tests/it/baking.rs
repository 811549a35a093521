//! What a bake writes, and what it leaves alone.

use crate::scratch::*;

fn outdated(scratch: &Scratch, folder: &str) -> Vec<String> {
    let files = scratch.manifest(folder)["files"].as_array().unwrap().clone();
    files
        .iter()
        .filter(|file| file["outdated"] == true)
        .map(|file| file["path"].as_str().unwrap().into())
        .collect()
}

#[test]
fn a_bake_writes_the_promised_files_and_the_manifest_lists_exactly_those() {
    let scratch = Scratch::new();
    assert_eq!(scratch.run(&format!("bake island {SMALL}")), "", "stdout is for --json alone");
    let (mut hashes, manifest) = (scratch.hashes("out/island"), scratch.manifest("out/island"));
    let promised = "preview.png height.png height.exr normal.png tangent.png snow.png clouds.ktx2 clouds.png soil_distance.ktx2 \
                    soil_height.png soil_normal.png soil_color.png sky.exr sky.png stars.exr stars.png \
                    masks/slope.png masks/curvature.png masks/flow.png masks/sediment.png masks/occlusion.png masks/water_depth.png \
                    masks/grass.png masks/dig_depth.png masks/color.png masks/splat_cliff.png \
                    materials/sand_color.png materials/grass_normal.png materials/soil_gloss.png materials/snow_height.png";
    assert!(promised.split(' ').all(|name| hashes.contains_key(name)));
    hashes.remove("manifest.json");
    assert_eq!(hashes.len(), manifest["files"].as_array().unwrap().len());
    assert!(hashes.iter().all(|(path, hash)| entry(&manifest, path)["blake3"] == **hash));
    assert_eq!((&manifest["format"], &manifest["preset"]["seed"]), (&1.into(), &"3".into()));
    assert_eq!(
        (number(&manifest["terrain"]["cell_m"]), number(&manifest["terrain"]["sea_level_m"])),
        (125.0, 0.0)
    );
}

#[test]
fn a_single_group_writes_only_its_own_files() {
    let scratch = Scratch::new();
    let groups = [
        ("heightmap", "height.exr height.png manifest.json"),
        ("normals", "manifest.json normal.png tangent.png"),
        ("snow", "manifest.json snow.png"),
        ("clouds", "clouds.ktx2 clouds.png manifest.json"),
        ("soil", "manifest.json soil_color.png soil_distance.ktx2 soil_height.png soil_normal.png"),
        ("sky", "manifest.json sky.exr sky.png sky_tables/scattering.exr sky_tables/sunlight.exr"),
        ("stars", "manifest.json milky_way.exr stars.exr stars.png"),
    ];
    for (group, files) in groups {
        scratch.run(&format!("{group} --size 40x20 -o {group}"));
        assert_eq!(scratch.hashes(group).into_keys().collect::<Vec<_>>().join(" "), files);
        let first = &scratch.manifest(group)["files"][0];
        assert_eq!(
            (number(&first["width"]), number(&first["height"])),
            (40.0, 20.0),
            "--size is about {group}"
        );
    }
}

#[test]
fn groups_baked_one_at_a_time_equal_the_whole_bake() {
    let scratch = Scratch::new();
    scratch.run(&format!("bake island {SMALL} -o whole"));
    for group in ["stars", "sky", "masks", "snow", "materials", "heightmap", "soil", "normals", "clouds"] {
        scratch.run(&format!("{group} island {SMALL} -o parts"));
    }
    let whole = scratch.hashes("whole");
    assert!(
        scratch.hashes("parts").iter().all(|(path, hash)| path == "manifest.json" || whole[path] == *hash)
    );
    assert!(outdated(&scratch, "parts").is_empty());
}

#[test]
fn a_new_height_map_outdates_what_was_made_from_the_old_and_nothing_else() {
    let scratch = Scratch::new();
    scratch.run(&format!("bake island {SMALL} -o w"));
    let before = scratch.hashes("w");
    scratch.run("clouds island --size 8 --seed 5 -o w");
    assert!(outdated(&scratch, "w").is_empty());
    assert_eq!(
        scratch.manifest("w")["preset"]["terrain"]["size"],
        65,
        "other groups keep their part of the preset"
    );

    assert!(
        scratch.notes(&format!("heightmap island {SMALL} --seed 8 --format png -o w")).contains("outdated")
    );
    let stale = outdated(&scratch, "w");
    assert!(
        ["height.exr", "normal.png", "preview.png", "snow.png", "tangent.png"]
            .iter()
            .all(|path| stale.contains(&path.to_string()))
    );
    assert!(
        !stale
            .iter()
            .any(|path| ["height.png", "clouds", "soil", "stars"].iter().any(|own| path.starts_with(own)))
    );
    assert_eq!(scratch.hashes("w")["normal.png"], before["normal.png"]);

    scratch.run(&format!("heightmap island {SMALL} -o w"));
    assert!(outdated(&scratch, "w").is_empty(), "the first heights make the rest current again");
}

#[test]
fn sixteen_bit_files_span_the_manifests_range() {
    let scratch = Scratch::new();
    for (range, clipped) in [("none", false), ("[-500,2000]", false), ("[100,200]", true)] {
        let notes = scratch.notes(&format!(
            "heightmap --size 67x41 --format png,r16,r32 --set terrain.range_m={range} -o w"
        ));
        assert_eq!(notes.contains("clipped"), clipped);
        let terrain = &scratch.manifest("w")["terrain"];
        let (low, high) = (number(&terrain["min_m"]), number(&terrain["max_m"]));
        let levels = scratch.image("w/height.png").into_luma16().into_raw();
        assert_eq!(
            scratch.read("w/height.r16"),
            levels.iter().flat_map(|level| level.to_le_bytes()).collect::<Vec<_>>()
        );
        for (&level, height_m) in levels.iter().zip(scratch.floats("w/height.r32")) {
            let exact = ((f64::from(height_m) - low) / (high - low)).clamp(0.0, 1.0) * 65535.0;
            assert!((f64::from(level) - exact).abs() < 0.52);
        }
    }
}

#[test]
fn a_257_bake_is_every_fourth_sample_of_a_1025_bake() {
    let scratch = Scratch::new();
    scratch.write("p.toml", "terrain.steps = [{ op = 'spectral' }, { op = 'island' }]");
    let [small, large] = [257, 1025].map(|size| {
        scratch.run(&format!("heightmap p.toml --size {size} --format r32 -o w"));
        scratch.floats("w/height.r32")
    });
    let squares = small
        .iter()
        .enumerate()
        .map(|(i, height_m)| (height_m - large[i / 257 * 4100 + i % 257 * 4]).powi(2));
    let rms_m = (squares.sum::<f32>() / small.len() as f32).sqrt();
    assert!(rms_m < 2.0, "{rms_m} m, in 900 m of relief");
}

#[test]
fn an_odd_tileable_bake_repeats_its_edges_in_every_map() {
    let scratch = Scratch::new();
    scratch.run(&format!(
        "bake island {SMALL} --set terrain.tileable=true --set terrain.steps.island.enabled=false -o w"
    ));
    let manifest = scratch.manifest("w");
    let maps = manifest["files"].as_array().unwrap().iter().filter(|file| file["width"] == 65);
    for path in maps.map(|file| file["path"].as_str().unwrap()).filter(|path| path.ends_with(".png")) {
        let map = scratch.image(&format!("w/{path}")).into_rgba16();
        assert!((0..65).all(|i| map[(0, i)] == map[(64, i)] && map[(i, 0)] == map[(i, 64)]), "{path}");
    }
}

#[test]
fn the_least_and_greatest_seeds_are_worlds_like_any_other() {
    let scratch = Scratch::new();
    let [zero, most] = [0, u64::MAX].map(|seed| {
        scratch.run(&format!("bake island {SMALL} --seed {seed} -o w"));
        let manifest = scratch.manifest("w");
        assert_eq!(manifest["preset"]["seed"], seed.to_string());
        assert!(number(&manifest["terrain"]["max_m"]) > 300.0);
        scratch.hashes("w")
    });
    assert!(
        ["height.png", "clouds.ktx2", "soil_height.png", "stars.exr"]
            .iter()
            .all(|&path| zero[path] != most[path])
    );
}

#[test]
fn level_ground_bakes_like_any_other() {
    let scratch = Scratch::new();
    scratch.run(&format!("bake island {SMALL} --set terrain.steps=[] -o w"));
    assert!(scratch.image("w/height.png").into_luma16().iter().all(|&level| level == 0));
    assert!(scratch.image("w/normal.png").into_rgb8().pixels().all(|normal| normal.0 == [128, 128, 255]));
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_last_bake_whole_and_no_litter() {
    let scratch = Scratch::new();
    scratch.run(&format!("bake island {SMALL} -o w"));
    let before = scratch.hashes("w");
    let mut limited = scratch.command("sh", "-c");
    limited.arg(format!(
        "trap '' XFSZ; ulimit -f 40; exec '{BINARY}' bake island {SMALL} --set terrain.size=257 -o w"
    ));
    fails(&mut limited, 3, &["cannot write w/", "free space"]);
    assert_eq!(scratch.hashes("w"), before);
}
