//! `height.*`: the terrain in each format asked for.

use ndarray::Array2;
use rayon::prelude::*;

use super::{Group, Maker, of_land};
use crate::bake::recipe::Section;
use crate::bake::surface::Surface;
use crate::core::error::Result;
use crate::core::math::{row, vectorized};
use crate::export::job::Job;
use crate::export::targets::{self, Asset};
use crate::formats::png::{self, Pixels};
use crate::formats::{exr, raw, tiff};
use crate::r#gen::georeference::Georeference;
use crate::preset::output::{HeightFormat, each};
use crate::store::manifest::FileEntry;

pub const GROUP: Group = Group {
    name: "heightmap",
    about: Some("Bake the height map alone"),
    sections: &[Section::Terrain],
    costs: |world| vec![of_land(world, 0, 4 * world.output.formats.len() as u64), targets::cost(world, 20)],
    maker: Maker::FromLand(bake),
};

fn bake(job: &Job, surface: &Surface) -> Result<()> {
    let ([min_m, max_m], [lowest_m, highest_m]) = match job.world.terrain.range_m {
        Some(fixed) => (fixed, surface.land.range_m()),
        None => (surface.range_m, surface.range_m),
    };
    if lowest_m < min_m || highest_m > max_m {
        job.note(&format!(
            "the land spans {lowest_m:.1} to {highest_m:.1} m, so 16-bit files are clipped to `terrain.range_m`; widen it to keep everything"
        ));
    }
    let (whole, asked) = (&surface.land.heights_m, &job.world.output.formats);
    let finer = if job.refining.is_some() { job.world.terrain.refine } else { 1 };
    let place = job.loaded.place.scaled([1.0 / finer as f64; 2]);
    // Tiles are refined from this file.
    if job.world.terrain.refine > finer && !asked.contains(&HeightFormat::Exr) {
        write(job, surface, HeightFormat::Exr, whole, &place, &|entry| entry)?;
    }
    each(asked).collect::<Vec<_>>().into_par_iter().try_for_each(|format| {
        if job.refining.is_none() {
            write(job, surface, format, whole, &place, &|entry| job.whole(entry))?;
        }
        job.tiles().par_iter().try_for_each(|[tile, inner]| {
            let place = place.shifted(tile.first[0] as f64, tile.first[1] as f64);
            write(job, surface, format, &inner.crop(whole), &place, &|entry| entry.tiled(tile))
        })
    })?;
    job.export(Asset::Heights(surface))
}

fn write(
    job: &Job,
    surface: &Surface,
    format: HeightFormat,
    heights: &Array2<f32>,
    place: &Georeference,
    placed: &dyn Fn(FileEntry) -> FileEntry,
) -> Result<()> {
    let shape @ (rows, columns) = heights.dim();
    let path = format!("height.{format}");
    let floats = |encoding| placed(FileEntry::new(&path, "height in metres", encoding, shape));
    let levels = "height: 0 is min_m and 65535 is max_m";
    let ranged = |entry: FileEntry| placed(entry.ranged(surface));
    let quantized =
        |y: usize, out: &mut [u8], big_endian| quantize(row(heights, y), surface.range_m, big_endian, out);
    match format {
        HeightFormat::Exr => {
            job.write(floats("exr, 32-bit float, channel R"), |sink| exr::write_floats(sink, heights))
        }
        HeightFormat::Tif => {
            job.write(floats("tiff, 32-bit float"), |sink| tiff::write(sink, heights, place))
        }
        HeightFormat::R32 => job.write(floats("raw, 32-bit float, little-endian"), |sink| {
            raw::write_rows(sink, rows, 4 * columns, &|y, out| {
                out.as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(row(heights, y))
                    .for_each(|(out, height)| *out = height.to_le_bytes());
            })
        }),
        HeightFormat::R16 => job.write(
            ranged(FileEntry::new(&path, levels, "raw, 16-bit unsigned, little-endian", shape)),
            |sink| raw::write_rows(sink, rows, 2 * columns, &|y, out| quantized(y, out, false)),
        ),
        HeightFormat::Png => job
            .write(ranged(FileEntry::png(&path, levels, shape, Pixels::Grey16)), |sink| {
                png::write_rows(sink, shape, Pixels::Grey16, &|y, out| quantized(y, out, true))
            }),
    }
}

pub fn quantize(heights_m: &[f32], [min_m, max_m]: [f32; 2], big_endian: bool, out: &mut [u8]) {
    // Level ground has no range, and is all zeros.
    let per_m = if max_m > min_m { 1.0 / (max_m - min_m) } else { 0.0 };
    vectorized!(for (out, height_m) in out.as_chunks_mut().0.iter_mut().zip(heights_m) {
        let level = crate::core::math::to_u16((height_m - min_m) * per_m);
        *out = if big_endian { level.to_be_bytes() } else { level.to_le_bytes() };
    })
}
