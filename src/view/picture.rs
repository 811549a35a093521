//! Saves what was drawn: as it looks, to PNG, or its light before the tone curve, to EXR.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use super::renderer::Renderer;
use crate::core::error::{Error, Result};
use crate::formats::png::{self, Pixels};
use crate::formats::{self, exr};

fn is_named(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub fn check_name(path: &Path) -> Result<()> {
    let why = format!("--screenshot writes PNG or EXR, so {} should end in .png or .exr", path.display());
    (is_named(path, "png") || is_named(path, "exr")).then_some(()).ok_or_else(|| Error::input(why))
}

/// Writes the file whole or not at all.
pub fn save(renderer: &Renderer, path: &Path) -> Result<()> {
    let light = is_named(path, "exr").then(|| renderer.light()).transpose()?;
    let attempt = || -> formats::Result<()> {
        let folder = path.parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder)?;
        let staging = tempfile::TempDir::with_prefix_in(".terragen-", folder)?;
        let staged = staging.path().join("picture");
        let mut sink = BufWriter::new(File::create(&staged)?);
        match &light {
            Some(light) => exr::write_colors(&mut sink, light)?,
            None => png::write(&mut sink, &renderer.targets.picture.read_bytes(), Pixels::Srgb8)?,
        }
        sink.flush()?;
        drop(sink);
        Ok(fs::rename(staged, path)?)
    };
    attempt().map_err(|error| Error::writing(path, error))
}

/// `path` with `number` in place of its `%04d` or `####`, or `None` if it has neither.
pub fn numbered(path: &Path, number: u32) -> Option<std::path::PathBuf> {
    let name = path.file_name()?.to_str()?;
    let printf = name.match_indices('%').find_map(|(start, _)| {
        let (digits, _) = name[start + 1..].split_once('d')?;
        let width = if digits.is_empty() { 0 } else { digits.parse::<u8>().ok()?.into() };
        Some((start..start + digits.len() + 2, width))
    });
    let hashes = || {
        let start = name.find("##")?;
        let width = name[start..].bytes().take_while(|&byte| byte == b'#').count();
        Some((start..start + width, width))
    };
    let (span, width) = printf.or_else(hashes)?;
    Some(path.with_file_name(format!("{}{number:0width$}{}", &name[..span.start], &name[span.end..])))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_is_numbered_as_ffmpeg_or_blender_would() {
        let names = ["a/f%04d.png", "100%_%d.exr", "f_###.png", "50% dusk #1.png", "%03d/f.png"];
        assert_eq!(
            names.map(|name| super::numbered(name.as_ref(), 12)),
            [Some("a/f0012.png".into()), Some("100%_12.exr".into()), Some("f_012.png".into()), None, None]
        );
    }
}
