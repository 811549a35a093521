//! Thins the pattern by the density, keeps it from water, roads and earlier entries, and stands it on the ground.
//!
//! The pattern does not depend on the land, and each of its points is judged alone. So an edit changes only the
//! instances where it changes a field.

use ndarray::{Array2, s};
use rayon::prelude::*;

use super::bins::Bins;
use super::instance::Instance;
use super::keys::Placing;
use super::pattern::Pattern;
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::math::{gradient_of, heading, lerp};
use crate::core::random::Random;
use crate::r#gen::model::unit;
use crate::r#gen::paths::Index;
use crate::r#gen::terrain::Land;

/// How far instances keep from the edge of a river or a road.
const VERGE_M: f32 = 1.5;

/// The instances of an earlier entry.
pub struct Neighbours<'a> {
    pub instances: &'a [Instance],
    pub bins: &'a Bins,
    pub clearance_m: f32,
}

pub struct Site<'a> {
    pub land: &'a Land,
    pub density: &'a Array2<f32>,
    pub scales: Option<Array2<f32>>,
    /// Of the sea and the lakes, if they are to be kept from.
    pub depths_m: Option<&'a Array2<f32>>,
    pub paths: Option<&'a Index>,
    pub earlier: Vec<Neighbours<'a>>,
}

/// `wanted` held to 0..1, and 0 in water and on roads.
pub fn density(wanted: &Field, depths_m: Option<&Field>, roads: Option<&Field>) -> Array2<f32> {
    let mut density = wanted.map(|value| value.clamp(0.0, 1.0));
    if let Some(depths_m) = depths_m {
        density = density.zip(depths_m, |own, depth_m| if depth_m > 0.0 { 0.0 } else { own });
    }
    if let Some(roads) = roads {
        density = density.zip(roads, |own, road| if road >= 0.5 { 0.0 } else { own });
    }
    density.to_array()
}

/// The cell of a map that holds a place.
struct Cell {
    /// The north-west, north-east, south-west and south-east samples.
    corners: [[usize; 2]; 4],
    across: f32,
    down: f32,
}

impl Cell {
    /// `at` is counted in cells, and is not negative.
    #[inline(always)]
    fn new(grid: &Grid, at: [f64; 2]) -> Self {
        let [left, top] = [at[0] as isize, at[1] as isize];
        let [across, down] = [(at[0] - left as f64) as f32, (at[1] - top as f64) as f32];
        let [west, east] = [grid.x.index(left), grid.x.index(left + 1)];
        let [north, south] = [grid.y.index(top), grid.y.index(top + 1)];
        Self { corners: [[north, west], [north, east], [south, west], [south, east]], across, down }
    }

    #[inline(always)]
    fn values(&self, map: &Array2<f32>) -> [f32; 4] {
        let [a, b, c, d] = self.corners;
        [map[a], map[b], map[c], map[d]]
    }

    #[inline(always)]
    fn mixed(&self, [a, b, c, d]: [f32; 4]) -> f32 {
        lerp(lerp(a, b, self.across), lerp(c, d, self.across), self.down)
    }

    /// Plain interpolation would leak a cell into empty ground. This ends half way to it, and is full up to there.
    #[inline(always)]
    fn density(&self, map: &Array2<f32>) -> f32 {
        let values @ [a, b, c, d] = self.values(map);
        let filled = self.mixed([a > 0.0, b > 0.0, c > 0.0, d > 0.0].map(f32::from));
        let nearest = values[2 * usize::from(self.down >= 0.5) + usize::from(self.across >= 0.5)];
        if nearest > 0.0 && filled >= 0.5 { self.mixed(values) / filled } else { 0.0 }
    }

    /// Rise over run toward the east and the south.
    fn gradient(&self, land: &Land) -> [f32; 2] {
        let [a, b, c, d] = self.values(&land.heights_m);
        [lerp(b - a, d - c, self.down), lerp(c - a, d - b, self.across)]
            .map(|rise_m| rise_m / land.grid.cell_m())
    }
}

/// The height of the ground at a place, which is counted in cells.
pub fn height_at(land: &Land, at: [f64; 2]) -> f32 {
    let cell = Cell::new(&land.grid, at);
    cell.mixed(cell.values(&land.heights_m))
}

/// Whether water may lie at a place, which is counted in cells.
pub fn is_under_water(grid: &Grid, depths_m: &Array2<f32>, at: [f64; 2]) -> bool {
    Cell::new(grid, at).values(depths_m).iter().any(|&depth_m| depth_m > 0.0)
}

impl Neighbours<'_> {
    fn crowd(&self, grid: &Grid, at_m: [f32; 2]) -> bool {
        let reach_m = self.clearance_m;
        let crowds = |at_m: [f32; 2]| {
            self.bins.around(at_m.map(|at_m| at_m - reach_m), at_m.map(|at_m| at_m + reach_m)).any(|index| {
                let [east_m, south_m] = [0, 1].map(|axis| self.instances[index].at_m[axis] - at_m[axis]);
                east_m * east_m + south_m * south_m < reach_m * reach_m
            })
        };
        if !grid.x.wraps {
            return crowds(at_m);
        }
        let [easts_m, souths_m] = [(at_m[0], grid.x), (at_m[1], grid.y)].map(|(at_m, axis)| {
            let lap_m = axis.length_m as f32;
            [at_m, at_m - lap_m, at_m + lap_m]
                .into_iter()
                .filter(move |&copy_m| copy_m > -reach_m && copy_m < lap_m + reach_m)
        });
        easts_m.into_iter().any(|east_m| souths_m.clone().any(|south_m| crowds([east_m, south_m])))
    }
}

impl Site<'_> {
    /// Whether the density is 0 all over a rectangle.
    fn is_empty(&self, corners_m: [[f32; 2]; 2]) -> bool {
        let grid = &self.land.grid;
        let [columns, rows] = [(grid.x, 0), (grid.y, 1)].map(|(axis, way)| {
            let [first, last] = corners_m.map(|corner_m| (f64::from(corner_m[way]) / axis.cell_m()) as usize);
            // A map that wraps may end on its first sample.
            if axis.wraps && last + 2 > axis.samples {
                0..axis.samples
            } else {
                first.min(axis.samples - 1)..(last + 2).min(axis.samples)
            }
        });
        self.density.slice(s![rows, columns]).iter().all(|&density| density == 0.0)
    }

    fn is_taken(&self, placing: &Placing, at_m: [f32; 2]) -> bool {
        let is_on_path = |paths: &Index| {
            paths.near(at_m).any(|(segment, offset)| {
                let is_allowed = if segment.is_road { placing.on_roads } else { placing.in_water };
                !is_allowed && offset.away_m < offset.of(segment.half_m) + VERGE_M
            })
        };
        self.paths.is_some_and(is_on_path) || self.earlier.iter().any(|own| own.crowd(&self.land.grid, at_m))
    }
}

/// In an order that depends on their places alone.
pub fn place(placing: &Placing, site: &Site, random: Random) -> Vec<Instance> {
    let grid = &site.land.grid;
    let pattern = Pattern::new(grid, placing.spacing_m, random.named("pattern"));
    let per_m = [grid.x, grid.y].map(|axis| 1.0 / axis.cell_m());
    let [chances, yaws, sizes, variants, ways, tilts] =
        ["chance", "yaw", "size", "variant", "way", "tilt"].map(|name| random.named(name));
    let instance = |[column, row]: [u32; 2], at_m: [f32; 2]| {
        let at = [0, 1].map(|axis| f64::from(at_m[axis]) * per_m[axis]);
        let cell = Cell::new(grid, at);
        if chances.unit(column, row) >= cell.density(site.density)
            || site.depths_m.is_some_and(|depths_m| is_under_water(grid, depths_m, at))
            || site.is_taken(placing, at_m)
        {
            return None;
        }
        let lean = || {
            let rise = gradient_of(placing.tilt_deg * tilts.unit(column, row));
            let way = heading(360.0 * ways.unit(column, row));
            let slope = cell.gradient(site.land);
            let [east, south] = [0, 1].map(|axis| rise * way[axis] - placing.align * slope[axis]);
            let [east, _, south] = unit([east, 1.0, south]);
            [east, south]
        };
        let scale = site.scales.as_ref().map_or(1.0, |scales| cell.mixed(cell.values(scales)));
        Some(Instance {
            at_m,
            height_m: cell.mixed(cell.values(&site.land.heights_m)),
            yaw_deg: 360.0 * yaws.unit(column, row),
            scale: scale.clamp(0.01, 100.0) * (1.0 + placing.variety * (2.0 * sizes.unit(column, row) - 1.0)),
            variant: variants.bits(column, row) % placing.variants as u32,
            lean: if placing.tilts() { lean() } else { [0.0; 2] },
        })
    };
    let of_block = |first: &[usize; 2]| {
        let mut instances = Vec::new();
        if !site.is_empty(pattern.corners_m(*first)) {
            pattern.points(*first, |cell, at_m| instances.extend(instance(cell, at_m)));
        }
        instances
    };
    // A few blocks at a time, so that the instances are never all held twice.
    let mut all = Vec::new();
    for blocks in pattern.blocks().chunks(16 * rayon::current_num_threads()) {
        let made: Vec<_> = blocks.par_iter().map(of_block).collect();
        made.iter().for_each(|instances| all.extend_from_slice(instances));
    }
    all
}
