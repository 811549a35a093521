//! The one identity of anything that is made: a hash of its parameters and of its inputs' keys.

use serde::{Deserialize, Serialize};

use super::VERSION;

const TILE_SUFFIX: &str = "-tile";

/// Equal keys mean equal values, so a key decides what is cached, what is baked again and what `--check` compares.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Key(String);

impl Key {
    /// It covers terragen's version too, since another version may make other bytes.
    pub fn of(value: &impl Serialize) -> Self {
        let json = serde_json::to_vec(&(VERSION, value)).expect("parameters have only string keys");
        Self(blake3::hash(&json).to_hex()[..16].into())
    }

    /// The key of a map's refined tiles, derived from the key of the base map.
    pub fn of_tiles(&self) -> Self {
        Self(format!("{}{TILE_SUFFIX}", self.0))
    }

    pub fn is_of_tiles(&self) -> bool {
        self.0.ends_with(TILE_SUFFIX)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}
