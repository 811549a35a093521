//! What does not depend on the land: materials, soil, clouds, ripples, the sky and the stars.

use ndarray::{Array2, Array3};

use super::node::Node;
use super::scope::World;
use super::table::Table;
use crate::core::color::Rgb;
use crate::r#gen::clouds::layer::volumes::CloudVolumes;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::layers::Layer;
use crate::r#gen::materials::{Material, material};
use crate::r#gen::sky::Tables;
use crate::r#gen::skybox::{Cloudscape, Settings};
use crate::r#gen::soil::{self, Soil};
use crate::r#gen::stars::{self, Star};
use crate::r#gen::{clouds, ripples};

impl World {
    /// The files that a table names.
    pub(crate) fn files_of(&self, table: Table) -> Node<Inputs> {
        self.files(table.inputs(self.params())).of(table)
    }

    pub(crate) fn material(&self, layer: &Layer) -> Node<Material> {
        let random = self.random(Table::Materials).named(&layer.name);
        let params =
            (layer.appearance(), self.params().materials.clone(), self.params().normals.green, random);
        self.node("material", params, self.files(&layer.photo), |(layer, params, green, random), inputs| {
            material(layer, params, &inputs, *green, *random)
        })
        .of(Table::Materials)
        .of(Table::Layers)
        .of(Table::Normals)
    }

    pub(crate) fn soil(&self) -> Node<Soil> {
        let params = (self.params().soil.clone(), self.params().normals.green, self.random(Table::Soil));
        self.node("soil", params, self.files_of(Table::Soil), |(params, green, random), inputs| {
            soil::surface(params, &inputs, *green, *random)
        })
        .of(Table::Normals)
    }

    pub(crate) fn soil_distance(&self) -> Node<Array3<u8>> {
        self.node("soil distance", self.params().soil.depth, self.soil(), |&depth, soil| {
            soil::distance::field(&soil.height, depth)
        })
    }

    /// The one channel of density, or the four of a Perlin-Worley shape.
    pub(crate) fn clouds(&self) -> Node<Vec<Array3<u8>>> {
        let params = (self.params().clouds.baked(), self.random(Table::Clouds));
        self.node("clouds", params, (), |(params, random), ()| clouds::channels(params, *random))
            .of(Table::Clouds)
    }

    /// Four channels. Only Perlin-Worley clouds have them.
    pub(crate) fn cloud_detail(&self) -> Option<Node<Vec<Array3<u8>>>> {
        let params = (self.params().clouds.baked(), self.random(Table::Clouds));
        (params.0.kind == clouds::CloudKind::PerlinWorley).then(|| {
            self.node("cloud detail", params, (), |(params, random), ()| {
                clouds::detail_channels(params, *random)
            })
            .of(Table::Clouds)
        })
    }

    /// What the drawn clouds take from those volumes.
    pub(crate) fn cloud_volumes(&self) -> Node<CloudVolumes> {
        let random = self.random(Table::Clouds);
        self.node("cloud volumes", random, (self.clouds(), self.cloud_detail()), |random, (shape, detail)| {
            CloudVolumes::of(&shape, detail.as_ref().map(|channels| &channels[..]), *random)
        })
    }

    /// The clouds as the skybox marches them.
    pub(crate) fn cloudscape(&self) -> Node<Cloudscape> {
        let Settings { clouds, skybox, .. } = self.params().skybox_settings();
        let params = (clouds, skybox.clock_s);
        self.node("cloudscape", params, self.cloud_volumes(), |(clouds, clock_s), volumes| {
            Cloudscape::new(clouds, *clock_s, &volumes)
        })
        .of(Table::Skybox)
    }

    pub(crate) fn ripples(&self) -> Node<Array3<[u8; 4]>> {
        let params = (self.params().water.baked(), self.random(Table::Water));
        self.node("ripples", params, (), |(params, random), ()| ripples::frames(params, *random))
            .of(Table::Water)
    }

    /// The sky at every hour.
    pub(crate) fn sky_tables(&self) -> Node<Tables> {
        self.node("sky tables", self.params().sky.timeless(), self.files_of(Table::Sky), |params, inputs| {
            Tables::new(params, &inputs)
        })
    }

    pub(crate) fn stars(&self) -> Node<Vec<Star>> {
        let params = (self.params().stars.clone(), self.random(Table::Stars));
        self.node("stars", params, self.files_of(Table::Stars), |(params, random), inputs| {
            inputs
                .stars
                .clone()
                .filter(|_| params.catalog.is_some())
                .unwrap_or_else(|| stars::scatter(params, *random))
        })
    }

    pub(crate) fn star_map(&self) -> Node<Array2<Rgb>> {
        self.node("star map", self.params().stars.size.panorama(), self.stars(), |&shape, list| {
            stars::map(&list, shape)
        })
    }

    pub(crate) fn milky_way(&self) -> Node<Array2<Rgb>> {
        // It is smooth, so it needs far fewer texels than the stars do.
        let (rows, columns) = self.params().stars.size.panorama();
        let params = ((rows.min(512), columns.min(1024)), self.random(Table::Stars).named("milky way"));
        self.node("milky way", params, (), |&(shape, random), ()| stars::milky_way::map(shape, random))
            .of(Table::Stars)
    }
}
