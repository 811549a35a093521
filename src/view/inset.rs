//! The pages round the camera, as one map that fades into the base map at its edges. `land.glsl` reads it likewise.

use bytemuck::Zeroable;
use glam::{Vec2, Vec4, Vec4Swizzles};
use ndarray::{Array2, s};

use super::cover::Rgba;
use super::shared::Stamp;
use super::spline::spline;
use crate::core::array::{flat, from_rows};
use crate::core::grid::Grid;
use crate::core::math::extremes;
use crate::r#gen::tiles::Tile;

/// It fades over so many of its cells.
const FADE_CELLS: f32 = 256.0;

/// The column and the row of an inset's first page.
pub type Place = [usize; 2];

pub struct Page {
    /// How far the refined ground is above the surface that is drawn of the base map.
    pub rise_m: Array2<f32>,
    /// The normal and the grass; the colour and the occlusion; and the weights of four layers each.
    pub maps: Vec<Rgba>,
}

pub struct Inset {
    pub place: Place,
    pub stamp: Stamp,
    pub grid: Grid,
    /// Of its first sample, on the map.
    pub corner_m: Vec2,
    /// West, north, east and south: where it has faded out. At the map's own edge, that is far beyond.
    pub bounds_m: Vec4,
    /// As a [`Page`] has them.
    pub rise_m: Array2<f32>,
    pub maps: Vec<Rgba>,
    /// The least rise, and the greatest.
    pub rises_m: [f32; 2],
}

impl Inset {
    /// `pages` are of the refined `world`, row by row.
    pub fn new(world: &Grid, pages: &[(Tile, &Page)], place: Place, stamp: Stamp) -> Self {
        let (first, last) = (pages[0].0.first, pages[pages.len() - 1].0);
        let last = [0, 1].map(|way| last.first[way] + last.cells()[way]);
        let shape = (last[1] - first[1] + 1, last[0] - first[0] + 1);
        fn joined<'a, T: Clone + Zeroable + Send + 'a>(
            shape: (usize, usize),
            first: [usize; 2],
            parts: impl Iterator<Item = (Tile, &'a Array2<T>)>,
        ) -> Array2<T> {
            let mut whole = from_rows(shape, |_, _| ());
            for (tile, part) in parts {
                let [x, y] = [0, 1].map(|way| tile.first[way] - first[way]);
                whole.slice_mut(s![y..y + part.nrows(), x..x + part.ncols()]).assign(part);
            }
            whole
        }
        let cell_m = world.cell_m();
        let [[west_m, east_m], [north_m, south_m]] = [(world.x, 0), (world.y, 1)].map(|(axis, way)| {
            let at_edges = [first[way] == 0, last[way] == axis.cells];
            // A map that wraps goes on past its edge with what is at the other.
            let ends = if axis.wraps { [at_edges == [true; 2]; 2] } else { at_edges };
            [(0, first[way], -1e9), (1, last[way], 1e9)]
                .map(|(end, sample, far_m)| if ends[end] { far_m } else { sample as f32 * cell_m })
        });
        let map =
            |index: usize| joined(shape, first, pages.iter().map(|(tile, page)| (*tile, &page.maps[index])));
        let rise_m = joined(shape, first, pages.iter().map(|(tile, page)| (*tile, &page.rise_m)));
        Self {
            rises_m: extremes(flat(&rise_m)),
            rise_m,
            place,
            stamp,
            grid: Grid::terrain([shape.1, shape.0], (shape.1 - 1) as f64 * world.x.cell_m(), false),
            corner_m: Vec2::from(first.map(|sample| sample as f32 * cell_m)),
            bounds_m: Vec4::new(west_m, north_m, east_m, south_m),
            maps: (0..pages[0].1.maps.len()).map(map).collect(),
        }
    }

    pub fn fade_m(&self) -> f32 {
        FADE_CELLS * self.grid.cell_m()
    }

    /// How far it raises the ground at a place on the map.
    pub fn rise_at_m(&self, at_m: Vec2) -> f32 {
        let inside_m = (at_m - self.bounds_m.xy()).min(self.bounds_m.zw() - at_m).min_element();
        let share = (inside_m / self.fade_m()).min(1.0);
        if share > 0.0 {
            share * spline(&self.grid, &self.rise_m, (at_m - self.corner_m) / self.grid.cell_m())
        } else {
            0.0
        }
    }
}
