//! Keeps a folder whole: its lock, its staging, its commits and its manifest. Nothing here knows of presets.

pub mod cache;
pub mod folder;
pub mod ledger;
pub mod lock;
pub mod manifest;
pub mod names;
pub mod receipt;
pub mod shard;
pub mod staging;
pub mod tiles;
