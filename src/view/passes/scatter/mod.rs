//! Scattered plants and rocks: meshes near the eye, impostors beyond, and at last the canopy's colour in the ground.

pub mod canopy;
mod draw;
mod selection;

pub use self::draw::{CASTER, PASS};
