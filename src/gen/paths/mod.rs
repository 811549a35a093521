//! Rivers and roads as lines. Most are narrower than a cell, so the line is the truth: the ground, the masks and the
//! meshes are all drawn from it, at whatever size they have.

pub mod earthworks;
pub mod fields;
mod index;
pub mod mesh;

use serde::{Deserialize, Serialize};

pub use self::index::{Index, Segment};
use crate::core::math::lerp;
use crate::core::path::{between, distance};

/// What a river may run into, besides another river.
pub const SEA: &str = "sea";
pub const LAKE: &str = "lake";
pub const EDGE: &str = "edge";

/// One point of a river or a road.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Station {
    pub at_m: [f32; 2],
    /// Of the water, or of the road's surface.
    pub height_m: f32,
    pub width_m: f32,
    /// Of the water, in the middle. 0 for a road.
    pub depth_m: f32,
    /// Whether it has no banks here: a road is on a bridge, or a river is in a lake or the sea.
    pub is_free: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct River {
    pub name: String,
    /// The name of the river that it joins, or [`SEA`], [`LAKE`] or [`EDGE`].
    pub into: String,
    /// From its source.
    pub stations: Vec<Station>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Road {
    pub name: String,
    pub is_paved: bool,
    pub stations: Vec<Station>,
}

/// On a map that wraps, a path runs on past the seam, and so may have positions that are off the map.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Paths {
    /// Each after the one that it joins.
    pub rivers: Vec<River>,
    pub roads: Vec<Road>,
}

impl Paths {
    pub fn is_empty(&self) -> bool {
        self.rivers.is_empty() && self.roads.is_empty()
    }

    /// The stations of each river, and then of each road.
    pub fn lines(&self) -> impl Iterator<Item = &[Station]> {
        let rivers = self.rivers.iter().map(|river| &river.stations[..]);
        rivers.chain(self.roads.iter().map(|road| &road.stations[..]))
    }

    /// `stem`, or with a `number`, the first of `stem-N` from that number on that no path has.
    pub fn unused_name(&self, stem: &str, number: Option<usize>) -> String {
        let names =
            || self.rivers.iter().map(|river| &river.name).chain(self.roads.iter().map(|road| &road.name));
        let numbered = (number.unwrap_or(2)..).map(|number| format!("{stem}-{number}"));
        let mut offered = number.is_none().then(|| stem.to_owned()).into_iter().chain(numbered);
        offered.find(|name| names().all(|used| used != name)).expect("the numbers never run out")
    }
}

impl Station {
    pub fn toward(&self, other: &Self, share: f32) -> Self {
        Self {
            at_m: between(self.at_m, other.at_m, share),
            height_m: lerp(self.height_m, other.height_m, share),
            width_m: lerp(self.width_m, other.width_m, share),
            depth_m: lerp(self.depth_m, other.depth_m, share),
            is_free: self.is_free && other.is_free,
        }
    }
}

/// How far along the line each station is.
pub fn chainage_m(stations: &[Station]) -> Vec<f32> {
    let mut total_m = 0.0;
    let later = stations.array_windows().map(|[from, to]| {
        total_m += f64::from(distance(from.at_m, to.at_m));
        total_m as f32
    });
    [0.0].into_iter().chain(later).collect()
}

/// The unit vector along the line at a station.
pub fn tangent(stations: &[Station], index: usize) -> [f32; 2] {
    let from_m = stations[index.saturating_sub(1)].at_m;
    let to_m = stations[(index + 1).min(stations.len() - 1)].at_m;
    let length_m = distance(from_m, to_m);
    if length_m > 0.0 { [0, 1].map(|axis| (to_m[axis] - from_m[axis]) / length_m) } else { [1.0, 0.0] }
}

/// The place that is so far to the right of a station.
pub fn aside_m(stations: &[Station], index: usize, right_m: f32) -> [f32; 2] {
    let [east, south] = tangent(stations, index);
    let [east_m, south_m] = stations[index].at_m;
    [east_m - right_m * south, south_m + right_m * east]
}

/// The fall over run about a station.
pub fn gradient(stations: &[Station], index: usize) -> f32 {
    let from = &stations[index.saturating_sub(1)];
    let to = &stations[(index + 1).min(stations.len() - 1)];
    (from.height_m - to.height_m) / distance(from.at_m, to.at_m).max(1e-6)
}

/// The speed of a river in the middle, by Manning's formula. Steep beds are rougher (Jarrett 1984).
pub fn speed_m_s(stations: &[Station], index: usize) -> f32 {
    let gradient = gradient(stations, index).max(0.0);
    let roughness = 0.035 + 0.15 * gradient.min(1.0).sqrt();
    let depth_m = stations[index].depth_m;
    (libm::cbrtf(depth_m * depth_m) * gradient.sqrt() / roughness).clamp(0.25, FASTEST_M_S)
}

pub const FASTEST_M_S: f32 = 5.0;

/// The share of a river's surface that is white, at a fall over run.
pub fn whiteness(gradient: f32) -> f32 {
    let steep = (gradient - 0.015).max(0.0);
    steep / (steep + 0.22)
}

/// The first and last index of each run of free stations.
pub fn free_spans(stations: &[Station]) -> Vec<[usize; 2]> {
    let mut first = 0;
    let runs = stations.chunk_by(|a, b| a.is_free == b.is_free).filter_map(|run| {
        first += run.len();
        run[0].is_free.then(|| [first - run.len(), first - 1])
    });
    runs.collect()
}

/// How far along the line each station is from the nearest free one.
pub fn to_free_m(stations: &[Station]) -> Vec<f32> {
    let along_m = chainage_m(stations);
    let mut away_m: Vec<_> =
        stations.iter().map(|station| if station.is_free { 0.0 } else { 1e12f32 }).collect();
    let pairs = (1..stations.len()).map(|index| [index - 1, index]);
    for [from, to] in pairs.clone().chain(pairs.rev().map(|[before, after]| [after, before])) {
        away_m[to] = away_m[to].min(away_m[from] + (along_m[to] - along_m[from]).abs());
    }
    away_m
}
