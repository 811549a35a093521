//! From a rough chain of stations to a river's line: smooth, joined to what it runs into, and meandering.

use std::f32::consts::TAU;

use super::catchments::End;
use super::profile;
use crate::core::math::{lerp, ordered, smoothstep, split};
use crate::core::path::distance;
use crate::core::random::Random;
use crate::r#gen::paths::{
    EDGE, LAKE, River, SEA, Station, aside_m, chainage_m, gradient, tangent, to_free_m,
};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::standing::Standing;

/// The shortest and the longest meanders, in widths (Leopold and Wolman 1960).
const WAVELENGTH: [f32; 2] = [10.0, 14.0];
/// The farthest that a meander swings from the valley's line, in widths.
const SWING: f32 = 2.6;
/// The gradients at which meanders begin, and at which they are whole.
const GENTLE: [f32; 2] = [0.06, 0.018];
/// No two stations are closer than this share of the map, or of a cell.
const CLOSEST: [f32; 2] = [1.0 / 8192.0, 1.0 / 16.0];

pub struct Shaper<'a> {
    pub land: &'a Land,
    pub standing: &'a Standing,
    /// The cells that rough lines were found on.
    pub cell_m: f32,
    /// From 0 for none, to 1 for the usual.
    pub meander: f32,
    /// Places that meanders leave the line on.
    pub pins_m: &'a [[f32; 2]],
    pub random: Random,
}

impl Shaper<'_> {
    /// Takes the grid's corners out of a chain of cells. The ends stay.
    pub fn smooth(&self, rough: &mut [Station]) {
        let widest = rough.iter().map(|station| station.width_m).fold(0.0, f32::max) / self.cell_m;
        for round in 0..(5.0 + 3.0 * widest * widest).min(400.0) as usize {
            let mut before = rough[0];
            for index in 1..rough.len() - 1 {
                let own = rough[index];
                // A wide river cannot turn as sharply as its own headwaters.
                let cells = own.width_m / self.cell_m;
                let share = 0.5 * (5.0 + 3.0 * cells * cells - round as f32).clamp(0.0, 1.0);
                rough[index] = own.toward(&before.toward(&rough[index + 1], 0.5), share);
                before = own;
            }
        }
    }

    /// The river along `rough`, whose heights are the highest that the water may be. It has no name yet. `None` if it has no
    /// length on land.
    pub fn to_end(&self, rough: &[Station], end: End) -> Option<River> {
        let into = match end {
            End::Sea => SEA,
            End::Lake => LAKE,
            End::Edge => EDGE,
            End::River => {
                let mouth_m = rough.last()?.at_m;
                let away = |own: &Station| {
                    ordered(distance(self.land.grid.nearest_copy_m(own.at_m, mouth_m), mouth_m))
                };
                let nearest =
                    self.land.paths.rivers.iter().min_by_key(|river| river.stations.iter().map(away).min());
                return self.to_river(rough, nearest?);
            }
        };
        self.finish(self.resampled(rough), into, None)
    }

    /// The same, for a tributary of `other`.
    pub fn to_river(&self, rough: &[Station], other: &River) -> Option<River> {
        let mut line = self.resampled(rough);
        let end_m = self.join(&mut line, &other.stations)?;
        self.finish(self.resampled(&line), &other.name, Some(end_m))
    }

    fn finish(&self, mut line: Vec<Station>, into: &str, end_m: Option<f32>) -> Option<River> {
        profile::flood(&mut line, self.land, self.standing);
        // Of the standing water at either end, it keeps just enough to be seen to reach it.
        let first = line.iter().position(|station| !station.is_free)?;
        let last = line.iter().rposition(|station| !station.is_free)?;
        if [SEA, LAKE].contains(&into) {
            let shore_m = line[last].at_m;
            let is_far =
                |own: &Station| distance(own.at_m, shore_m) > self.land.grid.cell_m() + 2.0 * own.width_m;
            let far = line[last..].iter().position(is_far);
            line.truncate(far.map_or(line.len(), |far| last + far + 1));
            // It drops its load, and shoals.
            let along_m = chainage_m(&line);
            for (station, own_m) in line.iter_mut().zip(&along_m) {
                let widths = (along_m[along_m.len() - 1] - own_m) / station.width_m;
                station.depth_m *= lerp(0.1, 1.0, smoothstep(0.0, 6.0, widths));
            }
        }
        line.drain(..first.saturating_sub(2));
        if line.len() < 3 {
            return None;
        }
        profile::grade(&mut line, self.land, self.standing, end_m);
        self.wind(&mut line);
        profile::grade(&mut line, self.land, self.standing, end_m);
        line.dedup_by_key(|station| station.at_m);
        (line.len() > 1).then(|| River { name: String::new(), into: into.into(), stations: line })
    }

    /// Smooth, from 0 to 1, with a new value at each whole number.
    fn noise(&self, along: f32, stream: u32) -> f32 {
        let (whole, share) = split(along);
        let [from, to] = [0, 1].map(|step| self.random.unit((whole + step) as u32, stream));
        lerp(from, to, smoothstep(0.0, 1.0, share))
    }

    /// How far a station may be moved, for the sake of the pins and of the map's edge.
    fn freedom_m(&self, at_m: [f32; 2]) -> f32 {
        let grid = &self.land.grid;
        let size_m = [grid.x, grid.y].map(|axis| axis.length_m as f32);
        let edges_m = [0, 1]
            .map(|axis| at_m[axis].min(size_m[axis] - at_m[axis]))
            .into_iter()
            .filter(|_| !grid.x.wraps);
        self.pins_m
            .iter()
            .map(|&pin_m| distance(pin_m, at_m))
            .chain(edges_m)
            .fold(f32::MAX, f32::min)
            .max(0.0)
    }

    /// Lets a drawn line slip toward the lowest ground near it, and gives it slight, uneven bends.
    pub fn wander(&self, rough: &mut [Station]) {
        let Land { grid, heights_m, .. } = self.land;
        let along_m = chainage_m(rough);
        let length_m = along_m[rough.len() - 1];
        let width_m = rough.iter().map(|station| station.width_m).fold(self.cell_m, f32::max);
        let most_m = 5.0 * self.meander.min(1.0) * width_m;
        let lowest_m = |index: usize| {
            let cost_m =
                |right_m: f32| grid.at_m(heights_m, aside_m(rough, index, right_m)) + 0.08 * right_m.abs();
            let rights_m = (-8..=8).map(|eighths| most_m * eighths as f32 / 8.0);
            rights_m.min_by_key(|&right_m| ordered(cost_m(right_m))).unwrap_or(0.0)
        };
        let mut rights_m: Vec<_> = (0..rough.len()).map(lowest_m).collect();
        let per_width = width_m * rough.len() as f32 / length_m.max(width_m);
        profile::blur(&mut rights_m, (3.0 * per_width * per_width).clamp(4.0, 2000.0) as usize);
        let moved = |(index, station): (usize, &Station)| {
            let widths = along_m[index] / width_m;
            let bends = 0.9 * (self.noise(widths / 9.0, 2) - 0.5) + 0.4 * (self.noise(widths / 3.7, 3) - 0.5);
            let free_m = self.freedom_m(station.at_m).min(along_m[index]).min(length_m - along_m[index]);
            let at_m = aside_m(
                rough,
                index,
                (rights_m[index] + most_m * bends) * smoothstep(0.0, 6.0 * width_m, free_m),
            );
            Station { at_m, height_m: grid.at_m(heights_m, at_m), ..*station }
        };
        let moved: Vec<_> = rough.iter().enumerate().map(moved).collect();
        rough.copy_from_slice(&moved);
    }

    fn spacing_m(&self, station: &Station, gradient: f32) -> f32 {
        let grid = &self.land.grid;
        let widths = if gradient < 1.5 * GENTLE[0] { 0.75 } else { 2.0 };
        let closest_m = (CLOSEST[0] * grid.longer_m() as f32).max(CLOSEST[1] * grid.cell_m());
        (widths * station.width_m).min(0.7 * self.cell_m).max(closest_m).max(0.2 * station.width_m)
    }

    /// The quadratic B-spline of some stations, from the first of them to the last.
    fn resampled(&self, controls: &[Station]) -> Vec<Station> {
        let last = controls.len() - 1;
        let at = |along: f32| {
            let (index, share) = split(along + 0.5);
            let own = (index as usize).min(last);
            let mirrored = |inner: usize| controls[inner].toward(&controls[own], 2.0);
            let before = if own == 0 { mirrored(1) } else { controls[own - 1] };
            let after = if own == last { mirrored(last - 1) } else { controls[own + 1] };
            let [from, to] = [before, after].map(|other| controls[own].toward(&other, 0.5));
            from.toward(&controls[own], share).toward(&controls[own].toward(&to, share), share)
        };
        // The stations that each span between controls should have, counted from the source.
        let mut counts = vec![0.0];
        for (index, [from, to]) in controls.array_windows().enumerate() {
            counts.push(
                counts[index]
                    + distance(from.at_m, to.at_m) / self.spacing_m(from, gradient(controls, index)),
            );
        }
        let pieces = (counts[last].ceil() as usize).max(2);
        let inner = (1..pieces).map(|piece| {
            let count = counts[last] * piece as f32 / pieces as f32;
            let span = counts.partition_point(|&before| before <= count).clamp(1, last) - 1;
            at(span as f32 + (count - counts[span]) / (counts[span + 1] - counts[span]).max(1e-9))
        });
        [controls[0]].into_iter().chain(inner).chain([controls[last]]).collect()
    }

    /// Ends `line` on a station of `other`, where it first comes near that. Returns the level there.
    fn join(&self, line: &mut Vec<Station>, other: &[Station]) -> Option<f32> {
        let grid = &self.land.grid;
        let mouth = *line.last()?;
        let seen =
            |station: &Station| Station { at_m: grid.nearest_copy_m(station.at_m, mouth.at_m), ..*station };
        let nearest = |at_m: [f32; 2], range: std::ops::Range<usize>| {
            range
                .map(|index| (distance(seen(&other[index]).at_m, at_m), index))
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let (_, junction) = nearest(mouth.at_m, 0..other.len())?;
        let window = junction.saturating_sub(80)..other.len().min(junction + 80);
        let near_m = other[junction].width_m + 1.5 * mouth.width_m + 0.6 * self.cell_m;
        let is_close = |&index: &usize| distance(line[index].at_m, mouth.at_m) < 8.0 * near_m;
        let touches = (0..line.len()).filter(is_close).find_map(|index| {
            Some((index, nearest(line[index].at_m, window.clone()).filter(|found| found.0 < near_m)?.1))
        });
        let (kept, mut junction) = touches.unwrap_or((line.len() - 1, junction));
        // It comes in pointing downstream.
        let touch_m = other[junction].at_m;
        while junction + 1 < other.len() && distance(other[junction + 1].at_m, touch_m) < 0.6 * near_m {
            junction += 1;
        }
        let Station { at_m, height_m, .. } = seen(&other[junction]);
        line.truncate(kept);
        let last = *line.last()?;
        line.extend([0.5, 1.0].map(|share| last.toward(&Station { at_m, ..last }, share)));
        line.last_mut()?.at_m = at_m;
        Some(height_m)
    }

    /// Swings a graded line from side to side, as far as the valley's floor has room.
    fn wind(&self, line: &mut [Station]) {
        let grid = &self.land.grid;
        let along_m = chainage_m(line);
        let length_m = along_m[line.len() - 1];
        let to_free_m = to_free_m(line);
        let size_m = [grid.x, grid.y].map(|axis| axis.length_m as f32);
        // Bends are counted from the mouth, which moves less than the source does from one size to another.
        let mut turns = vec![0.0f32; line.len()];
        for index in (0..line.len() - 1).rev() {
            let widths = lerp(WAVELENGTH[0], WAVELENGTH[1], self.noise(1.3 * turns[index + 1], 0));
            turns[index] =
                turns[index + 1] + (along_m[index + 1] - along_m[index]) / (widths * line[index].width_m);
        }
        // Toward the left and the right.
        let mut swings_m: [Vec<f32>; 2] = [-1.0, 1.0].map(|side| {
            let swing_m = |(index, station): (usize, &Station)| {
                let ends = [index.saturating_sub(4), (index + 4).min(line.len() - 1)];
                let run_m = along_m[ends[1]] - along_m[ends[0]];
                let gradient = (line[ends[0]].height_m - line[ends[1]].height_m) / run_m.max(1e-6);
                let spacing = run_m / (ends[1] - ends[0]) as f32 / station.width_m;
                let wanted =
                    self.meander * smoothstep(GENTLE[0], GENTLE[1], gradient) * smoothstep(1.9, 1.2, spacing);
                let ends_m = [along_m[index], length_m - along_m[index], to_free_m[index]];
                let free_m = ends_m.into_iter().fold(self.freedom_m(station.at_m), f32::min);
                let most_m = (SWING * station.width_m * wanted).min(0.4 * free_m);
                let has_room = |&share: &f32| {
                    let at_m = aside_m(line, index, side * share * most_m);
                    let above_m = grid.at_m(&self.land.heights_m, at_m) - station.height_m;
                    (-0.3..2.0 + 3.0 * station.depth_m + 0.1 * share * most_m).contains(&above_m)
                };
                most_m * [0.25, 0.5, 0.75, 1.0].into_iter().take_while(has_room).last().unwrap_or(0.12)
            };
            line.iter().enumerate().map(swing_m).collect()
        });
        // Over about two widths.
        let per_width = line.len() as f32 / (WAVELENGTH[1] * turns[0]).max(1.0);
        let rounds = (10.0 * per_width * per_width).clamp(12.0, 300.0) as usize;
        for swings_m in &mut swings_m {
            let most_m = swings_m.clone();
            profile::blur(swings_m, rounds);
            swings_m.iter_mut().zip(most_m).for_each(|(own_m, most_m)| *own_m *= f32::from(most_m > 0.0));
            profile::blur(swings_m, rounds / 6);
        }
        let wound = |(index, station): (usize, &Station)| {
            let [left_m, right_m] = [swings_m[0][index], swings_m[1][index]];
            let size = lerp(0.15, 1.15, self.noise(1.1 * turns[index], 1)).min(1.0);
            let swing_m = 0.5 * size * (left_m + right_m);
            let (sin, cos) = libm::sincosf(TAU * turns[index].fract());
            // The second harmonic fattens a wave into a meander.
            let ahead_m = 0.45 * swing_m * sin * cos * swing_m / (SWING * station.width_m);
            // The belt of bends itself strays from the valley's line.
            let stray_m = 0.75 * (left_m + right_m) * (self.noise(0.55 * turns[index], 4) - 0.5);
            let right_m =
                0.25 * (right_m - left_m) + stray_m + swing_m * (sin + 0.25 * (2.0 * size - 1.0) * sin * cos);
            let [east, south] = tangent(line, index);
            let moved_m = [ahead_m * east - right_m * south, ahead_m * south + right_m * east];
            let at_m = [0, 1].map(|axis| station.at_m[axis] + moved_m[axis]);
            Station {
                at_m: if grid.x.wraps {
                    at_m
                } else {
                    [0, 1].map(|axis| at_m[axis].clamp(0.0, size_m[axis]))
                },
                ..*station
            }
        };
        let wound: Vec<_> = line.iter().enumerate().map(wound).collect();
        line.copy_from_slice(&wound);
    }
}
