//! `terragen view`: draws a world, in memory or from a baked folder, in a window or to a file.

// A picture need not be the same bits on every machine, so std's maths is allowed here.
#![allow(clippy::disallowed_methods)]

mod assets;
mod baked;
mod camera;
mod clearing;
mod cover;
mod files;
mod flight;
mod frustum;
mod gl;
mod inset;
mod lighting;
mod mirror;
mod options;
mod overlay;
mod paging;
mod passes;
mod picture;
mod places;
mod props;
mod reduce;
mod relief;
mod renderer;
mod scatter;
mod scene;
mod settings;
mod shapes;
mod shared;
mod showing;
mod source;
mod spline;
mod stack;
mod still;
mod targets;
mod unpaint;
mod viewpoints;
mod window;

use std::path::Path;

pub use self::options::Options;
use self::source::{Cache, Wanted};
use self::still::Cost;
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::preset::Overrides;

/// Shows `source`, a baked folder or a preset, and says what the frames cost.
pub fn run(source: &Path, overrides: &Overrides, options: &Options, listener: Listener) -> Result<Cost> {
    if let Some(both) = options.on.iter().find(|effect| options.off.contains(effect)) {
        return Err(Error::input(format!(
            "`{}` is in both --on and --off. Take it out of one.",
            both.word()
        )));
    }
    if options.frames.is_none() && (options.camera.len() > 1 || options.until_hours.is_some()) {
        return Err(Error::input(
            "a list of cameras or a span of hours is for a sequence. Add --frames N --screenshot f%04d.png",
        ));
    }
    let wanted = Wanted::new(source, overrides)?;
    if source.is_dir() && wanted.baked.is_none() {
        listener(Event::Note(
            "these settings change baked assets, so the folder's preset is made again in memory",
        ));
    }
    if options.screenshot.is_none() && options.frames.is_none() {
        return window::run(source, overrides, options, wanted, listener);
    }
    let load = || {
        let mut scene = Cache::default().scene(&wanted, listener)?;
        scene.show(&options.on);
        Ok(scene)
    };
    still::run(options, load, listener)
}

#[cfg(test)]
mod tests;
