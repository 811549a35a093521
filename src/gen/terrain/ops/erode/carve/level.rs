//! The first level of carving, and the way from each level to the next.

use ndarray::{Array2, Zip};

use super::super::frame::Frame;
use super::bedding::Bedding;
use super::beds::Streams;
use super::lattice::{blurred, dilated, enlarged, extended, gradients};
use super::relief::relief;
use super::setting::Carving;
use super::spurs;
use super::state::{Level, give_outlet};
use crate::core::array::{flat, flat_mut, for_rows, from_fn, from_rows, row};
use crate::core::grid::Grid;
use crate::core::math::{exp2, lerp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, Drainage, breach_depressions, fill_depressions, just_above};
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::Kernel;
use crate::r#gen::terrain::wobble::wobble;

/// Hillsides are this many times as steep as the land broadly is. So mountains are carved, and plains are not.
pub const STEEPNESS: f32 = 5.5;
/// Levels with fewer cells to a valley are steered toward the input, and finer ones toward the level before.
pub const STEERED: f32 = 48.0;
/// The share of its depth by which a broad basin is filled, and a narrow pit.
const SILTED: [f32; 2] = [0.12, 0.5];
/// A river falls by at least this share of the broad gradient round it.
const GRADE: f32 = 0.04;
/// That raises its bed by at most this many valley sizes times gradient.
const MOST_GRADED: f32 = 0.15;
/// On land that was already steep, a valley's sides may lean across it by this share of the talus.
const SIDES: f32 = 0.75;
/// The share of the input's own detail that is left on ground that has been carved.
const DETAIL_KEPT: f32 = 0.2;
/// The wavelength and the size of the last bends, in valley sizes.
const BENDS: [f32; 2] = [0.075, 0.011];

/// Drains each hollow, in part by silting it up and in part by a gorge. Either alone would move far more ground.
fn drained(
    mut heights_m: Array2<f32>,
    frame: &Frame,
    gradient: &Array2<f32>,
    carving: &Carving,
) -> Array2<f32> {
    let (grid, cells) = (&frame.grid, Cells::of(&frame.grid));
    give_outlet(&mut heights_m, frame);
    let mut spill_m = heights_m.clone();
    fill_depressions(&mut spill_m, cells, carving.outlet_m(), carving.random);
    let reach = (carving.valley_m / grid.cell_m()).ceil() as usize;
    let depths_m = &spill_m - &heights_m;
    let around_m = blurred(&depths_m, grid, 4.0 * carving.valley_m);
    let deepest_m = dilated(depths_m, grid, reach, f32::max);
    Zip::from(&mut heights_m).and(&spill_m).and(&deepest_m).and(&around_m).for_each(
        |height_m, spill_m, deepest_m, around_m| {
            // A narrow, steep pit takes little to fill, and a great gorge to drain.
            let is_pit = smoothstep(0.2, 0.6, (deepest_m - 2.0 * around_m) / carving.valley_m);
            *height_m = height_m.max(spill_m - (1.0 - lerp(SILTED[0], SILTED[1], is_pit)) * deepest_m);
        },
    );
    // On dead level ground, a cut would otherwise be ruled along the grid.
    heights_m.scaled_add(1e-4 * carving.valley_m, &wobble(grid, 3, carving.random.named("ways out")));
    give_outlet(&mut heights_m, frame);
    breach_depressions(&mut heights_m, cells, carving.outlet_m());

    // The cuts and the silt are dead level, and rivers are not.
    let least = GRADE * grid.cell_m();
    let drainage = Drainage::new(&heights_m, cells);
    drainage.upstream(flat_mut(&mut heights_m), |cell, route, height_m, below_m| {
        let gradient = flat(gradient)[cell].min(0.4);
        // A great river that really is nearly level must not be buried.
        let most_m = (height_m + MOST_GRADED * carving.valley_m * gradient).min(flat(&spill_m)[cell]);
        let graded_m = (below_m + least * gradient * route.length()).min(most_m).max(just_above(below_m));
        if height_m > carving.outlet_m() { height_m.max(graded_m) } else { height_m }
    });
    heights_m
}

impl Level {
    /// With no heights yet.
    fn on(lattice: &Grid, input_m: &Array2<f32>, carving: &Carving, random: Random) -> Self {
        let frame = Frame::around(lattice);
        let conditions = carving.source(lattice).conditions;
        let firmness = conditions.onto(&conditions.firmness(), &frame);
        // Faces that all stood at one angle would be as smooth as glass.
        let mut talus = wobble(&frame.grid, 2, random.named("crags"));
        for_rows(&mut talus, |y, out| {
            let slopes = Slopes::of_row(input_m, &frame.grid, y);
            for (x, out) in out.iter_mut().enumerate() {
                let (rock, own) = (carving.talus * firmness.at(x, y), slopes.steepness(x));
                *out = rock.max((own * own + SIDES * SIDES * rock * rock).sqrt())
                    * exp2(0.4 * carving.variety * (*out + 0.5));
            }
        });
        Self {
            lattice: *lattice,
            frame,
            heights_m: Array2::default((0, 0)),
            steepness: Array2::default((0, 0)),
            talus,
            erodibility: conditions.onto(&conditions.erodibility(), &frame),
            rainfall: conditions.onto(&conditions.rainfall, &frame),
            bedding: carving.strata.map(|strata| Bedding::new(strata, &frame, carving)),
        }
    }

    /// How much of the land's own shape gives way at a sample, from 0 to 1.
    #[inline(always)]
    fn wear(&self, x: usize, y: usize) -> f32 {
        (self.erodibility.at(x, y) * self.rainfall.at(x, y).sqrt()).min(1.0)
    }

    /// The input with its hollows breached and its main valleys sketched in, and the input itself.
    pub fn first(lattice: &Grid, carving: &Carving, random: Random) -> (Self, Array2<f32>) {
        let frame = Frame::around(lattice);
        let grid = &frame.grid;
        let input_m = extended(&carving.input_m(lattice), &frame, 1.0);
        let mut level = Self::on(lattice, &input_m, carving, random);
        let [relief, openness] = relief(&input_m, grid, carving.valley_m);

        let heights_m = drained(input_m.clone(), &frame, &(&relief / &openness), carving);
        let depth =
            |x, y| (level.erodibility.at(x, y) * level.rainfall.at(x, y).sqrt()).min(1.6) * openness[[y, x]];
        level.heights_m = spurs::added(heights_m, &frame, &relief, depth, carving);
        let hardness = wobble(grid, 6, random.named("hardness"));
        level.steepness = Zip::from(&relief)
            .and(&hardness)
            .par_map_collect(|relief, noise| STEEPNESS * relief * exp2(0.5 * carving.variety * noise));
        (level, input_m)
    }

    /// This level filtered onto a finer lattice and roughened, and the input there.
    pub fn refined(
        self,
        input_m: Array2<f32>,
        streams: &Streams,
        lattice: &Grid,
        carving: &Carving,
        random: Random,
    ) -> (Self, Array2<f32>) {
        let frame = Frame::around(lattice);
        let grid = &frame.grid;
        let broad_m = enlarged(&input_m, &self.frame, &frame);
        drop(input_m);
        let mut detail_m = carving.input_m(lattice);
        for_rows(&mut detail_m, |y, out| {
            out.iter_mut().enumerate().for_each(|(x, out)| *out -= broad_m[frame.index(x, y)])
        });
        let mut heights_m = extended(&detail_m, &frame, 0.0);
        drop(detail_m);
        let input_m = broad_m + &heights_m;
        let mut level = Self::on(lattice, &input_m, carving, random);

        // Without a warp, the coarse grid's straight reaches would show in every finer level.
        let smooth_m = enlarged(&self.heights_m, &self.frame, &frame);
        let warp = if level.cells_a_valley(carving) < 96.0 { 0.6 } else { 0.35 };
        let pushes = ["east", "south"].map(|name| {
            let mut push = wobble(grid, 3, random.named(name));
            for_rows(&mut push, |y, out| {
                out.iter_mut().enumerate().for_each(|(x, push)| *push *= warp * level.wear(x, y))
            });
            push
        });
        let (cell_m, noise) = (grid.cell_m(), random.named("roughness"));
        for_rows(&mut heights_m, |y, out| {
            let slopes = Slopes::of_row(&smooth_m, grid, y);
            for (x, out) in out.iter_mut().enumerate() {
                let (detail_m, wear) = (*out, level.wear(x, y));
                let carved_m = (input_m[[y, x]] - detail_m - smooth_m[[y, x]]).abs();
                let lost = wear * (1.0 - DETAIL_KEPT) * smoothstep(0.0, 0.1 * cell_m, carved_m);
                *out = grid.bilinear(&smooth_m, x as f32 + pushes[0][[y, x]], y as f32 + pushes[1][[y, x]])
                    + (1.0 - lost) * detail_m
                    + 0.5 * warp * wear * cell_m * slopes.steepness(x) * noise.normal(x as u32, y as u32);
            }
        });
        if level.cells_a_valley(carving) >= STEERED {
            // What has stood so far does not fail now, or each larger size would move whole mountainsides.
            let standing = gradients(&smooth_m, grid);
            for_rows(&mut level.talus, |y, out| {
                let beds = level.bedding.as_ref().map(|bedding| bedding.talus(row(&smooth_m, y), y));
                for (x, (talus, own)) in out.iter_mut().zip(row(&standing, y)).enumerate() {
                    *talus = talus.max(1.1 * own / beds.as_ref().map_or(1.0, |beds| beds[x].max(1.0)));
                }
            });
        }
        drop(smooth_m);
        streams.cut((&self.heights_m, &self.frame), &mut heights_m, &frame, &pushes);
        drop(pushes);
        level.heights_m = heights_m;
        level.steepness = self.frame.carry(&self.steepness, &frame, Kernel::Tent);
        level.steepness.par_mapv_inplace(|steepness| steepness.max(0.0));
        (level, input_m)
    }

    /// Bends the gullies, which like to run along the grid. The bends are fixed in metres, so all sizes agree.
    pub fn bend(&mut self, carving: &Carving) {
        let grid = &self.frame.grid;
        let [wavelength_m, bend_m] = BENDS.map(|valleys| valleys * carving.valley_m);
        let cells = (self.lattice.longer_m() as f32 / wavelength_m) as usize;
        let knots = Frame::around(
            &self.lattice.with_cells(cells.min(self.lattice.x.cells.max(self.lattice.y.cells))),
        );
        let [east, south] = ["east", "south"].map(|name| {
            let random = carving.random.named("bends").named(name);
            let pushes = from_fn(knots.grid.shape(), |x, y| {
                2.0 * bend_m / grid.cell_m() * random.normal(x as u32, y as u32)
            });
            knots.carry(&pushes, &self.frame, Kernel::BSpline)
        });
        self.heights_m = from_rows(grid.shape(), |y, out| {
            for (x, out) in out.iter_mut().enumerate() {
                let wear = self.wear(x, y);
                *out = grid.bicubic(
                    &self.heights_m,
                    x as f32 + wear * east[[y, x]],
                    y as f32 + wear * south[[y, x]],
                );
            }
        });
    }
}
