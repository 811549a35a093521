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
    // The rest are post-processing.
    Glow,
    Dof,
    MotionBlur,
    Edges,
    Underwater,
    Antialias,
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
    /// Draw with no window or display, write a PNG or EXR, and exit. With --frames, a name such as f%04d.png gets every frame
    #[arg(long, value_name = "FILE")]
    pub screenshot: Option<PathBuf>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = pixels)]
    pub window: [usize; 2],
    /// [default: high on a GPU; in software, low in a window and medium for a picture]
    #[arg(long)]
    pub quality: Option<Quality>,
    /// Where to stand: overview, ground, shore, sky, or one of the preset's `cameras`. With --frames, a list is a path to fly [default: overview]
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
    pub debug: Option<Workings>,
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

pub fn is_software(renderer: &str) -> bool {
    ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"]
        .iter()
        .any(|name| renderer.to_lowercase().contains(name))
}

impl Effect {
    pub fn is_post(self) -> bool {
        self as usize >= Self::Glow as usize
    }

    /// What `--on` calls it.
    pub fn word(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

/// What to draw, settled once the renderer is known.
#[derive(Clone, PartialEq)]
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
        let suited = match (is_software(renderer), in_window) {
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

    /// Leaves an effect out, unless `--on` named it.
    pub fn without(mut self, effect: Effect) -> Self {
        self.effects.retain(|&own| own != effect || self.forced.contains(&own));
        self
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
