//! What holds at every level of carving.

use ndarray::Array2;

use super::super::conditions::Conditions;
use super::lattice::onto;
use crate::core::grid::Grid;
use crate::core::random::Random;
use crate::r#gen::rock::Strata;

/// How far under the sea its bed is taken to be at most, in valley sizes. Deep water would otherwise pull
/// the coast of a coarse lattice inland.
const SHELF: f32 = 0.001;

#[derive(Clone, Copy)]
pub struct Surface<'a> {
    pub heights_m: &'a Array2<f32>,
    pub conditions: &'a Conditions,
}

pub struct Carving<'a> {
    pub land: Surface<'a>,
    pub sketch: Surface<'a>,
    /// Ground at or below this is an outlet. Levels count heights from it.
    pub sea_m: Option<f32>,
    pub valley_m: f32,
    /// Rise over run.
    pub talus: f32,
    pub variety: f32,
    /// `None` if all the rock is alike.
    pub strata: Option<&'a Strata>,
    /// Along the longer side of the last lattice.
    pub most_cells: usize,
    pub sediment: f32,
    pub random: Random,
}

impl Carving<'_> {
    /// A level's height for the sea.
    pub fn outlet_m(&self) -> f32 {
        if self.sea_m.is_some() { 0.0 } else { f32::MIN }
    }

    /// The sketch wherever it has the detail, so that coarse levels are the same at any size.
    pub fn source(&self, lattice: &Grid) -> Surface<'_> {
        let sketch = self.sketch.conditions.grid;
        if lattice.x.cells <= sketch.x.cells && lattice.y.cells <= sketch.y.cells {
            self.sketch
        } else {
            self.land
        }
    }

    /// A surface's heights as levels count them.
    pub fn above_sea(&self, surface: Surface) -> Array2<f32> {
        let (sea_m, least_m) = (self.sea_m.unwrap_or(0.0), self.outlet_m() - SHELF * self.valley_m);
        let mut heights_m = surface.heights_m.clone();
        heights_m.par_mapv_inplace(|height_m| (height_m - sea_m).max(least_m));
        heights_m
    }

    /// The land before erosion, on a lattice.
    pub fn input_m(&self, lattice: &Grid) -> Array2<f32> {
        let source = self.source(lattice);
        onto(self.above_sea(source), &source.conditions.grid, lattice)
    }
}
