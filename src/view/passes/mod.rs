//! The frame, as a list of passes. A new effect is a file here, a shader, and a line in [`FRAME`].

mod clouds;
mod drops;
mod fog;
mod ground;
mod light;
mod patches;
mod rain;
mod shadow;
mod snowfall;
mod stars;
mod terrain;
mod wind;

use glam::Mat4;

use super::camera::Camera;
use super::gl::{Blend, Format, Gl, Program, Shader, Target, Texture, Uniforms, Wrap, shader};
use super::options::{Effect, Settings};
use super::renderer::Targets;
use super::scene::Scene;
use crate::error::Result;

/// A pass, or `None` if the scene or the settings have no use for it.
type Made = Result<Option<Box<dyn Pass>>>;
type Maker = fn(&mut Setup) -> Made;

pub const FRAME: &[(&str, Maker)] = &[
    ("light", light::new),
    ("wind", wind::new),
    ("shadow", shadow::new),
    ("ground", ground::new),
    ("terrain", terrain::new),
    ("sky", |setup| setup.layer(Effect::Sky, shader!("sky.glsl"))),
    ("stars", stars::new),
    ("water", |setup| {
        if setup.scene.land.sea_level_m.is_some() || !setup.scene.water.lakes.is_empty() {
            setup.layer(Effect::Water, shader!("water.glsl"))
        } else {
            Ok(None)
        }
    }),
    ("haze", |setup| setup.layer(Effect::Haze, shader!("haze.glsl"))),
    ("clouds", clouds::new),
    ("fog", fog::new),
    ("rain", rain::new),
    ("snowfall", snowfall::new),
    ("drops", drops::new),
    ("tonemap", |setup| setup.screen(shader!("tonemap.glsl"), Blend::Replace, |targets| &targets.picture)),
];

pub trait Pass {
    fn draw(&mut self, frame: &mut Frame) -> Result<()>;
}

/// What a pass is made from. Uniforms set here last for every frame.
pub struct Setup<'a> {
    pub gl: &'a Gl,
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub uniforms: &'a mut Uniforms,
}

pub struct Frame<'a> {
    pub gl: &'a Gl,
    pub scene: &'a Scene,
    pub camera: &'a Camera,
    pub clock_s: f32,
    pub clip_from_offset: Mat4,
    pub targets: &'a Targets,
    pub uniforms: &'a mut Uniforms,
}

impl Setup<'_> {
    fn program(&self, shader: Shader) -> Result<Program> {
        Program::new(self.gl, shader, &self.settings.defines())
    }

    /// `amount`, or none if `effect` is off.
    fn amount(&self, effect: Effect, amount: f32) -> f32 {
        if self.settings.shows(effect) { amount } else { 0.0 }
    }

    fn cloud_cover(&self) -> f32 {
        self.amount(Effect::Clouds, self.scene.world.clouds.cover)
    }

    /// A pass that is one shader over the whole of a shared target.
    fn screen(&self, shader: Shader, blend: Blend, target: fn(&Targets) -> &Target) -> Made {
        Ok(Some(Box::new(ScreenPass { program: self.program(shader)?, blend, target })))
    }

    /// A pass that lays `effect` over the HDR picture, if that effect is on.
    fn layer(&self, effect: Effect, shader: Shader) -> Made {
        if self.settings.shows(effect) {
            self.screen(shader, Blend::Medium, |targets| &targets.color)
        } else {
            Ok(None)
        }
    }
}

impl Frame<'_> {
    /// Runs `program` for every pixel of `target`.
    fn fill(&self, target: &Target, blend: Blend, program: &Program) -> Result<()> {
        target.bind(blend);
        program.bind(self.uniforms)?;
        self.gl.draw_screen();
        Ok(())
    }
}

/// A pass's own HDR picture, which follows the frame's size.
struct Offscreen {
    /// The frame's pixels to one of its own, each way.
    coarseness: usize,
    made: Option<(Texture, Target)>,
}

impl Offscreen {
    fn new(coarseness: usize) -> Self {
        Self { coarseness, made: None }
    }

    /// Fills the picture by `program`, and offers it to later passes as `uniform`.
    fn fill(&mut self, frame: &mut Frame, program: &Program, uniform: &'static str) -> Result<()> {
        let size = frame.targets.color.size().map(|side| side.div_ceil(self.coarseness));
        let (texture, target) = match &mut self.made {
            Some(made) if made.0.size() == size => made,
            stale => {
                let texture = Texture::empty(frame.gl, Format::RGBA16F, size, Wrap::Clamp)?;
                stale.insert((texture.clone(), Target::new(frame.gl, &[&texture], None)?))
            }
        };
        frame.fill(target, Blend::Replace, program)?;
        frame.uniforms.set(uniform, texture.clone());
        Ok(())
    }
}

struct ScreenPass {
    program: Program,
    blend: Blend,
    target: fn(&Targets) -> &Target,
}

impl Pass for ScreenPass {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.fill((self.target)(frame.targets), self.blend, &self.program)
    }
}
