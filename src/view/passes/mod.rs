//! The frame, as a list of passes. A new effect is a file here, a shader, and a line in [`FRAME`].

mod cascades;
mod clouds;
mod drops;
pub mod effects;
mod fog;
mod grass;
mod ground;
mod horizon;
mod land;
mod light;
mod lights;
mod objects;
mod patches;
mod rain;
mod snowfall;
mod ssao;
mod stars;
mod terrain;
mod water;
mod wind;

use super::camera::Camera;
use super::frustum::View;
use super::gl::{Blend, Depth, Format, Gl, Program, Shader, Target, Texture, Uniforms, Wrap, shader};
use super::options::Effect;
use super::props::Props;
use super::renderer::Targets;
use super::scene::Scene;
use super::settings::Settings;
use crate::core::error::Result;

/// Stands for "nothing here" in the distance target; `frame.glsl` has the same number.
const NOTHING_M: f32 = 1e9;

/// A pass, or `None` if the scene or the settings have no use for it.
type Made = Result<Option<Box<dyn Pass>>>;
pub type Maker = fn(&mut Setup) -> Made;

pub const FRAME: &[(&str, Maker)] = &[
    // What later passes read.
    ("light", light::new),
    ("wind", wind::new),
    ("land", land::new),
    ("ground", ground::new),
    ("field", grass::new),
    ("shadow", horizon::new),
    ("cascades", cascades::new),
    // Solids, the near ones first so that less is shaded in vain.
    CLEAR,
    OBJECTS,
    ("blades", grass::blades::new),
    ("tufts", grass::tufts::new),
    TERRAIN,
    // Their light.
    ("ssao", ssao::new),
    SHADE,
    LIGHTS,
    ("water", water::new),
    // What is behind them, and in front.
    SKY,
    STARS,
    HAZE,
    CLOUDS,
    FOG,
    BULBS,
    ("rain", rain::new),
    ("snowfall", snowfall::new),
    ("drops", drops::new),
    ("develop", |_| Ok(Some(Box::new(Develop)))),
];

/// After [`FRAME`] and the [`effects`].
pub const FINISH: &[(&str, Maker)] = &[("tonemap", |setup| {
    let shader =
        if setup.settings.debug.is_some() { shader!("workings.glsl") } else { shader!("tonemap.glsl") };
    screen(setup.program(shader)?, Blend::Replace, Depth::Ignore, |targets| &targets.picture)
})];

/// What water mirrors.
const MIRRORED: &[(&str, Maker)] =
    &[CLEAR, OBJECTS, TERRAIN, SHADE, LIGHTS, SKY, STARS, HAZE, CLOUDS, FOG, BULBS];

const CLEAR: (&str, Maker) = ("clear", |_| Ok(Some(Box::new(Clear))));
const OBJECTS: (&str, Maker) = ("objects", objects::new);
const TERRAIN: (&str, Maker) = ("terrain", terrain::new);
const SHADE: (&str, Maker) = ("shade", |setup| {
    let program = setup.program_with(shader!("shade.glsl"), &[setup.highlights()])?;
    screen(program, Blend::Replace, Depth::Behind(false), |targets| &targets.color)
});
const LIGHTS: (&str, Maker) = ("lights", lights::shading);
const SKY: (&str, Maker) = ("sky", |setup| setup.layer(Effect::Sky, Depth::InFront, shader!("sky.glsl")));
const STARS: (&str, Maker) = ("stars", stars::new);
const HAZE: (&str, Maker) =
    ("haze", |setup| setup.layer(Effect::Haze, Depth::Behind(false), shader!("haze.glsl")));
const CLOUDS: (&str, Maker) = ("clouds", clouds::new);
const FOG: (&str, Maker) = ("fog", fog::new);
const BULBS: (&str, Maker) = ("bulbs", lights::glows);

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
    /// The shadow map, and the square of it, that solids are being drawn into.
    pub casting: Option<(&'a Target, usize)>,
    pub clock_s: f32,
    pub targets: &'a Targets,
    pub uniforms: &'a mut Uniforms,
}

impl Setup<'_> {
    fn program(&self, shader: Shader) -> Result<Program> {
        self.program_with(shader, &[])
    }

    fn program_with(&self, shader: Shader, defines: &[String]) -> Result<Program> {
        Program::new(self.gl, shader, &[&self.settings.defines(), defines].concat())
    }

    /// The define that picks the model of highlights in `surface.glsl`.
    fn highlights(&self) -> String {
        self.scene.world.view.highlights.to_string().to_uppercase()
    }

    /// What lies past the edges of the terrain's maps.
    fn map_wrap(&self) -> Wrap {
        if self.scene.land.grid.x.wraps { Wrap::Repeat } else { Wrap::Clamp }
    }

    /// `amount`, or none if `effect` is off.
    fn amount(&self, effect: Effect, amount: f32) -> f32 {
        if self.settings.shows(effect) { amount } else { 0.0 }
    }

    fn cloud_cover(&self) -> f32 {
        self.amount(Effect::Clouds, self.scene.world.clouds.cover)
    }

    /// A pass that lays `effect` over the HDR picture, if that effect is on. It lies at the far plane.
    fn layer(&self, effect: Effect, depth: Depth, shader: Shader) -> Made {
        if self.settings.shows(effect) {
            screen(self.program(shader)?, Blend::Medium, depth, |targets| &targets.color)
        } else {
            Ok(None)
        }
    }
}

impl Frame<'_> {
    fn is_under_water(&self) -> bool {
        self.camera.altitude_m(self.scene) < 0.0
    }

    /// Runs `program` for every pixel of `target` that `depth` lets through.
    fn fill(&self, target: &Target, blend: Blend, depth: Depth, program: &Program) -> Result<()> {
        program.check_outputs(blend)?;
        target.bind(blend, depth);
        program.bind(self.uniforms)?;
        self.gl.draw_screen();
        Ok(())
    }

    /// Gets ready to draw solid things, to be seen or to cast shadows.
    fn bind_gbuffer(&self, seen: Depth, casting: Depth) {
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
fn screen(program: Program, blend: Blend, depth: Depth, target: fn(&Targets) -> &Target) -> Made {
    Ok(Some(Box::new(ScreenPass { program, blend, depth, target })))
}

/// Hands the finished scene to post-processing.
struct Develop;

impl Pass for Develop {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let scene = frame.uniforms.get("u_scene_color").cloned();
        scene.into_iter().for_each(|scene| frame.uniforms.set("u_color", scene));
        Ok(())
    }
}

struct Clear;

impl Pass for Clear {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.targets.lit.clear(&[0.0, NOTHING_M]);
        frame.targets.lit.clear_depth();
        Ok(())
    }
}
