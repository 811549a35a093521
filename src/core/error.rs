//! The one error type that leaves the library.

use std::fmt::Display;
use std::path::Path;

/// Whose problem an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The arguments, the preset or an input file are wrong.
    Input,
    /// The work itself failed: the disk, or OpenGL.
    Failed,
    /// The caller asked for the work to stop.
    Cancelled,
}

/// A message for the user that names the file or key, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// With a line break or the like as the escape that it was typed as.
pub(crate) fn shown(path: &Path) -> String {
    let escaped = |c: char| match c {
        '\u{8}' => r"\b".into(),
        '\u{c}' => r"\f".into(),
        '\u{1b}' => r"\e".into(),
        _ if c.is_control() => c.escape_default().to_string(),
        _ => c.to_string(),
    };
    path.to_string_lossy().chars().map(escaped).collect()
}

/// Empty unless a path has a character that a Windows path in double quotes turns into.
pub(crate) fn backslash_hint(path: &Path) -> &'static str {
    if path.to_string_lossy().contains(char::is_control) {
        " In double quotes a backslash starts an escape, so write the path with / or in 'single quotes'."
    } else {
        ""
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Whether the input was wrong or the work failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, message: message.into() }
    }

    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Failed, message: message.into() }
    }

    pub(crate) fn cancelled() -> Self {
        Self { kind: ErrorKind::Cancelled, message: "the work was cancelled".into() }
    }

    pub(crate) fn reading(path: &Path, cause: impl Display) -> Self {
        Self::input(format!("cannot read {}: {cause}{}", shown(path), backslash_hint(path)))
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        Self::failed(format!(
            "cannot write {}: {cause}\nCheck the free space and your permissions there, or choose another place.",
            path.display()
        ))
    }
}
