//! The targets whose files go straight to a GPU, with their mips: KTX2 for Bevy, and DDS for any engine.

use ndarray::Array2;
use serde_json::json;

use super::export::{Container, Export};
use super::layout::{Asked, Layout};
use super::scenery::Models;
use super::skybox::Form;
use super::{Axes, Offer, Target, maps};
use crate::core::array::from_rows;
use crate::core::error::Result;
use crate::export::pieces::WIDEST;
use crate::formats::picture::Picture;
use crate::formats::texture::{Texel, Texture};
use crate::r#gen::normals::Green;
use crate::r#gen::sky::cube;
use crate::r#gen::{mips, volume};
use crate::preset::WorldParams;

/// A texture's mips are made in memory, so those of refined land have at most so many cells a side.
const MOST_REFINED: usize = 2048;

fn layout(asked: Asked, most: usize) -> Layout {
    asked.tiled(if asked.is_refined { MOST_REFINED } else { most })
}

/// Compressed textures are whole blocks of four texels.
fn in_blocks(cells: usize, world: &WorldParams) -> usize {
    if world.output.compress { cells.div_ceil(4).max(1) * 4 - 1 } else { cells }
}

pub const BEVY: Target = Target {
    guide: include_str!("guides/bevy.md"),
    script: None,
    axes: Axes::Gltf,
    container: Container::Ktx2,
    green: Some(Green::OpenGl),
    // WebGPU promises no more.
    layout: |asked| Ok(layout(asked, 8191)),
    texture_cells: in_blocks,
    models: Models::OneFile,
    light_rotation: |sun| [sun.elevation_deg, sun.azimuth_deg],
    skybox: Form::Cube,
    take: |export, offer| match offer {
        Offer::Material(layer, made) => {
            export.material(layer, "color", Picture::Color, &made.color)?;
            export.material(layer, "normal", Picture::Normals, &export.turned(&made.normal))?;
            export.material(
                layer,
                "metallic_roughness",
                Picture::Data,
                &made.gloss.mapv(|gloss| [255, 255 - gloss, 0, 255]),
            )?;
            export.material(
                layer,
                "depth",
                Picture::Grey,
                &made.height.mapv(|height| 255 - (height >> 8) as u8),
            )
        }
        // Compressed volumes need a feature that few of wgpu's backends have.
        Offer::Volume(name, content, volume) => export.texture(name, content, volume),
        _ => take(export, offer),
    },
};

pub const DDS: Target = Target {
    guide: include_str!("guides/dds.md"),
    script: None,
    axes: Axes::Gltf,
    container: Container::Dds,
    green: None,
    layout: |asked| Ok(layout(asked, WIDEST - 1)),
    texture_cells: in_blocks,
    models: Models::OneFile,
    light_rotation: |sun| [sun.elevation_deg, sun.azimuth_deg],
    skybox: Form::Cube,
    take,
};

fn take(export: &Export, offer: Offer) -> Result<()> {
    let bytes = |heights: &Array2<u16>| heights.mapv(|height| (height >> 8) as u8);
    match offer {
        Offer::Heights(surface) => {
            let grid = export.layout()?.fit(export.grid()).to;
            export.tell(json!({ "cell_x_m": grid.x.cell_m(), "cell_z_m": grid.y.cell_m() }));
            export.heights(surface, export.extension(), |name, shape, rows| {
                let heights_m: Array2<f32> =
                    from_rows(shape, |y, out| rows(y, bytemuck::cast_slice_mut(out)));
                let levels = mips::chain(heights_m, |height_m| [height_m], |[height_m]| height_m);
                export.texture(name, "height in metres", &Texture::flat(Texel::R32Float, levels))
            })
        }
        Offer::Normals(ground) => {
            export.tell(json!({ "green": export.green() }));
            export.normals(ground, true)
        }
        Offer::Masks(masks) => export.masks(masks, |_, _, _, weights| maps::splats(weights)),
        Offer::Material(layer, made) => {
            export.material(layer, "color", Picture::Color, &made.color)?;
            export.material(layer, "normal", Picture::Normals, &export.turned(&made.normal))?;
            export.material(layer, "gloss", Picture::Grey, &made.gloss)?;
            export.material(layer, "height", Picture::Grey, &bytes(&made.height))
        }
        Offer::Soil(soil, field) => {
            export.picture("soil_color", "soil colour", Picture::Color, &soil.color)?;
            export.picture("soil_normal", "soil normals", Picture::Normals, &export.turned(&soil.normal))?;
            export.picture("soil_height", "soil displacement", Picture::Grey, &bytes(&soil.height))?;
            // Neither compressed nor averaged: a distance that grew would let a ray overshoot.
            let content = "the soil's distance field; each mip holds the least of what it covers";
            export.texture("soil_distance", content, &Texture::volume(field, &volume::least_mips(field)))
        }
        Offer::Volume(name, content, volume) => {
            export.texture(name, content, &export.compressed(volume.clone(), false))
        }
        Offer::Sky(map, daylight) => {
            export.sunlight(daylight);
            export.texture(
                "sky",
                "the clear sky in cd/m², as a cube map with +Z north",
                &Texture::cube_of(|index| cube::with_mips(cube::face(index, map.dim(), |x, y| map[[y, x]]))),
            )
        }
        _ => Ok(()),
    }
}
