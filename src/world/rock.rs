//! The rock under the land, and the fields that say what of it is at the surface.

use ndarray::Array2;

use super::land::Depth;
use super::node::Node;
use super::scope::World;
use super::table::Table;
use crate::core::array::row;
use crate::core::field::Field;
use crate::core::math::smoothstep;
use crate::r#gen::masks::shape::of_gradient;
use crate::r#gen::refine::Geology;
use crate::r#gen::rock::{Bed, Strata, bareness};

/// Loose material this thick hides the rock, as a share of the map's width.
const COVER_SHARE: f32 = 0.1 / 1024.0;

impl World {
    pub(crate) fn strata(&self) -> Node<Strata> {
        let terrain = &self.params().terrain;
        let params = (
            terrain.rock.clone(),
            Strata::lattice(&terrain.grid()),
            self.random(Table::Terrain).named("rock"),
        );
        self.node("strata", params, (), |(rock, grid, random), ()| Strata::new(rock, *grid, *random))
            .of(Table::Terrain)
    }

    /// What refining needs to know of the whole map.
    pub(super) fn geology(&self) -> Node<Geology> {
        let params = (self.grid(), self.params().terrain.refine, self.random(Table::Terrain).named("refine"));
        let reads = (self.strata(), self.rounded(Depth::Sediment), self.rounded(Depth::Scree));
        self.node("geology", params, reads, |(grid, factor, random), (strata, sediment, scree)| {
            let loose_m: Vec<_> =
                [&sediment, &scree].into_iter().filter_map(|depths| depths.map.as_deref()).collect();
            Geology::new(&strata, grid, *factor, &loose_m, *random)
        })
    }

    /// The height of the top of the stack of beds, at each sample of the whole map.
    pub(super) fn datum_m(&self) -> Node<Array2<f32>> {
        self.node("datum", self.grid(), self.strata(), |grid, strata| strata.datum_on(grid))
    }

    /// How far below the top of the stack of beds the ground is.
    pub(super) fn depth_in_rock(&self) -> Node<Field> {
        let reads = (self.global(Self::datum_m), self.ground());
        self.node("depth in the rock", self.grid().shape(), reads, |&shape, (datum_m, land)| {
            Field::new(shape, move |y, out| {
                let both = row(&datum_m, y).iter().zip(row(&land.heights_m, y));
                out.iter_mut().zip(both).for_each(|(out, (datum_m, height_m))| *out = datum_m - height_m)
            })
        })
    }

    /// A value for each enabled bed, where that bed is at the surface.
    fn by_bed(&self, value: impl Fn(&Bed) -> f32) -> Node<Field> {
        let values: Vec<_> = self.params().terrain.rock.stack().iter().map(value).collect();
        self.node("by bed", values, (self.depth_in_rock(), self.strata()), |values, (depth_m, strata)| {
            let values = values.clone();
            depth_m.map(move |depth_m| values[strata.bed_at(depth_m)])
        })
    }

    /// `bed.NAME`.
    pub(super) fn bed(&self, name: &str) -> Node<Field> {
        self.by_bed(|bed| f32::from(bed.name == name))
    }

    pub(super) fn hardness(&self) -> Node<Field> {
        self.by_bed(|bed| bed.hardness)
    }

    /// From 0 where there is none of something loose to 1 where it hides the rock.
    fn cover(&self, kind: Depth) -> Node<Field> {
        self.node(
            "cover",
            COVER_SHARE * self.scope.grid.x.length_m as f32,
            self.depth(kind),
            |&thick_m, depth_m| depth_m.map(move |depth_m| smoothstep(0.0, thick_m, depth_m)),
        )
    }

    pub(super) fn scree(&self) -> Node<Field> {
        self.cover(Depth::Scree)
    }

    pub(super) fn bedrock(&self) -> Node<Field> {
        let reads = (self.ground(), self.hardness(), self.scree(), self.cover(Depth::Sediment));
        self.node("bare rock", (), reads, |(), (land, hardness, scree, sediment)| {
            let gradient = of_gradient(land, |east, south| (east * east + south * south).sqrt());
            gradient
                .zip(&hardness, bareness)
                .zip(&scree.zip(&sediment, f32::max), |bare, cover| bare * (1.0 - cover))
        })
    }
}
