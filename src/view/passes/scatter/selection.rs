//! Which instances a view draws, and at which level of detail.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use crate::core::math::smoothstep;
use crate::view::passes::pass::Frame;
use crate::view::relief::Beyond;
use crate::view::scatter::{Chunk, Placed, Stand};

/// As `instance.glsl` takes it.
pub type Drawn = [[f32; 4]; 2];

/// One level fades into the next from this share of its reach.
const FADE: f32 = 0.85;
/// The first instances start to shrink away at this share of the whole reach. `canopy.glsl` has the same number.
const THINNING: f32 = 0.5;
/// So many copies of the map each way are as many as anyone could tell from the canopy's colour.
const MOST_COPIES: i32 = 3;

pub struct Reaches {
    /// The distance at which each mesh level ends, for an instance of scale 1. Impostors come after the last.
    pub meshes_m: Vec<f32>,
    pub impostors_m: f32,
    /// Whether the farthest shrink away.
    pub thins: bool,
    pub is_cut_off: bool,
}

impl Reaches {
    /// Where a level fades in and out. The one after the meshes is the impostors'.
    pub fn fades_m(&self, level: usize) -> Vec4 {
        let start_m = level.checked_sub(1).map_or(0.0, |finer| self.meshes_m[finer]);
        let end_m = self.meshes_m.get(level).copied().unwrap_or(1e30);
        Vec4::new(FADE * start_m - 1e-3, start_m, FADE * end_m - 1e-3, end_m)
    }
}

/// Each list has the nearest first, so that less is shaded in vain.
pub struct Selection {
    /// By level, and then by variant.
    pub meshes: Vec<Vec<Vec<Drawn>>>,
    pub impostors: Vec<Drawn>,
}

/// The map, or one of the copies that are drawn round it.
#[derive(Clone, Copy)]
struct MapCopy {
    /// −1 on each axis that is reflected.
    signs: Vec3,
    shift: Vec3,
}

impl MapCopy {
    /// Those that lie between two corners.
    fn all(frame: &Frame, [low, high]: [Vec2; 2], is_cut_off: bool) -> Vec<Self> {
        let size = frame.scene.size_m();
        let beyond = frame.scene.relief.beyond;
        let along = |axis: usize| {
            let own = (frame.view.eye.xz()[axis] / size[axis]).floor().clamp(-1e6, 1e6) as i32;
            let most = if is_cut_off || beyond == Beyond::Sea {
                0..=0
            } else if beyond.mirror().is_some() {
                -1..=1
            } else {
                own - MOST_COPIES..=own + MOST_COPIES
            };
            let is_between = move |&lap: &i32| {
                lap as f32 * size[axis] < high[axis] && (lap + 1) as f32 * size[axis] > low[axis]
            };
            most.filter(is_between).map(move |lap| {
                let is_reflected = beyond.mirror().is_some() && lap % 2 != 0;
                (if is_reflected { -1.0 } else { 1.0 }, (lap + i32::from(is_reflected)) as f32 * size[axis])
            })
        };
        let both = along(0).flat_map(|east| along(1).map(move |south| (east, south)));
        both.map(|(east, south)| Self {
            signs: Vec3::new(east.0, 1.0, south.0),
            shift: Vec3::new(east.1, 0.0, south.1),
        })
        .collect()
    }

    fn moved(self, at: Vec3) -> Vec3 {
        at * self.signs + self.shift
    }

    fn moved_box(self, corners: [Vec3; 2]) -> [Vec3; 2] {
        let [a, b] = corners.map(|corner| self.moved(corner));
        [a.min(b), a.max(b)]
    }

    /// The rectangle of the map that this draws between two corners.
    fn source(self, corners: [Vec2; 2]) -> [Vec2; 2] {
        let [a, b] = corners.map(|corner| (corner - self.shift.xz()) * self.signs.xz());
        [a.min(b), a.max(b)]
    }

    fn drawn(self, placed: &Placed, offset: Vec3, shrunk: f32) -> Drawn {
        let turn = placed.turn * self.signs * self.signs.element_product();
        let packed = f32::from(placed.variant % 8)
            + 8.0 * f32::from(placed.shade)
            + f32::from(placed.crowding) / 256.0;
        [offset.extend(placed.scale * shrunk).into(), turn.extend(packed).into()]
    }
}

pub fn select(frame: &Frame, stand: &Stand, reaches: &Reaches) -> Selection {
    let view = frame.view;
    let is_parallel = view.ortho_half_m.x > 0.0;
    let distance_m = |offset: Vec3| if is_parallel { -offset.y } else { offset.length() };
    let toward_light = Vec3::from(frame.scene.world.sky.light_direction().map(|along| along as f32));
    let depth_m =
        |offset: Vec3| if frame.casting.is_some() { -offset.dot(toward_light) } else { distance_m(offset) };
    let margin_m = 2.0 * stand.greatest_scale * stand.species.size_m();
    let half_m = margin_m + if is_parallel { view.ortho_half_m } else { Vec2::splat(reaches.impostors_m) };
    let corners = [view.eye.xz() - half_m, view.eye.xz() + half_m];

    let plainness = |at: Vec2| frame.scene.relief.beyond.mirror().map_or(1.0, |mirror| mirror.plainness(at));

    let mut chunks: Vec<(&Chunk, MapCopy, [Vec3; 2])> = Vec::new();
    for copy in MapCopy::all(frame, corners, reaches.is_cut_off) {
        let [north_west, south_east] = copy.source(corners);
        let all =
            stand.chunks(north_west, south_east).map(|chunk| (chunk, copy, copy.moved_box(chunk.bounds)));
        chunks.extend(all.filter(|&(.., bounds @ [low, high])| {
            distance_m(view.eye.clamp(low, high) - view.eye) < reaches.impostors_m
                && plainness((0.5 * frame.scene.size_m()).clamp(low.xz(), high.xz())) > 0.0
                && (!frame.culls || view.may_see(bounds))
        }));
    }
    let depth_of = |[low, high]: [Vec3; 2]| depth_m(low.midpoint(high) - view.eye);
    chunks.sort_by(|a, b| depth_of(a.2).total_cmp(&depth_of(b.2)));

    let variants = vec![Vec::new(); stand.species.meshes.len()];
    let mut selection = Selection { meshes: vec![variants; reaches.meshes_m.len()], impostors: Vec::new() };
    let fades_m: Vec<_> = (0..=reaches.meshes_m.len()).map(|level| reaches.fades_m(level)).collect();
    let by_depth =
        |a: &Drawn, b: &Drawn| depth_m(Vec3::from_slice(&a[0])).total_cmp(&depth_m(Vec3::from_slice(&b[0])));
    for (chunk, copy, bounds @ [low, high]) in chunks {
        // Farther off, it is not worth culling or sorting the instances one by one.
        let is_near = view.distance_m(bounds) < 4.0 * low.distance(high);
        let first = selection.impostors.len();
        for placed in &chunk.placed {
            let at = copy.moved(placed.at);
            let away_m = distance_m(at - view.eye);
            let last_m = reaches.impostors_m * (0.65 + 0.35 * f32::from(placed.rank) / 255.0);
            let shrunk =
                if reaches.thins { smoothstep(last_m, last_m * THINNING / 0.65, away_m) } else { 1.0 };
            let shrunk = shrunk * plainness(at.xz());
            if shrunk < 0.1 || is_near && frame.culls && !view.may_see(stand.species.box_of(at, placed.scale))
            {
                continue;
            }
            for (level, fade_m) in fades_m.iter().enumerate() {
                if (fade_m.x..fade_m.w).contains(&(away_m / (placed.scale * shrunk))) {
                    let meshes =
                        selection.meshes.get_mut(level).map(|own| &mut own[usize::from(placed.variant)]);
                    meshes.unwrap_or(&mut selection.impostors).push(copy.drawn(
                        placed,
                        at - view.eye,
                        shrunk,
                    ));
                }
            }
        }
        if is_near {
            selection.impostors[first..].sort_by(by_depth);
        }
    }
    selection.meshes.iter_mut().flatten().for_each(|list| list.sort_by(by_depth));
    selection
}
