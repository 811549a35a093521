//! One way of looking at the scene: through the camera, in a mirror, or from the sun.

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::camera::{Camera, Ortho, VERTICAL_FOV_DEG};
use super::gl::Uniforms;

#[derive(Clone)]
pub struct View {
    /// Shaders work in offsets from here, which keeps what is near precise.
    pub eye: Vec3,
    pub clip_from_offset: Mat4,
    /// Right, up and forward, scaled to the picture's edges.
    pub ray_from_clip: Mat3,
    /// Half of the ground in an orthographic view, east and south. Zero in perspective, where all rays start at the eye.
    pub ortho_half_m: Vec2,
    /// The height of a pixel in radians. In an orthographic view, its height over the distance to the land.
    pub pixel_angle: f32,
    /// Nothing finer than this need be drawn.
    pub grain_m: f32,
    /// Whatever is wholly behind one of these planes is out of sight.
    pub bounds: Vec<Vec4>,
}

#[derive(Clone, Copy)]
pub struct Ray {
    pub start: Vec3,
    pub direction: Vec3,
}

impl Ray {
    pub fn at(&self, along_m: f32) -> Vec3 {
        self.start + along_m * self.direction
    }
}

impl View {
    /// In perspective there is no far plane.
    pub fn through(camera: &Camera, [width, height]: [usize; 2], near_m: f32) -> Self {
        if let Some(ortho) = camera.ortho {
            return Self::orthographic(camera.position, ortho, Vec2::new(width as f32, height as f32));
        }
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
            ortho_half_m: Vec2::ZERO,
            pixel_angle: 2.0 * half.y / height as f32,
            grain_m: 0.0,
            bounds: vec![rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1]],
        }
    }

    fn orthographic(eye: Vec3, ortho: Ortho, picture: Vec2) -> Self {
        // The rays are parallel to a float's precision, yet the matrix still gives shaders the picture's axes.
        const SPREAD: f32 = 1e-9;
        let pixel_m = ortho.pixel_m(picture);
        let half_m = 0.5 * pixel_m * picture;
        let rows = [
            (Vec3::X / half_m.x).extend(0.0),
            (Vec3::NEG_Z / half_m.y).extend(0.0),
            (Vec3::NEG_Y / ortho.distance_m).extend(-1.0),
            Vec4::W,
        ];
        Self {
            eye,
            clip_from_offset: Mat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose(),
            ray_from_clip: Mat3::from_cols(SPREAD * Vec3::X, SPREAD * Vec3::NEG_Z, Vec3::NEG_Y),
            ortho_half_m: half_m,
            pixel_angle: pixel_m / ortho.distance_m,
            grain_m: 0.0,
            bounds: vec![rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1]],
        }
    }

    /// The ray through a place in the picture, which runs from -1 to 1 rightward and upward.
    pub fn ray(&self, clip: Vec2) -> Ray {
        let aside_m = clip * self.ortho_half_m;
        Ray {
            start: self.eye + Vec3::new(aside_m.x, 0.0, -aside_m.y),
            direction: (self.ray_from_clip * clip.extend(1.0)).normalize(),
        }
    }

    /// Where a point is in the picture, as [`Self::ray`] takes it. `None` if it is behind the eye.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let clip = self.clip_from_offset * (point - self.eye).extend(1.0);
        (clip.w > 1e-3).then(|| clip.xy() / clip.w)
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
        uniforms.set("u_ortho_half_m", self.ortho_half_m);
        uniforms.set("u_pixel_angle", self.pixel_angle);
    }
}
