//! `height.*`: the terrain in each format asked for.

use ndarray::Array2;
use rayon::prelude::*;

use super::group::Group;
use super::paths;
use crate::core::array::row;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::regions::Regions;
use crate::export::targets::{self, Offer, Surface};
use crate::formats::png::{self, Pixels};
use crate::formats::raw::quantize;
use crate::formats::{self, Sink};
use crate::formats::{exr, raw, tiff};
use crate::r#gen::georeference::Georeference;
use crate::r#gen::refine::Refinement;
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Lake;
use crate::preset::WorldParams;
use crate::preset::output::{HeightFormat, each};
use crate::store::manifest::FileEntry;
use crate::store::manifest::{Refined, Terrain};
use crate::world::World;
use crate::world::cost::of_land;
use crate::world::land::Refusal;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "heightmap",
    about: Some("Bake the height map alone"),
    table: Table::Terrain,
    has_tiles: true,
    costs: |world| vec![of_land(world, 0, 4 * world.output.formats.len() as u64), targets::cost(world, 20)],
    assets,
};

/// It has no file of its own: it describes the land in the manifest.
pub const TERRAIN: Group = Group {
    name: "terrain",
    about: None,
    table: Table::Terrain,
    has_tiles: false,
    costs: |_| Vec::new(),
    assets: |world| {
        let asset = Asset::new(
            "terrain",
            (world.range(), world.lakes(), world.notes(), world.refusal()),
            |job, (range_m, lakes, notes, refusal)| {
                Refusal::check(refusal)?;
                notes.iter().for_each(|note| job.note(note));
                _ = job.facts.terrain.set(summary(job.world, *range_m, &lakes));
                Ok(())
            },
        );
        vec![asset.tiled(world)]
    },
};

/// The cells along a refined tile's side, unless `output.tiles` says how many there are.
const USUAL_CELLS: usize = 2048;

/// The refined tiles from west to east, and from north to south.
pub fn tile_count(world: &WorldParams, refinement: &Refinement) -> [usize; 2] {
    let grid = refinement.grid();
    let usual = [grid.x, grid.y].map(|axis| axis.cells.div_ceil(USUAL_CELLS));
    world.output.tiles.map_or(usual, |count| count.square())
}

fn summary(world: &WorldParams, [min_m, max_m]: [f32; 2], lakes: &[Lake]) -> Terrain {
    let grid = world.terrain.grid();
    Terrain {
        width: grid.x.samples,
        height: grid.y.samples,
        cell_m: grid.x.cell_m(),
        min_m,
        max_m,
        sea_level_m: world.terrain.sea_level_m,
        tileable: world.terrain.tileable,
        refined: Refinement::of(&world.terrain).map(|own| Refined {
            factor: world.terrain.refine,
            width: own.grid().x.samples,
            height: own.grid().y.samples,
            cell_m: own.grid().x.cell_m(),
            tiles: tile_count(world, &own),
        }),
        lakes: lakes.into(),
    }
}

fn assets(world: &World) -> Vec<Asset> {
    let place = world.loaded().place.clone();
    // A file's own cell size counts only while `extent_m` is unset, so the land's key does not cover it.
    let options = (&world.params().output.formats, format!("{place:?}"));
    let heights = Asset::new("heightmap", (world.ground(), world.range()), move |job, (land, range_m)| {
        bake(job, &land, *range_m, &place)
    });
    let reads = || (Regions::of(world, World::ground), world.ground(), world.range());
    let exported = targets::asset(world, "heights", reads, |job, (ground, base, range_m)| {
        job.export(Offer::Heights(&Surface { ground, range_m: *range_m, sea_m: base.sea_m() }))
    });
    [heights.keyed(&options).tiled(world)]
        .into_iter()
        .chain(paths::lines(world))
        .chain(exported)
        .chain(paths::exported(world))
        .collect()
}

fn bake(job: &Job, land: &Land, range_m @ [min_m, max_m]: [f32; 2], place: &Georeference) -> Result<()> {
    let [lowest_m, highest_m] = if job.world.terrain.range_m.is_some() { land.range_m() } else { range_m };
    if lowest_m < min_m || highest_m > max_m {
        job.note(&format!(
            "the land spans {lowest_m:.1} to {highest_m:.1} m, so 16-bit files are clipped to `terrain.range_m`; widen it to keep everything"
        ));
    }
    let asked = &job.world.output.formats;
    let finer = if job.refining.is_some() { job.world.terrain.refine } else { 1 };
    let place = place.scaled([1.0 / finer as f64; 2]);
    let heights_m = &land.heights_m;
    // Tiles are refined from this file.
    if job.world.terrain.refine > finer && !asked.contains(&HeightFormat::Exr) {
        job.write(entry(HeightFormat::Exr, heights_m.dim(), range_m), |sink| {
            exr::write_floats(sink, heights_m)
        })?;
    }
    each(asked).collect::<Vec<_>>().into_par_iter().try_for_each(|format| {
        job.write_tiled(
            entry(format, heights_m.dim(), range_m),
            heights_m,
            |sink, heights_m, [column, row]| {
                write(sink, format, heights_m, range_m, &place.shifted(column as f64, row as f64))
            },
        )
    })
}

fn entry(format: HeightFormat, shape: (usize, usize), range_m: [f32; 2]) -> FileEntry {
    let path = format!("height.{format}");
    let floats = |encoding| FileEntry::new(&path, "height in metres", encoding, shape);
    let levels = "height: 0 is min_m and 65535 is max_m";
    match format {
        HeightFormat::Exr => floats("exr, 32-bit float, channel R"),
        HeightFormat::Tif => floats("tiff, 32-bit float"),
        HeightFormat::R32 => floats("raw, 32-bit float, little-endian"),
        HeightFormat::R16 => {
            FileEntry::new(&path, levels, "raw, 16-bit unsigned, little-endian", shape).ranged(range_m)
        }
        HeightFormat::Png => FileEntry::png(&path, levels, shape, Pixels::Grey16).ranged(range_m),
    }
}

fn write(
    sink: &mut dyn Sink,
    format: HeightFormat,
    heights_m: &Array2<f32>,
    range_m: [f32; 2],
    place: &Georeference,
) -> formats::Result<()> {
    let shape @ (rows, columns) = heights_m.dim();
    let quantized =
        |y: usize, out: &mut [u8], big_endian| quantize(row(heights_m, y), range_m, big_endian, out);
    match format {
        HeightFormat::Exr => exr::write_floats(sink, heights_m),
        HeightFormat::Tif => tiff::write(sink, heights_m, place),
        HeightFormat::R32 => raw::write_rows(sink, rows, 4 * columns, &|y, out| {
            out.as_chunks_mut()
                .0
                .iter_mut()
                .zip(row(heights_m, y))
                .for_each(|(out, height_m)| *out = height_m.to_le_bytes());
        }),
        HeightFormat::R16 => raw::write_rows(sink, rows, 2 * columns, &|y, out| quantized(y, out, false)),
        HeightFormat::Png => png::write_rows(sink, shape, Pixels::Grey16, &|y, out| quantized(y, out, true)),
    }
}
