//! The groups of assets. A new one is a file here and a line in [`ALL`]; it gets its subcommand from that.

mod clouds;
pub(super) mod heightmap;
mod masks;
mod materials;
mod mesh;
mod objects;
mod sky;
mod soil;
mod stars;
mod surface;
pub(super) mod volumes;
mod water;

use super::job::{Job, Surface};
use super::recipe::Section;
use crate::error::Result;
use crate::preset::World;
use crate::preset::output::Engine;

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

pub static ALL: [Group; 13] = [
    heightmap::GROUP,
    surface::NORMALS,
    surface::SNOW,
    masks::GROUP,
    surface::PREVIEW,
    mesh::GROUP,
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

/// The group called `only`, or else all. The mesh is slow and large, so it is made only when asked for.
pub(super) fn chosen(world: &World, only: Option<&str>) -> Vec<&'static Group> {
    let named = |group: &Group| only.is_none_or(|name| name == group.name);
    let has_land = ALL.iter().any(|group| named(group) && matches!(group.maker, Maker::FromLand(_)));
    let meshes = only == Some(mesh::GROUP.name) || has_land && world.output.targets.contains(&Engine::Gltf);
    ALL.iter().filter(|group| if group.name == mesh::GROUP.name { meshes } else { named(group) }).collect()
}

/// The terrain's samples.
pub(super) fn samples(world: &World) -> u64 {
    world.terrain.size.square().into_iter().map(|side| side as u64).product()
}
