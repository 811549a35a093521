//! Runs the real binary in scratch folders.

#![allow(clippy::disallowed_methods)]

mod bad_input;
mod baking;
mod commands;
mod ground;
mod importing;
mod readers;
mod real_data;
mod same_bytes;
mod scenery;
mod scratch;
#[cfg(feature = "view")]
mod sky;
mod viewer;
mod weather;
