//! The backdrop round a map that neither tiles nor ends in the sea. It is made of the strip of land inside each edge, mirrored
//! back and forth, so that no landmark shows twice. Past the first mirror image it is bent, which hides the symmetry.
//! `land.glsl` has the same arithmetic.

use glam::Vec2;
use ndarray::s;

use crate::core::math::{lerp, smoothstep};
use crate::r#gen::terrain::Land;

/// The least and the greatest width of the strip, as shares of the shorter side of the map.
const WIDTHS: [f32; 2] = [0.12, 0.3];
/// Ground that is higher than this share of the relief is a landmark.
const LANDMARK: f32 = 0.7;
/// The far ranges rise by at most this share of the way to the map's summit.
const SWELL: f32 = 0.8;
/// The waves that they are made of: radians for each width of the map east and south, and a phase.
const RANGES: [(Vec2, f32); 3] =
    [(Vec2::new(1.9, 0.8), 0.4), (Vec2::new(-0.7, 1.3), 2.0), (Vec2::new(3.7, -3.1), 1.1)];

#[derive(Clone, Copy, PartialEq)]
pub struct Mirror {
    size_m: Vec2,
    pub strip_m: f32,
    range_m: [f32; 2],
    sea_m: Option<f32>,
}

impl Mirror {
    /// With the widest strip that holds no landmark.
    pub fn of(land: &Land, size_m: Vec2) -> Self {
        let [low_m, high_m] = land.range_m();
        let (rows, columns) = land.heights_m.dim();
        let coarse = land.heights_m.slice(s![..;1 + rows / 256, ..;1 + columns / 256]);
        let last = Vec2::new(coarse.ncols() as f32, coarse.nrows() as f32) - 1.0;
        let high = coarse.indexed_iter().filter(|&(_, &height_m)| height_m > lerp(low_m, high_m, LANDMARK));
        let insides_m = high.map(|((y, x), _)| {
            let at = Vec2::new(x as f32, y as f32) / last * size_m;
            at.min(size_m - at).min_element()
        });
        let [least_m, most_m] = WIDTHS.map(|share| share * size_m.min_element());
        Self {
            size_m,
            strip_m: insides_m.fold(most_m, f32::min).max(least_m),
            range_m: [low_m, high_m],
            sea_m: land.sea_m(),
        }
    }

    fn outside_m(self, at: Vec2) -> f32 {
        (-at).max(at - self.size_m).max_element()
    }

    /// 1 on the map and where the backdrop is its plain mirror image, and 0 where it is bent.
    pub fn plainness(self, at: Vec2) -> f32 {
        smoothstep(self.strip_m, 0.8 * self.strip_m, self.outside_m(at))
    }

    /// The height at which ground of the map is drawn at a place. Far out it swells into ranges, or the horizon would be ruled.
    /// Their slopes are too gentle to matter to the light, so the shaders know nothing of them.
    pub fn swollen_m(self, at: Vec2, height_m: f32) -> f32 {
        let side_m = self.size_m.min_element();
        let outside_m = self.outside_m(at) - self.strip_m;
        if outside_m <= 0.0 {
            return height_m;
        }
        let [low_m, high_m] = self.range_m;
        let wave = |(way, phase): (Vec2, f32)| 1.0 - (way.dot(at) / side_m + phase).sin().abs();
        let [first, second, third] = RANGES.map(wave);
        let swell =
            SWELL * smoothstep(0.0, 1.2 * side_m, outside_m) * (first + 0.4 * third) * (0.3 + 0.7 * second)
                / 1.4;
        let ashore =
            self.sea_m.map_or(1.0, |sea_m| smoothstep(sea_m, sea_m + 0.15 * (high_m - low_m), height_m));
        lerp(height_m, high_m, swell * ashore)
    }

    /// The place on the map that is drawn at another.
    pub fn on_map(self, mut at: Vec2) -> Vec2 {
        let Self { size_m, strip_m, .. } = self;
        let outside_m = self.outside_m(at);
        if outside_m > strip_m {
            let bend_m = 0.6 * strip_m * smoothstep(strip_m, 4.0 * strip_m, outside_m);
            let wave = |along_m: f32| {
                (1.05 * along_m / strip_m).sin() + 0.6 * (0.37 * along_m / strip_m + 1.7).sin()
            };
            at.x += bend_m * wave(at.y);
            at.y += bend_m * wave(at.x);
        }
        let held = at.clamp(Vec2::ZERO, size_m);
        let past_m = at - held;
        let inward_m = strip_m - strip_m * (2.0 * (0.5 * past_m / strip_m).fract_gl() - 1.0).abs();
        held - past_m.signum() * inward_m
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::array::from_fn;
    use crate::core::grid::Grid;

    #[test]
    fn the_backdrop_has_no_step_and_never_shows_the_summit_again() {
        let grid = Grid::terrain([101; 2], 1000.0, false);
        let summit = Vec2::new(700.0, 400.0);
        let cone = from_fn(grid.shape(), |x, y| {
            (400.0 - summit.distance(10.0 * Vec2::new(x as f32, y as f32))).max(0.0)
        });
        let mirror = Mirror::of(&Land::new(grid, cone, None), Vec2::splat(1000.0));
        assert!((mirror.strip_m - 190.0).abs() < 11.0, "{}", mirror.strip_m);
        assert_eq!(mirror.on_map(summit), summit);
        assert!(mirror.on_map(Vec2::new(1030.0, -20.0)).distance(Vec2::new(970.0, 20.0)) < 1e-3);
        for (y, x) in ndarray::indices((200, 200)) {
            let at = Vec2::new(x as f32, y as f32) * 53.0 - 5000.0;
            let shown = mirror.on_map(at);
            assert!(shown == at || shown.distance(summit) > 105.0 && mirror.outside_m(shown) <= 0.0, "{at}");
            assert!(shown.distance(mirror.on_map(at + 1.0)) < 4.0, "{at}");
        }
    }
}
