//! One step of river incision and slope failure, and the uplift that answers it.
//!
//! Where uplift and incision balance, the stream power law gives slope = steepness · discharge^−concavity.
//! A step moves each cell toward that slope above its receiver, implicitly and in drainage order
//! (Braun and Willett 2013), and lets no slope stand past the talus.

use ndarray::{Array2, Zip};

use super::super::pace::Pace;
use super::lattice::{COARSEST, blurred};
use super::setting::Carving;
use super::state::Level;
use crate::core::array::{flat, flat_mut, from_fn, from_rows, row};
use crate::core::math::{exp, exp2, lerp, log2, smoothstep, vectorized};
use crate::r#gen::drainage::{Cells, Drainage, just_above};

/// Mountain rivers have 0.3 to 0.6. The low end keeps ranges tall above their main valleys.
const CONCAVITY: f32 = 0.32;
/// Rivers that drain more than this many hillsides flatten by this much more, so main valleys lie deep.
const TRUNK: f32 = 600.0;
const TRUNK_CONCAVITY: f32 = 0.5;
/// The length of a straight hillside above the first gully, in valley sizes.
const HILLSIDE: f32 = 0.026;
/// All rivers that drain more square valley sizes than this are alike, so what happens upstream cannot change them.
const LARGEST: f32 = 4.0;
/// On the first level, water counts for 1/e as much after so many valley sizes. An edit then reaches less far.
const MEMORY: f32 = 0.6;
/// Uplift is the change since the input, blurred by this many valley sizes.
const STEERING: f32 = 0.3;

/// On fine levels it is the change since the level began, blurred by this many cells.
const HOLDING: f32 = 4.0;

/// Each cell's height above the place that it drains to.
fn drops_m(heights_m: &Array2<f32>, drainage: &Drainage, outlet_m: f32) -> Array2<f32> {
    from_fn(heights_m.dim(), |x, y| {
        let route = drainage.routes[[y, x]];
        if route.is_outlet() {
            return 0.0;
        }
        let [straight, diagonal] =
            drainage.receivers(y * heights_m.ncols() + x, route).map(|cell| flat(heights_m)[cell]);
        (heights_m[[y, x]] - lerp(straight, diagonal, route.share()).max(outlet_m)).max(0.0)
    })
}

/// Returns the flow that did it.
pub fn incise(level: &mut Level, carving: &Carving, pace: Pace, is_first: bool) -> Drainage {
    let grid = &level.frame.grid;
    let cell_m = grid.cell_m();
    let cells_a_valley = level.cells_a_valley(carving);
    let passed = if is_first { exp(-1.0 / (MEMORY * cells_a_valley)) } else { 1.0 };
    let drainage =
        Drainage::of_rain(&level.heights_m, Cells::of(grid), level.rainfall.to_array(grid.shape()), passed);
    let outlet_m = carving.outlet_m();
    let drops_m = is_first.then(|| drops_m(&level.heights_m, &drainage, outlet_m));

    // Valleys too small for the lattice do less to it.
    let resolved = (cells_a_valley / COARSEST).min(1.0);
    let time = pace.time * resolved;
    let hillsides_a_cell = 1.0 / (HILLSIDE * HILLSIDE * cells_a_valley * cells_a_valley);
    let largest = (LARGEST * cells_a_valley * cells_a_valley).max(4.0);
    // A cell's new height is the first of these, plus the second times its receiver's new height.
    let terms = from_rows(grid.shape(), |y, out: &mut [[f32; 2]]| {
        let width = out.len();
        let [heights_m, steepness, talus, discharge] =
            [&level.heights_m, &level.steepness, &level.talus, &drainage.area]
                .map(|map| &row(map, y)[..width]);
        let routes = &row(&drainage.routes, y)[..width];
        let mut rock = [steepness.into(), talus.into(), level.erodibility.row(y, width)];
        if let Some(beds) = level.bedding.as_ref().map(|bedding| bedding.factors(heights_m, y)) {
            for (values, factors) in rock.iter_mut().zip([beds.steepness, beds.talus, beds.erodibility]) {
                values.to_mut().iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
            }
        }
        let [steepness, talus, erodibility] = [0, 1, 2].map(|which| &rock[which][..width]);
        let mut rises_m = vec![0.0; width];
        let mut pulls = vec![0.0; width];
        vectorized!({
            let (rises_m, pulls, erodibility) =
                (&mut rises_m[..width], &mut pulls[..width], &erodibility[..width]);
            let (time, stream_lead, hillsides_a_cell, largest, cell_m) =
                (time, pace.stream_lead, hillsides_a_cell, largest, cell_m);
            for x in 0..width {
                let discharge = (discharge[x] + 1e-9).min(largest);
                let hillsides = discharge * hillsides_a_cell;
                let free = steepness[x]
                    * exp2(
                        -CONCAVITY * log2(1.0 + hillsides) - TRUNK_CONCAVITY * log2(1.0 + hillsides / TRUNK),
                    );
                // Slopes ease into the talus, so that hard rock still stands a little steeper.
                let ratio = (free * free / (talus[x] * talus[x])).min(1e9);
                let length = routes[x].length();
                rises_m[x] = free / (1.0 + ratio * ratio).sqrt().sqrt() * length * cell_m;
                let flow = time * erodibility[x] * discharge.min(1.0) * exp2(stream_lead * log2(discharge));
                pulls[x] = flow / (length + flow);
            }
        });
        if let Some(drops_m) = &drops_m {
            // With a short memory a great river looks like a brook, and must not be steepened into a dam.
            for ((rise_m, drop_m), &discharge) in rises_m.iter_mut().zip(row(drops_m, y)).zip(discharge) {
                *rise_m = rise_m.min(3.0 * drop_m + *rise_m * smoothstep(1.5, 1.0, discharge));
            }
        }
        for x in 0..width {
            out[x] = [heights_m[x] + pulls[x] * (rises_m[x] - heights_m[x]), pulls[x]];
        }
    });
    let bedded = level.bedding.as_ref().map(|bedding| {
        from_rows(grid.shape(), |y, out: &mut [f32]| {
            let factors = bedding.talus(row(&level.heights_m, y), y);
            for ((out, talus), factor) in out.iter_mut().zip(row(&level.talus, y)).zip(factors) {
                *out = talus * factor;
            }
        })
    });
    let (terms, talus) = (flat(&terms), flat(bedded.as_ref().unwrap_or(&level.talus)));
    drainage.upstream(flat_mut(&mut level.heights_m), |cell, route, height_m, below_m| {
        let [own_m, pull] = terms[cell];
        let below_m = below_m.max(outlet_m);
        let steepest_m = talus[cell] * cell_m * route.length();
        let new_m = (own_m + pull * below_m).min(below_m + steepest_m).max(just_above(below_m));
        if height_m > outlet_m { new_m } else { height_m }
    });
    drainage
}

/// Raises the land by `share` of what it has broadly lost since it stood at `wanted_m`. Along each stream the
/// uplift changes by no more than the stream falls, so it dams none and makes no hollow.
pub fn steer(level: &mut Level, wanted_m: &Array2<f32>, share: f32, carving: &Carving) {
    let grid = &level.frame.grid;
    let drainage = Drainage::new(&level.heights_m, Cells::of(grid));
    let drops_m = drops_m(&level.heights_m, &drainage, carving.outlet_m());
    let mut uplift_m = blurred(&(wanted_m - &level.heights_m), grid, STEERING * carving.valley_m);
    Zip::from(&mut uplift_m)
        .and(&drops_m)
        .for_each(|uplift_m, &drop_m| *uplift_m *= if drop_m > 0.0 { share } else { 0.0 });
    drainage.upstream(flat_mut(&mut uplift_m), |cell, _, own_m, below_m| {
        let drop_m = flat(&drops_m)[cell];
        own_m.max(below_m - 0.5 * drop_m).min(below_m + drop_m)
    });
    level.heights_m += &uplift_m;
}

/// Gives back to the hillsides what they have broadly lost or gained since they stood at `start_m`, so that a
/// fine level adds gullies and moves no slope as a whole.
pub fn hold(level: &mut Level, mut start_m: Array2<f32>, discharge: &Array2<f32>) {
    let grid = &level.frame.grid;
    start_m -= &level.heights_m;
    let lost_m = blurred(&start_m, grid, HOLDING * grid.cell_m());
    Zip::from(&mut level.heights_m).and(&lost_m).and(discharge).par_for_each(
        |height_m, lost_m, &discharge| {
            *height_m += lost_m * smoothstep(400.0, 40.0, discharge);
        },
    );
}
