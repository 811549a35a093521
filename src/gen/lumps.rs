//! Clods, crumbs and stones scattered over a tile.

use ndarray::Array2;

use crate::core::array::flat;
use crate::core::grid::Grid;
use crate::core::math::{heading, lerp, split, wrapped};
use crate::core::random::Random;

#[derive(Clone, Copy, Default)]
struct Lump {
    /// In cells, from the corner of its own.
    centre: [f32; 2],
    /// The long axis, as a unit vector.
    along: [f32; 2],
    /// Half its length and width, in cells. Zero for an empty cell.
    radii: [f32; 2],
    /// The slopes of the broken faces that cut it.
    faces: [[f32; 2]; 3],
    /// A random number of its own, 0 to 1.
    variety: f32,
}

/// Lumps of one size, at most one in each cell of a lattice that wraps.
pub struct Lumps {
    lumps: Array2<Lump>,
    /// 0 is a smooth dome, 1 is cut to facets.
    angular: f32,
}

impl Lumps {
    /// `cells` across the tile, `filled` of them with a lump.
    pub fn new(grid: &Grid, cells: f32, filled: f32, angular: f32, random: Random) -> Self {
        let down = cells * (grid.y.length_m / grid.x.length_m) as f32;
        let shape = ((down.round() as usize).clamp(1, 4096), cells.round() as usize);
        let lumps = Array2::from_shape_fn(shape, |(y, x)| {
            let unit = |what: u32| random.unit((y * shape.1 + x) as u32, what);
            if unit(0) >= filled {
                return Lump::default();
            }
            let radius = 0.3 + 0.55 * unit(1) * unit(1);
            Lump {
                centre: [unit(2), unit(3)],
                along: heading(360.0 * unit(4)),
                radii: [radius, radius * (0.6 + 0.35 * unit(5))],
                faces: [0, 1, 2].map(|i| {
                    heading(120.0 * (i as f32 + unit(6 + i))).map(|v| v * (0.4 + 0.7 * unit(9 + i)))
                }),
                variety: unit(12),
            }
        });
        Self { lumps, angular }
    }

    /// The height, in cells, of the tallest lump at a point of the unit tile, and that lump's variety.
    pub fn at(&self, [u, v]: [f32; 2]) -> (f32, f32) {
        let (rows, columns) = self.lumps.dim();
        let (x, y) = (u * columns as f32, v * rows as f32);
        let mut best = (0.0, 0.5);
        let (left, top) = (split(x).0 - 1, split(y).0 - 1);
        let near_columns = [0, 1, 2].map(|step| (wrapped(left + step, columns), x - (left + step) as f32));
        let near_rows = [0, 1, 2].map(|step| (wrapped(top + step, rows) * columns, y - (top + step) as f32));
        let lumps = flat(&self.lumps);
        let near = |index: usize| {
            let ((column, x), (first, y)) = (near_columns[index % 3], near_rows[index / 3]);
            let lump = &lumps[first + column];
            (lump, x - lump.centre[0], y - lump.centre[1])
        };
        // All nine are tried first and without a branch, which could not be predicted.
        let mut reaching = 0u32;
        for index in 0..9 {
            let (lump, dx, dy) = near(index);
            reaching |= u32::from(dx * dx + dy * dy < lump.radii[0] * lump.radii[0]) << index;
        }
        while reaching != 0 {
            let (lump, dx, dy) = near(reaching.trailing_zeros() as usize);
            reaching &= reaching - 1;
            let p = (dx * lump.along[0] + dy * lump.along[1]) / lump.radii[0];
            let q = (dy * lump.along[0] - dx * lump.along[1]) / lump.radii[1];
            let dome = (1.0 - p * p - q * q).max(0.0).sqrt();
            let cut = lump.faces.iter().fold(dome, |top, [a, b]| top.min(0.95 - a * p - b * q));
            let height = lerp(dome, cut, self.angular) * lump.radii[1];
            if height > best.0 {
                best = (height, lump.variety);
            }
        }
        best
    }
}
