//! Runs a list of passes over shared targets. It knows no effect.

use std::time::Instant;

use glam::{Vec2, Vec3};
use ndarray::{Array2, s};

use super::camera::Camera;
use super::frustum::View;
use super::gl::{Format, Gl, Target, Texture, Uniforms, Value, Wrap};
use super::passes::{self, Frame, Maker, Pass, Setup};
use super::props::Props;
use super::scene::Scene;
use super::settings::Settings;
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};

pub struct Targets {
    /// What `surface.glsl` writes for solid things, to be lit later.
    pub gbuffer: Target,
    /// HDR light. Alpha is the luminance of the part of it that came from point lights.
    pub color: Target,
    /// That light and the distance, for surfaces that light themselves.
    pub lit: Target,
    pub depth: Target,
    /// The finished 8-bit picture.
    pub picture: Target,
}

impl Targets {
    pub fn new(gl: &Gl, size: [usize; 2]) -> Result<Self> {
        let texture = |format| Texture::empty(gl, format, size, Wrap::Clamp);
        let (color, distance, depth) =
            (texture(Format::RGBA16F)?, texture(Format::R32F)?, texture(Format::DEPTH)?);
        let gbuffer =
            [&distance, &texture(Format::RGBA8)?, &texture(Format::RGBA16F)?, &texture(Format::RGBA8)?];
        Ok(Self {
            gbuffer: Target::new(gl, &gbuffer, Some(&depth))?,
            color: Target::new(gl, &[&color], Some(&depth))?,
            lit: Target::new(gl, &[&color, &distance], Some(&depth))?,
            depth: Target::new(gl, &[], Some(&depth))?,
            picture: Target::new(gl, &[&texture(Format::RGBA8)?], None)?,
        })
    }

    pub fn publish(&self, uniforms: &mut Uniforms) {
        for (slot, name) in ["u_scene_distance", "u_scene_albedo", "u_scene_normal", "u_scene_material"]
            .into_iter()
            .enumerate()
        {
            uniforms.set(name, self.gbuffer.texture(slot));
        }
        uniforms.set("u_scene_color", self.color.texture(0));
        uniforms.set("u_picture_size", Vec2::from(self.color.size().map(|side| side as f32)));
    }
}

/// Each pass's name and milliseconds.
pub type Timings = Vec<(String, f64)>;

pub struct Chain(Vec<(String, Box<dyn Pass>)>);

impl Chain {
    pub fn new(setup: &mut Setup, list: &[(&'static str, Maker)]) -> Result<Self> {
        let mut passes = Vec::new();
        for (name, make) in list {
            passes.extend(make(setup)?.map(|pass| (name.to_string(), pass)));
            setup.gl.check(name)?;
        }
        Ok(Self(passes))
    }

    /// The timings mean something only if `timed`, which waits for each pass to finish.
    pub fn draw(&mut self, frame: &mut Frame, timed: bool) -> Result<Timings> {
        frame.view.publish(frame.uniforms);
        frame.targets.publish(frame.uniforms);
        let run = |(name, pass): &mut (String, Box<dyn Pass>)| {
            let started = Instant::now();
            pass.draw(frame)?;
            if timed {
                frame.gl.finish();
            }
            frame.gl.check(name).map(|()| (name.clone(), 1e3 * started.elapsed().as_secs_f64()))
        };
        self.0.iter_mut().map(run).collect()
    }
}

pub struct Renderer {
    gl: Gl,
    chain: Chain,
    uniforms: Uniforms,
    props: Props,
    pub targets: Targets,
    /// Only tests turn this off, to see that the picture stays the same.
    pub culls: bool,
}

impl Renderer {
    /// It takes over those of `previous`'s textures that still hold.
    pub fn new(
        gl: &Gl,
        scene: &Scene,
        settings: &Settings,
        size: [usize; 2],
        previous: Option<&Self>,
        listener: Listener,
    ) -> Result<Self> {
        let mut uniforms = previous.map(|previous| previous.uniforms.kept()).unwrap_or_default();
        let (props, targets) = (Props::new(scene, settings), Targets::new(gl, size)?);
        props.notes.iter().for_each(|note| listener(Event::Note(note)));
        let setup = &mut Setup { gl, scene, props: &props, settings, uniforms: &mut uniforms };
        let mut chain = Chain::new(setup, passes::FRAME)?;
        chain.0.extend(passes::effects::new(setup)?);
        chain.0.extend(Chain::new(setup, passes::FINISH)?.0);
        Ok(Self { gl: gl.clone(), chain, uniforms, props, targets, culls: true })
    }

    /// The last frame as the tone curve took it, top row first.
    pub fn light(&self) -> Result<Array2<[f32; 3]>> {
        let (Some(Value::Texture(color)), Some(&Value::Vec3(gain))) =
            (self.uniforms.get("u_color"), self.uniforms.get("u_film_gain"))
        else {
            return Err(Error::failed("nothing has been drawn yet"));
        };
        let light = Target::new(&self.gl, &[color], None)?.read_floats();
        Ok(light
            .slice(s![..;-1, ..])
            .as_standard_layout()
            .mapv(|light| (Vec3::from(light) * gain).max(Vec3::ZERO).into()))
    }

    pub fn resize(&mut self, size: [usize; 2]) -> Result<()> {
        self.targets = Targets::new(&self.gl, size)?;
        Ok(())
    }

    /// Draws into `targets.picture`.
    pub fn draw(&mut self, scene: &Scene, camera: &Camera, clock_s: f32, timed: bool) -> Result<Timings> {
        let near_m = (0.1 * camera.altitude_m(scene)).clamp(0.05, 20.0);
        self.uniforms.set("u_clock_s", clock_s);
        let mut frame = Frame {
            gl: &self.gl,
            scene,
            props: &self.props,
            camera,
            view: &View::through(camera, self.targets.picture.size(), near_m),
            culls: self.culls,
            casting: None,
            clock_s,
            targets: &self.targets,
            uniforms: &mut self.uniforms,
        };
        self.chain.draw(&mut frame, timed)
    }
}
