//! KTX 2.0: volumes of one or four 8-bit channels, indexed `[z, y, x]`, and half-float cube maps.

use bytemuck::Pod;
use exr::prelude::f16;
use ktx2::{Format, Header, Index, LevelIndex, dfd};
use ndarray::Array3;

use super::{Result, Sink};
use crate::r#gen::color::Rgb;
use crate::r#gen::math::flat;

/// Writes `base` and its smaller `mips`, whose texels are `u8` or `[u8; 4]`.
pub fn write<T: Pod>(sink: &mut dyn Sink, base: &Array3<T>, mips: &[Array3<T>]) -> Result<()> {
    let levels: Vec<&[u8]> =
        std::iter::once(base).chain(mips).map(|level| bytemuck::cast_slice(flat(level))).collect();
    let (depth, height, width) = base.dim();
    write_levels(
        sink,
        if size_of::<T>() == 1 { Format::R8_UNORM } else { Format::R8G8B8A8_UNORM },
        [width, height, depth],
        &levels,
    )
}

/// Writes levels indexed `[face, y, x]`, with an alpha of 1.
pub fn write_cube(sink: &mut dyn Sink, levels: &[Array3<Rgb>]) -> Result<()> {
    let halves = |&[red, green, blue]: &Rgb| {
        [red, green, blue, 1.0].map(|value| f16::from_f32(value.min(65504.0)).to_le_bytes())
    };
    let bytes: Vec<Vec<_>> = levels.iter().map(|level| flat(level).iter().map(halves).collect()).collect();
    let (levels, side): (Vec<&[u8]>, _) =
        (bytes.iter().map(|level| bytemuck::cast_slice(level)).collect(), levels[0].dim().1);
    write_levels(sink, Format::R16G16B16A16_SFLOAT, [side, side, 0], &levels)
}

/// A `depth` of 0 makes a cube map.
fn write_levels(
    sink: &mut dyn Sink,
    format: Format,
    [width, height, depth]: [usize; 3],
    levels: &[&[u8]],
) -> Result<()> {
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
    // A level starts on a whole texel, and on four bytes.
    let data_at = (pairs_at + pairs.len()).next_multiple_of(if depth == 0 { 8 } else { 4 });
    let header = Header {
        format: Some(format),
        type_size,
        pixel_width: width as u32,
        pixel_height: height as u32,
        pixel_depth: depth as u32,
        layer_count: 0,
        face_count: if depth == 0 { 6 } else { 1 },
        level_count: levels.len() as u32,
        supercompression_scheme: None,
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
        let smaller: usize = levels[index + 1..].iter().map(|level| level.len().next_multiple_of(4)).sum();
        let (byte_offset, byte_length) = ((data_at + smaller) as u64, level.len() as u64);
        sink.write_all(
            &LevelIndex { byte_offset, byte_length, uncompressed_byte_length: byte_length }.as_bytes(),
        )?;
    }
    sink.write_all(&descriptor)?;
    pairs.resize(data_at - pairs_at, 0);
    sink.write_all(&pairs)?;
    for level in levels[1..].iter().rev() {
        sink.write_all(level)?;
        sink.write_all(&[0; 3][..level.len().next_multiple_of(4) - level.len()])?;
    }
    Ok(sink.write_all(levels[0])?)
}

/// Every level of a file that [`write`] made, largest first.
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
        write(&mut file, &base, &mips(&base)).unwrap();
        assert_eq!(read::<u8>(file.get_ref()).unwrap(), [vec![base.clone()], mips(&base)].concat());
    }
}
