//! The `terrace` step: benches and scarps, as beds of hard and soft rock leave.

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{for_rows, row};
use crate::core::math::{lerp, smoothstep};
use crate::core::param::params;
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::terrain::Land;

params! {
    /// Cuts slopes into benches and scarps, like beds of rock.
    pub struct Terrace {
        /// The mean thickness of a bed.
        step_m: f32 = 60.0, 0.01..=100_000;
        /// 0 leaves slopes as they are; 1 makes level benches and sheer scarps.
        sharpness: f32 = 0.7, 0..=1;
        /// How much the beds differ in thickness and hardness, and how far they dip and fold.
        unevenness: f32 = 0.6, 0..=1;
    }
}

impl Operation for Terrace {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let fold = 0.8 * self.unevenness;
        let mut result = Fractal::below(0.5 * land.grid.longer_m() as f32, 2.3, context.random)
            .field(&land.grid, [-fold, fold]);
        let beds = context.random.named("beds");
        for_rows(&mut result, |y, out| {
            for (out, height_m) in out.iter_mut().zip(row(&land.heights_m, y)) {
                let level = height_m / self.step_m + *out;
                *out = height_m + (self.stepped(level, beds) - level) * self.step_m;
            }
        });
        result.into()
    }

    fn bytes_a_sample(&self) -> u64 {
        5
    }
}

impl Terrace {
    /// The staircase, in beds. It rises wherever `level` does.
    fn stepped(&self, level: f32, beds: Random) -> f32 {
        let foot = |bed: f32| bed + 0.9 * self.unevenness * (beds.unit(bed as i32 as u32, 0) - 0.5);
        let bed = level.round() - f32::from(level < foot(level.round()));
        let (low, high) = (foot(bed), foot(bed + 1.0));
        let sharpness = self.sharpness * (1.0 - 0.5 * self.unevenness * beds.unit(bed as i32 as u32, 1));
        let (share, scarp) = ((level - low) / (high - low).max(0.01), lerp(0.5, 0.06, sharpness));
        lerp(low, high, lerp(share, smoothstep(0.5 - scarp, 0.5 + scarp, share), sharpness))
    }
}
