//! A flat texture, which knows what its texels mean and so how to average them.

use ndarray::Array2;

use super::png::Pixels;
use super::texture::{Texel, Texture};
use crate::core::color;
use crate::core::math::{flat, from_fn, to_u8};
use crate::r#gen::tiles::Tile;
use crate::r#gen::{mips, model};

pub enum Picture {
    Grey(Array2<u8>),
    Color(Array2<[u8; 3]>),
    Normals(Array2<[u8; 3]>),
    Data(Array2<[u8; 4]>),
    /// sRGB, with data in its alpha.
    ColorAndData(Array2<[u8; 4]>),
}

fn opaque(map: &Array2<[u8; 3]>) -> Array2<[u8; 4]> {
    from_fn(map.dim(), |x, y| joined(map[[y, x]], 255))
}

pub fn joined([red, green, blue]: [u8; 3], alpha: u8) -> [u8; 4] {
    [red, green, blue, alpha]
}

fn share(byte: u8) -> f32 {
    f32::from(byte) / 255.0
}

impl Picture {
    pub fn crop(&self, tile: &Tile) -> Self {
        match self {
            Self::Grey(map) => Self::Grey(tile.crop(map)),
            Self::Color(map) => Self::Color(tile.crop(map)),
            Self::Normals(map) => Self::Normals(tile.crop(map)),
            Self::Data(map) => Self::Data(tile.crop(map)),
            Self::ColorAndData(map) => Self::ColorAndData(tile.crop(map)),
        }
    }

    /// Its bytes, their kind, and its shape.
    pub fn as_png(&self) -> (&[u8], Pixels, (usize, usize)) {
        match self {
            Self::Grey(map) => (flat(map), Pixels::Grey8, map.dim()),
            Self::Color(map) => (flat(map).as_flattened(), Pixels::Srgb8, map.dim()),
            Self::Normals(map) => (flat(map).as_flattened(), Pixels::Rgb8, map.dim()),
            Self::Data(map) => (flat(map).as_flattened(), Pixels::Rgba8, map.dim()),
            Self::ColorAndData(map) => (flat(map).as_flattened(), Pixels::Srgba8, map.dim()),
        }
    }

    /// Colour is averaged as light, and normals keep their length.
    pub fn with_mips(&self) -> Texture<'static> {
        let colors = |map: Array2<[u8; 4]>| {
            let linear = color::decoded_bytes();
            let light = |texel: [u8; 4]| {
                [0, 1, 2, 3].map(|i| if i < 3 { linear[usize::from(texel[i])] } else { share(texel[i]) })
            };
            Texture::flat(
                Texel::Srgba8,
                mips::chain(map, light, |[rgb @ .., alpha]| joined(color::encode(rgb), to_u8(alpha))),
            )
        };
        match self {
            Self::Grey(map) => {
                Texture::flat(Texel::R8, mips::chain(map.clone(), |byte| [share(byte)], |[mean]| to_u8(mean)))
            }
            Self::Data(map) => Texture::flat(
                Texel::Rgba8,
                mips::chain(map.clone(), |texel| texel.map(share), |mean| mean.map(to_u8)),
            ),
            Self::Color(map) => colors(opaque(map)),
            Self::ColorAndData(map) => colors(map.clone()),
            Self::Normals(map) => {
                let direction = |[xyz @ .., _]: [u8; 4]| xyz.map(|byte| 2.0 * share(byte) - 1.0);
                let stored = |mean| joined(model::unit(mean).map(|along| to_u8(0.5 * along + 0.5)), 255);
                Texture::flat(Texel::Rgba8, mips::chain(opaque(map), direction, stored))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mips_keep_the_light_of_colours_the_length_of_normals_and_the_mean_of_data() {
        let checked = |a: [u8; 3], b| from_fn((6, 10), |x, y| if (x + y) % 2 == 0 { a } else { b });
        let last = |picture: Picture| picture.with_mips().levels.pop().unwrap().into_owned();
        assert_eq!(last(Picture::Color(checked([0; 3], [254; 3]))), [187, 187, 187, 255]);
        assert_eq!(last(Picture::Normals(checked([218, 128, 218], [38, 128, 218]))), [128, 128, 255, 255]);
        let ramp = Picture::Grey(from_fn((5, 7), |x, _| 30 * x as u8)).with_mips();
        assert_eq!(ramp.levels.iter().map(|level| level.len()).collect::<Vec<_>>(), [35, 6, 1]);
        assert_eq!(ramp.levels[2][0], 90);
    }
}
