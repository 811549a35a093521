//! Drawing with no window: `--screenshot` and `--frames`.

use std::path::Path;

use ndarray::Array2;
use serde::Serialize;
use serde_json::Map;

use super::gl::Gl;
use super::options::{Options, Settings};
use super::renderer::Renderer;
use super::scene::Scene;
use super::viewpoints;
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
    /// The median milliseconds of each pass, in the order that they run.
    pub passes: Map<String, serde_json::Value>,
}

impl Cost {
    /// Counts one frame, from the time of each of its passes.
    pub fn of(gl: &Gl, frames: &[Vec<(&str, f64)>]) -> Self {
        let median = |mut values: Vec<f64>| {
            values.sort_by(f64::total_cmp);
            (values.get(values.len().saturating_sub(1) / 2).unwrap_or(&0.0) * 100.0).round() / 100.0
        };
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
            passes: frames.first().into_iter().flatten().enumerate().map(pass).collect(),
        }
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Drew {} triangles in {:.0} ms a frame on {}", self.triangles, self.frame_ms, self.renderer)
    }
}

pub fn run(options: &Options, load: impl FnOnce() -> Result<Scene>) -> Result<Cost> {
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
        let mut renderer =
            Renderer::new(gl, &scene, &Settings::new(options, &gl.renderer(), false), options.window)?;
        let camera = viewpoints::place(&scene, options.camera);
        let frame = |index: u32| {
            gl.take_drawn();
            renderer.draw(&scene, &camera, options.at + index as f32 * FRAME_S, true)
        };
        let frames = (0..options.frames.unwrap_or(1)).map(frame).collect::<Result<Vec<_>>>()?;
        if let Some(path) = &options.screenshot {
            save(&renderer.targets.picture.read_bytes(), path)
                .map_err(|error| Error::writing(path, error))?;
        }
        Ok(Cost::of(gl, &frames))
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
