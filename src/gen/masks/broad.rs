//! What the masks need that only the whole map can tell. A refined tile takes its part of these,
//! and is then painted by the same rules as the whole.

use ndarray::Array2;

use super::{Sources, color, splat};
use crate::core::grid::Grid;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::refine::Window;

pub struct Broad {
    /// The whole map's, which sets the scale of patterns.
    pub(super) grid: Grid,
    pub(super) flow: Array2<u8>,
    /// `None` if there are no lakes.
    pub(super) above_lakes_m: Option<Array2<f32>>,
    pub(super) lushness: Array2<f32>,
    pub(super) mottle: Array2<f32>,
    /// For each layer that is painted within limits: its noise, and the level over which that is a patch.
    pub(super) noises: Vec<Option<(Array2<f32>, f32)>>,
}

impl Broad {
    pub fn new(sources: &Sources, flow: Array2<u8>) -> Self {
        let (grid, longer_m) = (sources.land.grid, sources.land.grid.longer_m() as f32);
        let field = |size_m, exponent, name| {
            Fractal::below(size_m, exponent, sources.random.named(name)).field(&grid, [-1.0, 1.0])
        };
        let noises = sources.layers.iter().enumerate().map(|(index, (layer, _))| {
            (index > 0 && layer.cover > 0.0).then(|| {
                // Patches fray into specks; with smooth borders they would look like camouflage.
                let exponent = if layer.cover < 1.0 { 1.05 } else { 1.4 };
                let noise = field(2.0 * layer.noise_m.unwrap_or(longer_m / 25.0), exponent, &layer.name);
                let patch = grid.level_under(&noise, layer.cover);
                (noise, patch)
            })
        });
        Self {
            above_lakes_m: splat::above_lakes_m(sources.land, sources.water),
            lushness: color::lushness(sources, &flow),
            mottle: field(0.08 * longer_m, 1.2, "mottle"),
            noises: noises.collect(),
            grid,
            flow,
        }
    }

    pub fn within(&self, window: &Window) -> Self {
        let noise = |(noise, patch): &(Array2<f32>, f32)| (window.enlarged(noise), *patch);
        Self {
            grid: self.grid,
            flow: window.enlarged_bytes(&self.flow),
            above_lakes_m: self.above_lakes_m.as_ref().map(|map| window.enlarged(map)),
            lushness: window.enlarged(&self.lushness),
            mottle: window.enlarged(&self.mottle),
            noises: self.noises.iter().map(|own| own.as_ref().map(noise)).collect(),
        }
    }
}
