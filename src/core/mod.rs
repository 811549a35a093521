//! Foundations that every other folder uses: grids, maths, random numbers, parameters and errors.

pub mod array;
pub mod color;
pub mod error;
pub mod event;
pub mod field;
pub mod grid;
pub mod key;
pub mod lanes;
pub mod math;
pub mod memory;
pub mod param;
pub mod path;
pub mod places;
pub mod random;
pub mod text;

/// The newest manifest format that this version reads, and the one it writes.
pub const FORMAT: usize = 1;
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
