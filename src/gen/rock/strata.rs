//! Where the beds lie: the height of the top of the stack, all over the map.

use std::f32::consts::TAU;

use ndarray::{Array2, Zip};

use super::column::{Column, Profile, Wall};
use super::{Bed, Rock};
use crate::core::array::{for_rows, from_fn, row};
use crate::core::grid::{Axis, Grid};
use crate::core::math::{exp2, gradient_of, heading, lerp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::octave::simplex;
use crate::r#gen::resample::{Kernel, resample};

/// Cells along the longer side of the maps of the structure, whatever size is baked.
const CELLS: usize = 256;
/// Each wave of the folds: its length in fold spacings, its share of their height, and how far it may turn from the dip.
const FOLDS: [[f32; 3]; 5] =
    [[1.0, 0.33, 8.0], [1.37, 0.22, 22.0], [0.61, 0.12, 16.0], [0.29, 0.04, 25.0], [2.9, 0.2, 80.0]];
/// The angle from the main joints to the second set.
pub const CROSS_JOINTS_DEG: f32 = 68.0;

pub struct Strata {
    pub grid: Grid,
    /// The height of the top of the first bed.
    pub datum_m: Array2<f32>,
    /// From 0 in sound rock to 1 on a fault.
    pub shattered: Array2<f32>,
    pub(super) column: Column,
    /// The azimuth along which the beds are level.
    pub strike_deg: f32,
    pub random: Random,
    /// Whether the preset has said anything of the rock that erosion could follow.
    pub is_plain: bool,
}

impl Strata {
    pub fn lattice(map: &Grid) -> Grid {
        map.with_cells(CELLS)
    }

    pub fn new(rock: &Rock, grid: Grid, random: Random) -> Self {
        let toward_deg = rock.dip_toward_deg.unwrap_or(360.0 * random.named("dip").unit(0, 0));
        let (dip, toward) = (gradient_of(rock.dip_deg), heading(toward_deg));
        let [east_m, south_m] = [grid.x, grid.y].map(from_middle_m);
        let mut strata = Self {
            grid,
            datum_m: from_fn(grid.shape(), |x, y| {
                rock.top_m - dip * (toward[0] * east_m[x] + toward[1] * south_m[y])
            }),
            shattered: Array2::zeros(grid.shape()),
            column: Column::of(rock),
            strike_deg: toward_deg + 90.0,
            random,
            is_plain: rock.enabled_beds().next().is_none() && rock.faults == 0,
        };
        if rock.fold_m > 0.0 {
            strata.fold(rock.fold_m, rock.fold_spacing_m.unwrap_or(grid.longer_m() as f32 / 3.0));
        }
        if rock.faults > 0 {
            strata.fault(rock.faults, rock.fault_throw_m);
        }
        strata
    }

    fn fold(&mut self, height_m: f32, spacing_m: f32) {
        let (grid, random) = (&self.grid, self.random.named("folds"));
        let waves = [0, 1, 2, 3, 4].map(|number| {
            let [length, share, turn_deg] = FOLDS[number as usize];
            let across = heading(self.strike_deg + 90.0 + turn_deg * (2.0 * random.unit(number, 0) - 1.0));
            let turns_a_cell = [(grid.x, across[0]), (grid.y, across[1])].map(|(axis, part)| {
                let turns = part * axis.length_m as f32 / (length * spacing_m);
                (if axis.wraps { turns.round() } else { turns }) / axis.cells as f32
            });
            (turns_a_cell, random.unit(number, 1), share * height_m)
        });
        let sway = simplex(grid, 1.7 * spacing_m, random.named("sway"));
        for_rows(&mut self.datum_m, |y, out| {
            for (x, datum_m) in out.iter_mut().enumerate() {
                for ([east, south], phase, amplitude_m) in waves {
                    let turns = east * x as f32 + south * y as f32 + phase + 0.15 * sway[[y, x]];
                    *datum_m += amplitude_m * libm::sinf(TAU * turns);
                }
            }
        });
    }

    /// The throw of a fault dies away toward its ends, and with distance from it.
    fn fault(&mut self, count: usize, throw_m: f32) {
        let (grid, random) = (&self.grid, self.random.named("faults"));
        let (longer_m, cell_m) = (grid.longer_m() as f32, grid.cell_m());
        let shorter_m = grid.x.length_m.min(grid.y.length_m) as f32;
        let sway = simplex(grid, 0.25 * longer_m, random.named("sway"));
        for number in 0..count as u32 {
            let unit = |which| random.unit(number, which);
            let middle_m = [unit(0) * grid.x.length_m as f32, unit(1) * grid.y.length_m as f32];
            let set_deg = if number % 3 == 1 { CROSS_JOINTS_DEG } else { 0.0 };
            let along = heading(self.strike_deg + set_deg + 36.0 * (unit(2) - 0.5));
            // On a map that wraps, it must end before it meets itself.
            let reach_m = lerp(0.2, 0.48, unit(3)) * if grid.x.wraps { shorter_m } else { 1.3 * longer_m };
            let throw_m = throw_m * lerp(0.4, 1.0, unit(4)) * if unit(5) < 0.5 { 0.5 } else { -0.5 };
            Zip::indexed(&mut self.datum_m).and(&mut self.shattered).par_for_each(
                |(y, x), datum_m, shattered| {
                    let [east_m, south_m] = grid.offset_m(middle_m, x, y);
                    let near =
                        smoothstep(reach_m, 0.3 * reach_m, (east_m * east_m + south_m * south_m).sqrt());
                    let across =
                        (east_m * along[1] - south_m * along[0] + 0.01 * longer_m * sway[[y, x]]) / cell_m;
                    *datum_m += throw_m * near * across.clamp(-1.0, 1.0);
                    *shattered = shattered.max(near * exp2(-0.4 * (across * across).min(100.0)));
                },
            );
        }
    }

    pub fn wall(&self) -> Wall {
        self.column.wall()
    }

    /// Which bed of [`Rock::stack`] is so far below the datum.
    pub fn bed_at(&self, depth_m: f32) -> usize {
        self.column.index(depth_m)
    }

    /// A property by depth below the datum, as its mean over `span_m` of depth.
    pub fn profile(&self, property: impl Fn(&Bed) -> f32, span_m: f32) -> Profile {
        self.column.profile(property, span_m)
    }

    /// [`Strata::datum_m`] on a grid of the whole map.
    pub fn datum_on(&self, grid: &Grid) -> Array2<f32> {
        resample(&self.datum_m, &self.grid, grid, Kernel::BSpline)
    }

    /// A property of the rock at the surface of a whole map.
    pub fn exposed(
        &self,
        heights_m: &Array2<f32>,
        grid: &Grid,
        span_m: f32,
        property: impl Fn(&Bed) -> f32,
    ) -> Array2<f32> {
        let (profile, mut map) = (self.profile(property, span_m), self.datum_on(grid));
        for_rows(&mut map, |y, out| {
            out.iter_mut()
                .zip(row(heights_m, y))
                .for_each(|(out, height_m)| *out = profile.at(*out - height_m))
        });
        map
    }
}

/// Each sample's distance from the middle of the map. Where that wraps it is bent into a wave.
fn from_middle_m(axis: Axis) -> Vec<f32> {
    let length_m = axis.length_m as f32;
    let bent = |at_m: f32| if axis.wraps { length_m / TAU * libm::sinf(TAU * at_m / length_m) } else { at_m };
    axis.positions_m().into_iter().map(|at_m| bent(at_m - 0.5 * length_m)).collect()
}
