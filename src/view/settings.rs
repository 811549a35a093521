//! What to draw, from the flags and the renderer found.

use clap::ValueEnum;

use super::options::{DebugView, Effect, Options, Quality};
use crate::preset::viewing::ViewParams;

pub fn is_software(renderer: &str) -> bool {
    ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"]
        .iter()
        .any(|name| renderer.to_lowercase().contains(name))
}

#[derive(Clone, PartialEq)]
pub struct Settings {
    pub quality: Quality,
    effects: Vec<Effect>,
    /// Those that `--on` named.
    pub forced: Vec<Effect>,
    pub debug: Option<DebugView>,
    /// Whether this is for the picture that water mirrors. Shaders see `MIRRORED` defined.
    pub mirrored: bool,
    /// Whether this is for a top view.
    pub from_top: bool,
}

impl Settings {
    pub fn new(
        options: &Options,
        view: &ViewParams,
        from_top: bool,
        renderer: &str,
        in_window: bool,
    ) -> Self {
        let suited = match (is_software(renderer), in_window) {
            (false, _) => Quality::High,
            (true, false) => Quality::Medium,
            (true, true) => Quality::Low,
        };
        let quality = options.quality.unwrap_or(suited);
        let usual = |effect: Effect| match (effect, options.debug) {
            // These would hide the ground that the workings are of.
            (Effect::Water, Some(workings)) => workings == DebugView::Depth,
            (Effect::Grass | Effect::Scatter | Effect::Rivers | Effect::Roads, Some(_)) => false,
            (Effect::Rivers, _) => !options.off.contains(&Effect::Water),
            (Effect::Ssao, _) => quality > Quality::Low,
            (Effect::Border, _) => view.border.unwrap_or(from_top),
            (Effect::Beyond, _) => view.beyond,
            _ => true,
        };
        let possible = |effect: &Effect| !(from_top && effect.needs_perspective());
        let wanted = |&effect: &Effect| {
            options.on.contains(&effect) || usual(effect) && !options.off.contains(&effect)
        };
        Self {
            quality,
            effects: Effect::value_variants().iter().copied().filter(wanted).filter(possible).collect(),
            forced: options.on.iter().copied().filter(possible).collect(),
            debug: options.debug,
            mirrored: false,
            from_top,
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
        let debug = self.debug.map_or(0, |workings| workings as u8);
        effects
            .chain(self.mirrored.then(|| "MIRRORED".into()))
            .chain([format!("QUALITY {}", self.quality as u8), format!("DEBUG_VIEW {debug}")])
            .collect()
    }
}
