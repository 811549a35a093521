//! What lies over the picture: figures, the controls, and errors.

use std::time::{Duration, Instant};

use egui::{Align2, Color32, RichText, Ui};

use super::auto_quality::Saving;
use super::document::Document;
use super::pick::Reading;
use super::stage::Stage;
use crate::view::camera::Camera;
use crate::view::passes::Timings;

const CONTROLS: [(&str, &str); 14] = [
    ("W A S D, the wheel", "Move; Shift hurries"),
    ("Q, E", "Sink, rise"),
    ("Drag, the arrows", "Look"),
    ("F, G, O", "Fly, go on foot, orbit"),
    ("T", "The top view, or back. Drag pans it, and the wheel zooms"),
    ("Drag a handle", "Move a placed point; Esc cancels"),
    ("C", "Print the position under the cursor"),
    ("1 to 9", "The named cameras"),
    ("[ and ]", "Change the hour"),
    ("Tab", "Hide or show the panel and the handles"),
    ("P", "Save a screenshot"),
    ("Ctrl+S", "Save into the preset"),
    ("H, F1", "These controls"),
    ("Esc", "Quit"),
];
/// Of the figures' text, and of their card with its margins.
const TEXT_WIDTH: f32 = 250.0;
pub const FIGURES_WIDTH: f32 = TEXT_WIDTH + 32.0;
const MESSAGE_LASTS: Duration = Duration::from_secs(6);

#[derive(Default)]
pub struct Hud {
    pub helps: bool,
    pub frame_ms: f32,
    pub triangles: usize,
    pub passes: Timings,
    /// Whether `passes` are in view. Timing them slows a frame.
    pub lists_passes: bool,
    message: Option<(String, Instant)>,
}

fn card(ui: &Ui, name: &str, corner: Align2, fill: Color32, contents: impl FnOnce(&mut Ui)) {
    // One in the middle lies over the panel and the others, so that it fits a narrow window.
    let (within, order) = match corner {
        Align2::CENTER_CENTER => (ui.max_rect(), egui::Order::Foreground),
        _ => (ui.available_rect_before_wrap().shrink(8.0), egui::Order::Middle),
    };
    egui::Area::new(egui::Id::unique(name))
        .order(order)
        .constrain_to(within)
        .anchor(corner, [0.0; 2])
        .fade_in(false)
        .show(ui.ctx(), |ui| {
            ui.set_max_width((within.width() - 16.0).max(40.0));
            egui::Frame::new().fill(fill).inner_margin(8).corner_radius(4).show(ui, contents);
        });
}

const DARK: Color32 = Color32::from_black_alpha(190);

/// Text on a dark ground, with its `corner` at a place. Unlike a card, it lets the mouse through.
pub fn caption(painter: &egui::Painter, at: egui::Pos2, corner: Align2, text: String) {
    let text = painter.layout_no_wrap(text, egui::FontId::monospace(12.0), Color32::WHITE);
    let outline = corner.anchor_size(at, text.size() + egui::vec2(10.0, 6.0));
    // It is pushed back into view at the right, where a label beside a handle would run off.
    let outline =
        outline.translate(egui::vec2((painter.clip_rect().right() - outline.right()).min(0.0), 0.0));
    painter.rect_filled(outline, 4, DARK);
    painter.galley(outline.min + egui::vec2(5.0, 3.0), text, Color32::WHITE);
}

pub fn cursor_position(painter: &egui::Painter, reading: Reading) {
    let corner = painter.clip_rect().shrink(8.0).right_bottom();
    // In a narrow window, a line for each figure.
    let text = reading.to_string();
    let text = if painter.clip_rect().width() < 640.0 { text.replace(", ", "\n") } else { text };
    caption(painter, corner, Align2::RIGHT_BOTTOM, text);
}

impl Hud {
    pub fn say(&mut self, text: String) {
        self.message = Some((text, Instant::now()));
    }

    pub fn is_saying(&self, text: &str) -> bool {
        self.message.as_ref().is_some_and(|(own, _)| own == text)
    }

    pub fn figures(&mut self, ui: &Ui, stage: &Stage, camera: &Camera, mode: &str) {
        card(ui, "figures", Align2::RIGHT_TOP, DARK, |ui| {
            ui.set_width(TEXT_WIDTH);
            ui.monospace(format!(
                "{:.1} fps, {:.0} ms, {}k triangles",
                1e3 / self.frame_ms,
                self.frame_ms,
                self.triangles / 1000
            ));
            let (at, above_m) = (camera.position, camera.altitude_m(&stage.scene));
            let reach = match camera.ortho {
                Some(ortho) => format!("zoom {:.1}×", stage.scene.size_m().x / ortho.covers_m.x),
                None => format!("{above_m:.1} m up"),
            };
            ui.monospace(format!("{:.0} m E, {:.0} m S, {reach}", at.x, at.z));
            let savings = stage.savings().into_iter().filter_map(|saving| match saving {
                Saving::Without(effect) => Some(format!(", no {}", effect.word())),
                _ => None,
            });
            let [width, height] = stage.renderer.targets.picture.size();
            let quality =
                format!("{:?} at {width}×{height}{}", stage.settings.quality, savings.collect::<String>());
            ui.label(format!("{mode}. {quality}. H for help."));
            let passes = ui.collapsing("Passes", |ui| {
                for (name, ms) in self.passes.iter().filter(|(_, ms)| *ms >= 0.05) {
                    ui.monospace(format!("{name:<16}{ms:>7.1} ms"));
                }
            });
            self.lists_passes = passes.body_returned.is_some();
        });
    }

    /// These show even while the panel is hidden.
    pub fn notices(&mut self, ui: &Ui, document: &Document) {
        self.message.take_if(|(_, since)| since.elapsed() > MESSAGE_LASTS);
        let baking = document.baking.as_ref().map(|task| format!("Baking: {task}"));
        let lines: Vec<_> = baking.iter().chain(self.message.iter().map(|(text, _)| text)).collect();
        if let Some(error) = document.error() {
            card(ui, "error", Align2::LEFT_BOTTOM, Color32::from_rgb(110, 20, 20), |ui| {
                let first_lines = error.lines().take(12).collect::<Vec<_>>().join("\n");
                ui.label(RichText::new(first_lines).monospace().color(Color32::WHITE));
                lines.iter().for_each(|&line| _ = ui.label(line));
            });
        } else if !lines.is_empty() {
            card(ui, "status", Align2::LEFT_BOTTOM, DARK, |ui| {
                lines.iter().for_each(|&line| _ = ui.label(line))
            });
        }
        if self.helps {
            card(ui, "controls", Align2::CENTER_CENTER, Color32::from_gray(16), |ui| {
                egui::Grid::new("keys").spacing([24.0, 4.0]).show(ui, |ui| {
                    for (keys, action) in CONTROLS {
                        ui.strong(keys);
                        ui.label(action);
                        ui.end_row();
                    }
                });
            });
        }
    }
}
