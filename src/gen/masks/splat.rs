//! The share of each layer at each sample.

use ndarray::{Array2, Zip};

use super::Sources;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::layers::{Claim, Layer};
use crate::r#gen::math::{band, for_rows, from_fn, row, slope_band, smoothstep, to_u8};
use crate::r#gen::normals::Slopes;
use crate::r#gen::resample::blur;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;

/// Height above the sea or a nearby lake: 0 under water, and vast where there is none near.
pub fn above_water_m(land: &Land, water: &Water) -> Array2<f32> {
    let grid = &land.grid;
    let sea_m = land.sea_level_m.unwrap_or(-1e9);
    let mut above_m = from_fn(grid.shape(), |x, y| (land.heights_m[[y, x]] - sea_m).max(0.0));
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
    above_m
}

/// Layers are painted in order over the first, and then their claims are, in order again.
pub fn weights(sources: &Sources, flow: &Array2<u8>, above_water_m: &Array2<f32>) -> Vec<Array2<u8>> {
    let shape = sources.land.grid.shape();
    let mut splats = vec![Array2::zeros(shape); sources.layers.len()];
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
            .and_then(|claim| claimed(claim, sources, flow))
            .into_iter()
            .for_each(|opacity| paint(index, opacity));
    }
    for (index, layer) in layers().filter(|&(index, layer)| index > 0 && layer.cover > 0.0) {
        paint(index, within_limits(layer, sources, above_water_m));
    }
    splats[0] += &bare;
    splats
}

fn claimed(
    claim: Claim,
    Sources { land, snow, water, .. }: &Sources,
    flow: &Array2<u8>,
) -> Option<Array2<f32>> {
    let thick_m = 0.1 * land.grid.cell_m();
    match claim {
        Claim::Snow => Some(
            Zip::from(*snow)
                .and(&water.depth_m)
                .par_map_collect(|&snow, &depth_m| if depth_m > 0.0 { 0.0 } else { f32::from(snow) / 255.0 }),
        ),
        Claim::Dug => Some(land.dug_m.as_ref()?.mapv(|depth_m| smoothstep(0.02, 0.2, depth_m))),
        Claim::Sediment => Some(land.sediment_m.as_ref()?.mapv(|depth_m| smoothstep(0.0, thick_m, depth_m))),
        Claim::Streams => Some(flow.mapv(|flow| smoothstep(0.55, 0.68, f32::from(flow) / 255.0))),
    }
}

fn within_limits(layer: &Layer, sources: &Sources, above_water_m: &Array2<f32>) -> Array2<f32> {
    let Land { grid, heights_m, .. } = sources.land;
    let size_m = layer.noise_m.unwrap_or(grid.longer_m() as f32 / 25.0);
    let mut opacity =
        Fractal::below(2.0 * size_m, 1.4, sources.random.named(&layer.name)).field(grid, [-1.0, 1.0]);
    let patch = grid.level_under(&opacity, layer.cover);
    for_rows(&mut opacity, |y, out| {
        let slopes = Slopes::of_row(heights_m, grid, y);
        for (x, (out, (&height_m, &above_m))) in
            out.iter_mut().zip(row(heights_m, y).iter().zip(row(above_water_m, y))).enumerate()
        {
            let (noise, stray) = (*out, *out * layer.noise);
            *out = smoothstep(-0.15, 0.15, noise - patch)
                * layer.height_m.map_or(1.0, |range| {
                    band(range, layer.height_blend_m, height_m + stray * layer.height_blend_m)
                })
                * layer.slope_deg.map_or(1.0, |range| {
                    slope_band(
                        range,
                        layer.slope_blend_deg,
                        slopes.degrees(x) + stray * layer.slope_blend_deg,
                    )
                })
                * layer.shore_m.map_or(1.0, |top_m| {
                    1.0 - smoothstep(0.75 * top_m, 1.25 * top_m, above_m * (1.0 + 0.5 * stray).max(0.3))
                });
        }
    });
    opacity
}
