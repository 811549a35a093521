//! Writes a volume twice: as KTX2 with its mip levels, and as a PNG atlas of its slices.

use bytemuck::Pod;
use ndarray::Array3;

use crate::bake::job::Job;
use crate::bake::manifest::FileEntry;
use crate::error::Result;
use crate::formats::ktx2;
use crate::formats::png::{self, Pixels};
use crate::r#gen::math::flat;

pub fn write<T: Pod + Sync>(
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
