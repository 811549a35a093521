//! Standing water: basins sunk into the land, and the lakes that fill them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::Land;
use crate::core::array::{flat_mut, for_rows, from_fn};
use crate::core::grid::Grid;
use crate::core::math::{ordered, smoothstep};
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, NEIGHBOURS, Network};
use crate::r#gen::octave::simplex;

/// A lake may reach this many radii from its basin's middle.
const REACH: f32 = 2.6;

/// A place that holds a lake. Its level is found once all steps have run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Basin {
    /// Where it was sunk.
    pub centre_m: [f32; 2],
    /// How far later steps have moved it since. Later lakes keep clear of where it was, or their heights would change.
    drift_m: [f32; 2],
    pub radius_m: f32,
    pub depth_m: f32,
}

/// A body of standing water above the sea.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Lake {
    pub level_m: f32,
    /// The first and last column, and the first and last row, that it covers.
    pub columns: [usize; 2],
    pub rows: [usize; 2],
}

#[derive(Clone)]
pub struct Water {
    pub lakes: Vec<Lake>,
    /// Of the sea and the lakes; 0 on dry land.
    pub depth_m: Array2<f32>,
}

impl Lake {
    /// Whether the water at a sample is this lake's.
    pub fn covers(&self, x: usize, y: usize, ground_m: f32, depth_m: f32) -> bool {
        let inside = |[first, last]: [usize; 2], at: usize| (first..=last).contains(&at);
        depth_m > 0.0 && depth_m == self.level_m - ground_m && inside(self.columns, x) && inside(self.rows, y)
    }
}

impl Basin {
    pub fn new(centre_m: [f32; 2], radius_m: f32, depth_m: f32) -> Self {
        Self { centre_m, drift_m: [0.0; 2], radius_m, depth_m }
    }

    fn middle_m(&self) -> [f32; 2] {
        [0, 1].map(|axis| self.centre_m[axis] + self.drift_m[axis])
    }

    /// Moves it with the ground, each sample of which has come from this column and row.
    pub fn carry(&mut self, grid: &Grid, [columns, rows]: &[Array2<f32>; 2], weights: Option<&Array2<f32>>) {
        let middle_m = self.middle_m();
        let cell_m = [grid.x, grid.y].map(|axis| axis.cell_m() as f32);
        let miss = |&(at @ (y, x), _): &((usize, usize), &f32)| {
            let weight = weights.map_or(1.0, |weights| weights[at]);
            let pulled = [columns[at] - x as f32, rows[at] - y as f32];
            let target_m = [0, 1].map(|axis| middle_m[axis] - weight * pulled[axis] * cell_m[axis]);
            let [east_m, south_m] = grid.offset_m(target_m, x, y);
            ordered(east_m * east_m + south_m * south_m)
        };
        if let Some(((y, x), _)) = columns.indexed_iter().min_by_key(miss) {
            self.drift_m = grid.offset_m(self.centre_m, x, y);
        }
    }

    /// Lets the land down in a wide bowl. It keeps its shape, all but what `flatten` takes, so the
    /// shore follows its valleys and spurs.
    pub fn sink(&self, heights_m: &mut Array2<f32>, grid: &Grid, flatten: f32, random: Random) {
        // On level ground there are none, and a plain bowl would hold a circle.
        let [bays, coves] = [("bays", 2.4), ("coves", 0.75)]
            .map(|(name, radii)| simplex(grid, radii * self.radius_m, random.named(name)));
        let place = |index: usize| {
            [0, 1].map(|axis| {
                self.centre_m[axis] + 0.15 * self.radius_m * ([index % 9, index / 9][axis] as f32 - 4.0)
            })
        };
        let mean_m = (0..81).map(|index| grid.at_m(heights_m, place(index))).sum::<f32>() / 81.0;
        for_rows(heights_m, |y, out| {
            for (x, height_m) in out.iter_mut().enumerate() {
                let radii = self.radii_to(grid, x, y) * (1.0 + 0.42 * bays[[y, x]] + 0.13 * coves[[y, x]]);
                *height_m += flatten * (mean_m - *height_m) * smoothstep(2.4, 1.0, radii)
                    - self.depth_m * smoothstep(1.6, 0.2, radii);
            }
        });
    }

    fn radii_to(&self, grid: &Grid, x: usize, y: usize) -> f32 {
        let [east_m, south_m] = grid.offset_m(self.middle_m(), x, y);
        (east_m * east_m + south_m * south_m).sqrt() / self.radius_m
    }

    /// Raises water from the basin's lowest point until it spills, is `depth_m` deep, or meets
    /// other water. Returns its level and the samples, as (row, column), that it has run over.
    fn flood(&self, land: &Land, wet_m: &Array2<f32>) -> Option<(f32, Vec<(usize, usize)>)> {
        let (grid, heights_m) = (&land.grid, &land.heights_m);
        let near = (0.6f32).max(grid.cell_m() / self.radius_m);
        let rows = (0..grid.y.samples)
            .filter(|&y| grid.offset_m(self.middle_m(), 0, y)[1].abs() <= 2.0 * near * self.radius_m);
        let samples = rows.flat_map(|y| (0..grid.x.samples).map(move |x| ((y, x), &heights_m[[y, x]])));
        let middle = samples.filter(|&((y, x), _)| self.radii_to(grid, x, y) <= near);
        let (start, &bottom_m) = middle.min_by_key(|&(_, &height_m)| ordered(height_m))?;
        let mut seen = Array2::from_elem(grid.shape(), false);
        seen[start] = true;
        let mut shore = BinaryHeap::from([Reverse((0, start))]);
        let (mut covered, mut held, mut level_m) = (Vec::new(), 0, bottom_m);
        while let Some(Reverse((_, at @ (y, x)))) = shore.pop() {
            if heights_m[at] >= level_m {
                (held, level_m) = (covered.len(), heights_m[at].min(bottom_m + self.depth_m));
            }
            let on_edge = !grid.x.wraps && (x == 0 || y == 0 || x == grid.x.cells || y == grid.y.cells);
            if on_edge
                || level_m >= bottom_m + self.depth_m
                || wet_m[at] > 0.0
                || self.radii_to(grid, x, y) > REACH
            {
                break;
            }
            covered.push(at);
            for [east, south] in NEIGHBOURS {
                let next = (grid.y.index(y as isize + south), grid.x.index(x as isize + east));
                if !std::mem::replace(&mut seen[next], true) {
                    shore.push(Reverse((ordered(heights_m[next]), next)));
                }
            }
        }
        covered.truncate(held);
        (level_m > bottom_m).then_some((level_m, covered))
    }
}

/// A basin for each hollow, twice as deep as that is, from the widest to the narrowest. The map repeats no row or column.
pub fn hollows(heights_m: &Array2<f32>, grid: &Grid, outlet_m: f32) -> Vec<Basin> {
    let cells = Cells::of(grid);
    let mut depths_m = Network::of(heights_m.clone(), grid, outlet_m, Random::new(0)).spill_m - heights_m;
    let depths_m = flat_mut(&mut depths_m);
    // A shallower one may not be there at all on another grid.
    let least_m = 0.1 * grid.cell_m();
    let mut deep: Vec<_> = (0..depths_m.len()).filter(|&cell| depths_m[cell] > least_m).collect();
    deep.sort_by_key(|&cell| Reverse(ordered(depths_m[cell])));
    let mut found = Vec::new();
    for bottom in deep {
        let depth_m = std::mem::take(&mut depths_m[bottom]);
        let [x, y] = [bottom % grid.x.samples, bottom / grid.x.samples];
        let centre_m = [x as f32 * grid.x.cell_m() as f32, y as f32 * grid.y.cell_m() as f32];
        let (mut waiting, mut area, mut farthest_m2) = (vec![bottom], 0, 0.0f32);
        while let Some(cell) = waiting.pop().filter(|_| depth_m > 0.0) {
            let [east_m, south_m] = grid.offset_m(centre_m, cell % grid.x.samples, cell / grid.x.samples);
            farthest_m2 = farthest_m2.max(east_m * east_m + south_m * south_m);
            area += 1;
            let around = (0..8).map(|direction| cells.neighbour(cell, direction));
            waiting.extend(around.filter(|&next| std::mem::take(&mut depths_m[next]) > 0.02 * least_m));
        }
        let radius_m = (farthest_m2.sqrt() + 2.0 * grid.cell_m()) / (0.85 * REACH);
        found.extend((area >= 6).then_some((area, Basin::new(centre_m, radius_m, 2.0 * depth_m))));
    }
    found.sort_by_key(|&(area, _)| Reverse(area));
    found.into_iter().map(|(_, basin)| basin).collect()
}

impl Water {
    /// The level at each sample of a baked map whose depths have been rounded, and far below the ground where it is dry.
    pub fn levels_m(&self, land: &Land) -> Array2<f32> {
        from_fn(land.grid.shape(), |x, y| {
            let (ground_m, depth_m) = (land.heights_m[[y, x]], self.depth_m[[y, x]]);
            let levels = self.lakes.iter().map(|lake| lake.level_m).chain(land.sea_level_m);
            let nearest = levels.min_by_key(|level_m| ordered((level_m - ground_m - depth_m).abs()));
            nearest.filter(|_| depth_m > 0.0).unwrap_or(f32::MIN)
        })
    }

    /// Water up to `levels_m`, and to the sea's level anywhere.
    pub fn up_to(land: &Land, levels_m: &Array2<f32>, lakes: Vec<Lake>) -> Self {
        let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
        let depth_m = |x, y| (levels_m[[y, x]].max(sea_m) - land.heights_m[[y, x]]).max(0.0);
        Self { lakes, depth_m: from_fn(land.grid.shape(), depth_m) }
    }

    pub fn on(land: &Land) -> Self {
        let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
        let depth_m = from_fn(land.grid.shape(), |x, y| (sea_m - land.heights_m[[y, x]]).max(0.0));
        let mut water = Self { lakes: Vec::new(), depth_m };
        land.basins.iter().for_each(|basin| _ = water.fill(land, basin));
        land.grid.seal(&mut water.depth_m);
        water
    }

    /// The basins of `more` that would hold a lake, after the land's own.
    pub fn filled(land: &Land, mut more: Vec<Basin>) -> Vec<Basin> {
        if !more.is_empty() {
            let mut water = Self::on(land);
            more.retain(|basin| water.fill(land, basin));
        }
        more
    }

    /// Returns whether the basin holds a lake.
    fn fill(&mut self, land: &Land, basin: &Basin) -> bool {
        let Some((level_m, covered)) = basin.flood(land, &self.depth_m) else { return false };
        let mut lake = Lake { level_m, columns: [usize::MAX, 0], rows: [usize::MAX, 0] };
        for at @ (y, x) in covered {
            self.depth_m[at] = level_m - land.heights_m[at];
            lake.columns = [lake.columns[0].min(x), lake.columns[1].max(x)];
            lake.rows = [lake.rows[0].min(y), lake.rows[1].max(y)];
        }
        self.lakes.push(lake);
        true
    }
}
