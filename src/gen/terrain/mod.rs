//! The terrain: a stack of steps applied in order to a map of heights in metres.

mod brush;
mod channels;
mod deposits;
mod lattice;
mod laying;
pub mod mask;
pub mod ops;
mod radial;
mod running;
mod skeleton;
mod stamp;
mod standing;
pub mod step;
mod summits;
pub mod water;
mod wobble;

use std::sync::Arc;

use ndarray::{Array2, Zip};

use self::ops::Op;
use self::step::Step;
use self::water::Basin;
use crate::core::array::{copied, flat};
use crate::core::grid::Grid;
use crate::core::math::{extremes, smoothstep};
use crate::core::param::{Conflict, Expression, Size, choice, params};
use crate::r#gen::paths::Paths;
use crate::r#gen::rock::Rock;

/// The most samples along a side, generated or imported.
pub const MAX_SIDE: usize = 32769;
/// Cells along the longer side of [`ops::Context::sketch`].
pub const SKETCH_CELLS: usize = 256;

choice! {
    pub enum RefineMethod {
        Rock = "rock",
        Rills = "rills",
    }
}

params! {
    /// The height map.
    pub struct TerrainParams {
        /// Samples along each side, or `[width, height]`. If this is not set and the first step
        /// is a `file`, that file's own size.
        size: Size = Size::Side(1025), 17..=32769;
        /// The distance from the west edge to the east edge. Cells are square. If this is not set
        /// and the first step is a georeferenced `file`, that file's own extent.
        extent_m: f64 = 8000.0, 0.01..=40_000_000;
        /// The height of the sea, or `"none"` for no sea.
        sea_level_m: Option<f32> = None, -100_000..=100_000;
        /// The heights that 0 and 65535 stand for in 16-bit files, so that an engine's scale
        /// survives edits. With `"none"`, the lowest and highest found.
        range_m: Option<[f32; 2]> = None, -100_000..=100_000;
        /// Makes opposite edges meet. An odd size then repeats its first row and column as its
        /// last, as terrains want; an even size does not, as textures want.
        tileable: bool = false;
        /// 2, 4, 8 or 16 also writes the terrain with that many times the cells each way, as tiles
        /// with added detail. With 1, there is only the whole map.
        refine: usize = 1, 1..=16;
        /// `rock` breaks cliffs along the joints and beds of `terrain.rock`, cuts gullies in soft ground and leaves loose ground
        /// smooth. `rills`, the default in format 1, puts bumps and rills on every slope.
        refine_method: RefineMethod = RefineMethod::Rock;
        /// The strength of the detail that `refine` adds. 0 only smooths between samples.
        refine_detail: f32 = 1.0, 0..=2;
        /// The beds, folds and faults that erosion finds under the ground.
        rock: Rock = Rock::default();
        /// The steps that shape the land, applied in order to level ground at 0 m.
        steps: Vec<Step> = vec![Step::new(Op::Spectral(Default::default()))];
    }
}

impl TerrainParams {
    pub fn grid(&self) -> Grid {
        Grid::terrain(self.size.square(), self.extent_m, self.tileable)
    }

    pub fn enabled_steps(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| step.common.enabled)
    }

    pub fn has_rivers(&self) -> bool {
        self.enabled_steps().any(|step| matches!(step.op, Op::River(_) | Op::Rivers(_)))
    }

    pub fn has_roads(&self) -> bool {
        self.enabled_steps().any(|step| matches!(step.op, Op::Road(_)))
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.enabled_steps().flat_map(Step::expressions).map(|(_, expression)| expression)
    }

    pub fn check(&self) -> Result<(), Conflict> {
        Conflict::unless(self.refine.is_power_of_two(), "refine", "use 1, 2, 4, 8 or 16")?;
        self.enabled_steps().try_for_each(|step| {
            let op = step.op.get();
            op.position()
                .map_or(Ok(()), |position| position.check())
                .and_then(|()| op.check(self))
                .and_then(|()| step.check())
                .map_err(|conflict| conflict.inside(&format!("steps.{}", step.common.name)))
        })
    }

    /// The memory that the finished land takes, in bytes a sample: its heights, and at most its sediment,
    /// diggings, lakes, scree and ice.
    pub fn kept_bytes_a_sample(&self) -> u64 {
        let leaves_more = |step: &&Step| {
            matches!(
                step.op,
                Op::Erode(_)
                    | Op::Dunes(_)
                    | Op::Dig(_)
                    | Op::Lake(_)
                    | Op::Alluvium(_)
                    | Op::Coast(_)
                    | Op::Rivers(_)
            )
        };
        4 + 4 * self.enabled_steps().filter(leaves_more).count().min(3) as u64 + self.scree_and_ice_bytes()
    }

    fn scree_and_ice_bytes(&self) -> u64 {
        let leaves = |step: &&Step| matches!(step.op, Op::Scree(_) | Op::Glacier(_));
        4 * self.enabled_steps().filter(leaves).count().min(2) as u64
    }

    /// The most memory that shaping the land takes, in bytes a sample.
    pub fn bytes_a_sample(&self) -> u64 {
        // The first step's result becomes the map. Later ones are made beside it, its sediment and its diggings.
        let costs = self.enabled_steps().enumerate().map(|(i, step)| {
            step.op.get().bytes_a_sample().max(4 * i.min(3) as u64)
                + 4 * i.min(3) as u64
                + 9 * u64::from(step.common.mask.limits_anything() || step.common.r#where.is_some())
        });
        costs.max().unwrap_or(4) + self.scree_and_ice_bytes()
    }
}

/// A terrain, finished or part-way through its steps.
#[derive(Clone)]
pub struct Land {
    pub grid: Grid,
    pub heights_m: Array2<f32>,
    pub sea_level_m: Option<f32>,
    /// The loose material that steps have laid down, if any has.
    pub sediment_m: Option<Array2<f32>>,
    /// The depth that steps have dug, if any has.
    pub dug_m: Option<Array2<f32>>,
    /// The thickness of the scree under cliffs, if a step has shed any.
    pub scree_m: Option<Array2<f32>>,
    /// The thickness that glaciers had, if any has been here.
    pub ice_m: Option<Array2<f32>>,
    pub basins: Vec<Basin>,
    /// What the user should know of how the steps went.
    pub notes: Vec<String>,
    pub paths: Arc<Paths>,
    /// The error of a step that could not be done. The rest is then of no use.
    pub refusal: Option<String>,
}

impl Land {
    pub fn new(grid: Grid, heights_m: Array2<f32>, sea_level_m: Option<f32>) -> Self {
        Self {
            grid,
            heights_m,
            sea_level_m,
            sediment_m: None,
            dug_m: None,
            scree_m: None,
            ice_m: None,
            basins: Vec::new(),
            notes: Vec::new(),
            paths: Arc::default(),
            refusal: None,
        }
    }

    /// Its ground with its lakes and paths, and nothing else.
    fn bare(&self) -> Self {
        let ground = Self::new(self.grid, copied(&self.heights_m), self.sea_level_m);
        Self { basins: self.basins.clone(), paths: self.paths.clone(), ..ground }
    }

    pub fn range_m(&self) -> [f32; 2] {
        extremes(flat(&self.heights_m))
    }

    /// `None` if no ground is under it.
    pub fn sea_m(&self) -> Option<f32> {
        self.sea_level_m.filter(|&sea_m| sea_m > self.range_m()[0])
    }

    /// Whether the map has edges, and all of them are under the sea.
    pub fn is_ringed_by_sea(&self) -> bool {
        let (map, (rows, columns)) = (&self.heights_m, self.heights_m.dim());
        let edges = [map.row(0), map.row(rows - 1), map.column(0), map.column(columns - 1)];
        let covers = |sea_m: f32| edges.iter().flatten().all(|&height_m| height_m < sea_m);
        !self.grid.x.wraps && self.sea_level_m.is_some_and(covers)
    }

    /// The height that rivers cut down to, and whether ground at or below it is an outlet.
    pub fn base_level(&self) -> (f32, bool) {
        let [lowest_m, _] = self.range_m();
        match self.sea_level_m {
            Some(sea_m) if sea_m >= lowest_m => (sea_m, true),
            _ if self.grid.x.wraps => {
                let mut heights_m = flat(&self.heights_m).to_vec();
                let fiftieth = heights_m.len() / 50;
                (*heights_m.select_nth_unstable_by(fiftieth, f32::total_cmp).1, true)
            }
            _ => (lowest_m, false),
        }
    }

    /// Water ends its way on ground at or below this.
    pub fn outlet_m(&self) -> f32 {
        let (base_m, is_outlet) = self.base_level();
        if is_outlet { base_m } else { f32::MIN }
    }

    /// The thickness that ice had, on a lattice.
    fn ice_on(&self, lattice: &Grid) -> Array2<f32> {
        let carried = |ice_m| lattice::carried(ice_m, &self.grid, lattice);
        self.ice_m.as_ref().map_or_else(|| Array2::zeros(lattice.shape()), carried)
    }

    /// Fades a map to 0 where sediment or scree is `thick_m` thick.
    fn spare_loose_ground(&self, map: &mut Array2<f32>, thick_m: f32) {
        for loose_m in self.sediment_m.iter().chain(&self.scree_m) {
            Zip::from(&mut *map)
                .and(loose_m)
                .par_for_each(|value, &loose_m| *value *= smoothstep(thick_m, 0.0, loose_m));
        }
    }

    /// The mean height of the ground at some places.
    pub fn mean_m(&self, places_m: &[[f32; 2]]) -> f32 {
        let heights_m = places_m.iter().map(|&place_m| self.grid.at_m(&self.heights_m, place_m));
        heights_m.sum::<f32>() / places_m.len().max(1) as f32
    }

    /// The lowest and highest ground that is not under the sea.
    pub fn dry_range_m(&self) -> [f32; 2] {
        self.range_m().map(|height_m| height_m.max(self.sea_level_m.unwrap_or(f32::MIN)))
    }
}

#[cfg(test)]
mod geology_tests;
#[cfg(test)]
mod path_tests;
#[cfg(test)]
mod placed_tests;
#[cfg(test)]
mod tests;
