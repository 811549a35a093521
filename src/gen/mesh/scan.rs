//! The samples that a triangle covers.

use std::ops::Range;

use super::delaunay::Sample;

/// Along a row, the weight of each corner of a triangle is start + slope·x. The weights are whole numbers that sum to the
/// triangle's [`area`](super::delaunay::area), which must be positive, and none is negative inside it.
pub struct Sides {
    pub slopes: [i64; 3],
    /// The starts in row 0, and what each row adds to them.
    origins: [i64; 3],
    steps: [i64; 3],
}

impl Sides {
    #[inline(always)]
    pub fn of([a, b, c]: [Sample; 3]) -> Self {
        let mut sides = Self { slopes: [0; 3], origins: [0; 3], steps: [0; 3] };
        for (corner, (from, to)) in [(b, c), (c, a), (a, b)].into_iter().enumerate() {
            let [x, y] = [i64::from(from[0]), i64::from(from[1])];
            sides.slopes[corner] = y - i64::from(to[1]);
            sides.steps[corner] = i64::from(to[0]) - x;
            sides.origins[corner] = -sides.slopes[corner] * x - sides.steps[corner] * y;
        }
        sides
    }

    #[inline(always)]
    pub fn starts(&self, y: u16) -> [i64; 3] {
        let start = |corner: usize| self.origins[corner] + self.steps[corner] * i64::from(y);
        [start(0), start(1), start(2)]
    }

    /// The first and last column to try in a row. In a triangle of under `narrow` columns, trying them all is quicker
    /// than dividing.
    #[inline(always)]
    pub fn span(&self, starts: [i64; 3], [west, east]: [u16; 2], narrow: u16) -> [i64; 2] {
        let [mut first, mut last] = [i64::from(west), i64::from(east)];
        if east - west >= narrow {
            for (start, slope) in starts.into_iter().zip(self.slopes) {
                if slope > 0 {
                    first = first.max(-start.div_euclid(slope));
                } else if slope < 0 {
                    last = last.min(start.div_euclid(-slope));
                }
            }
        }
        [first, last]
    }
}

/// Calls `visit` for each sample of `rows` that is in a triangle or on its edge, with the weight of each corner there.
#[inline(always)]
pub fn scan(corners: [Sample; 3], rows: Range<u16>, mut visit: impl FnMut(Sample, [i64; 3])) {
    let [columns, [north, south]] = bounds(corners);
    let sides = Sides::of(corners);
    for y in north.max(rows.start)..rows.end.min(south + 1) {
        let starts = sides.starts(y);
        let [first, last] = sides.span(starts, columns, 4);
        for x in first..last + 1 {
            let weights = [0, 1, 2].map(|corner| starts[corner] + sides.slopes[corner] * x);
            if weights[0] | weights[1] | weights[2] >= 0 {
                visit([x as u16, y], weights);
            }
        }
    }
}

/// The first and last column of a triangle, and its first and last row.
#[inline(always)]
pub fn bounds([a, b, c]: [Sample; 3]) -> [[u16; 2]; 2] {
    let along = |axis: usize| [a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis])];
    [along(0), along(1)]
}
