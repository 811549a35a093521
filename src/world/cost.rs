//! The memory that making parts of a world takes.

use std::collections::BTreeSet;

use crate::core::param::Expression;
use crate::r#gen::layers;
use crate::preset::WorldParams;
use crate::preset::expression::Term;
use crate::preset::expression::names::{Builtin, LAYER};

/// Some memory, and what to lower to need less.
#[derive(Clone, Copy)]
pub struct Cost {
    pub bytes: u64,
    pub blame: &'static str,
}

impl Cost {
    pub fn new(bytes: u64, blame: &'static str) -> Self {
        Self { bytes, blame }
    }

    pub fn of_terrain(bytes: u64) -> Self {
        Self::new(bytes, "`terrain.size`")
    }
}

/// Memory in proportion to the terrain's samples. Cutting the maps into tiles copies `cropped` bytes a sample.
pub fn of_land(world: &WorldParams, bytes_a_sample: u64, cropped: u64) -> Cost {
    let bytes_a_sample = bytes_a_sample + if world.crops().is_some() { cropped } else { 0 };
    Cost::of_terrain(bytes_a_sample * samples(world))
}

/// The terrain's samples.
pub fn samples(world: &WorldParams) -> u64 {
    world.terrain.size.square().into_iter().map(|side| side as u64).product()
}

/// The arrays that some expressions need, and the most that making one of those takes besides.
pub fn of_expressions<'a>(
    world: &'a WorldParams,
    expressions: impl IntoIterator<Item = &'a Expression>,
) -> Cost {
    let mut names = BTreeSet::new();
    let layers = layers::enabled(&world.layers).count() as u64;
    let bytes = |term: &Term| match term {
        Term::Name(name, _) if !names.insert(name.clone()) => [0, 0],
        Term::Name(name, _) => match Builtin::named(name) {
            Some(Builtin::Flow) => [4, 16],
            Some(Builtin::Wetness) => [12, 16],
            Some(Builtin::Snow) => [1, 19],
            Some(Builtin::Curvature) => [4, 0],
            Some(Builtin::Rain) => [4, 4],
            Some(Builtin::WaterDepth | Builtin::WaterSurface) => {
                [4 + 4 * u64::from(world.terrain.has_rivers()), 0]
            }
            Some(Builtin::Occlusion) => [1, 0],
            Some(_) => [0, 0],
            None if name.starts_with(LAYER) => [layers, 20 + 4 * layers],
            None => [4, 0],
        },
        Term::Blur { .. } => [4, 8],
        Term::Distance { .. } => [4, 0],
        Term::Op(_) | Term::Gradient { .. } | Term::Noise { .. } => [0, 0],
    };
    let each: Vec<_> = world.terms_behind(expressions).iter().map(bytes).collect();
    let held: u64 = each.iter().map(|[held, _]| held).sum();
    let working = each.iter().map(|&[_, working]| working).max().unwrap_or(0);
    Cost::new(
        (held + working) * samples(world),
        "`terrain.size`, or the number of fields, blurs and distances",
    )
}
