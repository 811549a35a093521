//! `terrain.glb` and `terrain.obj`.

use serde_json::json;

use super::group::Group;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::targets::{self, Surface};
use crate::formats::png::{self, Pixels};
use crate::formats::{gltf, obj};
use crate::r#gen::mesh::{Mesh, MeshFormat};
use crate::preset::output::{Engine, each};
use crate::store::manifest::{FileEntry, SETTINGS};
use crate::world::World;
use crate::world::cost::{Cost, of_land, samples};
use crate::world::table::Table;

/// The asset that only `terragen mesh` makes.
pub const PLAIN: &str = "mesh";

pub const GROUP: Group = Group {
    name: "mesh",
    about: Some("Bake the terrain as an adaptive mesh, with its colour and normal maps"),
    table: Table::Terrain,
    has_tiles: false,
    costs: |world| {
        let triangles = (2 * samples(world)).min(world.mesh.most_triangles() as u64);
        vec![of_land(world, 64, 0), Cost::new(240 * triangles, "`mesh.triangles`")]
    },
    assets,
};

fn assets(world: &World) -> Vec<Asset> {
    let plain = Asset::new(PLAIN, world.mesh(), |job, made| bake(job, &made, None));
    let exported =
        targets::asset(world, "mesh", world.mesh(), |job, surface, made| bake(job, &made, Some(surface)));
    [plain]
        .into_iter()
        .chain(exported.filter(|_| world.params().output.targets.contains(&Engine::Gltf)))
        .collect()
}

/// With a `surface`, into the glTF target's folder.
fn bake(job: &Job, made: &Mesh, surface: Option<&Surface>) -> Result<()> {
    let params = &job.world.mesh;
    let (part, color) = (&made.model.parts[0], &made.model.images[0]);
    if params.error_m.is_some_and(|error_m| made.error_m > error_m) {
        job.warn(&format!(
            "the mesh is off by up to {} m, past `mesh.error_m`; raise `mesh.triangles` to meet it",
            made.error_m
        ));
    }
    let folder = if surface.is_some() { "gltf/" } else { "" };
    let entry = |name: &str, content, encoding| {
        FileEntry::new(&format!("{folder}{name}"), content, encoding, color.dim())
    };
    let mesh_entry = |name: &str, encoding| {
        let entry = entry(name, "the terrain in metres, its north-west corner at the origin", encoding);
        let entry = entry.with("triangles", part.triangles.len()).with("error_m", made.error_m);
        let settings = json!({ "triangles": part.triangles.len(), "error_m": entry.details["error_m"] });
        match surface {
            Some(surface) => entry.with(SETTINGS, surface.settings(settings)),
            None => entry,
        }
    };
    for format in each(&params.formats) {
        if format == MeshFormat::Glb {
            job.write(mesh_entry("terrain.glb", "glTF 2, binary"), |sink| gltf::write(sink, &made.model))?;
            continue;
        }
        job.write(mesh_entry("terrain.obj", "Wavefront OBJ"), |sink| obj::write(sink, part, "terrain"))?;
        job.write(entry("terrain.mtl", "the material of terrain.obj", "text"), |sink| {
            obj::write_material(sink, "terrain", "terrain_color.png")
        })?;
        let entry = FileEntry::png(
            &format!("{folder}terrain_color.png"),
            "the colour of terrain.obj",
            color.dim(),
            Pixels::Srgba8,
        );
        job.write(entry, |sink| png::write(sink, color, Pixels::Srgba8))?;
    }
    Ok(())
}
