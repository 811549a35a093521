//! The side panel.

use clap::ValueEnum;
use egui::{CollapsingHeader, Ui};

use super::auto_quality::AutoQuality;
use super::document::Document;
use super::maps::Maps;
use super::stage::Stage;
use super::widgets;
use crate::core::param::Table;
use crate::preset::WorldParams;
use crate::preset::effects::Op;
use crate::view::options::{Effect, Quality};
use crate::view::stack;

pub const WIDTH: f32 = 300.0;

const WEATHER: [(&str, &str); 9] = [
    ("sky.time_hours", "Time of day"),
    ("clouds.cover", "Cloud cover"),
    ("clouds.cirrus", "Cirrus"),
    ("weather.haze", "Haze"),
    ("weather.mist", "Mist"),
    ("wind.speed_m_s", "Wind, m/s"),
    ("wind.from_deg", "Wind from"),
    ("weather.rain", "Rain"),
    ("weather.snowfall", "Snowfall"),
];

/// Returns whether "Save" was pressed.
pub fn show(ui: &mut Ui, document: &mut Document, stage: &mut Stage, maps: &mut Maps) -> bool {
    let frame =
        egui::Frame::new().fill(egui::Color32::from_rgba_unmultiplied(22, 24, 28, 240)).inner_margin(8);
    let panel = egui::Panel::left("panel").exact_size(WIDTH).resizable(false).frame(frame);
    let contents = |ui: &mut Ui| {
        ui.spacing_mut().slider_width = 100.0;
        let saves = ui.horizontal(|ui| heading(ui, document)).inner;
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            section(ui, "Light and weather", true, |ui| {
                WEATHER.iter().for_each(|(key, label)| widgets::key(ui, document, key, label));
            });
            section(ui, "Terrain", true, |ui| {
                widgets::key(ui, document, "seed", "Seed");
                widgets::key(ui, document, "terrain.steps", "");
            });
            section(ui, "Post-processing", true, |ui| post_processing(ui, document, stage));
            section(ui, "Tint by an expression", true, |ui| {
                widgets::key(ui, document, "view.show", "Show");
                stage.scene.overlay.iter().for_each(|overlay| _ = ui.weak(&overlay.legend));
            });
            section(ui, "Climate and scatter", false, |ui| {
                widgets::key(ui, document, "climate", "climate");
                widgets::key(ui, document, "scatter", "");
            });
            section(ui, "Fields, objects and lights", false, |ui| {
                ["fields", "objects", "lights"].iter().for_each(|list| widgets::key(ui, document, list, ""));
            });
            section(ui, "What is drawn", false, |ui| drawn(ui, stage));
            section(ui, "Baked maps", false, |ui| maps.list(ui, &stage.scene));
            section(ui, "Every key", false, |ui| {
                let drawn = |name: &str| {
                    !["format", "extends", "requires", "seed", "output", "mesh", "effects"].contains(&name)
                };
                WorldParams::fields()
                    .iter()
                    .filter(|field| drawn(field.name))
                    .for_each(|field| widgets::field(ui, document, field.name, field));
            });
        });
        saves
    };
    panel.show(ui, contents).inner
}

fn section(ui: &mut Ui, title: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(egui::RichText::new(title).strong())
        .default_open(open)
        .show_unindented(ui, contents);
    ui.add_space(4.0);
}

fn heading(ui: &mut Ui, document: &mut Document) -> bool {
    let save = ui.add_enabled(!document.source.is_dir(), egui::Button::new("Save"));
    let save = save.on_hover_text("Writes the changed keys and this camera into the preset.");
    let saves = save.on_disabled_hover_text("A baked folder has no preset to save into.").clicked();
    let unsaved = document.unsaved();
    if ui.add_enabled(unsaved > 0, egui::Button::new("Revert")).clicked() {
        document.revert();
    }
    let name = document.source.file_name().unwrap_or(document.source.as_os_str()).display();
    let text = if unsaved > 0 { format!("{name}, {unsaved} unsaved") } else { name.to_string() };
    ui.add(egui::Label::new(text).truncate());
    saves
}

fn post_processing(ui: &mut Ui, document: &mut Document, stage: &mut Stage) {
    // These switches are the preset's, so they show what it asks for even while a top view leaves that out.
    let asked = stage.asked_for(false);
    let ops = Op::fields();
    let candidates = stack::candidates(&stage.scene.world, asked.quality);
    for (index, effect) in candidates.iter().enumerate() {
        let (key, switch) = (format!("effects.{}", effect.common.name), stack::switch(&effect.op));
        let enabled = document.get(&format!("{key}.enabled")).map_or(effect.common.enabled, |on| on == true);
        let shown =
            switch.map_or(enabled, |switch| asked.forced.contains(&switch) || enabled && asked.shows(switch));
        if widgets::entry(ui, document, &key, shown, ops.iter().find(|op| op.name == effect.op.name()), &[]) {
            // From here on the preset decides, and not --on or --off.
            switch.into_iter().for_each(|switch| stage.switch(switch, true));
        }
        // An edit adds the effect to the preset's list, where it must keep its place.
        let is_listed = |name: &&String| document.get(&format!("effects.{name}")).is_some();
        let next = candidates[index + 1..].iter().map(|later| &later.common.name).find(is_listed);
        if let Some(next) = next.filter(|_| !is_listed(&&effect.common.name) && document.has_edits_in(&key)) {
            document.set(&format!("{key}.before"), next.as_str().into());
        }
    }
}

fn drawn(ui: &mut Ui, stage: &mut Stage) {
    ui.horizontal(|ui| {
        for quality in [None].into_iter().chain(Quality::value_variants().iter().copied().map(Some)) {
            let label = quality.map_or("Automatic".into(), |quality| format!("{quality:?}"));
            if ui.selectable_value(&mut stage.options.quality, quality, label).clicked() {
                stage.auto_quality = AutoQuality::new();
            }
        }
    });
    let (asked, effects) =
        (stage.asked(), Effect::value_variants().iter().filter(|effect| !effect.is_post()));
    egui::Grid::new("switches").show(ui, |ui| {
        for (index, &effect) in effects.enumerate() {
            let mut on = asked.shows(effect);
            let applies = !(asked.from_top && effect.needs_perspective());
            let switch = ui.add_enabled(applies, egui::Checkbox::new(&mut on, effect.word()));
            if switch.on_disabled_hover_text("A top view leaves this out.").changed() {
                stage.switch(effect, on);
            }
            if index % 3 == 2 {
                ui.end_row();
            }
        }
    });
}
