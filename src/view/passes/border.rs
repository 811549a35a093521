//! A line on the ground along the map's edge, and a dimming of all that lies past it.

use super::chain::{Declaration, Resource};
use crate::view::gl::{Depth, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "border",
    reads: &[Resource::TerrainMaps, Resource::WithBulbs],
    writes: &[Resource::WithBorder],
    make: |setup| setup.layer(Effect::Border, Depth::Behind(false), shader!("border.glsl")),
};
