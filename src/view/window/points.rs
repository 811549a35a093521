//! The panel's controls for a position, and for a list of them.

use egui::{Button, DragValue, Ui};
use serde_json::{Value, json};

type Pair = [f64; 2];

/// An optional position, which starts in the middle of the map. Returns the new value, if the user has changed it.
pub fn position(ui: &mut Ui, value: &Value, map_m: Pair) -> Option<Value> {
    let mut on = !value.is_null();
    if ui.checkbox(&mut on, if value.is_null() { "none" } else { "" }).changed() {
        return Some(if on { json!(share_of(map_m, [0.5, 0.5])) } else { Value::Null });
    }
    let mut at_m = serde_json::from_value(value.clone()).ok()?;
    pair(ui, &mut at_m, map_m).then(|| json!(at_m))
}

/// Whether there is a list of positions.
pub fn switch(ui: &mut Ui, value: &Value, map_m: Pair) -> Option<Value> {
    let mut on = !value.is_null();
    let summary = value.as_array().map_or("none".into(), |points| format!("{} points", points.len()));
    // Three, so that it can be an outline too.
    let start = [[0.4, 0.55], [0.5, 0.45], [0.6, 0.55]].map(|share| share_of(map_m, share));
    ui.checkbox(&mut on, summary).changed().then(|| if on { json!(start) } else { Value::Null })
}

/// A row for each position of a list, with buttons that add and remove one.
pub fn rows(ui: &mut Ui, value: &Value, map_m: Pair) -> Option<Value> {
    let mut points: Vec<Pair> = serde_json::from_value(value.clone()).ok()?;
    let count = points.len();
    for index in 0..count {
        let row = |ui: &mut Ui| {
            ui.monospace(format!("{:>3}", index + 1));
            let is_moved = pair(ui, &mut points[index], map_m);
            let add = ui.button("+").on_hover_text("Adds a point after this one.");
            let remove = ui.add_enabled(count > 2, Button::new("-")).on_hover_text("Removes this point.");
            [is_moved, add.clicked(), remove.clicked()]
        };
        let [is_moved, adds, removes] = ui.horizontal(row).inner;
        if adds {
            points.insert(index + 1, next_after(&points, index, map_m));
        } else if removes {
            points.remove(index);
        } else if !is_moved {
            continue;
        }
        return Some(json!(points));
    }
    None
}

fn share_of(map_m: Pair, share: Pair) -> Pair {
    [0, 1].map(|axis| (share[axis] * map_m[axis]).round())
}

/// Half way to the next point, or past the last by half of the last span.
fn next_after(points: &[Pair], index: usize, map_m: Pair) -> Pair {
    let (other, share) =
        points.get(index + 1).map_or((points[index.saturating_sub(1)], -0.5), |&next| (next, 0.5));
    let own = points[index];
    [0, 1].map(|axis| {
        ((10.0 * (own[axis] + share * (other[axis] - own[axis]))).round() / 10.0).clamp(0.0, map_m[axis])
    })
}

/// Returns whether either number was changed.
fn pair(ui: &mut Ui, at_m: &mut Pair, map_m: Pair) -> bool {
    let mut is_changed = false;
    for ((along_m, length_m), suffix) in at_m.iter_mut().zip(map_m).zip([" E", " S"]) {
        let number = DragValue::new(along_m).range(0.0..=length_m).clamp_existing_to_range(false);
        let number =
            number.speed(length_m / 1000.0).max_decimals(2).suffix(suffix).update_while_editing(false);
        is_changed |= ui.add_sized([72.0, 18.0], number).changed();
    }
    is_changed
}
