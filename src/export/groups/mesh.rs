//! `terrain.glb` and `terrain.obj`.

use serde_json::json;

use super::{Group, Maker, of_land, samples};
use crate::bake::admission::Cost;
use crate::bake::recipe::Section;
use crate::bake::surface::Surface;
use crate::core::error::Result;
use crate::export::job::Job;
use crate::export::targets::SETTINGS;
use crate::formats::png::{self, Pixels};
use crate::formats::{gltf, obj};
use crate::r#gen::mesh::{self, MeshFormat};
use crate::preset::output::{Engine, each};
use crate::store::manifest::FileEntry;

const SECTIONS: &[Section] =
    &[Section::Terrain, Section::Snow, Section::Layers, Section::SoilHorizons, Section::Masks, Section::Mesh];

pub const GROUP: Group = Group {
    name: "mesh",
    about: Some("Bake the terrain as an adaptive mesh, with its colour and normal maps"),
    sections: SECTIONS,
    costs: |world| {
        let triangles = (2 * samples(world)).min(world.mesh.most_triangles() as u64);
        vec![of_land(world, 64, 0), Cost::new(240 * triangles, "`mesh.triangles`")]
    },
    maker: Maker::FromLand(bake),
};

fn bake(job: &Job, surface: &Surface) -> Result<()> {
    let params = &job.world.mesh;
    let made = mesh::mesh(params, &surface.land, &surface.masks().color);
    let (part, color) = (&made.model.parts[0], &made.model.images[0]);
    if params.error_m.is_some_and(|error_m| made.error_m > error_m) {
        job.warn(&format!(
            "the mesh is off by up to {} m, past `mesh.error_m`; raise `mesh.triangles` to meet it",
            made.error_m
        ));
    }
    let folders = [(job.named, ""), (job.world.output.targets.contains(&Engine::Gltf), "gltf/")];
    for (_, folder) in folders.into_iter().filter(|&(wanted, _)| wanted) {
        let entry = |name: &str, content, encoding| {
            FileEntry::new(&format!("{folder}{name}"), content, encoding, color.dim())
        };
        let mesh_entry = |name: &str, encoding| {
            let entry = entry(name, "the terrain in metres, its north-west corner at the origin", encoding);
            let entry = entry.with("triangles", part.triangles.len()).with("error_m", made.error_m);
            let settings = json!({ "triangles": part.triangles.len(), "error_m": entry.details["error_m"] });
            if folder.is_empty() { entry } else { entry.with(SETTINGS, surface.settings(settings)) }
        };
        for format in each(&params.formats) {
            if format == MeshFormat::Glb {
                job.write(mesh_entry("terrain.glb", "glTF 2, binary"), |sink| {
                    gltf::write(sink, &made.model)
                })?;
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
    }
    Ok(())
}
