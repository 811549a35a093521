//! Godot 4 with Terrain3D: heights as an RGB float EXR, packed textures, and atlases with their `.import` files.

use ndarray::Array2;
use serde_json::json;

use super::export::{Container, Export};
use super::layout::{Asked, Layout};
use super::maps::{self, Image, Masks, Surface};
use super::scenery::Models;
use super::skybox::Form;
use super::{Axes, Offer, Target};
use crate::core::array::from_fn;
use crate::core::color;
use crate::core::error::Result;
use crate::core::param::to_json;
use crate::export::pieces::WIDEST;
use crate::formats::godot_import;
use crate::formats::picture::{Picture, joined};
use crate::r#gen::fit::Fit;
use crate::r#gen::normals::Green;
use crate::preset::output::Sizing;
use crate::store::manifest::FileEntry;

/// The sizes of Terrain3D's regions. The first three are chosen among, and the rest only if those are too small.
const REGIONS: [usize; 6] = [256, 128, 64, 512, 1024, 2048];
/// From the origin, each way.
const MOST_REGIONS: usize = 16;
const SPACINGS_M: [f64; 2] = [0.25, 100.0];
/// The bit of the control map that leaves a vertex out.
const HOLE: u32 = 1 << 2;

pub const TARGET: Target = Target {
    guide: include_str!("guides/godot.md"),
    script: Some(["import_terrain3d.gd", include_str!("scripts/import_terrain3d.gd")]),
    axes: Axes::Gltf,
    container: Container::Png,
    green: Some(Green::OpenGl),
    layout,
    texture_cells: |cells, _| cells,
    models: Models::EachVariant(usize::MAX),
    light_rotation: |sun| [-sun.elevation_deg, 180.0 - sun.azimuth_deg],
    skybox: Form::Exr,
    take,
};

/// Whole regions, since Terrain3D fills the rest of one with level ground. Its cells are square, so they are always kept.
fn layout(asked: Asked) -> Result<Layout, String> {
    let regions = |region: usize| {
        asked.cells.map(|cells| match asked.sizing {
            // A last row is not worth regions of its own.
            Sizing::Resample => cells.div_ceil(region),
            Sizing::Crop | Sizing::Pad => asked.units(cells + 1, region),
        })
    };
    let fits = |region: &usize| regions(*region).iter().all(|&count| count <= MOST_REGIONS);
    let changed = |&region: &usize| {
        (0..2).map(|i| (regions(region)[i] * region).abs_diff(asked.cells[i] + 1)).sum::<usize>()
    };
    let region =
        REGIONS[..3].iter().copied().filter(fits).min_by_key(changed).or(REGIONS.into_iter().find(fits));
    let region = region.ok_or_else(|| {
        let most = MOST_REGIONS * REGIONS[5];
        format!("Terrain3D reaches {most} samples from its origin. Lower --size or `terrain.refine`")
    })?;
    let tiles = regions(region).map(|count| (count * region).div_ceil(WIDEST));
    let cells = [0, 1].map(|i| regions(region)[i].div_ceil(tiles[i]) * region - 1);
    Ok(Asked { sizing: Sizing::Pad, ..asked }.laid(tiles, cells, true, region))
}

fn heights(export: &Export, surface: &Surface) -> Result<()> {
    let spacing_m = export.grid().x.cell_m();
    let [least_m, most_m] = SPACINGS_M;
    if !(least_m..=most_m).contains(&spacing_m) {
        export.job.warn(&format!(
            "for godot, samples are {} m apart, and Terrain3D holds Vertex Spacing between {least_m} and {most_m} m, \
             so the land would be the wrong size; change --size, --extent or `terrain.refine`",
            spacing_m as f32
        ));
    }
    export.tell(
        json!({ "vertex_spacing_m": spacing_m, "region_size": export.layout()?.unit, "unpadded_size": null }),
    );
    export.heights(surface, "exr", |name, shape, rows| export.greys(name, "height in metres", shape, rows))
}

/// For each sample, Terrain3D's word: the strongest layer, the next, and the share of that.
fn control_map(fit: &Fit, weights: &[Array2<u8>]) -> Array2<u32> {
    let first = fit.tile().first;
    from_fn(weights[0].dim(), |x, y| {
        let mut best = [(0, 0); 2];
        for (layer, own) in (0..).zip(weights) {
            let own = (u32::from(own[[y, x]]), layer);
            best = if own.0 > best[0].0 {
                [own, best[0]]
            } else {
                [best[0], if own.0 > best[1].0 { own } else { best[1] }]
            };
        }
        let [(most, base), (next, overlay)] = best;
        let blend = (255 * next + (most + next) / 2) / (most + next).max(1);
        let is_padding = first[0] + x > fit.from.x.cells || first[1] + y > fit.from.y.cells;
        base << 27
            | (if next == 0 { base } else { overlay }) << 22
            | blend << 14
            | if is_padding { HOLE } else { 0 }
    })
}

/// What the layers' own textures must be multiplied by to give the ground's colour. An alpha of a half leaves their roughness.
fn color_map(masks: &Masks, color: &Array2<[u8; 3]>, control: &Array2<u32>) -> Array2<[u8; 4]> {
    let linear = color::decoded_bytes();
    from_fn(color.dim(), |x, y| {
        let word = control[[y, x]];
        let [base, overlay] = [27, 22].map(|shift| masks.mean_colors[(word >> shift & 31) as usize]);
        let mean = color::mix(base, overlay, (word >> 14 & 255) as f32 / 255.0);
        joined(
            color::encode(
                [0, 1, 2].map(|i| (linear[usize::from(color[[y, x]][i])] / mean[i].max(1e-4)).min(1.0)),
            ),
            128,
        )
    })
}

fn take(export: &Export, offer: Offer) -> Result<()> {
    match offer {
        Offer::Heights(surface) => heights(export, surface),
        Offer::Normals(ground) => export.normals(ground, false),
        Offer::Masks(masks) => export.masks(masks, |fit, masks, color, weights| {
            let control = control_map(fit, weights);
            let tint = color_map(masks, color, &control);
            let mut images = maps::splats(weights);
            images.extend([
                Image::new(
                    "control_map",
                    "Terrain3D's control map: each float's bits are its word",
                    maps::Form::Greys,
                    &control,
                ),
                Image::picture(
                    "color_map",
                    "Terrain3D's colour map, which tints the layers",
                    Picture::ColorAndData,
                    &tint,
                ),
            ]);
            images
        }),
        Offer::Material(layer, made) => {
            export.tell(
                json!({ "uv_scale": { &layer.name: to_json(&(2.0 / layer.tile_m()).clamp(0.001, 2.0)) } }),
            );
            let (shape, normals) = (made.color.dim(), export.turned(&made.normal));
            let albedo = from_fn(shape, |x, y| joined(made.color[[y, x]], (made.height[[y, x]] >> 8) as u8));
            export.material(layer, "albedo_height", Picture::ColorAndData, &albedo)?;
            export.material(
                layer,
                "normal_roughness",
                Picture::Data,
                &from_fn(shape, |x, y| joined(normals[[y, x]], 255 - made.gloss[[y, x]])),
            )
        }
        Offer::Volume(name, _, volume) => {
            let atlas = export.atlas(name, volume)?;
            let entry = FileEntry::new(
                &format!("{name}.png.import"),
                "makes Godot import the atlas as a Texture3D",
                "text",
                (0, 0),
            );
            let text = godot_import::text([atlas.columns, atlas.rows]);
            export.write(entry, |sink| Ok(sink.write_all(text.as_bytes())?))
        }
        Offer::Sky(map, daylight) => export.sky_with_sun(map, daylight),
        _ => Ok(()),
    }
}
