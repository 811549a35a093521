//! A control for each key, made from its parameter definition.

use egui::{DragValue, Slider, SliderClamping, Ui};
use serde_json::{Value, json};

use super::document::Document;
use super::points;
use crate::core::color::Srgb;
use crate::core::param::{Definition, Kind, Table};
use crate::preset::WorldParams;

/// The control for a dotted key that passes through tables only.
pub fn key(ui: &mut Ui, document: &mut Document, key: &str, label: &'static str) {
    let root =
        Definition { name: "", doc: "", default: Value::Null, kind: Kind::Table(WorldParams::fields()) };
    let inner = |outer: Definition, part: &str| match outer.kind {
        Kind::Table(fields) => fields.into_iter().find(|field| field.name == part),
        _ => None,
    };
    let found = key.split('.').try_fold(root, inner).expect("the panel names real keys");
    match &found.kind {
        Kind::Named { .. } => inside(ui, document, key, &found.kind),
        _ => field(ui, document, key, &Definition { name: label, ..found }),
    }
}

pub fn field(ui: &mut Ui, document: &mut Document, key: &str, field: &Definition) {
    if let Kind::Table(_) | Kind::Named { .. } = field.kind {
        let header = egui::CollapsingHeader::new(field.name).id_salt(key);
        header.show(ui, |ui| inside(ui, document, key, &field.kind)).header_response.on_hover_text(field.doc);
        return;
    }
    let value = document.get(key).unwrap_or(&field.default).clone();
    let map_m = document.map_m;
    // A list of points goes on below its label.
    let is_line = matches!(&field.kind, Kind::Optional(list) if matches!(&**list, Kind::List(item) if matches!(**item, Kind::Point)));
    let row = |ui: &mut Ui| {
        let label = egui::Label::new(field.name).truncate();
        ui.allocate_ui(egui::vec2(92.0, 18.0), |ui| {
            ui.set_min_width(92.0);
            ui.add(label).on_hover_text(field.doc)
        });
        ui.push_id(key, |ui| match &field.kind {
            _ if is_line => points::switch(ui, &value, map_m),
            Kind::Optional(inner) if matches!(**inner, Kind::Point) => points::position(ui, &value, map_m),
            kind => control(ui, kind, &value),
        })
        .inner
    };
    let in_row = ui.horizontal(row).inner;
    let below = is_line.then(|| ui.push_id(key, |ui| points::rows(ui, &value, map_m)).inner).flatten();
    if let Some(new) = in_row.or(below).filter(|new| *new != value) {
        document.set(key, new);
    }
}

fn inside(ui: &mut Ui, document: &mut Document, key: &str, kind: &Kind) {
    match kind {
        Kind::Table(fields) => {
            fields.iter().for_each(|own| field(ui, document, &format!("{key}.{}", own.name), own))
        }
        Kind::Named { fields, ops } => {
            for item in document.get(key).and_then(Value::as_array).cloned().unwrap_or_default() {
                let (key, enabled) =
                    (format!("{key}.{}", item["name"].as_str().unwrap_or_default()), item["enabled"] == true);
                entry(ui, document, &key, enabled, ops.iter().find(|op| item["op"] == op.name), fields);
            }
        }
        _ => {}
    }
}

/// An entry of a list, with a switch. Returns whether that was used.
pub fn entry(
    ui: &mut Ui,
    document: &mut Document,
    key: &str,
    enabled: bool,
    op: Option<&Definition>,
    common: &[Definition],
) -> bool {
    let (mut on, mut switched) = (enabled, false);
    let state = egui::collapsing_header::CollapsingState::load_with_default_open(
        ui.ctx(),
        ui.make_persistent_id(key),
        false,
    );
    let header = state.show_header(ui, |ui| {
        let switch = ui.checkbox(&mut on, key.rsplit('.').next().unwrap_or(key));
        switched = op.iter().fold(switch, |switch, op| switch.on_hover_text(op.doc)).changed();
    });
    header.body(|ui| {
        op.iter().for_each(|op| inside(ui, document, key, &op.kind));
        let rest = common.iter().filter(|own| !["name", "enabled"].contains(&own.name));
        rest.for_each(|own| field(ui, document, &format!("{key}.{}", own.name), own));
    });
    if switched {
        document.set(&format!("{key}.enabled"), on.into());
    }
    switched
}

/// The new value, if the user has changed it.
fn control(ui: &mut Ui, kind: &Kind, value: &Value) -> Option<Value> {
    match kind {
        Kind::Bool => {
            let mut on = value == true;
            ui.checkbox(&mut on, "").changed().then_some(on.into())
        }
        Kind::Number(bounds) | Kind::Integer(bounds) => {
            let (mut number, whole) = (value.as_f64()?, matches!(kind, Kind::Integer(_)));
            let slider = Slider::new(&mut number, bounds[0]..=bounds[1]).clamping(SliderClamping::Edits);
            let is_wide = bounds[1] >= 100.0 && ![360.0, 366.0].contains(&bounds[1]);
            let slider = slider.logarithmic(is_wide).smallest_positive(0.05).update_while_editing(false);
            let changed = ui.add(if whole { slider.integer() } else { slider }).changed();
            changed.then(|| if whole { json!(number as u64) } else { json!(number) })
        }
        Kind::Amount(bounds) if value.is_number() => control(ui, &Kind::Number(*bounds), value),
        Kind::Amount(bounds) => {
            expression(ui, value).map(|new| if new.is_null() { json!(bounds[1].min(1.0)) } else { new })
        }
        Kind::Size(bounds) if value.is_number() => control(ui, &Kind::Integer(*bounds), value),
        Kind::Interval(bounds) => {
            let mut pair = [value[0].as_f64()?, value[1].as_f64()?];
            let speed = 0.005 * (pair[1] - pair[0]);
            let drag = |end| {
                DragValue::new(end).range(bounds[0]..=bounds[1]).speed(speed).update_while_editing(false)
            };
            let changed = pair.each_mut().map(|end| ui.add(drag(end)).changed());
            (changed.contains(&true) && pair[0] < pair[1]).then(|| json!(pair))
        }
        Kind::Seed => {
            let mut text = value.as_str()?.to_owned();
            let seed: u64 = text.parse().ok()?;
            let typed = ui.add(egui::TextEdit::singleline(&mut text).desired_width(100.0)).changed();
            let steps = [("-", seed.saturating_sub(1)), ("+", seed.saturating_add(1))];
            let stepped = steps.map(|(label, next)| ui.button(label).clicked().then_some(next));
            let new = stepped[0].or(stepped[1]).or(text.trim().parse().ok().filter(|_| typed));
            new.map(|seed| seed.to_string().into())
        }
        Kind::Color => {
            let [_, red, green, blue] = Srgb::try_from(value.as_str()?.to_owned()).ok()?.0.to_be_bytes();
            let mut rgb = [red, green, blue];
            ui.color_edit_button_srgb(&mut rgb)
                .changed()
                .then(|| json!(Srgb(u32::from_be_bytes([0, rgb[0], rgb[1], rgb[2]]))))
        }
        Kind::Choice(words) => {
            let mut word = value.as_str()?;
            egui::ComboBox::from_id_salt("choice").selected_text(word).show_ui(ui, |ui| {
                words.iter().for_each(|&own| _ = ui.selectable_value(&mut word, own, own));
            });
            Some(word.into())
        }
        Kind::Optional(inner) if matches!(**inner, Kind::Expression) => expression(ui, value),
        Kind::Optional(inner) if matches!(**inner, Kind::Bool) => {
            let mut chosen = value.as_bool();
            for (own, label) in [(None, "none"), (Some(true), "on"), (Some(false), "off")] {
                ui.selectable_value(&mut chosen, own, label);
            }
            Some(chosen.into())
        }
        Kind::Optional(inner) if first_value(inner).is_some() => {
            let mut on = !value.is_null();
            if ui.checkbox(&mut on, if value.is_null() { "none" } else { "" }).changed() {
                return if on { first_value(inner) } else { Some(Value::Null) };
            }
            ui.spacing_mut().slider_width -= 26.0;
            on.then(|| control(ui, inner, value)).flatten()
        }
        _ => {
            let text = if value.is_null() { "none".into() } else { value.to_string() };
            ui.add(egui::Label::new(egui::RichText::new(text).weak()).truncate())
                .on_hover_text("Set this in the preset.");
            None
        }
    }
}

/// A box for an expression, which takes effect when it is left: half-typed, it would only be an error.
fn expression(ui: &mut Ui, value: &Value) -> Option<Value> {
    let draft = ui.scope_id().with("draft");
    let mut text: String =
        ui.data(|data| data.get_temp(draft)).unwrap_or_else(|| value.as_str().unwrap_or_default().into());
    let response = ui
        .add(egui::TextEdit::singleline(&mut text).hint_text("slope_deg > 30").desired_width(f32::INFINITY));
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(draft, text));
        return None;
    }
    ui.data_mut(|data| data.remove::<String>(draft));
    response.lost_focus().then(|| if text.trim().is_empty() { Value::Null } else { text.into() })
}

/// What an optional key starts at when it is switched on.
fn first_value(kind: &Kind) -> Option<Value> {
    let modest = |[least, most]: [f64; 2]| most.sqrt().round().clamp(least, most);
    Some(match kind {
        Kind::Number(bounds) => json!(modest(*bounds)),
        Kind::Integer(bounds) | Kind::Size(bounds) => json!(modest(*bounds) as u64),
        Kind::Interval(bounds) => json!([bounds[0].max(0.0), modest(*bounds)]),
        Kind::Color => json!("#808080"),
        Kind::Choice(words) => json!(words[0]),
        _ => return None,
    })
}
