//! Scattered plants and rocks as the viewer holds them.

mod canopy;
mod species;
mod stand;

pub use self::canopy::Canopy;
pub use self::species::{Geometry, Species};
pub use self::stand::{Chunk, Placed, Stand};
