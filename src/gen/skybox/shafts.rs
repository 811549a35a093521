//! The clouds' shadows in the air, which show as crepuscular rays.
//!
//! Seen from the light, every ray from the eye is a line out from one point. So a shadow map in polar coordinates round
//! that point serves each ray with one of its rows (Engelhardt and Dachsbacher 2010).

use std::f32::consts::TAU;

use glam::Vec3;
use ndarray::Array2;

use super::air::Air;
use super::eye::Eye;
use super::lanes::saturate;
use super::march::CURVATURE;
use super::medium::Medium;
use crate::core::array::{from_fn, from_rows, row};
use crate::core::math::{exp, exp2, lerp, log2, smoothstep, split, wrapped};

const RADII: usize = 112;
const ANGLES: usize = 64;
/// Shade is kept at this many distances, each twice the last, and the last is as far as shadows are followed.
const KNOTS: usize = 8;
const FARTHEST_M: f32 = 64_000.0;
const STEPS_A_KNOT: usize = 8;

pub struct Shafts {
    /// Toward the light, and two axes across it.
    axes: [Vec3; 3],
    /// By the turn round the light and the angle from it: the shaded share of the air's glow up to each knot.
    shade: Array2<[f32; KNOTS]>,
}

impl Shafts {
    pub fn new(medium: &Medium, eye: &Eye, air: &Air, toward: Vec3, turns: usize) -> Self {
        let (first, second) = toward.any_orthonormal_pair();
        let shade = from_rows((turns, ANGLES), |turn, out: &mut [[f32; KNOTS]]| {
            let (sin, cos) = libm::sincosf(TAU * turn as f32 / turns as f32);
            let outward = cos * first + sin * second;
            let radius_m =
                |index: usize| FARTHEST_M * (index * index) as f32 / ((RADII - 1) * (RADII - 1)) as f32;
            let shadows: Vec<_> =
                (0..RADII).map(|index| shadow(medium, eye, outward * radius_m(index), toward)).collect();
            for (angle, out) in out.iter_mut().enumerate() {
                let half_sine = angle as f32 / (ANGLES - 1) as f32;
                let cosine = 1.0 - 2.0 * half_sine * half_sine;
                let sine = (1.0 - cosine * cosine).max(0.0).sqrt();
                *out =
                    along_ray(&shadows, air, (cosine * toward + sine * outward).y.max(0.0), [cosine, sine]);
            }
        });
        // A blur round the light stands for the sun's width. Away from the sun it is wider: there the edge of a shadow
        // that passes near the eye would cross half of the sky, and look like a seam.
        let shade = from_fn(shade.dim(), |angle, turn| {
            let away = angle as f32 / ANGLES as f32;
            let reach = 2 + (0.05 * away * away * turns as f32) as isize;
            (1 - reach..reach).fold([0.0; KNOTS], |sum, step| {
                let weight = (reach - step.abs()) as f32 / (reach * reach) as f32;
                let near = &shade[[wrapped(turn as isize + step, turns), angle]];
                std::array::from_fn(|knot| sum[knot] + weight * near[knot])
            })
        });
        Self { axes: [toward, first, second], shade }
    }

    pub fn toward(&self, direction: Vec3) -> Shade {
        let [along, first, second] = self.axes.map(|axis| axis.dot(direction));
        let turns = self.shade.nrows();
        let (turn, round) = split(libm::atan2f(second, first) / TAU * turns as f32);
        let (angle, out) = split(saturate(0.5 - 0.5 * along).sqrt() * (ANGLES as f32 - 1.001));
        let [before, after] =
            [turn, turn + 1].map(|turn| &row(&self.shade, wrapped(turn, turns))[angle as usize..][..2]);
        Shade(std::array::from_fn(|knot| {
            lerp(
                lerp(before[0][knot], before[1][knot], out),
                lerp(after[0][knot], after[1][knot], out),
                round,
            )
        }))
    }
}

/// The shade along one ray.
#[derive(Default)]
pub struct Shade([f32; KNOTS]);

impl Shade {
    /// The share of the air's glow up to a distance that is in shadow.
    #[inline(always)]
    pub fn up_to(&self, along_m: f32) -> f32 {
        let knots = (KNOTS - 1) as f32 + log2(along_m.max(1.0) / FARTHEST_M);
        let (knot, rest) = split(knots.clamp(0.0, KNOTS as f32 - 1.001));
        lerp(self.0[knot as usize], self.0[knot as usize + 1], rest)
    }

    pub fn of_whole_ray(&self) -> f32 {
        self.0[KNOTS - 1]
    }
}

/// Along a line toward the light, through a point that is `offset_m` from the eye: how much of the light the clouds stop,
/// and the mean and the spread of where they do, in metres toward the light.
fn shadow(medium: &Medium, eye: &Eye, offset_m: Vec3, toward: Vec3) -> [f32; 3] {
    let voxel_m = 1.0 / eye.scaled(toward).length();
    let [low, high] = medium.heights();
    let [mut through, mut moment, mut square] = [1.0, 0.0, 0.0];
    let mut along_m = FARTHEST_M;
    for _ in 0..600 {
        let from_eye_m = offset_m + toward * along_m;
        let bulge_m = CURVATURE * (from_eye_m.x * from_eye_m.x + from_eye_m.z * from_eye_m.z);
        let at = eye.position + eye.scaled(from_eye_m + Vec3::Y * bulge_m);
        let outside = (low - at.y).max(at.y - high);
        let step = if outside > 0.5 {
            // The line closes on the layer no faster than its own slope and the ground's curve allow.
            outside / (eye.scaled(Vec3::Y).y * (toward.y.abs() + 0.02) * voxel_m)
        } else {
            let distance = medium.distance(at);
            let fading = smoothstep(FARTHEST_M, 0.3 * FARTHEST_M, along_m);
            let stopped =
                through * (1.0 - exp(-0.3 * medium.scale.extinction * fading * saturate(0.3 - distance)));
            through -= stopped;
            moment += stopped * along_m;
            square += stopped * along_m * along_m;
            distance - 0.3
        };
        along_m -= step.max(0.7) * voxel_m;
        if along_m < -FARTHEST_M || through < 0.02 {
            break;
        }
    }
    let stopped = (1.0 - through).max(1e-6);
    let mean_m = moment / stopped;
    [1.0 - through, mean_m, (square / stopped - mean_m * mean_m).max(0.0).sqrt() + voxel_m]
}

fn along_ray(shadows: &[[f32; 3]], air: &Air, up: f32, [cosine, sine]: [f32; 2]) -> [f32; KNOTS] {
    let [mut from_m, mut glow, mut shaded] = [0.0; 3];
    std::array::from_fn(|knot| {
        let end_m = FARTHEST_M * exp2(knot as f32 + 1.0 - KNOTS as f32);
        let step_m = (end_m - from_m) / STEPS_A_KNOT as f32;
        let gathered = air.opacity(up, end_m);
        let in_shadow = (0..STEPS_A_KNOT).map(|step| {
            let along_m = from_m + (step as f32 + 0.5) * step_m;
            let (index, rest) = split((along_m * sine / FARTHEST_M).sqrt() * (RADII as f32 - 1.001));
            let [inner, outer] = [0, 1].map(|next| {
                let [stopped, mean_m, spread_m] = shadows[index as usize + next];
                stopped * smoothstep(mean_m + 1.5 * spread_m, mean_m - 1.5 * spread_m, along_m * cosine)
            });
            lerp(inner, outer, rest)
        });
        shaded += (gathered - glow) * in_shadow.sum::<f32>() / STEPS_A_KNOT as f32;
        [from_m, glow] = [end_m, gathered];
        shaded / if knot + 1 == KNOTS { air.opacity(up, 1e6) } else { glow }.max(1e-9)
    })
}
