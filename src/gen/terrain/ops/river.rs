//! The `river` step: one river, where its author draws it.

use super::{Context, Operation, Role, Shaped, rivers};
use crate::core::grid::Grid;
use crate::core::math::{lerp, ordered, smoothstep};
use crate::core::param::Conflict;
use crate::core::path::{Path, distance};
use crate::r#gen::paths::{self, Index, Paths, Station, chainage_m};
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::terrain::brush::{Disc, paint};
use crate::r#gen::terrain::lattice::at_most;
use crate::r#gen::terrain::running::{Catchments, End, Shaper, cut_valleys, deepest_cut, depth_for_m};
use crate::r#gen::terrain::standing::Standing;
use crate::r#gen::terrain::{Land, TerrainParams};

/// A cut is a gorge if it is deeper than so many widths of its river, and than this share of the map.
const GORGE: [f32; 2] = [1.0, 0.004];
/// One that ends within this share of the map from its edge runs on to that.
const NEAR_EDGE: f32 = 0.03;
const MOST_PIECES: f32 = 8000.0;
/// A river that comes from an edge leaves no nearer than this share of the map's shorter side.
const ACROSS: f32 = 0.6;

placed! {
    /// One river along a line, from its source. It cuts a valley through whatever is in its way, and ends where it meets the
    /// sea or an earlier river. From a last point on dry land, it finds its own way down.
    pub struct River {
        /// Its width. With `"none"`, 1/300 of the map. It is held to 1/10 of the map.
        width_m: Option<f32> = None, 0.01..=100_000;
        /// Its width at the source, from which it grows over the first half of its way. With `"none"`, `width_m`.
        source_width_m: Option<f32> = None, 0.01..=100_000;
        /// Its depth in the middle. With `"none"`, that of a natural river of its width.
        depth_m: Option<f32> = None, 0.01..=1000;
        /// How far it winds between its points. With 0, it keeps to their line.
        meander: f32 = 0.5, 0..=1.5;
        /// In place of a position: it comes from beyond the map, through the lowest dry gap in the edge that is far from the
        /// lowest of all, and finds its own way across.
        from_edge: bool = false;
    }
}

/// A rough line, and how it ends.
type Course = (Vec<Station>, End);

impl Operation for River {
    fn role(&self) -> Role {
        Role::Path
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let name = context.name;
        let mut paths = Paths::clone(&land.paths);
        let mut notes = Vec::new();
        let standing = Standing::on(land);
        let shape = self.position().map(|place| place.shape(context.inputs));
        let lines: Vec<_> = shape.as_ref().map_or(vec![None], |shape| shape.paths().map(Some).collect());
        let pins_m: Vec<_> = self.points_m.iter().flatten().map(|point| point.0).collect();
        for (number, line) in lines.into_iter().enumerate() {
            let land = &Land { paths: paths.clone().into(), ..land.bare() };
            let shaper = Shaper {
                land,
                standing: &standing,
                cell_m: at_most(&land.grid, rivers::CELLS).cell_m(),
                meander: self.meander,
                pins_m: &pins_m,
                random: context.random.numbered(number),
            };
            let course = line.map_or_else(|| self.across(&shaper), |line| self.along(line, &shaper));
            let Some(river) = course.and_then(|(rough, end)| shaper.to_end(&rough, end)) else {
                notes.push(format!("the river `{name}` has no length on dry land; check where it is placed"));
                continue;
            };
            let [east_m, south_m] = river.stations[river.stations.len() - 1].at_m;
            let length_m = chainage_m(&river.stations)[river.stations.len() - 1];
            let last_m = line.map(|line| line.points[line.points.len() - 1]);
            let is_dry = |at_m| standing.level_m(at_m, land.grid.at_m(&land.heights_m, at_m)).is_none();
            if line.is_some_and(|line| length_m < 0.85 * line.length_m()) && last_m.is_some_and(is_dry) {
                notes.push(format!(
                    "the river `{name}` ends short of its last point, at [{east_m:.0}, {south_m:.0}], where it meets `{}`",
                    river.into
                ));
            }
            let (depth_m, [east_m, south_m]) = deepest_cut(land, &river);
            let gorge_m = (GORGE[0] * self.width_m(&land.grid)).max(GORGE[1] * land.grid.longer_m() as f32);
            if depth_m > gorge_m && line.is_some() {
                notes.push(format!(
                    "the river `{name}` cuts a gorge {depth_m:.0} m deep at [{east_m:.0}, {south_m:.0}], since water cannot \
                     climb; for a shallower one, lead it over lower ground, and see that its source comes first"
                ));
            }
            paths.rivers.push(paths::River { name: paths.unused_name(name, None), ..river });
        }
        let added = &paths.rivers[land.paths.rivers.len()..];
        let heights_m = cut_valleys(land, added, context.random.named("sides"));
        Shaped { paths: Some(paths), notes, ..heights_m.into() }
    }

    fn bytes_a_sample(&self) -> u64 {
        24
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place()).filter(|place| place.is_given() || !self.from_edge)
    }

    fn reach_m(&self, _: &Shape, grid: &Grid) -> f32 {
        0.5 * self.width_m(grid)
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
        let message = "the river has a position already: keep one of the two";
        Conflict::unless(!(self.from_edge && self.place().is_given()), "from_edge", message)?;
        Conflict::unless(
            self.at_m.is_none(),
            "at_m",
            "a river runs along a line: give `points_m` in its place",
        )?;
        Conflict::unless(!self.closed, "closed", "a river cannot fall all the way round a ring: leave it out")
    }
}

impl River {
    fn width_m(&self, grid: &Grid) -> f32 {
        let longer_m = grid.longer_m() as f32;
        self.width_m.unwrap_or(longer_m / 300.0).min(0.1 * longer_m)
    }

    /// Its width and depth, at a share of its way.
    fn channel_m(&self, grid: &Grid, share: f32) -> [f32; 2] {
        let source_m = self.source_width_m.unwrap_or(self.width_m(grid)).min(0.1 * grid.longer_m() as f32);
        let width_m = lerp(source_m, self.width_m(grid), smoothstep(0.0, 0.5, share));
        [width_m, self.depth_m.unwrap_or(depth_for_m(width_m))]
    }

    fn along(&self, line: &Path, shaper: &Shaper) -> Option<Course> {
        let Shaper { land, standing, .. } = *shaper;
        let grid = &land.grid;
        let pieces = (line.length_m() / shaper.cell_m).clamp(3.0, MOST_PIECES) as usize;
        let station = |(index, at_m): (usize, [f32; 2])| {
            let [width_m, depth_m] = self.channel_m(grid, index as f32 / pieces as f32);
            Station { at_m, height_m: grid.at_m(&land.heights_m, at_m), width_m, depth_m, is_free: false }
        };
        let mut drawn: Vec<_> = line.divided(pieces).into_iter().enumerate().map(station).collect();
        shaper.wander(&mut drawn);
        let is_on_map = |station: &Station| grid.nearest(station.at_m).is_some();
        let is_at_sea = |station: &Station| land.sea_level_m.is_some_and(|sea_m| station.height_m <= sea_m);
        let mut rough: Vec<_> = drawn
            .into_iter()
            .skip_while(|own| !is_on_map(own) || is_at_sea(own))
            .take_while(is_on_map)
            .collect();

        let index = Index::new(&land.paths, grid);
        let is_in_river = |station: &Station| {
            let nearest = index.nearest(grid.wrapped_m(station.at_m), false);
            nearest.is_some_and(|(_, _, edge_m)| edge_m < 0.75 * shaper.cell_m)
        };
        let stop = rough.iter().position(|station| is_at_sea(station) || is_in_river(station));
        // It runs on a little way into the sea.
        let at_sea = stop.map_or(0, |stop| rough[stop..].iter().take_while(|own| is_at_sea(own)).count());
        rough.truncate(stop.map_or(rough.len(), |stop| stop + at_sea.max(1)));
        let last = *rough.last().filter(|_| rough.len() > 1)?;
        match stop {
            Some(_) if is_at_sea(&last) => Some((rough, End::Sea)),
            Some(_) => Some((rough, End::River)),
            None if standing.level_m(last.at_m, last.height_m).is_some() => Some((rough, End::Lake)),
            None if distance(on_edge_m(grid, last.at_m), last.at_m) < NEAR_EDGE * grid.longer_m() as f32
                && !grid.x.wraps =>
            {
                let mouth = Station { at_m: on_edge_m(grid, last.at_m), ..last };
                rough.retain(|own| distance(own.at_m, last.at_m) > 0.5 * shaper.cell_m);
                rough.push(mouth);
                Some((rough, End::Edge)).filter(|(rough, _)| rough.len() > 1)
            }
            None => {
                let (mut onward, end) =
                    self.downhill(&walled_along(land, &rough, shaper.cell_m), shaper, last.at_m)?;
                // The corner between the two is rounded off with the rest.
                let kept =
                    rough.len().saturating_sub(3 + (3.0 * last.width_m / shaper.cell_m) as usize).max(1);
                onward.splice(..1, rough.drain(kept..));
                shaper.smooth(&mut onward);
                rough.extend(onward);
                Some((rough, end))
            }
        }
    }

    /// The way that water takes over `land` from a place.
    fn downhill(&self, land: &Land, shaper: &Shaper, from_m: [f32; 2]) -> Option<Course> {
        let lattice = at_most(&land.grid, rivers::CELLS);
        let catchments = Catchments::of(land, shaper.standing, &lattice, &[], shaper.random);
        let (y, x) = lattice.nearest(from_m)?;
        let mut cells: Vec<_> = catchments.network.way_down(y * lattice.x.samples + x).collect();
        let end = catchments.end(*cells.last()?)?;
        cells.extend((cells.len() == 1).then_some(cells[0]));
        Some((catchments.stations(&cells, |_| self.channel_m(&land.grid, 1.0)), end))
    }

    fn across(&self, shaper: &Shaper) -> Option<Course> {
        let Land { grid, heights_m, sea_level_m, .. } = shaper.land;
        let (rows, columns) = grid.shape();
        let sides = (0..columns).flat_map(|x| [(0, x), (rows - 1, x)]);
        let edge: Vec<_> = sides.chain((0..rows).flat_map(|y| [(y, 0), (y, columns - 1)])).collect();
        let place_m = |(y, x): (usize, usize)| {
            [(x, grid.x), (y, grid.y)].map(|(at, axis)| (at as f64 * axis.cell_m()) as f32)
        };
        let is_far =
            |a, b| distance(place_m(a), place_m(b)) > ACROSS * grid.x.length_m.min(grid.y.length_m) as f32;
        let outlet = *edge.iter().min_by_key(|&&sample| ordered(heights_m[sample]))?;
        let is_dry = |sample| sea_level_m.is_none_or(|sea_m| heights_m[sample] > sea_m);
        let inlets = edge.iter().filter(|&&sample| is_far(sample, outlet) && is_dry(sample));
        let inlet = *inlets.min_by_key(|&&sample| ordered(heights_m[sample]))?;

        // A wall keeps it from turning back.
        let mut walled = shaper.land.bare();
        let [low_m, high_m] = walled.range_m();
        let lattice = at_most(grid, rivers::CELLS);
        let wall_m = (high_m - low_m + 1.0) * 4.0 * (lattice.cell_m() / grid.cell_m());
        for &sample in edge.iter().filter(|&&sample| !is_far(sample, inlet) && !grid.x.wraps) {
            walled.heights_m[sample] = high_m + wall_m;
        }
        let inside = |at_m: f32, length_m: f64| {
            at_m.min(length_m as f32 - 2.0 * lattice.cell_m()).max(2.0 * lattice.cell_m())
        };
        let [east_m, south_m] = place_m(inlet);
        let start_m = [inside(east_m, grid.x.length_m), inside(south_m, grid.y.length_m)];
        let (mut rough, end) = self.downhill(&walled, shaper, start_m)?;
        rough.insert(0, Station { at_m: [east_m, south_m], ..rough[0] });
        let count = rough.len() as f32;
        for (index, station) in rough.iter_mut().enumerate() {
            [station.width_m, station.depth_m] = self.channel_m(grid, index as f32 / count);
        }
        shaper.smooth(&mut rough);
        Some((rough, end))
    }
}

/// The nearest place on the map's edge.
fn on_edge_m(grid: &Grid, at_m: [f32; 2]) -> [f32; 2] {
    let size_m = [grid.x, grid.y].map(|axis| axis.length_m as f32);
    let [east_m, south_m] = [0, 1].map(|axis| at_m[axis].clamp(0.0, size_m[axis]));
    let edges_m = [[0.0, south_m], [size_m[0], south_m], [east_m, 0.0], [east_m, size_m[1]]];
    edges_m.into_iter().min_by_key(|&edge_m| ordered(distance(edge_m, at_m))).unwrap_or(at_m)
}

/// The land with a ridge along all but the end of a line, so that water from that end does not come back across it.
fn walled_along(land: &Land, line: &[Station], cell_m: f32) -> Land {
    let mut walled = land.bare();
    let [low_m, high_m] = land.range_m();
    let end_m = line[line.len() - 1].at_m;
    let disc = |station: &Station| Disc {
        middle_m: land.grid.wrapped_m(station.at_m),
        radius_m: (0.5 * distance(station.at_m, end_m) - cell_m)
            .clamp(0.0, 8.0 * station.width_m + 3.0 * cell_m),
    };
    paint(&mut walled.heights_m, &land.grid, line, disc, |_, stroke| {
        stroke.values.fill(2.0 * high_m - low_m)
    });
    walled
}
