//! Chooses the terrain's patches: a quadtree that splits near the eye (Strugar 2009).

use glam::{Mat4, Vec2, Vec3, Vec4};
use ndarray::Array2;

use crate::view::scene::{Beyond, Scene};

/// Cells along a patch's side.
pub const CELLS: usize = 16;
/// Blocks along the map's longer side, in the table of height bounds.
const BLOCKS: usize = 128;
/// How many maps the land reaches past each edge.
const SURROUND: f32 = 6.0;

pub struct Patches {
    /// A patch splits when the eye is within this many of its widths.
    pub reach: f32,
    finest_m: f32,
    roots: Vec<Vec2>,
    root_m: f32,
    block_m: f32,
    /// The lowest and highest ground in each block.
    bounds: Array2<[f32; 2]>,
}

impl Patches {
    pub fn new(scene: &Scene, reach: f32) -> Self {
        let (heights, cell_m) = (&scene.land.heights_m, scene.land.grid.cell_m());
        let cells = (heights.nrows().max(heights.ncols()) - 1).next_power_of_two().max(CELLS);
        let block = (cells / BLOCKS).max(1);
        let bounds = Array2::from_shape_fn(
            (heights.nrows().div_ceil(block), heights.ncols().div_ceil(block)),
            |(y, x)| {
                let span = |i: usize, n: usize| i * block..n.min((i + 1) * block + 1);
                let samples = heights.slice(ndarray::s![span(y, heights.nrows()), span(x, heights.ncols())]);
                samples.fold([f32::MAX, f32::MIN], |[low, high], &height| [low.min(height), high.max(height)])
            },
        );
        let map_m = cells as f32 * cell_m;
        let (root_m, roots) = match scene.beyond {
            Beyond::Sea => (map_m, vec![Vec2::ZERO]),
            _ => {
                let root_m = map_m * (SURROUND.max(60_000.0 / map_m) as usize).next_power_of_two() as f32;
                (
                    root_m,
                    [Vec2::ZERO, Vec2::NEG_X, Vec2::NEG_Y, Vec2::NEG_ONE]
                        .map(|corner| corner * root_m)
                        .into(),
                )
            }
        };
        // Finer than the map, so that the ground underfoot is the surface that the camera stands on.
        Self { reach, finest_m: 0.25 * cell_m, roots, root_m, block_m: block as f32 * cell_m, bounds }
    }

    /// The patches in view, nearest first, as (x, z, cell size, the least distance from the eye).
    pub fn select(&self, scene: &Scene, eye: Vec3, clip_from_offset: Mat4) -> Vec<[f32; 4]> {
        let rows = clip_from_offset.transpose();
        let sides = [
            rows.w_axis + rows.x_axis,
            rows.w_axis - rows.x_axis,
            rows.w_axis + rows.y_axis,
            rows.w_axis - rows.y_axis,
        ];
        let altitude_m = self.altitude_m(scene, eye);
        let mut found = Vec::new();
        let mut open: Vec<(Vec2, f32)> = self.roots.iter().map(|&corner| (corner, self.root_m)).collect();
        while let Some((corner, width_m)) = open.pop() {
            let [low_m, high_m] = self.heights_within(scene, corner, width_m);
            let near = Vec3::new(corner.x, low_m, corner.y) - eye;
            let far = near + Vec3::new(width_m, high_m - low_m, width_m);
            if sides.iter().any(|side: &Vec4| {
                side.truncate().dot(Vec3::select(side.truncate().cmpgt(Vec3::ZERO), far, near)) + side.w < 0.0
            }) {
                continue;
            }
            let distance_m = Vec3::ZERO.clamp(near, far).with_y(altitude_m).length();
            if distance_m < self.reach * width_m && width_m > 1.5 * self.finest_m * CELLS as f32 {
                open.extend(
                    [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]
                        .map(|part| (corner + 0.5 * width_m * part, 0.5 * width_m)),
                );
            } else {
                found.push([
                    corner.x,
                    corner.y,
                    width_m / CELLS as f32,
                    Vec3::ZERO.clamp(near, far).length(),
                ]);
            }
        }
        found.sort_by(|a, b| a[3].total_cmp(&b[3]));
        found
    }

    /// The vertical part of every distance. One value for all patches keeps neighbours in step.
    pub fn altitude_m(&self, scene: &Scene, eye: Vec3) -> f32 {
        (eye.y - scene.range_m[1]).max(0.0)
    }

    fn heights_within(&self, scene: &Scene, corner: Vec2, width_m: f32) -> [f32; 2] {
        let (first, last) = ((corner / self.block_m).floor(), ((corner + width_m) / self.block_m).ceil());
        let (rows, columns) = self.bounds.dim();
        if first.min_element() < 0.0 || last.x >= columns as f32 || last.y >= rows as f32 {
            return scene.range_m;
        }
        let blocks = self
            .bounds
            .slice(ndarray::s![first.y as usize..last.y as usize, first.x as usize..last.x as usize]);
        blocks.fold([f32::MAX, f32::MIN], |[low, high], block| [low.min(block[0]), high.max(block[1])])
    }
}
