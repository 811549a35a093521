//! The nodes of a world that the viewer draws. Each is rounded as its file would be, so a preset and its baked
//! folder give the very same picture.

use std::sync::Arc;

use ndarray::{Array2, Array3};

use super::cover::{Material, rounded};
use super::files::{self, Models, Shaders};
use super::overlay::{self, Overlay};
use super::scatter::Species;
use crate::core::color::Rgb;
use crate::formats::exr::as_halves;
use crate::r#gen::clouds::layer::volumes::CloudVolumes;
use crate::r#gen::layers::Layer;
use crate::r#gen::normals::Green;
use crate::r#gen::scatter::Instance;
use crate::r#gen::sky::Tables;
use crate::r#gen::sky::tables::Atmosphere;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::r#gen::volume;
use crate::preset::effects;
use crate::preset::scenery::{self, Object};
use crate::world::World;
use crate::world::land::{Depth, RoundedDepths};
use crate::world::node::{Handle, Node, Reads};
use crate::world::table::Table;

pub struct Soil {
    pub color: Array2<[u8; 3]>,
    /// With green toward the north.
    pub normal: Array2<[u8; 3]>,
    pub height: Array2<[u8; 1]>,
    pub distance: Vec<Array3<u8>>,
}

/// The maps of the terrain's size.
#[derive(Clone)]
pub struct Terrain {
    pub land: Node<Land>,
    pub dug: Node<RoundedDepths>,
    pub water: Node<Water>,
    pub normals: Node<Array2<[u8; 3]>>,
    pub tangents: Node<Array2<[u8; 3]>>,
    pub color: Node<Array2<[u8; 3]>>,
    pub occlusion: Node<Array2<u8>>,
    pub grass: Node<Array2<u8>>,
    pub splats: Node<Vec<Array2<u8>>>,
    /// For each entry of `[[scatter]]`.
    pub instances: Vec<Node<Vec<Instance>>>,
    /// No file holds it, so it is not among the [`Terrain::handles`].
    pub overlay: Option<Node<Overlay>>,
}

/// All that does not depend on the land.
#[derive(Clone)]
pub struct Textures {
    /// For each layer, with its name.
    pub materials: Vec<(String, Node<Material>)>,
    /// For each entry of `[[scatter]]`. `None` if a folder lacks its files.
    pub species: Vec<Node<Option<Arc<Species>>>>,
    pub soil: Node<Soil>,
    /// Mip levels.
    pub ripples: Node<Vec<Array3<[u8; 4]>>>,
    pub sky: Node<Tables>,
    pub clouds: Node<CloudVolumes>,
    pub night: Node<Night>,
    pub models: Node<Models>,
    pub shaders: Node<Shaders>,
}

impl Terrain {
    pub fn of(world: &World) -> Self {
        Self {
            land: world.shaped(),
            dug: world.rounded(Depth::Dug),
            water: world.node(
                "drawn water",
                world.grid().shape(),
                (world.rounded(Depth::Water), world.lakes()),
                |&shape, (depths, lakes)| Water { lakes: lakes.to_vec(), depth_m: depths.to_array(shape) },
            ),
            normals: world.normals(Green::OpenGl),
            tangents: world.tangents(),
            color: world.color(),
            occlusion: world.occlusion(),
            grass: world.grass(),
            splats: world.splats(),
            instances: world.params().enabled_scatter().map(|entry| world.instances(entry)).collect(),
            overlay: overlay::of(world),
        }
    }

    pub fn handles(&self) -> Vec<Handle> {
        let Self {
            land,
            dug,
            water,
            normals,
            tangents,
            color,
            occlusion,
            grass,
            splats,
            instances,
            overlay: _,
        } = self.clone();
        ((land, dug, water), (normals, tangents), (color, occlusion, grass, splats), instances).handles()
    }
}

pub struct Night {
    pub stars: Option<Array2<Rgb>>,
    pub milky_way: Option<Array2<Rgb>>,
}

impl Textures {
    pub fn of(world: &World) -> Self {
        let params = world.params();
        let green = params.normals.green;
        let material = |layer: &&Layer| {
            let packed = world.node(
                "drawn material",
                (layer.appearance(), green),
                world.material(layer),
                |(layer, green), made| Material::of(layer.clone(), &made, *green),
            );
            (layer.name.clone(), packed)
        };
        let species = |entry| {
            let reads = (world.prototype(entry), world.impostor(entry));
            world.node("species", (), reads, |(), (prototype, impostor)| {
                Some(Arc::new(Species::new(&prototype, Arc::unwrap_or_clone(impostor))))
            })
        };
        let files_only = |object: &Object| {
            let Object { name, model, texture, normal_map, .. } = object.clone();
            Object { name, model, texture, normal_map, ..Default::default() }
        };
        let objects: Vec<_> =
            scenery::enabled(&params.objects).filter(|object| object.has_files()).map(files_only).collect();
        let shaders: Vec<_> =
            effects::shaders(&params.effects).map(|(name, path)| (name.to_owned(), path.clone())).collect();
        Self {
            materials: world.layers().iter().map(material).collect(),
            species: params.enabled_scatter().map(species).collect(),
            soil: world.node(
                "drawn soil",
                green,
                (world.soil(), world.soil_distance()),
                |green, (soil, distance)| Soil {
                    color: soil.color.clone(),
                    normal: soil.normal.mapv(|texel| green.turn(texel, Green::OpenGl)),
                    height: soil.height.mapv(|height| [rounded(height)]),
                    distance: vec![Arc::unwrap_or_clone(distance)],
                },
            ),
            ripples: world.node("drawn ripples", (), world.ripples(), |(), frames| {
                rgba_levels(Arc::unwrap_or_clone(frames))
            }),
            sky: sky(world),
            clouds: world.cloud_volumes(),
            night: world.node(
                "night",
                (),
                (world.star_map(), world.milky_way()),
                |(), (stars, milky_way)| Night {
                    stars: Some(as_halves(&stars)),
                    milky_way: Some(as_halves(&milky_way)),
                },
            ),
            models: world.node("models", objects, world.files_of(Table::Objects), |objects, inputs| {
                objects.iter().map(|object| (object.name.clone(), files::model(object, &inputs))).collect()
            }),
            shaders: world.node("shaders", shaders, world.files_of(Table::Effects), |shaders, inputs| {
                shaders
                    .iter()
                    .map(|(name, path)| (name.clone(), (files::name(path), inputs.shaders[path].clone())))
                    .collect()
            }),
        }
    }

    /// All but the sky's, which the viewer makes again by itself when its keys change.
    pub fn handles(&self) -> Vec<Handle> {
        let Self { materials, species, soil, ripples, sky: _, clouds, night, models, shaders } = self.clone();
        let materials: Vec<_> = materials.into_iter().map(|(_, material)| material).collect();
        ((materials, species), (soil, ripples), (clouds, night), (models, shaders)).handles()
    }
}

/// A volume followed by its mips.
pub fn rgba_levels(base: Array3<[u8; 4]>) -> Vec<Array3<[u8; 4]>> {
    let mips = volume::rgba_mips(&base);
    [base].into_iter().chain(mips).collect()
}

pub fn sky(world: &World) -> Node<Tables> {
    world.node("drawn sky", (), world.sky_tables(), |(), tables| match &*tables {
        Tables::Physical(air) => Tables::Physical(Atmosphere {
            scattering: as_halves(&air.scattering),
            sunlight: as_halves(&air.sunlight),
        }),
        Tables::Gradient(colors) => Tables::Gradient(as_halves(colors)),
    })
}
