//! `soil_*`: the displacement map, its colour and normals, and the distance field above it.

use ndarray::Array3;

use super::group::Group;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::targets::Offer;
use crate::formats::ktx2;
use crate::formats::png::Pixels;
use crate::formats::texture::Texture;
use crate::r#gen::soil::Soil;
use crate::store::manifest::FileEntry;
use crate::world::cost::Cost;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "soil",
    about: Some("Bake the soil's displacement, colour, normals and distance field"),
    table: Table::Soil,
    has_tiles: false,
    costs: |world| {
        let (texels, depth) =
            (world.soil.size.square().into_iter().product::<usize>() as u64, world.soil.depth as u64);
        vec![
            Cost::new(48 * texels, "`soil.size`"),
            Cost::new(texels * depth * 5 / 4, "`soil.size` or `soil.depth`"),
        ]
    },
    assets: |world| {
        let reads = (world.soil(), world.soil_distance());
        vec![Asset::new("soil", reads, |job, (soil, field)| bake(job, &soil, &field)).exported(world)]
    },
};

fn bake(job: &Job, soil: &Soil, field: &Array3<u8>) -> Result<()> {
    let params = &job.world.soil;
    let write_field = || {
        let content = "floor(255·d/depth), d being the distance in voxels to the soil; slice 0 is the bottom";
        let entry = FileEntry::new("soil_distance.ktx2", content, "ktx2, R8_UNORM", soil.height.dim());
        let entry = entry
            .with("depth", params.depth)
            .with("levels", 1)
            .with("tile_m", params.tile_m)
            .with("relief_m", params.relief_m);
        job.write(entry, |sink| ktx2::write(sink, &Texture::volume(field, &[]), false))?;
        job.export(Offer::Soil(soil, field))
    };
    let write_maps = || {
        job.write_png(
            "soil_height.png",
            "soil displacement",
            &soil.height.mapv(u16::to_be_bytes),
            Pixels::Grey16,
        )?;
        job.write_png("soil_normal.png", "soil normals, stored as 0.5·v + 0.5", &soil.normal, Pixels::Rgb8)?;
        job.write_png("soil_color.png", "soil colour", &soil.color, Pixels::Srgb8)
    };
    let (field, maps) = rayon::join(write_field, write_maps);
    field.and(maps)
}
