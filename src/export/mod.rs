//! Turns a world into named files: the plain assets, and a folder for each engine.

pub mod asset;
mod entries;
pub mod groups;
pub mod job;
pub mod restore;
pub mod targets;
