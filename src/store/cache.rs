//! `.terragen-cache`: one value that no baked file holds exactly, kept for the next bake.
//!
//! The manifest does not list it, and a bake that cannot read or write it goes on without it.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::ledger::stays_inside;
use super::staging::Staging;
use crate::core::error::Result;
use crate::core::key::Key;
use crate::core::param::to_json;

const PATH: &str = ".terragen-cache/land";
const IGNORE: &str = ".terragen-cache/.gitignore";
const MOST_HEADER_BYTES: u64 = 1 << 24;

/// The file's first line. The maps follow it, as floats in the machine's own byte order.
#[derive(Serialize, Deserialize)]
struct Header<T> {
    key: Key,
    details: T,
    lengths: Vec<usize>,
    checksum: String,
}

fn checksum(details: &impl Serialize, maps: &[&[f32]]) -> String {
    let mut hasher = blake3::Hasher::new();
    hasher.update(to_json(details).to_string().as_bytes());
    // So that a machine of the other byte order finds it damaged.
    hasher.update(&1f32.to_ne_bytes());
    maps.iter().for_each(|map| _ = hasher.update(&map.len().to_le_bytes()).update(bytemuck::cast_slice(map)));
    hasher.finalize().to_string()
}

fn open<T: DeserializeOwned>(out: &Path, key: &Key) -> Option<(Header<T>, BufReader<File>)> {
    let path = Some(out.join(PATH)).filter(|path| path.is_file())?;
    let mut file = BufReader::new(File::open(path).ok()?);
    let mut line = String::new();
    io::BufRead::read_line(&mut file.by_ref().take(MOST_HEADER_BYTES), &mut line).ok()?;
    serde_json::from_str::<Header<T>>(&line)
        .ok()
        .filter(|header| header.key == *key)
        .map(|header| (header, file))
}

/// Whether it claims to have this key. Only reading it shows whether it is sound.
pub fn has(out: &Path, key: &Key) -> bool {
    open::<serde::de::IgnoredAny>(out, key).is_some()
}

/// `None` unless it has this key, is undamaged, and has no map longer than `most`.
pub fn read<T: Serialize + DeserializeOwned, const N: usize>(
    out: &Path,
    key: &Key,
    most: usize,
) -> Option<(T, [Vec<f32>; N])> {
    let (header, mut file) = open::<T>(out, key)?;
    let lengths: [usize; N] = header.lengths.try_into().ok()?;
    let mut maps = lengths.map(|length| vec![0.0; length.min(most)]);
    maps.iter_mut().try_for_each(|map| file.read_exact(bytemuck::cast_slice_mut(map))).ok()?;
    (checksum(&header.details, &maps.each_ref().map(Vec::as_slice)) == header.checksum)
        .then_some((header.details, maps))
}

/// Replaces whatever it held.
pub fn write(
    out: &Path,
    staging: &Staging,
    key: &Key,
    details: impl Serialize,
    maps: &[&[f32]],
) -> Result<()> {
    if !stays_inside(out, PATH) {
        return Ok(());
    }
    let lengths = maps.iter().map(|map| map.len()).collect();
    let header = Header { key: key.clone(), lengths, checksum: checksum(&details, maps), details };
    staging.hold_text(IGNORE, "*\n")?;
    staging.hold_unhashed(PATH, |sink| {
        writeln!(sink, "{}", to_json(&header))?;
        Ok(maps.iter().try_for_each(|map| sink.write_all(bytemuck::cast_slice(map)))?)
    })?;
    [IGNORE, PATH].into_iter().try_for_each(|path| staging.place(path, path))
}
