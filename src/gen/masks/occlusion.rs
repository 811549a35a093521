//! Ambient occlusion, from the height of the horizon in sixteen directions.

use ndarray::Array2;

use crate::core::array::{from_rows, row};
use crate::core::grid::Axis;
use crate::core::math::{heading, pow, to_u8, vectorized};
use crate::r#gen::normals::Slopes;
use crate::r#gen::terrain::Land;

const DIRECTIONS: usize = 16;
const LOOKS: usize = 14;

/// The share of the hemisphere over each sample's own slope that is open sky. Any plane is 255.
pub fn map(land: &Land, reach_m: f32) -> Array2<u8> {
    let (grid, heights_m) = (&land.grid, &land.heights_m);
    let reach = (reach_m / grid.cell_m()).clamp(1.0, grid.x.cells.max(grid.y.cells) as f32);
    // Whole-cell offsets, so that a look is one row less another and vectorises.
    let rays: Vec<([f32; 2], Vec<[isize; 2]>)> = (0..DIRECTIONS)
        .map(|direction| {
            let toward = heading(360.0 * (direction as f32 + 0.5) / DIRECTIONS as f32);
            let look = |index: usize| {
                toward.map(|share| (share * pow(reach, index as f32 / (LOOKS - 1) as f32)).round() as isize)
            };
            let mut looks: Vec<_> = (0..LOOKS).map(look).collect();
            looks.dedup();
            (toward, looks)
        })
        .collect();
    let mut open = from_rows(grid.shape(), |y, out: &mut [u8]| {
        let (here, slopes) = (row(heights_m, y), Slopes::of_row(heights_m, grid, y));
        let (mut hidden, mut horizon) = (vec![0.0f32; here.len()], vec![0.0f32; here.len()]);
        vectorized!(for (toward, looks) in &rays {
            // The greatest rise over run above each sample's own plane.
            horizon.fill(0.0);
            for &[east, south] in looks {
                let far_y = y as isize + south;
                if !grid.y.wraps && grid.y.index(far_y) as isize != far_y {
                    break;
                }
                let length = ((east * east + south * south) as f32).sqrt();
                let (per_m, along) =
                    (1.0 / (length * grid.cell_m()), [east as f32 / length, south as f32 / length]);
                let far = row(heights_m, grid.y.index(far_y));
                for (from, to, count) in spans(grid.x, east) {
                    let (horizon, near_m, far_m) =
                        (&mut horizon[from..][..count], &here[from..][..count], &far[to..][..count]);
                    let (east, south) = (&slopes.east[from..][..count], &slopes.south[from..][..count]);
                    for x in 0..count {
                        let above =
                            (far_m[x] - near_m[x]) * per_m - (east[x] * along[0] + south[x] * along[1]);
                        horizon[x] = if above > horizon[x] { above } else { horizon[x] };
                    }
                }
            }
            let tilts = slopes.east.iter().zip(&slopes.south);
            for ((hidden, above), (east, south)) in hidden.iter_mut().zip(&horizon).zip(tilts) {
                // The sine of the angle between the two, which stops short of a right angle.
                let tilt = east * toward[0] + south * toward[1];
                let run = (1.0 + (above + tilt) * tilt).max(0.05);
                *hidden += above / (run * run + above * above).sqrt();
            }
        });
        out.iter_mut().zip(hidden).for_each(|(out, hidden)| *out = to_u8(1.0 - hidden / DIRECTIONS as f32));
    });
    grid.seal(&mut open);
    open
}

/// A refined tile's, from its part of the base map's, which could not see what is nearer than `base_cell_m`.
pub fn refined(land: &Land, base: &Array2<u8>, base_cell_m: f32) -> Array2<u8> {
    let mut open = map(land, base_cell_m);
    open.zip_mut_with(base, |near, &far| *near = to_u8(f32::from(far) * f32::from(*near) / 65025.0));
    open
}

/// The runs of a row that have a sample `offset` along, as (first, the first's sample, length).
#[inline(always)]
fn spans(axis: Axis, offset: isize) -> [(usize, usize, usize); 2] {
    if axis.wraps {
        let shift = offset.rem_euclid(axis.cells as isize) as usize;
        return [(0, shift, axis.cells - shift), (axis.cells - shift, 0, shift)];
    }
    let shift = offset.unsigned_abs().min(axis.samples);
    [if offset < 0 { (shift, 0, axis.samples - shift) } else { (0, shift, axis.samples - shift) }, (0, 0, 0)]
}
