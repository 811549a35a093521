//! Closing and opening of a binary map by a small disc.

use ndarray::Array2;

use crate::core::array::{from_rows, row};
use crate::core::grid::Grid;

/// Half the width of the disc in each of its rows: 5×5 without the corners.
const DISC: [usize; 5] = [1, 2, 2, 2, 1];

/// Fills gaps narrower than the disc, then removes specks smaller than it. Values are 0 or 1.
pub fn close_then_open(map: &Array2<u8>, grid: &Grid) -> Array2<u8> {
    let dilate = |map: &Array2<u8>| sweep(map, grid, 0, |a, b| a | b);
    let erode = |map: &Array2<u8>| sweep(map, grid, 1, |a, b| a & b);
    dilate(&erode(&erode(&dilate(map))))
}

fn sweep(map: &Array2<u8>, grid: &Grid, start: u8, combine: impl Fn(u8, u8) -> u8 + Sync) -> Array2<u8> {
    let width = map.ncols();
    from_rows(map.dim(), |y, out| {
        out.fill(start);
        for (dy, half) in (-2..).zip(DISC) {
            let line = row(map, grid.y.index(y as isize + dy));
            let beyond = |x: isize| line[grid.x.index(x)];
            let padded =
                [&[-2, -1].map(beyond), line, &[width as isize, width as isize + 1].map(beyond)].concat();
            for shift in 2 - half..=2 + half {
                out.iter_mut().zip(&padded[shift..]).for_each(|(out, &value)| *out = combine(*out, value));
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::array::from_fn;

    #[test]
    fn a_pinhole_is_filled_and_a_lone_speck_removed() {
        let field = |x: usize, _| u8::from(x < 12);
        let flawed = from_fn((16, 32), |x, y| field(x, y) ^ u8::from(y == 8 && (x == 5 || x == 22)));
        assert_eq!(close_then_open(&flawed, &Grid::texture([32, 16], 1.0)), from_fn((16, 32), field));
    }
}
