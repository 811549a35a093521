//! What round landforms share: a distance from the middle in radii, and gullies that run out from it.

use ndarray::{Array2, Zip};

use super::skeleton::{Bone, Skeleton, Warp};
use crate::core::grid::Grid;
use crate::core::math::{heading, lerp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::shape::{Ruler, Shape};

/// The most middles that have gullies.
const MOST_MIDDLES: usize = 200;

pub struct Radial {
    /// An outline's own, or else the one asked for.
    pub radius_m: f32,
    /// 0 at a point, along a line or deepest inside an outline, and 1 at the edge.
    pub radii: Array2<f32>,
    pub middles: Vec<[f32; 2]>,
}

impl Radial {
    /// `radii` go up to `most`, and the edge strays by about the share `ragged`.
    pub fn of(shape: &Shape, grid: &Grid, radius_m: f32, [most, ragged]: [f32; 2], random: Random) -> Self {
        let outlines = Ruler::new(&shape.outlines(), grid);
        let circles = outlines.circles(MOST_MIDDLES);
        let (radius_m, middles, mut radii) = match circles.first() {
            Some(&(_, radius_m)) => {
                let radii = outlines
                    .map(grid, 2.0 * most * radius_m)
                    .mapv_into(|away_m| (1.0 + away_m / radius_m).max(0.0));
                (radius_m, circles.iter().map(|circle| circle.0).collect(), radii)
            }
            None => {
                let along = shape.paths().flat_map(|path| match path.length_m() / radius_m {
                    0.0 => path.points.clone(),
                    radii => path.divided((radii as usize).clamp(1, MOST_MIDDLES)),
                });
                let radii = Ruler::new(shape, grid).map(grid, 2.0 * most * radius_m) / radius_m;
                (radius_m, along.take(MOST_MIDDLES).collect(), radii)
            }
        };
        let stray = Fractal::below(1.5 * radius_m, 2.0, random.named("edge")).field(grid, [-ragged, ragged]);
        Zip::from(&mut radii).and(&stray).par_for_each(|radii, stray| *radii *= 1.0 + stray.clamp(-0.4, 0.4));
        Self { radius_m, radii, middles }
    }

    /// The depth, from 0 to 1, of `count` gullies round each middle. They lie between two distances in radii.
    pub fn gullies(&self, grid: &Grid, [inner, outer]: [f32; 2], count: u32, random: Random) -> Array2<f32> {
        const PIECES: u32 = 12;
        let mut skeleton = Skeleton::default();
        for (number, &middle) in self.middles.iter().enumerate() {
            for gully in 0..count {
                let random = random.numbered(number).numbered(gully as usize);
                let mut azimuth_deg = 360.0 * (gully as f32 + random.unit(0, 0)) / count as f32;
                // A few are long and deep, and most start lower down between those.
                let size = random.unit(0, 1) * random.unit(0, 1).sqrt();
                let start = lerp(inner, outer, 0.4 * (1.0 - size) * random.unit(0, 2));
                let nodes: Vec<_> = (0..=PIECES)
                    .map(|piece| {
                        let share = piece as f32 / PIECES as f32;
                        let radii = lerp(start, outer, share);
                        azimuth_deg += 50.0 / count as f32 * random.normal(piece, 3) / radii.max(0.3);
                        let place = [0, 1]
                            .map(|axis| middle[axis] + radii * self.radius_m * heading(azimuth_deg)[axis]);
                        (
                            place,
                            lerp(0.3, 1.0, size)
                                * smoothstep(-0.03, 0.3, share)
                                * smoothstep(1.05, 0.4, share),
                        )
                    })
                    .collect();
                let reach_m = 2.0 * (inner + outer) * self.radius_m / count as f32;
                let bone = |pair: &[([f32; 2], f32)]| Bone {
                    ends: [pair[0].0, pair[1].0],
                    levels: [pair[0].1, pair[1].1],
                    reach_m,
                };
                skeleton.0.extend(nodes.windows(2).map(bone));
            }
        }
        skeleton.levels(&Warp::new(grid, 0.3 * self.radius_m, 0.025 * self.radius_m, random))
    }
}
