//! The real window, driven with xdotool on a display of its own.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use image::RgbImage;

use crate::scratch::*;
use crate::viewer::{baked, changed, shot};

const STILL: &str = "--off clouds,water,grass --quality low";

struct Desktop {
    viewer: Option<Running>,
    _server: Running,
    display: String,
    scale: &'static str,
    scratch: Scratch,
}

impl Desktop {
    fn new(scratch: Scratch, size: &str) -> Self {
        let mut server =
            scratch.command("Xvfb", &format!("-displayfd 1 -nolisten tcp -noreset -screen 0 {size}x24"));
        let mut server = Running(server.stdout(Stdio::piped()).spawn().unwrap());
        let number = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { viewer: None, _server: server, display: format!(":{number}"), scale: "1", scratch }
    }

    fn command(&self, program: &str, words: &str) -> Command {
        let mut command = self.scratch.command(program, words);
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", self.scale);
        command
    }

    fn open(&mut self, flags: &str) {
        let log = File::create(self.scratch.path("log")).unwrap();
        self.viewer = Some(Running(
            self.command(BINARY, &format!("view {flags} {STILL}")).stderr(log).spawn().unwrap(),
        ));
        eventually("the window is drawn", || self.screen()[(150, 100)].0 != [0; 3]);
        self.xdotool("search --name terragen windowfocus --sync");
    }

    fn xdotool(&self, words: &str) {
        succeeds(&mut self.command("xdotool", words));
    }

    fn screen(&self) -> RgbImage {
        succeeds(&mut self.command("import", "-window root png24:screen.png"));
        self.scratch.image("screen.png").into_rgb8()
    }

    #[track_caller]
    fn shows(&self, what: &str, expected: &RgbImage) {
        eventually(what, || changed(expected, &self.screen(), 0..expected.height()) < 0.01);
    }

    #[track_caller]
    fn says(&self, part: &str) {
        eventually(part, || text(self.scratch.read("log")).contains(part));
    }

    /// What `--screenshot` draws.
    fn picture(&self, flags: &str) -> RgbImage {
        self.scratch.run(&format!("view {flags} {STILL} --screenshot expected.png"));
        self.scratch.image("expected.png").into_rgb8()
    }

    /// As editors do that never write a file in place.
    fn save_by_renaming(&self, text: &str) {
        self.scratch.write("my.toml~", text);
        fs::rename(self.scratch.path("my.toml~"), self.scratch.path("my.toml")).unwrap();
    }

    fn quit(&mut self) {
        self.xdotool("key Escape");
        let viewer = &mut self.viewer.as_mut().unwrap().0;
        eventually("Escape quits", || viewer.try_wait().unwrap().is_some());
        assert!(viewer.wait().unwrap().success());
    }
}

#[test]
fn the_window_shows_the_screenshots_picture_flies_resizes_and_quits() {
    let mut desktop = Desktop::new(baked(""), "256x192");
    let expected = shot(&desktop.scratch, &format!("w {STILL}"));
    desktop.open("w --window 192x108");
    desktop.xdotool("key Tab");
    desktop.shows("the world", &expected);
    desktop.xdotool("keydown w");
    eventually("the camera flies", || changed(&expected, &desktop.screen(), 0..108) > 0.2);
    desktop.xdotool("keyup w key 1");
    desktop.shows("the overview again", &expected);

    desktop.xdotool(
        "search --name terragen windowunmap --sync windowmap --sync windowsize 256 192 windowfocus --sync",
    );
    let larger = desktop.picture("w --window 256x192");
    desktop.shows("a larger picture", &larger);
    desktop.xdotool("key p");
    desktop.says("saved screenshot.png");
    assert!(changed(&larger, &desktop.scratch.image("screenshot.png").into_rgb8(), 0..192) < 0.01);
    desktop.quit();
}

#[test]
fn on_a_display_of_twice_the_scale_the_window_has_twice_the_pixels() {
    let mut desktop = Desktop::new(baked(""), "400x240");
    desktop.scale = "2";
    desktop.open("w --window 192x108");
    desktop.xdotool("key Tab");
    desktop.shows("the world", &desktop.picture("w --window 384x216"));
    desktop.quit();
}

#[test]
fn with_no_egl_a_screenshot_is_drawn_in_a_hidden_window() {
    let desktop = Desktop::new(baked(""), "256x192");
    let mut view =
        desktop.command(BINARY, &format!("view w --window 192x108 {STILL} --screenshot hidden.png"));
    succeeds(view.env("__EGL_VENDOR_LIBRARY_FILENAMES", "/nowhere.json"));
    assert!(
        changed(
            &desktop.picture("w --window 192x108"),
            &desktop.scratch.image("hidden.png").into_rgb8(),
            0..108
        ) < 0.01
    );
}

#[test]
fn a_wayland_compositor_that_draws_in_software_shows_the_picture() {
    let scratch = baked("");
    let on_wayland = |program: &str, words: &str| {
        let mut command = scratch.command(program, words);
        command.env("XDG_RUNTIME_DIR", scratch.path("")).stderr(Stdio::null());
        if program != "weston" {
            command.env("WAYLAND_DISPLAY", "wayland");
        }
        command
    };
    let flags = "--backend=headless-backend.so --use-pixman --no-config --debug";
    let _weston = Running(
        on_wayland("weston", &format!("{flags} --width=900 --height=400 --socket=wayland")).spawn().unwrap(),
    );
    eventually("weston listens", || scratch.path("wayland").exists());
    let _viewer = Running(on_wayland(BINARY, &format!("view w --window 700x200 {STILL}")).spawn().unwrap());
    eventually("there is blue sea on the grey desktop", || {
        succeeds(&mut on_wayland("weston-screenshooter", ""));
        succeeds(scratch.command("sh", "-c").arg("mv wayland-screenshot*.png screen.png"));
        let screen = scratch.image("screen.png").into_rgb8();
        screen.pixels().filter(|pixel| pixel[2] > pixel[0].saturating_add(40)).count() > 5000
    });
}

const PRESET: &str = "# Mine\nextends = 'island'\nseed = 7 # lucky\nterrain.size = 385\nclouds.size = 16\nsoil.size = 16\n\
    materials.size = 16\nsky.size = 16\nstars = { size = 16, count = 10 }\n\n\
    [[cameras]]\nname = 'fixed'\neast_m = 4000\nsouth_m = 9000\nabove_m = 1500\nazimuth_deg = 0\npitch_deg = -20\n";

#[test]
fn saving_the_preset_shows_a_preview_then_the_whole_and_a_broken_one_leaves_the_scene_up() {
    let mut desktop = Desktop::new(Scratch::new(), "400x300");
    let view = "my.toml --window 400x300 --camera fixed";
    desktop.save_by_renaming(PRESET);
    desktop.open(view);
    desktop.xdotool("key Tab");

    let reseeded = PRESET.replace("seed = 7", "seed = 8");
    desktop.save_by_renaming(&reseeded);
    desktop.says("showing the whole bake");
    let log = text(desktop.scratch.read("log"));
    assert!(log.find("showing a preview").unwrap() < log.find("showing the whole bake").unwrap());
    let good = desktop.picture(view);
    desktop.shows("the new land from the old place", &good);

    desktop.save_by_renaming(&reseeded.replace("terrain.size", "terrain.sise"));
    desktop.says("sise");
    eventually("the error is in the window", || changed(&good, &desktop.screen(), 220..290) > 0.5);
    assert!(changed(&good, &desktop.screen(), 0..120) < 0.01);

    desktop.scratch.write("my.toml", reseeded.replace("sky.size", "sky.time_hours = 18\nsky.size"));
    desktop.says("showing the new settings");
    desktop.shows("the evening", &desktop.picture(view));
    assert_eq!(text(desktop.scratch.read("log")).matches("showing the whole bake").count(), 1);
    desktop.quit();
}

#[test]
fn an_effect_ticked_in_the_panel_is_drawn_and_saved_with_the_camera() {
    let mut desktop = Desktop::new(Scratch::new(), "480x560");
    desktop.save_by_renaming(PRESET);
    desktop.open("my.toml --window 480x560 --camera shore");
    let click = |place: &str| desktop.xdotool(&format!("mousemove {place} sleep 0.5 click 1"));
    let edges = desktop.picture("my.toml --window 480x560 --camera shore --set effects.edges.enabled=true");
    click("33 493");
    desktop.xdotool("sleep 0.5 key Tab");
    desktop.shows("edges", &edges);

    desktop.xdotool("key Tab");
    eventually("the panel is back", || changed(&edges, &desktop.screen(), 0..560) > 0.3);
    desktop.xdotool("key Escape");
    desktop.says("unsaved changes");
    click("25 17");
    desktop.says("saved my.toml");
    let saved = text(desktop.scratch.read("my.toml"));
    assert!(PRESET.lines().all(|line| saved.contains(line)), "{saved}");
    assert!(changed(&edges, &desktop.picture("my.toml --window 480x560"), 0..560) < 0.05);
    desktop.quit();
}

#[test]
fn an_expression_typed_into_the_panel_tints_the_land_and_a_wrong_one_is_shown_as_an_error() {
    let mut desktop = Desktop::new(Scratch::new(), "480x640");
    desktop.save_by_renaming(PRESET);
    let view = "my.toml --window 480x640 --camera fixed";
    desktop.open(view);
    let enter = |text: &str| {
        desktop.xdotool(&format!("mousemove 200 563 sleep 0.5 click 1 sleep 0.5 key ctrl+a type {text}"))
    };
    enter("wetnes");
    desktop.xdotool("key Return");
    desktop.says("did you mean `wetness`?");
    enter("wetness");
    desktop.xdotool("key Return");
    desktop.says("tinted by \"wetness\"");
    desktop.xdotool("sleep 0.5 key Tab");
    desktop.shows("the tint", &desktop.picture(&format!("{view} --show wetness")));
}
