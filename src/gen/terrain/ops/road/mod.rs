//! The `road` step: a road that finds its own way through its points.

mod arcs;
mod profile;
mod search;
mod site;
mod survey;
mod works;

use std::f32::consts::PI;

use self::search::{Goal, Search};
use self::site::{Rules, Site};
use super::{Context, Operation, Role, Shaped};
use crate::core::grid::Grid;
use crate::core::math::ordered;
use crate::core::param::{Conflict, choice};
use crate::core::path::{Path, between, distance};
use crate::r#gen::paths::{self, Index, Paths, Station};
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::terrain::standing::Standing;
use crate::r#gen::terrain::{Land, TerrainParams};

/// The grades that are tried, to tell the user which would do.
const GRADES: [f32; 17] =
    [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.7, 1.0];
/// The search sees the ground and the water only at intervals, so the way that it finds may have no sound profile. It is
/// then sought again at these shares of the grade, which leave more in hand.
const GENTLER: [f32; 3] = [1.0, 0.85, 0.7];
/// For a road that finds its own way.
const MOST_POINTS: usize = 200;

choice! {
    pub enum Surface {
        Gravel = "gravel",
        Asphalt = "asphalt",
    }
}

placed! {
    /// A road through some points, by the cheapest way that holds its grade. It is level across, and bridges water and
    /// ravines. Its `where` says where it may go: it crosses other ground only if it must.
    pub struct Road {
        /// The width of its surface. It is held to 1/16 of the map.
        width_m: f32 = 6.0, 0.1..=1000;
        /// The steepest that it may be, as rise over run.
        max_grade: f32 = 0.1, 0.001..=1;
        /// The radius of its tightest bend. With `"none"`, twice its width.
        turn_radius_m: Option<f32> = None, 0.1..=10_000;
        /// The deepest that it may cut into the ground.
        max_cut_m: f32 = 25.0, 0.1..=1000;
        /// The highest that a bridge may be above the ground or the water.
        max_bridge_m: f32 = 80.0, 0.1..=1000;
        /// Follows the line of its points exactly, whatever its bends, and finds only its heights.
        exact: bool = false;
        /// What it is surfaced with.
        surface: Surface = Surface::Gravel;
    }
}

impl Operation for Road {
    fn role(&self) -> Role {
        Role::Path
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let standing = Standing::on(land);
        let allowed = context.weights.map(|weights| weights.to_array());
        let position = Position { smooth: self.smooth && self.exact, ..self.place() };
        let mut land = land.bare();
        for line in position.shape(context.inputs).paths().filter(|line| line.points.len() > 1) {
            let index = Index::new(&land.paths, &land.grid);
            let site = Site { land: &land, standing: &standing, index, allowed: allowed.as_ref() };
            let rules = self.rules(&land.grid, self.max_grade);
            let stops_m = self.stops_m(line, &site, &rules);
            // The search gets out of a tight place more easily than into one.
            let backward = |leg: usize| {
                let stops_m: Vec<_> = stops_m.iter().rev().copied().collect();
                let stations = self.build(&site, &rules, line, &stops_m).or(Err(leg))?;
                Ok(stations.into_iter().rev().collect())
            };
            let stations = match self.build(&site, &rules, line, &stops_m).or_else(backward) {
                Ok(stations) => stations,
                Err(leg) => {
                    let refusal = Some(self.refusal(&site, line, &stops_m, leg, context.name));
                    return Shaped { refusal, ..land.heights_m.into() };
                }
            };
            let name = land.paths.unused_name(context.name, None);
            let road = paths::Road { name, is_paved: self.surface == Surface::Asphalt, stations };
            let (road, heights_m) = works::build(&site, road);
            let mut paths = Paths::clone(&land.paths);
            paths.roads.push(road);
            land = Land { heights_m, paths: paths.into(), ..land };
        }
        Shaped { paths: Some(Paths::clone(&land.paths)), ..land.heights_m.into() }
    }

    fn takes_weights(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        16
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place())
    }

    fn reach_m(&self, _: &Shape, _: &Grid) -> f32 {
        0.5 * self.width_m
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
        Conflict::unless(
            self.at_m.is_none(),
            "at_m",
            "a road runs along a line: give `points_m` in its place",
        )?;
        let count = self.points_m.as_ref().map_or(0, Vec::len);
        let message = format!(
            "it has {count} points to find a way through; keep it to {MOST_POINTS}, or add `exact = true`"
        );
        Conflict::unless(self.exact || count <= MOST_POINTS, "points_m", message)?;
        let message = "a road cannot turn within its own width: make it at least `width_m`";
        Conflict::unless(
            self.turn_radius_m.is_none_or(|radius_m| radius_m >= self.width_m),
            "turn_radius_m",
            message,
        )
    }
}

impl Road {
    fn rules(&self, grid: &Grid, grade: f32) -> Rules {
        let width_m = self.width_m.min(grid.longer_m() as f32 / 16.0);
        Rules {
            width_m,
            grade,
            radius_m: self.turn_radius_m.unwrap_or(2.0 * width_m),
            deepest_cut_m: self.max_cut_m,
            highest_bridge_m: self.max_bridge_m,
        }
    }

    /// The places that it must pass. An end that is just beside another road is moved onto it.
    fn stops_m(&self, line: &Path, site: &Site, rules: &Rules) -> Vec<[f32; 2]> {
        let own: Option<Vec<_>> =
            self.points_m.as_ref().map(|points| points.iter().map(|point| point.0).collect());
        let mut stops_m = own.unwrap_or_else(|| line.points.clone());
        stops_m.extend(line.closed.then_some(stops_m[0]));
        // A drawing's curves come as many points, of which a few are enough.
        let apart_m =
            if self.shape.is_some() { (line.length_m() / 24.0).max(8.0 * rules.radius_m) } else { 0.0 };
        let last_m = stops_m[stops_m.len() - 1];
        stops_m.dedup_by(|own_m, before_m| distance(*own_m, *before_m) <= apart_m);
        stops_m.truncate((stops_m.len() - 1).max(1));
        stops_m.push(last_m);
        let size_m = site.size_m();
        stops_m
            .iter_mut()
            .for_each(|stop_m| *stop_m = [0, 1].map(|axis| stop_m[axis].clamp(0.0, size_m[axis])));
        for end in [0, stops_m.len() - 1].into_iter().filter(|_| !self.exact) {
            let stations = site.land.paths.roads.iter().flat_map(|road| &road.stations);
            let nearest = stations.min_by_key(|station| ordered(distance(station.at_m, stops_m[end])));
            let near =
                nearest.filter(|own| distance(own.at_m, stops_m[end]) < 1.5 * (own.width_m + rules.width_m));
            stops_m[end] = near.map_or(stops_m[end], |station| station.at_m);
        }
        stops_m
    }

    /// Its stations, or the index of a leg that has no way.
    fn build(
        &self,
        site: &Site,
        rules: &Rules,
        line: &Path,
        stops_m: &[[f32; 2]],
    ) -> Result<Vec<Station>, usize> {
        let grid = &site.land.grid;
        let closest_m = (grid.longer_m() as f32 / 8192.0).max(grid.cell_m() / 16.0).max(0.25 * rules.width_m);
        let spacing_m = (0.7 * rules.width_m).min(0.7 * grid.cell_m()).max(closest_m);
        if self.exact {
            return graded(site, rules, followed(line, spacing_m), stops_m);
        }
        let mut stations = Err(0);
        for share in GENTLER {
            let gentler = Rules { grade: share * rules.grade, ..*rules };
            stations = graded(site, rules, found(site, &gentler, stops_m, spacing_m)?, stops_m);
            if stations.is_ok() {
                break;
            }
        }
        stations
    }

    fn refusal(&self, site: &Site, line: &Path, stops_m: &[[f32; 2]], leg: usize, name: &str) -> String {
        let steeper = &GRADES[GRADES.partition_point(|&grade| grade <= self.max_grade)..];
        // What this finds has been tried, unless it is past the end.
        let fails =
            |&grade: &f32| self.build(site, &self.rules(&site.land.grid, grade), line, stops_m).is_err();
        let [mut low, mut high] = [0, steeper.len()];
        while low < high {
            let middle = (low + high) / 2;
            if fails(&steeper[middle]) { low = middle + 1 } else { high = middle }
        }
        let remedy = match steeper.get(high) {
            Some(grade) => format!("`max_grade = {grade}` would do; or move the points"),
            None if self.exact => "No grade would do: raise `max_cut_m` or `max_bridge_m`, or move the points".into(),
            None => "No grade would do: raise `max_cut_m` or `max_bridge_m`, lower `turn_radius_m`, or move the points".into(),
        };
        let [from, to] = [leg, leg + 1].map(|stop| {
            let at_m @ [east_m, south_m] = stops_m[stop];
            format!("[{east_m:.0}, {south_m:.0}] at {:.0} m", site.ground_m(at_m))
        });
        format!(
            "terrain.steps.{name}: the road has no way within `max_grade = {}` on leg {}, from {from} to {to}. {remedy}.",
            self.max_grade,
            leg + 1
        )
    }
}

/// The road along some places, or the index of a leg where no heights keep the rules.
fn graded(
    site: &Site,
    rules: &Rules,
    mut places_m: Vec<[f32; 2]>,
    stops_m: &[[f32; 2]],
) -> Result<Vec<Station>, usize> {
    let size_m = site.size_m();
    places_m.iter_mut().for_each(|at_m| *at_m = [0, 1].map(|axis| at_m[axis].clamp(0.0, size_m[axis])));
    places_m.dedup();
    if places_m.len() < 2 {
        return Err(0);
    }
    let heights_m = profile::heights_m(site, rules, &places_m).map_err(|worst| {
        let nearest = |stop_m: &[f32; 2]| {
            (0..places_m.len()).min_by_key(|&at| ordered(distance(places_m[at], *stop_m)))
        };
        stops_m[1..stops_m.len() - 1].iter().filter(|stop_m| nearest(stop_m) < Some(worst)).count()
    })?;
    let station = |(at_m, height_m)| Station { at_m, height_m, width_m: rules.width_m, ..Default::default() };
    Ok(places_m.into_iter().zip(heights_m).map(station).collect())
}

/// The line itself, with more points where its own are far apart.
fn followed(line: &Path, spacing_m: f32) -> Vec<[f32; 2]> {
    let pieces = line.segments().flat_map(|[from_m, to_m]| {
        let count = (distance(from_m, to_m) / spacing_m).ceil().clamp(1.0, 1e5) as usize;
        (1..=count).map(move |piece| {
            if piece == count { to_m } else { between(from_m, to_m, piece as f32 / count as f32) }
        })
    });
    [line.points[0]].into_iter().chain(pieces).collect()
}

fn found(site: &Site, rules: &Rules, stops_m: &[[f32; 2]], spacing_m: f32) -> Result<Vec<[f32; 2]>, usize> {
    let mut search = Search::new(site, rules, stops_m[0], profile::end_m(site, rules, stops_m[0]));
    // As it was before the last leg.
    let mut earlier = None;
    for (leg, &at_m) in stops_m[1..].iter().enumerate() {
        let end_m = (leg + 2 == stops_m.len()).then(|| profile::end_m(site, rules, at_m));
        let goal = Goal { at_m, end_m, heading: None };
        let mut before = search.clone();
        if !search.reach(goal) {
            // The last leg may have come in facing a dead end.
            let turned = |turn: f32| {
                let mut other: Search = earlier.clone()?;
                let last = Goal { at_m: stops_m[leg], end_m: None, heading: Some(before.heading() + turn) };
                other.reach(last).then(|| (other.clone(), other.reach(goal).then_some(other)))
            };
            let found = [PI, 0.5 * PI]
                .into_iter()
                .filter_map(turned)
                .find_map(|(before, after)| Some((before, after?)));
            (before, search) = found.ok_or(leg)?;
        }
        earlier = Some(before);
    }
    Ok(search.line(spacing_m))
}
