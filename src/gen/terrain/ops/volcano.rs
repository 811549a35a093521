//! The `volcano` step: a concave cone, scored by gullies, with a crater at its top.

use ndarray::Zip;

use super::{Context, Operation, Role, Shaped};
use crate::core::array::flat;
use crate::core::grid::Grid;
use crate::core::math::{exp, extremes, lerp, smooth_min, smoothstep};
use crate::r#gen::fractal::Fractal;
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::blurred;
use crate::r#gen::terrain::radial::Radial;

/// The flanks of stratovolcanoes fall about exponentially (Karátson and others 2010). This is the rate.
const CONCAVITY: f32 = 1.3;

placed! {
    /// A cone that steepens toward its crater, with gullies down its flanks. Along a line it is a fissure.
    pub struct Volcano {
        /// From its middle to its foot. An outline has its own. With `"none"`, a quarter of the map.
        radius_m: Option<f32> = None, 0.01..=10_000_000;
        /// The highest point of the crater's rim. With `"none"`, 0.3 of its radius above the ground.
        summit_m: Option<f32> = None, -100_000..=100_000;
        /// The crater's radius as a share of the volcano's. 0.4 is a caldera.
        crater: f32 = 0.1, 0..=0.8;
        /// The crater's depth under the summit. With `"none"`, half the crater's radius.
        depth_m: Option<f32> = None, 0..=100_000;
        /// How deep its gullies are.
        roughness: f32 = 0.5, 0..=1;
        /// At 0 the land's own relief shows through its flanks. At 1 they are smooth, and bury the valleys between the hills.
        burial: f32 = 0.0, 0..=1;
        /// Its middle as a share of the way from the west edge to the east, if no position in metres is given.
        east: Option<f32> = None, 0..=1;
        /// The same from the north edge to the south. If only one of the two is set, the other is 0.5.
        south: Option<f32> = None, 0..=1;
    }
}

impl Operation for Volcano {
    fn role(&self) -> Role {
        Role::Landform
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, random) = (&land.grid, context.random);
        let shape = self.place().or_shares([self.east, self.south], grid).shape(context.inputs);
        let radial = Radial::of(&shape, grid, self.radius_m(grid), [1.0, 0.16], random);
        let mut result = radial.gullies(grid, [self.crater + 0.02, 0.92], 60, random.named("gullies"));
        let Radial { radius_m, radii, middles } = radial;
        let base_m = land.mean_m(&middles);
        let summit_m = self.summit_m.unwrap_or(base_m + 0.3 * radius_m);
        let tall_m = (summit_m - base_m).max(1e-6 * radius_m);
        let depth = self.depth_m.unwrap_or((0.5 * self.crater * radius_m).min(0.7 * tall_m)) / tall_m;

        // The share of the way from the ground to the summit.
        let lumps = Fractal::below(0.35 * radius_m, 1.95, random.named("flows")).field(grid, [-1.0, 1.0]);
        Zip::from(&mut result).and(&radii).and(&lumps).par_for_each(|out, &radii, &lump| {
            let down = ((radii - self.crater) / (1.0 - self.crater)).min(1.0);
            let cone = exp(-CONCAVITY * down) * (1.0 - down) * (1.0 - down) * 1.25 / (1.25 - down);
            let flank =
                cone * (1.0 + 0.045 * lump) - 0.11 * self.roughness * *out * smoothstep(0.0, 0.25, cone);
            let inward = (radii / self.crater.max(1e-6)
                * (1.0 + 0.12 * lump * (1.0 - radii / self.crater.max(1e-6)).max(0.0)))
            .min(4.0);
            let wall = ((inward - 0.3) / 0.7).max(0.0);
            let bowl = 1.0 - depth * (1.0 - wall * wall.sqrt()) + 0.045 * lump * wall.min(1.0);
            *out = if self.crater > 0.0 && depth > 0.0 {
                smooth_min(flank, bowl, 0.1 * depth.min(0.3) * smoothstep(0.5, 0.0, down))
            } else {
                flank.min(1.0 + 0.045 * lump)
            };
        });
        let top = extremes(flat(&result))[1].max(0.9);
        drop(lumps);
        let broad_m = blurred(&land.heights_m, grid, (0.3 * radius_m).min(grid.longer_m() as f32));
        Zip::from(&mut result).and(&land.heights_m).and(&broad_m).and(&radii).par_for_each(
            |out, &ground_m, &broad_m, &radii| {
                let draped_m = lerp(ground_m, summit_m.max(ground_m), *out / top);
                // Past the foot the apron goes on falling, until it is under the valleys.
                let beyond = (radii - 0.6).clamp(0.0, 9.0);
                let apron_m =
                    lerp(broad_m, summit_m.max(broad_m), *out / top) - 0.25 * tall_m * beyond * beyond;
                *out = lerp(
                    draped_m,
                    lerp(apron_m.max(ground_m), ground_m, smoothstep(1.1, 1.5, radii)),
                    self.burial,
                );
            },
        );
        result.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        17
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place()).filter(|place| place.is_given() || self.east.or(self.south).is_none())
    }

    fn reach_m(&self, shape: &Shape, grid: &Grid) -> f32 {
        if shape.is_outline() { 0.0 } else { self.radius_m(grid) }
    }
}

impl Volcano {
    fn radius_m(&self, grid: &Grid) -> f32 {
        self.radius_m.unwrap_or(0.25 * grid.longer_m() as f32)
    }
}
