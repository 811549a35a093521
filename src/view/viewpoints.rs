//! The named cameras, placed by searching the terrain so that they suit any seed or imported map.

use std::f32::consts::TAU;

use clap::ValueEnum;
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};

use super::camera::{Camera, EYE_HEIGHT_M};
use super::clearing::{above_canopy, hidden_share, in_clearing};
use super::options::Viewpoint;
use super::relief::Beyond;
use super::scatter::Canopy;
use super::scene::Scene;
use crate::core::array::flat;
use crate::core::error::{Error, Result};
use crate::core::math::extremes;
use crate::core::path::distance;
use crate::r#gen::layers::{self, Ground};
use crate::r#gen::paths::{River, Station, aside_m};
use crate::r#gen::terrain::water::Lake;

/// Places tried along each side of the map.
const CANDIDATES: usize = 96;
/// The name of the built-in top view.
const TOP: &str = "top";

/// Those that `--camera` named, or else the preset's choice.
pub fn asked(scene: &Scene, names: &[String]) -> Result<Vec<Camera>> {
    let names = if names.is_empty() { std::slice::from_ref(&scene.world.view.camera) } else { names };
    let cameras = names.iter().map(|name| named(scene, name.trim())).collect::<Result<Vec<_>>>()?;
    if cameras.iter().any(|camera| camera.ortho.is_some() != cameras[0].ortho.is_some()) {
        return Err(Error::input(
            "a path cannot join a top view to a camera with perspective. Draw them as two sequences.",
        ));
    }
    Ok(cameras)
}

/// A built-in camera or one of the preset's.
pub fn named(scene: &Scene, name: &str) -> Result<Camera> {
    let cameras = || scene.world.cameras.iter().filter(|camera| camera.enabled);
    let built_in = Viewpoint::from_str(name, false).ok();
    let Some(own) = cameras().find(|camera| camera.name == name) else {
        let top = (name == TOP).then(|| top(scene));
        return built_in.map(|viewpoint| place(scene, viewpoint)).or(top).ok_or_else(|| {
            let others = cameras().filter(|camera| camera.name != TOP);
            let more: String = others.map(|camera| format!(", {}", camera.name)).collect();
            Error::input(format!(
                "there is no --camera {name:?}. Use one of: overview, ground, shore, sky, {TOP}{more}"
            ))
        });
    };
    if let Some(width_m) = own.width_m {
        let middle = 0.5 * scene.size_m();
        let at = Vec2::new(own.east_m.unwrap_or(middle.x), own.south_m.unwrap_or(middle.y));
        return Ok(Camera::top(scene, at, width_m));
    }
    let base = place(scene, built_in.unwrap_or(Viewpoint::Overview));
    let at = Vec2::new(own.east_m.unwrap_or(base.position.x), own.south_m.unwrap_or(base.position.z));
    let position = scene.above(at, own.above_m.unwrap_or(base.altitude_m(scene)));
    Ok(Camera {
        position: position.with_y(position.y.max(scene.ground_m(at) + 0.1)),
        azimuth: own.azimuth_deg.map_or(base.azimuth, f32::to_radians),
        pitch: own.pitch_deg.map_or(base.pitch, f32::to_radians),
        ortho: None,
    })
}

/// The whole map from straight above, as large as fits the picture.
pub fn top(scene: &Scene) -> Camera {
    Camera::top(scene, 0.5 * scene.size_m(), scene.size_m().x)
}

pub fn place(scene: &Scene, viewpoint: Viewpoint) -> Camera {
    match viewpoint {
        Viewpoint::Overview => above_canopy(
            scene,
            subject(scene).map_or_else(|| whole(scene), |subject| prospect(scene, subject)),
        ),
        Viewpoint::Ground => in_clearing(scene, dug_wall(scene).unwrap_or_else(|| ground(scene))),
        Viewpoint::Shore => in_clearing(scene, bank(scene).unwrap_or_else(|| shore(scene))),
        Viewpoint::Sky => above_canopy(scene, sky(scene)),
    }
}

/// The place with the highest score, away from the map's edges.
fn best(scene: &Scene, score: impl Fn(Vec2) -> f32) -> Vec2 {
    let spot =
        |(y, x)| scene.size_m() * (0.06 + 0.88 * Vec2::new(x as f32, y as f32) / (CANDIDATES - 1) as f32);
    let scored = ndarray::indices((CANDIDATES, CANDIDATES)).into_iter().map(spot).map(|at| (score(at), at));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are candidates").1
}

fn relief_m(scene: &Scene) -> f32 {
    (scene.range_m[1] - scene.range_m[0]).max(1e-3)
}

/// A high point, for preference a central one.
fn summit(scene: &Scene) -> Vec3 {
    let height =
        |at: Vec2| scene.surface_m(at) / relief_m(scene) - 0.6 * (at / scene.size_m() - 0.5).length();
    scene.above(best(scene, height), 0.0)
}

/// How far the ground in the first half of the way to `target` rises into view, as rise over run.
fn foreground(scene: &Scene, eye: Vec3, target: Vec2) -> f32 {
    let rise = |step: i32| {
        let at = eye.xz().lerp(target, 0.5 * 0.75f32.powi(step));
        (scene.surface_m(at) - eye.y) / at.distance(eye.xz()).max(1e-3)
    };
    (0..20).map(rise).fold(f32::MIN, f32::max)
}

/// The north-west and south-east corners of the first lake, or if its shores are bare, of the widest with woods.
fn lake(scene: &Scene) -> Option<[Vec2; 2]> {
    let corners = |lake: &Lake| {
        [0, 1]
            .map(|end| Vec2::new(lake.columns[end] as f32, lake.rows[end] as f32) * scene.land.grid.cell_m())
    };
    let is_wooded = |&[first, last]: &[Vec2; 2]| {
        let cover = |canopy: &Canopy, share: f32| {
            canopy.cover_around(first.midpoint(last), share * first.distance(last))
        };
        scene.canopy.iter().any(|canopy| (4..12).any(|tenths| cover(canopy, 0.1 * tenths as f32) > 0.05))
    };
    let first = corners(scene.water.lakes.first()?);
    let wooded = scene.water.lakes.iter().map(corners).filter(is_wooded);
    let widest = wooded.max_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])));
    Some(widest.filter(|_| !is_wooded(&first)).unwrap_or(first))
}

/// What an inland overview is of.
struct Subject {
    at: Vec2,
    distance_m: f32,
    /// The least fall of the line of sight to it, as drop over run.
    dip: f32,
}

/// The deepest digging, or else a lake.
fn subject(scene: &Scene) -> Option<Subject> {
    let (span_m, cell_m) = (scene.size_m().max_element(), scene.land.grid.cell_m());
    let dug = scene.land.dug_m.as_ref().and_then(|dug_m| {
        let deep_m = 0.15 * extremes(flat(dug_m))[1];
        let cells = dug_m.indexed_iter().filter(|&(_, &depth_m)| depth_m > deep_m);
        let [x, y, count] = cells
            .fold(DVec3::ZERO, |sum, ((y, x), _)| sum + DVec3::new(x as f64, y as f64, 1.0))
            .as_vec3()
            .into();
        (count > 0.0).then(|| Subject {
            at: Vec2::new(x, y) / count * cell_m,
            distance_m: (1.15 * count.sqrt() * cell_m).max(0.1 * span_m),
            dip: 0.3,
        })
    });
    let lake = lake(scene).map(|[first, last]| {
        let distance_m = (1.7 * first.distance(last)).clamp(0.2 * span_m, 0.3 * span_m);
        Subject { at: first.midpoint(last), distance_m, dip: 0.13 }
    });
    dug.or(lake).filter(|_| scene.relief.beyond != Beyond::Sea)
}

/// As low as shows the subject, from the side that puts high ground behind it and none in the way.
/// For preference it faces north, so that an afternoon sun crosses the slopes.
fn prospect(scene: &Scene, Subject { at, distance_m, dip }: Subject) -> Camera {
    let target = scene.above(at, 0.0);
    let view = |turn: i32| {
        let back = Vec2::from_angle(TAU * turn as f32 / 48.0);
        let rise =
            |way: Vec2, share: f32| (scene.surface_m(at + way * share * distance_m) - target.y) / distance_m;
        let across = |way: Vec2| [-0.2, 0.0, 0.2].map(|aside| Vec2::from_angle(aside).rotate(way));
        let clearing =
            |way| (4..=12).map(move |step| (rise(way, step as f32 / 12.0) + 0.05) * 12.0 / step as f32);
        let lift = across(back).into_iter().flat_map(clearing).fold(dip, f32::max);
        let behind =
            |way| (1..=8).map(move |step| rise(way, 0.25 * step as f32) / (1.0 + 0.25 * step as f32));
        let backdrop = across(-back).map(|way| behind(way).fold(0.0, f32::max)).iter().sum::<f32>() / 3.0;
        let eye = target + Vec3::new(back.x, lift, back.y) * distance_m;
        (2.0 * backdrop - lift + 0.06 * back.dot(Vec2::new(0.35, 0.94)), eye)
    };
    let eye = (0..48).map(view).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are sides").1;
    let camera = Camera::looking_at(eye, target);
    // The subject lies below the middle, and there is sky in the picture.
    Camera { pitch: (camera.pitch + 0.12).max(-0.26), ..camera }
}

/// The whole map, over low ground and for preference from the south-south-east.
fn whole(scene: &Scene) -> Camera {
    let (size, top_m) = (scene.size_m(), scene.top_m());
    let (back, up) = if scene.relief.beyond == Beyond::Sea { (0.66, 0.02) } else { (0.5, 0.065) };
    let span_m = (size.x * size.y).sqrt();
    let near = 0.5 + 0.5 * Vec2::new(0.35, 0.94);
    let stands = (-14..=14).map(|turn| {
        0.5 * size + Vec2::from_angle(0.22 * turn as f32).rotate(Vec2::new(0.35, 0.94)) * back * size
    });
    let in_the_way = |from: Vec2| {
        (1..8).map(|step| scene.surface_m(from.lerp(0.5 * size, 0.08 * step as f32))).sum::<f32>()
            / relief_m(scene)
            + 8.0 * (from / size - near).length()
    };
    let from =
        stands.min_by(|&a, &b| in_the_way(a).total_cmp(&in_the_way(b))).expect("there are places to stand");
    let middle_m = 0.5 * (scene.surface_m(0.5 * size) + scene.surface_m(from)) - 0.03 * span_m;
    let camera = Camera::looking_at(
        Vec3::new(from.x, top_m + (up * span_m).min(0.75 * scene.world.clouds.clearance_m), from.y),
        Vec3::new(0.5 * size.x, middle_m, 0.5 * size.y),
    );
    // Leave some sky in the picture.
    Camera { pitch: camera.pitch.max(-0.26), ..camera }
}

/// The angle from the nearest water that can be seen on the way to `target`, to the farthest.
fn water_seen(scene: &Scene, eye: Vec3, target: Vec2) -> f32 {
    let (mut skyline, mut seen) = (f32::MIN, 0.0);
    for step in (0..32).rev() {
        let at = eye.xz().lerp(target, 0.84f32.powi(step));
        let rise = (scene.surface_m(at) - eye.y) / at.distance(eye.xz()).max(1e-3);
        // Water at one's feet is the `shore` camera's subject.
        if scene.is_wet(at) {
            seen += if step > 16 { -0.02 } else { (rise - skyline).max(0.0) };
        }
        skyline = skyline.max(rise);
    }
    seen
}

/// On gentle, open ground, facing high ground with the sun to one side: across the lake, or else the summit.
fn ground(scene: &Scene) -> Camera {
    let (summit, span_m, lake) = (summit(scene), scene.size_m().max_element(), lake(scene));
    let aim = |at: Vec2| match lake {
        Some([first, last]) => {
            let middle = first.midpoint(last);
            scene.above(middle + (middle - at).normalize_or(Vec2::NEG_Y) * 0.15 * span_m, 0.0)
        }
        None => summit,
    };
    let layers: Vec<_> = layers::enabled(&scene.world.layers).collect();
    // The ground that the world is mostly made of, if that is not grass.
    let barren = layers.iter().enumerate().rfind(|(_, layer)| layer.covers_everything());
    let barren = barren.filter(|(_, layer)| layer.kind != Ground::Grass).map(|(index, _)| index);
    let score = |at: Vec2| {
        let (eye, target) = (scene.above(at, EYE_HEIGHT_M), aim(at));
        let to = target.xz() - at;
        let elevation = (target.y - eye.y) / to.length().max(1e-3);
        let dryness =
            (scene.ground_m(at) - scene.land.sea_level_m.unwrap_or(f32::MIN)) / (0.02 * relief_m(scene));
        let dryness = if scene.is_wet(at) { -1.0 } else { dryness };
        let clear = (elevation - foreground(scene, eye, target.xz())).min(0.2);
        let underfoot = barren.map_or_else(
            || 1.5 * scene.most_grass(at, 0.0).min(0.6),
            |layer| {
                3.0 * scene.share_of(layer, at) - 3.0 * scene.most_grass(at - 0.004 * span_m, 0.008 * span_m)
            },
        );
        let water = lake.map_or(0.0, |_| water_seen(scene, eye, target.xz()).min(0.09));
        10.0 * dryness.min(1.0) + 8.0 * clear + underfoot + 16.0 * water
            - 4.0 * scene.steepness(at)
            - 3.0 * hidden_share(scene, eye, to.normalize_or_zero()).min(2.0)
            - 3.0 * (elevation - 0.25).abs()
            - 2.0 * (to.length() / span_m - 0.25).abs()
            - 0.4 * to.normalize_or_zero().y
    };
    let at = best(scene, score);
    let camera = Camera::looking_at(scene.above(at, EYE_HEIGHT_M), aim(at));
    // Low enough to show the ground underfoot, if that leaves the high ground in the picture.
    Camera { pitch: (camera.pitch - 0.3).max(-0.1), ..camera }
}

/// On the floor of the deepest digging, facing a tall wall, and for preference one that the sun reaches
/// in the north. `None` if nothing was dug.
fn dug_wall(scene: &Scene) -> Option<Camera> {
    let dug_m = scene.land.dug_m.as_ref()?;
    let facing = |at: Vec2, toward: Vec2| {
        let depth_m = scene.value_of(dug_m, at);
        let rise = |turn: f32, depths: f32| {
            scene.ground_m(at + Vec2::from_angle(turn).rotate(toward) * depths * depth_m) - scene.ground_m(at)
        };
        let crowded = [-0.7, -0.35, 0.0, 0.35, 0.7].map(|turn| rise(turn, 1.2).abs()).iter().sum::<f32>();
        let wall = [-0.4, 0.0, 0.4].map(|turn| rise(turn, 2.5)).iter().sum::<f32>() / 3.0;
        let (wet, sunlit) = (f32::from(scene.is_wet(at)), toward.dot(Vec2::new(0.6, -0.8)));
        depth_m * (1.0 + 0.4 * sunlit - 3.0 * wet - scene.steepness(at)) + wall - crowded
    };
    let view = |at: Vec2| {
        let ways = (0..12).map(|turn| Vec2::from_angle(TAU * turn as f32 / 12.0));
        ways.map(|way| (facing(at, way), way)).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are ways")
    };
    let at = best(scene, |at| if scene.value_of(dug_m, at) > 0.0 { view(at).0 } else { f32::MIN });
    let (eye, toward) = (scene.above(at, EYE_HEIGHT_M), view(at).1);
    Some(Camera::looking_at(eye, eye + Vec3::new(toward.x, 0.14, toward.y)))
}

/// On the bank of a wide, gentle reach, looking upstream. `None` if there is no river, or if there is a sea or a lake to
/// look across.
fn bank(scene: &Scene) -> Option<Camera> {
    let has_shore = scene.land.sea_level_m.is_some() || !scene.water.lakes.is_empty();
    let rivers = scene.land.paths.rivers.iter().filter(|_| !has_shore);
    let stands = rivers.flat_map(|River { stations, .. }| {
        let step = stations.len().div_ceil(48);
        (0..stations.len())
            .step_by(step)
            .flat_map(move |index| [-1.0, 1.0].map(|side| (stations, index, side)))
    });
    let view = |(stations, index, side): (&Vec<Station>, usize, f32)| {
        let Station { at_m, height_m, width_m, .. } = stations[index];
        let eye = scene.above(
            aside_m(stations, index, side * (0.53 * width_m + 0.7)).into(),
            EYE_HEIGHT_M + 0.02 * width_m,
        );
        let is_far = |other: &&Station| distance(other.at_m, at_m) > 7.0 * width_m;
        let upstream = stations[..index].iter().rev().find(is_far)?;
        let target = Vec2::from(upstream.at_m).extend(upstream.height_m).xzy();
        let sun = DVec3::from(scene.world.sky.light_direction()).as_vec3();
        let toward_sun = eye.xz() + sun.xz().normalize_or_zero() * 0.2 * scene.size_m().x;
        let sunny = sun.y / sun.xz().length().max(1e-3) - foreground(scene, eye, toward_sun);
        let score = width_m.ln() + 20.0 * sunny.min(0.1)
            - 0.5 * sun.dot((target - eye).normalize_or_zero())
            - 2.0 * (eye.y - height_m) / (width_m + 10.0)
            - 4.0 * foreground(scene, eye, eye.xz().lerp(target.xz(), 4.0)).max(0.0)
            - hidden_share(scene, eye, (target - eye).xz().normalize_or_zero()).min(3.0)
            - 3.0 * (eye.xz() / scene.size_m() - 0.5).length();
        Some((score, Camera { pitch: 0.05, ..Camera::looking_at(eye, target) }))
    };
    stands.filter_map(view).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, camera)| camera)
}

/// Just off the shore, looking across as much water as there is toward the high ground. With no
/// water, low over the lowest ground.
fn shore(scene: &Scene) -> Camera {
    let (summit, span_m) = (summit(scene), scene.size_m().max_element());
    let wet = |at: Vec2| f32::from(scene.is_wet(at));
    let score = |at: Vec2| {
        let toward = (summit.xz() - at).normalize_or_zero();
        let along = |turn: f32, share: f32| wet(at + Vec2::from_angle(turn).rotate(toward) * share * span_m);
        let open_water = [0.004, 0.01, 0.02, 0.035, 0.05].map(|share| along(0.0, share)).iter().sum::<f32>();
        let shores = 1.0 - along(0.6, 0.025).min(along(-0.6, 0.025)) + 1.0 - along(0.0, 0.09);
        let eye = scene.above(at, EYE_HEIGHT_M);
        let clear =
            (summit.y - eye.y) / summit.xz().distance(at).max(1e-3) - foreground(scene, eye, summit.xz());
        // Depths are interpolated, so within a cell of the water, dry ground passes for wet.
        let around =
            [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|way| wet(at + way * scene.land.grid.cell_m()));
        6.0 * wet(at)
            + 2.0 * around.iter().product::<f32>()
            + 0.6 * open_water
            + shores
            + 4.0 * clear.clamp(-0.2, 0.1)
            - 0.5 * toward.y
            - (2.0 * scene.surface_m(at) - scene.ground_m(at) - scene.range_m[0]) / relief_m(scene) * 2.0
    };
    let camera = Camera::looking_at(scene.above(best(scene, score), EYE_HEIGHT_M + 0.0008 * span_m), summit);
    Camera { pitch: (camera.pitch - 0.25).max(0.0), ..camera }
}

/// Looking up from just over where the skybox is seen from, toward the sun's or the moon's side of the sky.
fn sky(scene: &Scene) -> Camera {
    let sun = scene.world.sky.light_direction();
    let middle = 0.5 * scene.size_m();
    let position = Vec3::new(middle.x, scene.top_m() + EYE_HEIGHT_M + 0.01 * relief_m(scene), middle.y);
    Camera { position, azimuth: sun[0].atan2(-sun[2]) as f32 + 0.3, pitch: 0.37, ortho: None }
}
