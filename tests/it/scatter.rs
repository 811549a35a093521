//! Climate and scatter, through the files that the real binary writes.

use serde_json::json;

use crate::exporting::node;
use crate::scratch::*;

/// A wooded coast with rivers and a road.
const COAST: &str = "
format = 2
materials.size = 32
[terrain]
size = 129
extent_m = 1280
sea_level_m = 20
steps = [
  { op = 'spectral', relief_m = 70, exponent = 2.4 },
  { op = 'rivers', exaggeration = 6 },
  { op = 'road', points_m = [[100, 100], [1200, 1100]], width_m = 9, max_grade = 0.5 },
]
[[scatter]]
name = 'pines'
kind = 'conifer'
spacing_m = 6
[[scatter]]
name = 'stones'
kind = 'rock'
spacing_m = 9
where = 'east_m < 600'
";

fn with(preset: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.toml", preset);
    scratch
}

/// The vertices of a PLY file, whose first properties must be those of the contract.
pub fn instances(scratch: &Scratch, name: &str) -> Vec<Vec<f32>> {
    let bytes = scratch.read(name);
    let end = bytes.windows(11).position(|own| own == b"end_header\n").unwrap() + 11;
    let header = text(bytes[..end].into());
    assert!(header.starts_with("ply\nformat binary_little_endian 1.0\n"));
    let names: Vec<_> = header.lines().filter_map(|line| line.strip_prefix("property float ")).collect();
    assert_eq!(names[..5], ["x", "y", "z", "yaw_deg", "scale"]);
    let floats: Vec<_> = bytes[end..].as_chunks().0.iter().map(|&own| f32::from_le_bytes(own)).collect();
    assert!(header.contains(&format!("element vertex {}\n", floats.len() / names.len())));
    floats.chunks(names.len()).map(Vec::from).collect()
}

/// A square map between its samples, at an instance.
fn under(map: &[f32], cell_m: f32, instance: &[f32]) -> f32 {
    let side = map.len().isqrt();
    let [x, y] = [instance[0], instance[2]].map(|at_m| (at_m / cell_m).min(side as f32 - 1.0001));
    let at = |right: usize, down: usize| map[(y as usize + down) * side + x as usize + right];
    let row = |down| at(0, down) + (at(1, down) - at(0, down)) * x.fract();
    row(0) + (row(1) - row(0)) * y.fract()
}

fn field(scratch: &Scratch, flags: &str, expression: &str) -> Vec<f32> {
    scratch.run(&format!("maps {flags} --set maps.f.bits=32 --set maps.f.channels={expression} -o field"));
    scratch.floats("field/maps/f.exr")
}

#[test]
fn instances_stand_on_the_exported_ground_and_clear_of_water_and_roads_unless_asked() {
    let scratch = with(COAST);
    scratch.run("heightmap p.toml --format r32 -o w");
    let heights_m = scratch.floats("w/height.r32");
    let paths: serde_json::Value = serde_json::from_slice(&scratch.read("w/paths.json")).unwrap();
    // How many stand in the sea, in a river and on the road.
    let astray = |flags: &str| {
        scratch.run(&format!("scatter p.toml {flags} -o w"));
        let pines = instances(&scratch, "w/scatter/pines.ply");
        assert!(
            pines.len() > 10_000
                && pines.iter().all(|own| (under(&heights_m, 10.0, own) - own[1]).abs() < 1e-3)
        );
        let on = |kind: &str| {
            let lines = paths["paths"].as_array().unwrap().iter().filter(|path| path["kind"] == kind);
            let stations = lines.flat_map(|path| {
                (0..path["east_m"].as_array().unwrap().len())
                    .map(|i| ["east_m", "south_m", "width_m"].map(|key| number(&path[key][i]) as f32))
            });
            let is_on = |own: &Vec<f32>, [east_m, south_m, width_m]: [f32; 3]| {
                (own[0] - east_m).powi(2) + (own[2] - south_m).powi(2) < 0.25 * width_m * width_m
            };
            stations.filter(|&station| pines.iter().any(|own| is_on(own, station))).count()
        };
        [pines.iter().filter(|own| own[1] < 20.0).count(), on("river"), on("road")].map(|count| count > 0)
    };
    assert_eq!(astray(""), [false; 3]);
    assert_eq!(astray("--set scatter.pines.in_water=true"), [true, true, false]);
    assert_eq!(astray("--set scatter.pines.on_roads=true"), [false, false, true]);

    let [pines, stones] =
        ["pines", "stones"].map(|name| instances(&scratch, &format!("w/scatter/{name}.ply")));
    let is_clear =
        |stone: &Vec<f32>| pines.iter().all(|own| (own[0] - stone[0]).hypot(own[2] - stone[2]) >= 3.0);
    assert!(stones.len() > 500 && stones.iter().all(|own| own[0] < 605.0 && own[7] < 1.0 && is_clear(own)));
}

#[test]
fn tiles_and_shards_have_the_instances_of_one_process_on_the_refined_ground() {
    let scratch = with(COAST);
    let of_tiles = |folder: &str, [across, down]: [usize; 2]| {
        let name = |tile: usize| format!("{folder}/tiles/pines_x{}_y{}.ply", tile % across, tile / across);
        let mut all: Vec<_> = (0..across * down).flat_map(|tile| instances(&scratch, &name(tile))).collect();
        all.sort_by(|a, b| a.partial_cmp(b).unwrap());
        all
    };
    scratch.run("scatter p.toml --tiles 3x2 -o cut");
    let mut whole = instances(&scratch, "cut/scatter/pines.ply");
    whole.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert!(of_tiles("cut", [3, 2]) == whole);

    let refined = "scatter p.toml --set terrain.refine=4 --format r32,exr";
    scratch.run(&format!("{refined} --tiles 1 -o one"));
    for shard in [1, 2] {
        scratch.run(&format!("{refined} --tiles 3x2 --shard {shard}/2 -o s{shard}"));
    }
    scratch.run("merge s1 s2 -o six");
    let fine = of_tiles("one", [1, 1]);
    assert!(of_tiles("six", [3, 2]) == fine && fine.len() > whole.len() * 99 / 100);
    let heights_m = scratch.floats("one/tiles/height_x0_y0.r32");
    assert!(fine.iter().all(|own| (under(&heights_m, 2.5, own) - own[1]).abs() < 2e-3 && own[1] >= 20.0));
}

#[test]
fn a_count_that_cannot_fit_is_refused_with_a_spacing_that_can() {
    let scratch = with(
        "format = 2\nterrain.size = 33\nmaterials.size = 16\nscatter = [{ name = 'a', kind = 'shrub' }]",
    );
    let limited = |flags: &str| {
        let mut command = scratch.command("sh", "-c");
        command.arg(format!("ulimit -v 400000; exec '{BINARY}' scatter p.toml --threads 2 -o w {flags}"));
        command
    };
    let refused = limited("--set scatter.a.spacing_m=0.1").output().unwrap();
    let message = text(refused.stderr);
    assert!(refused.status.code() == Some(2) && !scratch.path("w").exists(), "{message}");
    let offered = message.split("`scatter.a.spacing_m` to ").nth(1).unwrap().split(',').next().unwrap();
    succeeds(&mut limited(&format!("--set scatter.a.spacing_m={offered}")));
    assert!(scratch.path("w/scatter/a.ply").metadata().unwrap().len() > 10 << 20, "{offered}");
    // It is the count that matters, and not the spacing.
    succeeds(&mut limited(
        "--set scatter.a.spacing_m=0.4 --set 'scatter.a.where=east_m < 100 and south_m < 100'",
    ));
    scratch.refuses(
        "scatter p.toml --set scatter.a.spacing_m=0.01 --set scatter.a.where=0",
        &["too fine", "0.062"],
    );
}

#[test]
#[ignore = "mounts a small disk in a namespace of its own"]
fn a_count_that_the_disk_cannot_hold_is_refused() {
    let scratch =
        with("format = 2\nterrain.size = 33\nscatter = [{ name = 'a', kind = 'shrub', spacing_m = 4 }]");
    let bake = format!(
        "mkdir small; mount -t tmpfs -o size=9m none small; exec '{BINARY}' scatter p.toml -o small/w"
    );
    let mut command = scratch.command("unshare", "--map-root-user --mount sh -ec");
    fails(command.arg(bake), 2, &["MB on disk", "9 MB free", "`scatter.a.spacing_m` to 11"]);
}

#[test]
fn every_kind_and_a_users_model_pass_the_validator_and_have_impostors() {
    let kinds = ["conifer", "broadleaf", "palm", "shrub", "cactus", "rock"];
    let entries: String =
        kinds.map(|kind| format!("{{ name = '{kind}', kind = '{kind}', spacing_m = 500 }},")).concat();
    let scratch = with(&format!("format = 2\nterrain.size = 17\nmaterials.size = 64\nscatter = [{entries}]"));
    scratch.run("scatter p.toml -o first");
    scratch.run(
        "scatter p.toml --set scatter.own.model=first/scatter/palm.glb --set scatter.own.spacing_m=400 -o w",
    );
    for name in kinds.into_iter().chain(["own"]) {
        let path = format!("w/scatter/{name}.glb");
        assert_eq!(node(&scratch, "gltf.mjs", &path)["faults"], json!([]), "{name}");
        let file = gltf::Gltf::from_slice(&scratch.read(&path)).unwrap();
        let variants = if name == "own" { 1 } else { 4 };
        assert_eq!((file.scenes().len(), file.meshes().len()), (variants, if name == "own" { 1 } else { 8 }));
        let atlas = scratch.image(&format!("w/scatter/{name}.impostor_color.png")).into_rgba8();
        let cover = atlas.pixels().filter(|texel| texel[3] > 0).count() as f32 / (atlas.len() / 4) as f32;
        assert!(
            atlas.dimensions() == (64, 24 * variants as u32) && (0.05..0.9).contains(&cover),
            "{name}: {cover}"
        );
    }
    assert!(instances(&scratch, "w/scatter/own.ply").iter().all(|own| own[5] == 0.0));
}

#[cfg(feature = "view")]
#[test]
fn a_folder_draws_its_forest_as_its_preset_does_and_follows_an_edit_to_its_files() {
    use crate::viewer::{changed, shot};
    let scratch = with(COAST);
    scratch.run(&format!("bake p.toml {SMALL} -o w"));
    let view = |source: &str| shot(&scratch, &format!("{source} --camera top --quality low"));
    let baked = view("w");
    assert!(baked == view(&format!("p.toml {SMALL}")));
    let mut header = scratch.read("w/scatter/pines.ply");
    let count = header.windows(7).position(|own| own == b"vertex ").unwrap() + 7;
    header[count..count + 4].fill(b'0');
    scratch.write("w/scatter/pines.ply", header);
    let share = changed(&baked, &view("w"), 0..108);
    assert!(share > 0.2, "{share}");
}

#[test]
fn mistakes_in_scatter_are_refused_by_their_key() {
    let scratch = with(COAST);
    scratch.refuses("scatter meadow@1", &["no [[scatter]]", "kind = \"conifer\""]);
    for (flags, parts) in [
        ("scatter.b.spacing_m=3", &["scatter.b", "`kind`", "`model`"][..]),
        ("scatter.pines.model=gone.glb", &["gone.glb", "scatter.pines.model"]),
        ("scatter.pines.scale=stones", &["scatter.pines.scale", "`scatter.stones`"]),
        ("scatter.pines.where=layer.sand --set layers.sand.where=scatter.pines", &["cycle"]),
    ] {
        scratch.refuses(&format!("scatter p.toml --set {flags}"), parts);
    }
}

#[test]
fn a_layer_can_follow_a_forest_that_follows_another_layer() {
    let floor = "[[layers]]\nname = 'floor'\nwhere = 'scatter.pines'";
    let scratch = with(&format!("{COAST}{floor}"));
    let flags = "p.toml --set scatter.pines.where=layer.grass*(south_m>640)";
    let [density, floor] = ["scatter.pines", "layer.floor"].map(|name| field(&scratch, flags, name));
    assert!(density[..64 * 129].iter().all(|&own| own == 0.0) && density.iter().sum::<f32>() > 2000.0);
    // The road and the river's bed are painted over it.
    assert!(density.iter().zip(&floor).filter(|(own, floor)| (*own - *floor).abs() > 0.01).count() < 300);
}

#[test]
fn the_wind_brings_the_rain_which_feeds_rivers_and_the_cold_brings_the_snow() {
    let ridge = "{ op = 'mountain', points_m = [[4000, 0], [4000, 8000]], radius_m = 3800, summit_m = 2000 }";
    let scratch = with(&format!(
        "format = 2\nsnow = {{ below_c = 5, shade = 0, blend_m = 20, slope_limit_deg = 90 }}\nclimate.exposure_c = 0\n\
         [terrain]\nsize = 129\nsteps = [{ridge}, {{ op = 'rivers', where = 'rain_mm / 2000' }}]"
    ));
    let west_over_east = |flags: &str, expression: &str| {
        let map = field(&scratch, &format!("p.toml {flags}"), expression);
        let half = |is_west: bool| map.iter().enumerate().filter(move |(at, _)| (at % 129 < 64) == is_west);
        half(true).map(|(_, own)| own).sum::<f32>() / half(false).map(|(_, own)| own).sum::<f32>()
    };
    for (from_deg, sign) in [(270, 1.0), (90, -1.0)] {
        let flags = format!("--set wind.from_deg={from_deg}");
        let [rain, rivers] = ["rain_mm", "rivers"].map(|name| west_over_east(&flags, name).powf(sign));
        assert!(rain > 1.8 && rivers > 1.3, "{from_deg}: {rain} {rivers}");
    }
    for flags in ["p.toml", "p.toml --set climate.temperature_c=8"] {
        let [snow, warmth_c] = ["snow", "temperature_c"].map(|name| field(&scratch, flags, name));
        let wrong =
            snow.iter().zip(&warmth_c).filter(|&(&snow, &own_c)| (snow > 0.5) != (own_c < 5.0)).count();
        assert!(wrong < snow.len() / 40 && snow.iter().sum::<f32>() > 1000.0, "{flags}: {wrong}");
    }
}

#[test]
fn the_built_ins_have_their_plants_and_the_climate_changes_them() {
    let scratch = Scratch::new();
    let counts = |world: &str, names: [&str; 2]| {
        scratch.run(&format!("scatter {world} --size 129 --set materials.size=16 -o w"));
        let manifest = scratch.manifest("w");
        names.map(|name| number(&entry(&manifest, &format!("scatter/{name}.ply"))["count"]))
    };
    let hot = "--set climate.temperature_c=27 --set climate.rain_mm=200";
    let [conifers, shrubs] = counts("alpine", ["conifers", "shrubs"]);
    assert!(conifers > 300_000.0 && shrubs < 0.05 * conifers);
    let tree_line_m =
        instances(&scratch, "w/scatter/conifers.ply").iter().map(|own| own[1]).fold(0.0, f32::max);
    assert!((1900.0..2400.0).contains(&tree_line_m), "{tree_line_m}");
    let [conifers, shrubs] = counts(&format!("alpine {hot}"), ["conifers", "shrubs"]);
    assert!(shrubs > 100_000.0 && conifers < 0.05 * shrubs);
    let [palms, conifers] = counts("island", ["palms", "conifers"]);
    assert!(palms > 2000.0 && conifers == 0.0);
    let [palms, conifers] = counts("island --set climate.temperature_c=7", ["palms", "conifers"]);
    assert!(palms == 0.0 && conifers > 10_000.0, "{palms} {conifers}");
    assert!(counts("desert", ["palms", "cacti"]).iter().all(|&count| count > 300.0));
    // On a map of any width, there are not many more.
    assert!(counts("meadow --extent 900000", ["trees", "bushes"]).iter().all(|&count| count < 1e6));
}
