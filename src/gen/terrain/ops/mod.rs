//! The operations that a terrain step can do. A new one is a file here and a line in `ops!`.

use ndarray::Array2;

use super::water::Basin;
use super::{Land, TerrainParams};
use crate::core::param::{Conflict, InputPath};
use crate::core::random::Random;
use crate::r#gen::inputs::Inputs;

pub struct Context<'a> {
    pub inputs: &'a Inputs,
    /// This step's own random numbers.
    pub random: Random,
    pub sketch: Option<&'a Land>,
}

impl Context<'_> {
    /// The land so far at a small, fixed size. It is the same whatever size is being baked, so
    /// whatever is decided from it holds for a preview and a final bake alike.
    pub fn sketch(&self) -> &Land {
        self.sketch.expect("an operation that reads the sketch says so")
    }
}

/// What an operation made.
pub struct Shaped {
    pub heights_m: Array2<f32>,
    /// The loose material that it laid down.
    pub sediment_m: Option<Array2<f32>>,
    pub basins: Vec<Basin>,
    /// If it has moved the ground sideways: the column and the row that each sample has come from.
    pub origins: Option<[Array2<f32>; 2]>,
}

impl From<Array2<f32>> for Shaped {
    fn from(heights_m: Array2<f32>) -> Self {
        Self { heights_m, sediment_m: None, basins: Vec::new(), origins: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Makes new heights, which are added to the land.
    Source,
    /// Reshapes the land, and replaces it.
    Filter,
    /// A filter whose lowering of the land is recorded as digging.
    Excavation,
}

pub trait Operation {
    fn role(&self) -> Role;

    fn run(&self, land: &Land, context: &Context) -> Shaped;

    /// Whether `run` calls [`Context::sketch`].
    fn reads_sketch(&self) -> bool {
        false
    }

    /// The most memory that `run` holds, its result included.
    fn bytes_a_sample(&self) -> u64;

    /// The files behind what `run` will ask [`Inputs`] for.
    fn inputs(&self) -> Vec<&InputPath> {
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

pub mod curve;
pub mod dig;
pub mod dunes;
pub mod erode;
pub mod file;
pub mod island;
pub mod lake;
pub mod noise;
pub mod smooth;
pub mod spectral;
pub mod terrace;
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
    "lake" => lake::Lake,
}
