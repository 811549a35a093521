//! `clouds.ktx2` and, for Perlin-Worley, `clouds_detail.ktx2`, each with its slices as a PNG atlas.

use ndarray::Array3;

use super::group::Group;
use super::volumes;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::r#gen::volume;
use crate::world::World;
use crate::world::cost::Cost;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "clouds",
    about: Some("Bake the tiling 3D cloud texture"),
    table: Table::Clouds,
    has_tiles: false,
    costs: |world| {
        let [shape, detail] = world.clouds.bytes();
        let keys =
            if world.clouds.depth.is_some() { "`clouds.size` or `clouds.depth`" } else { "`clouds.size`" };
        vec![Cost::new(shape, keys), Cost::new(detail, "`clouds.detail_size`")]
    },
    assets,
};

fn assets(world: &World) -> Vec<Asset> {
    let shape = Asset::new("clouds", world.clouds(), |job, channels| match &channels[..] {
        [density] => volumes::write(job, "clouds", "cloud density", density, || volume::mips(density)),
        _ => write_rgba(
            job,
            "clouds",
            "cloud shape: R Perlin-Worley; G, B and A Worley, each twice as fine",
            &channels,
        ),
    });
    let detail = world.cloud_detail().map(|detail| {
        let content = "cloud detail: R, G and B Worley, each twice as fine; A their weighted sum";
        Asset::new("clouds_detail", detail, |job, channels| {
            write_rgba(job, "clouds_detail", content, &channels)
        })
    });
    [shape].into_iter().chain(detail).map(|asset| asset.exported(world)).collect()
}

fn write_rgba(job: &Job, name: &str, content: &str, channels: &[Array3<u8>]) -> Result<()> {
    let joined = volume::joined([0, 1, 2, 3].map(|i| &channels[i]));
    volumes::write(job, name, content, &joined, || volume::rgba_mips(&joined))
}
