//! Textures, made from arrays or left empty to be drawn into.

use std::rc::Rc;

use bytemuck::Pod;
use glow::{HasContext, PixelUnpackData};
use ndarray::{Array2, Array3};

use super::{Drawn, Gl, refused};
use crate::core::array::flat;
use crate::core::error::{Error, Result};

/// How texels are stored, and how the memory that fills them is laid out.
#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    stored: u32,
    channels: u32,
    scalar: u32,
    bytes: usize,
}

impl Format {
    pub const R8: Self = Self::new(glow::R8, glow::RED, glow::UNSIGNED_BYTE, 1);
    pub const RGB8: Self = Self::new(glow::RGB8, glow::RGB, glow::UNSIGNED_BYTE, 3);
    pub const RGBA8: Self = Self::new(glow::RGBA8, glow::RGBA, glow::UNSIGNED_BYTE, 4);
    pub const SRGB8: Self = Self::new(glow::SRGB8, glow::RGB, glow::UNSIGNED_BYTE, 3);
    pub const SRGBA8: Self = Self::new(glow::SRGB8_ALPHA8, glow::RGBA, glow::UNSIGNED_BYTE, 4);
    pub const R32F: Self = Self::new(glow::R32F, glow::RED, glow::FLOAT, 4);
    pub const RGB16F: Self = Self::new(glow::RGB16F, glow::RGB, glow::FLOAT, 12);
    pub const RGBA16F: Self = Self::new(glow::RGBA16F, glow::RGBA, glow::FLOAT, 16);
    pub const RGBA32F: Self = Self::new(glow::RGBA32F, glow::RGBA, glow::FLOAT, 16);
    pub const DEPTH: Self = Self::new(glow::DEPTH_COMPONENT32F, glow::DEPTH_COMPONENT, glow::FLOAT, 4);

    const fn new(stored: u32, channels: u32, scalar: u32, bytes: usize) -> Self {
        Self { stored, channels, scalar, bytes }
    }
}

#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Wrap {
    Clamp = glow::CLAMP_TO_EDGE,
    Repeat = glow::REPEAT,
}

/// Cloning shares the texture.
#[derive(Clone)]
pub struct Texture(Rc<Object>);

struct Object {
    gl: Gl,
    id: glow::Texture,
    kind: u32,
    format: Format,
    /// Width, height and depth.
    size: [usize; 3],
}

impl Texture {
    fn new(gl: &Gl, kind: u32, format: Format, size: [usize; 3], wrap: Wrap) -> Result<Self> {
        let limit = gl.max_texture_side();
        if size.iter().any(|&side| side > limit) {
            return Err(Error::input(format!(
                "{}×{} is past this renderer's limit of {limit} a side. Use a smaller size.",
                size[0], size[1]
            )));
        }
        let id = unsafe { gl.api().create_texture() }.map_err(refused)?;
        gl.0.drawn.update(|drawn| Drawn { new_textures: drawn.new_textures + 1, ..drawn });
        let texture = Self(Rc::new(Object { gl: gl.clone(), id, kind, format, size }));
        texture.set(glow::TEXTURE_MIN_FILTER, glow::LINEAR);
        for axis in [glow::TEXTURE_WRAP_S, glow::TEXTURE_WRAP_T, glow::TEXTURE_WRAP_R] {
            texture.set(axis, wrap as u32);
        }
        Ok(texture)
    }

    pub fn empty(gl: &Gl, format: Format, [width, height]: [usize; 2], wrap: Wrap) -> Result<Self> {
        let texture = Self::new(gl, glow::TEXTURE_2D, format, [width, height, 1], wrap)?;
        texture.upload(0, [width, height, 1], None);
        Ok(texture)
    }

    /// Row 0 of the array is at v = 0.
    pub fn image<T: Pod>(gl: &Gl, format: Format, image: &Array2<T>, wrap: Wrap) -> Result<Self> {
        let texture = Self::new(gl, glow::TEXTURE_2D, format, [image.ncols(), image.nrows(), 1], wrap)?;
        texture.upload(0, texture.0.size, Some(bytemuck::cast_slice(flat(image))));
        Ok(texture)
    }

    /// An array of images of one size, with mip levels.
    pub fn array<'a, T: Pod>(
        gl: &Gl,
        format: Format,
        images: impl IntoIterator<Item = &'a Array2<T>>,
        wrap: Wrap,
    ) -> Result<Self> {
        let (mut size, mut texels) = ([0; 3], Vec::new());
        for image in images {
            size = [image.ncols(), image.nrows(), size[2] + 1];
            texels.extend_from_slice(flat(image));
        }
        let texture = Self::new(gl, glow::TEXTURE_2D_ARRAY, format, size, wrap)?;
        texture.upload(0, size, Some(bytemuck::cast_slice(&texels)));
        Ok(texture.with_mips())
    }

    /// A volume that wraps, from its mip levels.
    pub fn volume<T: Pod>(gl: &Gl, format: Format, levels: &[Array3<T>]) -> Result<Self> {
        let size = |level: &Array3<T>| [level.dim().2, level.dim().1, level.dim().0];
        let texture = Self::new(gl, glow::TEXTURE_3D, format, size(&levels[0]), Wrap::Repeat)?;
        for (index, level) in levels.iter().enumerate() {
            texture.upload(index as i32, size(level), Some(bytemuck::cast_slice(flat(level))));
        }
        texture.set(glow::TEXTURE_MAX_LEVEL, levels.len() as u32 - 1);
        if levels.len() > 1 {
            texture.set(glow::TEXTURE_MIN_FILTER, glow::LINEAR_MIPMAP_LINEAR);
        }
        Ok(texture)
    }

    /// Replaces the first rows of an image by `texels`, which are whole rows.
    pub fn write_rows<T: Pod>(&self, texels: &[T]) {
        let Object { gl, kind, format, size: [width, height, _], .. } = &*self.0;
        let bytes: &[u8] = bytemuck::cast_slice(texels);
        let rows = bytes.len() / (width * format.bytes);
        assert!(*kind == glow::TEXTURE_2D && rows <= *height, "texels do not fit the texture");
        self.bind();
        let (size, data) = ([*width, rows].map(|side| side as i32), PixelUnpackData::Slice(Some(bytes)));
        unsafe {
            gl.api().tex_sub_image_2d(*kind, 0, 0, 0, size[0], size[1], format.channels, format.scalar, data)
        }
    }

    pub fn with_mips(self) -> Self {
        self.set(glow::TEXTURE_MIN_FILTER, glow::LINEAR_MIPMAP_LINEAR);
        unsafe { self.0.gl.api().generate_mipmap(self.0.kind) };
        self
    }

    /// For depths: a read gives the filtered share of texels that are at least as far as its reference.
    pub fn comparing(self) -> Self {
        self.set(glow::TEXTURE_COMPARE_MODE, glow::COMPARE_REF_TO_TEXTURE);
        self
    }

    /// Changes what lies beyond the last axis: the poles of a sky map, or the top of the soil.
    pub fn with_last_axis(self, wrap: Wrap) -> Self {
        self.set(
            if self.0.kind == glow::TEXTURE_3D { glow::TEXTURE_WRAP_R } else { glow::TEXTURE_WRAP_T },
            wrap as u32,
        );
        self
    }

    pub fn size(&self) -> [usize; 2] {
        [self.0.size[0], self.0.size[1]]
    }

    pub(super) fn id(&self) -> glow::Texture {
        self.0.id
    }

    pub(super) fn bind(&self) {
        unsafe { self.0.gl.api().bind_texture(self.0.kind, Some(self.0.id)) }
    }

    fn set(&self, parameter: u32, value: u32) {
        self.bind();
        unsafe { self.0.gl.api().tex_parameter_i32(self.0.kind, parameter, value as i32) }
    }

    fn upload(&self, level: i32, size: [usize; 3], bytes: Option<&[u8]>) {
        let Object { gl, kind, format: Format { stored, channels, scalar, bytes: texel }, .. } = &*self.0;
        assert!(
            bytes.is_none_or(|bytes| bytes.len() == size.iter().product::<usize>() * texel),
            "texels do not fit the format"
        );
        let ([width, height, depth], data) = (size.map(|side| side as i32), PixelUnpackData::Slice(bytes));
        self.bind();
        unsafe {
            if *kind == glow::TEXTURE_2D {
                gl.api().tex_image_2d(
                    *kind,
                    level,
                    *stored as i32,
                    width,
                    height,
                    0,
                    *channels,
                    *scalar,
                    data,
                );
            } else {
                gl.api().tex_image_3d(
                    *kind,
                    level,
                    *stored as i32,
                    width,
                    height,
                    depth,
                    0,
                    *channels,
                    *scalar,
                    data,
                );
            }
        }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        unsafe { self.gl.api().delete_texture(self.id) }
    }
}
