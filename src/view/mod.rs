//! `terragen view`: draws a baked folder, read back through its manifest, in a window or to a file.

// A picture need not be the same bits on every machine, so std's maths is allowed here.
#![allow(clippy::disallowed_methods)]

mod camera;
mod cover;
mod folder;
mod gl;
mod heavens;
mod lighting;
mod options;
mod passes;
mod places;
mod props;
mod reduce;
mod relief;
mod renderer;
mod scene;
mod shapes;
mod sight;
mod still;
mod viewpoints;
mod window;

use std::path::Path;

use self::folder::Folder;
pub use self::options::Options;
use self::scene::Scene;
use self::still::Cost;
use crate::bake::{self, Event, Listener};
use crate::error::{Error, Result};
use crate::preset::{Overrides, Preset};

/// Shows `source`, a baked folder or a preset, and says what the frames cost.
pub fn run(source: &Path, overrides: &Overrides, options: &Options, listener: Listener) -> Result<Cost> {
    if let Some(both) = options.on.iter().find(|effect| options.off.contains(effect)) {
        return Err(Error::input(
            format!("`{both:?}` is in both --on and --off. Take it out of one.").to_lowercase(),
        ));
    }
    let load = || load(source, overrides, listener).map(|scene| scene.showing(&options.on));
    if options.screenshot.is_some() || options.frames.is_some() {
        still::run(options, load, listener)
    } else {
        window::run(options, load, listener)
    }
}

fn load(source: &Path, overrides: &Overrides, listener: Listener) -> Result<Scene> {
    if !source.is_dir() {
        return from_preset(&Preset::load(source, overrides)?, listener);
    }
    let folder = Folder::open(source, listener)?;
    let preset = folder.manifest.preset.with(overrides)?;
    if bake::recipe::same_assets(&folder.manifest.preset, &preset.world) {
        return Scene::load(&folder, preset.world);
    }
    // A manifest has only the names of its inputs, and a file of that name here could be any other.
    let named = bake::recipe::inputs(&folder.manifest.preset);
    if let Some(input) = bake::recipe::inputs(&preset.world).into_iter().find(|input| named.contains(input)) {
        return Err(Error::input(format!(
            "these settings need a new bake, and {} does not hold the {} that it was made from. \
             View the preset in place of the folder, or bake again with these settings.",
            source.display(),
            input.0.display()
        )));
    }
    listener(Event::Note(
        "these settings change baked assets, so the folder's preset is baked again elsewhere",
    ));
    from_preset(&preset, listener)
}

fn from_preset(preset: &Preset, listener: Listener) -> Result<Scene> {
    let cache = tempfile::TempDir::with_prefix("terragen-")
        .map_err(|error| Error::writing(&std::env::temp_dir(), error))?;
    let mut preset = preset.clone();
    preset.world.output = Default::default();
    bake::run(&preset, None, cache.path(), listener)?;
    let folder = Folder::open(cache.path(), listener)?;
    Scene::load(&folder, folder.manifest.preset.clone())
}

#[cfg(test)]
mod tests;
