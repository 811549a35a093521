//! DDS with the DX10 header, and the BC4, BC5 and BC7 encoders that come with it.

use dds::header::{Dx10Header, DxgiFormat, Header};
use dds::{ColorFormat, CompressionQuality, EncodeOptions, Format, ImageView, Size};
use rayon::prelude::*;

use super::texture::{Shape, Texel, Texture};
use super::{Result, Sink};

pub fn write(sink: &mut dyn Sink, texture: &Texture) -> Result<()> {
    let format = match texture.texel {
        Texel::R8 => DxgiFormat::R8_UNORM,
        Texel::R32Float => DxgiFormat::R32_FLOAT,
        Texel::Rgba8 => DxgiFormat::R8G8B8A8_UNORM,
        Texel::Srgba8 => DxgiFormat::R8G8B8A8_UNORM_SRGB,
        Texel::Rgba16Float => DxgiFormat::R16G16B16A16_FLOAT,
        Texel::Bc4 => DxgiFormat::BC4_UNORM,
        Texel::Bc5 => DxgiFormat::BC5_UNORM,
        Texel::Bc7 => DxgiFormat::BC7_UNORM,
        Texel::Bc7Srgb => DxgiFormat::BC7_UNORM_SRGB,
    };
    let (width, height) = (texture.width as u32, texture.height as u32);
    let (header, faces) = match texture.shape {
        Shape::Flat => (Dx10Header::new_image(width, height, format), 1),
        Shape::Volume(depth) => (Dx10Header::new_volume(width, height, depth as u32, format), 1),
        Shape::Cube => (Dx10Header::new_cube_map(width, height, format), 6),
    };
    Header::Dx10(header).with_mipmap_count(texture.levels.len() as u32).write(&mut &mut *sink)?;
    // Each face has all its levels before the next begins.
    for face in 0..faces {
        for level in &texture.levels {
            sink.write_all(&level[face * level.len() / faces..][..level.len() / faces])?;
        }
    }
    Ok(())
}

/// BC4 for one channel, BC5 for `normals`, and BC7 for the rest. `None` for floats, and for a size
/// that is not whole blocks, which Direct3D and WebGPU refuse.
pub fn compressed(texture: &Texture, normals: bool) -> Option<Texture<'static>> {
    let (texel, format, color) = match texture.texel {
        _ if !texture.width.is_multiple_of(4) || !texture.height.is_multiple_of(4) => return None,
        Texel::R8 => (Texel::Bc4, Format::BC4_UNORM, ColorFormat::GRAYSCALE_U8),
        Texel::Rgba8 if normals => (Texel::Bc5, Format::BC5_UNORM, ColorFormat::RGBA_U8),
        Texel::Rgba8 => (Texel::Bc7, Format::BC7_UNORM, ColorFormat::RGBA_U8),
        Texel::Srgba8 => (Texel::Bc7Srgb, Format::BC7_UNORM, ColorFormat::RGBA_U8),
        _ => return None,
    };
    let mut options = EncodeOptions::default();
    options.quality = CompressionQuality::Fast;
    let level = |(index, bytes): (usize, &[u8])| {
        let [width, height] = [texture.width, texture.height].map(|side| (side >> index).max(1));
        let slice = |slice: &[u8]| {
            let image = ImageView::new(slice, Size::new(width as u32, height as u32), color)
                .expect("a level is whole slices");
            let mut blocks = Vec::new();
            dds::encode(&mut blocks, image, format, None, &options).expect("the crate encodes these formats");
            blocks
        };
        bytes
            .par_chunks(width * height * texture.texel.bytes())
            .map(slice)
            .collect::<Vec<_>>()
            .concat()
            .into()
    };
    let levels = texture.levels.iter().map(|level| &level[..]).enumerate().map(level).collect();
    Some(Texture { texel, levels, width: texture.width, height: texture.height, shape: texture.shape })
}
