//! Bakes a whole outdoor world from one TOML preset, to the same bytes on every machine.
//!
//! ```
//! use terragen::{Overrides, Preset};
//!
//! # let out = tempfile::tempdir().unwrap();
//! let preset = Preset::load("island", Overrides::new().set("seed=3").set("terrain.size=129"))?;
//! let manifest = terragen::bake(&preset, &out)?;
//! assert_eq!(manifest.terrain.unwrap().cell_m, 62.5);
//! # Ok::<(), terragen::Error>(())
//! ```
//!
//! [`World`] gives the same land, and any mask of it, as arrays in memory.

#![deny(unsafe_code)]
// Some of what the generators offer is only there for the viewer.
#![cfg_attr(not(feature = "view"), allow(dead_code))]

mod bake;
mod core;
mod export;
mod formats;
mod r#gen;
mod info;
mod preset;
mod store;
#[cfg(test)]
mod testing;
#[cfg(feature = "view")]
mod view;
mod world;

pub use self::core::error::{Error, ErrorKind};
pub use bake::bake;
pub use ndarray;
pub use preset::{Overrides, Preset};
pub use store::manifest::{FileEntry, Manifest, Terrain};
pub use world::World;

/// What the `terragen` binary needs beyond the API. None of it is stable.
#[doc(hidden)]
pub mod cli {
    pub use crate::bake::batch::{Batch, merge, seeds};
    pub use crate::bake::{Report, Request, run as bake};
    pub use crate::core::event::Event;
    pub use crate::export::groups::{ALL as GROUPS, Group, Scope};
    pub use crate::info::describe;
    pub use crate::preset::builtin::{ALL as PRESETS, init};
    pub use crate::preset::reference::page as reference;
    pub use crate::preset::schema::text as schema;
    pub use crate::store::names::unfit_folder;
    pub use crate::store::shard::Shard;
    #[cfg(feature = "view")]
    pub use crate::view::{Options as ViewOptions, run as view};
}
