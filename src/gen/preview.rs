//! A shaded, coloured relief picture of the land, lit from the north-west as maps are.

use ndarray::Array2;

use super::normals::Slopes;
use super::paths::{Index, Paths};
use super::resample::{Kernel, resample};
use super::terrain::water::Water;
use super::terrain::{Land, TerrainParams};
use crate::core::array::from_rows;
use crate::core::color::{self, Rgb, Srgb};
use crate::core::grid::Grid;
use crate::core::math::exp;
use crate::core::places::Places;

/// A larger terrain is pictured at this many cells.
const MOST_CELLS: usize = 2048;
const DEEPS: Srgb = Srgb(0x174a73);
const SUNLIGHT: Rgb = [1.3, 1.22, 1.05];
const SKYLIGHT: Rgb = [0.3, 0.36, 0.48];

/// The cosine of the angle to the sun.
fn facing(slopes: &Slopes, x: usize) -> f32 {
    let steepness = slopes.steepness(x);
    ((0.55 * (slopes.east[x] + slopes.south[x]) + 0.63) / (1.0 + steepness * steepness).sqrt()).max(0.0)
}

/// In sRGB, from the heights alone.
pub fn relief(heights_m: &Array2<f32>, terrain: &TerrainParams) -> Array2<[u8; 3]> {
    let grid = Grid::terrain([heights_m.ncols(), heights_m.nrows()], terrain.extent_m, terrain.tileable);
    from_rows(grid.shape(), |y, out| {
        let slopes = Slopes::of_row(heights_m, &grid, y);
        for (x, out) in out.iter_mut().enumerate() {
            let lit = [0, 1, 2].map(|i| 0.35 * (SUNLIGHT[i] * facing(&slopes, x) + 0.4 * SKYLIGHT[i]));
            let is_sea = terrain.sea_level_m.is_some_and(|sea_m| heights_m[[y, x]] < sea_m);
            *out = color::encode(if is_sea { DEEPS.linear() } else { lit });
        }
    })
}

/// sRGB pixels.
pub fn picture(
    land: &Land,
    paths: Option<&Paths>,
    water: &Water,
    ground: &Array2<[u8; 3]>,
    occlusion: &Array2<u8>,
) -> Array2<[u8; 3]> {
    let whole = &land.grid;
    let grid =
        if whole.x.cells.max(whole.y.cells) > MOST_CELLS { whole.with_cells(MOST_CELLS) } else { *whole };
    let heights_m = resample(&land.heights_m, whole, &grid, Kernel::Tent);
    let [shallows, deeps, stream, road] =
        [Srgb(0x3f9ea0), DEEPS, Srgb(0x3a83a8), Srgb(0xe3d3ae)].map(|own| own.linear());
    let linear: [f32; 256] = std::array::from_fn(|byte| color::decode(byte as f32 / 255.0));
    let columns: Vec<_> = (0..grid.x.samples).map(|x| x * whole.x.cells / grid.x.cells).collect();
    let index = paths.map(|paths| Index::new(paths, &grid));
    let [easts_m, souths_m] = Places::whole(grid).positions_m();
    color::encoded_rows(grid.shape(), |y| {
        let slopes = Slopes::of_row(&heights_m, &grid, y);
        let row = y * whole.y.cells / grid.y.cells;
        let pixel = |(x, &column): (usize, &usize)| {
            let at = (row, column);
            let facing = facing(&slopes, x);
            let open = f32::from(occlusion[at]) / 255.0;
            let mut lit = [0, 1, 2]
                .map(|i| linear[usize::from(ground[at][i])] * (SUNLIGHT[i] * facing + SKYLIGHT[i] * open));
            // As on a map, a line is never too thin to see.
            let line = |is_road: bool| {
                let nearest =
                    index.as_ref().and_then(|index| index.nearest([easts_m[x], souths_m[y]], is_road));
                nearest.map_or(0.0, |(segment, offset, _)| {
                    let half = offset.of(segment.half_m) / grid.cell_m();
                    let shown =
                        if is_road { half.max(0.7) } else { half.max(0.3 + 0.7 * half.sqrt().min(1.0)) };
                    (0.5 + shown - offset.away_m / grid.cell_m()).clamp(0.0, 1.0)
                })
            };
            let depth_m = water.depth_m[at];
            if depth_m == 0.0 {
                lit = color::mix(lit, stream, line(false));
            }
            if depth_m > 0.0 {
                lit = color::mix(
                    color::mix(deeps, shallows, exp(-depth_m / 14.0)),
                    lit,
                    0.7 * exp(-depth_m / 2.0),
                );
            }
            color::mix(lit, color::scaled(road, 0.6 + 0.5 * facing), line(true))
        };
        columns.iter().enumerate().map(pixel).collect()
    })
}
