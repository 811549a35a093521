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
/// Those cells. The corners of the square are a whole spacing away.
#[rustfmt::skip]
const NEIGHBOURS: [[isize; 2]; 20] = [
              [-1, -2], [0, -2], [1, -2],
    [-2, -1], [-1, -1], [0, -1], [1, -1], [2, -1],
    [-2,  0], [-1,  0],          [1,  0], [2,  0],
    [-2,  1], [-1,  1], [0,  1], [1,  1], [2,  1],
              [-1,  2], [0,  2], [1,  2],
];
/// Each round looks that far twice.
const MARGIN: usize = 2 * REACH * ROUNDS;
/// Cells along the side of a block, which stays in the processor's cache.
const BLOCK: usize = 132;
const LANES: usize = 32;
/// A spacing in the units that darts are placed in. Sixteen bits let the processor test twice as many at once.
const SPACING: i16 = 4096;
/// The place within its cell of a point that is not there.
const NOWHERE: i16 = 20_000;

/// Rounded down, so that no pair seems farther apart than it is.
#[inline(always)]
fn squared(length: i16) -> i16 {
    (i32::from(length).wrapping_mul(length.into()) >> 16) as i16
}

/// Closer than this, positions in single precision would show their rounding.
pub fn least_spacing_m(grid: &Grid) -> f32 {
    (grid.longer_m() / 131_072.0) as f32
}

pub struct Pattern {
    /// Columns and rows.
    cells: [usize; 2],
    cell_m: [f64; 2],
    /// A cell's sides, in the darts' units and rounded down.
    step: [i16; 2],
    size_m: [f32; 2],
    wraps: bool,
    random: Random,
}

/// A place within each cell of a block and its margin, row by row.
struct Darts {
    east: Vec<i16>,
    south: Vec<i16>,
    ranks: Vec<i16>,
}

/// The same for a few cells of a row, which the processor works on side by side.
struct Run {
    east: [i16; LANES],
    south: [i16; LANES],
    ranks: [i16; LANES],
}

impl Darts {
    #[inline(always)]
    fn run(&self, start: usize) -> Run {
        #[inline(always)]
        fn lanes<T: Copy>(all: &[T], start: usize) -> [T; LANES] {
            *all[start..].first_chunk().expect("a run is within its row")
        }
        Run {
            east: lanes(&self.east, start),
            south: lanes(&self.south, start),
            ranks: lanes(&self.ranks, start),
        }
    }

    #[inline(always)]
    fn set(&mut self, start: usize, run: &Run) {
        self.east[start..][..LANES].copy_from_slice(&run.east);
        self.south[start..][..LANES].copy_from_slice(&run.south);
        self.ranks[start..][..LANES].copy_from_slice(&run.ranks);
    }

    fn none(cells: usize) -> Self {
        Self { east: vec![NOWHERE; cells], south: vec![0; cells], ranks: vec![0; cells] }
    }
}

impl Pattern {
    pub fn new(grid: &Grid, spacing_m: f32, random: Random) -> Self {
        // With room for the rounding of positions.
        let spacing_m = f64::from(spacing_m) + 1.5 * f64::from(f32::EPSILON) * grid.longer_m();
        let side_m = spacing_m * std::f64::consts::FRAC_1_SQRT_2;
        let wraps = grid.x.wraps;
        let lengths_m = [grid.x.length_m, grid.y.length_m];
        let cells = lengths_m.map(|length_m| ((length_m / side_m) as usize + usize::from(!wraps)).max(1));
        let cell_m = [0, 1].map(|axis| if wraps { lengths_m[axis] / cells[axis] as f64 } else { side_m });
        let step = cell_m.map(|cell_m| (cell_m / spacing_m * f64::from(SPACING)) as i16);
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
        let counts = [0, 1].map(|axis| BLOCK.min(self.cells[axis] - first[axis]));
        let spans =
            [(counts[0] + 2 * (MARGIN - REACH)).next_multiple_of(LANES) + 2 * REACH, counts[1] + 2 * MARGIN];
        let [columns, rows] = [0, 1].map(|axis| {
            let around = (first[axis] as i32 - MARGIN as i32..).take(spans[axis]);
            let cell = |at: i32| if self.wraps { at.rem_euclid(self.cells[axis] as i32) } else { at } as u32;
            around.map(cell).collect::<Vec<_>>()
        });
        let points = self.thrown(&columns, &rows);
        for (y, &row) in rows.iter().enumerate().skip(MARGIN).take(counts[1]) {
            for (x, &column) in columns.iter().enumerate().skip(MARGIN).take(counts[0]) {
                let index = y * columns.len() + x;
                if points.east[index] == NOWHERE {
                    continue;
                }
                let cell = [column, row];
                let within = [points.east[index], points.south[index]];
                let at_m = [0, 1].map(|axis| {
                    ((f64::from(cell[axis]) + f64::from(within[axis]) / f64::from(self.step[axis]))
                        * self.cell_m[axis]) as f32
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
        vectorized!(for round in 0..ROUNDS {
            let [places, ranks] = [0, 1].map(|which| self.random.numbered(2 * round + which));
            let inset = (2 * round + 1) * REACH;
            for (y, &row) in rows[..rows.len() - inset].iter().enumerate().skip(inset) {
                for (run, columns) in columns[REACH..].as_chunks::<LANES>().0.iter().enumerate() {
                    let start = y * width + REACH + run * LANES;
                    let mut thrown = Run { east: [0; LANES], south: [0; LANES], ranks: [0; LANES] };
                    for (lane, &column) in columns.iter().enumerate() {
                        let bits = places.bits(column, row);
                        thrown.east[lane] = ((bits >> 16).wrapping_mul(self.step[0] as u32) >> 16) as i16;
                        thrown.south[lane] = ((bits & 0xffff).wrapping_mul(self.step[1] as u32) >> 16) as i16;
                        thrown.ranks[lane] = ranks.bits(column, row) as i16;
                    }
                    if round > 0 {
                        let nearest = self.nearest::<false>(&thrown, &points, start, width);
                        let taken = points.run(start).east;
                        for lane in 0..LANES {
                            let is_live = (nearest[lane] >= squared(SPACING)) & (taken[lane] == NOWHERE);
                            thrown.east[lane] = if is_live { thrown.east[lane] } else { NOWHERE };
                        }
                    }
                    darts.set(start, &thrown);
                }
            }
            for y in inset + REACH..rows.len() - inset - REACH {
                for run in 0..(width - REACH) / LANES {
                    let start = y * width + REACH + run * LANES;
                    let thrown = darts.run(start);
                    let nearest = self.nearest::<true>(&thrown, &darts, start, width);
                    let mut kept = points.run(start);
                    for (lane, &nearest) in nearest.iter().enumerate() {
                        // All ones if it stays. A choice between two values here would not vectorise.
                        let mask = -i16::from((nearest >= squared(SPACING)) & (thrown.east[lane] != NOWHERE));
                        kept.east[lane] = thrown.east[lane] & mask | kept.east[lane] & !mask;
                        kept.south[lane] = thrown.south[lane] & mask | kept.south[lane] & !mask;
                    }
                    points.set(start, &kept);
                }
            }
        });
        points
    }

    /// For each of a run of darts, the squared distance to the nearest of `others`, or `BY_RANK` of those that rank as high.
    #[inline(always)]
    fn nearest<const BY_RANK: bool>(
        &self,
        own: &Run,
        others: &Darts,
        start: usize,
        width: usize,
    ) -> [i16; LANES] {
        let mut nearest = [NOWHERE; LANES];
        for [across, down] in NEIGHBOURS {
            let other = others.run(start.wrapping_add_signed(down * width as isize + across));
            let shift =
                [(across as i16).wrapping_mul(self.step[0]), (down as i16).wrapping_mul(self.step[1])];
            for (lane, nearest) in nearest.iter_mut().enumerate() {
                let east = other.east[lane].wrapping_sub(own.east[lane]).wrapping_add(shift[0]);
                let south = other.south[lane].wrapping_sub(own.south[lane]).wrapping_add(shift[1]);
                let is_ignored = BY_RANK & (other.ranks[lane] < own.ranks[lane]);
                *nearest =
                    (*nearest).min(squared(east).wrapping_add(squared(south)) | i16::from(is_ignored) << 12);
            }
        }
        nearest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_give_the_points_that_throwing_darts_one_by_one_over_the_whole_map_does() {
        let pattern = Pattern::new(&Grid::terrain([33, 5], 130.0, true), 1.0, Random::new(5));
        let [columns, rows] = pattern.cells.map(|cells| cells as u32);
        let step = pattern.step.map(i64::from);
        let is_near = |a: [i64; 2], b: [i64; 2]| {
            let apart = [0, 1].map(|axis| {
                let units = (a[axis] - b[axis]).abs();
                units.min(pattern.cells[axis] as i64 * step[axis] - units)
            });
            apart[0] * apart[0] / 65536 + apart[1] * apart[1] / 65536 < 256
        };
        let mut points: Vec<([u32; 2], [i64; 2])> = Vec::new();
        for round in 0..ROUNDS {
            let [places, ranks] = [0, 1].map(|which| pattern.random.numbered(2 * round + which));
            let dart = |cell @ [column, row]: [u32; 2]| {
                let bits = i64::from(places.bits(column, row));
                let within = [bits / 65536, bits % 65536];
                (cell, [0, 1].map(|i| i64::from(cell[i]) * step[i] + within[i] * step[i] / 65536))
            };
            let mut live: Vec<_> =
                (0..rows * columns).map(|cell| dart([cell % columns, cell / columns])).collect();
            live.retain(|dart| points.iter().all(|point| point.0 != dart.0 && !is_near(point.1, dart.1)));
            let rank = |[column, row]: [u32; 2]| ranks.bits(column, row) as i16;
            let wins = |own: &&([u32; 2], [i64; 2])| {
                live.iter()
                    .all(|other| other.0 == own.0 || !is_near(other.1, own.1) || rank(other.0) < rank(own.0))
            };
            points.extend(live.iter().filter(wins));
        }
        let mut found = Vec::new();
        pattern.blocks().into_iter().for_each(|first| pattern.points(first, |cell, _| found.push(cell)));
        let mut expected: Vec<_> = points.into_iter().map(|(cell, _)| cell).collect();
        found.sort_unstable();
        expected.sort_unstable();
        assert!(pattern.blocks().len() > 1 && found == expected, "{} {}", found.len(), expected.len());
    }
}
