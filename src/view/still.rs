//! Drawing with no window: `--screenshot` and `--frames`.

use std::path::Path;
use std::time::Instant;

use ndarray::Array2;
use serde::Serialize;
use serde_json::Map;

use super::gl::{Blend, Depth, Format, Gl, Program, Target, Texture, Uniforms, Wrap, shader};
use super::options::{Options, Settings};
use super::renderer::Renderer;
use super::scene::Scene;
use super::viewpoints;
use crate::bake::Listener;
use crate::error::{Error, Result};
use crate::formats::png::{self, Pixels};

/// The animation clock's step from one frame to the next.
const FRAME_S: f32 = 1.0 / 30.0;

/// What a frame costs. `--json` prints this.
#[derive(Default, Serialize)]
pub struct Cost {
    pub renderer: String,
    pub frames: usize,
    /// The median.
    pub frame_ms: f64,
    pub triangles: usize,
    pub draw_calls: usize,
    /// With `--frames`, a yardstick: the time to fill the picture with one filtered read of a texture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plain_pass_ms: Option<f64>,
    /// The median milliseconds of each pass, in the order that they run.
    pub passes: Map<String, serde_json::Value>,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values.get(values.len().saturating_sub(1) / 2).unwrap_or(&0.0) * 100.0).round() / 100.0
}

fn plain_pass_ms(gl: &Gl, picture: &Target) -> Result<f64> {
    let (program, mut uniforms) = (Program::new(gl, shader!("plain.glsl"), &[])?, Uniforms::default());
    let texels = Array2::from_shape_fn((512, 512), |(y, x)| [x as u8, y as u8, (x ^ y) as u8, 255]);
    uniforms.set("u_plain", Texture::image(gl, Format::RGBA8, &texels, Wrap::Repeat)?.with_mips());
    picture.bind(Blend::Replace, Depth::Ignore);
    program.bind(&uniforms)?;
    let timed = |_| {
        let started = Instant::now();
        gl.draw_screen();
        gl.finish();
        1e3 * started.elapsed().as_secs_f64()
    };
    Ok(median((0..15).map(timed).collect()))
}

impl Cost {
    /// Counts one frame, from the time of each of its passes.
    pub fn of(gl: &Gl, frames: &[Vec<(&str, f64)>]) -> Self {
        let pass = |(index, (name, _)): (usize, &(&str, f64))| {
            (name.to_string(), median(frames.iter().map(|frame| frame[index].1).collect()).into())
        };
        let drawn = gl.take_drawn();
        Self {
            renderer: gl.renderer(),
            frames: frames.len(),
            frame_ms: median(frames.iter().map(|frame| frame.iter().map(|(_, ms)| ms).sum()).collect()),
            triangles: drawn.triangles,
            draw_calls: drawn.calls,
            plain_pass_ms: None,
            passes: frames.first().into_iter().flatten().enumerate().map(pass).collect(),
        }
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Drew {} triangles in {:.0} ms a frame on {}", self.triangles, self.frame_ms, self.renderer)
    }
}

pub fn run(options: &Options, load: impl FnOnce() -> Result<Scene>, listener: Listener) -> Result<Cost> {
    let is_png =
        |path: &&Path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    if let Some(path) = options.screenshot.as_deref().filter(|path| !is_png(path)) {
        return Err(Error::input(format!(
            "--screenshot writes PNG, so {} should end in .png",
            path.display()
        )));
    }
    let scene = load()?;
    Gl::offscreen(|gl| {
        let scene = scene.within(gl.max_texture_side(), listener);
        let mut renderer = Renderer::new(
            gl,
            &scene,
            &Settings::new(options, &gl.renderer(), false),
            options.window,
            listener,
        )?;
        let camera = viewpoints::named(&scene, &options.camera)?;
        let frame = |index: u32| {
            gl.take_drawn();
            renderer.draw(&scene, &camera, options.at + index as f32 * FRAME_S, true)
        };
        let frames = (0..options.frames.unwrap_or(1)).map(frame).collect::<Result<Vec<_>>>()?;
        if let Some(path) = &options.screenshot {
            save(&renderer.targets.picture.read_bytes(), path)
                .map_err(|error| Error::writing(path, error))?;
        }
        let cost = Cost::of(gl, &frames);
        let plain_pass_ms =
            options.frames.map(|_| plain_pass_ms(gl, &renderer.targets.picture)).transpose()?;
        Ok(Cost { plain_pass_ms, ..cost })
    })
}

/// Writes the file whole or not at all.
fn save(picture: &Array2<[u8; 3]>, path: &Path) -> crate::formats::Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder)?;
    let staging = tempfile::TempDir::with_prefix_in(".terragen-", folder)?;
    let staged = staging.path().join("picture.png");
    png::write(&mut std::fs::File::create(&staged)?, picture, Pixels::Srgb8)?;
    Ok(std::fs::rename(staged, path)?)
}
