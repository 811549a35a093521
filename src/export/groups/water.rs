//! `water_ripples.ktx2`, with its frames as a PNG atlas.

use super::{Group, Maker, volumes};
use crate::bake::admission::Cost;
use crate::bake::recipe::Section;
use crate::r#gen::{ripples, volume};

pub const GROUP: Group = Group {
    name: "water",
    about: Some("Bake the looping ripple map"),
    sections: &[Section::Water],
    costs: |world| {
        vec![Cost::new(
            (28 * world.water.size.pow(2) * world.water.frames) as u64,
            "`water.size` or `water.frames`",
        )]
    },
    maker: Maker::Alone(|job| {
        let frames = ripples::frames(&job.world.water, job.random(Section::Water));
        let content = "ripples, one frame a slice: R and G are slopes along x and y, B and A sideways shifts, and 0.5 is none";
        volumes::write(job, "water_ripples", content, &frames, || volume::rgba_mips(&frames))
    }),
};
