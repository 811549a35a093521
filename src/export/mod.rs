//! Turns a world into named files: the plain assets, and a folder for each engine.

pub mod groups;
pub mod job;
pub mod targets;
