//! The share of each layer at each sample.

use ndarray::{Array2, Zip};

use super::{Broad, Sources};
use crate::core::math::{
    band, degrees_of, from_fn, from_rows, row, slope_band, smoothstep, to_u8, vectorized,
};
use crate::r#gen::layers::{Claim, Layer};
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::blur;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;

const VAST_M: f32 = 1e9;

/// Height above the sea or a nearby lake: 0 under water, and vast where there is none near.
pub fn above_water_m(land: &Land, broad: &Broad) -> Array2<f32> {
    let sea_m = land.sea_level_m.unwrap_or(-VAST_M);
    from_fn(land.grid.shape(), |x, y| {
        let above_sea_m = (land.heights_m[[y, x]] - sea_m).max(0.0);
        broad.above_lakes_m.as_ref().map_or(above_sea_m, |lakes_m| lakes_m[[y, x]].min(above_sea_m))
    })
}

pub fn above_lakes_m(land: &Land, water: &Water) -> Option<Array2<f32>> {
    let grid = &land.grid;
    let mut above_m = (!water.lakes.is_empty()).then(|| Array2::from_elem(grid.shape(), VAST_M))?;
    for lake in &water.lakes {
        let wet = from_fn(grid.shape(), |x, y| {
            f32::from(lake.covers(x, y, land.heights_m[[y, x]], water.depth_m[[y, x]]))
        });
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

/// Layers are painted in order over the first, and then their claims are, in order again.
pub fn weights(sources: &Sources, broad: &Broad, above_water_m: &Array2<f32>) -> Vec<Array2<u8>> {
    let shape = sources.land.grid.shape();
    let mut splats = vec![from_fn(shape, |_, _| 0u8); sources.layers.len()];
    // From the top coat down, each takes its share of what is still bare, so the sum is exact.
    let mut bare = Array2::from_elem(shape, 255u8);
    let mut paint = |index: usize, opacity: Array2<f32>| {
        Zip::from(&mut splats[index]).and(&mut bare).and(&opacity).par_for_each(
            |splat: &mut u8, bare, opacity| {
                let taken = to_u8(opacity * f32::from(*bare) / 255.0);
                (*splat, *bare) = (*splat + taken, *bare - taken);
            },
        );
    };
    let layers = || sources.layers.iter().map(|&(layer, _)| layer).enumerate().rev();
    for (index, layer) in layers() {
        layer
            .claims
            .and_then(|claim| claimed(claim, sources, broad))
            .into_iter()
            .for_each(|opacity| paint(index, opacity));
    }
    for (index, layer) in layers() {
        if let Some(noise) = &broad.noises[index] {
            paint(index, within_limits(layer, noise, sources.land, above_water_m));
        }
    }
    splats[0] += &bare;
    splats
}

fn claimed(
    claim: Claim,
    Sources { land, snow, water, horizons, .. }: &Sources,
    Broad { grid, flow, .. }: &Broad,
) -> Option<Array2<f32>> {
    let thick_m = 0.1 * grid.cell_m();
    match claim {
        Claim::Snow => Some(
            Zip::from(*snow)
                .and(&water.depth_m)
                .par_map_collect(|&snow, &depth_m| if depth_m > 0.0 { 0.0 } else { f32::from(snow) / 255.0 }),
        ),
        Claim::Dug => Some(land.dug_m.as_ref()?.mapv(|depth_m| smoothstep(0.02, 0.2, depth_m))),
        Claim::Bedrock => {
            let (dug_m, (_, above)) = (land.dug_m.as_ref()?, horizons.split_last()?);
            let top_m = above.iter().map(|horizon| horizon.thickness_m).sum::<f32>().max(0.1);
            Some(from_rows(land.grid.shape(), |y, out| {
                let slopes = Slopes::of_row(&land.heights_m, &land.grid, y);
                for (x, out) in out.iter_mut().enumerate() {
                    *out = smoothstep(0.85 * top_m, 1.15 * top_m, dug_m[[y, x]])
                        * smoothstep(0.6, 1.1, slopes.steepness(x));
                }
            }))
        }
        Claim::Sediment => Some(land.sediment_m.as_ref()?.mapv(|depth_m| smoothstep(0.0, thick_m, depth_m))),
        Claim::Streams => Some(flow.mapv(|flow| smoothstep(0.55, 0.68, f32::from(flow) / 255.0))),
    }
}

fn within_limits(
    layer: &Layer,
    (noise, patch): &(Array2<f32>, f32),
    Land { grid, heights_m, .. }: &Land,
    above_water_m: &Array2<f32>,
) -> Array2<f32> {
    // One loop a limit, so that each vectorises.
    from_rows(grid.shape(), |y, out: &mut [f32]| {
        let (noise, patch, strays) = (row(noise, y), *patch, layer.noise);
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
            if let Some(top_m) = layer.shore_m {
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
