//! Cirrus as a tiling map of optical depth: tufts of ice that the wind draws out into fibres, among streaky veils.

use glam::Vec2;
use ndarray::Array2;

use super::scale::Scale;
use crate::core::array::{flat_mut, from_fn, from_rows, row};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{exp, heading, lerp, log2, smoothstep, split, to_u8, vectorized};
use crate::core::random::Random;
use crate::r#gen::clouds::CloudParams;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::resample::{Kernel, blur, resample};

pub const TEXEL_M: f32 = 28.0;
/// The optical depth that 255 stands for. Bytes hold its square root, so that a faint veil has no contours.
pub const DEEPEST: f32 = 0.65;
/// The texels to one sample of the smooth maps that steer the fibres.
const COARSENESS: usize = 8;
/// Fibres are followed in steps of this many texels.
const STEP: usize = 6;
/// The farthest that eddies carry them, in texels.
const STIRRING: f32 = 40.0;
/// The weight of the fibres, and again of the haze round them.
const FIBRES: f32 = 0.42;

/// Its height above the highest ground, which is well over the tallest low clouds.
pub fn height_m(params: &CloudParams) -> f32 {
    let scale = Scale::of(params);
    (params.clearance_m + scale.height * scale.up_m + 2500.0).max(8000.0)
}

/// The share of a light that reaches it, by the sine of that light's elevation. A grazing one comes along the sheet.
pub fn unshaded(light_up: f32) -> f32 {
    lerp(0.45, 1.0, smoothstep(-0.02, 0.25, light_up))
}

/// The map's side, a power of two. A larger baked volume gives a tile that repeats less often.
pub fn side(volume_width: usize) -> usize {
    (16 * volume_width).next_power_of_two().clamp(512, 2048)
}

/// The wind blows along the rows.
pub fn map(cover: f32, side: usize, random: Random) -> Array2<u8> {
    let random = random.named("cirrus");
    let fine = Grid::texture([side; 2], side as f64);
    let coarse = Grid::texture([side / COARSENESS; 2], side as f64);
    // Its features are `stretch` times as long as they are wide.
    let noise = |name: &str, grid: &Grid, stretch: f64, longest: f32, exponent: f32| {
        let squeezed = Grid { x: Axis { length_m: grid.x.length_m / stretch, ..grid.x }, ..*grid };
        Fractal::below(longest, exponent, random.named(name)).field(&squeezed, [-1.0, 1.0])
    };
    let banks = noise("banks", &coarse, 2.0, 520.0, 2.0);
    let steering = Steering {
        bend: noise("bend", &coarse, 1.0, 1100.0, 2.6),
        eddies: ["x", "y"].map(|name| noise(name, &coarse, 1.0, 500.0, 2.35)),
        coarse,
    };
    let open = coarse.level_under(&banks, cover.clamp(0.02, 0.98));
    let mut fibres = Array2::zeros((side, side));
    for tuft in 0..(-6e-5 * (side * side) as f32 * log2(1.0 - 0.8 * cover)).ceil() as usize {
        let random = random.numbered(tuft);
        let place = |attempt: u32| Vec2::new(random.unit(attempt, 0), random.unit(attempt, 1)) * side as f32;
        if let Some(head) = (0..32).map(place).find(|&at| steering.read(&banks, at) > open - 0.1) {
            draw_tuft(&mut fibres, &steering, head, random.named("fibres"));
        }
    }
    // All but the fibres themselves is soft enough to be made at half the size.
    let half = Grid::texture([side / 2; 2], side as f64);
    let enlarged = |map: &Array2<f32>, from: &Grid, to: &Grid| resample(map, from, to, Kernel::Tent);
    let streaks = noise("streaks", &half, 8.0, 160.0, 1.35);
    let [banks, bend, eddy_x, eddy_y] = [&banks, &steering.bend, &steering.eddies[0], &steering.eddies[1]]
        .map(|map| enlarged(map, &coarse, &half));
    let veil = from_fn(half.shape(), |x, y| {
        let at = [y, x];
        let moved = 0.5 * Vec2::new(-STIRRING * eddy_x[at], 110.0 * bend[at] - STIRRING * eddy_y[at]);
        let streak = half.bilinear(&streaks, x as f32 + moved.x, y as f32 + moved.y);
        let thickness = smoothstep(-0.35, 0.7, banks[at] - open + 0.3 * streak);
        0.24 * thickness * thickness * exp(1.6 * streak)
    });
    let mottling = noise("mottling", &half, 2.5, 120.0, 1.4).mapv(|noise| exp(0.8 * noise));
    let soft = blur(&resample(&fibres, &fine, &half, Kernel::Tent), &half, 3.0);
    let smooth = enlarged(&((FIBRES * soft + veil) * &mottling), &half, &fine);
    let mottling = enlarged(&mottling, &half, &fine);
    from_rows(fine.shape(), |y, out: &mut [u8]| {
        let texels = row(&fibres, y).iter().zip(row(&smooth, y)).zip(row(&mottling, y));
        vectorized!(for (out, ((fibre, smooth), mottling)) in out.iter_mut().zip(texels) {
            *out = to_u8((1.0 - exp(-(FIBRES * fibre * mottling + smooth))).max(0.0).sqrt());
        })
    })
}

/// The flow that all fibres share, so that neighbours curl together.
struct Steering {
    coarse: Grid,
    bend: Array2<f32>,
    eddies: [Array2<f32>; 2],
}

impl Steering {
    fn read(&self, map: &Array2<f32>, at: Vec2) -> f32 {
        self.coarse.bilinear(map, at.x / COARSENESS as f32, at.y / COARSENESS as f32)
    }

    fn stirring(&self, at: Vec2) -> Vec2 {
        STIRRING * Vec2::new(self.read(&self.eddies[0], at), self.read(&self.eddies[1], at))
    }
}

/// Fibres start along a short ridge, hook round, and trail away downwind.
fn draw_tuft(map: &mut Array2<f32>, steering: &Steering, head: Vec2, random: Random) {
    let own = |what: u32| random.unit(0, what);
    let length = lerp(70.0, 520.0, own(0) * own(1));
    let ridge = Vec2::from(heading(45.0 + 45.0 * own(2))) * length * lerp(0.15, 0.8, own(3));
    let hook_deg = lerp(-15.0, 60.0, own(4));
    let strength = lerp(0.015, 0.11, own(5) * own(5));
    for fibre in 1..=(0.9 * ridge.length()) as u32 + 20 {
        let unit = |what: u32| random.unit(fibre, what);
        // Fibres come in locks, which share a start and a length.
        let lock = |what: u32| random.unit(fibre / 9, 20 + what);
        let along = lock(0) - 0.5 + 0.12 * (unit(0) - 0.5);
        let scatter = Vec2::new(
            random.normal(fibre, 8) + 2.0 * random.normal(fibre / 9, 30),
            0.3 * random.normal(fibre, 9),
        );
        let mut at = head + ridge * along + 9.0 * scatter;
        let steps = (length * lerp(0.2, 1.0, lock(1)) * lerp(0.4, 1.0, unit(1))) as usize / STEP;
        let weight = strength * lerp(0.2, 2.2, unit(2) * lock(3)) * (1.2 - 2.0 * along.abs());
        let fan_deg = 18.0 * (lock(2) - 0.5) + 9.0 * (unit(3) - 0.5);
        let mut from = at + steering.stirring(at);
        for step in 0..steps {
            let share = (step as f32 + 0.5) / steps as f32;
            let hooked_deg = hook_deg * exp(-7.0 * (step * STEP) as f32 / length);
            let bearing_deg = 90.0 + 35.0 * steering.read(&steering.bend, at) + hooked_deg + fan_deg;
            at += STEP as f32 * Vec2::from(heading(bearing_deg));
            let to = at + steering.stirring(at);
            let amount = weight * smoothstep(0.0, 0.2, share) * (1.0 - share) * (1.0 - 0.5 * share);
            (0..STEP).for_each(|part| splat(map, from + (to - from) * (part as f32 / STEP as f32), amount));
            from = to;
        }
    }
}

fn splat(map: &mut Array2<f32>, at: Vec2, amount: f32) {
    let side = map.ncols();
    let (x, across) = split(at.x);
    let (y, down) = split(at.y);
    for (y, share) in [(y, 1.0 - down), (y + 1, down)] {
        for (x, own) in [(x, 1.0 - across), (x + 1, across)] {
            flat_mut(map)[(y as usize & (side - 1)) * side + (x as usize & (side - 1))] +=
                amount * share * own;
        }
    }
}
