//! What a bake did. `--json` prints this.

use serde::Serialize;

use crate::store::manifest::Terrain;

/// Paths are relative to `out`.
#[derive(Default, Serialize)]
pub struct Report {
    pub out: String,
    pub seconds: f64,
    /// The most that the bake was expected to need.
    pub estimated_memory_bytes: u64,
    /// The files made.
    pub baked: Vec<String>,
    /// Those that were already right.
    pub kept: Vec<String>,
    /// Files of earlier bakes that this preset does not make.
    pub removed: Vec<String>,
    /// Files of earlier bakes that no longer match the rest of the folder.
    pub outdated: Vec<String>,
    /// From `--check`: those that are missing, wrong or stale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub differing: Option<Vec<String>>,
    pub assets: Vec<GroupReport>,
    pub terrain: Option<Terrain>,
}

impl Report {
    /// Adds to a group's time. It counts as baked if any of it was.
    pub(super) fn count(&mut self, group: &'static str, status: Status, seconds: f64) {
        match self.assets.iter_mut().find(|own| own.name == group) {
            Some(own) => {
                own.seconds += seconds;
                own.status = if status == Status::Kept { own.status } else { status };
            }
            None => self.assets.push(GroupReport { name: group, status, seconds }),
        }
    }
}

/// One group of files.
#[derive(Serialize)]
pub struct GroupReport {
    pub name: &'static str,
    pub status: Status,
    /// To make it, or to verify it. Groups run side by side, so these need not add up.
    pub seconds: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Baked,
    Kept,
    /// Made in memory, by `--check`.
    Compared,
}
