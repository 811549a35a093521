//! Finds the placed points of a preset by their keys, so that a new op that has a position needs nothing here.

use glam::Vec2;
use serde_json::{Value, json};

use crate::preset::save::find;

/// The lists whose entries can be placed.
pub const LISTS: [&str; 4] = ["terrain.steps", "fields", "objects", "lights"];

/// One `at_m` or `points_m`.
#[derive(Clone, Debug, PartialEq)]
pub struct Placed {
    /// The dotted key.
    pub key: String,
    /// Its entry's name, and its list's index in [`LISTS`].
    pub name: String,
    pub list: usize,
    /// As the preset has it: a pair, or a list of them.
    value: Value,
    pub closed: bool,
    pub smooth: bool,
    /// How far its entry reaches, where that says so.
    pub radius_m: Option<f32>,
}

impl Placed {
    /// The handles of the enabled entries. `edited` gives a key's value if there is a later one than `preset` has.
    pub fn all<'a>(preset: &'a Value, edited: impl Fn(&str) -> Option<&'a Value>) -> Vec<Self> {
        let mut all = Vec::new();
        for (list, list_key) in LISTS.into_iter().enumerate() {
            let entries = find(preset, list_key).and_then(Value::as_array).into_iter().flatten();
            for entry in entries.filter(|entry| entry["enabled"] != false) {
                let name = entry["name"].as_str().unwrap_or_default();
                let mut tables = vec![(format!("{list_key}.{name}"), entry)];
                while let Some((path, table)) = tables.pop() {
                    for (own, value) in table.as_object().into_iter().flatten() {
                        let key = format!("{path}.{own}");
                        let value = edited(&key).unwrap_or(value);
                        if value.is_object() {
                            tables.push((key, value));
                        } else if ["at_m", "points_m"].contains(&own.as_str()) && value.is_array() {
                            // A light's `radius_m` is that of its bulb.
                            let radius_m = table["radius_m"].as_f64().filter(|_| list_key != "lights");
                            all.push(Self {
                                key,
                                name: name.into(),
                                list,
                                value: value.clone(),
                                closed: table["closed"] == true,
                                smooth: table["smooth"] != false,
                                radius_m: radius_m.map(|radius_m| radius_m as f32),
                            });
                        }
                    }
                }
            }
        }
        all
    }

    pub fn is_line(&self) -> bool {
        self.key.ends_with(".points_m")
    }

    pub fn points(&self) -> Vec<Vec2> {
        let pairs = match self.value.as_array() {
            Some(pairs) if self.is_line() => pairs,
            _ => std::slice::from_ref(&self.value),
        };
        let point = |pair: &Value| Vec2::from([0, 1].map(|axis| pair[axis].as_f64().unwrap_or(0.0) as f32));
        pairs.iter().map(point).collect()
    }

    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The key's value with one of its points moved.
    pub fn with_point(&self, index: usize, at_m: [f64; 2]) -> Value {
        let mut value = self.value.clone();
        *(if self.is_line() { &mut value[index] } else { &mut value }) = json!(at_m);
        value
    }
}

/// A place held on the map, and rounded to the largest power of ten that is no more than a pixel's width there.
pub fn snapped(at_m: Vec2, pixel_m: f32, map_m: [f64; 2]) -> [f64; 2] {
    // In whole centimetres, so that the result is the very number that is written.
    let step_cm = 10f64.powf(f64::from(100.0 * pixel_m).max(1.0).log10().floor());
    [0, 1].map(|axis| {
        // Far off in perspective, a pixel can be much of the map.
        let edge_cm = (100.0 * map_m[axis]).floor();
        let step_cm = step_cm.min(10f64.powf((0.01 * edge_cm).max(1.0).log10().floor()));
        // Adding zero keeps a negative zero out of the preset.
        ((100.0 * f64::from(at_m[axis]) / step_cm).round() * step_cm).clamp(0.0, edge_cm) / 100.0 + 0.0
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_position_of_an_enabled_entry_is_found_whatever_its_op_and_nothing_else_is() {
        let preset = json!({
            "terrain": { "steps": [
                { "name": "peak", "op": "not yet invented", "at_m": [1.0, 2.0], "points_m": null, "radius_m": 9.0 },
                { "name": "off", "enabled": false, "at_m": [3.0, 4.0] },
                { "name": "erode", "range_m": [5.0, 6.0] },
            ] },
            "fields": [{ "name": "park", "points_m": [[0.0, 0.0], [7.0, 0.0], [0.0, 7.0]], "closed": true }],
            "objects": [{ "name": "hut", "at_m": null, "place": { "at_m": [8.0, 9.0] } }],
            "lights": [{ "name": "lamp", "at_m": [1.0, 1.0], "radius_m": 0.07 }],
        });
        let dragged = json!([5.0, 5.0]);
        let all = Placed::all(&preset, |key| (key == "lights.lamp.at_m").then_some(&dragged));
        let found: Vec<_> =
            all.iter().map(|own| (&*own.key, own.points()[0].x, own.closed, own.radius_m)).collect();
        let wanted = [
            ("terrain.steps.peak.at_m", 1.0, false, Some(9.0)),
            ("fields.park.points_m", 0.0, true, None),
            ("objects.hut.place.at_m", 8.0, false, None),
            ("lights.lamp.at_m", 5.0, false, None),
        ];
        assert_eq!(found, wanted);
        assert_eq!(all[1].with_point(1, [6.5, 1.0]), json!([[0.0, 0.0], [6.5, 1.0], [0.0, 7.0]]));
    }

    #[test]
    fn a_dragged_point_is_rounded_to_what_a_pixel_can_tell_and_stays_on_the_map() {
        let snap = |east_m, pixel_m| snapped(Vec2::new(east_m, 0.0), pixel_m, [4567.891; 2])[0].to_string();
        assert_eq!(
            [11.0, 2.0, 0.3, 1e-5, 5000.0].map(|pixel_m| snap(1234.567, pixel_m)),
            ["1230", "1235", "1234.6", "1234.57", "1230"]
        );
        assert_eq!(
            [-0.2, -900.0, 4566.0, 1e7].map(|east_m| snap(east_m, 11.0)),
            ["0", "0", "4567.89", "4567.89"]
        );
    }
}
