//! Runs the list of passes over the frame's shared targets. It knows no effect.

use std::time::Instant;

use glam::{Vec2, Vec3};

use super::camera::{Camera, VERTICAL_FOV_DEG};
use super::gl::{Format, Gl, Target, Texture, Uniforms, Wrap};
use super::options::Settings;
use super::passes::{self, Frame, Pass, Setup};
use super::scene::Scene;
use crate::error::Result;

pub struct Targets {
    /// HDR colour, distance from the eye, and depth: for solid things.
    pub solids: Target,
    /// The same colour alone, for passes that read the distance.
    pub color: Target,
    /// The finished 8-bit picture.
    pub picture: Target,
}

impl Targets {
    fn new(gl: &Gl, size: [usize; 2], uniforms: &mut Uniforms) -> Result<Self> {
        let texture = |format| Texture::empty(gl, format, size, Wrap::Clamp);
        let (color, distance) = (texture(Format::RGBA16F)?, texture(Format::R32F)?);
        let targets = Self {
            solids: Target::new(gl, &[&color, &distance], Some(&texture(Format::DEPTH)?))?,
            color: Target::new(gl, &[&color], None)?,
            picture: Target::new(gl, &[&texture(Format::RGBA8)?], None)?,
        };
        uniforms.set("u_scene_distance", distance);
        Ok(targets)
    }
}

pub struct Renderer {
    gl: Gl,
    passes: Vec<(&'static str, Box<dyn Pass>)>,
    uniforms: Uniforms,
    pub targets: Targets,
}

impl Renderer {
    pub fn new(gl: &Gl, scene: &Scene, settings: &Settings, size: [usize; 2]) -> Result<Self> {
        let mut uniforms = Uniforms::default();
        let targets = Targets::new(gl, size, &mut uniforms)?;
        let mut passes = Vec::new();
        for (name, make) in passes::FRAME {
            passes.extend(
                make(&mut Setup { gl, scene, settings, uniforms: &mut uniforms })?.map(|pass| (*name, pass)),
            );
            gl.check(name)?;
        }
        Ok(Self { gl: gl.clone(), passes, uniforms, targets })
    }

    pub fn resize(&mut self, size: [usize; 2]) -> Result<()> {
        self.targets = Targets::new(&self.gl, size, &mut self.uniforms)?;
        Ok(())
    }

    /// Draws into `targets.picture`, and returns each pass's milliseconds. They mean something
    /// only if `timed`, which waits for each pass to finish.
    pub fn draw(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        clock_s: f32,
        timed: bool,
    ) -> Result<Vec<(&'static str, f64)>> {
        let [width, height] = self.targets.picture.size().map(|side| side as f32);
        let clip_from_offset =
            camera.clip_from_offset(width / height, (0.1 * camera.altitude_m(scene)).clamp(0.05, 20.0));
        let half = Vec2::new(width / height, 1.0) * (0.5 * VERTICAL_FOV_DEG.to_radians()).tan();
        let up: Vec3 = camera.right().cross(camera.forward());
        self.uniforms.set("u_eye", camera.position);
        self.uniforms.set("u_clip_from_offset", clip_from_offset);
        self.uniforms.set(
            "u_ray_from_clip",
            glam::Mat3::from_cols(camera.right() * half.x, up * half.y, camera.forward()),
        );
        self.uniforms.set("u_pixel_angle", 2.0 * half.y / height);
        self.uniforms.set("u_clock_s", clock_s);
        self.uniforms.set("u_scene_color", self.targets.color.texture());

        let mut frame = Frame {
            gl: &self.gl,
            scene,
            camera,
            clock_s,
            clip_from_offset,
            targets: &self.targets,
            uniforms: &mut self.uniforms,
        };
        let run = |(name, pass): &mut (&'static str, Box<dyn Pass>)| {
            let started = Instant::now();
            pass.draw(&mut frame)?;
            if timed {
                frame.gl.finish();
            }
            frame.gl.check(name).map(|()| (*name, 1e3 * started.elapsed().as_secs_f64()))
        };
        self.passes.iter_mut().map(run).collect()
    }
}
