//! The `uplift` method, which grows ranges where the land is high and keeps none of its heights.
//!
//! It is format 1's erosion, so its results never change.

mod incise;
mod level;
mod state;

use ndarray::Array2;

use self::state::Level;
pub use self::state::Rock;
use super::conditions::Conditions;
use super::deposit::{Valleys, settle};
use super::frame::Frame;
use crate::core::array::from_fn;
use crate::core::grid::Grid;
use crate::core::random::Random;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::carried;

/// The new heights, and the thickness of the sediment in them. `conditions` are those on the sketch. The work ends
/// on `lattice`.
pub fn run(
    land: &Land,
    sketch: &Land,
    lattice: &Grid,
    rock: &Rock,
    conditions: &Conditions,
    sediment: f32,
    random: Random,
) -> (Array2<f32>, Array2<f32>) {
    let target = Frame::around(lattice);
    let target_cells = lattice.x.cells.max(lattice.y.cells);
    let source =
        |cells: usize| if cells <= sketch.grid.x.cells.max(sketch.grid.y.cells) { sketch } else { land };
    let mut cells =
        ((3.0 * land.grid.longer_m() as f32 / rock.valley_m) as usize).next_power_of_two().clamp(16, 1024);
    let finest = if *lattice == land.grid { land } else { source(target_cells) };
    let frame = |cells: usize| Frame::around(&land.grid.with_cells(cells));
    let resistance =
        conditions.onto(&conditions.resistance(), &frame(cells)).to_array(frame(cells).grid.shape());
    let mut level = Level::first(frame(cells), source(cells), rock, resistance, random.numbered(cells));
    // A last level with little more than the cells of the one before would be wasted.
    while 2 * cells * 5 < target_cells * 4 {
        cells *= 2;
        level = level.refined(frame(cells), source(cells), rock, random.numbered(cells));
    }
    if level.frame != target {
        level = level.refined(target, finest, rock, random.numbered(2 * cells));
    }
    let Level { frame, heights_m, steepness, original_m } = level.weathered(rock, random.named("weather"));
    drop(original_m);
    let valleys = Valleys {
        grid: frame.grid,
        bedrock_m: heights_m,
        hillsides: steepness.mapv_into(|steepness| steepness.min(rock.talus)),
        valley_m: rock.valley_m,
        has_sea: rock.has_sea,
    };
    let (eroded_m, sediment_m) = settle(valleys, sediment * rock.strength);
    let [eroded_m, sediment_m] = [eroded_m, sediment_m]
        .map(|map| carried(&from_fn(lattice.shape(), |x, y| map[target.index(x, y)]), lattice, &land.grid));
    (eroded_m + rock.base_m, sediment_m)
}
