//! The input's summits, which carving may neither wear down nor overtop.

use ndarray::{Array2, Zip};

use super::super::frame::Frame;
use super::lattice::{dilated, extended, onto};
use super::setting::Carving;
use super::state::Level;
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep};
use crate::r#gen::drainage::NEIGHBOURS;

/// A summit is the highest ground within this many valley sizes.
const DOMINANCE: f32 = 0.4;
/// A ridge may rise this share of the way to the highest ground near it, so a summit stays alone at its height.
const HEADROOM: f32 = 0.9;

pub struct Summits {
    /// The sketch's.
    grid: Grid,
    /// At each sample, the height of the highest ground near it.
    highest_m: Array2<f32>,
    places_m: Vec<[f32; 2]>,
}

/// A summit on one level: its column and row, and the input's height there.
#[derive(Clone)]
pub struct Peak([isize; 2], f32);

fn square([x, y]: [isize; 2], reach: isize) -> impl Iterator<Item = [isize; 2]> + Clone {
    (-reach..=reach).flat_map(move |south| (-reach..=reach).map(move |east| [x + east, y + south]))
}

fn index(grid: &Grid, [x, y]: [isize; 2]) -> (usize, usize) {
    (grid.y.index(y), grid.x.index(x))
}

impl Summits {
    pub fn of(carving: &Carving) -> Self {
        let grid = carving.sketch.conditions.grid;
        let heights_m = carving.above_sea(carving.sketch);
        let reach = ((DOMINANCE * carving.valley_m / grid.cell_m()).round() as usize).max(2);
        let highest_m = dilated(heights_m.clone(), &grid, reach, f32::max);
        let is_summit = |&((y, x), &height_m): &((usize, usize), &f32)| {
            let is_lower = |[east, south]: &[isize; 2]| {
                heights_m[index(&grid, [x as isize + east, y as isize + south])] < height_m
            };
            // The edge of a plateau is none.
            let lower = if grid.x.wraps || (x % grid.x.cells != 0 && y % grid.y.cells != 0) { 7 } else { 5 };
            height_m == highest_m[[y, x]]
                && height_m > carving.outlet_m()
                && NEIGHBOURS.into_iter().filter(is_lower).count() >= lower
        };
        let place_m = |((y, x), _)| Frame::bare(&grid).place_m(x, y);
        let places_m = heights_m.indexed_iter().filter(is_summit).map(place_m).collect();
        Self { grid, highest_m, places_m }
    }

    /// How high each sample of a level may stand.
    pub fn ceiling_m(&self, lattice: &Grid, frame: &Frame, input_m: &Array2<f32>) -> Array2<f32> {
        let mut ceiling_m = extended(&onto(self.highest_m.clone(), &self.grid, lattice), frame, 0.0);
        Zip::from(&mut ceiling_m)
            .and(input_m)
            .par_for_each(|top_m, &own_m| *top_m = lerp(own_m, top_m.max(own_m), HEADROOM));
        ceiling_m
    }

    pub fn peaks(&self, frame: &Frame, input_m: &Array2<f32>) -> Vec<Peak> {
        let grid = &frame.grid;
        let search = (self.grid.cell_m() / grid.cell_m()).ceil() as isize;
        let peak = |&[east_m, south_m]: &[f32; 2]| {
            let middle = [(east_m, grid.x), (south_m, grid.y)]
                .map(|(at_m, axis)| (at_m / axis.cell_m() as f32).round() as isize + frame.margin() as isize);
            let each = square(middle, search)
                .filter(|&at| frame.holds(at))
                .map(|at| Peak(at, input_m[index(grid, at)]));
            each.reduce(|best, other| if other.1 > best.1 { other } else { best })
        };
        // The sketch may have missed a narrow top.
        let all = input_m.indexed_iter().map(|((y, x), &height_m)| Peak([x as isize, y as isize], height_m));
        let mut peaks: Vec<_> = self.places_m.iter().filter_map(peak).collect();
        let highest = all
            .filter(|peak| frame.holds(peak.0))
            .reduce(|best, other| if other.1 > best.1 { other } else { best });
        peaks.extend(highest.filter(|highest| peaks.iter().all(|peak| peak.1 < highest.1)));
        peaks
    }
}

/// The samples within `radius` cells of one, each with a share that falls from 1 there to 0.
fn cone(grid: &Grid, top: [isize; 2], radius: f32) -> impl Iterator<Item = ((usize, usize), f32)> + Clone {
    let is_on =
        move |[x, y]: &[isize; 2]| grid.x.wraps || (index(grid, [*x, *y]) == (*y as usize, *x as usize));
    let share =
        move |[x, y]: [isize; 2]| 1.0 - (((x - top[0]).pow(2) + (y - top[1]).pow(2)) as f32).sqrt() / radius;
    square(top, radius as isize)
        .filter(is_on)
        .map(move |at| (index(grid, at), share(at)))
        .filter(|&(_, share)| share > 0.0)
}

/// Raises each summit that has been worn down to its height again.
pub fn lift(heights_m: &mut Array2<f32>, peaks: &[Peak], grid: &Grid, valley_m: f32) {
    for &Peak(top, top_m) in peaks {
        let worn_m = heights_m[index(grid, top)];
        let radius = ((7.0 * (top_m - worn_m)).min(DOMINANCE * valley_m) / grid.cell_m()).max(3.0);
        let near = cone(grid, top, radius);
        // The ground is stretched up from the lowest near it, so no river is dammed.
        let foot_m = near.clone().fold(worn_m, |foot_m, (at, _)| foot_m.min(heights_m[at]));
        let short_m = (top_m - worn_m).min(3.0 * (worn_m - foot_m));
        for (at, share) in near.filter(|_| short_m > 0.0) {
            let height_m = &mut heights_m[at];
            let standing = ((*height_m - foot_m) / (worn_m - foot_m)).min(1.0);
            // A neighbour that is nearly as high already takes less, and so stays below the top.
            *height_m += share * share * standing * short_m.min(top_m - *height_m).max(0.0);
        }
    }
}

/// Squeezes the crests round each summit, if they have grown over it.
pub fn trim(heights_m: &mut Array2<f32>, peaks: &[Peak], grid: &Grid, valley_m: f32) {
    for &Peak(top, top_m) in peaks {
        let near = cone(grid, top, DOMINANCE * valley_m / grid.cell_m())
            .map(|(at, share)| (at, smoothstep(0.0, 0.4, share)));
        let over_m =
            near.clone().fold(0.0f32, |over_m, (at, share)| over_m.max(share * (heights_m[at] - top_m)));
        for (at, share) in near.filter(|_| over_m > 0.0) {
            heights_m[at] -= share * 0.25 * (heights_m[at] - (top_m - 3.2 * over_m)).clamp(0.0, 4.2 * over_m);
        }
    }
}

/// Cuts back what has grown over a cone from each summit, so that the summit stays a point.
pub fn sharpen(level: &mut Level, input_m: &Array2<f32>, peaks: &[Peak], valley_m: f32) {
    let grid = &level.frame.grid;
    let radius_m = 1.5 * DOMINANCE * valley_m;
    for &Peak(top, top_m) in peaks {
        let fall_m = radius_m * (0.25 * level.steepness[index(grid, top)]).min(0.6);
        for (at, share) in cone(grid, top, radius_m / grid.cell_m()) {
            let over_m = level.heights_m[at] - (top_m - fall_m * (1.0 - share)).max(input_m[at]);
            level.heights_m[at] -= 0.8 * smoothstep(0.0, 0.5, share) * over_m.max(0.0);
        }
    }
}

/// Squeezes whatever else has grown over the highest summit, by so little that only its very top changes.
pub fn cap(heights_m: &mut Array2<f32>, peaks: &[Peak], frame: &Frame) {
    let top_m = peaks.iter().fold(f32::MIN, |top_m, peak| top_m.max(peak.1));
    let on_map = heights_m
        .indexed_iter()
        .filter(|&((y, x), &height_m)| height_m > top_m && frame.holds([x as isize, y as isize]));
    let over_m = on_map.fold(0.0f32, |over_m, (_, height_m)| over_m.max(height_m - top_m));
    if over_m > 0.0 {
        heights_m.par_mapv_inplace(|height_m| height_m - 0.4 * (height_m - (top_m - 1.8 * over_m)).max(0.0));
    }
}
