//! The rivers and roads, and the fields that are drawn from them.

use std::sync::Arc;

use super::land::{Depth, Depths};
use super::node::Node;
use super::scope::{Level, World};
use crate::core::field::Field;
use crate::r#gen::paths::fields::{self, DEEPEST, Quantity};
use crate::r#gen::paths::{Index, Paths};

impl World {
    /// The rivers and roads of the whole map. `None` if no step lays any.
    pub(crate) fn paths(&self) -> Option<Node<Paths>> {
        let terrain = &self.params().terrain;
        (terrain.has_rivers() || terrain.has_roads()).then(|| {
            self.whole(|world| {
                world.node("paths", (), world.at(Level::Whole).shaped(), |(), land| Paths::clone(&land.paths))
            })
        })
    }

    pub(super) fn path_index(&self) -> Option<Node<Index>> {
        let paths = self.paths()?;
        Some(self.whole(|world| {
            world.node("path index", self.scope.grid, paths, |grid, paths| Index::new(&paths, grid))
        }))
    }

    /// `None` if no step could make it other than 0.
    pub(crate) fn along_paths(&self, quantity: Quantity) -> Option<Node<Field>> {
        let terrain = &self.params().terrain;
        let is_laid = if quantity.is_of_roads() { terrain.has_roads() } else { terrain.has_rivers() };
        let index = self.path_index().filter(|_| is_laid)?;
        Some(self.node("along paths", (quantity, self.places()), index, |&(quantity, places), index| {
            fields::field(quantity, index, places)
        }))
    }

    /// The depth of the sea, the lakes and the rivers.
    pub(crate) fn all_water_depths(&self) -> Node<Depths> {
        let standing = self.depths(Depth::Water);
        let Some(index) = self.path_index().filter(|_| self.params().terrain.has_rivers()) else {
            return standing;
        };
        self.node(
            "all water depths",
            self.places(),
            (standing, index, self.ground()),
            |&places, (standing, index, land)| {
                let deepest_m =
                    index.segments().iter().flat_map(|segment| segment.depth_m).fold(0.0, f32::max);
                let running = fields::depth_m(index, places, Field::within(land, |land| &land.heights_m));
                let both = standing
                    .field
                    .as_ref()
                    .map_or(running.clone(), |standing| standing.zip(&running, f32::max));
                // Several masks read it.
                Depths {
                    field: Some(Arc::new(both.to_array()).into()),
                    max_m: standing.max_m.max(DEEPEST * deepest_m),
                }
            },
        )
    }

    /// [`World::all_water_depths`] as a field.
    pub(crate) fn water_depth(&self) -> Node<Field> {
        self.field_of(self.all_water_depths())
    }

    /// The height of the water, or of the ground where that is dry.
    pub(crate) fn water_surface(&self) -> Node<Field> {
        self.node("water surface", (), (self.ground(), self.water_depth()), |(), (land, depth_m)| {
            Field::within(land, |land| &land.heights_m).zip(&depth_m, |ground_m, depth_m| ground_m + depth_m)
        })
    }

    /// `field` with its values raised toward 1 beside rivers, by so much at the water's edge.
    pub(super) fn damper_by_rivers(&self, field: Node<Field>, share: f32) -> Node<Field> {
        let Some(riverside) = self.along_paths(Quantity::Riverside) else { return field };
        self.node("damper by rivers", share, (field, riverside), |&share, (field, riverside)| {
            field.zip(&riverside, move |own, near| own + share * near * (1.0 - own))
        })
    }
}
