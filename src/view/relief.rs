//! The ground's surface as it is drawn: a smooth spline through the heights, a pyramid of ever
//! smoother copies, the beds and benches of paths, and what lies past the map's edges.

use std::sync::Arc;

use glam::Vec2;
use ndarray::Array2;

use super::inset::Inset;
use super::mirror::Mirror;
use super::shared::Stamp;
use super::spline::spline;
use crate::core::grid::Grid;
use crate::r#gen::paths::Index;
use crate::r#gen::resample::{Kernel, resample};
use crate::r#gen::terrain::Land;

/// What is drawn past the map's edges, so that the land does not end in mid-air.
#[derive(Clone, Copy, PartialEq)]
pub enum Beyond {
    /// The whole edge is under the sea.
    Sea,
    Tiles,
    Mirror(Mirror),
}

impl Beyond {
    pub fn mirror(self) -> Option<Mirror> {
        if let Self::Mirror(mirror) = self { Some(mirror) } else { None }
    }
}

/// How far the sea bed falls past the edges, and how steeply.
const ABYSS_M: f32 = 600.0;
const SHELF_GRADIENT: f32 = 0.08;

/// The finest cells are 2^this of the map's, or by paths about this wide.
const FINEST_LEVEL: i32 = -3;
const FINEST_BANK_M: f32 = 0.2;

pub struct Relief {
    pub beyond: Beyond,
    /// Of all that is drawn, on the map and off it.
    pub range_m: [f32; 2],
    /// Each has half the cells of the one before, and the first half the land's.
    pyramid: Vec<(Grid, Array2<f32>)>,
    /// `None` if there are no rivers or roads.
    pub paths: Option<Index>,
    /// The refined land that has been paged in.
    pub inset: Option<Arc<Inset>>,
}

impl Relief {
    pub fn new(land @ Land { heights_m, grid, .. }: &Land) -> Self {
        let beyond = match land.is_ringed_by_sea() {
            true => Beyond::Sea,
            false if grid.x.wraps => Beyond::Tiles,
            false => Beyond::Mirror(Mirror::of(land, size_m(grid))),
        };
        let mut pyramid: Vec<(Grid, Array2<f32>)> = Vec::new();
        while pyramid.last().is_none_or(|(grid, _)| grid.x.cells.max(grid.y.cells) > 1) {
            let (from, heights_m) =
                pyramid.last().map_or((grid, heights_m), |(grid, heights_m)| (grid, heights_m));
            let to = Grid {
                x: from.x.with_cells(from.x.cells.div_ceil(2)),
                y: from.y.with_cells(from.y.cells.div_ceil(2)),
            };
            pyramid.push((to, resample(heights_m, from, &to, Kernel::Tent)));
        }
        let [low_m, high_m] = land.range_m();
        let paths = (!land.paths.is_empty()).then(|| Index::new(&land.paths, grid));
        Self {
            beyond,
            range_m: [low_m - if beyond == Beyond::Sea { ABYSS_M } else { 0.0 }, high_m],
            pyramid,
            paths,
            inset: None,
        }
    }

    /// The place on the map that is drawn at another.
    pub fn on_map(&self, grid: &Grid, at: Vec2) -> Vec2 {
        let size = size_m(grid);
        match self.beyond {
            Beyond::Sea => at.clamp(Vec2::ZERO, size),
            Beyond::Tiles => at.rem_euclid(size),
            Beyond::Mirror(mirror) => mirror.on_map(at),
        }
    }

    /// A place in the cells of `grid`.
    pub fn cell(&self, grid: &Grid, at: Vec2) -> Vec2 {
        self.on_map(grid, at) / size_m(grid) * Vec2::new(grid.x.cells as f32, grid.y.cells as f32)
    }

    /// The paths and the place on the map, if any of them may reach it.
    pub fn paths_at(&self, land: &Land, at: Vec2) -> Option<(&Index, [f32; 2])> {
        let paths = self.paths.as_ref()?;
        let on_map = self.on_map(&land.grid, at);
        let is_at_sea = self.beyond == Beyond::Sea && on_map != at;
        (!is_at_sea && !paths.is_clear(on_map.into())).then_some((paths, on_map.into()))
    }

    /// How far paths move the ground of a mesh whose cells are 2^`level` of the land's, from where the map has it.
    pub fn moved_m(&self, land: &Land, level: i32, at: Vec2) -> f32 {
        self.worked_m(land, level, at, || self.unworked_m(land, at, self.inset.as_deref()))
    }

    fn unworked_m(&self, land: &Land, at: Vec2, inset: Option<&Inset>) -> f32 {
        let rise_m = inset.map_or(0.0, |inset| inset.rise_at_m(self.on_map(&land.grid, at)));
        spline(&land.grid, &land.heights_m, self.cell(&land.grid, at)) + rise_m
    }

    fn worked_m(&self, land: &Land, level: i32, at: Vec2, ground_m: impl FnOnce() -> f32) -> f32 {
        self.paths_at(land, at).filter(|_| level <= 0).map_or(0.0, |(paths, at_m)| {
            let ground_m = ground_m();
            paths.worked(at_m, ground_m, land.grid.cell_m() * 2f32.powi(level)).height_m - ground_m
        })
    }

    /// That for the finest mesh, and the distance to the nearest gravel or road.
    pub fn verge_m(&self, land: &Land, at: Vec2) -> Option<[f32; 2]> {
        let (paths, at_m) = self.paths_at(land, at)?;
        let edges_m = paths.near(at_m).filter(|(segment, _)| !segment.is_road || segment.banked > 0.0).map(
            |(segment, offset)| {
                offset.away_m
                    - if segment.is_road { offset.of(segment.half_m) } else { segment.gravel_half_m(offset) }
            },
        );
        Some([self.moved_m(land, self.finest_level(land), at), edges_m.reduce(f32::min)?])
    }

    /// The level of the finest mesh: enough to follow the curve between the map's samples, and any banks.
    pub fn finest_level(&self, land: &Land) -> i32 {
        self.base_level(land).min(self.finest_open_level(land))
    }

    fn base_level(&self, land: &Land) -> i32 {
        let for_banks = (FINEST_BANK_M / land.grid.cell_m()).log2().ceil().max(-12.0) as i32;
        if self.paths.is_some() { for_banks.min(FINEST_LEVEL) } else { FINEST_LEVEL }
    }

    /// That away from paths.
    pub fn finest_open_level(&self, land: &Land) -> i32 {
        let of_inset =
            |inset: &Arc<Inset>| (inset.grid.cell_m() / land.grid.cell_m()).log2().round() as i32 - 2;
        self.inset.as_ref().map_or(FINEST_LEVEL, of_inset).min(FINEST_LEVEL)
    }

    pub fn inset_stamp(&self) -> Option<Stamp> {
        self.inset.as_ref().map(|inset| inset.stamp)
    }

    /// [`Relief::range_m`], with room for the inset.
    pub fn drawn_range_m(&self) -> [f32; 2] {
        let rises_m = self.inset.as_ref().map_or([0.0; 2], |inset| inset.rises_m);
        [self.range_m[0] + rises_m[0].min(0.0), self.range_m[1] + rises_m[1].max(0.0)]
    }

    /// The height for a mesh whose cells are 2^`level` of the land's.
    pub fn height_m(&self, land: &Land, level: i32, at: Vec2) -> f32 {
        self.height_with_m(land, level, at, self.inset.as_deref())
    }

    /// The height of the finest mesh, as if no refined land were paged in.
    pub fn base_height_m(&self, land: &Land, at: Vec2) -> f32 {
        self.height_with_m(land, self.base_level(land), at, None)
    }

    fn height_with_m(&self, land: &Land, level: i32, at: Vec2, inset: Option<&Inset>) -> f32 {
        let height_m = if level <= 0 {
            let ground_m = self.unworked_m(land, at, inset);
            ground_m + self.worked_m(land, level, at, || ground_m)
        } else {
            let (grid, heights_m) = &self.pyramid[(level as usize).min(self.pyramid.len()) - 1];
            let cell = self.cell(grid, at);
            grid.bilinear(heights_m, cell.x, cell.y)
        };
        if self.beyond != Beyond::Sea {
            return self.beyond.mirror().map_or(height_m, |mirror| mirror.swollen_m(at, height_m));
        }
        let outside_m = at.distance(at.clamp(Vec2::ZERO, size_m(&land.grid)));
        (height_m - SHELF_GRADIENT * outside_m).max(self.range_m[0])
    }
}

pub fn size_m(grid: &Grid) -> Vec2 {
    Vec2::new(grid.x.length_m as f32, grid.y.length_m as f32)
}
