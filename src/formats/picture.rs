//! A flat texture, which knows what its texels mean and so how to average them.

use bytemuck::Pod;
use ndarray::Array2;

use super::Rows;
use super::png::Pixels;
use super::texture::{Texel, Texture};
use crate::core::array::from_rows;
use crate::core::color;
use crate::core::math::to_u8;
use crate::r#gen::{mips, model};

/// What a picture's texels are.
#[derive(Clone, Copy, PartialEq)]
pub enum Picture {
    Grey,
    Color,
    /// Unit vectors.
    Normals,
    Data,
    /// sRGB, with data in its alpha.
    ColorAndData,
}

fn gathered<T: Pod + Send>(shape: (usize, usize), rows: Rows) -> Array2<T> {
    from_rows(shape, |y, out| rows(y, bytemuck::cast_slice_mut(out)))
}

pub fn joined([red, green, blue]: [u8; 3], alpha: u8) -> [u8; 4] {
    [red, green, blue, alpha]
}

fn share(byte: u8) -> f32 {
    f32::from(byte) / 255.0
}

impl Picture {
    pub fn pixels(self) -> Pixels {
        match self {
            Self::Grey => Pixels::Grey8,
            Self::Color => Pixels::Srgb8,
            Self::Normals => Pixels::Rgb8,
            Self::Data => Pixels::Rgba8,
            Self::ColorAndData => Pixels::Srgba8,
        }
    }

    /// Colour is averaged as light, and normals keep their length.
    pub fn with_mips(self, shape: (usize, usize), rows: Rows) -> Texture<'static> {
        let opaque = || gathered(shape, rows).mapv(|texel| joined(texel, 255));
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
            Self::Grey => Texture::flat(
                Texel::R8,
                mips::chain(gathered(shape, rows), |byte| [share(byte)], |[mean]| to_u8(mean)),
            ),
            Self::Data => Texture::flat(
                Texel::Rgba8,
                mips::chain(gathered(shape, rows), |texel: [u8; 4]| texel.map(share), |mean| mean.map(to_u8)),
            ),
            Self::Color => colors(opaque()),
            Self::ColorAndData => colors(gathered(shape, rows)),
            Self::Normals => {
                let direction = |[xyz @ .., _]: [u8; 4]| xyz.map(|byte| 2.0 * share(byte) - 1.0);
                let stored = |mean| joined(model::unit(mean).map(|along| to_u8(0.5 * along + 0.5)), 255);
                Texture::flat(Texel::Rgba8, mips::chain(opaque(), direction, stored))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mips_keep_the_light_of_colours_the_length_of_normals_and_the_mean_of_data() {
        let last = |picture: Picture, texels: [[u8; 3]; 2]| {
            let checked = |y: usize, out: &mut [u8]| {
                out.as_chunks_mut().0.iter_mut().zip(y..).for_each(|(out, at)| *out = texels[at % 2]);
            };
            picture.with_mips((6, 10), &checked).levels.pop().unwrap().into_owned()
        };
        assert_eq!(last(Picture::Color, [[0; 3], [254; 3]]), [187, 187, 187, 255]);
        assert_eq!(last(Picture::Normals, [[218, 128, 218], [38, 128, 218]]), [128, 128, 255, 255]);
        let ramp =
            Picture::Grey.with_mips((5, 7), &|_, out| out.copy_from_slice(&[0, 30, 60, 90, 120, 150, 180]));
        assert_eq!(ramp.levels.iter().map(|level| level.len()).collect::<Vec<_>>(), [35, 6, 1]);
        assert_eq!(ramp.levels[2][0], 90);
    }
}
