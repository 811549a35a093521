//! What covers the ground: the masks and materials, packed as the shaders read them.

use image::imageops::{FilterType, resize};
use ndarray::Array2;

use super::shelf::{Shared, Shelf};
use crate::core::color::{self, Rgb};
use crate::core::error::Result;
use crate::core::math::{flat, from_fn};
use crate::core::param::to_json;
use crate::core::random::Random;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::layers::{self, Layer};
use crate::r#gen::masks::{Masks, Sources};
use crate::r#gen::materials::{MaterialParams, material};
use crate::r#gen::normals::Green;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::preset::WorldParams;
use crate::store::folder::Folder;

pub type Rgba = Array2<[u8; 4]>;

pub struct Cover {
    /// sRGB colour, and ambient occlusion.
    pub color: Rgba,
    /// The weights of four layers each.
    pub splats: Vec<Rgba>,
    pub grass: Array2<[u8; 1]>,
    pub materials: Shared<Vec<Material>>,
}

pub struct Material {
    pub layer: Layer,
    /// sRGB colour, and height.
    pub color: Rgba,
    /// The normal with green toward the north, and gloss.
    pub normal: Rgba,
    pub mean: Rgb,
}

impl Cover {
    pub fn load(
        folder: &Folder,
        rest: &Folder,
        shelf: &Shelf,
        world: &WorldParams,
        land: &Land,
        water: &Water,
    ) -> Result<Self> {
        // Photographs are not in the folder, so stand-ins do without them.
        let layers: Vec<_> =
            layers::enabled(&world.layers).map(|layer| Layer { photo: None, ..layer.clone() }).collect();
        let shape = land.grid.shape();
        let grey = |name: &str| Ok(folder.image(name)?.map(|map| fitted(&map, shape).mapv(|[v, ..]| v)));
        let splats: Result<Option<Vec<_>>> =
            layers.iter().map(|layer| grey(&format!("masks/splat_{}.png", layer.name))).collect();
        let (color, occlusion, grass, splats) = match (
            folder.image("masks/color.png")?,
            grey("masks/occlusion.png")?,
            grey("masks/grass.png")?,
            splats?,
        ) {
            (Some(color), Some(occlusion), Some(grass), Some(splats)) => {
                (fitted(&color, shape).mapv(|[r, g, b, _]| [r, g, b]), occlusion, grass, splats)
            }
            _ => {
                let masks = Masks::new(&Sources {
                    params: &world.masks,
                    land,
                    water,
                    snow: &grey("snow.png")?.unwrap_or_else(|| Array2::zeros(shape)),
                    layers: layers
                        .iter()
                        .map(|layer| (layer, layer.mean_color(&Inputs::default())))
                        .collect(),
                    horizons: Vec::new(),
                    random: Random::new(world.seed.0),
                });
                (masks.color, masks.occlusion, masks.grass, masks.splats)
            }
        };
        let four = |maps: &[Array2<u8>]| {
            from_fn(shape, |x, y| std::array::from_fn(|i| maps.get(i).map_or(0, |map| map[[y, x]])))
        };
        Ok(Self {
            color: with_alpha(&color, &occlusion),
            grass: grass.mapv(|density| [density]),
            splats: splats.chunks(4).map(four).collect(),
            materials: shelf.get("materials", to_json(&(rest.origin("materials"), &layers)), || {
                layers
                    .iter()
                    .map(|layer| Material::load(rest, &rest.manifest.preset, layer.clone()))
                    .collect()
            })?,
        })
    }
}

impl Material {
    fn load(folder: &Folder, world: &WorldParams, layer: Layer) -> Result<Self> {
        let side = world.materials.size.min(2048);
        let map = |name: &str| -> Result<_> {
            Ok(folder
                .image(&format!("materials/{}_{name}.png", layer.name))?
                .map(|map| fitted(&map, (side, side))))
        };
        let joined = |rgb: Rgba, alpha: Rgba| {
            with_alpha(&rgb.mapv(|[r, g, b, _]| [r, g, b]), &alpha.mapv(|[v, ..]| v))
        };
        let (color, mut normal) = match (map("color")?.zip(map("height")?), map("normal")?.zip(map("gloss")?))
        {
            (Some((color, height)), Some((normal, gloss))) => (joined(color, height), joined(normal, gloss)),
            _ => {
                let made = material(
                    &layer,
                    &MaterialParams { size: side },
                    &Inputs::default(),
                    world.normals.green,
                    Random::new(0),
                );
                (
                    with_alpha(&made.color, &made.height.mapv(|height| (height >> 8) as u8)),
                    with_alpha(&made.normal, &made.gloss),
                )
            }
        };
        normal.mapv_inplace(|texel| world.normals.green.turn(texel, Green::OpenGl));
        Ok(Self { mean: mean_of(&color), layer, color, normal })
    }
}

/// The mean of an sRGB image, in linear light.
pub fn mean_of<const N: usize>(image: &Array2<[u8; N]>) -> Rgb {
    color::mean(&from_fn(image.dim(), |x, y| {
        [0, 1, 2].map(|i| color::decode(f32::from(image[[y, x]][i]) / 255.0))
    }))
}

pub fn with_alpha(rgb: &Array2<[u8; 3]>, alpha: &Array2<u8>) -> Rgba {
    ndarray::Zip::from(rgb).and(alpha).map_collect(|&[red, green, blue], &alpha| [red, green, blue, alpha])
}

/// A user may have repainted a file at another size.
pub fn fitted(image: &Rgba, shape @ (rows, columns): (usize, usize)) -> Rgba {
    if image.dim() == shape {
        return image.clone();
    }
    let source = image::RgbaImage::from_raw(
        image.ncols() as u32,
        image.nrows() as u32,
        flat(image).as_flattened().to_vec(),
    );
    let resized = resize(
        &source.expect("the bytes are the image's"),
        columns as u32,
        rows as u32,
        FilterType::Triangle,
    );
    from_fn(shape, |x, y| resized.get_pixel(x as u32, y as u32).0)
}
