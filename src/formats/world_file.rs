//! WorldParams files: six lines that place a picture's samples, with no coordinate system.

use crate::core::text;
use crate::r#gen::georeference::{Crs, Georeference};

/// What the world file of a file with this extension may end in: for `tif`, `tfw`, `tifw` or `wld`.
pub fn extensions(own: &str) -> Vec<String> {
    let short = own.chars().next().zip(own.chars().last()).map(|(first, last)| format!("{first}{last}w"));
    short.into_iter().chain([format!("{own}w"), "wld".into()]).collect()
}

pub fn read(text: &str) -> Option<Georeference> {
    let numbers: Vec<_> = text.split_whitespace().take(6).map(text::number).collect::<Option<_>>()?;
    let [a, d, b, e, x, y] = numbers.try_into().ok()?;
    (a * e != b * d).then(|| Georeference {
        origin: [x, y],
        across: [a, d],
        down: [b, e],
        crs: Crs::default(),
    })
}
