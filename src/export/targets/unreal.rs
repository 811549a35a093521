//! Unreal: a 16-bit PNG of a landscape size, a weight map for each layer, and DirectX normals.

use serde_json::json;

use super::skybox::Form;
use super::{Container, Export, Layout, Offer, Target};
use crate::core::error::Result;
use crate::core::math::row;
use crate::formats::picture::Picture;
use crate::formats::png::{self, Pixels};
use crate::formats::raw::quantize;
use crate::r#gen::layers;
use crate::r#gen::normals::Green;
use crate::store::manifest::FileEntry;

/// The cells of the landscape sizes. All but the last are whole components of 126.
const SIZES: [usize; 7] = [126, 252, 504, 1008, 2016, 4032, LARGEST];
const LARGEST: usize = 8128;

pub const TARGET: Target = Target {
    guide: include_str!("guides/unreal.md"),
    container: Container::Png,
    green: Some(Green::DirectX),
    layout: |cells, asked| {
        let nearest =
            |cells: usize| SIZES.into_iter().rev().min_by_key(|size| size.abs_diff(cells)).unwrap_or(LARGEST);
        let layout = Layout::tiled(cells, asked, 8192).with_cells(nearest);
        // Both sides must be whole components of one size.
        Ok(layout.with_cells(|cells| if layout.cells.contains(&LARGEST) { LARGEST } else { cells }))
    },
    light_rotation: |sun| [-sun.elevation_deg, (sun.azimuth_deg + 90.0) % 360.0],
    skybox: Form::Hdr,
    take,
};

fn take(export: &Export, offer: Offer) -> Result<()> {
    match offer {
        Offer::Heights(surface) => {
            let (grid, [low_m, high_m]) = (export.layout()?.fit(surface.land.grid).to, surface.span_m());
            // A height in centimetres is (v − 32768) / 128 × the Z scale, plus the Z location.
            let z_scale = 100.0 * (high_m - low_m) * 128.0 / 65535.0;
            export.tell(json!({
                "x_scale": 100.0 * grid.x.cell_m(),
                "y_scale": 100.0 * grid.y.cell_m(),
                "z_scale": z_scale,
                "z_location_cm": 100.0 * low_m + 256.0 * z_scale,
                "sea_z_cm": surface.sea_m().map(|sea_m| 100.0 * sea_m),
            }));
            export.heights(surface, |name, heights_m| {
                let entry = FileEntry::png(
                    &format!("{name}.png"),
                    "height: 0 is min_m and 65535 is max_m",
                    heights_m.dim(),
                    Pixels::Grey16,
                );
                export.write(entry.ranged(surface.range_m), |sink| {
                    png::write_rows(sink, heights_m.dim(), Pixels::Grey16, &|y, out| {
                        quantize(row(&heights_m, y), surface.range_m, true, out)
                    })
                })
            })
        }
        Offer::Normals(surface) => export.normals(surface, export.layout()?),
        Offer::Masks(surface, masks) => {
            let layout = export.layout()?;
            layers::enabled(&export.job.world.layers).zip(export.color(surface, masks, layout)?).try_for_each(
                |(layer, weights)| {
                    export.map(
                        surface,
                        layout,
                        &format!("weight_{}", layer.name),
                        "a layer's weight: the layers sum to 255",
                        &Picture::Grey(weights),
                    )
                },
            )
        }
        Offer::Map(surface, map, channels) => export.packed(surface, export.layout()?, map, channels),
        Offer::Material(layer, made) => {
            export.material(layer, "color", Picture::Color(made.color.clone()))?;
            export.material(layer, "normal", Picture::Normals(export.turned(&made.normal)))?;
            export.material(layer, "roughness", Picture::Grey(255 - &made.gloss))?;
            export.material(layer, "height", Picture::Grey(made.height.mapv(|height| (height >> 8) as u8)))
        }
        Offer::Volume(name, _, volume) => export.atlas(name, volume).map(drop),
        Offer::Sky(map, daylight) => {
            let [pitch_deg, yaw_deg] = (TARGET.light_rotation)(&export.sun(daylight));
            export.tell(json!({ "sun_pitch_deg": pitch_deg, "sun_yaw_deg": yaw_deg }));
            export.sunlight(daylight);
            export.panorama("sky", map, 1.0)
        }
        Offer::Soil(..) | Offer::Skybox { .. } => Ok(()),
    }
}
