//! Lays sediment in the finished valleys: flat floors along the rivers, and fans where steep
//! streams come out onto them.

use ndarray::{Array2, Zip};

use crate::core::array::{flat, flat_mut, from_fn};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, Drainage, fill_depressions};
use crate::r#gen::resample::blur;

/// Catchments, in square valley sizes, over which a stream goes from a bare bed to a full floor.
const FILLING: [f32; 2] = [0.1, 1.5];
/// The fill of a catchment of one square valley size whose sides stand at 45°, in valley sizes.
const FILL: f32 = 0.035;
/// A floor's slope toward its river, as a share of the valley side's.
const LEAN: f32 = 0.06;
/// The radius of a fan, in valley sizes.
const FAN: f32 = 0.03;

/// Land whose valleys have been cut.
pub struct Valleys {
    pub grid: Grid,
    pub bedrock_m: Array2<f32>,
    /// The rise over run of the hillsides round each sample.
    pub hillsides: Array2<f32>,
    pub valley_m: f32,
    /// Whether ground at or below 0 is an outlet.
    pub has_sea: bool,
}

/// The new heights, and the thickness of the sediment in them.
pub fn settle(valleys: Valleys, amount: f32) -> (Array2<f32>, Array2<f32>) {
    let Valleys { ref grid, bedrock_m, hillsides, valley_m, has_sea } = valleys;
    let (cell_m, cells) = (grid.cell_m(), Cells::of(grid));
    let drainage = Drainage::new(&bedrock_m, cells);
    let catchment = |cell: usize| flat(&drainage.area)[cell] * (cell_m / valley_m) * (cell_m / valley_m);
    let hillside = |cell: usize| flat(&hillsides)[cell];
    // Nothing piles up at the coast, where the sea takes it.
    let most_m = |bedrock_m: f32| if has_sea { 0.7 * bedrock_m } else { f32::MAX };

    // A river raises its bed by more the larger it is, and the fill runs nearly level to the valley's sides.
    let (fill_m, mut floor_m) = (FILL * amount * valley_m, bedrock_m.clone());
    drainage.upstream(flat_mut(&mut floor_m), |cell, route, own_m, below_m| {
        let size = catchment(cell);
        if size < FILLING[0] {
            return own_m.max(below_m + LEAN * hillside(cell) * cell_m * route.length());
        }
        let raised_m =
            fill_m * hillside(cell) * size.sqrt().sqrt() * smoothstep(FILLING[0], FILLING[1], size);
        below_m.max(own_m + raised_m.min(most_m(own_m)))
    });
    let buried = Zip::from(&floor_m)
        .and(&bedrock_m)
        .par_map_collect(|floor_m, bedrock_m| smoothstep(0.0, 0.03 * fill_m, floor_m - bedrock_m));

    // A stream drops its load where it runs out onto the fill.
    let fan_m = FAN * valley_m;
    let volume_m = amount * std::f32::consts::PI * fan_m * (fan_m / cell_m) * (fan_m / cell_m);
    let load_m = from_fn(grid.shape(), |x, y| {
        let (cell, route) = (y * grid.x.samples + x, drainage.routes[[y, x]]);
        let size = catchment(cell);
        if route.is_outlet() || size < 0.003 {
            return 0.0;
        }
        let [straight, diagonal] = drainage.receivers(cell, route).map(|receiver| flat(&buried)[receiver]);
        let onto_fill = lerp(straight, diagonal, route.share()) - buried[[y, x]];
        volume_m * hillside(cell) * onto_fill * size / (size + 0.1)
    });
    drop((drainage, hillsides));
    // A narrow blur and a wide one together are nearly a cone.
    let mut fans_m = blur(&load_m, grid, fan_m) * 0.88;
    fans_m.scaled_add(0.12, &blur(&load_m, grid, 0.4 * fan_m));
    drop(load_m);
    // A narrow valley has no room for a heap, and its river carries the rest away.
    let tallest_m = 0.15 * fan_m;
    fans_m.par_mapv_inplace(|fan_m| fan_m.max(0.0) * tallest_m / (fan_m.max(0.0) + tallest_m));

    // Neighbouring streams fill to different heights. Blurring the fill alone joins them in one floor.
    let mut floor_m = blur(&(floor_m * &buried), grid, fan_m);
    let cover = blur(&buried, grid, fan_m);
    Zip::from(&mut floor_m).and(&cover).and(&fans_m).and(&bedrock_m).par_for_each(
        |floor_m, &cover, &fan_m, &bedrock_m| {
            let depth_m = (*floor_m / cover.max(1e-6) + fan_m - bedrock_m).max(0.0)
                * smoothstep(0.01, 0.15, cover)
                * smoothstep(0.0, 0.1, amount);
            *floor_m = bedrock_m + depth_m.min(most_m(bedrock_m));
        },
    );
    drop((buried, cover, fans_m));
    fill_depressions(&mut floor_m, cells, if has_sea { 0.0 } else { f32::MIN }, Random::new(0));
    let sediment_m = &floor_m - &bedrock_m;
    (floor_m, sediment_m)
}
