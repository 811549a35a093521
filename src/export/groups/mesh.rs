//! `terrain.glb` and `terrain.obj`, whole or in chunks.

use std::io::{self, BufWriter, Seek};
use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;
use serde_json::json;
use tempfile::SpooledTempFile;

use super::group::Group;
use crate::core::array::flat;
use crate::core::error::{Error, Result};
use crate::core::math::extremes;
use crate::core::param::to_json;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::pieces::Pieces;
use crate::export::regions::{Regions, Source, finest_grid, refinement};
use crate::export::standing::{self, Footing, Placed};
use crate::export::targets;
use crate::formats::gltf::{self, Document};
use crate::formats::png::{self, Pixels};
use crate::formats::{self, obj};
use crate::r#gen::fit::Fit;
use crate::r#gen::mesh::{Mesh, MeshFormat, Piece};
use crate::r#gen::model::Model;
use crate::r#gen::paths::Paths;
use crate::r#gen::prototypes::Prototype;
use crate::preset::WorldParams;
use crate::preset::output::Engine;
use crate::store::manifest::{FileEntry, SETTINGS};
use crate::world::World;
use crate::world::cost::{Cost, of_land};
use crate::world::table::Table;

/// The asset that only `terragen mesh` makes.
pub const PLAIN: &str = "mesh";
/// The most of a file in the making that is held in memory.
const HELD_BYTES: usize = 32 << 20;

pub const GROUP: Group = Group {
    name: "mesh",
    about: Some("Bake the terrain as an adaptive mesh, with its colour and normal maps"),
    table: Table::Terrain,
    has_tiles: false,
    costs: |world| {
        let pieces = Pieces::of(world);
        let [across, down] = pieces.cells();
        let triangles = (2 * across * down).min(pieces.budget.triangles) as u64;
        vec![
            of_land(world, 64, 0),
            targets::region_cost(world, [across, down], 110),
            Cost::of_terrain(refinement(world).map_or(0, |_| HELD_BYTES as u64)),
            Cost::new(240 * triangles, "`mesh.triangles`"),
        ]
    },
    assets,
};

/// A region's ground and its colour.
struct Covered {
    footing: Arc<Footing>,
    color: Arc<Array2<[u8; 3]>>,
}

struct Content {
    ground: Source<Covered>,
    sea_m: Option<f32>,
    paths: Option<Arc<Paths>>,
    /// The roads and the water, each with the name of the file that it has beside chunks.
    laid: Vec<(&'static str, Arc<Model>)>,
    scatter: Vec<(Arc<Placed>, Arc<Prototype>)>,
}

fn asset(world: &World, name: &str, folder: &'static str) -> Asset {
    let params = world.params();
    let covered = |world: &World| {
        let reads = (standing::footing(world), world.color());
        world.node("covered", (), reads, |(), (footing, color)| Covered { footing, color })
    };
    let prototypes = params.enabled_scatter().map(|entry| world.exported_prototype(entry));
    let scatter =
        params.mesh.instances.then(|| standing::all(world).0.into_iter().zip(prototypes).collect::<Vec<_>>());
    let laid = (world.road_model(), params.terrain.has_rivers().then(|| world.water_model(false)));
    let reads = ((Regions::of(world, covered), world.ground()), world.paths(), laid, scatter);
    let asset = Asset::new(name, reads, move |job, ((ground, land), paths, (roads, water), scatter)| {
        let laid =
            [("roads", roads), ("water", water)].into_iter().filter_map(|(name, own)| Some((name, own?)));
        let scatter = scatter.unwrap_or_default();
        bake(job, folder, &Content { ground, sea_m: land.sea_m(), paths, laid: laid.collect(), scatter })
    });
    asset.keyed_by(Table::Mesh, &(&params.mesh, refinement(params)))
}

fn assets(world: &World) -> Vec<Asset> {
    let exported =
        world.params().output.targets.contains(&Engine::Gltf).then(|| asset(world, "engines/mesh", "gltf/"));
    [asset(world, PLAIN, "")].into_iter().chain(exported).collect()
}

/// What is known of some pieces.
#[derive(Clone)]
struct Summary {
    /// For each level of detail, its triangles and the most that it is off.
    levels: Vec<(usize, f32)>,
    range_m: [f32; 2],
}

impl Summary {
    fn new(params: &WorldParams) -> Self {
        Self { levels: vec![(0, 0.0); params.mesh.lods], range_m: [f32::MAX, f32::MIN] }
    }

    fn add(&mut self, mesh: &Mesh, [low_m, high_m]: [f32; 2]) {
        for ((triangles, worst_m), (part, error_m)) in self.levels.iter_mut().zip(&mesh.levels) {
            *triangles += part.triangles.len();
            *worst_m = worst_m.max(*error_m);
        }
        self.range_m = [self.range_m[0].min(low_m), self.range_m[1].max(high_m)];
    }
}

/// One chunk's files, in the making.
struct Chunk<'a> {
    job: &'a Job<'a>,
    /// What their paths start with.
    folder: &'a str,
    name: String,
    glb: Option<Document>,
    obj: Option<Obj>,
    summary: Summary,
}

struct Obj {
    text: BufWriter<SpooledTempFile>,
    materials: Vec<u8>,
    vertices: usize,
}

impl<'a> Chunk<'a> {
    fn new(job: &'a Job<'a>, folder: &'a str, name: String) -> Self {
        let spool = |format| job.world.mesh.formats.contains(&format).then(|| job.staging.spool(HELD_BYTES));
        let obj = |spool| Obj { text: BufWriter::new(spool), materials: Vec::new(), vertices: 0 };
        let (glb, obj) = (spool(MeshFormat::Glb).map(Document::new), spool(MeshFormat::Obj).map(obj));
        Self { job, folder, name, glb, obj, summary: Summary::new(job.world) }
    }

    fn failed(&self, error: impl Into<formats::Error>) -> Error {
        Error::writing(Path::new(&format!("{}{}", self.folder, self.name)), error.into())
    }

    fn edit_glb(&mut self, edit: impl FnOnce(&mut Document) -> formats::Result<()>) -> Result<()> {
        self.glb.as_mut().map_or(Ok(()), edit).map_err(|error| self.failed(error))
    }

    fn add(&mut self, name: &str, mesh: &Mesh) -> Result<()> {
        self.edit_glb(|glb| {
            let first_image = glb.add_images(&mesh.images, true)?;
            let levels: Vec<_> = mesh.levels.iter().map(|(part, _)| std::slice::from_ref(part)).collect();
            glb.add_levels(name, &levels, first_image)
        })?;
        let Some(Obj { text, materials, vertices }) = &mut self.obj else { return Ok(()) };
        let (part, color_map) = (&mesh.levels[0].0, format!("{name}_color.png"));
        let written = obj::write_object(text, part, name, *vertices)
            .and(obj::write_material(materials, name, &color_map));
        *vertices += part.positions.len();
        written.map_err(|error| self.failed(error))?;
        let content = format!("the colour of {}.obj", self.name);
        let entry = FileEntry::png(
            &format!("{}{color_map}", self.folder),
            &content,
            mesh.images[0].dim(),
            Pixels::Srgba8,
        );
        self.job.write(entry, |sink| png::write(sink, &mesh.images[0], Pixels::Srgba8))
    }

    /// `describe` adds to the entry of each mesh file.
    fn write(self, shape: (usize, usize), describe: impl Fn(FileEntry) -> FileEntry) -> Result<()> {
        let Self { job, folder, name, glb, obj, summary } = self;
        let entry = |extension: &str, content: &str, encoding| {
            FileEntry::new(&format!("{folder}{name}.{extension}"), content, encoding, shape)
        };
        let mesh_entry = |extension, encoding| {
            let entry =
                entry(extension, "the terrain in metres, its north-west corner at the origin", encoding);
            describe(entry.with("triangles", summary.levels[0].0).with("error_m", summary.levels[0].1))
        };
        if let Some(glb) = glb {
            let level = |&(triangles, error_m): &(usize, f32)| json!({ "triangles": triangles, "error_m": to_json(&error_m) });
            let entry = mesh_entry("glb", "glTF 2, binary");
            let lods: Vec<_> = summary.levels.iter().map(level).collect();
            job.write(if lods.len() > 1 { entry.with("lods", lods) } else { entry }, |sink| glb.write(sink))?;
        }
        let Some(Obj { text, materials, .. }) = obj else { return Ok(()) };
        job.write(mesh_entry("obj", "Wavefront OBJ"), |sink| {
            obj::write_header(sink, &name)?;
            let mut text = text.into_inner().map_err(io::IntoInnerError::into_error)?;
            text.rewind()?;
            Ok(io::copy(&mut text, sink).map(drop)?)
        })?;
        job.write(entry("mtl", &format!("the material of {name}.obj"), "text"), |sink| {
            Ok(sink.write_all(&materials)?)
        })
    }
}

fn bake(job: &Job, folder: &str, content: &Content) -> Result<()> {
    let params = &job.world.mesh;
    let pieces = Pieces::of(job.world);
    let count = pieces.chunks[0] * pieces.chunks[1];
    let mut whole = Summary::new(job.world);
    for (number, (suffix, fits)) in pieces.each().enumerate() {
        let mut chunk = Chunk::new(job, folder, format!("terrain{suffix}"));
        let mut instances = vec![Vec::new(); content.scatter.len()];
        for (suffix, fit) in &fits {
            let (fit, covered) = content.ground.read(*fit)?;
            let piece =
                Piece::new(&fit, &covered.footing.land.heights_m, content.paths.as_deref(), pieces.budget);
            for (own, (placed, _)) in instances.iter_mut().zip(&content.scatter) {
                own.extend(placed.stood(&fit, &covered.footing, |at| piece.height_at(at)));
            }
            let mesh = piece.mesh(&covered.color, params.lods);
            let range_m = extremes(flat(piece.heights_m()));
            [&mut chunk.summary, &mut whole].into_iter().for_each(|summary| summary.add(&mesh, range_m));
            chunk.add(&format!("terrain{suffix}"), &mesh)?;
        }
        chunk.edit_glb(|glb| {
            content.laid.iter().filter(|_| count == 1).try_for_each(|(_, model)| glb.add_model(model))?;
            content.scatter.iter().zip(&instances).try_for_each(|((placed, prototype), instances)| {
                glb.add_instances(&placed.entry.name, prototype, params.instance_lod, instances)
            })
        })?;
        let tells = !folder.is_empty() && number + 1 == count;
        let told =
            |entry: FileEntry| entry.with(SETTINGS, settings(job.world, &pieces, &whole, content.sea_m));
        chunk.write(shape(&fits), |entry| if tells { told(entry) } else { entry })?;
    }
    // An engine's folder has these in any case.
    let beside = count > 1 && folder.is_empty() && params.formats.contains(&MeshFormat::Glb);
    for (name, model) in content.laid.iter().filter(|(_, model)| beside && !model.parts.is_empty()) {
        let entry = FileEntry::new(&format!("{name}.glb"), "what lies on the mesh", "glTF 2, binary", (0, 0));
        job.write(entry, |sink| gltf::write(sink, model))?;
    }
    let (_, error_m) = whole.levels[0];
    if params.error_m.is_some_and(|most_m| error_m > most_m) {
        job.warn(&format!(
            "the mesh is off by up to {error_m} m, past `mesh.error_m`; raise `mesh.triangles` to meet it"
        ));
    }
    Ok(())
}

/// The rows and columns of samples that a chunk's pieces cover.
fn shape(fits: &[(String, Fit)]) -> (usize, usize) {
    let [first, last] = [0, fits.len() - 1].map(|index| fits[index].1.tile());
    (last.first[1] + last.shape.0 - first.first[1], last.first[0] + last.shape.1 - first.first[0])
}

fn settings(params: &WorldParams, pieces: &Pieces, whole: &Summary, sea_m: Option<f32>) -> serde_json::Value {
    let (triangles, error_m) = whole.levels[0];
    let [across, down] = pieces.chunks.map(|count| (pieces.chunks != [1; 2]).then_some(count));
    let grid = finest_grid(params);
    let own = json!({
        "triangles": triangles,
        "error_m": to_json(&error_m),
        "chunk_columns": across,
        "chunk_rows": down,
        "lods": (params.mesh.lods > 1).then_some(params.mesh.lods),
    });
    targets::with_land(own, [grid.x.length_m, grid.y.length_m], whole.range_m, sea_m)
}
