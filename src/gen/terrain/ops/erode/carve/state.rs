//! What carving works on.

use ndarray::{Array2, Zip};

use super::super::conditions::Spread;
use super::super::frame::Frame;
use super::bedding::Bedding;
use super::setting::Carving;
use crate::core::array::flat_mut;
use crate::core::grid::Grid;
use crate::core::math::ordered;
use crate::core::random::Random;
use crate::r#gen::drainage::{Cells, fill_depressions};

/// Every map is on `frame`.
pub struct Level {
    pub lattice: Grid,
    pub frame: Frame,
    pub heights_m: Array2<f32>,
    /// The slope of a hillside, before the talus limits it.
    pub steepness: Array2<f32>,
    /// The steepest slope that stands.
    pub talus: Array2<f32>,
    pub erodibility: Spread<Array2<f32>>,
    pub rainfall: Spread<Array2<f32>>,
    pub bedding: Option<Bedding>,
}

impl Level {
    pub fn cells_a_valley(&self, carving: &Carving) -> f32 {
        carving.valley_m / self.lattice.cell_m()
    }

    /// Puts the coast where the input has it, and fills hollows so that all land drains.
    pub fn open_hollows(&mut self, input_m: &Array2<f32>, carving: &Carving, random: Random) {
        if carving.sea_m.is_some() {
            // Ground rises to twice its height at most, or hills would bury the beaches.
            Zip::from(&mut self.heights_m).and(input_m).par_for_each(|height_m, &input_m| {
                *height_m =
                    if input_m <= 0.0 { input_m } else { height_m.clamp(0.05 * input_m, 2.0 * input_m) };
            });
        }
        give_outlet(&mut self.heights_m, &self.frame);
        fill_depressions(&mut self.heights_m, Cells::of(&self.frame.grid), carving.outlet_m(), random);
    }
}

/// A map that wraps has no edge to drain by, and a coarse lattice can miss its sea.
pub fn give_outlet(heights_m: &mut Array2<f32>, frame: &Frame) {
    if frame.grid.x.wraps
        && let Some(lowest_m) = flat_mut(heights_m).iter_mut().min_by_key(|height_m| ordered(**height_m))
    {
        *lowest_m = lowest_m.min(0.0);
    }
}
