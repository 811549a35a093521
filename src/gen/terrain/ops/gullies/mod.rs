//! The `gullies` step: runoff cuts ravines and gullies into slopes, from the large to the small.
//!
//! Each size is found on a lattice of its own, in the ground that the last has left, so the small ones drain into the
//! large and the whole branches. Only the beds are cut. Their sides fail back to straight slopes, which meet in sharp ribs.

mod runoff;

use ndarray::Zip;

use self::runoff::{Ground, Runoff};
use super::{Context, Operation, Role, Shaped};
use crate::core::array::copied;
use crate::core::grid::Grid;
use crate::core::math::{exp2, pow, smoothstep};
use crate::core::param::params;
use crate::r#gen::cones::{Limit, lowered};
use crate::r#gen::octave::simplex;
use crate::r#gen::terrain::channels::beds_m;
use crate::r#gen::terrain::lattice::{at_most, blurred, carried};
use crate::r#gen::terrain::wobble::wobble;
use crate::r#gen::terrain::{Land, summits};

/// The steepest rise over run in middling rock.
const MIDDLING: f32 = 0.9;
/// The share of the ground's finest relief that a gully's sides keep.
const TEXTURE: f32 = 0.5;
/// Their slope varies from cell to cell by this power of 2, or they would be as smooth as glass.
const FLUTES: f32 = 0.1;

params! {
    /// Branching gullies of many sizes. They crowd shale and steep slopes, are few in caprock, and leave dunes, scree and
    /// sediment alone.
    pub struct Gullies {
        /// The width of the largest. There are smaller ones down to a few cells. With `"none"`, 1/64 of the map.
        size_m: Option<f32> = None, 0.01..=1_000_000;
        /// How deep they are.
        strength: f32 = 1.0, 0..=3;
        /// How much of the land has them close together. 1 is badlands.
        cover: f32 = 0.45, 0..=1;
    }
}

impl Operation for Gullies {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, random) = (&land.grid, context.random);
        let longer_m = grid.longer_m() as f32;
        let size_m = self.size_m.unwrap_or(longer_m / 64.0).clamp(1e-5 * longer_m, longer_m / 8.0);
        // Powers of two, as most maps have.
        let first = ((1.5 * longer_m / size_m) as usize).next_power_of_two();
        let lattices = (0..)
            .map(|level| first << level)
            .take_while(|cells| 3 * cells < 2 * grid.x.cells.max(grid.y.cells));
        let ground = self.ground(land, at_most(grid, 2 * first), size_m, context);
        let mut flutes = wobble(grid, 3, random.named("flutes"));
        flutes.par_mapv_inplace(|noise| exp2(FLUTES * noise));
        let mut texture_m = blurred(&land.heights_m, grid, 0.12 * size_m);
        Zip::from(&mut texture_m)
            .and(&land.heights_m)
            .par_for_each(|out, height_m| *out = (height_m - *out) * TEXTURE);
        let mut heights_m = copied(&land.heights_m);
        for (level, lattice) in lattices.map(|cells| at_most(grid, cells)).enumerate() {
            let runoff = Runoff::new(
                carried(&heights_m, grid, &lattice),
                lattice,
                &ground,
                level,
                random.numbered(level),
            );
            let beds_m = beds_m(grid, &runoff.channels(self.strength, ground.outlet_m));
            let mut sides = carried(&{ runoff }.sides, &lattice, grid);
            Zip::from(&mut sides).and(&flutes).par_for_each(|side, flute| *side *= flute);
            let mut cut_m = lowered(beds_m, grid, Limit::Mapped(&sides));
            let most_m = 2.0 * self.strength * lattice.cell_m();
            Zip::from(&mut cut_m).and(&heights_m).and(&texture_m).par_for_each(|out, height_m, texture_m| {
                *out = (height_m - (*out + texture_m))
                    .min(most_m)
                    .min(0.9 * (height_m - ground.outlet_m))
                    .max(0.0);
            });
            land.spare_loose_ground(&mut cut_m, 0.01 * size_m);
            Zip::from(&mut heights_m).and(&cut_m).par_for_each(|height_m, cut_m| *height_m -= cut_m);
        }
        summits::keep(&land.heights_m, &mut heights_m, grid, 6.0 * size_m);
        heights_m.into()
    }

    fn reads_rock(&self) -> bool {
        true
    }

    fn is_detail(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        48
    }
}

impl Gullies {
    fn ground(&self, land: &Land, grid: Grid, size_m: f32, context: &Context) -> Ground {
        let heights_m = carried(&land.heights_m, &land.grid, &grid);
        let mut weakness = context.strata().exposed(&heights_m, &grid, 0.3 * size_m, |bed| bed.hardness);
        let [regions, patches] = [("regions", 22.0), ("patches", 6.0)]
            .map(|(name, sizes)| simplex(&grid, sizes * size_m, context.random.named(name)));
        Zip::from(&mut weakness).and(&regions).and(&patches).and(&land.ice_on(&grid)).par_for_each(
            |out, region, patch, ice_m| {
                let rock = 0.4 * smoothstep(0.27, 0.1, *out) - 0.3 * smoothstep(0.8, 0.95, *out);
                // Water has had little time where ice lay.
                let youth = 0.25 * smoothstep(0.0, 0.25, ice_m / size_m);
                *out = 1.6 * (self.cover - 0.5) + 0.5 * region + 0.1 * patch + rock - youth;
            },
        );
        let runs = context.strata().exposed(&heights_m, &grid, 0.1 * size_m, |bed| MIDDLING / bed.steepest());
        let firmness = runs.mapv_into(|run| pow(run, -0.85).max(0.6));
        Ground { grid, weakness, firmness, outlet_m: land.outlet_m() }
    }
}
