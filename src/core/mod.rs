//! Foundations that every other folder uses: grids, maths, random numbers, parameters and errors.

pub mod color;
pub mod error;
pub mod grid;
pub mod math;
pub mod memory;
pub mod param;
pub mod random;
pub mod text;
