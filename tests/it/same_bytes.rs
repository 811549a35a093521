//! The same preset gives the same bytes.

use crate::scratch::*;

/// Between them these reach every generator, at sizes that take each of the transform's paths.
const BAKES: [&str; 7] = [
    "bake island --size 300x212 --format png,exr,r16,r32,tif --set clouds.size=40 --set soil.size=96 --set materials.size=48 --set stars.size=256 --set stars.count=2000 --set stars.cube_size=16 --set sky.size=64 --set sky.sun_disc=true",
    "bake island --size 129 --set terrain.tileable=true --set clouds.kind=spectral --set clouds.size=37 --set clouds.bake_cover=true --set sky.model=gradient --set sky.size=32 \
     --set soil.size=33 --set materials.size=16 --set stars.size=64 --set stars.count=100",
    "masks desert --size 90 --set terrain.steps.warp.op=warp --set terrain.steps.warp.mask.noise_m=500 \
     --set terrain.steps.noise.op=noise --set terrain.steps.noise.kind=worley",
    "clouds --size 24",
    "masks quarry --size 70",
    "masks alpine --size 40 --set terrain.refine=4 --tiles 2x1",
    "bake quarry --size 41x30 --target unity,unreal,godot,bevy,gltf,dds --compress --tiles 2x1 --set clouds.size=8 --set soil.size=16 \
     --set materials.size=16 --set sky.size=16 --set stars.size=16 --set stars.count=10 --set water.size=16 --set water.frames=4",
];

#[test]
fn the_bytes_are_the_same_with_1_2_and_7_threads() {
    let scratch = Scratch::new();
    for (index, bake) in BAKES.iter().enumerate() {
        let [one, two, seven] = [1, 2, 7].map(|threads| {
            scratch.run(&format!("{bake} --threads {threads} -o {index}-{threads}"));
            scratch.hashes(&format!("{index}-{threads}"))
        });
        assert_eq!(one, two);
        assert_eq!(one, seven);
    }
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn the_bytes_are_the_same_on_a_cpu_with_no_avx() {
    let scratch = Scratch::new();
    for (index, bake) in BAKES.iter().enumerate() {
        scratch.run(&format!("{bake} -o native{index}"));
        let mut emulated = scratch.command("qemu-x86_64", "-cpu Nehalem");
        succeeds(emulated.arg(BINARY).args(format!("{bake} -o old{index}").split_whitespace()));
        assert_eq!(scratch.hashes(&format!("native{index}")), scratch.hashes(&format!("old{index}")));
    }
}

#[test]
fn the_bytes_do_not_depend_on_where_the_preset_and_its_input_are() {
    let [here, there] = [Scratch::new(), Scratch::new()].map(|scratch| {
        scratch.run("heightmap --size 33 --format tif -o in");
        let mut bake = scratch.command(BINARY, &format!("bake island {SMALL} -o w --from"));
        succeeds(bake.arg(scratch.path("in/height.tif")));
        scratch.hashes("w")
    });
    assert_eq!(here, there);
}

#[test]
fn the_bytes_are_those_of_this_version() {
    let scratch = Scratch::new();
    let mut hasher = blake3::Hasher::new();
    for (index, bake) in BAKES.iter().enumerate() {
        scratch.run(&format!("{bake} -o {index}"));
        let files = scratch.manifest(&index.to_string())["files"].take();
        files
            .as_array()
            .unwrap()
            .iter()
            .for_each(|file| _ = hasher.update(file["blake3"].to_string().as_bytes()));
    }
    assert_eq!(
        (env!("CARGO_PKG_VERSION"), &hasher.finalize().to_hex()[..16]),
        ("0.1.0", "0f5d1fcd2356483f"),
        "baked bytes changed: if this version has been released, raise it; then pin the new hash"
    );
}
