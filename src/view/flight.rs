//! A smooth camera path through viewpoints, which clears the ground between them.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::camera::{Camera, Ortho};
use super::scene::Scene;
use crate::core::math::catmull_rom;

/// Places along the path at which the ground is looked at.
const PROBES: usize = 512;

pub struct Flight {
    stops: Vec<Camera>,
    /// At each probe, how far the path must rise.
    wanted_m: Vec<f32>,
}

/// Catmull and Rom's spline, from 0 at the first value to 1 at the last.
fn spline(values: &[Vec3], along: f32) -> Vec3 {
    let place = along * (values.len() - 1) as f32;
    let near = [-1.0, 0.0, 1.0, 2.0].map(|by| values[((place.floor() + by) as usize).min(values.len() - 1)]);
    [0, 1, 2].map(|axis| catmull_rom(near.map(|value| value[axis]), place.fract())).into()
}

impl Flight {
    /// Either all of `stops` are top views, or none is.
    pub fn new(scene: &Scene, mut stops: Vec<Camera>) -> Self {
        // Each turn goes the short way round.
        for index in 1..stops.len() {
            let before = stops[index - 1].azimuth;
            stops[index].azimuth = before + (stops[index].azimuth - before + PI).rem_euclid(TAU) - PI;
        }
        let dives = stops.iter().any(|stop| stop.altitude_m(scene) < 0.0);
        let floor_m = |at: Vec2| if dives { scene.ground_m(at) } else { scene.surface_m(at) };
        let clearance_m =
            stops.iter().map(|stop| stop.position.y - floor_m(stop.position.xz())).fold(2.0, f32::min);
        let mut flight = Self { stops, wanted_m: Vec::new() };
        let wanted_m = |probe: usize| {
            let position = flight.unlifted(probe as f32 / PROBES as f32).position;
            (floor_m(position.xz()) + clearance_m - position.y).max(0.0)
        };
        flight.wanted_m = (0..=PROBES).map(wanted_m).collect();
        flight
    }

    fn unlifted(&self, along: f32) -> Camera {
        let of = |part: fn(&Camera) -> Vec3| spline(&self.stops.iter().map(part).collect::<Vec<_>>(), along);
        let angles = of(|stop| Vec3::new(stop.azimuth, stop.pitch, 0.0));
        let position = of(|stop| stop.position);
        let first = self.stops[0];
        let Some(start) = first.ortho else {
            return Camera { position, azimuth: angles.x, pitch: angles.y.clamp(-1.55, 1.55), ortho: None };
        };
        // In logarithms, so that a zoom is even and never overshoots to nothing.
        let zoom =
            of(|stop| stop.ortho.map_or(Vec3::ZERO, |own| own.covers_m.extend(own.distance_m).map(f32::ln)))
                .exp();
        Camera {
            position: position.with_y(first.position.y - start.distance_m + zoom.z),
            ortho: Some(Ortho { covers_m: zoom.xy(), distance_m: zoom.z }),
            ..first
        }
    }

    /// `along` runs from 0 to 1.
    pub fn at(&self, along: f32) -> Camera {
        // Each obstacle raises a smooth hill in the path, which dies out before the stops on either side.
        let legs = (self.stops.len() - 1).max(1) as f32;
        let hill_m = |(probe, wanted_m): (usize, &f32)| {
            let top = legs * probe as f32 / PROBES as f32;
            let off = legs * along - top;
            let room = if off < 0.0 { top.fract() } else { 1.0 - top.fract() };
            wanted_m * (0.5 + 0.5 * (PI * (off.abs() / room.max(1e-4)).min(1.0)).cos())
        };
        let mut camera = self.unlifted(along);
        camera.position.y += self.wanted_m.iter().enumerate().map(hill_m).fold(0.0, f32::max);
        camera
    }
}
