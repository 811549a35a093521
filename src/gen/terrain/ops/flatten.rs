//! The `flatten` step: a level site, with banks of cut and fill round it.

use ndarray::Zip;

use super::{Context, Operation, Role, Shaped};
use crate::core::grid::Grid;
use crate::core::math::{gradient_of, smooth_min};
use crate::r#gen::fractal::Fractal;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::shape::{Ruler, Shape};
use crate::r#gen::terrain::Land;

/// Banks reach this share of the map, besides the site's own size and the run to a `height_m` off the ground.
const REACH: f32 = 0.02;
/// Cut and fill are balanced over about this many samples.
const WEIGHED: usize = 100_000;

placed! {
    /// Makes a site exactly level, for a village, a runway or an arena. Banks join it to the land round it.
    pub struct Flatten {
        /// The site's height. With `"none"`, that at which as much is cut as is filled.
        height_m: Option<f32> = None, -100_000..=100_000;
        /// How far the site reaches from a point or a line, or beyond an outline. With `"none"`, 1/32 of the map,
        /// or 0 for an outline.
        radius_m: Option<f32> = None, 0..=10_000_000;
        /// The usual slope of the banks. They steepen where they have far to go.
        bank_deg: f32 = 27.0, 1..=85;
    }
}

impl Operation for Flatten {
    fn role(&self) -> Role {
        Role::Landform
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let grid = &land.grid;
        let shape = self.place().shape(context.inputs);
        let radius_m = self.reach_m(&shape, grid);
        let ruler = Ruler::new(&shape, grid);
        let size_m = (radius_m + ruler.circles(1).first().map_or(0.0, |circle| circle.1))
            .max(0.002 * grid.longer_m() as f32);
        let bank = gradient_of(self.bank_deg);
        let [lowest_m, highest_m] = land.range_m();
        let places_m: Vec<_> = shape.paths().flat_map(|path| path.divided(8)).collect();
        let off_m = self.height_m.map_or(0.0, |site_m| (site_m - land.mean_m(&places_m)).abs());
        let reach_m = size_m + REACH * grid.longer_m() as f32 + (off_m / bank).min(grid.longer_m() as f32);

        // How far from the site's height the ground may be. It starts level, so that the site has a rounded
        // shoulder, and curves up without bound, so that it meets any hillside within reach.
        let mut result = ruler.map(grid, radius_m + 1.1 * reach_m);
        let uneven = Fractal::below(1.5 * reach_m, 2.4, context.random).field(grid, [-0.4, 0.4]);
        Zip::from(&mut result).and(&uneven).par_for_each(|out, uneven| {
            let outside_m = (*out - radius_m).max(0.0);
            let near = 1.0 - (outside_m / reach_m) * (outside_m / reach_m);
            let even_m =
                bank * (1.0 + uneven.max(-0.6)) * outside_m * outside_m / (outside_m + 0.15 * size_m);
            *out = if near > 0.0 { even_m / near } else { f32::MAX };
        });
        drop(uneven);
        let site_m = self.height_m.unwrap_or_else(|| {
            let near = || land.heights_m.iter().zip(&result).filter(|&(_, &leeway_m)| leeway_m < f32::MAX);
            // An odd stride does not line up with the rows of a site.
            let weighed: Vec<_> =
                near().step_by((near().count() / WEIGHED) | 1).map(|(a, b)| [*a, *b]).collect();
            balanced(&weighed, [lowest_m, highest_m])
        });
        Zip::from(&mut result)
            .and(&land.heights_m)
            .par_for_each(|out, &ground_m| *out = graded(ground_m, site_m, *out));
        result.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        9
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place())
    }

    fn reach_m(&self, shape: &Shape, grid: &Grid) -> f32 {
        self.radius_m.unwrap_or(if shape.is_outline() { 0.0 } else { grid.longer_m() as f32 / 32.0 })
    }
}

/// The ground brought within `leeway_m` of the site's height, with a rounded toe.
#[inline(always)]
fn graded(ground_m: f32, site_m: f32, leeway_m: f32) -> f32 {
    let off_m = (ground_m - site_m).abs();
    if off_m < 0.4 * leeway_m {
        return ground_m;
    }
    // A little of the ground's own relief shows through, or a bank would look machined.
    let bank_m = leeway_m * (0.75 + 0.5 * off_m / (off_m + leeway_m).max(1e-20));
    site_m + smooth_min(off_m, bank_m, 0.4 * leeway_m).copysign(ground_m - site_m)
}

/// By bisection, the site's height at which grading these pairs of ground and leeway moves no earth on balance.
fn balanced(samples: &[[f32; 2]], [mut low_m, mut high_m]: [f32; 2]) -> f32 {
    for _ in 0..32 {
        let site_m = 0.5 * (low_m + high_m);
        let fill =
            |&[ground_m, leeway_m]: &[f32; 2]| f64::from(graded(ground_m, site_m, leeway_m) - ground_m);
        if samples.iter().map(fill).sum::<f64>() > 0.0 { high_m = site_m } else { low_m = site_m }
    }
    low_m
}
