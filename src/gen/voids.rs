//! Fills the holes in an elevation model with a smooth surface.

use ndarray::Array2;

use crate::core::array::from_fn;

/// Replaces each NaN by an approximately harmonic blend of the valid samples around it, solved
/// coarse to fine. Valid samples are untouched; there must be at least one.
pub fn fill(map: &mut Array2<f32>) {
    let holes: Vec<_> = map.indexed_iter().filter(|(_, value)| value.is_nan()).map(|(at, _)| at).collect();
    if holes.is_empty() || map.len() == 1 {
        return;
    }
    let (rows, columns) = map.dim();
    let mut coarse = from_fn((rows.div_ceil(2), columns.div_ceil(2)), |x, y| {
        let block = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[dy, dx]| map.get([2 * y + dy, 2 * x + dx]));
        let valid = block.into_iter().flatten().filter(|value| !value.is_nan());
        let (sum, count) =
            valid.fold((0.0, 0.0), |(sum, count), &value| (sum + f64::from(value), count + 1.0));
        (sum / count) as f32
    });
    fill(&mut coarse);
    for &(y, x) in &holes {
        map[[y, x]] = coarse[[y / 2, x / 2]];
    }
    // The coarser level has placed the broad shape; these sweeps only have its blocks to smooth.
    for _ in 0..24 {
        for &(y, x) in &holes {
            let vertical = map[[y.saturating_sub(1), x]] + map[[(y + 1).min(rows - 1), x]];
            let horizontal = map[[y, x.saturating_sub(1)]] + map[[y, (x + 1).min(columns - 1)]];
            map[[y, x]] = 0.25 * (vertical + horizontal);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_in_level_ground_is_filled_level() {
        let mut map = from_fn((5, 5), |x, y| if (x, y) == (2, 3) { f32::NAN } else { 459.0 });
        fill(&mut map);
        assert!(map.iter().all(|&height| height == 459.0));
    }

    #[test]
    fn a_wide_hole_in_a_slope_follows_the_slope() {
        let hole = |x: usize, y: usize| (20..50).contains(&x) && (13..40).contains(&y);
        let mut map = from_fn((60, 70), |x, y| if hole(x, y) { f32::NAN } else { 10.0 * x as f32 });
        fill(&mut map);
        assert!(map.indexed_iter().all(|((_, x), height)| (height - 10.0 * x as f32).abs() < 5.0));
    }
}
