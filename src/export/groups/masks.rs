//! `masks/*`: maps that describe the land.

use ndarray::Array2;
use rayon::prelude::*;

use super::{Group, Maker, of_land};
use crate::bake::recipe::Section;
use crate::bake::surface::{Scales, Surface};
use crate::core::error::Result;
use crate::core::math::{extremes, flat, from_fn, to_u16};
use crate::export::job::Job;
use crate::export::targets::{self, Asset};
use crate::formats::png::Pixels;
use crate::r#gen::layers;
use crate::r#gen::masks::shape;
use crate::store::manifest::FileEntry;

/// The tables that decide the masks.
pub const SECTIONS: &[Section] =
    &[Section::Terrain, Section::Snow, Section::Layers, Section::SoilHorizons, Section::Masks];

pub const GROUP: Group = Group {
    name: "masks",
    about: Some("Bake the masks: slope, flow, occlusion, splat weights, colour and more"),
    sections: SECTIONS,
    costs: |world| {
        let layers = layers::enabled(&world.layers).count() as u64;
        vec![of_land(world, 30 + 5 * layers, 0), targets::cost(world, 20 + layers)]
    },
    maker: Maker::FromLand(bake),
};

fn bake(job: &Job, surface: &Surface) -> Result<()> {
    let (land, masks) = (&surface.land, surface.masks());
    for layer in layers::enabled(&job.world.layers).skip(1).filter(|layer| layer.covers_everything()) {
        job.note(&format!(
            "the layer `{}` has no limits, so it hides all those before it; check its name, or give it `height_m`, `slope_deg` or `cover`",
            layer.name
        ));
    }
    let shape = land.grid.shape();
    let entry = |name: &str, content: &str, pixels| {
        FileEntry::png(&format!("masks/{name}.png"), content, shape, pixels)
    };
    let grey = |name: &str, content: &str, map: &Array2<u8>| {
        job.write_map(entry(name, content, Pixels::Grey8), map, Pixels::Grey8)
    };
    let depth = |name: &str, content: &str, depth_m: Option<&Array2<f32>>, scale: fn(Scales) -> f32| {
        let own = || depth_m.map_or(0.0, |depth_m| extremes(flat(depth_m))[1]);
        let max_m = surface.scales.map_or_else(own, scale);
        // Whatever has any depth keeps some, so that the mask also says where.
        let level = |depth_m: f32| if depth_m > 0.0 { to_u16(depth_m / max_m).max(1) } else { 0 };
        let levels = from_fn(shape, |x, y| depth_m.map_or(0, |depth_m| level(depth_m[[y, x]])).to_be_bytes());
        let entry = entry(name, &format!("{content}: 65535 is max_m"), Pixels::Grey16).with("max_m", max_m);
        job.write_map(entry, &levels, Pixels::Grey16)
    };
    let files: [&(dyn Fn() -> Result<()> + Sync); 11] = [
        &|| job.export(Asset::Masks(surface)),
        &|| {
            job.write_map(
                entry("color", "the ground's colour, unlit", Pixels::Srgb8),
                &masks.color,
                Pixels::Srgb8,
            )
        },
        &|| grey("slope", "slope: 0 is level and 255 is 90°", &shape::slope(land)),
        &|| {
            let (map, half_per_m) = shape::curvature(land, surface.scales.map(|scales| scales.half_per_m));
            let content =
                "0.5 + 0.5·c/(|c| + half_per_m), c being minus the Laplacian of height: crests are bright";
            job.write_map(
                entry("curvature", content, Pixels::Grey8).with("half_per_m", half_per_m),
                &map,
                Pixels::Grey8,
            )
        },
        &|| grey("flow", "the logarithm of drainage area: 0 is one cell and 255 the whole map", &masks.flow),
        &|| grey("occlusion", "ambient occlusion: 255 is open sky", &masks.occlusion),
        &|| grey("grass", "grass density", &masks.grass),
        &|| {
            depth("sediment", "the thickness of sediment and dune sand", land.sediment_m.as_ref(), |scales| {
                scales.sediment_m
            })
        },
        &|| {
            depth("water_depth", "the depth of the sea and lakes", Some(&surface.water().depth_m), |scales| {
                scales.water_m
            })
        },
        &|| depth("dig_depth", "the depth dug", land.dug_m.as_ref(), |scales| scales.dug_m),
        &|| {
            layers::enabled(&job.world.layers).zip(&masks.splats).try_for_each(|(layer, splat)| {
                grey(&format!("splat_{}", layer.name), "a layer's weight: the layers sum to 255", splat)
            })
        },
    ];
    files.par_iter().with_max_len(1).try_for_each(|write| write())
}
