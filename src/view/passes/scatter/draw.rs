//! Draws each stand: one instanced draw for each variant's mesh at each level, and one for all its impostors.

use glam::Vec4;

use super::canopy::Horizon;
use super::selection::{Reaches, select};
use crate::core::error::Result;
use crate::r#gen::scatter::FULL_DENSITY;
use crate::view::gl::{Depth, Format, Mesh, Program, Texture, Wrap, shader};
use crate::view::options::Effect;
use crate::view::passes::chain::{Declaration, Resource};
use crate::view::passes::pass::{Frame, Made, Pass, Setup};
use crate::view::scatter::{Geometry, Species, Stand};

pub const PASS: Declaration = Declaration {
    name: "scatter",
    reads: &[Resource::ClearedTargets, Resource::Light, Resource::Wind, Resource::CanopyMap],
    writes: &[Resource::GBuffer],
    make: |setup| made(setup, "SEEN"),
};

pub const CASTER: Declaration = Declaration {
    name: "scatter",
    reads: &[Resource::Light, Resource::Wind],
    writes: &[Resource::ShadowCascades],
    make: |setup| made(setup, "CASTING"),
};

/// The area that a picture takes in, over the square of its reach.
const WEDGE: f32 = 0.7;

struct Uploaded {
    /// By variant, and then by level.
    meshes: Vec<Vec<Mesh>>,
    /// The models' textures, and the impostors'.
    textures: [Texture; 2],
}

struct Scatter {
    meshes: Program,
    impostors: Program,
    quad: Mesh,
    /// For each stand.
    uploaded: Vec<Uploaded>,
    /// The least size in pixels for each mesh level. A mirror has none.
    least_px: Vec<f32>,
    /// The least size in a shadow map's texels for each mesh level, and for an impostor.
    least_texels: [f32; 3],
    /// For each level of each stand.
    most_triangles: f32,
    horizon: Horizon,
    is_cut_off: bool,
}

fn upload(setup: &mut Setup, index: usize, stand: &Stand) -> Result<Uploaded> {
    let Species { meshes, images, impostor, .. } = &*stand.species;
    let gl = setup.gl;
    let levels = |levels: &Vec<_>| {
        levels.iter().map(|own: &Geometry| Mesh::new(gl, &own.triangles, &own.vertices)).collect()
    };
    let mut texture = |kind: &str, images: Vec<_>| {
        let make = || Texture::array(gl, Format::RGBA8, images, Wrap::Repeat);
        setup.uniforms.kept_texture(format!("{kind} {index}"), stand.species.stamp, make)
    };
    Ok(Uploaded {
        meshes: meshes.iter().map(levels).collect::<Result<_>>()?,
        textures: [
            texture("species", images.iter().collect())?,
            texture("impostor", vec![&impostor.color, &impostor.normal])?,
        ],
    })
}

fn made(setup: &mut Setup, role: &str) -> Made {
    if !setup.shows_scatter() {
        return Ok(None);
    }
    let settings = setup.settings;
    let stands = setup.scene.stands.iter().enumerate();
    let least_px = settings.pick([[260.0, 85.0], [250.0, 85.0], [210.0, 75.0]]);
    Ok(Some(Box::new(Scatter {
        uploaded: stands.map(|(index, stand)| upload(setup, index, stand)).collect::<Result<_>>()?,
        meshes: setup.program_with(shader!("scatter.glsl"), &[role.into()])?,
        impostors: setup.program_with(shader!("impostor.glsl"), &[role.into()])?,
        quad: Mesh::new(setup.gl, &[[0, 1, 3], [0, 3, 2]], &[])?,
        least_px: if settings.mirrored { Vec::new() } else { least_px.into() },
        least_texels: settings.pick([[4000.0, 1000.0, 3.0], [1200.0, 230.0, 3.0], [800.0, 230.0, 3.0]]),
        most_triangles: settings.pick([30_000.0, 90_000.0, 150_000.0]),
        horizon: Horizon::new(setup.scene, settings),
        is_cut_off: !settings.shows(Effect::Beyond),
    })))
}

impl Scatter {
    fn seen(&self, frame: &Frame, stand: &Stand) -> Reaches {
        let species = &stand.species;
        let reach_m = |least_px: f32| species.size_m() / (least_px * frame.view.pixel_angle);
        let levels = species.meshes.iter().map(Vec::len).min().unwrap_or(0).min(self.least_px.len());
        let coarseness = self.horizon.coarseness(frame);
        let mut nearer_m = 0.0;
        let of_level = |(level, &least_px): (usize, &f32)| {
            let triangles = species.meshes.iter().map(|own| own[level].triangles.len()).max().unwrap_or(1);
            let most = self.most_triangles * self.least_px.len() as f32 / (levels * triangles) as f32;
            let affordable_m = stand.spacing_m * (most / (WEDGE * FULL_DENSITY)).sqrt() / stand.mean_scale;
            // From above, the pixels already bound their number.
            let own_m = if frame.camera.ortho.is_some() {
                reach_m(least_px)
            } else {
                reach_m(least_px).min(affordable_m)
            };
            nearer_m = (own_m / coarseness).max(1.2 * nearer_m);
            nearer_m
        };
        Reaches {
            meshes_m: self.least_px[self.least_px.len() - levels..]
                .iter()
                .enumerate()
                .map(of_level)
                .collect(),
            impostors_m: reach_m(self.horizon.least_px(frame)),
            thins: true,
            is_cut_off: self.is_cut_off,
        }
    }

    /// Those that stand in a shadow map have one level, and those toward the light are impostors. `None` if the instances are too small to show in it.
    fn casting(&self, frame: &Frame, stand: &Stand, side: usize) -> Option<Reaches> {
        let species = &stand.species;
        let texel_m = 0.5 * frame.view.grain_m;
        let level = self
            .least_texels
            .iter()
            .position(|&least| stand.mean_scale * species.size_m() > least * texel_m)?;
        // Across the map, and as far again toward the light as a low sun's shadow is long.
        let across_m = 0.75 * texel_m * side as f32;
        let reach_m = across_m + 4.0 * stand.mean_scale * species.size_m();
        let near_m = across_m + 0.5 * stand.mean_scale * species.size_m();
        let count = 3.0 * FULL_DENSITY * (near_m / stand.spacing_m).powi(2);
        let is_affordable = |level: &usize| {
            let triangles = |own: &Vec<Geometry>| own.get(*level).map(|own| own.triangles.len());
            species
                .meshes
                .iter()
                .map(triangles)
                .min()
                .flatten()
                .is_some_and(|own| own as f32 * count < 4.0 * self.most_triangles)
        };
        let mesh = (level..self.least_texels.len() - 1).find(is_affordable);
        let meshes_m =
            mesh.map_or(Vec::new(), |level| [vec![0.0; level], vec![near_m / stand.mean_scale]].concat());
        let seen_m = self.seen(frame, stand).impostors_m;
        Some(Reaches {
            meshes_m,
            impostors_m: reach_m.min(seen_m),
            thins: false,
            is_cut_off: self.is_cut_off,
        })
    }
}

impl Pass for Scatter {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.bind_gbuffer(Depth::Sheet, Depth::Caster(false));
        for (stand, uploaded) in frame.scene.stands.iter().zip(&self.uploaded) {
            let reaches = match frame.casting {
                Some((map, _)) => self.casting(frame, stand, map.size()[1]),
                None => Some(self.seen(frame, stand)),
            };
            let Some(reaches) = reaches else { continue };
            let selection = select(frame, stand, &reaches);
            let Species { bounds, has_foliage, .. } = *stand.species;
            let shape = Vec4::new(bounds.radius_m, bounds.low_m, bounds.high_m, f32::from(has_foliage));
            frame.uniforms.set("u_species", shape);
            frame.uniforms.set("u_species_maps", uploaded.textures[0].clone());
            for (level, variants) in selection.meshes.iter().enumerate() {
                frame.uniforms.set("u_level_fades_m", reaches.fades_m(level));
                self.meshes.bind(frame.uniforms)?;
                variants.iter().zip(&uploaded.meshes).for_each(|(drawn, meshes)| meshes[level].draw(drawn));
            }
            frame.uniforms.set("u_species_maps", uploaded.textures[1].clone());
            frame.uniforms.set("u_species_variants", uploaded.meshes.len() as f32);
            frame.uniforms.set("u_level_fades_m", reaches.fades_m(selection.meshes.len()));
            self.impostors.bind(frame.uniforms)?;
            self.quad.draw(&selection.impostors);
        }
        Ok(())
    }
}
