//! KTX 2.0: flat textures, volumes and cube maps, with or without Zstandard.

use std::borrow::Cow;

use bytemuck::Pod;
use ktx2::{Format, Header, Index, LevelIndex, SupercompressionScheme, dfd};
use ndarray::Array3;
use rayon::prelude::*;

use super::texture::{Shape, Texel, Texture};
use super::{Result, Sink};

const ZSTD_LEVEL: i32 = 3;

pub fn write(
    sink: &mut dyn Sink,
    texture @ &Texture { width, height, .. }: &Texture,
    zstd: bool,
) -> Result<()> {
    let format = match texture.texel {
        Texel::R8 => Format::R8_UNORM,
        Texel::R32Float => Format::R32_SFLOAT,
        Texel::Rgba8 => Format::R8G8B8A8_UNORM,
        Texel::Srgba8 => Format::R8G8B8A8_SRGB,
        Texel::Rgba16Float => Format::R16G16B16A16_SFLOAT,
        Texel::Bc4 => Format::BC4_UNORM_BLOCK,
        Texel::Bc5 => Format::BC5_UNORM_BLOCK,
        Texel::Bc7 => Format::BC7_UNORM_BLOCK,
        Texel::Bc7Srgb => Format::BC7_SRGB_BLOCK,
    };
    let stored = texture.levels.par_iter().map(|level| {
        Ok(if zstd {
            Cow::Owned(zstd::bulk::compress(level, ZSTD_LEVEL)?)
        } else {
            Cow::Borrowed(&level[..])
        })
    });
    let (levels, depth) = (stored.collect::<Result<Vec<_>>>()?, texture.depth());
    // A plain level starts on a whole texel, and on four bytes.
    let alignment = if zstd { 1 } else { texture.texel.bytes().max(4) };
    let (basic, type_size) = dfd::Basic::from_format(format).expect("the crate describes these formats");
    let block = dfd::Block::Basic(basic).to_vec();
    let descriptor = [&(4 + block.len() as u32).to_le_bytes()[..], &block].concat();
    let mut pairs = Vec::new();
    // Sorted by key, as the specification asks. "rdi": x right, y down, z in.
    for pair in [
        if depth == 0 { "KTXorientation\0rd\0" } else { "KTXorientation\0rdi\0" },
        concat!("KTXwriter\0terragen ", env!("CARGO_PKG_VERSION"), "\0"),
    ] {
        pairs.extend((pair.len() as u32).to_le_bytes().into_iter().chain(pair.bytes()));
        pairs.resize(pairs.len().next_multiple_of(4), 0);
    }

    let descriptor_at = Header::LENGTH + levels.len() * LevelIndex::LENGTH;
    let pairs_at = descriptor_at + descriptor.len();
    let data_at = (pairs_at + pairs.len()).next_multiple_of(alignment);
    let header = Header {
        format: Some(format),
        type_size,
        pixel_width: width as u32,
        pixel_height: height as u32,
        pixel_depth: depth as u32,
        layer_count: 0,
        face_count: if texture.shape == Shape::Cube { 6 } else { 1 },
        level_count: levels.len() as u32,
        supercompression_scheme: zstd.then_some(SupercompressionScheme::Zstandard),
        index: Index {
            dfd_byte_offset: descriptor_at as u32,
            dfd_byte_length: descriptor.len() as u32,
            kvd_byte_offset: pairs_at as u32,
            kvd_byte_length: pairs.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    sink.write_all(&header.as_bytes())?;
    // The index lists the largest level first, but the data has it last.
    for (index, level) in levels.iter().enumerate() {
        let smaller: usize =
            levels[index + 1..].iter().map(|level| level.len().next_multiple_of(alignment)).sum();
        let (byte_offset, byte_length) = ((data_at + smaller) as u64, level.len() as u64);
        sink.write_all(
            &LevelIndex {
                byte_offset,
                byte_length,
                uncompressed_byte_length: texture.levels[index].len() as u64,
            }
            .as_bytes(),
        )?;
    }
    sink.write_all(&descriptor)?;
    pairs.resize(data_at - pairs_at, 0);
    sink.write_all(&pairs)?;
    for level in levels[1..].iter().rev() {
        sink.write_all(level)?;
        sink.write_all(&[0; 16][..level.len().next_multiple_of(alignment) - level.len()])?;
    }
    Ok(sink.write_all(&levels[0])?)
}

/// Every level of a plain volume, largest first.
pub fn read<T: Pod>(bytes: &[u8]) -> Result<Vec<Array3<T>>> {
    use super::Error;
    let reader = ktx2::Reader::new(bytes).map_err(|error| Error::Invalid(error.to_string()))?;
    let header = reader.header();
    let level = |(index, level): (usize, ktx2::Level)| {
        let shape = [header.pixel_depth, header.pixel_height, header.pixel_width];
        let shape = shape.map(|side| side.checked_shr(index as u32).unwrap_or(0).max(1) as usize);
        Array3::from_shape_vec(shape, bytemuck::try_cast_slice(level.data).unwrap_or_default().to_vec())
            .map_err(|_| Error::Invalid(format!("level {index} has the wrong length")))
    };
    reader.levels().enumerate().map(level).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::r#gen::volume::mips;

    #[test]
    fn every_level_of_an_odd_volume_comes_back() {
        let base = Array3::from_shape_fn((7, 10, 13), |(z, y, x)| (z * 31 + y * 7 + x) as u8);
        let mut file = std::io::Cursor::new(Vec::new());
        write(&mut file, &Texture::volume(&base, &mips(&base)), false).unwrap();
        assert_eq!(read::<u8>(file.get_ref()).unwrap(), [vec![base.clone()], mips(&base)].concat());
    }
}
