//! Walks a tree of streams from its sources down, in parallel (after Barnes 2019).
//!
//! Most cells drain only a few others, all near them. So each band of cells first walks whatever lies wholly within it,
//! and one thread then finishes the streams that cross from band to band. The bands are fixed, so the order is too.

use rayon::prelude::*;

pub const BAND_CELLS: usize = 1 << 16;

/// From the cell that each one drains to, which for an outlet is itself: every cell before its receiver, and the count of the
/// cells that drain through each.
pub fn walk(receivers: &[u32], band_cells: usize) -> (Vec<u32>, Vec<f32>) {
    let cells_of =
        |band: usize| (band * band_cells) as u32..receivers.len().min((band + 1) * band_cells) as u32;
    let crossings = (0..receivers.len().div_ceil(band_cells)).into_par_iter().flat_map_iter(|band| {
        let own = cells_of(band);
        own.clone().filter(move |&cell| !own.contains(&receivers[cell as usize]))
    });
    let crossings: Vec<_> = crossings.collect();
    // The donors that each cell still waits for.
    let mut waiting = vec![0u8; receivers.len()];
    crossings.iter().for_each(|&cell| waiting[receivers[cell as usize] as usize] += 1);
    let mut area = vec![0.0; receivers.len()];
    let bands = waiting.par_chunks_mut(band_cells).zip(area.par_chunks_mut(band_cells)).enumerate();
    let orders: Vec<_> = bands
        .map(|(band, (waiting, area))| walk_band(receivers, cells_of(band).start, waiting, area))
        .collect();

    let mut order = orders.concat();
    let walked = |&&cell: &&u32| waiting[cell as usize] == 0;
    for mut cell in crossings.iter().filter(walked).copied().collect::<Vec<_>>() {
        loop {
            let below = receivers[cell as usize];
            if below == cell {
                break;
            }
            area[below as usize] += area[cell as usize];
            waiting[below as usize] -= 1;
            if waiting[below as usize] > 0 {
                break;
            }
            order.push(below);
            cell = below;
        }
    }
    (order, area)
}

/// The cells that wait for none outside the band that starts at `first`.
fn walk_band(receivers: &[u32], first: u32, waiting: &mut [u8], area: &mut [f32]) -> Vec<u32> {
    let count = waiting.len();
    let below = |cell: usize| {
        let below = receivers[first as usize + cell].wrapping_sub(first) as usize;
        Some(below).filter(|&below| below < count && below != cell)
    };
    (0..count).filter_map(below).for_each(|below| waiting[below] += 1);
    area.fill(1.0);
    // `order[done..ready]` is a queue, as in `Drainage::gather`.
    let mut order = vec![0u32; count + 1];
    let mut ready = 0;
    for (cell, &donors) in waiting.iter().enumerate() {
        order[ready] = cell as u32;
        ready += usize::from(donors == 0);
    }
    let mut done = 0;
    while done < ready {
        let cell = order[done] as usize;
        done += 1;
        if let Some(below) = below(cell) {
            area[below] += area[cell];
            waiting[below] -= 1;
            order[ready] = below as u32;
            ready += usize::from(waiting[below] == 0);
        }
    }
    order.truncate(ready);
    order.iter_mut().for_each(|cell| *cell += first);
    order
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::random::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn each_cell_comes_once_before_its_receiver_and_counts_all_that_reach_it(seed: u64, count in 1u32..200, band_cells in 1usize..80) {
            let height = |cell: &u32| Random::new(seed).bits(*cell, 0);
            let lowest_near = |cell: u32| (cell.saturating_sub(3)..count.min(cell + 4)).min_by_key(height).unwrap();
            let receivers: Vec<_> = (0..count).map(lowest_near).collect();
            let (order, area) = walk(&receivers, band_cells);
            let mut slow = vec![0.0; receivers.len()];
            for source in 0..count {
                let way = std::iter::successors(Some(source), |&cell| Some(receivers[cell as usize]).filter(|&below| below != cell));
                way.for_each(|cell| slow[cell as usize] += 1.0);
            }
            let place = |cell: u32| order.iter().position(|&own| own == cell).unwrap();
            prop_assert!(order.len() == receivers.len() && (0..count).all(|cell| place(cell) <= place(receivers[cell as usize])));
            prop_assert_eq!(area, slow);
        }
    }
}
