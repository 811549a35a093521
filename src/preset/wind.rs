//! The one wind that moves clouds, waves, grass, trees, rain and snow.

use crate::core::math::{heading, lerp, smoothstep};
use crate::core::param::params;
use crate::core::random::Random;

params! {
    /// The wind. It moves what the viewer draws, and its direction brings the rain.
    pub struct WindParams {
        /// Its speed near the ground. Clouds go faster.
        speed_m_s: f32 = 4.0, 0..=60;
        /// The direction that it comes from, on average.
        from_deg: f32 = 250.0, 0..=360;
        /// The standard deviation of its wandering from that direction.
        wander_deg: f32 = 20.0, 0..=180;
    }
}

/// The random walk takes a step this often, and keeps this share of its straying at each.
const STEP_S: f64 = 8.0;
const KEPT: f32 = 0.92;

pub struct Wind {
    params: WindParams,
    random: Random,
    /// At each step so far: the straying in standard deviations, and how far the air has gone.
    steps: Vec<(f32, [f64; 2])>,
}

/// The wind at one moment, as (east, south).
pub struct Gust {
    pub velocity_m_s: [f32; 2],
    /// How far the air has moved since the clock began.
    pub travel_m: [f64; 2],
}

impl Wind {
    pub fn new(params: &WindParams, random: Random) -> Self {
        Self { params: params.clone(), random, steps: vec![(0.0, [0.0; 2])] }
    }

    pub fn at(&mut self, clock_s: f64) -> Gust {
        let steps = clock_s.max(0.0) / STEP_S;
        let (step, share) = (steps as usize, steps.fract() as f32);
        while self.steps.len() < step + 2 {
            let last = self.steps.len() - 1;
            let stray =
                KEPT * self.steps[last].0 + (1.0 - KEPT * KEPT).sqrt() * self.random.normal(last as u32, 0);
            self.steps.push((stray, [0.0; 2]));
            self.steps[last + 1].1 = self.travel_m(last, 1.0);
        }
        Gust { velocity_m_s: self.velocity_m_s(step, share), travel_m: self.travel_m(step, share) }
    }

    fn velocity_m_s(&self, step: usize, share: f32) -> [f32; 2] {
        let stray = lerp(self.steps[step].0, self.steps[step + 1].0, smoothstep(0.0, 1.0, share));
        heading(self.params.from_deg + 180.0 + self.params.wander_deg * stray)
            .map(|along| along * self.params.speed_m_s)
    }

    /// By the midpoint rule.
    fn travel_m(&self, step: usize, share: f32) -> [f64; 2] {
        (0..8).fold(self.steps[step].1, |sum, part| {
            let velocity_m_s = self.velocity_m_s(step, share * (part as f32 + 0.5) / 8.0);
            [0, 1].map(|axis| sum[axis] + f64::from(velocity_m_s[axis] * share) * STEP_S / 8.0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wind_wanders_smoothly_about_its_bearing_and_the_air_goes_where_it_blows() {
        let params = WindParams { from_deg: 270.0, ..Default::default() };
        let mut wind = Wind::new(&params, Random::new(3));
        let gusts: Vec<_> = (0..60_000).map(|second| wind.at(second.into())).collect();
        let off_east = ndarray::Array1::from_iter(
            gusts.iter().map(|gust| libm::atan2f(gust.velocity_m_s[1], gust.velocity_m_s[0]).to_degrees()),
        );
        assert!(off_east.mean().unwrap().abs() < 4.0 && (off_east.std(0.0) - 20.0).abs() < 2.5);
        for (pair, axis) in gusts.windows(2).flat_map(|pair| [(pair, 0), (pair, 1)]) {
            let [before, after] = [0, 1].map(|i| f64::from(pair[i].velocity_m_s[axis]));
            assert!((after - before).abs() < 0.4);
            assert!((pair[1].travel_m[axis] - pair[0].travel_m[axis] - 0.5 * (before + after)).abs() < 0.03);
        }
        assert_eq!(Wind::new(&params, Random::new(3)).at(500.0).travel_m, gusts[500].travel_m);
        assert_ne!(Wind::new(&params, Random::new(4)).at(500.0).travel_m, gusts[500].travel_m);
    }
}
