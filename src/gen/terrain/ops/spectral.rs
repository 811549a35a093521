//! The `spectral` step: a 1/f field in metres.

use super::{Context, Operation, Role, Shaped};
use crate::core::param::{Conflict, params};
use crate::r#gen::fractal::Fractal;
use crate::r#gen::terrain::{Land, TerrainParams};

params! {
    /// Random waves whose amplitude falls as 1/f^exponent.
    pub struct Spectral {
        /// Higher is smoother. 1 is literal 1/f; real land is near 2.
        exponent: f32 = 1.9, 0..=4;
        /// The height from the lowest to the highest of the large forms. Fine detail adds to it.
        relief_m: f32 = 900.0, 0..=100_000;
        /// The height of the lowest ground.
        base_m: f32 = 0.0, -100_000..=100_000;
        /// Leaves out waves shorter than this.
        min_wavelength_m: Option<f32> = None, 0.001..=40_000_000;
        /// Leaves out waves longer than this.
        max_wavelength_m: Option<f32> = None, 0.001..=100_000_000;
    }
}

impl Operation for Spectral {
    fn role(&self) -> Role {
        Role::Source
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let Self { exponent, min_wavelength_m, max_wavelength_m, .. } = *self;
        // A map that is smaller than every wave between the limits keeps its longest.
        let extent_m = land.grid.longer_m() as f32;
        let min_wavelength_m =
            min_wavelength_m.map(|least| if least < extent_m { least } else { extent_m / 2.0 });
        let fractal = Fractal { exponent, min_wavelength_m, max_wavelength_m, random: context.random };
        fractal.field(&land.grid, [self.base_m, self.base_m + self.relief_m]).into()
    }

    fn bytes_a_sample(&self) -> u64 {
        5
    }

    fn check(&self, terrain: &TerrainParams) -> Result<(), Conflict> {
        let Some(shortest) = self.min_wavelength_m else { return Ok(()) };
        let longest = self.max_wavelength_m.unwrap_or(terrain.grid().longer_m() as f32);
        let message = format!(
            "no wave is left between the limits: keep it under {longest}, which is `max_wavelength_m`, or with none the map's extent"
        );
        Conflict::unless(shortest < longest, "min_wavelength_m", message)
    }
}
