//! Pictures of a prototype from all round, to draw in its place from afar. They are rasterised here, so that no GPU
//! has a say in their bytes.
//!
//! The atlas has a column for each azimuth, and for each variant a row for each elevation. Each frame is a parallel
//! view that just holds the prototype's bounds. `impostor.glsl` reads it.

use glam::{Vec2, Vec3};
use ndarray::{Array2, s};
use rayon::prelude::*;

use super::mesher::{direction, normalized};
use super::prototype::{Bounds, Prototype};
use crate::core::color::{self, Rgb};
use crate::core::math::{lerp, split, to_u8, wrapped};
use crate::r#gen::mips;
use crate::r#gen::model::Part;

/// The first looks from the north, and each next one from farther clockwise.
pub const AZIMUTHS: usize = 8;
pub const ELEVATIONS_DEG: [f32; 3] = [0.0, 35.0, 70.0];

#[derive(Clone, Default)]
pub struct Impostor {
    /// sRGB, and coverage.
    pub color: Array2<[u8; 4]>,
    /// In the model's axes, and the depth: 0 at the back of the bounds and 255 at their front.
    pub normal: Array2<[u8; 4]>,
}

impl Bounds {
    /// Half of a frame's width, height and depth.
    pub fn half_frame_m(&self, elevation_deg: f32) -> Vec3 {
        let (sine, cosine) = libm::sincosf(elevation_deg.to_radians());
        let half_m = 0.5 * self.height_m();
        Vec3::new(
            self.radius_m,
            half_m * cosine + self.radius_m * sine,
            self.radius_m * cosine + half_m * sine,
        )
    }
}

/// What a frame's pixel shows.
#[derive(Clone, Copy)]
struct Fragment {
    /// From −1 to 1 toward the viewer.
    depth: f32,
    color: Rgb,
    normal: Vec3,
}

const NOTHING: Fragment = Fragment { depth: f32::MIN, color: [0.0; 3], normal: Vec3::ZERO };

/// A texture in linear light, at about the size that its details have in a frame.
fn shrunk(image: &Array2<[u8; 4]>, frame: usize) -> Array2<[f32; 4]> {
    let decoded = color::decoded_bytes();
    let linear = |[red, green, blue, alpha]: [u8; 4]| {
        [
            decoded[usize::from(red)],
            decoded[usize::from(green)],
            decoded[usize::from(blue)],
            f32::from(alpha) / 255.0,
        ]
    };
    let levels = mips::chain(image.mapv(linear), |texel| texel, |texel| texel);
    levels
        .into_iter()
        .find(|level| level.nrows().max(level.ncols()) <= frame)
        .expect("the last has one texel")
}

struct Frame {
    pixels: Array2<Fragment>,
    /// Toward the viewer.
    facing: Vec3,
}

impl Frame {
    /// `corners` are in pixels, with their depths.
    fn fill(
        &mut self,
        part: &Part,
        texture: Option<&Array2<[f32; 4]>>,
        triangle: [usize; 3],
        corners: [Vec3; 3],
    ) {
        let [a, b, c] = corners.map(Vec3::truncate);
        let area = (b - a).perp_dot(c - a);
        let [low, high] = [a.min(b).min(c) + 0.5, a.max(b).max(c) + 0.5];
        let depths = Vec3::new(corners[0].z, corners[1].z, corners[2].z);
        let side = self.pixels.nrows();
        for y in low.y as usize..side.min(high.y as usize) {
            for x in low.x as usize..side.min(high.x as usize) {
                let at = Vec2::new(x as f32 + 0.5, y as f32 + 0.5);
                let weights = Vec3::new(
                    (b - at).perp_dot(c - at),
                    (c - at).perp_dot(a - at),
                    (a - at).perp_dot(b - at),
                ) / area;
                let depth = weights.dot(depths);
                let is_inside = weights.x >= 0.0 && weights.y >= 0.0 && weights.z >= 0.0 && depth < 2.0;
                if is_inside && depth > self.pixels[[y, x]].depth {
                    let found = self.shade(part, texture, triangle, weights);
                    self.pixels[[y, x]] =
                        found.map_or(self.pixels[[y, x]], |found| Fragment { depth, ..found });
                }
            }
        }
    }

    /// `None` in a hole.
    fn shade(
        &self,
        part: &Part,
        texture: Option<&Array2<[f32; 4]>>,
        [a, b, c]: [usize; 3],
        weights: Vec3,
    ) -> Option<Fragment> {
        let [red, green, blue, alpha] = texture.map_or([1.0; 4], |texture| {
            let texel = |axis: usize, count: usize| {
                let at = weights.dot(Vec3::new(part.uvs[a][axis], part.uvs[b][axis], part.uvs[c][axis]));
                wrapped(split(at * count as f32).0, count)
            };
            texture[[texel(1, texture.nrows()), texel(0, texture.ncols())]]
        });
        // The small texture blurs leaves and gaps together, so a pixel is one or the other by chance.
        let chance = split(977.0 * weights.x + 613.0 * weights.y).1;
        if part.material.cutoff.is_some_and(|cutoff| alpha < lerp(cutoff, chance, 0.8)) {
            return None;
        }
        let mixed = |values: &[[f32; 3]]| {
            Vec3::from(values[a]) * weights.x
                + Vec3::from(values[b]) * weights.y
                + Vec3::from(values[c]) * weights.z
        };
        let tint = if part.colors.is_empty() { Vec3::ONE } else { mixed(&part.colors) };
        let normal = mixed(&part.normals);
        // Foliage is lit as its crown, whichever side of a leaf shows.
        let is_back = part.material.cutoff.is_none() && normal.dot(self.facing) < -0.2;
        Some(Fragment {
            color: (Vec3::new(red, green, blue) * tint * Vec3::from(part.material.color)).into(),
            normal: if is_back { -normal } else { normal },
            ..NOTHING
        })
    }
}

/// `side` is the pixels along each side of a frame.
pub fn render(prototype: &Prototype, side: usize) -> Impostor {
    let bounds = prototype.bounds();
    let middle = 0.5 * (bounds.low_m + bounds.high_m) * Vec3::Y;
    let textures: Vec<_> = prototype.images.iter().map(|image| shrunk(image, side)).collect();
    let draw = |index: usize| {
        let row = index / AZIMUTHS;
        let azimuth_deg = 360.0 * (index % AZIMUTHS) as f32 / AZIMUTHS as f32;
        let elevation_deg = ELEVATIONS_DEG[row % ELEVATIONS_DEG.len()];
        let facing = direction(azimuth_deg, elevation_deg);
        let right = direction(azimuth_deg - 90.0, 0.0);
        let half_m = bounds.half_frame_m(elevation_deg);
        let project = |&at: &[f32; 3]| {
            let at = Vec3::from(at) - middle;
            let clip = Vec3::new(at.dot(right), at.dot(right.cross(facing)), at.dot(facing)) / half_m;
            ((clip.truncate() + 1.0) * 0.5 * side as f32).extend(clip.z)
        };
        let mut frame = Frame { pixels: Array2::from_elem((side, side), NOTHING), facing };
        for part in &prototype.variants[row / ELEVATIONS_DEG.len()][0] {
            let corners: Vec<_> = part.positions.iter().map(project).collect();
            let texture = part.material.color_map.map(|image| &textures[image]);
            for triangle in &part.triangles {
                let triangle = triangle.map(|index| index as usize);
                frame.fill(part, texture, triangle, triangle.map(|index| corners[index]));
            }
        }
        packed(&frame)
    };
    let rows = prototype.variants.len() * ELEVATIONS_DEG.len();
    let frames: Vec<_> = (0..rows * AZIMUTHS).into_par_iter().map(draw).collect();
    let blank = Array2::from_elem((rows * side, AZIMUTHS * side), [0; 4]);
    let mut atlas = Impostor { color: blank.clone(), normal: blank };
    for (index, frame) in frames.iter().enumerate() {
        let [left, top] = [index % AZIMUTHS * side, index / AZIMUTHS * side];
        atlas.color.slice_mut(s![top..top + side, left..left + side]).assign(&frame.color);
        atlas.normal.slice_mut(s![top..top + side, left..left + side]).assign(&frame.normal);
    }
    atlas
}

/// Empty pixels get the mean of the rest, so that filtering leaves no fringe.
fn packed(frame: &Frame) -> Impostor {
    let is_filled = |pixel: &&Fragment| pixel.depth > NOTHING.depth;
    let filled = || frame.pixels.iter().filter(is_filled);
    let count = filled().count().max(1) as f32;
    let mean = Fragment {
        depth: 0.0,
        color: (filled().map(|pixel| Vec3::from(pixel.color)).sum::<Vec3>() / count).into(),
        normal: filled().map(|pixel| pixel.normal).sum(),
    };
    let pack = |pixel: &Fragment, alpha: u8| {
        let [red, green, blue] = color::encode(pixel.color);
        let normal = normalized(pixel.normal);
        [
            [red, green, blue, alpha],
            [normal.x, normal.y, normal.z, pixel.depth].map(|own| to_u8(0.5 + 0.5 * own)),
        ]
    };
    let empty = pack(&mean, 0);
    let both = frame.pixels.map(|pixel| if is_filled(&pixel) { pack(pixel, 255) } else { empty });
    Impostor { color: both.mapv(|[color, _]| color), normal: both.mapv(|[_, normal]| normal) }
}
