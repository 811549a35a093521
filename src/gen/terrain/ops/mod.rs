//! The operations that a terrain step can do. A new one is a file here and a line in `ops!`.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{Land, TerrainParams};
use crate::r#gen::inputs::Inputs;
use crate::r#gen::param::{Conflict, Field, InputPath, Kind, Table};
use crate::r#gen::random::Random;

pub struct Context<'a> {
    pub inputs: &'a Inputs,
    /// This step's own random numbers.
    pub random: Random,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Makes new heights, which are added to the land.
    Source,
    /// Reshapes the land, and replaces it.
    Filter,
}

pub trait Operation {
    fn role(&self) -> Role;

    fn run(&self, land: &Land, context: &Context) -> Array2<f32>;

    /// The most memory that `run` holds, its result included.
    fn bytes_a_sample(&self) -> u64;

    /// The file that `run` will ask [`Inputs`] for.
    fn input(&self) -> Option<&InputPath> {
        None
    }

    fn check(&self, _terrain: &TerrainParams) -> Result<(), Conflict> {
        Ok(())
    }
}

macro_rules! ops {
    ($($word:literal => $module:ident::$type:ident,)+) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "op")]
        pub enum Op {
            $(#[serde(rename = $word)] $type($module::$type),)+
        }

        impl Op {
            pub fn get(&self) -> &dyn Operation {
                match self { $(Self::$type(op) => op,)+ }
            }

            pub fn name(&self) -> &'static str {
                match self { $(Self::$type(_) => $word,)+ }
            }

            /// One table for each operation.
            pub fn fields() -> Vec<Field> {
                vec![$(Field {
                    name: $word,
                    doc: $module::$type::DOC,
                    default: serde_json::Value::Null,
                    kind: Kind::Table($module::$type::fields()),
                },)+]
            }
        }
    };
}

pub mod file;
pub mod island;
pub mod spectral;

ops! {
    "spectral" => spectral::Spectral,
    "island" => island::Island,
    "file" => file::File,
}
