//! The `island` step: sinks the land into the sea along an irregular coast.

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{for_rows, row};
use crate::core::math::{exp, lerp, smoothstep, vectorized};
use crate::core::param::params;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::terrain::Land;

params! {
    /// Keeps the land in the middle of the map, and lets it down to beaches and a sea bed. The
    /// coast is at `terrain.sea_level_m`, or at 0 m if there is no sea.
    pub struct Island {
        /// The island's mean radius, as a share of the way from the middle to the edge.
        radius: f32 = 0.7, 0.05..=1;
        /// How far bays and headlands stray from an oval.
        irregularity: f32 = 0.6, 0..=1;
        /// Height added toward the middle.
        peak_m: f32 = 300.0, 0..=100_000;
        /// The depth of the sea at the map's edge.
        depth_m: f32 = 80.0, 0.01..=100_000;
        /// The height of the beaches and low ground behind the shore.
        beach_m: f32 = 6.0, 0..=1000;
        /// About the share of the coast where hills run out to cliffs over deep water. The rest has beaches and shoals.
        cliffs: f32 = 0.4, 0..=1;
    }
}

impl Operation for Island {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let grid = &land.grid;
        let sea_m = land.sea_level_m.unwrap_or(0.0);
        let diameter_m = self.radius * grid.longer_m() as f32;
        let wander = 0.8 * self.irregularity;
        let mut result =
            Fractal::below(0.9 * diameter_m, 2.05, context.random).field(grid, [-wander, wander]);
        let rock =
            Fractal::below(0.6 * diameter_m, 1.9, context.random.named("cliffs")).field(grid, [-1.0, 1.0]);
        let hard = grid.level_under(&rock, self.cliffs);
        let fourth = |x: f32| x * x * (x * x);
        for_rows(&mut result, |y, out| {
            let (v, per_cell) = (2.0 * y as f32 / grid.y.cells as f32 - 1.0, 2.0 / grid.x.cells as f32);
            let ground = row(&land.heights_m, y).iter().zip(row(&rock, y));
            vectorized!({
                // A copy, which the compiler knows that the loop does not write to.
                let island = Self { ..*self };
                for (x, (out, (height_m, rock))) in out.iter_mut().zip(ground).enumerate() {
                    let u = x as i32 as f32 * per_cell - 1.0;
                    let outward = (u * u + v * v + 0.004).sqrt() / island.radius;
                    // The coast's noise is weaker in the middle, so that there is always an interior.
                    let inland = 1.0 - outward + *out * (0.35 + 0.65 * smoothstep(0.0, 0.8, outward));
                    // Whatever the noise does, the land ends before the map does.
                    let edge = smoothstep(0.8, 1.0, (fourth(u) + fourth(v)).sqrt().sqrt());
                    let inland = inland - edge * (inland.max(0.0) + 0.3);
                    let bold = smoothstep(-0.25, 0.25, rock - hard);
                    *out = sea_m + island.profile(inland, edge, bold, (height_m - sea_m).max(0.0));
                }
            })
        });
        result.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        9
    }
}

impl Island {
    /// Height above the sea, `inland` being 0 at the coast and about 1 in the middle. `bold` is 1 where
    /// the coast is cliff.
    #[inline(always)]
    fn profile(&self, inland: f32, edge: f32, bold: f32, hills_m: f32) -> f32 {
        let eased = |rate: f32| 1.0 - exp(-(rate * inland.abs()).min(30.0));
        // A shelf of shallows that steepens into open water.
        let fall =
            0.15 * eased(lerp(3.0, 45.0, bold)) + 0.85 * smoothstep(0.0, lerp(-0.62, -0.3, bold), inland);
        let bed_m = -self.depth_m * (fall + (1.0 - fall) * edge * edge * smoothstep(0.0, -0.3, inland));
        let land_m = self.beach_m * eased(lerp(16.0, 60.0, bold))
            + hills_m * lerp(smoothstep(0.0, 0.85, inland), 1.0, 0.5 * bold * bold * eased(70.0))
            + self.peak_m * inland * inland * (0.3 + 0.7 * inland.min(1.0));
        if inland < 0.0 { bed_m } else { land_m }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::land_of;

    #[test]
    fn cliffs_raise_the_coast_and_deepen_the_water_off_it_without_moving_it() {
        let [gentle, bold] = [0, 1].map(|cliffs| {
            let steps = format!("[{{ op = 'spectral' }}, {{ op = 'island', cliffs = {cliffs} }}]");
            land_of(&format!("terrain = {{ size = 129, steps = {steps} }}")).heights_m
        });
        let pairs = || gentle.iter().zip(&bold);
        assert!(pairs().all(|(gentle, bold)| gentle * bold >= 0.0 && bold.abs() >= gentle.abs() - 1e-3));
        assert!(pairs().any(|(&gentle, &bold)| (0.0..5.0).contains(&gentle) && bold > 50.0));
    }

    #[test]
    fn on_any_seed_the_middle_is_dry_and_the_whole_edge_is_deep_sea() {
        for seed in 0..12 {
            let land = land_of(&format!(
                "seed = {seed}\n[terrain]\nsize = [65, 49]\nsea_level_m = 10\n\
                 steps = [{{ op = 'spectral' }}, {{ op = 'island', radius = 0.9, irregularity = 1 }}]"
            ));
            let heights = &land.heights_m;
            assert!(heights[[24, 32]] > 10.0);
            let edges = [heights.row(0), heights.row(48), heights.column(0), heights.column(64)];
            assert!(edges.iter().flatten().all(|height_m| (height_m + 70.0).abs() < 0.01));
        }
    }
}
