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
#[cfg(feature = "view")]
pub use self::prototype::Bounds;
pub use self::prototype::Prototype;

#[cfg(test)]
mod tests;
