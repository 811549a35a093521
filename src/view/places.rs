//! Finds spots on dry ground for a preset's objects and lights, and moves those that drift.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3Swizzles};

use super::camera::Camera;
use super::scene::Scene;
use crate::core::random::Random;
use crate::preset::scenery::Place;

/// Something that drifts strays about as far as it goes in this time.
const STRAY_S: f32 = 6.0;

#[derive(Clone, Copy)]
pub struct Spot {
    home: Vec2,
    drift_m_s: f32,
    /// Its own random numbers.
    pub random: Random,
}

impl Spot {
    /// A pure function of the clock, so that equal arguments give an equal picture.
    pub fn at(&self, clock_s: f32) -> Vec2 {
        let swing = |axis: u32, wave: u32| {
            let rate = (0.5 + 0.5 * wave as f32 + 0.4 * self.random.unit(axis, wave)) / STRAY_S;
            (rate * clock_s + TAU * self.random.unit(axis + 2, wave)).sin() / (2.0 * rate)
        };
        self.home
            + self.drift_m_s
                * Vec2::from([0, 1].map(|axis| swing(axis, 0) + swing(axis, 1) + swing(axis, 2)))
                * 1.15
    }

    pub fn drifts(&self) -> bool {
        self.drift_m_s > 0.0
    }
}

/// Up to `place.count` spots for things `width_m` wide, keeping clear of where `camera` stands.
pub fn spots(scene: &Scene, place: &Place, camera: &Camera, width_m: f32, random: Random) -> Vec<Spot> {
    let middle = match (place.at_m, place.east, place.south) {
        (Some(at_m), ..) => Vec2::from(at_m.0),
        (None, None, None) => {
            let right = camera.right().xz();
            camera.position.xz() + right * place.right_m - right.perp() * place.ahead_m
        }
        (None, east, south) => scene.size_m() * Vec2::new(east.unwrap_or(0.5), south.unwrap_or(0.5)),
    };
    let homes = match place.shore_m {
        Some(inland_m) => along_shore(
            scene,
            middle,
            place.spread_m.unwrap_or(0.08 * scene.size_m().x),
            inland_m,
            place.count,
        ),
        None if place.count == 1 && place.spread_m.is_none() => vec![middle],
        None => {
            let radius_m = place.spread_m.unwrap_or(2.5 * width_m * (place.count as f32).sqrt());
            let free = |&at: &Vec2| {
                !scene.is_wet(at)
                    && scene.steepness(at) < 0.7
                    && at.distance(camera.position.xz()) > 2.0 * width_m
            };
            scattered(middle, radius_m, random)
                .take(20 * place.count)
                .filter(free)
                .take(place.count)
                .collect()
        }
    };
    let spot = |(index, home)| Spot { home, drift_m_s: place.drift_m_s, random: random.numbered(index) };
    homes.into_iter().enumerate().map(spot).collect()
}

fn scattered(middle: Vec2, radius_m: f32, random: Random) -> impl Iterator<Item = Vec2> {
    (0..).map(move |index| {
        middle + Vec2::from_angle(TAU * random.unit(index, 0)) * radius_m * random.unit(index, 1).sqrt()
    })
}

/// Of the points of shore within `radius_m`, each next one is the farthest from those before.
fn along_shore(scene: &Scene, middle: Vec2, radius_m: f32, inland_m: f32, count: usize) -> Vec<Vec2> {
    const STEPS: i32 = 100;
    let step_m = radius_m / STEPS as f32;
    let lattice = (-STEPS..=STEPS).flat_map(|z| (-STEPS..=STEPS).map(move |x| Vec2::new(x as f32, z as f32)));
    let shore = |at: Vec2| {
        let around = (0..8).map(|eighth| Vec2::from_angle(TAU * eighth as f32 / 8.0));
        let seaward =
            around.filter(|&toward| scene.is_wet(at + toward * step_m)).sum::<Vec2>().try_normalize()?;
        Some(at - seaward * inland_m).filter(|&at| !scene.is_wet(at))
    };
    let dry = lattice
        .map(|steps| middle + steps * step_m)
        .filter(|&at| at.distance(middle) <= radius_m && !scene.is_wet(at));
    // Each with its distance from the nearest that has been chosen. The first is the nearest to the middle.
    let mut open: Vec<_> =
        dry.filter_map(shore).map(|at| (at, 4.0 * radius_m - at.distance(middle))).collect();
    let next = |_| {
        let (chosen, _) =
            open.iter().copied().filter(|&(_, gap_m)| gap_m > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
        open.iter_mut().for_each(|(at, gap_m)| *gap_m = gap_m.min(at.distance(chosen)));
        Some(chosen)
    };
    (0..count).map_while(next).collect()
}
