//! One entry of the terrain's stack: an operation, and the keys that every operation shares.

use ndarray::Zip;
use serde::{Deserialize, Serialize};

use super::Land;
use super::ops::{Context, Op, Role};
use crate::r#gen::param::{Bounds, Kind, Param, Table, params};

params! {
    /// The keys of every step.
    pub struct Common {
        /// What `--set`, `before` and a preset that extends this one call the step. Defaults to
        /// its `op`. It also picks the step's random numbers, so renaming a step reshapes it.
        name: String = String::new();
        /// `false` skips the step, such as one that is inherited.
        enabled: bool = true;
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

    /// `level` says that the land is still all zeros, so that a first step needs no second map.
    pub fn apply(&self, land: &mut Land, context: &Context, level: bool) {
        let op = self.op.get();
        let result = op.run(land, context);
        if op.role() == Role::Source && !level {
            Zip::from(&mut land.heights_m).and(&result).par_for_each(|height, added| *height += added);
        } else {
            land.heights_m = result;
        }
    }
}
