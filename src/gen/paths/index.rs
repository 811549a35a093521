//! The straight pieces of all paths, sorted into bins by the ground that each can change.

use super::{Paths, Station, gradient, speed_m_s, tangent, to_free_m, whiteness};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep};
use crate::core::path::distance;

/// Along the map's longer side.
const MOST_BINS: f32 = 1024.0;

/// Pairs are its values at its start and at its end.
#[derive(Clone, Copy)]
pub struct Segment {
    pub from_m: [f32; 2],
    /// A unit vector.
    pub along: [f32; 2],
    pub length_m: f32,
    pub height_m: [f32; 2],
    pub half_m: [f32; 2],
    pub depth_m: [f32; 2],
    /// From −1 to 1: positive where the outside of a bend is on the right.
    pub bend: [f32; 2],
    pub speed_m_s: f32,
    pub whiteness: f32,
    /// 1 where ground that is too low is built up to it, and 0 on a bridge or in standing water.
    pub banked: f32,
    /// How far past its level part its banks run.
    pub bank_m: f32,
    /// It changes nothing that is farther off than this.
    pub reach_m: f32,
    pub is_road: bool,
}

/// Where a place is from a segment.
#[derive(Clone, Copy)]
pub struct Offset {
    /// The share of the way along, of the nearest point on the segment, and of that on its endless line.
    pub share: f32,
    pub unclamped: f32,
    pub away_m: f32,
    pub right_m: f32,
}

pub struct Index {
    segments: Vec<Segment>,
    /// Bin `b` holds the segments `entries[starts[b]..starts[b + 1]]`, in their order.
    starts: Vec<u32>,
    entries: Vec<u32>,
    bins: [usize; 2],
    per_m: f32,
}

impl Offset {
    #[inline(always)]
    pub fn of(self, [start, end]: [f32; 2]) -> f32 {
        lerp(start, end, self.share)
    }
}

impl Segment {
    /// Half the width that is level on a map with such cells. Less than three quarters of a cell could slip
    /// between the samples.
    #[inline(always)]
    pub fn level_half_m(&self, half_m: f32, cell_m: f32) -> f32 {
        if self.is_road { 1.15 * half_m + 0.75 * cell_m } else { half_m.max(0.75 * cell_m) }
    }

    #[inline(always)]
    fn offset(&self, at_m: [f32; 2]) -> Option<Offset> {
        let [east_m, south_m] = [at_m[0] - self.from_m[0], at_m[1] - self.from_m[1]];
        let ahead_m = east_m * self.along[0] + south_m * self.along[1];
        let right_m = south_m * self.along[0] - east_m * self.along[1];
        let past_m = (-ahead_m).max(ahead_m - self.length_m).max(0.0);
        let away_m2 = past_m * past_m + right_m * right_m;
        (away_m2 < self.reach_m * self.reach_m).then(|| {
            let unclamped = ahead_m / self.length_m;
            Offset { share: unclamped.clamp(0.0, 1.0), unclamped, away_m: away_m2.sqrt(), right_m }
        })
    }
}

fn segments(stations: &[Station], is_road: bool, cell_m: f32) -> impl Iterator<Item = Segment> {
    let to_free_m = to_free_m(stations);
    let bend = move |index: usize| {
        let ends = [index.saturating_sub(2), (index + 2).min(stations.len() - 1)];
        let [before, after] = ends.map(|end| tangent(stations, end));
        let run_m = distance(stations[ends[0]].at_m, stations[ends[1]].at_m).max(1e-6);
        // Meanders are tightest at a radius of about three widths.
        (3.0 * stations[index].width_m * (before[1] * after[0] - before[0] * after[1]) / run_m)
            .clamp(-1.0, 1.0)
    };
    stations.array_windows().enumerate().filter_map(move |(index, [from, to])| {
        let length_m = Some(distance(from.at_m, to.at_m)).filter(|&length_m| length_m > 0.0)?;
        let half_m = 0.5 * from.width_m.max(to.width_m);
        let bank_m = 3.0 * half_m + 1.5 * cell_m;
        let fade_m = if is_road { 1e-3 } else { bank_m };
        let is_bridge = is_road && from.is_free && to.is_free;
        let near_m = if is_road { f32::from(!is_bridge) } else { to_free_m[index].min(to_free_m[index + 1]) };
        let mut segment = Segment {
            from_m: from.at_m,
            along: [0, 1].map(|axis| (to.at_m[axis] - from.at_m[axis]) / length_m),
            length_m,
            height_m: [from.height_m, to.height_m],
            half_m: [0.5 * from.width_m, 0.5 * to.width_m],
            depth_m: [from.depth_m, to.depth_m],
            bend: [index, index + 1].map(bend),
            speed_m_s: if is_road { 0.0 } else { speed_m_s(stations, index) },
            whiteness: whiteness(gradient(stations, index)),
            banked: smoothstep(0.0, fade_m, near_m),
            bank_m,
            reach_m: 0.0,
            is_road,
        };
        segment.reach_m = segment.level_half_m(half_m, cell_m) + bank_m;
        Some(segment)
    })
}

impl Index {
    /// `grid` is the base map's. It serves any finer one.
    pub fn new(paths: &Paths, grid: &Grid) -> Self {
        Self::with_longer_banks(paths, grid, |_| 0.0)
    }

    pub fn with_longer_banks(paths: &Paths, grid: &Grid, more_m: impl Fn(&Segment) -> f32) -> Self {
        let lines = paths.lines().enumerate();
        let own =
            lines.flat_map(|(number, line)| segments(line, number >= paths.rivers.len(), grid.cell_m()));
        let size_m = [grid.x, grid.y].map(|axis| axis.length_m as f32);
        let mut all = Vec::new();
        for mut segment in own {
            let more_m = more_m(&segment).min(grid.longer_m() as f32);
            segment.bank_m += more_m;
            segment.reach_m += more_m;
            let laps = |axis: usize| {
                let lap = |side: f32| {
                    ((segment.from_m[axis] + side * (segment.reach_m + segment.length_m)) / size_m[axis])
                        .floor() as i32
                };
                let own = (segment.from_m[axis] / size_m[axis]).floor() as i32;
                if grid.x.wraps { lap(-1.0).max(own - 1)..=lap(1.0).min(own + 1) } else { 0..=0 }
            };
            for lap in laps(0).flat_map(|east| laps(1).map(move |south| [east, south])) {
                let from_m = [0, 1].map(|axis| segment.from_m[axis] - lap[axis] as f32 * size_m[axis]);
                all.push(Segment { from_m, ..segment });
            }
        }
        Self::binned(all, size_m)
    }

    fn binned(segments: Vec<Segment>, size_m: [f32; 2]) -> Self {
        let total_m: f64 = segments.iter().map(|segment| f64::from(segment.reach_m)).sum();
        let longer_m = size_m[0].max(size_m[1]);
        let mean_m = if segments.is_empty() { longer_m } else { (total_m / segments.len() as f64) as f32 };
        let per_m = 1.0 / (0.7 * mean_m).max(longer_m / MOST_BINS);
        let bins = size_m.map(|side_m| (side_m * per_m) as usize + 1);
        let covered = |segment: &Segment| {
            let [columns, rows] = [0, 1].map(|axis| {
                let start_m = segment.from_m[axis];
                let end_m = start_m + segment.length_m * segment.along[axis];
                let bin = |at_m: f32| ((at_m * per_m) as usize).min(bins[axis] - 1);
                bin(start_m.min(end_m) - segment.reach_m)..bin(start_m.max(end_m) + segment.reach_m) + 1
            });
            rows.map(move |row| row * bins[0] + columns.start..row * bins[0] + columns.end)
        };
        let mut starts = vec![0u32; bins[0] * bins[1] + 2];
        segments
            .iter()
            .flat_map(covered)
            .for_each(|bins| starts[2..][bins].iter_mut().for_each(|count| *count += 1));
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        let mut entries = vec![0; starts[starts.len() - 1] as usize];
        for (number, segment) in (0..).zip(&segments) {
            for bin in covered(segment).flatten() {
                entries[starts[bin + 1] as usize] = number;
                starts[bin + 1] += 1;
            }
        }
        Self { segments, starts, entries, bins, per_m }
    }

    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    #[inline(always)]
    fn bin(&self, at_m: [f32; 2]) -> &[u32] {
        let [column, row] =
            [0, 1].map(|axis| ((at_m[axis] * self.per_m) as u32 as usize).min(self.bins[axis] - 1));
        let bin = row * self.bins[0] + column;
        &self.entries[self.starts[bin] as usize..self.starts[bin + 1] as usize]
    }

    /// A quick test that nothing reaches a place on the map. If it fails, something may.
    #[inline(always)]
    pub fn is_clear(&self, at_m: [f32; 2]) -> bool {
        self.bin(at_m).is_empty()
    }

    /// The segments that reach a place on the map, rivers first.
    #[inline(always)]
    pub fn near(&self, at_m: [f32; 2]) -> impl Iterator<Item = (&Segment, Offset)> {
        self.bin(at_m).iter().filter_map(move |&entry| {
            let segment = &self.segments[entry as usize];
            Some((segment, segment.offset(at_m)?))
        })
    }

    /// The road or river whose edge is nearest to a place, with the distance to that edge, which is negative on it.
    #[inline(always)]
    pub fn nearest(&self, at_m: [f32; 2], is_road: bool) -> Option<(&Segment, Offset, f32)> {
        let own = self.near(at_m).filter(|(segment, _)| segment.is_road == is_road);
        let edges = own.map(|(segment, offset)| (segment, offset, offset.away_m - offset.of(segment.half_m)));
        edges.reduce(|best, next| if next.2 < best.2 { next } else { best })
    }
}
