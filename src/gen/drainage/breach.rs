//! Drains closed depressions by cutting through their sills (Lindsay 2016), where filling would bury them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use ndarray::Array2;

use super::{Cells, heap_key, just_above};
use crate::core::array::{flat_mut, from_fn};
use crate::core::math::ordered;

const UNSEEN: u32 = u32::MAX;

/// Lowers a way out of every depression, so that each cell has a lower neighbour, except the outlets: cells at or
/// below `sea`, and those on an open edge. A map that wraps must have some sea.
pub fn breach_depressions(heights: &mut Array2<f32>, cells: Cells, sea: f32) {
    // When the flood from the outlets reached each cell. A way out goes only to cells that were reached earlier.
    let mut reached = from_fn(heights.dim(), |x, y| {
        if heights[[y, x]] <= sea || (!cells.wraps && cells.on_border(x, y)) { 0 } else { UNSEEN }
    });
    let on_border = from_fn(heights.dim(), |x, y| u8::from(cells.on_border(x, y)));
    let (heights, reached) = (flat_mut(heights), flat_mut(&mut reached));
    let on_border = crate::core::array::flat(&on_border);
    let around = |cell: usize| cells.neighbours(cell, on_border[cell] != 0);
    let is_shore = |&cell: &usize| reached[cell] == 0 && around(cell).iter().any(|&next| reached[next] != 0);
    let mut slopes: VecDeque<u32> = (0..heights.len()).filter(is_shore).map(|cell| cell as u32).collect();
    let mut heap = BinaryHeap::new();
    let mut rims = Vec::new();
    let mut sunken = Vec::new();
    let mut clock = 0;
    loop {
        // Ground that already drains is climbed without the heap, as in `fill_depressions`.
        while let Some(cell) = slopes.pop_front().map(|cell| cell as usize) {
            let mut unseen = 0u32;
            let mut higher = 0u32;
            let next = around(cell);
            for (bit, &next) in next.iter().enumerate() {
                unseen |= u32::from(reached[next] == UNSEEN) << bit;
                higher |= u32::from(heights[next] > heights[cell]) << bit;
            }
            if unseen & !higher != 0 {
                rims.push(cell);
            }
            let mut climb = unseen & higher;
            while climb != 0 {
                let next = next[climb.trailing_zeros() as usize];
                clock += 1;
                reached[next] = clock;
                slopes.push_back(next as u32);
                climb &= climb - 1;
            }
        }
        for cell in rims.drain(..).filter(|&cell| around(cell).iter().any(|&next| reached[next] == UNSEEN)) {
            heap.push(heap_key(cell, heights[cell]));
        }
        let Some(Reverse(lowest)) = heap.pop() else { break };
        let cell = lowest as u32 as usize;
        for next in around(cell) {
            if reached[next] != UNSEEN {
                continue;
            }
            clock += 1;
            reached[next] = clock;
            if heights[next] > heights[cell] {
                slopes.push_back(next as u32);
            } else {
                sunken.push(next as u32);
                heap.push(heap_key(next, heights[next]));
            }
        }
    }
    // The deepest come last, and their cuts serve the rest.
    for mut cell in sunken.into_iter().rev().map(|cell| cell as usize) {
        while reached[cell] != 0 {
            let earlier = around(cell).into_iter().filter(|&next| reached[next] < reached[cell]);
            let next = earlier.min_by_key(|&next| ordered(heights[next])).expect("it was reached from one");
            if heights[next] < heights[cell] {
                break;
            }
            heights[next] = -just_above(-heights[cell]);
            cell = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::grid::Grid;
    use crate::core::random::Random;
    use crate::r#gen::drainage::Drainage;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn all_land_drains_and_none_is_raised(seed: u64, wraps: bool) {
            let cells = Cells::of(&Grid::terrain([20, 14], 1.0, wraps));
            let mut before = from_fn((14, 20), |x, y| 1.0 + (5.0 * Random::new(seed).unit(x as u32, y as u32)).floor());
            before[[3, 3]] = 0.0;
            let mut after = before.clone();
            breach_depressions(&mut after, cells, 0.0);
            prop_assert!(after.iter().zip(&before).all(|(after, before)| after <= before));
            for ((y, x), route) in Drainage::new(&after, cells).routes.indexed_iter() {
                prop_assert!(!route.is_outlet() || (x, y) == (3, 3) || (!wraps && cells.on_border(x, y)));
            }
        }
    }

    #[test]
    fn the_cut_goes_through_the_lowest_pass_alone() {
        let mut bowl = from_fn((9, 9), |x, y| [1.0, 2.0, 9.0, 0.5, 0.0][x.abs_diff(4).max(y.abs_diff(4))]);
        bowl[[4, 6]] = 5.0;
        breach_depressions(&mut bowl, Cells::of(&Grid::terrain([9, 9], 1.0, false)), f32::MIN);
        assert!(bowl[[4, 6]] < 1.0 && bowl[[4, 4]] == 1.0);
        assert_eq!(bowl.iter().filter(|&&height| height == 9.0).count(), 15);
    }
}
