//! Automatic quality: gives up the least important things while frames are slow, and takes them back when there is room.

use crate::view::options::{Effect, Quality};
use crate::view::settings::Settings;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Saving {
    Without(Effect),
    AtMost(Quality),
    /// The share of the window's pixels that are drawn, each way.
    Scale(f32),
}

/// In the order that they are made. The sky, its haze and its clouds are never given up.
const SAVINGS: [Saving; 15] = {
    use Saving::*;
    [
        Without(Effect::MotionBlur),
        Without(Effect::Dof),
        Without(Effect::Ssao),
        Without(Effect::Glow),
        AtMost(Quality::Medium),
        Without(Effect::Antialias),
        Without(Effect::Edges),
        AtMost(Quality::Low),
        Without(Effect::Reflections),
        Scale(0.75),
        Without(Effect::Grass),
        Scale(0.5),
        Without(Effect::Shadows),
        Scale(0.35),
        Without(Effect::Soil),
    ]
};

/// A verdict needs this much time, and this many frames.
const SAMPLE: (f32, usize) = (1.0, 3);

pub struct AutoQuality {
    made: usize,
    frames_s: Vec<f32>,
    /// How long there has been room, and how long there must be. That doubles at each try, so that it settles.
    easy_s: f32,
    patience_s: f32,
}

impl AutoQuality {
    pub fn new() -> Self {
        Self { made: 0, frames_s: Vec::new(), easy_s: 0.0, patience_s: 3.0 }
    }

    /// `settings` less the savings made, and the scale to draw at.
    pub fn lighten(&self, settings: Settings) -> (Settings, f32) {
        SAVINGS[..self.made].iter().fold((settings, 1.0), |(mut settings, scale), saving| match *saving {
            Saving::Without(effect) => (settings.without(effect), scale),
            Saving::Scale(scale) => (settings, scale),
            Saving::AtMost(most) => {
                settings.quality = if most < settings.quality { most } else { settings.quality };
                (settings, scale)
            }
        })
    }

    pub fn savings(&self, matters: impl Fn(Saving) -> bool) -> Vec<Saving> {
        SAVINGS[..self.made].iter().copied().filter(|&saving| matters(saving)).collect()
    }

    /// Takes a frame's time, and says whether the savings have changed. It passes over those that would save nothing.
    pub fn hear(&mut self, frame_s: f32, least_fps: f32, matters: impl Fn(Saving) -> bool) -> bool {
        self.frames_s.push(frame_s);
        let total_s: f32 = self.frames_s.iter().sum();
        if total_s < SAMPLE.0 || self.frames_s.len() < SAMPLE.1 {
            return false;
        }
        self.frames_s.sort_by(f32::total_cmp);
        let load = self.frames_s[self.frames_s.len() / 2] * least_fps;
        self.frames_s.clear();
        self.easy_s = if load < 0.6 { self.easy_s + total_s } else { 0.0 };
        let before = self.made;
        if load > 1.05 {
            self.made = (before..SAVINGS.len())
                .find(|&index| matters(SAVINGS[index]))
                .map_or(before, |index| index + 1);
        } else if self.easy_s > self.patience_s && before > 0 {
            self.made = (0..before).rfind(|&index| matters(SAVINGS[index])).unwrap_or(0);
            (self.easy_s, self.patience_s) = (0.0, (2.0 * self.patience_s).min(30.0));
        }
        self.made != before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_frames_lose_soil_last_and_the_sky_never_and_quick_ones_win_it_all_back() {
        let (mut auto_quality, matters) =
            (AutoQuality::new(), |saving| saving != Saving::Without(Effect::Dof));
        assert!(
            !(0..100).any(|frame| auto_quality.hear(if frame % 10 == 0 { 0.5 } else { 0.03 }, 30.0, matters)),
            "stalls"
        );
        assert_eq!((0..1000).filter(|_| auto_quality.hear(0.2, 30.0, matters)).count(), SAVINGS.len() - 1);
        let made = auto_quality.savings(matters);
        assert_eq!([made[0], made[made.len() - 1]], [Effect::MotionBlur, Effect::Soil].map(Saving::Without));
        assert!(
            [Effect::Sky, Effect::Haze, Effect::Clouds]
                .iter()
                .all(|&effect| !made.contains(&Saving::Without(effect)))
        );
        (0..100_000).for_each(|_| _ = auto_quality.hear(0.01, 30.0, matters));
        assert_eq!(auto_quality.savings(matters), []);
    }
}
