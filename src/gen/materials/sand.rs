//! Sand: forking wind ripples, with dark grains in their troughs and a scatter of grit.

use ndarray::Array2;

use super::{Canvas, Texel, texel};
use crate::core::color;
use crate::core::math::{lerp, smoothstep};
use crate::r#gen::lumps::Lumps;

/// Two trains of ripples, as whole waves across and down the tile. They fork where one gives way to the other.
const TRAINS: [[f32; 2]; 2] = [[13.0, 4.0], [15.0, 3.0]];

pub fn paint(canvas: &Canvas) -> Array2<Texel> {
    let (swell, bend, handover) = (
        canvas.noise("swell", 0.6, 2.4),
        canvas.noise("bend", 0.55, 2.7),
        canvas.noise("handover", 0.4, 2.8),
    );
    let (depth, fine) = (canvas.noise("depth", 0.5, 2.2), canvas.noise("fine", 0.04, 0.8));
    let (grit, grains) = (
        Lumps::new(&canvas.grid, 110.0, 0.018, 0.5, canvas.random.named("grit")),
        canvas.random.named("grains"),
    );
    canvas.paint(|x, y, at| {
        let [first, second] = TRAINS.map(|[across, down]| {
            let phase = across * at[0] + down * at[1] + 0.75 * bend[[y, x]] + 0.03 * fine[[y, x]];
            let along = phase - phase.floor();
            1.15 * smoothstep(-0.1, 0.85, along).min(smoothstep(1.04, 0.58, along))
        });
        let ripple =
            lerp(first, second, smoothstep(-0.3, 0.3, handover[[y, x]])) * (0.75 + 0.35 * depth[[y, x]]);
        let (grain, (stone, variety)) = (grains.normal(x as u32, y as u32), grit.at(at));
        let dark = grains.unit(y as u32, !(x as u32)) < 0.012 + 0.03 * (1.0 - ripple);
        let shade = (0.93 + 0.1 * ripple + 0.085 * grain + 0.06 * fine[[y, x]] + 0.03 * swell[[y, x]])
            * if dark { 0.6 } else { 1.0 };
        let albedo = color::mix(
            [shade; 3],
            [0.45 + variety, 0.45 + 1.05 * variety, 0.5 + 1.25 * variety],
            smoothstep(0.0, 0.2, stone),
        );
        texel(
            0.6 * swell[[y, x]] + ripple + 0.035 * fine[[y, x]] + 0.018 * grain + 0.5 * stone,
            0.18 + 0.5 * smoothstep(1.8, 2.6, grain),
            albedo,
        )
    })
}
