//! The strips or tiles of one image in a TIFF.

use std::borrow::Cow;

use tiff::decoder::DecodingResult;
use tiff::tags::{ByteOrder, Tag};

use super::{CONVERT, Reader};
use crate::formats::{Error, Result, admit_from, lerc};

// Values of the compression tag.
const UNCOMPRESSED: u16 = 1;
const DEFLATE: u16 = 8;
const OLD_DEFLATE: u16 = 32946;
const ZSTD: u16 = 50000;
const LERC: u16 = 34887;
/// LERC's version, and what its blobs are compressed with in turn: nothing, Deflate or Zstandard.
const LERC_PARAMETERS: Tag = Tag::Unknown(50674);

pub struct Chunks<'a> {
    file: &'a [u8],
    /// Of the image, and of a chunk, as (rows, columns).
    image: (usize, usize),
    pub shape: (usize, usize),
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    compression: u16,
    lerc_wrapping: u16,
}

/// The part of the image that a chunk covers.
pub struct Window {
    /// The chunk's number within a plane.
    pub index: usize,
    pub top: usize,
    pub left: usize,
    pub shape: (usize, usize),
}

pub enum Chunk {
    /// With the number of samples in a row, and in a pixel.
    Plain(DecodingResult, usize, usize),
    Lerc(lerc::Decoded),
    /// A sparse file leaves out what is all one value.
    Absent(f64),
}

impl<'a> Chunks<'a> {
    pub fn of(decoder: &mut Reader, file: &'a [u8]) -> Result<Self> {
        let (width, height) = decoder.dimensions()?;
        let (chunk_width, chunk_height) = decoder.chunk_dimensions();
        let mut list = |of_tiles, of_strips| -> Result<Vec<u64>> {
            Ok(decoder
                .find_tag_unsigned_vec(of_tiles)?
                .or(decoder.find_tag_unsigned_vec(of_strips)?)
                .unwrap_or_default())
        };
        let offsets = list(Tag::TileOffsets, Tag::StripOffsets)?;
        let lengths = list(Tag::TileByteCounts, Tag::StripByteCounts)?;
        let lerc_wrapping = match decoder.find_tag_unsigned_vec::<u32>(LERC_PARAMETERS)?.as_deref() {
            Some([_, 1, ..]) => DEFLATE,
            Some([_, 2, ..]) => ZSTD,
            _ => UNCOMPRESSED,
        };
        Ok(Self {
            lerc_wrapping,
            file,
            image: (height as usize, width as usize),
            shape: (chunk_height as usize, chunk_width as usize),
            offsets,
            lengths,
            compression: decoder.find_tag_unsigned(Tag::Compression)?.unwrap_or(UNCOMPRESSED),
        })
    }

    /// The chunks in one plane.
    pub fn count(&self) -> usize {
        self.image.0.div_ceil(self.shape.0) * self.image.1.div_ceil(self.shape.1)
    }

    pub fn windows(&self) -> impl Iterator<Item = Window> {
        let across = self.image.1.div_ceil(self.shape.1);
        (0..self.count()).map(move |index| {
            let [top, left] = [index / across * self.shape.0, index % across * self.shape.1];
            let shape = (self.shape.0.min(self.image.0 - top), self.shape.1.min(self.image.1 - left));
            Window { index, top, left, shape }
        })
    }

    pub fn is_absent(&self, index: usize) -> bool {
        self.lengths.get(index) == Some(&0)
    }

    /// `rows` rows of pixels, each `bands` samples of `bits`.
    pub fn read(
        &self,
        decoder: &mut Reader,
        index: usize,
        rows: usize,
        bands: usize,
        bits: u8,
    ) -> Result<Chunk> {
        if self.compression == LERC {
            return self.read_lerc(decoder, index, rows, bands).map(Chunk::Lerc);
        }
        // In one piece, padding included. Asked for the whole image, the crate reads tiles by the
        // row, and its LZW reader then fails on some sound files.
        let (mut samples, stride) = (DecodingResult::U8(Vec::new()), self.shape.1 * bands);
        decoder.read_chunk_to_buffer(&mut samples, index as u32, stride * usize::from(bits) / 8)?;
        if 8 * samples.as_buffer(0).byte_len() < rows * stride * usize::from(bits) {
            return Err(Error::Unsupported(format!("its samples are not plain numbers. {CONVERT}")));
        }
        Ok(Chunk::Plain(samples, stride, bands))
    }

    fn read_lerc(
        &self,
        decoder: &mut Reader,
        index: usize,
        rows: usize,
        bands: usize,
    ) -> Result<lerc::Decoded> {
        if decoder.byte_order() == ByteOrder::BigEndian {
            return Err(Error::Unsupported(format!("LERC in a big-endian file is not supported. {CONVERT}")));
        }
        // A blob that is stored raw has doubles at most, a mask and a header.
        let sample_bytes = 9 * bands;
        let most_rows = self.shape.0.min(self.image.0.next_multiple_of(4096));
        admit_from(1, self.shape.1, most_rows, 2 * sample_bytes as u64)?;
        let blob =
            self.unpacked(index, self.lerc_wrapping, sample_bytes * most_rows * self.shape.1 + 1024)?;
        let [own_rows, columns, count] = lerc::size(&blob)?;
        // An alpha band may be left to the mask.
        if !(rows..=most_rows).contains(&own_rows)
            || columns != self.shape.1
            || !(bands - 1..=bands).contains(&count)
        {
            return Err(Error::Invalid("a LERC block is not the size of its tile".into()));
        }
        lerc::decode(&blob)
    }

    /// The bytes of a chunk that the `tiff` crate cannot decode: at most `limit`.
    pub fn bytes(&self, index: usize, limit: usize) -> Result<Cow<'a, [u8]>> {
        self.unpacked(index, self.compression, limit)
    }

    fn unpacked(&self, index: usize, compression: u16, limit: usize) -> Result<Cow<'a, [u8]>> {
        let stored = self.offsets.get(index).zip(self.lengths.get(index));
        let stored =
            stored.and_then(|(&offset, &length)| self.file.get(offset as usize..)?.get(..length as usize));
        let stored = stored.ok_or_else(|| Error::Invalid("a tile lies past its end".into()))?;
        let unpacked = match compression {
            UNCOMPRESSED => return Ok(stored.into()),
            ZSTD => zstd::bulk::decompress(stored, limit).ok(),
            DEFLATE | OLD_DEFLATE => {
                let mut bytes = vec![0; limit];
                let (filled, code) = zlib_rs::decompress_slice(&mut bytes, stored, Default::default());
                let length = filled.len();
                bytes.truncate(length);
                (code == zlib_rs::ReturnCode::Ok).then_some(bytes)
            }
            _ => {
                return Err(Error::Unsupported(
                    "its mask's compression is not supported. Convert it with: gdalwarp -dstnodata -9999 INPUT heights.tif".into(),
                ));
            }
        };
        unpacked.map(Cow::from).ok_or_else(|| Error::Invalid("a tile cannot be decompressed".into()))
    }
}

impl Chunk {
    #[inline]
    pub fn sample(&self, x: usize, y: usize, band: usize) -> f64 {
        let (samples, index) = match self {
            Self::Plain(samples, stride, bands) => (samples, y * stride + x * bands + band),
            Self::Lerc(decoded) => return decoded.sample(x, y, band),
            Self::Absent(value) => return *value,
        };
        match samples {
            DecodingResult::U8(samples) => samples[index].into(),
            DecodingResult::U16(samples) => samples[index].into(),
            DecodingResult::U32(samples) => samples[index].into(),
            DecodingResult::U64(samples) => samples[index] as f64,
            DecodingResult::I8(samples) => samples[index].into(),
            DecodingResult::I16(samples) => samples[index].into(),
            DecodingResult::I32(samples) => samples[index].into(),
            DecodingResult::I64(samples) => samples[index] as f64,
            DecodingResult::F16(samples) => samples[index].into(),
            DecodingResult::F32(samples) => samples[index].into(),
            DecodingResult::F64(samples) => samples[index],
        }
    }
}
