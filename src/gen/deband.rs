//! Takes the terraces out of heights that were rounded to a few levels.

use ndarray::{Array2, Zip};

use super::resample::blur;
use crate::core::grid::Grid;

/// A smooth surface that stays within half a `level` of every sample.
///
/// It starts as a wide blur. Wherever that strays too far, the excess is spread out and taken off,
/// ever more narrowly, so each part is left as smooth as its own terraces allow.
pub fn smooth(rounded: &Array2<f32>, level: f32) -> Array2<f32> {
    let (rows, columns) = rounded.dim();
    let grid = Grid::terrain([columns, rows], (columns - 1) as f64, false);
    // A little under half, so that rounding the result gives the source again.
    let held = |value: f32, rounded: f32| value.clamp(rounded - 0.499 * level, rounded + 0.499 * level);
    let mut sigma = (rows.min(columns) as f32 / 8.0).clamp(1.0, 64.0);
    let mut surface = blur(rounded, &grid, sigma);
    while sigma > 0.5 {
        for _ in 0..3 {
            let excess = Zip::from(&surface)
                .and(rounded)
                .par_map_collect(|&value, &rounded| held(value, rounded) - value);
            // Most samples have no excess, so the full step would be too short.
            surface.scaled_add(1.8, &blur(&excess, &grid, sigma));
        }
        sigma *= 0.6;
    }
    Zip::from(&mut surface).and(rounded).par_for_each(|value, &rounded| *value = held(*value, rounded));
    surface
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::array::from_fn;

    #[test]
    fn gentle_hills_come_back_within_half_a_level_and_with_their_slopes() {
        let hills = from_fn((200, 240), |x, y| {
            6.0 * libm::sinf(x as f32 / 37.0) * libm::cosf(y as f32 / 45.0) + 0.03 * x as f32
        });
        let rounded = hills.mapv(f32::round);
        let smoothed = smooth(&rounded, 1.0);
        assert!((&smoothed - &rounded).iter().all(|by| by.abs() < 0.5));
        let wrong = |map: &Array2<f32>| {
            let error = map - &hills;
            [error.pow2().sum().sqrt(), error.diff(1, ndarray::Axis(1)).pow2().sum().sqrt()]
        };
        let (before, after) = (wrong(&rounded), wrong(&smoothed));
        assert!(after[0] < 0.3 * before[0] && after[1] < 0.1 * before[1], "{before:?} {after:?}");
    }

    #[test]
    fn any_map_stays_within_half_a_level() {
        for (seed, shape) in [(2, 2), (3, 40), (31, 17)].into_iter().enumerate() {
            let random = crate::core::random::Random::new(seed as u64);
            let rounded = from_fn(shape, |x, y| (9.0 * random.unit(x as u32, y as u32)).round() / 255.0);
            assert!((&smooth(&rounded, 1.0 / 255.0) - &rounded).iter().all(|by| by.abs() < 0.5 / 255.0));
        }
    }
}
