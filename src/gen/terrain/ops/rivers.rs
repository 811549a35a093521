//! The `rivers` step: the network that the land drains by.

use rayon::prelude::*;

use super::{Context, Operation, Role, Shaped};
use crate::core::array::{flat, flat_mut};
use crate::core::math::ordered;
use crate::core::param::params;
use crate::core::random::Random;
use crate::r#gen::drainage::{Network, Reach};
use crate::r#gen::paths::{Paths, River, Station};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::{at_most, carried};
use crate::r#gen::terrain::running::{Catchments, Shaper, channel_m, cut_valleys};
use crate::r#gen::terrain::standing::Standing;
use crate::r#gen::terrain::water::{Basin, Water, hollows};

/// Cells along the longer side of the lattice that streams are found on.
pub const CELLS: usize = 1024;
/// Shares of the map: the usual catchment of a source, the least, and that of the rivers that the sketch decides.
const USUAL_SHARE: f32 = 1.0 / 300.0;
const LEAST_SHARE: f32 = 1.0 / 50_000.0;
const MAIN_SHARE: f32 = 1.0 / 400.0;
/// A hollow that is deeper than this share of the map may hold a lake.
const LAKE_DEPTH: f32 = 0.002;

params! {
    /// Finds the streams and rivers that the land drains by, and cuts their beds. Its `where` says where rain falls.
    pub struct Rivers {
        /// The catchment at which a stream begins. With `"none"`, 1/300 of the map. It is held to at least 1/50,000.
        min_area_km2: Option<f32> = None, 0..=1_000_000_000;
        /// Multiplies the width that each catchment would give. The depth follows the width.
        exaggeration: f32 = 1.0, 0.1..=50;
        /// How far they wind on valley floors.
        meander: f32 = 1.0, 0..=1.5;
        /// The most of the land's deep hollows that fill as lakes. Rivers cut a way out of the rest.
        lakes: usize = 12, 0..=32;
    }
}

/// A river as a chain of cells, the last of which is its outlet or belongs to the one that it joins.
struct Stem {
    cells: Vec<usize>,
    joins: Option<usize>,
    /// How many rivers its water goes through after it.
    rank: usize,
}

impl Operation for Rivers {
    fn role(&self) -> Role {
        Role::Path
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let random = context.random;
        let sketch = context.sketch.unwrap_or(land);
        let basins = self.basins(sketch, land);
        let flooded = |land: &Land| Land { basins: [&land.basins[..], &basins].concat(), ..land.bare() };
        let land = &flooded(land);
        let lattice = at_most(&land.grid, CELLS);
        let is_finer = lattice.x.cells > sketch.grid.x.cells;
        let guide = || if is_finer { corridors(&flooded(sketch), land, random) } else { Vec::new() };
        let (standing, corridors) = rayon::join(|| Standing::on(land), guide);
        let mut catchments = Catchments::of(land, &standing, &lattice, &corridors, random);

        let cell_km2 = (1e-6 * lattice.x.cell_m() * lattice.y.cell_m()) as f32;
        let map_km2 = cell_km2 * catchments.network.area.len() as f32;
        let least_km2 =
            self.min_area_km2.unwrap_or(USUAL_SHARE * map_km2).max(LEAST_SHARE * map_km2).max(6.0 * cell_km2);
        let mut areas_km2 = match context.weights {
            Some(rain) => {
                catchments.network.gathered(flat(&carried(&rain.to_array(), &land.grid, &lattice)).to_vec())
            }
            None => catchments.network.area.clone(),
        };
        areas_km2.iter_mut().for_each(|area| *area *= cell_km2);
        let streams = catchments.network.streams(|cell| areas_km2[cell] >= least_km2);
        catchments.lower_sills(&streams);

        let shaper = Shaper {
            land,
            standing: &standing,
            cell_m: lattice.cell_m(),
            meander: self.meander,
            pins_m: &[],
            random,
        };
        let rough = |stem: &Stem| {
            // The last cell has the whole of another river's water.
            let inner = stem.cells[stem.cells.len() - 2];
            catchments.stations(&stem.cells, |cell| {
                let area_km2 = areas_km2[cell].min(areas_km2[inner]);
                let [width_m, depth_m] = channel_m(area_km2);
                // A stream starts as a trickle.
                let grown = (0.4 + 1.2 * (area_km2 / least_km2 - 1.0)).min(1.0) * self.exaggeration;
                [(grown * width_m).min(0.1 * lattice.longer_m() as f32), depth_m * libm::powf(grown, 0.6)]
            })
        };
        let stems = stems(&catchments.network, &streams, &areas_km2);
        let mut paths = Paths::clone(&land.paths);
        let known = paths.rivers.len();
        trace(&stems, &catchments, &shaper, rough, &mut paths, context.name);
        let heights_m = cut_valleys(land, &paths.rivers[known..], random.named("sides"));
        let notes = (paths.rivers.len() == known).then(|| {
            let name = context.name;
            format!("the step `{name}` found no catchment of {least_km2} km² on dry land; lower its `min_area_km2`")
        });
        Shaped { basins, paths: Some(paths), notes: notes.into_iter().collect(), ..heights_m.into() }
    }

    fn reads_sketch(&self) -> bool {
        true
    }

    fn takes_weights(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        32
    }
}

impl Rivers {
    /// The sketch's deep hollows that hold a lake on `land`, and had none.
    fn basins(&self, sketch: &Land, land: &Land) -> Vec<Basin> {
        let grid = sketch.grid.unique();
        if self.lakes == 0 && !grid.x.wraps {
            return Vec::new();
        }
        let mut ground_m = carried(&sketch.heights_m, &sketch.grid, &grid);
        let wet_m = carried(&Water::on(sketch).depth_m, &sketch.grid, &grid);
        let outlet_m = sketch.range_m()[0] - 1.0;
        // Where a map that wraps has no water, its lowest ground is the only outlet.
        let lowest = (0..ground_m.len()).min_by_key(|&cell| ordered(flat(&ground_m)[cell]));
        let sump =
            lowest.filter(|_| grid.x.wraps && wet_m.iter().all(|&depth_m| depth_m == 0.0)).map(|cell| {
                let at_m = [(cell % grid.x.samples, grid.x), (cell / grid.x.samples, grid.y)];
                let depth_m =
                    (sketch.base_level().0 - flat(&ground_m)[cell]).max(1e-4 * grid.longer_m() as f32);
                flat_mut(&mut ground_m)[cell] = outlet_m;
                Basin::new(
                    at_m.map(|(at, axis)| (at as f64 * axis.cell_m()) as f32),
                    0.15 * grid.longer_m() as f32,
                    depth_m,
                )
            });
        ground_m.zip_mut_with(&wet_m, |ground_m, &wet_m| {
            *ground_m = if wet_m > 0.0 { outlet_m } else { *ground_m }
        });
        let mut found = hollows(&ground_m, &grid, outlet_m);
        // A basin is twice as deep as its hollow.
        found.retain(|basin| basin.depth_m > 2.0 * LAKE_DEPTH * grid.longer_m() as f32);
        found.truncate(self.lakes);
        Water::filled(land, sump.into_iter().chain(found).collect())
    }
}

/// Where the sketch's main rivers run, which those of `land` then keep to, so that every size has the same.
fn corridors(sketch: &Land, land: &Land, random: Random) -> Vec<(Reach, f32)> {
    let guide = Catchments::of(sketch, &Standing::on(sketch), &sketch.grid.unique(), &[], random);
    let mut corridors = guide.corridors(MAIN_SHARE);
    // Where the two lands differ, the sketch is no guide.
    corridors.retain(|(reach, _)| {
        let [own_m, sketched_m] = [land, sketch].map(|land| land.grid.at_m(&land.heights_m, reach.from_m));
        own_m - sketched_m < sketch.grid.cell_m()
    });
    corridors
}

/// Cuts the network into rivers. At a fork, the larger branch carries the river on. Each is after the one that it joins.
fn stems(network: &Network, streams: &[[usize; 2]], areas_km2: &[f32]) -> Vec<Stem> {
    let mut donors = std::collections::HashMap::<usize, Vec<usize>>::new();
    streams.iter().for_each(|&[cell, below]| donors.entry(below).or_default().push(cell));
    donors.values_mut().for_each(|own| own.sort_by_key(|&cell| ordered(-areas_km2[cell])));
    let is_outlet = |cell: usize| network.way_down(cell).nth(1).is_none();
    // Those that are still to be followed upstream: their last two cells, and the stem that they join.
    let mut mouths: Vec<_> =
        streams.iter().filter(|&&[_, below]| is_outlet(below)).map(|&pair| (pair, None)).collect();
    mouths.sort_by_key(|&([cell, _], _)| ordered(-areas_km2[cell]));
    let mut stems: Vec<Stem> = Vec::new();
    while let Some(&([mut cell, below], joins)) = mouths.get(stems.len()) {
        let mut cells = vec![below, cell];
        while let Some((&main, others)) = donors.get(&cell).and_then(|own| own.split_first()) {
            mouths.extend(others.iter().map(|&other| ([other, cell], Some(stems.len()))));
            cells.push(main);
            cell = main;
        }
        cells.reverse();
        stems.push(Stem { cells, joins, rank: joins.map_or(0, |other: usize| stems[other].rank + 1) });
    }
    stems
}

/// Adds the river of each stem to `paths`, but for those that are too short to be seen.
fn trace(
    stems: &[Stem],
    catchments: &Catchments,
    shaper: &Shaper,
    rough: impl Fn(&Stem) -> Vec<Station> + Sync,
    paths: &mut Paths,
    name: &str,
) {
    let known = paths.rivers.len();
    // For each stem so far, its place among the rivers.
    let mut places: Vec<Option<usize>> = Vec::new();
    for alike in stems.chunk_by(|a, b| a.rank == b.rank) {
        let shape = |stem: &Stem| {
            let mouth = stem.cells[stem.cells.len() - 1];
            let mut rough = rough(stem);
            // Its bends are keyed by about where its mouth is.
            let [east, south] =
                rough.last()?.at_m.map(|at_m| (50.0 * at_m / shaper.land.grid.longer_m() as f32) as usize);
            let shaper = Shaper { random: shaper.random.numbered(east).numbered(south), ..*shaper };
            shaper.smooth(&mut rough);
            match stem.joins.filter(|_| !catchments.is_lake[mouth]) {
                _ if rough.len() < 4 => None,
                Some(other) => shaper.to_river(&rough, &paths.rivers[places[other]?]),
                None => shaper.to_end(&rough, catchments.end(mouth)?),
            }
        };
        let rivers: Vec<_> = alike.par_iter().map(shape).collect();
        for river in rivers {
            places.push(river.is_some().then_some(paths.rivers.len()));
            let name = paths.unused_name(name, Some(paths.rivers.len() - known + 1));
            paths.rivers.extend(river.map(|river| River { name, ..river }));
        }
    }
}
