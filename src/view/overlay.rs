//! `view.show`: an expression's values as a tint over the land.

use ndarray::Array2;

use super::cover::Rgba;
use crate::core::array::{flat, from_fn};
use crate::core::color::{self, Srgb};
use crate::core::math::{extremes, to_u8};
use crate::world::World;
use crate::world::node::Node;

/// Nothing on the land has this colour.
const MASK: Srgb = Srgb(0xf0149b);
/// From low to high, ever lighter, so that it reads without colour vision too.
const RAMP: [Srgb; 5] = [Srgb(0x1c1590), Srgb(0x8312a8), Srgb(0xd6456e), Srgb(0xf7932f), Srgb(0xf3f02b)];
/// A little of the ground shows through.
const OPACITY: f32 = 0.88;
/// The ramp leaves out this share of the values at each end, or a few outliers would take all of it.
const OUTLIERS: f32 = 0.01;

pub struct Overlay {
    /// sRGB, and opacity.
    pub tint: Rgba,
    /// What the colours mean.
    pub legend: String,
}

/// `None` if nothing is to be shown.
pub fn of(world: &World) -> Option<Node<Overlay>> {
    let field = world.expression(world.params().view.show.as_ref()?);
    Some(world.node("overlay", (), field, |(), field| Overlay::new(&field.to_array())))
}

/// With three significant digits.
fn shown(value: f32) -> f32 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

impl Overlay {
    fn new(values: &Array2<f32>) -> Self {
        let [least, most] = extremes(flat(values));
        let tinted = |tint: &(dyn Fn(f32) -> ([u8; 3], f32) + Sync)| {
            from_fn(values.dim(), |x, y| {
                let ([red, green, blue], opacity) = tint(values[[y, x]]);
                [red, green, blue, to_u8(OPACITY * opacity)]
            })
        };
        if least >= 0.0 && most <= 1.0 {
            let mean = flat(values).iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64;
            let pink = color::encode(MASK.linear());
            return Self {
                tint: tinted(&|value| (pink, value)),
                legend: format!("pink is 1, and the mean is {}", shown(mean as f32)),
            };
        }
        let mut sample: Vec<_> = flat(values).iter().copied().step_by(1 + values.len() / 100_003).collect();
        sample.sort_by(f32::total_cmp);
        let usual =
            [OUTLIERS, 1.0 - OUTLIERS].map(|share| sample[(share * (sample.len() - 1) as f32) as usize]);
        let [low, high] = if usual[0] < usual[1] { usual } else { [least, most] };
        let stops = RAMP.map(Srgb::linear);
        let ramp = |value: f32| {
            let along = if high > low {
                ((value - low) / (high - low)).clamp(0.0, 1.0) * (stops.len() - 1) as f32
            } else {
                0.0
            };
            let below = (along as usize).min(stops.len() - 2);
            (color::encode(color::mix(stops[below], stops[below + 1], along - below as f32)), 1.0)
        };
        Self {
            tint: tinted(&ramp),
            legend: format!("blue is {} or less, and yellow is {} or more", shown(low), shown(high)),
        }
    }
}
