//! Nothing is lost: to a kill, a full disk, a read-only folder or another bake.

use std::os::unix::fs::{MetadataExt, symlink};
use std::process::Stdio;

use crate::scratch::*;

/// Either it opens and every file is what the manifest says, or it says that it is incomplete.
#[track_caller]
fn is_whole(scratch: &Scratch, folder: &str) -> bool {
    let hashes = scratch.hashes(folder);
    match terragen::Manifest::read(scratch.path(folder)) {
        Ok(manifest) => {
            assert!(manifest.files.iter().all(|file| hashes.get(&file.path) == Some(&file.blake3)))
        }
        Err(error) => {
            assert!(error.to_string().contains("incomplete"), "{error}");
            return false;
        }
    }
    true
}

/// Kills `bake` at each of its calls that changes the folder in turn, starting from what `before` leaves.
fn kill_everywhere(before: Option<&str>, bake: &str) {
    let scratch = Scratch::new();
    scratch.run(&format!("{bake} -o fresh"));
    let mut states = Vec::new();
    for calls in ["/^rename", "/^(unlink|rmdir)", "/^p?write"] {
        for count in 1.. {
            _ = std::fs::remove_dir_all(scratch.path("w"));
            before.map(|before| scratch.run(&format!("{before} -o w")));
            let mut traced = scratch.command(
                "strace",
                &format!("-f -o trace -e trace={calls} -e inject={calls}:signal=KILL:when={count}"),
            );
            let status =
                traced.arg(BINARY).args(format!("{bake} -q --threads 1 -o w").split(' ')).status().unwrap();
            if status.success() {
                break;
            }
            assert_eq!(status.code(), None, "strace did not get as far as killing it");
            states.push(is_whole(&scratch, "w"));
            scratch.run(&format!("{bake} -o w"));
            assert_eq!(scratch.hashes("w"), scratch.hashes("fresh"), "{calls} {count}");
            assert!(
                !scratch.path("w/.terragen-work").exists() && !scratch.path("w/shards").exists(),
                "{calls} {count}"
            );
        }
    }
    assert!(states.contains(&true) && states.contains(&false));
}

#[test]
fn a_first_bake_killed_at_any_moment_is_finished_by_a_rerun() {
    kill_everywhere(None, "heightmap --size 17 --format png,r16");
}

#[test]
fn a_refined_bake_killed_at_any_moment_of_replacing_another_is_finished_by_a_rerun() {
    let refined = "heightmap --size 17 --format r16 --set terrain.refine=2";
    kill_everywhere(Some(&format!("{refined} --tiles 1x3 --seed 2")), &format!("{refined} --tiles 2x1"));
}

#[test]
#[ignore = "mounts a small disk in a namespace of its own"]
fn a_full_disk_leaves_the_last_bake_whole_and_no_litter() {
    let scratch = Scratch::new();
    let script = "mkdir disk && mount -t tmpfs -o size=256k none disk && \"$0\" heightmap --size 33 -o disk/w && cp -r disk/w before
        \"$0\" heightmap --size 513 -o disk/w; code=$?; cp -r disk/w after; exit $code";
    fails(
        scratch.command("unshare", "-rm sh -c").args([script, BINARY]),
        3,
        &["No space left", "disk/w/height"],
    );
    assert!(is_whole(&scratch, "after") && scratch.hashes("after") == scratch.hashes("before"));
}

#[test]
fn a_read_only_folder_can_be_confirmed_but_not_changed() {
    let scratch = Scratch::new();
    scratch.run("masks --size 17 -o w");
    let (before, is_root) = (scratch.hashes("w"), scratch.path("w").metadata().unwrap().uid() == 0);
    let bound = |words: &str| {
        // Permissions bind root only once it gives up this capability.
        let (program, flags) = if is_root {
            ("setpriv", "--bounding-set=-dac_override --inh-caps=-dac_override")
        } else {
            ("env", "")
        };
        let mut command = scratch.command(program, flags);
        command.arg(BINARY).args(words.split(' '));
        command
    };
    scratch.tool("chmod", "-R a-w w");
    succeeds(&mut bound("masks --size 17 -o w"));
    fails(&mut bound("masks --size 33 -o w"), 3, &["cannot write w", "permissions"]);
    assert_eq!(scratch.hashes("w"), before);
    scratch.tool("chmod", "u+w w");
    fails(&mut bound("masks --size 33 -o w"), 3, &["cannot write w/masks/"]);
    assert!(!is_whole(&scratch, "w"));
    scratch.tool("chmod", "-R u+w w");
    scratch.run("masks --size 17 -o w");
    assert_eq!(scratch.hashes("w"), before);
}

#[test]
fn bakes_into_one_folder_take_turns() {
    let scratch = Scratch::new();
    let bake = |seed: u64, folder: &str| format!("masks island --size 65 --seed {seed} -o {folder}");
    let start =
        |seed| Running(scratch.command(BINARY, &bake(seed, "w")).stderr(Stdio::null()).spawn().unwrap());
    assert!([1, 2, 3, 4, 5].map(start).iter_mut().all(|own| own.0.wait().unwrap().success()));
    scratch.run(&bake(scratch.manifest("w")["preset"]["seed"].as_str().unwrap().parse().unwrap(), "alone"));
    assert_eq!(scratch.hashes("w"), scratch.hashes("alone"));
}

#[test]
fn other_peoples_files_are_neither_overwritten_nor_removed_unless_forced() {
    let scratch = Scratch::new();
    scratch.write("w/height.png", "mine");
    scratch.refuses("heightmap --size 17 -o w", &["height.png", "--force"]);
    assert!(scratch.hashes("w").len() == 1 && scratch.read("w/height.png") == b"mine");
    scratch.run(&format!("bake island {SMALL} --format png,r16,r32 --force -o w"));
    scratch.write("w/height.r16", "edited");
    assert_eq!(scratch.json(&format!("bake island {SMALL} --format png -o w"))["removed"][0], "height.r32");
    assert!(scratch.read("w/height.r16") == b"edited" && !scratch.path("w/height.r32").exists());

    scratch.write("elsewhere/flow.png", "mine");
    std::fs::create_dir(scratch.path("linked")).unwrap();
    symlink("../elsewhere", scratch.path("linked/masks")).unwrap();
    scratch.refuses("masks --size 17 --force -o linked", &["leads out of the folder"]);
    assert_eq!(scratch.hashes("elsewhere").len(), 1);
}
