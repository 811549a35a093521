//! The valleys that rivers cut where the ground is in their way.

use ndarray::Array2;

use crate::core::array::{copied, row};
use crate::core::math::{exp2, lerp, log2, smooth_min};
use crate::core::path::distance;
use crate::core::random::Random;
use crate::r#gen::drainage::Reach;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::paths::{River, Station};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::brush::paint;

/// How much steeper than the ground a side is cut, as rise over run: for a shallow cut, and for a deep one.
const SIDE: [f32; 2] = [0.22, 0.62];
/// The depth that is half way between those, as a share of the map.
const DEEP: f32 = 0.003;
/// Spurs and ravines make a side up to 2 to this power steeper or gentler.
const ROUGH: f32 = 0.6;

struct Cut {
    reach: Reach,
    level_m: [f32; 2],
    depth_m: [f32; 2],
    half_m: f32,
    side: f32,
}

fn depth_m(land: &Land, station: &Station) -> f32 {
    (land.grid.at_m(&land.heights_m, station.at_m) - station.height_m - station.depth_m).max(0.0)
}

/// How far the ground is above a river at the most, and where.
pub fn deepest_cut(land: &Land, river: &River) -> (f32, [f32; 2]) {
    let cuts = river.stations.iter().map(|station| (depth_m(land, station), station.at_m));
    cuts.fold((0.0, [0.0; 2]), |best, next| if next.0 > best.0 { next } else { best })
}

pub fn cut_valleys(land: &Land, rivers: &[River], random: Random) -> Array2<f32> {
    let grid = &land.grid;
    let cell_m = grid.cell_m();
    let longer_m = grid.longer_m() as f32;
    let mut cuts = Vec::new();
    for River { stations, .. } in rivers {
        let mut from = &stations[0];
        for (index, to) in stations.iter().enumerate().skip(1) {
            let depth_m = [from, to].map(|station| depth_m(land, station));
            let deeper_m = depth_m[0].max(depth_m[1]);
            if distance(from.at_m, to.at_m) < cell_m.max(0.3 * deeper_m) && index + 1 < stations.len() {
                continue;
            }
            let side = lerp(SIDE[0], SIDE[1], deeper_m / (deeper_m + DEEP * longer_m));
            // The river's own banks take care of what is shallower.
            cuts.extend((deeper_m > 0.5 * side * cell_m).then_some(Cut {
                reach: Reach { from_m: from.at_m, run_m: [0, 1].map(|axis| to.at_m[axis] - from.at_m[axis]) },
                level_m: [from, to].map(|station| station.height_m + 0.7 * station.depth_m),
                depth_m,
                half_m: 1.2 * to.width_m,
                side,
            }));
            from = to;
        }
    }
    let widest_m = cuts.iter().map(|cut| cut.depth_m[0] / cut.side).fold(0.0, f32::max);
    let roughness = (widest_m > 4.0 * cell_m).then(|| {
        // In whole doublings, so that it is likely to be the same at another size.
        let wavelength_m = exp2(log2(2.0 * widest_m).ceil());
        let mut roughness =
            Fractal::below(wavelength_m.min(longer_m), 1.9, random).field(grid, [-ROUGH, ROUGH]);
        roughness.par_mapv_inplace(|doublings| exp2(doublings.clamp(-ROUGH, ROUGH)));
        roughness
    });
    let even = vec![1.0; grid.x.samples];
    let radius_m = |cut: &Cut| {
        (cut.half_m + 1.2 * exp2(ROUGH) * cut.depth_m[0].max(cut.depth_m[1]) / cut.side).min(longer_m)
    };
    let mut heights_m = copied(&land.heights_m);
    paint(
        &mut heights_m,
        grid,
        &cuts,
        |cut| cut.reach.disc(radius_m(cut)),
        |cut, stroke| {
            let ground_m = row(&land.heights_m, stroke.first[1]);
            let roughness = roughness.as_ref().map_or(&even[..], |roughness| row(roughness, stroke.first[1]));
            cut.reach.along(stroke, cell_m, |old_m, x, share, away_m2| {
                let rise_m = cut.side * roughness[x] * (away_m2.sqrt() - cut.half_m).max(0.0);
                let depth_m = lerp(cut.depth_m[0], cut.depth_m[1], share);
                // The sides are the ground's own slopes made steeper, with a rounded rim.
                let side_m = ground_m[x] - depth_m + smooth_min(rise_m, depth_m, 0.2 * depth_m);
                old_m.min(side_m.max(lerp(cut.level_m[0], cut.level_m[1], share) + 0.4 * rise_m))
            })
        },
    );
    heights_m
}
