//! Heaped clouds as clusters of spheres: each cloud is some thermals that rise from one level base.

use glam::Vec3;
use ndarray::Array2;

use super::volumes::Weather;
use crate::core::math::{heading, lerp, pow, smoothstep, wrapped};
use crate::core::random::Random;

/// The radii of the smallest and the largest cloud, in voxels. Anything smaller would be a crumb.
const RADII: [f32; 2] = [4.0, 21.0];
/// A sphere smaller than this is lost between the voxels.
const LEAST_PUFF: f32 = 1.0;
/// The most of a new cloud's footprint that may lie under older ones, at first and at last.
const OVERLAP: [f32; 2] = [0.12, 0.7];
/// A cloud's edge is too thin to hide anything for about this many voxels.
const THIN: f32 = 0.25;

#[derive(Clone, Copy)]
pub struct Puff {
    pub centre: Vec3,
    pub radius: f32,
}

/// Clouds are added in one order until they hide `cover` of the tile, so a higher cover keeps nearly all of them.
pub fn puffs(weather: &Weather, cover: f32, tallest: f32, towers: bool, random: Random) -> Vec<Puff> {
    let side = weather.nrows();
    let mut covered = Array2::from_elem((side, side), false);
    let mut wanted = (cover * covered.len() as f32) as usize;
    let mut puffs = Vec::new();
    let attempts = side * side / 6;
    for index in 0..attempts {
        // As the sky fills, clouds must settle for clearer air and for more overlap.
        let crowding = index as f32 / attempts as f32;
        let random = random.numbered(index);
        let [x, z] = [0, 1].map(|axis| random.unit(axis, 0) * side as f32);
        let gathering = weather[[z as usize % side, x as usize % side]];
        // The number of clouds falls about as the square of their size (Neggers et al. 2003).
        let rank = pow(random.unit(2, 0), lerp(1.6, 0.35, gathering));
        let radius = 1.0 / lerp(1.0 / RADII[0], 1.0 / RADII[1], rank);
        // Over the middle of the map a large cloud would show only its base, and shade half of the land.
        let [from_x, from_z] = [x, z].map(|along| along.min(side as f32 - along));
        let is_overhead = radius > 7.0 && from_x * from_x + from_z * from_z < 2.5 * radius * radius;
        let is_too_large = (radius * radius) as usize > wanted;
        if is_overhead
            || is_too_large
            || random.unit(3, 0) > 0.02 + crowding + 2.5 * gathering * gathering * gathering
        {
            continue;
        }
        let slenderness = if towers { lerp(0.5, 2.1, rank * rank * rank) } else { lerp(0.55, 1.0, rank) };
        let height = (radius * slenderness * lerp(0.7, 1.25, random.unit(4, 0))).clamp(2.2, tallest);
        let cloud = cloud(Vec3::new(x, 0.0, z), radius, height, random.named("thermals"));
        let mut footprint = footprint(&cloud, side);
        let area = footprint.len();
        footprint.retain(|&at| !covered[at]);
        if (footprint.len() as f32) < (1.0 - lerp(OVERLAP[0], OVERLAP[1], crowding)) * area as f32 {
            continue;
        }
        footprint.iter().for_each(|&at| covered[at] = true);
        wanted = wanted.saturating_sub(footprint.len());
        puffs.extend(cloud);
    }
    puffs
}

fn level(azimuth_deg: f32) -> Vec3 {
    let [east, south] = heading(azimuth_deg);
    Vec3::new(east, 0.0, south)
}

fn cloud(middle: Vec3, radius: f32, height: f32, random: Random) -> Vec<Puff> {
    let mut puffs = Vec::new();
    let along = level(360.0 * random.unit(0, 0));
    let across = Vec3::new(-along.z, 0.0, along.x);
    let stretch = lerp(1.0, 1.5, random.unit(1, 0));
    let lobes = [2, 3].map(|which| 360.0 * random.unit(which, 0));
    // The main turret, and two lesser ones: where each stands, and its share of the height.
    let turrets = [(0.3, 1.0), (0.65, 0.72), (0.75, 0.5)].map(|(out, share): (f32, f32)| {
        let unit = |what: u32| random.unit(what, share.to_bits());
        (
            out * radius * level(360.0 * unit(0)),
            share * if share < 1.0 { lerp(0.7, 1.25, unit(1)) } else { 1.0 },
        )
    });
    let widest = (0.3 * radius).min(0.42 * height).max(1.3);
    let count = (2.2 * radius * radius / (widest * widest)) as usize;
    let mut feet: Vec<(Vec3, f32)> = Vec::new();
    for thermal in 0..count {
        let unit = |what: u32| random.unit(thermal as u32, 1 + what);
        // A sunflower's spiral fills the base evenly, and two waves round it make bays and capes.
        let out = ((thermal as f32 + 0.3) / count as f32).sqrt();
        let azimuth_deg = 137.508 * thermal as f32 + 40.0 * unit(0);
        let lobed = 1.0
            + 0.22 * heading(2.0 * azimuth_deg + lobes[0])[0]
            + 0.25 * heading(3.0 * azimuth_deg + lobes[1])[0];
        let spot = level(azimuth_deg) * out * lobed * (radius - widest * 0.5);
        let foot = spot.x * stretch * along + spot.z / stretch * across;
        let under =
            |&(middle, share): &(Vec3, f32)| share * smoothstep(0.8, 0.15, foot.distance(middle) / radius);
        let vigour = turrets.iter().map(under).fold(0.15, f32::max) * lerp(0.55, 1.1, unit(1));
        let top = (height * vigour).clamp(lerp(1.6, 2.6, unit(2)).min(height), height);
        // A thermal widens as it rises.
        let width = (widest * lerp(0.6, 1.15, unit(3))).max(0.22 * top).min(0.7 * top).max(1.5);
        // One that stood apart would be a crumb, so it is drawn in until it overlaps its nearest neighbour.
        let gap = |&(other, own): &(Vec3, f32)| foot.distance(other) - 0.7 * (width + own);
        let nearest = feet.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let foot = nearest.map_or(foot, |nearest| foot.move_towards(nearest.0, gap(nearest).max(0.0)));
        feet.push((foot, width));
        let lean = 0.18 * along + 0.16 * foot / radius;
        rise(&mut puffs, middle + foot, lean, width, top, random.numbered(thermal));
    }
    puffs
}

/// One thermal: a wavering stack of spheres up to `top`, with smaller ones budding from it.
fn rise(puffs: &mut Vec<Puff>, foot: Vec3, lean: Vec3, width: f32, top: f32, random: Random) {
    let steps = ((top - 1.3 * width) / width).max(0.0).ceil() as u32;
    for step in 0..=steps {
        let unit = |what: u32| random.unit(step, what);
        let share = step as f32 / steps.max(1) as f32;
        let radius = width * lerp(1.0, 0.85, share) * lerp(0.72, 1.15, unit(0));
        let y = lerp(0.3 * width, top - radius, share);
        let waver = 0.7 * width * share * unit(1) * level(360.0 * unit(2));
        let centre = foot + y * (Vec3::Y + lean) + waver;
        puffs.push(Puff { centre, radius });
        for bud in 0..if step > 0 { 7 } else { 0 } {
            let unit = |what: u32| random.unit(step, 3 + 3 * bud + what);
            let up = lerp(-0.2, 0.9, unit(0));
            let outward = up * Vec3::Y + (1.0 - up * up).sqrt() * level(360.0 * unit(1));
            let own = radius * lerp(0.28, 0.68, unit(2) * unit(2));
            puffs.extend(
                (own > LEAST_PUFF).then_some(Puff { centre: centre + 0.8 * radius * outward, radius: own }),
            );
        }
    }
}

/// The columns of the tile that lie under some puffs, each once.
fn footprint(puffs: &[Puff], side: usize) -> Vec<[usize; 2]> {
    let corner =
        puffs.iter().fold(Vec3::MAX, |least, puff| least.min(puff.centre - puff.radius - 1.0)).floor();
    let far = puffs.iter().fold(Vec3::MIN, |most, puff| most.max(puff.centre + puff.radius + 1.0));
    let mut under =
        Array2::from_elem(((far.z - corner.z) as usize + 1, (far.x - corner.x) as usize + 1), false);
    for puff in puffs {
        let centre = puff.centre - corner;
        let reach = puff.radius - THIN;
        for z in (centre.z - reach).ceil() as usize..=(centre.z + reach) as usize {
            let half = (reach * reach - (z as f32 - centre.z) * (z as f32 - centre.z)).max(0.0).sqrt();
            ((centre.x - half).ceil() as usize..=(centre.x + half) as usize)
                .for_each(|x| under[[z, x]] = true);
        }
    }
    let column = |(z, x): (usize, usize)| {
        [wrapped(z as isize + corner.z as isize, side), wrapped(x as isize + corner.x as isize, side)]
    };
    under.indexed_iter().filter(|(_, is_under)| **is_under).map(|(at, _)| column(at)).collect()
}
