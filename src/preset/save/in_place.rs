//! Replaces a TOML value, and keeps the spacing and comments round it and within it.

use toml_edit::{Array, Value};

/// Whether two values load as the same. Keys hold `f32`, so digits past that precision do not count.
fn is_same(a: &Value, b: &Value) -> bool {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        _ => number(a).zip(number(b)).is_some_and(|(a, b)| a as f32 == b as f32),
    }
}

/// Within a list, only the items that differ are touched, so that its lines and their comments stay.
pub fn replace(old: &mut Value, mut new: Value) {
    let (Value::Array(items), Value::Array(others)) = (&mut *old, &new) else {
        *new.decor_mut() = old.decor().clone();
        return *old = new;
    };
    for (index, other) in others.iter().enumerate() {
        // A list that has grown or shrunk did so where its items stop matching.
        let matches =
            |item: Option<&Value>, other: Option<&Value>| item.zip(other).is_some_and(|(a, b)| is_same(a, b));
        while items.len() > others.len()
            && !matches(items.get(index), Some(other))
            && !matches(items.get(index + 1), others.get(index + 1))
        {
            remove(items, index);
        }
        if matches(items.get(index), Some(other)) {
            continue;
        }
        let is_only_changed =
            items.len() >= others.len() || matches(items.get(index + 1), others.get(index + 1));
        match items.get_mut(index) {
            Some(item) if is_only_changed => replace(item, other.clone()),
            _ => insert(items, index, other.clone()),
        }
    }
    while items.len() > others.len() {
        remove(items, items.len() - 1);
    }
}

/// What is written before an item of a list, or before its end. That holds the comment on the item before.
fn gap(items: &Array, index: usize) -> String {
    let raw = items.get(index).map_or(Some(items.trailing()), |item| item.decor().prefix());
    raw.and_then(|raw| raw.as_str()).unwrap_or_default().to_owned()
}

fn set_gap(items: &mut Array, index: usize, text: String) {
    match items.get_mut(index) {
        Some(item) => item.decor_mut().set_prefix(text),
        None => items.set_trailing(text),
    }
}

/// A gap in two parts: its comments, and its last line break with the indent after that.
fn split_gap(gap: &str) -> (&str, &str) {
    gap.split_at(gap.rfind('\n').unwrap_or(0))
}

/// With no comma after the last item, its comment is held as its suffix. This moves it to the gap before the end.
fn detach_last_comment(items: &mut Array) {
    let Some(last) = items.iter_mut().last() else { return };
    let suffix = last.decor().suffix().and_then(|raw| raw.as_str()).unwrap_or_default().to_owned();
    last.decor_mut().set_suffix("");
    items.set_trailing(suffix + &gap(items, items.len()));
}

fn insert(items: &mut Array, index: usize, new: Value) {
    detach_last_comment(items);
    let (before, usual) = (gap(items, index), gap(items, items.len().saturating_sub(1)));
    let spacing = if usual.contains('\n') { split_gap(&usual).1 } else { " " };
    let (comment, own) = split_gap(&before);
    let (first, second) = if index == items.len() { (spacing, own) } else { (own, spacing) };
    // A comment must end its line.
    let first = if comment.is_empty() || first.contains('\n') { first } else { own };
    items.insert_formatted(index, new.decorated(format!("{comment}{first}"), ""));
    set_gap(items, index + 1, second.into());
}

fn remove(items: &mut Array, index: usize) {
    detach_last_comment(items);
    let (before, after) = (gap(items, index), gap(items, index + 1));
    items.remove(index);
    let (comment, own) = split_gap(&before);
    let ends_list = index == items.len() && (comment.is_empty() || after.contains('\n'));
    set_gap(items, index, format!("{comment}{}", if ends_list { split_gap(&after).1 } else { own }));
}
