//! The `curve` step: maps each height to another through a smooth curve.

use super::{Context, Operation, Role, Shaped};
use crate::core::math::from_fn;
use crate::core::param::{Conflict, params};
use crate::r#gen::terrain::{Land, TerrainParams};

params! {
    /// Remaps heights, as an image editor's curves do brightness.
    pub struct Curve {
        /// New heights for evenly spaced old ones, where 0 and 1 are the ends of `range_m`.
        /// `[0, 0.25, 1]` widens the lowlands, and `[0, 0.8, 1]` makes plateaus.
        points: Vec<f32> = vec![0.0, 0.25, 1.0], -10..=10;
        /// The heights that the curve spans; it runs straight on beyond them. With `"none"`, the land's own.
        range_m: Option<[f32; 2]> = None, -100_000..=100_000;
    }
}

impl Operation for Curve {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let [low_m, high_m] = self.range_m.unwrap_or_else(|| context.sketch().range_m());
        let span_m = (high_m - low_m).max(1e-6);
        let tangents = self.tangents();
        from_fn(land.grid.shape(), |x, y| {
            low_m + span_m * self.at((land.heights_m[[y, x]] - low_m) / span_m, &tangents)
        })
        .into()
    }

    fn reads_sketch(&self) -> bool {
        self.range_m.is_none()
    }

    fn bytes_a_sample(&self) -> u64 {
        4
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
        Conflict::unless(self.points.len() >= 2, "points", "a curve needs at least two, such as [0, 1]")
    }
}

impl Curve {
    /// Harmonic means of the slopes on each side, so that the curve never overshoots a point
    /// (Fritsch and Butland 1984).
    fn tangents(&self) -> Vec<f32> {
        let slope = |i: usize| {
            let i = i.min(self.points.len() - 2);
            self.points[i + 1] - self.points[i]
        };
        let between = |a: f32, b: f32| if a * b > 0.0 { 2.0 * a * b / (a + b) } else { 0.0 };
        (0..self.points.len()).map(|i| between(slope(i.saturating_sub(1)), slope(i))).collect()
    }

    fn at(&self, share: f32, tangents: &[f32]) -> f32 {
        let position = share * (self.points.len() - 1) as f32;
        let i = (position as usize).min(self.points.len() - 2);
        let t = (position - i as f32).clamp(0.0, 1.0);
        let (rise, from, to) = (self.points[i + 1] - self.points[i], tangents[i], tangents[i + 1]);
        let beyond = position - i as f32 - t;
        self.points[i]
            + t * (from + t * (3.0 * rise - 2.0 * from - to + t * (from + to - 2.0 * rise)))
            + beyond * if beyond < 0.0 { from } else { to }
    }
}
