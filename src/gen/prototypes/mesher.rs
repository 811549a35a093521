//! The pieces that plants are built from: tubes for wood, and cards for foliage.

use std::cell::Cell;

use glam::Vec3;

use crate::core::color::Rgb;
use crate::core::math::{heading, lerp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::model::{Part, unit};

/// The wood and the foliage of one level of detail. Either may be empty.
pub type Level = [Part; 2];

/// One random number after another, for a model that is built in a fixed order.
pub struct Dice {
    random: Random,
    thrown: Cell<u32>,
}

impl Dice {
    pub fn new(random: Random) -> Self {
        Self { random, thrown: Cell::new(0) }
    }

    pub fn between(&self, low: f32, high: f32) -> f32 {
        lerp(low, high, self.random.unit(self.thrown.replace(self.thrown.get() + 1), 0))
    }

    /// Within a cube that reaches 1 each way.
    pub fn offset(&self) -> Vec3 {
        Vec3::new(self.between(-1.0, 1.0), self.between(-1.0, 1.0), self.between(-1.0, 1.0))
    }
}

/// The turn from each leaf or branch to the next, which leaves no two in line.
pub const GOLDEN_ANGLE_DEG: f32 = 137.507_77;

pub fn direction(azimuth_deg: f32, elevation_deg: f32) -> Vec3 {
    let [east, south] = heading(azimuth_deg);
    let (rise, run) = libm::sincosf(elevation_deg.to_radians());
    Vec3::new(east * run, rise, south * run)
}

pub fn normalized(vector: Vec3) -> Vec3 {
    unit(vector.into()).into()
}

/// Adds a sheet of vertices, `columns` to a row, each as its position, normal, texture coordinates and colour.
pub fn sheet(part: &mut Part, columns: usize, vertices: impl Iterator<Item = (Vec3, Vec3, [f32; 2], Rgb)>) {
    let first = part.positions.len();
    for (position, normal, uv, color) in vertices {
        part.positions.push(position.into());
        part.normals.push(unit(normal.into()));
        part.uvs.push(uv);
        part.colors.push(color.map(|channel| channel.clamp(0.0, 1.0)));
    }
    for here in (first..part.positions.len() - columns).filter(|here| (here - first) % columns < columns - 1)
    {
        let next = here + columns;
        for mut triangle in [[here, here + 1, next + 1], [here, next + 1, next]] {
            // Engines turn the normal round on a back face, so the front must be on the normals' side.
            let [a, b, c] = triangle.map(|index| Vec3::from(part.positions[index]));
            let outward: Vec3 = triangle.iter().map(|&index| Vec3::from(part.normals[index])).sum();
            if (b - a).cross(c - a).dot(outward) < 0.0 {
                triangle.swap(1, 2);
            }
            part.triangles.push(triangle.map(|index| index as u32));
        }
    }
}

/// A cross-section of a tube.
#[derive(Clone, Copy)]
pub struct Ring {
    pub at: Vec3,
    pub radius: f32,
    /// The share of the light that reaches it.
    pub open: f32,
}

/// The texture goes `repeats` times round it, and once along each `tile` of its length.
pub fn tube(part: &mut Part, rings: &[Ring], sides: usize, repeats: f32, tile: f32) {
    let mut vertices = Vec::new();
    let mut across = Vec3::new(0.83, 0.05, 0.55);
    let mut length = 0.0;
    for (index, ring) in rings.iter().enumerate() {
        let before = rings[index.saturating_sub(1)];
        let after = rings[(index + 1).min(rings.len() - 1)];
        let along = normalized(after.at - before.at);
        // Carried on from the last ring, so that the tube does not twist.
        across = normalized(across - along * along.dot(across));
        length += ring.at.distance(before.at);
        vertices.extend((0..=sides).map(|side| {
            let share = side as f32 / sides as f32;
            let [sine, cosine] = heading(360.0 * (side % sides) as f32 / sides as f32);
            let out = across * cosine - along.cross(across) * sine;
            let normal = out * after.at.distance(before.at) + along * (before.radius - after.radius);
            (ring.at + out * ring.radius, normal, [share * repeats, -length / tile], [ring.open; 3])
        }));
    }
    sheet(part, sides + 1, vertices.into_iter());
}

/// Draws roots out of the foot of a trunk, below `height`, and darkens it there. The trunk must be all that the
/// part has so far.
pub fn buttress(part: &mut Part, sides: usize, height: f32) {
    const ROOTS: [f32; 10] = [0.75, -0.1, 0.4, 0.0, -0.1, 0.9, 0.0, 0.3, 0.55, -0.1];
    for (index, (at, color)) in part.positions.iter_mut().zip(&mut part.colors).enumerate() {
        let share = smoothstep(height, -0.3 * height, at[1]);
        let swell = 1.0 + share * ROOTS[index % (sides + 1) % sides % ROOTS.len()];
        *at = [at[0] * swell, at[1], at[2] * swell];
        *color = color.map(|channel| channel * (1.0 - 0.55 * share));
    }
}

/// A strip that carries a picture of foliage, with the picture's foot at the start of its spine.
pub struct Card<'a> {
    pub spine: &'a [Vec3],
    /// From the spine to the picture's right edge.
    pub side: Vec3,
    /// How far both edges stand out of the flat. With zero, it has half the triangles.
    pub fold: Vec3,
    /// The share of the picture's width that it has at its foot, which saves drawing empty texels.
    pub foot: f32,
}

impl Card<'_> {
    /// `shading` gives the normal and the colour at a position.
    pub fn add_to(&self, part: &mut Part, shading: impl Fn(Vec3) -> (Vec3, Rgb)) {
        let columns: &[f32] = if self.fold == Vec3::ZERO { &[-1.0, 1.0] } else { &[-1.0, 0.0, 1.0] };
        let shading = &shading;
        let rows = self.spine.iter().enumerate().flat_map(|(index, &at)| {
            let v = 1.0 - index as f32 / (self.spine.len() - 1) as f32;
            columns.iter().map(move |&column| {
                let across = column * if index == 0 { self.foot } else { 1.0 };
                let position = at + self.side * across + self.fold * across.abs();
                let (normal, color) = shading(position);
                // Just inside the picture, which would otherwise wrap round to its other edge.
                (position, normal, [0.5 + 0.495 * across, 0.005 + 0.99 * v], color)
            })
        });
        sheet(part, columns.len(), rows);
    }
}
