//! A shaded, coloured relief picture of the land, lit from the north-west as maps are.

use ndarray::Array2;

use super::color::{self, Rgb, Srgb};
use super::masks::Masks;
use super::math::{exp, from_rows};
use super::normals::Slopes;
use super::resample::{Kernel, resample};
use super::terrain::Land;
use super::terrain::water::Water;

/// A larger terrain is pictured at this many cells.
const MOST_CELLS: usize = 2048;
const SUNLIGHT: Rgb = [1.3, 1.22, 1.05];
const SKYLIGHT: Rgb = [0.3, 0.36, 0.48];

/// sRGB pixels.
pub fn picture(land: &Land, water: &Water, masks: &Masks) -> Array2<[u8; 3]> {
    let whole = &land.grid;
    let grid =
        if whole.x.cells.max(whole.y.cells) > MOST_CELLS { whole.with_cells(MOST_CELLS) } else { *whole };
    let heights_m = resample(&land.heights_m, whole, &grid, Kernel::Tent);
    let [shallows, deeps] = [0x3f9ea0, 0x174a73].map(|hex| Srgb(hex).linear());
    let linear: [f32; 256] = std::array::from_fn(|byte| color::decode(byte as f32 / 255.0));
    from_rows(grid.shape(), |y, out| {
        let slopes = Slopes::of_row(&heights_m, &grid, y);
        for (x, out) in out.iter_mut().enumerate() {
            let at = (y * whole.y.cells / grid.y.cells, x * whole.x.cells / grid.x.cells);
            let steepness = slopes.steepness(x);
            let facing =
                (0.55 * (slopes.east[x] + slopes.south[x]) + 0.63) / (1.0 + steepness * steepness).sqrt();
            let open = f32::from(masks.occlusion[at]) / 255.0;
            let mut lit = [0, 1, 2].map(|i| {
                linear[usize::from(masks.color[at][i])] * (SUNLIGHT[i] * facing.max(0.0) + SKYLIGHT[i] * open)
            });
            let depth_m = water.depth_m[at];
            if depth_m > 0.0 {
                lit = color::mix(
                    color::mix(deeps, shallows, exp(-depth_m / 14.0)),
                    lit,
                    0.7 * exp(-depth_m / 2.0),
                );
            }
            *out = color::encode(lit);
        }
    })
}
