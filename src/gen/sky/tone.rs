//! The tone curve, from exposed light to what a screen shows. `tonemap.glsl` has the same.

use crate::core::color::{self, Rgb, luminance};
use crate::core::math::{lerp, pow, smoothstep};

/// The curve leaves this as it is.
const MIDDLE_GREY: f32 = 0.18;

#[derive(Clone, Copy, PartialEq)]
pub struct Tone {
    pub white_balance: Rgb,
    /// The slope of the curve's straight part, in logarithms.
    pub contrast: f32,
    /// Below about this much light the slope is 1, which keeps the shadows open.
    pub toe: f32,
    /// How far colours past white keep their hue. On each channel alone, the curve turns an orange sky yellow.
    pub keep_hue: f32,
    /// 0 by day, and 1 where the eye has lost its sense of colour.
    pub night: f32,
}

impl Tone {
    /// The plain curve, which `before_curve` undoes.
    pub const PAINTED: Self =
        Self { white_balance: [1.0; 3], contrast: 1.3, toe: 0.0, keep_hue: 0.0, night: 0.0 };

    /// `high_sun` is 1 when light falls on nearly everything, which needs more contrast, and 0 when much is in shade.
    pub fn photographic(night: f32, high_sun: f32) -> Self {
        Self {
            // Daylight film is balanced for about 5600 K, and Rec. 709's white is 6500 K.
            white_balance: [0.92, 1.0, 1.15],
            contrast: lerp(1.38, 1.55, high_sun),
            toe: lerp(0.14, 0.03, high_sun) * (1.0 - 0.8 * night),
            keep_hue: 0.5,
            night,
        }
    }

    /// The lifted light at which the curve is half way to white.
    pub fn shoulder(&self) -> f32 {
        self.lifted(MIDDLE_GREY) * (1.0 - MIDDLE_GREY) / MIDDLE_GREY
    }

    #[inline(always)]
    fn lifted(&self, light: f32) -> f32 {
        light * pow(light + self.toe, self.contrast - 1.0)
    }

    /// Turns exposed light into linear colour from 0 to 1.
    pub fn apply(&self, row: &mut [Rgb]) {
        let shoulder = self.shoulder();
        let curve = |light: f32| 1.0 - shoulder / (self.lifted(light) + shoulder);
        for texel in row {
            let light = [0, 1, 2].map(|i| texel[i].max(0.0) * self.white_balance[i]);
            // In the dark the rods take over, and all but the brightest things look blue-grey.
            let level = luminance(light);
            let rods = 0.7 * self.night * smoothstep(0.8, 0.15, level);
            let light = color::mix(light, color::scaled([0.62, 0.98, 1.75], level), rods);
            // The very brightest things still burn out, as film's overlapping layers make them.
            let light = color::add(light, [0.04 * self.keep_hue * (luminance(light) - 1.5).max(0.0); 3]);
            let peak = light[0].max(light[1]).max(light[2]) + 1e-6;
            let same_hue = color::scaled(light, curve(peak) / peak);
            *texel = color::mix(light.map(curve), same_hue, self.keep_hue * smoothstep(0.3, 1.6, peak));
        }
    }
}

/// The light that [`Tone::PAINTED`] shows as this, so that a painted sky is shown as it was painted.
#[cfg(feature = "view")]
pub fn before_curve(shown: f32) -> f32 {
    let shown = shown.clamp(0.0, 0.97);
    pow(Tone::PAINTED.shoulder() * shown / (1.0 - shown), 1.0 / Tone::PAINTED.contrast)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(tone: Tone, light: f32) -> f32 {
        let mut row = [[light; 3]];
        tone.apply(&mut row);
        row[0][1]
    }

    #[test]
    fn a_low_sun_keeps_the_shade_open_and_a_high_one_has_more_contrast() {
        let [low, high] = [0.0, 1.0].map(|high_sun| Tone::photographic(0.0, high_sun));
        assert!([low, high].iter().all(|&tone| (shown(tone, MIDDLE_GREY) - MIDDLE_GREY).abs() < 1e-3));
        assert!(shown(low, 0.01) > 0.0085, "four stops under grey is not crushed: {}", shown(low, 0.01));
        let slope = |tone| shown(tone, 0.36) / shown(tone, 0.09);
        assert!(slope(high) > 1.1 * slope(Tone::PAINTED).max(slope(low)), "{}", slope(high));
    }
}
