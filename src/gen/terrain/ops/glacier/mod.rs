//! The `glacier` step: ice follows the land's valleys, and leaves troughs and cirques where it was.
//!
//! Only the troughs are cut. Arêtes and horns are what stands between them, and a small glacier's valley hangs
//! because it is cut less deeply than the large one that it joins.

mod flow;

use ndarray::{Array2, Zip};

use self::flow::{THICKNESS, Tongue};
use super::{Context, Operation, Role, Shaped};
use crate::core::array::flat;
use crate::core::grid::Grid;
use crate::core::math::{exp2, lerp, smooth_min, smoothstep};
use crate::core::param::params;
use crate::core::random::Random;
use crate::r#gen::cones::{self, Limit};
use crate::r#gen::octave::simplex;
use crate::r#gen::rock::Strata;
use crate::r#gen::terrain::brush::paint;
use crate::r#gen::terrain::lattice::{at_most, blurred, carried};
use crate::r#gen::terrain::water::hollows;
use crate::r#gen::terrain::{Land, SKETCH_CELLS, summits};

/// A trough's section is this share of the way from a parabola to a V.
const VEE: f32 = 0.3;
/// The rise over run of its walls in middling rock.
const WALL: f32 = 1.2;
/// The share of the land's fine relief that they keep.
const TEXTURE: f32 = 0.25;

params! {
    /// An ice age, and what it leaves: U-shaped troughs, cirques, arêtes, horns, hanging valleys and rock basins.
    /// Troughs that reach the sea are fjords. It needs valleys to follow, so it goes after `erode`.
    pub struct Glacier {
        /// The equilibrium line. Ice gathers above it and melts below. With `"none"`, about a third of the dry land is above it.
        snowline_m: Option<f32> = None, -100_000..=100_000;
        /// The width of a large glacier. Its thickness is a quarter of that. With `"none"`, 1/16 of the map. It is held
        /// to between 1/100 and 1/3 of the map.
        width_m: Option<f32> = None, 0.1..=10_000_000;
        /// How deeply ice cuts. At 1, by about a tenth of its width.
        strength: f32 = 1.0, 0..=4;
        /// Fills this many of the largest rock basins with lakes.
        lakes: usize = 3, 0..=32;
    }
}

struct Setting<'a> {
    snowline_m: f32,
    /// So far above the snow line, snow gathers at its full rate.
    span_m: f32,
    width_m: f32,
    strength: f32,
    strata: &'a Strata,
    random: Random,
}

/// The mean height of the ground above the sea, and its standard deviation.
fn spread_m(land: &Land) -> [f32; 2] {
    let dry = || {
        flat(&land.heights_m)
            .iter()
            .filter(|&&height_m| land.sea_level_m.is_none_or(|sea_m| height_m > sea_m))
    };
    let count = dry().count().max(1) as f64;
    let mean_m = dry().map(|&height_m| f64::from(height_m)).sum::<f64>() / count;
    let variance_m2 =
        dry().map(|&height_m| f64::from(height_m) - mean_m).map(|off_m| off_m * off_m).sum::<f64>() / count;
    [mean_m as f32, variance_m2.sqrt() as f32]
}

/// Paints across the width of each glacier. `change` has the old value, the bed's height, the ice's greatest
/// thickness, and the square of the share of the way to its edge.
fn across(
    map: &mut Array2<f32>,
    grid: &Grid,
    tongues: &[Tongue],
    change: impl Fn(f32, f32, f32, f32) -> f32 + Sync,
) {
    let cell_m = grid.x.cell_m() as f32;
    let disc = |tongue: &Tongue| tongue.reach.disc(tongue.radius_m[0].max(tongue.radius_m[1]));
    paint(map, grid, tongues, disc, |&Tongue { reach, bed_m, radius_m }, stroke| {
        reach.along(stroke, cell_m, |old, _, share, away_m2| {
            let radius_m = lerp(radius_m[0], radius_m[1], share);
            change(
                old,
                lerp(bed_m[0], bed_m[1], share),
                2.0 * THICKNESS * radius_m,
                away_m2 / (radius_m * radius_m),
            )
        })
    });
}

impl Operation for Glacier {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, sketch) = (&land.grid, context.sketch());
        let longer_m = grid.longer_m() as f32;
        let [mean_m, span_m] = spread_m(sketch);
        if span_m <= 1e-6 * longer_m {
            return land.heights_m.clone().into();
        }
        let setting = Setting {
            snowline_m: self.snowline_m.unwrap_or(mean_m + 0.5 * span_m),
            span_m,
            width_m: self.width_m.unwrap_or(longer_m / 16.0).clamp(longer_m / 100.0, longer_m / 3.0),
            strength: self.strength,
            strata: context.strata(),
            random: context.random,
        };
        let tongues = flow::tongues(sketch, &setting);
        if tongues.is_empty() {
            return land.heights_m.clone().into();
        }
        let lattice = sketch.grid.unique();
        let mut ice_m = Array2::zeros(lattice.shape());
        across(&mut ice_m, &lattice, &tongues, |old_m, _, thickness_m, out| {
            old_m.max(thickness_m * (1.0 - out))
        });
        let mut heights_m = setting.cut(land, &tongues);
        setting.override_ribs(&mut heights_m, grid, &ice_m, &lattice);
        setting.rebound(land, &mut heights_m);
        summits::keep(&land.heights_m, &mut heights_m, grid, 1.5 * setting.width_m);
        let coarse = at_most(grid, SKETCH_CELLS);
        let mut basins = hollows(&carried(&heights_m, grid, &coarse), &coarse, land.outlet_m());
        basins.truncate(self.lakes);
        Shaped { ice_m: Some(carried(&ice_m, &lattice, grid)), basins, ..heights_m.into() }
    }

    fn reads_sketch(&self) -> bool {
        true
    }

    fn reads_rock(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        24
    }
}

impl Setting<'_> {
    /// The land with its troughs.
    fn cut(&self, land: &Land, tongues: &[Tongue]) -> Array2<f32> {
        let grid = &land.grid;
        let mut troughs_m = Array2::from_elem(grid.shape(), cones::NONE);
        across(&mut troughs_m, grid, tongues, |old_m, bed_m, thickness_m, out| {
            if out <= 1.0 { old_m.min(bed_m + thickness_m * lerp(out, out.sqrt(), VEE)) } else { old_m }
        });

        // Above the ice, the undercut walls fail back to what their rock can hold.
        let mut walls = self.strata.exposed(&land.heights_m, grid, 0.1 * self.width_m, |bed| bed.hardness);
        let buttresses = simplex(grid, 0.2 * self.width_m, self.random.named("buttresses"));
        Zip::from(&mut walls)
            .and(&{ buttresses })
            .par_for_each(|out, buttress| *out = WALL * exp2(*out - 0.5 + 0.8 * buttress));
        let mut heights_m = cones::lowered(troughs_m, grid, Limit::Mapped(&{ walls }));

        let smooth_m = blurred(&land.heights_m, grid, 0.06 * self.width_m);
        Zip::from(&mut heights_m).and(&land.heights_m).and(&smooth_m).par_for_each(
            |out, &ground_m, &smooth_m| {
                let trough_m =
                    smooth_min(*out + TEXTURE * (ground_m - smooth_m), ground_m, 0.015 * self.width_m);
                *out = lerp(ground_m, trough_m, (2.0 * self.strength).min(1.0));
            },
        );
        heights_m
    }

    /// Ice runs over the low ribs between its streams and rounds them. Only what stands above it stays sharp.
    fn override_ribs(&self, heights_m: &mut Array2<f32>, grid: &Grid, ice_m: &Array2<f32>, lattice: &Grid) {
        let coarse_m = carried(heights_m, grid, lattice);
        let [fine_m, smooth_m, broad_m] =
            [0.05, 0.1, 0.5].map(|widths| blurred(&coarse_m, lattice, widths * self.width_m));
        let mut wear = fine_m - broad_m;
        Zip::from(&mut wear).and(&blurred(ice_m, lattice, 0.2 * self.width_m)).for_each(|out, ice_m| {
            let is_covered =
                smoothstep(0.0, 0.02, ice_m / self.width_m) * smoothstep(0.09, 0.02, *out / self.width_m);
            *out = 0.6 * self.strength.min(1.0) * is_covered;
        });
        let [smooth_m, wear] = [smooth_m, wear].map(|map| carried(&map, lattice, grid));
        Zip::from(heights_m).and(&smooth_m).and(&wear).par_for_each(|height_m, smooth_m, wear| {
            // Hollows fill by half as much as ribs wear.
            let change_m = smooth_m - *height_m;
            *height_m += wear * smooth_min(change_m, 0.5 * change_m, 0.005 * self.width_m);
        });
    }

    /// Raises the land by what it has broadly lost, as the crust does when it is unloaded. Coasts stay where they are.
    fn rebound(&self, land: &Land, heights_m: &mut Array2<f32>) {
        let uplift_m = blurred(&(&land.heights_m - &*heights_m), &land.grid, 1.3 * self.width_m);
        Zip::from(heights_m).and(&uplift_m).par_for_each(|height_m, &uplift_m| {
            let dry = |sea_m: f32| smoothstep(0.0, 3.0 * uplift_m.abs() + 1e-6, *height_m - sea_m);
            *height_m += uplift_m * land.sea_level_m.map_or(1.0, dry);
        });
    }
}
