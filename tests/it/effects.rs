//! The user's own effects, EXR pictures and sequences.

use crate::scratch::*;
use crate::viewer::{baked, changed, shot};

fn with_effects(scratch: &Scratch, files: &[&str]) -> String {
    let entry = |name: &&str| format!("[[effects]]\nop = 'shader'\nname = '{name}'\npath = '{name}.glsl'\n");
    scratch.write("my.toml", files.iter().map(entry).collect::<String>());
    format!("my.toml {SMALL} --quality low")
}

#[test]
fn effects_run_in_the_presets_order_and_travel_with_the_folder() {
    let scratch = Scratch::new();
    scratch.write("red.glsl", "vec4 effect(vec2 uv) { return vec4(1, 0, 0, 0); }");
    scratch.write("turn.glsl", "\u{feff}vec4 effect(vec2 uv) {\r\n return texture(u_color, uv).brga;\r\n}");
    let brightest = |flags: &str| {
        let color = shot(&scratch, flags)[(50, 50)].0;
        (0..3).max_by_key(|&channel| color[channel])
    };
    assert_eq!(brightest(&with_effects(&scratch, &["turn", "red"])), Some(0));
    assert_eq!(brightest(&with_effects(&scratch, &["red", "turn"])), Some(1));
    scratch.run(&format!("bake my.toml {SMALL} -o w"));
    std::fs::remove_file(scratch.path("turn.glsl")).unwrap();
    assert_eq!(brightest("w"), Some(1));
}

#[test]
fn a_faulty_shader_is_refused_with_its_file_and_line() {
    let scratch = Scratch::new();
    let view = format!("view {} --window 32x18 --screenshot a.png", with_effects(&scratch, &["mine"]));
    scratch.refuses(&view, &["mine.glsl"]);
    for (text, parts) in [
        ("// A comment\nvec4 effect(vec2 uv) {\n return nonsense;\n}", ["mine.glsl:3", "nonsense"]),
        ("\n#pragma pass 0\nvec4 effect(vec2 uv) { return vec4(0); }", ["mine.glsl:2", "1 to 64"]),
        ("vec4 effect(vec2 uv) { return texture(u_pass0, uv); }", ["mine.glsl", "not drawn yet"]),
        ("uniform float u_mine;\nvec4 effect(vec2 uv) { return vec4(u_mine); }", ["mine.glsl", "u_mine"]),
        ("", ["mine.glsl", "effect"]),
    ] {
        scratch.write("mine.glsl", text);
        scratch.refuses(&view, &parts);
    }
    assert!(!scratch.path("a.png").exists());
}

#[test]
fn every_effect_shows_when_switched_on_and_so_does_the_example() {
    let scratch = baked("");
    let plain = shot(&scratch, "w --quality low");
    for effect in ["glow", "dof", "motion-blur", "edges", "underwater", "antialias"] {
        assert!(
            changed(&plain, &shot(&scratch, &format!("w --quality low --on {effect}")), 0..108) > 0.01,
            "{effect}"
        );
    }
    for name in ["postcard.toml", "postcard.glsl"] {
        scratch.write(name, std::fs::read(in_repository("examples").join(name)).unwrap());
    }
    let [with, without] = ["true", "false"].map(|on| {
        shot(&scratch, &format!("postcard.toml {SMALL} --quality low --set effects.postcard.enabled={on}"))
    });
    assert!(changed(&with, &without, 0..108) > 0.9);
}

#[test]
fn an_exr_holds_light_beyond_white_the_right_way_up() {
    let scratch = Scratch::new();
    let paint = "return vec4(vec3(uv.y > 0.5 ? 8.0 : 0.25) / u_film_gain, 0);";
    scratch.write("paint.glsl", format!("uniform vec3 u_film_gain; vec4 effect(vec2 uv) {{ {paint} }}"));
    scratch.run(&format!("view {} --window 2x2 --screenshot a.exr", with_effects(&scratch, &["paint"])));
    let dump = scratch.tool("oiiotool", "--dumpdata a.exr");
    for (pixel, wanted) in [("(0, 0): ", 8.0), ("(1, 1): ", 0.25)] {
        let found: f32 = dump.split_once(pixel).unwrap().1.split(' ').next().unwrap().parse().unwrap();
        assert!((found / wanted - 1.0).abs() < 0.01, "{dump}");
    }
}

#[test]
fn no_pixel_of_a_sunlit_island_is_bright_enough_to_flare() {
    let scratch = Scratch::new();
    scratch.run(&format!(
        "view island {SMALL} --window 960x540 --quality low --off clouds,reflections --screenshot a.exr"
    ));
    let stats = scratch.tool("oiiotool", "--stats a.exr");
    let brightest = stats.split_once("Stats Max: ").unwrap().1.split(' ').take(3);
    assert!(brightest.map(|level| level.parse::<f32>().unwrap()).all(|level| level < 10.0), "{stats}");
}

#[test]
fn a_sequence_runs_from_the_first_camera_and_hour_to_the_last() {
    let scratch = baked("");
    let still = "w --quality low --off clouds,water,grass";
    scratch.run(&format!(
        "view {still} --window 192x108 --camera overview,shore --time 9..17 --frames 3 --screenshot film/f%04d.png"
    ));
    assert!(scratch.hashes("film").keys().eq(["f0000.png", "f0001.png", "f0002.png"]));
    let frame = |index| scratch.image(&format!("film/f000{index}.png")).into_rgb8();
    for (index, flags) in [(0, "--time 9"), (2, "--camera shore --time 17")] {
        assert!(changed(&frame(index), &shot(&scratch, &format!("{still} {flags}")), 0..108) < 0.01);
        assert!(changed(&frame(index), &frame(1), 0..108) > 0.3);
    }
    scratch.refuses("view w --time 9..17 --screenshot a.png", &["--frames"]);
}
