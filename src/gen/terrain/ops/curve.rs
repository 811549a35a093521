//! The `curve` step: maps each height to another through a smooth curve.

use ndarray::Array2;

use super::{Context, Operation, Role, Shaped};
use crate::core::array::from_fn;
use crate::core::param::{Conflict, Point, params};
use crate::r#gen::terrain::{Land, TerrainParams};

params! {
    /// Remaps heights, as an image editor's curves do brightness.
    pub struct Curve {
        /// New heights for evenly spaced old ones, where 0 and 1 are the ends of `range_m`.
        /// `[0, 0.25, 1]` widens the lowlands, and `[0, 0.8, 1]` makes plateaus.
        points: Vec<f32> = vec![0.0, 0.25, 1.0], -10..=10;
        /// The heights that the curve spans; it runs straight on beyond them. With `"none"`, the land's own.
        range_m: Option<[f32; 2]> = None, -100_000..=100_000;
        /// In place of those two, pairs of an old and a new height: `[[0, 0], [200, 60], [900, 900]]`.
        heights_m: Option<Vec<Point>> = None;
    }
}

impl Operation for Curve {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        if let Some(pairs) = &self.heights_m {
            return through(pairs, &land.heights_m).into();
        }
        let [low_m, high_m] = self.range_m.unwrap_or_else(|| context.sketch().range_m());
        let span_m = (high_m - low_m).max(1e-6);
        let tangents = tangents(self.points.len(), |i| self.points[i + 1] - self.points[i]);
        from_fn(land.grid.shape(), |x, y| {
            let position = (land.heights_m[[y, x]] - low_m) / span_m * (self.points.len() - 1) as f32;
            let i = (position as usize).min(self.points.len() - 2);
            let ends = [i, i + 1];
            low_m
                + span_m
                    * hermite(ends.map(|i| self.points[i]), ends.map(|i| tangents[i]), position - i as f32)
        })
        .into()
    }

    fn reads_sketch(&self) -> bool {
        self.range_m.is_none() && self.heights_m.is_none()
    }

    fn bytes_a_sample(&self) -> u64 {
        4
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
        if let Some(pairs) = &self.heights_m {
            Conflict::unless(
                pairs.len() >= 2,
                "heights_m",
                "a curve needs at least two, such as [[0, 0], [900, 600]]",
            )?;
            for (pair, number) in pairs.windows(2).zip(2..) {
                let message = "list the pairs by their old heights, each higher than the last";
                Conflict::unless(pair[0].0[0] < pair[1].0[0], &format!("heights_m.{number}"), message)?;
            }
        }
        Conflict::unless(self.points.len() >= 2, "points", "a curve needs at least two, such as [0, 1]")
    }
}

/// The slope at each of some points, from those of the spans between them. It is their harmonic mean, so that
/// the curve never overshoots a point (Fritsch and Butland 1984).
fn tangents(points: usize, slope: impl Fn(usize) -> f32) -> Vec<f32> {
    let slope = |i: usize| slope(i.min(points - 2));
    let between = |a: f32, b: f32| if a * b > 0.0 { 2.0 * a * b / (a + b) } else { 0.0 };
    (0..points).map(|i| between(slope(i.saturating_sub(1)), slope(i))).collect()
}

/// A cubic from `start` to `end` with these tangents, which runs straight on where `along` is outside 0 to 1.
fn hermite([start, end]: [f32; 2], [from, to]: [f32; 2], along: f32) -> f32 {
    let t = along.clamp(0.0, 1.0);
    let rise = end - start;
    let beyond = along - t;
    start
        + t * (from + t * (3.0 * rise - 2.0 * from - to + t * (from + to - 2.0 * rise)))
        + beyond * if beyond < 0.0 { from } else { to }
}

/// Through pairs of an old and a new height.
fn through(pairs: &[Point], heights_m: &Array2<f32>) -> Array2<f32> {
    let run_m = |i: usize| pairs[i + 1].0[0] - pairs[i].0[0];
    let tangents = tangents(pairs.len(), |i| (pairs[i + 1].0[1] - pairs[i].0[1]) / run_m(i));
    from_fn(heights_m.dim(), |x, y| {
        let old_m = heights_m[[y, x]];
        let i = pairs.partition_point(|pair| pair.0[0] <= old_m).clamp(1, pairs.len() - 1) - 1;
        let ends = [i, i + 1];
        hermite(
            ends.map(|i| pairs[i].0[1]),
            ends.map(|end| tangents[end] * run_m(i)),
            (old_m - pairs[i].0[0]) / run_m(i),
        )
    })
}
