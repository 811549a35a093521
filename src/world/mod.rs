//! A preset as fields and textures in memory, each made when it is first asked for.
//!
//! A [`World`] hands out nodes. A node is a function, its parameters and the nodes that it reads; it is given
//! nothing else, so its key covers all that it depends on. Asking for a node costs nothing, and `schedule` then
//! makes those that are needed. A refined tile is a `World` too, and has the same nodes.

pub mod cost;
mod fields;
pub mod import;
pub mod land;
mod layers;
mod library;
mod masks;
pub mod node;
mod paths;
pub mod rasters;
mod rock;
mod scatter;
pub mod schedule;
mod scope;
mod shapes;
pub mod table;
mod textures;

pub use self::scope::World;

#[cfg(test)]
mod mask_tests;
#[cfg(test)]
mod reuse_tests;
