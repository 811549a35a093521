//! Stencils over part of a level.
//!
//! Each runs along the map as one long row. What it spoils at the ends of the true rows spreads no further than its
//! own reach, and is cut off by the caller.

use crate::r#gen::drainage::NEIGHBOURS;

/// The cells that rain runs before it is counted.
pub const RUN: usize = 7;

/// A map as one long row.
#[derive(Clone, Copy)]
pub struct Strip {
    pub width: usize,
    pub len: usize,
}

impl Strip {
    /// The neighbour to the east and south of every sample that has all eight.
    #[inline(always)]
    fn shifted(self, map: &[f32], [east, south]: [isize; 2]) -> &[f32] {
        let start = (self.width as isize * (1 + south) + 1 + east) as usize;
        &map[start..][..self.len - 2 * self.width - 2]
    }

    #[inline(always)]
    fn inner(self, map: &mut [f32]) -> &mut [f32] {
        &mut map[self.width + 1..self.len - self.width - 1]
    }

    /// Calls `value` with each sample and its neighbours to the west, east, north and south.
    #[inline(always)]
    pub fn crossed(self, map: &[f32], value: impl Fn([f32; 5]) -> f32) -> Vec<f32> {
        let (mut out, from) = (vec![0.0; self.len], |by| self.shifted(map, by).iter().copied());
        let around = from([-1, 0]).zip(from([1, 0])).zip(from([0, -1]).zip(from([0, 1])));
        for ((out, here), ((west, east), (north, south))) in
            self.inner(&mut out).iter_mut().zip(from([0, 0])).zip(around)
        {
            *out = value([here, west, east, north, south]);
        }
        out
    }

    /// This takes out a chequerboard entirely.
    #[inline(always)]
    pub fn blurred(self, map: &[f32]) -> Vec<f32> {
        self.crossed(map, |[here, west, east, north, south]| {
            0.5 * here + 0.125 * ((west + east) + (north + south))
        })
    }

    /// Smooths along crests and channels, and not across them, so that they lose their stair steps and keep their edge.
    /// It reaches `rounds` + 3 cells.
    #[inline(always)]
    pub fn streamlined(self, heights_m: &[f32], rounds: usize) -> Vec<f32> {
        // The second derivatives east, south and across.
        let bends = |map: &[f32]| {
            let mut across = vec![0.0; self.len];
            let [a, b, c, d] = [[1, 1], [-1, -1], [1, -1], [-1, 1]].map(|by| self.shifted(map, by));
            for (at, out) in self.inner(&mut across).iter_mut().enumerate() {
                *out = 0.25 * ((a[at] + b[at]) - (c[at] + d[at]));
            }
            let east = self.crossed(map, |[here, west, east, ..]| (west - here) + (east - here));
            [east, self.crossed(map, |[here, _, _, north, south]| (north - here) + (south - here)), across]
        };
        let [east, south, across] = bends(&self.blurred(&self.blurred(heights_m)));
        // The cosine and the sine of twice the angle of the way that bends least, shortened where no way stands out.
        let way = |at: usize| {
            let [difference, twist, total] = [east[at] - south[at], 2.0 * across[at], east[at] + south[at]];
            let scale = -total.signum() / ((difference * difference + twist * twist).sqrt() + 1e-12);
            [difference * scale, twist * scale]
        };
        let ways: Vec<_> = (0..self.len).map(way).collect();
        (0..rounds).fold(heights_m.to_vec(), |mut heights_m, _| {
            let [east, south, across] = bends(&heights_m);
            for (at, (height_m, [cos, sin])) in heights_m.iter_mut().zip(&ways).enumerate() {
                *height_m +=
                    0.17 * (east[at] * (1.0 + cos) + south[at] * (1.0 - cos) + 2.0 * sin * across[at]);
            }
            heights_m
        })
    }

    /// The cells that drain through each within [`RUN`] steps, water being shared among all lower
    /// neighbours by a power of the slope (Holmgren 1994).
    #[inline(always)]
    pub fn drained(self, heights_m: &[f32], per_m: f32) -> Vec<f32> {
        let mut total = vec![1e-12f32; self.len];
        let mut weights = Vec::with_capacity(NEIGHBOURS.len());
        for by @ [east, south] in NEIGHBOURS {
            // A little over 1/√2, or rills would keep to the rows and columns.
            let per_m = per_m * if east * south == 0 { 1.0 } else { 0.8 };
            let mut own = vec![0.0; self.len];
            let pairs = self.shifted(heights_m, [0, 0]).iter().zip(self.shifted(heights_m, by));
            for ((weight, total), (here, there)) in
                self.inner(&mut own).iter_mut().zip(self.inner(&mut total)).zip(pairs)
            {
                // The ceiling keeps the power finite, whatever the cell's size.
                let drop = ((here - there) * per_m).clamp(0.0, 1e3);
                *weight = drop * drop;
                *total += *weight;
            }
            weights.push(own);
        }
        total.iter_mut().for_each(|total| *total = 1.0 / *total);
        let (mut area, mut share) = (vec![1.0; self.len], vec![0.0; self.len]);
        for _ in 0..RUN {
            for ((share, area), per_weight) in share.iter_mut().zip(&mut area).zip(&total) {
                (*share, *area) = (*area * per_weight, 1.0);
            }
            for (weights, [east, south]) in weights.iter().zip(NEIGHBOURS) {
                let donors =
                    self.shifted(&share, [-east, -south]).iter().zip(self.shifted(weights, [-east, -south]));
                self.inner(&mut area)
                    .iter_mut()
                    .zip(donors)
                    .for_each(|(area, (share, weight))| *area += share * weight);
            }
        }
        area
    }
}
