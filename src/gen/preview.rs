//! A shaded, coloured relief picture of the land, lit from the north-west as maps are.

use ndarray::Array2;

use super::color::{self, Rgb, Srgb};
use super::math::{exp, from_rows, smoothstep};
use super::normals::Slopes;
use super::resample::{Kernel, blur, resample};
use super::terrain::Land;

/// A larger terrain is pictured at this many cells.
const MOST_CELLS: usize = 2048;
/// From the lowest dry land to the summit.
const TINTS: [Srgb; 5] = [Srgb(0x5f8547), Srgb(0x6f8c4a), Srgb(0x8f9560), Srgb(0x9c8c6e), Srgb(0x9a948c)];
const SUNLIGHT: Rgb = [1.15, 1.08, 0.92];
const SKYLIGHT: Rgb = [0.24, 0.29, 0.38];

/// sRGB pixels.
pub fn picture(land: &Land, snow: &Array2<u8>) -> Array2<[u8; 3]> {
    let whole = &land.grid;
    let grid =
        if whole.x.cells.max(whole.y.cells) > MOST_CELLS { whole.with_cells(MOST_CELLS) } else { *whole };
    let heights = resample(&land.heights_m, whole, &grid, Kernel::Tent);
    let snow = resample(&snow.mapv(|cover| f32::from(cover) / 255.0), whole, &grid, Kernel::Tent);
    let reach_m = 0.01 * grid.longer_m() as f32;
    let surroundings = blur(&heights, &grid, reach_m);
    let [lowest_m, summit_m] = land.dry_range_m();
    let relief_m = (summit_m - lowest_m).max(1e-6);
    let tints = TINTS.map(Srgb::linear);
    let [rock, sand, white, shallows, deeps] =
        [0x857b70, 0xd9c9a0, 0xe6eaf0, 0x4fb3b0, 0x174a73].map(|hex| Srgb(hex).linear());

    from_rows(grid.shape(), |y, out| {
        let slopes = Slopes::of_row(&heights, &grid, y);
        for (x, out) in out.iter_mut().enumerate() {
            let (height_m, steepness) = (heights[[y, x]], slopes.steepness(x));
            let above_sea_m = land.sea_level_m.map_or(f32::MAX, |sea_m| height_m - sea_m);
            let at = ((height_m - lowest_m) / relief_m).clamp(0.0, 0.999) * 4.0;
            let mut ground = color::mix(tints[at as usize], tints[at as usize + 1], at.fract());
            ground = color::mix(ground, sand, smoothstep(4.5, 2.0, above_sea_m));
            ground = color::mix(ground, rock, smoothstep(0.55, 0.95, steepness));
            ground = color::mix(ground, white, snow[[y, x]]);

            let facing =
                (0.55 * (slopes.east[x] + slopes.south[x]) + 0.63) / (1.0 + steepness * steepness).sqrt();
            let open = smoothstep(-0.5, 0.25, (height_m - surroundings[[y, x]]) / reach_m);
            let mut lit =
                [0, 1, 2].map(|i| ground[i] * (SUNLIGHT[i] * facing.max(0.0) + SKYLIGHT[i] * (0.4 + open)));
            if above_sea_m < 0.0 {
                let water = color::mix(deeps, shallows, exp(above_sea_m / 14.0));
                lit = color::mix(water, lit, 0.7 * exp(above_sea_m / 2.0));
            }
            *out = color::encode(lit);
        }
    })
}
