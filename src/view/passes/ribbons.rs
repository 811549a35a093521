//! Strips along paths, as `ribbon.glsl` draws them, on the map and on its copies beyond the edges.

use std::collections::BTreeMap;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

use super::pass::{Frame, Setup};
use crate::core::error::Result;
use crate::r#gen::paths::{Station, chainage_m, tangent};
use crate::view::gl::{Mesh, Vertex};
use crate::view::options::Effect;
use crate::view::relief::Beyond;

/// The map is culled in so many squares each way, and a path is shared out among them in runs of so many stations.
const SQUARES: f32 = 4.0;
const RUN: usize = 48;
/// A square is not drawn if its widest path is less than so many pixels wide.
const LEAST_PX: f32 = 0.12;

struct Square<T> {
    triangles: T,
    bounds: [Vec3; 2],
    widest_m: f32,
}

pub struct Ribbons {
    squares: Vec<Square<Mesh>>,
    repeats: bool,
}

/// A path, and the four numbers that each station gives the shader. It is not drawn where the last is 0.
pub type Line<'a> = (&'a [Station], Vec<[f32; 4]>);

impl Ribbons {
    /// Within a square, the lines are drawn in their order.
    pub fn new<'a>(setup: &Setup, lines: impl Iterator<Item = Line<'a>>) -> Result<Self> {
        let grid = &setup.scene.land.grid;
        let mut squares = BTreeMap::<[i32; 2], Square<(Vec<[u32; 3]>, Vec<Vertex>)>>::new();
        for (stations, values) in lines {
            let along_m = chainage_m(stations);
            for first in (0..stations.len() - 1).step_by(RUN) {
                let start_m = Vec2::from(grid.wrapped_m(stations[first].at_m));
                let laps_m = start_m - Vec2::from(stations[first].at_m);
                let key =
                    (start_m / setup.scene.size_m() * SQUARES).min(Vec2::splat(SQUARES - 1.0)).as_ivec2();
                let square = squares.entry(key.into()).or_insert_with(|| Square {
                    triangles: Default::default(),
                    bounds: [Vec3::MAX, Vec3::MIN],
                    widest_m: 0.0,
                });
                let (triangles, vertices) = &mut square.triangles;
                for index in first..stations.len().min(first + RUN + 1) {
                    let Station { at_m, height_m, width_m, .. } = stations[index];
                    let at = (Vec2::from(at_m) + laps_m).extend(height_m).xzy();
                    let [east, south] = tangent(stations, index);
                    let next = vertices.len() as u32;
                    let place = at.extend(along_m[index]).into();
                    vertices.extend(
                        [-1.0, 1.0].map(|side| [place, [east, south, 0.5 * width_m, side], values[index]]),
                    );
                    if index > first && values[index - 1][3].max(values[index][3]) > 0.0 {
                        triangles.extend([[next - 2, next - 1, next + 1], [next - 2, next + 1, next]]);
                    }
                    square.bounds = [square.bounds[0].min(at - width_m), square.bounds[1].max(at + width_m)];
                    square.widest_m = square.widest_m.max(width_m);
                }
            }
        }
        let upload =
            |Square { triangles: (triangles, vertices), bounds, widest_m }: Square<(Vec<_>, Vec<_>)>| {
                Ok(Square { triangles: Mesh::new(setup.gl, &triangles, &vertices)?, bounds, widest_m })
            };
        Ok(Self::of(setup, squares.into_values().map(upload).collect::<Result<_>>()?))
    }

    /// Something else that stands on the map, such as bridges.
    pub fn solid(setup: &Setup, triangles: Mesh, bounds: [Vec3; 2], widest_m: f32) -> Self {
        Self::of(setup, vec![Square { triangles, bounds, widest_m }])
    }

    fn of(setup: &Setup, squares: Vec<Square<Mesh>>) -> Self {
        Self {
            squares,
            repeats: setup.settings.shows(Effect::Beyond) && setup.scene.relief.beyond != Beyond::Sea,
        }
    }

    /// For each square, its copies that are in sight: where the map's corner is from the eye, and −1 on a mirrored axis.
    fn copies(&self, frame: &Frame) -> impl Iterator<Item = (&Mesh, Vec<[[f32; 4]; 1]>)> {
        let (view, size_m) = (frame.view, frame.scene.size_m());
        let is_mirrored = frame.scene.relief.beyond.mirror().is_some();
        let own = (view.eye.xz() / size_m).floor().as_ivec2();
        let around = (0..9).map(|index| own + IVec2::new(index % 3 - 1, index / 3 - 1));
        let laps: Vec<_> = if self.repeats { around.collect() } else { vec![IVec2::ZERO] };
        let copies = self.squares.iter().map(|Square { triangles, bounds, widest_m }| {
            let copy = |&lap: &IVec2| {
                let flipped = if is_mirrored { lap & 1 } else { IVec2::ZERO };
                let corner = (lap + flipped).as_vec2() * size_m;
                let sign = (1 - 2 * flipped).as_vec2();
                let [a, b] = bounds.map(|at| (corner + sign * at.xz()).extend(at.y).xzy());
                let bounds = [a.min(b), a.max(b)];
                let shows = *widest_m > LEAST_PX * view.pixel_angle * view.distance_m(bounds);
                let offset = corner - view.eye.xz();
                (shows && (!frame.culls || view.may_see(bounds)))
                    .then_some([[offset.x, offset.y, sign.x, sign.y]])
            };
            (triangles, laps.iter().filter_map(copy).collect())
        });
        copies.collect::<Vec<_>>().into_iter()
    }

    pub fn is_seen(&self, frame: &Frame) -> bool {
        self.copies(frame).any(|(_, copies)| !copies.is_empty())
    }

    /// With the program that is bound.
    pub fn draw(&self, frame: &Frame) {
        self.copies(frame).for_each(|(mesh, copies)| mesh.draw(&copies));
    }
}
