//! Chooses the terrain's patches: a quadtree that splits where its error would show on the screen
//! (de Boer 2000; Ulrich 2002). A patch starts as the shape of its parent, and has morphed into its
//! own before it splits in turn.

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DVec2, IVec2, Vec2, Vec3};

use crate::core::math::lerp;
use crate::view::frustum::View;
use crate::view::scene::Scene;
use crate::view::shared::Stamp;

/// Cells along a patch's side.
pub const CELLS: usize = 16;
const SIDE: usize = CELLS + 1;
pub const SAMPLES: usize = SIDE * SIDE;
/// The land reaches at least this far each way, where the air has long since hidden it.
const REACH_M: f32 = 5e5;
/// A patch this wide or more splits within this many of its widths, however flat it is.
const NEAR: (f32, f32) = (24.0, 1.2);
/// A patch splits by this share of the distance at which its parent did, which leaves it room to morph.
const MORPH_END: f32 = 0.7;
const MOST_KEPT: usize = 20_000;

/// How fine the mesh should be.
#[derive(Clone, Copy)]
pub struct Detail {
    /// The error in height that may show, in pixels.
    pub error_px: f32,
    /// No patch splits into cells narrower than this, however rough it is.
    pub cell_px: f32,
}

/// A level, and a place counted in patches of that level.
type Key = (i32, IVec2);

struct Shape {
    own_m: [f32; SAMPLES],
    /// The parent's surface at the same points.
    parent_m: [f32; SAMPLES],
    /// Over both.
    range_m: [f32; 2],
    /// How far its children's heights are from its surface.
    error_m: f32,
    /// If paths reach it, for each sample: the slope that they add to the east and the south, its gravel and its verge.
    works: Option<Vec<[f32; 4]>>,
}

pub struct Patch {
    shape: Rc<Shape>,
    /// 0 in its parent's shape, and 1 in its own.
    morph: f32,
    level: i32,
    pub corner: DVec2,
    pub cell_m: f32,
    pub distance_m: f32,
    /// How far a skirt hangs from its edges, to close the gaps to its neighbours.
    pub skirt_m: f32,
}

pub struct Patches {
    detail: Detail,
    /// Whether the land ends at the map's edge. The vertex shader then moves what overhangs back onto the edge.
    is_cut_off: bool,
    shapes: HashMap<Key, Rc<Shape>>,
    /// The stamp of the inset which the shapes were made on.
    inset: Option<Stamp>,
}

impl Patch {
    pub fn heights_m(&self) -> impl Iterator<Item = f32> {
        self.shape
            .parent_m
            .iter()
            .zip(&self.shape.own_m)
            .map(|(&parent_m, &own_m)| lerp(parent_m, own_m, self.morph))
    }

    pub fn works(&self) -> Option<&[[f32; 4]]> {
        self.shape.works.as_deref()
    }

    /// Its level, with the morph as a fraction.
    pub fn coarseness(&self) -> f32 {
        self.level as f32 + 1.0 - self.morph
    }
}

/// The height down to which the sides of a map that is cut off are walled.
pub fn wall_foot_m(scene: &Scene) -> f32 {
    scene.range_m[0] - 0.01 * scene.size_m().max_element()
}

fn cell_m(scene: &Scene, level: i32) -> f64 {
    scene.land.grid.x.cell_m() * 2f64.powi(level)
}

/// The height of a mesh of `side`² samples, at a place counted in half cells. Each cell's diagonal runs south-east.
fn between(heights_m: &[f32], side: usize, x: usize, z: usize) -> f32 {
    0.5 * (heights_m[z / 2 * side + x / 2] + heights_m[z.div_ceil(2) * side + x.div_ceil(2)])
}

impl Shape {
    fn new(scene: &Scene, (level, place): Key, is_cut_off: bool) -> Self {
        let corner = place.as_dvec2() * CELLS as f64 * cell_m(scene, level);
        let sampled = |level: i32, side: usize| -> Vec<f32> {
            let step_m = cell_m(scene, level);
            let at =
                |index: usize| corner + DVec2::new((index % side) as f64, (index / side) as f64) * step_m;
            (0..side * side)
                .map(|index| at(index).as_vec2())
                .map(|at| if is_cut_off { at.clamp(Vec2::ZERO, scene.size_m()) } else { at })
                .map(|at| scene.relief.height_m(&scene.land, level, at))
                .collect()
        };
        let (half, double) = (CELLS / 2 + 1, 2 * CELLS + 1);
        let (parent, own, children) =
            (sampled(level + 1, half), sampled(level, SIDE), sampled(level - 1, double));
        let parent_m = std::array::from_fn(|index| between(&parent, half, index % SIDE, index / SIDE));
        let errors = children
            .iter()
            .zip(0..)
            .map(|(child, index)| (child - between(&own, SIDE, index % double, index / double)).abs());
        Self {
            range_m: own
                .iter()
                .chain(&parent)
                .fold([f32::MAX, f32::MIN], |[low, high], &height| [low.min(height), high.max(height)]),
            error_m: errors.fold(0.0, f32::max),
            own_m: std::array::from_fn(|index| own[index]),
            parent_m,
            works: works(scene, level, corner),
        }
    }
}

fn works(scene: &Scene, level: i32, corner: DVec2) -> Option<Vec<[f32; 4]>> {
    let Scene { relief, land, .. } = scene;
    let step_m = cell_m(scene, level);
    // With a border, so that neighbours agree on their slopes.
    let side = SIDE + 2;
    let at = |index: usize| {
        (corner + (DVec2::new((index % side) as f64, (index / side) as f64) - 1.0) * step_m).as_vec2()
    };
    if level > 1 || (0..side * side).all(|index| relief.paths_at(land, at(index)).is_none()) {
        return None;
    }
    let moved_m: Vec<_> = (0..side * side).map(|index| relief.moved_m(land, level, at(index))).collect();
    let sample = |inner: usize| {
        let index = (inner / SIDE + 1) * side + inner % SIDE + 1;
        let slope = |step: usize| (moved_m[index + step] - moved_m[index - step]) / (2.0 * step_m as f32);
        let [gravel, verge] = relief
            .paths_at(land, at(index))
            .map_or([0.0; 2], |(paths, at_m)| paths.bare(at_m, step_m as f32));
        [slope(1), slope(side), gravel, verge]
    };
    Some((0..SAMPLES).map(sample).collect::<Vec<_>>())
        .filter(|works| works.iter().any(|own| *own != [0.0; 4]))
}

impl Patches {
    pub fn new(detail: Detail, is_cut_off: bool) -> Self {
        Self { detail, is_cut_off, shapes: HashMap::new(), inset: None }
    }

    /// The patches for `view`, nearest first, less those whose boxes are not `wanted`.
    pub fn select(&mut self, scene: &Scene, view: &View, wanted: impl Fn([Vec3; 2]) -> bool) -> Vec<Patch> {
        if self.shapes.len() > MOST_KEPT || self.inset != scene.relief.inset_stamp() {
            self.shapes.clear();
            self.inset = scene.relief.inset_stamp();
        }
        let reach_m = REACH_M.max(8.0 * scene.size_m().max_element());
        let top = (reach_m / (CELLS as f32 * scene.land.grid.cell_m())).log2().ceil().min(24.0) as i32;
        // With each, its parent's distance and the distance at which that split.
        let mut open: Vec<(Key, f32, f32)> = [IVec2::ZERO, IVec2::NEG_X, IVec2::NEG_Y, IVec2::NEG_ONE]
            .map(|place| ((top, place), 0.0, f32::MAX))
            .into();
        let mut found = Vec::new();
        while let Some((key @ (level, place), parent_m, parent_split_m)) = open.pop() {
            let (corner, cell_m) =
                (place.as_dvec2() * CELLS as f64 * cell_m(scene, level), cell_m(scene, level) as f32);
            let (near, width_m) = (corner.as_vec2(), CELLS as f32 * cell_m);
            let within = |[low_m, high_m]: [f32; 2]| {
                [(near, low_m), (near + Vec2::splat(width_m), high_m)].map(|(at, y)| Vec3::new(at.x, y, at.y))
            };
            let is_on_map = place.min_element() >= 0
                && near.cmplt(scene.size_m() - 0.01 * scene.land.grid.cell_m()).all();
            let walled = |[low_m, high_m]: [f32; 2]| {
                within([if self.is_cut_off { low_m.min(wall_foot_m(scene)) } else { low_m }, high_m])
            };
            if self.is_cut_off && !is_on_map || !wanted(walled(scene.relief.drawn_range_m())) {
                continue;
            }
            let shape = self
                .shapes
                .entry(key)
                .or_insert_with(|| Rc::new(Shape::new(scene, key, self.is_cut_off)))
                .clone();
            let [low_m, high_m] = shape.range_m;
            // Children inherit this distance, so it must allow for the peaks and pits that were smoothed away.
            let hidden_m = 2.0 * cell_m;
            let distance_m = view.distance_m(within([low_m - hidden_m, high_m + hidden_m])).max(parent_m);
            let shows_m = (shape.error_m / self.detail.error_px).min(0.5 * cell_m / self.detail.cell_px)
                / view.pixel_angle;
            let split_m = shows_m
                .max(if width_m >= NEAR.0 { NEAR.1 * width_m } else { 0.0 })
                .min(MORPH_END * parent_split_m);
            let finest = if shape.works.is_some() {
                scene.relief.finest_level(&scene.land)
            } else {
                scene.relief.finest_open_level(&scene.land)
            };
            if distance_m < split_m && level > finest && 0.5 * cell_m >= view.grain_m {
                let children =
                    [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|part| (level - 1, 2 * place + part));
                open.extend(children.map(|child| (child, distance_m, split_m)));
                continue;
            }
            let skirt_m = 0.5 * (high_m - low_m) + cell_m + 12.0 * distance_m * view.pixel_angle;
            if wanted(walled([low_m - skirt_m, high_m])) {
                let morph = ((1.0 - parent_m / parent_split_m) / (1.0 - MORPH_END)).min(1.0);
                found.push(Patch {
                    morph,
                    level,
                    corner,
                    cell_m,
                    distance_m: view.distance_m(within(shape.range_m)),
                    shape,
                    skirt_m,
                });
            }
        }
        found.sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
        found
    }
}
