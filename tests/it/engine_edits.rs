//! Files that an engine takes over once it has imported a folder.

use crate::scratch::*;

const IMPORT: &str = "w/godot/clouds.png.import";

/// What Godot leaves, after a user has chosen lossy compression.
fn imported(original: &str) -> String {
    let remap = "uid=\"uid://b7x\"\npath=\"res://.godot/imported/clouds.ctex3d\"\n\n[deps]\n\nsource_file=\"res://clouds.png\"\n\n[params]";
    original
        .replace("\n[params]", remap)
        .replace("compress/mode=0", "compress/mode=1\ncompress/lossy_quality=0.7")
        .replace('\n', "\r\n")
}

#[test]
fn godots_import_file_keeps_its_edits_and_follows_the_atlas() {
    let scratch = Scratch::new();
    let bake = |flags: &str| format!("clouds --target godot -o w {flags}");
    scratch.run(&bake("--size 16"));
    let original = text(scratch.read(IMPORT));
    let edited = imported(&original);
    assert!(edited.contains("slices/horizontal=4\r\nslices/vertical=4") && edited.contains("uid="));
    scratch.write(IMPORT, &edited);
    for flags in ["--check", "--check --force", "", "--seed 2", "--force"] {
        scratch.run(&bake(&format!("--size 16 {flags}")));
        assert_eq!(text(scratch.read(IMPORT)), edited, "{flags}");
    }
    scratch.run("merge w -o joined");
    assert_eq!(text(scratch.read("joined/godot/clouds.png.import")), edited);

    fails(&mut scratch.command(BINARY, &bake("--size 32 --check")), 1, &["clouds.png.import"]);
    scratch.run(&bake("--size 32"));
    assert_eq!(text(scratch.read(IMPORT)), edited.replace("horizontal=4", "horizontal=8"));
    scratch.run(&bake("--size 32 --check"));

    // It outlives its atlas, and is no stranger when that comes back.
    scratch.run(&format!("bake island {SMALL} -o w"));
    scratch.run(&bake("--size 16"));
    assert_eq!(text(scratch.read(IMPORT)), edited);
}

#[test]
fn an_import_file_that_is_lost_or_cut_short_is_made_again() {
    let scratch = Scratch::new();
    let bake = "clouds --target godot --size 16 -o w";
    scratch.run(bake);
    let original = scratch.read(IMPORT);
    for length in [None, Some(0), Some(24), Some(original.len() - 3)] {
        match length {
            Some(length) => scratch.write(IMPORT, &original[..length]),
            None => std::fs::remove_file(scratch.path(IMPORT)).unwrap(),
        }
        fails(&mut scratch.command(BINARY, &format!("{bake} --check")), 1, &["clouds.png.import"]);
        scratch.run(bake);
        assert_eq!(scratch.read(IMPORT), original);
    }
}
