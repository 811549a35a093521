//! Light that has been scattered many times inside the clouds, by the diffusion approximation (Stam 1995) with
//! Eddington's boundary, on the voxels of the layer:
//!
//! −∇²φ / 3σ′ = σ′ exp(−τ′),
//!
//! where σ′ and τ′ are the extinction and the optical depth toward the light, both reduced by 1 − g (Joseph et al. 1976).

use glam::{IVec3, Vec3};
use rayon::prelude::*;

use super::lanes::saturate;
use super::medium::Medium;
use crate::core::math::{exp, split, wrapped};

/// 1 − g. It is 0.15 for cloud droplets; this is more, since real clouds grow denser toward their cores.
const REDUCED: f32 = 0.21;
/// Shading takes this many voxels of the way to the light from the billows themselves, and the rest from here.
pub const NEAR: f32 = 2.0;
/// Voxels this far out of the smooth outline are solved for, and those out to the second copy their neighbours.
const INSIDE: f32 = 0.2;
const SHELL: f32 = 2.0;
const SWEEPS: usize = 26;
const OVER_RELAXATION: f32 = 1.6;
/// Under a low sun an endless layer would shade itself wholly. Real ones have edges, so the shade of other clouds
/// fades over this many voxels.
const SHADE_REACH: f32 = 70.0;
const NEIGHBOURS: [IVec3; 6] = [IVec3::X, IVec3::NEG_X, IVec3::Z, IVec3::NEG_Z, IVec3::Y, IVec3::NEG_Y];

/// The mean radiance for a light of unit irradiance; the same for a sky, and for ground, of unit radiance; and the
/// optical depth toward the light past [`NEAR`].
pub type Glow = [f32; 4];

pub struct LightField {
    side: usize,
    slices: usize,
    /// Each voxel's place in `values`. The first of those stands for every voxel that is far from cloud.
    index: Vec<u32>,
    values: Vec<Glow>,
}

/// One voxel's row of the linear system.
struct Equation {
    neighbours: [u32; 6],
    source: Glow,
    inverse_diagonal: f32,
}

impl LightField {
    /// `toward` is a unit vector in layer space. `thickening` multiplies the extinction deep inside, as rain does.
    pub fn new(medium: &Medium, toward: Vec3, thickening: f32) -> Self {
        let side = medium.side();
        let slices = medium.heights()[1] as usize + 1;
        // Inside, in the two colours of a chequerboard; then two layers of the shell.
        let class = |at: IVec3| match medium.distance(at.as_vec3()) {
            distance if distance < INSIDE => ((at.x + at.y + at.z) & 1) as u8,
            distance if distance < 0.5 * (INSIDE + SHELL) => 2,
            distance if distance < SHELL => 3,
            _ => 4,
        };
        let place = |i: usize| {
            IVec3::new((i / slices % side) as i32, (i % slices) as i32, (i / slices / side) as i32)
        };
        let classes: Vec<u8> = (0..side * side * slices).into_par_iter().map(|i| class(place(i))).collect();
        let mut voxels = vec![0u32];
        let ends = [0, 1, 2, 3].map(|class| {
            voxels.extend((0u32..).zip(&classes).filter(|&(_, &own)| own == class).map(|(i, _)| i));
            voxels.len()
        });
        let mut field =
            Self { side, slices, index: vec![0; classes.len()], values: vec![[0.0; 4]; voxels.len()] };
        (0u32..).zip(&voxels).skip(1).for_each(|(entry, &voxel)| field.index[voxel as usize] = entry);
        let at = |entry: usize| place(voxels[entry] as usize);

        let reduced = REDUCED * medium.scale.extinction * thickening;
        let depths: Vec<_> = (0..voxels.len())
            .into_par_iter()
            .map(|entry| toward_light(medium, at(entry).as_vec3(), toward))
            .collect();
        let equation = |entry: usize| {
            field.equation(medium, at(entry), reduced, depths[entry][0] + depths[entry][1], ends[1])
        };
        let equations: Vec<_> = (0..ends[1]).into_par_iter().map(equation).collect();
        field.relax(&equations, ends[0]);
        drop(equations);
        for [from, to] in [[ends[1], ends[2]], [ends[2], ends[3]]] {
            let copied: Vec<_> =
                (from..to).into_par_iter().map(|entry| field.mean_around(at(entry), from)).collect();
            field.values[from..to].copy_from_slice(&copied);
        }
        field
            .values
            .iter_mut()
            .zip(depths)
            .for_each(|(value, [_, far])| value[3] = far * medium.scale.extinction);
        field
    }

    #[inline(always)]
    fn entry(&self, at: IVec3) -> u32 {
        if at.y as usize >= self.slices {
            return 0;
        }
        let column = wrapped(at.z as isize, self.side) * self.side + wrapped(at.x as isize, self.side);
        self.index[column * self.slices + at.y as usize]
    }

    /// `shading` is the voxels of cloud on the way to the light. Entries from `outside` on are not solved for.
    fn equation(&self, medium: &Medium, at: IVec3, reduced: f32, shading: f32, outside: usize) -> Equation {
        let here = medium.distance(at.as_vec3());
        // The mean of the beam over the voxel, in which it may fall by a great deal.
        let beam = (exp(-reduced * (shading - 0.5).max(0.0)) - exp(-reduced * (shading + 0.5))) / reduced;
        let mut source = [3.0 * reduced * reduced * beam / (4.0 * std::f32::consts::PI), 0.0, 0.0, 0.0];
        let mut diagonal = 0.0;
        let neighbours = NEIGHBOURS.map(|step| {
            let entry = self.entry(at + step);
            if entry > 0 && (entry as usize) < outside {
                diagonal += 1.0;
                return entry;
            }
            // The surface is part of the way to the neighbour, and φ runs out 2/3σ′ past it.
            let there = medium.distance((at + step).as_vec3());
            let conductance = 1.0 / (saturate((INSIDE - here) / (there - here).max(1e-3)) + 0.67 / reduced);
            let sky = 0.55 + if step.y < 0 { -0.5 } else { 0.45 * step.y as f32 };
            diagonal += conductance;
            source[1] += conductance * sky;
            source[2] += conductance * (1.0 - sky);
            0
        });
        Equation { neighbours, source, inverse_diagonal: 1.0 / diagonal }
    }

    /// Red-black successive over-relaxation: each colour reads only the other, so the order of work does not matter.
    fn relax(&mut self, equations: &[Equation], red_end: usize) {
        for sweep in 0..2 * SWEEPS {
            let (red, black) = self.values[..equations.len()].split_at_mut(red_end);
            let (own, first, other, offset) = if sweep % 2 == 0 {
                (&mut red[1..], 1, &*black, red_end)
            } else {
                (black, red_end, &*red, 0)
            };
            own.par_iter_mut().zip(&equations[first..]).with_min_len(4096).for_each(|(value, equation)| {
                let mut sum = equation.source;
                for neighbour in equation.neighbours {
                    let theirs = other.get((neighbour as usize).wrapping_sub(offset)).unwrap_or(&[0.0; 4]);
                    sum = [0, 1, 2, 3].map(|i| sum[i] + theirs[i]);
                }
                *value = [0, 1, 2, 3]
                    .map(|i| value[i] + OVER_RELAXATION * (sum[i] * equation.inverse_diagonal - value[i]));
            });
        }
    }

    /// The mean of the voxels round one that come before entry `known`. With none, that of a wisp in the open.
    fn mean_around(&self, at: IVec3, known: usize) -> Glow {
        let mut sum = [1e-3 * 0.04, 1e-3 * 0.55, 1e-3 * 0.45, 1e-3];
        for step in NEIGHBOURS {
            let entry = self.entry(at + step) as usize;
            if (1..known).contains(&entry) {
                let [light, sky, ground, _] = self.values[entry];
                sum = [sum[0] + light, sum[1] + sky, sum[2] + ground, sum[3] + 1.0];
            }
        }
        sum.map(|part| part / sum[3])
    }

    /// Filtered over those of the eight voxels round a point that have a value.
    #[inline(always)]
    pub fn at(&self, point: Vec3) -> Glow {
        let (x, across) = split(point.x);
        let (z, down) = split(point.z);
        let (y, up) = split(point.y.clamp(0.0, self.slices as f32 - 1.001));
        let pair = |first: isize| {
            let first = wrapped(first, self.side);
            [first, if first + 1 == self.side { 0 } else { first + 1 }]
        };
        let mut sum = [0.0; 4];
        let mut total = 1e-6;
        for (z, down) in pair(z).into_iter().zip([1.0 - down, down]) {
            for (x, across) in pair(x).into_iter().zip([1.0 - across, across]) {
                let entries = &self.index[(z * self.side + x) * self.slices + y as usize..][..2];
                for (&entry, up) in entries.iter().zip([1.0 - up, up]) {
                    let weight = if entry == 0 { 0.0 } else { down * across * up };
                    let value = &self.values[entry as usize];
                    sum = [
                        sum[0] + weight * value[0],
                        sum[1] + weight * value[1],
                        sum[2] + weight * value[2],
                        sum[3] + weight * value[3],
                    ];
                    total += weight;
                }
            }
        }
        [sum[0] / total, sum[1] / total, sum[2] / total, sum[3] / total]
    }
}

/// The voxels of cloud on the way to the light: within [`NEAR`], and beyond.
fn toward_light(medium: &Medium, from: Vec3, toward: Vec3) -> [f32; 2] {
    let [low, high] = medium.heights();
    let mut solid = [0.0; 2];
    let mut along = 0.0;
    while along < SHADE_REACH && solid[1] < 9.0 {
        let at = from + toward * (along + 0.5);
        if !(low - 1.0..high).contains(&at.y) {
            break;
        }
        let distance = medium.distance(at);
        let fading = 1.0 - along / SHADE_REACH;
        solid[usize::from(along >= NEAR)] += saturate(0.4 - distance) * fading * fading;
        along += (distance - 0.4).max(1.0).floor();
    }
    solid
}
