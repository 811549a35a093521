//! The low clouds' density at any point of layer space. `cloud_march.glsl` has the same shapes.

use glam::Vec3;
use ndarray::Array3;

use super::lanes::{LANES, Lanes, Packed, Points, greater, lanes, lesser, saturate};
use crate::r#gen::clouds::layer::{BELOW, BILLOW_PERIOD, Scale, decode};

/// The billows reach no farther than this out of the smooth outline, in voxels.
pub const REACH: f32 = 1.0;
/// How far each octave of billows moves the surface, in voxels for the whole range of the noise.
const AMPLITUDES: [f32; 3] = [1.9, 0.62, 0.21];
/// The width of each octave's larger bumps, in voxels.
const BUMPS: [f32; 3] = [2.0, 0.5, 0.125];
/// The texels by which one octave displaces the next, which curls it.
const CURL: f32 = 22.0;
/// A frayed edge has this much more of each finer octave.
const FRAYING: f32 = 1.6;
/// A frayed edge is thin, and starts this many voxels farther out to hide as much.
const FRINGE: f32 = 0.36;

pub struct Medium {
    outline: Packed,
    billows: Packed,
    pub scale: Scale,
    /// How far the billows have risen, in voxels.
    risen: f32,
}

/// Each octave's amplitude for a sample of some width. Those that would alias are faded out.
#[derive(Clone, Copy)]
pub struct Detail([f32; 3]);

impl Detail {
    #[inline(always)]
    pub fn for_width(voxels: f32) -> Self {
        let faded = |octave: usize| AMPLITUDES[octave] * saturate(1.5 - 1.5 / BUMPS[octave] * voxels);
        Self([faded(0), faded(1), faded(2)])
    }

    /// With only the first `octaves`.
    #[inline(always)]
    pub fn first(mut self, octaves: usize) -> Self {
        self.0[octaves..].fill(0.0);
        self
    }
}

#[inline(always)]
pub fn any_above(values: Lanes, level: f32) -> bool {
    values.iter().fold(false, |any, &value| any | (value > level))
}

impl Medium {
    pub fn new(outline: &Array3<u8>, billows: &Array3<u8>, scale: Scale, risen: f32) -> Self {
        Self { outline: Packed::new(outline), billows: Packed::new(billows), scale, risen }
    }

    /// The width of the tile, in voxels.
    pub fn side(&self) -> usize {
        self.outline.side()
    }

    /// The heights between which there is cloud.
    pub fn heights(&self) -> [f32; 2] {
        [-0.6 * BELOW, self.outline.top() - BELOW]
    }

    /// The distance to the smooth outline, which is negative inside.
    #[inline(always)]
    pub fn distance(&self, at: Vec3) -> f32 {
        greater(decode(self.outline.one(at + BELOW * Vec3::Y)), -at.y)
    }

    #[inline(always)]
    pub fn distances(&self, [x, y, z]: &Points) -> Lanes {
        let stored = self.outline.clamped(*x, lanes(|i| y[i] + BELOW), *z);
        lanes(|i| decode(stored[i]))
    }

    /// 1 where edges are frayed, low down, and 0 where they are crisp.
    #[inline(always)]
    fn frayed(&self, y: &Lanes) -> Lanes {
        let share = lanes(|i| saturate(1.0 - y[i] * (1.0 / self.scale.frayed_to)));
        lanes(|i| share[i] * share[i] * (3.0 - 2.0 * share[i]))
    }

    /// The voxels over which density rises from nothing to solid at each height.
    #[inline(always)]
    pub fn edge(&self, y: &Lanes) -> Lanes {
        let [crisp, soft] = self.scale.edge;
        let frayed = self.frayed(y);
        lanes(|i| crisp + (soft - crisp) * frayed[i])
    }

    /// How far inside a cloud each point is, in voxels. Well outside, the finer octaves are left out.
    #[inline(always)]
    pub fn depth(&self, points: &Points, Detail(amplitudes): Detail) -> Lanes {
        let distance = self.distances(points);
        let [x, y, z] = points;
        let frayed = self.frayed(y);
        let shape = Shape { smooth: lanes(|i| -distance[i]), y: *y, frayed };
        let depth = shape.swollen(&[0.0; LANES]);
        if amplitudes[0] == 0.0 || !any_above(depth, -REACH) {
            return depth;
        }

        let texels = self.billows.side() as f32 / BILLOW_PERIOD as f32;
        let [x, y, z] =
            [lanes(|i| x[i] * texels), lanes(|i| (y[i] - self.risen) * texels), lanes(|i| z[i] * texels)];
        let large = self.billows.tiled(x, y, z);
        let swell = lanes(|i| amplitudes[0] * (large[i] - 0.5));
        let depth = shape.swollen(&swell);
        if amplitudes[1] == 0.0 || !any_above(depth, -amplitudes[1]) {
            return depth;
        }

        // Each octave takes the axes in another order, so that its bumps do not line up with the last's.
        let curl = lanes(|i| CURL * large[i]);
        let medium = self.billows.tiled(
            lanes(|i| 4.0 * z[i] + curl[i]),
            lanes(|i| 4.0 * x[i]),
            lanes(|i| 4.0 * y[i] - curl[i]),
        );
        let gain = lanes(|i| 1.0 + FRAYING * frayed[i]);
        let swell = lanes(|i| swell[i] + gain[i] * amplitudes[1] * (medium[i] - 0.5));
        let depth = shape.swollen(&swell);
        if amplitudes[2] == 0.0 || !any_above(depth, -1.2 * amplitudes[2]) {
            return depth;
        }

        let curl = lanes(|i| 2.0 * CURL * medium[i]);
        let small = self.billows.tiled(
            lanes(|i| 16.0 * y[i] + curl[i]),
            lanes(|i| 16.0 * z[i] - curl[i]),
            lanes(|i| 16.0 * x[i]),
        );
        shape.swollen(&lanes(|i| swell[i] + gain[i] * amplitudes[2] * (small[i] - 0.5)))
    }
}

/// What the depth at eight points is made from, besides the billows.
struct Shape {
    smooth: Lanes,
    y: Lanes,
    frayed: Lanes,
}

impl Shape {
    #[inline(always)]
    fn swollen(&self, swell: &Lanes) -> Lanes {
        // Creases cut in fully, but bumps stand out less, or their tips would break off as crumbs.
        let held = lanes(|i| lesser(swell[i], 0.55 * swell[i] + 0.04));
        let sides = lanes(|i| self.smooth[i] + lesser(held[i] + FRINGE * self.frayed[i], REACH));
        // The base is where rising air reaches its dew point, so it is nearly level.
        lanes(|i| lesser(sides[i], 2.2 * self.y[i] + 0.4 * swell[i] + 0.3))
    }
}
