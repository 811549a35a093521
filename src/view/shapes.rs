//! The meshes of spheres, boxes and lamp posts. Spheres and boxes reach from −1 to 1.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use crate::core::random::Random;
use crate::r#gen::model::Part;
use crate::preset::scenery::Shape;

/// Adds a surface of `cells` across and down. Seen from outside, u runs right and v down.
fn sheet(part: &mut Part, [columns, rows]: [u32; 2], point: impl Fn(Vec2) -> Vec3) {
    let (first, cells) = (part.positions.len() as u32, Vec2::new(columns as f32, rows as f32));
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let uv = Vec2::new(column as f32, row as f32) / cells;
        // Just inside the ends, where a sphere's rows have no length.
        let (inside, step) = (uv.with_y(uv.y.clamp(0.02, 0.98)), (0.3 / cells).min(Vec2::splat(0.015)));
        let along = |by: Vec2| point(inside + by * step) - point(inside - by * step);
        part.positions.push(point(uv).into());
        part.normals.push(along(Vec2::Y).cross(along(Vec2::X)).normalize_or(Vec3::Y).into());
        part.uvs.push(uv.into());
        let (here, below) =
            (first + row * (columns + 1) + column, first + (row + 1) * (columns + 1) + column);
        if row < rows && column < columns {
            part.triangles.extend([[here, below, below + 1], [here, below + 1, here + 1]]);
        }
    }
}

fn round(uv: Vec2) -> Vec3 {
    let (level, turn) = ((PI * uv.y).sin(), Vec2::from_angle(-TAU * uv.x));
    Vec3::new(level * turn.x, (PI * uv.y).cos(), level * turn.y)
}

pub fn sphere(cells: [u32; 2]) -> Part {
    let mut part = Part::default();
    sheet(&mut part, cells, round);
    part
}

pub fn shape(shape: Shape, chipped: f32, random: Random) -> Part {
    let cuts: Vec<_> = (0..26)
        .map(|cut| {
            let normal = Vec3::from([0, 1, 2].map(|axis| random.normal(cut, axis))).normalize_or(Vec3::Y);
            let (reach, deepest) =
                if shape == Shape::Box { (normal.abs().element_sum(), 0.3) } else { (1.0, 0.42) };
            normal / (reach * (1.0 - chipped * deepest * (0.2 + 0.8 * random.unit(cut, 3))))
        })
        .collect();
    // Pulls a point in to the nearest cut. The power rounds the edges between them.
    let chip = |point: Vec3| {
        let past: f32 = cuts.iter().map(|cut| cut.dot(point).max(0.0).powi(40)).sum();
        if chipped > 0.0 { point / (1.0 + past).powf(1.0 / 40.0) } else { point }
    };
    let mut part = Part::default();
    match shape {
        Shape::Sphere => {
            sheet(&mut part, if chipped > 0.0 { [24, 14] } else { [48, 24] }, |uv| chip(round(uv)))
        }
        Shape::Box => {
            for out in [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z] {
                let up = if out.y == 0.0 { Vec3::Y } else { Vec3::NEG_Z };
                let point =
                    |uv: Vec2| chip(out + up.cross(out) * (2.0 * uv.x - 1.0) + up * (1.0 - 2.0 * uv.y));
                sheet(&mut part, [if chipped > 0.0 { 7 } else { 1 }; 2], point);
            }
        }
    }
    part
}

/// A post with a foot, a cup and a hood, for a light of `radius_m` at `height_m`.
pub fn lamp_post(height_m: f32, radius_m: f32) -> Part {
    let (r, thick) = (radius_m.max(0.02 * height_m), 0.014 * height_m);
    let hood = [(0.0, height_m + 2.2 * r), (1.8 * r, height_m + 1.1 * r), (0.0, height_m + 1.1 * r)];
    let post = [
        (0.0, height_m - 1.1 * r),
        (r, height_m - 1.1 * r),
        (thick, height_m - 2.2 * r),
        (1.3 * thick, 0.14 * height_m),
        (2.8 * thick, 0.1 * height_m),
        (3.2 * thick, -0.1 * height_m),
    ];
    let mut part = Part::default();
    for pair in hood.windows(2).chain(post.windows(2)) {
        sheet(&mut part, [8, 1], |uv| {
            let outline = Vec2::from(pair[0]).lerp(pair[1].into(), uv.y);
            round(uv.with_y(0.5)).with_y(0.0) * outline.x + Vec3::Y * outline.y
        });
    }
    part
}
