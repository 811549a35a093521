//! Where the eye is and which way it looks.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::scene::Scene;

pub const EYE_HEIGHT_M: f32 = 1.7;
pub const VERTICAL_FOV_DEG: f32 = 48.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    /// Radians clockwise from north.
    pub azimuth: f32,
    /// Radians above the horizontal.
    pub pitch: f32,
}

impl Camera {
    pub fn looking_at(position: Vec3, target: Vec3) -> Self {
        let to = target - position;
        Self { position, azimuth: to.x.atan2(-to.z), pitch: to.y.atan2(to.xz().length()) }
    }

    pub fn forward(&self) -> Vec3 {
        let level = Vec2::from_angle(self.azimuth) * self.pitch.cos();
        Vec3::new(level.y, self.pitch.sin(), -level.x)
    }

    pub fn right(&self) -> Vec3 {
        Vec3::new(self.azimuth.cos(), 0.0, self.azimuth.sin())
    }

    pub fn altitude_m(&self, scene: &Scene) -> f32 {
        self.position.y - scene.surface_m(self.position.xz())
    }

    /// Turns by radians to the right and upward, stopping short of the zenith.
    pub fn turn(&mut self, by: Vec2) {
        self.azimuth += by.x;
        self.pitch = (self.pitch + by.y).clamp(-1.55, 1.55);
    }
}
