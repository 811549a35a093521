//! What to say when an id names nothing.

use std::collections::BTreeSet;

const MOST_LISTED: usize = 12;
/// A longer name is no name that anyone types, and is slow to compare.
const MOST_LETTERS: usize = 200;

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
