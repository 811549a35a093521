//! The scene in the window and its renderer. Either is replaced only by one that has drawn a frame.

use super::auto_quality::{AutoQuality, Saving};
use super::paging::Paging;
use super::worker::Look;
use crate::core::error::Result;
use crate::core::event::Listener;
use crate::r#gen::sky::SkyParams;
use crate::preset::WorldParams;
use crate::view::camera::Camera;
use crate::view::gl::Gl;
use crate::view::options::{Effect, Options};
use crate::view::passes::Timings;
use crate::view::renderer::Renderer;
use crate::view::scene::Scene;
use crate::view::settings::{Settings, is_software};
use crate::view::{stack, viewpoints};

pub struct Stage {
    gl: Gl,
    pub renderer: Renderer,
    pub scene: Scene,
    /// The panel changes `on`, `off` and `quality`.
    pub options: Options,
    pub auto_quality: AutoQuality,
    /// Those that `renderer` was made with.
    pub settings: Settings,
    paging: Paging,
}

#[derive(Clone, Copy)]
pub struct Shot {
    pub camera: Camera,
    pub clock_s: f32,
    pub window: [usize; 2],
    pub timed: bool,
}

/// What is to be different from the last frame.
#[derive(Default)]
pub struct Change {
    pub scene: Option<Scene>,
    pub look: Option<Look>,
}

/// The renderer follows the sun by itself.
fn differ_only_in_hour(a: &WorldParams, b: &WorldParams) -> bool {
    let SkyParams { time_hours, sun_elevation_deg, sun_azimuth_deg, .. } = b.sky;
    WorldParams {
        sky: SkyParams { time_hours, sun_elevation_deg, sun_azimuth_deg, ..a.sky.clone() },
        ..a.clone()
    } == *b
}

impl Stage {
    /// Also the camera to start from.
    pub fn new(gl: &Gl, scene: Scene, options: &Options, listener: Listener) -> Result<(Self, Camera)> {
        let mut scene = scene.within(gl.max_texture_side(), listener);
        scene.show(&options.on);
        let camera = viewpoints::asked(&scene, &options.camera)?[0];
        let settings =
            Settings::new(options, &scene.world.view, camera.ortho.is_some(), &gl.renderer(), true);
        let renderer = Renderer::new(gl, &scene, &settings, options.window, None, listener)?;
        let stage = Self {
            gl: gl.clone(),
            renderer,
            scene,
            options: options.clone(),
            auto_quality: AutoQuality::new(),
            settings,
            paging: Paging::default(),
        };
        Ok((stage, camera))
    }

    /// Before any savings.
    pub fn asked(&self) -> Settings {
        self.asked_for(self.settings.from_top)
    }

    pub fn asked_for(&self, from_top: bool) -> Settings {
        Settings::new(&self.options, &self.scene.world.view, from_top, &self.gl.renderer(), true)
    }

    fn matters(&self) -> impl Fn(Saving) -> bool + use<> {
        let asked = self.asked();
        let post: Vec<_> = stack::of(&self.scene.world, &asked)
            .iter()
            .filter_map(|effect| stack::switch(&effect.op))
            .collect();
        move |saving| match saving {
            Saving::Without(effect) if asked.forced.contains(&effect) => false,
            Saving::Without(effect) if effect.is_post() => post.contains(&effect),
            Saving::Without(effect) => asked.shows(effect),
            Saving::AtMost(most) => most < asked.quality,
            Saving::Scale(_) => true,
        }
    }

    pub fn savings(&self) -> Vec<Saving> {
        self.auto_quality.savings(self.matters())
    }

    pub fn govern(&mut self, frame_s: f32) {
        if self.options.quality.is_none() {
            let usual = if is_software(&self.gl.renderer()) { 6.0 } else { 30.0 };
            self.auto_quality.hear(frame_s, self.scene.world.view.least_fps.unwrap_or(usual), self.matters());
        }
    }

    /// Switching on is forced only where the quality would leave it out.
    pub fn switch(&mut self, effect: Effect, on: bool) {
        self.options.on.retain(|&own| own != effect);
        self.options.off.retain(|&own| own != effect);
        self.options.off.extend((!on).then_some(effect));
        let asked = self.asked_for(self.settings.from_top && !effect.needs_perspective());
        self.options.on.extend((on && !asked.shows(effect)).then_some(effect));
    }

    /// On an error, all is as it was before.
    pub fn draw(
        &mut self,
        Change { scene, look }: Change,
        shot: Shot,
        listener: Listener,
    ) -> Result<Timings> {
        let old_scene = scene.map(|scene| {
            std::mem::replace(&mut self.scene, scene.within(self.gl.max_texture_side(), listener))
        });
        let old_look = Look { world: self.scene.world.clone(), sky: Some(self.scene.sky.clone()) };
        let changed = old_scene.is_some() || look.is_some();
        look.into_iter().for_each(|look| self.wear(look));
        if changed {
            self.scene.show(&self.options.on);
        }
        self.paging.follow(&mut self.scene, shot.camera.position, listener);
        let anew = old_scene.is_some() || changed && !differ_only_in_hour(&old_look.world, &self.scene.world);
        self.attempt(anew, shot, if old_scene.is_some() { listener } else { &|_| () }).inspect_err(|_| {
            match old_scene {
                Some(scene) => self.scene = scene,
                None => self.wear(old_look),
            }
        })
    }

    /// The frame as it was asked for, if automatic quality has drawn less.
    pub fn unlightened(&self, shot: Shot) -> Result<Option<Renderer>> {
        if self.savings().is_empty() {
            return Ok(None);
        }
        let mut renderer = Renderer::new(
            &self.gl,
            &self.scene,
            &self.asked_for(shot.camera.ortho.is_some()),
            shot.window,
            Some(&self.renderer),
            &|_| (),
        )?;
        renderer.draw(&self.scene, &shot.camera, shot.clock_s, false).map(|_| Some(renderer))
    }

    fn wear(&mut self, Look { world, sky }: Look) {
        self.scene.world = WorldParams { terrain: self.scene.world.terrain.clone(), ..world };
        sky.into_iter().for_each(|sky| self.scene.sky = sky);
    }

    fn attempt(&mut self, anew: bool, shot: Shot, listener: Listener) -> Result<Timings> {
        let (settings, scale) = self.auto_quality.lighten(self.asked_for(shot.camera.ortho.is_some()));
        let size = shot.window.map(|side| (side as f32 * scale).ceil() as usize);
        if anew || settings != self.settings {
            let mut renderer =
                Renderer::new(&self.gl, &self.scene, &settings, size, Some(&self.renderer), listener)?;
            let timings = renderer.draw(&self.scene, &shot.camera, shot.clock_s, shot.timed)?;
            (self.renderer, self.settings) = (renderer, settings);
            return Ok(timings);
        }
        if size != self.renderer.targets.picture.size() {
            self.renderer.resize(size)?;
        }
        self.renderer.draw(&self.scene, &shot.camera, shot.clock_s, shot.timed)
    }
}
