//! Keeps rivers open. A dam of a few metres in a gorge would bury the whole basin behind it.

use ndarray::Array2;

use super::super::frame::Frame;
use crate::core::array::{flat, flat_mut};
use crate::core::math::lerp;
use crate::r#gen::drainage::Drainage;

/// A stream that drains so many cells keeps its bed on the next level.
const STREAM: f32 = 12.0;

/// The cell that takes most of a cell's water.
fn main_receiver(drainage: &Drainage, cell: usize) -> Option<usize> {
    let route = flat(&drainage.routes)[cell];
    (!route.is_outlet()).then(|| drainage.receivers(cell, route)[usize::from(route.share() > 0.5)])
}

/// The beds of the large rivers, which a level may lower but not raise.
pub struct Trunks(Vec<(u32, f32)>);

impl Trunks {
    /// Those that drain at least `least` cells.
    pub fn of(heights_m: &Array2<f32>, drainage: &Drainage, least: f32) -> Self {
        let mut is_listed = vec![false; heights_m.len()];
        let mut beds = Vec::new();
        for (source, _) in flat(&drainage.area).iter().enumerate().filter(|&(_, &area)| area >= least) {
            // Where a river's water spreads out, it is still followed.
            let course = std::iter::successors(Some(source), |&cell| main_receiver(drainage, cell));
            let new = course.take_while(|&cell| !std::mem::replace(&mut is_listed[cell], true));
            beds.extend(new.map(|cell| (cell as u32, flat(heights_m)[cell])));
        }
        Self(beds)
    }

    pub fn recut(&self, heights_m: &mut Array2<f32>) {
        let heights_m = flat_mut(heights_m);
        self.0
            .iter()
            .for_each(|&(cell, bed_m)| heights_m[cell as usize] = heights_m[cell as usize].min(bed_m));
    }
}

/// A level's streams, as pairs of a cell and the one that it drains to.
pub struct Streams(Vec<[u32; 2]>);

impl Streams {
    pub fn of(drainage: &Drainage) -> Self {
        let cells = flat(&drainage.area).iter().enumerate().filter(|&(_, &area)| area >= STREAM);
        Self(
            cells
                .filter_map(|(cell, _)| Some([cell as u32, main_receiver(drainage, cell)? as u32]))
                .collect(),
        )
    }

    /// Filtering onto a finer frame leaves sills along every stream, and this cuts through them. The finer
    /// ground has been pulled east and south by `pushes`, in cells.
    pub fn cut(
        &self,
        (coarse_m, coarse): (&Array2<f32>, &Frame),
        heights_m: &mut Array2<f32>,
        frame: &Frame,
        pushes: &[Array2<f32>; 2],
    ) {
        let grid = &frame.grid;
        let axes = [grid.x, grid.y];
        let place = |cell: u32| {
            let place_m = coarse.place_m(cell as usize % coarse_m.ncols(), cell as usize / coarse_m.ncols());
            let at = [0, 1].map(|axis| place_m[axis] / axes[axis].cell_m() as f32 + frame.margin() as f32);
            [0, 1].map(|axis| at[axis] - grid.bilinear(&pushes[axis], at[0], at[1]))
        };
        for reach in &self.0 {
            let [from, to] = reach.map(place);
            let [from_m, to_m] = reach.map(|cell| flat(coarse_m)[cell as usize]);
            let run = [0, 1].map(|axis| {
                let (run, lap) = (to[axis] - from[axis], axes[axis].cells as f32);
                if axes[axis].wraps { run - lap * (run / lap).round() } else { run }
            });
            let steps = (run[0].abs().max(run[1].abs()) as usize + 1).min(16);
            for share in (0..=steps).map(|step| step as f32 / steps as f32) {
                // The cast rounds down only what is not negative.
                let [x, y] = [0, 1].map(|axis| (from[axis] + share * run[axis] + 64.5) as isize - 64);
                if grid.x.wraps
                    || ((0..grid.x.samples as isize).contains(&x)
                        && (0..grid.y.samples as isize).contains(&y))
                {
                    let height_m = &mut heights_m[[grid.y.index(y), grid.x.index(x)]];
                    *height_m = height_m.min(lerp(from_m, to_m, share));
                }
            }
        }
    }
}
