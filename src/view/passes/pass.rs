//! What a pass is made from and draws with, and the kinds of pass that many effects share.

use glam::Vec3Swizzles;

use crate::core::error::Result;
use crate::view::camera::Camera;
use crate::view::frustum::View;
use crate::view::gl::{Blend, Depth, Format, Gl, Program, Shader, Target, Texture, Uniforms, Wrap};
use crate::view::options::Effect;
use crate::view::props::Props;
use crate::view::scene::Scene;
use crate::view::settings::Settings;
use crate::view::targets::Targets;

/// Stands for "nothing here" in the distance target; `frame.glsl` has the same number.
pub const NOTHING_M: f32 = 1e9;

/// A pass, or `None` if the scene or the settings have no use for it.
pub type Made = Result<Option<Box<dyn Pass>>>;

pub trait Pass {
    fn draw(&mut self, frame: &mut Frame) -> Result<()>;
}

/// What a pass is made from. Uniforms set here last for every frame.
pub struct Setup<'a> {
    pub gl: &'a Gl,
    pub scene: &'a Scene,
    pub props: &'a Props,
    pub settings: &'a Settings,
    pub uniforms: &'a mut Uniforms,
}

pub struct Frame<'a> {
    pub gl: &'a Gl,
    pub scene: &'a Scene,
    pub props: &'a Props,
    pub camera: &'a Camera,
    pub view: &'a View,
    /// Whether what is out of sight is left out.
    pub culls: bool,
    /// The shadow map, and the square of it, that opaque geometry is being drawn into.
    pub casting: Option<(&'a Target, usize)>,
    pub clock_s: f32,
    pub targets: &'a Targets,
    pub uniforms: &'a mut Uniforms,
}

impl Setup<'_> {
    pub(super) fn program(&self, shader: Shader) -> Result<Program> {
        self.program_with(shader, &[])
    }

    pub(super) fn program_with(&self, shader: Shader, defines: &[String]) -> Result<Program> {
        let own = [
            ("WITH_PATHS", self.scene.relief.paths.is_some()),
            ("WITH_INSET", self.scene.pager.is_some()),
            ("WITH_CANOPY", self.shows_scatter()),
        ];
        let own: Vec<_> =
            own.into_iter().filter(|&(_, holds)| holds).map(|(define, _)| define.into()).collect();
        Program::new(self.gl, shader, &[&self.settings.defines(), defines, &own].concat())
    }

    pub(super) fn shows_scatter(&self) -> bool {
        self.settings.shows(Effect::Scatter) && self.scene.canopy.is_some()
    }

    /// The define that picks the model of highlights in `surface.glsl`.
    pub(super) fn highlights(&self) -> String {
        self.scene.world.view.highlights.to_string().to_uppercase()
    }

    /// What lies past the edges of the terrain's maps.
    pub(super) fn map_wrap(&self) -> Wrap {
        if self.scene.land.grid.x.wraps { Wrap::Repeat } else { Wrap::Clamp }
    }

    /// `amount`, or none if `effect` is off.
    pub(super) fn amount(&self, effect: Effect, amount: f32) -> f32 {
        if self.settings.shows(effect) { amount } else { 0.0 }
    }

    /// The cover of the low clouds.
    pub(super) fn cloud_cover(&self) -> f32 {
        self.amount(Effect::Clouds, self.scene.world.clouds.covers()[0])
    }

    /// A pass that lays `effect` over the HDR picture, if that effect is on. It lies at the far plane.
    pub(super) fn layer(&self, effect: Effect, depth: Depth, shader: Shader) -> Made {
        if self.settings.shows(effect) {
            screen(self.program(shader)?, Blend::Medium, depth, |targets| &targets.color)
        } else {
            Ok(None)
        }
    }
}

impl Frame<'_> {
    pub(super) fn is_under_water(&self) -> bool {
        self.altitude_m() < 0.0
    }

    /// The camera's, above the ground as it is drawn or the water.
    pub(super) fn altitude_m(&self) -> f32 {
        self.camera.position.y - self.scene.drawn_surface_m(self.camera.position.xz())
    }

    /// Runs `program` for every pixel of `target` that `depth` lets through.
    pub(super) fn fill(&self, target: &Target, blend: Blend, depth: Depth, program: &Program) -> Result<()> {
        program.check_outputs(blend)?;
        target.bind(blend, depth);
        program.bind(self.uniforms)?;
        self.gl.draw_screen();
        Ok(())
    }

    /// Gets ready to draw opaque geometry, to be seen or to cast shadows.
    pub(super) fn bind_gbuffer(&self, seen: Depth, casting: Depth) {
        match self.casting {
            Some((map, square)) => {
                map.bind(Blend::Replace, casting);
                map.square(square);
            }
            None => self.targets.gbuffer.bind(Blend::Replace, seen),
        }
    }
}

/// A pass's own HDR picture, which follows the frame's size.
pub(super) struct Offscreen {
    /// The frame's pixels to one of its own, each way.
    coarseness: usize,
    made: Option<(Texture, Target)>,
}

impl Offscreen {
    pub(super) fn new(coarseness: usize) -> Self {
        Self { coarseness, made: None }
    }

    /// Fills the picture by `program`, and offers it to later passes as `uniform`.
    pub(super) fn fill(&mut self, frame: &mut Frame, program: &Program, uniform: &'static str) -> Result<()> {
        let size = frame.targets.color.size().map(|side| side.div_ceil(self.coarseness));
        let (texture, target) = match &mut self.made {
            Some(made) if made.0.size() == size => made,
            stale => {
                let texture = Texture::empty(frame.gl, Format::RGBA16F, size, Wrap::Clamp)?;
                stale.insert((texture.clone(), Target::new(frame.gl, &[&texture], None)?))
            }
        };
        frame.fill(target, Blend::Replace, Depth::Ignore, program)?;
        frame.uniforms.set(uniform, texture.clone());
        Ok(())
    }
}

struct ScreenPass {
    program: Program,
    blend: Blend,
    depth: Depth,
    target: fn(&Targets) -> &Target,
}

impl Pass for ScreenPass {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.fill((self.target)(frame.targets), self.blend, self.depth, &self.program)
    }
}

/// A pass that is one shader over the whole of a shared target.
pub(super) fn screen(program: Program, blend: Blend, depth: Depth, target: fn(&Targets) -> &Target) -> Made {
    Ok(Some(Box::new(ScreenPass { program, blend, depth, target })))
}
