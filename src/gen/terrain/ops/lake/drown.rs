//! Lets down a valley's floor, and those of its side valleys, until water would stand in them.

use ndarray::Array2;

use crate::core::array::flat;
use crate::core::math::{ordered, pow, smoothstep};
use crate::core::path::distance;
use crate::core::random::Random;
use crate::r#gen::drainage::Network;
use crate::r#gen::octave::simplex;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::brush::paint;
use crate::r#gen::terrain::lattice::{blurred, carried};
use crate::r#gen::terrain::water::{Basin, hollows};

/// In radii: how far the outlet is below the middle, and how far the lake reaches up from there.
const OUTLET: f32 = 0.9;
const LENGTH: f32 = 2.1;
/// A floor is let down by at most the lake's depth and so many radii, so a steep side valley makes only a short arm.
const MOST: f32 = 0.14;

/// The hollow that the sinking has made in `heights_m`, holding no deeper a lake than `wanted` does.
pub fn basin(
    heights_m: &Array2<f32>,
    sinking_m: &Array2<f32>,
    sketch: &Land,
    wanted: &Basin,
) -> Option<Basin> {
    let grid = sketch.grid.unique();
    let all = hollows(&carried(heights_m, &sketch.grid, &grid), &grid, sketch.outlet_m());
    let found =
        all.into_iter().find(|hollow| sketch.grid.at_m(sinking_m, hollow.centre_m) > 0.3 * wanted.depth_m)?;
    Some(Basin::new(found.centre_m, found.radius_m.min(wanted.radius_m), wanted.depth_m))
}

/// How far to lower each sample of the sketch.
pub fn sinking_m(sketch: &Land, basin: &Basin, random: Random) -> Array2<f32> {
    let grid = sketch.grid.unique();
    let (&Basin { centre_m, radius_m, depth_m, .. }, cell_m) = (basin, grid.cell_m());
    let mut ground_m = carried(&sketch.heights_m, &sketch.grid, &grid);
    // Level ground has no valleys, and these stand in for them.
    ground_m.scaled_add(0.02 * depth_m, &simplex(&grid, radius_m, random.named("swales")));
    let network = Network::of(ground_m.clone(), &grid, sketch.outlet_m(), random.named("ways"));
    let streams = network.streams(|cell| network.area[cell].sqrt() * cell_m > 0.2 * radius_m);
    let places_m = network.places_m(&streams, 6);
    let step_m = |from: usize, to_m: [f32; 2]| distance([0.0; 2], network.run_m(places_m[from], to_m));
    let mut sinking_m = Array2::zeros(grid.shape());
    let near = streams.iter().map(|&[cell, _]| cell).filter(|&cell| step_m(cell, centre_m) < 0.4 * radius_m);
    let Some(mut outlet) = near.max_by_key(|&cell| ordered(network.area[cell])) else { return sinking_m };
    for &[cell, below] in &streams {
        if cell == outlet && step_m(below, centre_m) < OUTLET * radius_m {
            outlet = below;
        }
    }

    let mut from_outlet = vec![f32::MAX; places_m.len()];
    from_outlet[outlet] = 0.0;
    let mut arms = Vec::new();
    for &[cell, below] in streams.iter().rev().filter(|&&[cell, _]| cell != outlet) {
        from_outlet[cell] = from_outlet[below] + step_m(cell, places_m[below]) / radius_m;
        let (radii, share) = (from_outlet[cell], pow(network.area[cell] / network.area[outlet], 0.2));
        if radii < 1.4 * LENGTH {
            let bed_m =
                flat(&network.spill_m)[outlet] - depth_m * share * smoothstep(LENGTH, 0.4 * LENGTH, radii);
            let by_m = (flat(&ground_m)[cell] - bed_m).clamp(0.0, (depth_m + MOST * radius_m) * share)
                * smoothstep(0.15, 0.7, radii)
                * smoothstep(1.4 * LENGTH, 0.9 * LENGTH, radii);
            let reach = network.reach(&places_m, [cell, below]);
            arms.push((reach, by_m, (0.55 * share).min(0.8 * radii) * radius_m + cell_m));
        }
    }
    paint(
        &mut sinking_m,
        &grid,
        &arms,
        |(reach, _, width_m)| reach.disc(*width_m),
        |&(reach, by_m, width_m), stroke| {
            reach.along(stroke, grid.x.cell_m() as f32, |old_m, _, _, away_m2| {
                old_m.max(by_m * smoothstep(width_m, 0.15 * width_m, away_m2.sqrt()))
            })
        },
    );
    carried(&blurred(&sinking_m, &grid, 0.05 * radius_m), &grid, &sketch.grid)
}
