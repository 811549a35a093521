//! Finds, in parallel, how high water could stand at each cell, so that a flood need not visit the ground above that.
//!
//! Each cell belongs to the basin of the pit that it drains to, and basins meet at passes. A basin spills at the
//! highest pass on its lowest way out, which a minimum spanning tree gives (Cordonnier, Bovy and Braun 2019). Bands of
//! rows are worked apart, as the tiles of Barnes 2016 are: a seam only splits a basin in two.

use ndarray::Array2;
use rayon::prelude::*;

use super::{Cells, NEIGHBOURS};
use crate::core::array::{flat, flat_mut, row, zeros};
use crate::core::math::{ordered, vectorized};

/// The label of the outlets, and of all that drains to them within its band.
const OUT: u16 = 1;
const UNLABELLED: u16 = 0;
/// In place of a direction, for a cell that has no lower neighbour.
const PIT: u8 = 8;
/// With a pit in more than one of so many cells, as on level ground, the passes cost more than they save.
const CELLS_A_PIT: usize = 6;

/// The lowest pass that is known between two basins, which are numbered across the whole map.
#[derive(Clone, Copy)]
struct Pass {
    basins: [u32; 2],
    height: f32,
}

pub struct Basins {
    /// Each cell's basin, numbered within its band.
    labels: Array2<u16>,
    band_rows: usize,
    /// For each band, the map-wide number of its basin 0.
    firsts: Vec<u32>,
    /// For each basin, a height that its water does not pass.
    spills: Vec<f32>,
}

impl Basins {
    /// `None` if the map has too many pits. The outlets are those of [`super::fill_depressions`].
    pub fn of(heights: &Array2<f32>, cells: Cells, sea: f32, band_rows: usize) -> Option<Self> {
        let mut labels = zeros(heights.dim());
        let bands = flat_mut(&mut labels).par_chunks_mut(band_rows * cells.width).enumerate();
        let counts: Vec<_> = bands
            .map(|(band, labels)| label_band(heights, cells, sea, band * band_rows, labels))
            .collect::<Option<_>>()?;
        let mut firsts = vec![0];
        counts.iter().for_each(|count| firsts.push(firsts[firsts.len() - 1] + count));
        let total = firsts[counts.len()] as usize;
        let mut basins = Self { labels, band_rows, firsts, spills: Vec::new() };
        let passes =
            (0..counts.len()).into_par_iter().flat_map_iter(|band| basins.passes(heights, cells, band));
        basins.spills = spills(passes.collect(), total);
        Some(basins)
    }

    /// The number of the basin of each column in row `y`. All that drain out are basin 0.
    #[inline(always)]
    fn in_row(&self, y: usize) -> impl Fn(usize) -> u32 {
        let (labels, first) = (row(&self.labels, y), self.firsts[y / self.band_rows]);
        move |x| if labels[x] == OUT { 0 } else { first + u32::from(labels[x]) }
    }

    /// For each column in row `y`, a height that water does not pass there.
    #[inline(always)]
    pub fn spills_in_row(&self, y: usize) -> impl Fn(usize) -> f32 {
        let basin = self.in_row(y);
        move |x| self.spills[basin(x) as usize]
    }

    /// From each cell of a band to its neighbours east and south. Without the diagonals a basin may seem to spill
    /// a little higher than it does, which is safe.
    fn passes(&self, heights: &Array2<f32>, cells: Cells, band: usize) -> Vec<Pass> {
        // Most pairs of basins meet at many cells in a few rows, so a small table drops nearly all the repeats.
        let mut recent = vec![Pass { basins: [0; 2], height: 0.0 }; 1 << 12];
        let mut passes = Vec::new();
        let mut note = |a: u32, b: u32, height: f32| {
            let basins = [a.min(b), a.max(b)];
            let hash = (basins[0].wrapping_mul(0x9e37_79b9) ^ basins[1]).wrapping_mul(0x85eb_ca6b);
            let slot = &mut recent[hash as usize >> 20];
            if slot.basins == basins {
                slot.height = slot.height.min(height);
            } else {
                passes.extend(Some(std::mem::replace(slot, Pass { basins, height })).filter(is_real));
            }
        };
        let width = cells.width;
        let mut borders = vec![0; width];
        for y in band * self.band_rows..cells.height.min((band + 1) * self.band_rows) {
            let (here, basin) = (row(heights, y), self.in_row(y));
            let south_y = if y + 1 < cells.height {
                y + 1
            } else if cells.wraps {
                0
            } else {
                y
            };
            for (other_y, step) in [(y, 1), (south_y, 0)] {
                let (other, other_basin) = (row(heights, other_y), self.in_row(other_y));
                // Listed first and without a branch, which could not be predicted.
                let mut count = 0;
                for x in 0..width - step {
                    borders[count] = x;
                    count += usize::from(basin(x) != other_basin(x + step));
                }
                for &x in &borders[..count] {
                    note(basin(x), other_basin(x + step), here[x].max(other[x + step]));
                }
            }
            if cells.wraps {
                note(basin(0), basin(width - 1), here[0].max(here[width - 1]));
            }
        }
        passes.extend(recent.into_iter().filter(is_real));
        passes
    }
}

fn is_real(pass: &Pass) -> bool {
    pass.basins[0] != pass.basins[1]
}

/// Labels the band that starts at row `top`, and returns one more than its highest label.
fn label_band(heights: &Array2<f32>, cells: Cells, sea: f32, top: usize, labels: &mut [u16]) -> Option<u32> {
    let width = cells.width;
    let band = &flat(heights)[top * width..][..labels.len()];
    let directions = lowest_neighbours(band, width);
    let mut last = OUT;
    let most = (band.len() / CELLS_A_PIT).clamp(16, u16::MAX.into()) as u16;
    for (y, labels) in labels.chunks_exact_mut(width).enumerate() {
        let (band, directions) = (&band[y * width..][..width], &directions[y * width..][..width]);
        for x in 0..width {
            if band[x] <= sea || (!cells.wraps && cells.on_border(x, top + y)) {
                labels[x] = OUT;
            } else if directions[x] == PIT {
                last = (last < most).then(|| last + 1)?;
                labels[x] = last;
            }
        }
    }
    let below = |cell: usize| cells.inner_neighbour(cell, directions[cell].into());
    for start in 0..labels.len() {
        let mut end = start;
        while labels[end] == UNLABELLED {
            end = below(end);
        }
        let mut cell = start;
        while cell != end {
            labels[cell] = labels[end];
            cell = below(cell);
        }
    }
    Some(u32::from(last) + 1)
}

/// The direction of each cell's lowest neighbour within `band`, or [`PIT`].
fn lowest_neighbours(band: &[f32], width: usize) -> Vec<u8> {
    let rows = band.len() / width;
    let mut directions = vec![PIT; band.len()];
    // As wide as the heights, so that the loop vectorises well.
    let (mut lowest, mut best) = (vec![0.0; width], vec![0u32; width]);
    vectorized!(for y in 0..rows {
        lowest.copy_from_slice(&band[y * width..][..width]);
        best.fill(PIT.into());
        for (direction, [east, south]) in (0..).zip(NEIGHBOURS) {
            let Some(other_y) = y.checked_add_signed(south).filter(|&other_y| other_y < rows) else {
                continue;
            };
            let (first, count) = (usize::from(east < 0), width - east.unsigned_abs());
            let others = &band[other_y * width + usize::from(east > 0)..][..count];
            let (lowest, best) = (&mut lowest[first..][..count], &mut best[first..][..count]);
            for x in 0..count {
                let is_lower = u32::from(others[x] < lowest[x]).wrapping_neg();
                best[x] = (direction & is_lower) | (best[x] & !is_lower);
                lowest[x] =
                    f32::from_bits((others[x].to_bits() & is_lower) | (lowest[x].to_bits() & !is_lower));
            }
        }
        directions[y * width..].iter_mut().zip(&best).for_each(|(out, &best)| *out = best as u8);
    });
    directions
}

/// By Kruskal's algorithm: a group of basins spills at the pass that joins it to basin 0.
fn spills(mut passes: Vec<Pass>, count: usize) -> Vec<f32> {
    passes.par_sort_unstable_by_key(|pass| ordered(pass.height));
    let mut parents: Vec<u32> = (0..count as u32).collect();
    let mut joins = Vec::new();
    for Pass { basins, height } in passes {
        let [a, b] = basins.map(|mut basin| {
            while parents[basin as usize] != basin {
                parents[basin as usize] = parents[parents[basin as usize] as usize];
                basin = parents[basin as usize];
            }
            basin
        });
        if a != b {
            parents[a.max(b) as usize] = a.min(b);
            joins.push((a.max(b), a.min(b), height));
        }
    }
    let mut spills = vec![f32::INFINITY; count];
    spills[0] = f32::NEG_INFINITY;
    for (child, parent, height) in joins.into_iter().rev() {
        spills[child as usize] = spills[parent as usize].max(height);
    }
    spills
}
