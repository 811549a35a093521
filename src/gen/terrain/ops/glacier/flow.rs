//! Where ice flows, how wide it is, and the bed that it leaves.
//!
//! After summaries of Hergarten 2021: ice gathers above the snow line, melts below it, and follows the valleys.
//! A glacier's width grows as flux^0.3, and its thickness is a quarter of its width.

use super::Setting;
use crate::core::array::flat;
use crate::core::math::{lerp, pow, smoothstep};
use crate::r#gen::drainage::{Network, Reach};
use crate::r#gen::octave::simplex;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::{blurred, carried, gradients};

const WIDENING: f32 = 0.3;
/// Thickness over width.
pub const THICKNESS: f32 = 0.25;
/// How fast ice melts below the snow line, as a share of how fast it gathers as far above.
const MELT: f32 = 0.5;
/// How deeply a glacier cuts middling rock, in its own widths.
const CUT: f32 = 0.1;
/// In widths of a large glacier: the side of the smallest snowfield that flows, and a cirque's width, length and greatest depth.
const SNOWFIELD: f32 = 0.28;
const CIRQUE_WIDTH: f32 = 0.6;
const CIRQUE_LENGTH: f32 = 0.6;
const CIRQUE_DEPTH: f32 = 0.16;

/// A piece of a glacier. Each pair is for its upper end and its lower.
pub struct Tongue {
    pub reach: Reach,
    pub bed_m: [f32; 2],
    pub radius_m: [f32; 2],
}

/// The flux through each cell, as the area in m² of snowfield that would feed it.
fn flux_m2(network: &Network, heights_m: &[f32], setting: &Setting) -> Vec<f32> {
    let grid = &network.grid;
    let cell_m = grid.cell_m();
    let drifts = simplex(grid, 5.0 * setting.width_m, setting.random.named("drifts"));
    let smooth_m = blurred(&network.spill_m, grid, 0.3 * setting.width_m);
    let mut flux_m2 = vec![0.0; heights_m.len()];
    for [cell, below] in network.downstream() {
        let (x, y) = (cell % grid.x.samples, cell / grid.x.samples);
        let (north, south, per) = grid.y.neighbours(y);
        // Snow lasts longer on slopes that face north.
        let shade = ((smooth_m[[south, x]] - smooth_m[[north, x]]) * per).clamp(-0.5, 0.5);
        let balance =
            (heights_m[cell] - setting.snowline_m) / setting.span_m + 0.7 * shade + 0.4 * flat(&drifts)[cell];
        let gained_m2 = if balance > 0.0 {
            balance.min(1.0) * cell_m * cell_m
        } else {
            MELT * balance * setting.width_of(flux_m2[cell]) * cell_m
        };
        flux_m2[cell] = (flux_m2[cell] + gained_m2).max(0.0);
        flux_m2[below] += flux_m2[cell];
    }
    flux_m2
}

impl Setting<'_> {
    /// A large glacier is fed by a snowfield three of its widths square.
    fn width_of(&self, flux_m2: f32) -> f32 {
        let fed_m = 3.0 * self.width_m;
        if flux_m2 > 0.0 { self.width_m * pow((flux_m2 / (fed_m * fed_m)).min(3.0), WIDENING) } else { 0.0 }
    }
}

pub fn tongues(sketch: &Land, setting: &Setting) -> Vec<Tongue> {
    let grid = sketch.grid.unique();
    let heights_m = carried(&sketch.heights_m, &sketch.grid, &grid);
    let hardness = setting.strata.exposed(&heights_m, &grid, 0.1 * setting.width_m, |bed| bed.hardness);
    let hills = blurred(&gradients(&heights_m, &grid), &grid, 0.4 * setting.width_m);
    let network = Network::of(heights_m.clone(), &grid, f32::MIN, setting.random.named("ways"));
    let (heights_m, width_m) = (flat(&heights_m), setting.width_m);
    let flux_m2 = flux_m2(&network, heights_m, setting);
    let least_m = (SNOWFIELD * width_m).max(1.5 * grid.cell_m());
    let streams = network.streams(|cell| flux_m2[cell] > least_m * least_m);
    let places_m = network.places_m(&streams, 12);
    let donors = network.main_donors(&streams);
    let mut from_head_m = vec![0.0f32; heights_m.len()];
    let mut most_m2 = flux_m2.clone();
    for &[cell, below] in &streams {
        most_m2[below] = most_m2[below].max(most_m2[cell]);
        from_head_m[below] =
            from_head_m[below].max(from_head_m[cell] + network.reach(&places_m, [cell, below]).length_m());
    }

    let [basins, cirques] = [("basins", 1.9), ("cirques", 1.3)]
        .map(|(name, widths)| simplex(&grid, widths * width_m, setting.random.named(name)));
    let mut beds_m = heights_m.to_vec();
    let mut radii_m = vec![0.0; heights_m.len()];
    for &[cell, below] in streams.iter().rev() {
        let own_m = setting.width_of(flux_m2[cell]);
        let softness = 1.4 - 0.8 * flat(&hardness)[cell];
        // Ice that spreads over a plain, or is about to end, cuts little.
        let confined = smoothstep(0.03, 0.35, flat(&hills)[cell])
            * smoothstep(0.3, 1.0, flux_m2[cell] / most_m2[cell]).sqrt();
        let cut_m = setting.strength * CUT * own_m * softness * confined * (1.0 + 0.5 * flat(&basins)[cell]);
        let bed_m = heights_m[cell] - cut_m;
        // A cirque is a level floor, cut back into the mountain from a lip.
        let size = 1.0 + 0.5 * flat(&cirques)[cell];
        let is_high = smoothstep(-0.2, 0.5, (heights_m[cell] - setting.snowline_m) / setting.span_m);
        let cirque = is_high * smoothstep(1.3, 0.8, from_head_m[cell] / (CIRQUE_LENGTH * size * width_m));
        let is_main = donors[below] == Some(cell as u32) && radii_m[below] > 0.0;
        // A tributary is left hanging over the trough that it joins.
        let lip_m = if is_main { beds_m[below] } else { heights_m[below] - cut_m };
        let deepest_m = heights_m[cell] - setting.strength * CIRQUE_DEPTH * size * width_m;
        beds_m[cell] = lerp(bed_m, lip_m.max(deepest_m).min(bed_m), cirque);
        radii_m[cell] = 0.5 * own_m.max(is_high * CIRQUE_WIDTH * size * width_m);
    }
    network.smooth(&mut beds_m, &streams, 8);
    network.smooth(&mut radii_m, &streams, 16);
    let tongue = |&[cell, below]: &[usize; 2]| {
        let end = if donors[below] == Some(cell as u32) && radii_m[below] > 0.0 { below } else { cell };
        Tongue {
            reach: network.reach(&places_m, [cell, end]),
            bed_m: [beds_m[cell], beds_m[end]],
            radius_m: [radii_m[cell], radii_m[end]],
        }
    };
    streams.iter().map(tongue).collect()
}
