//! Snow cover: random specks, likelier higher up, gathered into fields by closing and opening.
//!
//! The specks lie on a lattice measured in metres, so the fields are the same at any map size.

use ndarray::Array2;

use super::morphology::close_then_open;
use super::normals::Slopes;
use super::resample::{Kernel, blur, resample};
use super::terrain::Land;
use crate::core::array::{from_rows, row};
use crate::core::grid::Grid;
use crate::core::math::{gradient_of, heading, lerp, smoothstep, to_u8};
use crate::core::param::params;
use crate::core::random::Random;

params! {
    /// Snow cover.
    pub struct SnowParams {
        /// The snow line, as a share of the height from the lowest dry land (0) to the summit (1).
        /// Half the ground is white there. Above 1 the summit is bare.
        line: f32 = 0.65, -1..=2;
        /// The snow line as a height, in place of `line`. The snow then does not depend on the map's lowest or
        /// highest ground, and `blend` and `shade` are shares of 1000 m.
        line_m: Option<f32> = None, -100_000..=100_000;
        /// The snow line as the height at which `climate` has this temperature, in place of `line` and `line_m`.
        below_c: Option<f32> = None, -90..=90;
        /// The `climate.temperature_c` that `line` or `line_m` is meant for. In a warmer or a colder climate, the snow
        /// line then moves by the lapse rate.
        line_at_c: Option<f32> = None, -90..=90;
        /// The depth of the band round the snow line in which cover goes from none to full, in the same share.
        blend: f32 = 0.25, 0..=1;
        /// The depth of that band in metres, in place of `blend`.
        blend_m: Option<f32> = None, 0..=100_000;
        /// The share of the ground that is white above that band. 0 gives no snow.
        coverage: f32 = 1.0, 0..=1;
        /// Snow slides off slopes steeper than this.
        slope_limit_deg: f32 = 48.0, 0..=90;
        /// The width of the smallest patches. They are never less than 1/400 of the map.
        patch_size_m: f32 = 40.0, 0.01..=100_000;
        /// How far the snow line drops on a steep shaded slope or in a gully, and rises on a sunny one or a crest,
        /// in the same share as `blend`.
        shade: f32 = 0.15, 0..=1;
        /// The direction that shaded slopes face: 0 north of the equator, 180 south of it.
        shade_azimuth_deg: f32 = 0.0, 0..=360;
    }
}

/// The lattice cells across the morphological disc, and so across the smallest patch.
const CELLS_A_PATCH: f64 = 5.0;
const MOST_CELLS: f64 = 2000.0;
/// Snow thins over this many degrees below the slope limit.
const SHEDDING_DEG: f32 = 10.0;
/// How far hollows and crests move the edge of the snow.
const FINGERS: f32 = 1.3;
/// The height that `blend` and `shade` are shares of, when the snow line is in metres.
const NOMINAL_RELIEF_M: f32 = 1000.0;

/// The height from which shares are counted, the share that a metre is, and the snow line as such a share.
fn scale(params: &SnowParams, land: &Land) -> [f32; 3] {
    if let Some(line_m) = params.line_m {
        return [line_m, 1.0 / NOMINAL_RELIEF_M, 0.0];
    }
    let [lowest_m, summit_m] = land.dry_range_m();
    [lowest_m, if summit_m > lowest_m { 1.0 / (summit_m - lowest_m) } else { 0.0 }, params.line]
}

/// The chance of a speck that leaves `cover` of the ground white once the specks are gathered.
/// Closing makes whole fields from a fifth of the cells, so it is far below `cover`. The table is
/// that relation, measured at each tenth.
fn speck_chance(cover: f32) -> f32 {
    const CHANCE: [f32; 11] = [0.035, 0.07, 0.085, 0.097, 0.108, 0.12, 0.133, 0.147, 0.167, 0.197, 0.3];
    let at = cover.clamp(0.0, 1.0) * 10.0;
    let below = (at as usize).min(9);
    // The ends are exact: no stray patch below the band, and no stray hole above it.
    if cover <= 0.0 || cover >= 1.0 {
        cover
    } else {
        lerp(CHANCE[below], CHANCE[below + 1], at - below as f32)
    }
}

/// From −1 on a crest to 1 in a gully, at the scale of `reach_m`.
fn hollowness(heights_m: &Array2<f32>, grid: &Grid, reach_m: f32) -> Array2<f32> {
    let mut hollows = blur(heights_m, grid, reach_m) - heights_m;
    hollows.par_mapv_inplace(|below_m| below_m / (below_m.abs() + 0.08 * reach_m));
    hollows
}

/// The snow mask at the land's size: 0 is bare, 255 is covered. The snow line is `raised_m` above its keys'.
pub fn cover(params: &SnowParams, raised_m: f32, land: &Land, random: Random) -> Array2<u8> {
    let grid = &land.grid;
    if params.coverage == 0.0 {
        return Array2::zeros(grid.shape());
    }
    let cells = (CELLS_A_PATCH * grid.longer_m() / f64::from(params.patch_size_m)).clamp(8.0, MOST_CELLS);
    let lattice = grid.with_cells(cells as usize);
    let heights = resample(&land.heights_m, grid, &lattice, Kernel::Tent);
    let [datum_m, per_m, line] = scale(params, land);
    let line = line + raised_m * per_m;
    let blend = params.blend_m.map_or(params.blend, |blend_m| blend_m * per_m);
    let [shade_east, shade_south] = heading(params.shade_azimuth_deg);

    let hollows = hollowness(&heights, &lattice, 0.004 * grid.longer_m() as f32);
    // Even in the deepest shade and gully.
    let lowest_speck = line - 0.5 * blend - 1.6 * params.shade;
    let specks = from_rows(lattice.shape(), |y, out| {
        let slopes = Slopes::of_row(&heights, &lattice, y);
        for (x, (out, &height_m)) in out.iter_mut().zip(row(&heights, y)).enumerate() {
            if (height_m - datum_m) * per_m < lowest_speck {
                continue;
            }
            let steepness = slopes.steepness(x);
            let facing = -(slopes.east[x] * shade_east + slopes.south[x] * shade_south);
            let shaded = facing / (0.25 + steepness * steepness).sqrt();
            let above_line =
                (height_m - datum_m) * per_m + params.shade * (shaded + 0.6 * hollows[[y, x]]) - line;
            let cover = params.coverage * smoothstep(-0.5 * blend, 0.5 * blend, above_line);
            *out = u8::from(random.unit(x as u32, y as u32) < speck_chance(cover));
        }
    });
    // The lattice can be far larger than the map, so its arrays go as soon as they can.
    drop((heights, hollows));
    let fields = close_then_open(&specks, &lattice).mapv(f32::from);
    // Wide enough to round the lattice's corners, and to average it when the map is the coarser.
    let sigma = 2.0f32.max(0.5 * grid.cell_m() / lattice.cell_m());
    let soft = resample(&fields, &lattice, grid, Kernel::Gaussian(sigma));
    drop((specks, fields));

    // Round a field's edge, snow runs out along the gullies and ribs of rock reach in.
    let patch_m = CELLS_A_PATCH as f32 * lattice.cell_m();
    let around = blur(&soft, grid, 1.6 * patch_m);
    let [rills, gullies] = [0.2, 0.7].map(|patches| hollowness(&land.heights_m, grid, patches * patch_m));
    shed(params, land, |at, kept| {
        let nearness = (4.0 * around[at] * (1.0 - around[at])).max(0.0).sqrt();
        let relief = (FINGERS * (rills[at] + 0.6 * gullies[at])).clamp(-1.0, 1.0);
        // Where the land has any shape of its own, that decides more than the specks do.
        let cover = lerp(soft[at], around[at], (2.0 * relief.abs()).min(0.7)) + nearness * relief;
        // On a slope that sheds it, it lasts longest in the couloirs.
        smoothstep(0.25, 0.75, cover) * smoothstep(0.15, 0.85, kept + 3.0 * kept * (1.0 - kept) * relief)
    })
}

/// A refined tile's part of the whole map's `cover`, less what slides off its finer slopes.
pub fn refined(params: &SnowParams, land: &Land, cover: &Array2<u8>) -> Array2<u8> {
    shed(params, land, |at, kept| kept.min(f32::from(cover[at]) / 255.0))
}

/// Calls `cover` with each row and column above the sea, and the share of snow that the slope there keeps.
fn shed(params: &SnowParams, land: &Land, cover: impl Fn([usize; 2], f32) -> f32 + Sync) -> Array2<u8> {
    let [holds, limit] = [SHEDDING_DEG, 0.0].map(|less| gradient_of(params.slope_limit_deg - less));
    let shore_m = land.sea_level_m.unwrap_or(f32::MIN);
    from_rows(land.grid.shape(), |y, out| {
        let slopes = Slopes::of_row(&land.heights_m, &land.grid, y);
        for (x, (out, &height_m)) in out.iter_mut().zip(row(&land.heights_m, y)).enumerate() {
            let kept = 1.0 - smoothstep(holds, limit, slopes.steepness(x));
            *out = if height_m > shore_m { to_u8(cover([y, x], kept)) } else { 0 };
        }
    })
}

#[cfg(test)]
mod tests {
    use ndarray::{ArrayView2, s};

    use super::*;
    use crate::core::array::from_fn;

    fn snow_on(params: SnowParams, height_m: impl Fn(f32, f32) -> f32 + Sync) -> Array2<u8> {
        let grid = Grid::terrain([401, 401], 4000.0, false);
        let heights = from_fn(grid.shape(), |x, y| height_m(10.0 * x as f32, 10.0 * y as f32));
        cover(&params, 0.0, &Land::new(grid, heights, None), Random::new(1))
    }

    fn share(mask: ArrayView2<u8>) -> f32 {
        (mask.mapv(f64::from).mean().unwrap() / 255.0) as f32
    }

    #[test]
    fn cover_goes_from_none_to_full_across_the_snow_line() {
        let mask = snow_on(SnowParams { line: 0.5, blend: 0.4, ..Default::default() }, |x, _| 0.2 * x);
        assert_eq!(share(mask.slice(s![.., ..110])), 0.0);
        assert!((share(mask.slice(s![.., 190..211])) - 0.5).abs() < 0.08);
        assert_eq!(share(mask.slice(s![.., 290..])), 1.0);
        assert!(mask.iter().any(|value| (64..192).contains(value)), "the edge is soft");
    }

    #[test]
    fn a_line_and_a_blend_in_metres_are_at_those_heights() {
        // The ground rises 2 m a column, so the band is from column 100 to 200.
        for line_m in [Some(300.0), None] {
            let line = if line_m.is_some() { 2.0 } else { 0.375 };
            let params = SnowParams { line, line_m, blend: 0.0, blend_m: Some(200.0), ..Default::default() };
            let mask = snow_on(params, |x, _| 0.2 * x);
            assert_eq!([share(mask.slice(s![.., ..90])), share(mask.slice(s![.., 210..]))], [0.0, 1.0]);
            assert!((share(mask.slice(s![.., 140..161])) - 0.5).abs() < 0.08);
            assert!((0.05..0.3).contains(&share(mask.slice(s![.., 115..136]))));
        }
    }

    #[test]
    fn with_a_line_in_metres_a_new_summit_or_pit_changes_no_snow_elsewhere() {
        let west = |line_m, east_m: f32| {
            let height_m = |x, y: f32| if x > 3500.0 { east_m } else { 1000.0 - 0.5 * (y - 2000.0).abs() };
            snow_on(SnowParams { line_m, ..Default::default() }, height_m).slice_move(s![.., ..300])
        };
        let before = west(Some(600.0), 500.0);
        assert!((0.3..0.5).contains(&share(before.view())));
        for east_m in [4000.0, -2000.0] {
            assert!(west(Some(600.0), east_m) == before);
            assert!(west(None, east_m) != west(None, 500.0));
        }
    }

    #[test]
    fn coverage_is_the_share_of_high_ground_that_is_white() {
        for coverage in [0.0, 0.1, 0.3, 0.5, 0.7, 0.9] {
            let found =
                share(snow_on(SnowParams { line: -1.0, coverage, ..Default::default() }, |_, _| 0.0).view());
            assert!((found - coverage).abs() < 0.04, "{coverage}: {found}");
        }
    }

    #[test]
    fn snow_slides_off_a_slope_past_the_limit() {
        let params = SnowParams { line: -1.0, slope_limit_deg: 40.0, ..Default::default() };
        let mask = snow_on(params, |x, _| (x - 2000.0).max(0.0));
        assert_eq!([share(mask.slice(s![.., ..195])), share(mask.slice(s![.., 205..]))], [1.0, 0.0]);
    }

    #[test]
    fn the_shaded_side_of_a_ridge_keeps_more_snow() {
        let mask = snow_on(SnowParams::default(), |_, y| -0.5 * (y - 2000.0).abs());
        assert!(share(mask.slice(s![..200, ..])) > share(mask.slice(s![201.., ..])) + 0.15);
    }

    #[test]
    fn at_the_snow_line_gullies_are_white_and_the_ribs_between_them_bare() {
        // Gullies 60 m apart and 6 m deep run down the slope, along every sixth row.
        let ribbed = |x: f32, y: f32| 0.2 * x + 0.2 * (30.0 - (y % 60.0 - 30.0).abs());
        let mask = snow_on(SnowParams { line: 0.5, blend: 0.2, shade: 0.0, ..Default::default() }, ribbed);
        let [gullies, ribs] = [6, 9].map(|first| share(mask.slice(s![first..395;6, 190..211])));
        assert!(gullies > 0.9 && ribs < 0.1, "{gullies} {ribs}");
    }

    #[test]
    fn patches_grow_with_the_patch_size() {
        let borders = |patch_size_m| {
            let mask = snow_on(
                SnowParams { line: -1.0, coverage: 0.5, patch_size_m, ..Default::default() },
                |_, _| 0.0,
            );
            mask.windows((1, 2))
                .into_iter()
                .filter(|pair| (pair[[0, 0]] > 127) != (pair[[0, 1]] > 127))
                .count()
        };
        let ratio = borders(50.0) as f32 / borders(200.0) as f32;
        assert!((3.2..4.8).contains(&ratio), "{ratio}");
    }
}
