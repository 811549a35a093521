//! The sea, the lakes and the rivers. The still waters that fill the most pixels get a mirror: the scene drawn again from under them.

use glam::{Vec3, Vec4};

use super::chain::Chain;
use super::chain::{Declaration, Resource};
use super::land::MOST_LAKES;
use super::pass::{Frame, Made, Pass, Setup};
use super::rivers::Rivers;
use super::{cirrus, clouds, fog, lights, mist, objects, roads, scatter, screens, stars, terrain};
use crate::core::error::Result;
use crate::view::camera::Camera;
use crate::view::frustum::View;
use crate::view::gl::{Blend, Depth, Format, Program, Target, Texture, Wrap, shader};
use crate::view::options::Effect;
use crate::view::targets::Targets;

pub const PASS: Declaration = Declaration {
    name: "water",
    reads: &[
        Resource::Light,
        Resource::Wind,
        Resource::TerrainMaps,
        Resource::GroundMaps,
        Resource::CanopyMap,
        Resource::LandShadow,
        Resource::ShadowCascades,
        Resource::GBuffer,
        Resource::PointLit,
    ],
    writes: &[Resource::WithWater],
    make: new,
};

/// What water mirrors.
const MIRRORED: &[Declaration] = &[
    screens::CLEAR,
    scatter::canopy::PASS,
    objects::PASS,
    scatter::PASS,
    roads::PASS,
    terrain::PASS,
    screens::SHADE,
    lights::SHADING,
    screens::SKY,
    stars::PASS,
    cirrus::PASS,
    mist::PASS,
    screens::HAZE,
    clouds::PASS,
    fog::PASS,
    lights::BULBS,
];
/// What those take from the frame, and the last two, which a mirror does without.
const GIVEN: &[Resource] = &[
    Resource::Light,
    Resource::Wind,
    Resource::TerrainMaps,
    Resource::GroundMaps,
    Resource::CanopyMap,
    Resource::LandShadow,
    Resource::ShadowCascades,
    Resource::AmbientOcclusion,
    Resource::WithWater,
];

const MOST_MIRRORS: usize = 3;

struct Water {
    /// Each body's level, and its index among the lakes, or −1 for the sea.
    bodies: Vec<(f32, f32)>,
    rivers: Option<Rivers>,
    outline: Program,
    /// Without a mirror, and with one.
    looks: [Program; 2],
    mirror: Option<Chain>,
    /// The frame's pixels to one of the mirror's, each way.
    coarseness: usize,
    pictures: Option<Pictures>,
}

struct Pictures {
    /// Copies of the light and the distance of what the water covers.
    bed: [Target; 2],
    mirror: Targets,
}

fn new(setup: &mut Setup) -> Made {
    let (scene, params) = (setup.scene, &setup.scene.world.water);
    let lakes =
        scene.water.lakes.iter().take(MOST_LAKES).zip(0..).map(|(lake, index)| (lake.level_m, index as f32));
    let bodies: Vec<_> = scene
        .land
        .sea_level_m
        .map(|level_m| (level_m, -1.0))
        .into_iter()
        .chain(lakes)
        .filter(|_| setup.settings.shows(Effect::Water))
        .collect();
    setup.uniforms.keep("u_ripples", scene.ripples.stamp, || {
        Texture::volume(setup.gl, Format::RGBA8, &scene.ripples)
    })?;
    setup.uniforms.set("u_water_color", Vec3::from(params.color.linear()));
    setup.uniforms.set("u_water_clarity_m", params.clarity_m);
    setup.uniforms.set("u_foam", params.foam);
    let rivers = Rivers::new(setup)?;
    if bodies.is_empty() && rivers.is_none() {
        return Ok(None);
    }
    let settings = setup.settings.mirrored();
    let mirror = setup.settings.shows(Effect::Reflections) && !bodies.is_empty();
    let mirror = mirror.then(|| {
        Chain::new(&mut Setup { settings: &settings, uniforms: setup.uniforms, ..*setup }, MIRRORED, GIVEN)
    });
    let program = |define: &str| setup.program_with(shader!("water.glsl"), &[define.into()]);
    Ok(Some(Box::new(Water {
        bodies,
        rivers,
        mirror: mirror.transpose()?,
        outline: program("OUTLINE")?,
        looks: [program("PLAIN")?, program("REFLECTING")?],
        coarseness: setup.settings.pick([3, 2, 2]),
        pictures: None,
    })))
}

impl Pass for Water {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let choose = |frame: &mut Frame, (level_m, lake): (f32, f32)| {
            frame.uniforms.set("u_water_body", Vec4::new(level_m, lake, 0.0, 0.0))
        };
        let mut seen = Vec::new();
        frame.targets.depth.bind(Blend::Replace, Depth::Sheet);
        for &body in self.bodies.iter().filter(|(level_m, _)| *level_m < frame.view.eye.y) {
            choose(frame, body);
            self.outline.bind(frame.uniforms)?;
            seen.push((frame.gl.pixels_of(|| frame.gl.draw_screen())?, body));
        }
        seen.retain(|&(pixels, _)| pixels > 0);
        seen.sort_by_key(|&(pixels, _)| std::cmp::Reverse(pixels));
        let rivers = self.rivers.as_ref().filter(|rivers| rivers.ribbons.is_seen(frame));
        if seen.is_empty() && rivers.is_none() {
            return Ok(());
        }

        let size = frame.targets.color.size();
        let pictures = match &mut self.pictures {
            Some(pictures) if pictures.bed[0].size() == size => pictures,
            stale => {
                let instance = |format| {
                    Target::new(frame.gl, &[&Texture::empty(frame.gl, format, size, Wrap::Clamp)?], None)
                };
                let mirror = Targets::new(frame.gl, size.map(|side| side.div_ceil(self.coarseness)))?;
                stale.insert(Pictures { bed: [instance(Format::RGBA16F)?, instance(Format::R32F)?], mirror })
            }
        };
        frame.targets.color.copy_to(&pictures.bed[0]);
        frame.targets.gbuffer.copy_to(&pictures.bed[1]);
        frame.uniforms.set("u_bed_color", pictures.bed[0].texture(0));
        frame.uniforms.set("u_bed_distance", pictures.bed[1].texture(0));
        for (rank, (_, body)) in seen.into_iter().enumerate() {
            choose(frame, body);
            let mirror = self.mirror.as_mut().filter(|_| rank < MOST_MIRRORS);
            let look = &self.looks[usize::from(mirror.is_some())];
            if let Some(chain) = mirror {
                reflect(frame, chain, &pictures.mirror, body.0)?;
            }
            frame.fill(&frame.targets.lit, Blend::Replace, Depth::Again, look)?;
        }
        rivers.map_or(Ok(()), |rivers| rivers.draw(frame))
    }
}

fn reflect(frame: &mut Frame, chain: &mut Chain, targets: &Targets, level_m: f32) -> Result<()> {
    let Camera { position, azimuth, pitch, ortho } = *frame.camera;
    let camera =
        Camera { position: position.with_y(2.0 * level_m - position.y), azimuth, pitch: -pitch, ortho };
    // Ripples look a little past the shore, where there should be ground and not a gap.
    let view = View::through(&camera, targets.color.size(), 1.0)
        .above(level_m - 0.1 * (position.y - level_m).min(10.0));
    chain.draw(
        &mut Frame { camera: &camera, view: &view, targets, uniforms: &mut frame.uniforms.clone(), ..*frame },
        false,
    )?;
    frame.uniforms.set("u_mirror_color", targets.color.texture(0));
    frame.uniforms.set("u_mirror_distance", targets.gbuffer.texture(0));
    frame.uniforms.set("u_mirror_clip_from_offset", view.clip_from_offset);
    Ok(())
}
