//! The stack of beds by depth below the top of the first, and quick tables of their properties.

use super::{Bed, Rock};
use crate::core::math::{lerp, split};

/// Entries in a table, for one repeat of the stack.
const ENTRIES: usize = 4096;

pub struct Column {
    pub beds: Vec<Bed>,
    /// The depth of each one's bottom.
    bottoms_m: Vec<f64>,
}

/// A property of the rock by depth.
pub struct Profile {
    /// The last is the first again.
    values: Vec<f32>,
    entries_a_metre: f32,
}

/// The side of a canyon in which every bed stands at its steepest. Its run is counted from the top of the first bed.
pub struct Wall {
    /// The depth and the run at the top of each bed, and at the bottom of the last.
    corners_m: Vec<[f32; 2]>,
}

impl Column {
    pub fn wall(&self) -> Wall {
        let corner =
            |depth_m: f64| [depth_m, self.integral(&|bed| 1.0 / bed.steepest(), depth_m)].map(|m| m as f32);
        Wall { corners_m: [0.0].iter().chain(&self.bottoms_m).copied().map(corner).collect() }
    }

    pub fn of(rock: &Rock) -> Self {
        let beds = rock.stack();
        let deeper = |depth_m: &mut f64, bed: &Bed| {
            *depth_m += f64::from(bed.thickness_m);
            Some(*depth_m)
        };
        Self { bottoms_m: beds.iter().scan(0.0, deeper).collect(), beds }
    }

    pub fn period_m(&self) -> f64 {
        self.bottoms_m[self.beds.len() - 1]
    }

    /// Which of the beds is at a depth.
    pub fn index(&self, depth_m: f32) -> usize {
        let depth_m = f64::from(depth_m).rem_euclid(self.period_m());
        self.bottoms_m.partition_point(|&bottom_m| bottom_m <= depth_m).min(self.beds.len() - 1)
    }

    /// The sum of a property from the top of the first bed down to a depth.
    pub fn integral(&self, property: &impl Fn(&Bed) -> f32, depth_m: f64) -> f64 {
        let repeats = (depth_m / self.period_m()).floor();
        let rest_m = depth_m - repeats * self.period_m();
        let part = |(bed, bottom_m): (&Bed, &f64)| {
            let thickness_m = f64::from(bed.thickness_m);
            let passed_m = (rest_m - (bottom_m - thickness_m)).clamp(0.0, thickness_m);
            f64::from(property(bed)) * (repeats * thickness_m + passed_m)
        };
        self.beds.iter().zip(&self.bottoms_m).map(part).sum()
    }

    /// The mean of a property over `span_m` of depth, so that beds too thin for the cells do not alias.
    pub fn profile(&self, property: impl Fn(&Bed) -> f32, span_m: f32) -> Profile {
        let step_m = self.period_m() / ENTRIES as f64;
        let span_m = f64::from(span_m).max(step_m);
        let mean = |entry: usize| {
            let [top, bottom] =
                [-0.5, 0.5].map(|side| self.integral(&property, entry as f64 * step_m + side * span_m));
            ((bottom - top) / span_m) as f32
        };
        Profile { values: (0..=ENTRIES).map(mean).collect(), entries_a_metre: (1.0 / step_m) as f32 }
    }
}

impl Wall {
    /// A height's level, where the top of the stack is at `datum_m`. It rises by 1 for each metre of the wall's run.
    pub fn level_m(&self, height_m: f32, datum_m: f32) -> f32 {
        self.mean_run() * datum_m - self.other(0, datum_m - height_m)
    }

    #[inline(always)]
    pub fn height_m(&self, level_m: f32, datum_m: f32) -> f32 {
        datum_m - self.other(1, self.mean_run() * datum_m - level_m)
    }

    /// For each metre of depth. Counting the datum in at this rate keeps the beds' dip out of the wall's slope.
    fn mean_run(&self) -> f32 {
        let [depth_m, run_m] = self.corners_m[self.corners_m.len() - 1];
        run_m / depth_m
    }

    /// One coordinate of a place on the wall, from the other.
    #[inline(always)]
    fn other(&self, known: usize, value_m: f32) -> f32 {
        let (corners_m, last) = (&self.corners_m, self.corners_m.len() - 1);
        let (repeats, share) = split(value_m / corners_m[last][known]);
        let within_m = share * corners_m[last][known];
        let next = corners_m.partition_point(|corner_m| corner_m[known] <= within_m).clamp(1, last);
        let [top_m, bottom_m] = [corners_m[next - 1], corners_m[next]];
        let down = (within_m - top_m[known]) / (bottom_m[known] - top_m[known]).max(1e-9);
        repeats as f32 * corners_m[last][1 - known]
            + lerp(top_m[1 - known], bottom_m[1 - known], down.min(1.0))
    }
}

impl Profile {
    #[inline(always)]
    pub fn at(&self, depth_m: f32) -> f32 {
        let (entry, share) = split(depth_m * self.entries_a_metre);
        let entry = entry as usize % ENTRIES;
        lerp(self.values[entry], self.values[entry + 1], share)
    }
}
