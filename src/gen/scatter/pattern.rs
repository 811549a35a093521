//! Blue noise of which any part can be made alone.
//!
//! It is dart throwing in rounds, on a lattice whose cells hold one point at most. In each round, every empty cell
//! throws a dart that is hashed from its place in the world. A dart stays unless it is too near a point, or a live
//! dart of higher rank (Matérn's second hard-core process). A cell thus depends only on those within [`MARGIN`].

use crate::core::grid::Grid;
use crate::core::math::vectorized;
use crate::core::random::Random;

/// No pattern has more points in a square of the spacing, but for a few on a tiny map.
pub const FULL_DENSITY: f32 = 0.6;

const ROUNDS: usize = 4;
/// A dart can be too near only to the cells within this many of its own.
const REACH: usize = 2;
/// Each round looks that far twice.
const MARGIN: usize = 2 * REACH * ROUNDS;
/// Cells along the side of a block, which stays in the processor's cache.
const BLOCK: usize = 160;
/// The place within its cell of a point that is not there.
const NOWHERE: f32 = 1e6;

/// Closer than this, positions in single precision would show their rounding.
pub fn least_spacing_m(grid: &Grid) -> f32 {
    (grid.longer_m() / 131_072.0) as f32
}

pub struct Pattern {
    /// Columns and rows.
    cells: [usize; 2],
    cell_m: [f64; 2],
    /// A cell's sides in spacings.
    step: [f32; 2],
    size_m: [f32; 2],
    wraps: bool,
    random: Random,
}

/// A place within each cell of a block and its margin, in spacings, row by row.
struct Darts {
    east: Vec<f32>,
    south: Vec<f32>,
    ranks: Vec<i32>,
}

impl Darts {
    fn none(cells: usize) -> Self {
        Self { east: vec![NOWHERE; cells], south: vec![0.0; cells], ranks: vec![0; cells] }
    }
}

impl Pattern {
    pub fn new(grid: &Grid, spacing_m: f32, random: Random) -> Self {
        // With room for the rounding of the tests and of the positions.
        let spacing_m = 1.00001 * f64::from(spacing_m) + 1.5 * f64::from(f32::EPSILON) * grid.longer_m();
        let side_m = spacing_m * std::f64::consts::FRAC_1_SQRT_2;
        let wraps = grid.x.wraps;
        let lengths_m = [grid.x.length_m, grid.y.length_m];
        let cells = lengths_m.map(|length_m| ((length_m / side_m) as usize + usize::from(!wraps)).max(1));
        let cell_m = [0, 1].map(|axis| if wraps { lengths_m[axis] / cells[axis] as f64 } else { side_m });
        let step = cell_m.map(|cell_m| (cell_m / spacing_m) as f32);
        Self { cells, cell_m, step, size_m: lengths_m.map(|length_m| length_m as f32), wraps, random }
    }

    /// The first cell of each block, row by row.
    pub fn blocks(&self) -> Vec<[usize; 2]> {
        let firsts = |axis: usize| (0..self.cells[axis]).step_by(BLOCK);
        firsts(1).flat_map(|row| firsts(0).map(move |column| [column, row])).collect()
    }

    /// A block's north-west and south-east corners.
    pub fn corners_m(&self, first: [usize; 2]) -> [[f32; 2]; 2] {
        [0, BLOCK].map(|more| [0, 1].map(|axis| ((first[axis] + more) as f64 * self.cell_m[axis]) as f32))
    }

    /// Calls `visit` with the cell and the position of each of a block's points that is on the map.
    pub fn points(&self, first: [usize; 2], mut visit: impl FnMut([u32; 2], [f32; 2])) {
        let [columns, rows] = [0, 1].map(|axis| {
            let cells = self.cells[axis] as i32;
            let start = first[axis] as i32;
            let around = start - MARGIN as i32..cells.min(start + BLOCK as i32) + MARGIN as i32;
            around.map(|at| if self.wraps { at.rem_euclid(cells) } else { at } as u32).collect::<Vec<_>>()
        });
        let points = self.thrown(&columns, &rows);
        for y in MARGIN..rows.len() - MARGIN {
            for x in MARGIN..columns.len() - MARGIN {
                let index = y * columns.len() + x;
                if points.east[index] == NOWHERE {
                    continue;
                }
                let cell = [columns[x], rows[y]];
                let within = [points.east[index] / self.step[0], points.south[index] / self.step[1]];
                let at_m = [0, 1].map(|axis| {
                    ((f64::from(cell[axis]) + f64::from(within[axis])) * self.cell_m[axis]) as f32
                });
                if at_m[0] < self.size_m[0] && at_m[1] < self.size_m[1] {
                    visit(cell, at_m);
                }
            }
        }
    }

    /// The points of these cells. Those within [`MARGIN`] of the border are not to be trusted.
    fn thrown(&self, columns: &[u32], rows: &[u32]) -> Darts {
        let width = columns.len();
        let mut points = Darts::none(width * rows.len());
        let mut darts = Darts::none(width * rows.len());
        let mut refused = vec![0; width - 2 * REACH];
        vectorized!(for round in 0..ROUNDS {
            let [places, ranks] = [0, 1].map(|which| self.random.numbered(2 * round + which));
            let inset = (2 * round + 1) * REACH;
            for (y, &row) in rows.iter().enumerate().take(rows.len() - inset).skip(inset) {
                let start = y * width + REACH;
                let count = refused.len();
                let east = &mut darts.east[start..][..count];
                let south = &mut darts.south[start..][..count];
                let rank = &mut darts.ranks[start..][..count];
                let taken = &points.east[start..][..count];
                for (x, &column) in columns[REACH..][..count].iter().enumerate() {
                    let bits = places.bits(column, row);
                    east[x] = (bits >> 16) as i32 as f32 * (self.step[0] / 65536.0);
                    south[x] = (bits & 0xffff) as i32 as f32 * (self.step[1] / 65536.0);
                    rank[x] = ranks.bits(column, row) as i32;
                    refused[x] = u32::from(taken[x] != NOWHERE);
                }
                if round > 0 {
                    self.refuse::<false>(&darts, &points, start, width, &mut refused);
                }
                for (east, &refused) in darts.east[start..].iter_mut().zip(&refused) {
                    *east = if refused == 0 { *east } else { NOWHERE };
                }
            }
            for y in inset + REACH..rows.len() - inset - REACH {
                let start = y * width + REACH;
                let count = refused.len();
                let [east, south] = [&darts.east[start..][..count], &darts.south[start..][..count]];
                refused
                    .iter_mut()
                    .zip(east)
                    .for_each(|(refused, &east)| *refused = u32::from(east == NOWHERE));
                self.refuse::<true>(&darts, &darts, start, width, &mut refused);
                for (points, darts) in [(&mut points.east, east), (&mut points.south, south)] {
                    for ((point, &dart), &refused) in points[start..].iter_mut().zip(darts).zip(&refused) {
                        *point = if refused == 0 { dart } else { *point };
                    }
                }
            }
        });
        points
    }

    /// Marks those of a row of `darts` that are within a spacing of one of `others`, or `BY_RANK` of one that ranks as high.
    #[inline(always)]
    fn refuse<const BY_RANK: bool>(
        &self,
        darts: &Darts,
        others: &Darts,
        start: usize,
        width: usize,
        refused: &mut [u32],
    ) {
        let count = refused.len();
        let [east, south] = [&darts.east[start..][..count], &darts.south[start..][..count]];
        let rank = &darts.ranks[start..][..count];
        let reach = REACH as isize;
        for down in -reach..reach + 1 {
            // The corners of the square are a whole spacing away.
            let aside = if down.abs() == reach { reach - 1 } else { reach };
            for across in (-aside..aside + 1).filter(|&across| (across, down) != (0, 0)) {
                let from = start.wrapping_add_signed(down * width as isize + across);
                let [other_east, other_south] =
                    [&others.east[from..][..count], &others.south[from..][..count]];
                let other_rank = &others.ranks[from..][..count];
                let shift = [across as f32 * self.step[0], down as f32 * self.step[1]];
                for x in 0..count {
                    let apart = [other_east[x] - east[x] + shift[0], other_south[x] - south[x] + shift[1]];
                    let is_near = apart[0] * apart[0] + apart[1] * apart[1] < 1.0;
                    refused[x] |= u32::from(is_near & (!BY_RANK | (other_rank[x] >= rank[x])));
                }
            }
        }
    }
}
