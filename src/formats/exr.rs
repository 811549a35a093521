//! OpenEXR: scan lines, ZIP-compressed in parallel and stored in order.

use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header;
use exr::prelude::{
    AnyChannel, AnyChannels, Compression, FlatSamples, Layer, ReadChannels, ReadLayers, Vec2, f16,
};
use ndarray::Array2;
use zlib_rs::adler32::adler32;

use super::deflate::{ZLIB_HEADER, deflate};
use super::heights::bands::Bands;
use super::heights::interpretation::Interpretation;
use super::heights::metadata::Metadata;
use super::heights::source::Source;
use super::{Error, Result, Rows, Sink, admit, admit_packed, in_order};
use crate::core::array::{flat, from_fn, row};
use crate::core::color::Rgb;
use crate::core::math::vectorized;
use crate::r#gen::inputs::Raster;

impl From<exr::error::Error> for Error {
    fn from(error: exr::error::Error) -> Self {
        match error {
            exr::error::Error::Io(error) if error.kind() != std::io::ErrorKind::UnexpectedEof => {
                Self::Io(error)
            }
            exr::error::Error::NotSupported(what) => {
                Self::Unsupported(format!("{what}. Save it with ZIP compression."))
            }
            other => Self::Invalid(other.to_string()),
        }
    }
}

/// One 32-bit float channel, named `R` because Godot loads no other single channel but `Y`.
pub fn write_floats(sink: &mut dyn Sink, map: &Array2<f32>) -> Result<()> {
    write(sink, map.dim(), &["R"], SampleType::F32, &|y, out| {
        out.extend(row(map, y).iter().flat_map(|value| value.to_le_bytes()))
    })
}

/// The first `count` of R, G, B and A, from rows in which each pixel's 32-bit floats follow one another.
pub fn write_interleaved(sink: &mut dyn Sink, shape: (usize, usize), count: usize, rows: Rows) -> Result<()> {
    write(sink, shape, &["A", "B", "G", "R"][4 - count..], SampleType::F32, &|y, out| {
        let mut floats = vec![[0; 4]; count * shape.1];
        rows(y, floats.as_flattened_mut());
        (0..count).rev().for_each(|channel| out.extend(floats[channel..].iter().step_by(count).flatten()));
    })
}

/// The same 32-bit floats in each of R, G and B.
pub fn write_greys(sink: &mut dyn Sink, shape: (usize, usize), rows: Rows) -> Result<()> {
    write(sink, shape, &["B", "G", "R"], SampleType::F32, &|y, out| {
        let mut bytes = vec![0; 4 * shape.1];
        rows(y, &mut bytes);
        out.extend(bytes.repeat(3));
    })
}

/// How colour is stored.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// Values past the largest half float are held at it.
    Half,
    /// The range of a full float with the digits of a half, which compresses far better than all of them.
    Short,
    Full,
}

impl Precision {
    /// The sun's disc, and the glow round it in thick haze, are past the largest half float.
    pub fn of(values: &[f32]) -> Self {
        if values.iter().any(|&light| light > 65504.0) { Self::Full } else { Self::Half }
    }

    pub fn shortened(self) -> Self {
        if self == Self::Full { Self::Short } else { self }
    }

    pub fn encoding(self) -> &'static str {
        if self == Self::Half { "exr, 16-bit float RGB" } else { "exr, 32-bit float RGB" }
    }
}

/// What [`write_light`] will write.
pub fn colors_encoding(image: &Array2<Rgb>) -> &'static str {
    Precision::of(flat(image).as_flattened()).encoding()
}

/// What [`write_colors`] keeps of an image.
pub fn as_halves(image: &Array2<Rgb>) -> Array2<Rgb> {
    from_fn(image.dim(), |x, y| image[[y, x]].map(|light| half(light).to_f32()))
}

fn half(light: f32) -> f16 {
    f16::from_f32(light.min(65504.0))
}

/// Half-float colour. Values past the largest half are held at it.
pub fn write_colors(sink: &mut dyn Sink, image: &Array2<Rgb>) -> Result<()> {
    write_rows(sink, image.dim(), Precision::Half, &|y| row(image, y).to_vec())
}

/// Colour in half floats, or in full ones if it needs them.
pub fn write_light(sink: &mut dyn Sink, image: &Array2<Rgb>) -> Result<()> {
    write_rows(sink, image.dim(), Precision::of(flat(image).as_flattened()), &|y| row(image, y).to_vec())
}

/// RGB or RGBA, from rows that are made on demand.
pub fn write_rows<const N: usize>(
    sink: &mut dyn Sink,
    shape: (usize, usize),
    precision: Precision,
    row: &(dyn Fn(usize) -> Vec<[f32; N]> + Sync),
) -> Result<()> {
    let sample = if precision == Precision::Half { SampleType::F16 } else { SampleType::F32 };
    write(sink, shape, &["A", "B", "G", "R"][4 - N..], sample, &|y, out| {
        let texels = row(y);
        for channel in (0..N).rev() {
            let values = texels.iter().map(|texel| texel[channel]);
            match precision {
                Precision::Half => out.extend(values.flat_map(|value| half(value).to_le_bytes())),
                Precision::Short => {
                    out.extend(values.flat_map(|value| ((value.to_bits() + 0x1000) & !0x1fff).to_le_bytes()))
                }
                Precision::Full => out.extend(values.flat_map(f32::to_le_bytes)),
            }
        }
    })
}

/// `append(y, bytes)` adds a row of each channel in turn, little-endian; `channels` are in alphabetical order.
fn write(
    sink: &mut dyn Sink,
    (height, width): (usize, usize),
    channels: &[&str],
    sample: SampleType,
    append: &(dyn Fn(usize, &mut Vec<u8>) + Sync),
) -> Result<()> {
    const ROWS: usize = 16;
    let channels = channels.iter().map(|&name| ChannelDescription::new(name, sample, true)).collect();
    let mut header = Header::new("".into(), (width, height), channels).with_encoding(
        Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    header.own_attributes.layer_name = None;
    Ok(exr::block::write(sink, [header].into_iter().collect(), true, |_, writer| {
        let compress = |block: usize| {
            let rows = block * ROWS..height.min((block + 1) * ROWS);
            let y_coordinate = rows.start as i32;
            let mut data = Vec::new();
            rows.for_each(|y| append(y, &mut data));
            let lines = CompressedScanLineBlock { y_coordinate, compressed_pixels_le: zipped(data) };
            (block, Chunk { layer_index: 0, compressed_block: CompressedBlock::ScanLine(lines) })
        };
        in_order(height.div_ceil(ROWS), compress, |(block, chunk)| Ok(writer.write_chunk(block, chunk)?))
            .map_err(|error| std::io::Error::other(error).into())
    })?)
}

/// A block in OpenEXR's ZIP compression: the even bytes and then the odd ones, each as its difference from the one
/// before, deflated. The `exr` crate's own deflate takes five times as long.
fn zipped(data: Vec<u8>) -> Vec<u8> {
    let pairs = data.as_chunks::<2>().0;
    let mut differences = vec![0; data.len()];
    let (evens, odds) = differences.split_at_mut(pairs.len());
    let difference = |value: u8, before: u8| value.wrapping_sub(before).wrapping_add(128);
    evens[0] = pairs[0][0];
    odds[0] = difference(pairs[0][1], pairs[pairs.len() - 1][0]);
    let outs = evens[1..].iter_mut().zip(&mut odds[1..]);
    vectorized!(for ((even, odd), (own, before)) in outs.zip(pairs[1..].iter().zip(pairs)) {
        *even = difference(own[0], before[0]);
        *odd = difference(own[1], before[1]);
    });
    let (evens, odds) = differences.split_at(pairs.len());
    let checksum = adler32(1, &differences).to_be_bytes();
    let stream = [&ZLIB_HEADER[..], &deflate(evens, false), &deflate(odds, true), &checksum].concat();
    // A reader takes a block that has its full size to be stored as it is.
    if stream.len() < data.len() { stream } else { data }
}

/// Metres, from the band that is asked for; or else from the mean of R, G and B; or else from Y, R, G or Z,
/// or the only channel but alpha.
pub fn read_raster(file: &Source) -> Result<Raster> {
    for header in exr::meta::MetaData::read_from_buffered(file.bytes, false)?.headers {
        let Vec2(width, height) = header.layer_size;
        admit_packed(width, height, file.bytes.len())?;
        admit(width, height, 4 + header.channels.bytes_per_pixel as u64)?;
    }
    let layer = first_layer(file.bytes)?;
    let channels = &layer.channel_data.list;
    // A layer's name may come first, as in `height.R`.
    let named = |wanted: &str| {
        let ends = |channel: &&AnyChannel<_>| {
            channel.name.to_string().rsplit('.').next().is_some_and(|own| own.eq_ignore_ascii_case(wanted))
        };
        channels.iter().filter(ends).min_by_key(|channel| channel.name.as_slice().len())
    };
    let solid: Vec<_> = channels.iter().filter(|channel| channel.name != *"A").collect();
    let wanted: [&[&str]; 5] = [&["R", "G", "B"], &["Y"], &["R"], &["G"], &["Z"]];
    let chosen =
        wanted.iter().find_map(|names| names.iter().map(|name| named(name)).collect::<Option<Vec<_>>>());
    // The file has them in alphabetical order, and bands are counted from red.
    let mut bands: Vec<_> = channels.iter().collect();
    bands.sort_by_key(|channel| {
        ["R", "G", "B", "Y", "A"].iter().take_while(|&&name| channel.name != *name).count()
    });
    let chosen = file.options.band.map(|_| bands.clone()).or(chosen).or((solid.len() == 1).then_some(solid));
    let chosen = chosen.ok_or_else(|| {
        let names: Vec<_> = bands
            .iter()
            .zip(1..)
            .map(|(channel, band)| format!("{band} for {:?}", channel.name.to_string()))
            .collect();
        Error::Unsupported(format!(
            "none of its channels is Y, R, G or Z. Pick one with --band: {}.",
            names.join(", ")
        ))
    })?;
    let Vec2(width, height) = layer.size;
    let bands = Bands { count: chosen.len(), is_color: chosen.len() == 3, ..Bands::ONE };
    Interpretation::new(file, bands, Metadata::default())?.raster((height, width), |x, y, band| {
        chosen[band].sample_data.value_by_flat_index(y * width + x).to_f32().into()
    })
}

fn first_layer(bytes: &[u8]) -> Result<Layer<AnyChannels<FlatSamples>>> {
    let reader =
        exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    Ok(reader.all_attributes().from_buffered(std::io::Cursor::new(bytes))?.layer_data)
}

/// The channels called `names`, interleaved.
pub fn read<const N: usize>(bytes: &[u8], names: [&str; N]) -> Result<Array2<[f32; N]>> {
    let layer = first_layer(bytes)?;
    let mut image = Array2::from_elem((layer.size.height(), layer.size.width()), [0.0; N]);
    for (index, name) in names.into_iter().enumerate() {
        let channel = layer.channel_data.list.iter().find(|channel| channel.name == *name);
        let channel = channel.ok_or_else(|| Error::Invalid(format!("it has no channel {name}")))?;
        image
            .iter_mut()
            .zip(channel.sample_data.values_as_f32())
            .for_each(|(pixel, value)| pixel[index] = value);
    }
    Ok(image)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn floats_come_back_exactly_and_colors_in_their_own_channels() {
        let map = Array2::from_shape_fn((37, 21), |(y, x)| x as f32 / 3.0 - 1e3 * y as f32);
        let mut file = Cursor::new(Vec::new());
        write_floats(&mut file, &map).unwrap();
        assert_eq!(read(file.get_ref(), ["R"]).unwrap(), map.mapv(|value| [value]));

        let mut file = Cursor::new(Vec::new());
        write_colors(&mut file, &Array2::from_elem((20, 3), [0.25, 2.0, 1e9])).unwrap();
        assert_eq!(read(file.get_ref(), ["R", "G", "B"]).unwrap()[[19, 2]], [0.25, 2.0, 65504.0]);
    }
}
