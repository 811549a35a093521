//! The viewer's flags.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, ValueEnum)]
pub enum Quality {
    Low,
    Medium,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Viewpoint {
    Overview,
    Ground,
    Shore,
    Sky,
}

/// A part of the picture that can be switched. Shaders see `WITH_<NAME>` defined for each that is on.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Effect {
    Textures,
    Bump,
    Soil,
    Grass,
    Shadows,
    Ssao,
    Objects,
    Scatter,
    Lights,
    Water,
    Rivers,
    Roads,
    Reflections,
    Sky,
    Clouds,
    Stars,
    Haze,
    Rain,
    Drops,
    Snowfall,
    Border,
    Beyond,
    // The rest are post-processing.
    Glow,
    Dof,
    MotionBlur,
    Edges,
    Underwater,
    Antialias,
}

/// A picture of the workings. `debug.glsl` has the same numbers.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum DebugView {
    Wireframe = 1,
    Lod,
    Normals,
    Tangents,
    Depth,
    Shadows,
}

#[derive(Args, Clone, Debug)]
pub struct Options {
    /// Draw with no window or display, write a PNG or EXR, and exit. With --frames, a name such as f%04d.png gets every frame
    #[arg(long, value_name = "FILE")]
    pub screenshot: Option<PathBuf>,
    /// The picture's size in pixels; a window's is multiplied by the display's scale
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = pixels)]
    pub window: [usize; 2],
    /// [default: high on a GPU; in software, low in a window and medium for a picture]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// Where to stand: overview, ground, shore, sky, top (a map, north up), or one of the preset's `cameras`. With --frames, a list is a path to fly [default: the preset's `view.camera`]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub camera: Vec<String>,
    /// The animation clock
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    pub at: f32,
    /// Effects to show, even where the preset would not
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub on: Vec<Effect>,
    /// Effects to leave out
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub off: Vec<Effect>,
    /// Show the workings in place of the lit picture
    #[arg(long, value_name = "WHAT")]
    pub debug: Option<DebugView>,
    /// Draw this many frames with no window, and report their cost
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub frames: Option<u32>,
    /// Frames to a second of the animation clock
    #[arg(long, value_name = "N", default_value_t = 30, requires = "frames", value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub fps: u32,
    /// The hour at the last of the frames, from `--time A..B`.
    #[arg(skip)]
    pub until_hours: Option<f32>,
}

fn pixels(text: &str) -> Result<[usize; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=65536).contains(side));
    let both =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    both.ok_or("write it like 1280x720, each side from 1 to 65536")
}

fn seconds(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..=86400.0).contains(seconds))
        .ok_or("give seconds from 0 to 86400")
}

impl Effect {
    pub fn is_post(self) -> bool {
        self as usize >= Self::Glow as usize
    }

    /// Whether a top view leaves it out, even with `--on`: it would hide the land, or it needs perspective.
    pub fn needs_perspective(self) -> bool {
        use Effect::*;
        let air = [Sky, Clouds, Stars, Haze, Rain, Drops, Snowfall];
        let close_up = [Soil, Grass, Ssao, Reflections, Dof, MotionBlur, Underwater];
        air.contains(&self) || close_up.contains(&self)
    }

    /// What `--on` calls it.
    pub fn word(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}
