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
    Grass,
    Shadows,
    Ssao,
    Objects,
    Lights,
    Water,
    Reflections,
    Sky,
    Clouds,
    Stars,
    Haze,
    Rain,
    Drops,
    Snowfall,
}

/// A picture of the workings. Shaders see `DEBUG_<NAME>` defined.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Workings {
    Wireframe,
    Lod,
    Normals,
    Tangents,
    Depth,
    Shadows,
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
    /// Where to stand: overview, ground, shore, sky, or one of the preset's `cameras`
    #[arg(long, value_name = "NAME", default_value = "overview")]
    pub camera: String,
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
    pub debug: Option<Workings>,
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
#[derive(Clone)]
pub struct Settings {
    pub quality: Quality,
    effects: Vec<Effect>,
    /// Those that `--on` named.
    pub forced: Vec<Effect>,
    pub debug: Option<Workings>,
    /// Whether this is for the picture that water mirrors. Shaders see `MIRRORED` defined.
    pub mirrored: bool,
}

impl Settings {
    pub fn new(options: &Options, renderer: &str, in_window: bool) -> Self {
        let software = ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"];
        let suited = match (software.iter().any(|name| renderer.to_lowercase().contains(name)), in_window) {
            (false, _) => Quality::High,
            (true, false) => Quality::Medium,
            (true, true) => Quality::Low,
        };
        let quality = options.quality.unwrap_or(suited);
        let usual = |effect: Effect| match (effect, options.debug) {
            // These would hide the ground that the workings are of.
            (Effect::Water, Some(workings)) => workings == Workings::Depth,
            (Effect::Grass, Some(_)) => false,
            (Effect::Ssao, _) => quality > Quality::Low,
            _ => true,
        };
        let wanted = |&effect: &Effect| {
            options.on.contains(&effect) || usual(effect) && !options.off.contains(&effect)
        };
        Self {
            quality,
            effects: Effect::value_variants().iter().copied().filter(wanted).collect(),
            forced: options.on.clone(),
            debug: options.debug,
            mirrored: false,
        }
    }

    /// For what water mirrors, where ripples hide the fine detail.
    pub fn mirrored(&self) -> Self {
        let kept = |effect: &Effect| ![Effect::Soil, Effect::Grass, Effect::Ssao].contains(effect);
        Self {
            quality: if self.quality == Quality::High { Quality::Medium } else { Quality::Low },
            effects: self.effects.iter().copied().filter(kept).collect(),
            mirrored: true,
            ..self.clone()
        }
    }

    /// One of three values, for low, medium and high quality.
    pub fn pick<T: Copy>(&self, values: [T; 3]) -> T {
        values[self.quality as usize]
    }

    pub fn shows(&self, effect: Effect) -> bool {
        self.effects.contains(&effect)
    }

    pub fn defines(&self) -> Vec<String> {
        let effects = self.effects.iter().map(|effect| format!("WITH_{effect:?}").to_uppercase());
        let debug = self.debug.map(|workings| format!("DEBUG_{workings:?}").to_uppercase());
        effects
            .chain(debug)
            .chain(self.mirrored.then(|| "MIRRORED".into()))
            .chain([format!("QUALITY {}", self.quality as u8)])
            .collect()
    }
}
