//! Scattered plants and rocks as the viewer holds them.

mod canopy;
mod clearing;
mod species;
mod stand;

pub use self::canopy::Canopy;
pub use self::clearing::{above_canopy, enclosure, hidden_share, in_clearing};
pub use self::species::{Geometry, Species};
pub use self::stand::{Chunk, Placed, Stand};
