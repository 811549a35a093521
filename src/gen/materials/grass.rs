//! Turf seen from above: tufts of curved blades, living and dry, over dark thatch.

use ndarray::Array2;

use super::{Canvas, Texel, texel};
use crate::core::color::{self, Rgb};
use crate::core::math::{heading, lerp, smoothstep};

const TUFTS: u32 = 2300;
const BLADES_A_TUFT: u32 = 9;
const THATCH: Rgb = [0.045, 0.04, 0.016];
const DEEP: Rgb = [0.06, 0.15, 0.03];
const FRESH: Rgb = [0.19, 0.29, 0.05];
const STRAW: Rgb = [0.42, 0.36, 0.15];

struct Blade {
    /// In texels, as are the lengths.
    root: [f32; 2],
    reach: [f32; 2],
    /// How far the tip curls aside, as a share of the reach.
    curl: f32,
    half_width: f32,
    tip_height: f32,
    color: Rgb,
}

pub fn paint(canvas: &Canvas) -> Array2<Texel> {
    let (vigour, lie) =
        (canvas.noise("vigour", 0.3, 1.5), ["east", "south"].map(|name| canvas.noise(name, 0.4, 2.0)));
    let (litter, side) = (canvas.noise("litter", 0.03, 0.7), canvas.grid.x.cells as f32);
    let mut texels = canvas.paint(|x, y, _| {
        texel(0.05 * litter[[y, x]], 0.08, color::scaled(THATCH, 1.0 + 0.7 * litter[[y, x]]))
    });
    for tuft in 0..TUFTS {
        let of_tuft = |what: u32| canvas.random.unit(tuft, what);
        let centre = [of_tuft(0) * side, of_tuft(1) * side];
        let local = |map: &Array2<f32>| canvas.grid.bilinear(map, centre[0], centre[1]);
        let growth = (0.75 + 0.25 * local(&vigour)) * lerp(0.7, 1.25, of_tuft(2));
        for blade in 0..BLADES_A_TUFT {
            let unit = |what: u32| of_tuft(16 * (blade + 1) + what);
            let (toward, length) = (heading(360.0 * unit(0)), side * growth * lerp(0.025, 0.085, unit(1)));
            let dry = unit(2) < 0.13 - 0.12 * local(&vigour);
            let living = color::mix(DEEP, FRESH, 0.55 * of_tuft(3) + 0.45 * unit(3));
            let blade = Blade {
                root: [0, 1].map(|axis| centre[axis] + 0.008 * side * toward[axis] * unit(4)),
                reach: [0, 1].map(|axis| length * (toward[axis] + 0.7 * local(&lie[axis]))),
                curl: 0.9 * (unit(5) - 0.5),
                half_width: side * lerp(0.0013, 0.0027, unit(6)) * if dry { 0.7 } else { 1.0 },
                tip_height: growth * lerp(0.4, 1.0, unit(7)) * if dry { 0.75 } else { 1.0 },
                color: color::scaled(if dry { STRAW } else { living }, lerp(0.75, 1.25, unit(8))),
            };
            blade.draw(&mut texels);
        }
    }
    texels
}

impl Blade {
    /// Steps along the blade a texel at a time, and covers a run of texels across it.
    fn draw(&self, texels: &mut Array2<Texel>) {
        let side = texels.ncols() as isize;
        let long = usize::from(self.reach[1].abs() > self.reach[0].abs());
        let (run, drift) = (self.reach[long], self.reach[1 - long]);
        let slant = (run * run + drift * drift).sqrt() / run.abs().max(1e-6);
        for step in 0..run.abs() as isize {
            let t = (step as f32 + 0.5) / run.abs();
            let along = self.root[long] as isize + step * run.signum() as isize;
            let middle = self.root[1 - long] + drift * t + self.curl * run * t * t;
            let half = self.half_width * slant * smoothstep(1.1, 0.55, t);
            for across in (middle - half).floor() as isize..=(middle + half).ceil() as isize {
                let off = across as f32 - middle;
                let cover = (half + 0.5 - off.abs()).clamp(0.0, (2.0 * half).min(1.0));
                let height = self.tip_height * (0.15 + 0.85 * t * (2.0 - t));
                let [x, y] = if long == 0 { [along, across] } else { [across, along] }
                    .map(|index| index.rem_euclid(side) as usize);
                let under = &mut texels[[y, x]];
                if height > under[0] {
                    // Little light reaches the roots, and the two halves of a folded blade differ.
                    let shade = (0.3 + 0.95 * height) * (1.0 + 0.14 * (off / (half + 0.5)));
                    let blade = texel(height, 0.25 + 0.25 * t, color::scaled(self.color, shade));
                    *under = std::array::from_fn(|i| lerp(under[i], blade[i], cover));
                }
            }
        }
    }
}
