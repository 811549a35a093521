//! Every group, and which of them a command bakes.

use super::group::Group;
use super::{
    clouds, effects, heightmap, maps, masks, materials, mesh, objects, scatter, sky, skybox, soil, stars,
    surface, water,
};
use crate::export::asset::Asset;
use crate::preset::WorldParams;
use crate::preset::output::Engine;
use crate::world::World;

pub static ALL: &[Group] = &[
    heightmap::TERRAIN,
    heightmap::GROUP,
    surface::NORMALS,
    surface::SNOW,
    masks::GROUP,
    maps::GROUP,
    scatter::GROUP,
    surface::PREVIEW,
    mesh::GROUP,
    materials::GROUP,
    clouds::GROUP,
    soil::GROUP,
    sky::GROUP,
    skybox::GROUP,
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
}

impl Scope {
    fn names(self, group: &Group) -> bool {
        matches!(self, Self::Only(only) if only.name == group.name)
    }

    pub(crate) fn groups(self, world: &WorldParams) -> Vec<&'static Group> {
        let has_land = !matches!(self, Self::Only(only) if !only.is_of_land());
        let wanted = |group: &&Group| match self {
            _ if self.names(group) => true,
            _ if group.name == heightmap::TERRAIN.name => has_land,
            // The mesh is slow and large, so it is made only when asked for.
            _ if group.name == mesh::GROUP.name => has_land && world.output.targets.contains(&Engine::Gltf),
            Self::Whole if group.name == skybox::GROUP.name => {
                world.skybox.enabled.unwrap_or(!world.output.targets.is_empty())
            }
            Self::Whole => true,
            // Refined tiles are made from the files of the heights, and masks from those of the snow too.
            Self::Only(only) => {
                let is_source = group.name == heightmap::GROUP.name
                    || (only.name, group.name) == (masks::GROUP.name, surface::SNOW.name);
                world.terrain.refine > 1 && only.has_tiles && is_source
            }
        };
        ALL.iter().filter(wanted).collect()
    }

    /// The assets of its groups, each with its group.
    pub(crate) fn assets(self, world: &World) -> Vec<(&'static Group, Asset)> {
        let groups = self
            .groups(world.params())
            .into_iter()
            .filter(|group| group.has_tiles || world.window().is_none());
        let all = groups.flat_map(|group| (group.assets)(world).into_iter().map(move |asset| (group, asset)));
        all.filter(|(group, asset)| asset.name != mesh::PLAIN || self.names(group)).collect()
    }

    /// Whether a rebake is likely to follow that changes what lies on the land, and not the land.
    pub(crate) fn is_worth_caching(self) -> bool {
        !self.names(&heightmap::GROUP) && !self.names(&surface::NORMALS)
    }
}
