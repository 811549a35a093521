//! Godot 4 with Terrain3D: heights as an RGB float EXR, packed textures, and atlases with their `.import` files.

use serde_json::json;

use super::skybox::Form;
use super::{Container, Export, Layout, Offer, Target};
use crate::core::error::Result;
use crate::core::math::from_fn;
use crate::formats::picture::{Picture, joined};
use crate::formats::{exr, godot_import};
use crate::r#gen::normals::Green;
use crate::store::manifest::FileEntry;

pub const TARGET: Target = Target {
    guide: include_str!("guides/godot.md"),
    container: Container::Png,
    green: Some(Green::OpenGl),
    layout: |cells, _| Layout::whole(cells, "Terrain3D cuts one image into regions itself, and Godot loads"),
    light_rotation: |sun| [-sun.elevation_deg, 180.0 - sun.azimuth_deg],
    skybox: Form::Exr,
    take,
};

fn take(export: &Export, offer: Offer) -> Result<()> {
    match offer {
        Offer::Heights(surface) => {
            let sides = export.layout()?.cells.map(|cells| cells + 1);
            // Terrain3D has 16 regions each way from the origin.
            let region = sides[0].max(sides[1]).div_ceil(16).next_power_of_two().max(256);
            let padded = sides.iter().any(|side| !side.is_multiple_of(region));
            export.tell(json!({
                "vertex_spacing_m": surface.land.grid.x.cell_m(),
                "region_size": region,
                "unpadded_size": padded.then(|| sides.map(|side| (side / region).max(1) * region)).map(|[width, height]| format!("{width}x{height}")),
            }));
            export.heights(surface, |name, heights_m| {
                let entry = FileEntry::new(
                    &format!("{name}.exr"),
                    "height in metres",
                    "exr, 32-bit float RGB",
                    heights_m.dim(),
                );
                export.write(entry, |sink| exr::write_greys(sink, &heights_m))
            })
        }
        Offer::Normals(surface) => export.normals(surface, export.layout()?),
        Offer::Masks(surface, masks) => export.color_and_splats(surface, masks, export.layout()?),
        Offer::Map(surface, map, channels) => export.packed(surface, export.layout()?, map, channels),
        Offer::Material(layer, made) => {
            let (shape, normals) = (made.color.dim(), export.turned(&made.normal));
            let albedo = from_fn(shape, |x, y| joined(made.color[[y, x]], (made.height[[y, x]] >> 8) as u8));
            export.material(layer, "albedo_height", Picture::ColorAndData(albedo))?;
            export.material(
                layer,
                "normal_roughness",
                Picture::Data(from_fn(shape, |x, y| joined(normals[[y, x]], 255 - made.gloss[[y, x]]))),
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
        Offer::Sky(map, daylight) => {
            let [pitch_deg, yaw_deg] = (TARGET.light_rotation)(&export.sun(daylight));
            export.tell(json!({ "sun_rotation_x_deg": pitch_deg, "sun_rotation_y_deg": yaw_deg }));
            export.panoramas(map, daylight)
        }
        Offer::Soil(..) | Offer::Skybox { .. } => Ok(()),
    }
}
