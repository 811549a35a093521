//! The groups of assets. A new one is a file here and a line in [`ALL`]; it gets its subcommand from that.

mod clouds;
mod heightmap;
mod masks;
mod materials;
mod objects;
mod sky;
mod soil;
mod stars;
mod surface;
mod volumes;
mod water;

use super::job::{Job, Surface};
use super::recipe::Section;
use crate::error::Result;
use crate::preset::World;

pub struct Group {
    pub name: &'static str,
    /// The help for its subcommand, or `None` if only a whole bake makes it.
    pub about: Option<&'static str>,
    /// The tables of the preset that decide its bytes, its own first.
    pub(crate) sections: &'static [Section],
    /// The most memory that it holds, apart from the heights.
    pub(super) bytes: fn(&World) -> u64,
    pub(super) maker: Maker,
}

pub(super) enum Maker {
    /// Waits for the terrain.
    FromLand(fn(&Job, &Surface) -> Result<()>),
    Alone(fn(&Job) -> Result<()>),
}

pub static ALL: [Group; 12] = [
    heightmap::GROUP,
    surface::NORMALS,
    surface::SNOW,
    masks::GROUP,
    surface::PREVIEW,
    materials::GROUP,
    clouds::GROUP,
    soil::GROUP,
    sky::GROUP,
    stars::GROUP,
    water::GROUP,
    objects::GROUP,
];

impl Group {
    /// The table whose `size` the flag `--size` sets.
    pub fn sized_table(&self) -> String {
        self.sections[0].key()
    }
}

/// The terrain's samples.
pub(super) fn samples(world: &World) -> u64 {
    world.terrain.size.square().into_iter().map(|side| side as u64).product()
}
