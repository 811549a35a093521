//! Finds the hollows that erosion keeps as lakes.

use ndarray::Zip;

use crate::core::math::ordered;
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, fill_depressions};
use crate::r#gen::resample::blur;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Basin;

/// Basins for up to `count` of the hollows that hold the most water, well apart.
pub fn largest(land: &Land, base_m: f32, count: usize) -> Vec<Basin> {
    let mut basins = Vec::new();
    if count == 0 {
        return basins;
    }
    let (grid, longer_m) = (&land.grid, land.grid.longer_m() as f32);
    let mut ponded_m = land.heights_m.clone();
    fill_depressions(&mut ponded_m, Cells::of(grid), base_m, Random::new(0));
    ponded_m -= &land.heights_m;
    let mut volume_m = blur(&ponded_m, grid, 0.015 * longer_m);
    while basins.len() < count {
        let Some(((y, x), &depth_m)) = volume_m.indexed_iter().max_by_key(|&(_, &depth_m)| ordered(depth_m))
        else {
            break;
        };
        if depth_m < 1e-5 * longer_m {
            break;
        }
        let centre_m = [x as f32 * grid.x.cell_m() as f32, y as f32 * grid.y.cell_m() as f32];
        let within = |(y, x): (usize, usize), reach_m: f32| {
            let [east_m, south_m] = grid.offset_m(centre_m, x, y);
            east_m * east_m + south_m * south_m < reach_m * reach_m
        };
        let deep = volume_m
            .indexed_iter()
            .filter(|&(at, &other_m)| other_m > 0.5 * depth_m && within(at, 0.06 * longer_m));
        let radius_m = grid.cell_m() * (deep.count() as f32 / std::f32::consts::PI).sqrt();
        // Erosion leaves a sloping valley here, which a shallower bowl would not dam.
        basins.push(Basin::new(centre_m, radius_m, 2.0 * depth_m));
        Zip::indexed(&mut volume_m)
            .for_each(|at, volume_m| *volume_m *= f32::from(!within(at, 4.0 * radius_m)));
    }
    basins
}
