//! `stars.exr`, and `stars.png` to look at.

use super::{Group, Maker};
use crate::bake::job::Job;
use crate::bake::manifest::FileEntry;
use crate::bake::recipe::Section;
use crate::error::Result;
use crate::formats::exr;
use crate::formats::png::{self, Pixels};
use crate::r#gen::math::row;
use crate::r#gen::{color, stars};

pub const GROUP: Group = Group {
    name: "stars",
    about: Some("Bake the star map"),
    sections: &[Section::Stars],
    bytes: |world| {
        12 * (world.stars.shape().0 * world.stars.shape().1) as u64 + 32 * world.stars.count as u64
    },
    maker: Maker::Alone(bake),
};

/// In the PNG, a texel that holds this much light is white: about a star of magnitude 3.
const WHITE_LUX: f64 = 8e-8;

fn bake(job: &Job) -> Result<()> {
    let shape = job.world.stars.shape();
    let map = stars::map(&stars::scatter(&job.world.stars, job.random(Section::Stars)), shape);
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
