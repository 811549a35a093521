//! `scatter/*`: each entry's instances, its models and their impostors.

use rayon::prelude::*;

use super::group::Group;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::standing::{self, in_cells, on_tile};
use crate::export::targets::{self, Offer, Scattered};
use crate::formats::png::{self, Pixels};
use crate::formats::{gltf, ply};
use crate::r#gen::prototypes::Prototype;
use crate::r#gen::prototypes::impostor::{AZIMUTHS, ELEVATIONS_DEG, Impostor};
use crate::r#gen::scatter::{Instance, Scatter, height_at, is_under_water};
use crate::r#gen::tiles::Tile;
use crate::preset::output::Engine;
use crate::store::manifest::FileEntry;
use crate::store::{names, tiles};
use crate::world::World;
use crate::world::cost::{Cost, of_expressions, of_land};
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "scatter",
    about: Some("Bake the preset's [[scatter]]: where its plants and rocks stand, and their models"),
    table: Table::Terrain,
    has_tiles: true,
    // The instances themselves are counted in `bake/scatter_budget.rs`.
    costs: |world| {
        let entries = world.enabled_scatter().count() as u64;
        let at_once = entries.min(rayon::current_num_threads() as u64);
        let expressions = world.enabled_scatter().flat_map(Scatter::expressions).map(|(_, own)| own);
        vec![
            of_land(world, 4 * entries + 12 * entries.min(1), 0),
            of_expressions(world, expressions),
            targets::cost(
                world,
                entries.min(1) * if world.output.targets.contains(&Engine::Gltf) { 40 } else { 14 },
            ),
            Cost::new(at_once * 48 * (world.materials.size.min(2048) as u64).pow(2), "`materials.size`"),
        ]
    },
    assets: |world| {
        let of_entry = |entry| match world.window() {
            Some(_) => vec![refined(world, entry)],
            None => [instances(world, entry), models(world, entry)]
                .into_iter()
                .chain(exported_models(world, entry))
                .collect(),
        };
        world.params().enabled_scatter().flat_map(of_entry).chain(exported(world)).collect()
    },
};

/// The files of an entry.
pub struct ScatterFiles {
    pub instances: String,
    pub models: String,
    pub impostor_color: String,
    pub impostor_normal: String,
}

impl ScatterFiles {
    pub fn of(entry: &Scatter) -> Self {
        // No entry's name has a dot, so these cannot be another entry's files.
        let [instances, models, impostor_color, impostor_normal] =
            ["ply", "glb", "impostor_color.png", "impostor_normal.png"]
                .map(|end| names::portable(&format!("scatter/{}.{end}", entry.name)));
        Self { instances, models, impostor_color, impostor_normal }
    }
}

fn write(job: &Job, entry: &Scatter, tile: Option<&Tile>, instances: &[Instance]) -> Result<()> {
    let grid = job.world.terrain.grid();
    let placing = entry.placing(&grid);
    let content = "instances, in metres east (x), up (y) and south (z) of the map's north-west corner";
    let file = FileEntry::new(&ScatterFiles::of(entry).instances, content, "ply, binary", grid.shape())
        .with("count", instances.len())
        .with("spacing_m", placing.spacing_m)
        .with("properties", ply::properties(placing.tilts()));
    let file = match tile {
        Some(tile) => file.tiled(tile),
        None if job.world.terrain.refine > 1 => file.with(tiles::REFINED, true),
        None => file,
    };
    job.write(file, |sink| ply::write(sink, instances, placing.tilts()))
}

fn instances(world: &World, entry: &Scatter) -> Asset {
    let own = entry.clone();
    let grid = world.grid();
    let reads = (world.instances(entry), world.params().crops().map(|_| world.bins(entry)));
    let asset = Asset::new(&format!("scatter/{}", entry.name), reads, move |job, (instances, bins)| {
        if own.widening(&grid) > 1.0 && !instances.is_empty() {
            job.note(&format!(
                "the map is wider than `scatter.{}.max_extent_m`, so that entry's spacing is {:.1} m",
                own.name,
                own.placing(&grid).spacing_m
            ));
        }
        // Of several entries, some are often meant for another climate.
        if instances.is_empty() && job.world.enabled_scatter().count() == 1 {
            job.note(&format!(
                "`scatter.{}` places nothing; `terragen view --show scatter.{0}` shows its density",
                own.name
            ));
        }
        if let Some(bins) = bins {
            job.tiles().par_iter().try_for_each(|[tile, _]| {
                write(job, &own, Some(tile), &on_tile(&instances, &bins, &grid, tile))
            })?;
        }
        write(job, &own, None, &instances)
    });
    asset.tiled(world)
}

/// A refined tile has the base map's instances, stood on its own ground, less any that this puts under water.
fn refined(world: &World, entry: &Scatter) -> Asset {
    let own = entry.clone();
    let window = world.window().expect("only a refined tile asks");
    let reads = (world.instances(entry), world.bins(entry), world.ground(), world.water());
    Asset::new(&format!("scatter/{}", entry.name), reads, move |job, (instances, bins, land, water)| {
        let [tile, _] = job.tiles()[0];
        let stood = |instance: Instance| {
            let in_world = in_cells(&window.world(), instance.at_m);
            let at = [0, 1].map(|axis| in_world[axis] - window.first[axis] as f64);
            let is_wet = is_under_water(&land.grid, &water.depth_m, at);
            (own.in_water || !is_wet).then(|| Instance { height_m: height_at(&land, at), ..instance })
        };
        let on_ground: Vec<_> =
            on_tile(&instances, &bins, &window.world(), &tile).into_iter().filter_map(stood).collect();
        write(job, &own, Some(&tile), &on_ground)
    })
}

/// All the entries together, so that the engines' ground is made only once.
fn exported(world: &World) -> Option<Asset> {
    let params = world.params();
    params.enabled_scatter().next()?;
    let asset = targets::asset(
        world,
        "scatter",
        || (standing::all(world), world.paths()),
        |job, ((entries, ground), paths)| job.export(Offer::Instances(&Scattered { entries, ground, paths })),
    )?;
    let mesh = (params.mesh.error_m, params.mesh.triangles, params.mesh.chunks);
    Some(if params.output.targets.contains(&Engine::Gltf) {
        asset.keyed_by(Table::Mesh, &mesh)
    } else {
        asset
    })
}

fn exported_models(world: &World, entry: &Scatter) -> Option<Asset> {
    let name = entry.name.clone();
    let asset = || {
        Asset::new(
            &format!("engines/scatter/{name}"),
            world.exported_prototype(entry),
            move |job, prototype| job.export(Offer::Models(&name, &prototype)),
        )
    };
    (!world.params().output.targets.is_empty()).then(asset).map(|asset| asset.exported(world))
}

fn models(world: &World, entry: &Scatter) -> Asset {
    let files = ScatterFiles::of(entry);
    let name = entry.name.clone();
    let reads = (world.prototype(entry), world.impostor(entry));
    Asset::new(&format!("scatter/{name}.models"), reads, move |job, (prototype, impostor)| {
        let levels = 0..prototype.variants[0].len();
        let content = "a scene for each variant, with its levels of detail";
        let file = FileEntry::new(&files.models, content, "glTF 2, binary", (0, 0))
            .with("variants", prototype.variants.len())
            .with("triangles", levels.map(|level| prototype.triangles(level)).collect::<Vec<_>>());
        job.write(file, |sink| gltf::write_prototype(sink, &name, &prototype))?;
        write_impostor(job, &files, &prototype, &impostor)
    })
}

fn write_impostor(job: &Job, files: &ScatterFiles, prototype: &Prototype, impostor: &Impostor) -> Result<()> {
    let bounds = prototype.bounds();
    let maps = [
        (&files.impostor_color, "the impostors' colour and coverage", &impostor.color, Pixels::Srgba8),
        (
            &files.impostor_normal,
            "the impostors' normals in the model's axes, and depth",
            &impostor.normal,
            Pixels::Rgba8,
        ),
    ];
    maps.into_iter().try_for_each(|(path, content, image, pixels)| {
        let file = FileEntry::png(path, content, image.dim(), pixels)
            .with("azimuths", AZIMUTHS)
            .with("elevations_deg", ELEVATIONS_DEG)
            .with("radius_m", bounds.radius_m)
            .with("heights_m", [bounds.low_m, bounds.high_m]);
        job.write(file, |sink| png::write(sink, image, pixels))
    })
}
