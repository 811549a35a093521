//! Spheres, boxes and models, each kind in one instanced draw for each of its materials.

use glam::{Vec2, Vec3, Vec4};
use ndarray::Array2;

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::r#gen::model::{Model, Part};
use crate::view::gl::{Depth, Format, Gl, Mesh, Program, Texture, Vertex, Wrap, shader};

pub const PASS: Declaration = Declaration {
    name: "objects",
    reads: &[Resource::ClearedTargets, Resource::GroundMaps],
    writes: &[Resource::GBuffer],
    make: new,
};

pub const CASTER: Declaration = Declaration {
    name: "objects",
    reads: &[Resource::GroundMaps],
    writes: &[Resource::ShadowCascades],
    make: caster,
};

/// A copy whose radius is less than this many pixels is not drawn.
const LEAST_PX: f32 = 0.3;

struct Objects {
    /// For things that have their own maps or none, and for those that wear a layer's material.
    programs: [Program; 2],
    /// For each of the props' things, its parts.
    parts: Vec<Vec<Uploaded>>,
}

struct Uploaded {
    mesh: Mesh,
    color: Texture,
    normal: Texture,
}

fn new(setup: &mut Setup) -> Made {
    made(setup, "SEEN")
}

fn caster(setup: &mut Setup) -> Made {
    made(setup, "CASTING")
}

fn made(setup: &Setup, role: &str) -> Made {
    if setup.props.batches.is_empty() {
        return Ok(None);
    }
    let program = |layered: u8| {
        setup.program_with(shader!("object.glsl"), &[role.into(), format!("LAYERED {layered}")])
    };
    let parts = setup.props.batches.iter().map(|batch| upload(setup.gl, &batch.model));
    Ok(Some(Box::new(Objects { programs: [program(0)?, program(1)?], parts: parts.collect::<Result<_>>()? })))
}

pub fn mesh_of(gl: &Gl, part: &Part) -> Result<Mesh> {
    let vertex = |index: usize| -> Vertex {
        let ([u, v], color) = (part.uvs[index], part.colors.get(index).unwrap_or(&[1.0; 3]));
        [(part.positions[index], u), (part.normals[index], v), (*color, 1.0)]
            .map(|([x, y, z], w)| [x, y, z, w])
    };
    Mesh::new(gl, &part.triangles, &(0..part.positions.len()).map(vertex).collect::<Vec<_>>())
}

fn upload(gl: &Gl, model: &Model) -> Result<Vec<Uploaded>> {
    let mut made = std::collections::HashMap::new();
    let mut texture = |image: Option<usize>, is_color: bool| -> Result<Texture> {
        if let Some(known) = made.get(&(image, is_color)) {
            return Ok(Texture::clone(known));
        }
        let (format, none) =
            if is_color { (Format::SRGBA8, [255; 4]) } else { (Format::RGBA8, [128, 128, 255, 255]) };
        let none = Array2::from_elem((1, 1), none);
        let texture =
            Texture::image(gl, format, image.map_or(&none, |image| &model.images[image]), Wrap::Repeat)?;
        Ok(made.entry((image, is_color)).or_insert(texture.with_mips()).clone())
    };
    let one = |part: &Part| {
        Ok(Uploaded {
            mesh: mesh_of(gl, part)?,
            color: texture(part.material.color_map, true)?,
            normal: texture(part.material.normal_map, false)?,
        })
    };
    model.parts.iter().map(one).collect()
}

impl Pass for Objects {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let view = frame.view;
        frame.bind_gbuffer(Depth::Sheet, Depth::Caster(false));
        for (batch, parts) in frame.props.batches.iter().zip(&self.parts) {
            let instances = batch.instances.iter().filter_map(|instance| {
                let origin = batch.origin(frame.scene, instance, frame.clock_s);
                let [low, high] = [(-1.0, 0), (1.0, 1)].map(|(side, end)| {
                    origin + instance.scale * Vec3::splat(side * batch.radius_m).with_y(batch.heights_m[end])
                });
                let least_m =
                    (LEAST_PX * view.pixel_angle * view.distance_m([low, high])).max(0.25 * view.grain_m);
                let shows =
                    0.5 * (high - low).max_element() > least_m && (!frame.culls || view.may_see([low, high]));
                let turn = Vec2::from_angle(instance.turn);
                shows.then(|| {
                    [
                        (origin - view.eye).extend(instance.scale).into(),
                        [turn.x, turn.y, instance.spot.random.unit(9, 3), 0.0],
                    ]
                })
            });
            let instances: Vec<_> = instances.collect();
            for (part, Part { material, .. }) in
                parts.iter().zip(&batch.model.parts).filter(|_| !instances.is_empty())
            {
                frame.uniforms.set("u_object_color", Vec3::from(material.color));
                let layer = batch.layer.unwrap_or(0) as f32;
                frame.uniforms.set(
                    "u_object_material",
                    Vec4::new(
                        1.0 - material.roughness,
                        material.cutoff.unwrap_or(-1.0),
                        layer,
                        batch.heights_m[1],
                    ),
                );
                frame.uniforms.set("u_object_colors", part.color.clone());
                frame.uniforms.set("u_object_normals", part.normal.clone());
                self.programs[usize::from(batch.layer.is_some())].bind(frame.uniforms)?;
                part.mesh.draw(&instances);
            }
        }
        Ok(())
    }
}
