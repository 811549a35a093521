//! Deflate with Huffman codes and runs alone, for PNG and EXR. On filtered, noisy data such as terrain, a full
//! search for matches takes several times as long and finds little more.

use std::cell::RefCell;

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

/// What a zlib stream starts with. It ends with the Adler-32 of its data, big-endian.
pub const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

thread_local! {
    /// Without runs, and with them. A stream is a large aligned block, and making one for each of many
    /// small files leaves holes in the heap that are never used again.
    static STREAMS: RefCell<[Deflate; 2]> = RefCell::new([Strategy::HuffmanOnly, Strategy::Rle].map(|strategy| {
        Deflate::new_with_config(DeflateConfig { level: 1, window_bits: -15, mem_level: 9, strategy, ..Default::default() })
    }));
}

/// A piece of a stream. It ends on a byte boundary, so that pieces that are made apart can be joined.
pub fn deflate(data: &[u8], last: bool) -> Vec<u8> {
    // Looking for runs takes most of the time, and pays only in an image with flat parts.
    let flat_words = data.as_chunks::<16>().0.iter().filter(|&&word| word == [word[0]; 16]).count();
    let has_runs = 16 * flat_words > data.len() / 32;
    let mut out = vec![0; zlib_rs::compress_bound(data.len()) + 16];
    let flush = if last { DeflateFlush::Finish } else { DeflateFlush::SyncFlush };
    let length = STREAMS.with_borrow_mut(|streams| {
        let stream = &mut streams[usize::from(has_runs)];
        stream.reset();
        stream.compress(data, &mut out, flush).expect("the buffer has room for any input");
        stream.total_out()
    });
    out.truncate(length as usize);
    out
}
