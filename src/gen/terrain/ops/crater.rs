//! The `crater` step: a bowl with a raised rim and an apron of ejecta.

use ndarray::Zip;

use super::{Context, Operation, Role, Shaped};
use crate::core::grid::Grid;
use crate::core::math::{heading, lerp, smooth_min, smoothstep};
use crate::r#gen::fractal::Fractal;
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::radial::Radial;

/// The ejecta end at this many radii.
const APRON: f32 = 1.8;

placed! {
    /// An impact or explosion crater: a bowl with gullied walls, a raised rim, and hummocks of ejecta out to 1.8 radii.
    pub struct Crater {
        /// From its middle to its rim. An outline has its own. With `"none"`, a twelfth of the map.
        radius_m: Option<f32> = None, 0.01..=10_000_000;
        /// How far its floor lies under the ground that was there. With `"none"`, a quarter of its radius.
        depth_m: Option<f32> = None, 0..=100_000;
        /// The rim's height above that ground, as a share of the depth.
        rim: f32 = 0.3, 0..=2;
        /// The share of its radius that is flat floor.
        floor: f32 = 0.25, 0..=0.9;
        /// How ragged its rim and walls are.
        roughness: f32 = 0.5, 0..=1;
    }
}

impl Operation for Crater {
    fn role(&self) -> Role {
        Role::Landform
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, random) = (&land.grid, context.random);
        let shape = self.place().shape(context.inputs);
        let radial = Radial::of(&shape, grid, self.radius_m(grid), [APRON, 0.16 * self.roughness], random);
        let mut result =
            radial.gullies(grid, [lerp(self.floor, 1.0, 0.25), 1.1], 70, random.named("gullies"));
        let Radial { radius_m, radii, middles } = radial;
        let depth_m = self.depth_m.unwrap_or(0.25 * radius_m);
        let ring = |&middle: &[f32; 2]| {
            (0..12).map(move |hour| {
                [0, 1].map(|axis| middle[axis] + 0.3 * radius_m * heading(30.0 * hour as f32)[axis])
            })
        };
        let site_m = land.mean_m(&middles.iter().flat_map(ring).collect::<Vec<_>>());
        let levelling = f32::from(middles.len() == 1);
        let lumps = Fractal::below(0.7 * radius_m, 1.9, random.named("ejecta"))
            .field(grid, [-self.roughness, self.roughness]);
        Zip::from(&mut result).and(&radii).and(&lumps).and(&land.heights_m).par_for_each(
            |out, &radii, &lump, &ground_m| {
                // Ejecta thin as the cube of the distance (McGetchin, Settle and Head 1973).
                let thin = 1.0 / radii.max(0.5);
                let outside = self.rim * thin * thin * thin * smoothstep(APRON, 1.1, radii) * (1.0 + lump);
                let wall = ((radii - self.floor) / (1.0 - self.floor)).clamp(0.0, 3.0);
                let gully = 0.22 * self.roughness * *out * smoothstep(0.0, 0.5, wall);
                let inside = (1.0 + self.rim) * 1.6 * wall * wall / (wall + 0.6) - 1.0 - gully
                    + lump * (0.02 + 0.15 * wall.min(1.0));
                // A round floor is level on any hillside. The rim follows the ground, and so does all of a long crater.
                let levelled_m = lerp(ground_m, site_m, levelling * smoothstep(1.0, 0.0, wall));
                *out =
                    levelled_m + depth_m * smooth_min(inside, outside, 0.12 * smoothstep(APRON, 1.0, radii));
            },
        );
        result.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        17
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place())
    }

    fn reach_m(&self, shape: &Shape, grid: &Grid) -> f32 {
        if shape.is_outline() { 0.0 } else { self.radius_m(grid) }
    }
}

impl Crater {
    fn radius_m(&self, grid: &Grid) -> f32 {
        self.radius_m.unwrap_or(grid.longer_m() as f32 / 12.0)
    }
}
