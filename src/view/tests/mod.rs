//! Tests that need a camera or a land of their own, or the light before the tone curve.

mod conditions;
mod effects;
mod paging;
mod preview;
mod scatter;
mod scenery;
mod shaders;
mod sky;
mod skybox;
mod terrain;
mod top;

use clap::Parser;
use glam::{Vec2, Vec3};
use ndarray::Array2;

use super::camera::Camera;
use super::frustum::View;
use super::gl::Gl;
use super::relief::Relief;
use super::renderer::Renderer;
use super::scene::Scene;
use super::settings::Settings;
use super::*;
use crate::core::color::luminance;
use crate::r#gen::normals::{self, Green};
use crate::preset::Preset;

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    options: Options,
}

/// Level ground 8 km wide, unless `keys` say otherwise.
pub(super) fn scene(keys: &[&str]) -> Scene {
    Cache::default().scene(&Wanted { preset: small_preset(keys), baked: None }, &|_| ()).unwrap()
}

fn small_preset(keys: &[&str]) -> Preset {
    let mut overrides = Overrides::new();
    let small = [
        "terrain.size=17",
        "terrain.steps.spectral.relief_m=0",
        "clouds.size=32",
        "soil.size=8",
        "materials.size=16",
        "sky.size=8",
        "stars.size=16",
    ];
    small.iter().chain(keys).for_each(|key| _ = overrides.set(key));
    Preset::defaults(&overrides).unwrap()
}

/// The same scene with other heights, given for each place in metres.
pub(super) fn reshaped(mut scene: Scene, height_m: impl Fn(Vec2) -> f32) -> Scene {
    let grid = scene.land.grid;
    scene.land.heights_m =
        Array2::from_shape_fn(grid.shape(), |(y, x)| height_m(Vec2::new(x as f32, y as f32) * grid.cell_m()));
    scene.normals = normals::normal_map(&scene.land.heights_m, &grid, Green::OpenGl);
    (scene.range_m, scene.relief) = (scene.land.range_m(), Relief::new(&scene.land));
    scene
}

/// One frame, bottom row first.
struct Seen {
    light: Array2<[f32; 3]>,
    distance_m: Array2<f32>,
    triangles: usize,
}

struct Stage<'a> {
    gl: &'a Gl,
    scene: &'a Scene,
    renderer: Renderer,
}

impl Stage<'_> {
    fn see(&mut self, camera: Camera, clock_s: f32) -> Seen {
        self.gl.take_drawn();
        self.renderer.draw(self.scene, &camera, clock_s, false).unwrap();
        Seen {
            light: self.renderer.targets.color.read_floats(),
            distance_m: self.renderer.targets.gbuffer.read_floats().mapv(|[distance_m, ..]| distance_m),
            triangles: self.gl.take_drawn().triangles,
        }
    }
}

/// Calls `look` with a stage that draws frames of `side`² pixels.
fn staged<T>(scene: &Scene, flags: &str, side: usize, look: impl FnOnce(&mut Stage) -> T) -> T {
    let options = Flags::parse_from(format!("view {flags}").split_whitespace()).options;
    let run = |gl: &Gl| {
        let settings =
            Settings::new(&options, &scene.world.view, options.camera == ["top"], "llvmpipe", false);
        let renderer = Renderer::new(gl, scene, &settings, [side; 2], None, &|_| ())?;
        Ok(look(&mut Stage { gl, scene, renderer }))
    };
    Gl::offscreen(run).unwrap()
}

/// As [`staged`], for tests that want only the light.
fn drawing<T>(
    scene: &Scene,
    flags: &str,
    side: usize,
    look: impl FnOnce(&mut dyn FnMut(Camera, f32) -> Array2<[f32; 3]>) -> T,
) -> T {
    staged(scene, flags, side, |stage| look(&mut |camera, clock_s| stage.see(camera, clock_s).light))
}

/// The row and column at which a point is seen.
fn pixel_of(camera: &Camera, side: usize, point: Vec3) -> [usize; 2] {
    let clip = View::through(camera, [side; 2], 1.0).clip_from_offset.project_point3(point - camera.position);
    assert!(clip.truncate().abs().max_element() < 1.0, "{point} is out of the picture");
    [clip.y, clip.x].map(|along| ((0.5 + 0.5 * along) * side as f32) as usize)
}

/// Looking straight down, with north at the top.
fn over(position: Vec3) -> Camera {
    Camera { position, azimuth: 0.0, pitch: -std::f32::consts::FRAC_PI_2, ortho: None }
}
