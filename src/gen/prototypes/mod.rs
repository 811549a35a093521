//! The models that scattered instances share: generated plants and rocks or the user's own, and their impostors.

mod bark;
mod broadleaf;
mod cactus;
mod conifer;
mod foliage;
mod generate;
pub mod impostor;
mod mesher;
mod palm;
mod prototype;
mod rock;

pub use self::generate::generate;
pub use self::prototype::{Bounds, Prototype};

#[cfg(test)]
mod tests;
