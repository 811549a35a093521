//! A prototype and its impostor, packed so that each mesh is one draw.

use glam::Vec3;
use ndarray::{Array2, s};

use crate::core::color;
use crate::r#gen::model::Part;
use crate::r#gen::prototypes::impostor::{ELEVATIONS_DEG, Impostor};
use crate::r#gen::prototypes::{Bounds, Prototype};
use crate::view::cover::{Rgba, fitted};
use crate::view::gl::Vertex;

/// The most texels along a side of its textures, and the most of those that a vertex can name.
const MOST_TEXELS: usize = 1024;
const MOST_IMAGES: usize = 255;

#[derive(Default)]
pub struct Geometry {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

pub struct Species {
    pub bounds: Bounds,
    /// For each variant, its levels of detail.
    pub meshes: Vec<Vec<Geometry>>,
    /// All of one size. The first is white.
    pub images: Vec<Rgba>,
    pub impostor: Impostor,
    /// Whether it has cut-out leaves, and so sways and lets light through.
    pub has_foliage: bool,
    /// Linear.
    pub mean_color: Vec3,
    /// What it hides from above, and from the side.
    pub areas_m2: [f32; 2],
}

/// A vertex's last number is its colour map's layer, plus 256 times its normal map's, plus the least alpha that is
/// not a hole.
fn merged(parts: &[Part]) -> Geometry {
    let mut all = Geometry::default();
    for part @ Part { material, .. } in parts {
        let layer =
            |image: Option<usize>| image.filter(|&own| own < MOST_IMAGES).map_or(0.0, |own| own as f32 + 1.0);
        let cutoff = material.cutoff.map_or(0.0, |cutoff| cutoff.clamp(0.02, 0.98));
        let maps = layer(material.color_map) + 256.0 * layer(material.normal_map) + cutoff;
        let first = all.vertices.len() as u32;
        all.triangles.extend(part.triangles.iter().map(|triangle| triangle.map(|index| first + index)));
        all.vertices.extend((0..part.positions.len()).map(|index| {
            let [u, v] = part.uvs[index];
            let color = Vec3::from(*part.colors.get(index).unwrap_or(&[1.0; 3])) * Vec3::from(material.color);
            [(part.positions[index], u), (part.normals[index], v), (color.into(), maps)]
                .map(|([x, y, z], w)| [x, y, z, w])
        }));
    }
    all
}

impl Species {
    pub fn new(prototype: &Prototype, impostor: Impostor) -> Self {
        let bounds = prototype.bounds();
        let longest = prototype.images.iter().map(|image| image.nrows().max(image.ncols())).max();
        let side = longest.unwrap_or(0).clamp(8, MOST_TEXELS);
        let own = prototype.images.iter().take(MOST_IMAGES).map(|image| fitted(image.clone(), (side, side)));
        let rows = impostor.color.nrows() / (prototype.variants.len() * ELEVATIONS_DEG.len());
        let decoded = color::decoded_bytes();
        // The area that it covers in the first variant's frames at one elevation, and its mean colour there.
        let seen = |row: usize| {
            let frames = impostor.color.slice(s![row * rows..(row + 1) * rows, ..]);
            let filled = || frames.iter().filter(|texel| texel[3] > 127);
            let count = filled().count().max(1) as f32;
            let sum: Vec3 =
                filled().map(|texel| Vec3::from([0, 1, 2].map(|i| decoded[usize::from(texel[i])]))).sum();
            let half_m = bounds.half_frame_m(ELEVATIONS_DEG[row]);
            (4.0 * half_m.x * half_m.y * count / frames.len().max(1) as f32, sum / count)
        };
        Self {
            bounds,
            meshes: prototype
                .variants
                .iter()
                .map(|levels| levels.iter().map(|own| merged(own)).collect())
                .collect(),
            images: [Array2::from_elem((side, side), [255; 4])].into_iter().chain(own).collect(),
            has_foliage: prototype.variants[0][0].iter().any(|part| part.material.cutoff.is_some()),
            mean_color: seen(1).1,
            areas_m2: [0.85 * seen(2).0, seen(0).0],
            impostor,
        }
    }

    /// What its levels of detail go by.
    pub fn size_m(&self) -> f32 {
        self.bounds.height_m().max(1.4 * self.bounds.radius_m)
    }

    /// The least and the greatest corner of an instance's box, which has room for it to lean and sway.
    pub fn box_of(&self, at: Vec3, scale: f32) -> [Vec3; 2] {
        let Bounds { radius_m, low_m, high_m } = self.bounds;
        let reach_m = radius_m + 0.3 * high_m;
        [(-reach_m, low_m - 0.5 * radius_m), (reach_m, high_m + 0.5 * radius_m)]
            .map(|(aside_m, up_m)| at + scale * Vec3::new(aside_m, up_m, aside_m))
    }
}
