//! Fills closed hollows by priority flood (Barnes, Lehman and Mulla 2014). Ground that already
//! drains is climbed without the heap, which holds only the rims (Zhou, Sun and Fu 2016).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use ndarray::Array2;
use rayon::prelude::*;

use super::{Cells, just_above};
use crate::core::math::{flat_mut, from_fn, ordered};
use crate::core::random::Random;

const SEEN: u8 = 1;
const ON_BORDER: u8 = 2;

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

/// Raises every hollow until each cell has a lower neighbour, except the outlets: cells at or below
/// `sea`, and those on an open edge. A map that wraps must have some sea.
pub fn fill_depressions(heights: &mut Array2<f32>, cells: Cells, sea: f32, random: Random) {
    let mut state = from_fn(heights.dim(), |x, y| {
        let border = cells.on_border(x, y);
        (u8::from(border) * ON_BORDER) | u8::from(heights[[y, x]] <= sea || (border && !cells.wraps))
    });
    let (heights, state) = (flat_mut(heights), flat_mut(&mut state));
    let around = |cell: usize, state: u8| -> [usize; 8] {
        if state & ON_BORDER == 0 {
            std::array::from_fn(|direction| cells.inner_neighbour(cell, direction))
        } else {
            std::array::from_fn(|direction| cells.neighbour(cell, direction))
        }
    };
    // The open sea has nothing to climb, and may be most of the map.
    let is_open = |cell: usize| {
        let three = |middle: usize| state[middle - 1] & state[middle] & state[middle + 1];
        state[cell] == SEEN && three(cell - cells.width) & three(cell) & three(cell + cells.width) & SEEN != 0
    };
    let outlets = (0..state.len()).into_par_iter().filter(|&cell| state[cell] & SEEN != 0 && !is_open(cell));
    let mut slopes = Slopes { near: VecDeque::new(), far: outlets.map(|cell| cell as u32).collect() };
    let key = |cell: usize, height: f32| Reverse((i64::from(ordered(height)) << 32) | cell as i64);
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
                heap.push(key(cell, heights[cell]));
            }
        }
        let Some(Reverse(lowest)) = heap.pop() else { return };
        let cell = lowest as u32 as usize;
        for next in around(cell, state[cell]) {
            if state[next] & SEEN != 0 {
                continue;
            }
            state[next] |= SEEN;
            if heights[next] > heights[cell] {
                slopes.push(next, cell);
            } else {
                // Uneven rises make the way across a filled hollow wander; even ones rule it straight.
                let rise = just_above(heights[cell]) - heights[cell];
                heights[next] = heights[cell] + rise * (1 + (random.bits(next as u32, 0) & 7)) as f32;
                heap.push(key(next, heights[next]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::grid::Grid;
    use crate::core::math::flat;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn hollows_fill_to_the_level_found_by_draining_a_drowned_map(seed: u64, wraps: bool) {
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
    }
}
