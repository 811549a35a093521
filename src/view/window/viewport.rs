//! The window as the mouse sees it: from a place in it to the world, and back.

use glam::{Vec2, Vec3};

use crate::view::camera::Camera;
use crate::view::frustum::{Ray, View};

/// Places are in logical pixels from the top left corner, as egui's are.
pub struct Viewport {
    view: View,
    size: Vec2,
}

impl Viewport {
    /// `window` is in physical pixels, of which `scale` make a logical one.
    pub fn new(camera: &Camera, window: [usize; 2], scale: f32) -> Self {
        let size = Vec2::from(window.map(|side| side as f32)) / scale;
        let view = View::through(camera, window, 1.0);
        Self { view: View { pixel_angle: view.pixel_angle * scale, ..view }, size }
    }

    pub fn ray(&self, pixel: Vec2) -> Ray {
        self.view.ray((2.0 * pixel / self.size - 1.0) * Vec2::new(1.0, -1.0))
    }

    /// `None` if the point is behind the eye.
    pub fn pixel(&self, point: Vec3) -> Option<Vec2> {
        self.view.project(point).map(|clip| 0.5 * (clip * Vec2::new(1.0, -1.0) + 1.0) * self.size)
    }

    pub fn contains(&self, pixel: Vec2) -> bool {
        pixel.cmpge(Vec2::ZERO).all() && pixel.cmple(self.size).all()
    }

    /// The width of a pixel at a point.
    pub fn pixel_m(&self, point: Vec3) -> f32 {
        self.view.pixel_angle * point.distance(self.view.eye)
    }
}
