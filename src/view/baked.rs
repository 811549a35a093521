//! A baked folder as a world. Each node is given what the folder's files hold, so a picture is evidence about them.
//!
//! A map that the folder lacks is made from those that it has, and anything else gets a plain stand-in.

use std::sync::Arc;

use ndarray::{Array2, Array3};

use super::assets::{Night, rgba_levels};
use super::assets::{Soil, Terrain, Textures};
use super::cover::{MATERIAL_SIDE, Material, Rgba, fitted, with_alpha};
use super::files;
use super::scatter::Species;
use crate::core::color::{self, Rgb};
use crate::core::error::Result;
use crate::core::event::{Event, Listener};
use crate::core::param::{InputPath, Size};
use crate::core::random::Random;
use crate::core::text;
use crate::export::groups::{PATHS, ScatterFiles, depth_name};
use crate::formats::{exr, gltf, ply};
use crate::r#gen::clouds::layer::volumes::CloudVolumes;
use crate::r#gen::clouds::{self, CloudKind, CloudParams};
use crate::r#gen::inputs::Inputs;
use crate::r#gen::layers::Layer;
use crate::r#gen::materials;
use crate::r#gen::model::Model;
use crate::r#gen::normals::Green;
use crate::r#gen::prototypes::impostor::{self, AZIMUTHS, ELEVATIONS_DEG, Impostor};
use crate::r#gen::ripples;
use crate::r#gen::scatter::Scatter;
use crate::r#gen::sky::tables::Atmosphere;
use crate::r#gen::sky::{self, SkyModel, gradient};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::preset::expression::Term;
use crate::preset::expression::names::{Builtin, LAYER};
use crate::preset::scenery::{self, Object};
use crate::preset::{Preset, WorldParams, effects};
use crate::store::folder::Folder;
use crate::world::World;
use crate::world::land::Depth;
use crate::world::node::Node;
use crate::world::table::{Table, Tables};

/// `baked` is the preset of the folder's manifest, and `preset` the same with the user's changes.
pub fn open(folder: &Folder, baked: &WorldParams, preset: &Preset, listener: Listener) -> Result<World> {
    let outdated = folder.manifest.outdated();
    if !outdated.is_empty() {
        listener(Event::Note(&format!("outdated, and so not drawn: {}", outdated.join(", "))));
    }
    let heights_m = folder.heights()?.unwrap_or_else(|| {
        listener(Event::Note("the folder has no current height map, so the ground is level"));
        Array2::zeros((17, 17))
    });
    let mut preset = preset.clone();
    let params = &mut preset.world;
    params.terrain.size = Size::Both([heights_m.ncols(), heights_m.nrows()]);
    params.materials.size = params.materials.size.min(MATERIAL_SIDE);
    // Photographs, paintings and drawings are not in the folder, so stand-ins do without them.
    params.layers.iter_mut().for_each(|layer| layer.photo = None);
    // A colour map that stands in is plainer than a baked one, so that the lack shows.
    params.masks.color_variety *= 0.5;
    let is_painted = params.sky.image.take().is_some();
    let has_own_sky = is_painted || params.sky.timeless() == baked.sky.timeless();

    for field in params.fields.iter_mut().filter(|field| field.inputs().any(InputPath::is_name_only)) {
        field.enabled = false;
    }
    let world =
        World::load(&preset, |_| Tables::default().with(Table::Fields), listener)?.after_edit(None, true);
    for term in preset.world.terms_behind(&preset.world.view.show) {
        let Term::Name(name, _) = term else { continue };
        if let Some(path) =
            file_of(&world, &name).filter(|path| folder.manifest.file(path).is_none_or(|file| file.outdated))
        {
            listener(Event::Warning(&format!(
                "the folder has no current {path}, so `{name}` is only a stand-in; bake it, or view the preset"
            )));
        }
    }
    let reader = Reader { folder, world: &world, green: baked.normals.green };
    reader.terrain(heights_m)?;
    let textures = Textures::of(&world);
    reader.textures(&textures)?;
    if has_own_sky {
        reader.sky()?.into_iter().for_each(|tables| textures.sky.set(tables));
    }
    for path in folder.changed.lock().expect("nothing panics with the lock").iter() {
        listener(Event::Note(&format!("{} has been changed since it was baked", path.display())));
    }
    Ok(world)
}

/// The file behind a field that does not follow from the heights.
fn file_of(world: &World, name: &str) -> Option<String> {
    let depth_name = |kind| depth_name(world, kind);
    let stem = match Builtin::named(name) {
        Some(Builtin::Rivers | Builtin::Roads) if world.paths().is_some() => return Some(PATHS.into()),
        Some(Builtin::Sediment) => depth_name(Depth::Sediment).into(),
        Some(Builtin::Scree | Builtin::Bedrock) => depth_name(Depth::Scree).into(),
        Some(Builtin::Ice) => depth_name(Depth::Ice).into(),
        Some(Builtin::Dug) => depth_name(Depth::Dug).into(),
        Some(Builtin::WaterDepth | Builtin::Wetness) => depth_name(Depth::Water).into(),
        Some(Builtin::Snow) => "snow".into(),
        _ => format!("masks/splat_{}", name.strip_prefix(LAYER)?),
    };
    Some(stem + ".png")
}

struct Reader<'a> {
    folder: &'a Folder,
    world: &'a World,
    /// The green channel's convention in the folder's normal maps.
    green: Green,
}

fn plain<T: Clone>(texel: T) -> Array2<T> {
    Array2::from_elem((1, 1), texel)
}

/// A baked model is one file.
fn none_beside(_: &str) -> std::io::Result<Vec<u8>> {
    Err(std::io::ErrorKind::NotFound.into())
}

fn rgb(map: Rgba) -> Array2<[u8; 3]> {
    map.mapv(|[red, green, blue, _]| [red, green, blue])
}

fn grey(map: Rgba) -> Array2<u8> {
    map.mapv(|[level, ..]| level)
}

impl Reader<'_> {
    /// At the terrain's size, whatever size it has been repainted at.
    fn map(&self, name: &str) -> Result<Option<Rgba>> {
        Ok(self.folder.image(name)?.map(|map| fitted(map, self.world.grid().shape())))
    }

    fn give<T: Send + Sync + 'static>(
        &self,
        node: &Node<T>,
        name: &str,
        unpack: impl Fn(Rgba) -> T,
    ) -> Result<()> {
        self.map(name).map(|map| map.into_iter().for_each(|map| node.set(unpack(map))))
    }

    /// With green toward the north.
    fn turned(&self, normals: Rgba) -> Array2<[u8; 3]> {
        rgb(normals).mapv_into(|texel| self.green.turn(texel, Green::OpenGl))
    }

    fn terrain(&self, heights_m: Array2<f32>) -> Result<()> {
        let terrain = Terrain::of(self.world);
        let grid = self.world.grid();
        let depths = |kind: Depth| -> Result<_> {
            let found = self.folder.depths(&format!("{}.png", depth_name(self.world, kind)))?;
            Ok(found.map(|(shares, max_m)| shares * max_m).filter(|map| map.dim() == grid.shape()))
        };
        let land = Land::new(grid, heights_m, self.world.params().terrain.sea_level_m);
        terrain.land.set(Land {
            sediment_m: depths(Depth::Sediment)?,
            dug_m: depths(Depth::Dug)?,
            scree_m: depths(Depth::Scree)?,
            ice_m: depths(Depth::Ice)?,
            paths: self.folder.paths(PATHS)?.unwrap_or_default().into(),
            ..land
        });
        if let Some((depth_m, summary)) = depths(Depth::Water)?.zip(self.folder.manifest.terrain.as_ref()) {
            let water = Water { lakes: summary.lakes.clone(), depth_m };
            self.world.water().set(water.clone());
            terrain.water.set(water);
        }
        self.world.snow().set(self.map("snow.png")?.map_or_else(|| Array2::zeros(grid.shape()), grey));
        self.give(&terrain.normals, "normal.png", |map| self.turned(map))?;
        self.give(&terrain.tangents, "tangent.png", rgb)?;
        self.give(&terrain.color, "masks/color.png", rgb)?;
        self.give(&terrain.occlusion, "masks/occlusion.png", grey)?;
        self.give(&terrain.grass, "masks/grass.png", grey)?;
        for (entry, node) in self.world.params().enabled_scatter().zip(&terrain.instances) {
            node.set(
                self.folder
                    .read(&ScatterFiles::of(entry).instances, |bytes, _| ply::read(bytes))?
                    .unwrap_or_default(),
            );
        }
        let splat = |layer: &&Layer| Ok(self.map(&format!("masks/splat_{}.png", layer.name))?.map(grey));
        let splats: Result<Option<Vec<_>>> = self.world.layers().iter().map(splat).collect();
        splats.map(|splats| splats.into_iter().for_each(|splats| terrain.splats.set(splats)))
    }

    fn textures(&self, textures: &Textures) -> Result<()> {
        let Self { folder, world, .. } = self;
        let params = world.params();
        for (layer, (name, material)) in world.layers().into_iter().zip(&textures.materials) {
            let side = params.materials.size;
            let map = |kind: &str| -> Result<_> {
                Ok(folder
                    .image(&format!("materials/{name}_{kind}.png"))?
                    .map(|map| fitted(map, (side, side))))
            };
            let joined = |(color, alpha)| with_alpha(&rgb(color), &grey(alpha));
            if let Some((color, normal)) =
                map("color")?.zip(map("height")?).zip(map("normal")?.zip(map("gloss")?))
            {
                material.set(Material::new(
                    layer.appearance(),
                    [color, normal].map(joined),
                    side,
                    self.green,
                ));
            } else {
                let made = materials::material(
                    layer,
                    &params.materials,
                    &Inputs::default(),
                    Green::OpenGl,
                    Random::new(0),
                );
                material.set(Material::of(layer.appearance(), &made, Green::OpenGl));
            }
        }
        for (entry, node) in params.enabled_scatter().zip(&textures.species) {
            node.set(self.species(entry)?.map(Arc::new));
        }
        textures.soil.set(Soil {
            color: folder
                .image("soil_color.png")?
                .unwrap_or_else(|| plain(color::encode(params.soil.color.linear()))),
            normal: folder
                .image("soil_normal.png")?
                .map_or_else(|| plain([128, 128, 255]), |map| self.turned(map)),
            height: folder.image("soil_height.png")?.unwrap_or_else(|| plain([128])),
            distance: folder.volume("soil_distance.ktx2")?.unwrap_or_else(|| vec![Array3::zeros((2, 1, 1))]),
        });
        let calm = || rgba_levels(ripples::frames(&Default::default(), Random::new(0)));
        textures.ripples.set(folder.volume("water_ripples.ktx2")?.unwrap_or_else(calm));
        textures.clouds.set(self.clouds()?);
        textures
            .night
            .set(Night { stars: self.colors("stars.exr")?, milky_way: self.colors("milky_way.exr")? });
        let objects = scenery::enabled(&params.objects).filter(|object| object.has_files());
        textures.models.set(
            objects.map(|object| Ok((object.name.clone(), self.model(object)?))).collect::<Result<_>>()?,
        );
        let shader = |(name, path): (&str, &InputPath)| {
            let text = folder.read(&format!("effects/{name}.glsl"), |bytes, _| Ok(text::decode(bytes)));
            text.map(|text| Some((name.to_owned(), (files::name(path), text?)))).transpose()
        };
        textures.shaders.set(effects::shaders(&params.effects).filter_map(shader).collect::<Result<_>>()?);
        Ok(())
    }

    /// Impostors that are missing, or that do not fit a model that has been replaced, are drawn again.
    fn species(&self, entry: &Scatter) -> Result<Option<Species>> {
        let files = ScatterFiles::of(entry);
        let found =
            self.folder.read(&files.models, |bytes, _| gltf::read_prototype(bytes, &mut none_beside))?;
        let Some(prototype) = found else { return Ok(None) };
        let is_replaced = self.folder.is_changed(&files.models);
        let rows = prototype.variants.len() * ELEVATIONS_DEG.len();
        let fits = |Impostor { color, normal }: &Impostor| {
            !is_replaced && color.dim() == normal.dim() && color.nrows() * AZIMUTHS == color.ncols() * rows
        };
        let maps = self.folder.image(&files.impostor_color)?.zip(self.folder.image(&files.impostor_normal)?);
        let impostor = maps.map(|(color, normal)| Impostor { color, normal }).filter(fits);
        Ok(Some(Species::new(&prototype, impostor.unwrap_or_else(|| impostor::render(&prototype, 64)))))
    }

    fn model(&self, object: &Object) -> Result<Model> {
        let name = &object.name;
        if object.model.is_none() {
            let map = |kind: &str| self.folder.image(&format!("objects/{name}_{kind}.png"));
            return Ok(files::textures([map("color")?, map("normal")?]));
        }
        Ok(self
            .folder
            .read(&format!("objects/{name}.glb"), |bytes, _| gltf::read(bytes, &mut none_beside))?
            .unwrap_or_default())
    }

    fn clouds(&self) -> Result<CloudVolumes> {
        let params = self.world.params();
        let random = Table::Clouds.random(params);
        let found = if params.clouds.kind == CloudKind::PerlinWorley {
            let channels = |name: &str| -> Result<_> {
                let levels = self.folder.volume::<[u8; 4]>(name)?;
                Ok(levels.map(|levels| [0, 1, 2, 3].map(|i| levels[0].mapv(|texel| texel[i]))))
            };
            let detail = channels("clouds_detail.ktx2")?;
            channels("clouds.ktx2")?
                .map(|shape| CloudVolumes::of(&shape, detail.as_ref().map(|own| &own[..]), random))
        } else {
            self.folder.volume("clouds.ktx2")?.map(|levels| CloudVolumes::of(&levels[..1], None, random))
        };
        Ok(found.unwrap_or_else(|| {
            let small = CloudParams {
                kind: CloudKind::Value,
                size: Size::Side(64),
                depth: None,
                ..params.clouds.clone()
            };
            CloudVolumes::of(&clouds::channels(&small, Random::new(params.seed.0)), None, random)
        }))
    }

    fn colors(&self, name: &str) -> Result<Option<Array2<Rgb>>> {
        self.folder.read(name, |bytes, _| exr::read(bytes, ["R", "G", "B"]))
    }

    fn sky(&self) -> Result<Option<sky::Tables>> {
        let table = |name: &str, shape| -> Result<_> {
            Ok(self.colors(&format!("sky_tables/{name}.exr"))?.filter(|table| table.dim() == shape))
        };
        Ok(match self.world.params().sky.model {
            SkyModel::Physical => table("scattering", Atmosphere::SCATTERING_SHAPE)?
                .zip(table("sunlight", Atmosphere::SUNLIGHT_SHAPE)?)
                .map(|(scattering, sunlight)| sky::Tables::Physical(Atmosphere { scattering, sunlight })),
            SkyModel::Gradient => table("gradient", gradient::SHAPE)?.map(sky::Tables::Gradient),
        })
    }
}
