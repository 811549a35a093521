//! Pans and zooms the top view.

use glam::{Vec2, Vec3Swizzles};

use crate::view::camera::{Camera, Ortho};
use crate::view::scene::Scene;
use crate::view::viewpoints;

/// The room round a whole map while the panel is up, so that a handle on its edge can be seen.
const MARGIN_PX: f32 = 12.0;
/// The closest zoom shows this much of the map's width, and the farthest this many widths.
const LEAST_WIDTH_M: f32 = 8.0;
const MOST_WIDTHS: f32 = 6.0;

/// The window in logical pixels.
#[derive(Clone, Copy)]
pub struct Room {
    pub size: Vec2,
    /// The widths of the panel on the left and of the figures on the right, while they are up.
    pub covered: Option<[f32; 2]>,
}

#[derive(Clone, Copy)]
pub enum TopView {
    /// The whole map, which keeps fitting as the window and the map change.
    Whole,
    Part {
        middle: Vec2,
        width_m: f32,
    },
}

impl TopView {
    /// `None` for a camera with perspective.
    pub fn of(scene: &Scene, camera: &Camera) -> Option<Self> {
        let part = Self::Part { middle: camera.position.xz(), width_m: camera.ortho?.covers_m.x };
        Some(if *camera == viewpoints::top(scene) { Self::Whole } else { part })
    }

    /// The middle of the picture, the width of the map that it covers, and the ground that a pixel spans.
    fn framing(self, scene: &Scene, room: Room) -> (Vec2, f32, f32) {
        let size_m = scene.size_m();
        let fitted_m = |picture: Vec2| Ortho { covers_m: size_m, distance_m: 0.0 }.pixel_m(picture);
        let whole_m = fitted_m(room.size);
        match (
            self,
            room.covered.filter(|&[left, _]| room.size.min_element() > 100.0 && room.size.x > left + 100.0),
        ) {
            (Self::Part { middle, width_m }, _) => (middle, width_m, whole_m * width_m / size_m.x),
            (Self::Whole, None) => (0.5 * size_m, size_m.x, whole_m),
            (Self::Whole, Some([left, right])) => {
                let pixel_m = fitted_m(room.size - Vec2::X * left - 2.0 * MARGIN_PX);
                // Midway between the panel and the figures if it fits there, and otherwise hard by the panel.
                let west_px = left + (0.5 * (room.size.x - left - right - size_m.x / pixel_m)).max(MARGIN_PX);
                let middle = Vec2::new((0.5 * room.size.x - west_px) * pixel_m, 0.5 * size_m.y);
                (middle, size_m.x * pixel_m / whole_m, pixel_m)
            }
        }
    }

    pub fn camera(self, scene: &Scene, room: Room) -> Camera {
        let (middle, width_m, _) = self.framing(scene, room);
        Camera::top(scene, middle, width_m)
    }

    /// Slides the map by `slid` pixels, right and down, and then magnifies it about the pixel `about`.
    pub fn moved(self, scene: &Scene, room: Room, slid: Vec2, magnified: f32, about: Vec2) -> Self {
        let (middle, width_m, pixel_m) = self.framing(scene, room);
        let size_m = scene.size_m();
        let new_width_m = (width_m / magnified).min(MOST_WIDTHS * size_m.x).max(LEAST_WIDTH_M.min(size_m.x));
        let middle = middle + ((about - 0.5 * room.size) * (1.0 - new_width_m / width_m) - slid) * pixel_m;
        // Some of the map stays in view.
        let slack_m = 0.4 * room.size * pixel_m * new_width_m / width_m;
        Self::Part { middle: middle.clamp(-slack_m, size_m + slack_m), width_m: new_width_m }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::view::tests::scene;
    use crate::view::window::viewport::Viewport;

    #[test]
    fn the_whole_map_fits_beside_the_panel_and_the_ground_keeps_to_the_cursor_in_a_pan_and_a_zoom() {
        let scene = scene(&["terrain.size=[33,17]"]);
        let room = Room { size: Vec2::new(1000.0, 600.0), covered: Some([300.0, 280.0]) };
        let pixel = |view: TopView, at: Vec2| {
            Viewport::new(&view.camera(&scene, room), [1000, 600], 1.0)
                .pixel(Vec3::new(at.x, 0.0, at.y))
                .unwrap()
        };
        assert!(pixel(TopView::Whole, Vec2::ZERO).distance(Vec2::new(312.0, 131.0)) < 0.1);
        assert!(pixel(TopView::Whole, scene.size_m()).distance(Vec2::new(988.0, 469.0)) < 0.1);

        let (at, slid) = (Vec2::new(5000.0, 1000.0), Vec2::new(-40.0, 25.0));
        let cursor = pixel(TopView::Whole, at) + slid;
        let view = TopView::Whole.moved(&scene, room, slid, 4.0, cursor);
        assert!(pixel(view, at).distance(cursor) < 0.1);
        let span = |view| pixel(view, scene.size_m()).x - pixel(view, Vec2::ZERO).x;
        assert!((span(view) / span(TopView::Whole) - 4.0).abs() < 1e-3);
    }
}
