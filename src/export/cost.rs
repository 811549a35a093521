//! The memory that making a group of assets takes.

use crate::preset::WorldParams;

/// Some memory, and what to lower to need less.
#[derive(Clone, Copy)]
pub struct Cost {
    pub bytes: u64,
    pub blame: &'static str,
}

impl Cost {
    pub fn new(bytes: u64, blame: &'static str) -> Self {
        Self { bytes, blame }
    }

    pub fn of_terrain(bytes: u64) -> Self {
        Self::new(bytes, "`terrain.size`")
    }
}

/// Memory in proportion to the terrain's samples. Cutting the maps into tiles copies `cropped` bytes a sample.
pub fn of_land(world: &WorldParams, bytes_a_sample: u64, cropped: u64) -> Cost {
    let bytes_a_sample = bytes_a_sample + if world.crops().is_some() { cropped } else { 0 };
    Cost::of_terrain(bytes_a_sample * samples(world))
}

/// The terrain's samples.
pub fn samples(world: &WorldParams) -> u64 {
    world.terrain.size.square().into_iter().map(|side| side as u64).product()
}
