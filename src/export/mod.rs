//! Turns a world into named files: the plain assets, and a folder for each engine.

pub mod asset;
mod atlas;
pub mod cost;
pub mod groups;
pub mod job;
mod levels;
mod packed;
pub mod restore;
pub mod targets;
