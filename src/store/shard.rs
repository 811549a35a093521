//! One machine's share of a list of tiles or worlds.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Items are dealt round like cards, so that every share has some of each part of the world.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    /// From 1.
    number: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// The one of as many as this that bakes the item at `index`.
    pub(crate) fn owner(self, index: usize) -> Self {
        Self { number: index % self.count + 1, ..self }
    }

    pub(crate) fn has(shard: Option<Self>, index: usize) -> bool {
        shard.is_none_or(|shard| shard.owner(index) == shard)
    }

    /// What to do about the items at `indices`.
    pub(crate) fn remedy(like: Option<Self>, indices: impl IntoIterator<Item = usize>) -> String {
        let Some(like) = like else { return "Bake every shard, and then merge again.".into() };
        let shards: BTreeSet<_> = indices.into_iter().map(|index| like.owner(index)).collect();
        let names: Vec<_> = shards.iter().map(Self::to_string).collect();
        format!("Missing or unfinished: shard {}. Bake those, and then merge again.", names.join(", "))
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = || {
            let (number, count) = text.split_once('/')?;
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        parsed()
            .filter(|shard| (1..=shard.count).contains(&shard.number))
            .ok_or("write it like 3/8: the third share of eight, counted from 1")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
