//! One value of a swept key: the name of its folder, and its label on the contact sheet.

use serde::{Deserialize, Serialize};

/// The most letters of a key, or of a value, in a folder's name. Whole paths are short on Windows.
const MOST_LETTERS: usize = 48;
const MOST_LINES: usize = 4;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    pub key: String,
    /// As it was typed.
    pub value: String,
}

/// What any file system and shell takes of `text`. It is in lower case, since some systems ignore case.
fn plain(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && !"._-".contains(letter));
    let mut joined = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_ascii_lowercase();
    joined.truncate(MOST_LETTERS);
    joined.trim_end_matches('.').into()
}

impl Setting {
    /// `KEY-VALUE`. A value that had to be changed is followed by its hash, after a `+`, which no plain value
    /// has. So the name does not depend on what other values are swept.
    pub fn folder(&self) -> String {
        let value = plain(&self.value);
        let name = format!("{}-{value}", plain(&self.key));
        if value == self.value {
            name
        } else {
            format!("{name}+{}", &blake3::hash(self.value.as_bytes()).to_hex()[..10])
        }
    }

    /// Its label, in lines of at most `width` letters. A long key loses its start, and a very long value its middle.
    pub fn lines(&self, width: usize) -> Vec<String> {
        let whole = format!("{}={}", self.key, self.value.replace(char::is_control, " "));
        if whole.chars().count() <= width {
            return vec![whole];
        }
        let (key, value) = whole.split_at(self.key.len() + 1);
        let key: Vec<_> = key.chars().collect();
        let mut value: Vec<_> = value.chars().collect();
        if value.len() > MOST_LINES * width {
            let kept = (MOST_LINES * width - 3) / 2;
            value.splice(kept..value.len() - kept, ['.'; 3]);
        }
        key.rchunks(width).take(1).chain(value.chunks(width)).map(String::from_iter).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::store::{manifest, names};

    fn setting(value: &str) -> Setting {
        Setting { key: "snow.line".into(), value: value.into() }
    }

    #[test]
    fn folders_are_portable_and_distinct_even_where_case_is_ignored() {
        assert_eq!(setting("-0.5").folder(), "snow.line--0.5");
        let long = "x".repeat(300);
        let longer = "x".repeat(301);
        let values =
            ["a", "A", "a.", "a_b", "a/b", "a b", "a > b", "a < b", "..", "C:\\", "é", "è", &long, &longer];
        let folders = BTreeSet::from_iter(values.map(|value| setting(value).folder().to_lowercase()));
        assert_eq!(folders.len(), values.len());
        for folder in folders {
            assert!(manifest::is_inner(&folder) && names::unfit_folder(&folder).is_none(), "{folder}");
            assert!(folder.len() < 80 && !folder.contains('/'), "{folder}");
        }
    }

    #[test]
    fn a_label_wraps_its_value_and_keeps_both_ends() {
        assert_eq!(setting("0.5").lines(13), ["snow.line=0.5"]);
        assert_eq!(setting("[100, 200]").lines(6), [".line=", "[100, ", "200]"]);
        assert_eq!(setting("abcdefghijklmnopqrstuvwxyz").lines(4), ["ine=", "abcd", "ef..", ".uvw", "xyz"]);
    }
}
