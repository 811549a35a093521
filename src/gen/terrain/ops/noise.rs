//! The `noise` step: octaves of simplex or Worley noise.

use ndarray::{Array2, Zip};

use super::{Context, Operation, Role, Shaped};
use crate::core::math::{lerp, smoothstep};
use crate::core::param::{choice, params};
use crate::r#gen::octave;
use crate::r#gen::terrain::Land;

choice! {
    pub enum NoiseKind {
        Simplex = "simplex",
        Ridged = "ridged",
        Billow = "billow",
        Worley = "worley",
    }
}

params! {
    /// Octaves of noise, each half the wavelength of the last.
    pub struct Noise {
        /// `simplex` rolls, `ridged` has sharp crests, `billow` has round hills and sharp
        /// valleys, and `worley` has bowls with ridges between.
        kind: NoiseKind = NoiseKind::Simplex;
        /// The wavelength of the first octave. With `"none"`, half the map.
        wavelength_m: Option<f32> = None, 0.01..=40_000_000;
        /// How many octaves. Those too fine for the map's cells are left out.
        octaves: usize = 8, 1..=16;
        /// Each octave's height, as a share of the one before.
        gain: f32 = 0.45, 0..=1;
        /// The height from the lowest that the octaves could reach together to the highest.
        relief_m: f32 = 600.0, 0..=100_000;
        /// The height of that lowest ground.
        base_m: f32 = 0.0, -100_000..=100_000;
    }
}

impl Operation for Noise {
    fn role(&self) -> Role {
        Role::Source
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let grid = &land.grid;
        let shares: Vec<f32> =
            std::iter::successors(Some(1.0), |share| Some(share * self.gain)).take(self.octaves).collect();
        let scale_m = self.relief_m / shares.iter().sum::<f32>();
        let mut heights_m = Array2::from_elem(grid.shape(), self.base_m);
        let mut wavelength_m = self.wavelength_m.unwrap_or(0.5 * grid.longer_m() as f32);
        let make = if self.kind == NoiseKind::Worley { octave::worley } else { octave::simplex };
        let (fold, mean): (fn(f32) -> f32, f32) = match self.kind {
            NoiseKind::Simplex => (|noise| 0.5 + 0.5 * noise, 0.5),
            NoiseKind::Ridged => (|noise| (1.0 - noise.abs()) * (1.0 - noise.abs()), 0.5),
            NoiseKind::Billow => (f32::abs, 0.33),
            NoiseKind::Worley => (|distance| distance, 0.5),
        };
        for (index, share) in shares.into_iter().enumerate() {
            // An octave that would alias gives way to its mean, so a preview stands at the same height.
            let resolved = smoothstep(2.0, 4.0, wavelength_m / grid.cell_m());
            if resolved == 0.0 {
                heights_m += scale_m * share * mean;
            } else {
                // Folding after the octave is filtered up keeps the creases sharp.
                let noise = make(grid, wavelength_m, context.random.numbered(index));
                Zip::from(&mut heights_m).and(&noise).par_for_each(|height_m, &noise| {
                    *height_m += scale_m * share * lerp(mean, fold(noise), resolved);
                });
            }
            wavelength_m *= 0.5;
        }
        heights_m.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        13
    }
}
