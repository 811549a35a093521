//! Where the water of a land goes: through its lakes and the sills of its hollows, to the sea or the edge.

use ndarray::Array2;

use crate::core::array::{flat, from_fn};
use crate::core::grid::Grid;
use crate::core::random::Random;
use crate::r#gen::drainage::{Network, Reach};
use crate::r#gen::paths::{Index, Station};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::brush::paint;
use crate::r#gen::terrain::lattice::carried;
use crate::r#gen::terrain::standing::Standing;

/// A lake that lies more than this share of the map under its spill point has no outflow.
const DEEPEST_OUTLET: f32 = 0.012;
/// A guide's corridor reaches so many of its own cells each way.
const CORRIDOR: f32 = 1.6;
/// Stands for ground that any water drains to.
const OUTLET: f32 = -1e30;

/// Why water goes no farther.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Sea,
    Lake,
    Edge,
    /// One that was there before.
    River,
}

pub struct Catchments {
    pub network: Network,
    /// For each cell, the ground or the water on it.
    surface_m: Vec<f32>,
    pub is_lake: Vec<bool>,
    is_river: Vec<bool>,
    sea_m: f32,
}

impl Catchments {
    /// Water that reaches one of `corridors` stays in it. Each is a reach, and how far it extends from that.
    pub fn of(
        land: &Land,
        standing: &Standing,
        lattice: &Grid,
        corridors: &[(Reach, f32)],
        random: Random,
    ) -> Self {
        let ground_m = carried(&land.heights_m, &land.grid, lattice);
        let sea_m = land.sea_level_m.unwrap_or(f32::MIN);
        let [easts_m, souths_m] = [lattice.x, lattice.y].map(|axis| axis.positions_m());
        let lakes = from_fn(lattice.shape(), |x, y| {
            let sample = || land.grid.nearest([easts_m[x], souths_m[y]]);
            if standing.lakes.is_empty() {
                0
            } else {
                sample().and_then(|at| standing.lake(at)).map_or(0, |lake| lake + 1)
            }
        });
        let index = Index::new(&land.paths, &land.grid);
        let is_river = from_fn(lattice.shape(), |x, y| {
            let is_on = |(_, _, edge_m): (_, _, f32)| edge_m < 0.75 * lattice.cell_m();
            lakes[[y, x]] == 0 && index.nearest([easts_m[x], souths_m[y]], false).is_some_and(is_on)
        });
        let level_m = |lake: usize| standing.lakes[lake - 1].level_m;
        let surface_m: Vec<_> = ground_m
            .iter()
            .zip(&lakes)
            .map(|(&ground_m, &lake)| if lake > 0 { level_m(lake) } else { ground_m })
            .collect();

        let mut burnt = Array2::zeros(lattice.shape());
        paint(
            &mut burnt,
            lattice,
            corridors,
            |(reach, radius_m)| reach.disc(*radius_m),
            |_, stroke| stroke.values.fill(1.0),
        );
        let [low_m, high_m] = land.range_m();
        let burn_m = if corridors.is_empty() { 0.0 } else { high_m - low_m };
        let mut is_closed = vec![false; standing.lakes.len() + 1];
        // On a map that wraps and has no sea, all water must end in the lowest lake.
        if lattice.x.wraps && sea_m < low_m {
            let lowest = (1..is_closed.len()).min_by(|&a, &b| level_m(a).total_cmp(&level_m(b)));
            lowest.into_iter().for_each(|lake| is_closed[lake] = true);
        }
        loop {
            let ways_m = from_fn(lattice.shape(), |x, y| {
                let at = [y, x];
                let is_outlet = ground_m[at] <= sea_m || is_river[at] || is_closed[lakes[at]];
                let is_burnt = burnt[at] > 0.0 || lakes[at] > 0;
                if is_outlet { OUTLET } else { ground_m[at] - low_m - f32::from(is_burnt) * burn_m }
            });
            let network = Network::breaching(ways_m, lattice, OUTLET, random).ending_at_edges();
            let closed = closed_lakes(&network, &surface_m, flat(&lakes), is_closed.len());
            if closed.iter().zip(&is_closed).all(|(&now, &before)| before || !now) {
                let is_lake = lakes.iter().map(|&lake| lake > 0).collect();
                return Self { network, surface_m, is_lake, is_river: flat(&is_river).to_vec(), sea_m };
            }
            is_closed.iter_mut().zip(closed).for_each(|(before, now)| *before |= now);
        }
    }

    /// The reaches of the streams that drain at least `share` of the map, for a finer lattice to follow.
    pub fn corridors(&self, share: f32) -> Vec<(Reach, f32)> {
        let network = &self.network;
        let streams = network.streams(|cell| network.area[cell] >= share * network.area.len() as f32);
        let places_m = network.places_m(&streams, 1);
        streams
            .iter()
            .map(|&pair| (network.reach(&places_m, pair), CORRIDOR * network.grid.cell_m()))
            .collect()
    }

    /// `None` on a map that wraps and has no water at all to run into.
    pub fn end(&self, outlet: usize) -> Option<End> {
        match outlet {
            _ if self.is_lake[outlet] => Some(End::Lake),
            _ if self.surface_m[outlet] <= self.sea_m => Some(End::Sea),
            _ if self.is_river[outlet] => Some(End::River),
            _ => Some(End::Edge).filter(|_| !self.network.grid.x.wraps),
        }
    }

    /// Lowers each of `streams` to the lowest that its water has been, but for the lakes.
    pub fn lower_sills(&mut self, streams: &[[usize; 2]]) {
        for &[cell, below] in streams.iter().filter(|&&[_, below]| !self.is_lake[below]) {
            self.surface_m[below] = self.surface_m[below].min(self.surface_m[cell]);
        }
    }

    /// A station at each of a chain of cells, with the width and the depth that `channel_m` gives it.
    pub fn stations(&self, cells: &[usize], channel_m: impl Fn(usize) -> [f32; 2]) -> Vec<Station> {
        let Grid { x, y } = self.network.grid;
        let mut last_m: Option<[f32; 2]> = None;
        let station = |&cell: &usize| {
            let own_m = [(cell % x.samples, x), (cell / x.samples, y)]
                .map(|(at, axis)| (at as f64 * axis.cell_m()) as f32);
            let at_m = last_m.filter(|_| x.wraps).map_or(own_m, |last_m| {
                let run_m = self.network.run_m(last_m, own_m);
                [last_m[0] + run_m[0], last_m[1] + run_m[1]]
            });
            last_m = Some(at_m);
            let [width_m, depth_m] = channel_m(cell);
            Station { at_m, height_m: self.surface_m[cell], width_m, depth_m, is_free: false }
        };
        cells.iter().map(station).collect()
    }
}

/// For each lake by its number, whether its outflow would have to cut too deep, or climb to another lake.
fn closed_lakes(network: &Network, surface_m: &[f32], lakes: &[usize], count: usize) -> Vec<bool> {
    let mut largest = vec![None::<usize>; count];
    for (cell, &lake) in lakes.iter().enumerate().filter(|&(_, &lake)| lake > 0) {
        if largest[lake].is_none_or(|other| network.area[other] < network.area[cell]) {
            largest[lake] = Some(cell);
        }
    }
    let deepest_m = DEEPEST_OUTLET * network.grid.longer_m() as f32;
    let is_closed = |outflow: usize| {
        let rise_m = |cell: usize| surface_m[cell] - surface_m[outflow];
        network.way_down(outflow).any(|cell| rise_m(cell) > if lakes[cell] > 0 { 0.0 } else { deepest_m })
    };
    largest.into_iter().map(|outflow| outflow.is_some_and(is_closed)).collect()
}
