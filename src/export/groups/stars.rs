//! `stars.exr`, `stars.png` to look at, the Milky Way, and the cube map if it is asked for.

use super::{Group, Maker};
use crate::bake::admission::Cost;
use crate::bake::recipe::Section;
use crate::core::color;
use crate::core::error::Result;
use crate::core::math::row;
use crate::export::job::Job;
use crate::formats::png::{self, Pixels};
use crate::formats::texture::Texture;
use crate::formats::{exr, ktx2};
use crate::r#gen::stars;
use crate::store::manifest::FileEntry;

pub const GROUP: Group = Group {
    name: "stars",
    about: Some("Bake the star map"),
    sections: &[Section::Stars],
    costs: |world| {
        let (rows, columns) = world.stars.size.panorama();
        let side = world.stars.cube_size.unwrap_or(0);
        vec![
            Cost::new((14 * rows * columns) as u64, "`stars.size`"),
            Cost::new((190 * side * side) as u64, "`stars.cube_size`"),
            Cost::new(48 * world.stars.count as u64, "`stars.count`"),
        ]
    },
    maker: Maker::Alone(bake),
};

/// In the PNG, a texel that holds this much light is white: about a star of magnitude 3.
const WHITE_LUX: f64 = 8e-8;

fn bake(job: &Job) -> Result<()> {
    let (params, random) = (&job.world.stars, job.random(Section::Stars));
    let (shape, list) = (
        params.size.panorama(),
        job.loaded.inputs.stars.clone().unwrap_or_else(|| stars::scatter(params, random)),
    );
    if let Some(side) = params.cube_size {
        let (levels, content) = (
            stars::cube::levels(&list, side),
            "star luminance in cd/m²; +Y is the north celestial pole, +X 0 h, +Z 18 h",
        );
        let entry =
            FileEntry::new("stars_cube.ktx2", content, "ktx2, R16G16B16A16_SFLOAT cube map", (side, side));
        job.write(entry.with("levels", levels.len()), |sink| {
            ktx2::write(sink, &Texture::cube(&levels), false)
        })?;
    }
    // It is smooth, so it needs far fewer texels than the stars do.
    let glow = stars::milky_way::map((shape.0.min(512), shape.1.min(1024)), random.named("milky way"));
    let entry = FileEntry::new(
        "milky_way.exr",
        "the Milky Way in cd/m², laid out as stars.exr is",
        "exr, 16-bit float RGB",
        glow.dim(),
    );
    job.write(entry, |sink| exr::write_colors(sink, &glow))?;

    let map = stars::map(&list, shape);
    let content = "star luminance in cd/m², Rec. 709; equirectangular, row 0 the north celestial pole";
    job.write(FileEntry::new("stars.exr", content, "exr, 16-bit float RGB", shape), |sink| {
        exr::write_colors(sink, &map)
    })?;

    let gain = (stars::texel_sr(shape.0 / 2, shape) / WHITE_LUX) as f32;
    job.write(
        FileEntry::png("stars.png", "stars.exr, exposed to be looked at", shape, Pixels::Srgb8),
        |sink| {
            png::write_rows(sink, shape, Pixels::Srgb8, &|y, out| {
                for (out, &light) in out.as_chunks_mut().0.iter_mut().zip(row(&map, y)) {
                    *out = if light == [0.0; 3] { [0; 3] } else { color::encode(color::scaled(light, gain)) };
                }
            })
        },
    )
}
