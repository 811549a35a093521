//! Unity: square RAW heights of 2ⁿ + 1 samples, south row first, and the textures of terrain layers.

use serde_json::json;

use super::export::{Container, Export};
use super::layout::{Asked, Layout};
use super::scenery::Models;
use super::skybox::Form;
use super::{Axes, Offer, Target, maps};
use crate::core::array::from_fn;
use crate::core::error::Result;
use crate::formats::picture::Picture;
use crate::formats::raw;
use crate::r#gen::normals::Green;
use crate::preset::output::Sizing;
use crate::store::manifest::FileEntry;

/// The fewest and the most cells along a terrain.
const SIDES: [usize; 2] = [32, 4096];

pub const TARGET: Target = Target {
    guide: include_str!("guides/unity.md"),
    script: Some(["Editor/TerragenImporter.cs", include_str!("scripts/TerragenImporter.cs")]),
    axes: Axes::Unity,
    container: Container::Png,
    green: Some(Green::OpenGl),
    layout: |asked| Ok(layout(asked)),
    // Textures have 2ⁿ texels, the outer ones centred on the terrain's edges.
    texture_cells: |cells, _| cells - 1,
    models: Models::EachVariant(usize::MAX),
    light_rotation: |sun| [sun.elevation_deg, (sun.azimuth_deg + 180.0) % 360.0],
    skybox: Form::Exr,
    take,
};

fn layout(asked: Asked) -> Layout {
    let Layout { tiles, cells: [across, down], .. } = asked.tiled(SIDES[1]);
    let side = match asked.sizing {
        Sizing::Resample => across.max(down).next_power_of_two(),
        // With square cells, it takes several terrains to cover an oblong.
        Sizing::Pad => across.min(down).next_power_of_two(),
        Sizing::Crop => 1 << across.min(down).ilog2(),
    };
    let side = side.max(SIDES[0]);
    let tiles = if asked.sizing == Sizing::Resample {
        tiles
    } else {
        asked.cells.map(|cells| asked.units(cells, side))
    };
    asked.laid(tiles, [side; 2], false, side)
}

fn take(export: &Export, offer: Offer) -> Result<()> {
    match offer {
        Offer::Heights(surface) => {
            let layout = export.layout()?;
            let grid = layout.fit(export.grid()).to;
            let [low_m, high_m] = surface.span_m();
            export.tell(json!({
                "terrain_width_m": grid.x.length_m / layout.tiles[0] as f64,
                "terrain_length_m": grid.y.length_m / layout.tiles[1] as f64,
                // Unity divides by 65536.
                "terrain_height_m": (high_m - low_m) * 65536.0 / 65535.0,
                "position_y_m": low_m,
            }));
            export.heights(surface, "raw", |name, shape @ (side, _), rows| {
                let content = "height, south row first: 0 is min_m and 65535 is max_m";
                let entry = FileEntry::new(
                    &format!("{name}.raw"),
                    content,
                    "raw, 16-bit unsigned, little-endian",
                    shape,
                );
                export.write(entry.ranged(surface.range_m), |sink| {
                    raw::write_rows(sink, side, 2 * side, &|y, out| {
                        surface.levels(rows, side - 1 - y, false, out)
                    })
                })
            })
        }
        Offer::Normals(ground) => export.normals(ground, false),
        Offer::Masks(masks) => {
            export.tell(json!({ "control_resolution": export.layout()?.cells[0] }));
            export.masks(masks, |_, _, _, weights| maps::splats(weights))
        }
        Offer::Material(layer, made) => {
            export.material(layer, "color", Picture::Color, &made.color)?;
            export.material(layer, "normal", Picture::Normals, &export.turned(&made.normal))?;
            let mask = from_fn(made.gloss.dim(), |x, y| {
                [0, 255, (made.height[[y, x]] >> 8) as u8, made.gloss[[y, x]]]
            });
            export.material(layer, "mask", Picture::Data, &mask)
        }
        Offer::Volume(name, _, volume) => export.atlas(name, volume).map(drop),
        Offer::Sky(map, daylight) => export.sky_with_sun(map, daylight),
        _ => Ok(()),
    }
}
