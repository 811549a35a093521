//! Godot's `.import` file for an atlas of slices. terragen writes the first one, and from then on it is
//! Godot's, which adds a `uid` and the user's import settings.

const IMPORTER: &str = "importer";
const AS_VOLUME: &str = "\"3d_texture\"";
const SLICES: [&str; 2] = ["slices/horizontal", "slices/vertical"];

pub fn is_one(path: &str) -> bool {
    path.ends_with(".import")
}

pub fn text([columns, rows]: [usize; 2]) -> String {
    let [horizontal, vertical] = SLICES;
    format!(
        "[remap]\n\n{IMPORTER}={AS_VOLUME}\ntype=\"CompressedTexture3D\"\n\n[params]\n\n\
         compress/mode=0\nmipmaps/generate=true\n{horizontal}={columns}\n{vertical}={rows}\n"
    )
}

fn value_in<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    Some(line.strip_prefix(key)?.trim_start().strip_prefix('=')?.trim())
}

fn value<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines().find_map(|line| value_in(line, key))
}

/// The columns and rows that it cuts the atlas into.
fn slices(text: &str) -> Option<[usize; 2]> {
    let [columns, rows] = SLICES.map(|key| value(text, key)?.parse().ok());
    Some([columns?, rows?])
}

/// Whether the user has chosen to import the atlas as something other than a volume.
fn is_repurposed(text: &str) -> bool {
    value(text, IMPORTER).is_some_and(|importer| importer != AS_VOLUME && importer.ends_with('"'))
}

/// Whether `found` still serves in place of the file that terragen wrote, which `is_original` knows.
pub fn serves(found: &str, is_original: impl Fn(&str) -> bool) -> bool {
    is_repurposed(found) || slices(found).is_some_and(|slices| is_original(&text(slices)))
}

/// `found` with the slices of `fresh`, and all else as it was. One that is damaged gives way to `fresh`.
pub fn updated(found: &str, fresh: &str) -> String {
    if slices(found).is_none() && !is_repurposed(found) {
        return fresh.into();
    }
    let update = |line: &str| {
        let change = SLICES.iter().find_map(|key| value_in(line, key).zip(value(fresh, key)));
        change.map_or_else(|| line.to_owned(), |(old, new)| line.replacen(old, new, 1))
    };
    found.split_inclusive('\n').map(update).collect()
}
