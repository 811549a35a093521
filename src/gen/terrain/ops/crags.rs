//! The `crags` step: breaks bare rock into blocks, clefts and ledges.

use ndarray::{Array2, Zip};

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{copied, for_rows, row};
use crate::core::math::{exp2, smoothstep, vectorized};
use crate::core::param::params;
use crate::r#gen::normals::Slopes;
use crate::r#gen::octave::simplex;
use crate::r#gen::rock::fabric::{Fabric, Pattern};
use crate::r#gen::rock::{Profile, bareness};
use crate::r#gen::terrain::lattice::{at_most, blurred, carried, gradients};
use crate::r#gen::terrain::{Land, summits};

/// The heights of blocks, clefts and the largest ledges, in their sizes.
const BLOCKS: f32 = 0.19;
const CLEFTS: f32 = 0.1;
const LEDGES: f32 = 0.4;
/// From one ledge down to the next, in sizes.
const PARTING: f32 = 0.8;
/// How much rock shows on a cliff, on ground that ice has scoured, on a rounded top, and through the soil of any slope.
const CLIFFS: f32 = 1.2;
const SCOURED: f32 = 1.1;
const TORS: f32 = 0.25;
const SOIL: f32 = 0.1;

params! {
    /// Blocks, clefts and ledges, along the joints and the bedding of `terrain.rock`. They stand out on cliffs and crests,
    /// and where ice has scoured the ground. Soil, scree and sediment stay smooth.
    pub struct Crags {
        /// The largest blocks. There are smaller ones down to the size of a cell. With `"none"`, 1/64 of the map.
        size_m: Option<f32> = None, 0.01..=1_000_000;
        /// How far they stand out.
        strength: f32 = 1.0, 0..=3;
    }
}

/// One row of the rock. Each list has a value for each sample.
struct Row<'a> {
    datum_m: &'a [f32],
    exposure: &'a [f32],
    joints: Vec<f32>,
    ledges: Vec<f32>,
    /// The depth of rock that the ground crosses in each metre.
    crossing: Vec<f32>,
}

impl Row<'_> {
    /// Adds an octave whose size is so many cells, and whose blocks are in proportion to `height_m`.
    fn add(
        &self,
        out: &mut [f32],
        fabric: &Fabric,
        pattern: &Pattern,
        octave: usize,
        cells: f32,
        height_m: f32,
    ) {
        let width = out.len();
        let clefts_m = height_m * CLEFTS * smoothstep(2.0, 6.0, cells);
        // Thin ledges are weaker, or they would look like the contours of a map.
        let ledges_m = height_m * LEDGES * exp2(-0.6 * octave.min(2) as f32);
        vectorized!({
            let (out, datum_m, exposure) =
                (&mut out[..width], &self.datum_m[..width], &self.exposure[..width]);
            let (joints, ledges, crossing) =
                (&self.joints[..width], &self.ledges[..width], &self.crossing[..width]);
            let (blocks, clefts, swell) =
                (&pattern.blocks[..width], &pattern.clefts[..width], &pattern.swell[..width]);
            let (fabric, cells, blocks_m, clefts_m, ledges_m) =
                (*fabric, cells, height_m * BLOCKS, clefts_m, ledges_m);
            for x in 0..width {
                // A ledge that the slope crosses within a cell or two would alias.
                let resolved = smoothstep(1.6, 3.2, PARTING * cells / crossing[x]);
                let ledge = resolved * fabric.ledge((datum_m[x] - out[x]) / PARTING, swell[x]);
                out[x] += blocks_m * exposure[x] * blocks[x] - clefts_m * joints[x] * clefts[x]
                    + ledges_m * ledges[x] * ledge;
            }
        });
    }
}

impl Operation for Crags {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, strata) = (&land.grid, context.strata());
        let longer_m = grid.longer_m() as f32;
        let largest_m = self.size_m.unwrap_or(longer_m / 64.0).clamp(1e-5 * longer_m, longer_m / 8.0);
        let (exposure, datum_m) = (exposure(land, largest_m, context), strata.datum_on(grid));
        let (east_m, south_m) = (grid.x.positions_m(), grid.y.positions_m());
        let sizes_m = std::iter::successors(Some(largest_m), |size_m| Some(0.5 * size_m));
        let sizes_m = sizes_m.take_while(|&size_m| size_m > 0.9 * grid.cell_m());
        let octaves: Vec<_> = sizes_m.map(|size_m| (size_m, Fabric::new(strata, grid, size_m))).collect();
        let joints = strata.profile(|bed| bed.joints, 0.2 * largest_m);
        let ledges = strata.profile(|bed| bed.ledges, 0.2 * largest_m);
        let mut heights_m = copied(&land.heights_m);
        for_rows(&mut heights_m, |y, out| {
            let (ground, beds) =
                (Slopes::of_row(&land.heights_m, grid, y), Slopes::of_row(&datum_m, grid, y));
            let (datum_m, exposure, columns) = (row(&datum_m, y), row(&exposure, y), 0..out.len());
            let across =
                columns.clone().map(|x| [ground.east[x] - beds.east[x], ground.south[x] - beds.south[x]]);
            let crossing: Vec<_> =
                across.map(|[east, south]| (east * east + south * south + 0.2).sqrt()).collect();
            let shown = |profile: &Profile, x: usize| exposure[x].sqrt() * profile.at(datum_m[x] - out[x]);
            // Steep beds under gentle ground make low ribs.
            let stepped = |x: usize| ((ground.steepness(x) + 0.15) / crossing[x]).min(1.0);
            let rock = Row {
                datum_m,
                exposure,
                joints: columns.clone().map(|x| shown(&joints, x)).collect(),
                ledges: columns.map(|x| shown(&ledges, x) * stepped(x)).collect(),
                crossing,
            };
            for (octave, (size_m, fabric)) in octaves.iter().enumerate() {
                // The finest octave fades in, so that a small change of size is a small change of land.
                let cells = size_m / grid.cell_m();
                let height_m =
                    self.strength * size_m * smoothstep(0.9, 1.8, cells) * exp2(0.05 * octave.min(3) as f32);
                rock.add(out, fabric, &fabric.pattern(&east_m, south_m[y]), octave, cells, height_m);
            }
        });
        drop((exposure, datum_m));
        summits::keep(&land.heights_m, &mut heights_m, grid, 8.0 * largest_m);
        heights_m.into()
    }

    fn reads_rock(&self) -> bool {
        true
    }

    fn is_detail(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        24
    }
}

/// How much rock shows at each sample: 0 under sediment, and about 1 on a cliff.
fn exposure(land: &Land, size_m: f32, context: &Context) -> Array2<f32> {
    let lattice = at_most(&land.grid, (6.0 * land.grid.longer_m() as f32 / size_m) as usize);
    let heights_m = carried(&land.heights_m, &land.grid, &lattice);
    let steep = blurred(&gradients(&heights_m, &lattice), &lattice, 0.2 * size_m);
    let mut exposure = context.strata().exposed(&heights_m, &lattice, 0.2 * size_m, |bed| bed.hardness);
    let proud_m = -blurred(&heights_m, &lattice, 0.7 * size_m) + heights_m;
    let mut patches = simplex(&lattice, 22.0 * size_m, context.random.named("regions")) * 0.6;
    patches.scaled_add(0.5, &simplex(&lattice, 4.5 * size_m, context.random.named("patches")));
    let ice_m = blurred(&land.ice_on(&lattice), &lattice, size_m);
    Zip::from(&mut exposure).and(&steep).and(&proud_m).and(&patches).and(&ice_m).par_for_each(
        |out, &steep, &proud_m, &patch, &ice_m| {
            let (hardness, proud, ice) = (*out, (proud_m / size_m).clamp(-0.1, 0.25), ice_m / size_m);
            let cliff = bareness(steep * (1.0 + 0.3 * patch + 2.2 * proud), hardness) * (1.0 + 2.0 * proud);
            // Thin ice plucks its bed, and thick ice leaves it smooth.
            let scoured = smoothstep(0.02, 0.3, ice)
                * smoothstep(0.7, 0.28, ice)
                * smoothstep(0.0, 0.85, hardness + 0.35 * patch);
            let tor = smoothstep(0.0, 0.05, proud) * (0.6 + 0.8 * hardness + 0.5 * patch);
            let soil =
                (0.4 + steep.min(0.6)) * (1.0 + patch) * smoothstep(0.03, 0.3, steep + 4.0 * proud.max(0.0));
            *out = (CLIFFS * cliff).max(SCOURED * scoured).max(TORS * tor).max(SOIL * soil);
        },
    );
    let mut exposure = carried(&exposure, &lattice, &land.grid);
    if let Some(sea_m) = land.sea_level_m {
        // The shore stays where it is.
        Zip::from(&mut exposure)
            .and(&land.heights_m)
            .par_for_each(|out, height_m| *out *= smoothstep(0.0, 0.3 * size_m, (height_m - sea_m).abs()));
    }
    land.spare_loose_ground(&mut exposure, 0.02 * size_m);
    exposure
}
