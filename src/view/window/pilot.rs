//! Moves the camera: flying, walking or orbiting, with inertia.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::view::camera::{Camera, EYE_HEIGHT_M};
use crate::view::scene::Scene;

/// The time that a motion takes to gain or lose most of its speed.
const INERTIA_S: f32 = 0.16;
const WALK_M_S: f32 = 2.5;
const CLEARANCE_M: f32 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Fly,
    Walk,
    Orbit,
}

/// What the keys and the mouse ask for.
#[derive(Default)]
pub struct Controls {
    /// Right, up and forward; 1 is the usual speed.
    pub wish: Vec3,
    /// Radians a second, to the right and upward.
    pub turning: Vec2,
    /// Radians since the last frame.
    pub dragged: Vec2,
    /// Notches of the wheel since then.
    pub scrolled: f32,
}

pub struct Pilot {
    camera: Camera,
    mode: Mode,
    /// What an orbit goes round.
    pivot: Vec3,
    /// As [`Controls::wish`], and [`Controls::turning`], after inertia.
    going: Vec3,
    turning: Vec2,
}

impl Pilot {
    pub fn new(camera: Camera) -> Self {
        Self { camera, mode: Mode::Fly, pivot: Vec3::ZERO, going: Vec3::ZERO, turning: Vec2::ZERO }
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// A new terrain may bury the camera. It is shown from just above that, and keeps its place.
    pub fn camera(&self, scene: &Scene) -> Camera {
        let (position, ground_m) = (self.camera.position, scene.ground_m(self.camera.position.xz()));
        let height_m = match self.mode {
            Mode::Walk => ground_m + EYE_HEIGHT_M,
            _ if position.y < ground_m + 0.05 => ground_m + EYE_HEIGHT_M,
            _ => position.y,
        };
        Camera { position: position.with_y(height_m), ..self.camera }
    }

    pub fn switch(&mut self, scene: &Scene, mode: Mode) {
        *self = Self { mode, ..Self::new(self.camera(scene)) };
        let (eye, forward, far_m) =
            (self.camera.position, self.camera.forward(), scene.size_m().max_element());
        let mut along =
            std::iter::successors(Some(1.0), |at_m| Some(at_m * 1.01)).take_while(|&at_m| at_m < 2.0 * far_m);
        let hit_m =
            along.find(|&at_m| (eye + forward * at_m).y < scene.surface_m((eye + forward * at_m).xz()));
        self.pivot = eye + forward * hit_m.unwrap_or(0.3 * far_m);
    }

    pub fn advance(&mut self, scene: &Scene, controls: &Controls, seconds: f32) {
        // The exact integral of an exponential approach, so that the frame rate changes nothing.
        let gained = 1.0 - (-seconds / INERTIA_S).exp();
        self.going.z += 2.0 * controls.scrolled;
        let travel = controls.wish * seconds + (self.going - controls.wish) * INERTIA_S * gained;
        let turn = controls.dragged
            + controls.turning * seconds
            + (self.turning - controls.turning) * INERTIA_S * gained;
        (self.going, self.turning) =
            (self.going.lerp(controls.wish, gained), self.turning.lerp(controls.turning, gained));
        if travel.length() + turn.length() < 1e-4 * seconds {
            return;
        }

        let mut camera = self.camera(scene);
        let level = Camera { pitch: 0.0, ..camera };
        match self.mode {
            Mode::Fly => {
                let speed = (4.0 + 0.8 * camera.altitude_m(scene).max(0.0)).min(20_000.0);
                camera.turn(turn);
                camera.position +=
                    (camera.right() * travel.x + Vec3::Y * travel.y + camera.forward() * travel.z) * speed;
            }
            Mode::Walk => {
                camera.turn(turn);
                camera.position += (level.right() * travel.x + level.forward() * travel.z) * WALK_M_S;
            }
            Mode::Orbit => {
                let radius_m = (camera.position.distance(self.pivot) * (-travel.z).exp()).clamp(0.5, 1e6);
                camera.turn(turn - 0.7 * travel.xy());
                camera.position = self.pivot - camera.forward() * radius_m;
            }
        }
        let lowest_m = scene.ground_m(camera.position.xz()) + CLEARANCE_M;
        camera.position.y = camera.position.y.min(scene.top_m() + 50_000.0).max(lowest_m);
        self.camera = camera;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::view::tests::{reshaped, scene};

    #[test]
    fn each_mode_keeps_its_rule_and_coasts_to_the_same_place_at_any_frame_rate() {
        let scene = reshaped(scene(&[]), |at| 0.1 * at.x);
        let start = Camera { position: Vec3::new(4000.0, 900.0, 4000.0), azimuth: 1.0, pitch: -0.5 };
        let after = |mode, wish: Vec3, fps: usize, coasting: usize| {
            let mut pilot = Pilot::new(start);
            pilot.switch(&scene, mode);
            for frame in 0..(1 + coasting) * fps {
                let wish = if frame < fps { wish } else { Vec3::ZERO };
                pilot.advance(&scene, &Controls { wish, ..Default::default() }, 1.0 / fps as f32);
            }
            (pilot.camera(&scene), pilot.pivot)
        };
        let gone_m = |camera: Camera| camera.position.xz().distance(start.position.xz());
        let [slow, fast, held] =
            [(4, 2), (60, 2), (60, 0)].map(|(fps, coasting)| after(Mode::Walk, Vec3::Z, fps, coasting).0);
        assert!((gone_m(slow) - WALK_M_S).abs() < 0.02 && (gone_m(fast) - WALK_M_S).abs() < 0.02);
        assert!(gone_m(held) < 0.9 * WALK_M_S && (fast.altitude_m(&scene) - EYE_HEIGHT_M).abs() < 1e-3);

        let (orbiter, pivot) = after(Mode::Orbit, Vec3::X, 30, 1);
        assert!((orbiter.position.distance(pivot) / start.position.distance(pivot) - 1.0).abs() < 1e-3);
        assert!(
            gone_m(orbiter) > 300.0 && orbiter.forward().dot((pivot - orbiter.position).normalize()) > 0.9999
        );
        assert!((pivot.y - scene.ground_m(pivot.xz())).abs() < 10.0);

        assert!((after(Mode::Fly, -100.0 * Vec3::Y, 30, 0).0.altitude_m(&scene) - CLEARANCE_M).abs() < 1e-3);
        assert!(gone_m(after(Mode::Fly, Vec3::X, 30, 1).0) > 300.0, "high up, it is fast");
    }
}
