//! Splits a line of a table into its fields.

use super::notation::Notation;

/// What a line is split at: `None` for spaces. With all but a comma, a comma is part of a number.
pub fn separator(line: &str) -> Option<char> {
    let spaced = line.split_whitespace();
    let commas_part = spaced.clone().count() < 3
        || spaced.into_iter().any(|word| word.starts_with(',') || word.ends_with(','));
    [';', '|'].into_iter().find(|&own| line.contains(own)).or(commas_part.then_some(','))
}

pub fn fields(line: &str, separator: Option<char>) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = line.split(move |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && separator.map_or(c.is_whitespace(), |own| c == own)
    });
    parts
        .filter(move |part| separator.is_some() || !part.is_empty())
        .map(|part| part.trim().trim_matches('"'))
}

pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '/', '>'])
}

/// The number of numbers on a line that is mostly those.
pub fn numbers(line: &str) -> usize {
    let (numbers, words): (Vec<_>, Vec<_>) = fields(line, separator(line))
        .filter(|field| !field.is_empty())
        .partition(|field| Notation::Point.number(field).is_some());
    if words.len() < numbers.len() && !is_comment(line) { numbers.len() } else { 0 }
}
