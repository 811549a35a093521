//! Image quilting (Efros and Freeman 2001) on a torus, so that the result tiles.
//!
//! Blocks of the source are laid in rows. Each is the best match, among some random ones, for what
//! it overlaps, and is cut along the path where the two differ least. The last block of a row or
//! column also overlaps the first.

use ndarray::Array2;
use rayon::prelude::*;

use crate::core::color::{self, Rgb};
use crate::core::math::{lerp, ordered};
use crate::core::random::Random;

const CANDIDATES: u32 = 160;

/// Where the blocks fall along one side of the result.
#[derive(Clone, Copy)]
struct Course {
    side: usize,
    blocks: usize,
    overlap: usize,
}

impl Course {
    fn new(side: usize, source_side: usize) -> Self {
        let blocks = side.div_ceil((source_side / 4).max(2)).max(2);
        Self { side, blocks, overlap: (side / blocks / 3).max(1) }
    }

    /// A block's first texel and its length.
    fn span(self, block: usize) -> (usize, usize) {
        let start = |block: usize| block * self.side / self.blocks;
        (start(block), start(block + 1) - start(block) + self.overlap)
    }
}

fn difference(a: Rgb, b: Rgb) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// `source` must be at least 8 texels each way.
pub fn quilt(source: &Array2<Rgb>, shape: (usize, usize), random: Random) -> Array2<Rgb> {
    let shorter = source.nrows().min(source.ncols());
    let (down, across) = (Course::new(shape.0, shorter), Course::new(shape.1, shorter));
    let mean = color::mean(source);
    let mut result: Array2<Option<Rgb>> = Array2::from_elem(shape, None);
    for (row, column) in ndarray::indices((down.blocks, across.blocks)) {
        let ((top, height), (left, width)) = (down.span(row), across.span(column));
        let place = |(y, x): (usize, usize)| ((top + y) % shape.0, (left + x) % shape.1);
        let laid = Array2::from_shape_fn((height, width), |at| result[place(at)]);
        let overlaps: Vec<_> = laid.indexed_iter().filter_map(|(at, old)| Some((at, (*old)?))).collect();
        // Big blocks are judged on an even sample of their overlap.
        let sample: Vec<_> = overlaps.iter().copied().step_by((overlaps.len() / 4000) | 1).collect();
        let random = random.numbered(row * across.blocks + column);
        let corner = |index: u32| {
            let pick = |axis: u32, room: usize| random.bits(index, axis) as usize % (room + 1);
            (pick(0, source.nrows() - height), pick(1, source.ncols() - width))
        };
        let mismatch = |index: u32| {
            let (from_y, from_x) = corner(index);
            let (error, contrast) = sample.iter().fold((0.0, 1e-12), |(error, contrast), &((y, x), old)| {
                let new = source[[from_y + y, from_x + x]];
                (error + difference(old, new), contrast + difference(old, mean) + difference(new, mean))
            });
            // Judged by the error alone, the source's blandest part would win every time.
            (ordered(error / contrast), index)
        };
        let (from_y, from_x) =
            corner((0..CANDIDATES).into_par_iter().map(mismatch).min().map_or(0, |(_, index)| index));
        let block = source.slice(ndarray::s![from_y..from_y + height, from_x..from_x + width]);

        let errors = Array2::from_shape_fn((height, width), |at| {
            laid[at].map_or(0.0, |old| difference(old, block[at]))
        });
        let mut share = Array2::<f32>::ones((height, width));
        for (transposed, index, course) in [(false, column, across), (true, row, down)] {
            for far_side in [false, true]
                .into_iter()
                .filter(|&far| if far { index + 1 == course.blocks } else { index > 0 })
            {
                let (mut errors, mut share) = (errors.view(), share.view_mut());
                if transposed {
                    (errors, share) = (errors.reversed_axes(), share.reversed_axes());
                }
                if far_side {
                    errors.invert_axis(ndarray::Axis(1));
                    share.invert_axis(ndarray::Axis(1));
                }
                for (y, cut) in cheapest_path(errors.slice(ndarray::s![.., ..course.overlap]).to_owned())
                    .into_iter()
                    .enumerate()
                {
                    (0..=cut).for_each(|x| share[[y, x]] *= lerp(0.0, 0.5, f32::from(x == cut)));
                }
            }
        }
        for (at, &new) in block.indexed_iter() {
            result[place(at)] = Some(laid[at].map_or(new, |old| color::mix(old, new, share[at])));
        }
    }
    result.mapv(|texel| texel.expect("the blocks cover the torus"))
}

/// The column in each row of the connected path from top to bottom with the least total cost.
fn cheapest_path(mut costs: Array2<f32>) -> Vec<usize> {
    let (rows, columns) = costs.dim();
    let best_of = |costs: &Array2<f32>, y: usize, choices: std::ops::Range<usize>| {
        choices.min_by_key(|&x| ordered(costs[[y, x]])).unwrap_or(0)
    };
    let beside = |x: usize| x.saturating_sub(1)..columns.min(x + 2);
    for (y, x) in ndarray::indices((rows - 1, columns)) {
        costs[[y + 1, x]] += costs[[y, best_of(&costs, y, beside(x))]];
    }
    let mut path = vec![best_of(&costs, rows - 1, 0..columns); rows];
    for y in (0..rows - 1).rev() {
        path[y] = best_of(&costs, y, beside(path[y + 1]));
    }
    path
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::array::from_fn;

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn the_cut_is_the_cheapest_of_all_paths(seed: u64) {
            let costs = from_fn((5, 3), |x, y| Random::new(seed).unit(x as u32, y as u32));
            let total = |path: &[usize]| path.iter().enumerate().map(|(y, &x)| costs[[y, x]]).sum::<f32>();
            let paths = (0..243usize).map(|code| [1, 3, 9, 27, 81].map(|place| code / place % 3));
            let connected = paths.filter(|path| path.windows(2).all(|pair| pair[0].abs_diff(pair[1]) < 2));
            prop_assert_eq!(total(&cheapest_path(costs.clone())), connected.map(|path| total(&path)).fold(f32::MAX, f32::min));
        }

        #[test]
        fn any_source_covers_any_tile_with_its_own_colours(from in (8..40usize, 8..40usize), shape in (4..50usize, 4..50usize)) {
            let source = from_fn(from, |x, y| [0.25 + 0.5 * Random::new(1).unit(x as u32, y as u32); 3]);
            prop_assert!(quilt(&source, shape, Random::new(2)).iter().all(|texel| (0.25..0.75).contains(&texel[0])));
        }
    }

    #[test]
    fn stripes_carry_on_unbroken_across_the_blocks_and_round_the_tile() {
        // The source holds no whole number of stripes, so it does not tile by itself.
        let source = from_fn((61, 61), |x, _| [f32::from(x % 8 < 4); 3]);
        let tile = quilt(&source, (96, 96), Random::new(5));
        assert!(tile.indexed_iter().all(|((y, x), texel)| *texel == tile[[(y + 1) % 96, (x + 8) % 96]]));
        assert_eq!(tile.iter().filter(|texel| texel[0] == 1.0).count(), 96 * 48);
    }
}
