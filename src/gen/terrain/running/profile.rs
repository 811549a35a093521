//! The level of a river along its line. It never rises.

use crate::core::math::smoothstep;
use crate::core::path::between;
use crate::r#gen::paths::{Station, aside_m, chainage_m};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::laying::UNDER_RIM_M;
use crate::r#gen::terrain::standing::{Standing, corners};

/// An outflow keeps its lake's level for so many cells, to be past the samples of the rim, which are never cut.
const RIM_CELLS: f32 = 2.5;

/// Binomial, with the ends held. What only falls still does.
pub fn blur(values: &mut [f32], rounds: usize) {
    for _ in 0..rounds {
        let mut before = values[0];
        for index in 1..values.len() - 1 {
            let own = values[index];
            values[index] = own + 0.25 * ((before - own) + (values[index + 1] - own));
            before = own;
        }
    }
}

/// Marks the stations that are in a lake or the sea, and gives them its level.
pub fn flood(line: &mut [Station], land: &Land, standing: &Standing) {
    for station in line {
        let level_m = standing.level_m(station.at_m, land.grid.at_m(&land.heights_m, station.at_m));
        station.is_free = level_m.is_some();
        station.height_m = level_m.unwrap_or(station.height_m);
    }
}

/// Lowers the water to under the ground and to under all that is upstream. It ends at `end_m`, if that is given.
pub fn grade(line: &mut [Station], land: &Land, standing: &Standing, end_m: Option<f32>) {
    flood(line, land, standing);
    let cell_m = land.grid.cell_m();
    let along_m = chainage_m(line);
    let last = line.len() - 1;
    let mut lowest_m = f32::MAX;
    let falling = |(index, station): (usize, &Station)| {
        // On a hillside, it is under the lower of its banks.
        let grounds_m = [-0.8, 0.0, 0.8]
            .map(|widths| land.grid.at_m(&land.heights_m, aside_m(line, index, widths * station.width_m)));
        let bank_m = grounds_m.into_iter().fold(f32::MAX, f32::min) - 0.7 * station.depth_m;
        lowest_m =
            if station.is_free { station.height_m } else { lowest_m.min(station.height_m).min(bank_m) };
        lowest_m
    };
    let mut levels_m: Vec<_> = line.iter().enumerate().map(falling).collect();
    // The cells leave steps in it.
    let per_cell = cell_m * last as f32 / along_m[last].max(1e-6);
    blur(&mut levels_m, (1.0 + per_cell * per_cell).min(40.0) as usize);

    if let Some(end_m) = end_m {
        // A hanging valley's stream runs down into its river.
        let above_m = (levels_m[last] - end_m).max(0.0);
        let ramp_m = (5.0 * line[last].width_m + cell_m).max(2.0 * above_m);
        for (level_m, own_m) in levels_m.iter_mut().zip(&along_m) {
            *level_m -= above_m * smoothstep(ramp_m, 0.0, along_m[last] - own_m);
        }
    }
    let mut lake = None;
    for ((station, level_m), &own_m) in line.iter().zip(&mut levels_m).zip(&along_m) {
        lake = station.is_free.then_some((station.height_m, own_m)).or(lake);
        if let Some((lake_m, shore_m)) = lake {
            let held = smoothstep(2.0 * RIM_CELLS * cell_m, RIM_CELLS * cell_m, own_m - shore_m);
            *level_m = if held == 1.0 { lake_m } else { (*level_m + held * (lake_m - *level_m)).min(lake_m) };
        }
    }
    // A lake's rim is never cut below the lake, so a river that skirts it must be nearly as high.
    for index in (0..last).filter(|_| !standing.lakes.is_empty()) {
        let places_m = [0.0, 0.5, 1.0].map(|share| between(line[index].at_m, line[index + 1].at_m, share));
        let least_m = places_m.into_iter().map(|at_m| {
            let rims =
                corners(&land.grid, at_m).map(|(sample, weight)| Some((standing.rim_m(sample)?, weight)));
            let [sum_m, weights] =
                rims.into_iter().flatten().fold([0.0; 2], |[sum_m, weights], (rim_m, weight)| {
                    [sum_m + weight * rim_m, weights + weight]
                });
            if weights > 0.0 { (sum_m - UNDER_RIM_M) / weights } else { f32::MIN }
        });
        let least_m = least_m.fold(f32::MIN, f32::max);
        if !line[index + 1].is_free {
            levels_m[index + 1] = levels_m[index + 1].max(least_m);
        }
    }
    levels_m[last] = end_m.unwrap_or(levels_m[last]);
    let mut floor_m = if end_m.is_some() { f32::MIN } else { land.sea_level_m.unwrap_or(f32::MIN) };
    for (station, level_m) in line.iter_mut().zip(levels_m).rev() {
        floor_m = floor_m.max(level_m);
        station.height_m = floor_m;
    }
}
