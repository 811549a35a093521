//! The names of shapes: how editors mangle them, and what to say when an id names nothing.

use std::collections::BTreeSet;

const MOST_LISTED: usize = 12;
/// A longer name is no name that anyone types, and is slow to compare.
const MOST_LETTERS: usize = 200;

/// Whether an editor may have written `id` for a shape that its user called `name`. Illustrator writes a space as `_` and
/// other marks as `_x5F_`, and may add a number, as in `site_1_`. Figma writes each byte of UTF-8 as a letter.
pub fn is_made_of(id: &str, name: &str) -> bool {
    let escape = |letter: char| match letter {
        ' ' => "_".to_owned(),
        _ if letter.is_alphanumeric() || "-.".contains(letter) => letter.to_string(),
        _ => format!("_x{:X}_", u32::from(letter)),
    };
    let escaped: String = name.chars().map(escape).collect();
    let is_number = |rest: &str| {
        let digits = rest.strip_prefix('_').and_then(|rest| rest.strip_suffix('_'));
        digits.is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
    };
    id.strip_prefix(&escaped).is_some_and(|rest| rest.is_empty() || is_number(rest))
        || id.chars().eq(name.bytes().map(char::from))
}

/// Lists `names`, the nearest to `id` first if there are too many. `how` says how to give a shape a name.
pub fn missing(id: &str, names: impl Iterator<Item = String>, how: &str) -> String {
    let mut seen = BTreeSet::new();
    let wanted: String = id.to_lowercase().chars().take(MOST_LETTERS).collect();
    let mut names: Vec<_> = names
        .filter(|name| (1..=MOST_LETTERS).contains(&name.chars().count()) && seen.insert(name.clone()))
        .map(|name| (strsim::jaro_winkler(&wanted, &name.to_lowercase()), format!("`{name}`")))
        .collect();
    if names.is_empty() {
        return format!(
            "nothing in it is named `{id}`, and no shape has a name. {how}, or leave out `#{id}`."
        );
    }
    let likeliest = names.iter().filter(|(likeness, _)| *likeness > 0.8).max_by(|a, b| a.0.total_cmp(&b.0));
    let guess = likeliest.map_or(String::new(), |(_, name)| format!(" Did you mean {name}?"));
    let mut rest = String::new();
    if names.len() > MOST_LISTED {
        names.sort_by(|a, b| b.0.total_cmp(&a.0));
        rest = format!(", and {} more", names.len() - MOST_LISTED);
    }
    let listed: Vec<_> = names.into_iter().take(MOST_LISTED).map(|(_, name)| name).collect();
    format!("nothing in it is named `{id}`.{guess} Choose from: {}{rest}.", listed.join(", "))
}
