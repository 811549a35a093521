//! `clouds.ktx2` and, for Perlin-Worley, `clouds_detail.ktx2`, each with its slices as a PNG atlas.

use ndarray::Array3;

use super::{Group, Maker, volumes};
use crate::bake::admission::Cost;
use crate::bake::recipe::Section;
use crate::core::error::Result;
use crate::export::job::Job;
use crate::r#gen::{clouds, volume};

pub const GROUP: Group = Group {
    name: "clouds",
    about: Some("Bake the tiling 3D cloud texture"),
    sections: &[Section::Clouds],
    costs: |world| {
        let [shape, detail] = world.clouds.bytes();
        let keys =
            if world.clouds.depth.is_some() { "`clouds.size` or `clouds.depth`" } else { "`clouds.size`" };
        vec![Cost::new(shape, keys), Cost::new(detail, "`clouds.detail_size`")]
    },
    maker: Maker::Alone(bake),
};

fn bake(job: &Job) -> Result<()> {
    let (params, random) = (&job.world.clouds, job.random(Section::Clouds));
    let channels = clouds::channels(params, random);
    if let [density] = &channels[..] {
        return volumes::write(job, "clouds", "cloud density", density, || volume::mips(density));
    }
    let write_rgba = |name: &str, content: &str, channels: &[Array3<u8>]| {
        let joined = volume::joined([0, 1, 2, 3].map(|i| &channels[i]));
        volumes::write(job, name, content, &joined, || volume::rgba_mips(&joined))
    };
    write_rgba("clouds", "cloud shape: R Perlin-Worley; G, B and A Worley, each twice as fine", &channels)?;
    let content = "cloud detail: R, G and B Worley, each twice as fine; A their weighted sum";
    write_rgba("clouds_detail", content, &clouds::detail_channels(params, random))
}
