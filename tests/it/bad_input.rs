//! Wrong arguments and inputs exit 2 with a remedy, and touch nothing.

use crate::scratch::*;

#[test]
fn a_wrong_preset_or_flag_is_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    scratch.write("my.toml", "seed = 1\n[snow]\nblend = 7\n");
    scratch.write("map.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0");
    scratch.refuses("bake my.toml", &["my.toml:3:9", "from 0 to 1"]);
    scratch.refuses("bake", &["terragen init"]);
    scratch.refuses("bake islnd", &["islnd", "island"]);
    scratch.refuses("bake map.png", &["--from"]);
    scratch.refuses("bake island --set snow.lines=1", &["did you mean `line`?"]);
    scratch.refuses("bake island --seed -1", &["--seed", "0 to 18446744073709551615"]);
    scratch.refuses("heightmap --size 16", &["--size", "17 to 32769"]);
    scratch.refuses("heightmap --size 99999x20", &["17 to 32769"]);
    scratch.refuses("heightmap --extent nan", &["--extent"]);
    scratch.refuses("heightmap --format png,jpg", &["\"r16\""]);
    scratch.refuses("heightmap --from gone.tif", &["gone.tif"]);
    scratch.refuses("heightmap --from my.toml", &["my.toml", "none of the formats"]);
    scratch.refuses("heightmap --from map.png", &["map.png", "cut short"]);
    scratch.refuses("heightmap --from map.png --range 9..1", &["--range"]);
    scratch.refuses("clouds --from map.png", &["--from", "no effect"]);
    scratch.refuses("heightmap -o my.toml", &["is a file"]);
    assert!(!scratch.path("out").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_bake_past_the_memory_at_hand_is_refused_at_once() {
    let scratch = Scratch::new();
    let mut limited = scratch.command("sh", "-c");
    limited.arg(format!("ulimit -v 2000000; exec '{BINARY}' heightmap --size 32769 --threads 2"));
    fails(&mut limited, 2, &["GiB of memory", "terrain.size"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_header_that_claims_an_absurd_size_is_refused() {
    let scratch = Scratch::new();
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::new(&mut bytes, 1_000_000, 1_000_000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0x78, 1]).unwrap();
    drop(writer);
    scratch.write("huge.png", bytes);
    scratch.refuses("heightmap --from huge.png", &["huge.png", "1000000×1000000", "it has 59 bytes"]);
}

#[test]
fn a_bake_overwrites_neither_its_input_nor_a_strangers_manifest() {
    let scratch = Scratch::new();
    scratch.run("heightmap --size 33 -o w");
    scratch.write("site/manifest.json", r#"{"name": "my app"}"#);
    scratch.write("new/manifest.json", r#"{"format": 2}"#);
    let before = scratch.hashes(".");
    scratch.refuses("heightmap --from w/height.png -o w", &["its own input"]);
    scratch.refuses("heightmap --size 33 -o site", &["not a terragen manifest"]);
    scratch.refuses("heightmap --size 33 -o new", &["newer format 2"]);
    assert_eq!(scratch.hashes("."), before);
}

#[test]
fn a_manifest_cannot_lead_outside_its_folder() {
    let scratch = Scratch::new();
    scratch.run("snow --size 33 -o w");
    scratch
        .write("w/manifest.json", text(scratch.read("w/manifest.json")).replace("snow.png", "../snow.png"));
    scratch.refuses("info w", &["outside the folder"]);
}
