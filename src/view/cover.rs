//! What covers the ground: the masks and materials, packed as the shaders read them.

use std::sync::Arc;

use image::imageops::{FilterType, resize};
use ndarray::Array2;

use super::shared::Shared;
use crate::core::array::{flat, from_fn};
use crate::core::color::{self, Rgb};
use crate::r#gen::layers::Layer;
use crate::r#gen::materials;
use crate::r#gen::normals::Green;

/// The most texels along a side of a material as it is drawn.
pub const MATERIAL_SIDE: usize = 2048;

pub type Rgba = Array2<[u8; 4]>;

pub struct Cover {
    /// sRGB colour, and ambient occlusion.
    pub color: Rgba,
    /// The weights of four layers each.
    pub splats: Vec<Rgba>,
    pub grass: Array2<[u8; 1]>,
    pub materials: Shared<Vec<Arc<Material>>>,
}

pub struct Material {
    pub layer: Layer,
    /// sRGB colour, and height.
    pub color: Rgba,
    /// The normal with green toward the north, and gloss.
    pub normal: Rgba,
    pub mean: Rgb,
}

/// A 16-bit level in 8 bits, as reading its file would give.
pub fn rounded(level: u16) -> u8 {
    ((u32::from(level) + 128) / 257) as u8
}

/// The weights of four layers to a map.
pub fn packed(splats: &[Array2<u8>]) -> Vec<Rgba> {
    let four = |maps: &[Array2<u8>]| {
        from_fn(maps[0].dim(), |x, y| std::array::from_fn(|i| maps.get(i).map_or(0, |map| map[[y, x]])))
    };
    splats.chunks(4).map(four).collect()
}

impl Material {
    /// `green` is the convention of `normal`.
    pub fn new(layer: Layer, [color, normal]: [Rgba; 2], side: usize, green: Green) -> Self {
        let [color, mut normal] =
            [color, normal].map(|map| fitted(map, (side.min(MATERIAL_SIDE), side.min(MATERIAL_SIDE))));
        normal.mapv_inplace(|texel| green.turn(texel, Green::OpenGl));
        Self { mean: mean_of(&color), layer, color, normal }
    }

    pub fn of(layer: Layer, made: &materials::Material, green: Green) -> Self {
        let color = with_alpha(&made.color, &made.height.mapv(rounded));
        Self::new(layer, [color, with_alpha(&made.normal, &made.gloss)], made.color.nrows(), green)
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
pub fn fitted(image: Rgba, shape @ (rows, columns): (usize, usize)) -> Rgba {
    if image.dim() == shape {
        return image;
    }
    let source = image::RgbaImage::from_raw(
        image.ncols() as u32,
        image.nrows() as u32,
        flat(&image).as_flattened().to_vec(),
    );
    let resized = resize(
        &source.expect("the bytes are the image's"),
        columns as u32,
        rows as u32,
        FilterType::Triangle,
    );
    from_fn(shape, |x, y| resized.get_pixel(x as u32, y as u32).0)
}
