//! What crowns hide from a camera, and how the built-in cameras keep out of trees and from behind them.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::camera::Camera;
use super::scene::Scene;
use crate::core::math::smoothstep;

/// Half the width and half the height of the middle of the picture, as rise over run.
const MIDDLE: Vec2 = Vec2::new(0.33, 0.22);
/// Nothing is in the way from farther than this many times its own size.
const REACH: f32 = 7.0;
/// Standing within a crown counts as hiding the view this many times.
const INSIDE: f32 = 20.0;
/// A share that is not worth moving for.
const SLIGHT: f32 = 0.05;

/// About the share of the picture's middle that near instances hide, each counted even if it is behind another.
pub fn hidden_share(scene: &Scene, eye: Vec3, toward: Vec2) -> f32 {
    let mut share = 0.0;
    for stand in scene.stands.iter() {
        let bounds = stand.species.bounds;
        let reach_m = REACH * stand.species.size_m() * stand.mean_scale;
        let ends = [eye.xz() - 0.3 * reach_m * toward, eye.xz() + 0.7 * reach_m * toward];
        let chunks = stand.chunks(ends[0].min(ends[1]) - 0.3 * reach_m, ends[0].max(ends[1]) + 0.3 * reach_m);
        for placed in chunks.flat_map(|chunk| &chunk.placed) {
            let offset = placed.at - eye;
            let radius_m = placed.scale * bounds.radius_m;
            let top_m = offset.y + placed.scale * bounds.high_m;
            let ahead_m = offset.xz().dot(toward);
            if top_m > -0.5 && offset.xz().length_squared() < (radius_m + 1.0).powi(2) {
                share += INSIDE;
            } else if ahead_m > 0.0 && ahead_m < reach_m {
                let aside_m = offset.xz().perp_dot(toward);
                let low = (Vec2::new(aside_m - 0.8 * radius_m, offset.y) / ahead_m).max(-MIDDLE);
                let high = (Vec2::new(aside_m + 0.8 * radius_m, top_m) / ahead_m).min(MIDDLE);
                let hidden =
                    (high - low).max(Vec2::ZERO).element_product() / (4.0 * MIDDLE.element_product());
                share += hidden * (1.0 - (ahead_m / reach_m).powi(2));
            }
        }
    }
    share
}

/// From 0 in the open or above the trees, to 1 inside a wood, judged within so many trees' sizes of the eye. It
/// changes smoothly as the eye moves.
pub fn enclosure(scene: &Scene, eye: Vec3, sizes: f32) -> f32 {
    const RINGS: usize = 8;
    let Some(canopy) = &scene.canopy else { return 0.0 };
    let size_m = canopy.mean_size_m;
    let at = scene.relief.on_map(&scene.land.grid, eye.xz());
    let ring = |ring: usize| canopy.cover_around(at, sizes * size_m * ring as f32 / RINGS as f32);
    let cover = (1..=RINGS).map(ring).sum::<f32>() / RINGS as f32;
    smoothstep(0.04, 0.36, cover) * smoothstep(1.2 * size_m, 0.4 * size_m, eye.y - scene.ground_m(eye.xz()))
}

fn hidden_from(scene: &Scene, camera: &Camera) -> f32 {
    hidden_share(scene, camera.position, camera.forward().xz().normalize_or_zero())
}

/// The camera, moved aside to the best gap near it. If the crowns leave no gap, it rises above them.
pub fn in_clearing(scene: &Scene, camera: Camera) -> Camera {
    if hidden_from(scene, &camera) < SLIGHT {
        return camera;
    }
    let widest_m = scene.stands.iter().map(|stand| stand.species.size_m()).fold(0.0, f32::max);
    let altitude_m = camera.altitude_m(scene);
    // Along a sunflower's spiral, which covers a disc evenly.
    let tried = (0..300).map(|index| {
        let share = (index as f32 / 300.0).sqrt();
        let at = camera.position.xz() + Vec2::from_angle(2.4 * index as f32) * share * 1.5 * widest_m;
        let moved = Camera { position: scene.above(at, altitude_m), ..camera };
        let is_unlike = scene.is_wet(at) != scene.is_wet(camera.position.xz());
        (hidden_from(scene, &moved) + 0.3 * share + f32::from(is_unlike), moved)
    });
    let (hidden, best) = tried.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are places to try");
    if hidden < 1.5 { best } else { above_canopy(scene, camera) }
}

/// The camera, raised until it looks over whatever is near.
pub fn above_canopy(scene: &Scene, camera: Camera) -> Camera {
    let step_m = 0.25 * scene.stands.iter().map(|stand| stand.species.size_m()).fold(0.0, f32::max);
    let raised =
        |steps: i32| Camera { position: camera.position + steps as f32 * step_m * Vec3::Y, ..camera };
    (0..200).map(raised).find(|own| hidden_from(scene, own) < 3.0 * SLIGHT).unwrap_or(camera)
}
