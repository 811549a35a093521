//! The viewer's flags, and the settings that follow from them.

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
    Shadows,
    Water,
    Sky,
    Clouds,
    Stars,
    Haze,
    Rain,
    Drops,
    Snowfall,
}

#[derive(Args, Clone, Debug)]
pub struct Options {
    /// Draw with no window or display, write the picture, and exit
    #[arg(long, value_name = "FILE.png")]
    pub screenshot: Option<PathBuf>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = pixels)]
    pub window: [usize; 2],
    /// [default: high on a GPU; in software, low in a window and medium for a picture]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// Where to stand
    #[arg(long, value_name = "NAME", default_value = "overview")]
    pub camera: Viewpoint,
    /// The animation clock
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    pub at: f32,
    /// Effects to show, even where the preset would not
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub on: Vec<Effect>,
    /// Effects to leave out
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub off: Vec<Effect>,
    /// Draw this many frames with no window, and report their cost
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub frames: Option<u32>,
}

fn pixels(text: &str) -> Result<[usize; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=16384).contains(side));
    let both =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    both.ok_or("write it like 1280x720, each side from 1 to 16384")
}

fn seconds(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..=86400.0).contains(seconds))
        .ok_or("give seconds from 0 to 86400")
}

/// What to draw, settled once the renderer is known.
pub struct Settings {
    pub quality: Quality,
    effects: Vec<Effect>,
    /// Those that `--on` named.
    pub forced: Vec<Effect>,
}

impl Settings {
    pub fn new(options: &Options, renderer: &str, in_window: bool) -> Self {
        let software = ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"];
        let suited = match (software.iter().any(|name| renderer.to_lowercase().contains(name)), in_window) {
            (false, _) => Quality::High,
            (true, false) => Quality::Medium,
            (true, true) => Quality::Low,
        };
        let effects = Effect::value_variants().iter().copied().filter(|effect| !options.off.contains(effect));
        Self {
            quality: options.quality.unwrap_or(suited),
            effects: effects.collect(),
            forced: options.on.clone(),
        }
    }

    pub fn shows(&self, effect: Effect) -> bool {
        self.effects.contains(&effect)
    }

    pub fn defines(&self) -> Vec<String> {
        let effects = self.effects.iter().map(|effect| format!("WITH_{effect:?}").to_uppercase());
        effects.chain([format!("QUALITY {}", self.quality as u8)]).collect()
    }
}
