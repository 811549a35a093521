//! A ray through the low clouds: how much of it they stop, and where.

use glam::Vec3;

use super::lanes::{LANES, Lanes, Points, greater, lanes, lesser, saturate};
use super::medium::{Detail, Medium, REACH, any_above};
use crate::core::math::exp;

/// The height that the ground's curve adds to a ray, for each square metre of distance.
pub const CURVATURE: f32 = 0.5 / 6.36e6;
/// A ray that lets less than this through is taken to be stopped.
const OPAQUE: f32 = 0.006;
/// The most opacity that is lit as one point.
const STRATUM: f32 = 0.1251;
/// The shortest and the longest step near cloud, in voxels.
const STEPS: [f32; 2] = [0.075, 0.9];
/// A ray leaps by the distance field until it is this near to where there may be cloud, in voxels.
const NEAR: f32 = 0.12;
/// No ray is followed for more voxels than this.
const LONGEST: f32 = 3000.0;

/// A ray in layer space, by its distance in metres. Over a curved Earth it is a parabola.
#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3,
    pub per_m: Vec3,
    pub curvature: f32,
}

impl Ray {
    #[inline(always)]
    pub fn at(&self, along_m: f32) -> Vec3 {
        self.origin + self.per_m * along_m + Vec3::Y * (self.curvature * along_m * along_m)
    }

    #[inline(always)]
    pub fn points(&self, along_m: &Lanes) -> Points {
        let Self { origin, per_m, curvature } = self;
        [
            lanes(|i| origin.x + per_m.x * along_m[i]),
            lanes(|i| origin.y + (per_m.y + curvature * along_m[i]) * along_m[i]),
            lanes(|i| origin.z + per_m.z * along_m[i]),
        ]
    }

    /// Where it rises through a height. 0 if it starts above that.
    pub fn reaches_m(&self, y: f32) -> f32 {
        let rise = greater(y - self.origin.y, 0.0);
        2.0 * rise
            / greater(
                self.per_m.y + (self.per_m.y * self.per_m.y + 4.0 * self.curvature * rise).sqrt(),
                1e-12,
            )
    }
}

/// Points at which a ray is scattered, each with its share of the ray. Unused lanes have no weight.
#[derive(Default)]
pub struct Events {
    pub along_m: Lanes,
    pub weight: Lanes,
}

/// Cuts a ray's opacity into equal strata, each lit at its mean distance. Those distances move smoothly from one
/// pixel to the next, wherever the steps fall, so the picture has neither noise nor bands.
#[derive(Default)]
struct Strata {
    events: Events,
    count: usize,
    weight: f32,
    moment: f32,
}

impl Strata {
    /// Returns what it has no room for.
    #[inline(always)]
    fn add(&mut self, weight: f32, along_m: f32) -> f32 {
        let taken = lesser(weight, STRATUM - self.weight);
        self.weight += taken;
        self.moment += taken * along_m;
        weight - taken
    }

    #[inline(always)]
    fn close(&mut self) {
        if self.weight > 1e-4 {
            self.events.along_m[self.count] = self.moment / self.weight;
            self.events.weight[self.count] = self.weight;
            self.count += 1;
        }
        [self.weight, self.moment] = [0.0; 2];
    }

    #[inline(always)]
    fn take(&mut self) -> Events {
        let mut events = std::mem::take(&mut self.events);
        let last_m = events.along_m[self.count - 1];
        events.along_m[self.count..].fill(last_m);
        self.count = 0;
        events
    }
}

/// The integral of a density that is the square of `x` from 0 to 1, and then stays.
#[inline(always)]
fn ramp_integral(x: f32) -> f32 {
    let rising = saturate(x);
    rising * rising * rising * (1.0 / 3.0) + greater(x - 1.0, 0.0)
}

/// The part of a ray that is within the layer.
#[derive(Clone, Copy, Default)]
struct Crossing {
    from_m: f32,
    end_m: f32,
    /// The least distance in which it moves by a voxel.
    voxel_m: f32,
}

impl Crossing {
    #[inline(always)]
    fn new(medium: &Medium, ray: &Ray, farthest_m: f32) -> Self {
        let [low, high] = medium.heights();
        let [from_m, end_m] = [ray.reaches_m(low), ray.reaches_m(high)];
        let voxel_m = 1.0 / (ray.per_m + Vec3::Y * (2.0 * ray.curvature * end_m)).length();
        Self { from_m, end_m: end_m.min(farthest_m).min(from_m + LONGEST * voxel_m), voxel_m }
    }
}

/// How far each of some rays from one origin goes before it first comes near a cloud, or `farthest_m` if it never does.
#[inline(always)]
pub fn approach(medium: &Medium, rays: &[Ray; LANES], farthest_m: f32) -> Lanes {
    let crossings = lanes(|i| Crossing::new(medium, &rays[i], farthest_m));
    let [end_m, voxel_m] = [lanes(|i| crossings[i].end_m), lanes(|i| crossings[i].voxel_m)];
    let [east, up, south] = [0, 1, 2].map(|axis| lanes(|i| rays[i].per_m[axis]));
    let curvature = lanes(|i| rays[i].curvature);
    let origin = rays[0].origin;
    let mut along_m = lanes(|i| crossings[i].from_m);
    loop {
        let distance = medium.distances(&[
            lanes(|i| origin.x + east[i] * along_m[i]),
            lanes(|i| origin.y + (up[i] + curvature[i] * along_m[i]) * along_m[i]),
            lanes(|i| origin.z + south[i] * along_m[i]),
        ]);
        let leap_m = lanes(|i| {
            let goes_on = (distance[i] > REACH + NEAR) & (along_m[i] < end_m[i]);
            if goes_on { (distance[i] - REACH + NEAR) * voxel_m[i] } else { 0.0 }
        });
        if !any_above(leap_m, 0.0) {
            return lanes(|i| if along_m[i] < end_m[i] { along_m[i] } else { farthest_m });
        }
        along_m = lanes(|i| along_m[i] + leap_m[i]);
    }
}

/// Returns the share of the ray that gets through. A sample is `width(distance)` voxels wide. If there is an `events`,
/// it is given the scattering points from near to far, a batch at a time.
#[inline(always)]
pub fn march(
    medium: &Medium,
    ray: &Ray,
    [nearest_m, farthest_m]: [f32; 2],
    width: impl Fn(f32) -> f32,
    mut batches: Option<&mut Vec<Events>>,
) -> f32 {
    let Crossing { from_m, end_m, voxel_m } = Crossing::new(medium, ray, farthest_m);
    let mut along_m = from_m.max(nearest_m);
    let mut strata = Strata::default();
    let mut through = 1.0;
    // The depth at the last sample, in widths of an edge, if that was just before here.
    let mut previous = None;
    while along_m < end_m && through > OPAQUE {
        let clear = medium.distance(ray.at(along_m)) - REACH;
        if clear > NEAR {
            along_m += (clear + NEAR) * voxel_m;
            previous = None;
            strata.close();
        } else {
            let width = width(along_m);
            let step = (1.6 * width).clamp(STEPS[0], STEPS[1])
                * if previous.is_none_or(|depth| depth < -4.0) { 1.5 } else { 1.0 };
            let step_m = step * voxel_m;
            let ends_m = lanes(|i| along_m + (i + 1) as f32 * step_m);
            let points = ray.points(&ends_m);
            let depth = medium.depth(&points, Detail::for_width(width));
            let edge = medium.edge(&points[1]);
            // A wide sample blurs the edge, outward as much as inward.
            let blur = lesser(1.2 * width, 0.6);
            let after = lanes(|i| (depth[i] + 0.4 * blur) / (edge[i] + blur));
            let first = previous.unwrap_or(lesser(after[0], 0.0) - 0.1);
            let before = lanes(|i| if i == 0 { first } else { after[i - 1] });
            previous = Some(after[LANES - 1]);
            along_m = ends_m[LANES - 1];
            if !any_above(lanes(|i| greater(before[i], after[i])), 0.0) {
                strata.close();
            } else {
                // With depth linear along a step, the step's density has an exact mean.
                let optical = lanes(|i| {
                    let change = after[i] - before[i];
                    let sloped = (ramp_integral(after[i]) - ramp_integral(before[i])) / change;
                    medium.scale.extinction
                        * step
                        * if change.abs() > 1e-2 { sloped } else { saturate(after[i]) * saturate(after[i]) }
                });
                let passed = lanes(|i| exp(-optical[i]));
                // Light is scattered past where the step enters the cloud, by about a mean free path.
                let scattered_m = lanes(|i| {
                    let entry = if before[i] < 0.0 {
                        saturate(before[i] / (before[i] - after[i] - 1e-6))
                    } else {
                        0.0
                    };
                    ends_m[i] - step_m * (1.0 - entry) * (1.0 - 1.0 / (2.0 + 0.5 * optical[i]))
                });
                for i in 0..LANES {
                    let mut stopped = through * (1.0 - passed[i]);
                    through -= stopped;
                    let Some(batches) = batches.as_deref_mut() else { continue };
                    while stopped > 0.0 {
                        stopped = strata.add(stopped, scattered_m[i]);
                        if stopped > 0.0 {
                            strata.close();
                        }
                        if strata.count == LANES {
                            batches.push(strata.take());
                        }
                    }
                }
            }
        }
        if strata.count == LANES {
            batches.iter_mut().for_each(|batches| batches.push(strata.take()));
        }
    }
    strata.close();
    if strata.count > 0 {
        batches.iter_mut().for_each(|batches| batches.push(strata.take()));
    }
    // What the march left off at is as good as nothing, even of the sun.
    saturate((through - OPAQUE) / (1.0 - OPAQUE))
}
