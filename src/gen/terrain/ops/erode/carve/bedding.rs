//! The beds of rock, as one level of carving meets them.

use ndarray::Array2;

use super::super::frame::Frame;
use super::setting::Carving;
use crate::core::array::row;
use crate::core::math::{exp2, log2};
use crate::r#gen::resample::Kernel;
use crate::r#gen::rock::{Profile, Strata};

/// Hillsides and streams steepen by this power of how much steeper their bed can stand.
const STEEPENING: f32 = 0.7;
/// On a fault they are gentler by this share.
const FAULTS: f32 = 0.6;

pub struct Bedding {
    /// The top of the stack, as levels count heights.
    datum_m: Array2<f32>,
    shattered: Array2<f32>,
    /// The run for each metre of rise of the steepest slope that stands, as a share of that at `talus_deg`.
    runs: Profile,
    hardness: Profile,
}

/// What the beds at the surface multiply a row's values by.
pub struct Factors {
    pub talus: Vec<f32>,
    pub steepness: Vec<f32>,
    pub erodibility: Vec<f32>,
}

impl Bedding {
    pub fn new(strata: &Strata, frame: &Frame, carving: &Carving) -> Self {
        let onto = |map| Frame::bare(&strata.grid).carry(map, frame, Kernel::Tent);
        // A slope crosses about this much of the stack in one cell.
        let span_m = 0.7 * frame.grid.cell_m();
        Self {
            datum_m: onto(&strata.datum_m) - carving.sea_m.unwrap_or(0.0),
            shattered: onto(&strata.shattered),
            runs: strata.profile(|bed| carving.talus / bed.steepest(), span_m),
            hardness: strata.profile(|bed| bed.hardness, span_m),
        }
    }

    fn depths_m(&self, heights_m: &[f32], y: usize) -> impl Iterator<Item = f32> {
        row(&self.datum_m, y).iter().zip(heights_m).map(|(datum_m, height_m)| datum_m - height_m)
    }

    /// [`Factors::talus`] alone.
    pub fn talus(&self, heights_m: &[f32], y: usize) -> Vec<f32> {
        self.depths_m(heights_m, y).map(|depth_m| 1.0 / self.runs.at(depth_m)).collect()
    }

    pub fn factors(&self, heights_m: &[f32], y: usize) -> Factors {
        let (talus, shattered) = (self.talus(heights_m, y), row(&self.shattered, y));
        let mut erodibility: Vec<_> =
            self.depths_m(heights_m, y).map(|depth_m| self.hardness.at(depth_m)).collect();
        let mut steepness = vec![0.0; talus.len()];
        for (((talus, steepness), erodibility), shattered) in
            talus.iter().zip(&mut steepness).zip(&mut erodibility).zip(shattered)
        {
            *steepness = exp2(STEEPENING * log2(*talus)) * (1.0 - FAULTS * shattered);
            *erodibility = exp2(0.5 - *erodibility + shattered);
        }
        Factors { talus, steepness, erodibility }
    }
}
