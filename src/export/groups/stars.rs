//! `stars.exr`, `stars.png` to look at, the Milky Way, and the cube map if it is asked for.

use ndarray::Array2;

use super::group::Group;
use crate::core::array::row;
use crate::core::color;
use crate::core::color::Rgb;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::formats::png::{self, Pixels};
use crate::formats::texture::Texture;
use crate::formats::{exr, ktx2};
use crate::r#gen::stars;
use crate::r#gen::stars::Star;
use crate::store::manifest::FileEntry;
use crate::world::World;
use crate::world::cost::Cost;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "stars",
    about: Some("Bake the star map"),
    table: Table::Stars,
    has_tiles: false,
    costs: |world| {
        let (rows, columns) = world.stars.size.panorama();
        let side = world.stars.cube_size.unwrap_or(0);
        vec![
            Cost::new((14 * rows * columns) as u64, "`stars.size`"),
            Cost::new((190 * side * side) as u64, "`stars.cube_size`"),
            Cost::new(48 * world.stars.count as u64, "`stars.count`"),
        ]
    },
    assets,
};

/// In the PNG, a texel that holds this much light is white: about a star of magnitude 3.
const WHITE_LUX: f64 = 8e-8;

fn assets(world: &World) -> Vec<Asset> {
    let reads = (world.stars(), world.star_map(), world.milky_way());
    vec![Asset::new("stars", reads, |job, (list, map, glow)| bake(job, &list, &map, &glow))]
}

fn bake(job: &Job, list: &[Star], map: &Array2<Rgb>, glow: &Array2<Rgb>) -> Result<()> {
    let shape = map.dim();
    if let Some(side) = job.world.stars.cube_size {
        let (levels, content) = (
            stars::cube::levels(list, side),
            "star luminance in cd/m²; +Y is the north celestial pole, +X 0 h, +Z 18 h",
        );
        let entry =
            FileEntry::new("stars_cube.ktx2", content, "ktx2, R16G16B16A16_SFLOAT cube map", (side, side));
        job.write(entry.with("levels", levels.len()), |sink| {
            ktx2::write(sink, &Texture::cube(&levels), false)
        })?;
    }
    let entry = FileEntry::new(
        "milky_way.exr",
        "the Milky Way in cd/m², laid out as stars.exr is",
        "exr, 16-bit float RGB",
        glow.dim(),
    );
    job.write(entry, |sink| exr::write_colors(sink, glow))?;

    let content = "star luminance in cd/m², Rec. 709; equirectangular, row 0 the north celestial pole";
    job.write(FileEntry::new("stars.exr", content, "exr, 16-bit float RGB", shape), |sink| {
        exr::write_colors(sink, map)
    })?;

    let gain = (stars::texel_sr(shape.0 / 2, shape) / WHITE_LUX) as f32;
    job.write(
        FileEntry::png("stars.png", "stars.exr, exposed to be looked at", shape, Pixels::Srgb8),
        |sink| {
            png::write_rows(sink, shape, Pixels::Srgb8, &|y, out| {
                for (out, &light) in out.as_chunks_mut().0.iter_mut().zip(row(map, y)) {
                    *out = if light == [0.0; 3] { [0; 3] } else { color::encode(color::scaled(light, gain)) };
                }
            })
        },
    )
}
