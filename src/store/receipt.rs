//! `shards/*.json`: the tiles that have been made, until the manifest lists them.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::manifest::{FileEntry, is_inner};
use super::shard::Shard;
use super::staging::Staging;
use crate::core::error::{Error, Result};
use crate::core::param::to_json;

const FOLDER: &str = "shards";

#[derive(Serialize, Deserialize)]
pub struct Receipt {
    pub shard: Option<Shard>,
    /// It is written first, so these may not all be there.
    pub files: Vec<FileEntry>,
    /// Its own path and hash.
    #[serde(skip)]
    pub own: (String, String),
}

impl Receipt {
    pub fn place(staging: &Staging, name: &str, shard: Option<Shard>, files: &[FileEntry]) -> Result<()> {
        let path = format!("{FOLDER}/{name}.receipt.json");
        staging.hold_text(
            &path,
            &to_json(&Self { shard, files: files.into(), own: Default::default() }).to_string(),
        )?;
        staging.place(&path, &path)
    }
}

pub fn is_one(path: &str) -> bool {
    path.starts_with(FOLDER) && path.ends_with(".receipt.json")
}

/// Anything else in their folder is someone else's.
pub fn read_all(out: &Path) -> Result<Vec<Receipt>> {
    let folder = out.join(FOLDER);
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let read = |entry: std::fs::DirEntry| {
        let path = Some(format!("{FOLDER}/{}", entry.file_name().to_str()?)).filter(|path| is_one(path))?;
        let bytes = std::fs::read(entry.path()).ok()?;
        let own = (path, blake3::hash(&bytes).to_string());
        let receipt = Receipt { own, ..serde_json::from_slice(&bytes).ok()? };
        receipt
            .files
            .iter()
            .all(|file| is_inner(&file.path) && file.path.starts_with("tiles/"))
            .then_some(receipt)
    };
    let entries = std::fs::read_dir(&folder).map_err(|error| Error::reading(&folder, error))?;
    Ok(entries.flatten().filter_map(read).collect())
}
