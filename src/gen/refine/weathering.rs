//! One octave of detail that follows the ground: broken rock on cliffs, gullies in soft slopes, and neither on what is loose.

use ndarray::Array2;

use super::detail::{MOST, Octave};
use super::strip::{RUN, Strip};
use crate::core::array::{flat_mut, from_fn, row};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep, vectorized};
use crate::core::random::Random;
use crate::r#gen::octave::simplex;
use crate::r#gen::rock::fabric::Fabric;
use crate::r#gen::rock::{Profile, Strata, bareness};

/// In cells: the size of the blocks, the heights of blocks, clefts, ledges and the soil's bumps, and the depth of gullies.
const SIZE: f32 = 2.6;
const BLOCKS: f32 = 0.6;
const CLEFTS: f32 = 0.4;
const LEDGES: f32 = 1.1;
const SOIL: f32 = 0.12;
const GULLIES: f32 = 2.4;
/// From one ledge down to the next, in blocks.
const PARTING: f32 = 1.6;
/// About the cells that drain to a gully's head.
const HEAD: f32 = 8.0;
/// A crest is raised by so many times what a blur would take from it.
const CRESTS: f32 = 1.3;
/// Of streamlining.
const ROUNDS: usize = 8;

/// How far a sample's detail depends on other samples: the streamlining, the slope, the run, and the gullies' blurs.
pub fn reach(factor: usize) -> usize {
    (ROUNDS + 3) * usize::from(factor == 2) + 2 + (1 + RUN) + 3
}

/// What the detail depends on besides the heights. The maps are on the base's grid.
pub struct Geology {
    grid: Grid,
    datum_m: Array2<f32>,
    /// From 0 to 1 under scree, sediment or sand.
    loose: Array2<f32>,
    /// From 0 where slopes are smooth to 1 where small gullies crowd.
    gullied: Array2<f32>,
    /// Hardness, joints and ledges.
    beds: [Profile; 3],
    /// For each level, from the coarsest.
    fabrics: Vec<Fabric>,
}

impl Geology {
    pub fn new(
        strata: &Strata,
        grid: &Grid,
        factor: usize,
        loose_m: &[&Array2<f32>],
        random: Random,
    ) -> Self {
        let cell_m = grid.cell_m();
        let loose =
            |x: usize, y: usize| smoothstep(0.0, 0.06 * cell_m, loose_m.iter().map(|map| map[[y, x]]).sum());
        let span_m = cell_m / factor as f32;
        Self {
            grid: *grid,
            datum_m: strata.datum_on(grid),
            loose: from_fn(grid.shape(), loose),
            gullied: simplex(grid, 30.0 * cell_m, random.named("gullied"))
                .mapv_into(|noise| smoothstep(-0.5, 0.7, noise)),
            beds: [
                strata.profile(|bed| bed.hardness, span_m),
                strata.profile(|bed| bed.joints, span_m),
                strata.profile(|bed| bed.ledges, span_m),
            ],
            fabrics: (1..=factor.ilog2())
                .map(|level| Fabric::new(strata, grid, SIZE * cell_m / (1 << level) as f32))
                .collect(),
        }
    }

    /// One of its maps at each sample of part of a level.
    fn enlarged(&self, map: &Array2<f32>, octave: &Octave, counts: [usize; 2]) -> Vec<f32> {
        let factor = octave.factor as isize;
        let [columns, rows] = [0, 1].map(|i| -> Vec<_> {
            let axis = [self.grid.x, self.grid.y][i];
            let pair = |at: isize| {
                (
                    [0, 1].map(|step| axis.index(at.div_euclid(factor) + step)),
                    at.rem_euclid(factor) as f32 / factor as f32,
                )
            };
            (octave.first[i]..octave.first[i] + counts[i] as isize).map(pair).collect()
        });
        let mut values = Vec::with_capacity(counts[0] * counts[1]);
        for (lines, down) in rows {
            let [north, south] = lines.map(|y| row(map, y));
            values.extend(columns.iter().map(|&([west, east], across)| {
                lerp(lerp(north[west], north[east], across), lerp(south[west], south[east], across), down)
            }));
        }
        values
    }

    pub fn weather(&self, heights_m: &mut Array2<f32>, octave: &Octave) {
        let counts = [heights_m.ncols(), heights_m.nrows()];
        let (strip, cell_m) = (Strip { width: counts[0], len: heights_m.len() }, octave.grid.cell_m());
        let (heights_m, per_m) = (flat_mut(heights_m), 1.0 / cell_m);
        let [columns, rows] = octave.places(counts);
        let [mut depths_m, loose, gullied] =
            [&self.datum_m, &self.loose, &self.gullied].map(|map| self.enlarged(map, octave, counts));
        depths_m.iter_mut().zip(&*heights_m).for_each(|(depth_m, height_m)| *depth_m -= height_m);
        let [hardness, joints, ledges] = self
            .beds
            .each_ref()
            .map(|bed| -> Vec<_> { depths_m.iter().map(|&depth_m| bed.at(depth_m)).collect() });

        let fabric = self.fabrics[octave.factor.ilog2() as usize - 1];
        let east_m: Vec<_> = columns.iter().map(|&x| x as i32 as f32 * cell_m).collect();
        let (mut blocks, mut clefts, mut swell) = (Vec::new(), Vec::new(), Vec::new());
        for pattern in rows.iter().map(|&y| fabric.pattern(&east_m, y as i32 as f32 * cell_m)) {
            blocks.extend(pattern.blocks);
            clefts.extend(pattern.clefts);
            swell.extend(pattern.swell);
        }
        vectorized!({
            // The base's crests and channels are one cell wide, and enlarged would be staircases.
            let smooth_m =
                if octave.factor == 2 { strip.streamlined(heights_m, ROUNDS) } else { heights_m.to_vec() };
            let steep = strip.blurred(&strip.crossed(&smooth_m, |[_, west, east, north, south]| {
                0.5 * per_m * ((east - west) * (east - west) + (south - north) * (south - north)).sqrt()
            }));
            let soft_m = strip.blurred(&strip.blurred(&smooth_m));
            let bumpy_m: Vec<_> = (0..strip.len)
                .map(|at| smooth_m[at] + 0.5 * cell_m * steep[at].min(1.0) * blocks[at])
                .collect();
            let mut cuts = strip.drained(&bumpy_m, per_m);
            for at in 0..strip.len {
                // Only where water has gathered, or every slope would be combed.
                let head = HEAD * (1.0 + hardness[at] - 0.5 * gullied[at]);
                let grown = (cuts[at] - head).max(0.0) / (cuts[at] + head);
                cuts[at] = GULLIES
                    * grown
                    * (1.2 - hardness[at])
                    * (0.4 + 0.6 * gullied[at])
                    * steep[at].min(0.8)
                    * smoothstep(0.05, 0.3, steep[at]);
            }
            let cuts = strip.blurred(&cuts);
            let spread = strip.blurred(&strip.blurred(&cuts));
            for at in 0..strip.len {
                let proud = (smooth_m[at] - soft_m[at]) * per_m;
                let bare = bareness(steep[at] * (1.0 + 0.25 * swell[at]), hardness[at]);
                let ledge = fabric.ledge(depths_m[at] / PARTING, swell[at]) * smoothstep(3.0, 1.5, steep[at]);
                let rock = BLOCKS * blocks[at] * (0.5 + 0.5 * steep[at].min(2.0))
                    - CLEFTS * joints[at] * clefts[at]
                    + LEDGES * ledges[at] * ledge;
                let soil = SOIL * steep[at].min(1.0) * blocks[at];
                let solid = lerp(soil, rock, bare) - (cuts[at] - 0.5 * spread[at]);
                // Halving the cells rounds a crest, and this gives it back its edge.
                let by = (smooth_m[at] - heights_m[at]) * per_m
                    + (1.0 - loose[at]) * solid
                    + CRESTS * proud.max(0.0) * smoothstep(0.03, 0.15, proud);
                heights_m[at] += octave.strength * cell_m * MOST * by / (MOST * MOST + by * by).sqrt();
            }
        })
    }
}
