//! Finds the regular grid that some points lie on.

use ndarray::Array2;

use crate::formats::{Error, Result, admit};
use crate::r#gen::georeference::{Crs, Georeference};

/// A grid has a sample for at least one place in this many. Scattered points have far fewer.
const SPARSEST: usize = 20;
/// How far a coordinate may be from its column or row, in cells, since text rounds it.
const SLACK: f64 = 0.25;

/// Each point is east, north and a height, which is NaN in a void.
pub fn grid(points: &[[f64; 3]]) -> Result<(Georeference, Array2<f64>)> {
    let irregular = |how: &str| {
        Error::Unsupported(format!(
            "its points are not a regular grid: {how}. Make one of them with gdal_grid."
        ))
    };
    let [east, north] = [0, 1].map(|axis| Spacing::of(points.iter().map(|point| point[axis]).collect()));
    let (east, north) = east.zip(north).ok_or_else(|| irregular("they are not evenly spaced"))?;
    if east.count.saturating_mul(north.count) / SPARSEST > points.len() {
        return Err(irregular("they are scattered"));
    }
    admit(east.count, north.count, 12)?;
    let mut heights = Array2::from_elem((north.count, east.count), f64::NAN);
    for &[x, y, z] in points.iter().filter(|[.., z]| !z.is_nan()) {
        let height = &mut heights[[north.count - 1 - north.index(y), east.index(x)]];
        if !height.is_nan() && *height != z {
            return Err(irregular(&format!("{x}, {y} has two heights")));
        }
        *height = z;
    }
    let top = north.first + north.step * (north.count - 1) as f64;
    Ok((Georeference::north_up([east.first, top], [east.step, north.step], Crs::default()), heights))
}

/// Evenly spaced coordinates along one axis.
struct Spacing {
    first: f64,
    step: f64,
    count: usize,
}

impl Spacing {
    /// `None` if there are not two, or no one step leads to them all.
    fn of(mut values: Vec<f64>) -> Option<Self> {
        values.sort_unstable_by(f64::total_cmp);
        let (&first, &last) = values.first().zip(values.last())?;
        // Coordinates that were summed step by step differ in their last digits from one row to the next.
        values.dedup_by(|later, earlier| *later - *earlier <= 1e-7 * (last - first));
        let mut gaps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        // Gap by gap, since the rounding of one would add up over thousands of cells.
        let usual = *gaps.get(gaps.len().checked_sub(1)? / 2)?;
        let cells: f64 = gaps.iter().map(|gap| (gap / usual).round()).sum();
        let step = (last - first) / cells;
        let is_even = values
            .iter()
            .map(|value| (value - first) / step)
            .all(|cell| (cell - cell.round()).abs() <= SLACK);
        is_even.then_some(Self { first, step, count: cells as usize + 1 })
    }

    fn index(&self, value: f64) -> usize {
        (((value - self.first) / self.step).round() as usize).min(self.count - 1)
    }
}
