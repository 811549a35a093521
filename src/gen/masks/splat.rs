//! The share of each layer at each sample.

use std::sync::Arc;

use ndarray::{Array2, Zip};
use rayon::prelude::*;

use crate::core::array::{flat_mut, from_fn, row};
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::math::{band, degrees_of, slope_band, smoothstep, to_u8, vectorized};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::layers::Layer;
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::blur;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;

const VAST_M: f32 = 1e9;

/// Height above the sea or a nearby lake: 0 under water, and vast where there is none near.
pub fn above_water_m(land: &Land, above_lakes_m: Option<&Array2<f32>>) -> Array2<f32> {
    let sea_m = land.sea_level_m.unwrap_or(-VAST_M);
    from_fn(land.grid.shape(), |x, y| {
        let above_sea_m = (land.heights_m[[y, x]] - sea_m).max(0.0);
        above_lakes_m.map_or(above_sea_m, |lakes_m| lakes_m[[y, x]].min(above_sea_m))
    })
}

/// `None` if there are no lakes.
pub fn above_lakes_m(land: &Land, water: &Water) -> Option<Array2<f32>> {
    let grid = &land.grid;
    let mut above_m = (!water.lakes.is_empty()).then(|| Array2::from_elem(grid.shape(), VAST_M))?;
    for lake in &water.lakes {
        let mut wet = from_fn(grid.shape(), |x, y| {
            f32::from(lake.covers(x, y, land.heights_m[[y, x]], water.depth_m[[y, x]]))
        });
        grid.seal(&mut wet);
        let width_m = (wet.iter().filter(|&&wet| wet > 0.0).count() as f32).sqrt() * grid.cell_m();
        // Ground below a lake's outlet passes through its level too, but is no shore.
        let near = blur(&wet, grid, 0.3 * width_m);
        Zip::from(&mut above_m).and(&land.heights_m).and(&wet).and(&near).par_for_each(
            |above_m, height_m, &wet, &near| {
                let apart_m = (height_m - lake.level_m).abs()
                    + 0.01 * width_m * (1.0 / smoothstep(0.0, 0.25, near).max(1e-6) - 1.0);
                *above_m = if wet > 0.0 { 0.0 } else { above_m.min(apart_m) };
            },
        );
    }
    Some(above_m)
}

/// The weights of `count` layers, which sum to 255. Each coat is a layer's index and its opacity. They are
/// painted in order over the first layer.
pub fn weights(shape: (usize, usize), count: usize, coats: &[(usize, &Field)]) -> Vec<Array2<u8>> {
    let mut splats = vec![from_fn(shape, |_, _| 0u8); count];
    // From the top coat down, each takes its share of what is still bare, so the sum is exact.
    let mut bare = Array2::from_elem(shape, 255u8);
    for &(index, opacity) in coats.iter().rev() {
        let rows = flat_mut(&mut splats[index]).par_chunks_mut(shape.1);
        rows.zip(flat_mut(&mut bare).par_chunks_mut(shape.1)).enumerate().for_each(|(y, (splat, bare))| {
            let opacity = opacity.row(y);
            vectorized!(for ((splat, bare), opacity) in splat.iter_mut().zip(bare).zip(&opacity) {
                let taken = to_u8(opacity * f32::from(*bare) / 255.0);
                *splat += taken;
                *bare -= taken;
            })
        });
    }
    splats[0] += &bare;
    splats
}

/// The noise that a layer's borders stray by, and the level over which it is one of the layer's patches.
pub struct Patches {
    pub noise: Array2<f32>,
    pub level: f32,
}

impl Patches {
    pub fn new(layer: &Layer, grid: &Grid, random: Random) -> Self {
        // Patches fray into specks; with smooth borders they would look like camouflage.
        let exponent = if layer.cover < 1.0 { 1.05 } else { 1.4 };
        let size_m = 2.0 * layer.noise_m.unwrap_or(grid.longer_m() as f32 / 25.0);
        let noise = Fractal::below(size_m, exponent, random.named(&layer.name)).field(grid, [-1.0, 1.0]);
        Self { level: grid.level_under(&noise, layer.cover), noise }
    }
}

/// How far each sample is within a layer's limits, from 0 to 1. Only `shore_m` needs `above_water_m`.
pub fn within_limits(
    layer: Layer,
    patches: Arc<Patches>,
    land: Arc<Land>,
    above_water_m: Option<Arc<Array2<f32>>>,
) -> Field {
    // One loop a limit, so that each vectorises.
    Field::new(land.grid.shape(), move |y, out| {
        let Land { grid, heights_m, .. } = &*land;
        let (noise, patch, strays) = (row(&patches.noise, y), patches.level, layer.noise);
        vectorized!({
            let blend = layer.cover_blend;
            for (out, noise) in out.iter_mut().zip(noise) {
                *out = smoothstep(-blend, blend, noise - patch);
            }
            if let Some(range) = layer.height_m {
                let blend_m = layer.height_blend_m;
                for ((out, noise), height_m) in out.iter_mut().zip(noise).zip(row(heights_m, y)) {
                    *out *= band(range, blend_m, height_m + noise * strays * blend_m);
                }
            }
            if let Some(range) = layer.slope_deg {
                let (Slopes { east, south }, blend_deg) =
                    (Slopes::of_row(heights_m, grid, y), layer.slope_blend_deg);
                for ((out, noise), (east, south)) in out.iter_mut().zip(noise).zip(east.iter().zip(&south)) {
                    let slope_deg = degrees_of((east * east + south * south).sqrt());
                    *out *= slope_band(range, blend_deg, slope_deg + noise * strays * blend_deg);
                }
            }
            if let Some((top_m, above_water_m)) = layer.shore_m.zip(above_water_m.as_ref()) {
                for ((out, noise), above_m) in out.iter_mut().zip(noise).zip(row(above_water_m, y)) {
                    *out *= 1.0
                        - smoothstep(
                            0.75 * top_m,
                            1.25 * top_m,
                            above_m * (1.0 + 0.5 * noise * strays).max(0.3),
                        );
                }
            }
        })
    })
}
