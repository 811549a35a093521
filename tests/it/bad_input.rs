//! Wrong arguments and inputs exit 2 with a remedy, and touch nothing.

use crate::scratch::*;

#[test]
fn a_wrong_preset_or_flag_is_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    scratch.write("my.toml", "seed = 1\n[snow]\nblend = 7\n");
    scratch.write("map.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0");
    scratch.refuses("bake my.toml", &["my.toml:3:9", "from 0 to 1"]);
    scratch.refuses("bake", &["terragen init"]);
    scratch.refuses("bake my", &["did you mean", "my.toml"]);
    scratch.refuses(
        "view island --size 16 --screenshot a.png",
        &[if cfg!(feature = "view") { "17 to 32769" } else { "viewer" }],
    );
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

#[test]
fn common_slips_get_their_own_remedies() {
    let scratch = Scratch::new();
    for (toml, remedy) in [
        ("terrain.extent_m = 8km", "the number alone"),
        ("snow.line = 0,5", "decimal point"),
        ("extends = “island”", "curly"),
        ("seed\u{a0}= 1", "non-breaking"),
        ("[[terrain.steps]]\nop = 'erode'\n[terrain.steps]", "double brackets"),
        ("[sky]\ntalus_deg = 3", "[[terrain.steps]] with op = \"erode\""),
        ("[[terrain.steps]]\nop = 'erode'\nslope_deg = [1, 2]", "[terrain.steps.mask]"),
        ("[[terrain.steps]]\nop = 'erode'\nafter = 'x'", "before"),
        ("[[layers]]\nname = 'grass'\nphoto = 'gone.png'", "`layers.grass.photo`"),
        ("[[terrain.steps]]\nop = 'Thermal'", "did you mean `scree`?"),
        ("[[terrain.steps]]\nop = 'mountain'\nheight_m = 9", "did you mean `summit_m`?"),
        ("[[terrain.steps]]\nop = 'canyon'\nwidth_m = 9", "did you mean `floor_width_m`?"),
        ("[[scatter]]\nname = 'a'\ndensity = 1", "did you mean `where`?"),
        ("stars.catalog = 'gone.csv'", "`stars.catalog`"),
        (r#"soil.photo = "textures\new.png""#, r"textures\new.png: there is no such file"),
        (r#"soil.photo = "textures\new.png""#, "a backslash starts an escape"),
        (r#"extends = "art\base.toml""#, "a backslash starts an escape"),
        (&"# filler\n".repeat(120_000), "limit of 1 MiB"),
    ] {
        scratch.write("my.toml", toml);
        scratch.refuses("bake my.toml", &[remedy]);
    }
    scratch.refuses("heightmap --set terrain.steps.erode.strength=1", &["set terrain.steps.erode.op"]);
}

#[test]
fn what_is_legal_but_likely_a_mistake_gets_a_note() {
    let scratch = Scratch::new();
    let notes = |flags: &str| scratch.notes(&format!("heightmap --size 33 {flags}"));
    assert!(!notes("island").contains("note"));
    assert!(notes("island --extent 8").contains("is in metres"));
    assert!(notes("alpine --extent 20").contains("is in metres"));
    assert!(notes("island --set terrain.steps.erode.before=spectral").contains("`erode` changed nothing"));
    assert!(
        notes("island --set terrain.steps.erode.mask.height_m=5000..6000")
            .contains("`erode` changed nothing")
    );
    scratch.write("terragen.toml", "[[layers]]\nname = 'Mae\u{308}'");
    assert!(notes("").contains("terragen heightmap terragen.toml"));
    assert!(notes("--seeds 1..2 -o seeds").contains("terragen heightmap terragen.toml"));
    assert!(notes("terragen.toml").contains("note: terragen.toml: it has no `format`"));
    assert!(!notes("terragen.toml --set format=1").contains("note"));
    assert!(notes("--set terrain.sea_level_m=1500").contains("all the land is under the sea"));
}

#[test]
fn a_position_a_mask_or_a_scatter_that_cannot_be_what_was_meant_gets_a_note() {
    let scratch = Scratch::new();
    let notes = |command: &str, toml: &str| {
        scratch.write("my.toml", format!("format = 2\nmaterials.size = 16\nterrain.extent_m = 300\n{toml}"));
        scratch.notes(&format!("{command} my.toml --size 33 --set terrain.steps.spectral.relief_m=40"))
    };
    let crater =
        |at_m: &str| format!("terrain.steps = [{{ op = 'spectral' }}, {{ op = 'crater', at_m = {at_m} }}]");
    assert!(notes("heightmap", &crater("[0.5, 0.5]")).contains("not in shares"));
    assert!(!notes("heightmap", &crater("[0.5, 150]")).contains("note"));

    let map = |channel: &str| format!("maps = [{{ name = 'm', channels = ['{channel}'] }}]\n");
    assert!(notes("maps", &map("height_m + 9")).contains("channel 1 of `maps.m` is above 1"));
    let field = |last: &str| {
        map("f")
            + &format!("fields = [{{ name = 'f', points_m = [[20, 20], [280, 20], [150, 280], {last}] }}]")
    };
    assert!(notes("maps", &field("[20, 100]")).contains("`fields.f` has a line"));
    assert!(!notes("maps", &field("[20, 20]")).contains("has a line"));
    assert_eq!(scratch.image("out/my/maps/m.png").to_luma8()[(16, 12)].0, [255]);

    let rocks = |density: u8| {
        format!("scatter = [{{ name = 'a', kind = 'rock', spacing_m = 40, where = '{density}' }}]")
    };
    assert!(notes("scatter", &rocks(0)).contains("`scatter.a` places nothing"));
    assert!(!notes("scatter", &rocks(1)).contains("nothing"));
    let count = entry(&scratch.manifest("out/my"), "scatter/a.ply")["count"].clone();
    assert!(scratch.run("info out/my").contains(&format!(" {count} points ")));
}

#[test]
fn info_takes_the_flag_that_its_error_asks_for() {
    let scratch = Scratch::new();
    scratch.write("wide.r16", [7; 2 * 30 * 20]);
    scratch.refuses("info wide.r16", &["--raw-size"]);
    assert_eq!(scratch.json("info wide.r16 --raw-size 30x20")["width"], 30);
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
