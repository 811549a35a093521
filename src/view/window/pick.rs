//! Finds the ground under the cursor, by marching a ray over the heights.

use glam::{Vec2, Vec3, Vec3Swizzles};
use ndarray::Array2;

use crate::core::grid::Grid;
use crate::view::frustum::Ray;
use crate::view::relief;
use crate::view::scene::Scene;

/// A step is this share of the way already gone, which is about a pixel's width there.
const STEP_SHARE: f32 = 0.002;
/// A ray is followed for this many widths of the map.
const REACH: f32 = 30.0;

/// Where `ray` first meets `height_m`, which is nowhere above `top_m`.
fn hit(ray: Ray, grid: &Grid, top_m: f32, height_m: impl Fn(Vec2) -> f32) -> Option<Vec3> {
    let is_under = |along_m: f32| ray.at(along_m).y <= height_m(ray.at(along_m).xz());
    let start_m = match ray.start.y - top_m {
        ..=0.0 => 0.0,
        _ if ray.direction.y >= 0.0 => return None,
        above_m => above_m / -ray.direction.y,
    };
    let end_m = start_m + (REACH * relief::size_m(grid).max_element()).max(30_000.0);
    let mut before_m = start_m;
    while before_m < end_m {
        let mut after_m = before_m + (STEP_SHARE * before_m).max(0.1 * grid.cell_m().min(1.0));
        if is_under(after_m) {
            for _ in 0..20 {
                let middle_m = before_m.midpoint(after_m);
                *(if is_under(middle_m) { &mut after_m } else { &mut before_m }) = middle_m;
            }
            return Some(ray.at(after_m));
        }
        before_m = after_m;
    }
    None
}

/// What lies under the cursor.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// East and south of the map's north-west corner.
    pub at_m: Vec2,
    /// Of the ground, as the height map has it.
    pub height_m: f32,
    pub water_depth_m: f32,
    pub is_on_map: bool,
}

impl Reading {
    /// `None` in the sky, or past the edge of a map that `is_cut_off`.
    pub fn along(ray: Ray, scene: &Scene, is_cut_off: bool) -> Option<Self> {
        let is_on_map = |at: Vec2| at.clamp(Vec2::ZERO, scene.size_m()) == at;
        let from_under_water = ray.start.y < scene.surface_m(ray.start.xz());
        let seen_m = |at: Vec2| match (is_cut_off && !is_on_map(at), from_under_water) {
            (true, _) => f32::MIN,
            (false, true) => scene.ground_m(at),
            (false, false) => scene.surface_m(at),
        };
        let point = hit(ray, &scene.land.grid, scene.top_m(), seen_m)?;
        let at_m = point.xz();
        // The ground is drawn as a spline, which rounds off a summit that the height map has.
        let height_m =
            if is_on_map(at_m) { scene.value_of(&scene.land.heights_m, at_m) } else { scene.ground_m(at_m) };
        let water_depth_m =
            if scene.is_wet(at_m) { (scene.surface_m(at_m) - height_m).max(0.0) } else { 0.0 };
        Some(Self { at_m, height_m, water_depth_m, is_on_map: is_on_map(at_m) })
    }
}

impl std::fmt::Display for Reading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1} m east, {:.1} m south, height {:.1} m", self.at_m.x, self.at_m.y, self.height_m)?;
        if self.water_depth_m >= 0.05 {
            write!(f, ", under {:.1} m of water", self.water_depth_m)?;
        }
        f.write_str(if self.is_on_map { "" } else { ", off the map" })
    }
}

/// A copy of the ground and its water, which stays as it is while a drag reshapes the land. On the live land, a
/// dragged mountain would catch the cursor's ray on its own flank, and creep toward the camera.
pub struct Snapshot {
    grid: Grid,
    surface_m: Array2<f32>,
    top_m: f32,
}

impl Snapshot {
    pub fn of(scene: &Scene) -> Self {
        let sea_m = scene.land.sea_level_m.unwrap_or(f32::MIN);
        let surface_m = ndarray::Zip::from(&scene.land.heights_m)
            .and(&scene.water.depth_m)
            .map_collect(|ground_m, depth_m| (ground_m + depth_m).max(sea_m));
        Self { grid: scene.land.grid, surface_m, top_m: scene.top_m() }
    }

    /// Past the map's edge, the height at the edge.
    pub fn height_m(&self, at: Vec2) -> f32 {
        let cells = Vec2::new(self.grid.x.cells as f32, self.grid.y.cells as f32);
        let cell = (at / relief::size_m(&self.grid)).clamp(Vec2::ZERO, Vec2::ONE) * cells;
        self.grid.bilinear(&self.surface_m, cell.x, cell.y)
    }

    pub fn hit(&self, ray: Ray) -> Option<Vec3> {
        // An eye on the drawn spline, or under water, may be below this surface: it is lowered to pass under the eye.
        let sunk_m = (self.height_m(ray.start.xz()) + 0.5 - ray.start.y).max(0.0);
        hit(ray, &self.grid, self.top_m, |at| self.height_m(at) - sunk_m)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::camera::Camera;
    use crate::view::tests::{reshaped, scene};
    use crate::view::viewpoints;
    use crate::view::window::viewport::Viewport;

    #[test]
    fn the_pixel_that_shows_a_point_reads_as_that_point_from_any_camera() {
        let scene = reshaped(scene(&[]), |at| 0.1 * at.x + 0.05 * at.y);
        let point = Vec3::new(3000.0, 550.0, 5000.0);
        let from = |east_m, south_m, up_m| {
            Camera::looking_at(
                scene.above(Vec2::new(east_m, south_m), up_m),
                point + Vec3::new(3.0, 1.0, 2.0),
            )
        };
        for camera in [viewpoints::top(&scene), from(500.0, 9000.0, 4000.0), from(2980.0, 5010.0, 1.7)] {
            let viewport = Viewport::new(&camera, [1600, 900], 2.0);
            let read = Reading::along(viewport.ray(viewport.pixel(point).unwrap()), &scene, false).unwrap();
            assert!(
                read.at_m.distance(point.xz()) < 0.05 && (read.height_m - point.y).abs() < 0.01,
                "{read}"
            );
        }
    }

    #[test]
    fn a_ridge_hides_what_is_behind_it_and_the_sky_and_the_cut_off_land_read_as_nothing() {
        let scene = reshaped(scene(&["terrain.size=129"]), |at| (500.0 - (at.x - 4000.0).abs()).max(0.0));
        let ray = |x, y, direction| Ray { start: Vec3::new(x, y, 4000.0), direction };
        let flank = Reading::along(ray(0.0, 200.0, Vec3::X), &scene, false).unwrap();
        assert!((flank.at_m.x - 3700.0).abs() < 0.1, "{flank}");
        assert!(Reading::along(ray(0.0, 200.0, Vec3::Y), &scene, false).is_none());
        let outside = ray(-50.0, 900.0, Vec3::NEG_Y);
        let text = Reading::along(outside, &scene, false).unwrap().to_string();
        assert_eq!(text, "-50.0 m east, 4000.0 m south, height 0.0 m, off the map");
        assert!(Reading::along(outside, &scene, true).is_none());
    }
}
