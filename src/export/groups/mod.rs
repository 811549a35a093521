//! The groups of assets. A new one is a file here and a line in [`ALL`]; it gets its subcommand from that.

mod clouds;
mod effects;
pub(crate) mod heightmap;
mod masks;
mod materials;
pub(crate) mod mesh;
mod objects;
mod sky;
mod soil;
mod stars;
mod surface;
pub(crate) mod volumes;
mod water;

use super::job::Job;
use crate::bake::admission::Cost;
use crate::bake::recipe::Section;
use crate::bake::surface::Surface;
use crate::core::error::Result;
use crate::preset::WorldParams;
use crate::preset::output::Engine;

pub struct Group {
    pub name: &'static str,
    /// The help for its subcommand, or `None` if only a whole bake makes it.
    pub about: Option<&'static str>,
    /// The tables of the preset that decide its bytes, its own first.
    pub(crate) sections: &'static [Section],
    /// The most memory that it holds, apart from the heights. A test holds this to what is measured.
    pub(crate) costs: fn(&WorldParams) -> Vec<Cost>,
    pub(crate) maker: Maker,
}

pub(crate) enum Maker {
    /// Waits for the terrain.
    FromLand(fn(&Job, &Surface) -> Result<()>),
    Alone(fn(&Job) -> Result<()>),
}

pub static ALL: [Group; 14] = [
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
    effects::GROUP,
];

/// Which groups to bake.
#[derive(Clone, Copy, Default)]
pub enum Scope {
    #[default]
    Whole,
    Only(&'static Group),
    /// Those that the viewer draws the terrain from.
    Land,
}

impl Group {
    pub(crate) fn is_of_land(&self) -> bool {
        matches!(self.maker, Maker::FromLand(_))
    }

    /// Whether its maps are cut into tiles.
    pub(crate) fn has_tiles(&self) -> bool {
        self.is_of_land() && ![surface::PREVIEW.name, mesh::GROUP.name].contains(&self.name)
    }

    pub(crate) fn make(&self, job: &Job, surface: Option<&Surface>) -> Result<()> {
        match self.maker {
            Maker::FromLand(make) => make(job, surface.expect("the land is shaped first")),
            Maker::Alone(make) => make(job),
        }
    }

    /// The table whose `size` the flag `--size` sets.
    pub fn sized_table(&self) -> String {
        self.sections[0].key()
    }
}

impl Scope {
    /// Whether the command named this group.
    pub(crate) fn names(self, group: &Group) -> bool {
        matches!(self, Self::Only(only) if only.name == group.name)
    }

    /// The mesh is slow and large, so it is made only when asked for.
    pub(crate) fn groups(self, world: &WorldParams) -> Vec<&'static Group> {
        let has_land = !matches!(self, Self::Only(only) if !only.is_of_land());
        let wanted = |group: &&Group| match self {
            _ if self.names(group) => true,
            _ if group.name == mesh::GROUP.name => has_land && world.output.targets.contains(&Engine::Gltf),
            Self::Whole => true,
            // Refined tiles are made from the files of the heights, and masks from those of the snow too.
            Self::Only(only) => {
                let is_source = group.name == heightmap::GROUP.name
                    || (only.name, group.name) == (masks::GROUP.name, surface::SNOW.name);
                world.terrain.refine > 1 && only.has_tiles() && is_source
            }
            Self::Land => {
                [heightmap::GROUP.name, surface::NORMALS.name, masks::GROUP.name].contains(&group.name)
            }
        };
        ALL.iter().filter(wanted).collect()
    }
}

/// Memory in proportion to the terrain's samples. Cutting the maps into tiles copies `cropped` bytes a sample.
fn of_land(world: &WorldParams, bytes_a_sample: u64, cropped: u64) -> Cost {
    let bytes_a_sample = bytes_a_sample + if world.crops().is_some() { cropped } else { 0 };
    Cost::of_terrain(bytes_a_sample * samples(world))
}

/// The terrain's samples.
pub(crate) fn samples(world: &WorldParams) -> u64 {
    world.terrain.size.square().into_iter().map(|side| side as u64).product()
}
