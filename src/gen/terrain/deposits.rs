//! The sediment, scree, diggings and marks of ice on the land, and how they follow what later steps do to it.

use ndarray::{Array2, Zip};

use super::Land;
use crate::core::array::{copied, from_fn};
use crate::core::grid::Grid;
use crate::core::math::lerp;

/// Each is `None` until a step leaves some.
pub struct Deposits {
    pub sediment_m: Option<Array2<f32>>,
    pub dug_m: Option<Array2<f32>>,
    pub scree_m: Option<Array2<f32>>,
    pub ice_m: Option<Array2<f32>>,
}

impl Deposits {
    pub fn of(land: &Land) -> Self {
        Self {
            sediment_m: land.sediment_m.as_ref().map(copied),
            dug_m: land.dug_m.as_ref().map(copied),
            scree_m: land.scree_m.as_ref().map(copied),
            ice_m: land.ice_m.as_ref().map(copied),
        }
    }

    pub fn maps(&mut self) -> impl Iterator<Item = &mut Array2<f32>> {
        self.sediment_m.iter_mut().chain(&mut self.dug_m).chain(&mut self.scree_m).chain(&mut self.ice_m)
    }

    /// Moves them with the ground, each sample of which has come from this column and row.
    pub fn carry(&mut self, grid: &Grid, [columns, rows]: &[Array2<f32>; 2], weights: Option<&Array2<f32>>) {
        for map in self.maps() {
            *map = from_fn(grid.shape(), |x, y| {
                let (column, row) = (columns[[y, x]], rows[[y, x]]);
                // The heights' own spline, but without its ringing on the bare ground round a pit.
                let moved_m = if grid.bilinear(map, column, row) > 0.0 {
                    grid.bicubic(map, column, row).max(0.0)
                } else {
                    0.0
                };
                weights.map_or(moved_m, |weights| lerp(map[[y, x]], moved_m, weights[[y, x]]))
            });
        }
    }

    /// Ground that is cut away takes its sediment first, and ground that is laid down fills diggings.
    pub fn cut_and_fill(&mut self, before_m: &Array2<f32>, after_m: &Array2<f32>) {
        self.sediment_m.iter_mut().chain(&mut self.scree_m).for_each(|map| lessen(map, before_m, after_m));
        self.dug_m.iter_mut().for_each(|map| lessen(map, after_m, before_m));
    }

    /// Rock that is raised over sediment covers it.
    pub fn bury(&mut self, before_m: &Array2<f32>, after_m: &Array2<f32>) {
        self.sediment_m.iter_mut().chain(&mut self.scree_m).for_each(|map| lessen(map, after_m, before_m));
    }

    /// Takes them away from ground that is replaced by new.
    pub fn clear(&mut self, weights: Option<&Array2<f32>>) {
        for map in self.maps() {
            match weights {
                Some(weights) => {
                    Zip::from(map).and(weights).par_for_each(|depth_m, weight| *depth_m *= 1.0 - weight)
                }
                None => map.fill(0.0),
            }
        }
    }
}

/// Takes from each depth as much as `from_m` is above `to_m`.
fn lessen(map: &mut Array2<f32>, from_m: &Array2<f32>, to_m: &Array2<f32>) {
    Zip::from(map).and(from_m).and(to_m).par_for_each(|depth_m, from_m, to_m| {
        *depth_m = (*depth_m - (from_m - to_m).max(0.0)).max(0.0);
    });
}

pub fn accumulate(total: &mut Option<Array2<f32>>, more: Array2<f32>) {
    match total {
        Some(total) => Zip::from(total).and(&more).par_for_each(|total, more| *total += more),
        None => *total = Some(more),
    }
}
