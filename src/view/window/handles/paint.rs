//! Draws the handles over the picture, with the lines and circles that they define.

use std::f32::consts::TAU;

use egui::{Align2, Color32, CursorIcon, FontId, Painter, Pos2, Stroke};
use glam::{Vec2, Vec3Swizzles};

use super::drag::{self, Handle, Handles};
use super::placed::{LISTS, Placed};
use crate::core::path::Path;
use crate::view::scene::Scene;
use crate::view::window::document::Document;
use crate::view::window::hud::caption;
use crate::view::window::viewport::Viewport;

/// For the steps, fields, objects and lights: none is a colour that land usually has.
const COLORS: [Color32; LISTS.len()] = [
    Color32::from_rgb(255, 96, 48),
    Color32::from_rgb(64, 224, 255),
    Color32::from_rgb(255, 112, 224),
    Color32::from_rgb(255, 240, 96),
];
const RADIUS_PX: f32 = 6.0;
const OUTLINE: Color32 = Color32::from_black_alpha(200);
/// A line is laid over the ground in at least this many straight pieces.
const PIECES: usize = 160;

fn pos(pixel: Vec2) -> Pos2 {
    Pos2::new(pixel.x, pixel.y)
}

/// `cursor` is `None` while it is over the panel.
pub fn paint(
    painter: &Painter,
    handles: &Handles,
    document: &Document,
    scene: &Scene,
    viewport: &Viewport,
    cursor: Option<Vec2>,
) {
    let all = drag::placed(document);
    for placed in &all {
        let pixel = |at_m| viewport.pixel(handles.lifted(scene, placed, at_m));
        let pixels: Vec<_> = course(placed).into_iter().map(pixel).collect();
        for stroke in [Stroke::new(3.5, OUTLINE.gamma_multiply(0.5)), Stroke::new(1.5, COLORS[placed.list])] {
            for run in pixels.split(Option::is_none).filter(|run| run.len() > 1) {
                painter.line(run.iter().flatten().copied().map(pos).collect(), stroke);
            }
        }
    }
    let shown = handles.in_view(&all, scene, viewport);
    for handle in &shown {
        let (middle, color) = (pos(handle.pixel), COLORS[handle.placed.list]);
        if is_hidden(handle, scene, viewport) {
            painter.circle(middle, RADIUS_PX - 1.0, OUTLINE.gamma_multiply(0.4), Stroke::new(1.5, color));
        } else {
            painter.circle(middle, RADIUS_PX, color, Stroke::new(1.5, OUTLINE));
        }
        if handle.index == 0 {
            for (shift, color) in [(1.0, Color32::BLACK), (0.0, Color32::WHITE)] {
                let at = middle + egui::vec2(RADIUS_PX + 4.0 + shift, shift);
                painter.text(at, Align2::LEFT_CENTER, &handle.placed.name, FontId::proportional(13.0), color);
            }
        }
    }
    let Some(handle) = handles.active(&shown, cursor).map(|index| &shown[index]) else { return };
    painter.circle(
        pos(handle.pixel),
        RADIUS_PX + 2.0,
        COLORS[handle.placed.list],
        Stroke::new(2.0, Color32::WHITE),
    );
    let number =
        if handle.placed.is_line() { format!(", point {}", handle.index + 1) } else { String::new() };
    let text = format!("{}{number}\n[{}, {}]", handle.placed.key, handle.point.x, handle.point.z);
    caption(painter, pos(handle.pixel + Vec2::new(10.0, -12.0)), Align2::LEFT_BOTTOM, text);
    painter.ctx().set_cursor_icon(if handles.is_dragging() {
        CursorIcon::Grabbing
    } else {
        CursorIcon::Grab
    });
}

/// The line through a list of points, or the circle round a single one.
fn course(placed: &Placed) -> Vec<Vec2> {
    let points = placed.points();
    match (&points[..], placed.radius_m) {
        ([], _) | ([_], None) => Vec::new(),
        (&[middle], Some(radius_m)) => (0..=PIECES)
            .map(|piece| middle + radius_m * Vec2::from_angle(TAU * piece as f32 / PIECES as f32))
            .collect(),
        _ => {
            let path = Path::new(points.iter().map(Vec2::to_array).collect(), placed.closed);
            let path = if placed.smooth { path.smoothed() } else { path };
            // Piece by piece, so that the corners of a line that is not smooth are kept.
            let piece_m = (path.length_m() / PIECES as f32).max(1e-3);
            let divided = |ends: [[f32; 2]; 2]| {
                let [from, to] = ends.map(Vec2::from);
                let pieces = (from.distance(to) / piece_m).ceil().max(1.0);
                (1..=pieces as usize).map(move |piece| from.lerp(to, piece as f32 / pieces))
            };
            std::iter::once(points[0]).chain(path.segments().flat_map(divided)).collect()
        }
    }
}

/// Whether higher ground stands between the eye and a handle.
fn is_hidden(handle: &Handle, scene: &Scene, viewport: &Viewport) -> bool {
    const PROBES: usize = 32;
    let eye = viewport.ray(handle.pixel).start;
    let margin_m = 2.0 * viewport.pixel_m(handle.point);
    (1..PROBES)
        .map(|probe| eye.lerp(handle.point, probe as f32 / PROBES as f32))
        .any(|on_way| on_way.y + margin_m < scene.ground_m(on_way.xz()))
}
