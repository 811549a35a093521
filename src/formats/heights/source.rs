//! A height map's bytes, the files beside it, and what the user has said of it.

use crate::formats::Result;
use crate::r#gen::inputs::{File, Raster};

pub type Reader = fn(&Source) -> Result<Raster>;

/// Reads the file of this name in the same folder, if there is one.
pub type Sibling<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

/// A file, and what the user has said of it.
#[derive(Clone, Default)]
pub struct Source<'a> {
    pub bytes: &'a [u8],
    /// Without its folder.
    pub name: &'a str,
    pub sibling: Option<Sibling<'a>>,
    pub options: File,
    /// False for a mask or a displacement map, whose sidecars and oddities mean nothing.
    pub is_terrain: bool,
    /// Reads a `.msk` sidecar, which is a raster in its own right.
    pub read_mask: Option<Reader>,
}

impl Source<'_> {
    pub fn extension(&self) -> String {
        self.name.rsplit_once('.').map_or(String::new(), |(_, own)| own.to_ascii_lowercase())
    }

    pub fn is_named(&self, extensions: &[&str]) -> bool {
        extensions.contains(&&*self.extension())
    }

    /// The file beside it that has `extension`, in either case, after its own or in place of that.
    pub fn sidecar(&self, extension: &str) -> Option<Vec<u8>> {
        let stem = self.name.rsplit_once('.').map_or(self.name, |(stem, _)| stem);
        self.companion(extension).or_else(|| self.beside(stem, extension))
    }

    /// The file beside it that has `extension` after its own.
    pub fn companion(&self, extension: &str) -> Option<Vec<u8>> {
        self.beside(self.name, extension)
    }

    fn beside(&self, stem: &str, extension: &str) -> Option<Vec<u8>> {
        let read = self.sibling?;
        read(&format!("{stem}.{extension}")).or_else(|| read(&format!("{stem}.{}", extension.to_uppercase())))
    }

    /// The band that is asked for, from 0.
    pub fn band(&self) -> usize {
        self.options.band.map_or(0, |number| number - 1)
    }

    pub fn starts(&self, signatures: &[&[u8]]) -> bool {
        signatures.iter().any(|signature| self.bytes.starts_with(signature))
    }

    pub fn is_raw(&self) -> bool {
        self.is_named(&["r16", "raw", "r32"])
    }
}
