//! Unity: square RAW heights of 2ⁿ + 1 samples, south row first, and the textures of terrain layers.

use serde_json::json;

use super::skybox::Form;
use super::{Container, Export, Layout, Offer, Target};
use crate::core::error::Result;
use crate::core::math::{from_fn, row};
use crate::formats::picture::Picture;
use crate::formats::raw;
use crate::formats::raw::quantize;
use crate::r#gen::normals::Green;
use crate::store::manifest::FileEntry;

pub const TARGET: Target = Target {
    guide: include_str!("guides/unity.md"),
    container: Container::Png,
    green: Some(Green::OpenGl),
    layout: |cells, asked| {
        let layout = Layout::tiled(cells, asked, 4096);
        Ok(layout.with_cells(|_| layout.cells[0].max(layout.cells[1]).max(32).next_power_of_two()))
    },
    light_rotation: |sun| [sun.elevation_deg, (sun.azimuth_deg + 180.0) % 360.0],
    skybox: Form::Exr,
    take,
};

fn take(export: &Export, offer: Offer) -> Result<()> {
    // Textures have 2ⁿ texels, the outer ones centred on the terrain's edges.
    let textures = || export.layout().map(|layout| layout.with_cells(|cells| cells - 1));
    match offer {
        Offer::Heights(surface) => {
            let (grid, [low_m, high_m], [across, down]) =
                (surface.land.grid, surface.span_m(), export.layout()?.tiles);
            export.tell(json!({
                "terrain_width_m": grid.x.length_m / across as f64,
                "terrain_length_m": grid.y.length_m / down as f64,
                // Unity divides by 65536.
                "terrain_height_m": (high_m - low_m) * 65536.0 / 65535.0,
                "position_y_m": low_m,
            }));
            export.heights(surface, |name, heights_m| {
                let (side, content) =
                    (heights_m.nrows(), "height, south row first: 0 is min_m and 65535 is max_m");
                let entry = FileEntry::new(
                    &format!("{name}.raw"),
                    content,
                    "raw, 16-bit unsigned, little-endian",
                    heights_m.dim(),
                );
                export.write(entry.ranged(surface.range_m), |sink| {
                    raw::write_rows(sink, side, 2 * side, &|y, out| {
                        quantize(row(&heights_m, side - 1 - y), surface.range_m, false, out)
                    })
                })
            })
        }
        Offer::Normals(surface) => export.normals(surface, textures()?),
        Offer::Masks(surface, masks) => {
            export.tell(json!({ "control_resolution": textures()?.cells[0] + 1 }));
            export.color_and_splats(surface, masks, textures()?)
        }
        Offer::Map(surface, map, channels) => export.packed(surface, textures()?, map, channels),
        Offer::Material(layer, made) => {
            export.material(layer, "color", Picture::Color(made.color.clone()))?;
            export.material(layer, "normal", Picture::Normals(export.turned(&made.normal)))?;
            let mask = from_fn(made.gloss.dim(), |x, y| {
                [0, 255, (made.height[[y, x]] >> 8) as u8, made.gloss[[y, x]]]
            });
            export.material(layer, "mask", Picture::Data(mask))
        }
        Offer::Volume(name, _, volume) => export.atlas(name, volume).map(drop),
        Offer::Sky(map, daylight) => {
            let [pitch_deg, yaw_deg] = (TARGET.light_rotation)(&export.sun(daylight));
            export.tell(json!({ "sun_rotation_x_deg": pitch_deg, "sun_rotation_y_deg": yaw_deg }));
            export.panoramas(map, daylight)
        }
        Offer::Soil(..) | Offer::Skybox { .. } => Ok(()),
    }
}
