//! The cheapest way for a road, by A* with costs for length, grade, curvature, earthworks and water (Galin and others
//! 2010).
//!
//! In place of that paper's straight moves between cells, the moves are arcs from exact places, and only one way is
//! kept for each cell and heading (Dolgov and others 2008). So the line is smooth and holds its radius as it is found.
//! Each way carries the road's own height, which follows the ground as nearly as the grade lets it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f32::consts::TAU;

use super::arcs::{Arc, beside, chord_m, moved};
use super::site::{Rules, Site};
use super::survey::Survey;
use crate::core::math::ordered;
use crate::core::path::distance;

const HEADINGS: usize = 16;
/// Each turn in radians, to either side, and its length in steps if the radius allows that.
const TURNS: [[f32; 2]; 6] = [[0.0, 1.0], [0.14, 1.0], [0.36, 1.0], [0.8, 0.9], [1.5, 0.7], [2.7, 0.0]];
/// A step, in cells.
const STEP: f32 = 1.6;
/// The search keeps some grade in hand, for the profile to meet its ends with.
const GRADE_USED: f32 = 0.92;
/// The estimate leaves out turns and earthworks. Weighing it up makes the search much quicker, and the way a little dearer.
/// Each weight is tried in turn, for so many expansions.
const TRIES: [(f32, usize); 3] = [(1.3, 70_000), (1.9, 120_000), (3.5, 120_000)];
/// The expansions in which a better end is looked for, once there is one.
const PATIENCE: usize = 3000;
/// Cells along the longer side of a survey.
const CELLS: f32 = 384.0;
/// A way is found again on finer cells, between places that are so many of those apart.
const FINE_LEG: f32 = 48.0;
/// So many of its own last arcs are checked for a crossing.
const LOOKED_BACK: usize = 48;
const NO_PARENT: u32 = u32::MAX;

/// The end of one way.
#[derive(Clone, Copy)]
struct Node {
    at_m: [f32; 2],
    /// Radians clockwise from east.
    heading: f32,
    height_m: f32,
    cost: f32,
    along_m: f32,
    parent: u32,
    /// Of the arc that led here.
    turn: f32,
    length_m: f32,
}

#[derive(Clone, Copy)]
pub struct Goal {
    pub at_m: [f32; 2],
    /// The height that it must come to, if it is the road's end.
    pub end_m: Option<f32>,
    /// About the way that it must face.
    pub heading: Option<f32>,
}

#[derive(Clone)]
pub struct Search<'a> {
    site: &'a Site<'a>,
    rules: Rules,
    nodes: Vec<Node>,
    /// Those that the next leg may start from.
    starts: Vec<u32>,
}

impl<'a> Search<'a> {
    pub fn new(site: &'a Site<'a>, rules: &Rules, at_m: [f32; 2], height_m: f32) -> Self {
        let start = |way: usize| Node {
            at_m,
            heading: TAU * way as f32 / HEADINGS as f32,
            height_m,
            cost: 0.0,
            along_m: 0.0,
            parent: NO_PARENT,
            turn: 0.0,
            length_m: 0.0,
        };
        let rules = Rules { grade: GRADE_USED * rules.grade, radius_m: 1.03 * rules.radius_m, ..*rules };
        Self {
            site,
            rules,
            nodes: (0..HEADINGS).map(start).collect(),
            starts: (0..HEADINGS as u32).collect(),
        }
    }

    /// Carries the road on to a place. Returns whether there is a way.
    pub fn reach(&mut self, goal: Goal) -> bool {
        let ends_m = [self.nodes[self.starts[0] as usize].at_m, goal.at_m];
        let climb_m =
            (self.site.ground_m(ends_m[0]) - self.site.ground_m(ends_m[1])).abs() / self.rules.grade;
        let near_m = 0.7 * distance(ends_m[0], ends_m[1]) + 0.3 * climb_m + 20.0 * self.rules.radius_m;
        let longer_m = self.site.land.grid.longer_m() as f32;
        // If there is no way near by, there may be one a long way round.
        let margins_m = [near_m].into_iter().chain((near_m < 0.5 * longer_m).then_some(longer_m));
        for margin_m in margins_m {
            let survey =
                Survey::new(self.site, &self.rules, ends_m, margin_m, CELLS, &self.line(self.rules.radius_m));
            let known = self.nodes.len() + 1 - self.starts.len();
            if TRIES.into_iter().any(|effort| self.leg(&survey, goal, effort)) {
                self.refine(known, survey.cell_m, goal);
                return true;
            }
        }
        false
    }

    /// Finds the last leg again in short pieces, if its cells were too coarse to see the ground. `known` nodes were there
    /// before it. The leg stays as it is if that fails.
    fn refine(&mut self, known: usize, coarse_m: f32, goal: Goal) {
        let grid = &self.site.land.grid;
        let cell_m = (0.7 * self.rules.radius_m).max(0.7 * grid.cell_m()).max(0.25 * coarse_m);
        if coarse_m < 1.6 * cell_m {
            return;
        }
        let coarse = self.nodes.clone();
        let first = known - 1;
        let mut fine = Self { nodes: coarse[..=first].to_vec(), starts: vec![first as u32], ..*self };
        let end_m = coarse[coarse.len() - 1].along_m;
        let mut from = first;
        for (index, node) in coarse.iter().enumerate().skip(first + 1) {
            let is_last = index + 1 == coarse.len();
            let run_m = node.along_m - coarse[from].along_m;
            // A piece ends where the coarse way is sound: on the ground, and clear of its hairpins.
            let is_sound = || {
                let is_grounded =
                    (node.height_m - self.site.ground_m(node.at_m)).abs() < 0.5 * self.rules.width_m;
                is_grounded && node.turn.abs().max(coarse[index + 1].turn.abs()) < 1.0
            };
            let is_due = run_m > FINE_LEG * cell_m && end_m - node.along_m > 0.5 * FINE_LEG * cell_m;
            if !(is_last || is_due && is_sound()) {
                continue;
            }
            let own = if is_last {
                goal
            } else {
                Goal { at_m: node.at_m, end_m: None, heading: Some(node.heading) }
            };
            let ends_m = [coarse[from].at_m, own.at_m];
            let margin_m = 0.5 * run_m + 4.0 * self.rules.radius_m;
            let cells = ((distance(ends_m[0], ends_m[1]) + 2.0 * margin_m) / cell_m).min(CELLS);
            if fine.leg(
                &Survey::new(
                    self.site,
                    &self.rules,
                    ends_m,
                    margin_m,
                    cells,
                    &fine.line(self.rules.radius_m),
                ),
                own,
                (TRIES[0].0, 20_000),
            ) {
                from = index;
            } else if run_m > 5.0 * FINE_LEG * cell_m {
                return;
            }
        }
        if from + 1 == coarse.len() {
            *self = fine;
        }
    }

    /// The way that the road faces at its end.
    pub fn heading(&self) -> f32 {
        self.nodes[self.starts[0] as usize].heading
    }

    /// The road so far, from its end back to its start.
    fn way(&self, last: u32) -> impl Iterator<Item = &Node> {
        std::iter::successors(self.nodes.get(last as usize), |node| self.nodes.get(node.parent as usize))
    }

    fn keep_only(&mut self, last: u32) {
        let mut way: Vec<_> = self.way(last).copied().collect();
        way.reverse();
        way.iter_mut().zip(0u32..).for_each(|(node, index)| node.parent = index.wrapping_sub(1));
        self.starts = vec![way.len() as u32 - 1];
        self.nodes = way;
    }

    /// Places along the road so far, no more than `spacing_m` apart, and closer on bends.
    pub fn line(&self, spacing_m: f32) -> Vec<[f32; 2]> {
        let mut line = vec![self.nodes[0].at_m];
        for [from, to] in self.nodes.array_windows().filter(|[_, to]| to.parent != NO_PARENT) {
            let pieces = (to.length_m / spacing_m).max(to.turn.abs() / 0.2).ceil().max(1.0) as usize;
            let inner = (1..pieces).map(|piece| piece as f32 / pieces as f32);
            let facing = libm::sincosf(from.heading);
            line.extend(
                inner.map(|share| moved(from.at_m, facing, chord_m(share * to.turn, share * to.length_m))),
            );
            line.push(to.at_m);
        }
        line
    }

    /// Returns whether it has found a way, and added that to the road.
    fn leg(&mut self, survey: &Survey, goal: Goal, effort: (f32, usize)) -> bool {
        let known = self.nodes.len();
        let last = self.cheapest(survey, goal, effort);
        match last {
            Some(last) => self.keep_only(last),
            None => self.nodes.truncate(known),
        }
        last.is_some()
    }

    fn cheapest(&mut self, survey: &Survey, goal: Goal, (weight, mut budget): (f32, usize)) -> Option<u32> {
        let rules = self.rules;
        let step_m = STEP * survey.cell_m;
        let arcs_of = |step_m: f32| {
            let sided = TURNS[1..].iter().flat_map(|&[turn, steps]| [[-turn, steps], [turn, steps]]);
            let arc = move |[turn, steps]: [f32; 2]| {
                Arc::new(turn, (steps * step_m).max(rules.radius_m * turn.abs()))
            };
            [TURNS[0]].into_iter().chain(sided).map(arc)
        };
        // The short ones get it out of a tight start.
        let arcs: Vec<_> = arcs_of(step_m).chain(arcs_of(0.35 * step_m)).collect();
        let state = |cell: usize, node: &Node| {
            cell * HEADINGS + ((node.heading * (HEADINGS as f32 / TAU) + 4096.5) as u32 as usize % HEADINGS)
        };
        // For each state, the least priority that has been queued: 0 for none, and negative once it has been expanded.
        let mut best = vec![0.0f32; survey.cell_count() * HEADINGS];
        // With each node, its state.
        let mut heap: BinaryHeap<_> =
            self.starts.iter().map(|&start| Reverse((0, start, u32::MAX))).collect();
        let start_m = self.nodes[self.starts[0] as usize].along_m;
        let mut arrived: Option<(i32, u32)> = None;
        while let Some(Reverse((priority, index, own))) = heap.pop() {
            if budget == 0 || arrived.is_some_and(|(cost, _)| cost < priority) {
                break;
            }
            let is_stale = best.get(own as usize).is_some_and(|&priority| priority < 0.0);
            if is_stale || self.crosses_itself(index, start_m) {
                continue;
            }
            best.get_mut(own as usize).into_iter().for_each(|priority| *priority = -1.0);
            budget -= 1;
            let node = self.nodes[index as usize];
            let facing = libm::sincosf(node.heading);
            let is_starting = node.along_m < start_m + 2.0 * step_m;
            for arc in &arcs[..if is_starting { arcs.len() } else { arcs.len() / 2 }] {
                let Some((next, cell, above_m)) = self.advance(survey, index, facing, arc, None) else {
                    continue;
                };
                // A road that has left the ground has yet to pay for getting back to it.
                let owed = above_m.abs() / rules.grade * (1.0 + 0.33 * rules.earthworks(above_m));
                let priority = 1.0 + next.cost + owed + weight * survey.estimate(next.at_m);
                let own = state(cell, &next);
                if best[own] == 0.0 || priority < best[own] {
                    best[own] = priority;
                    heap.push(Reverse((ordered(priority), self.nodes.len() as u32, own as u32)));
                    self.nodes.push(next);
                }
            }
            if distance(node.at_m, goal.at_m) < 4.0 * step_m + 2.0 * rules.radius_m
                && let Some(last) = self.arrive(survey, index, facing, goal)
                && arrived.is_none_or(|(cost, _)| ordered(last.cost) < cost)
            {
                self.nodes.push(last);
                let index = self.nodes.len() as u32 - 1;
                if !self.crosses_itself(index, start_m) {
                    arrived = Some((ordered(last.cost), index));
                    budget = budget.min(PATIENCE);
                }
            }
        }
        arrived.map(|(_, index)| index)
    }

    /// The end of an arc, its cell, and how far above the ground it is. It makes for `aim_m`, or else for the ground.
    #[inline(always)]
    fn advance(
        &self,
        survey: &Survey,
        index: u32,
        facing: (f32, f32),
        arc: &Arc,
        aim_m: Option<f32>,
    ) -> Option<(Node, usize, f32)> {
        let (node, rules) = (&self.nodes[index as usize], &self.rules);
        let [middle_m, end_m] = [arc.middle_m, arc.end_m].map(|by_m| moved(node.at_m, facing, by_m));
        let cells = [survey.cell(middle_m)?, survey.cell(end_m)?];
        let [[middle_toll, middle_deck_m], [end_toll, end_deck_m]] = cells.map(|cell| survey.terms(cell));
        let grounds_m =
            [self.site.ground_m(middle_m).max(middle_deck_m), self.site.ground_m(end_m).max(end_deck_m)];
        let most_m = rules.grade * arc.length_m;
        let rise_m = (aim_m.unwrap_or(grounds_m[1]) - node.height_m).clamp(-most_m, most_m);
        let aboves_m = [node.height_m + 0.5 * rise_m - grounds_m[0], node.height_m + rise_m - grounds_m[1]];
        let allowed_m = -0.8 * rules.deepest_cut_m..0.8 * rules.highest_bridge_m;
        if !aboves_m.iter().all(|above_m| allowed_m.contains(above_m)) {
            return None;
        }
        let works = rules.earthworks(aboves_m[0]) + rules.earthworks(aboves_m[1]) + middle_toll + end_toll;
        // Swerving costs more than keeping on round a bend does.
        let swerve = arc.turn - 0.6 * node.turn.clamp(-0.4, 0.4);
        let turning = swerve * swerve * (2.0 * rules.radius_m + 1.5 * survey.cell_m);
        let next = Node {
            at_m: end_m,
            heading: node.heading + arc.turn,
            height_m: node.height_m + rise_m,
            cost: node.cost
                + arc.length_m * (1.0 + rules.climbing(rise_m / arc.length_m) + 0.5 * works)
                + turning,
            along_m: node.along_m + arc.length_m,
            parent: index,
            turn: arc.turn,
            length_m: arc.length_m,
        };
        Some((next, cells[1], aboves_m[1]))
    }

    /// The end of the one arc that leads to a place, if that keeps the rules.
    fn arrive(&self, survey: &Survey, index: u32, facing: (f32, f32), goal: Goal) -> Option<Node> {
        let Goal { at_m: to_m, end_m, heading } = goal;
        let node = &self.nodes[index as usize];
        let [ahead_m, right_m] =
            moved([0.0; 2], (-facing.0, facing.1), [0, 1].map(|axis| to_m[axis] - node.at_m[axis]));
        let turn = 2.0 * libm::atan2f(right_m, ahead_m);
        let chord_m = distance(node.at_m, to_m);
        let length_m = if turn == 0.0 { chord_m } else { chord_m * 0.5 * turn / libm::sinf(0.5 * turn) };
        if turn.abs() > 2.0 || length_m <= self.rules.radius_m * turn.abs() || length_m < 0.2 * survey.cell_m
        {
            return None;
        }
        // Its end is drawn in, or rounding could put it just off the map.
        let arc = Arc { end_m: [0.999 * ahead_m, 0.999 * right_m], ..Arc::new(turn, length_m) };
        let (last, _, above_m) = self.advance(survey, index, facing, &arc, end_m)?;
        let in_hand_m =
            0.8 * (1.0 - GRADE_USED) * self.rules.grade * last.along_m.min(300.0 * self.rules.width_m);
        let can_go_on = || {
            survey.cell(moved(to_m, libm::sincosf(last.heading), [1.2 * self.rules.radius_m, 0.0])).is_some()
        };
        let off_m = end_m.map_or(above_m, |end_m| last.height_m - end_m);
        let is_sound = if end_m.is_some() { off_m.abs() <= in_hand_m } else { can_go_on() };
        let owed = off_m.abs() / self.rules.grade * (1.0 + self.rules.earthworks(off_m));
        let is_facing = heading.is_none_or(|wanted| libm::cosf(last.heading - wanted) > 0.6);
        (is_sound && is_facing).then_some(Node { at_m: to_m, cost: last.cost + owed, ..last })
    }

    /// Whether a node's arc comes too near an earlier one. The leg that starts at `start_m` may leave along the last.
    fn crosses_itself(&self, index: u32, start_m: f32) -> bool {
        let least_m = (2.0 * self.rules.width_m).min(1.5 * self.rules.radius_m);
        // Away from a hairpin, two legs must be a cell apart for the map to be level with both.
        let clear_m = least_m.max(self.site.land.grid.cell_m());
        let mut way = self.way(index);
        let Some((last, mut later)) = way.next().zip(way.next()) else { return false };
        let own = [later.at_m, last.at_m];
        let apart_m = later.along_m;
        for earlier in way.take(LOOKED_BACK) {
            let other = [earlier.at_m, later.at_m];
            let is_near = distance(last.at_m, later.at_m) < last.length_m + later.length_m + clear_m;
            let between_m = apart_m - later.along_m;
            if is_near && between_m > 2.0 * least_m && later.along_m > start_m - 4.0 * clear_m {
                let clear_m = (0.2 * between_m).clamp(least_m, clear_m);
                let [a, b] = own.map(|at_m| beside(at_m, other));
                let [c, d] = other.map(|at_m| beside(at_m, own));
                if (a.1 != b.1 && c.1 != d.1) || a.0.min(b.0).min(c.0).min(d.0) < clear_m {
                    return true;
                }
            }
            later = earlier;
        }
        false
    }
}
