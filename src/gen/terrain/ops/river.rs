//! The `river` step: one river, where its author draws it.

use super::{Context, Operation, Role, Shaped, rivers};
use crate::core::grid::Grid;
use crate::core::math::{lerp, smoothstep};
use crate::core::param::Conflict;
use crate::core::path::Path;
use crate::r#gen::paths::{self, EDGE, Index, LAKE, Paths, SEA, Station};
use crate::r#gen::shape::Shape;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::terrain::lattice::at_most;
use crate::r#gen::terrain::running::{
    Catchments, End, Shaper, Target, cut_valleys, deepest_cut, depth_for_m,
};
use crate::r#gen::terrain::standing::Standing;
use crate::r#gen::terrain::{Land, TerrainParams};

/// A cut is a gorge if it is deeper than so many widths of its river, and than this share of the map.
const GORGE: [f32; 2] = [1.0, 0.004];
const MOST_PIECES: f32 = 8000.0;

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
        /// How far it winds between its points, on gentle ground.
        meander: f32 = 0.5, 0..=1.5;
    }
}

impl Operation for River {
    fn role(&self) -> Role {
        Role::Path
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let name = context.name;
        let mut paths = Paths::clone(&land.paths);
        let mut notes = Vec::new();
        let standing = Standing::on(land);
        let lines = self.place().shape(context.inputs);
        for (number, line) in lines.paths().enumerate() {
            let land = &Land { paths: paths.clone().into(), ..land.bare() };
            let pins_m: Vec<_> = self.points_m.iter().flatten().map(|point| point.0).collect();
            let shaper = Shaper {
                land,
                standing: &standing,
                cell_m: at_most(&land.grid, rivers::CELLS).cell_m(),
                meander: self.meander,
                pins_m: &pins_m,
                random: context.random.numbered(number),
            };
            let Some(river) = self.along(line, &shaper, paths.unused_name(name, None)) else {
                notes.push(format!("the river `{name}` has no length on dry land; move its points"));
                continue;
            };
            let (depth_m, [east_m, south_m]) = deepest_cut(land, &river);
            if depth_m > (GORGE[0] * self.width_m(&land.grid)).max(GORGE[1] * land.grid.longer_m() as f32) {
                notes.push(format!(
                    "the river `{name}` cuts a gorge {depth_m:.0} m deep at [{east_m:.0}, {south_m:.0}], since water cannot \
                     climb; for a shallower one, lead it over lower ground, and see that its source comes first"
                ));
            }
            paths.rivers.push(river);
        }
        let heights_m =
            cut_valleys(land, &paths.rivers[land.paths.rivers.len()..], context.random.named("sides"));
        Shaped { paths: Some(paths), notes, ..heights_m.into() }
    }

    fn bytes_a_sample(&self) -> u64 {
        24
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place())
    }

    fn reach_m(&self, _: &Shape, grid: &Grid) -> f32 {
        0.5 * self.width_m(grid)
    }

    fn check(&self, _: &TerrainParams) -> Result<(), Conflict> {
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

    fn along(&self, line: &Path, shaper: &Shaper, name: String) -> Option<paths::River> {
        let Shaper { land, standing, .. } = *shaper;
        let grid = &land.grid;
        let width_m = self.width_m(grid);
        let source_m = self.source_width_m.unwrap_or(width_m).min(0.1 * grid.longer_m() as f32);
        let channel_m = |width_m: f32| [width_m, self.depth_m.unwrap_or(depth_for_m(width_m))];
        let pieces = (line.length_m() / shaper.cell_m).clamp(3.0, MOST_PIECES) as usize;
        let station = |(index, at_m): (usize, [f32; 2])| {
            let [width_m, depth_m] =
                channel_m(lerp(source_m, width_m, smoothstep(-0.1, 0.5, index as f32 / pieces as f32)));
            Station { at_m, height_m: grid.at_m(&land.heights_m, at_m), width_m, depth_m, is_free: false }
        };
        let is_on_map = |station: &Station| grid.nearest(station.at_m).is_some();
        let is_at_sea = |station: &Station| land.sea_level_m.is_some_and(|sea_m| station.height_m <= sea_m);
        let mut rough: Vec<_> = line.divided(pieces).into_iter().enumerate().map(station).collect();
        shaper.wander(&mut rough);
        let mut rough: Vec<_> = rough
            .into_iter()
            .skip_while(|own| !is_on_map(own) || is_at_sea(own))
            .take_while(is_on_map)
            .collect();

        let index = Index::new(&land.paths, grid);
        let is_in_river = |station: &Station| {
            let at_m = grid.wrapped_m(station.at_m);
            index.nearest(at_m, false).is_some_and(|(_, _, edge_m)| edge_m < 0.75 * shaper.cell_m)
        };
        let stop = rough.iter().position(|station| is_at_sea(station) || is_in_river(station));
        // It runs on a little way into the sea.
        let at_sea = stop.map_or(0, |stop| rough[stop..].iter().take_while(|own| is_at_sea(own)).count());
        rough.truncate(stop.map_or(rough.len(), |stop| stop + at_sea.max(1)));
        let last = *rough.last().filter(|_| rough.len() > 1)?;
        let end = match stop {
            Some(_) if is_at_sea(&last) => End::Sea,
            Some(_) => End::River,
            None if standing.level_m(last.at_m, last.height_m).is_some() => End::Lake,
            None => {
                let lattice = at_most(grid, rivers::CELLS);
                let catchments = Catchments::of(land, standing, &lattice, &[], shaper.random);
                let (y, x) = lattice.nearest(last.at_m)?;
                let mut cells: Vec<_> = catchments.network.way_down(y * lattice.x.samples + x).collect();
                let end = catchments.end(*cells.last()?);
                cells.extend((cells.len() == 1).then_some(cells[0]));
                let mut onward = catchments.stations(&cells, |_| channel_m(width_m));
                // The corner between the two is rounded off with the rest.
                let kept = rough.len().saturating_sub(3).max(1);
                onward.splice(..1, rough.drain(kept..));
                shaper.smooth(&mut onward);
                rough.extend(onward);
                end
            }
        };
        let rivers = &land.paths.rivers;
        let (target, into) = match end {
            End::Sea => (Target::Standing, SEA),
            End::Lake => (Target::Standing, LAKE),
            End::Edge => (Target::Edge, EDGE),
            End::River => {
                let other = &rivers[shaper.nearest_river(rivers, rough.last()?.at_m)?];
                (Target::River(&other.stations), &*other.name)
            }
        };
        Some(paths::River { name, into: into.into(), stations: shaper.river(&rough, target)? })
    }
}
