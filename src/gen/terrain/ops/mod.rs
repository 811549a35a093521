//! The operations that a terrain step can do. A new one is a file here and a line in `ops!`.

use ndarray::Array2;

use super::water::Basin;
use super::{Land, TerrainParams};
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::param::{Amount, Conflict, InputPath};
use crate::core::random::Random;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::paths::Paths;
use crate::r#gen::rock::Strata;
use crate::r#gen::shape::position::Position;
use crate::r#gen::shape::{Footprint, Shape};

pub struct Context<'a> {
    /// The step's.
    pub name: &'a str,
    pub inputs: &'a Inputs,
    /// This step's own random numbers.
    pub random: Random,
    pub sketch: Option<&'a Land>,
    pub strata: Option<&'a Strata>,
    /// Whether its heights will be added to the land's.
    pub adds: bool,
    /// The product of its `mask` and `where`, for an operation that [takes that](Operation::takes_weights).
    pub weights: Option<&'a Field>,
    /// For each of [`Operation::amounts`] that is an expression, its values on the land and on the sketch.
    pub fields: Vec<Option<[Field; 2]>>,
}

impl Context<'_> {
    /// The land so far at a small, fixed size. It is the same whatever size is being baked, so
    /// whatever is decided from it holds for a preview and a final bake alike.
    pub fn sketch(&self) -> &Land {
        self.sketch.expect("an operation that reads the sketch says so")
    }

    pub fn strata(&self) -> &Strata {
        self.strata.expect("an operation that reads the rock says so")
    }
}

/// What an operation made.
pub struct Shaped {
    pub heights_m: Array2<f32>,
    /// The loose material that it laid down.
    pub sediment_m: Option<Array2<f32>>,
    /// The scree that it shed.
    pub scree_m: Option<Array2<f32>>,
    /// The ice that did its work.
    pub ice_m: Option<Array2<f32>>,
    pub basins: Vec<Basin>,
    /// If it has moved the ground sideways: the column and the row that each sample has come from.
    pub origins: Option<[Array2<f32>; 2]>,
    /// How strongly it applies at each sample, if not fully.
    pub weights: Option<Array2<f32>>,
    /// All the land's rivers and roads, if it has added to them.
    pub paths: Option<Paths>,
    pub notes: Vec<String>,
    /// Why it could not be done.
    pub refusal: Option<String>,
}

impl From<Array2<f32>> for Shaped {
    fn from(heights_m: Array2<f32>) -> Self {
        Self {
            heights_m,
            sediment_m: None,
            scree_m: None,
            ice_m: None,
            basins: Vec::new(),
            origins: None,
            weights: None,
            paths: None,
            notes: Vec::new(),
            refusal: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Makes new heights, which are added to the land.
    Source,
    /// Reshapes the land, and replaces it.
    Filter,
    /// A filter that cuts or builds in solid ground, and so takes away or buries what lay there.
    Landform,
    /// A filter whose lowering of the land is recorded as digging.
    Excavation,
    /// Lays rivers or roads.
    Path,
}

pub trait Operation {
    fn role(&self) -> Role;

    fn run(&self, land: &Land, context: &Context) -> Shaped;

    /// Whether `run` calls [`Context::sketch`].
    fn reads_sketch(&self) -> bool {
        false
    }

    /// Whether `run` calls [`Context::strata`].
    fn reads_rock(&self) -> bool {
        false
    }

    /// Whether it has a use of its own for the step's `mask` and `where`, which then do not blend its heights.
    fn takes_weights(&self) -> bool {
        false
    }

    /// Whether it works on forms so small that a preview's cells may have none of them.
    fn is_detail(&self) -> bool {
        false
    }

    /// The most memory that `run` holds, its result included.
    fn bytes_a_sample(&self) -> u64;

    /// The files behind what `run` will ask [`Inputs`] for.
    fn inputs(&self) -> Vec<&InputPath> {
        Vec::new()
    }

    /// Where it is, if it is placed.
    fn position(&self) -> Option<Position<'_>> {
        None
    }

    /// How far its footprint reaches from the shape of its position.
    fn reach_m(&self, _shape: &Shape, _grid: &Grid) -> f32 {
        0.0
    }

    /// The ground that it stands on, if it is placed.
    fn footprint(&self, grid: &Grid, inputs: &Inputs) -> Option<Footprint> {
        let shape = self.position()?.shape(inputs);
        Some(Footprint { reach_m: self.reach_m(&shape, grid), shape })
    }

    /// Its keys that may be expressions, by name.
    fn amounts(&self) -> Vec<(&'static str, &Amount)> {
        Vec::new()
    }

    fn check(&self, _terrain: &TerrainParams) -> Result<(), Conflict> {
        Ok(())
    }
}

macro_rules! ops {
    ($($word:literal => $module:ident::$type:ident,)+) => {
        crate::core::param::ops! { $($word => $type($module::$type),)+ }

        impl Op {
            pub fn get(&self) -> &dyn Operation {
                match self { $(Self::$type(op) => op,)+ }
            }
        }
    };
}

pub mod alluvium;
pub mod canyon;
pub mod coast;
pub mod crags;
pub mod crater;
pub mod curve;
pub mod dig;
pub mod dunes;
pub mod erode;
pub mod file;
pub mod flatten;
pub mod glacier;
pub mod gullies;
pub mod island;
pub mod lake;
pub mod mountain;
pub mod noise;
pub mod river;
pub mod rivers;
pub mod road;
pub mod scree;
pub mod smooth;
pub mod spectral;
pub mod terrace;
pub mod valley;
pub mod volcano;
pub mod warp;

ops! {
    "spectral" => spectral::Spectral,
    "noise" => noise::Noise,
    "island" => island::Island,
    "file" => file::File,
    "warp" => warp::Warp,
    "terrace" => terrace::Terrace,
    "curve" => curve::Curve,
    "smooth" => smooth::Smooth,
    "dunes" => dunes::Dunes,
    "dig" => dig::Dig,
    "erode" => erode::Erode,
    "canyon" => canyon::Canyon,
    "glacier" => glacier::Glacier,
    "crags" => crags::Crags,
    "gullies" => gullies::Gullies,
    "scree" => scree::Scree,
    "alluvium" => alluvium::Alluvium,
    "coast" => coast::Coast,
    "lake" => lake::Lake,
    "mountain" => mountain::Mountain,
    "valley" => valley::Valley,
    "volcano" => volcano::Volcano,
    "crater" => crater::Crater,
    "flatten" => flatten::Flatten,
    "rivers" => rivers::Rivers,
    "river" => river::River,
    "road" => road::Road,
}
