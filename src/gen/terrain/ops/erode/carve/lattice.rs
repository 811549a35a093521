//! The lattices that carving works on, and how maps get from one to another.

use ndarray::Array2;

use super::super::frame::Frame;
use crate::core::array::{flat, for_rows, from_fn, from_rows, row};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{extremes, pow};
use crate::r#gen::drainage::NEIGHBOURS;
use crate::r#gen::resample::{Kernel, resample};
pub use crate::r#gen::terrain::lattice::{blurred, gradients};

/// Cells to a valley on the coarsest lattice.
pub const COARSEST: f32 = 8.0;
/// Beyond an edge, the ground falls for this many cells at most.
const FALL: f32 = 4.0;
/// From this many cells on, the lattices have powers of two, as most maps do.
const EVEN: usize = 256;

/// The lattices for a map, coarse to fine. They follow from its extent and the valleys' size, so a larger bake
/// repeats a smaller one's work, and one of nearly the same size does just the same.
pub fn ladder(grid: &Grid, valley_m: f32) -> Vec<Grid> {
    let own = grid.x.cells.max(grid.y.cells);
    let first = COARSEST * grid.longer_m() as f32 / valley_m;
    let doublings = libm::log2f(EVEN as f32 / first).round() as i32;
    let coarse =
        (0..doublings).map(|level| first * pow(EVEN as f32 / first, level as f32 / doublings as f32));
    let fine = (-doublings.min(0)..16).map(|level| EVEN << level);
    let all = coarse.map(|cells| cells.round() as usize).chain(fine);
    let mut grids: Vec<_> =
        all.take_while(|&cells| 16 * cells <= 17 * own).map(|cells| grid.with_cells(cells)).collect();
    // A map well between two lattices has detail that the coarser cannot hold, and no room for the finer.
    if grids.last().is_none_or(|last| 9 * last.x.cells.max(last.y.cells) < 8 * own) {
        grids.push(grid.unique());
    }
    grids
}

/// A map on `from`, filtered onto `to`.
pub fn onto(map: Array2<f32>, from: &Grid, to: &Grid) -> Array2<f32> {
    if from == to {
        return map;
    }
    resample(
        &map,
        from,
        to,
        if 8 * to.x.cells > 7 * from.x.cells { Kernel::CatmullRom } else { Kernel::Tent },
    )
}

/// A map on a lattice, carried on over its frame's margin by `share` of its slope at the edge. Unlike a mirror
/// image, that has no hollows to dam the rivers that leave.
pub fn extended(map: &Array2<f32>, frame: &Frame, share: f32) -> Array2<f32> {
    let (rows, columns) = map.dim();
    let [lowest, _] = extremes(flat(map));
    // The nearest sample on the lattice, the one inside that, and how far beyond the first this is.
    let nearest = |at: usize, samples: usize| {
        let at = at as isize - frame.margin() as isize;
        let edge = at.clamp(0, samples as isize - 1);
        (edge as usize, (edge - (at - edge).signum()) as usize, share * (at - edge).abs() as f32)
    };
    from_fn(frame.grid.shape(), |x, y| {
        let (x, inner_x, beyond_x) = nearest(x, columns);
        let (y, inner_y, beyond_y) = nearest(y, rows);
        let edge = map[[y, x]];
        let [rise_x, rise_y] = [edge - map[[y, inner_x]], edge - map[[inner_y, x]]];
        // A steep edge that fell on and on would have rivers cut it far below any real ground.
        (edge + beyond_x * rise_x + beyond_y * rise_y)
            .max(edge + FALL * rise_x.min(rise_y).min(0.0))
            .max(lowest)
    })
}

/// Heights filtered onto a finer frame. They dip nowhere under the four samples round them, or the foot of
/// every slope would have a moat.
pub fn enlarged(heights_m: &Array2<f32>, from: &Frame, to: &Frame) -> Array2<f32> {
    let neighbours = |coarse: Axis, fine: Axis| -> Vec<[usize; 2]> {
        let place = |at: usize| {
            (at as f64 - to.margin() as f64) * fine.cell_m() / coarse.cell_m() + from.margin() as f64
        };
        (0..fine.samples)
            .map(|at| [0, 1].map(|step| coarse.index(place(at).floor() as isize + step)))
            .collect()
    };
    let columns = neighbours(from.grid.x, to.grid.x);
    let rows = neighbours(from.grid.y, to.grid.y);
    let mut finer_m = from.carry(heights_m, to, Kernel::CatmullRom);
    for_rows(&mut finer_m, |y, out| {
        let [north, south] = rows[y].map(|y| row(heights_m, y));
        for (height_m, &[west, east]) in out.iter_mut().zip(&columns) {
            *height_m = height_m.max(north[west].min(north[east]).min(south[west].min(south[east])));
        }
    });
    finer_m
}

/// The greatest or least value, as `pick` has it, within about so many cells of each sample.
pub fn dilated(
    map: Array2<f32>,
    grid: &Grid,
    cells: usize,
    pick: impl Fn(f32, f32) -> f32 + Sync,
) -> Array2<f32> {
    // Squares and diamonds in turn grow an octagon.
    (0..cells).fold(map, |map, round| {
        from_rows(grid.shape(), |y, out| {
            out.copy_from_slice(row(&map, y));
            for [east, south] in NEIGHBOURS.into_iter().step_by(1 + round % 2) {
                let line = row(&map, grid.y.index(y as isize + south));
                (0..).zip(&mut *out).for_each(|(x, out)| *out = pick(*out, line[grid.x.index(x + east)]));
            }
        })
    })
}
