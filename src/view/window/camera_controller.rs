//! Moves the camera: flying, walking, orbiting or over the map, with inertia.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::top::{Room, TopView};
use crate::view::camera::{Camera, EYE_HEIGHT_M};
use crate::view::options::Viewpoint;
use crate::view::scene::Scene;
use crate::view::viewpoints;

/// The time that a motion takes to gain or lose most of its speed.
const INERTIA_S: f32 = 0.16;
const WALK_M_S: f32 = 2.5;
const CLEARANCE_M: f32 = 0.3;
/// Per logical pixel, so that a drag turns as far on any screen.
const RADIANS_A_PIXEL: f32 = 0.003;
/// In the top view: the keys' speed, and how much a notch of the wheel magnifies.
const PAN_PX_S: f32 = 500.0;
const ZOOM_A_NOTCH: f32 = 1.25;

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
    /// Logical pixels since the last frame, to the right and down.
    pub dragged: Vec2,
    /// Notches of the wheel since then.
    pub scrolled: f32,
    pub cursor: Option<Vec2>,
}

pub struct CameraController {
    camera: Camera,
    mode: Mode,
    /// While there is one, `camera` and `mode` wait for the return from it.
    top: Option<TopView>,
    pub room: Room,
    /// What an orbit goes round.
    pivot: Vec3,
    /// As [`Controls::wish`], and [`Controls::turning`], after inertia.
    going: Vec3,
    turning: Vec2,
}

impl CameraController {
    pub fn new(scene: &Scene, camera: Camera, room: Room) -> Self {
        let top = TopView::of(scene, &camera);
        Self {
            camera: if top.is_some() { viewpoints::place(scene, Viewpoint::Overview) } else { camera },
            mode: Mode::Fly,
            top,
            room,
            pivot: Vec3::ZERO,
            going: Vec3::ZERO,
            turning: Vec2::ZERO,
        }
    }

    /// What the figures call the way that it moves.
    pub fn mode_name(&self) -> String {
        if self.top.is_some() { "Top view".into() } else { format!("{:?}", self.mode) }
    }

    /// To the whole map from above, or back to where the camera was.
    pub fn toggle_top(&mut self) {
        self.top = self.top.xor(Some(TopView::Whole));
        (self.going, self.turning) = Default::default();
    }

    /// The camera without the room that a whole map makes for the panel.
    pub fn camera_to_save(&self, scene: &Scene) -> Camera {
        if let Some(TopView::Whole) = self.top { viewpoints::top(scene) } else { self.camera(scene) }
    }

    /// A new terrain may bury the camera. It is shown from just above that, and keeps its place.
    pub fn camera(&self, scene: &Scene) -> Camera {
        if let Some(top) = self.top {
            return top.camera(scene, self.room);
        }
        let (position, ground_m) = (self.camera.position, scene.ground_m(self.camera.position.xz()));
        let height_m = match self.mode {
            Mode::Walk => ground_m + EYE_HEIGHT_M,
            _ if position.y < ground_m + 0.05 => ground_m + EYE_HEIGHT_M,
            _ => position.y,
        };
        Camera { position: position.with_y(height_m), ..self.camera }
    }

    /// From the top view, it comes down to what is in the middle of that, facing north.
    pub fn switch(&mut self, scene: &Scene, mode: Mode) {
        let camera = self.camera(scene);
        let middle = scene.above(camera.position.xz(), 0.0);
        let camera = match camera.ortho {
            None => camera,
            Some(_) if mode == Mode::Walk => Camera::looking_at(middle, middle + Vec3::NEG_Z),
            Some(ortho) => Camera::looking_at(middle + Vec3::new(0.0, 0.5, 0.7) * ortho.covers_m.y, middle),
        };
        *self = Self { mode, ..Self::new(scene, camera, self.room) };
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
        if self.top.is_none() {
            self.going.z += 2.0 * controls.scrolled;
        }
        let travel = controls.wish * seconds + (self.going - controls.wish) * INERTIA_S * gained;
        let steered = controls.turning * seconds + (self.turning - controls.turning) * INERTIA_S * gained;
        let turn = steered + controls.dragged * Vec2::new(1.0, -1.0) * RADIANS_A_PIXEL;
        (self.going, self.turning) =
            (self.going.lerp(controls.wish, gained), self.turning.lerp(controls.turning, gained));
        let scrolls_map = self.top.is_some() && controls.scrolled != 0.0;
        if travel.length() + turn.length() < 1e-4 * seconds && !scrolls_map {
            return;
        }
        if let Some(top) = &mut self.top {
            let slid = controls.dragged + (travel.xz() + steered) * Vec2::new(-1.0, 1.0) * PAN_PX_S;
            let magnified = ZOOM_A_NOTCH.powf(controls.scrolled) * (-1.5 * travel.y).exp();
            let about = controls.cursor.filter(|_| scrolls_map).unwrap_or(0.5 * self.room.size);
            *top = top.moved(scene, self.room, slid, magnified, about);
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
        let start =
            Camera { position: Vec3::new(4000.0, 900.0, 4000.0), azimuth: 1.0, pitch: -0.5, ortho: None };
        let after = |mode, wish: Vec3, fps: usize, coasting: usize| {
            let mut controller =
                CameraController::new(&scene, start, Room { size: Vec2::ONE, covered: None });
            controller.switch(&scene, mode);
            for frame in 0..(1 + coasting) * fps {
                let wish = if frame < fps { wish } else { Vec3::ZERO };
                controller.advance(&scene, &Controls { wish, ..Default::default() }, 1.0 / fps as f32);
            }
            (controller.camera(&scene), controller.pivot)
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
