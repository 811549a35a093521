//! `clouds.ktx2` and, for Perlin-Worley, `clouds_detail.ktx2`, each with its slices as a PNG atlas.

use bytemuck::Pod;
use ndarray::Array3;

use super::{Group, Maker};
use crate::bake::job::Job;
use crate::bake::manifest::FileEntry;
use crate::bake::recipe::Section;
use crate::error::Result;
use crate::formats::ktx2;
use crate::formats::png::{self, Pixels};
use crate::r#gen::math::flat;
use crate::r#gen::{clouds, volume};

pub const GROUP: Group = Group {
    name: "clouds",
    about: Some("Bake the tiling 3D cloud texture"),
    sections: &[Section::Clouds],
    bytes: |world| world.clouds.bytes(),
    maker: Maker::Alone(bake),
};

fn bake(job: &Job) -> Result<()> {
    let (params, random) = (&job.world.clouds, job.random(Section::Clouds));
    let channels = clouds::channels(params, random);
    if let [density] = &channels[..] {
        return write_both(job, "clouds", "cloud density", density, || volume::mips(density));
    }
    let write_rgba = |name: &str, content: &str, channels: &[Array3<u8>]| {
        let joined = |level: [&Array3<u8>; 4]| {
            Array3::from_shape_fn(level[0].dim(), |at| level.map(|channel| channel[at]))
        };
        write_both(job, name, content, &joined([0, 1, 2, 3].map(|i| &channels[i])), || {
            let chains: Vec<_> = channels.iter().map(volume::mips).collect();
            (0..chains[0].len()).map(|level| joined([0, 1, 2, 3].map(|i| &chains[i][level]))).collect()
        })
    };
    write_rgba("clouds", "cloud shape: R Perlin-Worley; G, B and A Worley, each twice as fine", &channels)?;
    let content = "cloud detail: R, G and B Worley, each twice as fine; A their weighted sum";
    write_rgba("clouds_detail", content, &clouds::detail_channels(params, random))
}

fn write_both<T: Pod + Sync>(
    job: &Job,
    name: &str,
    content: &str,
    base: &Array3<T>,
    mips: impl FnOnce() -> Vec<Array3<T>> + Send,
) -> Result<()> {
    let (depth, height, width) = base.dim();
    let (encoding, pixels) = if size_of::<T>() == 1 {
        ("ktx2, R8_UNORM", Pixels::Grey8)
    } else {
        ("ktx2, R8G8B8A8_UNORM", Pixels::Rgba8)
    };
    let write_volume = || {
        let mips = mips();
        let entry = FileEntry::new(
            &format!("{name}.ktx2"),
            &format!("{content}; it tiles on all three axes"),
            encoding,
            (height, width),
        );
        job.write(entry.with("depth", depth).with("levels", 1 + mips.len()), |sink| {
            ktx2::write(sink, base, &mips)
        })
    };
    let (volume, atlas) = rayon::join(write_volume, || write_atlas(job, name, base, pixels));
    volume.and(atlas)
}

/// The squarest layout with no empty cell, which engines would read as a slice, if there is a fair one.
fn atlas_columns(slices: usize) -> usize {
    let square = (slices - 1).isqrt() + 1;
    (square..=2 * square).find(|&columns| slices.is_multiple_of(columns)).unwrap_or(square)
}

fn write_atlas<T: Pod + Sync>(job: &Job, name: &str, density: &Array3<T>, pixels: Pixels) -> Result<()> {
    let (depth, height, width) = density.dim();
    let columns = atlas_columns(depth);
    let rows = depth.div_ceil(columns);
    let shape = (rows * height, columns * width);
    let entry = FileEntry::png(
        &format!("{name}.png"),
        &format!("the slices of {name}.ktx2, row by row from the top left"),
        shape,
        pixels,
    );
    job.write(entry.with("columns", columns).with("rows", rows).with("slices", depth), |sink| {
        png::write_rows(sink, shape, pixels, &|y, out| {
            for (out, z) in out.chunks_exact_mut(width * size_of::<T>()).zip(y / height * columns..) {
                match z < depth {
                    true => out.copy_from_slice(bytemuck::cast_slice(
                        &flat(density)[(z * height + y % height) * width..][..width],
                    )),
                    false => out.fill(0),
                }
            }
        })
    })
}
