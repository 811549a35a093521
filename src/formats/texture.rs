//! A texture as a GPU wants it, with its mips, ready for KTX2 or DDS.

use std::borrow::Cow;

use bytemuck::Pod;
use exr::prelude::f16;
use ndarray::{Array2, Array3, Axis};

use crate::core::array::flat;
use crate::core::color::Rgb;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Texel {
    R8,
    R32Float,
    Rgba8,
    Srgba8,
    Rgba16Float,
    Bc4,
    Bc5,
    Bc7,
    Bc7Srgb,
}

impl Texel {
    /// Vulkan's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::R8 => "R8_UNORM",
            Self::R32Float => "R32_SFLOAT",
            Self::Rgba8 => "R8G8B8A8_UNORM",
            Self::Srgba8 => "R8G8B8A8_SRGB",
            Self::Rgba16Float => "R16G16B16A16_SFLOAT",
            Self::Bc4 => "BC4_UNORM",
            Self::Bc5 => "BC5_UNORM",
            Self::Bc7 => "BC7_UNORM",
            Self::Bc7Srgb => "BC7_SRGB",
        }
    }

    /// Of a texel, or of a block of 4×4.
    pub fn bytes(self) -> usize {
        match self {
            Self::R8 => 1,
            Self::R32Float | Self::Rgba8 | Self::Srgba8 => 4,
            Self::Rgba16Float | Self::Bc4 => 8,
            Self::Bc5 | Self::Bc7 | Self::Bc7Srgb => 16,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Flat,
    /// With its depth.
    Volume(usize),
    Cube,
}

#[derive(Clone)]
pub struct Texture<'a> {
    pub texel: Texel,
    pub width: usize,
    pub height: usize,
    pub shape: Shape,
    /// Largest first, each with all its slices or faces.
    pub levels: Vec<Cow<'a, [u8]>>,
}

impl<'a> Texture<'a> {
    pub fn flat<T: Pod>(texel: Texel, levels: Vec<Array2<T>>) -> Self {
        let (height, width) = levels[0].dim();
        let levels =
            levels.into_iter().map(|level| bytemuck::cast_slice(flat(&level)).to_vec().into()).collect();
        Self { texel, width, height, shape: Shape::Flat, levels }
    }

    /// From `u8` or `[u8; 4]`, indexed `[z, y, x]`.
    pub fn volume<T: Pod>(base: &'a Array3<T>, mips: &'a [Array3<T>]) -> Self {
        let (depth, height, width) = base.dim();
        let levels =
            std::iter::once(base).chain(mips).map(|level| bytemuck::cast_slice(flat(level)).into()).collect();
        let texel = if size_of::<T>() == 1 { Texel::R8 } else { Texel::Rgba8 };
        Self { texel, width, height, shape: Shape::Volume(depth), levels }
    }

    /// From levels indexed `[face, y, x]`.
    pub fn cube(levels: &[Array3<Rgb>]) -> Self {
        Self::cube_of(|face| levels.iter().map(|level| level.index_axis(Axis(0), face).to_owned()).collect())
    }

    /// From the levels of each face in turn, so that only one is held in full floats. Alpha is 1.
    pub fn cube_of(face: impl Fn(usize) -> Vec<Array2<Rgb>>) -> Self {
        let halves = |&[red, green, blue]: &Rgb| {
            [red, green, blue, 1.0].map(|value| f16::from_f32(value.min(65504.0)).to_le_bytes())
        };
        let mut levels = Vec::new();
        let mut side = 0;
        for own in (0..6).map(face) {
            side = own[0].nrows();
            levels.resize(own.len(), Vec::new());
            for (bytes, level) in levels.iter_mut().zip(&own) {
                bytes.reserve_exact(6 * 8 * level.len() - bytes.len());
                flat(level).iter().for_each(|texel| bytes.extend_from_slice(halves(texel).as_flattened()));
            }
        }
        let levels = levels.into_iter().map(Cow::Owned).collect();
        Self { texel: Texel::Rgba16Float, width: side, height: side, shape: Shape::Cube, levels }
    }

    /// 0 unless it is a volume.
    pub fn depth(&self) -> usize {
        if let Shape::Volume(depth) = self.shape { depth } else { 0 }
    }
}
