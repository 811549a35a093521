//! The `smooth` step: a Gaussian blur.

use super::{Context, Operation, Role, Shaped};
use crate::core::param::params;
use crate::r#gen::resample::blur;
use crate::r#gen::terrain::Land;

params! {
    /// Rounds off small forms.
    pub struct Smooth {
        /// The standard deviation of the Gaussian blur. With `"none"`, 1/200 of the map.
        radius_m: Option<f32> = None, 0.001..=10_000_000;
    }
}

impl Operation for Smooth {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, _: &Context) -> Shaped {
        let longer_m = land.grid.longer_m() as f32;
        // Wider than the map, a blur has nothing more to take away.
        blur(&land.heights_m, &land.grid, self.radius_m.unwrap_or(0.005 * longer_m).min(longer_m)).into()
    }

    fn bytes_a_sample(&self) -> u64 {
        8
    }
}
