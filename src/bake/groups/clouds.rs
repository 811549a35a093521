//! `clouds.ktx2`, and its slices as an atlas in `clouds.png`.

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
    let density = clouds::density(&job.world.clouds, job.random(Section::Clouds));
    let (depth, height, width) = density.dim();
    let write_volume = || {
        let mips = volume::mips(&density);
        let entry = FileEntry::new(
            "clouds.ktx2",
            "cloud density, tiling on all three axes",
            "ktx2, R8_UNORM",
            (height, width),
        );
        job.write(entry.with("depth", depth).with("levels", 1 + mips.len()), |sink| {
            ktx2::write(sink, &density, &mips)
        })
    };
    let (volume, atlas) = rayon::join(write_volume, || write_atlas(job, &density));
    volume.and(atlas)
}

/// The squarest layout with no empty cell, which engines would read as a slice, if there is a fair one.
fn atlas_columns(slices: usize) -> usize {
    let square = (slices - 1).isqrt() + 1;
    (square..=2 * square).find(|&columns| slices.is_multiple_of(columns)).unwrap_or(square)
}

fn write_atlas(job: &Job, density: &Array3<u8>) -> Result<()> {
    let (depth, height, width) = density.dim();
    let columns = atlas_columns(depth);
    let rows = depth.div_ceil(columns);
    let shape = (rows * height, columns * width);
    let entry = FileEntry::png(
        "clouds.png",
        "the slices of clouds.ktx2, row by row from the top left",
        shape,
        Pixels::Grey8,
    );
    job.write(entry.with("columns", columns).with("rows", rows).with("slices", depth), |sink| {
        png::write_rows(sink, shape, Pixels::Grey8, &|y, out| {
            for (out, z) in out.chunks_exact_mut(width).zip(y / height * columns..) {
                match z < depth {
                    true => out.copy_from_slice(&flat(density)[(z * height + y % height) * width..][..width]),
                    false => out.fill(0),
                }
            }
        })
    })
}
