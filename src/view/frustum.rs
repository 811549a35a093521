//! One way of looking at the scene: through the camera, in a mirror, or from the sun.

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};

use super::camera::{Camera, VERTICAL_FOV_DEG};
use super::gl::Uniforms;

#[derive(Clone)]
pub struct View {
    /// Shaders work in offsets from here, which keeps what is near precise.
    pub eye: Vec3,
    pub clip_from_offset: Mat4,
    /// Right, up and forward, scaled to the picture's edges.
    pub ray_from_clip: Mat3,
    /// The height of a pixel in radians.
    pub pixel_angle: f32,
    /// Nothing finer than this need be drawn.
    pub grain_m: f32,
    /// Whatever is wholly behind one of these planes is out of sight.
    pub bounds: Vec<Vec4>,
}

impl View {
    /// There is no far plane.
    pub fn through(camera: &Camera, [width, height]: [usize; 2], near_m: f32) -> Self {
        let half = Vec2::new(width as f32 / height as f32, 1.0) * (0.5 * VERTICAL_FOV_DEG.to_radians()).tan();
        let (right, forward) = (camera.right(), camera.forward());
        let up = right.cross(forward);
        let rows = [
            (right / half.x).extend(0.0),
            (up / half.y).extend(0.0),
            forward.extend(-2.0 * near_m),
            forward.extend(0.0),
        ];
        Self {
            eye: camera.position,
            clip_from_offset: Mat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose(),
            ray_from_clip: Mat3::from_cols(right * half.x, up * half.y, forward),
            pixel_angle: 2.0 * half.y / height as f32,
            grain_m: 0.0,
            bounds: vec![rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1]],
        }
    }

    /// For an eye under a level plane: makes that the near plane, so that all below it is clipped (Lengyel 2005).
    pub fn above(mut self, level_m: f32) -> Self {
        let plane = Vec3::Y.extend(self.eye.y - level_m);
        // The depth of the steepest ray must still end within the far plane.
        let steepest = (self.ray_from_clip.z_axis.y + self.ray_from_clip.y_axis.y.abs()).max(0.01);
        let mut rows = self.clip_from_offset.transpose();
        rows.z_axis = plane * (1.9 / steepest) - rows.w_axis;
        self.clip_from_offset = rows.transpose();
        self.bounds.push(plane);
        self
    }

    /// False only if all of a box in the world is out of sight.
    pub fn may_see(&self, [low, high]: [Vec3; 2]) -> bool {
        self.bounds.iter().all(|plane| {
            let normal = plane.truncate();
            normal.dot(Vec3::select(normal.cmpgt(Vec3::ZERO), high, low) - self.eye) + plane.w >= 0.0
        })
    }

    /// To the nearest point of a box in the world.
    pub fn distance_m(&self, [low, high]: [Vec3; 2]) -> f32 {
        self.eye.max(low).min(high).distance(self.eye)
    }

    pub fn publish(&self, uniforms: &mut Uniforms) {
        uniforms.set("u_eye", self.eye);
        uniforms.set("u_clip_from_offset", self.clip_from_offset);
        uniforms.set("u_ray_from_clip", self.ray_from_clip);
        uniforms.set("u_pixel_angle", self.pixel_angle);
    }
}
