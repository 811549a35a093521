//! What rivers and roads do to the ground round the eye, finely enough for grass to stand on their banks and end at
//! their edges.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::core::array::{flat, from_fn};
use crate::core::error::Result;
use crate::view::gl::{Format, Gl, Texture, Wrap};
use crate::view::passes::pass::Frame;
use crate::view::shared::Stamp;

const TEXELS: usize = 448;
/// The map is made again when the eye has moved this share of the grass's reach.
const SLACK: f32 = 0.25;
/// Farther than this from a path is all the same to grass.
const FAR_M: f32 = 4.0;

pub struct Verges {
    texture: Texture,
    reach_m: f32,
    /// With the inset that it was made on.
    middle: Option<(Vec2, Option<Stamp>)>,
}

impl Verges {
    pub fn new(gl: &Gl, reach_m: f32) -> Result<Self> {
        Ok(Self {
            texture: Texture::empty(gl, Format::RGBA32F, [TEXELS; 2], Wrap::Clamp)?,
            reach_m,
            middle: None,
        })
    }

    pub fn publish(&mut self, frame: &mut Frame) {
        let (scene, eye) = (frame.scene, frame.view.eye);
        let texel_m = 2.0 * (1.0 + SLACK) * self.reach_m / TEXELS as f32;
        // In whole texels, so that no blade moves, and by the eye's place alone, so that no picture depends on the last.
        let step_m = (SLACK * self.reach_m / texel_m).floor() * texel_m;
        let middle = (eye.xz() / step_m).round() * step_m;
        let corner = middle - 0.5 * TEXELS as f32 * texel_m;
        let wanted = Some((middle, scene.relief.inset_stamp()));
        if self.middle != wanted && eye.y - scene.range_m[1] <= self.reach_m {
            let texels = from_fn((TEXELS, TEXELS), |x, y| {
                let at = corner + texel_m * (Vec2::new(x as f32, y as f32) + 0.5);
                let [moved_m, clear_m] = scene.relief.verge_m(&scene.land, at).unwrap_or([0.0, FAR_M]);
                [moved_m, clear_m.min(FAR_M), 0.0, 0.0]
            });
            self.texture.write_rows(flat(&texels));
            self.middle = wanted;
        }
        frame.uniforms.set("u_verges", self.texture.clone());
        frame.uniforms.set("u_verges_place", Vec3::from((corner - eye.xz(), TEXELS as f32 * texel_m)));
    }
}
