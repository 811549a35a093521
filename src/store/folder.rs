//! Reads a baked folder's files through its manifest, checking each against its hash.

use std::path::{Path, PathBuf};

use ndarray::{Array2, Array3};

use super::manifest::{FileEntry, Manifest};
use super::names;
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::core::math::lerp;
use crate::core::param::to_json;
use crate::export::groups;
use crate::formats;

pub struct Folder<'a> {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub listener: Listener<'a>,
}

fn raster(bytes: &[u8]) -> formats::Result<Array2<f32>> {
    Ok(formats::heights::read(&formats::heights::Source { bytes, ..Default::default() })?.values)
}

impl<'a> Folder<'a> {
    pub fn open(path: &Path, listener: Listener<'a>) -> Result<Self> {
        let manifest = Manifest::read(path)?;
        let outdated: Vec<_> =
            manifest.files.iter().filter(|file| file.outdated).map(|file| &*file.path).collect();
        if !outdated.is_empty() {
            listener(Event::Note(&format!("outdated, and so not drawn: {}", outdated.join(", "))));
        }
        Ok(Self { path: path.into(), manifest, listener })
    }

    /// The hashes of a group's current files, and the tables that a stand-in for them would be made from.
    pub fn origin(&self, group: &str) -> serde_json::Value {
        let (files, preset) = (&self.manifest.files, &self.manifest.preset);
        let hashes: Vec<_> = files
            .iter()
            .filter(|file| file.group == group && !file.outdated)
            .map(|file| &file.blake3)
            .collect();
        let sections = groups::ALL.iter().filter(|own| own.name == group).flat_map(|own| own.sections);
        to_json(&(
            hashes,
            preset.seed,
            sections.map(|section| section.baked_keys(preset)).collect::<Vec<_>>(),
        ))
    }

    /// `None` if the folder has no current file of that name.
    pub fn read<T>(
        &self,
        name: &str,
        decode: impl FnOnce(&[u8], &FileEntry) -> formats::Result<T>,
    ) -> Result<Option<T>> {
        // 0.1.0 wrote every name as it stood.
        let entry = self.manifest.file(&names::portable(name)).or(self.manifest.file(name));
        let Some(entry) = entry.filter(|entry| !entry.outdated) else { return Ok(None) };
        let path = self.path.join(&entry.path);
        let bytes = std::fs::read(&path)
            .map_err(|error| Error::reading(&path, format!("{error}. Bake the folder again.")))?;
        let decoded = decode(&bytes, entry).map_err(|error| Error::reading(&path, error))?;
        if blake3::hash(&bytes).to_hex().as_str() != entry.blake3 {
            (self.listener)(Event::Note(&format!("{} has been changed since it was baked", path.display())));
        }
        Ok(Some(decoded))
    }

    /// The first `N` of red, green, blue and alpha.
    pub fn image<const N: usize>(&self, name: &str) -> Result<Option<Array2<[u8; N]>>> {
        self.read(name, |bytes, _| formats::image::read_texture(bytes))
    }

    /// A 16-bit mask in metres.
    pub fn depths(&self, name: &str) -> Result<Option<Array2<f32>>> {
        self.read(name, |bytes, entry| {
            let max_m = entry.details.get("max_m").and_then(|max_m| max_m.as_f64()).unwrap_or(0.0);
            Ok(raster(bytes)? * max_m as f32)
        })
    }

    pub fn volume<T: bytemuck::Pod>(&self, name: &str) -> Result<Option<Vec<Array3<T>>>> {
        self.read(name, |bytes, _| formats::ktx2::read(bytes))
    }

    /// Heights in metres, from the most exact file there is.
    pub fn heights(&self) -> Result<Option<Array2<f32>>> {
        let Some(terrain) = &self.manifest.terrain else { return Ok(None) };
        let shape = (terrain.height, terrain.width);
        let metres = |unit: f32| lerp(terrain.min_m, terrain.max_m, unit);
        for format in ["exr", "r32", "tif", "r16", "png"] {
            let found = self.read(&format!("height.{format}"), |bytes, _| {
                let heights = match format {
                    "exr" => formats::exr::read(bytes, ["R"])?.mapv(|[height_m]| height_m),
                    "r32" => formats::raw::read(bytes, shape, f32::from_le_bytes)?,
                    "tif" => raster(bytes)?,
                    "r16" => formats::raw::read(bytes, shape, |level| {
                        metres(f32::from(u16::from_le_bytes(level)) / 65535.0)
                    })?,
                    _ => raster(bytes)?.mapv(metres),
                };
                let sound = heights.dim() == shape
                    && shape.0.min(shape.1) > 1
                    && heights.iter().all(|height| height.is_finite());
                sound.then_some(heights).ok_or_else(|| {
                    formats::Error::Invalid("it is not the map that the manifest describes".into())
                })
            })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}
