//! Handles on the preset's placed points, which the mouse drags over the ground.

mod drag;
mod paint;
mod placed;

pub use self::drag::Handles;
pub use self::paint::paint;
