//! `materials/*`: four tiling textures for each layer.

use super::group::Group;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::targets::Offer;
use crate::formats::png::{self, Pixels};
use crate::r#gen::layers::{self, Layer};
use crate::r#gen::materials::Material;
use crate::store::manifest::FileEntry;
use crate::world::cost::Cost;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "materials",
    about: Some("Bake each layer's colour, normal, gloss and height textures"),
    table: Table::Materials,
    has_tiles: false,
    costs: |world| {
        let at_once = layers::enabled(&world.layers).count().min(rayon::current_num_threads());
        vec![Cost::new(70 * (world.materials.size.pow(2) * at_once) as u64, "`materials.size` or --threads")]
    },
    assets: |world| {
        let asset = |layer: &Layer| {
            let own = layer.appearance();
            Asset::new(&format!("materials/{}", layer.name), world.material(layer), move |job, made| {
                bake(job, &own, &made)
            })
        };
        world.layers().into_iter().map(|layer| asset(layer).exported(world)).collect()
    },
};

fn bake(job: &Job, layer: &Layer, made: &Material) -> Result<()> {
    let green = job.world.normals.green;
    let entry = |map: &str, content: &str, pixels| {
        FileEntry::png(&format!("materials/{}_{map}.png", layer.name), content, made.color.dim(), pixels)
            .with("tile_m", layer.tile_m())
    };
    job.write(entry("color", "a layer's colour", Pixels::Srgb8), |sink| {
        png::write(sink, &made.color, Pixels::Srgb8)
    })?;
    job.write(
        entry("normal", "a layer's normals, stored as 0.5·v + 0.5", Pixels::Rgb8).with("green", green),
        |sink| png::write(sink, &made.normal, Pixels::Rgb8),
    )?;
    job.write(entry("gloss", "a layer's gloss, which is 1 − roughness", Pixels::Grey8), |sink| {
        png::write(sink, &made.gloss, Pixels::Grey8)
    })?;
    job.write(
        entry("height", "a layer's displacement: 65535 is relief_m", Pixels::Grey16)
            .with("relief_m", made.relief_m),
        |sink| png::write(sink, &made.height.mapv(u16::to_be_bytes), Pixels::Grey16),
    )?;
    job.export(Offer::Material(layer, made))
}
