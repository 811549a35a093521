//! `materials/*`: four tiling textures for each layer.

use rayon::prelude::*;

use super::{Group, Maker};
use crate::bake::admission::Cost;
use crate::bake::recipe::Section;
use crate::core::error::Result;
use crate::export::job::Job;
use crate::export::targets::Asset;
use crate::formats::png::{self, Pixels};
use crate::r#gen::layers::{self, Layer};
use crate::r#gen::materials::material;
use crate::store::manifest::FileEntry;

pub const GROUP: Group = Group {
    name: "materials",
    about: Some("Bake each layer's colour, normal, gloss and height textures"),
    sections: &[Section::Materials, Section::Layers, Section::Normals],
    costs: |world| {
        let at_once = layers::enabled(&world.layers).count().min(rayon::current_num_threads());
        vec![Cost::new(70 * (world.materials.size.pow(2) * at_once) as u64, "`materials.size` or --threads")]
    },
    maker: Maker::Alone(|job| {
        // A few at a time: a thread that waits inside one layer would otherwise start on all the others.
        let layers: Vec<_> = layers::enabled(&job.world.layers).collect();
        layers
            .chunks(rayon::current_num_threads())
            .try_for_each(|few| few.par_iter().try_for_each(|layer| bake(job, layer)))
    }),
};

fn bake(job: &Job, layer: &Layer) -> Result<()> {
    let (random, green) = (job.random(Section::Materials).named(&layer.name), job.world.normals.green);
    let made = material(layer, &job.world.materials, &job.loaded.inputs, green, random);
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
    job.export(Asset::Material(layer, &made))
}
