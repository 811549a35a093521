//! One entry of the terrain's stack: an operation, and the keys that every operation shares.

use std::sync::Arc;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::deposits::{Deposits, accumulate};
use super::mask::Mask;
use super::ops::{Context, Op, Role, Shaped};
use super::{Land, SKETCH_CELLS, laying};
use crate::core::array::{flat, for_rows, row};
use crate::core::field::Field;
use crate::core::math::{extremes, lerp};
use crate::core::param::{Bounds, Conflict, Expression, InputPath, Kind, Param, Table, choice, params};
use crate::r#gen::paths::{EDGE, LAKE, SEA};

/// Heights are held within this. Steps can be stacked to reach any number, and slopes, areas and
/// normals must still be finite when they square it.
pub const MOST_M: f32 = 1e10;

choice! {
    pub enum Blend {
        Add = "add",
        Multiply = "multiply",
        Min = "min",
        Max = "max",
        Replace = "replace",
    }
}

params! {
    /// The keys of every step.
    pub struct Common {
        /// What `--set`, `before` and a preset that extends this one call the step. Defaults to
        /// its `op`. It also picks the step's random numbers, so renaming a step reshapes it.
        name: String = String::new();
        /// `false` skips the step, such as one that is inherited.
        enabled: bool = true;
        /// How the step's heights meet the land's. With `"none"`, `spectral`, `noise`, `dunes` and
        /// `file` add, and the rest replace.
        blend: Option<Blend> = None;
        /// Limits the step to part of the map. Heights and slopes are those before the step, and
        /// where several limits are set, all must hold.
        mask: Mask = Mask::default();
        /// How strongly the step applies, from 0 to 1, as an expression of the land before it. It multiplies `mask`.
        r#where: Option<Expression> = None;
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    #[serde(flatten)]
    pub op: Op,
    #[serde(flatten)]
    pub common: Common,
}

impl Param for Step {
    fn kind(_: Bounds) -> Kind {
        Kind::Named { fields: Common::fields(), ops: Op::fields() }
    }
}

impl Step {
    pub fn new(op: Op) -> Self {
        Self { common: Common { name: op.name().into(), ..Default::default() }, op }
    }

    pub fn blend(&self) -> Blend {
        self.common.blend.unwrap_or(if self.op.get().role() == Role::Source {
            Blend::Add
        } else {
            Blend::Replace
        })
    }

    /// The user's files that this step reads.
    pub fn inputs(&self) -> impl Iterator<Item = &InputPath> {
        self.op_inputs().chain(&self.common.mask.image)
    }

    /// The input files that its operation reads.
    pub fn op_inputs(&self) -> impl Iterator<Item = &InputPath> {
        let op = self.op.get();
        op.inputs().into_iter().chain(op.position().and_then(|position| Some(&position.shape?.file)))
    }

    /// Its expressions, each with its key.
    pub fn expressions(&self) -> impl Iterator<Item = (&'static str, &Expression)> {
        let amounts = self.op.get().amounts().into_iter().map(|(key, amount)| (key, amount.expression()));
        amounts.chain([("where", self.common.r#where.as_ref())]).filter_map(|(key, own)| Some((key, own?)))
    }

    pub fn check(&self) -> Result<(), Conflict> {
        let is_path = self.op.get().role() == Role::Path;
        let message = "rivers and roads are cut into the land as it is: leave it out";
        Conflict::unless(!is_path || self.blend() == Blend::Replace, "blend", message)?;
        let is_reserved = matches!(self.op, Op::River(_)) && [SEA, LAKE, EDGE].contains(&&*self.common.name);
        Conflict::unless(
            !is_reserved,
            "name",
            "in `paths.json` it would not be told from where rivers end: choose another",
        )
    }

    /// `level` says that the land is still all zeros, so that a first step needs no second map.
    pub fn apply(&self, land: &Land, context: &Context, level: bool) -> Land {
        if land.refusal.is_some() {
            return land.clone();
        }
        let op = self.op.get();
        let mut shaped = op.run(land, context);
        let weights = context.weights.filter(|_| !op.takes_weights());
        let mut weights =
            weights.map(Field::to_array).into_iter().chain(shaped.weights.take()).reduce(|a, b| a * b);
        weights.iter_mut().for_each(|weights| land.grid.seal(weights));
        let blend = self.blend();
        if weights.is_some() || !(blend == Blend::Replace || (blend == Blend::Add && level)) {
            for_rows(&mut shaped.heights_m, |y, out| {
                let weights = weights.as_ref().map(|weights| row(weights, y));
                for (x, (new, &old)) in out.iter_mut().zip(row(&land.heights_m, y)).enumerate() {
                    let blended = blend.of(old, *new);
                    *new = weights.map_or(blended, |weights| lerp(old, blended, weights[x]));
                }
            });
        }
        if extremes(flat(&shaped.heights_m)).iter().any(|end_m| !(-MOST_M..=MOST_M).contains(end_m)) {
            let held = |height_m: f32| if height_m.is_nan() { 0.0 } else { height_m.clamp(-MOST_M, MOST_M) };
            shaped.heights_m.par_mapv_inplace(held);
        }
        land.grid.seal(&mut shaped.heights_m);

        let mut notes = land.notes.clone();
        notes.append(&mut shaped.notes);
        let paths = shaped.paths.take().map_or_else(|| land.paths.clone(), Arc::new);
        if op.role() == Role::Path {
            let basins = [&land.basins[..], &shaped.basins].concat();
            laying::lay(&paths, &mut shaped.heights_m, &Land { basins, ..land.bare() });
        } else {
            notes.extend(self.remark(land, &shaped.heights_m).filter(|note| !land.notes.contains(note)));
        }

        let mut deposits = Deposits::of(land);
        let mut basins = land.basins.clone();
        let cuts_or_fills = matches!(op.role(), Role::Excavation | Role::Landform | Role::Path)
            || shaped.sediment_m.is_some()
            || shaped.ice_m.is_some()
            || matches!(blend, Blend::Min | Blend::Max);
        if let Some(origins) = shaped.origins.filter(|_| blend == Blend::Replace) {
            deposits.carry(&land.grid, &origins, weights.as_ref());
            basins.iter_mut().for_each(|basin| basin.carry(&land.grid, &origins, weights.as_ref()));
        } else if op.role() == Role::Source && blend == Blend::Replace {
            deposits.clear(weights.as_ref());
        } else if cuts_or_fills {
            deposits.cut_and_fill(&land.heights_m, &shaped.heights_m);
        }
        if op.role() == Role::Landform {
            deposits.bury(&land.heights_m, &shaped.heights_m);
        }
        if op.role() == Role::Excavation {
            let cut_m = (&land.heights_m - &shaped.heights_m).mapv_into(|depth_m| depth_m.max(0.0));
            accumulate(&mut deposits.dug_m, cut_m);
        }
        let left = [
            (shaped.sediment_m, &mut deposits.sediment_m),
            (shaped.scree_m, &mut deposits.scree_m),
            (shaped.ice_m, &mut deposits.ice_m),
        ];
        for (laid_m, total_m) in left {
            // A map of zeros would be copied and moved by every later step.
            let Some(mut laid_m) = laid_m.filter(|laid_m| extremes(flat(laid_m)) != [0.0; 2]) else {
                continue;
            };
            weights.iter().for_each(|weights| laid_m *= weights);
            accumulate(total_m, laid_m);
        }
        deposits.maps().for_each(|map| land.grid.seal(map));
        let Deposits { sediment_m, dug_m, scree_m, ice_m } = deposits;

        let unmasked = |at_m| weights.as_ref().is_none_or(|weights| land.grid.at_m(weights, at_m) > 0.5);
        basins.extend(shaped.basins.into_iter().filter(|basin| unmasked(basin.centre_m)));
        let Shaped { heights_m, refusal, .. } = shaped;
        let mut shaped =
            Land { heights_m, sediment_m, dug_m, scree_m, ice_m, basins, notes, paths, refusal, ..*land };
        if op.role() != Role::Path && !shaped.paths.is_empty() {
            self.lay_again(land, &mut shaped);
        }
        shaped
    }

    /// Rivers and roads stay as they are, whatever a later step has done to the ground under them.
    fn lay_again(&self, before: &Land, after: &mut Land) {
        let moved_m = after.paths.lines().flatten().map(|station| {
            let [before_m, after_m] =
                [before, after].map(|land| land.grid.at_m(&land.heights_m, station.at_m));
            (after_m - before_m).abs()
        });
        let moved_m = moved_m.fold(0.0, f32::max);
        if moved_m > 0.002 * after.grid.longer_m() as f32 {
            let name = &self.common.name;
            after.notes.push(format!(
                "the step `{name}` moves the ground under a river or a road by {moved_m:.0} m, and those stay where they \
                 were; put it before them"
            ));
        }
        let ground = after.bare();
        laying::lay(&ground.paths, &mut after.heights_m, &ground);
    }

    /// A note on a result that cannot be what was meant.
    fn remark(&self, before: &Land, heights_m: &Array2<f32>) -> Option<String> {
        let is_preview = before.grid.x.cells.max(before.grid.y.cells) < SKETCH_CELLS;
        if before.heights_m == heights_m && !(is_preview && self.op.get().is_detail()) {
            let name = &self.common.name;
            return Some(format!(
                "the step `{name}` changed nothing; check its keys, its mask and its place in the list"
            ));
        }
        // The middle row is enough to judge by.
        let [low_m, high_m] = extremes(row(heights_m, heights_m.nrows() / 2));
        (f64::from(high_m - low_m) > 5.0 * before.grid.longer_m()).then(|| {
            let extent_m = before.grid.x.length_m;
            format!("a step makes the land far taller than the {extent_m} m that it is wide; `extent_m` is in metres")
        })
    }
}

impl Blend {
    #[inline(always)]
    fn of(self, land: f32, step: f32) -> f32 {
        match self {
            Self::Add => land + step,
            // Bounded, so that no stack of products can reach infinity.
            Self::Multiply => (land * step).clamp(-1e9, 1e9),
            Self::Min => land.min(step),
            Self::Max => land.max(step),
            Self::Replace => step,
        }
    }
}
