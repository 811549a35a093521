//! The presets that are compiled in, and `terragen init`, which starts a file from one.

use std::io::Write;
use std::path::Path;

use super::format::NEWEST;
use super::hints::suggest;
use crate::core::error::{Error, Result};

pub struct Builtin {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! builtins {
    ($folder:literal: $($name:literal),+) => {
        &[$(Builtin { name: $name, text: include_str!(concat!("../../presets/", $folder, $name, ".toml")) }),+]
    };
}

pub const ALL: &[Builtin] =
    builtins!("": "island", "alpine", "desert", "canyon", "volcano", "fjord", "meadow", "quarry");
/// As terragen 0.1.0 had them. These are never edited.
const FORMAT_1: &[Builtin] = builtins!("format-1/": "island", "alpine", "desert", "meadow", "quarry");

/// The built-in that `name` means to a preset of this format. `NAME@FORMAT` means the same to any.
pub(super) fn find(name: &str, format: usize) -> Option<&'static Builtin> {
    let among = |list: &'static [Builtin], name: &str| list.iter().find(|preset| preset.name == name);
    match name.split_once('@') {
        Some((name, "1")) => among(FORMAT_1, name),
        Some((name, format)) => among(ALL, name).filter(|_| format == NEWEST.to_string()),
        None => among(FORMAT_1, name).filter(|_| format == 1).or(among(ALL, name)),
    }
}

impl Builtin {
    /// The preset's first line, which is a comment.
    pub fn about(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
    }
}

pub(super) fn names() -> String {
    ALL.iter().map(|preset| preset.name).collect::<Vec<_>>().join(", ")
}

/// Writes the built-in preset `name` to `path`, which must not exist.
pub fn init(name: &str, path: &Path) -> Result<()> {
    let preset = find(name, NEWEST).ok_or_else(|| {
        Error::input(format!(
            "there is no built-in preset `{name}`: {}",
            suggest(name, ALL.iter().map(|preset| preset.name))
        ))
    })?;
    let written = std::fs::File::create_new(path).and_then(|mut file| file.write_all(preset.text.as_bytes()));
    written.map_err(|error| match error.kind() {
        std::io::ErrorKind::AlreadyExists => Error::input(format!(
            "{} already exists and was left as it is. Rename or delete it first.",
            path.display()
        )),
        _ => Error::writing(path, error),
    })
}
