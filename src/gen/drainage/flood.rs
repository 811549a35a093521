//! Fills closed depressions by priority flood (Barnes, Lehman and Mulla 2014). Ground that already
//! drains is climbed without the heap, which holds only the rims (Zhou, Sun and Fu 2016).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::ControlFlow;

use ndarray::Array2;
use rayon::prelude::*;

use super::basins::Basins;
use super::{Cells, heap_key, just_above};
use crate::core::array::{flat_mut, from_rows, row};
use crate::core::random::Random;

const SEEN: u8 = 1;
const ON_BORDER: u8 = 2;
/// About the cells that one thread finds the basins of. A smaller map is simply flooded.
const BAND_CELLS: usize = 1 << 17;
/// A filled depression slopes a little, by about this share of its height for each cell.
const HEADROOM: f32 = 1e-6;

/// Heights above which the ground is taken to drain already.
struct Ceilings {
    basins: Basins,
    /// How far they lie above where water spills, as a share of that height.
    headroom: f32,
}

impl Ceilings {
    #[inline(always)]
    fn in_row(&self, y: usize) -> impl Fn(usize) -> f32 {
        let spill = self.basins.spills_in_row(y);
        // The 0.01 is for the least rise of `just_above`.
        move |x| spill(x) + self.headroom * (spill(x).abs().min(f32::MAX) + 0.01)
    }
}

/// The cells that are still to be climbed from. Their order does not change the result, so one band of rows is finished
/// while it is in the cache.
struct Slopes {
    near: VecDeque<u32>,
    far: BinaryHeap<u32>,
}

impl Slopes {
    fn band(cell: usize) -> usize {
        cell >> 17
    }

    #[inline(always)]
    fn push(&mut self, cell: usize, from: usize) {
        if Self::band(cell) == Self::band(from) {
            self.near.push_back(cell as u32)
        } else {
            self.far.push(cell as u32)
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<usize> {
        if self.near.is_empty() {
            let band = Self::band(*self.far.peek()? as usize);
            while self.far.peek().is_some_and(|&cell| Self::band(cell as usize) == band) {
                self.near.extend(self.far.pop());
            }
        }
        self.near.pop_front().map(|cell| cell as usize)
    }
}

/// Raises every depression until each cell has a lower neighbour, except the outlets: cells at or below
/// `sea`, and those on an open edge. A map that wraps must have some sea.
///
/// A cell ends at its own height if that is above its lowest neighbour's, and otherwise just above that neighbour. Only
/// one surface does so everywhere, so the result does not depend on how it is found.
pub fn fill_depressions(heights: &mut Array2<f32>, cells: Cells, sea: f32, random: Random) {
    let band_rows = (BAND_CELLS / cells.width).clamp(8, 64);
    let basins = (heights.len() >= BAND_CELLS).then(|| Basins::of(heights, cells, sea, band_rows)).flatten();
    let headroom = HEADROOM * cells.width.max(cells.height) as f32;
    fill(heights, cells, sea, random, basins.map(|basins| Ceilings { basins, headroom }));
}

/// With `ceilings`, only what lies under them is flooded. If they turn out too low, the whole map is flooded after all.
fn fill(heights: &mut Array2<f32>, cells: Cells, sea: f32, random: Random, ceilings: Option<Ceilings>) {
    if flood(heights, cells, sea, random, ceilings.as_ref()).is_break() {
        drop(ceilings);
        _ = flood(heights, cells, sea, random, None);
    }
}

/// Breaks before it raises any cell to its ceiling. Those that it has raised by then are right.
fn flood(
    heights: &mut Array2<f32>,
    cells: Cells,
    sea: f32,
    random: Random,
    ceilings: Option<&Ceilings>,
) -> ControlFlow<()> {
    let mut state = from_rows(heights.dim(), |y, out: &mut [u8]| {
        let ceiling = ceilings.map(|ceilings| ceilings.in_row(y));
        for (x, (out, &height)) in out.iter_mut().zip(row(heights, y)).enumerate() {
            let border = cells.on_border(x, y);
            let is_dry = ceiling.as_ref().is_some_and(|ceiling| height > ceiling(x));
            *out =
                (u8::from(border) * ON_BORDER) | u8::from(is_dry | (height <= sea) | (border & !cells.wraps));
        }
    });
    let (heights, state) = (flat_mut(heights), flat_mut(&mut state));
    let around = |cell: usize, state: u8| cells.neighbours(cell, state & ON_BORDER != 0);
    // The open sea and dry ground have nothing to climb, and may be most of the map.
    let is_open = |cell: usize| {
        let three = |middle: usize| state[middle - 1] & state[middle] & state[middle + 1];
        state[cell] == SEEN && three(cell - cells.width) & three(cell) & three(cell + cells.width) & SEEN != 0
    };
    let shores = (0..cells.height).into_par_iter().flat_map_iter(|y| {
        (y * cells.width..(y + 1) * cells.width).filter(|&cell| state[cell] & SEEN != 0 && !is_open(cell))
    });
    let shores: Vec<_> = shores.map(|cell| cell as u32).collect();
    let mut slopes = match ceilings {
        Some(_) => Slopes { near: shores.into(), far: BinaryHeap::new() },
        None => Slopes { near: VecDeque::new(), far: shores.into() },
    };
    let (mut heap, mut rims) = (BinaryHeap::new(), Vec::new());
    loop {
        while let Some(cell) = slopes.pop() {
            let (mut unseen, mut higher) = (0u32, 0u32);
            let next = around(cell, state[cell]);
            for (bit, &next) in next.iter().enumerate() {
                unseen |= u32::from(!state[next] & SEEN) << bit;
                higher |= u32::from(heights[next] > heights[cell]) << bit;
            }
            if unseen & !higher != 0 {
                rims.push(cell);
            }
            let mut climb = unseen & higher;
            while climb != 0 {
                let next = next[climb.trailing_zeros() as usize];
                state[next] |= SEEN;
                slopes.push(next, cell);
                climb &= climb - 1;
            }
        }
        // Most cells that looked over a rim have since seen the far side climbed from below.
        for cell in rims.drain(..) {
            if around(cell, state[cell]).iter().fold(SEEN, |all, &next| all & state[next]) == 0 {
                heap.push(heap_key(cell, heights[cell]));
            }
        }
        let Some(Reverse(lowest)) = heap.pop() else { return ControlFlow::Continue(()) };
        let cell = lowest as u32 as usize;
        let neighbours = around(cell, state[cell]);
        let rise = just_above(heights[cell]) - heights[cell];
        if let Some(ceilings) = ceilings {
            let is_flooded = |&next: &usize| state[next] & SEEN == 0 && heights[next] <= heights[cell];
            let overflows = |next: usize| {
                heights[cell] + 8.0 * rise > ceilings.in_row(next / cells.width)(next % cells.width)
            };
            if neighbours.into_iter().filter(is_flooded).any(overflows) {
                return ControlFlow::Break(());
            }
        }
        for next in neighbours {
            if state[next] & SEEN != 0 {
                continue;
            }
            state[next] |= SEEN;
            if heights[next] > heights[cell] {
                slopes.push(next, cell);
            } else {
                // Uneven rises make the way across a filled depression wander; even ones rule it straight.
                heights[next] = heights[cell] + rise * (1 + (random.bits(next as u32, 0) & 7)) as f32;
                heap.push(heap_key(next, heights[next]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::array::{flat, from_fn};
    use crate::core::grid::Grid;
    use crate::r#gen::octave::simplex;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn depressions_fill_to_the_level_found_by_draining_a_drowned_map(seed: u64, wraps: bool) {
            let cells = Cells::of(&Grid::terrain([20, 14], 1.0, wraps));
            let mut ground = from_fn((14, 20), |x, y| Random::new(seed).unit(x as u32, y as u32));
            ground[[3, 3]] = -1.0;
            let outlet = |x, y| (x, y) == (3, 3) || (!wraps && cells.on_border(x, y));
            let mut water = from_fn((14, 20), |x, y| if outlet(x, y) { ground[[y, x]] } else { 9.0 });
            for cell in (0..280).cycle().take(280 * 100) {
                let lowest = (0..8).map(|way| flat(&water)[cells.neighbour(cell, way)]).fold(flat(&water)[cell], f32::min);
                flat_mut(&mut water)[cell] = lowest.max(flat(&ground)[cell]);
            }
            fill_depressions(&mut ground, cells, -1.0, Random::new(1));
            prop_assert!((ground - water).iter().all(|error| (0.0..1e-4).contains(error)));
        }

        #[test]
        fn flooding_only_under_the_ceilings_gives_the_same_bits_however_low_they_are(
            seed: u64, wraps: bool, band_rows in 3usize..40, has_headroom: bool, base in -2f32..900.0, grain in 0.001f32..0.3,
        ) {
            let grid = Grid::terrain([48, 36], 1.0, wraps);
            let (cells, random) = (Cells::of(&grid), Random::new(seed));
            let mut ground = simplex(&grid, 0.3, random) * 0.05 * grain + from_fn((36, 48), |x, y| base + 0.002 * grain * random.unit(x as u32, y as u32));
            ground[[3, 3]] = -5.0;
            let ceilings = || {
                let basins = Basins::of(&ground, cells, -5.0, band_rows)?;
                Some(Ceilings { basins, headroom: if has_headroom { 200.0 * HEADROOM } else { 1e-6 } })
            };
            prop_assume!(ceilings().is_some());
            let [mut plain, mut quick] = [(); 2].map(|()| ground.clone());
            fill(&mut plain, cells, -5.0, random, None);
            fill(&mut quick, cells, -5.0, random, ceilings());
            prop_assert!(plain == quick && plain != ground);
            // With room to spare, the shortcut alone is enough.
            prop_assert!(!has_headroom || flood(&mut ground.clone(), cells, -5.0, random, ceilings().as_ref()).is_continue());
        }
    }
}
